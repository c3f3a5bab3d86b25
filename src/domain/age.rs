//! Age bands in completed years.

use std::fmt;
use std::str::FromStr;

use super::ParseError;

/// A range of ages, written `all`, `0-14` or `85+`. Both ends are included, so infants are `0-0`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AgeBand {
    youngest: u8,
    oldest: u8,
}

impl AgeBand {
    const OPEN: u8 = u8::MAX;
    pub const ALL: Self = Self::and_over(0);

    /// The sums that stay comparable when a publisher changes its own bands.
    pub const STANDARD: [Self; 8] = [
        Self { youngest: 0, oldest: 14 },
        Self { youngest: 15, oldest: 44 },
        Self { youngest: 45, oldest: 64 },
        Self { youngest: 65, oldest: 74 },
        Self { youngest: 75, oldest: 84 },
        Self::and_over(85),
        Self { youngest: 0, oldest: 64 },
        Self::and_over(65),
    ];

    /// `None` if the ends are the wrong way round.
    pub fn between(youngest: u8, oldest: u8) -> Option<Self> {
        (youngest <= oldest && oldest < Self::OPEN).then_some(Self { youngest, oldest })
    }

    pub const fn and_over(youngest: u8) -> Self {
        Self { youngest, oldest: Self::OPEN }
    }

    /// 0-4, 5-9 and so on, then `open_from` and over.
    pub fn fives(open_from: u8) -> Vec<Self> {
        let closed = (0..open_from).step_by(5).filter_map(|age| Self::between(age, age + 4));
        closed.chain([Self::and_over(open_from)]).collect()
    }

    pub fn youngest(self) -> u8 {
        self.youngest
    }

    /// `None` for a band with no upper end.
    pub fn oldest(self) -> Option<u8> {
        (self.oldest != Self::OPEN).then_some(self.oldest)
    }

    pub fn contains(self, part: Self) -> bool {
        self.youngest <= part.youngest && part.oldest <= self.oldest
    }

    /// As a reader's choice: a band stands for those within it, but all ages only for their total.
    pub fn stands_for(self, band: Self) -> bool {
        self == band || (self != Self::ALL && self.contains(band))
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.youngest <= other.oldest && other.youngest <= self.oldest
    }

    /// The fewest of `bands` that cover this band with no gap and no overlap.
    pub fn tiled_by(self, bands: &[Self]) -> Option<Vec<Self>> {
        let mut parts: Vec<Self> = bands.iter().copied().filter(|b| self.contains(*b)).collect();
        parts.sort_unstable();
        // Shortest known chain that covers everything below each age.
        let mut chains = std::collections::BTreeMap::from([(u16::from(self.youngest), vec![])]);
        for part in parts {
            let Some(mut chain) = chains.get(&u16::from(part.youngest)).cloned() else { continue };
            chain.push(part);
            let next = u16::from(part.oldest) + 1;
            if chains.get(&next).is_none_or(|known| chain.len() < known.len()) {
                chains.insert(next, chain);
            }
        }
        chains.remove(&(u16::from(self.oldest) + 1))
    }
}

impl fmt::Display for AgeBand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.youngest, self.oldest()) {
            (0, None) => f.write_str("all"),
            (youngest, None) => write!(f, "{youngest}+"),
            (youngest, Some(oldest)) => write!(f, "{youngest}-{oldest}"),
        }
    }
}

impl fmt::Debug for AgeBand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for AgeBand {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parse = || match (text, text.strip_suffix('+')) {
            ("all", _) => Some(Self::ALL),
            (_, Some(youngest)) => youngest.parse().ok().map(Self::and_over),
            (_, None) => {
                let (youngest, oldest) = text.split_once('-')?;
                Self::between(youngest.parse().ok()?, oldest.parse().ok()?)
            }
        };
        parse().ok_or_else(|| ParseError::new(text, "an age band such as all, 0-14 or 85+"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bands(text: &str) -> Vec<AgeBand> {
        text.split(' ').map(|band| band.parse().unwrap()).collect()
    }

    #[test]
    fn tiling_counts_each_age_once_among_overlapping_bands() {
        let offered = bands("0-14 15-64 65-74 75-79 75+ 80-84 80+ 85+");
        assert_eq!(AgeBand::and_over(65).tiled_by(&offered), Some(bands("65-74 75+")));
        assert_eq!(bands("75-84")[0].tiled_by(&offered), Some(bands("75-79 80-84")));
        assert_eq!(bands("15-44")[0].tiled_by(&offered), None);
        assert_eq!(AgeBand::ALL.tiled_by(&bands("0-14 65+")), None);
    }
}
