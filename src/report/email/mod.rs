//! Alerts, outlooks and the weekly bulletin, as email.

mod alert;
pub mod bulletin;
mod compose;
mod opening;
mod outlook;
