//! Readers in German and French, a language of the operator's own, and what stays English.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use fluent_syntax::ast::{Entry, Expression, Pattern, PatternElement};
use regex::Regex;
use scraper::{Html, Node};

use crate::months;
use crate::support::climate::{WarmTown, day, deaths_until};
use crate::support::register::{Register, TO_W35, area_rows, reads};
use crate::support::{Mail, Sandbox};

const READERS: &str = "[[recipient]]\naddress = 'de@example.org'\n\
                       [[recipient]]\naddress = 'fr@example.org'\nlanguage = 'fr'\n";

/// Finds English in what is written for the readers of another language.
struct Proofreader {
    /// The words of the English catalogue that the language's own catalogue never uses.
    english: BTreeSet<String>,
    found: BTreeSet<String>,
}

impl Proofreader {
    /// These would give English away even if it had been copied into a translation.
    const TELLTALE: &str = "the and with than from were is are not week weeks deaths expected";
    /// Names from the configuration, which are the same in every language.
    const NAMES: &str = "mean quiet pre-pandemic town register office";

    fn of(language: &str) -> Self {
        let vocabulary =
            |language| vocabulary(&Sandbox::new().run(&["catalogue", language]).stdout);
        let mut english = &vocabulary("en") - &vocabulary(language);
        english.extend(words(Self::TELLTALE));
        Self { english: &english - &words(Self::NAMES).collect(), found: BTreeSet::new() }
    }

    fn read(&mut self, place: &str, text: &str) {
        static OURS: std::sync::LazyLock<[Regex; 2]> = std::sync::LazyLock::new(|| {
            // Addresses, and the versions of Graunt and of licences.
            let exempt =
                r"https?://\S+|feed\.xml|Graunt \S+|(BY|EUPL|Version|Ouverte) \d\.\d|doi \S+";
            // A decimal point, a percent sign with no space, or a message that was not worded.
            [exempt, r"\d\.\d\d?\b|\d%|[{}]"].map(|it| Regex::new(it).unwrap())
        });
        for line in OURS[0].replace_all(text, "").lines() {
            let english = words(line).find(|word| self.english.contains(word));
            let english = english.or_else(|| Some(OURS[1].find(line)?.as_str().to_owned()));
            self.found.extend(english.map(|it| format!("{place}: {it:?} in {:?}", line.trim())));
        }
    }

    /// The text, the labels of charts, and whatever a pointer or a screen reader brings up.
    fn read_markup(&mut self, place: &str, markup: &str) {
        let page = Html::parse_document(markup);
        for node in page.tree.nodes() {
            let is_no_prose = |it: &scraper::node::Element| {
                ["style", "script", "id", "updated", "cite", "code"].contains(&it.name())
            };
            match node.value() {
                _ if node
                    .ancestors()
                    .any(|it| it.value().as_element().is_some_and(is_no_prose)) => {}
                Node::Text(text) => self.read(place, text),
                Node::Element(element) => {
                    let labels = ["title", "alt", "aria-label", "placeholder", "data-label"];
                    labels
                        .iter()
                        .filter_map(|it| element.attr(it))
                        .for_each(|it| self.read(place, it));
                }
                _ => {}
            }
        }
    }

    fn read_mail(&mut self, mail: &Mail) {
        self.read("subject", &mail.subject);
        self.read("plain text", &mail.text);
        self.read_markup("HTML", &mail.html);
    }

    fn read_site(&mut self, folder: &Path, language: &str) {
        for path in files_under(folder) {
            let ending = path.extension().unwrap_or_default();
            if ending == "html" || ending == "xml" {
                let (name, markup) = (path.file_name().unwrap(), read(&path));
                assert!(markup.contains(&format!("lang=\"{language}\"")), "{}", path.display());
                self.read_markup(&name.to_string_lossy(), &markup);
            }
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|it: char| !it.is_alphanumeric() && it != '-');
    words
        .filter(|it| it.chars().filter(char::is_ascii_lowercase).count() > 1)
        .map(str::to_lowercase)
}

/// The words that a catalogue prints.
fn vocabulary(catalogue: &str) -> BTreeSet<String> {
    fn gather(pattern: &Pattern<&str>, all: &mut BTreeSet<String>) {
        for element in &pattern.elements {
            match element {
                PatternElement::TextElement { value } => all.extend(words(value)),
                PatternElement::Placeable { expression: Expression::Select { variants, .. } } => {
                    variants.iter().for_each(|it| gather(&it.value, all));
                }
                PatternElement::Placeable { .. } => {}
            }
        }
    }
    let mut all = BTreeSet::new();
    for entry in fluent_syntax::parser::parse(catalogue).unwrap().body {
        let Entry::Message(message) = entry else { continue };
        let forms = message.attributes.iter().filter(|it| it.id.name != "article");
        message.value.iter().chain(forms.map(|it| &it.value)).for_each(|it| gather(it, &mut all));
    }
    all
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

/// The alerts, outlooks and bulletins of those whose address begins with `name`.
fn mail_to(sandbox: &Sandbox, name: &str) -> Vec<Mail> {
    let all = ["alert", "outlook", "bulletin"].into_iter().flat_map(|kind| sandbox.outbox(kind));
    all.filter(|mail| mail.to.starts_with(name)).collect()
}

/// A run in which no translation failed.
#[track_caller]
fn assert_worded(ran: crate::support::Ran) {
    assert!(!ran.stderr.contains("stands in") && !ran.stderr.contains("message"), "{}", ran.stderr);
}

/// Reads all the mail and the German site, then has `run` write the site in French and reads that.
#[track_caller]
fn assert_no_english(sandbox: &Sandbox, run: impl Fn()) {
    let (site, mut found) = (sandbox.path("graunt-data/site"), Vec::new());
    for language in ["de", "fr"] {
        let mut proofreader = Proofreader::of(language);
        mail_to(sandbox, language).iter().for_each(|mail| proofreader.read_mail(mail));
        if language == "fr" {
            let settings = read(&sandbox.path("graunt.toml"));
            sandbox.write("graunt.toml", settings.replace("language = 'de'", "language = 'fr'"));
            run();
            // An edition stays in the language in which it was written.
            std::fs::remove_dir_all(site.join("editions")).ok();
        }
        proofreader.read_site(&site, language);
        found.extend(proofreader.found);
    }
    assert!(found.is_empty(), "{:#?}", &found[..found.len().min(40)]);
}

#[track_caller]
fn assert_subjects(sandbox: &Sandbox, name: &str, parts: &[&str]) {
    let subjects = Vec::from_iter(mail_to(sandbox, name).into_iter().map(|it| it.subject));
    parts.iter().for_each(|part| reads(&subjects.join("\n"), &[part]));
}

/// A surge among neighbours with its ages and regions, a local one, one that is revised away, a
/// monthly one, an area that stops, one that ended long ago and one too young for a baseline.
fn publish_all_kinds(sandbox: &Sandbox, weeks: u32, is_revised: bool) {
    let surge = [("2017-W34", 1.7), ("2017-W35", 1.4)];
    let mistake = [("2017-W35", if is_revised { 1.0 } else { 1.6 })];
    let groups: [(_, _, _, &[_]); 15] = [
        ("BE,all,all", weeks, 2.0, &surge),
        ("BE,85+,female", weeks, 0.5, &[("2017-W34", 2.2)]),
        ("BE-VLG,all,all", weeks, 1.1, &surge),
        ("BE-WAL,all,all", weeks, 0.7, &surge),
        ("BE-BRU,all,all", weeks, 0.2, &surge),
        ("NL,all,all", weeks, 3.0, &surge),
        ("CZ,all,all", weeks, 3.1, &[]),
        ("CZ01,all,all", weeks, 0.1, &[("2017-W35", 2.5)]),
        ("CZ02,all,all", weeks, 1.0, &[]),
        ("CZ03,all,all", weeks, 1.0, &[]),
        ("CZ04,all,all", weeks, 1.0, &[]),
        ("TR,all,all", weeks, 1.0, &mistake),
        ("CH,all,all", TO_W35, 1.0, &[]),
        ("AD,all,all", TO_W35 - 120, 0.1, &[]),
        ("MT,all,all", 30, 0.1, &[]),
    ];
    let rows = groups
        .map(|(who, weeks, size, odd)| area_rows("WHO", weeks, size, odd).replace("\"WHO\"", who));
    sandbox.write("register.csv", "area,age,sex,week,deaths\n".to_owned() + &rows.concat());
}

#[test]
fn no_english_reaches_a_german_or_a_french_reader() {
    let Register(sandbox) = Register::new("");
    // A reader of one country gets its report, and no source has Greece.
    let mut own_reports = String::new();
    for (name, areas) in [("be", "'BE'"), ("cz", "'CZ'"), ("ch", "'CH'"), ("gr", "'GR', 'NL'")] {
        for language in ["de", "fr"] {
            own_reports += &format!(
                "[[recipient]]\naddress = '{language}-{name}@example.org'\n\
                 areas = [{areas}]\nlanguage = '{language}'\n"
            );
        }
    }
    let settings = "sources = ['register', 'office', 'wmd']\n[report]\nlanguage = 'de'";
    sandbox.write("graunt.toml", format!("{settings}\n{READERS}{own_reports}"));
    sandbox.own_source("office", "");
    let count = |year, month| {
        months::usual(year, month) * [1.0, 2.0][usize::from((year, month) == (2017, 8))]
    };
    let months = months::rows("JP", 2011..=2017, count);
    sandbox.write(
        "office.csv",
        format!("area,month,deaths\n{}", &months[..months.find("JP,2017-09").unwrap()]),
    );
    let world = months::rows("PER,Peru", 2011..=2016, months::usual);
    let world = Regex::new(r"-0?(\d+),").unwrap().replace_all(&world, ",$1,monthly,");
    sandbox.write("world.csv", format!("iso3c,country_name,year,time,time_unit,deaths\n{world}"));
    sandbox.run_line("import wmd world.csv --now 2017-09-01").exits(0);
    let run = |day: &str| {
        assert_worded(
            sandbox.run_line(&format!("run --only register,office --now {day}T08:00:00Z")),
        )
    };
    for (day, later) in [("2017-09-11", 0), ("2017-09-18", 1), ("2017-11-06", 8)] {
        publish_all_kinds(&sandbox, TO_W35 + later, later > 0);
        run(day);
    }

    let kinds = ["Übersterblichkeit", "Japan", "CZ01", "Korrektur", "beendet", "Wochenbericht"];
    assert_subjects(&sandbox, "de", &kinds);
    assert_subjects(&sandbox, "fr", &["surmortalité", "Japon", "Rectificatif", "Bulletin"]);
    let [german, french] = ["de", "fr"].map(|name| mail_to(&sandbox, name));
    let text = |all: &[Mail]| String::from_iter(all.iter().map(|it| it.text.as_str()));
    reads(
        &text(&german),
        &["in den Niederlanden und in Belgien", "NICHT ÜBERWACHT", "Griechenland"],
    );
    reads(&text(&french), &["aux Pays-Bas et en Belgique", "HORS SURVEILLANCE", "Grèce"]);
    assert!(french[0].subject.contains("\u{a0}: ") && french[0].text.contains("\u{a0}%"));
    assert!(!german[0].images.is_empty() && german[0].images != french[0].images);

    // The operator's side stays English.
    reads(
        &sandbox.run_line("excess --area BE --from 2017-W34 --to 2017-W35").stdout,
        &["more people died than expected in Belgium"],
    );
    let mut proofreader = Proofreader::of("de");
    let commands =
        ["status", "why --area BE --week 2017-W34", "replay --from 2017-W34 --to 2017-W35"];
    let printed = commands.map(|it| sandbox.run_line(&format!("{it} --now 2017-11-06")).stdout);
    for text in
        printed.into_iter().chain(sandbox.outbox("operations").into_iter().map(|it| it.text))
    {
        proofreader.found.clear();
        proofreader.read("", &text);
        assert!(
            !proofreader.found.is_empty() && !text.contains("Sterbef") && !text.contains("Schweiz"),
            "{text}"
        );
    }

    assert_no_english(&sandbox, || run("2017-11-06"));
}

#[test]
fn outlooks_and_causes_are_in_the_readers_language() {
    let town = WarmTown::new(&format!("[report]\nlanguage = 'de'\n{READERS}"));
    assert_worded(town.run_on("2017-07-07").exits(0));
    town.sandbox.write("town.csv", deaths_until("2017-07-16", |_| 0.0));
    assert_worded(town.run_on("2017-07-28").exits(0));
    assert_subjects(&town.sandbox, "de", &["Ausblick", "Hitze könnte", "Übersterblichkeit"]);
    reads(&mail_to(&town.sandbox, "de")[0].text, &["durch solche Hitze", "Wetterdaten"]);
    reads(&mail_to(&town.sandbox, "fr")[0].text, &["d’une telle chaleur", "Données météo"]);
    assert_no_english(&town.sandbox, || assert_worded(town.run_on("2017-07-28").exits(0)));
}

#[test]
fn an_alert_on_days_is_in_the_readers_language() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "[[fit]]\nmodels = ['adaptive']\nyears = 2\nseasons = 0\n");
    sandbox
        .write("graunt.toml", format!("sources = ['town']\n[report]\nlanguage = 'de'\n{READERS}"));
    // To Wednesday 8 July 2015, with three deadly days at the end.
    let days = day("2011-07-04").iter_days().zip(0..1466);
    let rows =
        days.map(|(day, at)| format!("{day},{}\n", if at < 1463 { 93 + at * 7 % 15 } else { 170 }));
    sandbox.write("town.csv", "date,deaths\n".to_owned() + &String::from_iter(rows));
    let run = || assert_worded(sandbox.run_on("2015-07-09").exits(0));
    run();
    reads(
        &mail_to(&sandbox, "de")[0].text,
        &["Tagen vom", "8. Juli 2015", "Mi., 8. Juli", "Regel", "Tage."],
    );
    reads(
        &mail_to(&sandbox, "fr")[0].text,
        &["jours du", "8 juillet 2015", "mer. 8 juil.", "Règle", "jours."],
    );
    assert_no_english(&sandbox, run);
}

/// A town whose newest week is deadly, with the site and the one reader in `language`.
fn deadly_town(language: &str) -> Sandbox {
    let fit = "[[fit]]\nmodels = ['adaptive']\nyears = 2\nseasons = 0\n";
    let sandbox = Sandbox::town(fit, &format!("[report]\nlanguage = '{language}'"));
    sandbox.publish(401);
    sandbox
}

const DAY: &str = "2017-09-20";

#[test]
fn the_proofreader_finds_english_in_a_template_a_chart_and_a_catalogue() {
    let sandbox = deadly_town("de");
    sandbox.write("templates/credits.txt", "Recent counts may be revised.");
    sandbox.write("templates/de.ftl", "chart-week-of-death = Week of death\nsign-point = .\n");
    sandbox.run_on(DAY).exits(0);
    let mut proofreader = Proofreader::of("de");
    proofreader.read_mail(&sandbox.outbox("alert")[0]);
    proofreader.read_site(&sandbox.path("graunt-data/site"), "de");
    let found = Vec::from_iter(proofreader.found).join("\n");
    ["Recent counts", "Week of death", "4.43"].iter().for_each(|it| reads(&found, &[it]));
}

#[test]
fn a_further_language_is_one_file_and_english_stands_in_for_the_rest() {
    let sandbox = deadly_town("nl");
    for command in ["check", "run"] {
        sandbox.run(&[command]).exits(2).says(&[
            "no language \"nl\"",
            "nl.ftl",
            "graunt catalogue",
        ]);
    }
    let dutch = "sign-thousands = .\nheadline-high = { $who }: sterfte { $verdict }\n\
                 page-overview = Overzicht\n";
    sandbox.write("templates/nl.ftl", dutch);
    let checked = sandbox.run(&["check"]).exits(0).stdout;
    reads(&checked, &["nl.ftl lacks", "English stands in", "headline-worse", "countries", "BE"]);
    assert!(!checked.contains("headline-high,"));
    assert_worded(sandbox.run_on(DAY).exits(0));
    let alert = sandbox.outbox("alert").remove(0);
    reads(&alert.subject, &["town: sterfte", "above expected"]);
    reads(&alert.html, &["lang=\"nl\"", "2.000 people died"]);
    let sent = files_under(&sandbox.path("graunt-data/outbox"));
    assert!(sent.iter().any(|it| read(it).contains("Content-Language: nl\r\n")));

    sandbox.write("templates/nl.ftl", dutch.replace("Overzicht", "Begin"));
    sandbox.run_on(DAY).exits(0);
    reads(&read(&sandbox.path("graunt-data/site/methods.html")), &[">Begin<"]);
}

#[test]
fn each_catalogue_that_is_handed_out_passes_as_a_complete_language() {
    let sandbox = deadly_town("nl");
    for language in ["en", "de", "fr"] {
        sandbox.write("templates/nl.ftl", sandbox.run(&["catalogue", language]).exits(0).stdout);
        let checked = sandbox.run(&["check"]).exits(0).stdout;
        assert!(checked.contains("nl.ftl is complete\nThe configuration is valid"), "{checked}");
    }
    sandbox.run(&["catalogue", "nl"]).exits(2).says(&["not built in"]);
}

#[test]
fn a_broken_catalogue_is_named_and_stops_no_alert() {
    let sandbox = deadly_town("de-AT");
    let broken = "alert-kind = Sterblichkeitsalarm\n\
                  headline-high = { $wer }: { $verdict }\n\
                  subject = { NUMBER($headline) }, { $when }\n\
                  hedge = { $state ->\n [incomplet] mindestens\n *[other] etwa\n }\n\
                  figure-excess = { figure-excess }\n\
                  basis = Ohne Angaben.\n\
                  alert-knid = Alarm\n\
                  in-full = { NUMBER($deaths\n";
    sandbox.write("templates/de.ftl", broken);
    sandbox.write("templates/de-AT.ftl", b"alert-kind = W\xe4rme");
    let faults = [
        "de.ftl: headline-high: it is not given $wer",
        "de.ftl: line 11",
        "hedge: $state is never [incomplet]",
        "figure-excess: it refers to itself",
        "de-AT.ftl: it is not text in UTF-8",
    ];
    let checked = sandbox.run(&["check"]).exits(2).says(&faults);
    reads(&checked.stdout, &["alert-knid is no message", "basis leaves out $rule"]);
    sandbox.run_on(DAY).exits(0).says(&faults).says(&["NUMBER cannot take"]);
    let alert = sandbox.outbox("alert").remove(0);
    reads(&alert.subject, &["town: ", "% Übersterblichkeit, Woche bis 10. September"]);
    assert!(!alert.subject.contains("etwa"));
    reads(&alert.html, &["lang=\"de-AT\"", "Sterblichkeitsalarm", "starben 2.000 Menschen"]);
}
