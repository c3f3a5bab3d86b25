//! A moving origin: a baseline fitted again every half year.
//!
//! Each week blends the two newest fits that have not seen it, the newer gaining an equal share
//! each week, so that the baseline never steps. A week's estimate does not depend on the span, so
//! years and seasons are sums of the same weeks, and share their fits.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Forecast, Interval, Model, Predictive, Refusal, Series, Task, Total, WeekForecast};
use crate::domain::{Exclusions, Week, WeekSpan};

type Outcome = Result<Forecast, Refusal>;

/// One model's fits to one series.
pub(super) struct MovingOrigin<'a> {
    model: &'a dyn Model,
    series: &'a Series,
    exclusions: &'a Exclusions,
    /// By the span forecast and the last week seen.
    fits: HashMap<(WeekSpan, Week), Rc<Outcome>>,
}

impl<'a> MovingOrigin<'a> {
    pub fn new(model: &'a dyn Model, series: &'a Series, exclusions: &'a Exclusions) -> Self {
        Self { model, series, exclusions, fits: HashMap::new() }
    }

    pub fn forecast(&mut self, span: WeekSpan) -> Outcome {
        let newest = self.series.deaths.last().unwrap_or(span.first);
        let last_seen = self.model.profile().last_week_seen(span, newest);
        let year_from =
            |half: WeekSpan| WeekSpan { last: (half.last + 1).half_year().last, ..half };
        let mut half = (span.first.half_year().first - 1).half_year();
        let mut newer = self.fit_before(year_from(half), last_seen);
        let (mut weeks, mut diagnostics) = (Vec::new(), Vec::new());
        while half.last < span.last {
            half = (half.last + 1).half_year();
            let older = std::mem::replace(&mut newer, self.fit_before(year_from(half), last_seen));
            for week in half.weeks().filter(|week| span.contains(*week)) {
                let share = f64::from(week - half.first + 1) / half.len() as f64;
                weeks.extend(match (of_week(&older, week), of_week(&newer, week)) {
                    (Some(older), Some(newer)) => Some(blend(older, newer, share)),
                    (older, newer) => older.or(newer).cloned(),
                });
            }
            if let Ok(newer) = newer.as_ref() {
                diagnostics.clone_from(&newer.diagnostics);
            }
        }
        if weeks.is_empty() {
            return Rc::unwrap_or_clone(newer);
        }
        add_up(&mut weeks, &self.fit_before(span, last_seen), span.first);
        Ok(Forecast { weeks, diagnostics, ..Forecast::default() })
    }

    fn fit_before(&mut self, span: WeekSpan, last_seen: Week) -> Rc<Outcome> {
        let last_seen = last_seen.min(span.first - 1);
        let fit = || {
            let seen = self.series.seen_up_to(last_seen, self.model.profile(), span);
            let task = Task { span, exclusions: self.exclusions.clone() };
            let fit = super::guarded(self.model, &[seen], &task).pop();
            Rc::new(fit.map_or_else(|| Ok(Forecast::default()), |fit| fit.outcome))
        };
        self.fits.entry((span, last_seen)).or_insert_with(fit).clone()
    }
}

fn of_week(outcome: &Outcome, week: Week) -> Option<&WeekForecast> {
    let weeks = &outcome.as_ref().ok()?.weeks;
    weeks.get(weeks.binary_search_by_key(&week, |it| it.week).ok()?)
}

/// Averages the two distributions' quantiles. `share` is that of `newer`.
fn blend(older: &WeekForecast, newer: &WeekForecast, share: f64) -> WeekForecast {
    let parameters = |week: &WeekForecast| match week.predictive {
        Some(Predictive::TwoThirds { centre, scale, stretch }) => {
            Some([week.expected, centre, scale, stretch])
        }
        _ => None,
    };
    let Some((from, to)) = parameters(older).zip(parameters(newer)) else { return newer.clone() };
    let [expected, centre, scale, stretch] =
        std::array::from_fn(|index| from[index] + share * (to[index] - from[index]));
    Predictive::TwoThirds { centre, scale, stretch }.for_week(newer.week, expected, None)
}

/// A sum's interval is as wide, relative to the sum, as that of the fit made before the span: both
/// look half a year ahead on average.
fn add_up(weeks: &mut [WeekForecast], fixed: &Outcome, first: Week) {
    let mut sum = 0.0;
    for (offset, week) in (0..).zip(weeks) {
        sum += week.expected;
        let rescale = |total: Total| {
            let (Interval { lower, upper }, factor) = (total.interval?, sum / total.expected);
            Some(Interval { lower: factor * lower, upper: factor * upper })
        };
        let interval = of_week(fixed, week.week).and_then(|it| rescale(it.running_total?));
        week.running_total =
            (week.week == first + offset).then_some(Total { expected: sum, interval });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::baselines::tests::{forecast_with, scaled, simulated, span, winter};
    use crate::models::{Settings, build, run, run_spans};

    const MODELS: [&str; 2] = ["adaptive", "quiet"];

    fn weeks(model: &str, origin: &str, deaths: &Series, weeks: &str) -> Vec<WeekForecast> {
        forecast_with(model, &[("origin", origin)], deaths, weeks).unwrap().weeks
    }

    #[test]
    fn a_lasting_fall_is_followed_with_no_step_at_new_year() {
        let deaths = simulated("2010-W01..2025-W52", 1, 2000.0, 0.02);
        let deaths = scaled(&deaths, "2023-W01..2025-W52", 0.9);
        for model in MODELS {
            let largest_step = |origin| {
                let year = |year| weeks(model, origin, &deaths, &format!("{year}-W01..{year}-W52"));
                let level = |it: WeekForecast| it.expected.ln() - 0.12 * winter(it.week);
                let levels: Vec<f64> = (2022..=2025).flat_map(year).map(level).collect();
                assert!((levels[levels.len() - 1] - 1800.0_f64.ln()).abs() < 0.03, "{model}");
                levels.array_windows().map(|[a, b]| (a - b).abs()).fold(0.0, f64::max)
            };
            assert!(largest_step("fixed") > 0.05 && largest_step("moving") < 0.01, "{model}");
        }
    }

    #[test]
    fn no_week_is_judged_by_a_fit_that_saw_it_and_a_running_wave_stays_excess() {
        let calm = simulated("2010-W01..2018-W52", 2, 2000.0, 0.03);
        for (model, start) in MODELS.into_iter().flat_map(|it| [10, 26, 27, 40].map(|at| (it, at)))
        {
            let wave = format!("2018-W{start}..2018-W52");
            let hit = weeks(model, "moving", &scaled(&calm, &wave, 1.3), "2018-W01..2019-W26");
            for (hit, calm) in hit.iter().zip(weeks(model, "moving", &calm, "2018-W01..2019-W26")) {
                let most = if hit.week <= span(&wave).first { 0.0 } else { 0.04 };
                assert!((hit.expected / calm.expected - 1.0).abs() <= most, "{model}: {hit:?}");
            }
        }
    }

    #[test]
    fn a_season_is_the_sum_of_the_weeks_of_its_two_years() {
        let deaths = simulated("2010-W01..2016-W52", 3, 2000.0, 0.03);
        for model in MODELS {
            let years = ["2015-W01..2015-W53", "2016-W01..2016-W52"];
            let years = years.map(|year| weeks(model, "moving", &deaths, year)).concat();
            let sum: f64 = years[26..79].iter().map(|it| it.expected).sum();
            let season = weeks(model, "moving", &deaths, "2015-W27..2016-W26");
            let total = season[52].running_total.unwrap();
            assert!((total.expected - sum).abs() < 1e-3, "{model}: {total:?} against {sum}");
            assert!(total.interval.is_some_and(|it| it.lower < sum && sum < it.upper));
        }
    }

    #[test]
    fn spans_fitted_together_are_what_each_is_alone() {
        let deaths = [simulated("2012-W01..2024-W12", 4, 500.0, 0.03)];
        let spans = ["2024-W01..2024-W52", "2023-W01..2023-W52", "2023-W27..2024-W26"].map(span);
        let exclusions = Exclusions(vec![span("2020-W10..2022-W52")]);
        for name in MODELS {
            let model = build(name, &Settings::default().for_cycle()).unwrap();
            let alone =
                |span| run(model.as_ref(), &deaths, &Task { span, exclusions: exclusions.clone() });
            assert_eq!(run_spans(model.as_ref(), &deaths, &spans, &exclusions), spans.map(alone));
        }
    }
}
