//! The population to which a baseline's expected deaths are proportional.

use crate::domain::{Timeline, Week, WeekSpan};

/// With fewer weeks of training than this between its first and last figure, a population says
/// less of the trend than the deaths do.
const LEAST_WEEKS: usize = 104;
/// A population goes on beyond either end as it did over this many weeks.
const GROWTH_WEEKS: i32 = 52;

/// The population in every week from the first of `counts` to `last`. It grows evenly between
/// its figures, and before and after them as it did nearest. `None` if too little is known.
pub fn exposure(
    population: &Timeline<Week>,
    counts: &[(Week, f64)],
    last: Week,
) -> Option<Timeline<Week>> {
    let figures: Vec<(Week, f64)> = population.iter().filter(|(_, people)| *people > 0.0).collect();
    let known = WeekSpan { first: figures.first()?.0, last: figures.last()?.0 };
    let newest = &counts[counts.len().saturating_sub(2 * LEAST_WEEKS)..];
    if newest.iter().filter(|(week, _)| known.contains(*week)).count() < LEAST_WEEKS {
        return None;
    }
    let from = |week: Week| figures.partition_point(|(known, _)| *known < week);
    let at = |week: Week| {
        let [(early, low), (late, high)] = match from(week) {
            0 => [figures[0], figures[from(known.first + GROWTH_WEEKS)]],
            end if end == figures.len() => {
                [figures[from(known.last - GROWTH_WEEKS + 1) - 1], figures[end - 1]]
            }
            next if figures[next].0 == week => return figures[next],
            next => [figures[next - 1], figures[next]],
        };
        (week, low * (high / low).powf(f64::from(week - early) / f64::from(late - early)))
    };
    Some(WeekSpan { first: counts.first()?.0, last }.weeks().map(at).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::baselines::tests::{series, span};

    #[test]
    fn holes_and_ends_are_filled_at_the_nearest_rate_of_growth() {
        let people = |week: Week| 1e6 * (6e-4 * f64::from(week - span("2015-W01").first)).exp();
        let counts: Vec<_> = series("2010-W01..2018-W52", |_| 1.0).deaths.iter().collect();
        let last = span("2021-W52").last;
        let filled = |known| {
            exposure(&series(known, people).deaths.only(|week| week.number() == 27), &counts, last)
        };
        let whole = filled("2013-W01..2018-W52").unwrap();
        assert_eq!((whole.first(), whole.last()), (Some(counts[0].0), Some(last)));
        assert!(whole.iter().all(|(week, found)| (found / people(week) - 1.0).abs() < 1e-9));
        assert_eq!([filled("2017-W01..2021-W52"), filled("2010-W01..2015-W52")], [None, None]);
    }
}
