//! The span of time that a count covers and that a rule judges.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::domain::{CalendarPeriod, DaySpan, Span, Week, WeekEnd};

/// One whole period of a series, or a few days running. Days are filed under the period in which
/// they end, so every window has a place among the series' periods.
///
/// Alerts are stored as JSON with these fields, and templates get them, so their names are fixed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Window<P = Week> {
    #[serde(rename = "week")]
    period: P,
    /// A publisher's weeks may end up to three days before or after the calendar's.
    #[serde(rename = "week_ending")]
    period_ends: NaiveDate,
    #[serde(default)]
    days: Option<DaySpan>,
}

impl<P: CalendarPeriod> Window<P> {
    /// Periods other than weeks follow the calendar, as they do with the default `week_end`.
    pub fn whole(period: P, week_end: WeekEnd) -> Self {
        let period_ends = period.last_day().plus(week_end.days_after_sunday());
        Self { period, period_ends, days: None }
    }

    /// The publisher's whole period in which a day lies.
    pub fn around(day: NaiveDate, week_end: WeekEnd) -> Self {
        Self::whole(P::containing(day.plus(-week_end.days_after_sunday())), week_end)
    }

    pub fn of_days(days: DaySpan, week_end: WeekEnd) -> Self {
        Self { days: Some(days), ..Self::around(days.last, week_end) }
    }

    pub fn filed_under(self) -> P {
        self.period
    }

    pub fn week_end(self) -> WeekEnd {
        WeekEnd::from_days_after_sunday(self.period_ends.since(self.period.last_day()))
    }

    pub fn is_whole(self) -> bool {
        self.days.is_none()
    }

    /// Its days, unless it is a whole period. Seven days running are no whole week, even if they
    /// happen to be those of one.
    pub fn part(self) -> Option<DaySpan> {
        self.days
    }

    pub fn dates(self) -> DaySpan {
        let length = self.period.last_day().since(self.period.first_day()) + 1;
        self.days.unwrap_or(DaySpan::ending(self.period_ends, length.into()))
    }

    pub fn last_day(self) -> NaiveDate {
        self.days.map_or(self.period_ends, |days| days.last)
    }

    /// The periods in which its days lie: one, or two for days on both sides of a period's end.
    pub fn periods(self) -> Span<P> {
        Span { first: Self::around(self.dates().first, self.week_end()).period, last: self.period }
    }

    /// This window and then the ones of its kind before it, each ending where the last began.
    pub fn and_earlier(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |window| {
            let (eve, week_end) = (window.dates().first.pred_opt()?, window.week_end());
            Some(match window.days {
                Some(days) => Self::of_days(DaySpan::ending(eve, days.length()), week_end),
                None => Self::around(eve, week_end),
            })
        })
    }
}

impl Window<Week> {
    /// The week under which it is filed.
    pub fn week(self) -> Week {
        self.period
    }
}

#[cfg(test)]
mod tests {
    use chrono::Weekday;

    use super::*;

    #[test]
    fn days_are_filed_under_the_publishers_week_in_which_they_end() {
        // Friday 1 to Sunday 3 January 2027. A week that ends on Friday ends among them.
        let days = DaySpan::ending("2027-01-03".parse().unwrap(), 3);
        let weeks = |day| Window::<Week>::of_days(days, WeekEnd(day)).periods().to_string();
        assert_eq!(weeks(Weekday::Sun), "2026-W53..2026-W53");
        assert_eq!(weeks(Weekday::Fri), "2026-W53..2027-W01");
    }

    #[test]
    fn an_alert_stored_before_days_were_judged_is_of_a_whole_week() {
        let stored = r#"{"week": "2020-W16", "week_ending": "2020-04-17"}"#;
        let window: Window = serde_json::from_str(stored).unwrap();
        assert_eq!(window, Window::whole("2020-W16".parse().unwrap(), WeekEnd(Weekday::Fri)));
        assert_eq!(window.dates().first.to_string(), "2020-04-11");
        let before = window.and_earlier().nth(1).unwrap();
        assert_eq!(before.last_day().to_string(), "2020-04-10");
    }
}
