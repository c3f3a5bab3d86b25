//! Messages as mail servers take them, and their delivery.

mod letter;
mod smtp;

pub use letter::{InlineImage, Kind, Letter, Sealed, one_line};
pub use smtp::{Smtp, SmtpFault};
