//! The bar that a week must clear.

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc;

use crate::config::{AlertsConfig, ConfigError, Rule};
use crate::domain::CalendarPeriod;
use crate::models::{self, Role};
use crate::series::Expectation;
use crate::stats::probability::distributions::normal_score;

/// An alert stands, and its episode goes on, while this share of each threshold is reached. So a
/// count that hovers at a threshold is not announced and withdrawn by turns.
pub(super) const HOLDING_SHARE: f64 = 0.75;

/// The least that each score must reach for a rule to be met.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Thresholds {
    pub z_score: Option<f64>,
    pub p_score: Option<f64>,
    pub excess: Option<f64>,
    pub p_above_1: Option<f64>,
    #[serde(default)]
    pub rise_z_score: Option<f64>,
    #[serde(default)]
    pub local_z_score: Option<f64>,
    #[serde(default)]
    pub local_p_score: Option<f64>,
}

/// What a rule asked of the figures that met it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Demands {
    pub thresholds: Thresholds,
    /// For how many weeks or months running.
    pub periods: u8,
    /// Over how many days, if it is a rule on days.
    pub days: Option<usize>,
}

/// Refuses a rule that asks its model for a score that it does not give.
pub fn check_scores(settings: &AlertsConfig) -> Result<(), ConfigError> {
    for rule in settings.rules() {
        let model = settings.model_of(&rule);
        let role = models::role(model);
        let fault = if rule.p_above_1.is_some() && role != Some(Role::Risk) {
            let able = models::names().find(|name| models::role(name) == Some(Role::Risk));
            format!("p_above_1 needs model = {:?}", able.unwrap_or_default())
        } else if rule.z_score.is_some() && role == Some(Role::Floor) {
            format!("{model} gives no Z-score: use p_score or excess")
        } else {
            continue;
        };
        return Err(ConfigError(format!("alert rule {:?}: {fault}", rule.name)));
    }
    Ok(())
}

fn upper_tail(z: f64) -> f64 {
    0.5 * erfc(z / SQRT_2)
}

impl Thresholds {
    /// For one of `among` series that share the rule's chance of a false alarm (Bonferroni).
    pub(super) fn of(rule: &Rule, among: usize) -> Self {
        let shared = |z: f64| match among {
            2.. if rule.adjust_z_score => {
                (100.0 * normal_score((upper_tail(z) / among as f64).ln())).round() / 100.0
            }
            _ => z,
        };
        let Rule { z_score, p_score, excess, p_above_1, rise_z_score, .. } = *rule;
        let [z_score, rise_z_score] = [z_score, rise_z_score].map(|z| z.map(shared));
        let Rule { local_z_score, local_p_score, .. } = *rule;
        Self { z_score, p_score, excess, p_above_1, rise_z_score, local_z_score, local_p_score }
    }

    pub(super) fn are_local(&self) -> bool {
        self.local_z_score.is_some()
    }

    /// The lower bar that keeps alive what this one raised.
    pub(super) fn holding(self) -> Self {
        let lower = |threshold: f64| HOLDING_SHARE * threshold;
        let less_sure = |p: f64| 1.0 - upper_tail(lower(normal_score((1.0 - p).ln())));
        Self {
            z_score: self.z_score.map(lower),
            p_score: self.p_score.map(lower),
            excess: self.excess.map(lower),
            p_above_1: self.p_above_1.map(less_sure),
            local_z_score: self.local_z_score.map(lower),
            local_p_score: self.local_p_score.map(lower),
            // Deaths need not go on rising to stay high.
            rise_z_score: None,
        }
    }

    /// `None` if the answer turns on a score that the model does not give.
    pub(super) fn reached_by(&self, expectation: &Expectation, deaths: f64) -> Option<bool> {
        let expected = expectation.expected;
        let excess = deaths - expected;
        let matters = excess > 0.0
            && self.excess.is_none_or(|least| excess >= least)
            && self.p_score.is_none_or(|least| 100.0 * excess >= least * expected);
        let reaches = |least: Option<f64>, score: &dyn Fn() -> Option<f64>| {
            least.map_or(Some(true), |least| Some(score()? >= least))
        };
        Some(
            matters
                && reaches(self.z_score, &|| expectation.z_score_of(deaths))?
                && reaches(self.p_above_1, &|| expectation.p_above_1)?
                && reaches(self.local_z_score, &|| Some(expectation.contrast?.z_score))?
                && reaches(self.local_p_score, &|| Some(expectation.contrast?.p_score))?,
        )
    }

    /// `score` is the Z-score of some days against the weeks before them.
    pub(super) fn is_sharp_enough(&self, score: impl FnOnce() -> Option<f64>) -> bool {
        self.rise_z_score.is_none_or(|least| score().is_some_and(|z| z >= least))
    }

    /// For the operator and the database. Readers get their own words from [`Demands`].
    pub(super) fn in_words<P: CalendarPeriod>(&self, rule: &Rule) -> String {
        let parts = [
            self.z_score.map(|it| format!("a Z-score of at least {it}")),
            self.rise_z_score
                .map(|it| format!("a Z-score of at least {it} against the four weeks before")),
            self.local_z_score.map(|it| {
                let percent = self.local_p_score.map(|it| format!(" and {it}% more deaths"));
                let percent = percent.unwrap_or_default();
                format!("a Z-score of at least {it}{percent} against the rest of the country")
            }),
            self.p_above_1.map(|it| format!("a probability of raised risk of at least {it}")),
            self.p_score.map(|it| format!("a P-score of at least {it}%")),
            self.excess.map(|it| format!("an excess of at least {it}")),
        ];
        let mut parts: Vec<String> = parts.into_iter().flatten().collect();
        let last = parts.pop().unwrap_or_default();
        let all = if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) };
        match (rule.days, rule.weeks) {
            (Some(1), _) => format!("{all}, on one day"),
            (Some(days), _) => format!("{all}, over {days} days"),
            (None, ..=1) => all,
            (None, periods) => format!("{all}, {periods} {}s running", P::NAME),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn twenty_series_share_the_tail_of_one() {
        let rule = Rule { z_score: Some(3.0), p_score: Some(10.0), ..Rule::default() };
        assert_eq!(Thresholds::of(&rule, 1).z_score, Some(3.0));
        assert_eq!(
            Thresholds::of(&rule, 20)
                .in_words::<crate::domain::Week>(&Rule { weeks: 2, ..Rule::default() }),
            "a Z-score of at least 3.82 and a P-score of at least 10%, 2 weeks running"
        );
        assert_eq!(Thresholds::of(&Rule { adjust_z_score: false, ..rule }, 20).z_score, Some(3.0));
    }

    #[test]
    fn a_rule_cannot_ask_for_a_score_that_its_model_lacks() {
        let check = |keys: &str| {
            check_scores(&toml::from_str(&format!("[[rule]]\nname = 'mine'\n{keys}")).unwrap())
        };
        let fault = |keys| check(keys).unwrap_err().0;
        assert!(fault("p_above_1 = 0.99").contains("needs model = \"relative-risk\""));
        assert!(fault("z_score = 3\nmodel = 'quantile'").contains("no Z-score"));
        assert_eq!(check("p_above_1 = 0.99\nmodel = 'relative-risk'"), Ok(()));
    }

    #[test]
    fn a_probability_is_eased_on_the_scale_of_z_scores() {
        let rule = Rule { p_above_1: Some(1.0 - upper_tail(4.0)), ..Rule::default() };
        let eased = Thresholds::of(&rule, 1).holding().p_above_1.unwrap();
        assert!((eased - 0.998_650).abs() < 1e-6, "{eased}");
    }
}
