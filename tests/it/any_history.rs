//! Whatever has happened to an installation, it holds what a fresh start on its archive would.

use std::fmt::Write as _;
use std::process::Stdio;
use std::time::Duration;

use chrono::{NaiveDate, TimeDelta};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::support::{Sandbox, finish};

const TODAY: &str = "2017-09-20";
const FIGURES: [&str; 5] = ["versions", "revisions", "weekly_deaths", "releases", "areas"];
const RESULTS: [&str; 6] = [
    "excess",
    "yearly_excess",
    "suspect_counts",
    "cumulative_excess",
    "corrected_deaths",
    "headline_deaths",
];

/// A release of deaths by sex, which ends a few weeks before today.
#[derive(Debug, Clone)]
struct File {
    is_daily: bool,
    /// Only its last weeks.
    is_window: bool,
    weeks_short: i64,
    is_halved: bool,
    /// Rows counted from the end. So many deaths more, or none for a blank.
    revisions: Vec<(usize, Option<usize>)>,
}

impl File {
    fn csv(&self, history_weeks: i64) -> String {
        let end = NaiveDate::from_ymd_opt(2017, 9, 3).unwrap() - TimeDelta::weeks(self.weeks_short);
        let days = 7 * if self.is_window { 4 } else { history_weeks };
        let (step, heading) = if self.is_daily { (1, "date") } else { (7, "week") };
        let mut csv = format!("{heading},sex,first,second\n");
        let rows = (0..days).step_by(step).flat_map(|back| [(back, "F"), (back, "M")]);
        for (row, (back, sex)) in rows.enumerate() {
            let day = end - TimeDelta::days(back);
            let ordinary = 20 * step + chrono::Datelike::ordinal(&day) as usize * 37 % 11;
            let deaths = if self.is_halved { ordinary / 2 } else { ordinary };
            let period = day.format(if self.is_daily { "%F" } else { "%G-W%V" });
            match self.revisions.iter().find(|it| it.0 == row).map_or(Some(0), |it| it.1) {
                Some(more) => writeln!(csv, "{period},{sex},{},{}", deaths + more, deaths + 1),
                None => writeln!(csv, "{period},{sex},,"),
            }
            .unwrap();
        }
        csv
    }
}

#[derive(Debug, Clone)]
enum Event {
    /// On this day of September.
    Import(File, u32),
    Poll(File),
    Reject(u32),
    Accept(u32),
    Reread,
    Settings {
        column: &'static str,
        week_ends: &'static str,
        model: &'static str,
    },
}

fn events() -> impl Strategy<Value = Vec<(Event, Option<u64>)>> {
    let sometimes = || prop::bool::weighted(0.25);
    let revisions = prop::collection::vec((0..20_usize, prop::option::of(1..4_usize)), 0..4);
    let file = (sometimes(), sometimes(), 0..4_i64, sometimes(), revisions).prop_map(
        |(is_daily, is_window, weeks_short, is_halved, revisions)| File {
            is_daily,
            is_window,
            weeks_short,
            is_halved,
            revisions,
        },
    );
    let either = |a, b| prop::sample::select(vec![a, b]);
    let settings =
        (either("first", "second"), either("sunday", "friday"), either("mean", "serfling"));
    let event = prop_oneof![
        5 => (file.clone(), 4..10_u32).prop_map(|(file, day)| Event::Import(file, day)),
        2 => file.prop_map(Event::Poll),
        2 => (1..5_u32).prop_map(Event::Reject),
        1 => (1..5_u32).prop_map(Event::Accept),
        1 => Just(Event::Reread),
        2 => settings.prop_map(|(column, week_ends, model)| Event::Settings { column, week_ends, model }),
    ];
    // Some are killed after so many milliseconds.
    prop::collection::vec((event, prop::option::weighted(0.25, 5..250_u64)), 4..12)
}

struct Installation {
    sandbox: Sandbox,
    history_weeks: i64,
    has_models: bool,
}

impl Installation {
    fn undergo(&self, event: &Event, killed_after: Option<u64>) {
        let Self { sandbox, history_weeks, has_models } = self;
        let line = match event {
            Event::Import(file, day) => {
                sandbox.write("file.csv", file.csv(*history_weeks));
                format!("import town file.csv --released 2017-09-{day:02}")
            }
            Event::Poll(file) => {
                sandbox.write("town.csv", file.csv(*history_weeks));
                "run".into()
            }
            Event::Reject(id) => format!("reject town --release {id}"),
            Event::Accept(id) => format!("accept town --release {id}"),
            Event::Reread => "reread town".into(),
            Event::Settings { column, week_ends, model } => {
                let fit = format!("fit = [{{ models = ['{model}'], years = 1 }}]");
                let fit = if *has_models { &fit } else { "fit = []" };
                sandbox.own_source(
                    "town",
                    &format!("{fit}\n[table]\ndeaths = '{column}'\nweek_ends = '{week_ends}'"),
                );
                "run".into()
            }
        };
        let mut command = sandbox.command(&["--now", TODAY]);
        command.args(line.split(' '));
        if let Some(milliseconds) = killed_after {
            let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(Duration::from_millis(milliseconds));
            child.kill().and_then(|()| child.wait()).unwrap();
        } else {
            let ran = finish(&mut command);
            assert!(
                matches!(ran.code, Some(0 | 1)) && !ran.stderr.contains("fault in Graunt"),
                "{ran:?}"
            );
        }
    }
}

fn contents(sandbox: &Sandbox, view: &str) -> Vec<String> {
    let columns = sandbox
        .rows(&format!("SELECT name FROM pragma_table_info('{view}') WHERE name <> 'fit_id'"));
    let mut rows = sandbox.rows(&format!("SELECT {} FROM {view}", columns.join(", ")));
    rows.sort();
    rows
}

/// `PROPTEST_CASES` asks for more.
fn check(cases: u32, history_weeks: i64, views: &[&str]) {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |it| it.parse().unwrap());
    let (rng_seed, max_shrink_iters) = (RngSeed::Fixed(1662), 30);
    let config = Config {
        cases,
        rng_seed,
        max_shrink_iters,
        failure_persistence: None,
        ..Config::default()
    };
    let has_models = views.contains(&"excess");
    let with_rows = std::cell::Cell::new(0);
    let result = TestRunner::new(config).run(&events(), |events| {
        let installation = Installation { sandbox: Sandbox::new(), history_weeks, has_models };
        let sandbox = &installation.sandbox;
        sandbox.configure("[bulletin]\nenabled = false");
        let first = File {
            is_daily: false,
            is_window: false,
            weeks_short: 2,
            is_halved: false,
            revisions: vec![],
        };
        sandbox.write("town.csv", first.csv(history_weeks));
        installation.undergo(
            &Event::Settings { column: "first", week_ends: "sunday", model: "mean" },
            None,
        );
        events.iter().for_each(|(event, killed_after)| installation.undergo(event, *killed_after));

        // The next cycle finishes whatever a kill cut short.
        let fresh = sandbox.without_database();
        for it in [sandbox, &fresh] {
            let ran = it.run(&["rebuild", "--now", TODAY]);
            prop_assert!(ran.code == Some(0) || ran.stderr.contains("held aside"), "{ran:?}");
        }
        for view in views {
            let (kept, rebuilt) = (contents(sandbox, view), contents(&fresh, view));
            let difference = kept.iter().zip(&rebuilt).find(|(kept, rebuilt)| kept != rebuilt);
            prop_assert!(
                kept == rebuilt,
                "{view}: {} and {} rows, {difference:?}",
                kept.len(),
                rebuilt.len()
            );
        }
        with_rows.set(with_rows.get() + u32::from(!contents(sandbox, views[0]).is_empty()));
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(with_rows.get() > cases / 2, "most histories end with nothing to compare");
}

#[test]
fn the_figures_equal_a_rebuild_from_the_archive() {
    check(24, 30, &FIGURES);
}

#[test]
fn the_results_equal_those_of_a_fresh_start() {
    check(5, 320, &[&RESULTS[..], &FIGURES].concat());
}
