//! The page that compares countries: Europe pooled, calendar years and standardised rates.

use std::collections::BTreeMap;

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::file_names;
use super::index::sort_key;
use super::life_expectancy::LifeExpectancies;
use super::world::is_unusual;
use crate::domain::{AgeBand, Area, SeriesKey, Sex, Week, WeekSpan};
use crate::models::PRE_PANDEMIC;
use crate::models::totals::{self, Toll, WeekResult, Years};
use crate::report::Reporter;
use crate::report::catalogue::{Words, phrase, say};
use crate::report::chart::{Chart, ChartLayer, InlineChart, Mark};
use crate::report::map::shade;
use crate::report::toll_words::TotalRow;
use crate::series::{Estimate, Record};
use crate::store::{PoolMember, StandardisedYear};

const YEARS_TABULATED: usize = 4;
const WEEKS_CHARTED: i32 = 104;

/// The figures that the page of years shows.
#[derive(Debug)]
pub struct YearsCompared {
    standardised: Vec<StandardisedYear>,
    members: Vec<PoolMember>,
    europe: Vec<WeekResult>,
    life: LifeExpectancies,
}

#[derive(Serialize)]
struct AreaRow {
    name: String,
    link: Option<String>,
    /// One for each column, absent where the area has no such year.
    years: Vec<Option<YearCell>>,
    has_rates: bool,
}

#[derive(Serialize)]
struct YearCell {
    known: bool,
    /// The page of its weeks.
    link: Option<String>,
    /// Its colour, which is that of no excess unless it is over and lies outside its interval.
    shade: &'static str,
    /// Some of its counts are suspect, which casts doubt on the rest.
    is_doubtful: bool,
    excess: String,
    range: Option<String>,
    p_score: Option<String>,
    per_100k: Option<String>,
    /// Says how many days the year holds, unless it is complete.
    partial: Option<String>,
    /// Its last day if it is not over, and what else it leaves out.
    ending: Option<String>,
    left_out: Option<String>,
    /// Against the trend before the pandemic: the excess, and that in percent.
    trend: Option<(String, Option<String>)>,
    rate: Option<String>,
    excess_rate: Option<String>,
}

/// One year of one area, as a sum and as the row of a table.
pub(super) struct YearFigures {
    toll: Toll,
    pub row: TotalRow,
    /// It is a single year, and not counted by the month alone.
    has_weeks: bool,
}

impl YearCell {
    fn of(
        words: &Words,
        year: YearFigures,
        rates: Option<&StandardisedYear>,
        link: Option<String>,
    ) -> Self {
        let YearFigures {
            toll,
            row: TotalRow { known, excess, range, p_score, ending, left_out, trend, .. },
            ..
        } = year;
        let (days, share) = (f64::from(toll.days), (100.0 * toll.share_reported).floor());
        let is_doubtful = toll.is_doubtful();
        let is_finding = known && ending.is_none() && !is_doubtful && is_unusual(&toll);
        Self {
            link,
            shade: shade(toll.p_score().filter(|_| is_finding).unwrap_or_default()),
            is_doubtful,
            p_score,
            per_100k: toll.if_known().and_then(Toll::per_100k).map(|it| words.signed(it)),
            partial: (!toll.is_complete()).then(|| say!(words, "years-days", days, share)),
            rate: rates.map(|it| words.count(it.rate)),
            excess_rate: rates.map(|it| words.signed(it.excess)),
            known,
            excess,
            range,
            ending,
            left_out,
            trend,
        }
    }
}

fn percent(words: &Words, toll: &Toll) -> Option<String> {
    toll.p_score().map(|percent| say!(words, "years-percent", percent))
}

/// A year's row, whose percentage has tenths, as a year's noise is small.
pub(super) fn year_row(words: &Words, years: Years, toll: &Toll) -> TotalRow {
    let mut row = TotalRow::of(words, years.to_string(), toll);
    row.p_score = toll.if_known().and_then(|it| percent(words, it));
    row
}

impl Reporter<'_> {
    /// One for each of the `years`, absent where it lies outside the area's record.
    pub(super) fn year_rows(
        &self,
        key: &SeriesKey,
        model: &str,
        years: &[Years],
    ) -> Result<Vec<Option<YearFigures>>> {
        let Some(first) = years.iter().map(|it| it.dates().first).min() else {
            return Ok(Vec::new());
        };
        let since = Week::containing(first);
        let usual = self.accounts(key, Some(model), since)?;
        let trend = self.accounts(key, Some(PRE_PANDEMIC), since)?;
        let weeks: Vec<WeekSpan> =
            usual.0.iter().filter_map(|it| it.reach()).map(|it| it.covering()).collect();
        let by_week = Record::new(usual.clone()).year_numbers();
        let figures = |years: &Years| {
            // A few days that only belong to a neighbouring year's week make no year.
            let has_week =
                |it: &WeekSpan| it.first.year() <= years.last && years.first <= it.last.year();
            let toll = weeks.iter().any(has_week).then(|| usual.sum(years.dates()))?;
            let trend =
                Some(trend.sum(toll.dates)).filter(|it| it.is_known() && it.days == toll.days);
            let mut row = year_row(&self.words, *years, &toll);
            row.trend = trend.map(|it| (it.short_excess(&self.words), percent(&self.words, &it)));
            let has_weeks = years.first == years.last && by_week.contains(&years.first);
            Some(YearFigures { toll, row, has_weeks })
        };
        Ok(years.iter().map(figures).collect())
    }

    pub(super) fn comparison(&self) -> Result<YearsCompared> {
        let model = &self.config.alerts.model;
        Ok(YearsCompared {
            standardised: self.store.results().standardised_years(model)?,
            members: self.store.results().pool_members()?,
            europe: self.ledger(&totals::europe()?, Some(model), None)?.complete_weeks(),
            life: self.life_expectancies()?,
        })
    }

    /// The pandemic's years together, and then one by one every year since it began, or the newest few.
    fn year_columns(&self) -> Vec<Years> {
        let newest = self.totals.iter().filter_map(|it| Some(it.newest?.0.year())).max();
        let newest = newest.unwrap_or_default().min(Week::containing(self.now.date_naive()).year());
        let pandemic = (newest >= Years::PANDEMIC.last).then_some(Years::PANDEMIC);
        let first = (newest + 1 - YEARS_TABULATED as i32).min(Years::PANDEMIC.first);
        pandemic.into_iter().chain((first..=newest).map(Years::one)).collect()
    }

    /// A sentence for each reason why some countries have no standardised rates, which names them.
    fn unstandardised(&self, countries: &[&SeriesKey]) -> Result<Vec<String>> {
        let (words, mut reasons) = (&self.words, BTreeMap::<_, Vec<_>>::new());
        for area in countries.iter().map(|it| &it.stratum.area) {
            let fitted = self.store.reports().modelled_series(area)?.into_iter();
            let ages = fitted.filter(|it| it.stratum.sex == Sex::All).map(|it| it.stratum.age);
            let ages: Vec<AgeBand> = ages.filter(|age| *age != AgeBand::ALL).collect();
            let reason = match totals::bands_parting_the_old(&ages) {
                None if ages.is_empty() => "no-ages",
                None => "wide-bands",
                Some(_) => "other",
            };
            reasons.entry(reason).or_default().push(area);
        }
        let sentence = |(reason, mut areas): (&'static str, Vec<&Area>)| {
            areas.sort_by_cached_key(|it| sort_key(&words.name(it)));
            let names = words.list(areas.into_iter().map(|it| words.of(it)).collect());
            say!(words, "years-unstandardised", reason, names)
        };
        Ok(reasons.into_iter().map(sentence).collect())
    }

    pub(super) fn years_page(
        &self,
        YearsCompared { standardised, members, europe, life }: &YearsCompared,
    ) -> Result<String> {
        let (words, pool, mut columns) = (&self.words, totals::europe()?, self.year_columns());
        let countries =
            self.totals.iter().map(|it| &it.key).filter(|it| it.stratum.area.is_country());
        let (mut areas, mut unrated) = (Vec::new(), Vec::new());
        for key in countries.chain([&pool]) {
            let area = &key.stratum.area;
            let rates = |years: &Years| {
                standardised.iter().find(|it| it.area == *area && it.year == years.to_string())
            };
            let rows =
                self.year_rows(key, &self.config.alerts.model, &columns)?.into_iter().zip(&columns);
            let cell = |(row, years): (Option<YearFigures>, &Years)| {
                let has_page = row.as_ref()?.has_weeks && *key != pool;
                let link = has_page.then(|| file_names::area_year(area, years.first));
                Some(YearCell::of(words, row?, rates(years), link))
            };
            let years: Vec<_> = rows.map(cell).collect();
            if years.iter().flatten().any(|it| it.known) {
                let (name, link) =
                    (words.name(area), (*key != pool).then(|| file_names::area_page(area)));
                let has_rates = years.iter().flatten().any(|it| it.rate.is_some());
                unrated.extend((!has_rates && *key != pool).then_some(key));
                areas.push(AreaRow { name, link, years, has_rates });
            }
        }
        areas.sort_by_cached_key(|it| (it.link.is_some(), sort_key(&it.name)));
        for empty in (0..columns.len())
            .rev()
            .filter(|at| areas.iter().all(|it| it.years[*at].is_none()))
            .collect::<Vec<_>>()
        {
            columns.remove(empty);
            areas.iter_mut().for_each(|area| drop(area.years.remove(empty)));
        }
        let last = europe.last().map(|it| it.week);
        let name = |member: &PoolMember| words.name(&member.area);
        let late = members.iter().filter(|it| Some(it.last_week) < last);
        let values = context! {
            model => &self.config.alerts.model,
            columns => Serde(columns.iter().map(|it| it.to_string().replace('-', "–")).collect::<Vec<_>>()),
            has_trend => areas.iter().flat_map(|it| &it.years).flatten().any(|it| it.trend.is_some()),
            areas => Serde(areas),
            unstandardised => self.unstandardised(&unrated)?,
            life => Serde(life),
            chart => Serde(europe_chart(words, europe)),
            members => Serde(members.iter().map(name).collect::<Vec<_>>()),
            late => Serde(late.map(|it| format!("{} ({})", name(it), it.last_week)).collect::<Vec<_>>()),
        };
        self.page("years.html", "", &self.all_credits(), values)
    }
}

fn europe_chart(words: &Words, results: &[WeekResult]) -> Option<InlineChart> {
    let last = results.last()?.week;
    let weeks = WeekSpan { first: results.first()?.week.max(last + 1 - WEEKS_CHARTED), last };
    let expected =
        |it: &WeekResult| Estimate { value: it.expected.expected, interval: it.expected.interval };
    let line = |of: fn(&WeekResult) -> f64| Mark::line(results.iter().map(|it| (it.week, of(it))));
    let band = Mark::band(results.iter().map(|it| (it.week, expected(it))));
    let layers = vec![
        ChartLayer::new("band", say!(words, "heading-usual-range"), band),
        ChartLayer::new(
            "expected",
            say!(words, "heading-expected"),
            line(|it| it.expected.expected),
        ),
        ChartLayer::new("observed", say!(words, "heading-deaths"), line(|it| it.observed)),
    ];
    let (name, title) = (say!(words, "years-europe"), say!(words, "chart-deaths"));
    Some(Chart::new(words, &name, weeks, title, layers).inline(|week: Week| {
        let figures = results.iter().find(|it| it.week == week);
        let figures = figures.map(|it| {
            phrase!(words, "readout-pool", deaths = it.observed, expected = expected(it))
        });
        say!(words, "dated-readout", week, ending = None::<bool>, figures)
    }))
}
