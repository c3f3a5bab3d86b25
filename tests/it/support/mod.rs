//! A scratch installation of Graunt, and the servers that it talks to.

pub mod api;
pub mod archive;
pub mod browser;
pub mod climate;
mod daemon;
mod publisher;
pub mod receiver;
pub mod register;
mod smtp;
mod stand_in;
#[path = "../../../src/testing.rs"]
mod testing;
mod town;

use std::path::{Path, PathBuf};
use std::process::Command;

use chrono::{Datelike, NaiveDate, TimeDelta};
use rusqlite::types::{FromSql, ValueRef};

pub use daemon::{Daemon, running, signal};
pub use publisher::{Publisher, Reply};
pub use smtp::{Mood, Received, SmtpServer};
pub use stand_in::StandIn;
pub use testing::{in_checkout, shared_file, skip};
pub use town::{NOVEMBER, SEPTEMBER};

/// An empty working directory in which to run the binary.
pub struct Sandbox {
    dir: tempfile::TempDir,
    /// Where every run is pointed. Until a server is given, a loopback port that nothing can own.
    mirror: String,
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Checks that standard error has all of these.
    #[track_caller]
    pub fn says(self, parts: &[&str]) -> Self {
        for part in parts {
            assert!(self.stderr.contains(part), "{part:?} is not in:\n{}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        self.column(name).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// One column of CSV output.
    #[track_caller]
    pub fn column(&self, name: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_reader(self.stdout.as_bytes());
        let index = reader.headers().unwrap().iter().position(|it| it == name);
        let index = index.unwrap_or_else(|| panic!("no column {name} in:\n{}", self.stdout));
        reader.records().map(|record| record.unwrap()[index].to_owned()).collect()
    }
}

/// A message from the outbox.
#[derive(Debug)]
pub struct Mail {
    pub to: String,
    pub subject: String,
    pub text: String,
    /// Empty if it has no such part.
    pub html: String,
    pub images: Vec<Vec<u8>>,
    pub in_reply_to: Option<String>,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { dir: tempfile::tempdir().unwrap(), mirror: "http://127.0.0.1:0".into() }
    }

    pub fn with_mirror(url: &str) -> Self {
        Self { mirror: url.to_owned(), ..Self::new() }
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.dir.path().join(relative)
    }

    pub fn write(&self, relative: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(relative);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    /// Adds a source of the user's own that reads `NAME.csv`. `more` is further TOML.
    pub fn own_source(&self, name: &str, more: &str) {
        self.write(&format!("pipelines/{name}.toml"), format!("path = \"../{name}.csv\"\n{more}"));
    }

    /// The binary, with none of the caller's own GRAUNT_ settings.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_graunt"));
        let ours =
            std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GRAUNT_"));
        for (name, _) in ours {
            command.env_remove(name);
        }
        command.current_dir(self.dir.path()).env("GRAUNT_MIRROR", &self.mirror).args(args);
        command
    }

    pub fn run(&self, args: &[&str]) -> Ran {
        finish(&mut self.command(args))
    }

    /// A limit on the size of files stands in for a full disk: writes fail part of the way.
    pub fn run_on_full_disk(&self, blocks: u32, now: &str) -> Ran {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run --now {now}");
        let mut limited = Command::new("sh");
        limited.args(["-c", &script, env!("CARGO_BIN_EXE_graunt")]).current_dir(self.dir.path());
        finish(limited.env_clear().env("GRAUNT_MIRROR", &self.mirror))
    }

    /// The subjects of the operator's messages, in the order in which they were queued.
    pub fn told(&self) -> Vec<String> {
        let sql =
            "SELECT subject FROM outbox WHERE kind = 'operations' GROUP BY key ORDER BY min(id)";
        self.rows(sql).iter().map(|it| it.replace("Graunt operations: ", "")).collect()
    }

    /// For arguments that hold no spaces.
    pub fn run_line(&self, line: &str) -> Ran {
        self.run(&line.split_whitespace().collect::<Vec<_>>())
    }

    pub fn db(&self) -> rusqlite::Connection {
        let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY;
        rusqlite::Connection::open_with_flags(self.path("graunt-data/graunt.db"), flags).unwrap()
    }

    /// Changes the database behind Graunt's back.
    pub fn execute(&self, sql: &str) {
        let db = rusqlite::Connection::open(self.path("graunt-data/graunt.db")).unwrap();
        db.execute_batch(sql).unwrap();
    }

    /// The first cell of a query's first row.
    #[track_caller]
    pub fn value<T: FromSql>(&self, sql: &str) -> T {
        self.db()
            .query_row(sql, [], |row| row.get(0))
            .unwrap_or_else(|error| panic!("{sql}: {error}"))
    }

    /// Each row as sqlite3 prints it: `a|b|c`.
    #[track_caller]
    pub fn rows(&self, sql: &str) -> Vec<String> {
        let db = self.db();
        let mut statement = db.prepare(sql).unwrap_or_else(|error| panic!("{sql}: {error}"));
        let width = statement.column_count();
        let cell = |value: ValueRef| match value {
            ValueRef::Null => String::new(),
            ValueRef::Integer(number) => number.to_string(),
            ValueRef::Real(number) => format!("{number:?}"),
            ValueRef::Text(text) | ValueRef::Blob(text) => {
                String::from_utf8_lossy(text).into_owned()
            }
        };
        let rows = statement.query_map([], |row| {
            Ok((0..width)
                .map(|index| cell(row.get_ref_unwrap(index)))
                .collect::<Vec<_>>()
                .join("|"))
        });
        rows.unwrap().map(Result::unwrap).collect()
    }

    /// The outbox's messages with this X-Graunt-Kind, by file name.
    pub fn outbox(&self, kind: &str) -> Vec<Mail> {
        outbox(&self.path("graunt-data/outbox"), kind)
    }
}

pub fn finish(command: &mut Command) -> Ran {
    let output = command.output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
}

pub fn outbox(directory: &Path, kind: &str) -> Vec<Mail> {
    use mailparse::MailHeaderMap;
    let entries = std::fs::read_dir(directory).into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "eml"));
    paths.sort();
    let read = |path: PathBuf| {
        let bytes = std::fs::read(path).unwrap();
        let mail = mailparse::parse_mail(&bytes).unwrap();
        let header = |name| mail.headers.get_first_value(name).unwrap();
        let text = mail.parts().find(|part| part.ctype.mimetype == "text/plain").unwrap();
        let (to, subject, text) = (header("To"), header("Subject"), text.get_body().unwrap());
        let parts = |mime| mail.parts().filter(move |part| part.ctype.mimetype == mime);
        let html = parts("text/html").map(|part| part.get_body().unwrap()).collect();
        let images = parts("image/png").map(|part| part.get_body_raw().unwrap()).collect();
        let in_reply_to = mail.headers.get_first_value("In-Reply-To");
        (header("X-Graunt-Kind") == kind).then_some(Mail {
            to,
            subject,
            text,
            html,
            images,
            in_reply_to,
        })
    };
    paths.into_iter().filter_map(read).collect()
}

/// `week,deaths` for the weeks from the Monday `first`. `deaths` is given each week's label and an
/// ordinary count for it: near 1,000, seasonal, with repeatable noise.
pub fn weekly_csv(first: &str, weeks: u32, deaths: impl Fn(&str, f64) -> f64) -> String {
    use rand::SeedableRng;
    use rand_distr::Distribution;
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
    let first: NaiveDate = first.parse().unwrap();
    let row = |offset: u32| {
        let iso = (first + TimeDelta::weeks(offset.into())).iso_week();
        let week = format!("{}-W{:02}", iso.year(), iso.week());
        let level = 1000.0 + 120.0 * (f64::from(iso.week()) * std::f64::consts::TAU / 52.18).cos();
        let ordinary = rand_distr::Poisson::new(level).unwrap().sample(&mut rng);
        format!("{week},{}\n", deaths(&week, ordinary).round())
    };
    "week,deaths\n".to_owned() + &(0..weeks).map(row).collect::<String>()
}
