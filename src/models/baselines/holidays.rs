//! The days on which register offices close, as covariates of a week's registrations.

use chrono::{Datelike, NaiveDate, TimeDelta, Weekday};

use crate::domain::{Area, CalendarPeriod, Counting, Span, Week, WeekEnd, WeekSpan};
use crate::models::{Series, Settings, SettingsError};

/// The t statistic from which counts are taken to follow a holiday calendar.
const PLAIN_DIP: f64 = 5.0;

/// The setting `holidays`: the calendar to allow for.
#[derive(Debug, Clone, Copy)]
pub enum Holidays {
    /// The area's calendar for registration counts; otherwise whichever the counts plainly follow.
    Auto,
    None,
    Of(Calendar),
}

impl Holidays {
    pub fn read(settings: &mut Settings) -> Result<Self, SettingsError> {
        let calendars = [
            ("auto", Self::Auto),
            ("none", Self::None),
            ("england-wales", Self::Of(Calendar::EnglandWales)),
            ("common", Self::Of(Calendar::Common)),
        ];
        Ok(settings.choice("holidays", &calendars)?.unwrap_or(Self::Auto))
    }

    /// `None` if no calendar applies. Closures move registrations by days, which only weeks show.
    pub fn closures<P: CalendarPeriod>(
        self,
        series: &Series<P>,
        counts: &[(P, f64)],
        span: Span<P>,
    ) -> Option<Closures> {
        let weeks = WeekSpan { first: Week::if_week(span.first)?, last: Week::if_week(span.last)? };
        let closures = |calendar| Closures::new(calendar, series.week_end, weeks);
        match (self, series.counting) {
            (Self::None, _) => None,
            (Self::Of(calendar), _) => Some(closures(calendar)),
            (Self::Auto, Counting::Registration) => {
                Some(closures(Calendar::of(&series.stratum.area)))
            }
            (Self::Auto, Counting::Occurrence) => {
                let candidates = Calendar::ALL.map(closures).map(|it| (dip(&it, counts), it));
                let plain = candidates.into_iter().filter(|(dip, _)| *dip > PLAIN_DIP);
                plain.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, closures)| closures)
            }
        }
    }
}

/// The t statistic of the fall in counts when offices close, each week against its neighbours.
fn dip<P: CalendarPeriod>(closures: &Closures, counts: &[(P, f64)]) -> f64 {
    let bend = |[before, at, after]: [f64; 3]| at - f64::midpoint(before, after);
    let (mut cross, mut closed_squares, mut count_squares) = (0.0, 0.0, 0.0);
    for three in counts.array_windows::<3>().filter(|[a, _, c]| c.0.since(a.0) == 2) {
        let closed = bend(three.map(|(week, _)| closures.closed_days(week)));
        let count = bend(three.map(|(_, count)| count.sqrt()));
        cross += closed * count;
        closed_squares += closed * closed;
        count_squares += count * count;
    }
    // Neighbouring bends share counts, which about doubles the variance of their sum.
    -cross / (2.0 * closed_squares * count_squares / counts.len() as f64).sqrt()
}

/// A set of public holidays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Calendar {
    /// The bank holidays of England and Wales, with substitute days and proclaimed changes.
    EnglandWales,
    /// New Year's Day, Good Friday, Easter Monday, and 25 and 26 December.
    Common,
}

type Day = (i32, u32, u32);

/// Bank holidays of England and Wales that were proclaimed for one year, with the day that each
/// replaced, if any. No rule gives them.
const PROCLAIMED: &[(Day, Option<Day>)] = &[
    ((1995, 5, 8), Some((1995, 5, 1))),
    ((1999, 12, 31), None),
    ((2002, 6, 3), None),
    ((2002, 6, 4), Some((2002, 5, 27))),
    ((2011, 4, 29), None),
    ((2012, 6, 4), Some((2012, 5, 28))),
    ((2012, 6, 5), None),
    ((2020, 5, 8), Some((2020, 5, 4))),
    ((2022, 6, 2), Some((2022, 5, 30))),
    ((2022, 6, 3), None),
    ((2022, 9, 19), None),
    ((2023, 5, 8), None),
];

impl Calendar {
    pub const ALL: [Self; 2] = [Self::EnglandWales, Self::Common];

    pub fn of(area: &Area) -> Self {
        if area.country().code() == "GB-EAW" { Self::EnglandWales } else { Self::Common }
    }

    /// The days from Monday to Friday on which offices are closed.
    fn closed_days(self, year: i32) -> Vec<NaiveDate> {
        let date = |(year, month, day): Day| NaiveDate::from_ymd_opt(year, month, day);
        let mut days: Vec<NaiveDate> = [-2, 1]
            .into_iter()
            .filter_map(|offset| Some(easter(year)? + TimeDelta::days(offset)))
            .collect();
        let onwards =
            |month, day| date((year, month, day)).into_iter().flat_map(|it| it.iter_days());
        for (month, day, length) in [(1, 1, 1), (12, 25, 2)] {
            match self {
                Self::EnglandWales => {
                    days.extend(onwards(month, day).filter(is_weekday).take(length))
                }
                Self::Common => days.extend(onwards(month, day).take(length).filter(is_weekday)),
            }
        }
        if self == Self::EnglandWales {
            let monday_from =
                |(month, day)| onwards(month, day).find(|it| it.weekday() == Weekday::Mon);
            days.extend([(5, 1), (5, 25), (8, 25)].into_iter().filter_map(monday_from));
            for (day, replaced) in PROCLAIMED.iter().filter(|(day, _)| day.0 == year) {
                days.retain(|it| Some(*it) != replaced.and_then(date));
                days.extend(date(*day));
            }
        }
        days.sort();
        days
    }
}

fn is_weekday(day: &NaiveDate) -> bool {
    day.weekday().number_from_monday() <= 5
}

/// Western Easter Sunday, by the Gregorian epact.
fn easter(year: i32) -> Option<NaiveDate> {
    let (golden, century) = (year % 19 + 1, year / 100 + 1);
    let corrections = (8 * century + 5) / 25 - 3 * century / 4 + 7;
    let epact = (11 * golden + 20 + corrections).rem_euclid(30);
    let epact = epact + i32::from(epact == 24 || (epact == 25 && golden > 11));
    let day_of_march = if epact > 23 { 74 - epact } else { 44 - epact };
    let full_moon =
        NaiveDate::from_ymd_opt(year, 3, 1)? + TimeDelta::days((day_of_march - 1).into());
    full_moon.iter_days().skip(1).find(|day| day.weekday() == Weekday::Sun)
}

/// What is counted of each week: closed days; how late in the week they fall, which leaves less
/// time to catch up; closed days at Christmas, and at New Year; and the thinly staffed working
/// days between the two.
const KINDS: usize = 5;
/// A closure moves registrations in its own week and in the two after it.
const LAGS: usize = 3;

/// The closures in each week of a span.
#[derive(Debug, Clone)]
pub struct Closures {
    first: Week,
    weeks: Vec<[f64; Self::COVARIATES]>,
}

impl Closures {
    pub const COVARIATES: usize = KINDS * LAGS;

    pub fn new(calendar: Calendar, week_end: WeekEnd, span: WeekSpan) -> Self {
        let mut weeks = vec![[0.0; Self::COVARIATES]; span.len()];
        let mut add = |day: NaiveDate, kinds: [f64; KINDS]| {
            let offset = (week_end.week_of(day) - span.first) as isize;
            for lag in 0..LAGS {
                let index = lag.checked_add_signed(offset);
                let Some(covariates) = index.and_then(|it| weeks.get_mut(it)) else { continue };
                for (kind, value) in kinds.iter().enumerate() {
                    covariates[kind * LAGS + lag] += value;
                }
            }
        };
        for year in span.first.year() - 1..=span.last.year() + 1 {
            let closed = calendar.closed_days(year);
            for &day in &closed {
                let last = week_end.last_day(week_end.week_of(day));
                let rest = day.iter_days().skip(1).take_while(|it| *it <= last).filter(is_weekday);
                let lateness = 1.0 - rest.count() as f64 / 4.0;
                add(
                    day,
                    [1.0, lateness, (day.month() == 12).into(), (day.month() == 1).into(), 0.0],
                );
            }
            let year_end = (24..=31).filter_map(|day| NaiveDate::from_ymd_opt(year, 12, day));
            for day in year_end.filter(|day| is_weekday(day) && !closed.contains(day)) {
                add(day, [0.0, 0.0, 0.0, 0.0, 1.0]);
            }
        }
        Self { first: span.first, weeks }
    }

    /// They are all zero for anything but a week of the span.
    pub fn covariates(&self, week: impl CalendarPeriod) -> [f64; Self::COVARIATES] {
        let index = Week::if_week(week).and_then(|it| usize::try_from(it - self.first).ok());
        index.and_then(|it| self.weeks.get(it)).copied().unwrap_or_default()
    }

    pub fn closed_days(&self, week: impl CalendarPeriod) -> f64 {
        self.covariates(week)[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn closed(calendar: Calendar, year: i32) -> String {
        let days = calendar.closed_days(year).into_iter().map(|it| it.format("%m-%d").to_string());
        days.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn easter_falls_on_its_known_dates() {
        for day in
            ["1818-03-22", "1954-04-18", "1981-04-19", "2008-03-23", "2026-04-05", "2038-04-25"]
        {
            let day: NaiveDate = day.parse().unwrap();
            assert_eq!(easter(day.year()), Some(day));
        }
    }

    #[test]
    fn bank_holidays_include_substitutes_and_proclamations() {
        let england = |year| closed(Calendar::EnglandWales, year);
        assert_eq!(england(2020), "01-01 04-10 04-13 05-08 05-25 08-31 12-25 12-28");
        assert_eq!(england(2022), "01-03 04-15 04-18 05-02 06-02 06-03 08-29 09-19 12-26 12-27");
        assert_eq!(england(2027), "01-01 03-26 03-29 05-03 05-31 08-30 12-27 12-28");
        assert_eq!(closed(Calendar::Common, 2022), "04-15 04-18 12-26");
    }

    #[test]
    fn a_closure_belongs_to_the_publishers_week() {
        let span: WeekSpan = "2020-W15..2020-W16".parse().unwrap();
        let around_easter = |last_day| {
            let closures = Closures::new(Calendar::Common, WeekEnd(last_day), span);
            [span.first, span.last].map(|week| closures.closed_days(week))
        };
        assert_eq!(around_easter(Weekday::Fri), [1.0, 1.0]);
        assert_eq!(around_easter(Weekday::Thu), [0.0, 2.0]);
    }
}
