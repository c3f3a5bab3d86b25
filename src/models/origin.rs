//! A moving origin: a baseline fitted again every half year.
//!
//! Each period blends the two newest fits that have not seen it. The newer gains an equal share
//! with each period, so that the baseline never steps. A period's estimate does not depend on the
//! span, so years and seasons are sums of the same estimates, and share their fits.

use std::collections::HashMap;
use std::rc::Rc;

use super::{Forecast, Interval, Model, PeriodForecast, Predictive, Refusal, Series, Task, Total};
use crate::domain::{CalendarPeriod, Exclusions, Span};

type FitOrRefusal<P> = Result<Forecast<P>, Refusal>;

/// One model's fits to one series.
pub(super) struct MovingOrigin<'a, P: CalendarPeriod> {
    model: &'a dyn Model<P>,
    series: &'a Series<P>,
    exclusions: &'a Exclusions<P>,
    /// By the span forecast and the last period seen.
    fits: HashMap<(Span<P>, P), Rc<FitOrRefusal<P>>>,
}

impl<'a, P: CalendarPeriod> MovingOrigin<'a, P> {
    pub fn new(
        model: &'a dyn Model<P>,
        series: &'a Series<P>,
        exclusions: &'a Exclusions<P>,
    ) -> Self {
        Self { model, series, exclusions, fits: HashMap::new() }
    }

    pub fn forecast(&mut self, span: Span<P>) -> FitOrRefusal<P> {
        let newest = self.series.deaths.last().unwrap_or(span.first);
        let last_seen = self.model.profile().last_seen(span, newest);
        let next_half = |half: Span<P>| Span::half_year_of(half.last.plus(1));
        let year_from = |half: Span<P>| Span { last: next_half(half).last, ..half };
        let mut half = Span::half_year_of(Span::half_year_of(span.first).first.plus(-1));
        let mut newer = self.fit_before(year_from(half), last_seen);
        let (mut periods, mut diagnostics) = (Vec::new(), Vec::new());
        while half.last < span.last {
            half = next_half(half);
            let older = std::mem::replace(&mut newer, self.fit_before(year_from(half), last_seen));
            for period in half.periods().filter(|period| span.contains(*period)) {
                let share = f64::from(period.since(half.first) + 1) / half.len() as f64;
                periods.extend(match (of_period(&older, period), of_period(&newer, period)) {
                    (Some(older), Some(newer)) => Some(blend(older, newer, share)),
                    (older, newer) => older.or(newer).cloned(),
                });
            }
            if let Ok(newer) = newer.as_ref() {
                diagnostics.clone_from(&newer.diagnostics);
            }
        }
        if periods.is_empty() {
            return Rc::unwrap_or_clone(newer);
        }
        add_up(&mut periods, &self.fit_before(span, last_seen), span.first);
        Ok(Forecast { periods, diagnostics, ..Forecast::default() })
    }

    fn fit_before(&mut self, span: Span<P>, last_seen: P) -> Rc<FitOrRefusal<P>> {
        let last_seen = last_seen.min(span.first.plus(-1));
        let fit = || {
            let seen = self.series.seen_up_to(last_seen, self.model.profile(), span);
            let task = Task { span, exclusions: self.exclusions.clone() };
            let fit = super::guarded(self.model, &[seen], &task).pop();
            Rc::new(fit.map_or_else(|| Ok(Forecast::default()), |fit| fit.outcome))
        };
        self.fits.entry((span, last_seen)).or_insert_with(fit).clone()
    }
}

fn of_period<P: CalendarPeriod>(
    outcome: &FitOrRefusal<P>,
    period: P,
) -> Option<&PeriodForecast<P>> {
    let periods = &outcome.as_ref().ok()?.periods;
    periods.get(periods.binary_search_by_key(&period, |it| it.period).ok()?)
}

/// Averages the two distributions' quantiles. `share` is that of `newer`.
fn blend<P: CalendarPeriod>(
    older: &PeriodForecast<P>,
    newer: &PeriodForecast<P>,
    share: f64,
) -> PeriodForecast<P> {
    let parameters = |one: &PeriodForecast<P>| match one.predictive {
        Some(Predictive::TwoThirds { centre, scale, stretch }) => {
            Some([one.expected, centre, scale, stretch])
        }
        _ => None,
    };
    let Some((from, to)) = parameters(older).zip(parameters(newer)) else { return newer.clone() };
    let [expected, centre, scale, stretch] =
        std::array::from_fn(|index| from[index] + share * (to[index] - from[index]));
    Predictive::TwoThirds { centre, scale, stretch }.for_period(newer.period, expected, None)
}

/// Fills in the running totals. Relative to the sum, each interval is as wide as that of `fixed`, the
/// fit made before the span, because both look half a year ahead on average.
fn add_up<P: CalendarPeriod>(periods: &mut [PeriodForecast<P>], fixed: &FitOrRefusal<P>, first: P) {
    let mut sum = 0.0;
    for (offset, one) in (0..).zip(periods) {
        sum += one.expected;
        let rescale = |total: Total| {
            let (Interval { lower, upper }, factor) = (total.interval?, sum / total.expected);
            Some(Interval { lower: factor * lower, upper: factor * upper })
        };
        let interval = of_period(fixed, one.period).and_then(|it| rescale(it.running_total?));
        one.running_total =
            (one.period == first.plus(offset)).then_some(Total { expected: sum, interval });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::baselines::tests::{forecast_with, scaled, simulated, span, winter};
    use crate::models::{Settings, WeekForecast, build, run, run_spans};

    const MODELS: [&str; 2] = ["adaptive", "quiet"];

    fn weeks(model: &str, origin: &str, deaths: &Series, weeks: &str) -> Vec<WeekForecast> {
        forecast_with(model, &[("origin", origin)], deaths, weeks).unwrap().periods
    }

    #[test]
    fn a_lasting_fall_is_followed_with_no_step_at_new_year() {
        let deaths = simulated("2010-W01..2025-W52", 1, 2000.0, 0.02);
        let deaths = scaled(&deaths, "2023-W01..2025-W52", 0.9);
        for model in MODELS {
            let largest_step = |origin| {
                let year = |year| weeks(model, origin, &deaths, &format!("{year}-W01..{year}-W52"));
                let level = |it: WeekForecast| it.expected.ln() - 0.12 * winter(it.period);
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
                let most = if hit.period <= span(&wave).first { 0.0 } else { 0.04 };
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
