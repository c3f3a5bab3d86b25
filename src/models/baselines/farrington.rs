//! Farrington's detector as Noufaily and others (2013) improved it, fitted again for every week.

use crate::domain::{Timeline, Week};
use crate::models::{
    Access, Figure, Fit, Forecast, Model, Predictive, Profile, Refusal, Series, Settings,
    SettingsError, Task, fit_each,
};
use crate::stats::probability::distributions::NegativeBinomial;
use crate::stats::regression::parallel_lines::ParallelLines;
use crate::stats::regression::quasi_poisson::{CountRow, QuasiPoisson};

/// Levels of the season: one for the weeks around each anniversary, and nine between them.
const LEVELS: usize = 10;
const ANNIVERSARY: usize = 0;
/// With fewer years than were asked for, a week still gets an estimate from this many.
const LEAST_YEARS: usize = 3;
/// A count whose Anscombe residual is above this is taken for a past outbreak, and weighs less.
const OUTBREAK_RESIDUAL: f64 = 2.58;
/// An alarm needs this many deaths in this many weeks.
const ALARM_FLOOR: (f64, i32) = (5.0, 4);

#[derive(Debug)]
struct Farrington {
    years: usize,
    half_window: i32,
    newest_left_out: i32,
    alpha: f64,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    Ok(Box::new(Farrington {
        years: settings.within("years", 2..=30)?.unwrap_or(5),
        half_window: settings.within("half_window", 1..=12)?.unwrap_or(3),
        newest_left_out: settings.within("weeks_left_out", 0..=39)?.unwrap_or(26),
        alpha: settings.within("alpha", 1e-9..=0.5)?.unwrap_or(0.025),
    }))
}

impl Model for Farrington {
    fn profile(&self) -> Profile {
        Profile { access: Access::ThroughSpan, ..Profile::baseline(1) }
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

/// An earlier week's count.
#[derive(Debug, Clone, Copy)]
struct Reference {
    level: usize,
    /// Years after the week that is judged, so negative.
    time: f64,
    count: f64,
}

impl Farrington {
    fn forecast(&self, series: &Series, task: &Task) -> Result<Forecast, Refusal> {
        let usable = series.deaths.only(|week| !task.exclusions.contains(week));
        let mut weeks = Vec::with_capacity(task.span.len());
        let mut first_refusal = None;
        let (mut sum, mut sum_variance) = (0.0, 0.0);
        for week in task.span.weeks() {
            let (mean, dispersion) = match self.estimate(&usable, week) {
                Ok(estimate) => estimate,
                Err(refusal) => {
                    first_refusal.get_or_insert(refusal);
                    continue;
                }
            };
            let variance = dispersion * mean;
            sum += mean;
            sum_variance += variance;
            let total = Predictive::NegativeBinomial { mean: sum, variance: sum_variance };
            let total = first_refusal.is_none().then(|| total.for_sum(sum));
            let mut estimate =
                Predictive::NegativeBinomial { mean, variance }.for_period(week, mean, total);

            let threshold = NegativeBinomial::new(mean, variance).quantile(1.0 - self.alpha);
            estimate.columns.push(Figure::new("threshold", threshold));
            if let Some(count) = series.deaths.get(week) {
                let (least, over) = ALARM_FLOOR;
                let recent: f64 = (0..over).filter_map(|back| series.deaths.get(week - back)).sum();
                estimate
                    .columns
                    .push(Figure::new("alarm", (count > threshold && recent >= least).into()));
            }
            weeks.push(estimate);
        }
        match first_refusal {
            Some(refusal) if weeks.is_empty() => Err(refusal),
            _ => Ok(Forecast { periods: weeks, ..Forecast::default() }),
        }
    }

    /// The mean and the dispersion of a week's count.
    fn estimate(&self, usable: &Timeline<Week>, week: Week) -> Result<(f64, f64), Refusal> {
        let references = self.references(usable, week)?;
        if references.iter().all(|it| it.level != ANNIVERSARY || it.count == 0.0) {
            return Err(Refusal::TooFewDeaths(format!("none around {week} in earlier years")));
        }
        let most = references.iter().map(|it| it.count).fold(0.0, f64::max);
        let with_trend = (self.years >= LEAST_YEARS).then(|| robust_fit(&references, true));
        let estimate = with_trend.flatten().filter(|(mean, _)| *mean <= most);
        estimate
            .or_else(|| robust_fit(&references, false))
            .ok_or_else(|| Refusal::NotConverged(format!("the years before {week} fix no season")))
    }

    /// The counts back to the window of the oldest anniversary. An anniversary around which most
    /// weeks are excluded or missing does not count, so the fit reaches back past it.
    fn references(&self, usable: &Timeline<Week>, week: Week) -> Result<Vec<Reference>, Refusal> {
        let mut references = Vec::with_capacity(53 * self.years);
        let mut add = |earlier: Week, level| {
            let count = usable.get(earlier).filter(|_| week - earlier > self.newest_left_out);
            let time = f64::from(earlier - week) / Week::PER_YEAR;
            references.extend(count.map(|count| Reference { level, time, count }));
            count.is_some()
        };
        let window =
            |middle: Week| (-self.half_window..=self.half_window).map(move |it| middle + it);
        window(week).for_each(|earlier| _ = add(earlier, ANNIVERSARY));
        let (mut later, mut found) = (week, 0);
        for back in 1.. {
            if found == self.years || usable.first().is_none_or(|first| later < first) {
                break;
            }
            let middle = anniversary(week, back);
            let mut next = middle + self.half_window + 1;
            let (between, blocks) = (later - self.half_window - next, LEVELS as i32 - 1);
            for block in 0..blocks {
                for _ in 0..between / blocks + i32::from(block < between % blocks) {
                    add(next, block as usize + 1);
                    next = next + 1;
                }
            }
            let present = window(middle).filter(|earlier| add(*earlier, ANNIVERSARY)).count();
            found += usize::from(present > self.half_window as usize);
            later = middle;
        }
        match self.years.min(LEAST_YEARS) {
            needed if found < needed => {
                Err(Refusal::TooShort { needed, found, unit: "years".into() })
            }
            _ => Ok(references),
        }
    }
}

/// The week that starts nearest to the same date, some years earlier.
fn anniversary(week: Week, years: u32) -> Week {
    let date = week.monday() - chrono::Months::new(12 * years);
    Week::containing(date + chrono::Days::new(3))
}

/// Fits once, weighs past outbreaks down and fits again. Gives the mean and the dispersion.
fn robust_fit(references: &[Reference], trend: bool) -> Option<(f64, f64)> {
    let count = |it: &Reference| CountRow {
        may_vanish: it.level != ANNIVERSARY,
        ..CountRow::new((it.level, if trend { it.time } else { 0.0 }), it.count)
    };
    let mut counts: Vec<_> = references.iter().map(count).collect();
    let first = QuasiPoisson::<ParallelLines>::fit(&counts)?;
    for CountRow { covariates: (level, time), count, weight, .. } in &mut counts {
        let mean = first.log_rate.predict(*level, *time).exp();
        if *count > mean {
            let leverage = mean * first.log_rate.variance(*level, *time);
            let residual = 1.5 * mean.sqrt() * ((*count / mean).powf(2.0 / 3.0) - 1.0)
                / (first.dispersion * (1.0 - leverage)).sqrt();
            if residual > OUTBREAK_RESIDUAL && residual.is_finite() {
                *weight = residual.powi(-2);
            }
        }
    }
    let mean_weight = counts.iter().map(|it| it.weight).sum::<f64>() / counts.len() as f64;
    counts.iter_mut().for_each(|it| it.weight /= mean_weight);
    let QuasiPoisson { log_rate, dispersion } = first.refit(&counts)?;
    Some((log_rate.predict(ANNIVERSARY, 0.0).exp(), dispersion))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::path::PathBuf;

    use crate::models::Series;
    use crate::models::baselines::tests::{
        column, forecast, peer_file, read_series, real_series, series, span,
    };
    use crate::testing::shared_file;

    #[test]
    fn matches_rs_surveillance_on_synthetic_series() {
        assert_matches(&read_series(peer_file("weekly.csv")), peer_file("farrington.csv"));
    }

    #[test]
    fn matches_rs_surveillance_on_real_series() {
        let Some(panel) = real_series("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
            return;
        };
        let Some(reference) = shared_file("reference/farrington_weekly.csv") else { return };
        assert_matches(&panel, reference);
    }

    fn assert_matches(panel: &BTreeMap<String, Series>, reference: PathBuf) {
        let rows: Vec<(String, String, f64, f64, f64, f64)> =
            csv::Reader::from_path(reference).unwrap().deserialize().map(Result::unwrap).collect();
        let mut close = 0;
        for area in rows.chunk_by(|a, b| a.0 == b.0) {
            let weeks = format!("{}..{}", area[0].1, area[area.len() - 1].1);
            let found = forecast("farrington", &panel[&area[0].0], &weeks).unwrap().periods;
            assert_eq!(found.len(), area.len());
            for (found, &(_, _, _, expected, threshold, alarm)) in found.iter().zip(area) {
                let misses = [found.expected / expected, found.interval.unwrap().upper / threshold];
                let same_alarm = column(found, "alarm") == Some(alarm);
                close +=
                    usize::from(same_alarm && misses.iter().all(|it| (it - 1.0).abs() < 0.005));
            }
        }
        assert!(close > 0 && 100 * close >= 99 * rows.len(), "{close} of {}", rows.len());
    }

    #[test]
    fn excluded_years_are_replaced_by_earlier_ones() {
        let pandemic = span("2020-W10..2022-W52");
        let deaths =
            series(
                "2010-W01..2023-W52",
                |week| if pandemic.contains(week) { 900.0 } else { 400.0 },
            );
        let weeks = forecast("farrington", &deaths, "2022-W01..2023-W52").unwrap().periods;
        assert_eq!(weeks.len(), 104);
        for week in weeks {
            assert!((week.expected - 400.0).abs() < 1e-3);
            assert_eq!(column(&week, "alarm"), Some(pandemic.contains(week.period).into()));
        }
    }

    #[test]
    fn an_alarm_needs_five_deaths_in_four_weeks() {
        for (deaths, alarm) in [(3.0, 0.0), (5.0, 1.0)] {
            let now = span("2019-W30").first;
            let rare = |week| if week == now { deaths } else { f64::from((now - week) % 5 == 4) };
            let weeks = forecast("farrington", &series("2010-W01..2019-W30", rare), "2019-W30");
            let week = &weeks.unwrap().periods[0];
            assert!(column(week, "threshold").unwrap() < 3.0);
            assert_eq!(column(week, "alarm"), Some(alarm));
        }
    }
}
