//! The chart that leads every message and page: deaths over the range that was expected.

use std::cmp::Ordering;

use super::{Chart, ChartLayer, Mark};
use crate::domain::{Counting, Week, WeekSpan};
use crate::report::catalogue::{Words, say};
use crate::series::Baseline;
use crate::series::{History, PeriodFigures};

const YEAR: i32 = 52;
const EARLIER_YEARS: i32 = 3;
const WEEKS_BEFORE_SUBJECT: i32 = 13;
/// The number of weeks of history that [`History::weekly_chart`] can use.
pub const WEEKS_CHARTED: i32 = (EARLIER_YEARS + 1) * YEAR + 1;

impl History {
    /// The last year, over the same weeks of earlier years. `None` if there is no count.
    pub fn weekly_chart(&self, words: &Words) -> Option<Chart> {
        let last = self.span()?.last;
        let weeks = WeekSpan { first: last + 1 - YEAR, last };
        let earlier = |years: i32| {
            let shift = (f64::from(years) * Week::PER_YEAR).round() as i32;
            let counts = weeks.weeks().filter_map(|week| {
                Some((week, self.get(week - shift).filter(|it| !it.suspect)?.deaths))
            });
            ChartLayer::new("earlier", say!(words, "legend-earlier-years"), Mark::line(counts))
        };
        let mut layers = self.surge_layers(words, weeks, None);
        layers.splice(1..1, (1..=EARLIER_YEARS).map(earlier));
        Some(self.chart(words, weeks, say!(words, "chart-deaths"), layers))
    }

    /// The last half year, without earlier years, which would draw the eye away. It reaches further
    /// back if that is needed to show the `subject` week.
    pub fn surge_chart(&self, words: &Words, subject: Option<Week>) -> Option<Chart> {
        let last = self.span()?.last;
        let first = (last + 1 - YEAR / 2).min(subject.unwrap_or(last) - WEEKS_BEFORE_SUBJECT);
        let weeks = WeekSpan { first, last };
        Some(self.chart(
            words,
            weeks,
            say!(words, "chart-deaths"),
            self.surge_layers(words, weeks, subject),
        ))
    }

    /// Any weeks of the past.
    pub fn span_chart(&self, words: &Words, weeks: WeekSpan) -> Chart {
        self.chart(words, weeks, say!(words, "chart-deaths"), self.surge_layers(words, weeks, None))
    }

    /// Deaths over their baseline, with the excess of high weeks filled in. The `subject`, or else
    /// the highest of them, has a label.
    fn surge_layers(
        &self,
        words: &Words,
        weeks: WeekSpan,
        subject: Option<Week>,
    ) -> Vec<ChartLayer> {
        let shown = || self.periods.iter().filter(|it| weeks.contains(it.week()));
        let is_subject =
            |week: &PeriodFigures| Some(week.week()) == subject && week.excess() > Some(0.0);
        // Only the subject's own wave is filled in, which begins after the last calm week before
        // it.
        let calm = shown().filter(|it| Some(it.week()) < subject && !it.is_above_range());
        let last_calm = calm.map(|it| it.week()).next_back();
        let high = || {
            shown()
                .filter(|it| Some(it.week()) > last_calm && (it.is_above_range() || is_subject(it)))
        };
        let extra = Mark::Bars {
            from: high().filter_map(|it| Some((it.week(), it.expected?.value))).collect(),
            to: high().map(|it| (it.week(), it.best_count())).collect(),
        };
        let [band, expected] = self.baseline_layers(words);
        let mut layers = vec![band];
        layers.extend(self.late_layers(words));
        layers.extend([
            ChartLayer::new("extra", say!(words, "legend-extra"), extra),
            expected,
            self.observed_layer(words),
        ]);
        let highest = || {
            high().max_by(|a, b| a.p_score().partial_cmp(&b.p_score()).unwrap_or(Ordering::Equal))
        };
        let labelled = if subject.is_some() { high().find(|it| is_subject(it)) } else { highest() };
        layers.extend(labelled.and_then(|week| {
            let text = week.clone().raised().short_verdict(words)?;
            Some(ChartLayer::new("peak", text, Mark::Note(week.week(), week.best_count())))
        }));
        layers
    }

    /// Every week on record.
    pub fn record_chart(&self, words: &Words) -> Option<Chart> {
        let [band, _] = self.baseline_layers(words);
        let observed = ChartLayer { style: "record", ..self.observed_layer(words) };
        let layers = [band].into_iter().chain(self.late_dots(words)).chain([observed]).collect();
        Some(self.chart(words, self.span()?, say!(words, "chart-deaths"), layers))
    }

    /// A chart about this series.
    pub fn chart(
        &self,
        words: &Words,
        weeks: WeekSpan,
        y_label: String,
        layers: Vec<ChartLayer>,
    ) -> Chart {
        let x_label = match self.counting {
            Counting::Occurrence => say!(words, "chart-week-of-death"),
            Counting::Registration => say!(words, "chart-week-of-registration"),
        };
        let name = words.place_and_people(&self.key.stratum);
        Chart { x_label, ..Chart::new(words, &name, weeks, y_label, layers) }
    }

    /// Only the weeks that are complete and not suspect.
    pub fn observed_layer(&self, words: &Words) -> ChartLayer {
        let complete = self.periods.iter().filter(|it| !it.incomplete && !it.suspect);
        ChartLayer::new(
            "observed",
            say!(words, "heading-deaths"),
            Mark::line(complete.map(|it| (it.week(), it.deaths))),
        )
    }

    fn baseline_layers(&self, words: &Words) -> [ChartLayer; 2] {
        let expected = self.periods.iter().filter_map(|it| Some((it.week(), it.expected?)));
        let line = Mark::line(expected.clone().map(|(week, it)| (week, it.value)));
        let label = match Baseline::of(&self.model) {
            Baseline::Expected => say!(words, "legend-expected"),
            Baseline::QuietYear => say!(words, "legend-quiet-year"),
        };
        [
            ChartLayer::new("band", &label, Mark::band(expected)),
            ChartLayer::new("expected", label, line),
        ]
    }

    /// The line of deaths goes on, dotted, through the incomplete weeks that can be judged. The
    /// others are only marked along the foot, so that deaths do not seem to plunge.
    fn late_layers(&self, words: &Words) -> [ChartLayer; 3] {
        let incomplete = || self.periods.iter().filter(|it| it.incomplete);
        let is_drawn = |week: &&PeriodFigures| week.corrected.is_some() || week.is_informative();
        let joint = self.newest_complete().filter(|_| incomplete().any(|it| is_drawn(&it)));
        let onward = joint.into_iter().chain(incomplete().filter(is_drawn));
        let corrected = incomplete().filter_map(|it| Some((it.week(), it.corrected?)));
        let label = match corrected.clone().next() {
            Some(_) => say!(words, "heading-with-late-reports"),
            None => say!(words, "legend-so-far"),
        };
        let unknown = incomplete().filter(|it| !is_drawn(it)).map(|it| it.week());
        [
            ChartLayer::new(
                "unknown",
                say!(words, "legend-too-incomplete"),
                Mark::Strip(unknown.collect()),
            ),
            ChartLayer::new("correction", &label, Mark::band(corrected)),
            ChartLayer::new(
                "unsettled",
                label,
                Mark::line(onward.map(|it| (it.week(), it.best_count()))),
            ),
        ]
    }

    /// The weeks that [`Self::observed_layer`] leaves out.
    pub fn late_dots(&self, words: &Words) -> [ChartLayer; 3] {
        [
            self.dots("incomplete", say!(words, "key-incomplete"), |it| {
                it.incomplete.then_some(it.deaths)
            }),
            self.dots("already-above", say!(words, "legend-already-high"), |it| {
                (it.is_lower_bound() && it.is_above_range()).then_some(it.deaths)
            }),
            self.dots("corrected", say!(words, "heading-with-late-reports"), |week| {
                week.corrected.filter(|_| week.incomplete).map(|it| it.value)
            }),
        ]
    }

    fn dots(
        &self,
        style: &'static str,
        label: String,
        at: fn(&PeriodFigures) -> Option<f64>,
    ) -> ChartLayer {
        let points = self.periods.iter().filter_map(|it| Some((it.week(), at(it)?)));
        ChartLayer::new(style, label, Mark::dots(points))
    }
}
