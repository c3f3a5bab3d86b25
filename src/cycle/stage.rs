//! What a stage declares about itself. Its place in the order, whether it is stale, whether alerts
//! need it and whether `--as-of` must run it all follow from that.

use anyhow::Result;

use super::Cycle;
use super::estimate::workers::AnyCalculation;
use crate::config::Pipeline;
use crate::store::Dataset;

/// One step from stored figures towards results and messages.
///
/// Every stage also counts the settings and Graunt's own binary among its inputs, so none lists
/// the settings that it uses, and none has a version to raise.
#[derive(Clone, Copy)]
pub struct Stage {
    pub scope: StageScope,
    pub reads: &'static [Dataset],
    pub consults: &'static [Dataset],
    pub follows: &'static [Outside],
    pub writes: &'static [Dataset],
    pub calculations: &'static [&'static dyn AnyCalculation],
}

/// How a stage divides its work, with the function that does it.
#[derive(Clone, Copy)]
pub enum StageScope {
    Whole(fn(&mut Cycle<'_>) -> Result<()>),
    /// Each source of deaths goes stale, and fails, by itself. Its inputs are its own parts of the
    /// datasets and those of the sources that its pipeline names.
    EachSource(fn(&mut Cycle<'_>, &Pipeline) -> Result<()>),
}

/// An input that is not in the database.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outside {
    Date,
    /// Something that may differ at any moment, such as the time or a publisher's files. The stage
    /// then runs in every cycle.
    World,
    /// The user's own templates for mail and pages.
    Templates,
}

impl Stage {
    pub const fn for_the_whole(work: fn(&mut Cycle<'_>) -> Result<()>) -> Self {
        Self::new(StageScope::Whole(work))
    }

    pub const fn for_each_source(work: fn(&mut Cycle<'_>, &Pipeline) -> Result<()>) -> Self {
        Self::new(StageScope::EachSource(work))
    }

    const fn new(scope: StageScope) -> Self {
        Self { scope, reads: &[], consults: &[], follows: &[], writes: &[], calculations: &[] }
    }

    /// It runs after the stages that write these, and again whenever one of them has changed.
    pub const fn reads(self, reads: &'static [Dataset]) -> Self {
        Self { reads, ..self }
    }

    /// It runs after the stages that write these, but can do without them and does not run again
    /// for them. For example, an alert names the causes of a surge if they are known.
    pub const fn consults(self, consults: &'static [Dataset]) -> Self {
        Self { consults, ..self }
    }

    /// It runs again whenever one of these has changed.
    pub const fn follows(self, follows: &'static [Outside]) -> Self {
        Self { follows, ..self }
    }

    /// No other stage writes these. A stage may read its own output without declaring that.
    pub const fn writes(self, writes: &'static [Dataset]) -> Self {
        Self { writes, ..self }
    }

    /// What it asks worker processes to do.
    pub const fn calculates(self, calculations: &'static [&'static dyn AnyCalculation]) -> Self {
        Self { calculations, ..self }
    }
}
