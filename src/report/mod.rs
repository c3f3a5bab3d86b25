//! What readers see: alerts, the weekly bulletin and the site.

pub mod export;
pub mod spreadsheet;
