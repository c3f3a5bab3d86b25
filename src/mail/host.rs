//! Which names of hosts and domains mean something beyond this machine.

use std::net::IpAddr;

use crate::config::{ConfigError, MailConfig};

/// Refuses a sender at `localhost` for a server elsewhere, which would reject its mail or deliver
/// it as spam.
pub fn check_sender(mail: &MailConfig) -> Result<(), ConfigError> {
    let from = &mail.from;
    match &mail.smtp_host {
        Some(host) if !is_loopback(&host.0) && !is_public_name(from.mailbox().email.domain()) => {
            Err(ConfigError(format!(
                "{}:{} cannot be expected to take mail from {from}: set `from` in [mail] to an \
                 address in a real domain",
                host.0,
                mail.port()
            )))
        }
        _ => Ok(()),
    }
}

pub(super) fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|it| it.is_loopback())
}

/// Whether a domain is fully qualified, and means something beyond one machine.
pub(super) fn is_public_name(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, top)| {
        top.contains(char::is_alphabetic)
            && !["localhost", "localdomain"].contains(&top.to_lowercase().as_str())
    })
}
