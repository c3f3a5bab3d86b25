//! The part of an area's page on temperature, influenza and the excess by cause.

use anyhow::Result;
use serde::Serialize;

use crate::domain::{Timeline, Week, WeekSpan};
use crate::models::Interval;
use crate::models::attribution::{Burden, Causes, SummerHeat, Verdict};
use crate::report::Reporter;
use crate::report::catalogue::{Phrase, Words, phrase, say};
use crate::report::causes::{Account, Cause, explanation, parts, roughly, warmth};
use crate::report::chart::conditions::{influenza_chart, temperature_chart};
use crate::report::chart::{Chart, ChartLayer, InlineChart, Mark};
use crate::report::wording::paragraph;
use crate::series::{History, PeriodFigures};
use crate::store::Influenza;

const WEEKS_TABULATED: usize = 13;
/// The missing weeks of a summer that began longer ago are no longer expected.
const WEEKS_AWAITED: i32 = 26;

/// The section on weather and influenza, as templates get it.
#[derive(Debug, Serialize)]
pub struct CausesSection {
    temperature: Option<InlineChart>,
    influenza: Option<InlineChart>,
    /// Says which indicator of influenza is shown, or that there is none.
    influenza_note: String,
    excess: Option<InlineChart>,
    /// The account of the week with the largest excess in the chart.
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
    /// The excesses that would be in line with the causes.
    range: String,
    verdict: String,
    /// The deaths beyond the range.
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
    /// Present if the figure is of only a part of the summer.
    weeks: Option<String>,
    deaths: String,
    range: String,
}

impl Reporter<'_> {
    /// `weeks` are those of the chart of deaths, so that the charts line up.
    pub(super) fn causes_section(
        &self,
        history: &History,
        weeks: WeekSpan,
    ) -> Result<Option<CausesSection>> {
        let (words, key, area) = (&self.words, &history.key, &history.key.stratum.area);
        let (causes, influenza) = (self.store.results().causes(key)?, self.influenza(key)?);
        let of_week = |week| causes.iter().find(|it| it.week == week);
        let temperature = temperature_chart(words, area, &causes, weeks).map(|chart| {
            let readout = |it: &Causes| {
                phrase!(
                    words,
                    "readout-temperature",
                    degrees = it.temperature,
                    anomaly = it.temperature_anomaly
                )
            };
            chart.inline(|week| history.dated(words, week, of_week(week).map(readout)))
        });
        let influenza_chart = influenza.as_ref().and_then(|Influenza { weeks: levels, .. }| {
            let readout = |week| phrase!(words, "readout-influenza", level = levels.get(week));
            Some(
                influenza_chart(words, area, levels, weeks)?
                    .inline(|week| history.dated(words, week, Some(readout(week)))),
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
        let row = |&(causes, figures, _): &(&Causes, _, f64)| CauseRow::of(words, causes, figures);
        let readout = |week| {
            let row = with_excess(week).as_ref().and_then(row);
            history.dated(words, week, row.map(|it| it.readout(words)))
        };
        let peak =
            counted.iter().filter(|it| it.1.is_above_range()).max_by(|a, b| a.2.total_cmp(&b.2));
        let newest = history.newest_informative().map_or(weeks.last, |it| it.week());
        let ahead = causes.iter().rev().take_while(|it| it.week > newest).take(WEEKS_TABULATED);
        Ok(Some(CausesSection {
            temperature,
            influenza: influenza_chart,
            influenza_note: influenza_note(words, influenza.as_ref()),
            excess: (!counted.is_empty())
                .then(|| excess_chart(words, history, weeks, &counted).inline(readout)),
            peak: peak.map(|(of_peak, figures, _)| {
                let largest = say!(words, "area-largest-excess", period = figures.window);
                paragraph([Some(largest), Some(explanation(words, &causes, of_peak, figures))])
            }),
            weeks: counted.iter().rev().take(WEEKS_TABULATED).filter_map(row).collect(),
            ahead: ahead.map(|it| AheadRow::of(words, it)).collect(),
            summers: self
                .store
                .results()
                .summer_heat(key)?
                .iter()
                .rev()
                .map(|it| SummerRow::of(words, it, newest))
                .collect(),
        }))
    }
}

fn influenza_note(words: &Words, influenza: Option<&Influenza>) -> String {
    match influenza.and_then(|it| Some((&it.indicator, it.weeks.last()?))) {
        Some((indicator, last)) => say!(words, "area-influenza", indicator, last),
        None => say!(words, "area-no-influenza"),
    }
}

/// Causes are stacked upwards from zero where they add deaths, and downwards where they save them.
fn excess_chart(
    words: &Words,
    history: &History,
    weeks: WeekSpan,
    counted: &[(&Causes, &PeriodFigures, f64)],
) -> Chart {
    let bars = |cause: Cause| {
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
        ChartLayer::new("by-influenza", say!(words, "heading-influenza"), bars(Cause::Influenza)),
        ChartLayer::new("by-cold", say!(words, "heading-cold"), bars(Cause::Cold)),
        ChartLayer::new("by-heat", say!(words, "heading-heat"), bars(Cause::Heat)),
        ChartLayer::new("observed", say!(words, "heading-excess-deaths"), excess),
    ];
    history.chart(words, weeks, say!(words, "chart-causes"), layers).ruled_at(0.0)
}

impl CauseRow {
    fn of(words: &Words, causes: &Causes, figures: &PeriodFigures) -> Option<Self> {
        let account = Account::of_weeks(&[vec![(*causes, figures.clone())]])?;
        Some(Self {
            week: causes.week,
            excess: words.signed(account.excess),
            heat: words.signed(causes.heat),
            cold: words.signed(causes.cold),
            influenza: causes
                .influenza
                .map_or_else(|| say!(words, "not-known"), |it| words.signed(it)),
            range: words.of(account.range).form("signed"),
            verdict: match account.verdict {
                Verdict::Fewer => say!(words, "causes-fewer"),
                Verdict::InLine => say!(words, "causes-in-line"),
                Verdict::More => say!(words, "causes-more"),
            },
            unexplained: words.signed(account.remainder()),
        })
    }

    fn readout(&self, words: &Words) -> Phrase {
        let Self { excess, heat, cold, influenza, verdict, unexplained, .. } = self;
        phrase!(words, "readout-causes", excess, heat, cold, influenza, verdict, unexplained)
    }
}

impl AheadRow {
    fn of(words: &Words, causes: &Causes) -> Self {
        Self {
            week: causes.week,
            is_forecast: causes.is_forecast,
            warmth: warmth(words, causes.temperature_anomaly).text(),
            rise: words.signed_percent(causes.rise_percent()),
        }
    }
}

impl SummerRow {
    /// `newest` is the newest week that has a count to judge.
    fn of(words: &Words, summer: &SummerHeat, newest: Week) -> Self {
        let (deaths, range) = match summer.heat {
            None if newest - summer.weeks.first < WEEKS_AWAITED => {
                (say!(words, "area-summer-awaited"), String::new())
            }
            None => (say!(words, "not-known"), String::new()),
            // Such a zero follows from the definition, and an interval would pass it off as measured.
            Some(Burden { deaths: 0.0, .. }) => {
                let degrees = summer.minimum_mortality_temperature;
                (words.count(0.0), say!(words, "area-summer-cool", degrees))
            }
            Some(Burden { deaths, interval }) => {
                let [deaths, lower, upper] =
                    [deaths, interval.lower, interval.upper].map(|it| roughly(it, deaths));
                (words.count(deaths), words.of(Interval { lower, upper }).text())
            }
        };
        let is_part = !summer.complete && summer.heat.is_some();
        let weeks = is_part.then(|| {
            let missing = summer.weeks.len().saturating_sub(summer.weeks_summed);
            say!(words, "area-summer-part", weeks = words.span(summer.weeks), missing)
        });
        Self { year: summer.weeks.last.year(), weeks, deaths, range }
    }
}
