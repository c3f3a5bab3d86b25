//! Finds publishers' real files for tests. They are not ours to ship, so they may be absent.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file under `../shared`, or under `GRAUNT_TEST_DATA` if that is set. Without it the test is
/// skipped, and says so; in CI that is a failure.
pub fn shared_file(relative: &str) -> Option<PathBuf> {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    let root = std::env::var_os("GRAUNT_TEST_DATA").map_or_else(beside_checkout, PathBuf::from);
    let path = root.join(relative);
    if !path.exists() {
        skip(&format!("{} is missing", path.display()));
        return None;
    }
    Some(path)
}

/// Says why the running test does nothing, or fails it in CI.
pub fn skip(reason: &str) {
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{reason}, and CI must not skip");
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    // Written directly, because the harness hides what a passing test prints.
    let _ = writeln!(std::io::stderr(), "skipped {test}: {reason}");
}
