//! Sets each region against the rest of its country, week by week: an expectation-based scan over
//! the tree of areas.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{CountryEvidence, Evidence};
use crate::domain::{Area, AreaTree, SourceId, Week};
use crate::models::regions::Tally;
use crate::series::Count;

/// A region with more than this share of the deaths is not compared with the others. Its country
/// speaks for it.
const MOST_OF_COUNTRY: f64 = 2.0 / 3.0;

/// A total does not show the rise of a part that runs more than so many times as high.
const FAR_HIGHER: f64 = 1.05;

/// A place's sound counts beside what is usual.
type Tallies = BTreeMap<Week, Tally>;

impl CountryEvidence {
    /// Gives the regions' expectations their contrast, and notes the weeks that the scan cannot cover.
    pub fn scan_regions(&mut self) {
        let scanned = self.series.iter().filter(|it| it.region.is_some());
        let sources: BTreeSet<SourceId> = scanned.map(|it| it.key().source.clone()).collect();
        if sources.is_empty() {
            return;
        }
        let is_judged = |it: &&Evidence| it.headline && it.watched && it.key().stratum.is_total();
        let mut judged = HashMap::<Area, Vec<Tallies>>::new();
        for total in self.series.iter().filter(is_judged) {
            judged.entry(total.area().clone()).or_default().push(tallies(total));
        }
        for source in sources {
            let is_total = |it: &&mut Evidence| {
                it.key().source == source && it.key().stratum.is_total() && it.area().is_place()
            };
            scan(&self.area, self.series.iter_mut().filter(is_total).collect(), &judged);
        }
    }
}

/// `totals` are one source's, since another's may count other deaths or be older. `judged` has
/// the totals that the default rules watch, of any source.
fn scan(country: &Area, totals: Vec<&mut Evidence>, judged: &HashMap<Area, Vec<Tallies>>) {
    let tallies: HashMap<Area, Tallies> =
        totals.iter().map(|it| (it.area().clone(), tallies(it))).collect();
    let with_figures = tallies.iter().filter(|(_, weeks)| !weeks.is_empty());
    let tree: AreaTree = with_figures.map(|(area, _)| area.clone()).collect();
    let wider: BTreeSet<Area> = tallies.keys().flat_map(Area::ancestors).collect();
    let sums: HashMap<&Area, Tallies> =
        wider.iter().map(|area| (area, sum_of_parts(area, &tree, &tallies))).collect();
    // The country's own row is left out: it may be a later revision than its regions'.
    let Some(all) = sums.get(country) else { return };
    for evidence in totals {
        let (own, model) = (&tallies[evidence.area()], evidence.known.usual_model().to_owned());
        let around =
            evidence.area().ancestors().filter_map(|it| judged.get(&it).zip(sums.get(&it)));
        let around: Vec<(&Tallies, &Tallies)> =
            around.flat_map(|(totals, parts)| totals.iter().map(move |it| (it, parts))).collect();
        let Evidence { known, region: Some(region), .. } = evidence else { continue };
        let beside_rest = |week: Week| {
            let (own, all) = (own.get(&week)?, all.get(&week)?);
            let rest =
                Tally { deaths: all.deaths - own.deaths, expected: all.expected - own.expected };
            let sure = Tally { deaths: known.counts.get(&week)?.cautious(), ..*own };
            (own.expected <= MOST_OF_COUNTRY * all.expected).then_some((sure, rest))
        };
        let baseline = known.baselines.get_mut(&model).into_iter().flatten();
        for (&week, expectation) in baseline {
            let window = (0..).map_while(|back| beside_rest(week - back));
            expectation.contrast = region.shares.in_week(week).and_then(|it| it.contrast(window));
            let is_seen = around.iter().any(|(wider, parts)| {
                let Some(wider) = wider.get(&week) else { return false };
                // A total may add up only the regions that have reported.
                shows(wider, parts.get(&week))
                    && (expectation.contrast.is_some()
                        || (expectation.expected > MOST_OF_COUNTRY * wider.expected
                            && shows(wider, own.get(&week))))
            });
            if !is_seen {
                region.uncovered.insert(week);
            }
        }
    }
}

/// Whether a total is about as far above its expected deaths as a part of it is.
fn shows(total: &Tally, part: Option<&Tally>) -> bool {
    let ratio = |it: &Tally| it.deaths / it.expected;
    part.is_none_or(|part| ratio(part) <= FAR_HIGHER * ratio(total).max(1.0))
}

fn tallies(series: &Evidence) -> Tallies {
    let (known, model) = (&series.known, series.known.usual_model());
    let tally = |(&week, count): (&Week, &Count)| {
        let expected = known.expectation(model, week)?.expected;
        (expected > 0.0).then_some((week, Tally { deaths: count.likely(), expected }))
    };
    known.counts.iter().filter_map(tally).collect()
}

/// A part that lacks a week gives the sum of its own parts. What none of them has is left out of
/// deaths and expected deaths alike.
fn sum_of_parts(whole: &Area, tree: &AreaTree, tallies: &HashMap<Area, Tallies>) -> Tallies {
    let mut sum = Tallies::new();
    for part in tree.parts(whole) {
        let mut weeks = sum_of_parts(&part, tree, tallies);
        weeks.extend(tallies.get(&part).into_iter().flatten());
        for (week, tally) in weeks {
            let sum = sum.entry(week).or_default();
            *sum = *sum + tally;
        }
    }
    sum
}
