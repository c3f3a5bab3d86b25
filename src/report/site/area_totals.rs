//! The parts of an area's page that add weeks up: seasons, years, COVID-19 and past epidemics.

use anyhow::Result;
use serde::Serialize;

use crate::domain::{Grain, WeekSpan};
use crate::report::area_status::TotalRow;
use crate::report::chart::{Chart, InlineChart, Layer, Mark};
use crate::report::{Reporter, wording};
use crate::series::History;
use crate::store::{Basis, NetOfCovid, PastEpidemic, RunningTotal};

const EPIDEMICS_TABULATED: usize = 8;
const YEARS_TABULATED: usize = 8;
/// A season younger than this is too short for a chart, and the one before it is drawn.
const LEAST_WEEKS_CHARTED: usize = 4;
const COVID_WEEKS_CHARTED: i32 = 104;

#[derive(Debug, Serialize)]
pub struct Cumulative {
    chart: Option<InlineChart>,
    seasons: Vec<TotalRow>,
    years: Vec<TotalRow>,
}

#[derive(Debug, Serialize)]
pub struct CovidSection {
    chart: InlineChart,
    years: Vec<CovidYear>,
}

#[derive(Debug, Serialize)]
struct CovidYear {
    weeks: String,
    covid: String,
    unreported: Option<String>,
    net: String,
    range: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct EpidemicRow {
    start: String,
    peak: String,
    end: String,
    excess: String,
}

impl Reporter<'_> {
    /// Daily counts date an epidemic better, so weekly ones give only those that they lack.
    pub(super) fn epidemic_rows(&self, history: &History) -> Result<Vec<EpidemicRow>> {
        let all = self.store.past_epidemics(&history.key)?;
        let found_daily = |weekly: &PastEpidemic| {
            all.iter()
                .any(|it| it.grain == Grain::Day && (it.start..=it.end).contains(&weekly.peak))
        };
        let row = |it: &PastEpidemic| {
            let [start, peak, end] = [it.start, it.peak, it.end].map(wording::short_date);
            EpidemicRow { start, peak, end, excess: wording::count(it.excess) }
        };
        let distinct = all.iter().filter(|it| it.grain == Grain::Day || !found_daily(it));
        Ok(distinct.take(EPIDEMICS_TABULATED).map(row).collect())
    }

    pub(super) fn cumulative_section(&self, history: &History) -> Result<Option<Cumulative>> {
        let Some((span, complete)) = history.span().zip(history.newest_complete()) else {
            return Ok(None);
        };
        let weeks = WeekSpan { last: complete.week(), ..span };
        let totals = |basis| self.store.running_totals(&history.key, &history.model, basis, weeks);
        let (seasons, years) = (totals(Basis::Season)?, totals(Basis::Year)?);
        let ends = |totals| {
            periods(totals).filter_map(<[_]>::last).map(TotalRow::from).take(YEARS_TABULATED)
        };
        let charted = periods(&seasons).find(|it| it.len() >= LEAST_WEEKS_CHARTED);
        Ok((!seasons.is_empty() || !years.is_empty()).then(|| Cumulative {
            chart: charted.and_then(|season| season_chart(history, season)),
            seasons: ends(&seasons).collect(),
            years: ends(&years).collect(),
        }))
    }

    pub(super) fn net_of_covid_section(&self, history: &History) -> Result<Option<CovidSection>> {
        let mut weeks = self.store.net_of_covid(&history.key, &history.model)?;
        weeks.retain(|total| history.get(total.week).is_some_and(|week| !week.incomplete));
        let Some(first) = weeks.iter().position(|it| it.covid > 0.0) else { return Ok(None) };
        let weeks = weeks.split_off(first);
        let year = |weeks: &[NetOfCovid]| {
            let (end, (covid, net)) = weeks.iter().rev().find_map(|it| Some((it, it.so_far?)))?;
            let (last, unreported) = (end.week, end.weeks_unreported as usize);
            Some(CovidYear {
                weeks: wording::span(WeekSpan { last, ..last.whole_year() }),
                covid: wording::count(covid),
                unreported: (unreported > 0)
                    .then(|| format!("no report for {}", wording::several(unreported, "week"))),
                net: wording::signed(net.value),
                range: net.interval.map(|it| wording::range_with(it, wording::signed)),
            })
        };
        let years =
            weeks.chunk_by(|a, b| a.week.year() == b.week.year()).rev().filter_map(year).collect();
        Ok(covid_chart(history, &weeks).map(|chart| CovidSection { chart, years }))
    }
}

/// The totals of each year or season, newest first.
fn periods(totals: &[RunningTotal]) -> impl Iterator<Item = &[RunningTotal]> {
    totals.chunk_by(|a, b| a.weeks.first == b.weeks.first).rev()
}

fn season_chart(history: &History, season: &[RunningTotal]) -> Option<InlineChart> {
    let excess = season.iter().map(|it| (it.weeks.last, it.excess));
    let layers = vec![
        Layer::new("band", "95% interval", Mark::band(excess.clone())),
        Layer::new(
            "observed",
            "Excess so far",
            Mark::line(excess.map(|(week, it)| (week, it.value))),
        ),
    ];
    let chart = history.chart(season.last()?.weeks, "Excess deaths since the season began", layers);
    Some(Chart { reference: Some(0.0), ..chart }.inline(|week| {
        let total = season.iter().find(|it| it.weeks.last == week);
        let text = total
            .map(|it| format!("{} so far", wording::estimate_with(it.excess, wording::signed)));
        history.dated(week, text)
    }))
}

fn covid_chart(history: &History, weeks: &[NetOfCovid]) -> Option<InlineChart> {
    let last = weeks.last()?.week;
    let span = WeekSpan { first: weeks.first()?.week.max(last + 1 - COVID_WEEKS_CHARTED), last };
    let line =
        |value: fn(&NetOfCovid) -> f64| Mark::line(weeks.iter().map(|it| (it.week, value(it))));
    let layers = vec![
        Layer::new("band", "95% interval", Mark::band(weeks.iter().map(|it| (it.week, it.net)))),
        Layer::new("net", "Excess net of COVID-19", line(|it| it.net.value)),
        Layer::new("covid", "Reported COVID-19 deaths", line(|it| it.covid)),
        Layer::new("observed", "All excess", line(|it| it.net.value + it.covid)),
    ];
    let chart =
        Chart { reference: Some(0.0), ..history.chart(span, "Excess deaths per week", layers) };
    let text = |it: &NetOfCovid| {
        let (all, covid) = (wording::signed(it.net.value + it.covid), wording::count(it.covid));
        format!(
            "excess {all}; COVID-19 {covid}; net {}",
            wording::estimate_with(it.net, wording::signed)
        )
    };
    Some(
        chart.inline(|week| history.dated(week, weeks.iter().find(|it| it.week == week).map(text))),
    )
}
