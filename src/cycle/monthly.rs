//! Lays monthly series before the judge. The cycle, its troubles and a replay all come through here.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::alerts::{CountryEvidence, Evidence, Judge, Watch};
use crate::config::{Config, Pipeline};
use crate::domain::{Area, CalendarPeriod, Month};
use crate::series::KnownSeries;
use crate::store::{Extent, Models, Reach, Store};

/// With no news yet. Headlines are chosen among weekly series, so each monthly one stands for itself.
pub fn evidence(
    judge: &Judge<'_>,
    pipeline: &Pipeline,
    known: KnownSeries<Month>,
) -> Evidence<Month> {
    let current_days = judge.settings.recent_days().max(pipeline.longest_wait_for_month());
    Evidence { current_days, ..Evidence::new(known, true, pipeline, judge.settings) }
}

pub fn by_country(series: Vec<Evidence<Month>>) -> Vec<CountryEvidence<Month>> {
    let mut countries = BTreeMap::<Area, Vec<_>>::new();
    series.into_iter().for_each(|it| countries.entry(it.area().country()).or_default().push(it));
    countries.into_iter().map(|(area, series)| CountryEvidence { area, series }).collect()
}

/// A source's stored series, with their news. One whose weeks reach as far is left to those.
pub fn stored(
    store: &Store,
    config: &Config,
    judge: &Judge<'_>,
    pipeline: &Pipeline,
) -> Result<Vec<Evidence<Month>>> {
    let figures = store.figures();
    let watch = store.alerting().watches()?.remove(&pipeline.name);
    let watch = watch.unwrap_or(Watch { since: judge.today, upgraded: false });
    // A month that has not ended is read too, since its deaths so far may be too many already.
    let extent = Extent { reach: Reach::Whole, models: Models::All, today: None };
    let mut all = Vec::new();
    for series in figures.current_monthly_series(pipeline)? {
        let mut known: KnownSeries<Month> = figures.known_periods(&series.key, config, extent)?;
        known.counts.retain(|month, _| month.first_day() <= judge.today);
        figures.add_distributions(&mut known, series.id)?;
        let mut evidence = evidence(judge, pipeline, known);
        let versions = figures.versions(series.id, None)?.by_day_stored();
        evidence.news = judge.news_periods(&evidence, &versions, watch);
        all.push(evidence);
    }
    Ok(all)
}
