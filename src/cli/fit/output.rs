//! The CSV that `graunt fit` prints.

use std::io::stdout;

use anyhow::Result;

use crate::domain::{CalendarPeriod, Span, Stratum};
use crate::models::{Figure, Forecast, Interval, ScoredPeriod, Total};
use crate::report::export::CsvWriter;

/// One stratum's forecast and scored periods, as `graunt fit` prints them.
pub struct FittedStratum<'a, P> {
    pub stratum: &'a Stratum,
    pub forecast: &'a Forecast<P>,
    pub periods: Vec<ScoredPeriod<P>>,
}

impl<P: CalendarPeriod> FittedStratum<'_, P> {
    /// The span's last period, with the total up to it.
    pub fn total(&self, span: Span<P>) -> Option<(&ScoredPeriod<P>, Total)> {
        let last = self.periods.last().filter(|it| it.forecast.period == span.last)?;
        Some((last, last.forecast.running_total?))
    }
}

/// Six decimals at most; an absent figure is an empty cell.
pub fn number(value: Option<f64>) -> String {
    let rounded = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    match value.filter(|value| value.is_finite()) {
        Some(tiny) if tiny != 0.0 && tiny.abs() < 1e-4 => format!("{tiny:.3e}"),
        Some(value) => rounded(value).to_string(),
        None => String::new(),
    }
}

struct PrintedRow<'a> {
    stratum: &'a Stratum,
    period: String,
    observed: Option<f64>,
    expected: f64,
    interval: Option<Interval>,
    own: &'a [Figure],
    scores: Vec<Option<f64>>,
}

pub fn stratum_cells(Stratum { area, sex, age }: &Stratum) -> [String; 3] {
    [area.to_string(), sex.to_string(), age.to_string()]
}

/// The fixed columns, then the model's own, then the scores that the model has not given itself.
fn print<P: CalendarPeriod>(rows: &[PrintedRow<'_>], score_names: &[&str]) -> Result<()> {
    let mut own_names: Vec<&str> = Vec::new();
    for figure in rows.iter().flat_map(|row| row.own) {
        if !own_names.contains(&figure.name.as_ref()) {
            own_names.push(&figure.name);
        }
    }
    let is_new = |name: &&&str| !own_names.contains(name);
    let fixed = ["area", "sex", "age", P::NAME, "observed", "expected", "lower95", "upper95"];
    let mut out = CsvWriter::new(
        stdout().lock(),
        fixed.iter().chain(&own_names).chain(score_names.iter().filter(is_new)),
    )?;
    for row in rows {
        let (lower, upper) = row.interval.map(|it| (it.lower, it.upper)).unzip();
        let own = own_names
            .iter()
            .map(|name| row.own.iter().find(|it| it.name == *name).map(|it| it.value));
        let scores = score_names.iter().zip(&row.scores).filter(|it| is_new(&it.0)).map(|it| *it.1);
        let figures =
            [row.observed, Some(row.expected), lower, upper].into_iter().chain(own).chain(scores);
        let labels = stratum_cells(row.stratum).into_iter().chain([row.period.clone()]);
        out.row(labels.chain(figures.map(number)))?;
    }
    out.finish()
}

const PERIOD_SCORES: [&str; 9] = [
    "excess",
    "p_score",
    "z_score",
    "poisson_z",
    "p_score_lower95",
    "p_score_upper95",
    "excess_per_million",
    "covid_deaths",
    "net_excess",
];

pub fn print_periods<P: CalendarPeriod>(fitted: &[FittedStratum<'_, P>]) -> Result<()> {
    let mut rows = Vec::new();
    for FittedStratum { stratum, periods, .. } in fitted {
        rows.extend(periods.iter().map(
            |ScoredPeriod { forecast, observed, covid, scores, .. }| {
                let excess = scores.map(|it| it.excess);
                let p_interval = scores.and_then(|it| it.p_score_interval);
                let scores = vec![
                    excess,
                    scores.and_then(|it| it.p_score),
                    scores.and_then(|it| it.z_score),
                    scores.and_then(|it| it.poisson_z),
                    p_interval.map(|it| it.lower),
                    p_interval.map(|it| it.upper),
                    scores.and_then(|it| it.per_million),
                    *covid,
                    minus(excess, *covid),
                ];
                let (period, expected, interval) =
                    (forecast.period.to_string(), forecast.expected, forecast.interval);
                PrintedRow {
                    stratum,
                    period,
                    observed: *observed,
                    expected,
                    interval,
                    own: &forecast.columns,
                    scores,
                }
            },
        ));
    }
    print::<P>(&rows, &PERIOD_SCORES)
}

const TOTAL_SCORES: [&str; 11] = [
    "excess",
    "excess_lower95",
    "excess_upper95",
    "p_score",
    "excess_per_million",
    "covid_deaths",
    "net_excess",
    "net_lower95",
    "net_upper95",
    "net_percent_of_deaths",
    "net_per_covid_death",
];

pub fn print_totals<P: CalendarPeriod>(
    fitted: &[FittedStratum<'_, P>],
    span: Span<P>,
) -> Result<()> {
    let mut rows = Vec::new();
    for it in fitted {
        let Some((last, Total { expected, interval })) = it.total(span) else { continue };
        let (observed, covid) = (last.so_far.observed, last.so_far.covid);
        let excess = minus(observed, Some(expected));
        let least = minus(observed, interval.map(|it| it.upper));
        let most = minus(observed, interval.map(|it| it.lower));
        let net = minus(excess, covid);
        let scores = vec![
            excess,
            least,
            most,
            per(100.0, excess, Some(expected)),
            per(1e6, excess, last.population),
            covid,
            net,
            minus(least, covid),
            minus(most, covid),
            per(100.0, net, observed),
            per(1.0, net, covid),
        ];
        let (stratum, own) = (it.stratum, &it.forecast.total_columns);
        rows.push(PrintedRow {
            stratum,
            period: span.to_string(),
            observed,
            expected,
            interval,
            own,
            scores,
        });
    }
    print::<P>(&rows, &TOTAL_SCORES)
}

pub fn print_diagnostics<'a>(
    fitted: impl Iterator<Item = (&'a Stratum, &'a [Figure])>,
) -> Result<()> {
    let mut out = CsvWriter::new(stdout().lock(), ["area", "sex", "age", "name", "value"])?;
    for (stratum, diagnostics) in fitted {
        for Figure { name, value } in diagnostics {
            let figure = [name.to_string(), number(Some(*value))];
            out.row(stratum_cells(stratum).into_iter().chain(figure))?;
        }
    }
    out.finish()
}

fn minus(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    Some(a? - b?)
}

fn per(scale: f64, part: Option<f64>, whole: Option<f64>) -> Option<f64> {
    Some(scale * part? / whole.filter(|whole| *whole > 0.0)?)
}
