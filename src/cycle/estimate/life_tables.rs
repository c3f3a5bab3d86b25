//! Works out each source's life expectancy by area, sex and year, or why it has none.

use std::collections::BTreeMap;

use anyhow::Result;

use super::inputs::sound_values;
use crate::config::{Config, Pipeline};
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{AgeBand, Area, Grain, Measure, Sex, SourceId};
use crate::models::ageing::Pyramid;
use crate::models::life_expectancy::{self, Demography, LifeTableGap, YearCounts};
use crate::store::Dataset::{
    Deaths, Fits, LateReports, LifeTables, Links, Population, Releases, Suspects, Years,
};
use crate::store::{Extent, LifeTableRecord, Models, Reach, Store, StoredSeries};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Deaths, Population, Releases, Links, LateReports, Suspects, Fits, Years])
    .writes(&[LifeTables]);

/// Each year with its table, or why it has none.
type ByYear = Vec<(i32, Result<LifeTableRecord, LifeTableGap>)>;

/// The database is locked only once all the tables have been worked out.
fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    let (store, config, source) = (cycle.store, &cycle.context.config, &pipeline.name);
    let mut deaths = store.figures().series(Some(source), Measure::Deaths, Grain::Week)?;
    // One cause's deaths give no life table.
    deaths.retain(|_| pipeline.outcome.is_none());
    let mut populations = store.figures().series(None, Measure::Population, Grain::Day)?;
    populations.retain(|it| config.pipeline(&it.key.source).is_ok());
    let populations = by_area_and_sex(&populations);

    let mut found = Vec::new();
    for (group, ages) in by_area_and_sex(&deaths) {
        let Some(total) = ages.iter().find(|it| it.key.stratum.age == AgeBand::ALL) else {
            continue;
        };
        let population = populations.get(&group).and_then(|all| best_population(all, source));
        let years = match (life_expectancy::lack_of_bands(&bands(&ages)), population) {
            (Some(gap), _) => Err(gap),
            (None, None) => Err(LifeTableGap::NoPopulation),
            (None, Some(people)) => Ok(life_tables(store, config, total, &ages, people)?),
        };
        found.push((total.id, years));
    }
    store.transaction(|| {
        store.operations().remove_derived(LifeTables, source)?;
        let (results, model) = (store.results(), &config.alerts.model);
        found.into_iter().try_for_each(|(series, years)| match years {
            Err(gap) => results.add_life_table_gap(series, None, gap),
            Ok(years) => years.into_iter().try_for_each(|(year, table)| match table {
                Ok(table) => results.add_life_table(series, year, model, &table),
                Err(gap) => results.add_life_table_gap(series, Some(year), gap),
            }),
        })
    })
}

/// Keeps their order, in which each source's series lie side by side.
fn by_area_and_sex(series: &[StoredSeries]) -> BTreeMap<(&Area, Sex), Vec<&StoredSeries>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for one in series {
        groups.entry((&one.key.stratum.area, one.key.stratum.sex)).or_default().push(one);
    }
    groups
}

fn bands(ages: &[&StoredSeries]) -> Vec<AgeBand> {
    ages.iter().map(|it| it.key.stratum.age).collect()
}

/// Of the sources with bands fine enough, that of the deaths, or else the most recent. One source
/// gives every age, since two may disagree on who lives there.
fn best_population<'a>(
    candidates: &'a [&'a StoredSeries],
    own: &SourceId,
) -> Option<&'a [&'a StoredSeries]> {
    let sources = candidates.chunk_by(|a, b| a.key.source == b.key.source);
    sources
        .filter(|ages| life_expectancy::spans_all_ages(&bands(ages)))
        .max_by_key(|ages| (ages[0].key.source == *own, ages.iter().map(|it| it.last).max()))
}

fn life_tables(
    store: &Store,
    config: &Config,
    total: &StoredSeries,
    ages: &[&StoredSeries],
    people: &[&StoredSeries],
) -> Result<ByYear> {
    let (figures, stratum) = (store.figures(), &total.key.stratum);
    let extent = Extent { reach: Reach::Newest(0), models: Models::UsualAnd(None), today: None };
    let incomplete_from = figures.known_series(&total.key, config, extent)?.incomplete_from();
    let all_ages = sound_values(store, total.id)?;
    let Some((first, last)) = all_ages.first().zip(all_ages.last()) else { return Ok(Vec::new()) };

    // A narrow band's suspect week counts as it stands, as it does in the sound total that holds it.
    let narrow = ages.iter().filter(|it| life_expectancy::is_narrow(it.key.stratum.age));
    let deaths = narrow.map(|it| Ok((it.key.stratum.age, figures.weekly_values(it.id)?)));
    let population = people.iter().map(|it| Ok((it.key.stratum.age, figures.daily_values(it.id)?)));
    let demography = Demography {
        week_end: total.week_end,
        all_ages: all_ages.only(|week| incomplete_from.is_none_or(|first| week < first)),
        deaths: deaths.collect::<Result<_>>()?,
        population: &population.collect::<Result<Pyramid>>()?,
    };
    let baselines =
        store.results().year_baselines(&total.key.source, &stratum.area, &config.alerts.model)?;
    let record = |year, mut counts: YearCounts| {
        let baselines = baselines.get(&year);
        // The stored sum has the last word, for it may have counted the days around New Year.
        if let Some(all_ages) = baselines.and_then(|it| it.get(&(stratum.sex, AgeBand::ALL))) {
            counts = counts.adding_up_to(all_ages.observed);
        }
        LifeTableRecord {
            deaths: counts.deaths.iter().sum(),
            population_source: people[0].key.source.clone(),
            population_projected: counts.population_projected,
            life_expectancy: life_expectancy::at_birth(&counts),
            loss: baselines.and_then(|it| life_expectancy::loss(&counts, stratum.sex, it)),
        }
    };
    let years = demography.years(first.year()..=last.year());
    Ok(years.map(|(year, counts)| (year, counts.map(|it| record(year, it)))).collect())
}
