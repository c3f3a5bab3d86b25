//! Where a baseline's training ends: before the span, or at a point that moves through the year.
//!
//! A moving origin is a fit made every half year. Each week blends the two newest fits that have
//! not seen it, the newer gaining an equal share each week, so that the baseline never steps. A
//! week's estimate does not depend on the span, so years and seasons are sums of the same weeks.

use crate::domain::{Week, WeekSpan};
use crate::models::{
    Access, Forecast, Interval, Predictive, Refusal, Settings, SettingsError, Task, Total,
    WeekForecast,
};

#[derive(Debug, Clone, Copy)]
pub enum Origin {
    Fixed,
    Moving,
}

type Outcome = Result<Forecast, Refusal>;

impl Origin {
    pub fn read(settings: &mut Settings) -> Result<Self, SettingsError> {
        let usual = if settings.are_for_cycle() { Self::Moving } else { Self::Fixed };
        let chosen =
            settings.choice("origin", &[("fixed", Self::Fixed), ("moving", Self::Moving)])?;
        Ok(chosen.unwrap_or(usual))
    }

    pub fn access(self) -> Access {
        match self {
            Self::Fixed => Access::BeforeSpan,
            Self::Moving => Access::BeforeHalfYear,
        }
    }

    /// `fit` must learn only from the weeks before the span that it is given.
    pub fn forecast(self, task: &Task, fit: impl Fn(&Task) -> Outcome) -> Outcome {
        match self {
            Self::Fixed => fit(task),
            Self::Moving => moving(task, fit),
        }
    }
}

fn moving(task: &Task, fit: impl Fn(&Task) -> Outcome) -> Outcome {
    let fixed = fit(task);
    let fit_before = |half: WeekSpan| {
        if half.first == task.span.first {
            return fixed.clone();
        }
        let span = WeekSpan { last: (half.last + 1).half_year().last.min(task.span.last), ..half };
        fit(&Task { span, exclusions: task.exclusions.clone() })
    };
    let mut half = (task.span.first.half_year().first - 1).half_year();
    let (mut newer, mut weeks) = (fit_before(half), Vec::new());
    let mut diagnostics = Vec::new();
    while half.last < task.span.last {
        half = (half.last + 1).half_year();
        let older = std::mem::replace(&mut newer, fit_before(half));
        for week in half.weeks().filter(|week| task.span.contains(*week)) {
            let share = f64::from(week - half.first + 1) / half.len() as f64;
            weeks.extend(match (of_week(&older, week), of_week(&newer, week)) {
                (Some(older), Some(newer)) => Some(blend(older, newer, share)),
                (older, newer) => older.or(newer).cloned(),
            });
        }
        if let Ok(newer) = &newer {
            diagnostics.clone_from(&newer.diagnostics);
        }
    }
    if weeks.is_empty() {
        return newer;
    }
    add_up(&mut weeks, &fixed, task.span.first);
    Ok(Forecast { weeks, diagnostics, ..Forecast::default() })
}

fn of_week(outcome: &Outcome, week: Week) -> Option<&WeekForecast> {
    outcome.as_ref().ok()?.weeks.iter().find(|it| it.week == week)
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
    use crate::models::baselines::tests::{forecast_with, scaled, simulated, span, winter};
    use crate::models::{Series, WeekForecast};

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
}
