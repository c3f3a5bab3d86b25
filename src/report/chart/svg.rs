//! Writes a chart as SVG. Text and dots are placed in percent and only the paths are stretched,
//! so the same drawing fits any width with its labels at full size.

use std::fmt::Write as _;

use minijinja::HtmlEscape;

use super::axes::{ValueAxis, date_ticks};
use super::{Chart, ChartLayer, Mark};
use crate::domain::{CalendarPeriod, Span, Timeline};
use crate::report::catalogue::Words;

/// The size of the plot alone, in pixels. Labels hang outside it, to the left and below.
#[derive(Debug, Clone, Copy)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

impl Size {
    pub const PAGE: Self = Self { width: 800.0, height: 240.0 };
}

pub const SWATCH_WIDTH: f64 = 20.0;

struct Frame<P> {
    weeks: Span<P>,
    values: ValueAxis,
    size: Size,
}

impl<P: CalendarPeriod> Frame<P> {
    /// The middle of a week, as a share of the width.
    fn across(&self, week: P) -> f64 {
        (f64::from(week.since(self.weeks.first)) + 0.5) / self.weeks.len() as f64
    }

    fn down(&self, value: f64) -> f64 {
        (1.0 - self.values.share(value)) * self.size.height
    }

    fn visible(&self, line: &Timeline<P>) -> Vec<(P, f64)> {
        line.iter().filter(|(week, _)| self.weeks.contains(*week)).collect()
    }

    fn points<'a>(&self, run: impl Iterator<Item = &'a (P, f64)>) -> String {
        // Tenths of a pixel, printed as integers: a site has half a million of them.
        let tenths = |length: f64| (10.0 * length).round() as u32;
        run.fold(String::new(), |mut points, (week, value)| {
            let (x, y) = (tenths(self.across(*week) * self.size.width), tenths(self.down(*value)));
            let _ = write!(points, "{}.{},{}.{} ", x / 10, x % 10, y / 10, y % 10);
            points
        })
    }

    fn rule(&self, class: &str, value: f64) -> String {
        format!(r#"<line class="{class}" x2="100%" y1="{0:.1}" y2="{0:.1}"/>"#, self.down(value))
    }

    fn grid(&self, words: &Words) -> String {
        let tick = |(value, label): (f64, String)| {
            let label = HtmlEscape(&label);
            let (rule, y) = (self.rule("grid", value), self.down(value) + 4.0);
            format!(
                r#"{rule}<text class="tick" x="-7" y="{y:.1}" text-anchor="end">{label}</text>"#
            )
        };
        self.values.ticks(words).map(tick).collect()
    }

    fn dates(&self, words: &Words, x_label: &str) -> String {
        let foot = self.size.height;
        let label = |x: f64, below: f64, text: &str| {
            let (y, text) = (foot + below, HtmlEscape(text));
            format!(r#"<text class="tick" x="{x:.1}%" y="{y}" text-anchor="middle">{text}</text>"#)
        };
        let mut svg = String::new();
        for tick in date_ticks(words, self.weeks) {
            let (x, end) = (100.0 * tick.share, foot + 5.0);
            svg += &format!(
                r#"<line class="axis" x1="{x:.1}%" x2="{x:.1}%" y1="{foot}" y2="{end}"/>"#
            );
            svg += &label(x, 19.0, &tick.label);
            svg.extend(tick.below.map(|year| label(x, 34.0, &year.to_string())));
        }
        svg + &label(50.0, 50.0, x_label)
    }

    /// Lines, bands, bars and strips, which may be stretched.
    fn path(&self, layer: &ChartLayer<P>) -> Option<String> {
        let consecutive = |a: &(P, f64), b: &(P, f64)| b.0.since(a.0) == 1;
        let outline: String = match &layer.mark {
            // `h0` makes a week that stands alone show as a point.
            Mark::Line(line) => (self.visible(line).chunk_by(consecutive))
                .map(|run| format!("M{}h0", self.points(run.iter())))
                .collect(),
            Mark::Band { lower, upper } => {
                let (lower, upper) = (self.visible(lower), self.visible(upper));
                let ring = |(foot, top): (&[_], &[_])| {
                    format!("M{}z", self.points(foot.iter().chain(top.iter().rev())))
                };
                lower.chunk_by(consecutive).zip(upper.chunk_by(consecutive)).map(ring).collect()
            }
            Mark::Bars { from, to } => {
                let wide = 0.8 * self.size.width / self.weeks.len() as f64;
                let bar = |(week, end): (P, f64)| {
                    let left = self.across(week) * self.size.width - wide / 2.0;
                    let (start, end) = (self.down(from.get(week)?), self.down(end));
                    Some(format!("M{left:.1},{start:.1}h{wide:.1}V{end:.1}h-{wide:.1}z"))
                };
                self.visible(to).into_iter().filter_map(bar).collect()
            }
            Mark::Strip(weeks) => {
                let wide = self.size.width / self.weeks.len() as f64;
                let cell = |week: &P| {
                    let left = f64::from(week.since(self.weeks.first)) * wide;
                    format!("M{left:.2},{}h{wide:.2}v-5h-{wide:.2}z", self.size.height)
                };
                weeks.iter().filter(|week| self.weeks.contains(**week)).map(cell).collect()
            }
            Mark::Dots(_) | Mark::Note(..) => String::new(),
        };
        (!outline.is_empty()).then(|| format!(r#"<path class="{}" d="{outline}"/>"#, layer.style))
    }

    fn note(&self, layer: &ChartLayer<P>) -> Option<String> {
        let Mark::Note(week, value) = layer.mark else { return None };
        let (across, y) = (self.across(week), self.down(value) - 8.0);
        let anchor = match across {
            ..0.1 => "start",
            0.9.. => "end",
            _ => "middle",
        };
        let (class, x, text) = (layer.style, 100.0 * across, HtmlEscape(&layer.label));
        Some(format!(
            r#"<text class="{class}" x="{x:.2}%" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#
        ))
    }

    fn dots(&self, layer: &ChartLayer<P>) -> String {
        let Mark::Dots(points) = &layer.mark else { return String::new() };
        let dot = |(week, value)| {
            let (class, x, y) = (layer.style, 100.0 * self.across(week), self.down(value));
            format!(r#"<circle class="{class}" cx="{x:.2}%" cy="{y:.1}" r="3.5"/>"#)
        };
        self.visible(points).into_iter().map(dot).collect()
    }
}

pub fn plot<P: CalendarPeriod>(chart: &Chart<P>, size: Size) -> String {
    let values = chart.layers.iter().flat_map(|layer| layer.values(chart.weeks));
    let values = ValueAxis::around(&values.chain(chart.reference).collect::<Vec<_>>());
    let frame = Frame { weeks: chart.weeks, values, size };
    let Size { width, height } = size;
    [
        format!(r#"<svg class="plot" width="{width}" height="{height}" overflow="visible" "#),
        format!(r#"role="img" aria-label="{}">"#, HtmlEscape(&chart.description)),
        frame.grid(&chart.words),
        frame.dates(&chart.words, &chart.x_label),
        format!(
            r#"<svg viewBox="0 0 {width} {height}" preserveAspectRatio="none" overflow="visible">"#
        ),
        chart.layers.iter().filter_map(|layer| frame.path(layer)).collect(),
        "</svg>".to_owned(),
        chart.reference.map(|level| frame.rule("axis", level)).unwrap_or_default(),
        chart.layers.iter().map(|layer| frame.dots(layer)).collect(),
        chart.layers.iter().filter_map(|layer| frame.note(layer)).collect(),
        "</svg>".to_owned(),
    ]
    .concat()
}

/// A layer's mark, for the legend.
pub fn swatch<P>(layer: &ChartLayer<P>) -> String {
    let mark = match layer.mark {
        Mark::Line(_) => r#"path d="M1,6h18""#,
        Mark::Band { .. } | Mark::Bars { .. } => r#"path d="M0,0h20v12H0z""#,
        Mark::Strip(_) => r#"path d="M0,4h20v5H0z""#,
        Mark::Dots(_) | Mark::Note(..) => r#"circle cx="10" cy="6" r="3.5""#,
    };
    let class = layer.style;
    format!(
        r#"<svg width="{SWATCH_WIDTH}" height="12" aria-hidden="true"><{mark} class="{class}"/></svg>"#
    )
}
