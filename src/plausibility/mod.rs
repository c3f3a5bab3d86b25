//! Whether figures are possible, judged by their own past and their neighbours. Pure.

pub mod codes;
