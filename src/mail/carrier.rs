//! What takes messages off Graunt's hands: a mail server, or the machine's `sendmail`.

use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;

use super::sendmail::Sendmail;
use super::smtp::{Connection, Smtp};
use super::{Fault, Sealed};
use crate::config::{Config, ConfigError, EmailAddress};

#[derive(Clone)]
pub enum Carrier {
    Smtp(Arc<Smtp>),
    Sendmail(Sendmail),
}

/// A carrier that is ready for one message.
pub enum Ready {
    Smtp(Box<Connection>),
    Sendmail(Sendmail),
}

impl Carrier {
    /// `None` if none is configured. Reads the secrets and the certificates afresh.
    pub fn configured(config: &Config) -> Result<Option<Self>, ConfigError> {
        match (&config.mail.smtp_host, &config.mail.sendmail) {
            (Some(_), Some(_)) => {
                Err(ConfigError("[mail] takes smtp_host or sendmail, and not both".into()))
            }
            (Some(host), None) => Ok(Some(Self::Smtp(Smtp::new(&host.0, config)?.into()))),
            (None, Some(program)) => Ok(Some(Self::Sendmail(Sendmail::new(program, config)?))),
            (None, None) => Ok(None),
        }
    }

    /// A server elsewhere refuses a sender at `localhost`, or delivers it as spam.
    pub fn check_sender(&self, from: &EmailAddress) -> Result<(), ConfigError> {
        let domain = from.mailbox().email.domain();
        match self {
            Self::Smtp(smtp) if !is_loopback(smtp.host()) && !is_public_name(domain) => {
                Err(ConfigError(format!(
                    "{self} cannot be expected to take mail from {from}: set `from` in [mail] to an \
                     address in a real domain"
                )))
            }
            _ => Ok(()),
        }
    }

    /// Changes with anything that could mend a refused login.
    pub(super) fn login_fingerprint(&self) -> String {
        match self {
            Self::Smtp(smtp) => smtp.login_fingerprint(),
            Self::Sendmail(_) => String::new(),
        }
    }

    pub fn connect(&self) -> Result<Ready, Fault> {
        Ok(match self {
            Self::Smtp(smtp) => Ready::Smtp(smtp.connect()?.into()),
            Self::Sendmail(sendmail) => Ready::Sendmail(sendmail.clone()),
        })
    }
}

impl Ready {
    pub fn send(&mut self, to: &EmailAddress, message: &Sealed) -> Result<(), Fault> {
        match self {
            Self::Smtp(connection) => connection.send(to, message),
            Self::Sendmail(sendmail) => sendmail.send(to, message),
        }
    }
}

impl fmt::Display for Carrier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Smtp(smtp) => smtp.fmt(f),
            Self::Sendmail(sendmail) => sendmail.fmt(f),
        }
    }
}

pub(super) fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
}

/// Whether a domain is fully qualified, and means something beyond one machine.
pub(super) fn is_public_name(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, top)| {
        top.contains(char::is_alphabetic)
            && !["localhost", "localdomain"].contains(&top.to_lowercase().as_str())
    })
}
