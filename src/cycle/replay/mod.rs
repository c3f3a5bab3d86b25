//! Lives through past releases again, in memory, to see what today's rules would have sent.

mod audit;
mod history;
mod monthly;
mod playback;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::NaiveDate;
use rayon::prelude::*;

pub use history::ReleaseHistory;
pub use monthly::replay_months;

use super::estimate::plan::{self, Configured};
use super::headlines::Headlines;
use super::judging::Judging;
use crate::alerts::notice::Notice;
use crate::alerts::{Judge, Notification, Watch};
use crate::audit::Standout;
use crate::config::{Config, ConfigError, Pipeline, Recipient, Rule};
use crate::domain::{Area, Period, SeriesKey, Week};
use audit::ReplayAudit;
use playback::{Playback, advance_together};

/// What to replay. A week in `from` or `to` means the day on which that week's figures came out.
pub struct Replay<'a> {
    pub config: &'a Config,
    pub recipients: &'a [Recipient],
    pub from: Period,
    pub to: Period,
    pub today: NaiveDate,
}

/// What would have been sent.
#[derive(Debug, Default)]
pub struct Replayed {
    /// By date.
    pub notices: Vec<Notice>,
    /// For each country, how many of its weeks could have raised an alert.
    pub weeks_judged: BTreeMap<Area, usize>,
    /// The weeks of which the audit would have told the operator.
    pub untold: Vec<(SeriesKey, Standout)>,
}

impl Replay<'_> {
    pub fn run(&self, histories: Vec<ReleaseHistory<'_>>) -> Result<Replayed> {
        let rules = self.config.alerts.rules();
        let pipelines: BTreeMap<_, _> =
            histories.iter().map(|it| (&it.pipeline.name, it.pipeline)).collect();
        let mut models = BTreeMap::new();
        for (source, pipeline) in pipelines {
            models.insert(source, self.models(pipeline, &rules)?);
        }
        let mut countries = BTreeMap::<Area, Vec<Playback<'_>>>::new();
        for history in histories {
            let (country, models) =
                (history.key.stratum.area.country(), &models[&history.key.source]);
            let playback = Playback::new(history, models, self.config, self.to.as_kind());
            countries.entry(country).or_default().push(playback);
        }
        let played: Vec<_> = countries
            .into_par_iter()
            .map(|(country, series)| Ok((self.play(&rules, &country, series)?, country)))
            .collect::<Result<_>>()?;
        let mut replayed = Replayed::default();
        let mut by_day = BTreeMap::<NaiveDate, Vec<Notification>>::new();
        for (Played { notifications, weeks_judged, audit }, country) in played {
            replayed.untold.extend(audit.into_untold());
            replayed.weeks_judged.insert(country, weeks_judged.len());
            notifications.into_iter().for_each(|(day, notifications)| {
                by_day.entry(day).or_default().push(notifications)
            });
        }
        for (day, notifications) in by_day {
            replayed.notices.extend(self.judge(&rules, day).notices(&notifications));
        }
        Ok(replayed)
    }

    fn judge<'a>(&'a self, rules: &'a [Rule], today: NaiveDate) -> Judge<'a> {
        let (settings, recipients) = (&self.config.alerts, self.recipients);
        Judge {
            settings,
            pipelines: &self.config.pipelines,
            rules,
            recipients,
            silences: &[],
            today,
            not_before: self.from.as_kind(),
        }
    }

    /// The days on which a country's figures changed, after a first run at the start.
    fn days(&self, series: &[Playback<'_>]) -> BTreeSet<NaiveDate> {
        let arrivals = || {
            let all = series.iter().flat_map(Playback::arrivals);
            all.filter(|(week, _)| *week >= self.from.week()).map(|(_, day)| day)
        };
        let day_of = |period, otherwise: Option<NaiveDate>| match period {
            Period::Day(day) => Some(day),
            _ => otherwise,
        };
        let ends = day_of(self.from, arrivals().min()).zip(day_of(self.to, arrivals().max()));
        let Some((first, last)) = ends else { return BTreeSet::new() };
        let days = series.iter().flat_map(Playback::days).chain([first]);
        days.filter(|day| (first..=last.min(self.today)).contains(day)).collect()
    }

    fn play(
        &self,
        rules: &[Rule],
        country: &Area,
        mut series: Vec<Playback<'_>>,
    ) -> Result<Played> {
        let (mut played, mut episodes) = (Played::default(), Vec::new());
        let days = self.days(&series);
        let Some(&since) = days.first() else { return Ok(played) };
        let sources = series.iter().map(|it| it.history.key.source.clone());
        let watches = sources.map(|source| (source, Watch { since, upgraded: false })).collect();
        for day in days {
            let judge = self.judge(rules, day);
            advance_together(&mut series, day);
            episodes.retain(|it| judge.remembers(it));
            let newest = series.iter().filter_map(|it| Some((&it.history.key, it.newest_week()?)));
            let headlines = Headlines::choose(self.config, newest);
            let judging = Judging { judge: &judge, headlines: &headlines, watches: &watches };
            let (evidence, notifications) = judging.country(country, &mut series, &mut episodes)?;
            for one in &evidence.series {
                let has_estimate =
                    |week: &&Week| one.known.baselines.values().any(|it| it.contains_key(week));
                let weeks = one.news.keys().filter(|week| **week >= self.from.week());
                played.weeks_judged.extend(weeks.filter(has_estimate));
            }
            played.audit.review(&judge, &evidence, &series, &notifications, self.from.week());
            played.notifications.extend(notifications.into_iter().map(|it| (day, it)));
        }
        Ok(played)
    }

    /// Those of a pipeline's models that the rules use.
    fn models<'a>(&self, pipeline: &'a Pipeline, rules: &[Rule]) -> Result<Vec<Configured<'a>>> {
        let mut models = plan::models(pipeline)?;
        models.retain(|model| {
            rules.iter().any(|rule| self.config.alerts.model_of(rule) == model.name)
        });
        match models.iter().find(|it| it.model.profile().joint) {
            Some(Configured { name, .. }) => Err(ConfigError(format!(
                "{name} fits all countries together, which a replay cannot: \
                 give it a --config whose rules use other models"
            ))
            .into()),
            None => Ok(models),
        }
    }
}

#[derive(Default)]
struct Played {
    notifications: Vec<(NaiveDate, Notification)>,
    weeks_judged: BTreeSet<Week>,
    audit: ReplayAudit,
}
