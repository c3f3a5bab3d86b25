//! What the heading of one column among several says of its deaths: `2020`, `Males 65-74`, `Week 3`.

use super::contents::{is_number, is_spelt_date, is_spelt_week, is_year};
use super::headings::{AGE, DEATHS, MONTH, SEX, TableField, WEEK, YEAR};
use super::labels::{declared, is_remainder, is_total};
use crate::config::TableLayout;
use crate::formats::{Cell, Names};
use crate::sources::support::words;

/// What a heading says of its column: `Males 65-74` gives a sex and an age.
pub type HeadingLabels<'a> = Vec<(TableField, Cell<'a>)>;

const FILLERS: Names = &[
    "number",
    "of",
    "n",
    "in",
    "registered",
    "died",
    "monthly",
    "weekly",
    "daily",
    "antal",
    "nombre",
    "de",
    "anzahl",
];

/// The labels in a heading, or `None` if a part of it is not understood. `Total` and a mere
/// `Deaths` have no labels.
pub fn read<'a>(heading: Cell<'a>, layout: &TableLayout) -> Option<HeadingLabels<'a>> {
    let (mut labels, mut rest) = (HeadingLabels::new(), heading);
    while !is_filler(rest) && !is_total(rest, layout) {
        if let Some(field) = field_of(rest, layout) {
            labels.push((field, rest));
            break;
        }
        let said = |(word, others): (Cell<'a>, Cell<'a>)| match field_of(word, layout) {
            Some(field @ (TableField::Year | TableField::Sex)) => {
                Some((Some((field, word)), others))
            }
            _ => (is_filler(word) || is_total(word, layout)).then_some((None, others)),
        };
        let (label, others) = ends(rest)?.into_iter().find_map(said)?;
        labels.extend(label);
        rest = others;
    }
    labels.sort_by_key(|(field, _)| *field);
    labels.windows(2).all(|two| two[0].0 != two[1].0).then_some(labels)
}

/// A name without the word for deaths before or after it, as in `deaths_north`.
pub fn name(heading: Cell<'_>) -> Cell<'_> {
    let named = ends(heading).into_iter().flatten().find(|(word, _)| word.is_any(DEATHS));
    named.map_or(heading, |(_, name)| name)
}

/// Headings without the words that open them all.
pub fn without_common_opening(mut headings: Vec<Cell<'_>>) -> Vec<Cell<'_>> {
    loop {
        let parted = headings.iter().map(|it| Some(ends(*it)?[0])).collect::<Option<Vec<_>>>();
        let is_common = |parted: &Vec<(Cell, Cell)>| {
            parted.len() > 1 && parted.iter().all(|(word, _)| word.text() == parted[0].0.text())
        };
        let is_label = |word: Cell| words::sex(word.text()).is_some() || is_number(word);
        match parted.filter(is_common).filter(|parted| !is_label(parted[0].0)) {
            Some(parted) => headings = parted.into_iter().map(|(_, rest)| rest).collect(),
            None => return headings,
        }
    }
}

/// Whether the heading may be an area's code, such as `DE`, `IN` or `AR`. Within a longer heading
/// these are filler words.
pub fn may_be_code(heading: Cell) -> bool {
    let name = name(heading);
    (1..=3).contains(&name.text().len()) && is_filler(name) && !heading.is_any(DEATHS)
}

fn is_filler(cell: Cell) -> bool {
    let is_short = cell.text().len() < 40 && !is_number(cell);
    let names = [FILLERS, DEATHS, SEX, AGE, YEAR, MONTH, WEEK];
    // Without this, `Week 1` would be the heading `Week` with a footnote.
    let is_named = |folded: String| names.iter().any(|names| names.contains(&folded.as_str()));
    cell.is_empty() || (is_short && is_named(cell.folded()))
}

fn field_of(cell: Cell, layout: &TableLayout) -> Option<TableField> {
    let text = cell.text();
    Some(match text {
        _ if declared(&layout.sexes, cell).is_some() => TableField::Sex,
        _ if declared(&layout.ages, cell).is_some() => TableField::Age,
        _ if is_year(cell) => TableField::Year,
        _ if is_spelt_week(cell) => TableField::Week,
        _ if is_spelt_date(cell) => TableField::Date,
        _ if words::sex(text).is_some() && !words::is_total(text) => TableField::Sex,
        // Whether `Unknown` is of age or of sex depends on its neighbours.
        _ if words::age_band(text).is_some() || is_remainder(cell) => TableField::Age,
        _ => return None,
    })
}

/// The first word and the others, and the last word and the others.
fn ends(cell: Cell<'_>) -> Option<[(Cell<'_>, Cell<'_>); 2]> {
    // R joins words with points, but a point after a digit belongs to a number or a date.
    let has_points =
        cell.text().split_once('.').is_some_and(|it| it.0.ends_with(char::is_alphabetic));
    let is_gap = |it: char| it.is_whitespace() || "_,:()".contains(it) || (it == '.' && has_points);
    let text = cell.text().trim_matches(is_gap);
    let ((first, after), (before, last)) = (text.split_once(is_gap)?, text.rsplit_once(is_gap)?);
    let part = |text| cell.showing(str::trim_matches(text, |it| is_gap(it) || it == '-'));
    Some([(part(first), part(after)), (part(last), part(before))])
}
