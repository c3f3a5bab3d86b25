//! The workbooks of 2020 to 2023: a column for each day or week, under a header of two rows.

use anyhow::{Result, bail};
use chrono::{Datelike, NaiveDate};

use super::labels::{self, GERMANY, WEEK, YEAR};
use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum};
use crate::formats::{Cell, DateOrder, Names, NumberStyle, Row, Sheet, Table};
use crate::sources::support::observations::{
    self, ObservationSet, ensure_daily, unless_blank, week_of_figure, year_in,
};

const DAY: Names = &["datum", "sterbedatum"];

/// The national sheets come first, and stand where a state sheet repeats their figures.
pub fn read(sheets: &[Sheet]) -> Result<Vec<Observation>> {
    let mut figures = ObservationSet::default();
    for sheet in sheets {
        if let Some(grid) = WideSheet::find(sheet)? {
            figures.fill_from(grid.figures()?.into_vec());
        }
    }
    ensure_daily(figures.as_slice())?;
    Ok(figures.into_vec())
}

/// What heads a column of figures. Most lack the year, which each row gives.
#[derive(Clone, Copy)]
enum Heading {
    Week(u32),
    Date(NaiveDate),
    DayOfYear { month: u32, day: u32 },
}

struct WideSheet<'a> {
    /// The lower row of the header.
    periods: Row<'a>,
    columns: Vec<(usize, Heading)>,
    year: Option<usize>,
    area: Option<usize>,
    age: Option<usize>,
    sex: Sex,
    /// The year whose figures a caption calls raw.
    raw_year: Option<i32>,
}

impl<'a> WideSheet<'a> {
    fn find(sheet: &'a Sheet) -> Result<Option<Self>> {
        let Some(table) = Table::find(sheet, &[WEEK]).or_else(|| Table::find(sheet, &[DAY])) else {
            return Ok(None);
        };
        let header = table.header();
        let (Some(first), Some(periods)) =
            (header.find(WEEK).or(header.find(DAY)), header.below().next())
        else {
            return Ok(None);
        };
        // Above the figures there is only the caption, repeated. Anything else is a flat table.
        let mut later = header.filled().filter(|it| it.column() > first.column());
        if later.any(|it| it.text() != first.text() && !it.is("insgesamt")) {
            return Ok(None);
        }
        let is_weekly = first.is_any(WEEK);
        let headings =
            periods.filled().filter(|it| it.column() >= first.column() && !it.is("insgesamt"));
        let columns = headings.map(|it| Ok((it.column(), Heading::read(it, is_weekly)?)));
        let above = sheet.rows().take_while(|row| row.number() < header.number());
        let captions = above.filter_map(|row| row.filled().next());
        let raw = captions.clone().map(Cell::folded).find(|caption| caption.contains("rohdaten"));
        let mut grid = Self {
            periods,
            columns: columns.collect::<Result<_>>()?,
            year: None,
            area: None,
            age: None,
            sex: captions.filter_map(labels::sex).last().unwrap_or(Sex::All),
            raw_year: raw.as_deref().and_then(year_in),
        };
        for heading in header.filled().filter(|it| it.column() < first.column()) {
            let column = Some(heading.column());
            match heading.folded() {
                _ if heading.is_any(YEAR) => grid.year = column,
                text if text.starts_with("bundesland") => grid.area = column,
                text if text.starts_with("alter") => grid.age = column,
                text if text.starts_with("lfd") => {}
                _ => return Err(heading.expected("Jahr, Bundesland or Alter")),
            }
        }
        Ok(Some(grid))
    }

    fn figures(&self) -> Result<ObservationSet> {
        let cells = |row: Row<'a>| self.columns.iter().map(move |(column, _)| row.cell(*column));
        let style = NumberStyle::infer(self.periods.below().flat_map(cells))?;
        // Raw figures by the state of registration are up to a tenth off those by residence.
        let mentions = |cell: Cell| cell.text().contains("Registrierort");
        let skips_states =
            self.periods.sheet().rows().filter_map(|row| row.filled().next()).any(mentions);
        let mut figures = ObservationSet::default();
        for row in self.periods.below() {
            let first = cells(row).find_map(|cell| cell.as_number(style));
            // Footnotes are repeated along their row, as captions are.
            if first.is_none() && (row.filled().count() < 2 || !cells(row).all(Cell::is_missing)) {
                continue;
            }
            let Some((stratum, year)) = unless_blank(first, self.labels(row))?.flatten() else {
                continue;
            };
            if skips_states && stratum.area.code() != GERMANY {
                continue;
            }
            for (column, heading) in &self.columns {
                let cell = row.cell(*column);
                let value = labels::deaths(cell, style)?;
                let period = heading.period(year, value).map_err(|it| cell.error(it));
                // A dash may also fill 29 February of a common year.
                let deaths = value.filter(|_| !cell.is_missing());
                let Some((period, year)) = unless_blank(deaths, period)?.flatten() else {
                    continue;
                };
                let provisional = self.raw_year.is_some_and(|raw| year >= raw);
                let figure = Observation::new(Measure::Deaths, stratum.clone(), period, value);
                figures.add(cell, Observation { provisional, ..figure })?;
            }
        }
        Ok(figures)
    }

    /// A row's stratum and year. `None` for an age band that is not stored.
    fn labels(&self, row: Row) -> Result<Option<(Stratum, Option<i32>)>> {
        let area =
            self.area.map_or(Ok(Area::from_static(GERMANY)), |it| labels::area(row.cell(it)))?;
        let age = self.age.map_or(Ok(Some(AgeBand::ALL)), |it| labels::age(row.cell(it)))?;
        let year = self.year.map(|it| observations::year(row.cell(it))).transpose()?;
        Ok(age.map(|age| (Stratum { area, sex: self.sex, age }, year)))
    }
}

impl Heading {
    fn read(cell: Cell, is_weekly: bool) -> Result<Self> {
        if is_weekly {
            return cell.as_integer().map(Self::Week).ok_or_else(|| cell.expected("a week number"));
        }
        let day_of_year = || {
            let (day, month) = cell.text().strip_suffix('.')?.split_once('.')?;
            Some(Self::DayOfYear { month: month.parse().ok()?, day: day.parse().ok()? })
        };
        let heading = day_of_year().or_else(|| cell.as_date(DateOrder::DayFirst).map(Self::Date));
        heading.ok_or_else(|| cell.expected("a day such as 31.12."))
    }

    /// The column's day or week, and the year that it is listed under.
    fn period(self, year: Option<i32>, deaths: Option<f64>) -> Result<Option<(Period, i32)>> {
        let day = |year, month, day| match NaiveDate::from_ymd_opt(year, month, day) {
            Some(date) => Ok(Some((Period::Day(date), year))),
            None => {
                bail!("{} deaths on {day}.{month}.{year}, which is no date", deaths.unwrap_or(0.0))
            }
        };
        match (self, year) {
            (Self::Week(number), Some(year)) => {
                Ok(week_of_figure(year, number, deaths)?.map(|week| (Period::Week(week), year)))
            }
            (Self::DayOfYear { month, day: number }, Some(year)) => day(year, month, number),
            // A spreadsheet may have turned 31.12. into a date of the year in which it was saved.
            (Self::Date(date), _) => day(year.unwrap_or(date.year()), date.month(), date.day()),
            (_, None) => bail!("expected a column \"Jahr\""),
        }
    }
}
