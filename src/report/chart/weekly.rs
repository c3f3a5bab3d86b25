//! The chart that leads every message and page: deaths over the range that was expected.

use super::{Chart, Layer, Mark};
use crate::domain::{Counting, Week, WeekSpan};
use crate::report::history::{History, WeekFigures};
use crate::report::wording::{self, Baseline};

const YEAR: i32 = 52;
const EARLIER_YEARS: i32 = 3;
/// The history that [`History::weekly_chart`] can use.
pub const WEEKS_CHARTED: i32 = (EARLIER_YEARS + 1) * YEAR + 1;

impl History {
    /// The last year, over the same weeks of earlier years. `None` if there is no count.
    pub fn weekly_chart(&self) -> Option<Chart> {
        let last = self.span()?.last;
        let weeks = WeekSpan { first: last + 1 - YEAR, last };
        let earlier = |years: i32| {
            let shift = (f64::from(years) * Week::PER_YEAR).round() as i32;
            let counts =
                weeks.weeks().filter_map(|week| Some((week, self.get(week - shift)?.deaths)));
            Layer::new("earlier", "Earlier years", Mark::line(counts))
        };
        let [band, expected] = self.baseline_layers();
        let mut layers = vec![band];
        layers.extend((1..=EARLIER_YEARS).map(earlier));
        layers.extend(self.late_layers());
        layers.push(expected);
        layers.push(self.dots("above", "Above the range", |it| {
            (it.is_above_range() && !it.incomplete).then_some(it.deaths)
        }));
        layers.push(self.observed_layer());
        Some(self.chart(weeks, "Deaths per week", layers))
    }

    /// Every week on record.
    pub fn record_chart(&self) -> Option<Chart> {
        let [band, _] = self.baseline_layers();
        let observed = Layer { style: "record", ..self.observed_layer() };
        let layers = [band].into_iter().chain(self.late_dots()).chain([observed]).collect();
        Some(self.chart(self.span()?, "Deaths per week", layers))
    }

    /// A chart about this series.
    pub fn chart(&self, weeks: WeekSpan, y_label: &'static str, layers: Vec<Layer>) -> Chart {
        let x_label = match self.counting {
            Counting::Occurrence => "Week of death",
            Counting::Registration => "Week of registration",
        };
        let name = wording::place_and_people(&self.key.stratum);
        let description = format!("Chart. {y_label}: {name}, {} to {}.", weeks.first, weeks.last);
        Chart { weeks, x_label, y_label, reference: None, layers, description }
    }

    /// Complete weeks only.
    pub fn observed_layer(&self) -> Layer {
        let complete = self.weeks.iter().filter(|it| !it.incomplete);
        Layer::new("observed", "Deaths", Mark::line(complete.map(|it| (it.week, it.deaths))))
    }

    fn baseline_layers(&self) -> [Layer; 2] {
        let expected = self.weeks.iter().filter_map(|it| Some((it.week, it.expected?)));
        let line = Mark::line(expected.clone().map(|(week, it)| (week, it.value)));
        let (range, level) = match Baseline::of(&self.model) {
            Baseline::Expected => ("Usual range (95%)", "Expected"),
            Baseline::QuietYear => ("Range of a quiet year (95%)", "A quiet year"),
        };
        [Layer::new("band", range, Mark::band(expected)), Layer::new("expected", level, line)]
    }

    /// Incomplete weeks are joined to the line only by their corrected counts, so that it does
    /// not seem to plunge.
    fn late_layers(&self) -> Vec<Layer> {
        let corrected = self.weeks.iter().filter_map(|it| Some((it.week, it.corrected?)));
        let joint = self.newest_complete().filter(|_| corrected.clone().next().is_some());
        let onward = corrected.clone().map(|(week, it)| (week, it.value));
        let onward = joint.map(|it| (it.week, it.deaths)).into_iter().chain(onward);

        let provisional = self.weeks.iter().filter(|it| it.provisional).map(|it| it.week);
        let behind = [
            Layer::new("provisional", "Provisional", Mark::Strip(provisional.collect())),
            Layer::new("correction", "With late reports", Mark::band(corrected)),
            Layer::new("unsettled", "With late reports", Mark::line(onward)),
        ];
        behind.into_iter().chain(self.late_dots()).collect()
    }

    /// The weeks that [`Self::observed_layer`] leaves out.
    pub fn late_dots(&self) -> [Layer; 3] {
        [
            self.dots("incomplete", "Incomplete", |it| it.incomplete.then_some(it.deaths)),
            self.dots("already-above", "Incomplete, already high", |it| {
                (it.is_lower_bound() && it.is_above_range()).then_some(it.deaths)
            }),
            self.dots("corrected", "With late reports", |week| week.corrected.map(|it| it.value)),
        ]
    }

    fn dots(&self, style: &'static str, label: &str, at: fn(&WeekFigures) -> Option<f64>) -> Layer {
        let points = self.weeks.iter().filter_map(|it| Some((it.week, at(it)?)));
        Layer::new(style, label, Mark::dots(points))
    }
}
