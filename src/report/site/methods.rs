//! The page on methods, with the baselines' scores on years that they had not seen.

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;

use crate::report::Reporter;

pub const SCOREBOARD: &str = include_str!("../scoreboard.csv");

/// The papers that the page cites: authors, year, and where each appeared.
const PAPERS: [(&str, i32, &str); 10] = [
    ("Ballester J et al.", 2023, "Nature Medicine 29, 1857–1866"),
    ("Davies PL", 2020, "arXiv:2010.10320"),
    ("Davies PL, Kovac A", 2001, "Ann. Statist. 29, 1–65"),
    ("Farrington CP, Andrews NJ, Beale AD, Catchpole MA", 1996, "J. R. Stat. Soc. A 159, 547–563"),
    ("Forchini G et al.", 2020, "Imperial College London, Report 28"),
    ("Gasparrini A et al.", 2015, "Lancet 386, 369–375"),
    ("Karlinsky A, Kobak D", 2021, "eLife 10, e69336"),
    ("Noufaily A et al.", 2013, "Stat. Med. 32, 1206–1222"),
    ("Serfling RE", 1963, "Public Health Rep. 78, 494–506"),
    ("Vanella P, Basellini U, Lange B", 2020, "arXiv:2010.05083"),
];

impl Reporter<'_> {
    pub(super) fn methods(&self) -> Result<String> {
        let mut scoreboard = csv::Reader::from_reader(SCOREBOARD.as_bytes());
        let mut scores: Vec<std::collections::BTreeMap<String, String>> =
            scoreboard.deserialize().collect::<Result<_, _>>()?;
        for figure in scores.iter_mut().flat_map(|row| row.values_mut()) {
            if let Ok(value) = figure.parse() {
                *figure = self.words.decimal(value, 2);
            }
        }
        let alerts = &self.config.alerts;
        let values = context! {
            scores => Serde(scores),
            papers => Serde(PAPERS),
            model => &alerts.model,
            recent_weeks => alerts.recent_weeks,
            calm_weeks => alerts.calm_weeks,
        };
        self.page("methods.html", "", &[], values)
    }
}
