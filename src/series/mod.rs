//! The one read model of a series: each period's count beside its baselines, and whether that count
//! is corrected, incomplete or suspect. Alerts, replays, mail, pages and sums all ask here, so they
//! cannot disagree. It is pure: the store fills it for a cycle, and a replay fills it from memory.

mod accounts;
mod completeness;
mod count;
mod days;
mod expectation;
mod figures;
mod history;
mod known;
mod ledger;
mod narrowing;
mod record;
mod restatement;
pub mod screening;
mod wholes;
mod window;

pub use accounts::{Accounts, AnyLedger};
pub use count::{CitedRelease, Count};
pub use days::DailyCounts;
pub use expectation::{Baseline, Estimate, Expectation};
pub use figures::{PeriodFigures, p_score};
pub use history::History;
pub use known::{Comparison, KnownSeries, RECENT_WEEKS};
pub use ledger::{FittedPeriod, Ledger};
pub use record::{Record, RecordYear, SourceRun};
pub use restatement::{Reason, Restatement, Stated, is_notable_revision, revised_share};
pub use wholes::Wholes;
pub use window::Window;
