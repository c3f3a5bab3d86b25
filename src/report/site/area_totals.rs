//! The parts of an area's page that add weeks up: seasons, years, COVID-19 and past epidemics.

use anyhow::Result;
use serde::Serialize;

use super::file_names;
use crate::domain::{Area, Grain, SeriesKey, Week, WeekSpan};
use crate::models::totals::{Toll, Years};
use crate::report::Reporter;
use crate::report::catalogue::{Words, phrase, say};
use crate::report::chart::{ChartLayer, InlineChart, Mark};
use crate::report::toll_words::TotalRow;
use crate::series::{History, Record, SourceRun};
use crate::store::{NetOfCovid, PastEpidemic};

const EPIDEMICS_TABULATED: usize = 8;
const SHARP_PEAKS_TABULATED: usize = 4;
const YEARS_TABULATED: usize = 8;
const SEASONS_TABULATED: usize = 3;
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
    start_link: Option<String>,
    peak_link: Option<String>,
    end_link: Option<String>,
}

/// From an area's page to a week in the table of its year.
pub(super) fn week_link(area: &Area, week: Week) -> String {
    format!("../{}#{week}", file_names::area_year(area, week.year()))
}

/// Daily counts date an epidemic better, so one found in weekly counts is listed only if the daily
/// ones lack it.
fn distinct(all: Vec<PastEpidemic>) -> Vec<PastEpidemic> {
    let found_daily = |weekly: &PastEpidemic| {
        all.iter().any(|it| it.grain == Grain::Day && (it.start..=it.end).contains(&weekly.peak))
    };
    all.iter().filter(|it| it.grain == Grain::Day || !found_daily(it)).copied().collect()
}

impl Reporter<'_> {
    /// The largest of the record. A heatwave is too short to outweigh an ordinary winter, so those
    /// of the rest that took most lives in a day follow.
    pub(super) fn epidemic_rows(&self, area: &Area, record: &Record) -> Result<Vec<EpidemicRow>> {
        let (words, Some(history)) = (&self.words, record.history()) else { return Ok(Vec::new()) };
        let mut all = Vec::new();
        for SourceRun { source, weeks } in record.sources() {
            let key = SeriesKey { source, stratum: history.key.stratum.clone() };
            let found = distinct(self.store.reports().past_epidemics(&key)?);
            all.extend(found.into_iter().filter(|it| weeks.contains(Week::containing(it.peak))));
        }
        all.sort_by(|a, b| b.excess.total_cmp(&a.excess));
        let in_a_day = |it: &PastEpidemic| it.excess / ((it.end - it.start).num_days() + 1) as f64;
        let mut sharpest = all.split_off(EPIDEMICS_TABULATED.min(all.len()));
        sharpest.sort_by(|a, b| in_a_day(b).total_cmp(&in_a_day(a)));
        all.extend(sharpest.into_iter().take(SHARP_PEAKS_TABULATED));
        let row = |it: &PastEpidemic| {
            let days = [it.start, it.peak, it.end];
            let [start, peak, end] = days.map(|it| words.short_date(it));
            let [start_link, peak_link, end_link] = days.map(|day| {
                history.get(history.week_end.week_of(day)).map(|it| week_link(area, it.week()))
            });
            let excess = words.count(it.excess);
            EpidemicRow { start, peak, end, excess, start_link, peak_link, end_link }
        };
        Ok(all.iter().map(row).collect())
    }

    pub(super) fn cumulative_section(&self, history: &History) -> Result<Option<Cumulative>> {
        let (words, key, Some(span)) = (&self.words, &history.key, history.span()) else {
            return Ok(None);
        };
        let newest = span.last.year();
        let years = (newest + 1 - YEARS_TABULATED as i32..=newest).rev().map(Years::one);
        let years = self.year_rows(key, &history.model, &Vec::from_iter(years))?;
        let since = span.last - 53 * SEASONS_TABULATED as i32;
        let ledger = self.ledger(key, Some(&history.model), Some(since))?;
        let seasons = ledger.seasons().take(SEASONS_TABULATED).filter(|it| it.first >= since);
        let seasons: Vec<_> = seasons.map(|weeks| (weeks, ledger.running_sums(weeks))).collect();
        let so_far = |(weeks, sums): &(WeekSpan, Vec<(Week, Toll)>)| {
            // The season in which the baseline begins is no gap in the record.
            let toll = &sums.last()?.1;
            let is_shown =
                toll.is_known() || ledger.periods().is_some_and(|it| it.first <= weeks.first);
            is_shown.then(|| TotalRow::of_season(words, *weeks, toll))
        };
        let charted = seasons.iter().find(|(_, sums)| sums.len() >= LEAST_WEEKS_CHARTED);
        let section = Cumulative {
            chart: charted
                .and_then(|(weeks, sums)| season_chart(words, history, weeks.first, sums)),
            seasons: seasons.iter().filter_map(so_far).collect(),
            years: years.into_iter().flatten().map(|it| it.row).collect(),
        };
        Ok(Some(section).filter(|it| !it.seasons.is_empty() || !it.years.is_empty()))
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

fn season_chart(
    words: &Words,
    history: &History,
    first: Week,
    sums: &[(Week, Toll)],
) -> Option<InlineChart> {
    let excess = sums.iter().map(|(week, toll)| (*week, toll.excess_estimate()));
    let layers = vec![
        ChartLayer::new("band", say!(words, "heading-interval"), Mark::band(excess.clone())),
        ChartLayer::new(
            "observed",
            say!(words, "legend-excess-so-far"),
            Mark::line(excess.map(|(week, it)| (week, it.value))),
        ),
    ];
    let chart = history.chart(
        words,
        WeekSpan { first, last: sums.last()?.0 },
        say!(words, "chart-season"),
        layers,
    );
    Some(chart.ruled_at(0.0).inline(|week| {
        let total = sums.iter().find(|(last, _)| *last == week);
        let text = total
            .map(|(_, toll)| phrase!(words, "readout-so-far", excess = toll.excess_estimate()));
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
