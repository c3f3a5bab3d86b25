//! Periods for which a user's table has no row: whether nobody died then, or the figures are missing.

use std::collections::{BTreeSet, HashSet};

use chrono::Datelike;

use super::entry::{TableEntry, counts, span};
use super::figures::RowValues;
use super::notes::Notes;
use crate::config::TableLayout;
use crate::domain::Grain;
use crate::formats::{Doubt, Gravity, Remedy, setting};

/// With this many deaths expected, none has a chance of about one in a million.
const NEVER_NONE: f64 = 14.0;
/// Fewer absent rows than this show no habit of leaving out zeros.
const HABIT: usize = 10;

/// Whether someone would surely have died in a gap of so many periods, where `deaths` in all came at
/// `level` a period.
pub fn is_hole(length: usize, level: f64, deaths: f64) -> bool {
    // Minus the log of the chance that every death misses the gap. With many deaths this is the
    // number expected in it, but a few that lie close together prove no level.
    deaths * (length as f64 * level / deaths).ln_1p() >= NEVER_NONE
}

#[derive(Default)]
struct Census {
    /// How many figures are 0, 1 and 2.
    small: [usize; 3],
    absent: usize,
    /// The weeks that lack a row in the midst of their series, as the series' number and the week's
    /// index.
    broken_weeks: HashSet<(usize, i32)>,
    /// Some series lacks rows for longer than it could go without a death.
    has_hole: bool,
    /// The deaths that are listed, and those to be expected in such holes.
    deaths: f64,
    in_holes: f64,
    /// How many weeks the series run for.
    weeks: usize,
    /// How many rows follow another of their series, and how many do so after seven periods.
    steps: usize,
    steps_of_seven: usize,
}

/// Whether absent rows are zeros. Unless the user says, they are so only if the table lists no zero,
/// and lacks about as many rows as its ones and twos imply that there are zeros.
pub fn are_zeros(entries: &[TableEntry], layout: &TableLayout, notes: &mut Notes) -> bool {
    let Some(grain) = entries.first().map(|entry| entry.when.period.grain()) else { return false };
    let Census {
        small: [zeros, ones, twos],
        absent,
        broken_weeks,
        has_hole,
        deaths,
        in_holes,
        weeks,
        steps,
        steps_of_seven,
    } = census(entries, grain);
    if let Some(declared) = layout.absent_is_zero {
        if declared && grain == Grain::Day && steps >= HABIT && steps_of_seven * 5 > steps * 4 {
            let seen = "the rows lie a week apart, but are read as single days with none between";
            notes.doubt(Doubt::new(seen).of(Gravity::Impossible));
        } else if declared && has_hole && !layout.area_sums.is_empty() {
            notes.warn(format_args!(
                "a series has no rows for longer than its level makes likely. Where a whole area \
                 has none, those {grain}s are read as missing, there and in its sums"
            ));
        } else if declared && has_hole {
            let doubt = Doubt::new(format_args!(
                "`absent_is_zero` gives a series no deaths for longer than its level makes likely. \
                 Are some {grain}s missing?"
            ));
            let are_many = in_holes * 4.0 > deaths;
            notes.doubt(doubt.of(if are_many { Gravity::Impossible } else { Gravity::Remark }));
        }
        return declared;
    }
    // Chao (1984): a lower bound of the number of classes that were never seen.
    let implied_zeros = (ones * ones) as f64 / (2 * twos + 2) as f64;
    let weekdays: BTreeSet<u32> = entries
        .iter()
        .map(|it| it.when.period.first_day().weekday().number_from_monday())
        .collect();
    let may_omit_zeros = zeros == 0 && !layout.cumulative;
    if may_omit_zeros
        && broken_weeks.len() >= HABIT
        && !has_hole
        && absent as f64 <= 3.0 * implied_zeros
        && (grain != Grain::Day || weekdays.len() == 7)
    {
        let doubt = Doubt::new(format_args!(
            "the table lists no zeros, and lacks {absent} {grain}s where deaths are few. They are \
             read as {grain}s without deaths"
        ));
        notes.doubt(doubt.propose("they are missing", setting("absent_is_zero", false)));
        return true;
    }
    let remedy = (may_omit_zeros && (ones + twos > 0 || !has_hole)).then(|| {
        let condition = format!("{grain}s without deaths are left out");
        Remedy::new(condition, setting("absent_is_zero", true))
    });
    let doubt = match (broken_weeks.len(), grain) {
        (0, _) => return false,
        (broken, Grain::Day) => {
            let are_all = weeks >= HABIT && broken * 10 >= weeks * 9;
            Doubt::new(format_args!(
                "{broken} weeks lack a row for some day, and so have no figure"
            ))
            .of(if are_all { Gravity::Impossible } else { Gravity::Remark })
        }
        (periods, _) if remedy.is_some() => {
            Doubt::new(format_args!("{periods} {grain}s have no row"))
        }
        _ => return false,
    };
    notes.doubt(doubt.propose_all(remedy));
    false
}

fn census(entries: &[TableEntry], grain: Grain) -> Census {
    let (mut census, span) = (Census::default(), span(entries));
    for (number, series) in entries.chunk_by(|a, b| a.group == b.group).enumerate() {
        if series[0].group.sex.is_none() || series[0].group.age.is_none() {
            continue;
        }
        let counts = counts(series, RowValues::count);
        let figures = counts.iter().filter_map(|(_, count)| *count);
        for (size, found) in census.small.iter_mut().enumerate() {
            *found += figures.clone().filter(|count| *count == size as f64).count();
        }
        census.absent += span.len() - counts.len();
        let listed: Vec<i32> = counts.iter().map(|(period, _)| period.index()).collect();
        let deaths: f64 = figures.sum();
        let level = deaths / f64::from(listed[listed.len() - 1] - listed[0] + 1).max(HABIT as f64);
        let bounds = [&[span.start - 1], &listed[..], &[span.end]].concat();
        let expected_in = |ends: &[i32]| f64::from(ends[1] - ends[0] - 1) * level;
        census.has_hole |= bounds.windows(2).any(|ends| expected_in(ends) >= NEVER_NONE);
        census.deaths += deaths;
        census.steps += listed.len() - 1;
        census.steps_of_seven += listed.windows(2).filter(|two| two[1] - two[0] == 7).count();
        // An area that starts late or ends early says nothing against the other rows.
        let inner = listed.windows(2).map(expected_in);
        census.in_holes += inner.filter(|expected| *expected >= NEVER_NONE).sum::<f64>();
        let [first, last] = [0, counts.len() - 1].map(|at| counts[at].0.week().index());
        census.weeks += (last - first + 1) as usize;
        let between = listed.windows(2).flat_map(|two| two[0] + 1..two[1]);
        census
            .broken_weeks
            .extend(between.map(|index| (number, grain.period(index).week().index())));
    }
    census
}
