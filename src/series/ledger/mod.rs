//! The one sum: a series' deaths over any span of days, beside one baseline.

use std::collections::BTreeMap;
use std::rc::Rc;

use chrono::NaiveDate;

use super::count::Count;
use super::history::History;
use super::known::KnownSeries;
use super::narrowing::{Margin, Narrowing};
use super::window::Window;
use crate::domain::{CalendarPeriod, DaySpan, Grain, SeriesKey, Span, Week};
use crate::models::totals::{Omission, Reporting, Toll, WeekResult};
use crate::models::{Interval, Total};

/// What a yearly fit says of one of its periods, whether or not that has a count.
#[derive(Debug, Clone, Copy)]
pub struct FittedPeriod {
    pub expected: Total,
    /// From the first period of its year.
    pub running_total: Option<Total>,
    pub population: Option<f64>,
    pub share_reported: f64,
}

/// One series beside one model, ready to be added up.
#[derive(Debug, Clone)]
pub struct Ledger<P = Week> {
    known: Rc<KnownSeries<P>>,
    pub model: String,
    incomplete_from: Option<P>,
    fitted: BTreeMap<P, FittedPeriod>,
    /// By year.
    narrowing: BTreeMap<i32, Narrowing>,
}

/// The days of a span that lie in one period, with their figures.
struct Entry {
    /// Of the period's days.
    share: f64,
    deaths: f64,
    late_reports: f64,
    late_margin: Margin,
    reporting: Reporting,
    expected: f64,
    margin: Option<Margin>,
    is_prorated: bool,
}

impl<P: CalendarPeriod> Ledger<P> {
    /// `fitted` has every period of the years that are to be summed.
    pub fn new(known: Rc<KnownSeries<P>>, model: &str, fitted: BTreeMap<P, FittedPeriod>) -> Self {
        let periods = Vec::from_iter(&fitted);
        let of_year = |year: &[(&P, &FittedPeriod)]| {
            let totals = year.iter().map(|(_, it)| (it.expected, it.running_total));
            (year[0].0.own_year(), Narrowing::of(totals))
        };
        let narrowing = periods.chunk_by(|a, b| a.0.own_year() == b.0.own_year()).map(of_year);
        let (narrowing, incomplete_from) = (narrowing.collect(), known.incomplete_from());
        Self { known, model: model.to_owned(), incomplete_from, fitted, narrowing }
    }

    pub fn key(&self) -> &SeriesKey {
        &self.known.key
    }

    /// The periods that it adds up, one by one.
    pub fn history(&self) -> History<P> {
        self.known.history(&self.model)
    }

    pub fn has_counts(&self) -> bool {
        !self.known.counts.is_empty()
    }

    pub fn incomplete_from(&self) -> Option<P> {
        self.incomplete_from
    }

    /// The days of some periods, as this publisher cuts them.
    pub fn dates_of(&self, periods: Span<P>) -> DaySpan {
        let first = self.known.window(periods.first).dates().first;
        DaySpan { first, last: self.known.window(periods.last).last_day() }
    }

    /// From its first period with a baseline to its last.
    pub fn periods(&self) -> Option<Span<P>> {
        let baseline = self.known.baselines.get(&self.model)?;
        Some(Span { first: *baseline.first_key_value()?.0, last: *baseline.last_key_value()?.0 })
    }

    /// The years in which it has a baseline, newest first.
    pub fn years(&self) -> impl Iterator<Item = Span<P>> + use<P> {
        self.spans(Span::year_of)
    }

    pub fn seasons(&self) -> impl Iterator<Item = Span<P>> + use<P> {
        let is_southern = self.key().stratum.area.is_southern();
        self.spans(move |period| Span::season_of(period, is_southern))
    }

    fn spans<F: Fn(P) -> Span<P>>(&self, around: F) -> impl Iterator<Item = Span<P>> + use<P, F> {
        let (first, newest) = self.periods().map(|it| (it.first, around(it.last))).unzip();
        let earlier =
            move |span: &Span<P>| (Some(span.first) > first).then(|| around(span.first.plus(-1)));
        std::iter::successors(newest, earlier)
    }

    /// The days for which it speaks: from its first fitted period to its newest count.
    pub fn reach(&self) -> Option<DaySpan> {
        let first = self.fitted.keys().next().copied().or(self.periods().map(|it| it.first))?;
        let periods = Span { first, last: self.known.newest_period()? };
        let dates = self.dates_of(periods);
        Some(DaySpan { last: dates.last.max(self.newest_day().unwrap_or(dates.last)), ..dates })
    }

    /// The first period from which the running totals of a year's fit are not its running sums: they
    /// stop at a gap, and know nothing of late reports.
    pub fn parts_from_fit(&self, year: Span<P>) -> Option<P> {
        let is_plain = |it: Entry| it.reporting == Reporting::Complete && it.late_reports == 0.0;
        let mut published = year.periods().take_while(|at| Some(*at) <= self.known.newest_period());
        published.find(|period| !self.whole_entry(*period).is_ok_and(is_plain))
    }

    /// The newest period that counts in a sum.
    pub fn newest_counted(&self) -> Option<P> {
        self.known.counts.keys().rev().copied().find(|period| self.whole_entry(*period).is_ok())
    }

    pub fn sum_of(&self, periods: Span<P>) -> Toll {
        self.sum(self.dates_of(periods))
    }

    pub fn sum(&self, dates: DaySpan) -> Toll {
        let mut tally = Tally::new(self, dates.first);
        let period_of = |day| Window::<P>::around(day, self.known.week_end).filed_under();
        let periods = Span { first: period_of(dates.first), last: period_of(dates.last) };
        for period in periods.periods() {
            let own = self.known.window(period).dates();
            let days =
                DaySpan { first: own.first.max(dates.first), last: own.last.min(dates.last) };
            // Of a period that has not been published whole, the first days may be known.
            let is_unfinished = |day: &NaiveDate| {
                Some(period) > self.known.newest_period() && days.contains(*day) && *day < days.last
            };
            match self.newest_day().filter(is_unfinished) {
                Some(day) => {
                    tally.add(period, own, DaySpan { last: day, ..days });
                    tally.add(period, own, DaySpan { first: day.plus(1), ..days });
                }
                None => tally.add(period, own, days),
            }
        }
        tally.toll()
    }

    /// The sums from the first of some periods to each of them that is counted.
    pub fn running_sums(&self, periods: Span<P>) -> Vec<(P, Toll)> {
        let mut tally = Tally::new(self, self.dates_of(periods).first);
        let so_far = |period| {
            let (before, own) = (tally.toll.days, self.known.window(period).dates());
            tally.add(period, own, own);
            (tally.toll.days > before).then(|| (period, tally.toll()))
        };
        periods.periods().filter_map(so_far).collect()
    }

    fn newest_day(&self) -> Option<NaiveDate> {
        self.known.days.newest_first().next()
    }

    fn whole_entry(&self, period: P) -> Result<Entry, Omission> {
        let own = self.known.window(period).dates();
        self.entry(period, own, own)
    }

    /// Some `days` of one period's `own`. They have their own counts if the source has daily ones, and
    /// otherwise an even share of a week's. A month is too long to be shared out.
    fn entry(&self, period: P, own: DaySpan, days: DaySpan) -> Result<Entry, Omission> {
        let (known, share) = (&self.known, days.len() as f64 / own.len() as f64);
        let (count, is_awaited) = (known.counts.get(&period), Some(period) > known.newest_period());
        if count.is_some_and(|it| it.suspect) {
            return Err(Omission::Suspect);
        }
        let is_incomplete = self.incomplete_from.is_some_and(|first| period >= first);
        let by_day = (share < 1.0 && (count.is_some() || is_awaited))
            .then(|| known.compare(&self.model, Window::of_days(days, known.week_end)));
        if let Some(days) = by_day.flatten() {
            let expected = (days.expectation.expected, days.expectation.interval);
            let is_incomplete = is_incomplete || days.count.likely() > days.count.observed;
            return Ok(Entry { share, ..Entry::new(&days.count, expected, is_incomplete)? });
        }
        let count = count.ok_or(if is_awaited { Omission::Awaited } else { Omission::NoCount })?;
        let expected = known.expectation(&self.model, period).ok_or(Omission::NoBaseline)?;
        if share < 1.0 && P::GRAIN == Grain::Month {
            return Err(Omission::PartOfMonth);
        }
        Ok(Entry::new(count, (expected.expected, expected.interval), is_incomplete)?.cut_to(share))
    }
}

impl Ledger<Week> {
    /// The weeks that lack no reports, in order.
    pub fn complete_weeks(&self) -> Vec<WeekResult> {
        let result = |(&week, fitted): (&Week, &FittedPeriod)| {
            let entry = self.whole_entry(week).ok()?;
            let FittedPeriod { expected, running_total, population, share_reported } = *fitted;
            (entry.reporting == Reporting::Complete).then_some(WeekResult {
                week,
                observed: entry.deaths,
                expected,
                running_total,
                population,
                share_reported,
            })
        };
        self.fitted.iter().filter_map(result).collect()
    }
}

impl Entry {
    fn new(
        count: &Count,
        (expected, interval): (f64, Option<Interval>),
        is_incomplete: bool,
    ) -> Result<Self, Omission> {
        let (deaths, correction) = (count.likely(), count.correction());
        let reporting = match correction {
            _ if !is_incomplete => Reporting::Complete,
            Some(_) => Reporting::Estimated,
            // A lower bound can show a rise, but never a fall.
            None if deaths > expected => Reporting::LowerBound,
            None => return Err(Omission::Incomplete),
        };
        Ok(Self {
            share: 1.0,
            deaths,
            late_reports: deaths - count.observed,
            late_margin: correction
                .map(|it| Margin::around(deaths, it.interval))
                .unwrap_or_default(),
            reporting,
            expected,
            margin: interval.map(|it| Margin::around(expected, it)),
            is_prorated: false,
        })
    }

    fn cut_to(self, share: f64) -> Self {
        Self {
            share,
            deaths: self.deaths * share,
            late_reports: self.late_reports * share,
            late_margin: self.late_margin.scaled(share),
            expected: self.expected * share,
            // Chance also decides which of a period's days its deaths fall on.
            margin: self.margin.map(|it| it.scaled(share.sqrt())),
            is_prorated: share < 1.0,
            ..self
        }
    }
}

/// A sum in the making.
struct Tally<'a, P> {
    ledger: &'a Ledger<P>,
    toll: Toll,
    /// Its length, in periods.
    periods: f64,
    /// The margins of its periods laid end to end, by the year of their fit.
    margins: Option<BTreeMap<i32, Margin>>,
    /// One release's counts err together, so their margins add up.
    late_margin: Margin,
    person_days: Option<f64>,
    days_reported: f64,
}

impl<'a, P: CalendarPeriod> Tally<'a, P> {
    fn new(ledger: &'a Ledger<P>, first: NaiveDate) -> Self {
        Self {
            ledger,
            toll: Toll::empty(DaySpan::ending(first, 1)),
            periods: 0.0,
            margins: Some(BTreeMap::new()),
            late_margin: Margin::default(),
            person_days: Some(0.0),
            days_reported: 0.0,
        }
    }

    fn add(&mut self, period: P, own: DaySpan, days: DaySpan) {
        let toll = &mut self.toll;
        toll.dates.last = days.last;
        let entry = match self.ledger.entry(period, own, days) {
            Ok(entry) => entry,
            Err(why) => return toll.leave_out(days, why),
        };
        toll.days += days.len() as u32;
        toll.deaths += entry.deaths;
        toll.late_reports += entry.late_reports;
        toll.expected.expected += entry.expected;
        toll.reporting = toll.reporting.max(entry.reporting);
        toll.is_prorated |= entry.is_prorated;
        self.periods += entry.share;
        self.late_margin = self.late_margin + entry.late_margin;
        // The first days of a new year have no fit of their own until a whole period is published.
        let fitted = self.ledger.fitted.range(..=period).next_back();
        let year = fitted.map_or(period, |(at, _)| *at).own_year();
        self.margins = self.margins.take().zip(entry.margin).map(|(mut years, margin)| {
            years.entry(year).and_modify(|sum| *sum = *sum + margin).or_insert(margin);
            years
        });
        let (length, fitted) = (days.len() as f64, fitted.map(|(_, it)| it));
        let population = fitted.and_then(|it| it.population);
        self.person_days = self.person_days.zip(population).map(|(sum, it)| sum + it * length);
        self.days_reported += length * fitted.map_or(1.0, |it| it.share_reported);
    }

    fn toll(&self) -> Toll {
        if self.toll.days == 0 {
            return self.toll.clone();
        }
        let (days, expected) = (f64::from(self.toll.days), self.toll.expected.expected);
        let narrowed = |sum: Margin, (year, margin): (&i32, &Margin)| {
            Some(sum + *margin * self.ledger.narrowing.get(year)?.for_length(self.periods)?)
        };
        let margin =
            self.margins.as_ref().and_then(|it| it.iter().try_fold(Margin::default(), narrowed));
        // More late reports than estimated raise the excess just as a lower baseline would.
        let interval = margin.map(|margin| Interval {
            lower: (expected - margin.below.hypot(self.late_margin.above)).max(0.0),
            upper: expected + margin.above.hypot(self.late_margin.below),
        });
        Toll {
            expected: Total { expected, interval },
            population: self.person_days.map(|sum| sum / days),
            share_reported: self.days_reported / days,
            ..self.toll.clone()
        }
    }
}

#[cfg(test)]
mod tests;
