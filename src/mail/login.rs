//! Logs in to a mail server with a password or a token.

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS, Mechanism};
use lettre::transport::smtp::client::SmtpConnection;
use lettre::transport::smtp::commands::Auth;

use super::oauth::OAuth;
use crate::config::{ConfigError, MailConfig, secret};
use crate::domain::{DeliveryFault, Fingerprint};

/// The account with which Graunt logs in to the mail server.
pub struct Login {
    username: String,
    /// The password, or with `oauth` the client's secret.
    secret: String,
    oauth: Option<OAuth>,
    /// The settings ask for it, so a server that offers no login is an error.
    pub is_required: bool,
}

/// What is shown to the server on one connection.
pub struct Proof {
    mechanisms: &'static [Mechanism],
    credentials: Credentials,
    /// The password or token, in each form in which a server may repeat it.
    pub secrets: Vec<String>,
}

impl Login {
    pub fn configured(mail: &MailConfig) -> Result<Option<Self>, ConfigError> {
        let (name, setting) = match mail.oauth {
            Some(_) => ("SMTP_CLIENT_SECRET", "[mail.oauth] is given"),
            None => ("SMTP_PASSWORD", "[mail] has a username"),
        };
        let is_required = mail.username.is_some() || mail.oauth.is_some();
        match secret(name)? {
            Some(secret) => Ok(Some(Self {
                username: mail.username.clone().unwrap_or_else(|| mail.from.to_string()),
                secret,
                oauth: mail.oauth.as_ref().map(|it| OAuth::new(it, mail)).transpose()?,
                is_required,
            })),
            None if is_required => Err(ConfigError(format!(
                "{setting}, so GRAUNT_{name} or GRAUNT_{name}_FILE must be set"
            ))),
            None => Ok(None),
        }
    }

    pub fn add_to(&self, fingerprint: Fingerprint) -> Fingerprint {
        fingerprint.with(&self.secret)
    }

    pub fn proof(&self) -> Result<Proof, DeliveryFault> {
        let (mechanisms, first, secret): (&[Mechanism], _, _) = match &self.oauth {
            Some(oauth) => (&[Mechanism::Xoauth2], Mechanism::Xoauth2, oauth.token(&self.secret)?),
            None => (DEFAULT_MECHANISMS, Mechanism::Plain, self.secret.clone()),
        };
        let credentials = Credentials::new(self.username.clone(), secret.clone());
        let sent = first.response(&credentials, None).unwrap_or_default();
        let secrets = vec![BASE64.encode(sent), BASE64.encode(&secret), secret];
        Ok(Proof { mechanisms, credentials, secrets })
    }
}

impl Proof {
    pub fn is_wanted_by(&self, wire: &SmtpConnection) -> bool {
        wire.server_info().get_auth_mechanism(self.mechanisms).is_some()
    }

    /// The names of the mechanisms that Graunt can use, such as `PLAIN or LOGIN`.
    pub fn mechanism_names(&self) -> String {
        self.mechanisms.iter().map(ToString::to_string).collect::<Vec<_>>().join(" or ")
    }

    pub fn show(&self, wire: &mut SmtpConnection) -> Result<(), Error> {
        if self.mechanisms != [Mechanism::Xoauth2] {
            return wire.auth(self.mechanisms, &self.credentials).map(drop);
        }
        // A bad token may be met with a challenge. The refusal then follows an empty line.
        if wire
            .command(Auth::new(Mechanism::Xoauth2, self.credentials.clone(), None)?)?
            .has_code(334)
        {
            wire.command("\r\n")?;
        }
        Ok(())
    }
}
