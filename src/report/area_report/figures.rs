//! The numbers behind a report's tables, which an edition keeps as CSV.

use anyhow::Result;

use crate::domain::{DaySpan, SourceId, Stratum, named_variants};
use crate::models::totals::Toll;
use crate::report::export::{CsvWriter, decimals};
use crate::series::{Estimate, History, PeriodFigures, p_score};

const COLUMNS: &str = "figure,source,area,sex,age,first_day,last_day,deaths,late_reports,state,\
                       model,expected,lower95,upper95,excess,p_score,left_out";

/// What a row of the CSV is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FigureKind {
    Week,
    RecentWeeks,
    Episode,
    /// The weeks of the episode, in an earlier year or another area.
    SameWeeks,
    YearSoFar,
    Year,
}

named_variants!(
    FigureKind: Week = "week", RecentWeeks = "13-weeks", Episode = "episode", SameWeeks = "same-weeks",
    YearSoFar = "year-so-far", Year = "year"
);

/// The deaths of some people on some days, beside a baseline.
#[derive(Debug, Clone)]
pub struct Figure {
    kind: FigureKind,
    pub sources: Vec<SourceId>,
    pub people: Stratum,
    pub dates: DaySpan,
    /// With the late reports that are estimated.
    deaths: f64,
    late_reports: f64,
    state: &'static str,
    model: String,
    expected: Option<Estimate>,
    /// A count that still lacks an unknown number of reports has no excess.
    is_compared: bool,
    left_out: String,
}

impl Figure {
    pub fn of_week(history: &History, week: &PeriodFigures) -> Self {
        Self {
            kind: FigureKind::Week,
            sources: vec![history.key.source.clone()],
            people: history.key.stratum.clone(),
            dates: week.window.dates(),
            deaths: week.best_count(),
            late_reports: week.best_count() - week.deaths,
            state: if week.suspect { "suspect" } else { week.state() },
            model: history.model.clone(),
            expected: week.expected,
            is_compared: week.is_informative(),
            left_out: String::new(),
        }
    }

    /// `None` if too little of its span is counted.
    pub fn of_toll(
        kind: FigureKind,
        (people, sources, model): (&Stratum, Vec<SourceId>, &str),
        toll: &Toll,
    ) -> Option<Self> {
        toll.if_known().map(|toll| Self {
            kind,
            sources,
            people: people.clone(),
            dates: toll.dates,
            deaths: toll.deaths,
            late_reports: toll.late_reports,
            state: toll.state(),
            model: model.to_owned(),
            expected: Some(Estimate {
                value: toll.expected.expected,
                interval: toll.expected.interval,
            }),
            is_compared: true,
            left_out: toll.omissions(),
        })
    }

    fn cells(&self) -> [String; 17] {
        let number = |value| decimals(value, 1);
        let interval = self.expected.and_then(|it| it.interval);
        let compared = self.expected.filter(|_| self.is_compared).map(|it| it.value);
        [
            self.kind.to_string(),
            Vec::from_iter(self.sources.iter().map(SourceId::as_str)).join(" "),
            self.people.area.to_string(),
            self.people.sex.to_string(),
            self.people.age.to_string(),
            self.dates.first.to_string(),
            self.dates.last.to_string(),
            number(Some(self.deaths)),
            number(Some(self.late_reports)),
            self.state.to_owned(),
            self.expected.map(|_| self.model.clone()).unwrap_or_default(),
            number(self.expected.map(|it| it.value)),
            number(interval.map(|it| it.lower)),
            number(interval.map(|it| it.upper)),
            number(compared.map(|expected| self.deaths - expected)),
            number(compared.and_then(|expected| p_score(self.deaths, expected))),
            self.left_out.clone(),
        ]
    }
}

pub fn csv<'a>(figures: impl IntoIterator<Item = &'a Figure>) -> Result<String> {
    let mut bytes = Vec::new();
    let mut table = CsvWriter::new(&mut bytes, COLUMNS.split(','))?;
    figures.into_iter().try_for_each(|figure| table.row(figure.cells()))?;
    table.finish()?;
    Ok(String::from_utf8(bytes)?)
}
