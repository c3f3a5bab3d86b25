//! ECDC's weekly indicators of influenza, COVID-19 and RSV, for all ages.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::domain::{Area, Measure, Observation, Period, Stratum, Week};
use crate::formats::{self, Cell, Names, NumberStyle, Row, Table, year_and_week};
use crate::sources::poll::download_named;
use crate::sources::support::observations::remembering;
use crate::sources::table::some_of;
use crate::sources::{Poll, Publisher, Reading};

const COUNTRY: Names = &["countryname", "country name", "country"];
const WEEK: Names = &["yearweek", "year week"];
const INDICATOR: Names = &["indicator"];
const VALUE: Names = &["value"];

/// The rows that are stored, by virus and indicator. The file of consultations names no virus.
const KEPT: [(Option<&str>, &str, Measure); 6] = [
    (None, "iliconsultationrate", Measure::IliRate),
    (None, "ariconsultationrate", Measure::AriRate),
    (Some("influenza"), "tests", Measure::InfluenzaTests),
    (Some("influenza"), "positivity", Measure::InfluenzaPositivity),
    (Some("sars-cov-2"), "positivity", Measure::CovidPositivity),
    (Some("rsv"), "positivity", Measure::RsvPositivity),
];

/// The reader of ECDC's indicators of respiratory infections.
pub struct Erviss;

impl Publisher for Erviss {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        let mut get = |name: &str| download_named(poll, name);
        get("consultations").and(get("sentinel"))
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let table = Table::require(&sheets, &[COUNTRY, WEEK, INDICATOR, VALUE])?;
        let columns = IndicatorColumns::of(table)?;
        let style = NumberStyle::infer(table.cells(columns.value))?;
        let mut area_of = remembering(|cell| Ok(Area::from_name(cell.text())));
        let (mut observations, mut strangers) = (Vec::new(), BTreeSet::new());
        for row in table.records(columns.week) {
            let row = row?;
            let Some(measure) = columns.measure(row)? else { continue };
            let (country, value) = (row.cell(columns.country), row.cell(columns.value));
            match area_of(country)? {
                Some(area) => observations.push(Observation::new(
                    measure,
                    Stratum::total(area),
                    Period::Week(week(row.cell(columns.week))?),
                    value.number(style)?,
                )),
                None if country.text().starts_with("EU/") => {}
                None => drop(strangers.insert(country.text())),
            }
        }
        let product = if columns.virus.is_some() { "sentinel" } else { "consultations" };
        let mut reading = Reading::new(product, observations);
        if !strangers.is_empty() {
            reading.warnings.push(format!("left out unknown countries: {}", some_of(strangers, 4)));
        }
        let lacking = columns.lacking(&reading.observations);
        if !lacking.is_empty() {
            let lacking = some_of(lacking, KEPT.len());
            reading.warnings.push(format!("no row gives {lacking}: has ECDC changed its labels?"));
        }
        Ok(reading)
    }
}

struct IndicatorColumns {
    setting: usize,
    country: usize,
    week: usize,
    indicator: usize,
    age: usize,
    value: usize,
    /// The columns of the virus and of its type. In the rows for all types, the second repeats the
    /// first.
    virus: Option<(usize, usize)>,
}

impl IndicatorColumns {
    fn of(table: Table) -> Result<Self> {
        let with_type = |virus| anyhow::Ok((virus, table.column(&["pathogentype"])?));
        Ok(Self {
            setting: table.column(&["survtype"])?,
            country: table.column(COUNTRY)?,
            week: table.column(WEEK)?,
            indicator: table.column(INDICATOR)?,
            age: table.column(&["age"])?,
            value: table.column(VALUE)?,
            virus: table.optional_column(&["pathogen"])?.map(with_type).transpose()?,
        })
    }

    /// The measures that such a file should have, and does not.
    fn lacking(&self, observations: &[Observation]) -> Vec<Measure> {
        let usual = KEPT.into_iter().filter(|(virus, ..)| virus.is_some() == self.virus.is_some());
        let is_absent = |measure: &Measure| observations.iter().all(|it| it.measure != *measure);
        usual.map(|(.., measure)| measure).filter(is_absent).collect()
    }

    /// `None` for a row that is not kept.
    fn measure(&self, row: Row) -> Result<Option<Measure>> {
        let says = |column: usize, word: &str| row.cell(column).text().eq_ignore_ascii_case(word);
        let is_of = |name: Option<&str>| match self.virus.zip(name) {
            Some(((virus, kind), name)) => says(virus, name) && says(kind, name),
            None => self.virus.is_none() && name.is_none(),
        };
        let kept = KEPT.into_iter().find(|(virus, indicator, _)| {
            says(self.age, "total") && says(self.indicator, indicator) && is_of(*virus)
        });
        // Hospitals' and laboratories' files have the same columns, and other patients.
        let setting = row.cell(self.setting);
        if kept.is_some() && !setting.folded().starts_with("primary care") {
            return Err(setting.expected("figures from primary care"));
        }
        Ok(kept.map(|(.., measure)| measure))
    }
}

fn week(cell: Cell) -> Result<Week> {
    let week = year_and_week(cell.text()).and_then(|(year, number)| Week::new(year, number));
    week.ok_or_else(|| cell.expected("a week such as 2025-W04"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::support::fixtures::{ByPeriod, assert_refused, listing, read_real};

    const SENTINEL: &str = "\
        survtype,countryname,yearweek,pathogen,pathogentype,pathogensubtype,indicator,age,value
        primary care sentinel,Greece,2026-W53,Influenza,Influenza,total,positivity,total,24.5
        primary care sentinel,Greece,2026-W53,Influenza,Influenza,total,positivity,65+,50
        primary care sentinel,Greece,2026-W53,Influenza,Influenza A,A(H3),positivity,total,20
        primary care sentinel,Greece,2026-W53,RSV,RSV,RSV,positivity,total,NA
        primary care sentinel,EU/EEA,2026-W53,RSV,RSV,RSV,positivity,total,3
        primary care sentinel,Atlantis,2026-W53,RSV,RSV,RSV,positivity,total,3\n";

    #[test]
    fn only_a_countrys_totals_are_kept() {
        let reading = Erviss.read(SENTINEL.as_bytes()).unwrap();
        assert_eq!(listing(&reading), ["GR 2026-W53 24.5 influenza_positivity"]);
        assert_eq!(reading.warnings[0], "left out unknown countries: Atlantis");
    }

    #[test]
    fn an_indicator_under_a_new_label_is_missed_aloud() {
        let renamed = SENTINEL.replace("Influenza,Influenza,", "Influenza,All types,");
        let warnings = Erviss.read(renamed.as_bytes()).unwrap().warnings;
        let lacking = "no row gives influenza_tests, influenza_positivity, covid_positivity:";
        assert!(warnings[1].starts_with(lacking), "{warnings:?}");
    }

    #[test]
    fn other_files_and_layouts_are_refused() {
        assert_refused(&Erviss, SENTINEL.replace("primary care sentinel", "SARI"), "primary care");
        assert_refused(&Erviss, SENTINEL.replace("pathogentype", "kind"), "pathogentype");
        assert_refused(&Erviss, SENTINEL.replace("2026-W53", "2025-W53"), "a week such as");
    }

    #[test]
    fn the_real_files_give_their_check_values() {
        for (file, measure, value, rows) in [
            ("ILIARIRates_2026-05-08", Measure::IliRate, 1249.0, 5254),
            ("ILIARIRates_2026-05-08", Measure::AriRate, 1331.5, 3919),
            (
                "sentinelTestsDetectionsPositivity_2026-01-23",
                Measure::InfluenzaPositivity,
                42.6,
                4202,
            ),
        ] {
            let file = format!("respiratory/erviss_{file}.csv.gz");
            let Some(reading) = read_real(&Erviss, &file) else { return };
            assert_eq!(ByPeriod::of(&reading, measure, "BE").0["2025-W04"], value);
            assert_eq!(
                reading.observations.iter().filter(|it| it.measure == measure).count(),
                rows
            );
            assert!(reading.warnings.is_empty(), "{:?}", reading.warnings);
        }
    }
}
