//! The API's answers, its description and its guide, and the gauges of /metrics.

use std::collections::BTreeSet;
use std::process::Command;

use regex::Regex;
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::api::RARELY;
use crate::support::{Daemon, Sandbox, finish, in_checkout, skip, weekly_csv};

const TODAY: &str = "2026-08-05";
const CREDIT: &str = "credit = 'Bureau d’état civil'\nlicence = 'CC BY 4.0'\n";
const ADAPTIVE: &str = "fit = [{ models = ['adaptive'], years = 1 }]\n";

/// Belgians of two ages, from 2019-W01 to 2026-W30. In that last week twice as many die.
fn belgium(pipeline: &str, settings: &str) -> (Sandbox, Daemon) {
    let surge = |week: &str, deaths| if week == "2026-W30" { 2000.0 } else { deaths };
    let ages = |line: &str| {
        let (week, deaths) = line.split_once(',').unwrap();
        let all: u32 = deaths.parse().unwrap();
        format!("BE,{week},0-84,{}\nBE,{week},85+,{}\n", all - all / 3, all / 3)
    };
    let rows: String = weekly_csv("2018-12-31", 395, surge).lines().skip(1).map(ages).collect();
    let sandbox = Sandbox::town(&format!("{RARELY}{CREDIT}{pipeline}"), settings);
    sandbox.write("town.csv", format!("area,week,age,deaths\n{rows}"));
    let daemon = Daemon::at_rest(&sandbox, TODAY);
    (sandbox, daemon)
}

#[test]
fn the_api_gives_what_the_commands_give() {
    let (sandbox, daemon) = belgium(ADAPTIVE, "");
    for (route, command) in [
        (
            "views/excess?area=BE&age=85+&age=all&from=2026-W01&to=2026-03&where=incomplete=0",
            "export excess --area BE --age 85+ --age all --from 2026-W01 --to 2026-03 --where incomplete=0",
        ),
        (
            "excess?area=BE&from=2026-W01&to=2026-W30&by=age",
            "excess --area BE --from 2026-W01 --to 2026-W30 --by age",
        ),
    ] {
        let written = |format| {
            sandbox.run_line(&format!("{command} --now {TODAY} -o out.{format}")).exits(0);
            std::fs::read(sandbox.path(&format!("out.{format}"))).unwrap()
        };
        let answer = daemon.ask(route).is(200);
        assert_eq!(
            answer.json()["rows"],
            serde_json::from_slice::<Value>(&written("json")).unwrap()
        );
        let excess = answer.each("rows", "excess");
        assert!(excess.len() >= 3 && excess.iter().all(Value::is_number), "{excess:?}");
        let credits = json!([{
            "source": "town", "credit": "Bureau d’état civil", "licence": "CC BY 4.0", "synthetic": false,
        }]);
        assert_eq!(answer.json()["sources"], credits);
        for format in ["csv", "parquet", "xlsx"] {
            let file = daemon.ask(&format!("{route}&format={format}")).is(200);
            assert!(file.body == written(format), "{route} as {format}");
            let header = file.header("graunt-credits").unwrap();
            assert_eq!(serde_json::from_str::<Value>(header).unwrap(), credits);
        }
    }
    let sentences =
        sandbox.run_line(&format!("excess --area BE --from 2026 --to 2026-06 --now {TODAY}"));
    let answer = daemon.ask("excess?area=BE&from=2026&to=2026-06&format=text").is(200);
    assert_eq!(answer.text(), sentences.exits(0).stdout);
}

#[test]
fn a_wrong_parameter_is_named() {
    let (_sandbox, daemon) = belgium("fit = []", "");
    for (route, parameter) in [
        ("views/excess?colour=red", "colour"),
        ("views/excess?as_of=2026-01-01", "as_of"),
        ("views/excess?from=yesterday", "from"),
        ("views/excess?from=2026-W54", "from"),
        ("views/excess?from=2026-W02&to=2026-W01", "to"),
        ("views/excess?to=2026-W01&to=2026-W02", "to"),
        ("views/excess?area=", "area"),
        ("views/excess?area=Belgique", "area"),
        ("views/excess?area=BE'%20OR%201=1--", "area"),
        ("views/excess?area=%ff%00", "area"),
        ("views/excess?sex=men", "sex"),
        ("views/excess?age=old", "age"),
        ("views/excess?source=twon", "source"),
        ("views/excess?model=best", "model"),
        ("views/excess?format=pdf", "format"),
        ("views/excess?limit=0", "limit"),
        ("views/excess?limit=100001", "limit"),
        ("views/excess?cursor=2", "cursor"),
        ("views/excess?where=provisional", "where"),
        ("views/excess?where=sex=men", "where"),
        ("views/excess?where=area=be", "where"),
        ("views/excess?where=model=best", "where"),
        ("views/excess?where=1%22%20OR%20%221=1", "where"),
        ("views/weekly_deaths?model=mean", "model"),
        ("views/areas?from=2026-W01", "from"),
        ("excess?from=2026&to=2026", "area"),
        ("excess?area=FR&from=2026&to=2026", "area"),
        ("excess?area=BE&to=2026", "from"),
        ("excess?area=BE&from=2026&to=2025", "to"),
        ("excess?area=BE&from=2026&to=2026&by=colour", "by"),
        ("excess?area=BE&from=2026&to=2026&against=hope", "against"),
        ("openapi.json?format=csv", "format"),
    ] {
        let refusal = daemon.ask(route);
        assert_eq!(
            (refusal.status, &refusal.json()["parameter"]),
            (400, &json!(parameter)),
            "{route}"
        );
    }
    let quoted = daemon.ask("views/weekly_deaths?where=week=x'%20OR%20'1'='1").is(200);
    assert_eq!(quoted.json()["rows"], json!([]));
    daemon.ask_with(Method::POST, "views/excess", &[]).is(405);
    for route in ["/api/v1", "/api/v1/"] {
        assert!(daemon.get(route).contains("choose from /api/v1/excess"), "{route}");
    }
}

#[test]
fn the_description_holds_to_the_routes() {
    let (_sandbox, daemon) = belgium("fit = []", "");
    let description = daemon.ask("openapi.json").is(200).json();
    let offered = |refusal: Value| -> BTreeSet<String> {
        let list = refusal["error"].as_str().unwrap().split_once("choose from ");
        list.into_iter().flat_map(|it| it.1.split(", ")).map(str::to_owned).collect()
    };
    let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
    let paths = description["paths"].as_object().unwrap();
    assert_eq!(offered(daemon.ask("other").is(404).json()), paths.keys().cloned().collect());
    for (path, operations) in paths {
        let (path, operation) = (path.replace("{name}", "excess"), &operations["get"]);
        let parameters = operation["parameters"].as_array().unwrap().iter();
        let parameters = Vec::from_iter(parameters.filter(|it| it["in"] == "query"));
        let names = parameters.iter().map(|it| text(&it["name"])).collect();
        assert_eq!(offered(daemon.ask(&format!("{path}?other=1")).is(400).json()), names);
        // Asks with every example, but for one parameter that is changed or left out.
        let ask = |changed: &Value, to: Option<&Value>| {
            let pair = |it: &&Value| {
                let example = it.get("example").map(|example| example.get(0).unwrap_or(example));
                let value = if it["name"] == changed["name"] { to } else { example }?;
                Some(format!("{}={}", text(&it["name"]), text(value).replace("eurostat", "town")))
            };
            daemon.ask(&format!(
                "{path}?{}",
                Vec::from_iter(parameters.iter().filter_map(pair)).join("&")
            ))
        };
        let content = &operation["responses"]["200"]["content"];
        for parameter in &parameters {
            ask(parameter, None).is(if parameter["required"] == true { 400 } else { 200 });
            for choice in parameter["schema"]["enum"].as_array().into_iter().flatten() {
                let answer = ask(parameter, Some(choice)).is(200);
                assert!(content.get(answer.header("content-type").unwrap()).is_some(), "{choice}");
            }
        }
        let usual = ask(&Value::Null, None).is(200).json();
        if let Some(schema) = content["application/json"]["schema"]["$ref"].as_str() {
            let fields = &description.pointer(&schema[1..]).unwrap()["properties"];
            assert!(usual.as_object().unwrap().keys().eq(fields.as_object().unwrap().keys()));
        }
    }
    let views = paths["/api/v1/views/{name}"]["get"]["parameters"][0]["schema"]["enum"].as_array();
    assert_eq!(
        offered(daemon.ask("views/other").json()),
        views.unwrap().iter().map(text).collect()
    );
}

#[test]
fn only_listed_views_are_served_and_the_manual_names_the_others() {
    let (sandbox, daemon) = belgium("fit = []", "");
    let views = sandbox.run(&["export"]).exits(0).stdout;
    let manual = std::fs::read_to_string(in_checkout("docs/reference/api.md")).unwrap();
    let private =
        manual.split("\n\n").find(|it| it.starts_with("These views are private")).unwrap();
    for view in views.lines() {
        let is_private = private.contains(&format!("`{view}`"));
        let answer = daemon.ask(&format!("views/{view}?limit=1&format=csv"));
        assert_eq!(answer.status, if is_private { 404 } else { 200 }, "{view}");
        let columns = answer.text().lines().next().unwrap().to_owned();
        let telling =
            ["recipient", "subject", "origin", "file", "problem", "problems", "note", "cause"];
        assert!(is_private || !columns.split(',').any(|it| telling.contains(&it)), "{view}");
    }
    sandbox.execute("CREATE VIEW brand_new AS SELECT 1");
    for name in
        ["brand_new", "outbox", "sqlite_schema", "silences", "closed_episodes", "%6dessages"]
    {
        daemon.ask(&format!("views/{name}")).is(404);
    }
}

#[test]
fn an_etag_holds_until_the_answer_changes() {
    let (sandbox, daemon) = belgium("fit = []", "");
    for format in ["json", "xlsx"] {
        let route = format!("views/weekly_deaths?from=2026-W29&format={format}");
        let first = daemon.ask(&route).is(200);
        let tag = first.header("etag").unwrap();
        let again = || {
            daemon.ask_with(Method::GET, &route, &[("If-None-Match", &format!("\"x\", W/{tag}"))])
        };
        sandbox.execute("UPDATE observation SET value = value + 1 WHERE period = '2026-W01'");
        let same = again().is(304);
        assert!(same.body.is_empty() && same.header("etag") == Some(tag));
        assert_eq!(same.header("cache-control"), Some("no-cache"));
        sandbox.execute("UPDATE observation SET value = value + 1 WHERE period = '2026-W30'");
        assert_ne!(again().is(200).header("etag"), Some(tag));
    }
}

#[test]
fn cors_is_off_until_configured_and_the_api_can_be_switched_off() {
    let (sandbox, daemon) = belgium("fit = []", "");
    let allowed = |method, origin| {
        let answer = daemon.ask_with(method, "views/areas", &[("Origin", origin)]);
        answer.header("access-control-allow-origin").map(str::to_owned)
    };
    let reload = |settings: &str| {
        sandbox.configure(&format!("[api]\n{settings}"));
        sandbox.run(&["reload"])
    };
    let ours = "https://example.org";
    assert_eq!(allowed(Method::GET, ours), None);
    reload("origins = ['https://Example.org/']").exits(0);
    assert_eq!(allowed(Method::GET, ours).unwrap(), ours);
    assert_eq!(allowed(Method::OPTIONS, ours).unwrap(), ours);
    assert_eq!(allowed(Method::GET, "https://example.org.example.com"), None);
    assert_eq!(daemon.ask("views/areas").header("vary"), Some("Origin"));
    reload("origins = ['*']").exits(0);
    assert_eq!(allowed(Method::GET, ours).unwrap(), "*");
    reload("origins = ['example.org']").exits(2).says(&["https://example.org"]);
    reload("enabled = false").exits(0);
    assert!(daemon.ask("views/areas").is(404).text().contains("switched off"));
    assert!(daemon.get("/healthz").starts_with("HTTP/1.1 200"));
}

#[test]
fn the_gauges_give_the_figures_of_the_alert_and_the_dashboard_asks_for_no_others() {
    let (sandbox, daemon) = belgium(ADAPTIVE, "");
    let metrics = daemon.get("/metrics");
    let gauge = |name: &str| -> f64 {
        let start = format!("graunt_judged_{name}{{source=\"town\",area=\"BE\"}} ");
        metrics.lines().find_map(|it| it.strip_prefix(&start)).expect(&metrics).parse().unwrap()
    };
    let of_alert = |column: &str| -> f64 {
        let total = "age = 'all' AND week = '2026-W30' AND model = 'adaptive'";
        sandbox.value(&format!("SELECT {column} FROM alerts WHERE {total}"))
    };
    assert_eq!(gauge("week"), 202_630.0);
    // Sunday 26 July 2026 is 20,660 days after 1 January 1970.
    assert_eq!(gauge("week_end_timestamp_seconds"), 20_660.0 * 86_400.0);
    assert!((gauge("p_score") - 100.0 * (2000.0 / of_alert("expected") - 1.0)).abs() < 1e-9);
    assert!((gauge("z_score") - of_alert("z_score")).abs() < 1e-9);

    let dashboard = std::fs::read_to_string(in_checkout("deploy/grafana-dashboard.json")).unwrap();
    serde_json::from_str::<Value>(&dashboard).unwrap();
    for name in Regex::new(r"graunt_\w+").unwrap().find_iter(&dashboard) {
        assert!(metrics.contains(&format!("# TYPE {} ", name.as_str())), "{}", name.as_str());
    }

    sandbox.own_source("town", &format!("{RARELY}{ADAPTIVE}pass_on = 'nothing'"));
    sandbox.run(&["reload"]).exits(0);
    daemon.until(|| daemon.get("/metrics").contains("_withheld{source=\"town\",area=\"BE\"} 1\n"));
    assert!(!daemon.get("/metrics").contains("_score{"));
}

#[test]
fn the_guides_lines_for_pandas_and_r_work() {
    let (sandbox, daemon) = belgium(ADAPTIVE, "");
    let guide = std::fs::read_to_string(in_checkout("docs/guides/api.md")).unwrap();
    let guide = guide.replace("127.0.0.1:1662", &daemon.address());
    let total = sandbox.run_line(&format!(
        "excess --area BE --from 2026-W01 --to 2026-W30 --format csv --now {TODAY}"
    ));
    let total = total.numbers("excess")[0].to_string();
    for (language, program, probe, printed) in [
        (
            "python",
            "python3",
            ["-c", "import pandas"],
            &["2026-W30", "2000", &total, "1185 rows"][..],
        ),
        ("r", "Rscript", ["-e", "1"], &["2026-W30", "2000", &total]),
    ] {
        if !Command::new(program).args(probe).output().is_ok_and(|it| it.status.success()) {
            skip(&format!("`{program} {}` fails: install R and pandas", probe.join(" ")));
            continue;
        }
        let fenced = guide.split("```").skip(1).step_by(2);
        let lines: String =
            fenced.filter_map(|it| it.strip_prefix(&format!("{language}\n"))).collect();
        let mut command = Command::new(program);
        let ran = finish(command.arg(sandbox.write("lines", lines)).env("no_proxy", "*")).exits(0);
        assert!(
            printed.iter().all(|it| ran.stdout.contains(it)),
            "{printed:?} in:\n{}",
            ran.stdout
        );
    }
}
