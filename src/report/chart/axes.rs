//! Where ticks fall.

use chrono::{Datelike, Months, NaiveDate};

use crate::domain::{CalendarPeriod, DaySpan, Span, Week, WeekSpan};
use crate::report::catalogue::{Words, say};

/// A range of values that starts and ends on round ticks.
#[derive(Debug, Clone, Copy)]
pub struct ValueAxis {
    lowest: f64,
    step: f64,
    steps: u32,
}

impl ValueAxis {
    const MOST_STEPS: f64 = 5.0;

    pub fn around(values: &[f64]) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let low = finite().reduce(f64::min).unwrap_or(0.0);
        let high = finite().reduce(f64::max).unwrap_or(0.0);
        let spread = if high - low > 1e-6 { high - low } else { Self::MOST_STEPS };
        let rough = spread / Self::MOST_STEPS;
        let magnitude = 10f64.powf(rough.log10().floor());
        let round_steps = [1.0, 2.0, 5.0].map(|factor| factor * magnitude);
        let step = round_steps.into_iter().find(|step| *step >= rough).unwrap_or(10.0 * magnitude);
        let (first, last) = ((low / step).floor(), (high / step).ceil());
        Self { lowest: first * step, step, steps: ((last - first) as u32).max(1) }
    }

    /// From 0 at the foot to 1 at the top.
    pub fn share(self, value: f64) -> f64 {
        (value - self.lowest) / (self.step * f64::from(self.steps))
    }

    pub fn ticks(self, words: &Words) -> impl Iterator<Item = (f64, String)> {
        let places = (-self.step.log10()).ceil().max(0.0) as usize;
        let values = (0..=self.steps).map(move |tick| self.lowest + f64::from(tick) * self.step);
        // Six digits would not fit in the margin.
        let label = move |value: f64| match self.step >= 20_000.0 && value != 0.0 {
            true => say!(words, "chart-thousands", thousands = value / 1000.0),
            false => words.decimal(value, places),
        };
        values.map(move |value| (value, label(value)))
    }
}

/// A labelled place on the axis of time.
#[derive(Debug, PartialEq)]
pub struct DateTick {
    /// From 0 at the left to 1 at the right.
    pub share: f64,
    pub label: String,
    /// The year, under the first month and each January.
    pub below: Option<i32>,
}

const MOST_TICKS: f64 = 6.5;

/// The ticks of the axis of time, few enough to fit a phone.
pub fn date_ticks<P: CalendarPeriod>(words: &Words, periods: Span<P>) -> Vec<DateTick> {
    let weeks: WeekSpan = periods.covering();
    if weeks.len() <= 13 {
        week_ticks(words, weeks)
    } else {
        month_ticks(words, periods.covering())
    }
}

fn week_ticks(words: &Words, weeks: WeekSpan) -> Vec<DateTick> {
    let length = weeks.len() as f64;
    let every = (length / MOST_TICKS).ceil().max(1.0) as usize;
    let tick = |(index, week): (usize, Week)| DateTick {
        share: (index as f64 + 0.5) / length,
        label: words.day_and_month(week.sunday()),
        below: (index == 0 || week.sunday().ordinal() as usize <= 7 * every)
            .then(|| week.sunday().year()),
    };
    weeks.weeks().enumerate().step_by(every).map(tick).collect()
}

/// Ticks on the first days of months, or of years if the span is long.
fn month_ticks(words: &Words, Span { first: start, last: end }: DaySpan) -> Vec<DateTick> {
    let days = (end - start).num_days() as f64 + 1.0;
    let fits = |months: &i32| days / 30.4 / f64::from(*months) <= MOST_TICKS;
    let every = [1, 2, 3, 6, 12, 24, 60, 120, 240].into_iter().find(fits).unwrap_or(600);
    let next = |day: &NaiveDate| day.checked_add_months(Months::new(1));
    let firsts = std::iter::successors(start.with_day(1), next).take_while(|day| *day <= end);
    let chosen =
        firsts.filter(|day| *day >= start && (day.year() * 12 + day.month0() as i32) % every == 0);
    let tick = |(index, day): (usize, NaiveDate)| DateTick {
        share: (day - start).num_days() as f64 / days,
        label: if every < 12 { words.of(day).form("short-month") } else { day.year().to_string() },
        below: (every < 12 && (index == 0 || day.month() == 1)).then(|| day.year()),
    };
    chosen.enumerate().map(tick).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> Vec<String> {
        ValueAxis::around(values)
            .ticks(&Words::english().unwrap())
            .map(|(_, label)| label)
            .collect()
    }

    #[test]
    fn ticks_are_round_and_hold_every_value() {
        assert_eq!(labels(&[7_533.0, 22_351.0]), ["5,000", "10,000", "15,000", "20,000", "25,000"]);
        assert_eq!(labels(&[0.93, 1.3]), ["0.9", "1.0", "1.1", "1.2", "1.3"]);
        assert_eq!(labels(&[-30.0, 45.0]), ["−40", "−20", "0", "20", "40", "60"]);
        assert_eq!(labels(&[-1e5, 9e4]), ["−100k", "−50k", "0", "50k", "100k"]);
        assert_eq!(labels(&[0.0, 0.0]), ["0", "1"]);
    }

    #[test]
    fn dates_thin_out_as_the_span_grows() {
        let labels = |span: &str| -> Vec<_> {
            date_ticks::<Week>(&Words::english().unwrap(), span.parse().unwrap())
                .into_iter()
                .map(|tick| tick.label)
                .collect()
        };
        assert_eq!(labels("2026-W51..2027-W04"), ["20 Dec", "3 Jan", "17 Jan", "31 Jan"]);
        assert_eq!(labels("2019-W17..2020-W16"), ["May", "Jul", "Sep", "Nov", "Jan", "Mar"]);
        assert_eq!(labels("2001-W10..2026-W53"), ["2005", "2010", "2015", "2020", "2025"]);
    }
}
