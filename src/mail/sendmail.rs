//! Hands messages to the machine's own mail system.

use std::fmt;
use std::io::{self, Read, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::email::Sealed;
use super::quote::quote;
use crate::config::{Config, ConfigError, EmailAddress};
use crate::domain::{DeliveryFault, DeliveryFaultKind};

// These exit statuses are defined in sysexits.h.
const BAD_DATA: i32 = 65;
const NO_USER: i32 = 67;
const NO_HOST: i32 = 68;
const TEMPORARY_FAILURE: i32 = 75;

/// A program that takes a message on its standard input, as `sendmail` does.
#[derive(Clone)]
pub struct Sendmail {
    program: PathBuf,
    from: EmailAddress,
    patience: Duration,
}

impl Sendmail {
    pub(super) fn new(program: &Path, config: &Config) -> Result<Self, ConfigError> {
        let program = Path::new(".").join(&config.base_dir).join(program);
        if !program.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
        {
            return Err(ConfigError(format!(
                "sendmail in [mail]: {} is not a program; give a path such as /usr/sbin/sendmail",
                program.display()
            )));
        }
        Ok(Self { program, from: config.mail.from.clone(), patience: config.mail.accept_seconds.0 })
    }

    pub(super) fn send(&self, to: &EmailAddress, message: &Sealed) -> Result<(), DeliveryFault> {
        let ran = self.run(to, message);
        let (status, words) = ran.map_err(|error| {
            DeliveryFaultKind::Unreachable.because(format!("cannot run {self}: {error}"))
        })?;
        let Some(status) = status else {
            let problem = format!("{self} was ended after {:?}", self.patience);
            return Err(DeliveryFaultKind::Unconfirmed.because(problem));
        };
        let kind = match status.code() {
            Some(0) => return Ok(()),
            Some(NO_USER) => DeliveryFaultKind::NoMailbox,
            Some(BAD_DATA | NO_HOST) => DeliveryFaultKind::Refused,
            Some(TEMPORARY_FAILURE) => DeliveryFaultKind::Deferred,
            _ => DeliveryFaultKind::Sender,
        };
        Err(kind.because(format!("{self} failed ({status}): {}", quote(&words, &[]))))
    }

    /// Returns the exit status, or `None` after a time-out, and what the program said.
    fn run(&self, to: &EmailAddress, message: &Sealed) -> io::Result<(Option<ExitStatus>, String)> {
        // From a pipe, a message cut short by Graunt's death would be taken for a whole one.
        let (mut input, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let text = String::from_utf8_lossy(&message.signed_by(&self.from)).replace("\r\n", "\n");
        input.write_all(text.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(&self.program);
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"GRAUNT_") {
                command.env_remove(name);
            }
        }
        command.args(["-i", "-f", self.from.as_str(), "--", to.as_str()]);
        let mut child =
            command.stdin(input).stdout(Stdio::null()).stderr(errors.try_clone()?).spawn()?;
        let started = Instant::now();
        while child.try_wait()?.is_none() && started.elapsed() < self.patience {
            std::thread::sleep(Duration::from_millis(10));
        }
        let status = child.try_wait()?;
        if status.is_none() {
            child.kill()?;
            child.wait()?;
        }
        let mut words = Vec::new();
        // Its status counts even if its words cannot be read.
        let _ = errors.rewind().and_then(|()| errors.take(4096).read_to_end(&mut words));
        Ok((status, String::from_utf8_lossy(&words).into_owned()))
    }
}

impl fmt::Display for Sendmail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.program.display().fmt(f)
    }
}
