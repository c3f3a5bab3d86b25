//! Which counts of a series are set aside. The cycle and a replay both screen through here.

use std::collections::BTreeMap;
use std::fmt;

use crate::domain::{Counting, Period, Stratum, Week};
use crate::models::screening::{Counts, Suspicion, suspect_counts};

/// Why a count is kept out of fits, sums and alerts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SetAside {
    Own(Suspicion),
    /// A small age band cannot show by itself a fault that it shares with its total.
    WithTotal,
}

impl fmt::Display for SetAside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Own(suspicion) => suspicion.fmt(f),
            Self::WithTotal => f.write_str("the count of all deaths is suspect"),
        }
    }
}

/// A series as it stands today.
pub struct Screened {
    pub stratum: Stratum,
    pub counts: Counts,
    /// From here on its weeks are provisional, or corrected for late reports.
    pub filling_from: Option<Week>,
}

/// The suspect weeks and days of each of one source's series in one country.
pub fn screen(all: &[Screened], counting: Counting) -> Vec<BTreeMap<Period, SetAside>> {
    let mut codes: Vec<_> = all.iter().map(|it| (&it.stratum, it.counts.codes())).collect();
    codes.retain(|it| !it.1.is_empty());
    let own = |Screened { stratum, counts, filling_from }: &Screened| {
        // A sum that has a code among its parts no longer looks like one.
        let parts = codes.iter().filter(|(part, _)| stratum.holds(part)).flat_map(|it| &it.1);
        let coded = parts.filter(|(period, code)| counts.get(**period) >= Some(**code));
        let coded: BTreeMap<_, _> = coded.map(|(at, code)| (*at, Suspicion::Code(*code))).collect();
        let uncoded = counts.weeks.only(|week| !coded.contains_key(&Period::Week(week)));
        let is_filling = |week| filling_from.is_some_and(|first| week >= first);
        let low = suspect_counts(&uncoded, counting, is_filling);
        let mut found: BTreeMap<_, _> =
            low.into_iter().map(|it| (Period::Week(it.0), it.1)).collect();
        found.extend(
            counts
                .summed(stratum.is_total() && stratum.area.outcome().is_none())
                .into_iter()
                .chain(counts.heaped())
                .chain(coded),
        );
        found
    };
    let own: Vec<BTreeMap<Period, Suspicion>> = all.iter().map(own).collect();
    let totals = all.iter().zip(&own).filter(|it| it.0.stratum.is_total());
    let totals: BTreeMap<_, _> = totals.map(|(total, own)| (&total.stratum.area, own)).collect();
    let with_total = |(series, own): (&Screened, &BTreeMap<Period, Suspicion>)| {
        let shared = totals.get(&series.stratum.area).into_iter().flat_map(|it| it.keys());
        let shared = shared.filter(|period| series.counts.get(**period).is_some());
        let shared = shared.map(|period| (*period, SetAside::WithTotal));
        shared.chain(own.iter().map(|(period, why)| (*period, SetAside::Own(*why)))).collect()
    };
    all.iter().zip(&own).map(with_total).collect()
}
