//! Adding narrow age bands into wider ones while a file is read.

use std::collections::{BTreeMap, HashMap};

use crate::domain::{AgeBand, Observation, Stratum};

/// 0-4, 5-9 and so on, then `open_from` and over.
pub fn five_year_bands(open_from: u8) -> Vec<AgeBand> {
    let closed = (0..open_from).step_by(5).filter_map(|age| AgeBand::between(age, age + 4));
    closed.chain([AgeBand::and_over(open_from)]).collect()
}

/// The figure of each of `bands`, wherever those given cover it with no gap and no overlap.
pub fn regroup(narrow: &[Observation], bands: &[AgeBand]) -> Vec<Observation> {
    let mut groups = BTreeMap::<_, Vec<&Observation>>::new();
    for part in narrow {
        let Stratum { area, sex, .. } = &part.stratum;
        groups.entry((part.period, *sex, part.measure, area)).or_default().push(part);
    }
    let mut tilings = HashMap::new();
    let mut wide = Vec::new();
    for ((period, sex, measure, area), parts) in groups {
        let present: Vec<AgeBand> = parts.iter().map(|part| part.stratum.age).collect();
        let tiled = tilings.entry(present).or_insert_with_key(|present| {
            let tiling = |band: &AgeBand| Some((*band, band.tiled_by(present)?));
            bands.iter().filter_map(tiling).collect::<Vec<_>>()
        });
        for (age, tiles) in tiled {
            let used =
                tiles.iter().filter_map(|tile| parts.iter().find(|it| it.stratum.age == *tile));
            wide.push(Observation {
                measure,
                stratum: Stratum { area: area.clone(), sex, age: *age },
                period,
                value: used.clone().map(|part| part.value).sum(),
                provisional: used.clone().any(|part| part.provisional),
            });
        }
    }
    wide
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Area, Measure, Period};

    #[test]
    fn a_wide_band_needs_every_part_and_counts_each_once() {
        let figure = |(age, value): (&str, f64)| {
            let stratum = Stratum { age: age.parse().unwrap(), ..Stratum::total(Area::all()) };
            let week = Period::Week("2020-W15".parse().unwrap());
            Observation::new(Measure::Deaths, stratum, week, value)
        };
        let narrow = [("0-0", 1.0), ("1-4", 2.0), ("5-8", 4.0), ("10-14", 8.0), ("15+", 16.0)];
        let mut narrow = narrow.map(figure).to_vec();
        narrow.push(figure(("12+", 20.0)));
        assert_eq!(
            regroup(&narrow, &five_year_bands(10)),
            [("0-4", 3.0), ("10+", 24.0)].map(figure)
        );
    }
}
