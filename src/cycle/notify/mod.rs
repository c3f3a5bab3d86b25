//! The last stage: from results to alerts, the bulletin, the site and the operator's mail.

pub mod alerts;
pub mod bulletin;
pub mod deliver;
pub mod health;
pub mod outlook;
pub mod queue;
pub mod site;
