//! The facts behind one week's outcome, for someone who asks why it was or was not mailed.

use super::alert::{self, AppliedRule};
use super::notice::ComparisonRecord;
use super::{CountryEvidence, Episode, Evidence, Judge, WeekOutcome};
use crate::domain::{Level, Week};
use crate::series::Count;

/// One rule beside one week, with today's figures.
#[derive(Debug, Clone)]
pub struct RuleTrial {
    pub name: String,
    pub level: Level,
    pub model: String,
    pub condition: String,
    /// `None` if the week has no count or no baseline, or if a rule on days has raised no alert.
    pub reading: Option<ComparisonRecord>,
    pub is_met: bool,
}

impl Judge<'_> {
    /// Each rule that applies to a series, tried on one week.
    pub fn trials(
        &self,
        country: &CountryEvidence,
        episodes: &[Episode],
        series: &Evidence,
        week: Week,
    ) -> Vec<RuleTrial> {
        let trial = |applied: &AppliedRule<'_>| {
            let AppliedRule { rule, model, thresholds, .. } = *applied;
            let mut alerts = episodes.iter().flat_map(Episode::active_alerts);
            let alert = alerts
                .find(|it| (it.key(), it.week(), &it.rule) == (series.key(), week, &rule.name));
            let (reading, is_met) = match rule.days {
                Some(_) => (alert.map(|it| it.latest_reading(country)), alert.is_some()),
                None => (
                    series.known.compare_whole(model, week).as_ref().map(ComparisonRecord::of),
                    applied.high_weeks(week, Count::cautious).is_some(),
                ),
            };
            RuleTrial {
                name: rule.name.clone(),
                level: rule.level,
                model: model.to_owned(),
                condition: thresholds.in_words(rule),
                reading,
                is_met,
            }
        };
        let applied = alert::applied_rules(self, country);
        applied
            .iter()
            .filter(|it| it.series.key() == series.key() && it.judges(week))
            .map(trial)
            .collect()
    }

    /// What came of a week's alerts for each recipient, by address. Empty if it raised none.
    pub fn outcome_for_each(
        &self,
        country: &CountryEvidence,
        episodes: &[Episode],
        series: &Evidence,
        week: Week,
    ) -> Vec<(String, WeekOutcome)> {
        let of_recipient = |recipient| {
            let all = episodes.iter().flat_map(|it| self.outcomes(country, it, recipient));
            let own = all.filter(|(alert, _)| (alert.key(), alert.week()) == (series.key(), week));
            Some((recipient.address.to_string(), own.map(|it| it.1).min()?))
        };
        self.recipients.iter().filter_map(of_recipient).collect()
    }
}
