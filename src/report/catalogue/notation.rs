//! Writes numbers with a language's signs.

/// The signs with which a language writes a number.
#[derive(Debug, Clone)]
pub struct Notation {
    pub thousands: String,
    pub point: String,
    pub minus: String,
}

/// Halves go away from zero, as in SQLite and spreadsheets. Formatting would round them to even.
fn rounded(value: f64, places: usize) -> f64 {
    let unit = 10f64.powi(places as i32);
    (value * unit).round() / unit
}

/// `22,351`, for the operator's messages, which are English whatever the readers' language.
pub fn english_count(value: f64) -> String {
    Notation { thousands: ",".into(), point: ".".into(), minus: "−".into() }.decimal(value, 0)
}

impl Notation {
    /// `22,351` or `−1.25`.
    pub fn decimal(&self, value: f64, places: usize) -> String {
        let rounded = rounded(value, places);
        let digits = match rounded.abs() {
            // This is much the commonest case, and an integer is printed several times as fast.
            size if places == 0 && size < 1e15 => (size as u64).to_string(),
            size => format!("{size:.places$}"),
        };
        let whole = digits.find('.').unwrap_or(digits.len());
        let mut text = String::from(if rounded < 0.0 { self.minus.as_str() } else { "" });
        for (place, digit) in digits.char_indices() {
            if place > 0 && place < whole && (whole - place).is_multiple_of(3) {
                text += &self.thousands;
            }
            if place == whole { text += &self.point } else { text.push(digit) }
        }
        text
    }

    /// `3.82`: a setting, with the digits that it has and no more.
    pub fn exact(&self, value: f64) -> String {
        value.to_string().replace('.', &self.point)
    }

    /// `+1,204`, `−37` or `0`.
    pub fn signed(&self, value: f64, places: usize) -> String {
        let plus = if rounded(value, places) > 0.0 { "+" } else { "" };
        plus.to_owned() + &self.decimal(value, places)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn notation(thousands: &str, point: &str) -> Notation {
        Notation { thousands: thousands.into(), point: point.into(), minus: "−".into() }
    }

    #[test]
    fn numbers_are_grouped_and_rounded() {
        let counts = [22_351.0, 10_490.5, 999.6, -1_234_567.0];
        assert_eq!(
            counts.map(|it| notation(",", ".").decimal(it, 0)),
            ["22,351", "10,491", "1,000", "−1,234,567"]
        );
        assert_eq!(notation(",", ".").decimal(1_234.567, 2), "1,234.57");
        assert_eq!(notation(".", ",").decimal(1_234.567, 2), "1.234,57");
    }

    #[test]
    fn zero_has_no_sign() {
        let signed = |value| notation(",", ".").signed(value, 0);
        assert_eq!([-0.4, 0.4, 0.6, -0.6].map(signed), ["0", "0", "+1", "−1"]);
    }
}
