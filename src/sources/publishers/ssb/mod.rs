//! Statistics Norway: weekly deaths in two tables. 07995 has the totals, and 12954 age bands.

mod requests;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use chrono::NaiveDate;

use crate::domain::{Period, Week};
use crate::formats::{self, jsonstat};
use crate::sources::{Poll, Publisher, Reading};

/// The newest week with figures has ended nine days before a release, and more around holidays.
const LONGEST_DELAY_DAYS: i64 = 42;

/// The reader of Norway's weekly deaths.
pub struct Ssb;

impl Publisher for Ssb {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        poll.at_address("tables", &mut requests::collect)
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let bytes = formats::unpack(bytes)?;
        let (mut reading, updated) = match jsonstat::as_json(&bytes) {
            Some(text) => {
                let dataset = jsonstat::dataset(&text)?;
                (tables::from_json_stat(&dataset)?, dataset.updated)
            }
            None => (tables::from_text(&formats::sheets(&bytes)?)?, None),
        };
        let newest = newest_reported_week(&reading, updated)?;
        for figure in reading.observations.iter_mut().filter(|it| it.period > Period::Week(newest))
        {
            figure.value = None;
        }
        Ok(Reading { as_of: updated, ..reading })
    }
}

/// Finds the newest week with deaths, since weeks still to come read 0 or a dot. Just before a release,
/// the weeks that it will revise may read so too, and such a file is refused whole.
fn newest_reported_week(reading: &Reading, updated: Option<NaiveDate>) -> Result<Week> {
    const CAUSE: &str = "SSB may blank figures from 05:00 to 08:00 Oslo time before a release";
    let mut weeks = BTreeMap::<Week, bool>::new();
    let given = reading.observations.iter().filter(|figure| figure.value.is_some());
    let first = given.map(|figure| figure.period).min();
    for figure in reading.observations.iter().filter(|figure| Some(figure.period) >= first) {
        *weeks.entry(figure.period.week()).or_default() |= figure.value.is_some_and(|it| it != 0.0);
    }
    let Some((&newest, _)) = weeks.iter().rfind(|(_, reported)| **reported) else {
        bail!("every figure is 0 or missing. {CAUSE}");
    };
    let is_overdue = |week: Week| {
        week < newest
            || updated.is_some_and(|day| (day - week.sunday()).num_days() > LONGEST_DELAY_DAYS)
    };
    let mut blank = weeks.iter().filter(|(_, reported)| !**reported).map(|(week, _)| *week);
    if let Some(week) = blank.find(|week| is_overdue(*week)) {
        bail!("every figure of {week} is 0 or missing. {CAUSE}");
    }
    Ok(newest)
}
