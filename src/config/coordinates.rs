//! `[coordinates]` in a pipeline: where an area's temperature is taken.

use serde::{Deserialize, Serialize};

/// The history of more would not fit in a minute of Open-Meteo's free allowance.
const MOST_POINTS: usize = 10;

/// Each is a latitude and a longitude, in degrees.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "OneOrMore")]
pub struct Points(pub Vec<(f64, f64)>);

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected [latitude, longitude], or a list of such pairs")]
enum OneOrMore {
    One((f64, f64)),
    More(Vec<(f64, f64)>),
}

impl TryFrom<OneOrMore> for Points {
    type Error = String;

    fn try_from(given: OneOrMore) -> Result<Self, String> {
        let points = match given {
            OneOrMore::One(point) => vec![point],
            OneOrMore::More(points) => points,
        };
        let is_on_earth = |(north, east): &(f64, f64)| north.abs() <= 90.0 && east.abs() <= 180.0;
        match points.iter().find(|point| !is_on_earth(point)) {
            Some((north, east)) => Err(format!("[{north}, {east}] is no [latitude, longitude]")),
            None if (1..=MOST_POINTS).contains(&points.len()) => Ok(Self(points)),
            None => Err(format!("an area needs 1 to {MOST_POINTS} points")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_are_one_pair_or_several_and_lie_on_earth() {
        let read = |text: &str| text.parse::<toml::Value>().unwrap().try_into::<Points>();
        assert_eq!(read("[51, -0.5]").unwrap().0, [(51.0, -0.5)]);
        assert_eq!(read("[[1, 2], [3, 4]]").unwrap().0.len(), 2);
        for wrong in ["[]", "[51]", "[1, 2, 3]", "[151.2, -33.9]", "[nan, 0]", "'Paris'"] {
            assert!(read(wrong).is_err(), "{wrong}");
        }
    }
}
