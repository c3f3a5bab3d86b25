//! What takes messages off Graunt's hands: a mail server, or the machine's `sendmail`.

use std::fmt;
use std::sync::Arc;

use super::email::Sealed;
use super::sendmail::Sendmail;
use super::smtp::{MailConnection, Smtp};
use crate::config::{Config, ConfigError, EmailAddress};
use crate::domain::DeliveryFault;

/// The configured way of sending mail.
#[derive(Clone)]
pub enum Carrier {
    Smtp(Arc<Smtp>),
    Sendmail(Sendmail),
}

/// A carrier that is ready for one message.
pub enum OpenCarrier {
    Smtp(Box<MailConnection>),
    Sendmail(Sendmail),
}

impl Carrier {
    /// Reads the secrets and the certificates afresh. Returns `None` if no carrier is configured.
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

    /// A digest of the settings and secrets, which changes when a refused login may be mended.
    pub(super) fn login_fingerprint(&self) -> String {
        match self {
            Self::Smtp(smtp) => smtp.login_fingerprint(),
            Self::Sendmail(_) => String::new(),
        }
    }

    pub fn connect(&self) -> Result<OpenCarrier, DeliveryFault> {
        Ok(match self {
            Self::Smtp(smtp) => OpenCarrier::Smtp(smtp.connect()?.into()),
            Self::Sendmail(sendmail) => OpenCarrier::Sendmail(sendmail.clone()),
        })
    }
}

impl OpenCarrier {
    pub fn send(&mut self, to: &EmailAddress, message: &Sealed) -> Result<(), DeliveryFault> {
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
