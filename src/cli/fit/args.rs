//! The arguments of `graunt fit`, and the series that they choose from a file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use chrono::NaiveDate;
use clap::{ArgGroup, Args};

use crate::config::{ConfigError, WrittenLayout};
use crate::cycle::{self, Context};
use crate::domain::{
    AgeBand, Area, CalendarPeriod, Exclusions, Grain, Measure, Month, ParseError, Period, Selector,
    SeriesKey, Sex, SourceId, Span, Week,
};
use crate::formats::{split_flag, toml_line};
use crate::models::attribution::{dlnm, drivers};
use crate::models::{self, Series, Settings, Task};
use crate::normalize::{InputSeries, input_series};
use crate::sources::Reading;
use crate::sources::table::{self, some_of};

/// The arguments of `graunt fit`.
#[derive(Debug, Args)]
#[command(group(ArgGroup::new("data").required(true).args(["input", "source"])))]
pub struct FitArgs {
    /// The model's name
    #[arg(long_help = format!("One of: {}", models::all_names().collect::<Vec<_>>().join(", ")))]
    pub model: String,
    /// A table of week,deaths, month,deaths or date,deaths, and optionally area, covid, expected, population
    #[arg(long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// For drivers and dlnm: a table of area,date,temperature, with daily means in °C
    #[arg(long, value_name = "FILE")]
    pub temperature: Option<PathBuf>,
    /// For drivers: a table of area,week,influenza, on any scale
    #[arg(long, value_name = "FILE")]
    pub influenza: Option<PathBuf>,
    /// A source in the database
    #[arg(long)]
    pub source: Option<SourceId>,
    /// The first week or month to estimate; baselines train on those before it
    #[arg(long, value_name = "WEEK|MONTH", value_parser = week_or_month)]
    from: Option<Period>,
    /// The last week or month to estimate, which may lie past the data
    #[arg(long, value_name = "WEEK|MONTH", value_parser = week_or_month)]
    to: Option<Period>,
    /// One row per series for the whole span, with the interval of the sum
    #[arg(long)]
    pub totals: bool,
    /// The model's parameters and checks, in place of its estimates
    #[arg(long, conflicts_with = "totals")]
    pub diagnostics: bool,
    /// For peaks: one row per epidemic, in place of the fit
    #[arg(long, conflicts_with_all = ["totals", "diagnostics"])]
    pub epidemics: bool,
    /// For dlnm: the relative risk at each temperature, over all lags
    #[arg(long, conflicts_with_all = ["totals", "diagnostics"])]
    pub curve: bool,
    /// For dlnm: the relative risk at each lag, of extreme cold and heat
    #[arg(long, conflicts_with_all = ["totals", "diagnostics", "curve"])]
    pub lags: bool,
    /// Weeks or months not to train on, in place of the configured ones (2020-W10..2022-W52); or `none`
    #[arg(long, value_name = "FIRST..LAST", value_parser = exclusion)]
    exclude: Vec<Exclusions<NaiveDate>>,
    /// A setting of the model
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair)]
    set: Vec<(String, String)>,
    /// How to read the input, as in a pipeline's [table]
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair, conflicts_with = "source")]
    table: Vec<(String, String)>,
    /// Only this area; may be repeated
    #[arg(long)]
    area: Vec<Area>,
    /// Only this sex; may be repeated
    #[arg(long)]
    sex: Vec<Sex>,
    /// Only this age band; may be repeated
    #[arg(long)]
    age: Vec<AgeBand>,
}

pub fn week_or_month(text: &str) -> Result<Period, ParseError> {
    let period = text.parse().ok().filter(|it: &Period| it.grain() != Grain::Day);
    period.ok_or_else(|| ParseError::new(text, format!("{}, or {}", Week::EXAMPLE, Month::EXAMPLE)))
}

fn exclusion(text: &str) -> Result<Exclusions<NaiveDate>, ParseError> {
    Ok(Exclusions(match text {
        "none" => Vec::new(),
        _ if text.contains(char::is_alphabetic) => vec![text.parse::<Span<Week>>()?.covering()],
        _ => vec![text.parse::<Span<Month>>()?.covering()],
    }))
}

pub fn pair(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = split_flag(text).ok_or("expected KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.trim().to_owned()))
}

impl FitArgs {
    pub fn settings(&self) -> Settings {
        self.set.iter().cloned().collect()
    }

    pub fn selector(&self) -> Selector {
        let (areas, sexes, ages) = (self.area.clone(), self.sex.clone(), self.age.clone());
        Selector { areas, sexes, ages, ..Selector::default() }
    }

    /// Chooses of a source only each area's total, unless a sex or an age is asked for.
    pub fn totals_unless_divided(&self) -> impl Fn(&SeriesKey) -> bool {
        let (selector, divided) = (self.selector(), !(self.sex.is_empty() && self.age.is_empty()));
        move |key| selector.matches(key) && (divided || key.stratum.is_total())
    }

    /// Refuses a flag that the model would ignore.
    pub fn check_flags(&self) -> Result<(), ConfigError> {
        let flags: [(&str, bool, &[&str]); 5] = [
            ("epidemics", self.epidemics, &[models::peaks::NAME]),
            ("temperature", self.temperature.is_some(), &[drivers::NAME, dlnm::NAME]),
            ("influenza", self.influenza.is_some(), &[drivers::NAME]),
            ("curve", self.curve, &[dlnm::NAME]),
            ("lags", self.lags, &[dlnm::NAME]),
        ];
        match flags.iter().find(|(_, given, users)| *given && !users.contains(&&*self.model)) {
            Some((flag, _, users)) => {
                Err(ConfigError(format!("--{flag} is only for {}", users.join(" and "))))
            }
            None => Ok(()),
        }
    }

    /// The chosen series of an input file.
    pub fn read_file<P: CalendarPeriod>(&self, file: &Path) -> Result<Vec<InputSeries<P>>> {
        Ok(self.chosen(self.read_whole_file(file)?))
    }

    pub fn read_whole_file<P: CalendarPeriod>(&self, file: &Path) -> Result<Vec<InputSeries<P>>> {
        every_series(file, &self.table)
    }

    /// A table of temperatures or influenza, with no deaths. Of `--table`, only the marks for a
    /// missing figure and `temperature_unit` apply to it: the other keys describe the input.
    pub fn read_conditions(&self, file: &Path) -> Result<Vec<InputSeries>> {
        let marks = self
            .table
            .iter()
            .filter(|(key, _)| key == "missing" || key == "temperature_unit")
            .cloned();
        let flags: Vec<_> = marks.chain([("deaths".to_owned(), String::new())]).collect();
        series_in(file, reading_of(file, &flags)?)
    }

    /// A standard band that the file does not list must be asked for.
    pub fn chosen<P>(&self, mut series: Vec<InputSeries<P>>) -> Vec<InputSeries<P>> {
        series.retain(|it| !it.is_regrouped || !self.age.is_empty());
        let selector = self.selector();
        series.retain(|it| selector.matches_stratum(&it.stratum));
        series
    }

    /// The kind of period in which the span is given.
    pub fn grain(&self) -> Grain {
        self.from.or(self.to).map_or(Grain::Week, Period::grain)
    }

    /// For models that need neither end of the span.
    pub fn is_in_span(&self, week: Week) -> bool {
        let week = Period::Week(week);
        self.from.is_none_or(|first| first <= week) && self.to.is_none_or(|last| week <= last)
    }

    /// `None` unless both ends are given.
    pub fn span<P: CalendarPeriod>(&self) -> Result<Option<Span<P>>, ConfigError> {
        let unlike = || ConfigError("--from and --to must both be weeks, or both be months".into());
        let own =
            |end: Option<Period>| end.map(|it| it.as_kind::<P>().ok_or_else(unlike)).transpose();
        match own(self.from)?.zip(own(self.to)?) {
            Some((first, last)) if first > last => {
                Err(ConfigError(format!("--from {first} lies after --to {last}")))
            }
            ends => Ok(ends.map(|(first, last)| Span { first, last })),
        }
    }

    pub fn task<P: CalendarPeriod>(&self, context: &Context) -> Result<Task<P>, ConfigError> {
        let no_span = || ConfigError(format!("{} needs --from and --to", self.model));
        let span = self.span()?.ok_or_else(no_span)?;
        Ok(Task { span, exclusions: self.exclusions(context) })
    }

    /// Every period that shares a day with those that are excluded.
    pub fn exclusions<P: CalendarPeriod>(&self, context: &Context) -> Exclusions<P> {
        match &self.exclude[..] {
            [] => context.config.models.exclude.covering(),
            given => Exclusions(given.iter().flat_map(|it| it.covering().0).collect()),
        }
    }
}

/// A user's table, read as `--table KEY=VALUE` flags describe it.
pub fn read_table<P: CalendarPeriod>(
    file: &Path,
    flags: &[(String, String)],
) -> Result<Vec<InputSeries<P>>> {
    Ok(every_series(file, flags)?.into_iter().filter(|it| !it.is_regrouped).collect())
}

/// The periods in which a table's deaths are fitted, where the user has not chosen: weeks if it has
/// any.
pub fn finest_grain(file: &Path, flags: &[(String, String)]) -> Result<Grain> {
    let grains = reading_of(file, flags)?
        .observations
        .into_iter()
        .filter(|it| it.measure == Measure::Deaths);
    Ok(grains.map(|it| it.period.grain().modelled()).min().unwrap_or(Grain::Week))
}

/// What `--table` flags say: as the lines of a `[table]`, and parsed.
pub fn layout(flags: &[(String, String)]) -> Result<(String, WrittenLayout), ConfigError> {
    let lines: String = flags.iter().map(|(key, value)| toml_line(key, value)).collect();
    let layout = toml::from_str(&lines)
        .map_err(|error: toml::de::Error| ConfigError(format!("--table: {}", error.message())))?;
    Ok((lines, layout))
}

fn every_series<P: CalendarPeriod>(
    file: &Path,
    flags: &[(String, String)],
) -> Result<Vec<InputSeries<P>>> {
    let reading = reading_of(file, flags)?;
    let deaths = reading.observations.iter().filter(|it| it.measure == Measure::Deaths);
    let others = deaths.filter(|it| it.period.grain().modelled() != P::GRAIN);
    let others: BTreeSet<Area> = others.map(|it| it.stratum.area.clone()).collect();
    let series = series_in(file, reading)?;
    let has_deaths = series.iter().any(|it| !it.deaths.is_empty());
    let (adjective, example) = match P::GRAIN {
        Grain::Month => ("weekly or daily", Week::EXAMPLE),
        _ => ("monthly", Month::EXAMPLE),
    };
    let (file, remedy) = (file.display(), format!("Give --from as {example}"));
    if !others.is_empty() {
        ensure!(has_deaths, "{file}: the table is {adjective}, and has no {}s. {remedy}", P::NAME);
        tracing::warn!(
            "{file}: the {adjective} deaths of {} are left out. {remedy} for them",
            some_of(others, 6)
        );
    }
    ensure!(
        has_deaths,
        "{file}: the table gives all-cause deaths for no whole {}. A week of daily rows needs all \
         seven days",
        P::NAME
    );
    Ok(series)
}

fn reading_of(file: &Path, flags: &[(String, String)]) -> Result<Reading> {
    let ((_, layout), bytes) = (layout(flags)?, cycle::read_local(file)?);
    table::read(&bytes, &layout).with_context(|| file.display().to_string())
}

fn series_in<P: CalendarPeriod>(file: &Path, reading: Reading) -> Result<Vec<InputSeries<P>>> {
    for warning in &reading.warnings {
        tracing::warn!("{}: {warning}", file.display());
    }
    input_series(reading).with_context(|| file.display().to_string())
}

pub fn as_model_input<P: CalendarPeriod>(input: InputSeries<P>) -> Series<P> {
    let InputSeries { stratum, week_end, deaths, covid, expected, population, .. } = input;
    Series { week_end, covid, expected, population, ..Series::new(stratum, deaths) }
}
