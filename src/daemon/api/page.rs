//! One page of the rows that may be passed on.
//!
//! A cursor says how many rows went before, and holds their digest. Each page reads those rows
//! again and is refused if they differ. So a client's pages together are exactly the rows that the
//! database held when it made the last, whatever a cycle wrote meanwhile.

use std::collections::BTreeSet;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::str::FromStr;

use anyhow::{Result, bail};

use super::refusal::Refusal;
use crate::domain::ParseError;
use crate::report::export::{Lineage, Rows};
use crate::store::{SourceCredit, View, ViewValue};

/// Where a page begins.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cursor {
    rows: u64,
    digest: u64,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{:016x}", self.rows, self.digest)
    }
}

impl FromStr for Cursor {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parse = || {
            let (rows, digest) = text.split_once('-')?;
            Some(Self { rows: rows.parse().ok()?, digest: u64::from_str_radix(digest, 16).ok()? })
        };
        parse().ok_or_else(|| ParseError::new(text, "a cursor that an earlier page gave"))
    }
}

/// The rows that have been passed so far.
#[derive(Default)]
struct Trail {
    rows: u64,
    digest: DefaultHasher,
}

impl Trail {
    fn add(&mut self, row: &[ViewValue<'_>]) {
        self.rows += 1;
        for cell in row {
            match *cell {
                ViewValue::Missing => 0_u8.hash(&mut self.digest),
                ViewValue::Integer(number) => (1_u8, number).hash(&mut self.digest),
                ViewValue::Real(number) => (2_u8, number.to_bits()).hash(&mut self.digest),
                ViewValue::Text(text) => (3_u8, text).hash(&mut self.digest),
            }
        }
    }

    fn cursor(&self) -> Cursor {
        Cursor { rows: self.rows, digest: self.digest.finish() }
    }
}

/// Which rows a page is to hold.
pub struct Page<'a> {
    pub view: &'a View,
    pub lineage: &'a Lineage<'a>,
    pub start: Option<Cursor>,
    pub limit: u32,
}

/// What is known of a page once its rows have been read.
#[derive(Debug, Clone, Default)]
pub struct Findings {
    pub credits: Vec<SourceCredit>,
    pub next: Option<Cursor>,
}

/// Ends a scan early.
#[derive(Debug, thiserror::Error)]
#[error("the page is full")]
struct Full;

impl Page<'_> {
    /// Hands the page's share of `all` rows to `take`.
    pub fn read(
        &self,
        all: Rows<'_>,
        take: &mut dyn FnMut(&[ViewValue<'_>]) -> Result<()>,
    ) -> Result<Findings> {
        let (mut trail, mut tracer) = (Trail::default(), self.lineage.tracer(self.view));
        let start = self.start.unwrap_or(trail.cursor());
        let mut is_continuous = start == trail.cursor();
        let (mut sources, mut uncredited, mut is_withheld) = (BTreeSet::new(), None, false);
        let scanned = all(&mut |row| {
            if let Some(pedigree) = tracer.if_changed(row)? {
                is_withheld = !self.lineage.objectors(&pedigree).is_empty();
                uncredited = Some(pedigree);
            }
            if is_withheld {
                return Ok(());
            }
            if let Some(on_page) = trail.rows.checked_sub(start.rows) {
                if on_page == u64::from(self.limit) || !is_continuous {
                    bail!(Full);
                }
                if let Some(pedigree) = uncredited.take() {
                    sources.extend(pedigree.sources().cloned());
                }
                take(row)?;
            }
            trail.add(row);
            is_continuous |= trail.rows == start.rows && trail.cursor() == start;
            Ok(())
        });
        let next = match scanned {
            Ok(()) => None,
            Err(error) if error.is::<Full>() => Some(trail.cursor()),
            Err(error) => return Err(error),
        };
        if !is_continuous {
            bail!(Refusal::Changed);
        }
        Ok(Findings { credits: self.lineage.credits(&sources), next })
    }
}
