//! `[mail]`: where messages go, and how.

use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::str::FromStr;

use lettre::Address;
use lettre::message::Mailbox;
use serde::Deserialize;
use url::Url;

use super::Seconds;
use super::secret::unless_address;
use crate::domain::ParseError;

/// The settings under `[mail]`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MailConfig {
    /// Without it or `sendmail`, messages are written to outbox/.
    pub smtp_host: Option<HostName>,
    smtp_port: Option<NonZeroU16>,
    tls: Option<Tls>,
    /// Default: the `from` address, if a password is set.
    pub username: Option<String>,
    /// Certificates to trust in place of the system's.
    pub ca_file: Option<PathBuf>,
    /// The name by which Graunt greets the server.
    pub ehlo_name: Option<HostName>,
    /// Logs in with a token in place of a password.
    pub oauth: Option<OAuthConfig>,
    /// A program that takes messages in place of a server.
    pub sendmail: Option<PathBuf>,
    pub timeout_seconds: Seconds,
    /// The wait for the reply to a whole message. Giving up too soon sends it twice.
    pub accept_seconds: Seconds,
    pub from: EmailAddress,
    pub to: Vec<EmailAddress>,
}

impl Default for MailConfig {
    fn default() -> Self {
        Self {
            smtp_host: None,
            smtp_port: None,
            tls: None,
            username: None,
            ca_file: None,
            ehlo_name: None,
            oauth: None,
            sendmail: None,
            timeout_seconds: Seconds::new(30),
            // RFC 5321, section 4.5.3.2.6.
            accept_seconds: Seconds::new(600),
            from: EmailAddress::local("graunt"),
            to: Vec::new(),
        }
    }
}

/// `[mail.oauth]`: the client credentials grant of OAuth 2.0.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OAuthConfig {
    pub token_url: Url,
    pub client_id: String,
    #[serde(default = "microsoft_365")]
    pub scope: String,
}

fn microsoft_365() -> String {
    "https://outlook.office365.com/.default".to_owned()
}

/// How the connection to the mail server is encrypted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tls {
    Starttls,
    Implicit,
    None,
}

impl MailConfig {
    /// Never unencrypted unless the configuration says so.
    pub fn tls(&self) -> Tls {
        let on_465 = self.smtp_port.is_some_and(|port| port.get() == 465);
        self.tls.unwrap_or(if on_465 { Tls::Implicit } else { Tls::Starttls })
    }

    pub fn port(&self) -> u16 {
        self.smtp_port.map(NonZeroU16::get).unwrap_or(match self.tls() {
            Tls::Starttls => 587,
            Tls::Implicit => 465,
            Tls::None => 25,
        })
    }
}

/// A host's name or IP address, and nothing else: a URL here could hold a password.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct HostName(pub String);

impl TryFrom<String> for HostName {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let is_name =
            text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte));
        if (is_name && !text.is_empty()) || text.parse::<std::net::Ipv6Addr>().is_ok() {
            return Ok(Self(text));
        }
        Err("expected a host's name alone, such as mail.example.org; the port goes in smtp_port")
    }
}

/// `team@example.org` or `Team <team@example.org>`, on one line. Two addresses are equal if they
/// differ only in letter case or in the display name, and each is sent as it was written.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct EmailAddress {
    mailbox: Mailbox,
    lower_case: String,
}

impl EmailAddress {
    fn new(mailbox: Mailbox) -> Self {
        Self { lower_case: mailbox.email.to_string().to_lowercase(), mailbox }
    }

    fn local(user: &str) -> Self {
        Self::new(Address::new_dangerous(user, "localhost").into())
    }

    pub(super) fn placeholder() -> Self {
        Self::local("graunt-reader")
    }

    pub fn mailbox(&self) -> &Mailbox {
        &self.mailbox
    }

    /// The form under which a recipient is remembered.
    pub fn lower_case(&self) -> &str {
        &self.lower_case
    }

    /// The address as it was written, without the display name.
    pub fn as_str(&self) -> &str {
        self.mailbox.email.as_ref()
    }
}

impl PartialEq for EmailAddress {
    fn eq(&self, other: &Self) -> bool {
        self.lower_case == other.lower_case
    }
}

impl Eq for EmailAddress {}

impl PartialOrd for EmailAddress {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for EmailAddress {
    fn cmp(&self, other: &Self) -> Ordering {
        self.lower_case.cmp(&other.lower_case)
    }
}

impl fmt::Display for EmailAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for EmailAddress {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mailbox = text.parse().ok().filter(|_| !text.contains(char::is_control));
        mailbox
            .map(Self::new)
            .ok_or_else(|| ParseError::new(unless_address(text), "an email address"))
    }
}

impl TryFrom<String> for EmailAddress {
    type Error = ParseError;

    fn try_from(text: String) -> Result<Self, ParseError> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<MailConfig, toml::de::Error> {
        toml::from_str(text)
    }

    #[test]
    fn the_port_and_the_encryption_complete_each_other() {
        for (text, tls, port) in [
            ("", Tls::Starttls, 587),
            ("smtp_port = 465", Tls::Implicit, 465),
            ("smtp_port = 25", Tls::Starttls, 25),
            ("tls = 'implicit'", Tls::Implicit, 465),
            ("tls = 'none'", Tls::None, 25),
        ] {
            let config = parse(text).unwrap();
            assert_eq!((config.tls(), config.port()), (tls, port), "{text}");
        }
    }

    #[test]
    fn addresses_and_hosts_that_could_smuggle_more_are_refused() {
        for text in [
            r#"to = ["a@example.org\r\nBcc: b@example.org"]"#,
            r#"to = ["\"a\r\n b\"@example.org"]"#,
            r#"to = ["a@example.org, b@example.org"]"#,
            r#"from = "Name\n <a@example.org>""#,
            r#"smtp_host = "smtp://ann:hunter2@example.org""#,
            r#"smtp_host = "example.org:25""#,
        ] {
            assert!(parse(text).is_err(), "{text}");
        }
        assert_eq!(parse("to = ['Team <t@example.org>']").unwrap().to[0].as_str(), "t@example.org");
    }
}
