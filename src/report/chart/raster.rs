//! A chart as a PNG image, with its legend, in a font that is built in.

use anyhow::{Context as _, Result};
use minijinja::HtmlEscape;
use resvg::tiny_skia::{Color, Pixmap, Transform};
use resvg::usvg::{Font, FontData, FontKey, FontResolver, Options, Resolvers, Tree};

use super::svg::{self, SWATCH_WIDTH, Size};
use super::{Chart, STYLE_SHEET};
use crate::domain::CalendarPeriod;

/// Small, so that labels stay legible when a phone shrinks the image.
const WIDTH: f64 = 430.0;
const PLOT: Size = Size { width: 360.0, height: 170.0 };
const PLOT_LEFT: f64 = 58.0;
const PLOT_TOP: f64 = 34.0;
const LEGEND_TOP: f64 = PLOT_TOP + PLOT.height + 62.0;
const LEGEND_LINE: f64 = 19.0;
/// A little over the mean width of a letter.
const LETTER: f64 = 6.3;
const PIXELS_PER_UNIT: f32 = 2.5;

struct BuiltInFont;

impl FontResolver for BuiltInFont {
    fn select_font(&self, _: &Font) -> Option<FontKey> {
        Some(FontKey(0))
    }

    fn select_fallback(&self, _: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(dejavu::sans_condensed::regular(), 0))
    }
}

/// XML has no way to write some characters, and one of them in a name would spoil a whole document.
pub fn fit_for_xml(text: &str) -> String {
    let is_control = |it| it < ' ' && !matches!(it, '\t' | '\n' | '\r');
    text.replace(|it| is_control(it) || matches!(it, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

impl<P: CalendarPeriod> Chart<P> {
    pub fn png(&self) -> Result<Vec<u8>> {
        let options = Options { style_sheet: Some(STYLE_SHEET.to_owned()), ..Options::default() };
        let resolvers = Resolvers { font: &BuiltInFont, ..Resolvers::default() };
        let tree = Tree::from_str(&fit_for_xml(&self.standalone_svg()), &options, &resolvers)?;
        let pixels = |length: f32| (length * PIXELS_PER_UNIT) as u32;
        let mut image = Pixmap::new(pixels(tree.size().width()), pixels(tree.size().height()))
            .context("the chart has no size")?;
        // Opaque, because mail readers darken a message's background but not its images.
        image.fill(Color::WHITE);
        let scale = Transform::from_scale(PIXELS_PER_UNIT, PIXELS_PER_UNIT);
        resvg::render(&tree, scale, &mut image.as_mut());
        Ok(image.encode_png()?)
    }

    fn standalone_svg(&self) -> String {
        let (legend, height) = self.legend_svg();
        let (y_label, plot) = (HtmlEscape(&self.y_label), svg::plot(self, PLOT));
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}">
            <text class="label" x="6" y="17">{y_label}</text>
            <g transform="translate({PLOT_LEFT} {PLOT_TOP})">{plot}</g>{legend}</svg>"#
        )
    }

    /// The legend, whose entries wrap like words, and the height at which it ends.
    fn legend_svg(&self) -> (String, f64) {
        const MARGIN: f64 = 8.0;
        let (mut svg, mut x, mut y) = (String::new(), MARGIN, LEGEND_TOP);
        for layer in self.legend() {
            let text_left = SWATCH_WIDTH + 5.0;
            let width = text_left + LETTER * layer.label.chars().count() as f64;
            if x + width > WIDTH {
                (x, y) = (MARGIN, y + LEGEND_LINE);
            }
            let (swatch, label) = (svg::swatch(layer), HtmlEscape(&layer.label));
            svg += &format!(
                r#"<g transform="translate({x} {y})">{swatch}
                <text class="label" x="{text_left}" y="10.5">{label}</text></g>"#
            );
            x += width + 14.0;
        }
        (svg, y + LEGEND_LINE)
    }
}
