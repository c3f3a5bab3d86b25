//! What is to be said, and its form as a MIME message.

use anyhow::{Context as _, Result};
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use chrono::{DateTime, Utc};
use lettre::Message;
use lettre::message::header::{self, ContentType, HeaderName, HeaderValue, Headers};
use lettre::message::{Attachment, MultiPart, SinglePart};

use super::brief::Brief;
use super::quote::one_line;
use crate::config::EmailAddress;
use crate::domain::{Fingerprint, Language, named_variants};

/// What a message is about, as its header `X-Graunt-Kind` says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Alert,
    Outlook,
    Bulletin,
    Operations,
}

named_variants!(Kind: Alert = "alert", Outlook = "outlook", Bulletin = "bulletin", Operations = "operations");

/// What a message says, before it is addressed to anyone.
#[derive(Debug, Clone)]
pub struct Email {
    pub kind: Kind,
    pub language: Language,
    pub subject: String,
    pub text: String,
    pub html: Option<String>,
    pub images: Vec<InlineImage>,
    /// The Message-ID of the first message of its thread.
    pub in_reply_to: Option<String>,
    /// What a webhook gets in place of the text.
    pub brief: Brief,
}

/// A picture within a message. The HTML refers to it as `cid:` followed by its `content_id`.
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
    /// The headers but for `From`, which is added at each attempt so that a sender whom the
    /// server refuses can be corrected.
    pub head: Vec<u8>,
    /// The rest, which is the same for every recipient of one [`Email`].
    pub body: Vec<u8>,
}

impl Email {
    pub fn for_operator(subject: String, text: String) -> Self {
        Self {
            kind: Kind::Operations,
            brief: Brief::of_plain_text(&text),
            language: Language::english(),
            subject,
            text,
            html: None,
            images: Vec::new(),
            in_reply_to: None,
        }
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
        let news = Fingerprint::of(format!("{key}\n{}", to.lower_case()).as_bytes());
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
            .raw_header(own("Content-Language", self.language.as_str()))
            // Keeps out-of-office replies away (RFC 3834).
            .raw_header(own("Auto-Submitted", "auto-generated"));
        let head = match &self.in_reply_to {
            Some(id) => head.in_reply_to(id.clone()).references(id.clone()),
            None => head,
        };
        let text = SinglePart::plain(self.text.clone());
        let mut message = match &self.html {
            None => head.singlepart(text)?,
            Some(html) => head.multipart(self.alternatives(text, html)?)?,
        };
        message.headers_mut().remove::<header::From>();
        let mut head = message.formatted();
        let blank_line = head.windows(4).position(|it| it == b"\r\n\r\n");
        let body = head.split_off(blank_line.context("a message has no body")? + 4);
        Ok(Sealed { kind: self.kind, subject, message_id, head, body })
    }

    fn alternatives(&self, text: SinglePart, html: &str) -> Result<MultiPart> {
        // A digest of the text cannot occur in it. Unlike a random boundary, it gives every
        // recipient the same body, which the queue then stores once.
        let digest = Fingerprint::of([&self.text, html].concat().as_bytes());
        let multipart = |subtype: &str, parameters: &str| {
            let boundary = format!("{subtype}-{digest:.32}");
            ContentType::parse(&format!("multipart/{subtype};{parameters} boundary=\"{boundary}\""))
                .map(|content_type| MultiPart::builder().header(content_type))
        };
        let alternatives = multipart("alternative", "")?.singlepart(text);
        let html = SinglePart::html(html.to_owned());
        if self.images.is_empty() {
            return Ok(alternatives.singlepart(html));
        }
        // RFC 2387 requires `type`, which names the part that is shown.
        let mut related = multipart("related", " type=\"text/html\";")?.singlepart(html);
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
        [headers.to_string().as_bytes(), &self.head, &self.body].concat()
    }

    /// Its name in outbox/, which sorts by time and is the same at every attempt.
    pub fn file_name(&self, queued_at: DateTime<Utc>) -> String {
        let unique: String = self
            .message_id
            .trim_start_matches("msg_")
            .trim_start_matches('<')
            .chars()
            .take(12)
            .collect();
        format!("{}-{}-{unique}.eml", queued_at.format("%Y%m%dT%H%M%SZ"), self.kind)
    }
}

/// A mail reader would decode a name that looks like an encoded word (RFC 2047), unless it is
/// itself encoded.
fn subject_header(subject: &str) -> HeaderValue {
    /// A character takes up to four bytes, and an encoded word has to fit its line.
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

#[cfg(test)]
mod tests {
    use mailparse::MailHeaderMap;

    use super::*;

    fn email() -> Email {
        Email {
            kind: Kind::Alert,
            brief: Brief::default(),
            language: Language::english(),
            subject: "Décès\r\nBcc: else@example.org".into(),
            text: "Liège: +40 %\n.\n".into(),
            html: Some("<img src=\"cid:chart\">".into()),
            images: vec![InlineImage { content_id: "chart".into(), png: vec![137, 0, 10, 255] }],
            in_reply_to: None,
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
        assert_eq!(parts[2].ctype.params["type"], "text/html");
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
