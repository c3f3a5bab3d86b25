//! What may not be passed on is withheld, with all that is made from it, and the answer says so.

use serde_json::{Value, json};

use crate::support::api::RARELY;
use crate::support::{Daemon, SEPTEMBER, Sandbox, weekly_csv};

const MEAN: &str = "fit = [{ models = ['mean'], years = 1 }]\n";
const SPAN: &str = "from=2017-W01&to=2017-W30";

/// `open` has the deaths of five countries, and takes the Dutch population from `shut`, which also
/// has the deaths of Sweden.
fn two_sources() -> (Sandbox, Daemon) {
    let (sandbox, weeks) = (Sandbox::new(), weekly_csv("2010-01-04", 400, |_, deaths| deaths));
    let rows = |area: &str, population: &str| -> String {
        weeks.lines().skip(1).map(|line| format!("{area},{line},{population}\n")).collect()
    };
    let header = "area,week,deaths,population\n".to_owned();
    let open = ["BE", "NL", "FR", "AT", "DK"].map(|area| rows(area, "")).concat();
    sandbox.write("open.csv", header.clone() + &open);
    sandbox.write("shut.csv", header + &rows("SE", "5000000") + &rows("NL", "5000000"));
    sandbox.own_source("open", &format!("{RARELY}{MEAN}priority = 9"));
    sandbox.own_source("shut", &format!("{RARELY}{MEAN}pass_on = 'nothing'"));
    sandbox.write("graunt.toml", "sources = ['open', 'shut']\n[alerts]\nmodel = 'mean'");
    let daemon = Daemon::at_rest(&sandbox, SEPTEMBER);
    (sandbox, daemon)
}

#[test]
fn a_sources_terms_decide_what_is_passed_on() {
    let (sandbox, daemon) = two_sources();
    // The areas that a view gives for one week, and the sources that it says are withheld.
    let given = |view: &str| {
        let answer = daemon.ask(&format!("views/{view}from=2017-W30&to=2017-W30")).is(200);
        let areas = answer.each("rows", "area");
        let mut areas = Vec::from_iter(areas.iter().filter_map(Value::as_str));
        areas.sort_unstable();
        (areas.join(" "), answer.json()["withheld"].clone())
    };
    let excess = |areas: &str| daemon.ask(&format!("excess?{areas}&{SPAN}"));
    let terms = |terms: &str| {
        sandbox.own_source("shut", &format!("{RARELY}{MEAN}pass_on = '{terms}'"));
        sandbox.run(&["reload"]).exits(0);
    };

    assert_eq!(given("weekly_deaths?"), ("AT BE DK FR NL".into(), json!(["shut"])));
    assert_eq!(given("excess?model=mean&"), ("AT BE DK FR".into(), json!(["shut"])));
    assert_eq!(daemon.ask("views/excess?format=csv").header("graunt-withheld"), Some("shut"));
    assert_eq!(daemon.ask("views/excess?area=BE").is(200).json()["withheld"], json!([]));
    for route in
        ["weekly_deaths?area=SE", "population", "death_rates?source=open", "excess?area=EUROPE"]
    {
        assert_eq!(
            daemon.ask(&format!("views/{route}")).is(403).json()["withheld"],
            json!(["shut"])
        );
    }
    for areas in ["area=SE", "area=NL", "area=EUROPE", "area=BE&area=SE"] {
        excess(areas).is(403);
    }
    assert_eq!(excess("area=BE&area=FR").is(200).each("sources", "source"), ["open"]);

    terms("derived");
    assert_eq!(given("excess?model=mean&"), ("AT BE DK EUROPE FR NL".into(), json!(["shut"])));
    assert_eq!(excess("area=NL").is(200).each("sources", "source"), ["open", "shut"]);
    excess("area=SE").is(403);

    terms("all");
    assert_eq!(given("weekly_deaths?"), ("AT BE DK FR NL NL SE".into(), json!([])));

    std::fs::remove_file(sandbox.path("pipelines/shut.toml")).unwrap();
    sandbox.write("graunt.toml", "sources = ['open']\n[alerts]\nmodel = 'mean'");
    sandbox.run(&["reload"]).exits(0);
    assert_eq!(given("weekly_deaths?"), ("AT BE DK FR NL".into(), json!(["shut"])));
}

/// Were it otherwise, a guess at a withheld count could be tried until the answer said "withheld".
#[test]
fn a_filter_on_a_figure_tells_nothing_of_withheld_ones() {
    let (sandbox, daemon) = two_sources();
    let right: u32 = sandbox.value(
        "SELECT CAST(deaths AS INTEGER) FROM weekly_deaths WHERE area = 'SE' AND week = '2017-W30'",
    );
    for deaths in [right, right + 1] {
        let week = "from=2017-W30&to=2017-W30";
        daemon.ask(&format!("views/weekly_deaths?area=SE&{week}&where=deaths={deaths}")).is(403);
    }
}
