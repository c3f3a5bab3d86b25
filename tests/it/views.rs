//! The views that count dates give what those of format 12 gave, which parsed them.

use chrono::{NaiveDate, TimeDelta};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rusqlite::types::Value;
use rusqlite::{Connection, params};

const REWRITTEN: [&str; 6] = [
    "weekly_deaths",
    "headline_deaths",
    "death_rates",
    "corrected_deaths",
    "corrected_daily_deaths",
    "influenza",
];

fn migrations() -> Vec<String> {
    let directory = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/schemas")).unwrap();
    let mut files: Vec<_> = directory.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect()
}

fn days(first: &str, step: i64) -> impl Iterator<Item = NaiveDate> {
    std::iter::successors(first.parse().ok(), move |day| Some(*day + TimeDelta::days(step)))
}

fn weeks(monday: &str, count: usize) -> Vec<String> {
    days(monday, 7).take(count).map(|day| day.format("%G-W%V").to_string()).collect()
}

struct Figures {
    db: Connection,
    rng: Xoshiro256PlusPlus,
}

impl Figures {
    /// A series in which some figures are zero, and some have been revised or withdrawn.
    fn add(&mut self, area: &str, measure: &str, periods: &[String]) -> i64 {
        let grain = if periods[0].contains('W') { "week" } else { "day" };
        let sql = "INSERT INTO series (source, measure, grain, area, sex, age, days_after_sunday)
                   VALUES ('office', ?1, ?2, ?3, 'all', 'all', ?4)";
        self.db.execute(sql, params![measure, grain, area, self.rng.random_range(-3..=3)]).unwrap();
        let id = self.db.last_insert_rowid();
        let sql = "INSERT INTO observation VALUES (?1, ?2, ?3, ?4, 0, 2, ?5)";
        let mut insert = self.db.prepare(sql).unwrap();
        for period in periods {
            if self.rng.random_bool(0.2) {
                insert.execute(params![id, period, 1, 77, 2]).unwrap();
            }
            let value = Some(self.rng.random_range(-10..90).max(0));
            let value = value.filter(|_| self.rng.random_bool(0.9));
            insert.execute(params![id, period, 2, value, None::<i64>]).unwrap();
        }
        id
    }

    fn add_area(&mut self, area: &str, weeks: &[String], estimated_on: &[String]) {
        self.db.execute("INSERT INTO area VALUES (?1, ?1, ?1)", [area]).unwrap();
        self.db.execute("INSERT INTO headline VALUES (?1, 'office', '')", [area]).unwrap();
        let deaths = self.add(area, "deaths", weeks);
        let population = self.add(area, "population", estimated_on);
        let sql = "UPDATE series SET population_id = ?2 WHERE id = ?1";
        self.db.execute(sql, [deaths, population]).unwrap();
        self.add(area, "deaths", estimated_on);
        let newest = &weeks[weeks.len() - 60..];
        for measure in ["influenza_tests", "influenza_positivity", "ili_rate", "ari_rate"] {
            let unreported =
                if measure.ends_with("rate") { self.rng.random_range(0..30) } else { 0 };
            self.add(area, measure, &newest[unreported..]);
        }
    }

    fn rows(&self, view: &str) -> Vec<Vec<Value>> {
        let mut query = self.db.prepare(&format!("SELECT * FROM {view} ORDER BY area")).unwrap();
        let width = query.column_count();
        let rows = query.query_map([], |row| (0..width).map(|at| row.get(at)).collect());
        rows.unwrap().map(Result::unwrap).collect()
    }
}

#[test]
fn rewritten_views_keep_their_rows_in_every_week_that_can_be_stored() {
    let migrations = migrations();
    let db = Connection::open_in_memory().unwrap();
    migrations[..12].iter().for_each(|sql| db.execute_batch(sql).unwrap());
    let mut figures = Figures { db, rng: Xoshiro256PlusPlus::seed_from_u64(1) };
    let dates = |first: &str, step, count| -> Vec<String> {
        days(first, step).take(count).map(|day| day.to_string()).collect()
    };
    figures.add_area("ever", &weeks("1800-01-06", 20_920), &dates("1801-01-01", 365, 398));
    // First estimates on every weekday around a New Year with a week 53, a day to a year apart.
    for (first, step) in dates("2020-12-24", 1, 14).iter().zip([1, 7, 100, 365].into_iter().cycle())
    {
        figures.add_area(first, &weeks("2019-12-30", 260), &dates(first, step, 4));
    }
    let marks = "INSERT INTO late_report SELECT DISTINCT series_id, period, 5, 4, 6, 1
                 FROM observation JOIN series ON id = series_id WHERE measure = 'deaths' AND period LIKE '2021%';
                 INSERT INTO suspect SELECT series_id, period, 'low' FROM late_report WHERE period LIKE '%W_1'";
    figures.db.execute_batch(marks).unwrap();
    let before = REWRITTEN.map(|view| figures.rows(view));

    figures.db.execute_batch(&migrations[12]).unwrap();

    for (view, before) in REWRITTEN.into_iter().zip(before) {
        let after = figures.rows(view);
        assert!(before.len() > 10 && before.len() == after.len(), "{view}");
        before.iter().zip(&after).for_each(|(before, after)| assert_eq!(before, after, "{view}"));
    }
}
