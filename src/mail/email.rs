//! What is to be said, and its form as a MIME message.

use anyhow::Result;
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use chrono::{DateTime, Utc};
use lettre::Message;
use lettre::message::header::{self, ContentType, HeaderName, HeaderValue, Headers};
use lettre::message::{Attachment, MultiPart, SinglePart};

use crate::config::EmailAddress;
use crate::domain::{Fingerprint, named_variants};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Alert,
    Outlook,
    Bulletin,
    Operations,
}

named_variants!(Kind: Alert = "alert", Outlook = "outlook", Bulletin = "bulletin", Operations = "operations");

#[derive(Debug, Clone)]
pub struct Email {
    pub kind: Kind,
    pub subject: String,
    pub text: String,
    pub html: Option<String>,
    pub images: Vec<InlineImage>,
}

/// The HTML shows it as `cid:` and its `content_id`.
#[derive(Debug, Clone)]
pub struct InlineImage {
    pub content_id: String,
    pub png: Vec<u8>,
}

/// A letter to one recipient, fixed so that every attempt sends the same message.
#[derive(Debug, Clone)]
pub struct Sealed {
    pub kind: Kind,
    pub subject: String,
    pub message_id: String,
    /// All but the `From` header, so that a sender whom the server refuses can be corrected.
    pub content: Vec<u8>,
}

impl Email {
    pub fn for_operator(subject: String, text: String) -> Self {
        Self { kind: Kind::Operations, subject, text, html: None, images: Vec::new() }
    }

    /// The Message-ID begins with a digest of `key` and the recipient, which names the message's
    /// file. It ends at random, since another installation may have the same sender and keys.
    pub fn seal(
        &self,
        key: &str,
        from: &EmailAddress,
        to: &EmailAddress,
        date: DateTime<Utc>,
    ) -> Result<Sealed> {
        let news = Fingerprint::of(format!("{key}\n{}", to.as_str().to_lowercase()).as_bytes());
        let unique = format!("{news:.12}{:024x}", rand::random::<u128>() >> 32);
        let domain = Some(from.mailbox().email.domain()).filter(|it| it.is_ascii());
        let message_id = format!("<{unique}@{}>", domain.unwrap_or("localhost"));
        let subject = one_line(&self.subject);
        let own = |name, value: &str| {
            HeaderValue::new(HeaderName::new_from_ascii_str(name), value.to_owned())
        };
        let head = Message::builder()
            .from(from.mailbox().clone())
            .to(to.mailbox().clone())
            .raw_header(subject_header(&subject))
            .date(date.max(DateTime::UNIX_EPOCH).into())
            .message_id(Some(message_id.clone()))
            .raw_header(own("X-Graunt-Kind", self.kind.as_str()))
            // Keeps out-of-office replies away (RFC 3834).
            .raw_header(own("Auto-Submitted", "auto-generated"));
        let text = SinglePart::plain(self.text.clone());
        let mut message = match &self.html {
            None => head.singlepart(text)?,
            Some(html) => {
                head.multipart(self.with_html(MultiPart::alternative().singlepart(text), html)?)?
            }
        };
        message.headers_mut().remove::<header::From>();
        Ok(Sealed { kind: self.kind, subject, message_id, content: message.formatted() })
    }

    fn with_html(&self, alternatives: MultiPart, html: &str) -> Result<MultiPart> {
        let html = SinglePart::html(html.to_owned());
        if self.images.is_empty() {
            return Ok(alternatives.singlepart(html));
        }
        let mut related = MultiPart::related().singlepart(html);
        for image in &self.images {
            let part = Attachment::new_inline(one_line(&image.content_id));
            related =
                related.singlepart(part.body(image.png.clone(), ContentType::parse("image/png")?));
        }
        Ok(alternatives.multipart(related))
    }
}

impl Sealed {
    /// The whole message, as it is sent or saved.
    pub fn signed_by(&self, from: &EmailAddress) -> Vec<u8> {
        let mut headers = Headers::new();
        headers.set(header::From::from(lettre::message::Mailboxes::from(from.mailbox().clone())));
        [headers.to_string().as_bytes(), &self.content].concat()
    }

    /// Sorts by time, and is the same at every attempt.
    pub fn file_name(&self, queued_at: DateTime<Utc>) -> String {
        let unique: String = self.message_id.chars().skip(1).take(12).collect();
        format!("{}-{}-{unique}.eml", queued_at.format("%Y%m%dT%H%M%SZ"), self.kind)
    }
}

/// A mail reader would decode a name that looks like an encoded word (RFC 2047), unless it is
/// itself encoded.
fn subject_header(subject: &str) -> HeaderValue {
    /// Of up to four bytes each, so that an encoded word fits its line.
    const CHARACTERS_A_WORD: usize = 9;
    let name = HeaderName::new_from_ascii_str("Subject");
    if !subject.contains("=?") {
        return HeaderValue::new(name, subject.to_owned());
    }
    let encode = |piece| format!("=?utf-8?b?{}?=", BASE64.encode(String::from_iter(piece)));
    let characters: Vec<char> = subject.chars().collect();
    let words: Vec<String> = characters.chunks(CHARACTERS_A_WORD).map(encode).collect();
    HeaderValue::dangerous_new_pre_encoded(name, subject.to_owned(), words.join("\r\n "))
}

/// Names come from publishers' files, and a line break in a header would start another.
pub fn one_line(text: &str) -> String {
    let words = text.split(|it: char| it.is_control() || it.is_whitespace());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use mailparse::MailHeaderMap;

    use super::*;

    fn email() -> Email {
        Email {
            kind: Kind::Alert,
            subject: "Décès\r\nBcc: else@example.org".into(),
            text: "Liège: +40 %\n.\n".into(),
            html: Some("<img src=\"cid:chart\">".into()),
            images: vec![InlineImage { content_id: "chart".into(), png: vec![137, 0, 10, 255] }],
        }
    }

    fn seal(key: &str, to: &str) -> Sealed {
        let from = "old@example.org".parse().unwrap();
        email().seal(key, &from, &to.parse().unwrap(), Utc::now()).unwrap()
    }

    #[test]
    fn a_mail_reader_finds_every_part_and_no_smuggled_header() {
        let bytes =
            seal("k", "a@example.org").signed_by(&"Graunt <new@example.org>".parse().unwrap());
        assert!(bytes.is_ascii());
        let mail = mailparse::parse_mail(&bytes).unwrap();
        assert_eq!(mail.headers.get_all_values("From"), ["Graunt <new@example.org>"]);
        assert_eq!(mail.headers.get_all_values("Subject"), ["Décès Bcc: else@example.org"]);
        assert_eq!(mail.headers.get_all_values("X-Graunt-Kind"), ["alert"]);
        assert!(mail.headers.get_first_header("Bcc").is_none());
        let parts: Vec<_> = mail.parts().collect();
        let types: Vec<_> = parts.iter().map(|part| part.ctype.mimetype.as_str()).collect();
        assert_eq!(
            types,
            ["multipart/alternative", "text/plain", "multipart/related", "text/html", "image/png"]
        );
        assert!(parts[1].get_body().unwrap().starts_with("Liège: +40 %\r\n.\r\n"));
        assert_eq!(parts[4].headers.get_all_values("Content-ID"), ["<chart>"]);
        assert_eq!(parts[4].get_body_raw().unwrap(), [137, 0, 10, 255]);
    }

    #[test]
    fn a_message_id_is_never_given_twice_and_a_file_is_named_by_its_news() {
        let [first, again, other] = ["k", "k", "l"].map(|key| seal(key, "a@example.org"));
        assert_ne!(first.message_id, again.message_id);
        let name = |it: &Sealed| it.file_name(DateTime::UNIX_EPOCH);
        assert!(name(&first) == name(&again) && name(&first) != name(&other));
    }
}
