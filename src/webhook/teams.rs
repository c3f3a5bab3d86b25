//! An Adaptive Card, as the trigger "When a Teams webhook request is received" takes it.

use serde_json::{Value, json};

use super::card::{self, Part};
use crate::mail::Brief;

/// Teams allows about 28 kB, and counts what it wraps around the card too.
const MOST_BYTES: usize = 20_000;

pub(super) fn message(title: &str, brief: &Brief, language: &str) -> Value {
    let lay_out = |parts: &[Part<'_>]| {
        json!({
            "type": "message",
            "attachments": [{
                "contentType": "application/vnd.microsoft.card.adaptive",
                "contentUrl": null,
                "content": {
                    "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
                    "type": "AdaptiveCard",
                    "version": "1.2",
                    "lang": language,
                    "msteams": { "width": "Full" },
                    "body": parts.iter().map(element).collect::<Value>(),
                },
            }],
        })
    };
    card::fitted(title, brief, lay_out, |card| card.to_string().len() <= MOST_BYTES)
}

fn element(part: &Part<'_>) -> Value {
    match part {
        Part::Title(text) => plain(text, json!({ "weight": "Bolder", "size": "Medium" })),
        Part::Heading(text) => {
            let mut heading = plain(text, json!({ "weight": "Bolder" }));
            heading["separator"] = true.into();
            heading
        }
        Part::Paragraph(text) => plain(text, json!({})),
        Part::SmallPrint(text) => plain(text, json!({ "size": "Small", "isSubtle": true })),
        Part::Link { label, url } => json!({
            "type": "ActionSet",
            "actions": [{ "type": "Action.OpenUrl", "title": label, "url": url }],
        }),
    }
}

/// A TextBlock is read as Markdown, and a TextRun is not. Both fill in `{{DATE(…)}}`, which a space
/// of no width prevents.
fn plain(text: &str, mut style: Value) -> Value {
    style["type"] = "TextRun".into();
    style["text"] = text.replace("{{", "{\u{200b}{\u{200b}").into();
    json!({ "type": "RichTextBlock", "inlines": [style] })
}
