//! When a pipeline runs.

use chrono::{DateTime, Utc};
use croner::Cron;
use croner::parser::{CronParser, Seconds};
use serde::Deserialize;

/// A cron expression in UTC, of five fields, or of six with seconds first.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Schedule {
    six_fields: String,
    cron: Cron,
}

impl Schedule {
    /// The only form that the scheduler repeats.
    pub fn six_fields(&self) -> &str {
        &self.six_fields
    }

    pub fn next_after(&self, moment: DateTime<Utc>) -> Option<DateTime<Utc>> {
        self.cron.find_next_occurrence(&moment, false).ok()
    }
}

impl TryFrom<String> for Schedule {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let six_fields = match text.split_whitespace().count() {
            5 => format!("0 {text}"),
            _ => text.clone(),
        };
        // The scheduler's own reading, in which day of the month and weekday must both match.
        let parser = CronParser::builder().seconds(Seconds::Required).dom_and_dow(true).build();
        match parser.parse(&six_fields) {
            Ok(cron) => Ok(Self { six_fields, cron }),
            Err(error) => {
                Err(format!("{text:?} is not a schedule such as \"45 9 * * *\": {error}"))
            }
        }
    }
}
