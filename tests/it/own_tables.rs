//! Tables that are easily misread, through the commands that a new user would give.

use chrono::{Datelike, NaiveDate};

use crate::support::{Ran, Sandbox, weekly_csv};

/// Four years of weeks to 2019-W52. `rows` is given each week, its index and an ordinary count.
pub fn table(header: &str, rows: impl Fn(&str, usize, u32) -> String) -> String {
    let weeks = weekly_csv("2016-01-04", 208, |_, ordinary| ordinary);
    let row =
        |(index, line): (usize, &str)| rows(&line[..8], index, line[9..].parse().unwrap()) + "\n";
    format!("{header}\n{}", weeks.lines().skip(1).enumerate().map(row).collect::<String>())
}

/// The same for days.
pub fn daily(header: &str, rows: impl Fn(NaiveDate) -> String) -> String {
    let days = "2016-01-04".parse::<NaiveDate>().unwrap().iter_days().take(208 * 7);
    format!("{header}\n{}", days.map(rows).collect::<String>())
}

fn fit(table: &str, more: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", table);
    let model = if more.starts_with("serfling") { "" } else { "mean" };
    sandbox.run_line(&format!("fit {model} {more} --input t.csv --from 2019-W01 --to 2019-W01"))
}

/// Runs a source of that table early in 2020, with only the baseline that alerts need.
fn run(table: &str, settings: &str) -> (Sandbox, Ran) {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", table);
    sandbox.own_source("t", &format!("fit = [{{ models = ['adaptive'], years = 1 }}]\n{settings}"));
    let ran = sandbox.run_line("run --only t --now 2020-01-08").exits(0);
    (sandbox, ran)
}

fn doubled_last(week: &str, deaths: u32) -> u32 {
    if week == "2019-W52" { 2 * deaths } else { deaths }
}

#[test]
fn a_running_total_is_noticed_and_may_fall() {
    let totals = table("week,deaths", |week, index, noise| match index {
        0 => format!("2015-W53,0\n{week},{noise}"),
        155 => format!("{week},156000"),
        156 => format!("{week},155995"),
        _ => format!("{week},{}", index as u32 * 1000 + noise),
    });
    fit(&totals, "").says(&["running totals", "cumulative = true"]);
    for model in ["", "serfling"] {
        assert_eq!(
            fit(&totals, &format!("{model} --table cumulative=true")).exits(0).numbers("observed"),
            [-5.0]
        );
    }
    let (sandbox, _) = run(&totals, "[table]\ncumulative = true");
    assert_eq!(
        sandbox.value::<f64>("SELECT deaths + 0.0 FROM weekly_deaths WHERE week = '2019-W01'"),
        -5.0
    );
}

#[test]
fn delaware_is_not_mailed_as_germany() {
    let states = table("week,state,deaths", |week, _, n| {
        format!("{week},DE,{}\n{week},MD,{n}", doubled_last(week, n))
    });
    let (sandbox, ran) = run(&states, "");
    ran.says(&["areas_are"]);
    let mail = &sandbox.outbox("alert")[0];
    assert!(mail.subject.contains("DE (state)") && !mail.text.contains("Germany"), "{mail:?}");
    assert_eq!(fit(&states, "").column("area"), ["DE", "MD"]);
}

#[test]
fn bands_that_share_a_limit_give_a_total_that_is_watched() {
    let bands = table("week,age,deaths", |week, _, n| {
        format!("{week},0-65,100\n{week},65-80,200\n{week},80+,{}", doubled_last(week, n))
    });
    let (sandbox, ran) = run(&bands, "");
    ran.says(&["0-65 as 0-64"]);
    assert!(
        sandbox.value::<i64>("SELECT count(*) FROM alerts WHERE age = 'all' AND week = '2019-W52'")
            > 0
    );
}

#[test]
fn ages_may_be_lower_limits_and_a_band_may_be_split_midway() {
    let limits = fit(
        &table("week,age,deaths", |week, _, _| format!("{week},0,20\n{week},65,50\n{week},85,30")),
        "",
    );
    assert_eq!(limits.column("age"), ["0-64", "all", "65-84", "85+"]);
    assert_eq!(limits.numbers("observed"), [20.0, 100.0, 50.0, 30.0]);
    let split = table("week,age,deaths", |week, index, _| match index {
        ..150 => format!("{week},0-84,70\n{week},85+,30"),
        _ => format!("{week},0-84,70\n{week},85-89,10\n{week},90+,20"),
    });
    assert_eq!(fit(&split, "--age 85+").exits(0).numbers("observed"), [30.0]);
}

#[test]
fn a_monthly_table_gives_no_weeks_and_no_setting_is_offered() {
    let months =
        daily(
            "date,deaths",
            |day| if day.day() == 1 { format!("{day},3000\n") } else { String::new() },
        );
    for settings in ["", "--table dates_are=days --table absent_is_zero=true"] {
        assert!(!fit(&months, settings).exits(1).says(&["monthly"]).stderr.contains("--table"));
    }
}

#[test]
fn days_without_deaths_may_be_left_out() {
    let count = |day: NaiveDate| [1, 0, 2, 3, 1, 0, 2, 1, 1, 1, 4][day.ordinal() as usize % 11];
    let row = |day| format!("{day},{}\n", count(day));
    let sparse =
        fit(&daily("date,deaths", |day| if count(day) > 0 { row(day) } else { String::new() }), "");
    assert_eq!(
        sparse.says(&["absent_is_zero"]).stdout,
        fit(&daily("date,deaths", row), "").exits(0).stdout
    );
}

#[test]
fn a_week_in_two_rows_at_new_year_is_one() {
    let weeks = table("year,week,days,deaths", |week, _, _| match week {
        "2016-W52" => "2016,52,6,600\n2017,0,1,100".into(),
        "2019-W01" => "2018,53,1,100\n2019,1,6,600".into(),
        _ => format!("{},{},7,700", &week[..4], &week[6..]),
    });
    assert_eq!(fit(&weeks, "").numbers("observed"), [700.0]);
    fit(&weeks, "--table week_ends=saturday").exits(1).says(&["cut at New Year"]);
}

#[test]
fn a_week_in_the_future_is_left_out() {
    let typo = table("week,deaths", |week, _, n| format!("{week},{n}")) + "2091-W01,1000\n";
    let (sandbox, ran) = run(&typo, "");
    ran.says(&["2091-W01"]);
    assert_eq!(sandbox.value::<String>("SELECT max(week) FROM weekly_deaths"), "2019-W52");
    assert!(sandbox.run_line("status --now 2020-06-01").stdout.contains("late"));
    assert!(
        sandbox
            .run_line("inspect t.csv --now 2020-01-08")
            .stdout
            .contains("future are left out: 2091-W01")
    );
}

#[test]
fn deaths_of_other_sex_or_unknown_age_count_in_the_total() {
    let people =
        table("week,sex,age,deaths", |week, _, _| format!("{week},f,0+,50\n{week},m,0+,50"));
    for (more, total) in [("2019-W01,diverse,0+,2\n", 102.0), ("2019-W01,f,,3\n", 103.0)] {
        for setting in ["", "--table sexes.diverse=unknown"] {
            let ran = fit(&(people.clone() + more), &format!("--sex all {setting}"));
            assert_eq!(ran.numbers("observed"), [total]);
        }
    }
}

#[test]
fn rows_may_give_both_their_dates_or_be_one_death_each() {
    let spans = daily("start_date,end_date,deaths", |day| format!("{day},{day},10\n"));
    assert_eq!(fit(&spans, "").numbers("observed"), [70.0]);
    let list =
        daily("date_of_death,age,sex,name", |day| match day.weekday().number_from_monday() {
            1 | 4 | 7 => format!("{day},{},F,Private\n", 60 + day.day()),
            _ => String::new(),
        });
    assert_eq!(fit(&list, "--sex all --age all").exits(0).numbers("observed"), [3.0]);
    let (sandbox, ran) = run(&list, "");
    ran.says(&["personal records"]);
    assert_eq!(
        sandbox.rows("SELECT DISTINCT age FROM daily_deaths WHERE deaths > 0 ORDER BY 1").len(),
        7
    );
}

#[test]
fn years_may_stand_side_by_side() {
    let rows = (1..=52).map(|week| format!("{week},101,102,103,{}\n", 103 + week));
    let years = "week,2016,2017,2018,2019\n".to_owned() + &rows.collect::<String>();
    assert_eq!(fit(&years, "").exits(0).numbers("observed"), [104.0]);
}

#[test]
fn a_history_that_the_exclusions_shorten_says_so() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", weekly_csv("2019-12-30", 160, |_, ordinary| ordinary));
    let fit = "fit adaptive --input t.csv --from 2023-W01 --to 2023-W01";
    sandbox.run_line(fit).exits(1).says(&["148 weeks are excluded", "`--exclude none`"]);
    sandbox.run_line(&format!("{fit} --exclude none")).exits(0);
}

#[test]
fn a_doubled_week_after_one_with_no_deaths_is_mailed_as_a_backlog_and_not_as_a_surge() {
    let backlog = table("week,deaths", |week, _, deaths| match week {
        "2019-W51" => format!("{week},0"),
        _ => format!("{week},{}", doubled_last(week, deaths)),
    });
    let sandbox = run(&backlog, "").0;
    let mean: String = sandbox.value(
        "SELECT format('%,d', CAST(round(avg(deaths)) AS INTEGER)) FROM weekly_deaths
         WHERE week > '2019-W50'",
    );
    let said =
        ["the week before had no deaths reported", &format!("together average {mean} a week")];
    crate::support::register::reads(&sandbox.outbox("operations")[0].text, &said);
    assert!(sandbox.outbox("alert").is_empty());
}

#[test]
fn inspect_stores_nothing_and_ends_with_a_pipeline_that_reads_the_same() {
    let sandbox = Sandbox::new();
    let places = table("week,Reporting place,deaths", |week, _, _| {
        format!("{week},East,40\n{week},West,60")
    });
    sandbox.write("My deaths.csv", places + "2019-W99,East,3\nSource: a registry\n");
    sandbox.run(&["inspect", "My deaths.csv"]).exits(1).says(&["--table 'area=Reporting place'"]);
    let shown = sandbox
        .run(&["inspect", "My deaths.csv", "--table", "area=Reporting place"])
        .exits(0)
        .stdout;
    for part in [
        "area        \"Reporting place\"",
        "ISO weeks",
        "from 2016-W01 to 2019-W52",
        "areas       East, West",
        "2019      3120 in 52 weeks",
        "of unknown day, week or month: row 418",
        "Watched\n  East, West",
    ] {
        assert!(shown.contains(part), "{part:?} is not in:\n{shown}");
    }
    assert!(!sandbox.path("graunt-data").exists());

    let (_, pipeline) = shown.split_once("pipelines/my-deaths.toml").unwrap();
    sandbox.write("pipelines/my-deaths.toml", format!("fit = []{pipeline}"));
    sandbox.run_line("run --only my-deaths --now 2020-01-08").exits(0).says(&["unknown week"]);
    let west = "SELECT total(deaths) FROM weekly_deaths WHERE area = 'West' AND week LIKE '2019%'";
    assert_eq!(sandbox.value::<f64>(west), 3120.0);
}
