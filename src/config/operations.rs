//! `[operations]`: how the operator hears of trouble.

use std::num::NonZeroU32;

use serde::Deserialize;
use url::Url;

use super::Destination;

/// The `[operations]` table: who hears of trouble, and when.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct OperationsConfig {
    /// Default: `to` of `[mail]`. An empty list sends none.
    pub to: Option<Vec<Destination>>,
    /// How many polls in a row must fail before the operator is told. Default: three, and then
    /// only once the outage threatens a release.
    pub failures_before_message: Option<NonZeroU32>,
    /// Asked for after each cycle that polled a source, if nothing failed.
    pub ping_url: Option<Url>,
    /// Asked for in its place when something failed.
    pub ping_failure_url: Option<Url>,
}
