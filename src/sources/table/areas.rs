//! The names of a user's areas, and whether those that look like official codes are so.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use anyhow::Result;

use super::columns::Columns;
use super::headings::TableField;
use super::labels::{declared, is_total};
use super::notes::some_of;
use crate::config::{AreasAre, TableLayout};
use crate::domain::{Area, Gazetteer};
use crate::formats::{Cell, Doubt, Names, setting, tidy};

const COUNTRIES: Names = &["country", "iso", "iso2", "pays", "pais", "nation", "member"];
const PARTS_OF_ONE: Names = &[
    "state",
    "canton",
    "kanton",
    "province",
    "provincia",
    "county",
    "district",
    "municipality",
    "city",
    "hospital",
    "ward",
    "site",
    "bundesland",
    "department",
    "uf",
    "jurisdiction",
];
/// Codes that tables of countries use beside ISO's.
const ALSO_COUNTRIES: Names = &["EL", "UK", "EU", "EA", "FX", "XK"];
/// The first words of groups of countries, such as `EU27_2020` and `Euro area`.
const GROUPS_OF_COUNTRIES: Names =
    &["eu", "ea", "eea", "efta", "oecd", "euro", "europe", "european", "world"];
/// About half of all pairs of letters that name a state or a canton are also a country's code, so
/// this many are not all countries by chance.
const NO_CHANCE: usize = 6;

/// Reads the name or code in a cell as an area.
pub struct AreaReader<'a> {
    layout: &'a TableLayout,
    /// One spelling for names that differ only in letter case or a closing point, whatever the
    /// order of rows.
    spellings: HashMap<String, String>,
    /// The area of a table without any, and of its totals.
    pub whole: Area,
}

impl<'a> AreaReader<'a> {
    pub fn new(cells: &[Cell], layout: &'a TableLayout) -> Self {
        let mut names: Vec<String> = cells.iter().map(|cell| tidy(cell.text())).collect();
        names.sort_unstable();
        let spellings = names.into_iter().rev().map(|name| (spelling_key(&name), name)).collect();
        let whole = layout.fixed_area.clone().or(layout.country.clone()).unwrap_or_else(Area::all);
        Self { layout, spellings, whole }
    }

    /// The one spelling of a name that the reader was given.
    pub fn spelling(&self, cell: Cell) -> &str {
        self.spellings.get(&spelling_key(cell.text())).map_or("", String::as_str)
    }

    pub fn read(&self, cell: Cell) -> Result<Area> {
        let area = self.read_plainly(cell)?;
        if declared(&self.layout.areas, cell).is_some() || is_total(cell, self.layout) {
            return Ok(area);
        }
        let name = self.spelling(cell);
        // Eurostat's `EL` and `UK` stand for countries beside the codes of their regions.
        let has_regions = |whole: &Area| self.spellings.values().any(|it| is_region_of(whole, it));
        let in_nuts = Area::from_nuts(name).filter(|it| {
            *it != area
                && match &self.layout.country {
                    Some(country) if is_region_of(country, name) => true,
                    _ => has_regions(it),
                }
        });
        Ok(in_nuts.unwrap_or(area))
    }

    /// With no regard to NUTS or to where the area lies, as releases up to format 18 stored it.
    pub fn read_plainly(&self, cell: Cell) -> Result<Area> {
        if let Some(area) = declared(&self.layout.areas, cell) {
            return Ok(area);
        }
        if self.layout.only_listed_areas {
            return Err(cell.expected("one of the areas that `areas` lists"));
        }
        if is_total(cell, self.layout) {
            return Ok(self.whole.clone());
        }
        let name = self.spelling(cell).to_owned();
        let name = match &self.layout.country {
            Some(country)
                if name.eq_ignore_ascii_case(country.name()) || name == country.code() =>
            {
                return Ok(country.clone());
            }
            Some(country) if (1..=3).contains(&name.len()) => format!("{country}-{name}"),
            _ => name,
        };
        name.parse().map_err(|_| cell.expected("the name or code of an area"))
    }
}

fn is_region_of(country: &Area, name: &str) -> bool {
    name.len() > 2 && Area::from_nuts(name).is_some_and(|region| country.holds(&region))
}

fn spelling_key(name: &str) -> String {
    tidy(name.trim_end_matches('.')).to_lowercase()
}

/// Lets the plain name of each record's area stand for the one that it has been given.
pub fn keep_plain_names<'a>(
    areas: impl Iterator<Item = (Cell<'a>, &'a Area)>,
    reader: &AreaReader<'_>,
    namesakes: &Namesakes,
    gazetteer: &mut Gazetteer,
) -> Result<()> {
    let (mut seen, mut meanings) = (HashSet::new(), BTreeMap::<Area, BTreeSet<&Area>>::new());
    for (cell, area) in areas.filter(|(cell, area)| seen.insert((cell.text(), *area))) {
        let name = reader.read_plainly(cell)?;
        let is_a_country = name.code().len() == 2 && namesakes.renamed.contains_key(&name);
        if !is_a_country {
            meanings.entry(name).or_default().insert(area);
        }
    }
    for (name, areas) in meanings {
        // The totals of several parents never had a name of their own.
        let is_nameless = name == reader.whole && areas.len() > 1;
        if !is_nameless && areas.iter().any(|area| **area != name) {
            areas.into_iter().for_each(|area| gazetteer.alias(name.clone(), area.clone()));
        }
    }
    Ok(())
}

/// How a source stores the areas whose names are official codes.
#[derive(Debug, Default)]
pub struct Namesakes {
    /// The areas that are the user's own, each with a name that keeps it apart, such as `DE (state)`.
    pub renamed: BTreeMap<Area, Area>,
    pub warnings: Vec<Doubt>,
}

impl Namesakes {
    /// Those named like NUTS regions. Settings may still give their plain names, unlike `DE`.
    pub fn like_regions(&self) -> impl Iterator<Item = (&Area, &Area)> {
        self.renamed.iter().filter(|(name, _)| name.code().len() > 2)
    }
}

/// Decides by all of the table's names, including those that are filtered out.
pub fn namesakes(columns: &Columns, layout: &TableLayout) -> Namesakes {
    let mut cells = columns.labels(TableField::Area);
    cells.retain(|cell| {
        !cell.is_empty() && !is_total(*cell, layout) && declared(&layout.areas, *cell).is_none()
    });
    let (mut all, of_regions) =
        (of_countries(&cells, columns, layout), of_regions(&cells, columns, layout));
    all.renamed.extend(of_regions.renamed);
    all.warnings.extend(of_regions.warnings);
    all
}

/// Decides whether names such as `SE1` are NUTS regions: by the setting, or else by whether most of
/// the other names are official too. Where the table says in what its areas lie, that decides.
fn of_regions(cells: &[Cell], columns: &Columns, layout: &TableLayout) -> Namesakes {
    let areas: Vec<(&Cell, Area)> =
        cells.iter().filter_map(|cell| Some((cell, cell.text().parse().ok()?))).collect();
    let is_placed = layout.country.is_some()
        || columns.has(TableField::Country)
        || columns.has(TableField::Parent);
    let are_own = match layout.areas_are {
        Some(declared) => declared == AreasAre::Own,
        None => {
            !is_placed && 2 * areas.iter().filter(|it| it.1.is_official()).count() < areas.len()
        }
    };
    let in_nuts = areas
        .iter()
        .filter(|(cell, _)| cell.text().len() > 2 && Area::from_nuts(cell.text()).is_some());
    let own = |(cell, area): &(&Cell, Area)| {
        Some((area.clone(), format!("{} (area)", cell.text()).parse().ok()?))
    };
    let renamed: BTreeMap<Area, Area> = in_nuts.filter(|_| are_own).filter_map(own).collect();
    let warning = Doubt::new(format_args!(
        "names that are also NUTS codes are taken for areas of your own, and stored as {}",
        some_of(renamed.values(), 3)
    ))
    .propose("they are those regions", setting("areas_are", "countries"));
    let is_assumed = layout.areas_are.is_none() && !renamed.is_empty();
    Namesakes { renamed, warnings: Vec::from_iter(is_assumed.then_some(warning)) }
}

/// Decides whether names such as `DE` are countries: by the setting, by the column's heading, or
/// else by the other names.
fn of_countries(cells: &[Cell], columns: &Columns, layout: &TableLayout) -> Namesakes {
    let is_code = |cell: &Cell| {
        cell.text().len() == 2 && cell.text().bytes().all(|it| it.is_ascii_alphabetic())
    };
    let (codes, names): (Vec<Cell>, Vec<Cell>) = cells.iter().copied().partition(is_code);
    let as_country = |cell: &Cell| cell.text().parse().ok().filter(Area::is_known);
    let known: Vec<Area> = codes.iter().filter_map(as_country).collect();
    if known.is_empty() || layout.country.is_some() {
        return Namesakes::default();
    }
    let is_stranger =
        |cell: &&Cell| as_country(cell).is_none() && !ALSO_COUNTRIES.contains(&cell.text());
    let strangers = codes.iter().filter(is_stranger).count();
    // `BE-VLG` and `BE21` lie in a country that is listed, and `Norway` is one.
    let is_foreign = |cell: &&Cell| {
        let rest = known.iter().find_map(|country| cell.text().strip_prefix(country.code()));
        let folded = cell.folded();
        let first_word = folded.split(|it: char| !it.is_alphabetic()).next().unwrap_or_default();
        rest.is_none_or(|rest| rest.contains(char::is_lowercase))
            && !GROUPS_OF_COUNTRIES.contains(&first_word)
            && Area::from_name(cell.text()).is_none()
    };
    let heading = columns.heading(TableField::Area).map(Cell::folded).unwrap_or_default();
    let says = |words: Names<'static>| {
        words.iter().copied().find(|word| heading.split(' ').any(|it| it == *word))
    };
    // `IT` beside `ITC46` is Italy, whatever the heading.
    let has_regions = |country: &Area| names.iter().any(|name| is_region_of(country, name.text()));
    let is_nuts = strangers == 0 && known.iter().all(has_regions);
    let are_countries = match layout.areas_are {
        Some(declared) => declared == AreasAre::Countries,
        None if says(COUNTRIES).is_some() || is_nuts => true,
        None if says(PARTS_OF_ONE).is_some() || strangers * 8 > codes.len() => false,
        None => known.len() >= NO_CHANCE || names.iter().filter(is_foreign).count() <= known.len(),
    };

    let kind = says(PARTS_OF_ONE).unwrap_or("area");
    let own = |code: &Area| Some((code.clone(), format!("{code} ({kind})").parse().ok()?));
    let renamed: BTreeMap<Area, Area> =
        known.iter().filter(|_| !are_countries).filter_map(own).collect();
    let countries = some_of(known.iter().map(|code| format!("{code} for {}", code.name())), 3);
    let warning = match are_countries {
        true => {
            Doubt::new(format_args!("names of two letters are taken for countries: {countries}"))
                .propose("they are areas of your own", setting("areas_are", "own"))
        }
        false => Doubt::new(format_args!(
            "names of two letters are taken for areas of your own, and stored as {}",
            some_of(renamed.values(), 3)
        ))
        .propose("they are countries", setting("areas_are", "countries")),
    };
    let is_assumed = layout.areas_are.is_none() && says(COUNTRIES).is_none() && !is_nuts;
    Namesakes { renamed, warnings: Vec::from_iter(is_assumed.then_some(warning)) }
}
