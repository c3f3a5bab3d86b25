//! EuroMOMO's baseline: deaths as they would be without winter's epidemics and summer's heat.

use super::loglinear::{LogLinear, Moments};
use super::training::{require_deaths, require_history, window};
use crate::domain::{Week, WeekSpan};
use crate::models::{
    Access, Figure, Fit, Forecast, Model, Predictive, Profile, Refusal, Series, Settings,
    SettingsError, Task, WeekForecast, fit_each,
};

/// Training covers T - 290 < t < T - 3, where T is the last complete week.
const WINDOW: usize = 290;
const NEWEST_LEFT_OUT: i32 = 4;
/// Two springs and two autumns.
const LEAST_WEEKS: usize = 36;
/// The CUSUM adds what a Z-score has above this, and is designed for one false alarm in 20 weeks.
const CUSUM_SLACK: f64 = 0.25;
const CUSUM_LIMIT: f64 = 1.449;

#[derive(Debug)]
struct EuroMomo {
    /// `None` leaves the season out for children only.
    seasonal: Option<bool>,
    /// The CUSUM comes from the earlier years, and does not start at 0.
    continued: bool,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    let continued = settings.choice("cusum", &[("fresh", false), ("continued", true)])?;
    Ok(Box::new(EuroMomo {
        seasonal: settings.get("seasonal")?,
        continued: continued.unwrap_or(settings.are_for_cycle()),
    }))
}

impl Model for EuroMomo {
    fn profile(&self) -> Profile {
        // Only the CUSUM looks at the span.
        Profile { access: Access::ThroughSpan, ..Profile::baseline(2) }
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| self.forecast(one, task, self.cusum_before(one, task)))
    }
}

impl EuroMomo {
    /// Where the CUSUM stands when the span begins, each earlier year judged by its own fit.
    fn cusum_before(&self, series: &Series, task: &Task) -> f64 {
        let first = series.deaths.first().filter(|_| self.continued);
        let years = std::iter::successors(first.map(Week::whole_year), |it| {
            Some((it.last + 1).whole_year())
        });
        years.take_while(|year| year.first < task.span.first).fold(0.0, |cusum, year| {
            let span = WeekSpan { last: year.last.min(task.span.first - 1), ..year };
            let year =
                self.forecast(series, &Task { span, exclusions: task.exclusions.clone() }, cusum);
            let columns = year.iter().flat_map(|it| &it.periods).flat_map(|it| &it.columns);
            columns.rev().find(|it| it.name == "cusum").map_or(0.0, |it| it.value)
        })
    }

    fn forecast(&self, series: &Series, task: &Task, mut cusum: f64) -> Result<Forecast, Refusal> {
        let southern = series.stratum.area.is_southern();
        let mut counts = window(series, task, WINDOW);
        counts.retain(|(week, _)| {
            task.span.first - *week > NEWEST_LEFT_OUT && is_quiet(*week, southern)
        });
        require_history(counts.len(), LEAST_WEEKS, "spring and autumn weeks")?;
        require_deaths(&counts)?;
        let children = series.stratum.age.oldest().is_some_and(|oldest| oldest < 15);
        let harmonics = usize::from(self.seasonal.unwrap_or(!children));
        let fit = LogLinear::fit(&counts, task.span.first, harmonics, &|_| 1.0)?;

        let weeks = fit.forecast(task.span).map(|(week, count, sum)| {
            let (centre, scale) = two_thirds(count);
            let limit = |z: f64| (centre + z * scale).powf(1.5);
            let mut columns =
                vec![Figure::new("limit_z2", limit(2.0)), Figure::new("limit_z4", limit(4.0))];
            if let Some(z) = series.deaths.get(week).and_then(|deaths| predictive(count).z(deaths))
            {
                cusum = (cusum + z - CUSUM_SLACK).max(0.0);
                columns.push(Figure::new("cusum", cusum));
                columns.push(Figure::new("cusum_alarm", (cusum >= CUSUM_LIMIT).into()));
            }
            let total = predictive(sum).for_sum(sum.mean);
            WeekForecast { columns, ..predictive(count).for_period(week, count.mean, Some(total)) }
        });
        Ok(Forecast {
            periods: weeks.collect(),
            diagnostics: fit.diagnostics(),
            ..Forecast::default()
        })
    }
}

/// Whether a week is in spring or autumn. The south's come half a year after Europe's.
fn is_quiet(week: Week, southern: bool) -> bool {
    matches!((if southern { week - 26 } else { week }).number(), 16..=25 | 37..=44)
}

/// The mean and standard deviation of the count to the power 2/3, to first order.
fn two_thirds(Moments { mean, variance }: Moments) -> (f64, f64) {
    let centre = mean.powf(2.0 / 3.0);
    (centre, 2.0 / 3.0 * centre * variance.sqrt() / mean)
}

fn predictive(count: Moments) -> Predictive {
    let (centre, scale) = two_thirds(count);
    Predictive::TwoThirds { centre, scale, stretch: 0.0 }
}

#[cfg(test)]
mod tests {
    use crate::models::baselines::tests::{
        column, forecast, forecast_with, real_series, series, winter,
    };

    #[test]
    fn matches_the_same_regression_in_r() {
        let Some(panel) = real_series("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
            return;
        };
        let weeks = forecast("euromomo", &panel["BE"], "2017-W45..2018-W20").unwrap().periods;
        let peak = &weeks[17];
        let z = peak.predictive.as_ref().unwrap().z(panel["BE"].deaths.get(peak.period).unwrap());
        let found = [
            peak.expected,
            z.unwrap(),
            column(peak, "limit_z4").unwrap(),
            column(peak, "cusum").unwrap(),
        ];
        for (found, wanted) in found.iter().zip([2186.001, 8.557, 2562.924, 35.668]) {
            assert!((found - wanted).abs() < 0.01, "{found} for {wanted}");
        }
    }

    #[test]
    fn the_cusum_gathers_a_small_rise_that_the_baseline_never_sees() {
        let deaths =
            series("2012-W01..2019-W10", |week| if week.year() < 2019 { 1000.0 } else { 1030.0 });
        let weeks = forecast("euromomo", &deaths, "2019-W01..2019-W11").unwrap().periods;
        assert!(weeks.iter().all(|week| (week.expected - 1000.0).abs() < 1e-6));
        let alarms = [0, 1, 2, 9, 10].map(|index| column(&weeks[index], "cusum_alarm"));
        assert_eq!(alarms, [Some(0.0), Some(0.0), Some(1.0), Some(1.0), None]);
    }

    #[test]
    fn a_continued_cusum_runs_across_new_year() {
        let raised = |week: super::Week| (week.year(), week.number()) >= (2018, 50);
        let deaths =
            series("2010-W01..2019-W10", |week| if raised(week) { 1030.0 } else { 1000.0 });
        let cusum = |setting, weeks, index: usize| {
            let found = forecast_with("euromomo", &[("cusum", setting)], &deaths, weeks).unwrap();
            column(&found.periods[index], "cusum").unwrap()
        };
        let last_year = cusum("continued", "2018-W01..2018-W52", 51);
        let [fresh, continued] =
            ["fresh", "continued"].map(|it| cusum(it, "2019-W01..2019-W10", 0));
        assert!(last_year > 1.5 && (continued - last_year - fresh).abs() < 1e-9);
    }

    #[test]
    fn children_get_no_season() {
        let mut deaths = series("2012-W01..2018-W52", |week| 50.0 + 10.0 * winter(week));
        for (age, seasonal) in [("0-14", false), ("0-64", true), ("all", true)] {
            deaths.stratum.age = age.parse().unwrap();
            let weeks = forecast("euromomo", &deaths, "2019-W01..2019-W27").unwrap().periods;
            assert_eq!(weeks[0].expected > 1.2 * weeks[26].expected, seasonal, "{age}");
        }
    }
}
