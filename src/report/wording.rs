//! Numbers, dates and groups of people, as a reader would say them.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate};

use crate::domain::{AgeBand, Area, Sex, Stratum, WeekEnd, WeekSpan};
use crate::models::Interval;
use crate::models::days::DaySpan;
pub use crate::series::Baseline;
use crate::series::Estimate;

/// Rounded up.
const WEEKS_IN_A_YEAR: i64 = 53;

/// A whole number with its thousands set apart: `22,351`.
pub fn count(value: f64) -> String {
    decimal(value, 0)
}

pub fn decimal(value: f64, places: usize) -> String {
    // Formatting alone would round halves to even, unlike SQLite and spreadsheets.
    let unit = 10f64.powi(places as i32);
    let rounded = (value * unit).round() / unit;
    let digits = match rounded.abs() {
        // Much the commonest case, and an integer is printed several times as fast.
        size if places == 0 && size < 1e15 => (size as u64).to_string(),
        size => format!("{size:.places$}"),
    };
    let whole = digits.find('.').unwrap_or(digits.len());
    let mut text = String::from(if rounded < 0.0 { "−" } else { "" });
    for (place, digit) in digits.char_indices() {
        if place > 0 && place < whole && (whole - place).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// `+1,204`, `−37` or `0`.
pub fn signed(value: f64) -> String {
    format!("{}{}", if value.round() > 0.0 { "+" } else { "" }, count(value))
}

/// `113%`. Tenths are lost in the noise of weekly deaths.
pub fn percent(value: f64) -> String {
    format!("{}%", count(value))
}

pub fn signed_percent(value: f64) -> String {
    format!("{}%", signed(value))
}

impl Baseline {
    /// To follow "above" or "below".
    pub fn name(self) -> &'static str {
        match self {
            Self::Expected => "expected",
            Self::QuietYear => "a quiet year",
        }
    }

    /// To follow a count.
    pub fn label(self) -> &'static str {
        match self {
            Self::Expected => "expected",
            Self::QuietYear => "in a quiet year",
        }
    }

    /// A P-score with its denominator named: `113% above expected`.
    pub fn against(self, p_score: f64) -> String {
        match p_score.round() {
            0.0 => format!("as {}", self.label()),
            rounded if rounded > 0.0 => format!("{} above {}", percent(rounded), self.name()),
            rounded => format!("{} below {}", percent(-rounded), self.name()),
        }
    }

    /// `11,860 more than the 10,491 expected`. The difference is that of the rounded figures, so
    /// that a reader's own subtraction agrees.
    pub fn beside(self, deaths: f64, expected: f64) -> String {
        let difference = match deaths.round() - expected.round() {
            0.0 => "as many as".to_owned(),
            excess if excess > 0.0 => format!("{} more than", count(excess)),
            shortfall => format!("{} fewer than", count(-shortfall)),
        };
        format!("{difference} the {} {}", count(expected), self.label())
    }

    /// A sentence on the sum of an episode's weeks, which is `unsettled` if late reports may move it.
    pub fn over_weeks(
        self,
        (weeks, week_end): (WeekSpan, WeekEnd),
        deaths: f64,
        expected: f64,
        unsettled: bool,
    ) -> String {
        let about = if unsettled { "about " } else { "" };
        let last = date(week_end.last_day(weeks.last));
        let when = match weeks.len() {
            1 => format!("In the week ending {last}"),
            length => format!("In the {length} weeks to {last}"),
        };
        let share =
            (expected > 0.0).then(|| signed_percent(100.0 * (deaths - expected) / expected));
        let share = share.map(|it| format!(" ({it})")).unwrap_or_default();
        format!(
            "{when} there were {about}{} deaths, {}{share}.",
            count(deaths),
            self.beside(deaths, expected)
        )
    }
}

/// `9 days ago`, `8 weeks ago`.
pub fn ago(days: i64) -> String {
    match days.max(0) as usize {
        0 => "today".to_owned(),
        days @ ..21 => format!("{} ago", several(days, "day")),
        days => format!("{} ago", several(days / 7, "week")),
    }
}

/// The whole weeks that an age in days is over, up to a year's.
pub fn whole_weeks(days: i64) -> i64 {
    (days - 1).div_euclid(7).min(WEEKS_IN_A_YEAR)
}

/// `over 8 weeks ago`: for a page that is not made again each day.
pub fn weeks_ago(days: i64) -> String {
    match whole_weeks(days) {
        ..=0 => "within the last week".to_owned(),
        1 => "over a week ago".to_owned(),
        WEEKS_IN_A_YEAR => "over a year ago".to_owned(),
        weeks => format!("over {weeks} weeks ago"),
    }
}

pub fn span(weeks: WeekSpan) -> String {
    match weeks.len() {
        1 => weeks.first.to_string(),
        _ => format!("{} to {}", weeks.first, weeks.last),
    }
}

pub fn range(interval: Interval) -> String {
    range_with(interval, count)
}

pub fn range_with(interval: Interval, number: fn(f64) -> String) -> String {
    format!("{} to {}", number(interval.lower), number(interval.upper))
}

/// `10,491 (9,800 to 11,200)`.
pub fn estimate(estimate: Estimate) -> String {
    estimate_with(estimate, count)
}

pub fn estimate_with(estimate: Estimate, number: fn(f64) -> String) -> String {
    let range = estimate.interval.map(|it| format!(" ({})", range_with(it, number)));
    number(estimate.value) + &range.unwrap_or_default()
}

/// The signs that a high week holds the deaths of its neighbour, the week `side` it.
pub fn backlog(side: &str, neighbours_deaths: f64, weeks: usize, mean: f64) -> String {
    let reported = match neighbours_deaths.round() {
        ..=0.0 => "no deaths".to_owned(),
        few => format!("only {}", several(few as usize, "death")),
    };
    let mean = count(mean);
    format!(
        "the week {side} had {reported} reported, and the {weeks} weeks together average {mean} a week"
    )
}

/// `five-year mean`.
pub fn average(model: &str, years: f64) -> String {
    const SPELT: [&str; 8] = ["two", "three", "four", "five", "six", "seven", "eight", "nine"];
    let spelt = (years as usize).checked_sub(2).and_then(|index| SPELT.get(index));
    format!("{}-year {model}", spelt.map_or_else(|| count(years), |it| (*it).to_owned()))
}

/// `17 April 2020`.
pub fn date(day: NaiveDate) -> String {
    day.format("%-d %B %Y").to_string()
}

/// `3 days to 26 July`, for a subject line.
pub fn days_briefly(days: DaySpan) -> String {
    let last = days.last.format("%-d %B");
    match days.length() {
        1 => last.to_string(),
        length => format!("{length} days to {last}"),
    }
}

/// `3 days from 24 to 26 July 2019`.
pub fn days(days: DaySpan) -> String {
    match days.length() {
        1 => format!("day of {}", date(days.last)),
        length => format!("{length} days {}", from_to(days.first, days.last)),
    }
}

/// `from 24 to 26 July 2019`.
pub fn from_to(first: NaiveDate, last: NaiveDate) -> String {
    let from = match first {
        _ if first.year() != last.year() => date(first),
        _ if first.month() != last.month() => first.format("%-d %B").to_string(),
        _ => first.day().to_string(),
    };
    format!("from {from} to {}", date(last))
}

/// An area's name as it stands in a sentence: `the Netherlands`.
pub fn in_prose(area: &Area) -> String {
    let takes_article = ["NL", "GB", "US"].contains(&area.code());
    format!("{}{}", if takes_article { "the " } else { "" }, area.name())
}

/// `A, B and C`; of more than `most` and one, `A, B, C and 4 others`.
pub fn some_names(names: &[String], most: usize, noun: &str) -> String {
    match names {
        [] | [_] => names.concat(),
        [first @ .., last] if first.len() <= most => format!("{} and {last}", first.join(", ")),
        _ => format!("{} and {}", names[..most].join(", "), several(names.len() - most, noun)),
    }
}

/// `A, B, C and 4 other areas`, each counted once.
pub fn some_areas<'a>(areas: impl Iterator<Item = &'a Area>) -> String {
    let mut seen = BTreeSet::new();
    let names: Vec<String> = areas.filter(|area| seen.insert(*area)).map(in_prose).collect();
    some_names(&names, 3, "other area")
}

/// `17 Apr 2020`, for tables.
pub fn short_date(day: NaiveDate) -> String {
    day.format("%-d %b %Y").to_string()
}

/// `week to 17 April`.
pub fn week_to(ending: NaiveDate) -> String {
    format!("week to {}", ending.format("%-d %B"))
}

/// `17 Apr`.
pub fn day_and_month(day: NaiveDate) -> String {
    day.format("%-d %b").to_string()
}

/// `1 week`, `3 weeks`.
pub fn several(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", count(number as f64), if number == 1 { "" } else { "s" })
}

/// Who is counted, within an area: `females aged 65 to 74`. `None` for everyone.
pub fn people(stratum: &Stratum) -> Option<String> {
    let ages = match (stratum.age.youngest(), stratum.age.oldest()) {
        _ if stratum.age == AgeBand::ALL => None,
        (youngest, None) => Some(format!("{youngest} and over")),
        (youngest, Some(oldest)) => Some(format!("{youngest} to {oldest}")),
    };
    match (stratum.sex, ages) {
        (Sex::All, ages) => ages.map(|ages| format!("ages {ages}")),
        (sex, None) => Some(format!("{sex}s")),
        (sex, Some(ages)) => Some(format!("{sex}s aged {ages}")),
    }
}

/// `Belgium`, or `Belgium, ages 85 and over`.
pub fn place_and_people(stratum: &Stratum) -> String {
    let place = stratum.area.name();
    people(stratum).map_or_else(|| place.to_owned(), |people| format!("{place}, {people}"))
}

/// The people alone, for a row under their area's heading: `Ages 85 and over`.
pub fn people_as_heading(stratum: &Stratum) -> String {
    capitalised(&people(stratum).unwrap_or_else(|| "everyone".to_owned()))
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_rounded() {
        assert_eq!(count(22_351.0), "22,351");
        assert_eq!(count(10_490.5), "10,491");
        assert_eq!(count(999.6), "1,000");
        assert_eq!(count(-1_234_567.0), "−1,234,567");
        assert_eq!(decimal(1_234.567, 2), "1,234.57");
    }

    #[test]
    fn days_name_their_month_and_year_once() {
        let ending = |last: &str, length| days(DaySpan::ending(last.parse().unwrap(), length));
        assert_eq!(ending("2019-07-26", 3), "3 days from 24 to 26 July 2019");
        assert_eq!(ending("2019-08-01", 3), "3 days from 30 July to 1 August 2019");
        assert_eq!(ending("2027-01-02", 7), "7 days from 27 December 2026 to 2 January 2027");
        assert_eq!(ending("2027-01-02", 1), "day of 2 January 2027");
    }

    #[test]
    fn zero_has_no_sign() {
        assert_eq!([-0.4, 0.4, 0.6, -0.6].map(signed), ["0", "0", "+1", "−1"]);
    }

    #[test]
    fn a_percentage_names_its_denominator() {
        assert_eq!(Baseline::Expected.against(113.04), "113% above expected");
        assert_eq!(Baseline::Expected.against(-4.2), "4% below expected");
        assert_eq!(Baseline::Expected.against(-0.2), "as expected");
        assert_eq!(Baseline::QuietYear.against(24.0), "24% above a quiet year");
    }

    #[test]
    fn strata_are_spelt_out() {
        let named = |sex, age: &str| {
            place_and_people(&Stratum {
                area: "BE".parse().unwrap(),
                sex,
                age: age.parse().unwrap(),
            })
        };
        assert_eq!(named(Sex::All, "all"), "Belgium");
        assert_eq!(named(Sex::All, "85+"), "Belgium, ages 85 and over");
        assert_eq!(named(Sex::Male, "all"), "Belgium, males");
        assert_eq!(named(Sex::Female, "65-74"), "Belgium, females aged 65 to 74");
    }
}
