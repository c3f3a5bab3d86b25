//! Hands messages to a mail server, step by step, so that it is known at which step a fault came.

use std::fmt;
use std::io::ErrorKind;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, ToSocketAddrs, UdpSocket};
use std::sync::Arc;
use std::time::Duration;

use lettre::transport::smtp::Error;
use lettre::transport::smtp::client::{
    Certificate, CertificateStore, SmtpConnection, TlsParameters,
};
use lettre::transport::smtp::commands::{Data, Mail, Rcpt};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};

use super::email::Sealed;
use super::host::{is_loopback, is_public_name};
use super::login::Login;
use super::quote::quote;
use super::reply::fault_of_reply;
use crate::config::{Config, ConfigError, EmailAddress, MailConfig, Tls};
use crate::domain::{DeliveryFault, DeliveryFaultKind, Fingerprint};

/// A mail server, and all that is needed to reach it.
pub struct Smtp {
    host: String,
    settings: MailConfig,
    own_roots: Option<Certificate>,
    login: Option<Login>,
}

impl Smtp {
    pub(super) fn new(host: &str, config: &Config) -> Result<Self, ConfigError> {
        let mail = &config.mail;
        let login = Login::configured(mail)?;
        if login.is_some() && mail.tls() == Tls::None && !is_loopback(host) {
            return Err(ConfigError(format!(
                "the password or token is not sent to {host} unencrypted: change tls = \"none\" in [mail]"
            )));
        }
        let ca_file = mail.ca_file.as_ref().map(|file| config.base_dir.join(file));
        let own_roots = ca_file.as_deref().map(read_certificates).transpose()?;
        Ok(Self { host: host.to_owned(), settings: mail.clone(), own_roots, login })
    }

    pub(super) fn login_fingerprint(&self) -> String {
        self.login
            .iter()
            .fold(Fingerprint::default().with(&self.settings), |so_far, login| login.add_to(so_far))
            .finish()
    }

    /// Connects, encrypts and logs in.
    pub(super) fn connect(self: &Arc<Self>) -> Result<MailConnection, DeliveryFault> {
        let proof = self.login.as_ref().map(Login::proof).transpose()?;
        let secrets = proof.as_ref().map(|it| it.secrets.clone()).unwrap_or_default();
        let mut open = MailConnection { server: self.clone(), wire: self.dial()?, secrets };
        match proof {
            Some(proof) if proof.is_wanted_by(&open.wire) => {
                proof.show(&mut open.wire).map_err(|error| match error.is_permanent() {
                    true => open.fault(DeliveryFaultKind::Login, "refused the login: it ", &error),
                    false => open.fault(DeliveryFaultKind::Unreachable, "", &error),
                })?;
            }
            Some(proof) if self.login.as_ref().is_some_and(|it| it.is_required) => {
                let what = format!("offers no login by {}", proof.mechanism_names());
                return Err(self.says(DeliveryFaultKind::Unreachable, &what));
            }
            _ => {}
        }
        Ok(open)
    }

    fn dial(&self) -> Result<SmtpConnection, DeliveryFault> {
        let (mode, timeout) = (self.settings.tls(), self.settings.timeout_seconds.0);
        let failed = |error| {
            self.says(DeliveryFaultKind::Unreachable, &quote(&describe(&error, timeout), &[]))
        };
        let tls = (mode != Tls::None).then(|| self.tls_parameters()).transpose().map_err(failed)?;
        let (server, hello) = ((self.host.as_str(), self.settings.port()), self.own_name());
        let from_the_start = tls.as_ref().filter(|_| mode == Tls::Implicit);
        let mut wire = SmtpConnection::connect(server, Some(timeout), &hello, from_the_start, None)
            .map_err(failed)?;
        if let Some(tls) = tls.as_ref().filter(|_| mode == Tls::Starttls) {
            if !wire.can_starttls() {
                let what = "does not offer STARTTLS, which `tls` in [mail] requires";
                return Err(self.says(DeliveryFaultKind::Unreachable, what));
            }
            wire.starttls(tls, &hello).map_err(failed)?;
        }
        Ok(wire)
    }

    /// The name to greet with: a fully qualified one, or else an address in brackets
    /// (RFC 5321, section 4.1.4).
    fn own_name(&self) -> ClientId {
        let literal = |address| match address {
            IpAddr::V4(address) => ClientId::Ipv4(address),
            IpAddr::V6(address) => ClientId::Ipv6(address),
        };
        match (&self.settings.ehlo_name, ClientId::default()) {
            (Some(name), _) => name.0.parse().map_or(ClientId::Domain(name.0.clone()), literal),
            (None, ClientId::Domain(name)) if is_public_name(&name) && !name.contains('_') => {
                ClientId::Domain(name)
            }
            _ => literal(self.own_address().unwrap_or(Ipv4Addr::LOCALHOST.into())),
        }
    }

    /// The local address from which the server is reached. Connecting a UDP socket sends nothing.
    fn own_address(&self) -> Option<IpAddr> {
        (self.host.as_str(), self.settings.port()).to_socket_addrs().ok()?.find_map(|server| {
            let any: IpAddr = match server.ip() {
                IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
                IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
            };
            let socket = UdpSocket::bind((any, 0)).ok()?;
            socket.connect(server).and_then(|()| socket.local_addr()).ok().map(|it| it.ip())
        })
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

    fn says(&self, kind: DeliveryFaultKind, what: &str) -> DeliveryFault {
        kind.because(format!("the mail server {self} {what}"))
    }
}

impl fmt::Display for Smtp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.host, self.settings.port())
    }
}

/// Says what the server did, in words that can follow its name in a sentence.
fn describe(error: &Error, timeout: Duration) -> String {
    const CHECK_TLS: &str = "check that `tls` in [mail] suits the port";
    let cause = std::error::Error::source(error);
    let io_kind = cause.and_then(|it| it.downcast_ref()).map(std::io::Error::kind);
    let cause = cause.map_or_else(|| error.to_string(), ToString::to_string);
    match (error.status(), io_kind) {
        (Some(code), _) => format!("answered {code} {cause}"),
        (_, Some(ErrorKind::TimedOut | ErrorKind::WouldBlock)) => {
            format!("timed out after {timeout:?} (if it always does, {CHECK_TLS})")
        }
        _ if cause.contains("certificate") => format!(
            "is not trusted: {cause} (a private authority's certificate goes in `ca_file` in [mail])"
        ),
        (_, Some(ErrorKind::InvalidData)) => format!("is not understood: {cause} ({CHECK_TLS})"),
        _ if error.is_response() => format!("broke off or is not understood: {cause}"),
        _ => format!("cannot be reached: {cause}"),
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

/// A connection for one message. It is closed only when it is dropped, so that the caller can
/// first record that the server took the message.
pub struct MailConnection {
    server: Arc<Smtp>,
    wire: SmtpConnection,
    secrets: Vec<String>,
}

impl MailConnection {
    pub(super) fn send(
        &mut self,
        to: &EmailAddress,
        message: &Sealed,
    ) -> Result<(), DeliveryFault> {
        let MailConfig { from, accept_seconds, .. } = &self.server.clone().settings;
        let content = message.signed_by(from);
        let [sender, recipient] = [from, to].map(|it| it.mailbox().email.clone());
        let extensions = self.extensions([from, to], &content)?;
        self.wire.command(Mail::new(Some(sender), extensions)).map_err(|error| {
            self.fault(
                DeliveryFaultKind::Sender,
                &format!("takes no mail from {from}: it "),
                &error,
            )
        })?;
        let named = self.wire.command(Rcpt::new(recipient, Vec::new()));
        named.map_err(|error| DeliveryFault { of_address: true, ..self.refusal(&error) })?;
        self.wire.command(Data).map_err(|error| self.refusal(&error))?;
        // Should this fail, the ordinary time-out stands.
        let _ = self.wire.set_timeout(Some(accept_seconds.0));
        self.wire.message(&content).map(drop).map_err(|error| match error.status() {
            Some(_) => self.refusal(&error),
            None => {
                let what = format!(
                    "was sent the whole message, and hung up or said nothing for {:?} \
                     (accept_seconds in [mail])",
                    accept_seconds.0
                );
                self.server.says(DeliveryFaultKind::Unconfirmed, &what)
            }
        })
    }

    /// The extensions to ask for, if an address or the content is not plain ASCII.
    fn extensions(
        &self,
        addresses: [&EmailAddress; 2],
        content: &[u8],
    ) -> Result<Vec<MailParameter>, DeliveryFault> {
        let utf8 = (Extension::SmtpUtfEight, MailParameter::SmtpUtfEight);
        let bytes = (Extension::EightBitMime, MailParameter::Body(MailBodyParameter::EightBitMime));
        let needed = [
            addresses.iter().any(|it| !it.as_str().is_ascii()).then_some(utf8),
            (!content.is_ascii()).then_some(bytes),
        ];
        let ask_for =
            |(extension, parameter)| match self.wire.server_info().supports_feature(extension) {
                true => Ok(parameter),
                false => Err(self.server.says(
                    DeliveryFaultKind::Refused,
                    &format!("lacks {extension}, which the message needs"),
                )),
            };
        needed.into_iter().flatten().map(ask_for).collect()
    }

    /// The fault for an error that came after the recipient was named.
    fn refusal(&self, error: &Error) -> DeliveryFault {
        let broken_off = self.fault(DeliveryFaultKind::Deferred, "", error);
        let Some(code) = error.status() else { return broken_off };
        let text = std::error::Error::source(error).map(ToString::to_string).unwrap_or_default();
        fault_of_reply(code.into(), &text, broken_off.problem)
    }

    fn fault(&self, kind: DeliveryFaultKind, lead_in: &str, error: &Error) -> DeliveryFault {
        let what = quote(&describe(error, self.server.settings.timeout_seconds.0), &self.secrets);
        self.server.says(kind, &format!("{lead_in}{what}"))
    }
}

impl Drop for MailConnection {
    fn drop(&mut self) {
        let _ = self.wire.set_timeout(Some(Duration::from_secs(1)));
        self.wire.abort();
    }
}
