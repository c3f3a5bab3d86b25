//! Lives through past releases again, in memory, to see what today's rules would have sent.

mod history;
#[cfg(test)]
mod tests;

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use rayon::prelude::*;

pub use history::History;

use super::estimate::links::choose_headlines;
use super::estimate::plan;
use crate::alerts::notice::Notice;
use crate::alerts::{Country, Evidence, Judge, Notification};
use crate::config::{Config, ConfigError, Recipient, Rule};
use crate::domain::{Area, Period, SourceId, Week};
use crate::models::{self, Model, Settings};
use history::Playback;

/// A week stands for its figures, whenever they came out; a date stands for itself.
pub struct Replay<'a> {
    pub config: &'a Config,
    pub recipients: &'a [Recipient],
    pub from: Period,
    pub to: Period,
    pub today: NaiveDate,
    /// Fit a rule's model with its default settings where the pipeline would not fit it at all.
    pub fit_any_model: bool,
}

#[derive(Debug, Default)]
pub struct Replayed {
    /// By date.
    pub notices: Vec<Notice>,
    /// For each country, how many of its weeks could have raised an alert.
    pub weeks_judged: BTreeMap<Area, usize>,
}

impl Replay<'_> {
    pub fn run(&self, histories: Vec<History<'_>>) -> Result<Replayed, ConfigError> {
        let rules = self.config.alerts.rules();
        let mut countries = BTreeMap::<Area, Vec<Playback<'_>>>::new();
        for history in histories {
            let playback = Playback::new(history, as_week(self.to));
            countries
                .entry(playback.history.key.stratum.area.country())
                .or_default()
                .push(playback);
        }
        let played: Vec<_> = countries
            .into_par_iter()
            .map(|(country, series)| Ok((self.play(&rules, &country, series)?, country)))
            .collect::<Result<_, ConfigError>>()?;
        let mut replayed = Replayed::default();
        let mut by_day = BTreeMap::<NaiveDate, Vec<Notification>>::new();
        for (Played { notifications, weeks_judged }, country) in played {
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
        Judge { settings, rules, recipients, silences: &[], today, not_before: as_week(self.from) }
    }

    /// The days on which a country's figures changed, after a first run at the start.
    fn days(&self, series: &[Playback<'_>]) -> BTreeSet<NaiveDate> {
        let arrivals = || {
            let all = series.iter().flat_map(Playback::arrivals);
            all.filter(|(week, _)| *week >= self.from.week()).map(|(_, day)| day)
        };
        let day_of = |period, otherwise: Option<NaiveDate>| match period {
            Period::Day(day) => Some(day),
            Period::Week(_) => otherwise,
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
    ) -> Result<Played, ConfigError> {
        let (mut played, mut episodes) = (Played::default(), Vec::new());
        let mut models = BTreeMap::new();
        let names: BTreeSet<&str> =
            rules.iter().map(|it| self.config.alerts.model_of(it)).collect();
        for day in self.days(&series) {
            let judge = self.judge(rules, day);
            series.iter_mut().for_each(|it| it.advance_to(day));
            episodes.retain(|it| judge.remembers(it));
            let newest = series.iter().filter_map(|it| Some((&it.history.key, it.newest_week()?)));
            let headlines: BTreeMap<Area, SourceId> = choose_headlines(self.config, newest)
                .into_iter()
                .map(|it| (it.area, it.source))
                .collect();
            let mut evidence = Country { area: country.clone(), series: Vec::new() };
            for (index, playback) in series.iter_mut().enumerate() {
                let History { key, pipeline, series, .. } = &playback.history;
                let headline = headlines.get(&key.stratum.area) == Some(&key.source);
                let mut one =
                    Evidence::new(key.clone(), series.week_end, headline, pipeline.watches(key));
                if !judge.needs(&one, &episodes) {
                    continue;
                }
                let span = judge.weeks_needed(&one, &episodes);
                one.counts = playback.counts(span, day);
                for name in &names {
                    let model = match models.entry((index, *name, headline)) {
                        Entry::Occupied(known) => known.into_mut(),
                        Entry::Vacant(new) => {
                            new.insert(self.model(&playback.history, name, headline)?)
                        }
                    };
                    let Some(model) = model else { continue };
                    let estimates =
                        playback.estimates(name, model.as_ref(), span, &self.config.models.exclude);
                    one.estimates
                        .extend((!estimates.is_empty()).then(|| ((*name).to_owned(), estimates)));
                }
                let in_range =
                    |week: &&Week| **week >= self.from.week() && one.counts.contains_key(week);
                played
                    .weeks_judged
                    .extend(one.estimates.values().flat_map(BTreeMap::keys).filter(in_range));
                evidence.series.push(one);
            }
            played
                .notifications
                .extend(judge.decide(&evidence, &mut episodes).into_iter().map(|it| (day, it)));
        }
        Ok(played)
    }

    /// The model as the cycle would set it up for this series; `None` if the cycle would not.
    fn model(
        &self,
        history: &History<'_>,
        name: &str,
        headline: bool,
    ) -> Result<Option<Box<dyn Model>>, ConfigError> {
        let History { key, pipeline, .. } = history;
        let headlined = Vec::from_iter(headline.then(|| key.stratum.area.clone()));
        let mut configured = plan::models(pipeline)?.into_iter();
        let model = match configured
            .find(|it| it.name == name && plan::applies(it.rule, key, &headlined))
        {
            Some(configured) => configured.model,
            None if self.fit_any_model => {
                models::build(name, &Settings::default()).map_err(|error| ConfigError(error.0))?
            }
            None => return Ok(None),
        };
        if model.profile().joint {
            return Err(ConfigError(format!(
                "{name} fits all countries together, which a replay cannot: \
                 give it a --config whose rules use other models"
            )));
        }
        Ok(Some(model))
    }
}

#[derive(Default)]
struct Played {
    notifications: Vec<(NaiveDate, Notification)>,
    weeks_judged: BTreeSet<Week>,
}

fn as_week(period: Period) -> Option<Week> {
    match period {
        Period::Week(week) => Some(week),
        Period::Day(_) => None,
    }
}
