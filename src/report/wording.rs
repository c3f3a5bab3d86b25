//! Dates, places and estimates as facts for the catalogue, and as text for the cells of tables.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};

use super::catalogue::{Argument, Fact, Phrase, Words, phrase, say};
use crate::domain::DaySpan;
use crate::domain::{AgeBand, Area, CalendarPeriod, Grain, Level, Span, Stratum, Week};
use crate::models::Interval;
use crate::series::{Baseline, Estimate, Window};

/// Rounded up.
const WEEKS_IN_A_YEAR: i64 = 53;
/// From this many days on, an age is given in weeks.
const OLD_DAYS: i64 = 21;

/// A fact that has a message of its own, whose attributes are the forms that it can take.
pub trait Worded {
    fn phrase(self, words: &Words) -> Phrase;
}

impl<T: Worded> Fact for T {
    fn argument(self, words: &Words) -> Argument {
        Argument::Phrase(self.phrase(words))
    }
}

impl Fact for Week {
    fn argument(self, words: &Words) -> Argument {
        self.to_string().argument(words)
    }
}

impl Fact for Baseline {
    fn argument(self, _: &Words) -> Argument {
        Argument::Text(if self == Self::QuietYear { "quiet-year" } else { "expected" }.into())
    }
}

impl Worded for NaiveDate {
    fn phrase(self, words: &Words) -> Phrase {
        let (day, month, weekday) = (self.day(), self.month(), self.weekday().number_from_monday());
        phrase!(words, "date", day, month, year = self.year(), weekday)
    }
}

impl Worded for DaySpan {
    fn phrase(self, words: &Words) -> Phrase {
        let Self { first, last } = self;
        let shared = match first.year() == last.year() {
            true if first == last => "day",
            true if first.month() == last.month() => "month",
            true => "year",
            false => "nothing",
        };
        phrase!(words, "dates", first, last, shared)
    }
}

impl<P: CalendarPeriod> Worded for Window<P> {
    fn phrase(self, words: &Words) -> Phrase {
        let (week, last) = (self.filed_under().to_string(), self.last_day());
        match self.part() {
            Some(dates) => phrase!(words, "period-days", dates, days = dates.length(), last, week),
            None if P::GRAIN == Grain::Month => {
                phrase!(words, "period-whole-month", last, code = week)
            }
            None => phrase!(words, "period-week", last, week),
        }
    }
}

impl Worded for Interval {
    fn phrase(self, words: &Words) -> Phrase {
        phrase!(words, "range", lower = self.lower, upper = self.upper)
    }
}

impl Worded for Estimate {
    fn phrase(self, words: &Words) -> Phrase {
        phrase!(words, "estimate", value = self.value, range = self.interval)
    }
}

impl Worded for Level {
    fn phrase(self, words: &Words) -> Phrase {
        phrase!(words, "level", level = self.as_str())
    }
}

impl Worded for &Area {
    fn phrase(self, words: &Words) -> Phrase {
        if let Some(outcome) = self.outcome() {
            return phrase!(words, "area-of-outcome", area = &self.place(), outcome);
        }
        // A region that is its parent under another code goes by the same name in any language.
        let namesakes = std::iter::successors(Some(self.clone()), |area| {
            (!area.is_known()).then(|| area.parent())?.filter(|it| it.name() == area.name())
        });
        let mut ids = namesakes.map(|area| format!("place-{area}"));
        words.place(ids.find(|id| words.lookup(id, None).is_some()), self.name())
    }
}

impl Worded for AgeBand {
    fn phrase(self, words: &Words) -> Phrase {
        let (youngest, oldest) = (u32::from(self.youngest()), self.oldest().map(u32::from));
        phrase!(words, "ages", youngest, oldest)
    }
}

impl Worded for &Stratum {
    fn phrase(self, words: &Words) -> Phrase {
        let ages = (self.age != AgeBand::ALL).then(|| words.of(self.age));
        let (area, sex) = (&self.area, self.sex.to_string());
        phrase!(words, "stratum", area, sex, ages, everyone = self.is_total())
    }
}

impl Words {
    pub fn of(&self, fact: impl Worded) -> Phrase {
        fact.phrase(self)
    }

    /// `22,351`.
    pub fn count(&self, value: f64) -> String {
        self.decimal(value, 0)
    }

    pub fn decimal(&self, value: f64, places: usize) -> String {
        self.notation().decimal(value, places)
    }

    /// `+1,204`, `−37` or `0`.
    pub fn signed(&self, value: f64) -> String {
        self.notation().signed(value, 0)
    }

    /// `+113%`. Tenths are lost in the noise of weekly deaths.
    pub fn signed_percent(&self, percent: f64) -> String {
        say!(self, "signed-percent", percent)
    }

    /// `17 April 2020`.
    pub fn date(&self, day: NaiveDate) -> String {
        self.of(day).text()
    }

    /// `17 Apr 2020`.
    pub fn short_date(&self, day: NaiveDate) -> String {
        self.of(day).form("short")
    }

    /// `17 Apr`.
    pub fn day_and_month(&self, day: NaiveDate) -> String {
        self.of(day).form("short-day-month")
    }

    /// `2020-W10 to 2020-W15`.
    pub fn span<P: CalendarPeriod>(&self, span: Span<P>) -> String {
        let (first, last) = (span.first.to_string(), span.last.to_string());
        say!(self, "weeks", first, last, count = span.len())
    }

    /// An area's name as a heading: `Netherlands`, where a sentence has `the Netherlands`.
    pub fn name(&self, area: &Area) -> String {
        self.of(area).form("name")
    }

    /// `Belgium`, or `Belgium, ages 85 and over`.
    pub fn place_and_people(&self, stratum: &Stratum) -> String {
        self.of(stratum).text()
    }

    /// `9 days ago`, `8 weeks ago`.
    pub fn age(&self, days: i64) -> Phrase {
        let (count, in_weeks) = rounded_age(days);
        phrase!(self, "ago", count, in_weeks)
    }

    pub fn ago(&self, days: i64) -> String {
        self.age(days).text()
    }

    /// `over 8 weeks ago`, for a page that is not made again each day.
    pub fn weeks_ago(&self, days: i64) -> String {
        match whole_weeks(days) {
            WEEKS_IN_A_YEAR => say!(self, "over-a-year-ago"),
            weeks => say!(self, "over-weeks-ago", weeks = weeks.max(0)),
        }
    }

    /// `A, B and C`. A list of more than `most` and one stops at `most`, and `rest` words the
    /// number of those left out: `A, B, C and 4 other areas`. Each area is counted once.
    pub fn areas<'a>(
        &self,
        areas: impl Iterator<Item = &'a Area>,
        most: usize,
        rest: impl Fn(usize) -> Phrase,
    ) -> Phrase {
        let mut seen = BTreeSet::new();
        let areas: Vec<&Area> = areas.filter(|area| seen.insert(*area)).collect();
        let named = if areas.len() > most + 1 { most } else { areas.len() };
        let rest = (named < areas.len()).then(|| rest(areas.len() - named));
        self.list(areas[..named].iter().map(|area| self.of(*area)).chain(rest).collect())
    }

    /// `A, B, C and 4 other areas`.
    pub fn some_areas<'a>(&self, areas: impl Iterator<Item = &'a Area>) -> Phrase {
        self.areas(areas, 3, |count| phrase!(self, "other-areas", count))
    }

    /// Joins the statements of a subject line or a readout with semicolons.
    pub fn clauses(&self, clauses: impl IntoIterator<Item = Option<String>>) -> String {
        Vec::from_iter(clauses.into_iter().flatten()).join(&say!(self, "list-semicolon"))
    }
}

/// Joins whole sentences, leaving out those that do not apply.
pub fn paragraph(sentences: impl IntoIterator<Item = Option<String>>) -> String {
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

/// An age as readers are told it: a count, and whether that is of weeks rather than days.
pub fn rounded_age(days: i64) -> (i64, bool) {
    if days < OLD_DAYS { (days.max(0), false) } else { (days / 7, true) }
}

/// The whole weeks that an age in days is over, up to a year's.
pub fn whole_weeks(days: i64) -> i64 {
    (days - 1).div_euclid(7).min(WEEKS_IN_A_YEAR)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Sex, WeekEnd};

    #[test]
    fn days_name_their_month_and_year_once() {
        let words = Words::english().unwrap();
        let ending = |last: &str, length| {
            let days = DaySpan::ending(last.parse().unwrap(), length);
            words.of(Window::<Week>::of_days(days, WeekEnd::default())).text()
        };
        assert_eq!(ending("2019-07-26", 3), "the 3 days from 24 to 26 July 2019");
        assert_eq!(ending("2019-08-01", 3), "the 3 days from 30 July to 1 August 2019");
        assert_eq!(ending("2027-01-02", 7), "the 7 days from 27 December 2026 to 2 January 2027");
        assert_eq!(ending("2027-01-02", 1), "the day of 2 January 2027");
    }

    #[test]
    fn months_and_weekdays_have_the_names_that_chrono_gives_them() {
        let words = Words::english().unwrap();
        for day in NaiveDate::from_ymd_opt(2024, 1, 1).unwrap().iter_days().take(366) {
            assert_eq!(words.date(day), day.format("%-d %B %Y").to_string());
            assert_eq!(words.of(day).form("with-weekday"), day.format("%a %-d %b").to_string());
        }
    }

    #[test]
    fn ages_turn_from_days_to_weeks() {
        let words = Words::english().unwrap();
        assert_eq!(
            [-3, 1, 20, 21].map(|days| words.ago(days)),
            ["today", "1 day ago", "20 days ago", "3 weeks ago"]
        );
        assert_eq!(
            [-9, 8, 15, 400].map(|days| words.weeks_ago(days)),
            ["within the last week", "over a week ago", "over 2 weeks ago", "over a year ago"]
        );
    }

    #[test]
    fn a_list_never_hides_a_single_area() {
        let words = Words::english().unwrap();
        let areas = ["NL", "BE", "NL", "FR", "DE", "ES"].map(Area::from_static);
        let first = |count| words.some_areas(areas.iter().take(count)).text();
        assert_eq!(first(1), "the Netherlands");
        assert_eq!(first(5), "the Netherlands, Belgium, France and Germany");
        assert_eq!(first(6), "the Netherlands, Belgium, France and 2 other areas");
    }

    #[test]
    fn strata_are_spelt_out() {
        let words = Words::english().unwrap();
        let named = |sex, age: &str| {
            let area = "BE".parse().unwrap();
            words.place_and_people(&Stratum { area, sex, age: age.parse().unwrap() })
        };
        assert_eq!(named(Sex::All, "all"), "Belgium");
        assert_eq!(named(Sex::All, "85+"), "Belgium, ages 85 and over");
        assert_eq!(named(Sex::Male, "all"), "Belgium, males");
        assert_eq!(named(Sex::Female, "65-74"), "Belgium, females aged 65 to 74");
    }
}
