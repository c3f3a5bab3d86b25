//! Tests of the real binary, through files, HTTP, SMTP and SQLite.

mod cycle;
mod support;
