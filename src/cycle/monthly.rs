//! The monthly series that the rules judge. The cycle, its troubles and a replay all ask here.

use anyhow::Result;

use crate::alerts::{Judge, MonthlyEvidence};
use crate::config::{Config, Pipeline};
use crate::domain::{CalendarPeriod, Grain, Measure, Month};
use crate::series::KnownSeries;
use crate::store::{Extent, Models, Reach, Store};

/// Those of one source's series that some rule chooses, with no news yet.
pub fn chosen(
    judge: &Judge<'_>,
    pipeline: &Pipeline,
    all: Vec<KnownSeries<Month>>,
) -> Vec<MonthlyEvidence> {
    let evidence = |known: KnownSeries<Month>| MonthlyEvidence {
        watched: pipeline.watches(&known.key),
        known,
        among: 1,
        news: Default::default(),
    };
    let mut chosen: Vec<MonthlyEvidence> = all.into_iter().map(evidence).collect();
    chosen.retain(|series| judge.monthly_rules(series).next().is_some());
    let part_of = |series: &MonthlyEvidence| {
        let people = &series.known.key.stratum;
        (!people.is_total() || !people.area.is_country()).then(|| people.area.country())
    };
    let countries: Vec<_> = chosen.iter().map(part_of).collect();
    for (series, own) in chosen.iter_mut().zip(&countries).filter(|(_, own)| own.is_some()) {
        series.among = countries.iter().filter(|other| *other == own).count();
    }
    chosen
}

/// The same from the database, with their news. A series whose weeks reach as far is left to those.
pub fn stored(
    store: &Store,
    config: &Config,
    judge: &Judge<'_>,
    pipeline: &Pipeline,
) -> Result<Vec<MonthlyEvidence>> {
    let figures = store.figures();
    let of_grain = |grain| figures.series(Some(&pipeline.name), Measure::Deaths, grain);
    let mut monthly = if pipeline.history { Vec::new() } else { of_grain(Grain::Month)? };
    if !monthly.is_empty() {
        let weekly = of_grain(Grain::Week)?;
        monthly.retain(|months| {
            !weekly
                .iter()
                .any(|it| it.key == months.key && it.last.last_day() >= months.last.first_day())
        });
    }
    // A month that has not ended is read too, since its deaths so far may be too many already.
    let extent = Extent { reach: Reach::Whole, models: Models::All, today: None };
    let known = monthly.iter().map(|it| figures.known_periods(&it.key, config, extent));
    let mut evidence = chosen(judge, pipeline, known.collect::<Result<_>>()?);
    for series in &mut evidence {
        let Some(id) = monthly.iter().find(|it| it.key == series.known.key).map(|it| it.id) else {
            continue;
        };
        figures.add_distributions(&mut series.known, id)?;
        let versions = figures.versions(id, None)?;
        series.known.counts.retain(|month, _| month.first_day() <= judge.today);
        series.news = judge.news_months(&series.known, &versions, pipeline);
    }
    Ok(evidence)
}
