//! A map of tiles: one for each country, coloured by its P-score.

use serde::Serialize;

use super::atlas::{self, ATLAS};
use super::wording::{self, Baseline};
use crate::domain::Area;
use crate::series::PeriodFigures;

/// The P-scores at which the colour deepens. Templates and style.css name the shades.
const SHADES: [(f64, &str); 6] = [
    (50.0, "up-4"),
    (25.0, "up-3"),
    (15.0, "up-2"),
    (5.0, "up-1"),
    (-4.0, "even"),
    (-14.0, "down-1"),
];
/// Tiles in a row of the countries that lie off the map.
const ROW_OFF_THE_MAP: usize = 9;

pub fn shade(p_score: f64) -> &'static str {
    SHADES.iter().find(|(least, _)| p_score.round() >= *least).map_or("down-2", |it| it.1)
}

/// What the map is to show of one country.
#[derive(Debug)]
pub struct Spot {
    pub area: Area,
    /// `None` if it has no week to judge.
    pub week: Option<PeriodFigures>,
    pub is_raised: bool,
    pub link: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Map {
    /// `None` is sea.
    rows: Vec<Vec<Option<Tile>>>,
    caption: String,
}

#[derive(Debug, Default, Serialize)]
struct Tile {
    label: String,
    value: String,
    /// Also `pending` for a country with no week to judge, and `blank` for one that is not followed.
    shade: &'static str,
    is_raised: bool,
    readout: String,
    link: Option<String>,
}

impl Map {
    /// `None` unless two countries have a figure. A user's own areas have no place on it.
    pub fn new(mut spots: Vec<Spot>, caption: &str) -> Option<Self> {
        spots.retain(|spot| spot.area.is_known() && spot.area.is_country());
        spots.sort_by(|a, b| a.area.cmp(&b.area));
        let weeks = || spots.iter().filter_map(|spot| spot.week.as_ref());
        weeks().nth(1)?;
        let place = |spot: &Spot| atlas::entry(&spot.area)?.place;
        let (columns, rows): (Vec<usize>, Vec<usize>) = spots.iter().filter_map(place).unzip();
        let reach =
            |all: &[usize]| all.iter().min().zip(all.iter().max()).map_or(0..0, |(a, b)| *a..b + 1);
        let tile_at = |column, row| {
            let entry = ATLAS.iter().find(|entry| entry.place == Some((column, row)))?;
            let unfollowed =
                || Tile { label: entry.label.to_owned(), shade: "blank", ..Tile::default() };
            Some(
                spots.iter().find(|spot| spot.area == entry.area).map_or_else(unfollowed, Tile::of),
            )
        };
        let mut rows: Vec<Vec<_>> = reach(&rows)
            .map(|row| reach(&columns).map(|column| tile_at(column, row)).collect())
            .collect();
        let elsewhere: Vec<&Spot> = spots.iter().filter(|spot| place(spot).is_none()).collect();
        for row in elsewhere.chunks(ROW_OFF_THE_MAP) {
            rows.push(row.iter().map(|spot| Some(Tile::of(spot))).collect());
        }
        let notes = [
            (true, " Grey is within the usual range."),
            (
                weeks().any(|week| week.baseline == Baseline::QuietYear),
                " * is against a quiet year.",
            ),
            (weeks().any(PeriodFigures::is_lower_bound), " ≥ is still incomplete."),
            (spots.iter().any(|spot| spot.week.is_none()), " ? is not known."),
        ];
        let notes: String = notes.into_iter().filter(|note| note.0).map(|note| note.1).collect();
        Some(Self { rows, caption: format!("{caption}{notes}") })
    }
}

impl Tile {
    fn of(Spot { area, week, is_raised, link }: &Spot) -> Self {
        let scored = week.as_ref().and_then(|week| Some((week, week.p_score()?)));
        let (value, shade, readout) = match scored {
            Some((week, p_score)) => {
                let number = match week.is_lower_bound() {
                    true => format!("≥{}", wording::count(p_score)),
                    false => wording::signed(p_score),
                };
                let star = if week.baseline == Baseline::QuietYear { "*" } else { "" };
                // In a small country chance alone would give the deepest colours.
                let range = week.expected.and_then(|it| it.interval);
                let is_usual =
                    range.is_some_and(|it| (it.lower..=it.upper).contains(&week.best_count()));
                let shade = if is_usual && !is_raised { "even" } else { shade(p_score) };
                (number + star, shade, format!("{} in {}", week.verdict(), week.when()))
            }
            None => ("?".to_owned(), "pending", "not known".to_owned()),
        };
        Self {
            label: atlas::entry(area).map_or(area.code(), |entry| entry.label).to_owned(),
            value,
            shade,
            is_raised: *is_raised,
            readout: format!("{}: {readout}", area.name()),
            link: link.clone(),
        }
    }
}
