//! Totals for the areas above a file's own. A total exists only where every part has a figure.

use std::collections::{BTreeMap, BTreeSet};

use super::sums::sum;
use super::{Covered, Normalised, Point, Subject};
use crate::domain::{Area, AreaTree, Gazetteer, Grain, Measure, Stratum};
use crate::sources::table::some_of;

/// A published total is continued by the sum of its parts only if the two differed by no more than
/// this share in the last periods that both have. Otherwise the series would take a step.
const MOST_DIFFERENCE: f64 = 0.01;
const PERIODS_COMPARED: usize = 8;
/// A part that lacks more periods than this is not merely late.
const LONG_GAP: usize = 13;

/// Adds the series of each area whose parts are all there, from the smallest areas upwards.
/// Returns a note for the user if some part leaves a sum with long gaps, which show no cause.
pub fn add_parents(series: &mut Normalised, gazetteer: &Gazetteer) -> Option<String> {
    let mut short = BTreeSet::new();
    let mut kinds: BTreeMap<Area, BTreeSet<(Measure, Grain, Stratum)>> = BTreeMap::new();
    for Subject { measure, grain, stratum } in series.keys() {
        let of_area = kinds.entry(stratum.area.clone()).or_default();
        if measure.adds_over_people() {
            of_area.insert((*measure, *grain, Stratum { area: Area::all(), ..stratum.clone() }));
        }
    }
    let tree = AreaTree::by(gazetteer, kinds.keys().cloned());
    for division in tree.divisions() {
        let Some(shared) = division.parts.first().and_then(|it| kinds.get(it)).cloned() else {
            continue;
        };
        for (measure, grain, people) in shared {
            let of = |area: &Area| Subject {
                measure,
                grain,
                stratum: Stratum { area: area.clone(), ..people.clone() },
            };
            let parts = division.parts.iter().map(|part| series.get(&of(part)));
            let Some(parts) = parts.collect::<Option<Vec<_>>>() else { continue };
            let unplaced = division.unplaced.iter().filter_map(|area| series.get(&of(area)));
            let Some(total) = total(&parts, &unplaced.collect::<Vec<_>>()) else { continue };
            let is_shown = division.is_assumed && measure == Measure::Deaths && people.is_total();
            if is_shown && !series.contains_key(&of(&division.whole)) {
                let longest = parts.iter().map(|it| it.points.len()).max().unwrap_or(0);
                let lacks = |part: &Covered| part.points.len() + LONG_GAP < longest;
                short.extend(
                    division
                        .parts
                        .iter()
                        .zip(&parts)
                        .filter(|it| lacks(it.1))
                        .map(|it| it.0.clone()),
                );
            }
            match series.get_mut(&of(&division.whole)) {
                Some(published) => continue_with(published, total),
                None => drop(series.insert(of(&division.whole), total)),
            }
            kinds.entry(division.whole.clone()).or_default().insert((measure, grain, people));
        }
    }
    (!short.is_empty()).then(|| {
        format!(
            "these have far fewer figures than the areas beside them, and their parents are summed \
             only where they have one: {}. If one did not exist then, give it rows of 0",
            some_of(&short, 3)
        )
    })
}

fn total(parts: &[&Covered], unplaced: &[&Covered]) -> Option<Covered> {
    fn points<'a>(series: &[&'a Covered]) -> Vec<&'a [Point]> {
        series.iter().map(|it| &it.points[..]).collect()
    }
    let first = parts.iter().map(|it| *it.span.start()).min()?;
    let last = parts.iter().map(|it| *it.span.end()).max()?;
    let points = sum(&points(parts), &points(unplaced)).into_iter().map(Point::settled).collect();
    Some(Covered { span: first..=last, points })
}

fn continue_with(published: &mut Covered, total: Covered) {
    let own = |point: &Point| published.points.binary_search_by_key(&point.period, |it| it.period);
    let both = total.points.iter().rev().filter_map(|it| Some((own(it).ok()?, it.value)));
    let (theirs, ours) = both.take(PERIODS_COMPARED).fold((0.0, 0.0), |sums, (at, value)| {
        (sums.0 + published.points[at].value, sums.1 + value)
    });
    let lacking: Vec<Point> = total.points.iter().filter(|it| own(it).is_err()).copied().collect();
    let Some((first, last)) = lacking.first().zip(lacking.last()) else { return };
    if (theirs - ours).abs() <= MOST_DIFFERENCE * theirs {
        let (start, end) = published.span.clone().into_inner();
        published.span = start.min(first.period)..=end.max(last.period);
        published.points.extend(lacking);
        published.points.sort_by_key(|point| point.period);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Observation, Period, Week};
    use crate::normalize::normalise_reading;
    use crate::sources::Reading;

    /// Series are written as `AREA 1 2 -`, where `-` is a blank week.
    fn reading(rows: &[&str]) -> Reading {
        let mut observations = Vec::new();
        for row in rows {
            let (area, cells) = row.split_once(' ').unwrap();
            let stratum = Stratum::total(area.parse().unwrap());
            observations.extend((0..).zip(cells.split(' ')).map(|(index, cell)| {
                Observation::new(Measure::Deaths, stratum.clone(), week(index), cell.parse().ok())
            }));
        }
        Reading::new("test", observations)
    }

    fn week(index: i32) -> Period {
        Period::Week(Week::new(2020, 1).unwrap() + index)
    }

    fn summed(rows: &[&str], whole: &str) -> String {
        let mut reading = reading(rows);
        reading.conventions.sums_parents = true;
        let series = normalise_reading(reading).unwrap();
        let Some((_, found)) = series.iter().find(|(it, _)| it.stratum.area.code() == whole) else {
            return "none".to_owned();
        };
        let cell = |period| found.points.iter().find(|it| it.period == period);
        let cells = (0..).map(week).take_while(|it| found.span.contains(it)).map(cell);
        cells
            .map(|it| it.map_or("-".into(), |it| it.value.to_string()))
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn a_week_that_only_some_have_filled_has_no_total() {
        let rows = ["BE211 1 1", "BE212 2 2", "BE213 4 -"];
        assert_eq!(summed(&rows, "BE21"), "7 -");
    }

    #[test]
    fn a_mistyped_name_that_leaves_its_parent_without_figures_is_named() {
        let long = format!("CH-BE{}", " 5".repeat(20));
        let mut series = normalise_reading(reading(&[&long, "CH-EB 5"])).unwrap();
        assert!(add_parents(&mut series, &Gazetteer::default()).unwrap().contains("one: CH-EB."));
    }

    #[test]
    fn some_of_a_regions_parts_do_not_make_the_region() {
        assert_eq!(summed(&["BE211 1", "BE212 2"], "BE21"), "none");
        assert_eq!(summed(&["BE211 1", "BE212 2", "BE213 4"], "BE-VLG"), "none");
        assert_eq!(summed(&["US-TX 1", "US-CA 2"], "US"), "none");
        assert_eq!(summed(&["US-NYC 1", "US-NYX 2"], "US-NY"), "3");
    }

    #[test]
    fn deaths_of_no_place_count_once_and_only_above_it() {
        let rows = ["BE1 1 1", "BE2 2 2", "BE3 4 4", "BEX 8 -", "BEXXX 8 -", "BEZZZ 16 -"];
        assert_eq!(summed(&rows, "BE"), "31 7");
        assert_eq!(summed(&rows, "BEZ"), "none");
    }

    #[test]
    fn old_and_new_codes_are_each_summed_apart() {
        let rows = ["NO071 1 1 1", "NO074 6 6 -", "NO072 - 2 3", "NO073 - 4 4"];
        assert_eq!(summed(&rows, "NO07"), "7 7 8");
    }

    #[test]
    fn codes_of_an_edition_to_come_are_taken_at_their_word() {
        assert_eq!(summed(&["BE211 1", "BE214 2", "BE215 4"], "BE21"), "7");
        assert_eq!(summed(&["US-TX 1", "US-GU 2"], "US"), "none");
    }

    #[test]
    fn a_published_total_is_continued_only_by_parts_that_add_up_to_it() {
        assert_eq!(summed(&["BE24 30 -", "BE241 10 11", "BE242 20 21"], "BE24"), "30 32");
        assert_eq!(summed(&["BE24 33 -", "BE241 10 11", "BE242 20 21"], "BE24"), "33 -");
    }
}
