//! What became of every sheet, row and column of a user's file: it is read, or left out for a reason.

use std::collections::BTreeMap;
use std::fmt;

use super::headings::TableField;
use crate::domain::Grain;

/// How many sheets, columns or runs of rows are named for one reason before the rest are counted.
const SHOWN: usize = 12;

/// The whole file, in the order of its sheets. A text file is one sheet without a name.
#[derive(Debug, Default)]
pub struct Account {
    pub read: Vec<SheetAccount>,
    pub other_sheets: Vec<(String, SheetLeftOut)>,
}

/// A sheet that is read.
#[derive(Debug)]
pub struct SheetAccount {
    pub name: String,
    /// The number of each row that holds something.
    pub rows: BTreeMap<RowUse, Vec<usize>>,
    pub columns: Vec<ColumnAccount>,
}

#[derive(Debug)]
pub struct ColumnAccount {
    pub index: usize,
    /// What a setting must say to mean it.
    pub name: String,
    pub used: ColumnUse,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SheetLeftOut {
    NotChosen,
    /// One of the sheets for each year, with nothing filled in yet.
    Unfilled,
    MayHoldDeaths,
    NoDeaths,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum RowUse {
    Header,
    Read,
    LeftOut(RowLeftOut),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum RowLeftOut {
    Title,
    /// Its cells stand over single columns, as the header's do.
    UpperHeader,
    HeaderAgain,
    Remark,
    /// It looks like a remark, but has a figure among the deaths.
    FigureWithoutPeriod,
    ClosingTotal,
    NotChosen,
    Skipped,
    UnknownPeriod,
    WholeYear,
    AllYears,
    Quarter,
    NoSuchPeriod,
    PartOfTotal,
    InAnotherSheet,
    BetweenWeeks,
    PartOfWeek,
    /// No step of the reader has claimed it.
    Unused,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnUse {
    Field(TableField),
    /// Deaths, with what the heading says of them.
    SideBySide,
    ChoosesRows,
    DatesTheFile,
    LeftOut(ColumnLeftOut),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnLeftOut {
    Ignored,
    Empty,
    Unreadable(TableField),
    /// Dates that add nothing to the weeks beside them.
    BesideWeeks,
    PastHeader,
    /// With each label, and the grain that it names if Graunt has it.
    TimeUnits(Vec<(String, Option<Grain>)>),
    DatesOfReport,
    Constant(String),
    Figures,
    Labels,
}

impl Account {
    /// Each meaning, such as `deaths`, with the columns that have it. Other years' sheets are like
    /// the first.
    pub fn columns_read(&self) -> Vec<(String, String)> {
        let Some(first) = self.read.first() else { return Vec::new() };
        let columns = first.columns.iter().map(|it| (&it.used, format!("{:?}", it.name)));
        let line = |(used, names): (&ColumnUse, Vec<String>)| {
            let names = some_of(names, SHOWN);
            Some(match used {
                ColumnUse::Field(field) => (field.name(), names),
                ColumnUse::SideBySide => ("deaths".into(), format!("side by side: {names}")),
                ColumnUse::ChoosesRows => ("filter".into(), names),
                ColumnUse::DatesTheFile => ("as_of".into(), names),
                ColumnUse::LeftOut(_) => return None,
            })
        };
        grouped(columns).into_iter().filter_map(line).collect()
    }

    pub fn rows_read(&self) -> Vec<String> {
        let line = |sheet: &SheetAccount| {
            let rows = |used| sheet.rows.get(&used).map_or(&[][..], Vec::as_slice);
            let (header, read) = (runs(rows(RowUse::Header)), rows(RowUse::Read));
            format!("{}{} under the header in {header}", sheet.prefix(), read.len())
        };
        self.read.iter().map(line).collect()
    }

    /// Each reason, with what is left out for it.
    pub fn left_out(&self) -> Vec<String> {
        let sheets =
            grouped(self.other_sheets.iter().map(|(name, why)| (why, format!("{name:?}"))));
        let sheets = sheets
            .into_iter()
            .map(|(why, names)| format!("{why}: sheet {}", some_of(names, SHOWN)));
        let mut lines: Vec<String> = sheets.collect();
        // The sheets of several years mostly leave out the same.
        let mut shared = Vec::<((String, String), Vec<String>)>::new();
        for (name, line) in
            self.read.iter().flat_map(|it| it.lines().into_iter().map(|line| (&it.name, line)))
        {
            match shared.iter_mut().find(|(known, _)| *known == line) {
                Some((_, names)) => names.push(format!("{name:?}")),
                None => shared.push((line, vec![format!("{name:?}")])),
            }
        }
        lines.extend(shared.into_iter().map(|((why, what), names)| match self.read.len() {
            1 => format!("{why}: {what}"),
            _ => format!("{why}: {what} of sheet {}", some_of(names, 3)),
        }));
        lines
    }
}

impl SheetAccount {
    pub fn left_out(&self) -> impl Iterator<Item = (&ColumnAccount, &ColumnLeftOut)> {
        self.columns.iter().filter_map(|column| match &column.used {
            ColumnUse::LeftOut(why) => Some((column, why)),
            _ => None,
        })
    }

    /// Each reason, with its columns or rows.
    fn lines(&self) -> Vec<(String, String)> {
        let columns =
            grouped(self.left_out().map(|(column, why)| (why.to_string(), column.shown())));
        let columns = columns.into_iter().map(|(why, names)| (why, some_of(names, SHOWN)));
        let rows = self.rows.iter().filter_map(|(used, rows)| match used {
            RowUse::LeftOut(why) => Some((why.to_string(), runs(rows))),
            _ => None,
        });
        columns.chain(rows).collect()
    }

    pub fn rows_left_out(&self, why: RowLeftOut) -> &[usize] {
        self.rows.get(&RowUse::LeftOut(why)).map_or(&[], Vec::as_slice)
    }

    fn prefix(&self) -> String {
        if self.name.is_empty() { String::new() } else { format!("sheet {:?}, ", self.name) }
    }
}

impl ColumnAccount {
    /// `column "Cause"`, or `column C` for one without a heading of its own.
    pub fn shown(&self) -> String {
        if self.name.starts_with("column ") {
            self.name.clone()
        } else {
            format!("column {:?}", self.name)
        }
    }
}

fn grouped<K: Ord>(items: impl Iterator<Item = (K, String)>) -> BTreeMap<K, Vec<String>> {
    let mut groups = BTreeMap::<K, Vec<String>>::new();
    items.for_each(|(key, item)| groups.entry(key).or_default().push(item));
    groups
}

/// `row 3`, or `rows 3-7, 12`.
pub fn runs(rows: &[usize]) -> String {
    let runs = rows.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    format!("{} {}", if rows.len() == 1 { "row" } else { "rows" }, some_of(runs, SHOWN))
}

/// The first few of a list, and how many more there are.
pub fn some_of(items: impl IntoIterator<Item = impl fmt::Display>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

impl fmt::Display for SheetLeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotChosen => "not chosen by `sheet`",
            Self::Unfilled => "not yet filled in",
            Self::MayHoldDeaths => "may hold deaths too",
            Self::NoDeaths => "no table of deaths",
        })
    }
}

impl fmt::Display for RowLeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Title => "above the table",
            Self::UpperHeader => "an upper row of the header",
            Self::HeaderAgain => "the header again",
            Self::Remark => "a remark, or without figures",
            Self::FigureWithoutPeriod => "a figure without a period",
            Self::ClosingTotal => "a closing total",
            Self::NotChosen => "not chosen by `filter`",
            Self::Skipped => "named by `skip`",
            Self::UnknownPeriod => "of unknown day, week or month",
            Self::WholeYear => "the total of a year",
            Self::AllYears => "the total of all years",
            Self::Quarter => "the total of a quarter",
            Self::NoSuchPeriod => "no deaths, in a day or week that does not exist",
            Self::PartOfTotal => "a part of a total that is read",
            Self::InAnotherSheet => "also in another sheet",
            Self::BetweenWeeks => "no deaths, between the dates of weeks",
            Self::PartOfWeek => "a part of a week, at the table's edge",
            Self::Unused => "no figure of it is used",
        })
    }
}

impl fmt::Display for ColumnLeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ignored => f.write_str("named by `ignore`"),
            Self::Empty => f.write_str("empty"),
            Self::Unreadable(field) => write!(f, "cannot be read as {}", field.name()),
            Self::BesideWeeks => f.write_str("dates that add nothing to the weeks"),
            Self::PastHeader => f.write_str("past the header"),
            Self::TimeUnits(_) => f.write_str("the unit of time"),
            Self::DatesOfReport => f.write_str("dates of report"),
            Self::Constant(text) => write!(f, "always {text}"),
            Self::Figures => f.write_str("figures that are given no meaning"),
            Self::Labels => f.write_str("labels that tell no series apart"),
        }
    }
}
