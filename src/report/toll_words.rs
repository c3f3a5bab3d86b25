//! A total in words, and as the cells of a table.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::catalogue::{Phrase, Words, phrase, say};
use super::readout::beside;
use super::tolls::PartToll;
use super::wording::paragraph;
use crate::domain::{CalendarPeriod, DaySpan, WeekSpan};
use crate::models::totals::{Omission, Reporting, Toll};
use crate::series::{Baseline, Estimate};

/// A total against its baseline, for a table.
#[derive(Debug, Clone, Serialize)]
pub struct TotalRow {
    /// `2020`, or `2019–20`.
    name: String,
    last_week: u32,
    weeks: String,
    /// The last day that is counted, if later ones are still to come.
    pub ending: Option<String>,
    /// Whether enough of the span is counted for a figure. If not, `excess` says so.
    pub known: bool,
    deaths: String,
    expected: String,
    pub excess: String,
    pub range: Option<String>,
    pub p_score: Option<String>,
    /// What is left out, apart from the days after `ending`.
    pub left_out: Option<String>,
    /// `in 12 weeks`, if a known total leaves something out.
    pub weeks_counted: Option<String>,
    /// The excess against the trend before the pandemic, and that in percent.
    pub trend: Option<(String, Option<String>)>,
}

impl TotalRow {
    pub fn of(words: &Words, name: String, toll: &Toll) -> Self {
        let counted = toll.counted().unwrap_or(toll.dates);
        // A publisher's week is named after the calendar's that holds its middle day.
        let middle = chrono::TimeDelta::days(3).min((counted.last - counted.first) / 2);
        let weeks: WeekSpan =
            DaySpan { first: counted.first + middle, last: counted.last - middle }.covering();
        let known = toll.if_known();
        let count = |value| known.map_or_else(|| "–".to_owned(), |_| words.count(value));
        let is_to_come = |(days, why): &&(DaySpan, Omission)| {
            known.is_some() && days.first > counted.last && *why <= Omission::Incomplete
        };
        let within = toll.left_out.iter().filter(|it| !is_to_come(it));
        Self {
            name,
            last_week: weeks.last.number(),
            weeks: words.span(weeks),
            ending: toll
                .left_out
                .iter()
                .any(|it| is_to_come(&it))
                .then(|| words.short_date(counted.last)),
            known: toll.is_known(),
            deaths: count(toll.deaths),
            expected: count(toll.expected.expected),
            excess: toll.short_excess(words),
            range: known.and_then(Toll::excess_interval).map(|it| words.of(it).form("signed")),
            p_score: known.and_then(Toll::p_score).map(|it| words.signed_percent(it)),
            left_out: omissions(words, within).map(|days| say!(words, "toll-without", days)),
            weeks_counted: known
                .filter(|it| !it.left_out.is_empty())
                .map(|it| say!(words, "toll-in-weeks", weeks = f64::from(it.days / 7))),
            trend: None,
        }
    }

    /// Of a season, or of the weeks of one so far.
    pub fn of_season(words: &Words, weeks: WeekSpan, toll: &Toll) -> Self {
        let name = match weeks.first.year() {
            year if weeks.first.number() == 1 => year.to_string(),
            year => format!("{year}–{:02}", (year + 1) % 100),
        };
        Self::of(words, name, toll)
    }
}

impl Toll {
    pub fn excess_estimate(&self) -> Estimate {
        Estimate { value: self.rounded_excess(), interval: self.excess_interval() }
    }

    /// Whether it leaves out suspect counts, which cast doubt on the rest.
    pub fn is_doubtful(&self) -> bool {
        self.left_out.iter().any(|(_, why)| *why == Omission::Suspect)
    }

    /// How late reports bear on it, as the key `$state` of the catalogue.
    pub fn state(&self) -> &'static str {
        match self.reporting {
            Reporting::Complete => "complete",
            Reporting::Estimated => "estimated",
            Reporting::LowerBound => "incomplete",
        }
    }

    /// `+1,204`, `≥ +1,204` or `not yet known`.
    pub fn short_excess(&self, words: &Words) -> String {
        match self.is_known() {
            true => say!(words, "toll-short", excess = self.rounded_excess(), state = self.state()),
            false => self.not_known(words).text(),
        }
    }

    /// `not yet known`, or `not known` if no later release is likely to mend that.
    pub fn not_known(&self, words: &Words) -> Phrase {
        let is_lasting = |(_, why): &(_, Omission)| {
            matches!(why, Omission::NoCount | Omission::NoBaseline | Omission::PartOfMonth)
        };
        let is_lasting = !self.left_out.is_empty() && self.left_out.iter().all(is_lasting);
        phrase!(words, "toll-not-known", is_lasting)
    }

    /// The total of some whole periods in sentences, with what it leaves out.
    pub fn in_words<P: CalendarPeriod>(&self, words: &Words, baseline: Baseline) -> String {
        let (count, unit, last) = (P::as_many_as(self.dates.len()), P::NAME, self.dates.last);
        let span = phrase!(words, "toll-span", count, unit, last);
        if !self.is_known() {
            return say!(words, "toll-of-unknown-span", span, unknown = self.not_known(words));
        }
        let (deaths, percent, range) = (self.deaths, self.p_score(), self.excess_interval());
        let (beside, state) =
            (beside(words, baseline, deaths, self.expected.expected), self.state());
        paragraph([
            Some(say!(words, "toll", span, deaths, beside, percent, range, state)),
            self.left_out_in_words(words),
            (self.reporting != Reporting::Complete).then(|| say!(words, "toll-provisional", unit)),
        ])
    }

    pub fn left_out_in_words(&self, words: &Words) -> Option<String> {
        omissions(words, self.left_out.iter()).map(|days| say!(words, "toll-left-out", days))
    }
}

/// The `dates` of a total of some `parts`, whose publishers may end their weeks on different days.
pub fn joint_dates<'a>(
    words: &Words,
    dates: DaySpan,
    parts: impl Iterator<Item = &'a Toll>,
) -> Phrase {
    let spans: BTreeSet<DaySpan> = parts.map(|it| it.dates).collect();
    if spans.len() > 1 { phrase!(words, "in-own-weeks", dates) } else { words.of(dates) }
}

/// `2 weeks with suspect counts (from 3 to 16 March 2025) and 3 days with no figures yet`.
pub fn omissions<'a>(
    words: &Words,
    left_out: impl Iterator<Item = &'a (DaySpan, Omission)>,
) -> Option<Phrase> {
    let mut by_reason = BTreeMap::<Omission, Vec<DaySpan>>::new();
    left_out.for_each(|(days, why)| by_reason.entry(*why).or_default().push(*days));
    let of_reason = |(why, runs): (&Omission, &Vec<DaySpan>)| {
        let days: usize = runs.iter().map(|it| it.len()).sum();
        let (in_weeks, dates) = (days.is_multiple_of(7), Some(runs[0]).filter(|_| runs.len() == 1));
        let count = if in_weeks { days / 7 } else { days };
        phrase!(words, "omission", count, in_weeks, why = why.as_str(), dates)
    };
    (!by_reason.is_empty()).then(|| words.list(by_reason.iter().map(of_reason).collect()))
}

/// `By age: 0 to 64, +120 (+3%); 65 and over, +900 (+12%).` `None` unless every age is known.
pub fn by_age(words: &Words, whole: &Toll, ages: &[PartToll]) -> Option<String> {
    let of_age = |PartToll { key, toll, .. }: &PartToll| {
        let (who, excess, percent) = (&key.stratum, toll.short_excess(words), toll.p_score());
        Some(say!(words, "toll-of-age", who, excess, percent))
    };
    let is_whole = !ages.is_empty() && ages.iter().all(|it| it.toll.days == whole.days);
    is_whole.then(|| say!(words, "toll-by-age", ages = words.clauses(ages.iter().map(of_age))))
}
