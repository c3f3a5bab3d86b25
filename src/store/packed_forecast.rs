//! The form in which a forecast is kept, so that new counts are scored without fitting again.

use std::io::Read;

use anyhow::Result;
use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder};
use serde::{Deserialize, Serialize};

use crate::domain::{CalendarPeriod, named_variants};
use crate::models::{Figure, Forecast, Interval, PeriodForecast, Predictive, Total};
use crate::store::columns::text_columns;

/// Why a span was fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Basis {
    /// For the weeks of an ISO year, and the year's running total.
    Year,
    /// For the newest weeks.
    Newest,
}

named_variants!(Basis: Year = "year", Newest = "newest");
text_columns!(Basis);

/// The first byte of today's form. Formats up to 13 stored deflated JSON, and no deflate stream
/// starts with this byte.
pub(super) const BINARY_MARK: u8 = 0xFF;

/// A forecast as it is stored: [`BINARY_MARK`], and then a deflated [`LeanForecast`] in postcard.
#[derive(Debug, Clone)]
pub struct PackedForecast(pub(super) Vec<u8>);

/// A forecast without the numbers that follow from its others.
///
/// Postcard stores no names. So a change to the fields here, or to those of the types in them, needs
/// a new mark, and a variant may only be added at the end.
#[derive(Serialize, Deserialize)]
struct LeanForecast {
    weeks: Vec<LeanWeek>,
    total_columns: Vec<Figure>,
    diagnostics: Vec<Figure>,
}

#[derive(Serialize, Deserialize)]
struct LeanWeek {
    index: i32,
    expected: f64,
    predictive: Option<Predictive>,
    /// `None` if it is the interval of `predictive`.
    interval: Option<Option<Interval>>,
    running_total: Option<LeanTotal>,
    columns: Vec<Figure>,
}

#[derive(Serialize, Deserialize)]
struct LeanTotal {
    /// `None` if it is the sum of the weeks so far.
    expected: Option<f64>,
    interval: Option<Interval>,
}

impl PackedForecast {
    pub fn new<P: CalendarPeriod>(forecast: &Forecast<P>) -> Result<Self> {
        let mut sum = 0.0;
        let lean = |week: &PeriodForecast<P>| {
            sum += week.expected;
            let predictive = week.predictive.clone();
            let implied = predictive.as_ref().map(Predictive::interval);
            LeanWeek {
                index: week.period.to_index(),
                expected: week.expected,
                predictive,
                interval: (week.interval != implied).then_some(week.interval),
                running_total: week.running_total.map(|Total { expected, interval }| LeanTotal {
                    expected: (expected != sum).then_some(expected),
                    interval,
                }),
                columns: week.columns.clone(),
            }
        };
        let bytes = postcard::to_allocvec(&LeanForecast {
            weeks: forecast.periods.iter().map(lean).collect(),
            total_columns: forecast.total_columns.clone(),
            diagnostics: forecast.diagnostics.clone(),
        })?;
        let mut packed = vec![BINARY_MARK];
        DeflateEncoder::new(&bytes[..], Compression::default()).read_to_end(&mut packed)?;
        Ok(Self(packed))
    }

    /// `None` if it is damaged. The model is then fitted again.
    pub fn unpack<P: CalendarPeriod>(&self) -> Option<Forecast<P>> {
        let inflated = |deflated: &[u8]| {
            let mut bytes = Vec::new();
            DeflateDecoder::new(deflated).read_to_end(&mut bytes).ok().map(|_| bytes)
        };
        let Some(binary) = self.0.strip_prefix(&[BINARY_MARK]) else {
            return serde_json::from_slice(&inflated(&self.0)?).ok();
        };
        let LeanForecast { weeks, total_columns, diagnostics } =
            postcard::from_bytes(&inflated(binary)?).ok()?;
        let mut sum = 0.0;
        let whole = |LeanWeek { index, expected, predictive, interval, running_total, columns }| {
            sum += expected;
            PeriodForecast {
                period: P::at_index(index),
                expected,
                interval: interval.unwrap_or_else(|| predictive.as_ref().map(Predictive::interval)),
                predictive,
                running_total: running_total.map(|LeanTotal { expected, interval }| Total {
                    expected: expected.unwrap_or(sum),
                    interval,
                }),
                columns,
            }
        };
        let periods = weeks.into_iter().map(whole).collect();
        Some(Forecast { periods, total_columns, diagnostics })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// As format 13 wrote it, with every kind of distribution. Some intervals and totals follow from
    /// the other numbers, and some do not.
    const RELEASED: &str = r#"{"weeks":[
        {"week":"2020-W52","expected":4.0,"interval":{"lower":4.0,"upper":4.0},
         "predictive":{"Normal":{"mean":4.0,"sd":0.0}},
         "running_total":{"expected":4.0,"interval":{"lower":1.0,"upper":9.0}},
         "columns":[{"name":"years","value":5.0}]},
        {"week":"2020-W53","expected":0.5,"interval":null,
         "predictive":{"StudentT":{"mean":0.5,"scale":1.0,"freedom":4.0}},
         "running_total":{"expected":7.0,"interval":null},"columns":[]},
        {"week":"2021-W01","expected":2.0,"interval":{"lower":0.5,"upper":6.0},
         "predictive":{"NegativeBinomial":{"mean":2.0,"variance":3.0}},"running_total":null,"columns":[]},
        {"week":"2021-W03","expected":2.0,"interval":null,
         "predictive":{"LogNormal":{"centre":1.0,"scale":0.5}},"running_total":null,"columns":[]},
        {"week":"2021-W04","expected":8.0,"interval":null,
         "predictive":{"TwoThirds":{"centre":4.0,"scale":1.0,"stretch":0.25}},
         "running_total":null,"columns":[]}],
        "total_columns":[],"diagnostics":[{"name":"sd","value":1.5}]}"#;

    fn released() -> Forecast {
        let mut deflated = Vec::new();
        let mut encoder = DeflateEncoder::new(RELEASED.as_bytes(), Compression::fast());
        encoder.read_to_end(&mut deflated).unwrap();
        PackedForecast(deflated).unpack().unwrap()
    }

    #[test]
    fn a_released_forecast_is_read_and_packed_without_loss() {
        let forecast = released();
        assert_eq!(forecast.periods[1].period.to_string(), "2020-W53");
        assert_eq!(PackedForecast::new(&forecast).unwrap().unpack(), Some(forecast));
    }

    #[test]
    fn the_binary_form_stays_readable() {
        use base64::Engine;
        let text = "/2N99Y6HAQwEHBgZYCwGGGBkgAp+sIfQSg6MrJWpiUXFEK6IwxuY/gf2jIwwFqoekMkwORmg2e9gWh\
                    gcGJlgLAjF4YBuiARQ5hOSBmZUs4G2AskvMAUKDowsqJ6AKbwAVsjAyFScAhH4YQ8A";
        let stored = base64::prelude::BASE64_STANDARD.decode(text).unwrap();
        assert_eq!(PackedForecast(stored).unpack(), Some(released()));
    }

    #[test]
    fn a_damaged_forecast_is_not_read() {
        let PackedForecast(bytes) = PackedForecast::new(&released()).unwrap();
        assert_eq!(
            PackedForecast(bytes[..bytes.len() / 2].to_vec()).unpack::<crate::domain::Week>(),
            None
        );
    }
}
