//! What Eurostat's dimensions and codes mean, whichever layout carries them.

use anyhow::{Context, Result, bail, ensure};
use chrono::NaiveDate;

use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum};
use crate::formats::year_and_week;
use crate::sources::support::observations::week_of_figure;
use crate::sources::support::words;

/// What one dimension of a Eurostat table tells apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Axis {
    Frequency,
    Unit,
    Geo,
    Sex,
    Age,
    Time,
    /// One that Graunt does not store. Only its total is wanted.
    Other,
}

/// What one code says of the figures that carry it.
#[derive(Debug, Clone)]
pub enum Code {
    Area(Area),
    Sex(Sex),
    Age(AgeBand),
    Week(i32, u32),
    Year(NaiveDate),
    Nothing,
    LeftOut,
}

impl Axis {
    pub fn named(name: &str) -> Self {
        match name.trim().to_lowercase().as_str() {
            "freq" => Self::Frequency,
            "unit" => Self::Unit,
            "geo" => Self::Geo,
            "sex" => Self::Sex,
            "age" => Self::Age,
            "time" | "time_period" => Self::Time,
            _ => Self::Other,
        }
    }

    pub fn code(self, text: &str) -> Result<Code> {
        let text = text.trim().to_uppercase();
        // Figures with an unknown code are left out. A damaged code is refused, so that it does not
        // lose figures in the same way.
        let is_code = text.bytes().all(|it| it.is_ascii_alphanumeric() || b"_-".contains(&it));
        ensure!(
            self == Self::Time || (is_code && !text.is_empty()),
            "expected a code, found {text:?}"
        );
        let (code, expected) = match (self, text.as_str()) {
            (Self::Frequency, "W" | "A") | (Self::Unit, "NR") | (Self::Other, "T" | "TOTAL") => {
                return Ok(Code::Nothing);
            }
            (Self::Frequency | Self::Unit, _) | (Self::Age | Self::Sex, "UNK") => {
                return Ok(Code::LeftOut);
            }
            (Self::Geo, geo) => return Ok(place(geo).map_or(Code::LeftOut, Code::Area)),
            (Self::Other, other) => {
                (age(other).is_none().then_some(Code::LeftOut), "ages to be headed \"age\"")
            }
            (Self::Sex, sex) => (self::sex(sex).map(Code::Sex), "T, F or M"),
            (Self::Age, band) => (age(band).map(Code::Age), "an age band such as Y5-9"),
            (Self::Time, period) => (time(period), "a week or a year"),
        };
        code.with_context(|| format!("expected {expected}, found {text:?}"))
    }
}

/// `None` for aggregates, and for metropolitan France, whose series stopped in 2013.
fn place(geo: &str) -> Option<Area> {
    Area::from_nuts(geo).filter(|_| geo != "FX")
}

fn sex(code: &str) -> Option<Sex> {
    [("T", Sex::All), ("F", Sex::Female), ("M", Sex::Male)]
        .into_iter()
        .find(|it| it.0 == code)
        .map(|it| it.1)
}

/// Single years are not taken: a yearly table with those may as well be one of deaths.
fn age(code: &str) -> Option<AgeBand> {
    let is_band = |band: &AgeBand| band.oldest() != Some(band.youngest());
    words::age_band(code).filter(|_| code == "TOTAL" || code.starts_with('Y')).filter(is_band)
}

fn time(code: &str) -> Option<Code> {
    if code.len() == 4 {
        return NaiveDate::from_ymd_opt(code.parse().ok()?, 1, 1).map(Code::Year);
    }
    // Without its W, 2020-04 is a month.
    year_and_week(code).filter(|_| code.contains('W')).map(|(year, week)| Code::Week(year, week))
}

/// The table of regions is handed on in parts of about this many figures.
const FIGURES_IN_A_PART: usize = 20_000;

/// Eurostat's tables, as their dimensions tell them apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Breakdown {
    Sex,
    Age,
    Region,
}

/// Where a file's figures go.
pub struct Destination<'a> {
    /// The countries whose regions are wanted. Empty for all.
    pub countries: &'a [Area],
    /// Without one, all figures are kept for [`Extract::finish`].
    pub parts_of_regions: Option<&'a mut dyn FnMut(Vec<Observation>) -> Result<()>>,
}

/// The figures of one file, as they are found.
pub struct Extract<'d> {
    dimensions: Vec<(String, Axis)>,
    pub breakdown: Breakdown,
    destination: Destination<'d>,
    figures: Vec<Observation>,
    has_found_any: bool,
    has_regions: bool,
}

impl<'d> Extract<'d> {
    pub fn with_dimensions<'a>(
        names: impl IntoIterator<Item = &'a str>,
        destination: Destination<'d>,
    ) -> Result<Self> {
        let dimensions: Vec<_> =
            names.into_iter().map(|it| (it.to_owned(), Axis::named(it))).collect();
        let has = |wanted: Axis| dimensions.iter().any(|(_, axis)| *axis == wanted);
        let breakdown = match () {
            () if has(Axis::Age) => Breakdown::Age,
            () if has(Axis::Sex) || has(Axis::Other) => Breakdown::Sex,
            () => Breakdown::Region,
        };
        for required in ["geo", "sex", "time"] {
            let names = dimensions.iter().map(|(name, _)| name.as_str());
            ensure!(
                has(Axis::named(required)) || (required, breakdown) == ("sex", Breakdown::Region),
                "expected a dimension {required:?}, found {}",
                names.collect::<Vec<_>>().join(", ")
            );
        }
        let (figures, has_found_any, has_regions) = (Vec::new(), false, false);
        Ok(Self { dimensions, breakdown, destination, figures, has_found_any, has_regions })
    }

    /// Leaves out regions, except the followed ones in the table of regions.
    pub fn narrowed(&mut self, code: Code) -> Code {
        let Code::Area(area) = &code else { return code };
        let is_region = area.code().len() > 2;
        self.has_regions |= is_region;
        let is_wanted = match self.breakdown {
            Breakdown::Region => area.lies_within(self.destination.countries),
            Breakdown::Sex | Breakdown::Age => !is_region,
        };
        if is_wanted { code } else { Code::LeftOut }
    }

    /// Says that no series so far has more figures to come.
    pub fn end_series(&mut self) -> Result<()> {
        let is_due = self.breakdown == Breakdown::Region && self.figures.len() >= FIGURES_IN_A_PART;
        match &mut self.destination.parts_of_regions {
            Some(take) if is_due => take(std::mem::take(&mut self.figures)),
            _ => Ok(()),
        }
    }

    /// Takes a figure with one code for each dimension, and its flags such as `ep`.
    pub fn add<'a>(
        &mut self,
        codes: impl IntoIterator<Item = &'a Code>,
        value: Option<f64>,
        flags: &str,
    ) -> Result<()> {
        let (mut area, mut sex, mut age, mut when) = (None, Sex::All, AgeBand::ALL, None);
        for code in codes {
            match code {
                Code::Area(it) => area = Some(it),
                Code::Sex(it) => sex = *it,
                Code::Age(it) => age = *it,
                Code::Week(year, number) => {
                    let week = week_of_figure(*year, *number, value)?;
                    when = week.map(|week| (Measure::Deaths, Period::Week(week)));
                }
                Code::Year(day) => when = Some((Measure::Population, Period::Day(*day))),
                Code::Nothing => {}
                Code::LeftOut => return Ok(()),
            }
        }
        // Deaths by sex and age at once are two million cells that no default model uses.
        let is_too_fine =
            |measure| measure == Measure::Deaths && sex != Sex::All && age != AgeBand::ALL;
        if let Some((area, (measure, period))) = area.zip(when)
            && !is_too_fine(measure)
        {
            let stratum = Stratum { area: area.clone(), sex, age };
            let provisional = flags.contains(['p', 'P']);
            self.has_found_any |= value.is_some();
            self.figures.push(Observation {
                provisional,
                ..Observation::new(measure, stratum, period, value)
            });
        }
        Ok(())
    }

    /// The figures that have not been handed on.
    pub fn finish(self) -> Result<Vec<Observation>> {
        let by_region = self.breakdown == Breakdown::Region;
        ensure!(!by_region || self.has_regions, "expected a dimension \"sex\", or regions");
        let may_be_empty = by_region && !self.destination.countries.is_empty();
        match self.dimensions.iter().find(|(_, axis)| *axis == Axis::Other) {
            _ if self.has_found_any || may_be_empty => Ok(self.figures),
            Some((name, _)) => bail!("the unknown dimension {name:?} has no figures under TOTAL"),
            None => {
                bail!("expected counts (unit NR) for a country, by sex or by age, and found none")
            }
        }
    }
}
