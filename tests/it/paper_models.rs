//! The state-space and relative-risk models, through `fit` and in the cycle.

use crate::support::{Sandbox, weekly_csv};

/// 2010-W01 to 2017-W35, with half as many deaths again in the last two weeks.
fn with_a_wave() -> String {
    weekly_csv("2010-01-04", 400, |week, deaths| {
        deaths * if week >= "2017-W34" { 1.5 } else { 1.0 }
    })
}

fn numbers(cells: Vec<String>) -> Vec<f64> {
    cells.iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
fn both_models_find_the_same_wave() {
    let sandbox = Sandbox::new();
    sandbox.write("town.csv", with_a_wave());
    let fit = |model, more: &[&str]| {
        let span = ["fit", model, "--input", "town.csv", "--from", "2017-W26", "--to", "2017-W35"];
        sandbox.run(&[&span, more].concat())
    };
    let wave = 0.5 * numbers(fit("mean", &[]).column("expected"))[8..].iter().sum::<f64>();
    for (model, column) in [("state-space", "excess"), ("relative-risk", "posterior_excess_q50")] {
        let excess = numbers(fit(model, &["--totals"]).exits(0).column(column))[0];
        assert!((excess / wave - 1.0).abs() < 0.3, "{model}: {excess} against {wave}");
    }
    let names = fit("state-space", &["--diagnostics", "--set", "holdout=26"]).column("name");
    assert!(names.contains(&"holdout_cover_percent".to_owned()));
    fit("relative-risk", &["--set", "draws=10"]).exits(1).says(&["did not converge", "R-hat"]);
    fit("relative-risk", &["--set", "likelihood=normal"]).exits(2).says(&["negative-binomial"]);
}

#[test]
fn the_cycle_stores_risks_scores_and_diagnostics() {
    let sandbox = Sandbox::new();
    let rule = "[[fit]]\nmodels = [\"adaptive\", \"state-space\", \"relative-risk\"]\nyears = 1\n";
    sandbox.own_source("town", rule);
    sandbox.write("town.csv", with_a_wave());
    sandbox.run(&["run", "--only", "town", "--now", "2017-09-20"]).exits(0);

    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM relative_risk"), 26);
    let as_adaptive = "SELECT count(*) FROM excess risk JOIN excess base USING (week)
                       WHERE risk.model = 'relative-risk' AND base.model = 'adaptive'
                         AND abs(risk.expected - base.expected) + abs(risk.upper95 - base.upper95) < 1e-6";
    assert_eq!(sandbox.value::<i64>(as_adaptive), 26);
    for raised in [
        "SELECT week FROM relative_risk WHERE risk_lower95 > 1.2 AND p_above_1 = 1 ORDER BY 1",
        "SELECT week FROM excess WHERE model = 'state-space' AND z_score > 5 ORDER BY 1",
    ] {
        assert_eq!(sandbox.rows(raised), ["2017-W34", "2017-W35"]);
    }
    assert!(sandbox.value::<f64>("SELECT value FROM model_diagnostics WHERE name = 'rhat'") < 1.01);
}
