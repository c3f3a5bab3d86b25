//! Belgium's arrondissements and provinces, as NUTS regions.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use crate::domain::{Area, Measure, Observation, Period, Stratum};
use crate::sources::Reading;
use crate::sources::table::some_of;

/// By their NIS codes since 2019, which the file applies to all its years. NUTS now splits
/// Verviers by language, so the whole has its older code.
const DISTRICTS: [(u32, &str, &str); 43] = [
    (11000, "BE211", "Antwerpen"),
    (12000, "BE212", "Mechelen"),
    (13000, "BE213", "Turnhout"),
    (21000, "BE100", "Brussels-Capital"),
    (23000, "BE241", "Halle-Vilvoorde"),
    (24000, "BE242", "Leuven"),
    (25000, "BE310", "Nivelles"),
    (31000, "BE251", "Brugge"),
    (32000, "BE252", "Diksmuide"),
    (33000, "BE253", "Ieper"),
    (34000, "BE254", "Kortrijk"),
    (35000, "BE255", "Oostende"),
    (36000, "BE256", "Roeselare"),
    (37000, "BE257", "Tielt"),
    (38000, "BE258", "Veurne"),
    (41000, "BE231", "Aalst"),
    (42000, "BE232", "Dendermonde"),
    (43000, "BE233", "Eeklo"),
    (44000, "BE234", "Gent"),
    (45000, "BE235", "Oudenaarde"),
    (46000, "BE236", "Sint-Niklaas"),
    (51000, "BE32A", "Ath"),
    (52000, "BE32B", "Charleroi"),
    (53000, "BE323", "Mons"),
    (55000, "BE32C", "Soignies"),
    (56000, "BE32D", "Thuin"),
    (57000, "BE328", "Tournai-Mouscron"),
    (58000, "BE329", "La Louvière"),
    (61000, "BE331", "Huy"),
    (62000, "BE332", "Liège"),
    (63000, "BE333", "Verviers"),
    (64000, "BE334", "Waremme"),
    (71000, "BE224", "Hasselt"),
    (72000, "BE225", "Maaseik"),
    (73000, "BE223", "Tongeren"),
    (81000, "BE341", "Arlon"),
    (82000, "BE342", "Bastogne"),
    (83000, "BE343", "Marche-en-Famenne"),
    (84000, "BE344", "Neufchâteau"),
    (85000, "BE345", "Virton"),
    (91000, "BE351", "Dinant"),
    (92000, "BE352", "Namur"),
    (93000, "BE353", "Philippeville"),
];
const PROVINCES: [(&str, &str); 11] = [
    ("BE10", "Brussels-Capital"),
    ("BE21", "Antwerp province"),
    ("BE22", "Limburg province"),
    ("BE23", "East Flanders province"),
    ("BE24", "Flemish Brabant province"),
    ("BE25", "West Flanders province"),
    ("BE31", "Walloon Brabant province"),
    ("BE32", "Hainaut province"),
    ("BE33", "Liège province"),
    ("BE34", "Luxembourg province"),
    ("BE35", "Namur province"),
];

/// Adds each district's deaths by day, given by NIS code. Its province is summed from those.
pub fn add_to(reading: &mut Reading, mut totals: BTreeMap<u32, BTreeMap<NaiveDate, f64>>) {
    for (nis, code, name) in DISTRICTS {
        let everyone = Stratum::total(Area::from_static(code));
        reading.gazetteer.name(everyone.area.clone(), name);
        let days = totals.remove(&nis).into_iter().flatten();
        reading.observations.extend(days.map(|(day, deaths)| {
            Observation::new(Measure::Deaths, everyone.clone(), Period::Day(day), deaths)
        }));
    }
    for (code, name) in PROVINCES {
        reading.gazetteer.name(Area::from_static(code), name);
    }
    // The districts that are known would leave their provinces short.
    reading.conventions.sums_parents = totals.is_empty();
    if !totals.is_empty() {
        reading.warnings.push(format!(
            "the deaths of districts that are not known ({}) count only towards their regions, and \
             no province is summed",
            some_of(totals.keys(), 3)
        ));
    }
}
