//! Eurostat's list of the codes of places, from which regions get their names.

use crate::domain::{Area, Gazetteer};
use crate::formats::{Row, Sheet, tidy};
use crate::sources::Reading;

/// `None` if it is no such list. Each row has a code and then its name, perhaps under a header and
/// with further columns. The codes of groups of countries, and of places beyond Europe, are left out.
pub fn code_list(sheets: &[Sheet]) -> Option<Reading> {
    let is_header_of_figures = |row: Row| {
        row.filled().any(|it| it.is("obs value") || it.text().to_lowercase().contains("\\time"))
    };
    let rows = sheets.iter().flat_map(Sheet::rows);
    if rows.clone().take(20).any(is_header_of_figures) {
        return None;
    }
    let mut gazetteer = Gazetteer::default();
    for row in rows {
        let name = tidy(row.cell(1).text());
        let is_a_name = name.chars().filter(|it| it.is_alphabetic()).count() > 2;
        if let Some(area) = Area::from_nuts(row.cell(0).text()).filter(|_| is_a_name) {
            gazetteer.name(area, &name);
        }
    }
    let mut reading = Reading::new("GEO", Vec::new());
    reading.conventions.may_be_empty = true;
    (!gazetteer.is_empty()).then_some(Reading { gazetteer, ..reading })
}
