//! Alerts, outlooks and the weekly bulletin, as email.

mod alert;
mod brief;
pub mod bulletin;
mod change;
mod compose;
mod condition;
mod figures;
mod grounds;
mod monthly;
mod oddity;
mod opening;
mod outlook;
mod regions;
mod story;
