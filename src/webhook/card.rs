//! How much of a message a card shows. Teams and Slack both refuse one that is too large.

use serde_json::Value;

use crate::mail::{Brief, Link, Section, one_line};

/// More would fill a channel's screen several times over.
const MOST_IN_FULL: usize = 5;
/// For each section that is told in full, and once more, this many others get their heading.
const HEADINGS_EACH: usize = 4;
const LONGEST_TEXT: usize = 2_800;
const LONGEST_LABEL: usize = 80;

/// One piece of a card, from the top. Its text is one line, and not empty.
#[derive(Debug)]
pub(super) enum Part<'a> {
    Title(String),
    /// It begins a section that is told in full.
    Heading(String),
    Paragraph(String),
    Link {
        label: String,
        url: &'a str,
    },
    SmallPrint(String),
}

/// The fullest card that `fits`. Sections are cut to their heading and then to their name, from
/// the last, and only after that is any text cut short.
pub(super) fn fitted(
    title: &str,
    brief: &Brief,
    lay_out: impl Fn(&[Part<'_>]) -> Value,
    fits: impl Fn(&Value) -> bool,
) -> Value {
    let (mut in_full, mut longest) = (MOST_IN_FULL, LONGEST_TEXT);
    loop {
        let card = lay_out(&parts(title, brief, in_full, longest));
        match in_full {
            _ if fits(&card) || longest == 1 => return card,
            0 => longest = longest * 3 / 4,
            _ => in_full -= 1,
        }
    }
}

fn parts<'a>(title: &str, brief: &'a Brief, in_full: usize, longest: usize) -> Vec<Part<'a>> {
    let line = |text: &str| Some(clipped(&one_line(text), longest)).filter(|it| !it.is_empty());
    let paragraph = |text: &String| line(text).map(Part::Paragraph);
    let button = |Link { label, url }: &'a Link| Part::Link {
        label: clipped(&one_line(label), longest.min(LONGEST_LABEL)),
        url,
    };
    let mut parts = Vec::from_iter(line(title).map(Part::Title));
    parts.extend(brief.opening.iter().filter_map(paragraph));
    let mut sections = brief.sections.iter();
    for Section { heading, paragraphs, link, .. } in sections.by_ref().take(in_full) {
        parts.extend(line(heading).map(Part::Heading));
        parts.extend(paragraphs.iter().filter_map(paragraph));
        parts.extend(link.iter().filter(|it| Some(*it) != brief.link.as_ref()).map(button));
    }
    if in_full > 0 && brief.sections.len() > in_full {
        parts.extend(line(&brief.also).map(Part::Heading));
    }
    let headed = sections.by_ref().take(HEADINGS_EACH * (in_full + 1));
    parts.extend(headed.filter_map(|it| paragraph(&it.heading)));
    let names: Vec<&str> = sections.map(|it| it.name.as_str()).collect();
    if !names.is_empty() {
        parts.extend(paragraph(&format!("+{}: {}", names.len(), names.join(", "))));
    }
    parts.extend(brief.closing.iter().filter_map(paragraph));
    parts.extend(brief.link.iter().map(button));
    parts.extend(brief.small_print.as_deref().and_then(line).map(Part::SmallPrint));
    parts
}

fn clipped(text: &str, most_characters: usize) -> String {
    match text.char_indices().nth(most_characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::super::{slack, teams};
    use super::*;

    fn brief(sections: usize, text: &str) -> Brief {
        let link = |page| Link { label: text.into(), url: format!("https://example.org/{page}") };
        let section = |number| Section {
            name: format!("Area{number}."),
            heading: format!("Area{number}. {text}"),
            paragraphs: vec![text.into(), String::new(), text.into()],
            link: Some(link(number)),
        };
        Brief {
            sections: (0..sections).map(section).collect(),
            also: "Also".into(),
            closing: vec![format!("Not being watched: {text}")],
            small_print: Some(text.into()),
            link: Some(link(0)),
            ..Brief::default()
        }
    }

    fn cards(title: &str, brief: &Brief) -> [Value; 2] {
        [teams::message(title, brief, "en"), slack::message(title, brief)]
    }

    #[test]
    fn news_of_every_country_fits_and_each_is_at_least_named() {
        let sentence = "Deaths were 40% above expected in the week to 28 June. ".repeat(4);
        for count in [0, 1, 6, 30, 200] {
            for card in cards("Title", &brief(count, &sentence)).map(|it| it.to_string()) {
                assert!(card.len() < 28_000 && card.contains("Not being watched"));
                assert!((0..count).all(|it| card.contains(&format!("Area{it}."))), "{card}");
                assert!(!card.contains(r#""text":"""#), "{card}");
            }
        }
    }

    #[test]
    fn no_text_is_too_long_for_either_whatever_it_grows_to_when_escaped() {
        for letter in ["a", "&", "\"", "😀", "{"] {
            for (count, length) in [(1, 700), (1, 50_000), (500, 3_000)] {
                let text = letter.repeat(length);
                let [teams, slack] = cards(&text, &brief(count, &text));
                assert!(teams.to_string().len() < 28_000, "{letter} {count}");
                let blocks = slack["blocks"].as_array().unwrap();
                let texts = blocks.iter().map(|it| it.get("text").unwrap_or(&it["elements"][0]));
                let lengths = texts.filter_map(|it| Some(it["text"].as_str()?.chars().count()));
                assert!(blocks.len() <= 50 && lengths.max().unwrap() <= 3_000, "{letter} {count}");
            }
        }
    }
}
