//! Every week on record of some people, whichever sources count them.

use std::collections::BTreeSet;

use super::accounts::{Accounts, AnyLedger};
use super::figures::PeriodFigures;
use super::history::History;
use super::ledger::Ledger;
use crate::domain::{SourceId, Week, WeekSpan};
use crate::models::totals::{Toll, Years};

/// Each week is that of the source from which a sum takes it. A week that is in no sum, for want of a
/// baseline, is that of the first source whose counts reach it.
#[derive(Debug)]
pub struct Record {
    accounts: Accounts,
    /// Runs of weeks that share a source, oldest first. None is empty.
    runs: Vec<History>,
}

/// The weeks of one year of a record, and the sum of that calendar year.
#[derive(Debug)]
pub struct RecordYear {
    pub year: i32,
    /// It has the key and the model of its last week's source.
    pub history: History,
    pub runs: Vec<SourceRun>,
    pub toll: Toll,
    /// The sources of the `toll`, which may take days from one that counts by the month.
    pub summed_from: Vec<SourceId>,
}

/// Some weeks running that come from one source.
#[derive(Debug, Clone)]
pub struct SourceRun {
    pub source: SourceId,
    pub weeks: WeekSpan,
}

impl Record {
    pub fn new(accounts: Accounts) -> Self {
        let weekly = accounts.0.iter().filter_map(|any| match any {
            AnyLedger::Weeks(ledger) => Some((ledger, ledger.reach(), ledger.history())),
            AnyLedger::Months(_) => None,
        });
        let sources: Vec<(&Ledger, _, History)> = weekly.collect();
        let counted = sources.iter().flat_map(|(.., history)| &history.periods);
        let mut runs: Vec<History> = Vec::new();
        for week in BTreeSet::from_iter(counted.map(PeriodFigures::week)) {
            let summing = sources.iter().find(|(ledger, reach, _)| {
                let days = ledger.dates_of(WeekSpan::ending(week, 1));
                reach.is_some_and(|it| it.contains(days.first) && it.contains(days.last))
            });
            let counting =
                || sources.iter().find(|(.., it)| it.span().is_some_and(|own| own.contains(week)));
            let Some((.., history)) = summing.or_else(counting) else { continue };
            let Some(figures) = history.get(week).cloned() else { continue };
            match runs.last_mut().filter(|run| run.key == history.key) {
                Some(run) => run.periods.push(figures),
                None => runs.push(history.with_periods(vec![figures])),
            }
        }
        Self { accounts, runs }
    }

    /// All its weeks as one series. `None` if it has no count.
    pub fn history(&self) -> Option<History> {
        joined(&self.runs)
    }

    pub fn sources(&self) -> Vec<SourceRun> {
        source_runs(&self.runs)
    }

    /// The years that have a week, oldest first.
    pub fn years(&self) -> Vec<RecordYear> {
        self.year_numbers().into_iter().filter_map(|year| self.year(year)).collect()
    }

    pub fn year_numbers(&self) -> BTreeSet<i32> {
        self.runs.iter().flat_map(|run| &run.periods).map(|it| it.week().year()).collect()
    }

    fn year(&self, year: i32) -> Option<RecordYear> {
        let (weeks, dates) = (Week::new(year, 1)?.whole_year(), Years::one(year).dates());
        let within = |run: &History| {
            let own = run.periods.iter().filter(|it| weeks.contains(it.week()));
            Some(run.with_periods(own.cloned().collect())).filter(|it| !it.periods.is_empty())
        };
        let runs: Vec<History> = self.runs.iter().filter_map(within).collect();
        Some(RecordYear {
            year,
            history: joined(&runs)?,
            runs: source_runs(&runs),
            toll: self.accounts.sum(dates),
            summed_from: self.accounts.sources(dates).into_iter().cloned().collect(),
        })
    }
}

impl RecordYear {
    /// Every source that its weeks or its sum rest on.
    pub fn sources(&self) -> impl Iterator<Item = &SourceId> {
        let summed = self.summed_from.iter().filter(|_| self.toll.is_known());
        self.runs.iter().map(|run| &run.source).chain(summed)
    }

    /// The week furthest above expected, in percent. With no baseline, the one with most deaths.
    pub fn highest(&self) -> Option<&PeriodFigures> {
        let sound = || self.history.periods.iter().filter(|it| !it.suspect);
        let compared = sound().filter(|it| it.is_informative());
        let scored = compared.filter_map(|it| Some((it, it.p_score()?)));
        let highest = scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0);
        highest.or_else(|| sound().max_by(|a, b| a.deaths.total_cmp(&b.deaths)))
    }
}

fn joined(runs: &[History]) -> Option<History> {
    Some(runs.last()?.with_periods(runs.iter().flat_map(|run| &run.periods).cloned().collect()))
}

fn source_runs(runs: &[History]) -> Vec<SourceRun> {
    let run = |it: &History| Some(SourceRun { source: it.key.source.clone(), weeks: it.span()? });
    runs.iter().filter_map(run).collect()
}
