//! Years, and seasons such as 2019/20, whose weeks lie in two years.

use std::collections::{BTreeMap, BTreeSet};

use crate::domain::Week;
use crate::formats::Cell;

/// The first year, and whether the cell names a season that runs into the next.
pub fn years(cell: Cell) -> Option<(i32, bool)> {
    let (cell, _) = cell.without_mark();
    let parts = cell.text().split_once(['/', '-', '–']);
    let first = parts.map_or(cell, |(first, _)| cell.showing(first.trim())).as_integer()? as i32;
    let is_next = |second: &str| {
        let second = second.trim();
        second == (first + 1).to_string() || second == format!("{:02}", (first + 1) % 100)
    };
    let is_sound = Week::YEARS.contains(&first) && parts.is_none_or(|(_, second)| is_next(second));
    is_sound.then_some((first, parts.is_some()))
}

/// The number of a season's first week, from each row's season and week in the order of the file.
/// `None` unless that shows it, or the seasons leave out their summers.
pub fn first_week(rows: impl Iterator<Item = (i32, u32)>) -> Option<u32> {
    let mut seasons = BTreeMap::<i32, Vec<u32>>::new();
    for (season, week) in rows.filter(|(_, week)| *week <= 52) {
        let weeks = seasons.entry(season).or_default();
        if !weeks.contains(&week) {
            weeks.push(week);
        }
    }
    let listed: BTreeSet<u32> = seasons.values().flatten().copied().collect();
    let after_gaps: Vec<u32> =
        listed.iter().copied().filter(|it| *it > 1 && !listed.contains(&(it - 1))).collect();
    if let ([start], true) =
        (&after_gaps[..], listed.contains(&1) && listed.contains(&52) && listed.len() <= 44)
    {
        return Some(*start);
    }
    let opening = |weeks: &Vec<u32>| {
        let backwards: Vec<u32> = weeks.iter().rev().copied().collect();
        let runs_round = |weeks: &&Vec<u32>| weeks.windows(2).all(|two| two[0] % 52 + 1 == two[1]);
        let start = [weeks, &backwards].into_iter().find(runs_round)?[0];
        (weeks.len() == 52 && start > 1).then_some(start)
    };
    let openings: BTreeSet<u32> = seasons.values().filter_map(opening).collect();
    openings.first().copied().filter(|_| openings.len() == 1)
}
