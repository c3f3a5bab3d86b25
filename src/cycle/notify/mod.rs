//! From results to alerts, the bulletin, the site and the operator's mail.

pub mod alerts;
pub mod audit;
pub mod bulletin;
pub mod deliver;
pub mod health;
pub mod monthly;
pub mod outlook;
pub mod queue;
pub mod site;

use crate::store::Dataset::{self, *};

/// All that the bulletin and the site may show.
#[rustfmt::skip]
const REPORTED: &[Dataset] = &[
    Deaths, CovidDeaths, Population, Conditions, Releases, Headlines, Links, LateReports, Suspects,
    Fits, Peaks, Causes, Years, Pool, Episodes, Standouts, Closures, Silences, Operations,
    LifeTables, MonthlyEpisodes,
];
