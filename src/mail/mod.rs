//! Messages as mail servers take them, and their delivery.

mod email;
mod smtp;

pub use email::{Email, InlineImage, Kind, Sealed, one_line};
pub use smtp::{Smtp, SmtpFault};
