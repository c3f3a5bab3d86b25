//! A map of tiles: one for each country, coloured by its P-score.

use serde::Serialize;

use super::atlas::{self, ATLAS};
use super::catalogue::{Words, say};
use super::wording::paragraph;
use crate::domain::Area;
use crate::series::Baseline;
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
/// Countries outside Europe are set below the map, this many to a row.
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

/// The map as templates get it.
#[derive(Debug, Serialize)]
pub struct Map {
    /// A place with no country is `None`.
    rows: Vec<Vec<Option<MapTile>>>,
    caption: String,
}

#[derive(Debug, Default, Serialize)]
struct MapTile {
    #[serde(skip)]
    area: Option<Area>,
    label: String,
    value: String,
    /// One of [`SHADES`] or `down-2`; or `pending` for a country with no week to judge, or `blank`
    /// for one that the reader does not follow.
    shade: &'static str,
    is_raised: bool,
    readout: String,
    link: Option<String>,
}

impl Map {
    /// `None` unless two countries have a figure. A user's own areas have no place on it.
    pub fn new(words: &Words, mut spots: Vec<Spot>, caption: String) -> Option<Self> {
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
            let (area, label) = (Some(entry.area.clone()), entry.label.to_owned());
            let unfollowed = || MapTile { area, label, shade: "blank", ..MapTile::default() };
            Some(
                spots
                    .iter()
                    .find(|spot| spot.area == entry.area)
                    .map_or_else(unfollowed, |spot| MapTile::of(words, spot)),
            )
        };
        let mut rows: Vec<Vec<_>> = reach(&rows)
            .map(|row| reach(&columns).map(|column| tile_at(column, row)).collect())
            .collect();
        let elsewhere: Vec<&Spot> = spots.iter().filter(|spot| place(spot).is_none()).collect();
        for row in elsewhere.chunks(ROW_OFF_THE_MAP) {
            rows.push(row.iter().map(|spot| Some(MapTile::of(words, spot))).collect());
        }
        let caption = paragraph([
            Some(caption),
            Some(say!(words, "map-grey")),
            weeks()
                .any(|week| week.baseline == Baseline::QuietYear)
                .then(|| say!(words, "map-quiet-year")),
            weeks().any(PeriodFigures::is_lower_bound).then(|| say!(words, "map-incomplete")),
            spots.iter().any(|spot| spot.week.is_none()).then(|| say!(words, "map-not-known")),
        ]);
        Some(Self { rows, caption })
    }

    /// Lets the empty tiles lead somewhere. `elsewhere` gives a link, and words for it.
    pub fn link_blanks(
        &mut self,
        words: &Words,
        elsewhere: impl Fn(&Area) -> Option<(String, String)>,
    ) {
        let mut note = None;
        for tile in self.rows.iter_mut().flatten().flatten().filter(|it| it.shade == "blank") {
            if let Some((link, readout)) = tile.area.as_ref().and_then(&elsewhere) {
                (tile.link, tile.readout) = (Some(link), readout);
                note = Some(say!(words, "map-ended"));
            }
        }
        self.add_to_caption(note);
    }

    /// Marks the tiles whose newest week is older than so many `weeks`, lest they pass for the present.
    pub fn mark_old(&mut self, words: &Words, weeks: u16, is_old: impl Fn(&Area) -> bool) {
        let tiles = self.rows.iter_mut().flatten().flatten().filter(|it| !it.is_raised);
        let old: Vec<_> = tiles.filter(|it| it.area.as_ref().is_some_and(&is_old)).collect();
        let note = (!old.is_empty()).then(|| say!(words, "map-old", weeks = u32::from(weeks)));
        old.into_iter().for_each(|tile| tile.value = format!("({})", tile.value));
        self.add_to_caption(note);
    }

    fn add_to_caption(&mut self, note: Option<String>) {
        self.caption = paragraph([Some(std::mem::take(&mut self.caption)), note]);
    }
}

impl MapTile {
    fn of(words: &Words, Spot { area, week, is_raised, link }: &Spot) -> Self {
        let scored = week.as_ref().and_then(|week| Some((week, week.p_score()?)));
        let (value, shade, readout) = match scored {
            Some((week, p_score)) => {
                let number = match week.is_lower_bound() {
                    true => format!("≥{}", words.count(p_score)),
                    false => words.signed(p_score),
                };
                let star = if week.baseline == Baseline::QuietYear { "*" } else { "" };
                // A week within its usual range is grey, or chance alone would give small countries
                // the deepest colours.
                let range = week.expected.and_then(|it| it.interval);
                let is_usual =
                    range.is_some_and(|it| (it.lower..=it.upper).contains(&week.best_count()));
                let shade = if is_usual && !is_raised { "even" } else { shade(p_score) };
                let (verdict, period) = (week.verdict(words), week.window);
                (number + star, shade, say!(words, "map-readout", verdict, period))
            }
            None => ("?".to_owned(), "pending", say!(words, "not-known")),
        };
        Self {
            area: Some(area.clone()),
            label: atlas::entry(area).map_or(area.code(), |entry| entry.label).to_owned(),
            value,
            shade,
            is_raised: *is_raised,
            readout: say!(words, "labelled", label = words.name(area), text = readout),
            link: link.clone(),
        }
    }
}
