//! JSON-stat, versions 1 and 2: a cube of values with named dimensions.

mod parse;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::HashMap;

use anyhow::{Context, Result, bail};
use chrono::NaiveDate;

use super::limits::Budget;

/// The text of an unpacked file, if it opens like a JSON object.
pub fn as_json(bytes: &[u8]) -> Option<Cow<'_, str>> {
    super::decode(bytes, None).ok().filter(|text| text.trim_start().starts_with('{'))
}

/// Every data set in a response: one, the members of a version 1 bundle, or those embedded in a
/// collection. A collection's mere links are not followed.
pub fn datasets(text: &str) -> Result<Vec<Dataset>> {
    let text = text.trim_start_matches('\u{feff}');
    super::limits::check_json(text)?;
    parse::response(serde_json::from_str(text).context("the JSON is malformed or cut off")?)
}

/// The data set of a response that should hold exactly one.
pub fn dataset(text: &str) -> Result<Dataset> {
    match <[Dataset; 1]>::try_from(datasets(text)?) {
        Ok([only]) => Ok(only),
        Err(all) => bail!("expected one JSON-stat data set, found {}", all.len()),
    }
}

/// One JSON-stat cube: its dimensions, and a value for each combination of their categories.
#[derive(Debug, Clone, PartialEq)]
pub struct Dataset {
    pub label: String,
    /// The day on which the publisher last changed it.
    pub updated: Option<NaiveDate>,
    dimensions: Vec<Dimension>,
    /// By position in row-major order, ascending. Missing values are left out.
    values: Vec<(usize, Value)>,
    status: Status,
}

/// One axis of a cube, such as sex or week.
#[derive(Debug, Clone, PartialEq)]
pub struct Dimension {
    pub id: String,
    /// The id, where the file gives no label.
    pub label: String,
    pub categories: Vec<Category>,
    /// How many positions lie between one category and the next.
    stride: usize,
}

/// One position along a dimension, such as `female`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Category {
    pub code: String,
    /// The code, where the file gives no label.
    pub label: String,
}

/// What one cell of a cube holds.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Number(f64),
    Text(String),
}

#[derive(Debug, Clone, PartialEq)]
enum Status {
    Everywhere(String),
    ByPosition(HashMap<usize, String>),
}

/// A cell, and where it lies in the cube.
#[derive(Debug, Clone, Copy)]
pub struct Datum<'a> {
    pub value: Option<&'a Value>,
    /// The publisher's flag, such as `p`.
    pub status: Option<&'a str>,
    position: usize,
}

impl Dataset {
    /// From the one that changes slowest to the one that changes fastest.
    pub fn dimensions(&self) -> &[Dimension] {
        &self.dimensions
    }

    /// By id, in any letter case.
    pub fn dimension(&self, id: &str) -> Option<&Dimension> {
        self.dimensions.iter().find(|dimension| dimension.id.eq_ignore_ascii_case(id))
    }

    /// Like [`Self::dimension`], with an error that lists the dimensions there are.
    pub fn required(&self, id: &str) -> Result<&Dimension> {
        self.dimension(id).with_context(|| {
            let ids: Vec<_> = self.dimensions.iter().map(|it| it.id.as_str()).collect();
            format!("expected a dimension {id:?}, found {}", ids.join(", "))
        })
    }

    /// Every cell in row-major order, the empty ones included.
    pub fn cells(&self) -> Result<impl Iterator<Item = Datum<'_>>> {
        let sizes = self.dimensions.iter().map(|dimension| dimension.categories.len());
        let count = sizes.fold(1, usize::saturating_mul);
        Budget::default().check_rows(count)?;
        let mut values = self.values.iter().peekable();
        Ok((0..count).map(move |position| {
            let value = values.next_if(|(at, _)| *at == position).map(|(_, value)| value);
            let status = match &self.status {
                Status::Everywhere(flag) => Some(flag.as_str()),
                Status::ByPosition(flags) => flags.get(&position).map(String::as_str),
            };
            Datum { value, status, position }
        }))
    }

    /// A cell's coordinates, for messages: `sex=T, geo=BE, time=2020-W15`.
    pub fn locate(&self, cell: Datum<'_>) -> String {
        let coordinate = |it: &Dimension| format!("{}={}", it.id, cell.category(it).code);
        self.dimensions.iter().map(coordinate).collect::<Vec<_>>().join(", ")
    }
}

impl Dimension {
    /// Gives each category its meaning once, to be looked up with [`Datum::pick`].
    pub fn interpret<T>(&self, meaning: impl Fn(&Category) -> Result<T>) -> Result<Vec<T>> {
        let meanings: Result<Vec<T>> = self.categories.iter().map(meaning).collect();
        meanings.with_context(|| format!("dimension {:?}", self.id))
    }
}

impl Datum<'_> {
    /// An error if the value is text.
    pub fn number(self, dataset: &Dataset) -> Result<Option<f64>> {
        match self.value {
            None => Ok(None),
            Some(Value::Number(number)) => Ok(Some(*number)),
            Some(Value::Text(text)) => {
                bail!("{}: expected a number, found {text:?}", dataset.locate(self))
            }
        }
    }

    /// The cell's category in one of its own data set's dimensions.
    pub fn category(self, dimension: &Dimension) -> &Category {
        self.pick(dimension, &dimension.categories)
    }

    /// The cell's entry in a list that has one for each category of `dimension`.
    pub fn pick<'t, T>(self, dimension: &Dimension, per_category: &'t [T]) -> &'t T {
        // A data set with a cell has no empty dimension, so neither divisor is zero.
        &per_category[self.position / dimension.stride % dimension.categories.len()]
    }
}
