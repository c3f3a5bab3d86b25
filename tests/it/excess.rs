//! One answer to "how many more died?", from the command, mail, pages and views.

use crate::support::register::{Register, TO_W35, area_rows, reads, visible};
use crate::support::{Ran, Sandbox, weekly_csv};

const MONDAY: &str = "2017-09-11";

/// One row of `graunt excess`, with its figures as a reader is shown them.
struct Answer {
    excess: f64,
    rounded: f64,
    limits: [f64; 2],
}

fn excess(sandbox: &Sandbox, question: &str) -> Ran {
    sandbox.run_line(&format!("excess {question} --now 2030-01-01"))
}

fn answers(sandbox: &Sandbox, question: &str) -> Vec<Answer> {
    let ran = excess(sandbox, &format!("{question} --format csv")).exits(0);
    let [deaths, expected, excess, lower, upper] =
        ["observed", "expected", "excess", "excess_lower95", "excess_upper95"]
            .map(|it| ran.numbers(it));
    let answer = |at: usize| Answer {
        excess: excess[at],
        rounded: deaths[at].round() - expected[at].round(),
        limits: [lower[at], upper[at]],
    };
    (0..excess.len()).map(answer).collect()
}

fn count(value: f64) -> String {
    let digits = format!("{:.0}", value.abs());
    let groups = digits.as_bytes().rchunks(3).rev().map(|it| str::from_utf8(it).unwrap());
    format!("{}{}", if value < 0.0 { "−" } else { "" }, Vec::from_iter(groups).join(","))
}

fn signed(value: f64) -> String {
    format!("{}{}", if value > 0.0 { "+" } else { "" }, count(value))
}

impl Answer {
    fn range(&self, written: fn(f64) -> String) -> String {
        self.limits.map(written).join(" to ")
    }

    /// `from` is the rest of a query for one row with these columns.
    #[track_caller]
    fn is_in_view(&self, sandbox: &Sandbox, excess: &str, from: &str) {
        let columns = [excess, "excess_lower95", "excess_upper95"];
        let stored = columns.map(|it| sandbox.value::<f64>(&format!("SELECT {it} FROM {from}")));
        let printed = [self.excess, self.limits[0], self.limits[1]];
        assert!(
            stored.iter().zip(printed).all(|(a, b)| (a - b).abs() < 0.006),
            "{stored:?}, {printed:?}"
        );
    }
}

#[test]
fn the_alert_the_bulletin_the_pages_the_csv_and_the_views_of_one_run_agree() {
    let register = Register::new("");
    let wave = [("2017-W33", 1.3), ("2017-W34", 1.6), ("2017-W35", 1.4)];
    let without = |rows: String, week| {
        rows.lines().filter(|it| !it.contains(week)).map(|it| format!("{it}\n")).collect()
    };
    register.publish(&[
        area_rows("BE", TO_W35, 2.0, &wave),
        area_rows("NL", TO_W35, 3.0, &wave[1..]),
        without(
            area_rows("PT", TO_W35, 2.0, &[wave[0], wave[1], wave[2], ("2016-W20", 0.0)]),
            "2017-W28",
        ),
        area_rows("FI", TO_W35, 1.0, &[]),
    ]);
    register.run_on(MONDAY).exits(0);
    let sandbox = &register.0;
    let (alert, bulletin) =
        (sandbox.outbox("alert").remove(0), sandbox.outbox("bulletin").remove(0));
    let [overview, portugal, years] =
        ["index.html", "areas/PT.html", "years.html"].map(|it| visible(&register.page(it)));
    let everywhere =
        [&alert.text, &visible(&alert.html), &bulletin.text, &visible(&bulletin.html), &overview];

    // An episode.
    let [toll] = &answers(sandbox, "--area PT --from 2017-W33 --to 2017-W35")[..] else { panic!() };
    for text in everywhere.into_iter().chain([&portugal, &register.page("feed.xml")]) {
        reads(text, &["3 weeks to 3 September 2017", &count(toll.rounded), &toll.range(signed)]);
    }
    toll.is_in_view(sandbox, "total_excess", "episodes WHERE country = 'PT'");
    let weeks = "area = 'PT' AND model = 'adaptive' AND week >= '2017-W33'";
    let of_weeks: f64 =
        sandbox.value(&format!("SELECT sum(excess) FROM headline_excess WHERE {weeks}"));
    let table = Ran { code: None, stdout: register.page("areas/PT.csv"), stderr: String::new() };
    let of_table: f64 =
        table.column("excess").iter().rev().take(3).map(|it| it.parse::<f64>().unwrap()).sum();
    assert!((of_weeks - toll.excess).abs() < 0.006 && (of_table - toll.excess).abs() < 0.16);

    // A surge, on the dates of its headline.
    let surge = answers(sandbox, "--area BE --area NL --from 2017-08-14 --to 2017-09-03");
    for text in everywhere {
        reads(text, &["from 14 August to 3 September 2017"]);
        surge[..2].iter().for_each(|it| reads(text, &[&count(it.rounded), &it.range(count)]));
    }
    reads(&overview, &["Together", &count(surge[2].rounded), &surge[2].range(count)]);
    assert!((surge[0].excess + surge[1].excess - surge[2].excess).abs() < 0.02);

    // The newest weeks of a calm country.
    let recent = &answers(sandbox, "--area FI --from 2017-W23 --to 2017-W35")[0];
    reads(
        &bulletin.text,
        &["13 weeks to 3 Sep 2017:", &signed(recent.rounded), &recent.range(signed)],
    );
    reads(&overview, &["Finland", &signed(recent.rounded)]);

    // A year with a suspect week, and a year and a season that go on past a gap.
    let year = &answers(sandbox, "--area PT --from 2016 --to 2016")[0];
    for page in [&portugal, &years] {
        reads(page, &[&signed(year.rounded), &year.range(signed)]);
        reads(page, &["1 week with a suspect count (from 16 to 22 May 2016)"]);
    }
    year.is_in_view(
        sandbox,
        "excess",
        "yearly_excess WHERE area = 'PT' AND model = 'adaptive' AND year = '2016'",
    );
    for (area, period, first) in
        [("PT", "year", "W01"), ("PT", "season", "W27"), ("FI", "year", "W01")]
    {
        let so_far =
            &answers(sandbox, &format!("--area {area} --from 2017-{first} --to 2017-W35"))[0];
        let row = format!(
            "area = '{area}' AND model = 'adaptive' AND period = '{period}' AND week = '2017-W35'"
        );
        so_far.is_in_view(sandbox, "excess", &format!("cumulative_excess WHERE {row}"));
    }
}

/// Belgium by age, from 2013-W01 to 2024-W26. Deaths are 8% higher from 2020 on.
fn by_age(odd: &[(&str, f64)], weeks: u32) -> String {
    let rows = |(age, size): (&str, f64)| {
        let factor = |week: &str| odd.iter().find(|it| it.0 == week).map_or(1.0, |it| it.1);
        let rise = |week: &str| if week >= "2020" { 1.08 } else { 1.0 };
        let csv = weekly_csv("2012-12-31", weeks, |week, deaths| {
            deaths * size * factor(week) * rise(week)
        });
        String::from_iter(csv.lines().skip(1).map(|row| format!("BE,{age},{row}\n")))
    };
    "area,age,week,deaths\n".to_owned() + &rows(("0-64", 0.4)) + &rows(("65+", 1.6))
}

const TO_2024_W26: u32 = 600;

fn belgium(years: u8) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.own_source(
        "office",
        &format!("[[fit]]\nmodels = ['adaptive', 'pre-pandemic']\nyears = {years}"),
    );
    sandbox.write("graunt.toml", "sources = ['office']");
    sandbox
}

#[test]
fn parts_add_up_years_have_both_baselines_and_what_is_not_known_is_said() {
    let sandbox = belgium(3);
    sandbox.write("office.csv", by_age(&[], TO_2024_W26));
    sandbox.run_on("2024-07-17").exits(0);

    for by in ["age", "year"] {
        let mut rows =
            answers(&sandbox, &format!("--area BE --from 2022-03-10 --to 2023-11 --by {by}"));
        let whole = rows.pop().unwrap();
        assert_eq!(rows.len(), 2);
        assert!((rows.iter().map(|it| it.excess).sum::<f64>() - whole.excess).abs() < 0.02);
    }
    let ages = "--area BE --from 2023 --to 2023 --by age";
    let old = "yearly_excess WHERE model = 'adaptive' AND year = '2023' AND age = '65+'";
    answers(&sandbox, ages)[1].is_in_view(&sandbox, "excess", old);
    assert!(sandbox.value::<bool>(&format!("SELECT lacks_population FROM {old}")));
    let page =
        visible(&std::fs::read_to_string(sandbox.path("graunt-data/site/areas/BE.html")).unwrap());
    let trend = &answers(&sandbox, "--area BE --from 2023 --to 2023 --against pre-pandemic")[0];
    // 8% of some 104,000 deaths.
    assert!((trend.excess - 8300.0).abs() < 1500.0, "{}", trend.excess);
    for text in [&excess(&sandbox, ages).exits(0).stdout, &page] {
        reads(text, &[&signed(trend.rounded), "The two baselines differ because"]);
        reads(text, &["Figures by age are doubtful"]);
    }

    let unknown = "--area BE --from 2024-06 --to 2024-12";
    reads(
        &excess(&sandbox, unknown).exits(0).stdout,
        &["is not yet known", "from 1 to 30 June 2024"],
    );
    let json = excess(&sandbox, &format!("{unknown} --format json")).exits(0).stdout;
    let row = &serde_json::from_str::<serde_json::Value>(&json).unwrap()[0];
    assert!(row["excess"].is_null() && row["complete"] == 0);
    assert_eq!(row["missing"], "2024-07-01..2024-12-31 awaited");

    excess(&sandbox, "--area XY --from 2023 --to 2023").exits(2).says(&["no source has", "XY"]);
    excess(&sandbox, "--area BE --from 2023 --to 2022").exits(2).says(&["before it begins"]);
    excess(&sandbox, "--area BE --from summer --to 2022")
        .exits(2)
        .says(&["a date, week, month or year"]);
    let sexes = excess(&sandbox, "--area BE --from 2023 --to 2023 --by sex").exits(0);
    reads(&sexes.stdout, &["Belgium cannot be divided by sex"]);
}

#[test]
fn a_closing_message_gives_the_toll_by_age_and_an_earlier_day_gives_its_own_counts() {
    let sandbox = belgium(1);
    let mut wave = [("2024-W20", 1.5), ("2024-W21", 1.4)];
    sandbox.write("office.csv", by_age(&wave, TO_2024_W26 - 5));
    sandbox.run_on("2024-06-05").exits(0);
    let question = "--area BE --from 2024-W20 --to 2024-W21";
    let first = excess(&sandbox, question).exits(0).stdout;
    wave[1].1 = 1.45;
    sandbox.write("office.csv", by_age(&wave, TO_2024_W26));
    sandbox.run_on("2024-07-10").exits(0);

    let closing = sandbox.outbox("alert").pop().unwrap();
    let [young, old, all] = &answers(&sandbox, &format!("{question} --by age"))[..] else {
        panic!()
    };
    reads(&closing.subject, &["episode over", &count(all.rounded)]);
    for text in [&closing.text, &visible(&closing.html)] {
        let ages = ["0 to 64,", &signed(young.rounded), "65 and over,", &signed(old.rounded)];
        reads(
            text,
            &[&[&all.range(signed), "The excess by age:"], &ages[..], &["doubtful"]].concat(),
        );
    }
    assert_ne!(excess(&sandbox, question).stdout, first);
    assert_eq!(excess(&sandbox, &format!("{question} --as-of 2024-06-06")).exits(0).stdout, first);
}

#[test]
fn the_weekly_views_mark_the_weeks_that_would_read_as_a_fall() {
    let register = Register::new("provisional_weeks = 2");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[("2017-W34", 0.9), ("2017-W35", 0.6)])]);
    register.run_on(MONDAY).exits(0);
    let marks = "SELECT week_ending || ' ' || incomplete || provisional FROM headline_excess
                 WHERE model = 'adaptive' AND week >= '2017-W33' ORDER BY week";
    assert_eq!(register.0.rows(marks), ["2017-08-20 00", "2017-08-27 11", "2017-09-03 11"]);
}

#[test]
fn ages_from_another_source_keep_its_figures_and_the_rest_holds_the_difference() {
    let sandbox = belgium(2);
    sandbox.write("office.csv", by_age(&[], TO_2024_W26));
    sandbox.own_source("bureau", "priority = 99\n[[fit]]\nmodels = ['adaptive']\nyears = 2");
    let deaths =
        |week: &str, usual: f64| 2.0 * usual + if week == "2023-W30" { 500.0 } else { 0.0 };
    let rows = weekly_csv("2012-12-31", TO_2024_W26, deaths).replace("\n2", "\nBE,2");
    sandbox.write("bureau.csv", format!("area,{rows}"));
    sandbox.write("graunt.toml", "sources = ['office', 'bureau']");
    sandbox.run_on("2024-07-17");

    let ran = excess(&sandbox, "--area BE --from 2023 --to 2023 --by age --format csv").exits(0);
    assert_eq!(ran.column("source"), ["office", "office", "bureau", "bureau"]);
    assert_eq!(ran.column("age"), ["0-64", "65+", "other", "all"]);
    let [young, old, rest, whole] = ran.numbers("excess")[..] else { panic!() };
    let stored: f64 = sandbox.value(
        "SELECT excess FROM yearly_excess WHERE model = 'adaptive' AND year = '2023' AND age = '65+'",
    );
    assert!((old - stored).abs() < 0.006 && (young + old + rest - whole).abs() < 0.02);
}
