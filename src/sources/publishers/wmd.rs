//! The World Mortality Dataset of Karlinsky and Kobak: each country's weeks or months, to 2024.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::domain::{
    Area, CalendarPeriod, Measure, Month, Observation, Period, Span, Stratum, Week,
};
use crate::formats::{self, Cell, Names, NumberStyle, Table};
use crate::sources::poll::download_named;
use crate::sources::support::observations::remembering;
use crate::sources::table::some_of;
use crate::sources::{Conventions, Poll, Publisher, Reading};

const CODE: Names = &["iso3c"];
const NAME: Names = &["country name"];
const YEAR: Names = &["year"];
const TIME: Names = &["time"];
const UNIT: Names = &["time unit"];
const DEATHS: Names = &["deaths"];

/// Its codes and names that are not ISO's. Moldova's counts leave Transnistria out, so that is an
/// area of its own, and no region.
const OWN_LABELS: [(&str, &str); 5] = [
    ("KOS", "XK"),
    ("TRA", "Transnistria"),
    ("Transnistria", "Transnistria"),
    ("Bosnia", "BA"),
    ("Turkey", "TR"),
];

/// The reader of the World Mortality Dataset.
pub struct Wmd;

impl Publisher for Wmd {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        download_named(poll, "deaths")
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let table = Table::require(&sheets, &[NAME, YEAR, TIME, UNIT, DEATHS])?;
        let country = table.optional_column(CODE)?.map_or_else(|| table.column(NAME), Ok)?;
        let (year, time) = (table.column(YEAR)?, table.column(TIME)?);
        let (unit, deaths) = (table.column(UNIT)?, table.column(DEATHS)?);
        let mut area_of = remembering(|cell| Ok(area(cell)));
        let (mut observations, mut unknown) = (Vec::new(), BTreeSet::new());
        let mut quarterly = BTreeSet::new();
        for row in table.records(time) {
            let row = row?;
            let Some(area) = area_of(row.cell(country))? else {
                unknown.insert(row.cell(country).text());
                continue;
            };
            let number =
                |at| row.cell(at).as_integer().ok_or_else(|| row.cell(at).expected("a number"));
            let (year, place) = (number(year)? as i32, number(time)?);
            let period = match row.cell(unit).text() {
                // The year 0 holds a mean of earlier years, and nobody's deaths.
                _ if year == 0 => continue,
                "weekly" => Week::in_year(year, place).map(Period::of),
                "monthly" => Month::in_year(year, place).map(Period::of),
                "quarterly" => {
                    quarterly.insert(area);
                    continue;
                }
                _ => return Err(row.cell(unit).expected("weekly, monthly or quarterly")),
            };
            let period =
                period.ok_or_else(|| row.error(format_args!("{year} has no period {place}")))?;
            let count = row.cell(deaths).number(NumberStyle::Point)?;
            observations.push(Observation::new(
                Measure::Deaths,
                Stratum::total(area),
                period,
                count,
            ));
        }
        observations.extend(blank_ends(&observations));
        let left_out = |what: &str, named: String| {
            (!named.is_empty()).then(|| format!("{what} are left out: {named}"))
        };
        let warnings = left_out("countries that are not known", some_of(unknown, 6))
            .into_iter()
            .chain(left_out("quarterly counts", some_of(quarterly, 6)));
        Ok(Reading {
            warnings: warnings.collect(),
            conventions: Conventions { restates_its_past: true, ..Conventions::default() },
            ..Reading::new("world_mortality", observations)
        })
    }
}

fn area(label: Cell) -> Option<Area> {
    let own = OWN_LABELS.iter().find(|(own, _)| *own == label.text());
    let own = own.map(|(_, code)| Area::from_static(code));
    own.or_else(|| Area::from_alpha3(label.text())).or_else(|| Area::from_name(label.text()))
}

/// A country's unit changes between releases, and its weeks are renumbered. So each release speaks
/// for all its years in both units, and withdraws what an earlier one gave otherwise.
fn blank_ends(observations: &[Observation]) -> Vec<Observation> {
    let years = observations.iter().map(|it| it.period.middle_day());
    let Some((first, last)) = years.clone().min().zip(years.max()) else { return Vec::new() };
    fn ends<P: CalendarPeriod>(days: Span<chrono::NaiveDate>) -> [Period; 2] {
        let Span { first, last } = days.covering::<P>();
        [Span::year_of(first).first, Span::year_of(last).last].map(Period::of)
    }
    let ends = [ends::<Week>(Span { first, last }), ends::<Month>(Span { first, last })].concat();
    let given: BTreeSet<(&Stratum, Period)> =
        observations.iter().map(|it| (&it.stratum, it.period)).collect();
    let strata: BTreeSet<&Stratum> = given.iter().map(|(stratum, _)| *stratum).collect();
    let all = strata.into_iter().flat_map(|stratum| ends.iter().map(move |end| (stratum, *end)));
    all.filter(|end| !given.contains(end))
        .map(|(stratum, end)| Observation::new(Measure::Deaths, stratum.clone(), end, None))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::support::fixtures::{assert_refused, listing, read_real};

    const HEADER: &str = "iso3c,country_name,year,time,time_unit,deaths\n";

    #[test]
    fn odd_codes_are_understood_and_what_is_no_week_or_month_is_left_out() {
        let rows = "KOS,Kosovo,2020,3,monthly,800\nTRA,Transnistria,2020,3,monthly,500\n\
                    SWE,Sweden,2020,53,weekly,2615.7\nFJI,Fiji,0,1,monthly,648.5\n\
                    IRN,Iran,2020,1,quarterly,90000\nQQQ,Atlantis,2020,1,monthly,5\n";
        let reading = Wmd.read(format!("{HEADER}{rows}").as_bytes()).unwrap();
        assert_eq!(
            listing(&reading),
            ["SE 2020-W53 2615.7", "Transnistria 2020-03 500", "XK 2020-03 800"]
        );
        assert!(reading.warnings[0].ends_with("QQQ") && reading.warnings[1].ends_with("IR"));
        assert_refused(&Wmd, format!("{HEADER}JPN,Japan,2020,13,monthly,5\n"), "no period 13");
        assert_refused(&Wmd, format!("{HEADER}JPN,Japan,2020,1,yearly,5\n"), "weekly, monthly");
    }

    #[test]
    fn the_real_files_give_their_check_values() {
        // Fiji's mean of earlier years is not stored.
        for (release, rows, countries) in
            [("2022-03", 24_022, 118), ("2024-05", 31_676 - 12, 127), ("2026-08", 34_423 - 12, 127)]
        {
            let Some(reading) = read_real(&Wmd, &format!("wmd/world_mortality_{release}.csv.gz"))
            else {
                return;
            };
            assert_eq!(reading.warnings, [""; 0]);
            let counts = reading.observations.iter().filter(|it| it.value.is_some());
            let areas: BTreeSet<_> = counts.clone().map(|it| &it.stratum.area).collect();
            assert_eq!((counts.clone().count(), areas.len()), (rows, countries));
            let japan = counts.filter(|it| it.stratum.area.code() == "JP");
            let of_2020 = japan.filter(|it| it.period.to_string().starts_with("2020"));
            assert_eq!(of_2020.filter_map(|it| it.value).sum::<f64>(), 1_384_544.0);
        }
    }
}
