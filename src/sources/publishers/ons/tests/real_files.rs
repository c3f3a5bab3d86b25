use std::collections::BTreeSet;

use crate::domain::Measure;
use crate::sources::publishers::ons::Ons;
use crate::sources::support::fixtures::{ByPeriod, listing, normalised, read_real};

/// Weeks; deaths in the first, in the last and in all; in the last, London's and the oldest
/// women's; mentions of COVID-19 in all.
#[rustfmt::skip]
const WEEKLY: [(&str, [i64; 7]); 22] = [
    ("publishedweek2010.xls", [52, 12968, 9689, 493166, 965, 2439, 0]),
    ("publishedweek2011.xls", [52, 12644, 8472, 484391, 844, 2190, 0]),
    ("publishedweek2012.xls", [52, 10514, 8096, 496616, 792, 2183, 0]),
    ("publishedweek2013.xls", [52, 11620, 6606, 503665, 590, 1624, 0]),
    ("publishedweek2014.xls", [52, 11448, 7837, 497700, 773, 2122, 0]),
    ("publishedweek2015.xls", [53, 12286, 7524, 539007, 766, 1803, 0]),
    ("publishedweek522016.xls", [52, 13045, 8003, 524474, 761, 2076, 0]),
    ("publishedweek522017.xls", [52, 11991, 8487, 533125, 814, 2244, 0]),
    ("publishedweek522018withupdatedrespiratoryrow.xls", [52, 12723, 7131, 539340, 655, 1776, 0]),
    ("publishedweek522019.xls", [52, 10955, 7533, 527234, 653, 1931, 0]),
    ("publishedweek1620201.xlsx", [16, 12254, 22351, 207311, 3275, 3278, 19093]),
    ("publishedweek172020.xlsx", [17, 12254, 21997, 229308, 2785, 3364, 27330]),
    ("publishedweek182020.xlsx", [18, 12254, 17953, 247261, 1953, 2888, 33365]),
    ("publishedweek192020.xlsx", [19, 12254, 12657, 259918, 1213, 2014, 37295]),
    ("publishedweek202020.xlsx", [20, 12254, 14573, 274491, 1329, 2251, 41105]),
    ("publishedweek212020.xlsx", [21, 12254, 12288, 286779, 1125, 1836, 43694]),
    ("publishedweek222020.xlsx", [22, 12254, 9824, 296603, 841, 1427, 45516]),
    ("publishedweek232020.xlsx", [23, 12254, 10709, 307312, 891, 1444, 47104]),
    ("publishedweek532020.xlsx", [53, 12254, 10069, 614114, 1159, 1392, 80830]),
    ("publishedweek522021.xlsx", [52, 17751, 8477, 585899, 816, 1233, 76094]),
    ("publicationfileweek522022.xlsx", [52, 12262, 9517, 576896, 875, 1493, 33140]),
    ("publicationfileweek032023.xlsx", [3, 14983, 15804, 48168, 1324, 2428, 2442]),
];

#[test]
fn every_weekly_workbook_gives_its_known_figures() {
    for (file, expected) in WEEKLY {
        let Some(reading) = read_real(&Ons, &format!("ons/weekly/{file}")) else { return };
        let total = ByPeriod::deaths(&reading, "GB-EAW");
        let last = total.last_period();
        let oldest = if last < "2020" { "85+" } else { "90+" };
        let found = [
            total.0.len() as i64,
            total.sum(&format!("{}-W01", &last[..4])),
            total.sum(last),
            total.sum(""),
            ByPeriod::deaths(&reading, "E12000007").sum(last),
            ByPeriod::deaths(&reading, &format!("GB-EAW female aged {oldest}")).sum(last),
            ByPeriod::of(&reading, Measure::CovidDeaths, "GB-EAW").sum(""),
        ];
        assert_eq!(found, expected, "{file}");
        let strays =
            reading.observations.iter().filter(|it| !total.0.contains_key(&it.period.to_string()));
        assert_eq!(strays.count(), 0, "{file}");
    }
}

#[test]
fn the_long_layout_gives_the_figures_of_the_workbook_that_it_was_made_from() {
    let figures = |file| {
        let reading = read_real(&Ons, &format!("ons/weekly/{file}.xlsx"))?;
        Some(listing(&normalised(reading)).into_iter().collect::<BTreeSet<_>>())
    };
    let Some(real) = figures("publicationfileweek522022") else { return };
    let long = figures("long_layout_2022.reconstructed").unwrap();
    let is_split = |line: &&String| ["90-94", "95-99", "100+"].iter().any(|it| line.contains(it));
    assert_eq!(long.difference(&real).find(|line| !is_split(line)), None);
    // It breaks down neither COVID-19 by person nor, in this copy, by region.
    let is_covid_part =
        |line: &&String| line.ends_with("covid_deaths") && !line.starts_with("GB-EAW 2");
    assert_eq!(real.difference(&long).find(|line| !is_covid_part(line)), None);
}

#[test]
fn england_means_the_sum_of_its_regions_where_both_are_published() {
    let Some(reading) = read_real(&Ons, "ons/weekly/publicationfileweek522022.xlsx") else {
        return;
    };
    let regions =
        crate::sources::publishers::ons::REGIONS.map(|region| ByPeriod::deaths(&reading, region));
    let england = ByPeriod::deaths(&reading, "GB-ENG");
    assert_eq!(england.0.len(), 52);
    for week in england.0.keys() {
        assert_eq!(regions.iter().map(|it| it.sum(week)).sum::<i64>(), england.sum(week), "{week}");
    }
}

#[test]
fn daily_deaths_since_1970_give_their_known_figures() {
    let daily = |file| read_real(&Ons, &format!("ons/daily/{file}"));
    let Some(early) = daily("dailydeathoccurrences1970to2014.xlsx") else { return };
    let days = ByPeriod::deaths(&early, "GB-EAW");
    assert_eq!(days.0.len(), 16436);
    assert_eq!(
        ["1970-01-01", "2014-12-31", "2014", ""].map(|it| days.sum(it)),
        [3113, 2046, 499749, 24913411]
    );
    assert_eq!(ByPeriod::deaths(&early, "E12000001").sum("1981-01-01"), 108);

    let days = ByPeriod::deaths(&daily("dailydeathoccurrences2015to2018.xlsx").unwrap(), "GB-EAW");
    assert_eq!(days.0.len(), 1461);
    assert_eq!(
        ["2015", "2016", "2017", "2018"].map(|it| days.sum(it)),
        [527465, 529910, 535357, 535857]
    );

    let days = ByPeriod::deaths(&daily("daily_deaths_1970-2018.csv").unwrap(), "GB-EAW");
    assert_eq!((days.0.len(), days.sum("")), (17897, 27042000));
}

#[test]
fn population_estimates_give_their_known_figures() {
    let Some(reading) = read_real(&Ons, "ons/population/ukpopulationestimates18382020.xlsx") else {
        return;
    };
    let reading = normalised(reading);
    for (stratum, day, people) in [
        ("GB-EAW", "2020-07-01", 59719724),
        ("GB-EAW male", "2020-07-01", 29546342),
        ("GB-EAW aged 90+", "2020-07-01", 551827),
        ("GB-EAW aged 85+", "1961-07-01", 309600),
        ("GB-ENG", "2020-07-01", 56550138),
        ("GB-WLS", "2020-07-01", 3169586),
    ] {
        assert_eq!(
            ByPeriod::of(&reading, Measure::Population, stratum).sum(day),
            people,
            "{stratum}"
        );
    }
    assert_eq!(ByPeriod::of(&reading, Measure::Population, "GB-EAW female aged 85+").0.len(), 60);
}
