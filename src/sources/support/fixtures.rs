//! What the publishers' tests share: a poll without a network, and small files.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use anyhow::{Context, Result, bail};
use url::Url;

use crate::config::Addresses;
use crate::domain::{Measure, Observation};
use crate::sources::{
    AddressWork, Download, Location, Poll, PollContext, Publisher, Reading, WebPage,
    built_in_pipelines,
};
pub use crate::testing_readers::normalised;

/// Has the addresses of a built-in pipeline, and records what is asked of it.
#[derive(Default)]
pub struct FakePoll {
    addresses: BTreeMap<String, Addresses>,
    /// Bodies, by how their address ends. Any other page is not found.
    pub pages: Vec<(String, String)>,
    /// Slots, with the days since they were confirmed.
    pub checked: Vec<(&'static str, u32)>,
    /// Slots whose download fails.
    pub broken: Vec<&'static str>,
    pub asked: Vec<Url>,
    pub downloads: Vec<Download>,
}

impl FakePoll {
    pub fn to(source: &str) -> Self {
        let (_, text) = built_in_pipelines().find(|(name, _)| *name == source).unwrap();
        let pipeline: toml::Table = text.parse().unwrap();
        Self { addresses: pipeline["addresses"].clone().try_into().unwrap(), ..Self::default() }
    }

    pub fn serving(mut self, ending: &str, body: impl ToString) -> Self {
        self.pages.push((ending.to_owned(), body.to_string()));
        self
    }

    pub fn slots(&self) -> Vec<&str> {
        self.downloads.iter().map(|download| download.slot.as_str()).collect()
    }

    pub fn url_of(&self, slot: &str) -> &Url {
        match &self.downloads.iter().find(|download| download.slot == slot).unwrap().location {
            Location::Web(url) => url,
            other => panic!("{other:?} is not on the web"),
        }
    }
}

impl Poll for FakePoll {
    fn at_address(&mut self, name: &str, work: AddressWork<'_>) -> Result<()> {
        let addresses = self.addresses.get(name).with_context(|| format!("no address {name}"))?;
        let first = addresses.first().clone();
        work(self, &first)
    }

    fn secret(&self, _: &str) -> Result<Option<String>> {
        Ok(None)
    }

    fn get(&mut self, url: &Url) -> Result<WebPage> {
        self.asked.push(url.clone());
        let page = self.pages.iter().find(|(ending, _)| url.path().ends_with(ending));
        let (_, body) = page.with_context(|| format!("{url}: 404 Not Found"))?;
        Ok(WebPage { url: url.clone(), body: body.clone().into_bytes() })
    }

    fn post_form(&mut self, url: &Url, _: &[(&str, &str)]) -> Result<WebPage> {
        bail!("{url} takes no form")
    }

    fn checked_within(&self, slot: &str, days: u32) -> bool {
        self.checked.iter().any(|(checked, ago)| *checked == slot && *ago <= days)
    }

    fn situation(&self) -> PollContext {
        PollContext::default()
    }

    fn download(&mut self, download: Download) -> Result<()> {
        let is_broken = self.broken.contains(&download.slot.as_str());
        self.downloads.push(download);
        if is_broken { bail!("500 Internal Server Error") } else { Ok(()) }
    }

    fn excuse(&mut self, _: &str, _: String) {}
}

/// From named sheets, each written as lines with `|` between cells.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, text) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        for (row, line) in (0..).zip(text.lines()) {
            for (column, cell) in (0..).zip(line.trim().split('|')) {
                match cell.parse::<f64>() {
                    Ok(number) if !cell.ends_with('.') => sheet.write(row, column, number),
                    _ => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

pub fn zipped_twice(bytes: &[u8]) -> Vec<u8> {
    let zipped = |bytes: &[u8]| {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        archive.start_file("release", zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
        archive.finish().unwrap().into_inner()
    };
    zipped(&zipped(bytes))
}

/// A real file's figures, without its blanks. `None`, and the test is skipped, where the
/// publishers' real files are absent.
pub fn read_real(publisher: &dyn Publisher, file: &str) -> Option<Reading> {
    let path = crate::testing::shared_file(&format!("data/{file}"))?;
    let reading = publisher.read(&std::fs::read(path).unwrap());
    let mut reading = reading.unwrap_or_else(|error| panic!("{file}: {error:#}"));
    reading.observations.retain(|it| it.value.is_some());
    Some(reading)
}

/// What a file withdraws, in order, as `GB-EAW female 2020-W15`.
pub fn blanks(publisher: &dyn Publisher, bytes: impl AsRef<[u8]>) -> Vec<String> {
    let all = normalised(publisher.read(bytes.as_ref()).unwrap()).observations;
    let blank = all.iter().filter(|it| it.value.is_none());
    blank.map(|it| format!("{} {}", it.stratum, it.period)).collect()
}

#[track_caller]
pub fn assert_refused(publisher: &dyn Publisher, bytes: impl AsRef<[u8]>, cause: &str) {
    let error = format!("{:#}", publisher.read(bytes.as_ref()).unwrap_err());
    assert!(error.contains(cause), "{error}");
}

/// Every figure, in order, as `GB-EAW female aged 85+ 2020-W15 12`. The measure follows unless it
/// is deaths, and then `p` for a provisional figure.
pub fn listing(reading: &Reading) -> Vec<String> {
    let line = |Observation { measure, stratum, period, value, provisional, .. }: &Observation| {
        let measure = if *measure == Measure::Deaths { "" } else { measure.as_str() };
        let line = format!("{stratum} {period} {} {measure}", (*value)?);
        Some(format!("{}{}", line.trim_end(), if *provisional { " p" } else { "" }))
    };
    let mut lines: Vec<String> = reading.observations.iter().filter_map(line).collect();
    lines.sort();
    lines
}

/// One series by period. The stratum is written as in [`listing`].
pub struct ByPeriod(pub BTreeMap<String, f64>);

impl ByPeriod {
    pub fn of(reading: &Reading, measure: Measure, stratum: &str) -> Self {
        let area = stratum.split(' ').next().unwrap();
        let in_area = reading.observations.iter().filter(|it| it.stratum.area.code() == area);
        let wanted =
            in_area.filter(|it| it.measure == measure && it.stratum.to_string() == stratum);
        Self(wanted.filter_map(|it| Some((it.period.to_string(), it.value?))).collect())
    }

    pub fn deaths(reading: &Reading, stratum: &str) -> Self {
        Self::of(reading, Measure::Deaths, stratum)
    }

    /// Over the periods that start so: a day, a week, a year, or nothing for all.
    pub fn sum(&self, periods: &str) -> i64 {
        let wanted = self.0.iter().filter(|(period, _)| period.starts_with(periods));
        wanted.map(|(_, value)| value).sum::<f64>() as i64
    }

    pub fn last_period(&self) -> &str {
        self.0.keys().next_back().unwrap()
    }
}
