//! The page that compares countries: Europe pooled, calendar years and standardised rates.

use std::collections::BTreeSet;

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::file_names;
use crate::domain::{Area, Week, WeekSpan};
use crate::models::totals::{self, WeekResult, Years};
use crate::report::chart::{Chart, InlineChart, Layer, Mark};
use crate::report::{Reporter, wording};
use crate::series::Estimate;
use crate::store::{PoolMember, YearRow};

const YEARS_TABULATED: usize = 4;
const WEEKS_CHARTED: i32 = 104;

/// All that the page shows.
#[derive(Debug)]
pub struct Comparison {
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
    /// Says how many days it holds, unless that is all.
    partial: Option<String>,
    rate: Option<String>,
    excess_rate: Option<String>,
}

impl From<&YearRow> for YearCell {
    fn from(row: &YearRow) -> Self {
        let tenths = |value: f64| {
            format!("{}{}%", if value >= 0.05 { "+" } else { "" }, wording::decimal(value, 1))
        };
        Self {
            excess: wording::signed(row.excess.value),
            range: row.excess.interval.map(|it| wording::range_with(it, wording::signed)),
            p_score: row.p_score.map(tenths),
            per_100k: row.per_100k.map(wording::signed),
            partial: (!row.complete).then(|| {
                let days = format!("{} days", wording::count(row.days.into()));
                match (100.0 * row.share_reported).floor() {
                    100.0 => days,
                    share => format!("{days}, {share}% reported"),
                }
            }),
            rate: row.standardised.map(|(rate, _)| wording::count(rate)),
            excess_rate: row.standardised.map(|(_, excess)| wording::signed(excess)),
        }
    }
}

impl Reporter<'_> {
    pub(super) fn comparison(&self) -> Result<Comparison> {
        let (model, pool) = (&self.config.alerts.model, totals::europe()?.source);
        let mut rows = self.store.year_rows(model, pool.as_str())?;
        rows.retain(|row| row.area.is_country());
        let pooled =
            self.store.fitted_series(&pool)?.pop().map(|(id, ..)| self.store.week_results(id));
        let europe = pooled.transpose()?.and_then(|mut models| models.remove(model));
        Ok(Comparison {
            rows,
            members: self.store.pool_members()?,
            europe: europe.unwrap_or_default(),
        })
    }

    pub(super) fn years_page(
        &self,
        Comparison { rows, members, europe }: &Comparison,
    ) -> Result<String> {
        let (pandemic, pool) = (Years::PANDEMIC.to_string(), totals::europe()?.stratum.area);
        let mut years: BTreeSet<&String> = rows.iter().map(|row| &row.year).collect();
        let pandemic = years.take(&pandemic);
        let newest = years.iter().copied().skip(years.len().saturating_sub(YEARS_TABULATED));
        let columns: Vec<&String> = pandemic.into_iter().chain(newest).collect();
        let area_row = |own: &[YearRow]| {
            let area: &Area = &own[0].area;
            let years: Vec<_> =
                columns.iter().map(|year| own.iter().find(|it| it.year == **year)).collect();
            years.iter().any(Option::is_some).then(|| AreaRow {
                name: if *area == pool { "Europe" } else { area.name() }.to_owned(),
                link: (*area != pool).then(|| file_names::area_page(area)),
                has_rates: years.iter().flatten().any(|it| it.standardised.is_some()),
                years: years.into_iter().map(|row| row.map(YearCell::from)).collect(),
            })
        };
        let mut areas: Vec<AreaRow> =
            rows.chunk_by(|a, b| a.area == b.area).filter_map(area_row).collect();
        areas.sort_by_key(|it| (it.link.is_some(), it.name.clone()));
        let last = europe.last().map(|it| it.week);
        let name = |member: &PoolMember| member.area.name().to_owned();
        let late = members.iter().filter(|it| Some(it.last_week) < last);
        let values = context! {
            model => &self.config.alerts.model,
            columns => Serde(columns.iter().map(|it| it.replace('-', "–")).collect::<Vec<_>>()),
            areas => Serde(areas),
            chart => Serde(europe_chart(europe)),
            members => Serde(members.iter().map(name).collect::<Vec<_>>()),
            late => Serde(late.map(|it| format!("{} ({})", name(it), it.last_week)).collect::<Vec<_>>()),
        };
        self.page("years.html", "", &self.all_credits(), values)
    }
}

fn europe_chart(results: &[WeekResult]) -> Option<InlineChart> {
    let last = results.last()?.week;
    let weeks = WeekSpan { first: results.first()?.week.max(last + 1 - WEEKS_CHARTED), last };
    let expected =
        |it: &WeekResult| Estimate { value: it.expected.expected, interval: it.expected.interval };
    let line = |of: fn(&WeekResult) -> f64| Mark::line(results.iter().map(|it| (it.week, of(it))));
    let chart = Chart {
        weeks,
        x_label: "Week",
        y_label: "Deaths per week",
        reference: None,
        layers: vec![
            Layer::new(
                "band",
                "Usual range",
                Mark::band(results.iter().map(|it| (it.week, expected(it)))),
            ),
            Layer::new("expected", "Expected", line(|it| it.expected.expected)),
            Layer::new("observed", "Deaths", line(|it| it.observed)),
        ],
        description: format!("Chart. Deaths per week: Europe, {}.", wording::span(weeks)),
    };
    Some(chart.inline(|week: Week| match results.iter().find(|it| it.week == week) {
        Some(it) => format!(
            "{week}: {} deaths; expected {}",
            wording::count(it.observed),
            wording::estimate(expected(it))
        ),
        None => format!("{week}: no figure"),
    }))
}
