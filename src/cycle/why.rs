//! Gathers what `graunt why` says of one week.

use anyhow::{Context as _, Result, bail};

use super::Context;
use super::docket::Docket;
use super::judging::Judging;
use crate::alerts::{Episode, Judgement, RuleTrial, WeekOutcome};
use crate::config::Rule;
use crate::domain::{SeriesKey, SourceId, Stratum, Week, WeekSpan};
use crate::series::KnownSeries;
use crate::store::{EpisodeId, SentNews, Store, StoredSeries};

/// One week of one series, and all that was made of it.
#[derive(Debug)]
pub struct WeekAccount {
    pub series: KnownSeries,
    /// `None` for a week that is not yet due, or lies before the series' first.
    pub judgement: Option<Judgement>,
    pub trials: Vec<RuleTrial>,
    /// Why models gave no baseline for the week, by model.
    pub refusals: Vec<(String, String)>,
    /// For each recipient, the first news that gave the week's figures.
    pub told: Vec<SentNews>,
    /// Each other recipient, and why they were not told. Empty if the week raised no alert.
    pub untold: Vec<(String, WeekOutcome)>,
}

/// Of the `source` if one is named, and otherwise of the one that speaks for these people.
pub fn account_for(
    context: &Context,
    store: &Store,
    people: &Stratum,
    source: Option<&SourceId>,
    week: Week,
) -> Result<WeekAccount> {
    let (docket, country) = (Docket::draw_up(context, store)?, people.area.country());
    let key = choose_series(&docket, people, source, week)?;
    let (judge, watches) = (docket.judge(), store.alerting().watches()?);
    let judging = Judging { judge: &judge, headlines: &docket.headlines, watches: &watches };
    let first = judge.memory().first.min(week - i32::from(Rule::MOST_WEEKS));
    let (ids, episodes): (Vec<_>, Vec<_>) = store
        .alerting()
        .episodes_during(&country, WeekSpan { first, ..judge.memory() })?
        .into_iter()
        .unzip();
    let evidence =
        judging.gather(&country, &mut docket.loaders(store, &country), &episodes, Some(first))?;
    let on_record = store.alerting().judgements_of(people, WeekSpan::ending(week, 1))?;
    let place = (key.clone(), week);
    let series = evidence.series.iter().find(|it| it.key() == key);
    let Some(series) = series.filter(|it| judge.is_watched(it) || on_record.contains_key(&place))
    else {
        match docket.headlines.source_of(&people.area) {
            Some(headline) if !docket.headlines.include(key) => {
                bail!("{key} is not watched, since {headline} is the headline source of its area")
            }
            _ => bail!("{key} is not watched: no rule chooses it, or `areas` leaves it out"),
        }
    };
    let of_today = || judge.judgements(&evidence, &episodes, week).remove(&place);
    let told = first_news(store, ids.into_iter().zip(&episodes), &place)?;
    let mut untold = judge.outcome_for_each(&evidence, &episodes, series, week);
    untold.retain(|(address, _)| told.iter().all(|it| !it.recipient.eq_ignore_ascii_case(address)));
    // The record knows of a silence that has since ended.
    if let Some(Judgement { outcome: WeekOutcome::Silenced, .. }) = on_record.get(&place) {
        let too_late = untold.iter_mut().filter(|(_, why)| *why == WeekOutcome::NotNews);
        too_late.for_each(|(_, why)| *why = WeekOutcome::Silenced);
    }
    Ok(WeekAccount {
        series: series.known.clone(),
        judgement: on_record.get(&place).cloned().or_else(of_today),
        trials: judge.trials(&evidence, &episodes, series, week),
        refusals: store.reports().model_refusals(key, week)?.into_iter().collect(),
        told,
        untold,
    })
}

fn choose_series<'a>(
    docket: &'a Docket<'_>,
    people: &Stratum,
    source: Option<&SourceId>,
    week: Week,
) -> Result<&'a SeriesKey> {
    let is_named = |StoredSeries { key, .. }: &&StoredSeries| {
        key.stratum == *people && source.is_none_or(|source| key.source == *source)
    };
    let named = docket.series_of(&people.area.country()).iter().filter(is_named);
    let chosen = named.max_by_key(|StoredSeries { key, last, .. }| {
        let is_first = docket.headlines.source_of(&people.area) == Some(&key.source);
        (docket.headlines.include(key), last.week() >= week, is_first, *last)
    });
    chosen.map(|it| &it.key).with_context(|| match source {
        Some(source) => format!("{source} has no weekly deaths of {people}"),
        None => {
            format!("no source has weekly deaths of {people}: `graunt export areas` lists areas")
        }
    })
}

fn first_news<'a>(
    store: &Store,
    episodes: impl Iterator<Item = (EpisodeId, &'a Episode)>,
    (key, week): &(SeriesKey, Week),
) -> Result<Vec<SentNews>> {
    let mut first: Vec<SentNews> = Vec::new();
    for (id, episode) in episodes {
        let alerts = episode.alerts.iter().enumerate();
        let own = alerts.filter(|(_, it)| it.key().stratum == key.stratum && it.period() == *week);
        for news in store.alerting().news_sent(id)? {
            let mentions = |(place, _)| news.heard.as_ref().is_some_and(|it| it.mentions(place));
            if own.clone().any(mentions) && first.iter().all(|it| it.recipient != news.recipient) {
                first.push(news);
            }
        }
    }
    Ok(first)
}
