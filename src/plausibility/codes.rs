//! Numbers such as 9999, which stand for "not known" in a column of counts.

use std::collections::BTreeMap;

use crate::domain::{CalendarPeriod, Timeline};
use crate::stats::probability::poisson::deviations;

/// A code is compared with so many counts on either side, which for days take in every weekday.
const NEIGHBOURS: usize = 7;
const FAR_ABOVE: f64 = 1.5;
const BEYOND_CHANCE: f64 = 6.0;
/// A disaster lands on a given number of four digits less than once in ten thousand times.
const LONG: f64 = 1000.0;

/// A count that has the form of a code, and that the counts around it do not explain.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Code {
    pub value: f64,
    /// It is long, or comes twice. A lone 99 or 999 may be the toll of a disaster.
    pub is_certain: bool,
}

/// 99, and 888, 998 and 999 with their longer forms.
pub(super) fn has_the_form(count: f64) -> bool {
    let mut nines = (3..10).map(|digits| 10_f64.powi(digits) - 1.0);
    count == 99.0
        || count >= 888.0 && nines.any(|it| [it, it - 1.0, it / 9.0 * 8.0].contains(&count))
}

pub fn find<P: CalendarPeriod>(counts: &Timeline<P>) -> BTreeMap<P, Code> {
    let (coded, plain): (Vec<_>, Vec<_>) = counts.iter().partition(|it| has_the_form(it.1));
    let stands_out = |&(period, value): &(P, f64)| {
        let place = plain.partition_point(|it| it.0 < period);
        let around = &plain[place.saturating_sub(NEIGHBOURS)..plain.len().min(place + NEIGHBOURS)];
        let highest = around.iter().map(|it| it.1).reduce(f64::max);
        let is_repeated = [-1, 1].iter().any(|step| counts.get(period.plus(*step)) == Some(value));
        highest.is_some_and(|it| value >= FAR_ABOVE * it && deviations(value, it) >= BEYOND_CHANCE)
            || (is_repeated && value >= LONG)
    };
    let found: Vec<(P, f64)> = coded.into_iter().filter(stands_out).collect();
    let code = |&(period, value): &(P, f64)| {
        let comes_twice = found.iter().any(|it| it.0 != period && it.1 == value);
        (period, Code { value, is_certain: value >= LONG || comes_twice })
    };
    found.iter().map(code).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Week;

    /// Whether each code is certain, where twenty `usual` counts are followed by these.
    fn found(usual: f64, ending: &[f64]) -> Vec<bool> {
        let counts = [usual; 20].into_iter().chain(ending.iter().copied());
        let counts = (105_000..).map(Week::from_index).zip(counts).collect();
        find(&counts).values().map(|it| it.is_certain).collect()
    }

    #[test]
    fn a_long_or_repeated_code_is_certain_and_a_lone_short_one_is_not() {
        assert_eq!(found(330.0, &[9999.0]), [true]);
        assert_eq!(found(330.0, &[88_888.0, 330.0, 9998.0]), [true, true]);
        assert_eq!(found(9500.0, &[9999.0, 9999.0]), [true, true]);
        assert_eq!(found(5.0, &[99.0, 4.0, 99.0]), [true, true]);
        assert_eq!(found(330.0, &[999.0]), [false]);
    }

    #[test]
    fn counts_that_pass_through_such_a_number_are_no_codes() {
        assert_eq!(found(9500.0, &[9999.0]), [false; 0]);
        assert_eq!(found(4000.0, &[7000.0, 9999.0, 12_000.0]), [false; 0]);
        assert_eq!(found(95.0, &[99.0, 99.0]), [false; 0]);
        assert_eq!(found(330.0, &[9990.0]), [false; 0]);
    }
}
