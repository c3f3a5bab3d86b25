//! The settings that messages advise can be pasted, into a shell or a pipeline, and they work.

use chrono::{Datelike, NaiveDate, Weekday};

use crate::own_tables::{daily, table};
use crate::support::{Ran, Sandbox, finish};

fn in_shell(sandbox: &Sandbox, arguments: &str) -> Ran {
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &format!("\"$0\" {arguments}"), env!("CARGO_BIN_EXE_graunt")]);
    finish(
        shell.current_dir(sandbox.path("")).env_clear().env("GRAUNT_MIRROR", "http://127.0.0.1:0"),
    )
}

/// Follows, message by message, the advice that holds each of `picks`. Then 2019 must have 5,200
/// deaths in some series, by the flags and by the lines for `[table]` alike.
#[track_caller]
fn follow(table: impl AsRef<[u8]>, picks: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", table);
    let (mut flags, mut lines) = (String::new(), String::new());
    for pick in picks {
        let Ran { stdout, stderr, .. } = in_shell(&sandbox, &format!("inspect t.csv {flags}"));
        let said = stdout + &stderr;
        // Settings that are offered together have a line each, and one spelling as flags.
        if flags.contains(pick) {
            continue;
        }
        let is_wanted =
            |offer: &&str| offer.contains(pick) && offer.contains(" under [table], or ");
        let offers: Vec<&str> = said.split(", set ").skip(1).collect();
        let fits = |offer: &&str| picks.iter().filter(|pick| offer.contains(**pick)).count();
        let offer = offers.into_iter().filter(is_wanted).rev().max_by_key(fits);
        let offer = offer.unwrap_or_else(|| panic!("{pick:?} is not advised in:\n{said}"));
        let (own_lines, rest) = offer.split_once(" under [table], or `").unwrap();
        lines += &format!("{}\n", own_lines.trim_matches('`').replace("` and `", "\n"));
        flags += &format!(" {}", rest.split('`').next().unwrap());
    }
    let shown = in_shell(&sandbox, &format!("inspect t.csv {flags}")).exits(0).stdout;
    assert!(shown.contains("2019      5200 in 52 weeks"), "{flags}:\n{shown}");
    let (_, same_lines) = shown.split_once("[table]").unwrap();
    let texts = |lines: &str| lines.parse::<toml::Table>().unwrap().to_string().replace('"', "");
    assert_eq!(texts(same_lines), texts(&lines));
}

fn day_of(week: &str, weekday: Weekday) -> NaiveDate {
    NaiveDate::from_isoywd_opt(week[..4].parse().unwrap(), week[6..].parse().unwrap(), weekday)
        .unwrap()
}

#[test]
fn headings_and_values_of_any_spelling_can_be_pasted() {
    for (heading, value) in [
        ("Reporting place", "Whole country"),
        ("Place no. (a=b)", "St John's $HOME"),
        ("Edition", "2020-03-01"),
        ("Kind", "007"),
        ("Final?", "true"),
        ("\"\"\"Odd\"\" one\"", "[x]"),
    ] {
        let other = if value.starts_with("2020") { "2020-02-01" } else { "9" };
        follow(
            table(&format!("week,{heading},deaths"), |week, _, _| {
                format!("{week},{value},100\n{week},{other},7")
            }),
            &["filter."],
        );
    }
}

#[test]
fn repeats_are_offered_as_areas_and_as_parts_only_without_a_total() {
    let places = table("week,Reporting place,deaths", |week, _, _| {
        format!("{week},East,40\n{week},Whole country,100\n{week},West,60")
    });
    follow(&places, &["area="]);
    follow(&places, &["filter."]);
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", &places);
    assert!(!sandbox.run_line("inspect t.csv").exits(1).stderr.contains("repeats_are_parts"));
    follow(places.replace("Whole country,100", "North,0"), &["repeats_are_parts"]);
    follow(
        table("week,Kön,deaths", |week, _, _| format!("{week},Kvinnor,40\n{week},Män,60")),
        &["sex="],
    );
}

#[test]
fn unknown_headings_are_named_one_choice_at_a_time() {
    follow(
        table("Zeit der Meldung,Anzahl Tote", |week, _, _| format!("{week},100")),
        &["week=", "deaths="],
    );
    follow(table("week,Upton,Downton", |week, _, _| format!("{week},100,7")), &["across="]);
    follow(
        table(",deaths", |week, _, _| format!("{},100", day_of(week, Weekday::Sun))),
        &["date="],
    );
    follow(
        table("Rok,week,deaths", |week, _, _| format!("{},{},100", &week[..4], &week[6..])),
        &["year="],
    );
    let one_year: String = (1..=52).map(|week| format!("{week},100\n")).collect();
    follow(format!("Deaths in 2019\nweek,deaths\n{one_year}"), &["fixed_year="]);
    follow(
        table("period,deaths", |week, _, _| format!("{},100", week.replace("-W", ""))),
        &["week="],
    );
    let deaths = |day: NaiveDate| if day.weekday() == Weekday::Mon { 16 } else { 14 };
    follow(
        daily("date,ward", |day| format!("{day},A\n").repeat(deaths(day))),
        &["rows_are_deaths"],
    );
}

#[test]
fn labels_and_marks_are_explained_by_their_own_names() {
    follow(
        table("week,sex,deaths", |week, _, _| format!("{week},1,40\n{week},2,60")),
        &["sexes.1=male", "sexes.2=female"],
    );
    follow(
        table("week,age,deaths", |week, _, _| format!("{week},0-64,40\n{week},over 65,60")),
        &["=65+"],
    );
    follow(
        table("week,age,deaths", |week, _, _| format!("{week},0,40\n{week},67,60")),
        &["ages_are"],
    );
    follow(
        table("week,sex,deaths", |week, _, _| format!("{week},f,40\n{week},m,60\n{week},,100")),
        &["=all"],
    );
    follow(
        table("week,deaths", |week, index, _| {
            format!("{week},{}", if index == 3 { "<5" } else { "100" })
        }),
        &["missing="],
    );
    follow(table("week,deaths", |week, _, _| format!("{week},100.000")), &["decimal=point"]);
}

#[test]
fn calendars_and_conventions_are_declared_as_advised() {
    follow(
        table("date,deaths", |week, _, _| format!("{},100", day_of(week, Weekday::Fri))),
        &["week_ends="],
    );
    follow(
        table("MMWR year,MMWR week,deaths", |week, _, _| {
            format!("{},{},100", &week[..4], &week[6..])
        }),
        &["week_ends="],
    );
    follow(
        table("week,deaths", |week, index, _| format!("{week},{}", 100 * index)),
        &["cumulative="],
    );
    let cut = table("year,week,deaths", |week, _, _| match week {
        "2019-W01" => "2018,53,10\n2019,1,90".into(),
        _ => format!("{},{},100", &week[..4], &week[6..]),
    });
    follow(cut.replace("2016,52,100\n", ""), &["cut_at_new_year"]);
    // Nobody dies on every other day.
    let every_other_day = |day: NaiveDate| match day.num_days_from_ce() % 2 {
        0 => format!("{day},1\n"),
        _ => String::new(),
    };
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", daily("date,deaths", every_other_day));
    sandbox
        .run_line("inspect t.csv")
        .exits(1)
        .says(&["absent_is_zero=true`, which gives 182 deaths"]);
    let seasons: String = (0..104)
        .map(|row| format!("{},{},100\n", ["2018/19", "2019/20"][row / 52], row % 52 + 1))
        .collect();
    follow(format!("season,week,deaths\n{seasons}"), &["season_starts=40"]);
    let spans = table("start date,end date,Group,deaths", |week, _, _| {
        format!("{},{},By week,100", day_of(week, Weekday::Mon), day_of(week, Weekday::Sun))
    });
    follow(spans + "2019-01-01,2019-01-31,By month,440\n", &["filter.Group"]);
}
