//! Alerts, outlooks and the weekly bulletin, as email.

mod alert;
pub mod bulletin;
mod change;
mod compose;
mod grounds;
mod monthly;
mod opening;
mod outlook;
mod regions;
mod story;
