//! `graunt serve` in the background.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::Sandbox;

pub struct Daemon {
    child: Child,
    log: tempfile::NamedTempFile,
}

impl Daemon {
    /// Returns once it is ready.
    pub fn start(sandbox: &Sandbox, args: &[&str]) -> Self {
        Self::of(sandbox.command(&["serve"]).args(args))
    }

    pub fn of(command: &mut Command) -> Self {
        let log = tempfile::NamedTempFile::new().unwrap();
        command
            .env("GRAUNT_LISTEN", "127.0.0.1:0")
            .stdout(Stdio::null())
            .stderr(log.reopen().unwrap());
        let daemon = Self { child: command.spawn().unwrap(), log };
        daemon.logs("ready");
        daemon
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    /// The limit only turns a hang into a failure.
    #[track_caller]
    pub fn until(&self, mut holds: impl FnMut() -> bool) {
        let started = Instant::now();
        while !holds() {
            assert!(started.elapsed().as_secs() < 90, "waited in vain; the log:\n{}", self.log());
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    #[track_caller]
    pub fn logs(&self, text: &str) {
        self.until(|| self.log().contains(text));
    }

    /// Its host and port.
    pub fn address(&self) -> String {
        let log = self.log();
        let address = log.split_once("listening on http://").unwrap().1;
        address.split(['\n', '"']).next().unwrap().to_owned()
    }

    /// The whole answer, with its status line and headers.
    pub fn get(&self, path: &str) -> String {
        self.get_with(path, "")
    }

    /// Each of the `headers` ends its line.
    pub fn get_with(&self, path: &str, headers: &str) -> String {
        let mut socket = TcpStream::connect(self.address()).unwrap();
        write!(
            socket,
            "GET {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n{headers}\r\n"
        )
        .unwrap();
        let mut answer = String::new();
        socket.read_to_string(&mut answer).unwrap();
        answer
    }

    pub fn signal(&self, name: &str) {
        signal(self.child.id(), name);
    }

    /// The process of the cycle in progress.
    pub fn cycle(&self) -> Option<u32> {
        let entries = std::fs::read_dir("/proc").unwrap().flatten();
        let mut processes = entries.filter_map(|it| it.file_name().to_str()?.parse().ok());
        processes.find(|it| running(*it).is_some_and(|(parent, _)| parent == self.child.id()))
    }

    /// Without the pages of its binary, which depend on the build and are the system's to reclaim.
    pub fn own_kilobytes(&self) -> u32 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        status.split_once("RssAnon:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
    }

    /// Checks that SIGTERM ends it cleanly.
    #[track_caller]
    pub fn stop(mut self) {
        self.signal("TERM");
        assert_eq!(self.child.wait().unwrap().code(), Some(0), "{}", self.log());
    }
}

/// The parent and the CPU ticks of a process that still runs.
pub fn running(process: u32) -> Option<(u32, u32)> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let fields: Vec<&str> = stat.rsplit_once(") ")?.1.split(' ').collect();
    (fields[0] != "Z").then(|| (fields[1].parse().unwrap(), fields[11].parse().unwrap()))
}

pub fn signal(process: u32, name: &str) {
    let kill = format!("kill -s {name} {process}");
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
