//! A message in short, for a recipient that shows a card or reads figures.

use serde::{Deserialize, Serialize};

/// Plain text and numbers, in no format's markup. It waits in the queue as JSON, so whatever is
/// added to it needs a default.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Brief {
    /// Paragraphs before the sections. Like `closing`, they are kept when room is short.
    pub opening: Vec<String>,
    /// The most important first.
    pub sections: Vec<Section>,
    /// Heads the names of the sections for which there is no more room.
    pub also: String,
    pub closing: Vec<String>,
    /// How to read the figures, and whose they are.
    pub small_print: Option<String>,
    /// The page that says most of the message as a whole.
    pub link: Option<Link>,
    /// The figures are made up.
    pub synthetic: bool,
    pub credits: Vec<serde_json::Value>,
    /// The figures, as docs/reference/webhook.schema.json describes them.
    pub data: serde_json::Value,
}

/// One piece of news, at three lengths: by its name, by its heading, or in full.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Section {
    pub name: String,
    pub heading: String,
    pub paragraphs: Vec<String>,
    pub link: Option<Link>,
}

/// A page of the site.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    pub label: String,
    pub url: String,
}

impl Brief {
    /// A message with one piece of news links to that area's page, in place of the overview.
    pub fn set_sections(&mut self, sections: Vec<Section>) {
        if let [Section { link: Some(page), .. }] = &sections[..] {
            self.link = Some(page.clone());
        }
        self.sections = sections;
    }

    /// Of an operator's message. Blank lines part its topics, and each has its heading first.
    pub(super) fn of_plain_text(text: &str) -> Self {
        let section = |topic: &str| {
            let mut lines = topic.lines().map(str::to_owned);
            let heading = lines.next()?;
            Some(Section {
                name: heading.clone(),
                heading,
                paragraphs: lines.collect(),
                link: None,
            })
        };
        Self {
            sections: text.split("\n\n").filter_map(section).collect(),
            also: "Also".into(),
            data: serde_json::json!({ "text": text }),
            ..Self::default()
        }
    }
}
