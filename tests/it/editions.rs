//! Editions: that they never change, are never lost, and explain what has changed since the last.

use std::collections::BTreeMap;
use std::path::Path;

use scraper::{Html, Selector};
use sha2::{Digest, Sha256};

use crate::support::browser::Browser;
use crate::support::register::{Register, TO_W35, area_rows, reads, visible};

/// The Mondays of 2017-W37 to W40. On each, the newest week ended eight days before.
const MONDAYS: [&str; 4] = ["2017-09-11", "2017-09-18", "2017-09-25", "2017-10-02"];
const READER: &str = "[report]\nsite_url = 'https://example.org/'\n\
                      [[recipient]]\naddress = 'be@example.org'\nareas = ['BE']";

/// Every file of every edition, by its path.
fn editions(data: &Path) -> BTreeMap<String, Vec<u8>> {
    let within =
        |path: &Path| std::fs::read_dir(path).into_iter().flatten().map(|it| it.unwrap().path());
    let root = data.join("site/editions");
    let named = |file: std::path::PathBuf| {
        (file.strip_prefix(&root).unwrap().display().to_string(), std::fs::read(&file).unwrap())
    };
    within(&root).flat_map(|week| within(&week)).map(named).collect()
}

fn published(register: &Register) -> BTreeMap<String, Vec<u8>> {
    editions(&register.0.path("graunt-data"))
}

/// The table of changes: for each row's name, its figure in each column.
fn changes(page: &str) -> BTreeMap<String, Vec<i64>> {
    let (page, select) = (Html::parse_document(page), |it| Selector::parse(it).unwrap());
    let row = |row: scraper::ElementRef| {
        let mut cells =
            row.select(&select("span")).map(|it| it.text().collect::<String>()).collect::<Vec<_>>();
        let number = |text: &String| text.replace('−', "-").replace(',', "").parse().unwrap_or(0);
        (cells.remove(0), cells.iter().map(number).collect())
    };
    page.select(&select("#changes tbody tr")).map(row).collect()
}

#[track_caller]
fn assert_parts_add_up(table: &BTreeMap<String, Vec<i64>>) {
    for (column, now) in table["In this one"].iter().enumerate() {
        let others = table.iter().filter(|(name, _)| *name != "In this one");
        assert_eq!(others.map(|(_, cells)| cells[column]).sum::<i64>(), *now, "{table:?}");
    }
}

fn excess(register: &Register, from: &str, to: &str, now: &str) -> i64 {
    let line = format!("excess --area BE --from {from} --to {to} --format csv --now {now}");
    let ran = register.0.run_line(&line).exits(0);
    (ran.numbers("observed")[0].round() - ran.numbers("expected")[0].round()) as i64
}

fn deaths(register: &Register, week: &str) -> i64 {
    register.figure("observed", "BE", week).replace(',', "").parse().unwrap()
}

/// A surge whose newest week lacks reports, which then come; a revision; and one of the year before,
/// which moves the baseline.
fn publish_week(register: &Register, number: usize) {
    let odd: [&[(&str, f64)]; 4] = [
        &[("2017-W34", 1.5), ("2017-W35", 1.4)],
        &[("2017-W34", 1.5), ("2017-W35", 1.6), ("2017-W36", 1.3)],
        &[("2017-W34", 1.5), ("2017-W35", 1.6), ("2017-W36", 1.3), ("2017-W10", 0.9)],
        &[
            ("2017-W34", 1.5),
            ("2017-W35", 1.6),
            ("2017-W36", 1.3),
            ("2017-W10", 0.9),
            ("2016-W20", 1.1),
            ("2016-W21", 1.1),
        ],
    ];
    register.publish(&[
        area_rows("BE", TO_W35 + number as u32, 1.0, odd[number]),
        area_rows("NL", TO_W35, 1.0, &[]),
    ]);
}

fn four_weeks(settings: &str) -> Register {
    let register = Register::new("provisional_weeks = 1");
    register.0.write("graunt.toml", settings);
    for (number, monday) in MONDAYS.iter().enumerate() {
        publish_week(&register, number);
        register.run_on(monday).exits(0);
    }
    register
}

#[test]
fn four_weeks_running_keep_their_bytes_and_explain_each_change_in_parts_that_add_up() {
    let register = Register::new("provisional_weeks = 1");
    register.0.write("graunt.toml", READER);
    let (mut earlier, mut tables, mut counts) = (BTreeMap::new(), Vec::new(), Vec::new());
    for (number, monday) in MONDAYS.iter().enumerate() {
        publish_week(&register, number);
        register.run_on(monday).exits(0);

        let mut all = published(&register);
        assert_eq!(all.len(), 3 * (number + 1), "only Belgium is followed");
        let page = register.page(&format!("editions/2017-W{}/BE.html", 37 + number));
        let table = changes(&page);
        if number > 0 {
            assert_parts_add_up(&table);
            let record: serde_json::Value = serde_json::from_str(
                &register.page(&format!("editions/2017-W{}/BE.json", 37 + number)),
            )
            .unwrap();
            let last = record["statement"]["tolls"][1]["dates"]["last"].as_str().unwrap();
            assert_eq!(table["In this one"][1], excess(&register, "2017-01-01", last, monday));
        }
        std::mem::swap(&mut all, &mut earlier);
        assert!(all.iter().all(|(name, bytes)| earlier[name] == *bytes), "an edition has changed");
        tables.push(table);
        counts.push(["2017-W35", "2017-W10"].map(|week| deaths(&register, week)));
    }

    // The columns are the episode and the year.
    let (late, revised) = (counts[1][0] - counts[0][0], counts[2][1] - counts[1][1]);
    assert_eq!(
        (&tables[1]["Late reports"], &tables[1]["Revised counts"]),
        (&vec![late; 2], &vec![0; 2])
    );
    assert!(tables[1]["New weeks"][0] > 200);
    assert_eq!(tables[2]["Revised counts"], [0, revised]);
    assert_eq!(tables[3]["Revised counts"], [0, 0]);
    assert!(tables[3]["A refitted baseline"][1] < 0, "{:?}", tables[3]);
    for pair in tables[1..].windows(2) {
        assert_eq!(pair[0]["In this one"], pair[1]["In that edition"]);
    }
    let [second, third] =
        [38, 39].map(|it| visible(&register.page(&format!("editions/2017-W{it}/BE.html"))));
    reads(
        &second,
        &[
            "since the edition of 11 September 2017",
            "One week is new",
            "The week ending 3 September 2017 was given as",
            &format!("+{late} from late reports"),
        ],
    );
    assert!(!second.contains("Correction"), "late reports correct nothing");
    let correction = format!(
        "Correction: The week ending 12 March 2017 was given as {}",
        register_count(counts[1][1])
    );
    reads(&third, &[&correction, &format!("−{} from revised counts", -revised)]);
    let index = visible(&register.page("editions/index.html"));
    reads(
        &index,
        &[
            "2017-W39 25 Sep",
            "2017-W38 · since corrected",
            "2017-W37 · since corrected",
            "Corrections in the edition of 2017-W39",
            &correction,
        ],
    );
    let bulletin = register.0.outbox("bulletin").remove(2);
    reads(&bulletin.text, &[&correction, "https://example.org/editions/2017-W39/BE.html"]);
}

fn register_count(deaths: i64) -> String {
    if deaths < 1000 {
        deaths.to_string()
    } else {
        format!("{},{:03}", deaths / 1000, deaths % 1000)
    }
}

#[test]
fn an_edition_waits_for_the_bulletins_day_and_for_news_and_a_correction_does_not() {
    let register = Register::new("");
    let pages = |now| {
        register.run_on(now).exits(0);
        Vec::from_iter(published(&register).into_keys().filter(|it| it.ends_with("html")))
    };
    let publish = |weeks, odd| {
        register.publish(&[area_rows("BE", weeks, 1.0, odd), area_rows("NL", TO_W35, 1.0, &[])])
    };
    publish(TO_W35, &[]);
    assert_eq!(pages("2017-09-06"), [""; 0]);
    assert_eq!(pages(MONDAYS[0]), ["2017-W37/BE.html", "2017-W37/NL.html"]);

    publish(TO_W35, &[("2017-W20", 1.2)]);
    assert_eq!(pages("2017-09-13").len(), 2);
    reads(
        &visible(&register.page("editions/index.html")),
        &["since corrected", "Corrections since the last edition", "21 May 2017"],
    );

    // A neighbour's news is none of the Netherlands'.
    assert_eq!(pages(MONDAYS[1])[2..], ["2017-W38/BE.html"]);
    assert_eq!(pages(MONDAYS[2]).len(), 3);
    publish(TO_W35 + 2, &[("2017-W20", 1.2)]);
    assert_eq!(pages("2017-09-26").len(), 3);
    register.0.write("graunt.toml", "[bulletin]\neditions = false");
    assert_eq!(pages(MONDAYS[3]).len(), 3);
}

#[test]
fn editions_survive_a_rebuild_the_loss_of_the_site_and_either_kind_of_backup() {
    let register = four_weeks(READER);
    let (sandbox, before) = (&register.0, published(&register));
    let index = register.page("editions/index.html");
    let record: serde_json::Value = serde_json::from_slice(&before["2017-W40/BE.json"]).unwrap();
    let hash = |bytes: &[u8]| {
        Sha256::digest(bytes).iter().map(|it| format!("{it:02x}")).collect::<String>()
    };
    assert_eq!(record["sha256"]["html"], hash(&before["2017-W40/BE.html"]));
    assert_eq!(record["graunt_version"], env!("CARGO_PKG_VERSION"));
    let newest_file = hash(&std::fs::read(sandbox.path("register.csv")).unwrap());
    assert!(record["releases"].as_array().unwrap().iter().any(|it| it["sha256"] == newest_file));

    sandbox.run_line("backup whole").exits(0);
    assert_eq!(editions(&sandbox.path("whole")), before);
    sandbox.run_line("backup alone/graunt.db").exits(0);
    // Its releases are missing, which the run says.
    sandbox.run_line("rebuild --data-dir alone --now 2017-10-03");
    assert_eq!(editions(&sandbox.path("alone")), before);

    for file in ["graunt.db", "graunt.db-wal", "graunt.db-shm"] {
        let _ = std::fs::remove_file(sandbox.path("graunt-data").join(file));
    }
    sandbox.run_line("rebuild --now 2017-10-02T15:00:00Z").exits(0);
    assert_eq!(published(&register), before);
    assert_eq!(register.page("editions/index.html"), index);

    std::fs::remove_dir_all(sandbox.path("graunt-data/site")).unwrap();
    register.run_on("2017-10-03").exits(0);
    assert_eq!(published(&register), before);
}

#[test]
fn a_damaged_record_is_named_and_its_page_is_left_alone() {
    let register = Register::new("");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[]), area_rows("NL", TO_W35, 1.0, &[])]);
    for file in ["html", "csv", "json"] {
        register.0.write(&format!("graunt-data/site/editions/2017-W37/BE.{file}"), "as it was");
    }
    register.run_on(MONDAYS[0]).exits(1).says(&["cannot read the edition", "2017-W37/BE.json"]);
    assert_eq!(register.page("editions/2017-W37/BE.html"), "as it was");
    reads(&register.page("editions/2017-W37/NL.html"), &["Netherlands"]);
}

#[test]
fn an_edition_that_was_altered_in_the_site_is_restored_and_never_taken_for_the_original() {
    let register = Register::new("");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[])]).run_on(MONDAYS[0]).exits(0);
    let before = published(&register);
    let alter = || register.0.write("graunt-data/site/editions/2017-W37/BE.csv", "cut short");
    alter();
    register.run_on("2017-09-12").exits(0);
    assert_eq!(published(&register), before);

    register.0.execute("DELETE FROM edition");
    alter();
    register.run_on(MONDAYS[1]).exits(1).says(&["2017-W37/BE.json", "has been changed"]);
}

#[test]
fn another_source_is_named_and_corrects_nothing_and_the_episode_has_one_toll_throughout() {
    let register = Register::new("title = 'The register'\npriority = 90");
    let sandbox = &register.0;
    let clinic = |priority| {
        let fit = "[[fit]]\nmodels = ['adaptive']\nyears = 2";
        sandbox.own_source("clinic", &format!("title = 'The clinic'\npriority = {priority}\n{fit}"))
    };
    sandbox.write("graunt.toml", "sources = ['register', 'clinic']");
    let surge = [("2017-W35", 1.5), ("2017-W36", 1.8)];
    let edition = |weeks: u32, now: &str, week: u32| {
        let rows = area_rows("BE", weeks, 1.1, &surge);
        sandbox.write("clinic.csv", format!("area,week,deaths\n{rows}"));
        sandbox.run_line(&format!("run --now {now}"));
        register.page(&format!("editions/2017-W{week}/BE.html"))
    };
    register.publish(&[area_rows("BE", TO_W35, 1.0, &surge)]);
    clinic(80);
    edition(TO_W35, MONDAYS[0], 37);

    // The clinic is a week ahead, and has the peak.
    let ahead = edition(TO_W35 + 1, MONDAYS[1], 38);
    let toll = register_count(changes(&ahead)["In this one"][0]);
    reads(
        &visible(&ahead),
        &[
            "In the week ending 10 September 2017",
            &format!("{toll} more than"),
            &format!("2017 ▲ +{toll}"),
            "rest on another source than the chart and its table: The clinic",
        ],
    );

    clinic(95);
    let switched = edition(TO_W35 + 7, "2017-10-30", 44);
    assert_parts_add_up(&changes(&switched));
    let told =
        ["now comes from The clinic, and no longer from The register", "is over", "Another source"];
    reads(&visible(&switched), &told);
    assert!(!switched.contains("Correction"));
    assert!(!register.page("editions/index.html").contains("Corrections"));
}

#[test]
fn an_edition_says_that_the_last_ones_episode_was_withdrawn() {
    let register = Register::new("");
    for (monday, factor) in [(MONDAYS[0], 1.5), (MONDAYS[1], 1.0)] {
        let rows = area_rows("BE", TO_W35, 1.0, &[("2017-W35", factor)]);
        register.publish(&[rows]).run_on(monday).exits(0);
    }
    let page = visible(&register.page("editions/2017-W38/BE.html"));
    reads(&page, &["no alert is open", "episode of that edition has been withdrawn", "Correction"]);
}

#[test]
fn the_new_year_begins_from_nothing_and_the_old_one_is_finished() {
    let register = Register::new("");
    for (weeks, monday) in [(TO_W35 + 16, "2018-01-01"), (TO_W35 + 18, "2018-01-15")] {
        register.publish(&[area_rows("BE", weeks, 1.0, &[])]).run_on(monday).exits(0);
    }
    let table = changes(&register.page("editions/2018-W03/BE.html"));
    assert_parts_add_up(&table);
    let years = [("2017", "2017"), ("2018", "2018-01-07")]
        .map(|(from, to)| excess(&register, from, to, "2018-01-15"));
    assert_eq!(table["In this one"], years);
    assert_eq!(table["New weeks"][1], years[1]);
}

#[test]
fn the_bulletin_of_many_countries_says_why_a_peak_has_moved() {
    let register = four_weeks("");
    let bulletin = register.0.outbox("bulletin").remove(1);
    reads(
        &bulletin.text,
        &[
            "REVISIONS",
            "Belgium: The week ending 3 September 2017 was given as",
            "from late reports",
        ],
    );
}

#[test]
fn a_reader_opens_an_edition_from_the_overview_and_can_read_and_print_it() {
    let Some(browser) = Browser::start() else { return };
    let register = four_weeks(READER);
    browser.open(&format!("file://{}", register.0.path("graunt-data/site/index.html").display()));
    browser.follow("Editions");
    browser.follow("2017-W39");
    assert_eq!(browser.text("h1"), "Belgium");
    reads(&browser.text("#changes"), &["18 September 2017", "Revised counts", "Correction"]);
    assert!((2..=3).contains(&browser.pages_in_print()));
    assert_eq!(browser.overflow_on_a_phone(), 0);
    assert_eq!(browser.hidden_sideways(".scroll"), 0);
    browser.follow("All editions");
    assert_eq!(browser.overflow_on_a_phone(), 0);
    assert_eq!(browser.console(), Vec::<serde_json::Value>::new());
}
