//! Estimates, earlier alerts and the date in; decisions out. Nothing here reads a clock or a file.

pub mod notice;
