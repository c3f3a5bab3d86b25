//! The stages' declarations are true, and what follows from them is right.

use std::path::Path;

use super::*;
use crate::domain::Week;
use crate::store::Dataset;

#[test]
fn each_dataset_has_one_writer_which_comes_before_its_readers() {
    let order = graph::all_in_order();
    assert_eq!(order.len(), STAGES.len());
    for (place, (id, stage)) in order.iter().enumerate() {
        for (other, later) in &order[place + 1..] {
            let touched = [stage.reads, stage.consults, stage.writes].concat();
            let clash = later.writes.iter().find(|it| touched.contains(it));
            assert_eq!(clash, None, "{other:?} writes it after {id:?}");
        }
    }
}

#[test]
fn alerts_need_the_fits_and_not_what_only_explains_them() {
    use StageId::*;
    let needed = STAGES.iter().map(|(id, _)| *id).filter(|id| id.is_needed_for_alerts());
    assert_eq!(needed.collect::<Vec<_>>(), [Linking, Correcting, Screening, Fitting, Judging]);
}

/// Any stage may name a series, queue mail and keep stamps.
const COMMON_TABLES: [&str; 7] =
    ["area", "area_alias", "series", "outbox", "message_body", "derivation", "stage_stamp"];

/// Each stage does all its work again in a copy of the database from which the tables that it does
/// not declare are gone, and in which only its outputs can be written.
#[test]
fn no_stage_touches_a_table_that_it_does_not_declare() {
    let home = tempfile::tempdir().unwrap();
    let context = installation(home.path());
    let store = Store::open(&context.data_dir).unwrap();
    let outcome = run(&context, &store, &["office".parse().unwrap()], &NoProgress);
    assert_eq!(outcome.all_problems(), [""; 0]);

    for listed @ (id, stage) in STAGES.iter().filter(|(id, _)| !id.is_intake()) {
        let scratch = tempfile::tempdir().unwrap();
        let context = Context { data_dir: DataDir::new(scratch.path()), ..context.clone() };
        store.copy_to(&context.data_dir.database()).unwrap();
        let db = rusqlite::Connection::open(context.data_dir.database()).unwrap();
        db.execute_batch(&confinement(&db, stage)).unwrap();

        let copy = Store::open(&context.data_dir).unwrap();
        let mut cycle = Cycle::new(&context, &copy, &NoProgress);
        cycle.bring_up_to_date(&[listed]);
        assert_eq!(cycle.outcome.all_problems(), [""; 0]);
        for output in stage.writes.iter().filter(|it| **it != Dataset::Links) {
            let Some(table) = output.tables().first() else { continue };
            let has_rows = db.prepare(&format!("SELECT 1 FROM {table}")).unwrap().exists([]);
            assert!(has_rows.unwrap(), "the test gives {id:?} nothing to write in {table}");
        }
    }
}

fn confinement(db: &rusqlite::Connection, stage: &Stage) -> String {
    let mut tables = db.prepare("SELECT name FROM sqlite_schema WHERE type = 'table'").unwrap();
    let tables = tables.query_map([], |row| row.get::<_, String>(0)).unwrap().map(Result::unwrap);
    let mut sql = "PRAGMA foreign_keys = OFF; DELETE FROM derivation; DELETE FROM outbox;
                   DELETE FROM stage_stamp;"
        .to_owned();
    for table in tables.filter(|it| !COMMON_TABLES.contains(&&**it) && !it.starts_with("sqlite_")) {
        let is_in = |datasets: &[Dataset]| datasets.iter().any(|it| it.tables().contains(&&*table));
        match (is_in(stage.writes), is_in(stage.reads) || is_in(stage.consults)) {
            (true, false) => sql += &format!("DELETE FROM {table};"),
            (true, true) => {}
            (false, true) => sql.extend(["INSERT", "UPDATE", "DELETE"].map(|change| {
                format!(
                    "CREATE TRIGGER '{change} {table}' BEFORE {change} ON {table}
                     BEGIN SELECT raise(FAIL, 'an undeclared write to {table}'); END;"
                )
            })),
            (false, false) => sql += &format!("DROP TABLE {table};"),
        }
    }
    sql
}

/// Five countries with late reports, a suspect week, a deadly hot week and another in the forecast,
/// on the day of a bulletin.
fn installation(home: &Path) -> Context {
    let (first, newest): (Week, Week) = ("2010-W01".parse().unwrap(), "2017-W27".parse().unwrap());
    let mut table = "area,week,deaths,temperature\n".to_owned();
    for (area, number) in
        ["AT", "BE", "DE", "FR", "NL"].into_iter().flat_map(|it| (0..395).map(move |n| (it, n)))
    {
        let week = first + number;
        let spell = match week - newest {
            0.. => 10.0,
            _ => 5.0 * (f64::from(number).powi(2) * 0.37).sin(),
        };
        let temperature = 10.0 - 9.0 * (f64::from(number - 2) / 8.305).cos() + spell;
        let noise = 30.0 * (f64::from(number).powi(2) * 0.71).sin();
        let deaths = match number {
            _ if week > newest => String::new(),
            200 => "3".to_owned(),
            _ => format!("{:.0}", 1000.0 + noise + 80.0 * (temperature - 20.0).max(0.0)),
        };
        table += &format!("{area},{week},{deaths},{temperature:.1}\n");
    }
    let pipeline = "path = '../office.csv'\ndelay_days = 1\n\
                    completeness = { of = 'weeks', after = [{ days = 0, percent = 95, spread = 1 }, \
                                                            { days = 9, percent = 99, spread = 1 }] }\n\
                    [[fit]]\nmodels = ['mean', 'peaks']\nyears = 2";
    let settings = "sources = ['office']\n[bulletin]\nday = 'tuesday'\n\
                    [alerts]\nmodel = 'mean'\ndefault_rules = false\n\
                    [[alerts.rule]]\nname = 'high'\np_score = 20";
    std::fs::create_dir(home.join("pipelines")).unwrap();
    for (name, text) in
        [("office.csv", &*table), ("pipelines/office.toml", pipeline), ("graunt.toml", settings)]
    {
        std::fs::write(home.join(name), text).unwrap();
    }
    Context {
        config: load_config(Some(&home.join("graunt.toml"))).unwrap(),
        data_dir: DataDir::new(home.join("data")),
        clock: Clock::starting_at("2017-07-11T20:00:00Z".parse().unwrap()),
        mirror: Some("http://127.0.0.1:0".parse().unwrap()),
        stop: Stop::default(),
    }
}
