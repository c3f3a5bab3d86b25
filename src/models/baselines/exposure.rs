//! What a baseline's expected deaths are proportional to: the population, and the period's length.

use crate::domain::{CalendarPeriod, Span, Timeline};

/// A population is used only if it is known over this many weeks of training. Over fewer, it says
/// less of the trend than the deaths do.
const LEAST_WEEKS: usize = 104;

/// The time that people live in a period, in periods of mean length. Without a population it is
/// that of one person.
pub fn exposure<P: CalendarPeriod>(population: Option<&Timeline<P>>, period: P) -> f64 {
    population.and_then(|people| people.get(period)).unwrap_or(1.0) * period.relative_length()
}

/// The population in every period from the first of `counts` to `last`. It grows evenly between its
/// figures, and beyond either end as it did in the nearest year. `None` if too little is known.
pub fn population_throughout<P: CalendarPeriod>(
    population: &Timeline<P>,
    counts: &[(P, f64)],
    last: P,
) -> Option<Timeline<P>> {
    let figures: Vec<(P, f64)> = population.iter().filter(|(_, people)| *people > 0.0).collect();
    let known = Span { first: figures.first()?.0, last: figures.last()?.0 };
    let (least, year) = (P::as_long_as(LEAST_WEEKS), P::IN_EVERY_YEAR as i32);
    let newest = &counts[counts.len().saturating_sub(2 * least)..];
    if newest.iter().filter(|(period, _)| known.contains(*period)).count() < least {
        return None;
    }
    let from = |period: P| figures.partition_point(|(known, _)| *known < period);
    let at = |period: P| {
        let [(early, low), (late, high)] = match from(period) {
            0 => [figures[0], figures[from(known.first.plus(year))]],
            end if end == figures.len() => {
                [figures[from(known.last.plus(1 - year)) - 1], figures[end - 1]]
            }
            next if figures[next].0 == period => return figures[next],
            next => [figures[next - 1], figures[next]],
        };
        let progress = f64::from(period.since(early)) / f64::from(late.since(early));
        (period, low * (high / low).powf(progress))
    };
    Some(Span { first: counts.first()?.0, last }.periods().map(at).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Week;
    use crate::models::baselines::tests::{series, span};

    #[test]
    fn holes_and_ends_are_filled_at_the_nearest_rate_of_growth() {
        let people = |week: Week| 1e6 * (6e-4 * f64::from(week - span("2015-W01").first)).exp();
        let counts: Vec<_> = series("2010-W01..2018-W52", |_| 1.0).deaths.iter().collect();
        let last = span("2021-W52").last;
        let filled = |known| {
            population_throughout(
                &series(known, people).deaths.only(|week| week.number() == 27),
                &counts,
                last,
            )
        };
        let whole = filled("2013-W01..2018-W52").unwrap();
        assert_eq!((whole.first(), whole.last()), (Some(counts[0].0), Some(last)));
        assert!(whole.iter().all(|(week, found)| (found / people(week) - 1.0).abs() < 1e-9));
        assert_eq!([filled("2017-W01..2021-W52"), filled("2010-W01..2015-W52")], [None, None]);
    }
}
