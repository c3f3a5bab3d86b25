//! Numbers as people write them. Whether `1.234` is a thousand is decided for a whole column.

use anyhow::Result;

use super::doubt::Doubt;
use super::setting::setting;
use super::sheet::{Cell, CellKind};

/// The decimal mark. The other of the two, spaces and apostrophes may separate thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NumberStyle {
    Point,
    Comma,
}

/// What a column shows of its decimal mark.
#[derive(Clone, Copy)]
pub enum StyleEvidence<'a> {
    /// Every number reads the same either way.
    NotNeeded,
    Shown(NumberStyle),
    /// Every mark could be either kind, as in `1.234`. `if_whole` is the style that reads them as
    /// thousands, unless the column speaks against that.
    Ambiguous {
        example: Cell<'a>,
        if_whole: Option<NumberStyle>,
    },
}

impl NumberStyle {
    /// The style of a column of counts: since those are whole, `1.234` alone is a thousand.
    pub fn infer<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> Result<Self> {
        match Self::evidence(cells)? {
            StyleEvidence::NotNeeded => Ok(Self::Point),
            StyleEvidence::Shown(style) => Ok(style),
            StyleEvidence::Ambiguous { example, if_whole } => {
                if_whole.ok_or_else(|| example.ambiguous_number())
            }
        }
    }

    /// Cells that are no numbers are passed over. A column with both decimal marks is an error.
    pub fn evidence<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> Result<StyleEvidence<'a>> {
        let mut shown: Option<(Self, Cell)> = None;
        let mut unclear: Option<(Self, Cell)> = None;
        let (mut all_round, mut both_marks, mut marked) = (true, false, 0);
        let (mut smallest_marked, mut largest_bare) = (f64::INFINITY, None::<f64>);
        for cell in cells.into_iter().filter(|cell| cell.kind == CellKind::Text) {
            let text = cell.text();
            if !text.bytes().any(|byte| byte == b'.' || byte == b',') {
                if let Some(value) = digits(text) {
                    largest_bare = Some(largest_bare.map_or(value, |it| it.max(value)));
                }
                continue;
            }
            let style = match (Self::Point.parse(text), Self::Comma.parse(text)) {
                (Some(point), Some(comma)) => {
                    let grouping = if text.contains(',') { Self::Point } else { Self::Comma };
                    both_marks |= unclear.get_or_insert((grouping, cell)).0 != grouping;
                    all_round &= text.ends_with("000");
                    marked += 1;
                    smallest_marked = smallest_marked.min(point.abs().max(comma.abs()));
                    continue;
                }
                (Some(_), None) => Self::Point,
                (None, Some(_)) => Self::Comma,
                (None, None) => continue,
            };
            let (first, witness) = *shown.get_or_insert((style, cell));
            if first != style {
                return Err(
                    cell.error(format_args!("{cell} and {witness} have different decimal marks"))
                );
            }
        }
        Ok(match (shown, unclear) {
            (Some((style, _)), _) => StyleEvidence::Shown(style),
            (None, None) => StyleEvidence::NotNeeded,
            (None, Some((grouping, example))) => {
                // Beside 987, "1.002" is likely a thousand, and beside 12 it may well be a
                // fraction. But if many numbers were fractions, some would have fewer than three
                // decimals.
                let fits_bare = marked >= 20
                    || largest_bare.is_none_or(|bare| bare * 30.0 > smallest_marked || bare == 0.0);
                let is_plain = !both_marks && fits_bare && (!all_round || largest_bare.is_some());
                StyleEvidence::Ambiguous { example, if_whole: is_plain.then_some(grouping) }
            }
        })
    }

    /// A finite number, with thousands in groups of three or not grouped at all.
    pub fn parse(self, text: &str) -> Option<f64> {
        if let Some(value) = digits(text) {
            return Some(value);
        }
        let (decimal, grouping) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let unsigned = text.strip_prefix(['-', '−', '+']).unwrap_or(text);
        let sign = if text.starts_with(['-', '−']) { -1.0 } else { 1.0 };
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        if !is_digits(fraction) || (whole.is_empty() && fraction.is_empty()) {
            return None;
        }
        let value: f64 = if is_digits(whole) && self == Self::Point {
            unsigned.parse().ok()?
        } else {
            let is_gap = |it: char| it == grouping || it.is_whitespace() || it == '\'' || it == '’';
            let groups: Vec<&str> = whole.split(is_gap).collect();
            let (first, rest) = groups.split_first()?;
            let opens_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
            let is_grouped =
                opens_well && rest.iter().all(|it| it.len() == 3) && mantissa == unsigned;
            // In "1 234,567" the spaces group, so the comma cannot.
            let one_gap =
                !whole.contains(grouping) || whole.matches(grouping).count() == rest.len();
            if !groups.iter().all(|it| is_digits(it)) || !(rest.is_empty() || is_grouped && one_gap)
            {
                return None;
            }
            format!("{}.{fraction}e{exponent}", groups.concat()).parse().ok()?
        };
        value.is_finite().then_some(sign * value + 0.0)
    }
}

/// The quick way for the commonest cell.
fn digits(text: &str) -> Option<f64> {
    if !(1..=15).contains(&text.len()) {
        return None;
    }
    let add = |sum: u64, byte: u8| byte.is_ascii_digit().then(|| sum * 10 + u64::from(byte - b'0'));
    text.bytes().try_fold(0, add).map(|sum| sum as f64)
}

impl<'a> Cell<'a> {
    /// Parts a figure from the mark after it, as in `1077 p`, `1077*` and `1077 [e]`. A unit or a
    /// multiple, as in `12k` or `5%`, is no mark.
    pub fn without_mark(self) -> (Self, &'a str) {
        let text = self.text();
        if !text.starts_with(|it: char| it.is_ascii_digit() || it == '-') || digits(text).is_some()
        {
            return (self, "");
        }
        let end =
            text.split(['(', '[']).next().and_then(|it| it.rfind(|it: char| it.is_ascii_digit()));
        let (figure, mark) = text.split_at(end.map_or(text.len(), |last| last + 1));
        let folded = super::fold(mark);
        let letters = folded.trim_matches(['(', ')', '[', ']', ' ']);
        match ["", "p", "e", "r", "b", "ep", "pe", "prov", "prov."].contains(&letters) {
            true => (self.showing(figure), mark.trim()),
            false => (self, ""),
        }
    }

    /// Empty, or one of the marks that statistics offices and programs write for "no figure".
    pub fn is_missing(self) -> bool {
        const MARKS: [&str; 24] = [
            "", ":", ".", "..", "...", "…", "-", "--", "–", "—", "?", "x", "[x]", "[z]", "[c]",
            "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "nan", "null", "none",
        ];
        MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(self.text()))
    }

    /// `None` for anything that is not a number.
    pub fn as_number(self, style: NumberStyle) -> Option<f64> {
        if self.kind == CellKind::Number { NumberStyle::Point } else { style }.parse(self.text())
    }

    /// `None` where the figure is missing; an error for anything else that is not a number.
    pub fn number(self, style: NumberStyle) -> Result<Option<f64>> {
        match self.as_number(style) {
            None if !self.is_missing() => Err(self.expected("a number")),
            value => Ok(value),
        }
    }

    /// A year, week number or code: `7`, `07`, `7.0`, and a year that was formatted as `2,020`.
    pub fn as_integer(self) -> Option<u32> {
        let whole =
            |style| self.as_number(style).filter(|it| it.fract() == 0.0 && (0.0..1e9).contains(it));
        let value = digits(self.text()).filter(|it| *it < 1e9);
        let value =
            value.or_else(|| match (whole(NumberStyle::Point), whole(NumberStyle::Comma)) {
                (Some(point), Some(comma)) => Some(point.max(comma)),
                (point, comma) => point.or(comma),
            });
        value.map(|it| it as u32)
    }

    pub fn ambiguous_number(self) -> anyhow::Error {
        Doubt::new(
            self.error(format_args!("the mark in {self} may separate thousands or decimals")),
        )
        .propose("the decimal mark is a point", setting("decimal", "point"))
        .propose("the decimal mark is a comma", setting("decimal", "comma"))
        .into()
    }
}
