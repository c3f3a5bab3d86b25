//! Eurostat: weekly deaths and yearly population for the countries of Europe, and their regions.

mod codes;
mod layouts;
mod names;
#[cfg(test)]
mod tests;

use anyhow::{Result, bail};

use crate::domain::{Area, Measure, Observation};
use crate::formats::{self, jsonstat};
use crate::sources::poll::{EVER_DAYS, download_named, unless_gone};
use crate::sources::{Poll, Precedence, Publisher, Reading};
use codes::{Breakdown, Destination, Extract};

/// Each address of the pipeline, with the days for which its last answer will do. The totals
/// follow the table by sex, so that they stand if the two were not made at the same moment.
const FILES: [(&str, Option<u32>); 4] =
    [("by_sex", None), ("totals", None), ("by_age", Some(6)), ("population", Some(30))];
/// The same for the files that only regions need. The watch of countries can do without them.
const FILES_OF_REGIONS: [(&str, Option<u32>); 2] = [("region_names", Some(6)), ("by_region", None)];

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
        let followed = poll.situation().followed;
        let in_nuts = |area: &Area| area.nuts_code().is_some() || area.code().starts_with("GB");
        let wants_regions = followed.is_empty() || followed.iter().any(in_nuts);
        let of_regions = FILES_OF_REGIONS.into_iter().filter(|_| wants_regions);
        for file @ (name, good_for_days) in FILES.into_iter().chain(of_regions) {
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
            } else if FILES_OF_REGIONS.contains(&file) {
                drop(unless_gone(poll, name, Err(error)));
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
        read_to(bytes, Destination { countries: &[], parts_of_regions: None })
    }

    fn read_in_parts(
        &self,
        bytes: &[u8],
        countries: &[Area],
        take: &mut dyn FnMut(Reading) -> Result<()>,
    ) -> Result<()> {
        let mut take_part = |figures| take(of_regions(figures));
        let rest =
            read_to(bytes, Destination { countries, parts_of_regions: Some(&mut take_part) })?;
        take(rest)
    }
}

/// Gives what has not gone to `destination` in parts.
fn read_to(bytes: &[u8], destination: Destination<'_>) -> Result<Reading> {
    let bytes = formats::unpack(bytes)?;
    refuse_notice(&bytes)?;
    if let Some(text) = jsonstat::as_json(&bytes) {
        let dataset = jsonstat::dataset(&text)?;
        let figures = reading(layouts::json_stat(&dataset, destination)?)?;
        return Ok(Reading { as_of: dataset.updated, ..figures });
    }
    let sheets = formats::sheets(&bytes)?;
    drop(bytes);
    names::code_list(&sheets).map_or_else(|| reading(layouts::table(&sheets, destination)?), Ok)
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

fn reading(extract: Extract<'_>) -> Result<Reading> {
    let breakdown = extract.breakdown;
    let figures = extract.finish()?;
    let is_population = |figure: &Observation| figure.measure == Measure::Population;
    Ok(match (figures.iter().any(is_population), breakdown) {
        (true, Breakdown::Age) => Reading::new("demo_pjangroup", figures),
        (true, _) => bail!("expected weekly deaths, or yearly population by age"),
        (false, Breakdown::Sex) => Reading::new("demo_r_mwk_ts", figures),
        // Its totals only fill the weeks that the table by sex lacks.
        (false, Breakdown::Age) => {
            Reading { precedence: Precedence::Filler, ..Reading::new("demo_r_mwk_05", figures) }
        }
        (false, Breakdown::Region) => of_regions(figures),
    })
}

/// Its countries' totals only fill the weeks that both national tables lack.
fn of_regions(figures: Vec<Observation>) -> Reading {
    let mut reading = Reading::new("demo_r_mwk3_t", figures);
    reading.precedence = Precedence::LastResort;
    reading.conventions.sums_parents = true;
    // A part of the table may be blank, and the followed countries may have no rows.
    reading.conventions.may_be_empty = true;
    reading
}
