//! Charts over weeks or months. Each is drawn once, as SVG: pages inline it and mail rasterises it.

mod axes;
pub mod conditions;
mod raster;
mod svg;
pub mod weekly;

use minijinja::Value;
use serde::Serialize;

pub use raster::fit_for_xml;

use super::catalogue::{Words, say};
use crate::domain::{CalendarPeriod, Span, Timeline, Week};
use crate::series::Estimate;

/// The look of every mark on a light background, for both pages and images.
pub const STYLE_SHEET: &str = include_str!("chart.css");

/// What a chart shows, before it is drawn.
#[derive(Debug, Clone)]
pub struct Chart<P: CalendarPeriod = Week> {
    /// The language of its dates and numbers.
    words: Words,
    pub weeks: Span<P>,
    pub x_label: String,
    pub y_label: String,
    /// A level that is always in view and ruled, such as zero excess.
    reference: Option<f64>,
    /// From back to front.
    pub layers: Vec<ChartLayer<P>>,
    /// What the chart shows, for those who cannot see it.
    pub description: String,
}

/// One line, band or set of points of a chart.
#[derive(Debug, Clone)]
pub struct ChartLayer<P = Week> {
    /// A class of the style sheet.
    pub style: &'static str,
    /// Layers that share a label share one entry in the legend.
    pub label: String,
    pub mark: Mark<P>,
}

/// The values of a layer, and the shape in which they are drawn.
#[derive(Debug, Clone)]
pub enum Mark<P = Week> {
    /// Broken wherever a week is missing.
    Line(Timeline<P>),
    Band {
        lower: Timeline<P>,
        upper: Timeline<P>,
    },
    /// One for each week that has both ends.
    Bars {
        from: Timeline<P>,
        to: Timeline<P>,
    },
    Dots(Timeline<P>),
    /// Words above a point. It has no entry in the legend.
    Note(P, f64),
    /// Marks weeks along the foot of the plot.
    Strip(Vec<P>),
}

impl<P: CalendarPeriod> ChartLayer<P> {
    pub fn new(style: &'static str, label: impl Into<String>, mark: Mark<P>) -> Self {
        Self { style, label: label.into(), mark }
    }

    fn values(&self, weeks: Span<P>) -> Vec<f64> {
        let lines = match &self.mark {
            Mark::Line(line) | Mark::Dots(line) => vec![line],
            Mark::Band { lower, upper } => vec![lower, upper],
            Mark::Bars { from, to } => vec![from, to],
            Mark::Strip(_) | Mark::Note(..) => vec![],
        };
        lines
            .into_iter()
            .flat_map(|line| weeks.periods().filter_map(|week| line.get(week)))
            .collect()
    }

    fn shows_in(&self, weeks: Span<P>) -> bool {
        match &self.mark {
            Mark::Strip(marked) => marked.iter().any(|week| weeks.contains(*week)),
            _ => !self.values(weeks).is_empty(),
        }
    }
}

impl<P: CalendarPeriod> Mark<P> {
    pub fn line(points: impl IntoIterator<Item = (P, f64)>) -> Self {
        Self::Line(points.into_iter().collect())
    }

    pub fn dots(points: impl IntoIterator<Item = (P, f64)>) -> Self {
        Self::Dots(points.into_iter().collect())
    }

    /// The intervals of those estimates that have one.
    pub fn band(estimates: impl Iterator<Item = (P, Estimate)>) -> Self {
        let intervals: Vec<_> =
            estimates.filter_map(|(week, it)| Some((week, it.interval?))).collect();
        Self::Band {
            lower: intervals.iter().map(|(week, it)| (*week, it.lower)).collect(),
            upper: intervals.iter().map(|(week, it)| (*week, it.upper)).collect(),
        }
    }
}

/// A chart as a page's template receives it.
#[derive(Debug, Serialize)]
pub struct InlineChart {
    svg: Value,
    y_label: String,
    legend: Vec<LegendEntry>,
    /// One for each week, left to right.
    readouts: Vec<String>,
}

#[derive(Debug, Serialize)]
struct LegendEntry {
    swatch: Value,
    label: String,
}

impl<P: CalendarPeriod> Chart<P> {
    /// A chart of more weeks than this has no readouts, as they would be too narrow to point at.
    const MOST_READOUTS: usize = 110;

    /// `name` says whose figures it shows.
    pub fn new(
        words: &Words,
        name: &str,
        weeks: Span<P>,
        y_label: String,
        layers: Vec<ChartLayer<P>>,
    ) -> Self {
        let (first, last, x_label) =
            (weeks.first.to_string(), weeks.last.to_string(), say!(words, "heading-week"));
        let description = say!(words, "chart-description", title = &y_label, name, first, last);
        Self { words: words.clone(), weeks, x_label, y_label, reference: None, layers, description }
    }

    /// Keeps a `level` in view, and draws a line along it.
    pub fn ruled_at(self, level: f64) -> Self {
        Self { reference: Some(level), ..self }
    }

    /// `readout` words the values of one week, which a page shows on hover and on focus.
    pub fn inline(&self, readout: impl Fn(P) -> String) -> InlineChart {
        let entry = |layer: &ChartLayer<P>| LegendEntry {
            swatch: Value::from_safe_string(svg::swatch(layer)),
            label: layer.label.clone(),
        };
        let readable = self.weeks.len() <= Self::MOST_READOUTS;
        InlineChart {
            svg: Value::from_safe_string(svg::plot(self, svg::Size::PAGE)),
            y_label: self.y_label.clone(),
            legend: self.legend().into_iter().map(entry).collect(),
            readouts: self.weeks.periods().filter(|_| readable).map(readout).collect(),
        }
    }

    /// The visible layers, front first, one for each label.
    fn legend(&self) -> Vec<&ChartLayer<P>> {
        let mut entries: Vec<&ChartLayer<P>> = Vec::new();
        for layer in self.layers.iter().rev().filter(|layer| layer.shows_in(self.weeks)) {
            if entries.iter().all(|entry| entry.label != layer.label) {
                entries.push(layer);
            }
        }
        entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::WeekSpan;

    fn chart(values: &[(i32, f64)]) -> Chart {
        let first: Week = "2026-W50".parse().unwrap();
        let line = Mark::line(values.iter().map(|(offset, value)| (first + *offset, *value)));
        let layers = vec![
            ChartLayer::new("incomplete", "Unseen", Mark::dots([(first - 9, 1.0)])),
            ChartLayer::new("observed", "<Deaths>", line),
        ];
        let weeks = WeekSpan { first, last: first + 5 };
        Chart::new(&Words::english().unwrap(), "\"A\" & <b>", weeks, "R&D".to_owned(), layers)
    }

    #[test]
    fn a_missing_week_breaks_the_line() {
        let svg = svg::plot(&chart(&[(0, 5.0), (1, 6.0), (3, 7.0), (4, 9.0)]), svg::Size::PAGE);
        let path = svg.split("class=\"observed\" d=\"").nth(1).unwrap().split('"').next().unwrap();
        assert_eq!(path.matches('M').count(), 2);
    }

    #[test]
    fn the_legend_names_only_what_is_drawn() {
        let inline = chart(&[(0, 5.0)]).inline(|week| week.to_string());
        assert_eq!(inline.legend.iter().map(|it| &it.label).collect::<Vec<_>>(), ["<Deaths>"]);
        assert_eq!(inline.readouts[3..5], ["2026-W53", "2027-W01"]);
    }

    #[test]
    fn odd_series_and_names_still_make_an_image() {
        for values in [&[][..], &[(2, 0.0)], &[(0, 7.0), (1, 7.0)], &[(0, -1e12), (5, 1e12)]] {
            let chart = chart(values);
            assert!(!svg::plot(&chart, svg::Size::PAGE).contains("NaN"));
            assert!(chart.png().unwrap().starts_with(b"\x89PNG"));
        }
    }
}
