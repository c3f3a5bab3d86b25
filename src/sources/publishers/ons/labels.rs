//! What ONS's headings mean, in the spellings of every layout.

use anyhow::Result;
use chrono::{Datelike, Weekday};

use crate::domain::{AgeBand, Area, Period, Sex, Week};
use crate::formats::{Cell, DateOrder, Names, Row};
use crate::sources::support::observations::UNKNOWN_WEEK;
use crate::sources::support::words;

pub const ENGLAND_AND_WALES: &str = "GB-EAW";
pub const ENGLAND: &str = "GB-ENG";
const WALES: &str = "GB-WLS";
pub const REGIONS: [&str; 9] = [
    "E12000001",
    "E12000002",
    "E12000003",
    "E12000004",
    "E12000005",
    "E12000006",
    "E12000007",
    "E12000008",
    "E12000009",
];

pub const WEEK_NUMBER: Names = &["week number", "week no", "week"];
pub const WEEK_ENDING: Names = &["week ending", "week ended", "week ending date"];

/// From a folded name or code.
pub fn area(label: &str) -> Option<Area> {
    let label = label.trim_end_matches([' ', ',']).replace('&', "and");
    let code = match label.as_str() {
        "england and wales" | "k04000001" => ENGLAND_AND_WALES,
        "england, wales and non-residents" | "england, wales and elsewhere" => ENGLAND_AND_WALES,
        "england" | "e92000001" => ENGLAND,
        "wales" | "w92000004" | "w99999999" => WALES,
        "east" => "E12000006",
        "yorkshire and humber" => "E12000003",
        _ => REGIONS.into_iter().find(|code| {
            let region = Area::from_static(code);
            [region.code(), region.name()].iter().any(|it| it.eq_ignore_ascii_case(&label))
        })?,
    };
    Some(Area::from_static(code))
}

pub fn required_area(cell: Cell) -> Result<Area> {
    area(&cell.folded()).ok_or_else(|| cell.expected("England, Wales or an English region"))
}

pub fn sex(cell: Cell) -> Option<Sex> {
    [
        (Sex::All, &["persons", "people", "all people", "all persons", "all"][..]),
        (Sex::Female, &["females", "female", "women"]),
        (Sex::Male, &["males", "male", "men"]),
    ]
    .into_iter()
    .find_map(|(sex, labels)| cell.is_any(labels).then_some(sex))
}

/// The sex that a folded title names, or everyone.
pub fn sex_in_title(title: &str) -> Sex {
    let has =
        |words: [&str; 3]| title.split(|c: char| !c.is_alphabetic()).any(|it| words.contains(&it));
    match (has(["females", "female", "women"]), has(["males", "male", "men"])) {
        (true, false) => Sex::Female,
        (false, true) => Sex::Male,
        _ => Sex::All,
    }
}

/// A bare number or `All causes` is not taken for an age band, since any heading may be tried.
pub fn age(cell: Cell) -> Option<AgeBand> {
    let is_plain = |band: &AgeBand| *band != AgeBand::ALL || cell.folded().contains("age");
    words::age_band(cell.text()).filter(|band| is_plain(band) && cell.as_integer().is_none())
}

/// Weeks end on a Friday, and carry the number of its ISO week.
pub fn week(number: Option<Cell>, ending: Cell, order: DateOrder) -> Result<Option<Period>> {
    let stated = number.and_then(Cell::as_integer);
    if stated == Some(UNKNOWN_WEEK) {
        return Ok(None);
    }
    let last_day = ending.date(order)?;
    if last_day.weekday() != Weekday::Fri {
        return Err(ending.expected("the Friday that ends a week"));
    }
    let week = Week::containing(last_day);
    match number {
        Some(cell) if stated.is_some_and(|it| it != week.number()) => {
            Err(cell.expected(format_args!("week {}, which ends on {last_day}", week.number())))
        }
        _ => Ok(Some(Period::Week(week))),
    }
}

/// The folded title of the table under `header`: the nearest line above that is numbered as a
/// table or a sheet, or else the first that speaks of deaths.
pub fn title(header: Row) -> String {
    let above = header.sheet().rows().take_while(|row| row.number() < header.number());
    let lines: Vec<String> =
        above.filter_map(|row| row.filled().next()).map(Cell::folded).collect();
    let numbered = lines.iter().rfind(|it| it.starts_with("table ") || it.starts_with("sheet "));
    numbered.or(lines.iter().find(|line| line.contains("death"))).cloned().unwrap_or_default()
}

/// Whether a title announces something other than registrations in England and Wales. A title of
/// occurrences also says when they were registered, so whichever word comes first decides.
pub fn is_other_count(title: &str) -> bool {
    let title = title.replace("place of occurrence", "");
    let by_occurrence =
        title.find("occur").is_some_and(|at| title.find("regist").is_none_or(|other| at < other));
    let mut words = title.split(|c: char| !c.is_alphabetic());
    by_occurrence || words.any(|word| ["uk", "kingdom", "excess", "delays"].contains(&word))
}

/// Whether a folded label counts every mention of COVID-19, and not only the underlying cause.
pub fn is_covid_mentions(label: &str) -> bool {
    ["deaths involving covid-19", "deaths where covid-19 was mentioned"]
        .iter()
        .any(|opening| label.starts_with(opening))
}
