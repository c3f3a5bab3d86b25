//! Tests of the real binary, through files, HTTP, SMTP and SQLite.

// Here a panic is how a test fails, in its helpers too.
#![allow(clippy::unwrap_used)]

mod addresses;
mod advice;
mod alert_email;
mod alerts;
mod any_history;
mod archive;
mod areas;
mod attribution;
mod backtest;
mod blind_spots;
mod bulletin;
mod commands;
mod conditions;
mod cycle;
mod database;
mod days;
mod delivery;
mod excess;
mod first_live_run;
mod first_screen;
mod isolation;
mod layers;
mod lee_carter;
mod life_expectancy;
mod mail_login;
mod manual;
mod mishaps;
mod months;
mod national_feeds;
mod operator;
mod ordinary_files;
mod outlook;
mod own_source;
mod own_tables;
mod paper_models;
mod peaks;
mod publication;
mod quantile;
mod real_imports;
mod real_sources;
mod refusals;
mod releases;
mod serve;
mod site;
mod stale_files;
mod staleness;
mod support;
mod survival;
mod table_publishers;
mod two_years;
mod upgrade;
mod views;
mod world;
