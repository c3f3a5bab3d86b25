//! The deaths of a span of days beside their baseline. Every total that Graunt gives is one of these.

use super::{add, combine};
use crate::domain::{DaySpan, named_variants};
use crate::models::{Interval, Total};

/// Among thirty countries, some week of a small one is nearly always missing.
const LEAST_SHARE_REPORTED: f64 = 0.99;

/// Why some days are in neither the deaths nor the expected deaths of a toll.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Omission {
    /// They come after the newest count.
    Awaited,
    /// More deaths are to be reported, nothing says how many, and so far they would read as a fall.
    Incomplete,
    Suspect,
    NoCount,
    NoBaseline,
}

named_variants!(
    Omission: Awaited = "awaited", Incomplete = "incomplete", Suspect = "suspect",
    NoCount = "no-count", NoBaseline = "no-baseline"
);

/// How late reports bear on a count. A sum is as unsettled as its least settled part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reporting {
    Complete,
    /// It allows for reports that are still to come.
    Estimated,
    /// More deaths are to come, and nothing says how many.
    LowerBound,
}

/// How many died in a span, and how many were expected to.
#[derive(Debug, Clone, PartialEq)]
pub struct Toll {
    /// The span that was asked for.
    pub dates: DaySpan,
    /// How many of its days are in the sums.
    pub days: u32,
    /// The other days, in order.
    pub left_out: Vec<(DaySpan, Omission)>,
    /// With the late reports that are estimated.
    pub deaths: f64,
    pub late_reports: f64,
    pub reporting: Reporting,
    /// Its interval also holds the doubt about late reports.
    pub expected: Total,
    /// The mean over the days that are in the sums.
    pub population: Option<f64>,
    /// Less than 1 only for a pool, whose late members are estimated.
    pub share_reported: f64,
    /// A period that reaches over an end of the span was shared out evenly among its days.
    pub is_prorated: bool,
    /// What was added to the expected deaths to reconcile them with their total.
    pub adjustment: Option<f64>,
}

impl Toll {
    /// Of a span that has no figures at all.
    pub fn unknown(dates: DaySpan, why: Omission) -> Self {
        Self { left_out: vec![(dates, why)], ..Self::empty(dates) }
    }

    /// Of sums that were made earlier, and of which nothing else is known.
    pub fn of(dates: DaySpan, deaths: f64, expected: f64) -> Self {
        let expected = Total { expected, interval: None };
        Self { days: dates.len() as u32, deaths, expected, ..Self::empty(dates) }
    }

    /// With nothing counted yet.
    pub fn empty(dates: DaySpan) -> Self {
        Self {
            dates,
            days: 0,
            left_out: Vec::new(),
            deaths: 0.0,
            late_reports: 0.0,
            reporting: Reporting::Complete,
            expected: add(std::iter::empty()),
            population: None,
            share_reported: 1.0,
            is_prorated: false,
            adjustment: None,
        }
    }

    /// Whether at least half of the span is counted. Less would be no answer for the span.
    pub fn is_known(&self) -> bool {
        self.days > 0 && 2 * self.days as usize >= self.dates.len()
    }

    pub fn if_known(&self) -> Option<&Self> {
        self.is_known().then_some(self)
    }

    pub fn is_complete(&self) -> bool {
        self.days as usize == self.dates.len()
            && self.reporting == Reporting::Complete
            && self.share_reported >= LEAST_SHARE_REPORTED
    }

    /// From the first day that is in the sums to the last.
    pub fn counted(&self) -> Option<DaySpan> {
        let is_counted = |day: &_| self.left_out.iter().all(|(days, _)| !days.contains(*day));
        let mut counted = self.dates.days().filter(is_counted);
        let first = counted.next().filter(|_| self.days > 0)?;
        Some(DaySpan { first, last: counted.next_back().unwrap_or(first) })
    }

    /// What is left out, for programs: `2025-03-03..2025-03-09 suspect; 2025-12-29..2025-12-31 awaited`.
    pub fn omissions(&self) -> String {
        Vec::from_iter(self.left_out.iter().map(|(days, why)| format!("{days} {why}"))).join("; ")
    }

    pub fn excess(&self) -> f64 {
        self.deaths - self.expected.expected
    }

    /// The difference of the rounded sums, so that a reader's own subtraction agrees.
    pub fn rounded_excess(&self) -> f64 {
        self.deaths.round() - self.expected.expected.round()
    }

    pub fn excess_interval(&self) -> Option<Interval> {
        let Interval { lower, upper } = self.expected.interval?;
        Some(Interval { lower: self.deaths - upper, upper: self.deaths - lower })
    }

    pub fn p_score(&self) -> Option<f64> {
        (self.expected.expected > 0.0).then(|| 100.0 * self.excess() / self.expected.expected)
    }

    pub fn per_100k(&self) -> Option<f64> {
        self.population.filter(|people| *people > 0.0).map(|people| 1e5 * self.excess() / people)
    }

    /// With the toll of the days that follow its own. The two are taken to err together.
    pub fn followed_by(self, next: Self) -> Self {
        let both = [&self, &next];
        let counted = || both.into_iter().filter(|it| it.days > 0);
        let days = self.days + next.days;
        let mean = |of: fn(&Self) -> Option<f64>| {
            let weighted = counted().map(|it| Some(of(it)? * f64::from(it.days)));
            Some(weighted.sum::<Option<f64>>().filter(|_| days > 0)? / f64::from(days))
        };
        let mut joined = Self {
            dates: DaySpan { first: self.dates.first, last: next.dates.last },
            days,
            left_out: self.left_out.clone(),
            population: mean(|it| it.population),
            share_reported: mean(|it| Some(it.share_reported)).unwrap_or(1.0),
            ..Self::added(self.dates, &both)
        };
        next.left_out.iter().for_each(|(days, why)| joined.leave_out(*days, *why));
        joined
    }

    /// Of several areas in one span, whose weekly excesses have this `correlation`. It leaves out
    /// only the days at its ends that all of them do; the parts say the rest.
    pub fn together(parts: &[Self], correlation: f64) -> Option<Self> {
        let first = parts.iter().map(|it| it.dates.first).min()?;
        let dates = DaySpan { first, last: parts.iter().map(|it| it.dates.last).max()? };
        let counted: Vec<&Self> = parts.iter().filter(|it| it.days > 0).collect();
        let sum = Self::added(dates, &counted);
        // Each area counts by its size, and one of which nothing is known leaves the total unknown.
        let size = |it: &Self| it.expected.expected.max(f64::MIN_POSITIVE);
        let in_full = |it: &Self| size(it) * it.dates.len() as f64 / f64::from(it.days);
        let share = parts.iter().map(size).sum::<f64>() / parts.iter().map(in_full).sum::<f64>();
        let lacks_days = parts.iter().any(|it| (it.days as usize) < it.dates.len());
        let (length, counted_days) =
            (dates.len() as u32, (share * dates.len() as f64).round() as u32);
        let expected = match sum.expected.interval {
            Some(_) => {
                combine(sum.expected.expected, counted.iter().map(|it| it.expected), correlation)
            }
            None => sum.expected,
        };
        let reach = parts.iter().filter_map(Self::counted);
        let (first, last) = (reach.clone().map(|it| it.first).min(), reach.map(|it| it.last).max());
        let is_beyond =
            |days: &DaySpan| first.is_none_or(|it| days.last < it) || Some(days.first) > last;
        let mut left_out: Vec<_> = parts
            .iter()
            .flat_map(|it| &it.left_out)
            .filter(|it| is_beyond(&it.0))
            .copied()
            .collect();
        left_out.sort();
        left_out.dedup();
        Some(Self {
            left_out,
            days: if lacks_days { counted_days.min(length - 1) } else { length },
            expected,
            population: counted.iter().map(|it| it.population).sum(),
            ..sum
        })
    }

    /// What is left of it once some `parts` are taken away. Nothing says how sure that is.
    pub fn less(&self, parts: &[&Self]) -> Self {
        let taken = Self::added(self.dates, parts);
        let expected = self.expected.expected - taken.expected.expected;
        let rest = Self::of(self.dates, self.deaths - taken.deaths, expected);
        Self { late_reports: self.late_reports - taken.late_reports, ..rest }
    }

    /// Notes some `days`, which come after all that are left out so far.
    pub fn leave_out(&mut self, days: DaySpan, why: Omission) {
        match self.left_out.last_mut() {
            Some((before, same)) if *same == why && before.last.succ_opt() == Some(days.first) => {
                before.last = days.last;
            }
            _ => self.left_out.push((days, why)),
        }
    }

    fn added(dates: DaySpan, parts: &[&Self]) -> Self {
        Self {
            deaths: parts.iter().map(|it| it.deaths).sum(),
            late_reports: parts.iter().map(|it| it.late_reports).sum(),
            reporting: parts.iter().map(|it| it.reporting).max().unwrap_or(Reporting::Complete),
            expected: add(parts.iter().map(|it| it.expected)),
            is_prorated: parts.iter().any(|it| it.is_prorated),
            ..Self::empty(dates)
        }
    }
}
