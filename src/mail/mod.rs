//! Messages as mail servers take them, and their delivery.

mod brief;
mod carrier;
mod email;
mod host;
mod login;
mod oauth;
mod pause;
mod quote;
mod reply;
mod sendmail;
mod smtp;

pub use brief::{Brief, Link, Section};
pub use carrier::Carrier;
pub use email::{Email, InlineImage, Kind, Sealed};
pub use host::check_sender;
pub use pause::{LoginPause, read_privately, write_privately};
pub use quote::{one_line, quote};
