//! Judges baselines and alert rules by what happened afterwards.

pub mod scoreboard;
pub mod surges;
