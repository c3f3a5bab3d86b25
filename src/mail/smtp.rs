//! Hands messages to a mail server.

use std::io::ErrorKind;
use std::net::IpAddr;
use std::time::Duration;

use lettre::address::Envelope;
use lettre::transport::smtp::Error;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{
    Certificate, CertificateStore, SmtpConnection, TlsParameters,
};
use lettre::transport::smtp::extension::ClientId;

use super::Sealed;
use crate::config::{Config, ConfigError, EmailAddress, Tls, secret};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum SmtpFault {
    /// No message can be sent for now.
    #[error("{0}")]
    Server(String),
    /// This message may be taken later, as with greylisting.
    #[error("{0}")]
    Deferred(String),
    #[error("{0}")]
    Refused(String),
}

/// A mail server, and all that is needed to reach it.
#[derive(Clone)]
pub struct Smtp {
    host: String,
    port: u16,
    tls: Tls,
    own_roots: Option<Certificate>,
    timeout: Duration,
    from: EmailAddress,
    credentials: Option<Credentials>,
    /// A user name is configured, so a server that offers no login is an error.
    must_log_in: bool,
}

impl Smtp {
    /// `None` if no server is configured. Reads the password and the certificates afresh.
    pub fn configured(config: &Config) -> Result<Option<Self>, ConfigError> {
        let mail = &config.mail;
        let Some(host) = mail.smtp_host.clone().map(|host| host.0) else { return Ok(None) };
        let password = secret("SMTP_PASSWORD")?;
        if mail.username.is_some() && password.is_none() {
            return Err(ConfigError(
                "[mail] has a username, so GRAUNT_SMTP_PASSWORD or GRAUNT_SMTP_PASSWORD_FILE must be set".into(),
            ));
        }
        let is_local = host == "localhost" || host.parse().is_ok_and(|it: IpAddr| it.is_loopback());
        if password.is_some() && mail.tls() == Tls::None && !is_local {
            return Err(ConfigError(format!(
                "the password is not sent to {host} unencrypted: change tls = \"none\" in [mail]"
            )));
        }
        let username = mail.username.clone().unwrap_or_else(|| mail.from.to_string());
        let ca_file = mail.ca_file.as_ref().map(|file| config.base_dir.join(file));
        Ok(Some(Self {
            host,
            port: mail.port(),
            tls: mail.tls(),
            own_roots: ca_file.as_deref().map(read_certificates).transpose()?,
            timeout: mail.timeout_seconds.0,
            from: mail.from.clone(),
            credentials: password.map(|password| Credentials::new(username, password)),
            must_log_in: mail.username.is_some(),
        }))
    }

    pub fn address(&self) -> String {
        format!("{}:{}", self.host, self.port)
    }

    /// Connects, encrypts and logs in.
    pub fn connect(&self) -> Result<Connection, SmtpFault> {
        let failed = |error| self.server_fault(&error);
        let tls =
            (self.tls != Tls::None).then(|| self.tls_parameters()).transpose().map_err(failed)?;
        let (server, hello) = ((self.host.as_str(), self.port), ClientId::default());
        let from_the_start = tls.as_ref().filter(|_| self.tls == Tls::Implicit);
        let mut wire =
            SmtpConnection::connect(server, Some(self.timeout), &hello, from_the_start, None)
                .map_err(failed)?;
        if let Some(tls) = tls.as_ref().filter(|_| self.tls == Tls::Starttls) {
            if !wire.can_starttls() {
                return Err(SmtpFault::Server(
                    self.says("does not offer STARTTLS, which `tls` in [mail] requires"),
                ));
            }
            wire.starttls(tls, &hello).map_err(failed)?;
        }
        let offers_login = wire.server_info().get_auth_mechanism(DEFAULT_MECHANISMS).is_some();
        match &self.credentials {
            Some(credentials) if offers_login => {
                wire.auth(DEFAULT_MECHANISMS, credentials).map_err(|error| {
                    match error.status() {
                        // Only the code: the words may repeat what was sent.
                        Some(code) => SmtpFault::Server(self.says(&format!(
                            "refused the user name or password (authentication failed with {code})"
                        ))),
                        None => failed(error),
                    }
                })?;
            }
            Some(_) if self.must_log_in => {
                return Err(SmtpFault::Server(self.says("offers no login by PLAIN or LOGIN")));
            }
            _ => {}
        }
        Ok(Connection { server: self.clone(), wire })
    }

    fn tls_parameters(&self) -> Result<TlsParameters, Error> {
        let builder = TlsParameters::builder(self.host.clone());
        match self.own_roots.clone() {
            Some(roots) => {
                builder.certificate_store(CertificateStore::None).add_root_certificate(roots)
            }
            None => builder,
        }
        .build()
    }

    fn says(&self, what: &str) -> String {
        format!("the mail server {} {what}", self.address())
    }

    fn server_fault(&self, error: &Error) -> SmtpFault {
        let cause = std::error::Error::source(error);
        let io_kind = cause.and_then(|it| it.downcast_ref()).map(std::io::Error::kind);
        let cause = cause.map_or_else(|| error.to_string(), ToString::to_string);
        const CHECK_TLS: &str = "check that `tls` in [mail] suits the port";
        SmtpFault::Server(self.says(&match (error.status(), io_kind) {
            (Some(code), _) => format!("answered {code} {cause}"),
            (_, Some(ErrorKind::TimedOut | ErrorKind::WouldBlock)) => {
                format!("timed out after {:?} (if it always does, {CHECK_TLS})", self.timeout)
            }
            _ if cause.contains("certificate") => format!(
                "is not trusted: {cause} (a private authority's certificate goes in `ca_file` in [mail])"
            ),
            (_, Some(ErrorKind::InvalidData)) => format!("is not understood: {cause} ({CHECK_TLS})"),
            _ if error.is_response() => format!("broke off or is not understood: {cause}"),
            _ => format!("cannot be reached: {cause}"),
        }))
    }
}

fn read_certificates(path: &std::path::Path) -> Result<Certificate, ConfigError> {
    let read = || {
        let pem = std::fs::read_to_string(path)?;
        anyhow::ensure!(pem.contains("BEGIN CERTIFICATE"), "it holds no certificate in PEM form");
        Ok(Certificate::from_pem(pem.as_bytes())?)
    };
    read().map_err(|error| ConfigError(format!("ca_file: cannot read {}: {error}", path.display())))
}

/// Good for one message. The goodbye is said when it is dropped, so that the caller can first
/// record the server's acceptance.
pub struct Connection {
    server: Smtp,
    wire: SmtpConnection,
}

impl Connection {
    pub fn send(&mut self, to: &EmailAddress, message: &Sealed) -> Result<(), SmtpFault> {
        let server = &self.server;
        let [sender, recipient] = [&server.from, to].map(|it| it.mailbox().email.clone());
        let envelope = Envelope::new(Some(sender), vec![recipient])
            .map_err(|error| SmtpFault::Refused(error.to_string()))?;
        let sent = self.wire.send(&envelope, &message.signed_by(&server.from));
        sent.map(drop).map_err(|error| {
            let fault = server.server_fault(&error);
            match error.status().map(u16::from) {
                // Closing down, or wanting a login or encryption: no fault of this message.
                Some(421 | 530 | 538) => fault,
                Some(400..500) => SmtpFault::Deferred(fault.to_string()),
                Some(_) => SmtpFault::Refused(fault.to_string()),
                None if error.is_client() => {
                    SmtpFault::Refused(server.says(&format!("cannot take it: {error}")))
                }
                None => fault,
            }
        })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        let _ = self.wire.set_timeout(Some(Duration::from_secs(1)));
        self.wire.abort();
    }
}
