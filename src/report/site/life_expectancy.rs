//! The table of life expectancy on the page of years, and the countries that have none.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde::Serialize;

use super::file_names;
use crate::domain::Sex;
use crate::models::life_expectancy::LifeTableGap;
use crate::report::Reporter;
use crate::report::catalogue::{Words, say};
use crate::store::LifeExpectancyRow;

const YEARS_TABULATED: usize = 6;

/// What the page of years says of life expectancy.
#[derive(Debug, Serialize)]
pub struct LifeExpectancies {
    columns: Vec<String>,
    rows: Vec<TableRow>,
    has_projection: bool,
    /// A sentence for each reason, which names the countries that have none for it.
    gaps: Vec<String>,
}

#[derive(Debug, Serialize)]
struct TableRow {
    name: String,
    link: String,
    /// The sex, and the source unless it is the country's headline.
    aside: String,
    years: Vec<TableCell>,
}

#[derive(Debug, Default, Serialize)]
struct TableCell {
    life_expectancy: Option<String>,
    projected: bool,
    /// How it compares with what was expected, or why there is none.
    notes: Vec<String>,
}

impl TableCell {
    fn of(words: &Words, row: &LifeExpectancyRow) -> Self {
        let figures = match &row.figures {
            Ok(figures) => figures,
            Err(gap) => {
                let notes = vec![say!(words, "life-gap-short", reason = gap.to_string())];
                return Self { notes, ..Self::default() };
            }
        };
        let lost = figures.years_lost.map(|it| say!(words, "life-lost", years = it.value));
        let range = figures.years_lost.and_then(|it| it.interval);
        let range = range.map(|it| say!(words, "life-range", lower = it.lower, upper = it.upper));
        Self {
            life_expectancy: Some(say!(words, "life-years", years = figures.life_expectancy)),
            projected: figures.population_projected,
            notes: lost.into_iter().chain(range).collect(),
        }
    }
}

/// One source speaks for a country: its headline if that has a life table, and otherwise the one
/// with the newest table, or the one that came nearest to having one.
fn best_source(country: &[LifeExpectancyRow]) -> Option<&[LifeExpectancyRow]> {
    country.chunk_by(|a, b| a.source == b.source).max_by_key(|rows| {
        let newest = years_with_tables(rows).max();
        (newest.map(|year| (rows[0].is_headline, year)), nearest_gap(rows))
    })
}

fn years_with_tables(rows: &[LifeExpectancyRow]) -> impl Iterator<Item = i32> {
    rows.iter().filter(|row| row.figures.is_ok()).filter_map(|row| row.year)
}

fn nearest_gap(rows: &[LifeExpectancyRow]) -> Option<LifeTableGap> {
    rows.iter().filter_map(|row| row.figures.as_ref().err().copied()).max()
}

impl Reporter<'_> {
    pub(super) fn life_expectancies(&self) -> Result<LifeExpectancies> {
        let (words, mut all) = (&self.words, self.store.results().life_expectancy_rows()?);
        all.retain(|row| row.area.is_country());
        let mut countries: Vec<_> =
            all.chunk_by(|a, b| a.area == b.area).filter_map(best_source).collect();
        countries.sort_by_cached_key(|rows| super::index::sort_key(&words.name(&rows[0].area)));
        let years: BTreeSet<i32> = countries.iter().flat_map(|it| years_with_tables(it)).collect();
        let years: Vec<i32> = years.into_iter().rev().take(YEARS_TABULATED).rev().collect();

        let is_shown = |rows: &&[_]| years_with_tables(rows).any(|year| years.contains(&year));
        let (mut rows, mut gaps) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for country in countries {
            if is_shown(&country) {
                let sexes = country.chunk_by(|a, b| a.sex == b.sex).filter(is_shown);
                rows.extend(sexes.map(|sex| self.life_table_row(sex, &years)));
            } else {
                // With no gap to name, its tables are all older than the columns.
                let gap = nearest_gap(country).filter(|_| years_with_tables(country).count() == 0);
                gaps.entry(gap).or_default().push(words.of(&country[0].area));
            }
        }
        let sentence = |(gap, names): (Option<LifeTableGap>, _)| {
            let reason = gap.map_or_else(|| "old".to_owned(), |it| it.to_string());
            say!(words, "life-gap", reason, names = words.list(names))
        };
        Ok(LifeExpectancies {
            columns: years.iter().map(ToString::to_string).collect(),
            has_projection: rows.iter().flat_map(|row| &row.years).any(|cell| cell.projected),
            rows,
            gaps: gaps.into_iter().rev().map(sentence).collect(),
        })
    }

    /// `own` holds the years of one source, area and sex.
    fn life_table_row(&self, own: &[LifeExpectancyRow], years: &[i32]) -> TableRow {
        let (words, LifeExpectancyRow { area, source, sex, is_headline, .. }) =
            (&self.words, &own[0]);
        let sex = (*sex != Sex::All).then(|| say!(words, "life-sex", sex = sex.to_string()));
        let source = (!is_headline).then(|| self.source_title(source));
        let cell = |year: &i32| {
            let row = own.iter().find(|row| row.year == Some(*year));
            row.map(|row| TableCell::of(words, row)).unwrap_or_default()
        };
        TableRow {
            name: words.name(area),
            link: file_names::area_page(area),
            aside: (sex.into_iter().chain(source).collect::<Vec<_>>())
                .join(&say!(words, "list-semicolon")),
            years: years.iter().map(cell).collect(),
        }
    }
}
