//! Why a message was not taken, and whose fault that is.

use crate::domain::named_variants;

#[derive(Debug, Clone, thiserror::Error)]
#[error("{problem}")]
pub struct Fault {
    pub kind: FaultKind,
    pub problem: String,
    /// It would befall any message to the same address.
    pub of_address: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    /// No connection can be had.
    Unreachable,
    /// The login is refused. Asking again and again would lock the account.
    Login,
    /// The trouble came before the recipient was named.
    Sender,
    /// It may be taken later, as with greylisting, a full mailbox or a broken connection.
    Deferred,
    Refused,
    /// The whole message went out, and no reply came. It may have arrived.
    Unconfirmed,
}

named_variants!(FaultKind: Unreachable = "unreachable", Login = "login", Sender = "sender",
    Deferred = "deferred", Refused = "refused", Unconfirmed = "unconfirmed");

impl FaultKind {
    pub fn because(self, problem: String) -> Fault {
        Fault { kind: self, problem, of_address: false }
    }

    pub fn stops_the_queue(self) -> bool {
        matches!(self, Self::Unreachable | Self::Login)
    }

    /// Other recipients may fare better.
    pub fn is_recipients(self) -> bool {
        matches!(self, Self::Deferred | Self::Refused | Self::Unconfirmed)
    }
}
