//! The trend before the pandemic, carried forward: `linear-trend` that never learns from 2020 on.

use super::linear_trend;
use crate::domain::{CalendarPeriod, Span};
use crate::models::totals::Years;
use crate::models::{Fit, Model, Profile, Role, Series, Settings, SettingsError, Task};

pub const NAME: &str = "pre-pandemic";

#[derive(Debug)]
struct PrePandemic<P: CalendarPeriod>(Box<dyn Model<P>>);

pub fn build<P: CalendarPeriod>(
    settings: &mut Settings,
) -> Result<Box<dyn Model<P>>, SettingsError> {
    Ok(Box::new(PrePandemic(linear_trend::build(settings)?)))
}

impl<P: CalendarPeriod> Model<P> for PrePandemic<P> {
    fn profile(&self) -> Profile {
        Profile { role: Role::PrePandemic, ..self.0.profile() }
    }

    fn fit(&self, series: &[Series<P>], task: &Task<P>) -> Vec<Fit<P>> {
        let mut task = task.clone();
        let since = P::in_year(Years::PANDEMIC.first, 1);
        task.exclusions.0.extend(since.map(|first| Span { first, last: task.span.last }));
        self.0.fit(series, &task)
    }
}

#[cfg(test)]
mod tests {
    use crate::models::baselines::tests::{forecast_with, scaled, simulated};

    #[test]
    fn no_year_from_2020_on_moves_it() {
        let calm = simulated("2014-W01..2025-W52", 1, 2000.0, 0.02);
        let risen = scaled(&calm, "2020-W01..2025-W52", 1.2);
        let of_2025 = |model, deaths| forecast_with(model, &[], deaths, "2025-W01..2025-W52");
        assert_eq!(of_2025("pre-pandemic", &risen), of_2025("pre-pandemic", &calm));
        assert_ne!(of_2025("linear-trend", &risen), of_2025("linear-trend", &calm));
        let sum: f64 =
            of_2025("pre-pandemic", &risen).unwrap().periods.iter().map(|it| it.expected).sum();
        let truth: f64 = calm.deaths.iter().filter(|it| it.0.year() == 2025).map(|it| it.1).sum();
        assert!((sum / truth - 1.0).abs() < 0.04, "{sum} against {truth}");
    }
}
