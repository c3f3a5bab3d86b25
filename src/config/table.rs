//! What a user says about a table of their own: `[table]` in a pipeline, `--table` for `fit`.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::Deserialize;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};

use super::ConfigError;
use crate::domain::{AgeBand, Area, Outcome, PopulationUnit, Sex, TemperatureUnit, WeekEnd};

/// How to read a table. Every setting is optional: what is left out is told from the file, and the
/// file is refused if that cannot be done.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct TableLayout {
    pub format: Option<TableFormat>,
    /// `YYYY` in it stands for any year, and all such sheets are then joined.
    pub sheet: Option<Label>,
    #[serde(deserialize_with = "encoding")]
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrderSetting>,
    /// The zone whose calendar dates the rows, where they are written as moments in another.
    #[serde(deserialize_with = "time_zone")]
    pub time_zone: Option<chrono_tz::Tz>,

    /// Headings, where they are not the usual ones. An empty one says that there is no such column.
    pub date: Option<Label>,
    pub week: Option<Label>,
    pub year: Option<Label>,
    pub month: Option<Label>,
    pub day: Option<Label>,
    pub area: Option<Label>,
    /// The area in which each row's area lies, and its country.
    pub parent: Option<Label>,
    pub country_column: Option<Label>,
    pub sex: Option<Label>,
    pub age: Option<Label>,
    pub deaths: Option<Label>,
    pub covid: Option<Label>,
    pub expected: Option<Label>,
    pub population: Option<Label>,
    pub temperature: Option<Label>,
    /// Without a column of means, these two give them.
    pub temperature_min: Option<Label>,
    pub temperature_max: Option<Label>,
    pub influenza: Option<Label>,
    /// When each count was reported: as a date, or as a number of periods after its deaths.
    pub reported: Option<Label>,
    pub delay: Option<Label>,
    /// The column that dates the file itself.
    pub as_of: Option<Label>,

    /// What the deaths are, if not those from all causes. It may also stand above `[table]`.
    pub outcome: Option<Outcome>,
    pub reports_are: Option<ReportsAre>,
    pub temperature_unit: TemperatureUnit,
    pub population_unit: PopulationUnit,

    /// What stands side by side, in a column each.
    pub across: Option<Across>,
    /// The headings of columns that are not to be read, or the captions above them.
    pub ignore: Labels,
    /// Each row is one death.
    pub rows_are_deaths: Option<bool>,

    /// The year of a table that has no column for it.
    pub fixed_year: Option<Label>,
    pub areas_are: Option<AreasAre>,
    /// The country of which the areas are parts, and with which short codes begin, as in `CH-BE`.
    pub country: Option<Area>,
    pub ages_are: Option<AgesAre>,
    /// The area of a table that has no column for it.
    pub fixed_area: Option<Area>,
    /// Only rows with one of these values under each heading are read.
    pub filter: BTreeMap<String, Labels>,
    /// Rows with one of these values under any of the headings are left out.
    pub skip: BTreeMap<String, Labels>,
    pub areas: BTreeMap<String, Area>,
    pub sexes: BTreeMap<String, OrUnknown<Sex>>,
    pub ages: BTreeMap<String, OrUnknown<AgeBand>>,
    /// Further words for "total" in any column.
    pub totals: Labels,
    /// Further marks for a figure that is missing.
    pub missing: Labels,

    /// The last day of a week that does not end on Sunday.
    pub week_ends: Option<WeekEnd>,
    pub dates_are: Option<DatesAre>,
    /// The number of the first week of a season such as 2019/20.
    pub season_starts: Option<Label>,
    /// A week that straddles New Year has a row in each year.
    pub cut_at_new_year: bool,
    /// Deaths are running totals.
    pub cumulative: bool,
    /// Rows of one series and period are added. Otherwise a repeat is refused.
    pub repeats_are_parts: bool,
    /// A series with no row for a period that the table spans had no deaths then.
    pub absent_is_zero: Option<bool>,
    /// A day or week that has not ended when the file is released is left out.
    pub today_is_partial: bool,
    /// A figure below this share of those before it is an outage, and so missing.
    pub outage_below_percent: Option<u8>,

    /// Areas to form, each with the areas that make it up.
    pub area_sums: BTreeMap<Area, Vec<Area>>,
    /// An area is summed from those that lie in it, wherever all have a figure. Default: yes.
    pub sum_parents: Option<bool>,
    /// An area that `areas` does not list is refused.
    pub only_listed_areas: bool,
    /// Under each heading, patterns and what to read in their place. The first that matches applies.
    pub replace: BTreeMap<String, Vec<(Pattern, String)>>,
    /// Other layouts of a source's files: the settings that differ, `deaths` among them.
    pub variants: Vec<Self>,
}

/// A layout with the keys that it was written as, so that it can be tried with further ones.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(try_from = "toml::Table")]
pub struct WrittenLayout {
    keys: toml::Table,
    layout: TableLayout,
}

impl WrittenLayout {
    /// Each setting is a key, the label under it if it has one, and a value.
    pub fn with<'a>(
        &self,
        settings: impl IntoIterator<Item = (&'a str, Option<&'a str>, &'a toml::Value)>,
    ) -> Result<Self, ConfigError> {
        let mut keys = self.keys.clone();
        for (key, label, value) in settings {
            let entry = keys.entry(key).or_insert_with(|| toml::Table::new().into());
            match label.zip(entry.as_table_mut()) {
                Some((label, labels)) => drop(labels.insert(label.to_owned(), value.clone())),
                None => *entry = value.clone(),
            }
        }
        Self::try_from(keys)
    }
}

impl TryFrom<toml::Table> for WrittenLayout {
    type Error = ConfigError;

    fn try_from(keys: toml::Table) -> Result<Self, ConfigError> {
        let layout = keys.clone().try_into().map_err(|it| ConfigError(it.message().to_owned()))?;
        Ok(Self { keys, layout })
    }
}

impl std::ops::Deref for WrittenLayout {
    type Target = TableLayout;

    fn deref(&self) -> &TableLayout {
        &self.layout
    }
}

/// A regular expression.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(pub regex::Regex);

impl TryFrom<String> for Pattern {
    type Error = regex::Error;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}

/// The kind of file that a source is expected to give.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TableFormat {
    /// Text or a workbook. One may arrive in place of the other.
    #[serde(alias = "csv", alias = "tsv", alias = "xlsx", alias = "xls")]
    Table,
    #[serde(alias = "jsonstat")]
    JsonStat,
}

/// The sign that parts a whole number from its decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DecimalMark {
    #[serde(alias = ".")]
    Point,
    #[serde(alias = ",")]
    Comma,
}

/// The order of day, month and year, as the setting `date_order` spells it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DateOrderSetting {
    Dmy,
    Mdy,
    Ymd,
}

/// What a row's date stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum DatesAre {
    Days,
    WeekStarts,
    WeekEnds,
}

/// What the columns of deaths that stand side by side differ in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Across {
    Years,
    #[serde(alias = "days")]
    Weeks,
    Areas,
    Ages,
    Sexes,
    /// Dates of report, or delays.
    #[serde(alias = "delays")]
    Reports,
}

/// What each count of a table by date of report holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ReportsAre {
    /// All that had been reported by then.
    Totals,
    /// Only what that report added.
    Additions,
}

/// What a name stands for that is also the code of a country or a NUTS region.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AreasAre {
    Countries,
    Own,
}

/// What an age that is a bare number stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum AgesAre {
    Years,
    LowerLimits,
}

/// A sex or an age band, or `None` for the word `unknown`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct OrUnknown<T>(pub Option<T>);

impl<'de, T: FromStr<Err: fmt::Display>> Deserialize<'de> for OrUnknown<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let text = String::deserialize(from)?;
        let known = (text != "unknown").then(|| text.parse()).transpose();
        known.map(Self).map_err(|error| Error::custom(format!("{error}, or unknown")))
    }
}

/// Text from a table. Headings and codes are often numbers, so it needs no quotes.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Labels")]
pub struct Label(pub String);

/// One [`Label`] or a list of them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Labels(pub Vec<String>);

impl TryFrom<Labels> for Label {
    type Error = &'static str;

    fn try_from(labels: Labels) -> Result<Self, Self::Error> {
        let [only] =
            <[String; 1]>::try_from(labels.0).map_err(|_| "expected one name, not a list")?;
        Ok(Self(only))
    }
}

impl<'de> Deserialize<'de> for Labels {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_any(LabelsVisitor)
    }
}

struct LabelsVisitor;

impl<'de> Visitor<'de> for LabelsVisitor {
    type Value = Labels;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text or a whole number")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Labels, E> {
        Ok(Labels(vec![text.to_owned()]))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Labels, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Labels, A::Error> {
        let mut labels = Vec::new();
        while let Some(Label(text)) = items.next_element()? {
            labels.push(text);
        }
        Ok(Labels(labels))
    }
}

fn time_zone<'de, D: Deserializer<'de>>(from: D) -> Result<Option<chrono_tz::Tz>, D::Error> {
    let name = String::deserialize(from)?;
    let known = chrono_tz::TZ_VARIANTS.into_iter().find(|it| it.name().eq_ignore_ascii_case(&name));
    let unknown = || Error::custom(format!("{name:?} is not a time zone such as Europe/Paris"));
    known.map(Some).ok_or_else(unknown)
}

fn encoding<'de, D: Deserializer<'de>>(
    from: D,
) -> Result<Option<&'static encoding_rs::Encoding>, D::Error> {
    let name = String::deserialize(from)?;
    let unknown = || Error::custom(format!("{name:?} is not an encoding such as windows-1250"));
    encoding_rs::Encoding::for_label_no_replacement(name.as_bytes()).map(Some).ok_or_else(unknown)
}
