//! Age labels whose meaning depends on the others: lower limits, and bands that share a limit.

use std::collections::{BTreeMap, BTreeSet};

use super::notes::{Notes, some_of};
use crate::config::{AgesAre, TableLayout};
use crate::domain::AgeBand;
use crate::formats::{Doubt, setting};

/// A table by single years that reaches this age ends with everyone older.
const OLD: u8 = 85;

/// What the bands of one area mean, where that is not what each says alone. `bare` are those that
/// were given as one number.
pub fn meanings(
    bands: &BTreeSet<AgeBand>,
    bare: &BTreeSet<AgeBand>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> BTreeMap<AgeBand, AgeBand> {
    let bands: Vec<AgeBand> = bands.iter().copied().filter(|band| *band != AgeBand::ALL).collect();
    let starts: BTreeSet<u8> = bands.iter().map(|band| band.youngest()).collect();
    let are_all_bare = bands.iter().all(|band| bare.contains(band) || band.oldest().is_none());
    let are_limits = match layout.ages_are {
        Some(declared) => declared == AgesAre::LowerLimits,
        None => are_all_bare && are_lower_limits(&starts),
    };
    let up_to_next = |band: &AgeBand| match starts.range(band.youngest() + 1..).next() {
        Some(next) => Some((*band, AgeBand::between(band.youngest(), next - 1)?)),
        None => Some((*band, AgeBand::and_over(band.youngest()))),
    };
    let mut meanings: BTreeMap<AgeBand, AgeBand> = match are_limits {
        true => bare.iter().filter_map(up_to_next).collect(),
        false => without_shared_limits(&bands, &starts),
    };
    meanings.retain(|said, meant| said != meant);
    if let Some(oldest) =
        lone_oldest(&bands, bare).filter(|_| !are_limits && layout.ages_are.is_none())
    {
        let age = oldest.youngest();
        let doubt = Doubt::new(format_args!("the age {age} stands alone, and is taken for {age}+"));
        notes.doubt(doubt.propose("it is a single year", setting("ages_are", "years")));
        return meanings.into_iter().chain([(oldest, AgeBand::and_over(age))]).collect();
    }

    let said =
        |band: &AgeBand| if are_limits { band.youngest().to_string() } else { band.to_string() };
    let examples =
        some_of(meanings.iter().map(|(band, meant)| format!("{} as {meant}", said(band))), 3);
    let warning = match are_limits {
        true => {
            Doubt::new(format_args!("ages are taken for the lower limits of bands: {examples}"))
                .propose("they are single years", setting("ages_are", "years"))
        }
        false => Doubt::new(format_args!(
            "age bands share their limits, so each is read as ending below its upper one: {examples}"
        )),
    };
    let is_assumed = !are_limits || layout.ages_are.is_none();
    if is_assumed && !meanings.is_empty() {
        notes.doubt(warning);
    }
    meanings
}

/// The only age that is one number, if it is round and no band reaches it, as 65 is beside 0-64.
fn lone_oldest(bands: &[AgeBand], bare: &BTreeSet<AgeBand>) -> Option<AgeBand> {
    let age = *bare.iter().rfind(|band| band.youngest() > 0)?;
    let is_below =
        |band: &AgeBand| *band == age || band.oldest().is_some_and(|it| it < age.youngest());
    let is_alone = bare.iter().filter(|band| band.youngest() > 0).count() == 1;
    (is_alone && age.youngest().is_multiple_of(5) && bands.iter().all(is_below)).then_some(age)
}

pub fn are_single_years(bare: &BTreeSet<AgeBand>) -> bool {
    let ages: BTreeSet<u8> = bare.iter().map(|band| band.youngest()).collect();
    let has_odd_one = ages.iter().any(|age| *age >= 20 && !age.is_multiple_of(5));
    has_odd_one && ages.len() < usize::from(OLD)
}

/// Whether bare ages are the lower limits of bands, as 0, 65 and 85 are. Single years would not all
/// be round numbers.
fn are_lower_limits(starts: &BTreeSet<u8>) -> bool {
    let from_birth = starts.contains(&0);
    let is_round = |age: &u8| age.is_multiple_of(5) || (from_birth && *age < 20);
    let are_apart = starts.iter().all(|age| *age == 0 || !starts.contains(&(age + 1)));
    let is_every_year =
        starts.last().is_some_and(|last| *last >= OLD && starts.len() > usize::from(*last));
    is_every_year
        || (starts.len() > 1
            && starts.last() > Some(&1)
            && are_apart
            && starts.iter().all(is_round))
}

/// `0-65` beside `65-80` ends at 64, unless another band starts at 66.
fn without_shared_limits(bands: &[AgeBand], starts: &BTreeSet<u8>) -> BTreeMap<AgeBand, AgeBand> {
    let closed = || bands.iter().filter_map(|band| Some((*band, band.oldest()?)));
    let is_shared =
        |(band, oldest): &(AgeBand, u8)| *oldest > band.youngest() && starts.contains(oldest);
    // In 0-1, 1-2, 2-3 some band starts at every age.
    let is_yearly = closed().all(|(band, oldest)| oldest - band.youngest() != 0)
        && closed().filter(|(band, oldest)| oldest - band.youngest() == 1).count() > 1;
    let shared = closed()
        .filter(is_shared)
        .filter(|(_, oldest)| is_yearly || !starts.contains(&(oldest + 1)));
    shared
        .filter_map(|(band, oldest)| Some((band, AgeBand::between(band.youngest(), oldest - 1)?)))
        .collect()
}
