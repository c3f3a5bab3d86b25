//! `linear-trend` against the published baselines and sums of Karlinsky and Kobak.

use std::collections::BTreeMap;

use super::{Forecast, Series, Settings, Task, build_for, run};
use crate::domain::{Area, CalendarPeriod, Exclusions, Month, Span, Stratum, Timeline, Week};
use crate::stats::probability::distributions::Z_95;
use crate::testing::shared_file;

/// The countries that have periods of this kind, with their counts cut down to whole numbers.
fn countries<P: CalendarPeriod>() -> Option<BTreeMap<String, Timeline<P>>> {
    let file =
        std::fs::File::open(shared_file("data/wmd/world_mortality_2022-03.csv.gz")?).unwrap();
    let mut countries = BTreeMap::<String, Vec<(P, f64)>>::new();
    for row in csv::Reader::from_reader(flate2::read::GzDecoder::new(file)).into_deserialize() {
        let (country, year, place, unit, deaths): (String, i32, u32, String, f64) = row.unwrap();
        if unit.starts_with(P::NAME) {
            let count = P::in_year(year, place).map(|period| (period, deaths.trunc()));
            countries.entry(country).or_default().extend(count);
        }
    }
    Some(countries.into_iter().map(|(name, counts)| (name, counts.into_iter().collect())).collect())
}

/// Their fit takes every year before 2020, even if there are only two.
fn forecast<P: CalendarPeriod>(
    deaths: &Timeline<P>,
    span: Span<P>,
    later_years: &str,
) -> Forecast<P> {
    let years = (2020 - deaths.first().unwrap().own_year()).to_string();
    let settings = Settings::from_iter([("years", years.as_str()), ("later_years", later_years)]);
    let model = build_for("linear-trend", &settings).unwrap();
    let series = Series::new(Stratum::total(Area::all()), deaths.clone());
    let task = Task { span, exclusions: Exclusions(Vec::new()) };
    run(model.as_ref(), &[series], &task).remove(0).outcome.unwrap()
}

fn baselines<P: CalendarPeriod>() -> Option<impl Iterator<Item = (String, Vec<f64>)>> {
    let year = Span::year_of(P::in_year(2020, 1).unwrap());
    Some(countries::<P>()?.into_iter().map(move |(name, deaths)| {
        (name, forecast(&deaths, year, "trend").periods.iter().map(|it| it.expected).collect())
    }))
}

#[test]
fn every_cell_of_their_baselines_for_2020_is_reproduced() {
    let published = shared_file("reference/karlinsky-kobak/baselines_2022-03.csv");
    let (Some(published), Some(monthly), Some(weekly)) =
        (published, baselines::<Month>(), baselines::<Week>())
    else {
        return;
    };
    let found: BTreeMap<String, Vec<f64>> = monthly.chain(weekly).collect();
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).trim(csv::Trim::All);
    let mut compared = 0;
    for row in reader.from_path(published).unwrap().into_deserialize() {
        let (country, place, wanted): (String, usize, f64) = row.unwrap();
        let found = found[&country][place - 1];
        assert!((found - wanted).abs() < 0.050_001, "{country} {place}: {found} for {wanted}");
        compared += 1;
    }
    assert_eq!(compared, 3507);
}

/// The excess deaths of a span, and their standard deviation.
fn excess<P: CalendarPeriod>(deaths: &Timeline<P>, span: &str, later_years: &str) -> (f64, f64) {
    let span: Span<P> = span.parse().unwrap();
    let total = forecast(deaths, span, later_years).periods.pop().unwrap().running_total.unwrap();
    let sd = (total.interval.unwrap().upper - total.expected) / Z_95;
    (deaths.sum_over(span).unwrap() - total.expected, sd)
}

#[test]
fn their_sums_are_reproduced_wherever_the_counts_have_not_been_revised() {
    let published = shared_file("reference/karlinsky-kobak/reference_on_2022-03.derived.csv");
    let (Some(published), Some(monthly), Some(weekly)) =
        (published, countries::<Month>(), countries::<Week>())
    else {
        return;
    };
    let mut compared = 0;
    for row in csv::Reader::from_path(published).unwrap().into_deserialize() {
        let row: BTreeMap<String, String> = row.unwrap();
        if row["both_match"] != "True" {
            continue;
        }
        let (country, until) = (row["country"].as_str(), &row["until"]);
        let later_years = if row["table"] == "elife" { "first" } else { "trend" };
        let (excess_deaths, sd) = match monthly.get(country) {
            Some(deaths) => excess(deaths, &format!("2020-03..{until}"), later_years),
            None => excess(&weekly[country], &format!("2020-W10..{until}"), later_years),
        };
        // They take off the deaths of a war and of a heat wave.
        let other_causes = match country {
            "Armenia" | "Azerbaijan" => 4000.0,
            "Luxembourg" => excess(&weekly[country], "2020-W32..2020-W34", later_years).0,
            _ => 0.0,
        };
        for (found, column) in
            [(excess_deaths - other_causes, "published_excess"), (sd, "published_sd")]
        {
            let wanted: f64 = row[column].parse().unwrap();
            assert!(
                (found - wanted).abs() < 0.500_001,
                "{country}, {column}: {found} for {wanted}"
            );
        }
        compared += 1;
    }
    assert_eq!(compared, 27 + 55);
}
