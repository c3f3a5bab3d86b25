//! The page that compares countries: Europe pooled, calendar years and standardised rates.

use std::collections::BTreeSet;

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::file_names;
use crate::domain::{Area, Week, WeekSpan};
use crate::models::totals::{self, WeekResult, Years};
use crate::report::Reporter;
use crate::report::catalogue::{Words, phrase, say};
use crate::report::chart::{Chart, ChartLayer, InlineChart, Mark};
use crate::series::Estimate;
use crate::store::{PoolMember, YearRow};

const YEARS_TABULATED: usize = 4;
const WEEKS_CHARTED: i32 = 104;

/// The figures that the page of years shows.
#[derive(Debug)]
pub struct YearsCompared {
    rows: Vec<YearRow>,
    members: Vec<PoolMember>,
    europe: Vec<WeekResult>,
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
    excess: String,
    range: Option<String>,
    p_score: Option<String>,
    per_100k: Option<String>,
    /// Says how many days the year holds, unless it is complete.
    partial: Option<String>,
    rate: Option<String>,
    excess_rate: Option<String>,
}

impl YearCell {
    fn of(words: &Words, row: &YearRow) -> Self {
        Self {
            excess: words.signed(row.excess.value),
            range: row.excess.interval.map(|it| words.of(it).form("signed")),
            p_score: row.p_score.map(|percent| say!(words, "years-percent", percent)),
            per_100k: row.per_100k.map(|it| words.signed(it)),
            partial: (!row.complete).then(|| {
                say!(
                    words,
                    "years-days",
                    days = f64::from(row.days),
                    share = (100.0 * row.share_reported).floor()
                )
            }),
            rate: row.standardised.map(|(rate, _)| words.count(rate)),
            excess_rate: row.standardised.map(|(_, excess)| words.signed(excess)),
        }
    }
}

impl Reporter<'_> {
    pub(super) fn comparison(&self) -> Result<YearsCompared> {
        let (model, pool) = (&self.config.alerts.model, totals::europe()?.source);
        let mut rows = self.store.results().year_rows(model, pool.as_str())?;
        rows.retain(|row| row.area.is_country());
        let pooled = self
            .store
            .results()
            .fitted_series(&pool)?
            .pop()
            .map(|(id, ..)| self.store.results().week_results(id));
        let europe = pooled.transpose()?.and_then(|mut models| models.remove(model));
        Ok(YearsCompared {
            rows,
            members: self.store.results().pool_members()?,
            europe: europe.unwrap_or_default(),
        })
    }

    pub(super) fn years_page(
        &self,
        YearsCompared { rows, members, europe }: &YearsCompared,
    ) -> Result<String> {
        let (words, pandemic, pool) =
            (&self.words, Years::PANDEMIC.to_string(), totals::europe()?.stratum.area);
        let mut years: BTreeSet<&String> = rows.iter().map(|row| &row.year).collect();
        let pandemic = years.take(&pandemic);
        let newest = years.iter().copied().skip(years.len().saturating_sub(YEARS_TABULATED));
        let columns: Vec<&String> = pandemic.into_iter().chain(newest).collect();
        let area_row = |own: &[YearRow]| {
            let area: &Area = &own[0].area;
            let years: Vec<_> =
                columns.iter().map(|year| own.iter().find(|it| it.year == **year)).collect();
            years.iter().any(Option::is_some).then(|| AreaRow {
                name: if *area == pool { say!(words, "years-europe") } else { words.name(area) },
                link: (*area != pool).then(|| file_names::area_page(area)),
                has_rates: years.iter().flatten().any(|it| it.standardised.is_some()),
                years: years.into_iter().map(|row| row.map(|it| YearCell::of(words, it))).collect(),
            })
        };
        let mut areas: Vec<AreaRow> =
            rows.chunk_by(|a, b| a.area == b.area).filter_map(area_row).collect();
        areas.sort_by_key(|it| (it.link.is_some(), it.name.clone()));
        let last = europe.last().map(|it| it.week);
        let name = |member: &PoolMember| words.name(&member.area);
        let late = members.iter().filter(|it| Some(it.last_week) < last);
        let values = context! {
            model => &self.config.alerts.model,
            columns => Serde(columns.iter().map(|it| it.replace('-', "–")).collect::<Vec<_>>()),
            areas => Serde(areas),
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
