//! From results to alerts, the bulletin, the site and the operator's mail.

pub mod alerts;
pub mod audit;
pub mod bulletin;
pub mod deliver;
pub mod editions;
pub mod health;
pub mod outlook;
pub mod queue;
pub mod site;

use crate::store::Dataset::{self, *};

/// All that the bulletin and the site may show.
#[rustfmt::skip]
const PUBLISHED: &[Dataset] = &[
    Editions,
    Deaths, CovidDeaths, Population, Conditions, Releases, Headlines, Links, LateReports, Suspects,
    Fits, Peaks, Causes, Years, Pool, Episodes, Standouts, Closures, Silences, Operations,
    LifeTables,
];

/// All that an edition may show: the same, but for the editions themselves.
const REPORTED: &[Dataset] = PUBLISHED.split_at(1).1;
