//! The page on methods, with the baselines' scores on years that they had not seen.

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;

use crate::report::Reporter;

pub const SCOREBOARD: &str = include_str!("../scoreboard.csv");

impl Reporter<'_> {
    pub(super) fn methods(&self) -> Result<String> {
        let mut scoreboard = csv::Reader::from_reader(SCOREBOARD.as_bytes());
        let scores: Vec<std::collections::BTreeMap<String, String>> =
            scoreboard.deserialize().collect::<Result<_, _>>()?;
        let alerts = &self.config.alerts;
        let values = context! {
            scores => Serde(scores),
            model => &alerts.model,
            recent_weeks => alerts.recent_weeks,
            calm_weeks => alerts.calm_weeks,
        };
        self.page("methods.html", "", &[], values)
    }
}
