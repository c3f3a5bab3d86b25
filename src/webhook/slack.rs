//! Blocks, as an incoming webhook of Slack takes them.

use serde_json::{Value, json};

use super::card::{self, Part};
use crate::mail::Brief;

const MOST_BLOCKS: usize = 50;
/// In characters, as Slack documents them.
const LONGEST_TEXT: usize = 3_000;
const LONGEST_HEADER: usize = 150;
/// Slack gives no limit for all blocks together, so this is no more than a channel can bear.
const MOST_BYTES: usize = 12_000;

pub(super) fn message(title: &str, brief: &Brief) -> Value {
    card::fitted(title, brief, lay_out, fits)
}

fn lay_out(parts: &[Part<'_>]) -> Value {
    let section = |text: &str| json!({ "type": "section", "text": plain(text) });
    let (mut blocks, mut notification) = (Vec::new(), String::new());
    for part in parts {
        match part {
            Part::Title(text) => {
                notification = escaped(text);
                blocks.push(match length(&notification) <= LONGEST_HEADER {
                    true => json!({ "type": "header", "text": plain(text) }),
                    false => section(text),
                });
            }
            Part::Heading(text) => blocks.extend([json!({ "type": "divider" }), section(text)]),
            Part::Paragraph(text) => blocks.push(section(text)),
            Part::SmallPrint(text) => {
                blocks.push(json!({ "type": "context", "elements": [plain(text)] }))
            }
            Part::Link { label, url } => {
                blocks.push(json!({ "type": "section", "text": link(label, url) }))
            }
        }
    }
    json!({
        "text": notification,
        "mrkdwn": false,
        "parse": "none",
        "unfurl_links": false,
        "blocks": blocks,
    })
}

fn fits(message: &Value) -> bool {
    let blocks = message["blocks"].as_array().map_or(&[][..], Vec::as_slice);
    let texts = blocks.iter().flat_map(|it| [&it["text"], &it["elements"][0]]);
    blocks.len() <= MOST_BLOCKS
        && texts.filter_map(|it| it["text"].as_str()).all(|it| length(it) <= LONGEST_TEXT)
        && message.to_string().len() <= MOST_BYTES
}

/// In units of UTF-16, which is never less than any other count of characters.
fn length(text: &str) -> usize {
    text.encode_utf16().count()
}

fn plain(text: &str) -> Value {
    json!({ "type": "plain_text", "text": escaped(text), "emoji": false })
}

/// Slack has no way to escape its marks of style, so the label does without them.
fn link(label: &str, url: &str) -> Value {
    let label = escaped(&label.replace(['*', '_', '~', '`'], " "));
    let text = format!("<{}|{label}>", escaped(&url.replace('|', "%7C")));
    json!({ "type": "mrkdwn", "text": text, "verbatim": true })
}

/// Mentions and links are written between angle brackets.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
