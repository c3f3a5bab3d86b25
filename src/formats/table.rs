//! A header found by its text, and the rows under it.

use anyhow::{Result, anyhow};

use super::dates::{DateOrder, year_and_week};
use super::labels::{fold, is_exactly};
use super::months::MonthLabel;
use super::numbers::NumberStyle;
use super::sheet::{Cell, Row, Sheet};
use crate::domain::Week;

/// The names that one column has had, the likeliest first.
pub type Names<'a> = &'a [&'a str];

/// How far down a sheet its first header is looked for.
const HEADER_DEPTH: usize = 100;

/// A header row of a sheet, with the rows under it.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    header: Row<'a>,
}

impl<'a> Table<'a> {
    pub fn under(header: Row<'a>) -> Self {
        Self { header }
    }

    /// Under the first row near the top of the sheet that has every `required` column.
    pub fn find(sheet: &'a Sheet, required: &[Names]) -> Option<Self> {
        Self::candidates(sheet).find(|table| table.lacking(required).next().is_none())
    }

    /// A table under each row that could be the sheet's first header.
    pub fn candidates(sheet: &'a Sheet) -> impl Iterator<Item = Self> + Clone {
        sheet.rows().take(HEADER_DEPTH).map(Self::under)
    }

    /// The first that [`find`](Self::find) gives in any of `sheets`. The error names the row that
    /// came closest and the columns that it lacks.
    pub fn require(
        sheets: impl IntoIterator<Item = &'a Sheet>,
        required: &[Names],
    ) -> Result<Self> {
        Self::require_one_of(sheets, &[required]).map(|(_, table)| table)
    }

    /// Like [`require`](Self::require) for a publisher with several layouts: also says which.
    pub fn require_one_of(
        sheets: impl IntoIterator<Item = &'a Sheet>,
        layouts: &[&[Names]],
    ) -> Result<(usize, Self)> {
        let mut closest = None;
        for table in sheets.into_iter().flat_map(Self::candidates) {
            for (index, required) in layouts.iter().enumerate() {
                let lacking: Vec<String> = table.lacking(required).map(quoted).collect();
                if lacking.is_empty() {
                    return Ok((index, table));
                }
                let likeness = (required.len() - lacking.len(), table.header.width().min(2));
                if closest.as_ref().is_none_or(|(best, _, _)| likeness > *best) {
                    closest = Some((likeness, table, lacking));
                }
            }
        }
        Err(match closest {
            Some((_, table, lacking)) => table.no_column(&lacking.join(" and a column ")),
            None => anyhow!("the file holds no rows"),
        })
    }

    fn lacking<'n>(self, required: &'n [Names<'n>]) -> impl Iterator<Item = Names<'n>> {
        required.iter().copied().filter(move |names| self.header.find(names).is_none())
    }

    pub fn header(self) -> Row<'a> {
        self.header
    }

    pub fn column(self, names: Names) -> Result<usize> {
        self.optional_column(names)?.ok_or_else(|| self.no_column(&quoted(names)))
    }

    /// The column with the first of `names` that is there. Two of that name are an error.
    pub fn optional_column(self, names: Names) -> Result<Option<usize>> {
        for name in names {
            let mut found: Vec<Cell> = self.header.filled().filter(|cell| cell.is(name)).collect();
            let is_exact = |cell: &Cell| is_exactly(&cell.folded(), &fold(name));
            if found.iter().any(is_exact) {
                found.retain(is_exact);
            }
            match found[..] {
                [] => {}
                [only] => return Ok(Some(only.column())),
                [_, second, ..] => {
                    return Err(second.error(format_args!("a second column is headed {name:?}")));
                }
            }
        }
        Ok(None)
    }

    fn no_column(self, wanted: &str) -> anyhow::Error {
        let found = self.headings();
        self.header.error(format_args!("expected a header with a column {wanted}, found {found}"))
    }

    /// The first headings, for messages.
    pub fn headings(self) -> String {
        let headings: Vec<String> =
            self.header.filled().take(12).map(|it| it.to_string()).collect();
        headings.join(", ") + if self.header.filled().count() > 12 { ", ..." } else { "" }
    }

    /// Everything below the header, notes and further tables included.
    pub fn rows(self) -> impl DoubleEndedIterator<Item = Row<'a>> + ExactSizeIterator + Clone {
        self.header.below()
    }

    /// One column of [`rows`](Self::rows).
    pub fn cells(self, column: usize) -> impl Iterator<Item = Cell<'a>> + Clone {
        self.rows().map(move |row| row.cell(column))
    }

    /// The rows of a plain table, whose column `period` holds a date, a week or a year. Left out
    /// are remarks, units, repeats of the header and a closing total. Any other row with figures
    /// is kept, so that a damaged one is refused by its reader and not lost.
    pub fn records(self, period: usize) -> impl Iterator<Item = Result<Row<'a>>> + Clone {
        let width = self.header.width();
        let rows = self.rows().filter(move |row| !self.is_aside(*row, period));
        rows.map(move |row| row.within(width))
    }

    /// Whether [`records`](Self::records) leaves a row out.
    pub fn is_aside(self, row: Row, period: usize) -> bool {
        let key = row.cell(period);
        let is_heading = key.text().eq_ignore_ascii_case(self.header.cell(period).text());
        let opening = row.cell(0).text();
        if opening.starts_with("# ") || (opening.starts_with('#') && period == 0) {
            return true;
        }
        let is_period = || {
            let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
            year_and_week(key.text()).is_some()
                || orders.iter().any(|it| key.as_date(*it).is_some())
        };
        // A remark that the separator has split, as in "Provisional figures, 2021".
        let is_year = |cell: Cell| cell.text().parse().is_ok_and(|it| Week::YEARS.contains(&it));
        if row.width() <= 2
            && opening.contains(' ')
            && row.cells().skip(1).filter(|it| it.is_figure()).all(is_year)
            && !is_period()
            && (row.width() < 2 || MonthLabel::parse(key.text()).is_none())
        {
            return true;
        }
        if key.is_figure() && row.cells().filter(|cell| cell.is_figure()).nth(1).is_some() {
            return is_heading;
        }
        if is_period() {
            // As in "Exported:,2021-03-04".
            return period > 0 && opening.ends_with(':');
        }
        let totals = ["total", "totals", "grand total", "sum", "totaal", "insgesamt", "summe"];
        let is_number = |cell: Cell| {
            [NumberStyle::Point, NumberStyle::Comma].iter().any(|it| cell.as_number(*it).is_some())
        };
        let is_total = key.is_any(&totals) || (key.is_empty() && row.find(&totals).is_some());
        let is_remark =
            row.is_note() && (period == 0 || row.filled().count() < self.header.filled().count());
        // A footnote's number may stand in a cell of its own.
        let has_figures = row.filled().skip(usize::from(!opening.is_empty())).any(is_number)
            || (period > 0 && row.width() >= self.header.width() && is_number(row.cell(0)));
        is_total || is_remark || !has_figures || is_heading
    }
}

impl Row<'_> {
    /// An error if it has a figure past a header of this width.
    pub fn within(self, width: usize) -> Result<Self> {
        match (width..self.width()).map(|column| self.cell(column)).find(|cell| cell.is_figure()) {
            Some(cell) => Err(cell.error(format_args!(
                "{cell} lies past the header's last column. Is a heading missing, or is there a \
                 separator inside a value?"
            ))),
            None => Ok(self),
        }
    }
}

impl Cell<'_> {
    /// Whether it opens like a number, a date or a week.
    pub fn is_figure(self) -> bool {
        matches!(self.text().as_bytes(), [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..])
    }
}

fn quoted(names: Names) -> String {
    names.iter().take(4).map(|name| format!("{name:?}")).collect::<Vec<_>>().join(" or ")
}
