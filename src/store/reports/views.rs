//! Reads any view, for exports and the API.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params_from_iter;
use rusqlite::types::ValueRef;

use super::ReportTables;
use crate::domain::{CalendarPeriod, Grain, Month, Week};

/// One of the database's views.
#[derive(Debug, Clone)]
pub struct View {
    pub name: String,
    pub columns: Vec<String>,
    /// The tables that it reads, also through other views.
    pub tables: BTreeSet<String>,
}

impl View {
    pub fn position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|it| it == column)
    }
}

/// A condition on one of a view's columns.
#[derive(Debug, Clone)]
pub enum Filter {
    OneOf(String, Vec<String>),
    /// The period that holds this day, and later ones.
    Since(TimeColumn, NaiveDate),
    /// The period that holds this day, and earlier ones.
    Until(TimeColumn, NaiveDate),
}

/// A column of days, weeks or months.
#[derive(Debug, Clone)]
pub struct TimeColumn {
    pub name: String,
    /// `None` where each row's `grain` says which.
    pub grain: Option<Grain>,
}

/// One value in a row of a view.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ViewValue<'a> {
    Missing,
    Integer(i64),
    Real(f64),
    Text(&'a str),
}

/// The narrowest type that holds all of a column's values.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColumnKind {
    Empty,
    Integer,
    Real,
    Text,
}

impl<'a> ViewValue<'a> {
    pub fn text(self) -> Option<&'a str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn kind(self) -> ColumnKind {
        match self {
            Self::Missing => ColumnKind::Empty,
            Self::Integer(_) => ColumnKind::Integer,
            Self::Real(_) => ColumnKind::Real,
            Self::Text(_) => ColumnKind::Text,
        }
    }
}

fn quoted(identifier: &str) -> String {
    format!("\"{}\"", identifier.replace('"', "\"\""))
}

/// Follows the names after FROM and JOIN down to tables.
fn tables_behind(name: &str, views: &HashMap<String, String>, found: &mut BTreeSet<String>) {
    let Some(sql) = views.get(name) else {
        found.insert(name.to_owned());
        return;
    };
    let words: Vec<&str> =
        sql.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|it| !it.is_empty()).collect();
    for pair in
        words.windows(2).filter(|pair| ["FROM", "JOIN"].contains(&pair[0]) && pair[1] != name)
    {
        tables_behind(pair[1], views, found);
    }
}

impl ReportTables<'_> {
    pub fn views(&self) -> Result<Vec<View>> {
        let sql = "SELECT name, sql FROM sqlite_schema WHERE type = ?1 ORDER BY name";
        let definitions =
            |kind: &str| self.store.rows(sql, [kind], |row| Ok((row.get(0)?, row.get(1)?)));
        let (views, tables): (Vec<(String, String)>, _) =
            (definitions("view")?, definitions("table")?);
        let by_name: HashMap<String, String> = views.iter().cloned().collect();
        let describe = |(name, _): (String, String)| {
            let mut read = BTreeSet::new();
            tables_behind(&name, &by_name, &mut read);
            read.retain(|it| tables.iter().any(|(table, _)| table == it));
            let columns =
                self.store
                    .rows("SELECT name FROM pragma_table_info(?1)", [&name], |row| row.get(0))?;
            Ok(View { name, columns, tables: read })
        };
        views.into_iter().map(describe).collect()
    }

    /// Hands each row that passes every filter to `take`.
    pub fn scan(
        &self,
        view: &View,
        filters: &[Filter],
        take: &mut dyn FnMut(&[ViewValue<'_>]) -> Result<()>,
    ) -> Result<()> {
        self.select("ALL", view, filters, take)
    }

    /// The same without repeats, for a `view` that has been cut down to a few of its columns.
    pub fn scan_distinct(
        &self,
        view: &View,
        filters: &[Filter],
        take: &mut dyn FnMut(&[ViewValue<'_>]) -> Result<()>,
    ) -> Result<()> {
        self.select("DISTINCT", view, filters, take)
    }

    fn select(
        &self,
        quantifier: &str,
        view: &View,
        filters: &[Filter],
        take: &mut dyn FnMut(&[ViewValue<'_>]) -> Result<()>,
    ) -> Result<()> {
        let columns = Vec::from_iter(view.columns.iter().map(|it| quoted(it))).join(", ");
        let mut sql = format!("SELECT {quantifier} {columns} FROM {} WHERE 1", quoted(&view.name));
        let mut values: Vec<rusqlite::types::Value> = Vec::new();
        for filter in filters {
            match filter {
                Filter::OneOf(column, given) => {
                    let marks = vec!["?, ?"; given.len()].join(", ");
                    sql += &format!(" AND {} IN ({marks})", quoted(column));
                    // A computed column has no type to convert to, so a number is offered both ways.
                    for text in given {
                        let number = text.parse::<f64>().map(Into::into);
                        values.extend([text.clone().into(), number.unwrap_or(text.clone().into())]);
                    }
                }
                Filter::Since(column, day) | Filter::Until(column, day) => {
                    let sign = if matches!(filter, Filter::Since(..)) { ">=" } else { "<=" };
                    let grain = column.grain.map_or("grain".to_owned(), |it| format!("'{it}'"));
                    sql += &format!(
                        " AND {} {sign} CASE {grain} WHEN 'week' THEN ? WHEN 'month' THEN ? ELSE ? END",
                        quoted(&column.name)
                    );
                    let (week, month) = (Week::containing(*day), Month::containing(*day));
                    values.extend(
                        [week.to_string(), month.to_string(), day.to_string()].map(Into::into),
                    );
                }
            }
        }
        let mut statement = self.store.db.prepare(&sql)?;
        let mut rows = statement.query(params_from_iter(values))?;
        while let Some(row) = rows.next()? {
            let cell = |index| {
                Ok(match row.get_ref(index)? {
                    ValueRef::Null => ViewValue::Missing,
                    ValueRef::Integer(number) => ViewValue::Integer(number),
                    ValueRef::Real(number) => ViewValue::Real(number),
                    ValueRef::Text(text) | ValueRef::Blob(text) => {
                        ViewValue::Text(str::from_utf8(text)?)
                    }
                })
            };
            take(&(0..view.columns.len()).map(cell).collect::<Result<Vec<_>>>()?)?;
        }
        Ok(())
    }
}
