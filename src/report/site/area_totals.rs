//! The parts of an area's page that add weeks up: seasons, years, COVID-19 and past epidemics.

use anyhow::Result;
use serde::Serialize;

use crate::domain::{Grain, WeekSpan};
use crate::report::Reporter;
use crate::report::area_status::TotalRow;
use crate::report::catalogue::{Words, phrase, say};
use crate::report::chart::{ChartLayer, InlineChart, Mark};
use crate::series::History;
use crate::store::{Basis, NetOfCovid, PastEpidemic, RunningTotal};

const EPIDEMICS_TABULATED: usize = 8;
const YEARS_TABULATED: usize = 8;
/// A season younger than this is too short for a chart, and the one before it is drawn.
const LEAST_WEEKS_CHARTED: usize = 4;
const COVID_WEEKS_CHARTED: i32 = 104;

/// The section on the excess of seasons and years, as templates get it.
#[derive(Debug, Serialize)]
pub struct Cumulative {
    chart: Option<InlineChart>,
    seasons: Vec<TotalRow>,
    years: Vec<TotalRow>,
}

/// The section on the excess net of COVID-19, as templates get it.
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

/// A past epidemic, for a table.
#[derive(Debug, Serialize)]
pub struct EpidemicRow {
    start: String,
    peak: String,
    end: String,
    excess: String,
}

impl Reporter<'_> {
    /// Daily counts date an epidemic better, so one found in weekly counts is listed only if the
    /// daily ones lack it.
    pub(super) fn epidemic_rows(&self, history: &History) -> Result<Vec<EpidemicRow>> {
        let (words, all) = (&self.words, self.store.reports().past_epidemics(&history.key)?);
        let found_daily = |weekly: &PastEpidemic| {
            all.iter()
                .any(|it| it.grain == Grain::Day && (it.start..=it.end).contains(&weekly.peak))
        };
        let row = |it: &PastEpidemic| {
            let [start, peak, end] = [it.start, it.peak, it.end].map(|it| words.short_date(it));
            EpidemicRow { start, peak, end, excess: words.count(it.excess) }
        };
        let distinct = all.iter().filter(|it| it.grain == Grain::Day || !found_daily(it));
        Ok(distinct.take(EPIDEMICS_TABULATED).map(row).collect())
    }

    pub(super) fn cumulative_section(&self, history: &History) -> Result<Option<Cumulative>> {
        let Some((span, complete)) = history.span().zip(history.newest_complete()) else {
            return Ok(None);
        };
        let weeks = WeekSpan { last: complete.week(), ..span };
        let totals =
            |basis| self.store.reports().running_totals(&history.key, &history.model, basis, weeks);
        let (seasons, years) = (totals(Basis::Season)?, totals(Basis::Year)?);
        let words = &self.words;
        let ends = |totals| {
            periods(totals)
                .filter_map(<[_]>::last)
                .map(|it| TotalRow::of(words, it))
                .take(YEARS_TABULATED)
        };
        let charted = periods(&seasons).find(|it| it.len() >= LEAST_WEEKS_CHARTED);
        Ok((!seasons.is_empty() || !years.is_empty()).then(|| Cumulative {
            chart: charted.and_then(|season| season_chart(words, history, season)),
            seasons: ends(&seasons).collect(),
            years: ends(&years).collect(),
        }))
    }

    pub(super) fn net_of_covid_section(&self, history: &History) -> Result<Option<CovidSection>> {
        let mut weeks = self.store.reports().net_of_covid(&history.key, &history.model)?;
        weeks.retain(|total| history.get(total.week).is_some_and(|week| !week.incomplete));
        let Some(first) = weeks.iter().position(|it| it.covid > 0.0) else { return Ok(None) };
        let (words, weeks) = (&self.words, weeks.split_off(first));
        let year = |weeks: &[NetOfCovid]| {
            let (end, (covid, net)) = weeks.iter().rev().find_map(|it| Some((it, it.so_far?)))?;
            let (last, unreported) = (end.week, end.weeks_unreported as usize);
            Some(CovidYear {
                weeks: words.span(WeekSpan { last, ..last.whole_year() }),
                covid: words.count(covid),
                unreported: (unreported > 0)
                    .then(|| say!(words, "area-covid-unreported", weeks = unreported)),
                net: words.signed(net.value),
                range: net.interval.map(|it| words.of(it).form("signed")),
            })
        };
        let years =
            weeks.chunk_by(|a, b| a.week.year() == b.week.year()).rev().filter_map(year).collect();
        Ok(covid_chart(words, history, &weeks).map(|chart| CovidSection { chart, years }))
    }
}

/// The totals of each year or season, newest first.
fn periods(totals: &[RunningTotal]) -> impl Iterator<Item = &[RunningTotal]> {
    totals.chunk_by(|a, b| a.weeks.first == b.weeks.first).rev()
}

fn season_chart(words: &Words, history: &History, season: &[RunningTotal]) -> Option<InlineChart> {
    let excess = season.iter().map(|it| (it.weeks.last, it.excess));
    let layers = vec![
        ChartLayer::new("band", say!(words, "heading-interval"), Mark::band(excess.clone())),
        ChartLayer::new(
            "observed",
            say!(words, "legend-excess-so-far"),
            Mark::line(excess.map(|(week, it)| (week, it.value))),
        ),
    ];
    let chart = history.chart(words, season.last()?.weeks, say!(words, "chart-season"), layers);
    Some(chart.ruled_at(0.0).inline(|week| {
        let total = season.iter().find(|it| it.weeks.last == week);
        let text = total.map(|it| phrase!(words, "readout-so-far", excess = it.excess));
        history.dated(words, week, text)
    }))
}

fn covid_chart(words: &Words, history: &History, weeks: &[NetOfCovid]) -> Option<InlineChart> {
    let last = weeks.last()?.week;
    let span = WeekSpan { first: weeks.first()?.week.max(last + 1 - COVID_WEEKS_CHARTED), last };
    let line =
        |value: fn(&NetOfCovid) -> f64| Mark::line(weeks.iter().map(|it| (it.week, value(it))));
    let layers = vec![
        ChartLayer::new(
            "band",
            say!(words, "heading-interval"),
            Mark::band(weeks.iter().map(|it| (it.week, it.net))),
        ),
        ChartLayer::new("net", say!(words, "area-covid"), line(|it| it.net.value)),
        ChartLayer::new("covid", say!(words, "legend-covid"), line(|it| it.covid)),
        ChartLayer::new(
            "observed",
            say!(words, "legend-all-excess"),
            line(|it| it.net.value + it.covid),
        ),
    ];
    let chart = history.chart(words, span, say!(words, "chart-excess"), layers).ruled_at(0.0);
    let text = |it: &NetOfCovid| {
        phrase!(
            words,
            "readout-covid",
            all = it.net.value + it.covid,
            covid = it.covid,
            net = it.net
        )
    };
    Some(chart.inline(|week| {
        history.dated(words, week, weeks.iter().find(|it| it.week == week).map(text))
    }))
}
