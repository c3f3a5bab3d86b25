//! Messages as mail servers take them, and their delivery.

mod carrier;
mod email;
mod fault;
mod login;
mod oauth;
mod pause;
mod sendmail;
mod smtp;

pub use carrier::Carrier;
pub use email::{Email, InlineImage, Kind, Sealed, one_line};
pub use fault::{Fault, FaultKind};
pub use pause::LoginPause;
