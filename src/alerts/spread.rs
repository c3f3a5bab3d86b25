//! What a message about one area says of the regions in it and around it.

use super::clusters::{overlap, strongest};
use super::notice::{ComparisonRecord, Spread};
use super::{CountryEvidence, Evidence, Judge, alert};
use crate::config::Recipient;
use crate::domain::{Area, CalendarPeriod, Stratum};
use crate::series::{Comparison, Window, p_score};

/// A national alert names so many regions that stand out.
const MOST_NAMED: usize = 2;
/// Where none stands out, the highest is sought among those that have this share of the deaths, since
/// the highest of a hundred small ones is merely the luckiest.
const LEAST_SHARE: f64 = 0.03;
/// The regions must have this share of their country's deaths before its toll is called even.
const LEAST_COVERED: f64 = 0.8;

fn usual<P: CalendarPeriod>(series: &Evidence<P>, window: Window<P>) -> Option<Comparison<'_, P>> {
    series.known.compare(series.known.usual_model(), window)
}

/// Where in a country the deaths of a whole week lay. `None` unless its regions have that week.
pub(super) fn spread<P: CalendarPeriod>(
    judge: &Judge<'_>,
    country: &CountryEvidence<P>,
    window: Window<P>,
) -> Option<Spread<P>> {
    let mut rules = alert::applied_rules(judge, country);
    rules.retain(|it| it.rule.is_local());
    let high =
        rules.iter().filter_map(|it| it.high_weeks(window.filed_under(), |it| it.cautious()));
    let high = high.filter_map(|run| run.first().map(ComparisonRecord::of)).collect();
    let mut heaviest = strongest(high, |it| it);
    heaviest.truncate(MOST_NAMED);
    if !heaviest.is_empty() {
        return Some(Spread { is_even: false, heaviest });
    }
    let mut regions: Vec<Comparison<'_, P>> =
        rules.iter().filter_map(|it| usual(it.series, window)).collect();
    regions.sort_by_key(|it| &it.series.key.stratum.area);
    regions.dedup_by_key(|it| &it.series.key.stratum.area);
    let is_widest = |one: &&Comparison<'_, P>| {
        let mut around = one.series.key.stratum.area.ancestors();
        around.all(|area| regions.iter().all(|it| it.series.key.stratum.area != area))
    };
    let covered: f64 = regions.iter().filter(is_widest).map(|it| it.expectation.expected).sum();
    let nation = country.headline(&Stratum::total(country.area.clone()))?;
    let all = nation.expectation(nation.usual_model(), window.filed_under())?.expected;
    let height = |it: &&Comparison<'_, P>| p_score(it.count.likely(), it.expectation.expected);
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
pub(super) fn own_regions<P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    recipient: &Recipient,
    area: &Area,
    window: Window<P>,
) -> Vec<ComparisonRecord<P>> {
    let reading = |region: &Area| {
        let known = country.headline(&Stratum::total(region.clone()))?;
        known.compare(known.usual_model(), window).as_ref().map(ComparisonRecord::of)
    };
    let regions = recipient.areas.iter().filter(|it| !it.is_country());
    regions.filter(|it| *it != area && overlap(area, it)).filter_map(reading).collect()
}
