//! The page of the world: every country's excess in the pandemic's years, as a map and a table.

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::file_names::{self, anchor};
use crate::domain::{
    Area, CalendarPeriod, DaySpan, Grain, Measure, Month, SeriesKey, SourceId, Span, Week,
};
use crate::models::PRE_PANDEMIC;
use crate::models::totals::{Toll, Years};
use crate::report::Reporter;
use crate::report::catalogue::{Words, say};
use crate::report::map::shade;
use crate::series::Accounts;

/// Each country's place, row by row. Some large ones that have no figures are there too, so that
/// the gap is seen.
const TILES: &str = include_str!("world_tiles.txt");
const TOGETHER: Years = Years { first: 2020, last: 2023 };
/// A year's highest month is named if it is above its range, and so many percent above expected.
const NOTABLE_PERCENT: f64 = 25.0;

struct CountryYears {
    area: Area,
    sources: Vec<SourceId>,
    /// The days that are counted, from the first to the last.
    counted: DaySpan,
    /// One for each column, absent where too little of it is counted.
    years: Vec<Option<YearFigures>>,
}

struct YearFigures {
    toll: Toll,
    /// The same days against the trend before the pandemic.
    trend: Option<Toll>,
    peak: Option<Toll>,
}

#[derive(Serialize)]
struct CountryRow {
    name: String,
    link: Option<String>,
    anchor: String,
    span: String,
    /// Its place when the table is sorted by each column in percent, and then per 100,000.
    ranks: Vec<[usize; 2]>,
    years: Vec<Option<YearCell>>,
}

#[derive(Serialize)]
struct YearCell {
    p_score: Option<String>,
    notes: Vec<String>,
}

#[derive(Default, Serialize)]
struct WorldTile {
    label: String,
    value: String,
    shade: &'static str,
    readout: String,
    anchor: Option<String>,
}

impl Reporter<'_> {
    /// The sources of past years that have deaths. Without one, `years.html` has every country.
    pub(super) fn history_sources(&self) -> impl Iterator<Item = &SourceId> {
        let is_history = |source| self.config.pipeline(source).is_ok_and(|it| it.history);
        let with_deaths = self.sources.iter().filter(|it| it.has_deaths);
        with_deaths.map(|it| &it.source).filter(move |source| is_history(source))
    }

    pub(super) fn world_page(&self) -> Result<String> {
        let words = &self.words;
        let (keys, newest) = self.world_totals()?;
        let each_year = (TOGETHER.first..=newest).map(Years::one);
        let columns: Vec<Years> = [TOGETHER].into_iter().chain(each_year).collect();
        let (mut countries, mut too_short) = (Vec::new(), Vec::new());
        for key in &keys {
            match self.country_years(key, &columns)? {
                Some(country) => countries.push(country),
                None => too_short.push(&key.stratum.area),
            }
        }
        countries.sort_by_cached_key(|it| super::index::sort_key(&words.name(&it.area)));
        let row = |country: &CountryYears| {
            let has_page = self.totals.iter().any(|it| it.key.stratum.area == country.area);
            let titles = country.sources.iter().map(|source| Some(self.source_title(source)));
            CountryRow {
                name: words.name(&country.area),
                link: has_page.then(|| file_names::area_page(&country.area)),
                anchor: anchor(&country.area),
                span: say!(
                    words,
                    "world-span",
                    first = country.counted.first,
                    last = country.counted.last,
                    sources = words.clauses(titles)
                ),
                ranks: (0..columns.len()).map(|at| country.ranks(at, &countries)).collect(),
                years: country.years.iter().map(|it| Some(it.as_ref()?.cell(words))).collect(),
            }
        };
        let maps: Vec<_> =
            (0..columns.len()).map(|at| tiles(words, &countries, &self.config.areas, at)).collect();
        let values = context! {
            model => &self.config.alerts.model,
            columns => Serde(Vec::from_iter(columns.iter().map(|it| it.to_string().replace('-', "–")))),
            maps => Serde(maps),
            countries => Serde(Vec::from_iter(countries.iter().map(row))),
            too_short => Vec::from_iter(too_short.iter().map(|it| words.name(it))),
            too_short_anchors => Vec::from_iter(too_short.iter().map(|it| anchor(it))),
            is_confined => !self.config.areas.is_empty(),
        };
        let (used, of_rates) = (countries.iter().flat_map(|it| &it.sources), SourceId::worldbank());
        self.page("world.html", "", &self.credits(used.chain([&of_rates])), values)
    }

    /// The series that speaks for each country, and the last year that a source of history reaches.
    pub(super) fn world_totals(&self) -> Result<(Vec<SeriesKey>, i32)> {
        let figures = self.store.figures();
        let mut totals = figures.series(None, Measure::Deaths, Grain::Week)?;
        totals.extend(figures.series(None, Measure::Deaths, Grain::Month)?);
        let history: Vec<&SourceId> = self.history_sources().collect();
        let of_history = totals.iter().filter(|it| history.contains(&&it.key.source));
        let newest = of_history.map(|it| Month::containing(it.last.middle_day()).own_year()).max();
        totals.retain(|it| {
            let area = &it.key.stratum.area;
            let is_country = place_of(area).is_some() || (area.is_known() && area.is_country());
            it.key.stratum.is_total() && is_country && area.lies_within(&self.config.areas)
        });
        let mut people: Vec<_> = totals.into_iter().map(|it| it.key.stratum).collect();
        people.sort();
        people.dedup();
        let mut keys = Vec::new();
        for stratum in &people {
            // The United Kingdom stands for its parts.
            if !people.iter().any(|other| other != stratum && other.area.holds(&stratum.area)) {
                let first = figures.sources_of(stratum, self.config)?.into_iter().next();
                keys.extend(
                    first.map(|(source, _)| SeriesKey { source, stratum: stratum.clone() }),
                );
            }
        }
        Ok((keys, newest.unwrap_or(TOGETHER.last)))
    }

    /// `None` if it has no figure for any of the `columns`.
    fn country_years(&self, key: &SeriesKey, columns: &[Years]) -> Result<Option<CountryYears>> {
        let since = Week::containing(TOGETHER.dates().first);
        let usual = self.accounts(key, Some(&self.config.alerts.model), since)?;
        let trend = self.accounts(key, Some(PRE_PANDEMIC), since)?;
        let figures = |years: &Years| {
            let toll = Some(usual.sum(years.dates())).filter(Toll::is_known)?;
            Some(YearFigures {
                trend: Some(trend.sum(toll.dates)).filter(|it| it.days == toll.days),
                peak: (years.first == years.last).then(|| peak(&usual, toll.dates)).flatten(),
                toll,
            })
        };
        let years: Vec<Option<YearFigures>> = columns.iter().map(figures).collect();
        let counted = years.iter().flatten().filter_map(|it| it.toll.counted());
        let counted =
            counted.reduce(|a, b| Span { first: a.first.min(b.first), last: a.last.max(b.last) });
        Ok(counted.map(|counted| {
            let mut sources: Vec<SourceId> = usual.sources(counted).into_iter().cloned().collect();
            sources.sort();
            sources.dedup();
            CountryYears { area: key.stratum.area.clone(), sources, counted, years }
        }))
    }
}

/// The month of a year that lay furthest above expected, if that is worth naming.
fn peak(accounts: &Accounts, year: DaySpan) -> Option<Toll> {
    let months = year.covering::<Month>().periods();
    let tolls = months.map(|month| accounts.sum(Span::ending(month, 1).covering()));
    let notable = tolls.filter(|toll| {
        toll.is_complete() && is_unusual(toll) && toll.p_score() >= Some(NOTABLE_PERCENT)
    });
    notable.max_by(|a, b| a.p_score().unwrap_or(0.0).total_cmp(&b.p_score().unwrap_or(0.0)))
}

pub(super) fn is_unusual(toll: &Toll) -> bool {
    toll.excess_interval().is_none_or(|it| it.lower > 0.0 || it.upper < 0.0)
}

impl CountryYears {
    fn toll(&self, column: usize) -> Option<&Toll> {
        self.years[column].as_ref().map(|it| &it.toll)
    }

    /// How many of `all` come before it. Those without the figure come last.
    fn ranks(&self, column: usize, all: &[Self]) -> [usize; 2] {
        [Toll::p_score, Toll::per_100k].map(|figure| {
            let own = self.toll(column).and_then(figure);
            all.iter().filter(|other| other.toll(column).and_then(figure) > own).count()
        })
    }
}

impl YearFigures {
    fn cell(&self, words: &Words) -> YearCell {
        let Self { toll, trend, peak } = self;
        let percent = |it: &Toll| it.p_score().map(|percent| say!(words, "years-percent", percent));
        let range = toll.expected.interval.filter(|it| it.lower > 0.0).map(|expected| {
            let [lower, upper] =
                [expected.upper, expected.lower].map(|it| 100.0 * (toll.deaths / it - 1.0));
            say!(words, "world-range", lower, upper)
        });
        let per_100k = toll.per_100k().zip(toll.population).map(|(excess, people)| {
            let range = toll.excess_interval();
            let [lower, upper] = [range.map(|it| it.lower), range.map(|it| it.upper)]
                .map(|deaths| deaths.map(|it| 1e5 * it / people));
            say!(words, "world-per-100k", excess, lower, upper)
        });
        let notes = [
            toll.is_doubtful().then(|| say!(words, "years-doubtful")),
            range,
            Some(say!(words, "world-deaths", excess = toll.short_excess(words))),
            per_100k,
            (!toll.is_complete()).then(|| say!(words, "world-days", days = f64::from(toll.days))),
            trend.as_ref().and_then(percent).map(|percent| say!(words, "world-trend", percent)),
            peak.as_ref().map(|it| {
                let month = Month::containing(it.dates.first).place_in_year();
                say!(
                    words,
                    "world-peak",
                    month,
                    percent = it.p_score(),
                    excess = it.rounded_excess()
                )
            }),
        ];
        YearCell { p_score: percent(toll), notes: notes.into_iter().flatten().collect() }
    }
}

fn place_of(area: &Area) -> Option<usize> {
    TILES.split_whitespace().position(|code| code == area.code())
}

/// The map of one column. Countries that have no place on it follow its last row.
fn tiles(
    words: &Words,
    countries: &[CountryYears],
    followed: &[Area],
    column: usize,
) -> Vec<Option<WorldTile>> {
    let unplaced = countries.iter().filter(|it| place_of(&it.area).is_none());
    let codes = TILES.split_whitespace().chain(unplaced.map(|it| it.area.code()));
    let tile = |code: &str| {
        let area: Area = code.parse().ok().filter(|_| code != ".")?;
        let country = countries.iter().find(|it| it.area == area);
        let scored =
            country.and_then(|it| it.toll(column)).and_then(|it| Some((it, it.p_score()?)));
        let (value, shade, text) = match scored {
            Some((toll, percent)) => (
                words.signed(percent) + if toll.is_complete() { "" } else { "*" },
                // Chance alone would give small countries the deepest colours.
                if is_unusual(toll) && !toll.is_doubtful() { shade(percent) } else { "even" },
                say!(words, "years-percent", percent),
            ),
            None if !area.lies_within(followed) => {
                (String::new(), "blank", say!(words, "world-unfollowed"))
            }
            None => (String::new(), "blank", say!(words, "not-known")),
        };
        Some(WorldTile {
            label: code.chars().take(3).collect(),
            readout: say!(words, "labelled", label = words.name(&area), text),
            anchor: country.map(|_| anchor(&area)),
            value,
            shade,
        })
    };
    codes.map(tile).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_map_is_as_wide_as_its_style_says_and_has_no_country_twice() {
        assert!(TILES.lines().all(|row| row.split_whitespace().count() == 25));
        let mut seen = HashSet::new();
        for code in TILES.split_whitespace().filter(|code| *code != ".") {
            assert!(seen.insert(code), "{code}");
            assert!(Area::from_static(code).is_known() || code == "Transnistria", "{code}");
        }
    }
}
