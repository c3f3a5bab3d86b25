//! Ages that a recipient has chosen, and of which some area has no watched series. They would never
//! hear of a surge there.

use std::collections::BTreeSet;

use anyhow::Result;

use super::{Survey, key};
use crate::config::Recipient;
use crate::cycle::docket::Docket;
use crate::domain::{AgeBand, Area, SeriesKey, Stratum};
use crate::store::{StoredSeries, TroubleKey, TroubleKind};

/// It follows the survey of countries: an area that is not watched at all is a trouble already.
pub(super) fn survey(survey: &mut Survey<'_>, docket: &Docket<'_>) -> Result<()> {
    let (config, judge) = (&survey.context.config, docket.judge());
    if judge.recipients.iter().all(|it| it.ages.is_empty()) {
        return Ok(());
    }
    // A total that is up to date says nothing for bands that another source has stopped giving.
    let is_watched = |series: &&StoredSeries| {
        let key = &series.key;
        let Ok(pipeline) = config.pipeline(&key.source) else { return false };
        let (is_headline, is_listed) = (docket.headlines.include(key), pipeline.watches(key));
        survey.is_current(series, pipeline)
            && judge.rules.iter().any(|it| it.chooses(key, is_headline, is_listed))
    };
    let weekly = docket.countries.values().flatten().filter(is_watched);
    let mut watched: Vec<SeriesKey> = weekly.map(|it| it.key.clone()).collect();
    for pipeline in &config.pipelines {
        let monthly = survey.store.figures().current_monthly_series(pipeline)?;
        watched.extend(monthly.into_iter().map(|it| it.key).filter(|it| pipeline.watches(it)));
    }
    let watched = Vec::from_iter(watched.into_iter().map(|it| it.stratum));
    for recipient in judge.recipients {
        for Unheard { area, age, countries } in unheard(recipient, &watched) {
            let people = key(TroubleKind::Uncovered, None, &format!("aged {age}"));
            let mut cause = format!(
                "{} has {age} in its `ages`, but no watched series within that has recent figures",
                recipient.address
            );
            if !countries.is_empty() {
                cause += &format!(
                    " for {}",
                    Vec::from_iter(countries.iter().map(Area::name)).join(", ")
                );
            }
            survey.add(survey.trouble(TroubleKey { area: area.cloned(), ..people }, cause));
        }
    }
    Ok(())
}

/// A band whose surges a reader would miss.
struct Unheard<'a> {
    /// `None` if they follow every area.
    area: Option<&'a Area>,
    age: AgeBand,
    /// Where they would hear nothing at all, if only a part of the area lacks the band.
    countries: Vec<Area>,
}

fn unheard<'a>(reader: &'a Recipient, watched: &[Stratum]) -> Vec<Unheard<'a>> {
    let mut found = Vec::new();
    for area in reader.areas.iter().map(Some).chain(reader.areas.is_empty().then_some(None)) {
        // A country's bands say nothing of a surge in one of its regions.
        let there = || watched.iter().filter(|it| area.is_none_or(|area| area.holds(&it.area)));
        let heard: BTreeSet<Area> =
            there().filter(|it| reader.follows_age(it.age)).map(|it| it.area.country()).collect();
        let countries: BTreeSet<Area> = there().map(|it| it.area.country()).collect();
        let deaf = Vec::from_iter(countries.difference(&heard).cloned());
        for &age in reader.ages.iter().filter(|_| !countries.is_empty()) {
            if !there().any(|it| age.stands_for(it.age)) {
                found.push(Unheard { area, age, countries: Vec::new() });
            } else if !deaf.is_empty() {
                found.push(Unheard { area, age, countries: deaf.clone() });
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Destination;

    #[test]
    fn no_country_or_followed_region_is_left_unheard_without_a_word() {
        let watched =
            ["BE all", "BE-VLG all", "DE all", "DE 85+", "DE-BY all", "FR all"].map(|it| {
                let (area, age) = it.split_once(' ').unwrap();
                Stratum { age: age.parse().unwrap(), ..Stratum::total(area.parse().unwrap()) }
            });
        let unheard = |areas: &str, ages: &str| {
            let reader = Recipient {
                areas: areas.split_whitespace().map(|it| it.parse().unwrap()).collect(),
                ages: ages.split_whitespace().map(|it| it.parse().unwrap()).collect(),
                ..Recipient::new(Destination::placeholder())
            };
            let line = |Unheard { area, age, countries }| {
                let countries: String = countries.iter().flat_map(|it| [" ", it.code()]).collect();
                format!("{} {age}{countries}", area.map_or("*", Area::code))
            };
            Vec::from_iter(unheard(&reader, &watched).into_iter().map(line)).join("; ")
        };
        assert_eq!(unheard("", "65+"), "* 65+ BE FR");
        assert_eq!(unheard("", "all 65+"), "");
        assert_eq!(unheard("", "all 0-14"), "* 0-14");
        assert_eq!(unheard("BE DE", "65+"), "BE 65+");
        assert_eq!(unheard("DE-BY", "65+"), "DE-BY 65+");
        assert_eq!(unheard("NL", "65+"), "", "it is not watched at all, which is told anyway");
    }
}
