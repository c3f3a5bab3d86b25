//! Holds the catalogue, the code and the templates to one another.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use regex::Regex;

use super::files::TRANSLATIONS;
use super::review::{Outline, Review, is_a_name};
use super::{ENGLISH, Words, phrase, say};
use crate::domain::Area;

fn captures(pattern: &str, text: &str) -> BTreeSet<String> {
    Regex::new(pattern).unwrap().captures_iter(text).map(|it| it[1].to_owned()).collect()
}

/// The text of each message, with its attributes.
fn messages() -> BTreeMap<&'static str, String> {
    let mut messages: Vec<(&str, String)> = Vec::new();
    for line in ENGLISH.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        match line.split_once(" =").filter(|_| !line.starts_with(' ')) {
            Some((id, text)) => messages.push((id, text.to_owned())),
            None => messages.last_mut().unwrap().1 += &format!("\n{line}"),
        }
    }
    messages.into_iter().collect()
}

/// The code that words things, and the templates.
fn sources(directory: &Path) -> String {
    let read = |entry: std::io::Result<std::fs::DirEntry>| match entry.unwrap().path() {
        path if path.is_dir() => sources(&path),
        path if path.extension().is_some_and(|it| it == "ftl")
            || path.ends_with("catalogue/tests.rs") =>
        {
            String::new()
        }
        path => {
            let text = std::fs::read_to_string(path).unwrap();
            let text = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
        }
    };
    std::fs::read_dir(directory).unwrap().map(read).collect()
}

fn report_sources() -> String {
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/report"))
}

/// Each use of a message: its id, and the names of the arguments that it is given.
fn calls(code: &str) -> Vec<(&str, BTreeSet<String>)> {
    let start = r#"\b(?:(?:say|phrase)!\(\s*[\w.&]+,\s*|say\(|sign\()"([^"]+)""#;
    let argument = Regex::new(r",\s*(\w+)").unwrap();
    let mut calls = Vec::new();
    for call in Regex::new(start).unwrap().captures_iter(code) {
        let (mut depth, mut outermost) = (0, String::new());
        for letter in code[call.get(0).unwrap().end()..].chars() {
            match letter {
                '(' | '[' | '{' => depth += 1,
                ')' if depth == 0 => break,
                ')' | ']' | '}' => depth -= 1,
                _ if depth == 0 => outermost.push(letter),
                _ => {}
            }
        }
        let names = argument.captures_iter(&outermost).map(|it| it[1].to_owned());
        calls.push((call.get(1).unwrap().as_str(), names.collect()));
    }
    calls
}

#[test]
fn every_message_that_is_asked_for_exists_and_gets_its_arguments_and_none_is_unused() {
    let (messages, code) = (messages(), report_sources());
    let [reference, variable] =
        [r"(?:\{ |[A-Z]\()([a-z][\w-]*)[ .)]", r"\$(\w+)"].map(|it| Regex::new(it).unwrap());
    let (mut unused, mut faults) = (BTreeSet::from_iter(messages.keys().copied()), Vec::new());
    for (id, given) in calls(&code) {
        // A message that another refers to shares its arguments.
        let (mut waiting, mut seen) = (vec![id], BTreeSet::new());
        while let Some(part) = waiting.pop() {
            let Some(text) = messages.get(part) else {
                faults.push(format!("there is no message {part}"));
                continue;
            };
            unused.remove(part);
            let missing = variable.captures_iter(text).filter(|it| !given.contains(&it[1]));
            faults.extend(missing.map(|it| format!("{id} is not given {}", &it[0])));
            let parts = reference.captures_iter(text).map(|it| it.get(1).unwrap().as_str());
            waiting.extend(parts.filter(|part| seen.insert(*part)));
        }
    }
    let kept = ENGLISH.split_once("## Kept for users' copies of the templates").unwrap().1;
    unused.retain(|id| !is_a_name(id) && !kept.contains(&format!("\n{id} =")));
    faults.extend(unused.iter().map(|id| format!("nothing uses {id}")));
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn every_form_that_is_asked_for_exists_and_none_is_unused() {
    let text: String = messages().into_values().collect();
    let mut asked = captures(r#"FORM\(\$\w+, "([\w-]+)"\)"#, &text);
    asked.extend(captures(r#"\.form\("([\w-]+)"\)"#, &report_sources()));
    asked.extend(captures(r"\{ [\w-]+\.([\w-]+) \}", &text));
    asked.insert("article".into());
    assert_eq!(asked, captures(r"\n +\.([\w-]+) =", &text));
}

#[test]
fn each_built_in_catalogue_is_complete_and_says_all_that_the_english_says() {
    let mut wrong = Review::of(ENGLISH, &Outline::default()).faults;
    for (language, text) in TRANSLATIONS {
        let (review, outline) = (Review::of(text, &Outline::default()), Outline::of([text]));
        let places = Area::known().map(|it| format!("place-{it}"));
        let sources = crate::sources::built_in_pipelines().map(|it| format!("source-{}", it.0));
        let names = places.chain(sources).filter(|id| !outline.has(id));
        let lacks = outline.lacks().into_iter().chain(names).map(|id| format!("lacks {id}"));
        let all = review.faults.into_iter().chain(review.doubts).chain(lacks);
        wrong.extend(all.map(|it| format!("{language}: {it}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// A template has only text to give, and text has no forms.
#[test]
fn no_translation_asks_a_form_of_what_a_template_gives() {
    let templates = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/report/templates"));
    for (language, text) in TRANSLATIONS {
        let outline = Outline::of([text]);
        for (id, _) in calls(&templates) {
            assert_eq!(outline.uses(id, Some("")).forms, BTreeSet::new(), "{language}: {id}");
        }
    }
}

/// A small catalogue whose signs and plurals are not those of English.
fn foreign(messages: &str) -> Words {
    let signs = "sign-thousands = .\nsign-point = ,\nsign-minus = -\n\
                 list-comma = {\", \"}\nlist-and = { $others } et { $last }\n";
    Words::new(&"fr".parse().unwrap(), &[&format!("{signs}{messages}")]).unwrap()
}

#[test]
fn a_catalogue_chooses_its_own_signs_plurals_and_forms() {
    let words = foreign(
        "toll = { NUMBER($deaths, 1) } { $deaths ->\n [one] mort\n *[other] morts\n } \
         { FORM($areas, \"in\") }\nplace = { $name }\n .in = en { $name }",
    );
    let areas = words.list(["A", "B", "<C>"].map(|name| phrase!(words, "place", name)).into());
    let toll = |deaths: f64| say!(words, "toll", deaths, areas = &areas);
    assert_eq!(toll(1234.56), "1.234,6 morts en A, en B et en <C>");
    assert_eq!(toll(0.0), "0,0 mort en A, en B et en <C>");
    assert!(words.take_faults().is_empty());
}

#[test]
fn whatever_cannot_be_worded_is_a_fault() {
    let words = foreign("plain = { $it }\nnumber = { NUMBER($it) }\nform = { FORM($it, \"x\") }");
    let is_fault = |_: String, cause: &str| {
        let faults = words.take_faults();
        assert!(faults.iter().any(|fault| fault.contains(cause)), "{cause}: {faults:?}");
    };
    is_fault(say!(words, "absent"), "no message absent");
    is_fault(say!(words, "plain"), "$it");
    is_fault(say!(words, "plain", it = None::<f64>), "absent value");
    is_fault(say!(words, "number", it = "many"), "NUMBER cannot take");
    is_fault(say!(words, "form", it = phrase!(words, "plain", it = 1)), "no message plain.x");
}

fn built_in(language: &str) -> Words {
    Words::load(&language.parse().unwrap(), Path::new("/nonexistent")).unwrap()
}

#[test]
fn places_take_their_own_articles_and_prepositions() {
    let within = |language, codes: &[&'static str]| {
        let areas = Vec::from_iter(codes.iter().copied().map(Area::from_static));
        let words = built_in(language);
        words.list(areas.iter().map(|it| words.of(it)).collect()).form("in")
    };
    assert_eq!(
        within("de", &["GB", "CH", "NL", "XK", "FO", "DE-BY"]),
        "im Vereinigten Königreich, in der Schweiz, in den Niederlanden, im Kosovo, \
         auf den Färöern und in Bayern"
    );
    assert_eq!(
        within("fr", &["PT", "BE", "NL", "IR", "MT", "GB-WLS", "town"]),
        "au Portugal, en Belgique, aux Pays-Bas, en Iran, à Malte, au pays de Galles \
         et dans la zone town"
    );
    for (language, _) in TRANSLATIONS {
        let words = built_in(language);
        for area in Area::known() {
            let place = words.of(&area);
            let said = [place.text(), place.form("in"), place.form("name")];
            assert!(!said[1].starts_with("dans la zone"), "{area} has no article");
            assert!(words.take_faults().is_empty() && words.take_warnings().is_empty(), "{said:?}");
        }
    }
}

#[test]
fn dates_numbers_and_plurals_are_the_languages_own() {
    let (german, french) = (built_in("de"), built_in("fr"));
    let [first, second] = ["2020-03-01", "2020-08-02"].map(|it| it.parse().unwrap());
    assert_eq!([german.date(first), french.date(first)], ["1. März 2020", "1er mars 2020"]);
    assert_eq!([german.date(second), french.date(second)], ["2. August 2020", "2 août 2020"]);
    assert_eq!(german.decimal(12_345.6, 1), "12.345,6");
    assert_eq!(french.decimal(12_345.6, 1), "12\u{202f}345,6");
    assert_eq!(french.signed_percent(43.0), "+43\u{a0}%");
    assert_eq!(say!(french, "model-name", model = "a"), "modèle «\u{a0}a\u{a0}»");
    assert_eq!([1, 2].map(|days| german.ago(days)), ["vor 1 Tag", "vor 2 Tagen"]);
    // Zero is singular in French.
    assert_eq!(say!(french, "bulletin-archived-areas", count = 0), "0 zone");
    assert_eq!(say!(german, "bulletin-archived-areas", count = 0), "0 Gebiete");
}

#[test]
fn a_message_that_a_stray_line_cuts_short_is_not_used() {
    let review =
        Review::of("not-known = nicht\n[bekannt]\nno-baseline = keine\n", &Outline::default());
    assert_eq!(review.usable, "no-baseline = keine\n");
    assert!(matches!(&review.faults[..], [it] if it.starts_with("line 2")), "{review:?}");
    let nested = Review::of(&format!("a = {}", "{ ".repeat(100_000)), &Outline::default());
    assert_eq!(nested.faults, ["line 1: too many brackets are open"]);
}

#[test]
fn what_an_editor_leaves_unseen_changes_nothing() {
    let usable = |text| Review::of(text, &Outline::default()).usable;
    let plain = usable("# Dutch\nnot-known =\n niet\n bekend\n");
    assert!(plain.contains("bekend"));
    assert_eq!(usable("\u{feff}# Dutch\rnot-known = \r\n\tniet  \r\n\tbekend\0"), plain);
}
