//! A user's file as sheets, with the settings applied that change the text of its cells.

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use super::notes::Notes;
use super::{replace, time_zone};
use crate::config::{TableFormat, TableLayout};
use crate::formats::{self, Doubt, Guess, Opened, Sheet, setting};

/// A file that is opened once, however often it is read to try a setting.
pub struct OpenedTable<'a> {
    bytes: &'a [u8],
    /// The settings that the sheets depend on, and that a remedy may change.
    opened_with: (Option<&'static encoding_rs::Encoding>, Option<chrono_tz::Tz>),
    /// How many cells are kept, if this is only an excerpt.
    limit: Option<usize>,
    pub sheets: Vec<Sheet>,
    updated: Option<NaiveDate>,
    doubt: Option<Doubt>,
}

impl<'a> OpenedTable<'a> {
    pub fn new(bytes: &'a [u8], layout: &TableLayout) -> Result<Self> {
        let Opened { sheets, is_json_stat, guessed, updated } =
            formats::open(bytes, layout.encoding)?;
        ensure!(
            layout.format.is_none_or(|format| (format == TableFormat::JsonStat) == is_json_stat),
            "the file is {}JSON-stat, which is not what `format` says",
            if is_json_stat { "" } else { "not " }
        );
        let rewritten = |sheet| time_zone::apply(replace::apply(sheet, layout)?, layout.time_zone);
        Ok(Self {
            bytes,
            opened_with: (layout.encoding, layout.time_zone),
            limit: None,
            sheets: sheets.into_iter().map(rewritten).collect::<Result<_>>()?,
            updated,
            doubt: guessed.map(guessed_encoding),
        })
    }

    /// `None` if these sheets serve that layout too.
    pub fn reopened(&self, layout: &TableLayout) -> Result<Option<Self>> {
        if self.opened_with == (layout.encoding, layout.time_zone) {
            return Ok(None);
        }
        let whole = Self::new(self.bytes, layout)?;
        Ok(Some(self.limit.map(|cells| whole.excerpt(cells)).unwrap_or(whole)))
    }

    /// The first rows of each sheet, with about so many cells in all.
    pub fn excerpt(&self, cells: usize) -> Self {
        let sheets = self.sheets.iter().map(|it| it.head(cells / self.sheets.len())).collect();
        Self { limit: Some(cells), sheets, doubt: self.doubt.clone(), ..*self }
    }

    pub fn cells(&self) -> usize {
        self.sheets.iter().map(Sheet::cells).sum()
    }

    pub fn rows(&self) -> usize {
        self.sheets.iter().map(|sheet| sheet.rows().len()).max().unwrap_or(0)
    }

    /// What is known before any row is read.
    pub fn notes(&self) -> Notes {
        Notes {
            updated: self.updated,
            warnings: Vec::from_iter(self.doubt.clone()),
            ..Notes::default()
        }
    }
}

fn guessed_encoding(Guess { encoding, examples }: Guess) -> Doubt {
    let (name, western) = (encoding.name(), "windows-1252");
    let other = if name == western { "windows-1250" } else { western };
    Doubt::new(format_args!("the text is not in UTF-8, and is taken to be in {name}: {examples:?}"))
        .propose(format_args!("it is in {other}"), setting("encoding", other))
        .or_else("`encoding` names another code page")
}
