//! The part of an area's page on temperature, influenza and the excess by cause.

use anyhow::Result;
use serde::Serialize;

use crate::domain::{Timeline, Week, WeekSpan};
use crate::models::attribution::{Causes, SummerHeat};
use crate::report::causes::{explanation, parts, roughly, warmth};
use crate::report::chart::conditions::{influenza_chart, temperature_chart};
use crate::report::chart::{Chart, InlineChart, Layer, Mark};
use crate::report::{Reporter, wording};
use crate::series::{History, PeriodFigures};
use crate::store::Influenza;

const WEEKS_TABULATED: usize = 13;

#[derive(Debug, Serialize)]
pub struct CausesSection {
    temperature: Option<InlineChart>,
    influenza: Option<InlineChart>,
    /// What the indicator is, or that there is none.
    influenza_note: String,
    excess: Option<InlineChart>,
    /// Of the week with the largest excess in the chart.
    peak: Option<String>,
    weeks: Vec<CauseRow>,
    /// Predictions, for the newest weeks that have no count to judge.
    ahead: Vec<AheadRow>,
    summers: Vec<SummerRow>,
}

#[derive(Debug, Serialize)]
struct CauseRow {
    week: Week,
    excess: String,
    heat: String,
    cold: String,
    influenza: String,
    unexplained: String,
}

#[derive(Debug, Serialize)]
struct AheadRow {
    week: Week,
    is_forecast: bool,
    warmth: String,
    rise: String,
}

#[derive(Debug, Serialize)]
struct SummerRow {
    year: i32,
    /// Unless they are the whole summer.
    weeks: Option<String>,
    deaths: String,
    range: String,
}

impl Reporter<'_> {
    /// Over the `weeks` of the chart of deaths, so that the charts line up.
    pub(super) fn causes_section(
        &self,
        history: &History,
        weeks: WeekSpan,
    ) -> Result<Option<CausesSection>> {
        let (key, area) = (&history.key, &history.key.stratum.area);
        let (causes, influenza) = (self.store.causes(key)?, self.influenza(key)?);
        let of_week = |week| causes.iter().find(|it| it.week == week);
        let temperature = temperature_chart(area, &causes, weeks).map(|chart| {
            let readout = |it: &Causes| {
                format!(
                    "{} °C, {}",
                    wording::decimal(it.temperature, 1),
                    warmth(it.temperature_anomaly)
                )
            };
            chart.inline(|week| history.dated(week, of_week(week).map(readout)))
        });
        let influenza_chart = influenza.as_ref().and_then(|Influenza { weeks: levels, .. }| {
            let readout =
                |week| levels.get(week).map_or("not known".into(), |it| wording::decimal(it, 1));
            Some(
                influenza_chart(area, levels, weeks)?
                    .inline(|week| history.dated(week, Some(readout(week)))),
            )
        });
        if temperature.is_none() && influenza_chart.is_none() {
            return Ok(None);
        }
        let with_excess = |week| {
            let figures = history.get(week).filter(|it| it.is_informative())?;
            Some((of_week(week)?, figures, figures.excess()?))
        };
        let counted: Vec<(&Causes, &PeriodFigures, f64)> =
            weeks.weeks().filter_map(with_excess).collect();
        let row = |&(causes, _, excess): &(&Causes, _, f64)| CauseRow::of(causes, excess);
        let readout = |week| history.dated(week, with_excess(week).map(|it| row(&it).readout()));
        let peak =
            counted.iter().filter(|it| it.1.is_above_range()).max_by(|a, b| a.2.total_cmp(&b.2));
        let newest = history.newest_informative().map_or(weeks.last, |it| it.week());
        let ahead = causes.iter().rev().take_while(|it| it.week > newest).take(WEEKS_TABULATED);
        Ok(Some(CausesSection {
            temperature,
            influenza: influenza_chart,
            influenza_note: influenza_note(influenza.as_ref()),
            excess: (!counted.is_empty())
                .then(|| excess_chart(history, weeks, &counted).inline(readout)),
            peak: peak.map(|(of_peak, figures, _)| {
                format!(
                    "The excess was largest in {}. {}",
                    figures.when(),
                    explanation(&causes, of_peak, figures)
                )
            }),
            weeks: counted.iter().rev().take(WEEKS_TABULATED).map(row).collect(),
            ahead: ahead.map(AheadRow::of).collect(),
            summers: self.store.summer_heat(key)?.iter().rev().map(SummerRow::of).collect(),
        }))
    }
}

fn influenza_note(influenza: Option<&Influenza>) -> String {
    let Some((Influenza { indicator, .. }, last)) =
        influenza.and_then(|it| Some((it, it.weeks.last()?)))
    else {
        return "Influenza is not known for this area.".to_owned();
    };
    let what = match indicator.as_str() {
        "ili_plus" => {
            "the rate of influenza-like illness, times the share of samples that had the virus"
        }
        "ari_plus" => {
            "the rate of acute respiratory infection, times the share of samples that had the virus"
        }
        "positivity" => "the percentage of samples that had the virus",
        _ => "the source’s own indicator",
    };
    format!("Influenza is shown as {what}. It is not known after {last}.")
}

/// Causes are stacked upwards from zero where they add deaths, and downwards where they save them.
fn excess_chart(
    history: &History,
    weeks: WeekSpan,
    counted: &[(&Causes, &PeriodFigures, f64)],
) -> Chart {
    let bars = |cause: &str| {
        let ends = |(causes, ..): &(&Causes, _, _)| {
            let parts = parts(causes);
            let place = parts.iter().position(|(name, _)| *name == cause)?;
            let deaths = parts[place].1;
            let beneath = parts[..place].iter().map(|it| it.1).filter(|other| other * deaths > 0.0);
            let from: f64 = beneath.sum();
            Some(((causes.week, from), (causes.week, from + deaths)))
        };
        let (from, to): (Vec<_>, Vec<_>) = counted.iter().filter_map(ends).unzip();
        Mark::Bars { from: Timeline::from_iter(from), to: Timeline::from_iter(to) }
    };
    let excess = Mark::line(counted.iter().map(|(causes, _, excess)| (causes.week, *excess)));
    let layers = vec![
        Layer::new("by-influenza", "Influenza", bars("influenza")),
        Layer::new("by-cold", "Cold", bars("cold")),
        Layer::new("by-heat", "Heat", bars("heat")),
        Layer::new("observed", "Excess deaths", excess),
    ];
    Chart { reference: Some(0.0), ..history.chart(weeks, "Excess deaths by cause", layers) }
}

impl CauseRow {
    fn of(causes: &Causes, excess: f64) -> Self {
        let explained: f64 = parts(causes).iter().map(|(_, deaths)| deaths.round()).sum();
        Self {
            week: causes.week,
            excess: wording::signed(excess),
            heat: wording::signed(causes.heat),
            cold: wording::signed(causes.cold),
            influenza: causes.influenza.map_or("not known".to_owned(), wording::signed),
            unexplained: wording::signed(excess.round() - explained),
        }
    }

    fn readout(&self) -> String {
        let Self { excess, heat, cold, influenza, unexplained, .. } = self;
        format!(
            "excess {excess}; heat {heat}, cold {cold}, influenza {influenza}; not explained {unexplained}"
        )
    }
}

impl AheadRow {
    fn of(causes: &Causes) -> Self {
        Self {
            week: causes.week,
            is_forecast: causes.is_forecast,
            warmth: warmth(causes.temperature_anomaly),
            rise: wording::signed_percent(causes.rise_percent()),
        }
    }
}

impl SummerRow {
    fn of(summer: &SummerHeat) -> Self {
        let rough = |deaths| wording::count(roughly(deaths, summer.heat));
        Self {
            year: summer.weeks.last.year(),
            weeks: (!summer.complete).then(|| wording::span(summer.weeks)),
            deaths: rough(summer.heat),
            range: format!("{} to {}", rough(summer.interval.lower), rough(summer.interval.upper)),
        }
    }
}
