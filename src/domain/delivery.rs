//! Why a message was not delivered, and whose fault that is.

use super::named_variants;

/// One failed attempt to deliver a message.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{problem}")]
pub struct DeliveryFault {
    pub kind: DeliveryFaultKind,
    /// What happened, in words for the operator.
    pub problem: String,
    /// The address was refused before the message was shown, so any other message to it would
    /// fail too.
    pub of_address: bool,
    /// The server says that the sender is not allowed to do this, as with "Relay access denied".
    pub by_policy: bool,
}

/// How far an attempt got, which decides who is blamed and when it is tried again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeliveryFaultKind {
    /// No connection can be made.
    Unreachable,
    /// The login is refused. Asking again and again would lock the account.
    Login,
    /// The fault lies with the sender or the server, and with no recipient.
    Sender,
    /// The message may be taken later, as after greylisting or a broken connection.
    Deferred,
    /// The message is refused for good, and the reply leaves open whose fault that is.
    Refused,
    /// The server says that there is no such mailbox.
    NoMailbox,
    /// The whole message went out, and no reply came. It may have arrived.
    Unconfirmed,
}

named_variants!(DeliveryFaultKind: Unreachable = "unreachable", Login = "login", Sender = "sender",
    Deferred = "deferred", Refused = "refused", NoMailbox = "no mailbox",
    Unconfirmed = "unconfirmed");

impl DeliveryFaultKind {
    pub fn because(self, problem: String) -> DeliveryFault {
        DeliveryFault { kind: self, problem, of_address: false, by_policy: false }
    }

    /// Whether it is useless to try any other message now.
    pub fn stops_the_queue(self) -> bool {
        matches!(self, Self::Unreachable | Self::Login)
    }

    /// Whether it counts against the recipient, so that others may fare better.
    pub fn is_recipients(self) -> bool {
        !matches!(self, Self::Unreachable | Self::Login | Self::Sender)
    }

    /// Whether only the fate of other recipients' mail can tell who is at fault.
    pub fn is_ambiguous(self) -> bool {
        matches!(self, Self::Deferred | Self::Refused)
    }

    /// Whether the server said that trying again will not help.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Refused | Self::NoMailbox)
    }
}
