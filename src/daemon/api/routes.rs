//! The API's addresses, and the views that it serves.

use serde::{Deserialize, Serialize};

use super::refusal::Refusal;

pub const VIEWS: &str = "/api/v1/views/";
pub const EXCESS: &str = "/api/v1/excess";
pub const DESCRIPTION: &str = "/api/v1/openapi.json";

/// A view is private until it is listed here. List none that can hold an address, a message, an
/// operator's note, a path or the text of an error; and see that `Ingredients::of` suits it.
pub const SERVED_VIEWS: &[&str] = &[
    "alerts",
    "areas",
    "causes",
    "corrected_daily_deaths",
    "corrected_deaths",
    "covid_deaths",
    "cumulative_excess",
    "daily_covid_deaths",
    "daily_deaths",
    "death_rates",
    "epidemics",
    "episodes",
    "europe_members",
    "excess",
    "excess_net_of_covid",
    "forecasts",
    "headline_deaths",
    "headline_excess",
    "heat_deaths",
    "influenza",
    "judgements",
    "life_expectancy",
    "life_expectancy_gaps",
    "model_diagnostics",
    "monthly_deaths",
    "monthly_episodes",
    "monthly_excess",
    "peak_diagnostics",
    "peak_fits",
    "population",
    "relative_risk",
    "respiratory",
    "revisions",
    "splices",
    "standardised_excess",
    "suspect_counts",
    "temperatures",
    "versions",
    "weekly_deaths",
    "yearly_excess",
];

/// What a path asks for.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Route {
    View(String),
    Excess,
    Description,
}

impl Route {
    pub fn at(path: &str) -> Result<Self, Refusal> {
        match (path, path.strip_prefix(VIEWS)) {
            (EXCESS, _) => Ok(Self::Excess),
            (DESCRIPTION, _) => Ok(Self::Description),
            (_, Some(name)) if SERVED_VIEWS.contains(&name) => Ok(Self::View(name.to_owned())),
            (_, Some(_)) => Err(Refusal::NotFound(format!(
                "no such view is served: choose from {}",
                SERVED_VIEWS.join(", ")
            ))),
            _ => Err(Refusal::NotFound(format!(
                "no such route: choose from {EXCESS}, {DESCRIPTION}, {VIEWS}{{name}}"
            ))),
        }
    }
}
