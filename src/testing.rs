//! Finds the tests' files. Publishers' real ones are not ours to ship, so they may be absent.

use std::io::Write;
use std::path::{Path, PathBuf};

/// A file under `../shared`, or under `GRAUNT_TEST_DATA` if that is set. Without that folder the
/// test is skipped, and says so.
pub fn shared_file(relative: &str) -> Option<PathBuf> {
    let root = match std::env::var_os("GRAUNT_TEST_DATA") {
        Some(named) => PathBuf::from(named),
        None if in_checkout("../shared").exists() => in_checkout("../shared"),
        None => {
            say_skipped("it needs the publishers' files in ../shared");
            return None;
        }
    };
    let path = root.join(relative);
    if !path.exists() {
        skip(&format!("{} is missing", path.display()));
        return None;
    }
    Some(path)
}

pub fn in_checkout(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// Says why the running test does nothing, or fails it in CI.
pub fn skip(reason: &str) {
    assert!(std::env::var("CI").as_deref() != Ok("true"), "{reason}, and CI must not skip");
    say_skipped(reason);
}

fn say_skipped(reason: &str) {
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    // Written directly, because the harness hides what a passing test prints.
    let _ = std::io::stderr().write_all(format!("skipped {test}: {reason}\n").as_bytes());
}
