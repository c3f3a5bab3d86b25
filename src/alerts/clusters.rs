//! Which of the regions that stand out are named, and what a message says of a country's regions.

use super::notice::{ComparisonRecord, Spread};
use super::{Alert, CountryEvidence, Evidence, Judge, alert};
use crate::config::Recipient;
use crate::domain::{Area, Stratum};
use crate::series::{Comparison, Window, p_score};

/// A national alert names so many regions that stand out.
const MOST_NAMED: usize = 2;
/// Where none stands out, the highest is sought among those that have this share of the deaths, since
/// the highest of a hundred small ones is merely the luckiest.
const LEAST_SHARE: f64 = 0.03;
/// The regions must have this share of their country's deaths before its toll is called even.
const LEAST_COVERED: f64 = 0.8;

pub(super) fn overlap(a: &Area, b: &Area) -> bool {
    a.holds(b) || b.holds(a)
}

/// Of regions that stand out in one week, those that share no ground with one that stands out more,
/// in that order. Where a region has just one part, the part is taken, as the more exact name.
pub(super) fn strongest<T>(mut all: Vec<T>, reading: impl Fn(&T) -> &ComparisonRecord) -> Vec<T> {
    let area = |it: &T| reading(it).series.stratum.area.clone();
    let score = |it: &T| reading(it).contrast.map_or(0.0, |it| it.z_score);
    let counts: Vec<(Area, f64)> = all.iter().map(|it| (area(it), reading(it).observed)).collect();
    all.retain(|it| {
        let is_alike = |(part, deaths): &(Area, f64)| {
            *deaths == reading(it).observed && *part != area(it) && area(it).holds(part)
        };
        !counts.iter().any(is_alike)
    });
    all.sort_by(|a, b| score(b).total_cmp(&score(a)));
    let mut kept: Vec<T> = Vec::new();
    for candidate in all {
        if !kept.iter().any(|it| overlap(&area(it), &area(&candidate))) {
            kept.push(candidate);
        }
    }
    kept
}

/// Keeps the clusters among the alerts of one rule.
pub(super) fn clusters(mut alerts: Vec<Alert>) -> Vec<Alert> {
    alerts.sort_by_key(Alert::week);
    let weeks = alerts.chunk_by(|a, b| a.week() == b.week());
    weeks.flat_map(|week| strongest(week.to_vec(), |it| &it.reading)).collect()
}

fn usual(series: &Evidence, window: Window) -> Option<Comparison<'_>> {
    series.known.compare(series.known.usual_model(), window)
}

/// Where in a country the deaths of a whole week lay. `None` unless its regions have that week.
pub(super) fn spread(
    judge: &Judge<'_>,
    country: &CountryEvidence,
    window: Window,
) -> Option<Spread> {
    let mut rules = alert::applied_rules(judge, country);
    rules.retain(|it| it.rule.is_local());
    let high = rules.iter().filter_map(|it| it.high_weeks(window.week(), |it| it.cautious()));
    let high = high.filter_map(|run| run.first().map(ComparisonRecord::of)).collect();
    let mut heaviest = strongest(high, |it| it);
    heaviest.truncate(MOST_NAMED);
    if !heaviest.is_empty() {
        return Some(Spread { is_even: false, heaviest });
    }
    let mut regions: Vec<Comparison<'_>> =
        rules.iter().filter_map(|it| usual(it.series, window)).collect();
    regions.sort_by_key(|it| &it.series.key.stratum.area);
    regions.dedup_by_key(|it| &it.series.key.stratum.area);
    let is_widest = |one: &&Comparison<'_>| {
        let mut around = one.series.key.stratum.area.ancestors();
        around.all(|area| regions.iter().all(|it| it.series.key.stratum.area != area))
    };
    let covered: f64 = regions.iter().filter(is_widest).map(|it| it.expectation.expected).sum();
    let nation = country.headline(&Stratum::total(country.area.clone()))?;
    let all = nation.expectation(nation.usual_model(), window.week())?.expected;
    let height = |it: &&Comparison<'_>| p_score(it.count.likely(), it.expectation.expected);
    let large = regions
        .iter()
        .filter(|it| it.expectation.contrast.is_some())
        .filter(|it| it.expectation.expected >= LEAST_SHARE * all);
    let highest =
        large.max_by(|a, b| height(a).unwrap_or(0.0).total_cmp(&height(b).unwrap_or(0.0)));
    let heaviest = vec![ComparisonRecord::of(highest?)];
    (covered >= LEAST_COVERED * all).then_some(Spread { is_even: true, heaviest })
}

/// The regions within or around an `area` that a recipient follows by name, in one of its weeks.
pub(super) fn own_regions(
    country: &CountryEvidence,
    recipient: &Recipient,
    area: &Area,
    window: Window,
) -> Vec<ComparisonRecord> {
    let reading = |region: &Area| {
        let known = country.headline(&Stratum::total(region.clone()))?;
        known.compare(known.usual_model(), window).as_ref().map(ComparisonRecord::of)
    };
    let regions = recipient.areas.iter().filter(|it| !it.is_country());
    regions.filter(|it| *it != area && overlap(area, it)).filter_map(reading).collect()
}
