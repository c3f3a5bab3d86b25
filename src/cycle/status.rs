//! How things stand: for `graunt status`, the daemon's endpoints, reports and the operator's messages.

use anyhow::Result;

use super::{Context, SourceHealth, troubles};
use crate::alerts::MonthlyEpisode;
use crate::domain::{SeriesKey, SourceId};
use crate::store::{OpenAlert, Store, Trouble, Unsent};

/// What `graunt status` and the health endpoints show.
#[derive(Debug, Clone, Default)]
pub struct StatusReport {
    pub sources: Vec<SourceHealth>,
    pub troubles: Vec<Trouble>,
    pub open_alerts: Vec<OpenAlert>,
    pub open_months: Vec<(SeriesKey, MonthlyEpisode)>,
    pub unsent: Vec<Unsent>,
}

impl StatusReport {
    pub fn take(context: &Context, store: &Store) -> Result<Self> {
        Ok(Self {
            sources: SourceHealth::of_all(context, store)?,
            troubles: troubles::at_present(context, store)?,
            open_alerts: store.operations().open_alerts()?,
            open_months: store
                .alerting()
                .open_monthly_episodes(&context.config, context.clock.today())?,
            unsent: store.outbox().unsent()?,
        })
    }

    pub fn blind_spots(&self) -> impl Iterator<Item = &Trouble> {
        self.troubles.iter().filter(|it| it.blinds)
    }

    /// One of its own, or one that all sources share.
    pub fn has_blind_spot(&self, source: &SourceId) -> bool {
        self.blind_spots().any(|it| it.key.concerns(source))
    }
}
