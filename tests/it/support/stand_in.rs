//! The stand-in for the publishers' sites, which serves their real files on loopback.

use std::process::{Child, Command};
use std::time::Duration;

use super::shared_file;

pub struct StandIn {
    pub url: String,
    child: Child,
    log: tempfile::NamedTempFile,
}

impl StandIn {
    /// `None`, and the test is skipped, where the real files are not at hand.
    pub fn start(args: &[&str]) -> Option<Self> {
        let script = shared_file("tools/publishers.py")?;
        let log = tempfile::NamedTempFile::new().unwrap();
        let mut python = Command::new("python3");
        let child =
            python.arg("-B").arg(script).args(args).stdout(log.reopen().unwrap()).spawn().unwrap();
        let mut stand_in = Self { url: String::new(), child, log };
        while stand_in.url.is_empty() {
            assert!(stand_in.child.try_wait().unwrap().is_none(), "the stand-in did not start");
            std::thread::sleep(Duration::from_millis(20));
            stand_in.url = stand_in.printed().split_once('\n').unwrap_or_default().0.to_owned();
        }
        Some(stand_in)
    }

    fn printed(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    /// The path and status of every request so far.
    pub fn requests(&self) -> Vec<(String, u64)> {
        // Its threads may print two objects on one line.
        let printed = self.printed();
        let objects =
            serde_json::Deserializer::from_str(printed.split_once('\n').unwrap().1).into_iter();
        let request = |it: serde_json::Value| {
            (it["path"].as_str().unwrap().to_owned(), it["status"].as_u64().unwrap())
        };
        objects.map(Result::unwrap).map(request).collect()
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
