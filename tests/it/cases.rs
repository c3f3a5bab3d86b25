//! The tables of `../shared/cases`, each with the result that `CASES.tsv` calls right. Those about
//! impossible values and dates of report are in `possible_values`.

use crate::support::register::reads;
use crate::support::{Ran, Sandbox, in_checkout, shared_file};

/// A sandbox that holds one case's file.
struct Case {
    sandbox: Sandbox,
    file: &'static str,
}

/// Ends the test where the cases are not at hand.
macro_rules! case {
    ($file:expr) => {{
        let Some(path) = shared_file(&format!("cases/{}", $file)) else { return };
        let sandbox = Sandbox::new();
        sandbox.write($file, std::fs::read(path).unwrap());
        Case { sandbox, file: $file }
    }};
}

impl Case {
    /// `span` is one week, or two with a space between. Each of `settings` goes to `--table`.
    fn fit_with(&self, model: &str, span: &str, settings: &[&str]) -> Ran {
        let (from, to) = span.split_once(' ').unwrap_or((span, span));
        let line = format!("fit {model} --input {} --from {from} --to {to}", self.file);
        let flags = settings.iter().flat_map(|setting| ["--table", setting]);
        self.sandbox.run(&line.split(' ').chain(flags).collect::<Vec<_>>())
    }

    fn fit(&self, span: &str, settings: &[&str]) -> Ran {
        self.fit_with("mean", span, settings)
    }

    #[track_caller]
    fn observed(&self, span: &str, settings: &[&str]) -> Vec<f64> {
        self.fit(span, settings).exits(0).numbers("observed")
    }

    /// One week's deaths, as `LABEL DEATHS` with the labels of these columns.
    #[track_caller]
    fn by(&self, columns: &[&str], week: &str, settings: &[&str]) -> Vec<String> {
        let ran = self.fit(week, settings).exits(0);
        let columns: Vec<_> =
            columns.iter().chain(&["observed"]).map(|it| ran.column(it)).collect();
        let cell = |text: &str| text.parse::<f64>().map_or(text.to_owned(), |it| it.to_string());
        let row = |at: usize| columns.iter().map(|it| cell(&it[at])).collect::<Vec<_>>().join(" ");
        (0..columns[0].len()).map(row).collect()
    }

    /// Makes it the source `t`, with only the baseline that alerts need.
    fn as_source(&self, settings: &str) -> &Self {
        let light = "fit = [{ models = ['adaptive'], years = 1 }]";
        let pipeline = format!("path = '../{}'\n{light}\n{settings}", self.file);
        self.sandbox.write("pipelines/t.toml", pipeline);
        self
    }

    #[track_caller]
    fn run(&self) -> Ran {
        self.sandbox.run_line("run --only t --now 2020-01-08").exits(0)
    }
}

#[track_caller]
fn assert_offers_nothing(ran: &Ran) {
    assert!(!ran.stderr.contains("--table"), "{}", ran.stderr);
}

#[test]
fn every_case_has_a_test() {
    let Some(list) = shared_file("cases/CASES.tsv") else { return };
    let read = |name| std::fs::read_to_string(in_checkout(name)).unwrap();
    let tests = read("tests/it/cases.rs") + &read("tests/it/possible_values.rs");
    let list = std::fs::read_to_string(list).unwrap();
    let files = list.lines().skip(1).filter_map(|row| row.split('\t').next());
    let is_tested = |file: &&str| {
        [*file, file.trim_end_matches(".csv")].iter().any(|it| tests.contains(&format!("\"{it}\"")))
    };
    assert_eq!(files.filter(|file| !is_tested(file)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_running_total_may_fall() {
    let case = case!("running-total-falls.csv");
    for model in ["mean", "serfling", "farrington"] {
        let ran = case.fit_with(model, "2019-W20", &["cumulative=true"]).exits(0);
        assert_eq!(ran.numbers("observed"), [-5.0], "{model}");
    }
    case.as_source("[table]\ncumulative = true").run();
    let week = "SELECT deaths + 0.0 FROM weekly_deaths WHERE week = '2019-W20'";
    assert_eq!(case.sandbox.value::<f64>(week), -5.0);
}

#[test]
fn a_running_total_that_is_not_declared_is_warned_of() {
    let case = case!("running-total-undeclared.csv");
    let year = "2019-W01 2019-W52";
    case.fit(year, &[]).says(&["cumulative=true`, which gives 5234 deaths in 2019"]);
    let declared = case.fit_with("adaptive --totals", year, &["cumulative=true"]).exits(0);
    assert_eq!(declared.numbers("observed"), [5234.0]);
}

#[test]
fn codes_of_states_are_no_countries() {
    let case = case!("state-codes.csv");
    case.as_source("").run().says(&["areas_are"]);
    let areas = case.sandbox.rows("SELECT DISTINCT area FROM weekly_deaths ORDER BY 1");
    assert_eq!(areas, ["DE (state)", "MD (state)"]);
    let mail = &case.sandbox.outbox("alert")[0];
    assert!(mail.subject.contains("DE (state)") && !mail.text.contains("Germany"), "{mail:?}");
}

#[test]
fn bands_that_share_limits_have_a_total_and_its_alert() {
    let case = case!("age-shared-limits.csv");
    case.as_source("").run();
    let total = "WHERE age = 'all' AND week = '2019-W52'";
    let deaths = format!("SELECT deaths + 0.0 FROM weekly_deaths {total}");
    assert_eq!(case.sandbox.value::<f64>(&deaths), 2160.0);
    assert!(case.sandbox.value::<i64>(&format!("SELECT count(*) FROM alerts {total}")) > 0);
}

#[test]
fn ages_are_read_as_bands_with_their_total() {
    for (file, week, bands) in [
        ("age-lower-bounds.csv", "2019-W01", &["0-64 20", "all 100", "65-84 50", "85+ 30"][..]),
        ("age-all-65.csv", "2019-W01", &["0-64 20", "all 100", "65+ 80"]),
        ("age-80-999.csv", "2019-W01", &["0-64 20", "all 100", "65-79 30", "80+ 50"]),
        ("age-0-120.csv", "2019-W01", &["0-64 20", "all 100", "65-79 30", "80+ 50"]),
        ("first-row-taken-for-header.csv", "2019-W02", &["all 93", "65+ 81"]),
    ] {
        assert_eq!(case!(file).by(&["age"], week, &[]), bands, "{file}");
    }
}

#[test]
fn an_open_band_is_offered_the_ages_that_the_others_leave() {
    let case = case!("age-open-ended.csv");
    let refused = case.fit("2019-W01", &[]).exits(1).says(&["--table ages.Y_OPEN=85+"]);
    assert_eq!(refused.stderr.matches("--table").count(), 1);
    let bands = case.by(&["age"], "2019-W01", &["ages.Y_OPEN=85+"]);
    assert_eq!(bands, ["0-0 1", "all 100", "1-64 19", "65-84 45", "85+ 35"]);
}

#[test]
fn a_band_that_is_split_goes_on() {
    let ran = case!("band-split.csv").fit_with("mean --age 85+", "2019-W01", &[]);
    assert_eq!(ran.exits(0).numbers("observed"), [30.0]);
}

#[test]
fn deaths_of_unknown_sex_and_age_count_in_the_total() {
    let case = case!("unknown-sex-and-age.csv");
    let ran = case.fit_with("mean --sex all", "2019-W10 2019-W11", &["sexes.diverse=unknown"]);
    assert_eq!(ran.exits(0).numbers("observed"), [102.0, 103.0]);
}

#[test]
fn headings_with_a_prefix_give_sexes_and_ages() {
    let series = case!("headings-with-a-prefix.csv").by(&["sex", "age"], "2019-W01", &[]);
    for figure in ["all all 105", "female all 53", "male 65+ 40"] {
        assert!(series.contains(&figure.to_owned()), "{series:?}");
    }
}

#[test]
fn dated_months_are_called_monthly() {
    let case = case!("months-dated.csv");
    for settings in [&[][..], &["dates_are=days", "absent_is_zero=true"]] {
        let ran = case.fit_with("adaptive", "2019-W01 2019-W02", settings);
        assert_offers_nothing(&ran.exits(1).says(&["monthly"]));
    }
}

#[test]
fn a_monthly_area_gives_no_weeks() {
    let case = case!("months-beside-weeks.csv");
    for settings in [&[][..], &["week=time"]] {
        case.fit("2019-W01", settings).says(&["monthly deaths of Southmark are left out"]);
        assert_eq!(case.by(&["area"], "2019-W01", settings), ["Northmark 794"]);
    }
}

#[test]
fn days_without_deaths_may_be_left_out() {
    let case = case!("days-without-deaths-left-out.csv");
    let year =
        |settings| case.fit_with("adaptive --totals", "2019-W01 2019-W52", settings).exits(0);
    let unasked = year(&[]).says(&["absent_is_zero"]);
    assert_eq!(unasked.numbers("observed"), [919.0]);
    assert_eq!(unasked.stdout, year(&["absent_is_zero=true"]).stdout);
}

#[test]
fn a_week_in_two_rows_at_new_year_is_joined() {
    let case = case!("new-year-week-in-two-rows.csv");
    assert_eq!(case.observed("2019-W01", &[]), [700.0]);
    assert_eq!(case.observed("2020-W53", &[]), [700.0]);
    let declared = case.fit("2019-W01", &["week_ends=saturday"]);
    assert_offers_nothing(&declared.exits(1).says(&["cut at New Year"]));
}

#[test]
fn weeks_from_1_january_are_named() {
    let ran = case!("weeks-from-1-january.csv").fit("2019-W10", &[]);
    assert_offers_nothing(&ran.exits(1).says(&["weeks counted from 1 January"]));
}

#[test]
fn a_week_in_the_future_does_not_keep_its_source_fresh() {
    let case = case!("future-week-typo.csv");
    case.as_source("").run().says(&["2091-W01"]);
    assert_eq!(case.sandbox.value::<String>("SELECT max(week) FROM weekly_deaths"), "2019-W52");
    assert!(case.sandbox.run_line("status --now 2020-06-01").stdout.contains("late"));
}

#[test]
fn a_heading_with_spaces_is_offered_as_a_filter_and_as_areas() {
    let case = case!("heading-with-spaces.csv");
    let (filter, area) = ("filter.Reporting place=Whole country", "area=Reporting place");
    let refused = case.fit("2019-W01", &[]).exits(1).says(&[filter, area]);
    assert!(!refused.stderr.contains("repeats_are_parts"));
    assert_eq!(case.observed("2019-W01", &[filter]), [100.0]);
    assert_eq!(
        case.by(&["area"], "2019-W01", &[area]),
        ["East 40", "West 60", "Whole country 100"]
    );
}

#[test]
fn other_shapes_are_read_unasked() {
    for (file, deaths) in [
        ("daily-start-and-end-date.csv", 70.0),
        ("one-row-per-death.csv", 3.0),
        ("years-side-by-side.csv", 104.0),
    ] {
        let ran = case!(file).fit_with("mean --sex all --age all", "2019-W01", &[]);
        assert_eq!(ran.exits(0).numbers("observed"), [deaths], "{file}");
    }
    let beside_dates = case!("years-beside-weekly-dates.csv").fit("2019-W01", &[]).exits(0);
    assert_eq!(beside_dates.numbers("observed"), [400.0]);
    assert_eq!(beside_dates.numbers("expected"), [200.0]);
}

#[test]
fn a_column_for_each_year_is_of_that_year() {
    let case = case!("year-columns-beside-a-year.csv");
    let inspect = |more| case.sandbox.run_line(&format!("inspect {}{more}", case.file)).exits(0);
    reads(&inspect("").stdout, &["2018 15600 in 52 weeks", "2019 20800 in 52 weeks"]);
    reads(&inspect(" --table deaths=2018").stdout, &["under \"2018\" are dated in 2019"]);
}

#[test]
fn a_history_that_is_excluded_says_so() {
    let ran = case!("history-from-2020.csv").fit_with("adaptive", "2023-W01", &[]);
    ran.exits(1).says(&["148 weeks are excluded", "--exclude"]);
}

#[test]
fn a_backlog_is_told_with_the_empty_week_before_it() {
    let case = case!("empty-week-then-backlog.csv");
    let import = format!("import t {} --now 2020-01-08", case.file);
    case.as_source("").sandbox.run_line(&import).exits(0);
    let said = ["the week before had no deaths reported", "together average 1,106 a week"];
    reads(&case.sandbox.outbox("operations")[0].text, &said);
    assert!(case.sandbox.outbox("alert").is_empty());
}

#[test]
fn midnights_in_utc_are_dated_in_their_own_zone() {
    for (file, zone, deaths) in [
        ("midnight-in-utc-days.csv", "time_zone=Europe/Paris", [70.0, 140.0]),
        ("midnight-in-utc-weeks.csv", "time_zone=Europe/Paris", [100.0, 300.0]),
        ("midnight-in-utc-in-summer.csv", "time_zone=Europe/London", [70.0, 140.0]),
    ] {
        let (case, weeks) = (case!(file), "2019-W26 2019-W27");
        assert!(
            !case.fit(weeks, &[]).exits(1).says(&["time zone", zone]).stderr.contains("remove")
        );
        assert_eq!(case.observed(weeks, &[zone]), deaths, "{file}");
    }
}

#[test]
fn the_sheet_that_is_passed_over_is_named() {
    let case = case!("wrong-sheet.xlsx");
    case.fit("2019-W01", &[]).says(&["and not \"All deaths\"", "'sheet=All deaths'"]);
    assert_eq!(case.observed("2019-W01", &["sheet=All deaths"]), [555.0]);
}

#[test]
fn a_count_like_a_year_starts_no_header() {
    let case = case!("count-like-a-year.csv");
    let refused = case.fit("2019-W01", &[]).exits(1).says(&["across=areas"]);
    assert!(!refused.stderr.contains("rows_are_deaths"));
    assert_eq!(case.by(&["area"], "2019-W01", &["across=areas"])[0], "Hillside 1500");
}

#[test]
fn a_cause_above_the_deaths_is_named() {
    let case = case!("two-row-header-causes.csv");
    case.fit("2019-W01", &[]).says(&["\"Influenza\" stands above \"deaths\"", "deaths=number"]);
    assert_eq!(case.observed("2019-W01", &["deaths=number"]), [400.0]);
}

#[test]
fn areas_above_the_deaths_are_offered() {
    let case = case!("two-row-header-areas.csv");
    case.fit("2019-W01", &[]).exits(1).says(&["two rows", "or `--table across=areas`"]);
    assert_eq!(case.by(&["area"], "2019-W01", &["across=areas"]), ["North 60", "South 40"]);
}

#[test]
fn a_stray_number_is_named_and_left_out() {
    let case = case!("stray-number.csv");
    let warned = case.fit("2019-W01", &[]).exits(0);
    let warned = warned.says(&["row 5, column D", "left out of the table: past the header"]);
    assert_eq!(warned.numbers("observed"), [100.0]);
    assert_offers_nothing(&case.fit("2019-W01", &["ignore=[\"column D\"]"]).exits(0));
}

#[test]
fn conflict_markers_are_refused_whatever_is_set() {
    let case = case!("merge-markers.csv");
    for settings in [&[][..], &["repeats_are_parts=true"]] {
        assert_offers_nothing(&case.fit("2019-W51", settings).exits(1).says(&["conflict markers"]));
    }
}
