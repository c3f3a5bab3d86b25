//! What a mail server's refusal says about who is at fault.

use crate::domain::{DeliveryFault, DeliveryFaultKind};

/// Judges a reply that came after the recipient was named. Many servers refuse a sender only
/// then, so the step tells nothing, and the enhanced status code (RFC 3463) has to.
pub(super) fn fault_of_reply(code: u16, text: &str, problem: String) -> DeliveryFault {
    let status = subject_and_detail(text);
    // Some servers give no enhanced code for these two, or one that is meant for a recipient.
    let says = |words| text.to_ascii_lowercase().contains(words);
    let by_policy = matches!(status, Some((7, _))) || says("relay not permitted");
    let kind = match (code, status) {
        // The server wants a login or encryption first.
        (530 | 538, _) => DeliveryFaultKind::Sender,
        // The sender's address or domain is bad, or Exchange says "SendAsDenied".
        (_, Some((1, 7 | 8) | (2, 252))) => DeliveryFaultKind::Sender,
        // The recipient's mailbox or domain is unknown, ill-formed, ambiguous or gone.
        (500.., Some((1, 1..=4 | 6 | 10))) if !says("sender address rejected") => {
            DeliveryFaultKind::NoMailbox
        }
        (500.., _) => DeliveryFaultKind::Refused,
        _ => DeliveryFaultKind::Deferred,
    };
    DeliveryFault { by_policy, ..kind.because(problem) }
}

/// Reads `(7, 1)` from `5.7.1 Relay access denied`.
fn subject_and_detail(text: &str) -> Option<(u16, u16)> {
    let status = text.split_whitespace().next()?;
    let (subject, detail) = status.strip_prefix(['4', '5'])?.strip_prefix('.')?.split_once('.')?;
    subject.parse().ok().zip(detail.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::DeliveryFaultKind::{Deferred, NoMailbox, Refused, Sender};
    use super::*;

    #[test]
    fn the_enhanced_code_names_the_sender_a_mailbox_or_a_policy() {
        for (code, text, expected) in [
            (554, "5.2.252 SendAsDenied; not allowed to send as", (Sender, false)),
            (450, "4.1.8 <g@x>: Sender address rejected: Domain not found", (Sender, false)),
            (530, "Must issue a STARTTLS command first", (Sender, false)),
            (553, "5.7.1 <g@x>: Sender address rejected: not owned", (Refused, true)),
            (454, "4.7.1 <a@x>: Relay access denied", (Deferred, true)),
            (550, "5.1.1 <a@x>: User unknown", (NoMailbox, false)),
            (550, "5.1.10 Recipient not found", (NoMailbox, false)),
            (450, "4.1.1 <a@x>: unverified address", (Deferred, false)),
            (550, "relay not permitted", (Refused, true)),
            (550, "5.1.1 <g@x>: Sender address rejected: User unknown", (Refused, false)),
            (550, "5.7.1.9 is blocked", (Refused, false)),
            (451, "", (Deferred, false)),
        ] {
            let fault = fault_of_reply(code, text, String::new());
            assert_eq!((fault.kind, fault.by_policy), expected, "{code} {text}");
        }
    }
}
