//! A report as headings, sentences and tables. The page, the mail and its plain text lay out the
//! same sections, so none can say what another does not.

use serde::Serialize;

use crate::report::episodes::OpenEpisode;

/// One numbered part of a report.
#[derive(Debug, Serialize)]
pub struct Section {
    pub id: &'static str,
    pub title: String,
    pub blocks: Vec<Block>,
}

/// One thing within a section.
#[derive(Debug, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Block {
    Paragraph {
        text: String,
    },
    Note {
        text: String,
    },
    List {
        items: Vec<String>,
    },
    Episode(Box<OpenEpisode>),
    /// The place of the chart, which pages and mail draw in their own ways.
    Chart,
    /// They stand side by side where there is room.
    Tables {
        tables: Vec<Table>,
    },
}

/// A table whose first column names its rows.
#[derive(Debug, Serialize)]
pub struct Table {
    pub title: Option<String>,
    /// Says how far it reaches, and from which source.
    pub note: Option<String>,
    pub headings: Vec<String>,
    pub rows: Vec<TableRow>,
    /// It ended long ago, so a page dims it and mail gives only its title.
    pub is_outdated: bool,
}

/// One row, with its name as the first cell.
#[derive(Debug, Serialize)]
pub struct TableRow {
    pub cells: Vec<Cell>,
    pub is_stressed: bool,
}

/// A figure, and smaller remarks on it.
#[derive(Debug, Default, Serialize)]
pub struct Cell {
    pub text: String,
    pub aside: Option<String>,
    /// Says how much of its span a sum covers, if not all.
    pub reach: Option<String>,
    /// It is above its usual range.
    pub is_raised: bool,
}

impl Table {
    pub fn new(headings: Vec<String>, rows: Vec<TableRow>) -> Self {
        Self { title: None, note: None, headings, rows, is_outdated: false }
    }
}

impl TableRow {
    pub fn of(cells: impl IntoIterator<Item = Cell>) -> Self {
        Self { cells: cells.into_iter().collect(), is_stressed: false }
    }

    pub fn stressed_if(self, is_stressed: bool) -> Self {
        Self { is_stressed, ..self }
    }
}

impl Cell {
    /// A figure that is missing is a dash.
    pub fn of(text: impl Into<Option<String>>) -> Self {
        Self { text: text.into().unwrap_or_else(|| "–".to_owned()), ..Self::default() }
    }

    pub fn with(self, aside: impl Into<Option<String>>) -> Self {
        Self { aside: aside.into(), ..self }
    }
}
