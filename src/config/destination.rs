//! Where a message goes: to a mailbox, or to a webhook.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;

use super::EmailAddress;
use crate::domain::ParseError;

/// `team@example.org` or `webhook:duty`, as settings, commands and the database spell it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub enum Destination {
    Mailbox(EmailAddress),
    Webhook(WebhookName),
}

impl Destination {
    /// The recipient while the configuration names nobody. Its messages always go to outbox/.
    pub fn placeholder() -> Self {
        EmailAddress::placeholder().into()
    }

    pub fn webhook(&self) -> Option<&WebhookName> {
        match self {
            Self::Mailbox(_) => None,
            Self::Webhook(name) => Some(name),
        }
    }

    /// The form under which a recipient is remembered.
    pub fn lower_case(&self) -> &str {
        match self {
            Self::Mailbox(address) => address.lower_case(),
            Self::Webhook(name) => &name.0,
        }
    }

    pub fn as_str(&self) -> &str {
        match self {
            Self::Mailbox(address) => address.as_str(),
            Self::Webhook(name) => &name.0,
        }
    }
}

impl From<EmailAddress> for Destination {
    fn from(address: EmailAddress) -> Self {
        Self::Mailbox(address)
    }
}

impl From<WebhookName> for Destination {
    fn from(name: WebhookName) -> Self {
        Self::Webhook(name)
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Destination {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text.strip_prefix(WebhookName::PREFIX) {
            Some(name) => WebhookName::try_from(name.to_owned()).map(Self::Webhook),
            None => text.parse().map(Self::Mailbox),
        }
    }
}

impl TryFrom<String> for Destination {
    type Error = ParseError;

    fn try_from(text: String) -> Result<Self, ParseError> {
        text.parse()
    }
}

/// What stands for a webhook wherever its address may not. It is printed as `webhook:duty`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct WebhookName(String);

impl WebhookName {
    const PREFIX: &str = "webhook:";
    const LONGEST: usize = 64;

    /// `duty`.
    pub fn bare(&self) -> &str {
        &self.0[Self::PREFIX.len()..]
    }

    /// The name of one of its secrets, without `GRAUNT_`: `WEBHOOK_DUTY_URL`.
    pub fn secret(&self, which: &str) -> String {
        format!("WEBHOOK_{}_{which}", self.bare().to_ascii_uppercase().replace('-', "_"))
    }
}

impl fmt::Display for WebhookName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl TryFrom<String> for WebhookName {
    type Error = ParseError;

    /// The name becomes part of a variable's and of a file's.
    fn try_from(name: String) -> Result<Self, ParseError> {
        let is_plain = name.bytes().all(|it| it.is_ascii_alphanumeric() || b"-_".contains(&it));
        if is_plain && (1..=Self::LONGEST).contains(&name.len()) {
            return Ok(Self(format!("{}{}", Self::PREFIX, name.to_ascii_lowercase())));
        }
        let expected =
            "a webhook's name, of up to 64 letters A to Z, digits, hyphens and underscores";
        Err(ParseError::new(super::secret::unless_address(&name), expected))
    }
}
