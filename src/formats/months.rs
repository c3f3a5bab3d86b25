//! Months and quarters as people write them.

use super::dates::{digit_runs, full_year, month_number};
use super::labels::fold;
use crate::domain::Week;

/// What a label says of a month.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MonthLabel {
    /// From 1 to 12.
    pub number: u32,
    pub year: Option<i32>,
    /// The year, if the `20` of `Apr-20` is one. It could also be a day.
    pub short_year: Option<i32>,
    /// It has a month's name or letter. Without one, as in `2020-04`, it could also be a week.
    pub is_spelt: bool,
}

impl MonthLabel {
    /// Reads `2020-04`, `04/2020`, `202004`, `2020M04`, `2020年4月`, `April 2020`, `Apr-20`, `April`
    /// and `4`.
    pub fn parse(text: &str) -> Option<Self> {
        const LETTERS: [&str; 6] = ["m", "mm", "month", "de", "年", "月"];
        let folded = (text.len() <= 40).then(|| fold(text))?;
        let mut names = words(&folded).filter(|word| !LETTERS.contains(word));
        let name = names.next().map(month_number);
        let numbers: Vec<&str> = digit_runs(text).take(3).collect();
        let (year, number, short_year) = match (name, &numbers[..]) {
            _ if names.next().is_some() || text.starts_with('-') => return None,
            (Some(name), []) => (None, name?, None),
            (Some(name), [year]) if year.len() == 4 => (Some(*year), name?, None),
            (Some(name), [short]) if short.len() == 2 => (None, name?, full_year(short)),
            (None, [number]) if number.len() <= 2 => (None, number.parse().ok()?, None),
            (None, [both]) if both.len() == 6 => (Some(&both[..4]), both[4..].parse().ok()?, None),
            (None, [year, number] | [number, year]) if year.len() == 4 && number.len() <= 2 => {
                (Some(*year), number.parse().ok()?, None)
            }
            _ => return None,
        };
        let year = year.and_then(full_year);
        let is_possible =
            (1..=12).contains(&number) && year.is_none_or(|year| Week::YEARS.contains(&year));
        is_possible.then(|| Self { number, year, short_year, is_spelt: words(&folded).count() > 0 })
    }
}

/// `2020-Q1`, `Q1`, `1st quarter 2020`, `2020K1` or `Jan-Mar 2020`.
pub fn is_quarter(text: &str) -> bool {
    const NAMES: [&str; 10] =
        ["q", "qtr", "quarter", "quartal", "kwartaal", "kvartal", "k", "trimestre", "trim", "t"];
    const FILLERS: [&str; 8] = ["st", "nd", "rd", "th", "e", "er", "to", "of"];
    let folded = fold(text);
    let words: Vec<&str> = words(&folded).filter(|word| !FILLERS.contains(word)).take(3).collect();
    let numbers: Vec<&str> = digit_runs(text).filter(|run| run.len() != 4).take(2).collect();
    match (&words[..], &numbers[..]) {
        ([name], [number]) => NAMES.contains(name) && matches!(number.parse(), Ok(1..=4)),
        ([first, last], []) => {
            month_number(first).zip(month_number(last)).is_some_and(|(a, b)| a + 2 == b)
        }
        _ => false,
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphabetic()).filter(|word| !word.is_empty())
}
