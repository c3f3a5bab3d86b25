//! Publishers: how to find their files, and what the bytes mean.

mod poll;
mod publishers;
mod reading;
mod support;
pub mod table;

pub use poll::{
    AddressWork, Download, FilledSlot, Location, Poll, PollContext, Skipped, WeatherPlace, WebPage,
};
pub use publishers::{built_in_pipelines, publisher};
pub use reading::{Absence, Conventions, Precedence, Reading, ReportedCounts};

use crate::domain::Area;

/// Something that Graunt must have worked out before a publisher can tell what to fetch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dependency {
    /// The watched areas that have coordinates, the most urgent first: [`PollContext::places`].
    WatchedPlaces,
}

/// Knows where one source's files are, and how to read them.
pub trait Publisher: Send + Sync {
    /// Finds the current files and hands each to [`Poll::download`].
    fn collect(&self, poll: &mut dyn Poll) -> anyhow::Result<()>;

    /// Fails for an answer that is a notice in place of a file, which is then not archived.
    fn check_answer(&self, _bytes: &[u8]) -> anyhow::Result<()> {
        Ok(())
    }

    /// Reads one file, telling the publisher's products apart by content: an imported or archived
    /// file has no address. An error names the sheet, the row and what was expected there.
    fn read(&self, bytes: &[u8]) -> anyhow::Result<Reading>;

    /// Like [`Self::read`], for a file that may be too large to hold as observations. No two parts
    /// have the same area. Regions outside `countries` may be left out, unless that list is empty.
    fn read_in_parts(
        &self,
        bytes: &[u8],
        _countries: &[Area],
        take: &mut dyn FnMut(Reading) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        take(self.read(bytes)?)
    }

    /// A publisher with a dependency is polled after the others, once their deaths are fitted.
    fn depends_on(&self) -> Option<Dependency> {
        None
    }

    /// Terms of use that the operator must know of.
    fn notice(&self) -> Option<String> {
        None
    }

    /// Raised whenever the reader gives other figures for some file. An upgrade then reads the
    /// source's archive again.
    fn version(&self) -> u32 {
        1
    }
}
