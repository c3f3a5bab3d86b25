//! What Destatis's headings mean.

use anyhow::Result;

use crate::domain::{AgeBand, Area, Sex};
use crate::formats::{Cell, Names, NumberStyle};
use crate::sources::support::words;

pub const GERMANY: &str = "DE";
pub const WEEK: Names = &["kalenderwoche", "kalenderwochen", "kw", "woche"];
pub const YEAR: Names = &["jahr", "jahre"];

pub fn area(cell: Cell) -> Result<Area> {
    const STATES: [&str; 16] = [
        "DE-BB", "DE-BE", "DE-BW", "DE-BY", "DE-HB", "DE-HE", "DE-HH", "DE-MV", "DE-NI", "DE-NW",
        "DE-RP", "DE-SH", "DE-SL", "DE-SN", "DE-ST", "DE-TH",
    ];
    if cell.is_any(&["deutschland", "insgesamt"]) {
        return Ok(Area::from_static(GERMANY));
    }
    let is_named = |state: &Area| cell.is_any(&[state.name(), &state.name().replace('ü', "ue")]);
    let state = STATES.into_iter().map(Area::from_static).find(is_named);
    state.ok_or_else(|| cell.expected("Deutschland or one of its states"))
}

pub fn sex(cell: Cell) -> Option<Sex> {
    match cell.folded().as_str() {
        "insgesamt" => Some(Sex::All),
        "weiblich" | "frauen" => Some(Sex::Female),
        "mannlich" | "maennlich" | "manner" => Some(Sex::Male),
        _ => None,
    }
}

/// Bands are written `30-34` today, and `30-35` or `30 - 35` for the same ages in older workbooks.
/// An end that is a multiple of five is therefore the first age left out. `None` for an unknown age.
pub fn age(cell: Cell) -> Result<Option<AgeBand>> {
    if words::is_unknown(cell.folded().trim_start_matches("alter ")) {
        return Ok(None);
    }
    let band = words::age_band(cell.text()).and_then(|band| match band.oldest() {
        Some(end) if end > band.youngest() && end.is_multiple_of(5) => {
            AgeBand::between(band.youngest(), end - 1)
        }
        _ => Some(band),
    });
    band.map(Some).ok_or_else(|| cell.expected("an age band"))
}

/// By Destatis's convention a dash is zero.
pub fn deaths(cell: Cell, style: NumberStyle) -> Result<Option<f64>> {
    if matches!(cell.text(), "-" | "–") { Ok(Some(0.0)) } else { cell.number(style) }
}
