//! Eurostat: weekly deaths and yearly population for the countries of Europe.

mod codes;
mod layouts;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail};

use crate::domain::{Measure, Observation};
use crate::formats::{self, jsonstat};
use crate::sources::poll::{EVER_DAYS, download_named};
use crate::sources::{Poll, Precedence, Publisher, Reading};
use codes::Extract;

/// Each address of the pipeline, with the days for which its last answer will do. The totals
/// follow the table by sex, so that they stand if the two were not made at the same moment.
const FILES: [(&str, Option<u32>); 4] =
    [("by_sex", None), ("totals", None), ("by_age", Some(6)), ("population", Some(30))];

/// A request that is still only queued this long after its file was due is a failure.
const QUEUED_DAYS: u32 = 14;
const NOTICE_BYTES: usize = 10_000;

#[derive(Debug, thiserror::Error)]
#[error(
    "Eurostat queued the request (its asynchronous API) and sent no data; a later run will ask again"
)]
struct Queued;

/// The reader of Eurostat's weekly deaths and populations.
pub struct Eurostat;

impl Publisher for Eurostat {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        for (name, good_for_days) in FILES {
            if good_for_days.is_some_and(|days| poll.checked_within(name, days)) {
                continue;
            }
            // The poll reports a failed download; the other files are still wanted.
            let Err(error) = download_named(poll, name) else {
                continue;
            };
            let is_overdue = poll.checked_within(name, EVER_DAYS)
                && !poll.checked_within(name, good_for_days.unwrap_or(0) + QUEUED_DAYS);
            if error.root_cause().is::<Queued>() && !is_overdue {
                poll.excuse(name, format!("{error:#}"));
            }
        }
        Ok(())
    }

    fn check_answer(&self, bytes: &[u8]) -> Result<()> {
        // A notice is short, packed or not. What cannot be unpacked is for the reader to refuse.
        let unpacked = (bytes.len() < NOTICE_BYTES).then(|| formats::unpack(bytes).ok()).flatten();
        unpacked.map_or(Ok(()), |bytes| refuse_notice(&bytes))
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let bytes = formats::unpack(bytes)?;
        refuse_notice(&bytes)?;
        let (extract, as_of) = match jsonstat::as_json(&bytes) {
            Some(text) => {
                let dataset = jsonstat::dataset(&text)?;
                (layouts::json_stat(&dataset)?, dataset.updated)
            }
            None => (layouts::table(&formats::sheets(&bytes)?)?, None),
        };
        drop(bytes);
        Ok(Reading { as_of, ..reading(extract)? })
    }
}

/// Eurostat may answer with a notice, in XML or JSON, and still say 200 OK.
fn refuse_notice(bytes: &[u8]) -> Result<()> {
    let opening = String::from_utf8_lossy(&bytes[..bytes.len().min(2000)]);
    let is_xml = opening.trim_start_matches(['\u{feff}', ' ', '\r', '\n']).starts_with('<');
    let is_queued = opening.contains("ASYNCHRONOUS") || (is_xml && opening.contains("queued>"));
    if is_queued {
        bail!(Queued);
    }
    if is_xml && formats::not_a_data_file(bytes).is_none() {
        let fault = opening.split_once("faultstring>").and_then(|(_, rest)| rest.split('<').next());
        bail!("Eurostat answered in XML, not with a table: {}", fault.unwrap_or("no reason given"));
    }
    Ok(())
}

fn reading(extract: Extract) -> Result<Reading> {
    let by_age = extract.has_ages();
    let figures = extract.finish()?;
    let is_population = |figure: &Observation| figure.measure == Measure::Population;
    Ok(match (figures.iter().any(is_population), by_age) {
        (true, true) => Reading::new("demo_pjangroup", figures),
        (true, false) => bail!("expected weekly deaths, or yearly population by age"),
        (false, false) => Reading::new("demo_r_mwk_ts", figures),
        // Its totals only fill the weeks that the table by sex lacks.
        (false, true) => {
            Reading { precedence: Precedence::Filler, ..Reading::new("demo_r_mwk_05", figures) }
        }
    })
}
