//! The span of time that a count covers and that a rule judges.

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::domain::{Week, WeekEnd, WeekSpan};
use crate::models::days::DaySpan;

/// One whole week of a series, or a few days running. Days are filed under the week in which they
/// end, so every window has a place among the series' weeks.
///
/// Alerts are stored as JSON with these fields, and templates get them, so their names are fixed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Window {
    week: Week,
    week_ending: NaiveDate,
    #[serde(default)]
    days: Option<DaySpan>,
}

impl Window {
    pub fn whole(week: Week, week_end: WeekEnd) -> Self {
        Self { week, week_ending: week_end.last_day(week), days: None }
    }

    pub fn of_days(days: DaySpan, week_end: WeekEnd) -> Self {
        Self { days: Some(days), ..Self::whole(week_end.week_of(days.last), week_end) }
    }

    /// The week under which it is filed.
    pub fn week(self) -> Week {
        self.week
    }

    pub fn week_end(self) -> WeekEnd {
        WeekEnd(self.week_ending.weekday())
    }

    pub fn is_whole(self) -> bool {
        self.days.is_none()
    }

    /// Its days, unless it is a whole week. Seven days running are no whole week, even if they
    /// happen to be those of one.
    pub fn part(self) -> Option<DaySpan> {
        self.days
    }

    pub fn dates(self) -> DaySpan {
        self.days.unwrap_or(DaySpan::ending(self.week_ending, 7))
    }

    pub fn last_day(self) -> NaiveDate {
        self.dates().last
    }

    /// The weeks in which its days lie: one, or two for days on both sides of a week's end.
    pub fn weeks(self) -> WeekSpan {
        WeekSpan { first: self.week_end().week_of(self.dates().first), last: self.week }
    }

    /// This window and then the ones of its kind before it, each ending where the last began.
    pub fn and_earlier(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |window| {
            Some(match window.days {
                Some(days) => {
                    let earlier = DaySpan::ending(days.first.pred_opt()?, days.length());
                    Self::of_days(earlier, window.week_end())
                }
                None => Self::whole(window.week - 1, window.week_end()),
            })
        })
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
        let weeks = |day| Window::of_days(days, WeekEnd(day)).weeks().to_string();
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
