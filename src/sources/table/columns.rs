//! What each column of a user's table means, and the records that its rows hold.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use anyhow::Result;

use super::contents::{self, is_date, mostly};
use super::headings::{self as usual, TableField};
use super::labels::is_total;
use super::notes::Notes;
use super::year_in_name::YearInName;
use crate::config::{Labels, TableLayout};
use crate::formats::{Cell, MonthLabel, Names, Row, Sheet, Table, fold};

/// How far to the right of the header `ignore` can name a column.
const PAST_HEADER: usize = 1_000;

/// The rows that say together what each column holds, the lowest first. Most tables have one.
#[derive(Clone)]
pub struct Header<'a>(pub Vec<Row<'a>>);

impl<'a> Header<'a> {
    pub fn table(&self) -> Table<'a> {
        Table::under(self.0[0])
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(|row| row.width()).max().unwrap_or(0)
    }

    /// Empty if no row heads that column.
    pub fn heading(&self, column: usize) -> Cell<'a> {
        let filled = self.0.iter().map(|row| row.cell(column)).find(|cell| !cell.is_empty());
        filled.unwrap_or(self.0[0].cell(column))
    }

    /// What a setting must say to mean this column.
    pub fn name(&self, column: usize) -> String {
        let heading = self.heading(column);
        match self.find(heading.text()) {
            Ok(Some(found)) if found == column && !heading.is_empty() => heading.text().to_owned(),
            _ => heading.column_name(),
        }
    }

    /// The name of each column, in time that is linear in their number.
    pub fn names(&self) -> Vec<String> {
        let headings = || (0..self.width()).map(|column| self.heading(column));
        let mut counts = HashMap::<String, usize>::new();
        headings().for_each(|heading| *counts.entry(heading.folded()).or_default() += 1);
        let name = |heading: Cell| match heading.is_empty() || counts[&heading.folded()] > 1 {
            true => heading.column_name(),
            false => heading.text().to_owned(),
        };
        headings().map(name).collect()
    }

    /// The row just above, if it heads single columns. A title opens at the left, where such a row
    /// is empty or names the periods.
    pub fn upper_row(&self) -> Option<Row<'a>> {
        let top = *self.0.last()?;
        let row = top.sheet().rows().nth(top.index().checked_sub(1)?)?;
        let opening = row.cell(0);
        let heads_columns = opening.is_empty()
            || opening.is_any(&[usual::DATE, usual::WEEK, usual::MONTH, usual::YEAR].concat())
            || (row.filled().count() > 2 && row.width() == top.width());
        (row.number() + 1 == top.number() && heads_columns && !row.is_note()).then_some(row)
    }

    fn find(&self, name: &str) -> Result<Option<usize>> {
        for row in &self.0 {
            let found = Table::under(*row).optional_column(&[name]);
            // `Week 1` and `Week 2` are not one heading twice, with footnotes.
            let is_numbered = |cell: Cell| cell.text().contains(|it: char| it.is_ascii_digit());
            let is_run = || row.filled().filter(|cell| cell.is(name)).all(is_numbered);
            match found {
                Err(_) if [usual::WEEK, usual::AGE].concat().contains(&name) && is_run() => {}
                Ok(None) => {}
                Ok(Some(column)) if self.is_caption(row.cell(column), *row) => {}
                found => return found,
            }
        }
        Ok(None)
    }

    /// Whether a cell spans several columns that have headings of their own below it, as `Age` does
    /// above `0-19` and `20-24`.
    fn is_caption(&self, cell: Cell, row: Row) -> bool {
        let next = row.cell(cell.column() + 1);
        self.heading(cell.column()).text() != cell.text()
            && (next.is_empty() || next.text() == cell.text())
    }

    /// The column of that name, or all those that a caption of that name spans.
    fn columns_under(&self, name: &str) -> Result<Range<usize>> {
        let spanned = |row: &Row| {
            let caption = row.find(&[name]).filter(|cell| self.is_caption(*cell, *row))?;
            let is_next = |cell: &Cell| cell.column() > caption.column() && !cell.is(name);
            // The next caption may stand in a higher row.
            let upwards = self.0.iter().filter(|it| it.number() <= row.number());
            let ends = upwards.filter_map(|it| it.filled().find(is_next)).map(Cell::column);
            Some(caption.column()..ends.min().unwrap_or(self.width()))
        };
        let single = self.column(name).map(|column| column..column + 1);
        let is_named = |at: &usize| self.0[0].cell(*at).column_name().eq_ignore_ascii_case(name);
        let past =
            || (self.width()..self.width() + PAST_HEADER).find(is_named).map(|at| at..at + 1);
        single.or_else(|error| self.0.iter().find_map(spanned).or_else(past).ok_or(error))
    }

    /// Finds a column by its heading, or by a name such as `column C`.
    pub fn column(&self, name: &str) -> Result<usize> {
        let is_named =
            |column: &usize| self.heading(*column).column_name().eq_ignore_ascii_case(name);
        match self.find(name)?.or_else(|| (0..self.width()).find(is_named)) {
            Some(column) => Ok(column),
            None => self.table().column(&[name]),
        }
    }
}

/// One of the columns of deaths that stand side by side, with what its heading says of them.
pub struct Spread<'a> {
    pub column: usize,
    pub labels: Vec<(TableField, Cell<'a>)>,
}

impl<'a> Spread<'a> {
    pub fn label(&self, field: TableField) -> Option<Cell<'a>> {
        self.labels.iter().find(|(own, _)| *own == field).map(|(_, cell)| *cell)
    }
}

/// A table, with the meaning of each of its columns.
pub struct Columns<'a> {
    pub header: Header<'a>,
    pub at: BTreeMap<TableField, usize>,
    /// Empty unless deaths stand side by side.
    pub spreads: Vec<Spread<'a>>,
    /// A merged cell gives its label only in its first row. This has that label for the rows below,
    /// by row number and column.
    pub carried: HashMap<(usize, usize), Cell<'a>>,
    /// Each row is one death.
    pub is_list: bool,
    /// The columns that a setting names, or says to ignore.
    pub taken: Vec<usize>,
    /// The columns of the settings `filter` and `skip`, each with its listed values, folded.
    pub filter: Vec<(usize, Vec<String>)>,
    pub skip: Vec<(usize, Vec<String>)>,
    /// The year in its sheet's name, if that is one of several sheets with a year each.
    pub sheet_year: Option<i32>,
    /// The tables of the other years' sheets, which are read as further rows of this one.
    pub other_years: Vec<Self>,
}

impl<'a> Columns<'a> {
    /// Finds the columns of time, area, sex and age. Those of figures are assigned later.
    pub fn labelled(header: Header<'a>, layout: &TableLayout) -> Result<Self> {
        let named = TableField::SETTABLE.iter().filter_map(|field| field.named(layout));
        let mut taken = named.map(|name| header.column(name)).collect::<Result<Vec<_>>>()?;
        for name in &layout.ignore.0 {
            taken.extend(header.columns_under(name)?);
        }
        let listed = |(name, values): (&String, &Labels)| {
            Ok((header.column(name)?, values.0.iter().map(|value| fold(value)).collect()))
        };
        let mut columns = Self {
            taken,
            filter: layout.filter.iter().map(listed).collect::<Result<_>>()?,
            skip: layout.skip.iter().map(listed).collect::<Result<_>>()?,
            header,
            at: BTreeMap::new(),
            spreads: Vec::new(),
            carried: HashMap::new(),
            is_list: false,
            sheet_year: None,
            other_years: Vec::new(),
        };
        columns.assign_time(layout)?;
        let areas = if layout.fixed_area.is_some() { &[] } else { usual::AREA };
        columns.assign(TableField::Area, areas, layout)?;
        columns.assign_above_area(TableField::Parent, usual::PARENT, layout)?;
        columns.assign_above_area(TableField::Country, usual::COUNTRY, layout)?;
        columns.assign(TableField::Sex, usual::SEX, layout)?;
        if columns.assign(TableField::Age, usual::AGE, layout)? {
            columns.assign(TableField::AgeWidth, usual::AGE_WIDTH, layout)?;
        }
        Ok(columns)
    }

    /// Finds the columns of figures. If a heading other than that of deaths stands twice, neither
    /// column is read.
    pub fn assign_figures(&mut self, layout: &TableLayout, notes: &mut Notes) -> Result<()> {
        let has_deaths = self.assign(TableField::Deaths, usual::DEATHS, layout)?;
        let further = [
            (TableField::Covid, usual::COVID),
            (TableField::Expected, usual::EXPECTED),
            (TableField::Population, usual::POPULATION),
            (TableField::Temperature, usual::TEMPERATURE),
            (TableField::Influenza, usual::INFLUENZA),
        ];
        for (field, names) in further {
            match self.assign(field, names, layout) {
                Err(error) if has_deaths => notes.warn(format_args!("{error}. Neither is read")),
                found => drop(found?),
            }
        }
        if !self.has(TableField::Temperature) && layout.temperature.is_none() {
            self.assign_extremes(layout)?;
        }
        if !has_deaths && !self.has(TableField::Covid) {
            self.assign(TableField::Deaths, usual::ANY_COUNT, layout)?;
        }
        Ok(())
    }

    /// Finds the lowest and the highest temperature. One is of no use without the other.
    fn assign_extremes(&mut self, layout: &TableLayout) -> Result<()> {
        if !(self.assign(TableField::TemperatureMin, usual::TEMPERATURE_MIN, layout)?
            && self.assign(TableField::TemperatureMax, usual::TEMPERATURE_MAX, layout)?)
        {
            self.at.remove(&TableField::TemperatureMin);
        }
        Ok(())
    }

    /// Finds a column that says where each area lies. One that only has a usual heading is left
    /// unread if it stands twice, or if it may mean something else.
    fn assign_above_area(
        &mut self,
        field: TableField,
        names: Names,
        layout: &TableLayout,
    ) -> Result<()> {
        if field.declared(layout).is_some() {
            return self.assign(field, names, layout).map(drop);
        }
        let has_parts = self.has(TableField::Area) && !self.is_headed(TableField::Area, names);
        let is_found = has_parts && self.assign(field, names, layout).unwrap_or(false);
        if is_found && field == TableField::Country {
            // With a total, these are countries of birth. If they outnumber the areas, those are
            // continents.
            let countries = self.labels(field);
            let has_total = countries.iter().any(|cell| is_total(*cell, layout));
            if has_total || countries.len() > self.labels(TableField::Area).len() {
                self.at.remove(&field);
            }
        }
        Ok(())
    }

    fn assign_time(&mut self, layout: &TableLayout) -> Result<()> {
        // A column that the user named is not overruled by one that merely has a usual heading.
        let any_named = [TableField::Date, TableField::Week, TableField::Day]
            .iter()
            .any(|it| it.named(layout).is_some())
            || (TableField::Month.named(layout).is_some()
                && self.table().header().find(usual::DAY).is_none());
        let unless_named =
            |names: &[Names<'static>]| if any_named { Vec::new() } else { names.concat() };
        // Beside a date of death, a mere `date` is that of registration or of the export.
        if !self.assign(
            TableField::Date,
            &unless_named(&[usual::DATE_OF_DEATH, usual::DATE]),
            layout,
        )? {
            let holds_dates = |columns: &Self, field| mostly(&columns.sample(field), is_date);
            let has_both_ends = layout.dates_are.is_none()
                && self.assign(
                    TableField::Start,
                    &unless_named(&[usual::STARTS, usual::WEEK_STARTS]),
                    layout,
                )?
                && self.assign(
                    TableField::End,
                    &unless_named(&[usual::ENDS, usual::WEEK_ENDS]),
                    layout,
                )?
                && holds_dates(self, TableField::Start)
                && holds_dates(self, TableField::End);
            if !has_both_ends {
                self.at.clear();
                let ends = unless_named(&[usual::WEEK_ENDS, usual::WEEK_STARTS]);
                self.assign(TableField::Date, &ends, layout)?;
            }
        }
        self.assign(
            TableField::Week,
            &unless_named(&[usual::WEEK, usual::AMERICAN_WEEKS]),
            layout,
        )?;
        let has_year = self.assign(TableField::Year, usual::YEAR, layout)?;
        let is_dated = self.has(TableField::Date) || self.has(TableField::Start);
        if !is_dated
            && TableField::Week.named(layout).is_none()
            && (has_year || !self.has(TableField::Week))
        {
            if self.assign(TableField::Month, usual::MONTH, layout)?
                && self.assign(TableField::Day, usual::DAY, layout)?
                && (has_year || !mostly(&self.sample(TableField::Day), is_date))
            {
                self.at.remove(&TableField::Week);
            } else {
                self.at.retain(|field, _| ![TableField::Month, TableField::Day].contains(field));
            }
        }
        if self.key().is_none() && !any_named {
            self.assign(TableField::Date, usual::ANY_PERIOD, layout)?;
        }
        self.assign_months(layout)?;
        if self.assign(TableField::Days, usual::DAYS, layout)? {
            let lengths: Vec<Cell> = self.table().cells(self.at[&TableField::Days]).collect();
            if !mostly(&lengths, |cell| cell.as_integer() == Some(7)) {
                self.at.remove(&TableField::Days);
            }
        }
        Ok(())
    }

    /// Finds the column of months, if some rows have nothing finer, and one that says which rows are
    /// monthly.
    fn assign_months(&mut self, layout: &TableLayout) -> Result<()> {
        if self.has(TableField::Day) {
            return Ok(());
        }
        let finer = self.key().and_then(|key| Some((key, *self.at.get(&key)?)));
        if let (Some((key, column)), true) =
            (finer, self.assign(TableField::Month, usual::MONTH, layout)?)
        {
            let month = self.at[&TableField::Month];
            let is_only_month = |row: Row| {
                row.cell(column).is_empty() && MonthLabel::parse(row.cell(month).text()).is_some()
            };
            // Within one area, a row without its week is the total of a month's weeks.
            let has_areas = TableField::Area.named(layout).is_some()
                || self.table().header().find(usual::AREA).is_some();
            if self.is_headed(key, usual::ANY_PERIOD)
                && !mostly(&self.sample(key), contents::is_period)
            {
                self.at.remove(&key);
            } else if !(has_areas && self.table().rows().any(is_only_month)) {
                self.at.remove(&TableField::Month);
            }
        }
        let is_coarse =
            |cell: &Cell| ["month", "quarter"].iter().any(|it| cell.folded().starts_with(it));
        if self.assign(TableField::Unit, usual::UNIT, layout)? {
            // Weeks that are bare numbers have only this column to say what they are.
            let is_needed = self.labels(TableField::Unit).iter().any(is_coarse)
                || (self
                    .sample(TableField::Unit)
                    .iter()
                    .all(|cell| cell.is_any(&["weekly", "week", "w"]))
                    && mostly(&self.sample(TableField::Date), |it| {
                        it.as_integer().is_some_and(|it| it <= 53)
                    }));
            if !is_needed {
                self.at.remove(&TableField::Unit);
            } else if !self.has(TableField::Week)
                && let Some(column) = self.at.remove(&TableField::Date)
            {
                // Only under weeks is a bare number read.
                self.at.insert(TableField::Week, column);
            }
        }
        Ok(())
    }

    /// Gives a field the column that the user named, or the first with one of `names` that is free
    /// and holds something.
    fn assign(&mut self, field: TableField, names: Names, layout: &TableLayout) -> Result<bool> {
        let mut found = field.named(layout).map(|name| self.header.column(name)).transpose()?;
        let is_usable = |column: &usize| {
            !self.taken.contains(column) && self.table().cells(*column).any(|cell| !cell.is_empty())
        };
        for name in names.iter().filter(|_| field.declared(layout).is_none()) {
            found = self.header.find(name)?.filter(is_usable);
            if found.is_some() {
                break;
            }
        }
        if field.has_unit() && field.declared(layout).is_none() {
            let is_it = |at: &usize| {
                usual::unit_in(self.header.heading(*at).text(), field, names).is_some()
            };
            found = found.or_else(|| self.others().into_iter().filter(is_it).find(is_usable));
        }
        self.at.extend(found.map(|column| (field, column)));
        Ok(found.is_some())
    }

    pub fn table(&self) -> Table<'a> {
        self.header.table()
    }

    /// This table, and then those of the other years.
    pub fn each_sheet(&self) -> impl Iterator<Item = &Self> + Clone {
        std::iter::once(self).chain(&self.other_years)
    }

    pub fn sheet(&self) -> &'a Sheet {
        self.table().header().sheet()
    }

    pub fn sheet_name(&self) -> &'a str {
        self.sheet().name()
    }

    /// What `sheet` must say to mean the sheets that are read.
    pub fn sheet_setting(&self) -> String {
        let yearly = self.sheet_year.and(YearInName::of(self.sheet_name()));
        yearly.map_or_else(|| self.sheet_name().to_owned(), |name| name.pattern)
    }

    /// Whether the field has a column of its own, or stands in the headings.
    pub fn has(&self, field: TableField) -> bool {
        self.at.contains_key(&field) || self.is_across(field)
    }

    /// Whether the table has deaths. If not, it holds only temperature or influenza.
    pub fn counts_deaths(&self) -> bool {
        self.is_list
            || !self.spreads.is_empty()
            || self.has(TableField::Deaths)
            || self.has(TableField::Covid)
    }

    pub fn is_across(&self, field: TableField) -> bool {
        self.spreads.iter().any(|spread| spread.label(field).is_some())
    }

    /// The field that every record must fill to say when.
    pub fn key(&self) -> Option<TableField> {
        [TableField::Week, TableField::Date, TableField::Start, TableField::Day, TableField::Month]
            .into_iter()
            .find(|it| self.has(*it))
    }

    pub fn sample(&self, field: TableField) -> Vec<Cell<'a>> {
        self.at.get(&field).map(|at| contents::sample(self.table(), *at)).unwrap_or_default()
    }

    /// Every label of a field, also in rows that are not read.
    pub fn labels(&self, field: TableField) -> Vec<Cell<'a>> {
        contents::distinct(self.each_sheet().flat_map(|own| {
            let down = own.at.get(&field).into_iter().flat_map(|at| own.table().cells(*at));
            down.chain(own.spreads.iter().filter_map(move |it| it.label(field)))
        }))
    }

    /// The heading of a field's column. For a field that stands side by side, it is the cell that
    /// opens that row of the header.
    pub fn heading(&self, field: TableField) -> Option<Cell<'a>> {
        let across = || {
            let label = self.spreads.iter().find_map(|spread| spread.label(field))?;
            let row = self.header.0.iter().find(|row| row.number() == label.row_number())?;
            row.filled().next().filter(|first| first.column() < label.column())
        };
        self.at.get(&field).map(|column| self.header.heading(*column)).or_else(across)
    }

    pub fn is_headed(&self, field: TableField, names: Names) -> bool {
        self.heading(field).is_some_and(|heading| heading.is_any(names))
    }

    /// The columns that have been given no meaning.
    pub fn others(&self) -> Vec<usize> {
        let mut is_free = vec![true; self.header.width()];
        let spreads = self.spreads.iter().map(|spread| &spread.column);
        for column in self.at.values().chain(&self.taken).chain(spreads) {
            is_free.get_mut(*column).into_iter().for_each(|is_free| *is_free = false);
        }
        (0..).zip(is_free).filter_map(|(column, is_free)| is_free.then_some(column)).collect()
    }

    /// A row's cell, or the merged one above that speaks for it.
    pub fn label_in(&self, row: Row<'a>, column: usize) -> Cell<'a> {
        let cell = row.cell(column);
        let carried = || self.carried.get(&(row.number(), column)).copied();
        cell.is_empty().then(carried).flatten().unwrap_or(cell)
    }

    /// A row's one record, or one for each column of deaths.
    pub fn records(&'a self, row: Row<'a>) -> impl Iterator<Item = TableRecord<'a>> {
        let spreads = self.spreads.iter().map(Some).chain(self.spreads.is_empty().then_some(None));
        spreads.map(move |spread| TableRecord { row, columns: self, spread })
    }
}

/// The cells that belong to one figure of deaths.
#[derive(Clone, Copy)]
pub struct TableRecord<'a> {
    pub row: Row<'a>,
    pub columns: &'a Columns<'a>,
    spread: Option<&'a Spread<'a>>,
}

impl<'a> TableRecord<'a> {
    pub fn get(self, field: TableField) -> Option<Cell<'a>> {
        let down = || Some(self.columns.label_in(self.row, *self.columns.at.get(&field)?));
        match self.spread {
            Some(spread) if field == TableField::Deaths => Some(self.row.cell(spread.column)),
            Some(spread) => spread.label(field).or_else(down),
            None => down(),
        }
    }

    /// What a setting must say to mean a field's column.
    pub fn heading(self, field: TableField) -> String {
        self.columns.header.name(self.cell(field).column())
    }

    /// Empty where the table has no such field.
    pub fn cell(self, field: TableField) -> Cell<'a> {
        self.get(field).unwrap_or(self.row.cell(self.row.width()))
    }
}
