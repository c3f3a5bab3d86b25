//! `graunt backtest`: how the baselines and the alert rules would have done on past years.

mod regions;
mod scoreboard;
mod surges;

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::{Exit, Options, fit};
use crate::cycle::{self, Context, Input};
use crate::domain::{Area, ParseError, Selector, SeriesKey, SourceId, Week, WeekSpan};
use crate::models::Series;
use crate::store::Store;

/// The arguments of `graunt backtest`.
#[derive(Debug, Args)]
pub struct BacktestArgs {
    /// In place of the database, a table such as `graunt fit` reads
    #[arg(long, value_name = "FILE", conflicts_with = "source")]
    input: Option<PathBuf>,
    /// How to read the input, as in a pipeline's [table]
    #[arg(long, value_name = "KEY=VALUE", value_parser = fit::pair, requires = "input")]
    table: Vec<(String, String)>,
    /// This source, in place of each area's headline source
    #[arg(long)]
    source: Option<SourceId>,
    /// These areas, in place of every country; may be repeated, or separated by commas
    #[arg(long, value_delimiter = ',')]
    area: Vec<Area>,
    /// A baseline for the scoreboard; may be repeated
    #[arg(long, value_delimiter = ',', default_value = "adaptive,serfling,mean,linear-trend")]
    model: Vec<String>,
    /// A setting of those baselines
    #[arg(long, value_name = "KEY=VALUE", value_parser = fit::pair)]
    set: Vec<(String, String)>,
    /// Years to score together; may be repeated [default: before and since the pandemic]
    #[arg(long, value_name = "YEAR-YEAR", value_delimiter = ',')]
    years: Vec<BacktestYears>,
    /// Print one of the two tables, or in their place that of local surges
    #[arg(long)]
    only: Option<BacktestTable>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum BacktestTable {
    Scoreboard,
    Surges,
    Regions,
}

/// ISO years, both included.
#[derive(Debug, Clone, Copy)]
struct BacktestYears {
    first: i32,
    last: i32,
}

impl BacktestYears {
    fn each(self) -> impl Iterator<Item = WeekSpan> {
        (self.first..=self.last).filter_map(|year| Some(Week::new(year, 1)?.whole_year()))
    }

    fn contains(self, week: Week) -> bool {
        (self.first..=self.last).contains(&week.year())
    }
}

impl FromStr for BacktestYears {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let year = |text: &str| text.parse().ok().filter(|year| Week::YEARS.contains(year));
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let years = year(first).zip(year(last)).filter(|(first, last)| first <= last);
        let years = years.map(|(first, last)| Self { first, last });
        years.ok_or_else(|| ParseError::new(text, "a year, or years such as 2010-2019"))
    }
}

impl fmt::Display for BacktestYears {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.first, self.last)
    }
}

impl BacktestArgs {
    /// Those asked for, or else these and the years from 2023 to `newest`.
    fn years_or(&self, earlier: &[(i32, i32)], newest: i32) -> Vec<BacktestYears> {
        if !self.years.is_empty() {
            return self.years.clone();
        }
        let spans = earlier.iter().copied().chain([(2023, newest)]);
        let spans = spans.map(|(first, last)| BacktestYears { first, last: last.min(newest) });
        spans.filter(|years| years.first <= years.last).collect()
    }

    /// The deaths of all ages and both sexes in each chosen area.
    fn series(&self, context: &Context) -> Result<Vec<Series>> {
        let with_regions = self.only == Some(BacktestTable::Regions);
        let selector = match with_regions {
            true => Selector { within: self.area.clone(), ..Selector::default() },
            false => Selector { areas: self.area.clone(), ..Selector::default() },
        };
        if let Some(file) = &self.input {
            let all = fit::read_table(file, &self.table)?.into_iter().map(fit::as_model_input);
            let chosen =
                |one: &Series| one.stratum.is_total() && selector.matches_stratum(&one.stratum);
            return Ok(all.filter(chosen).collect());
        }
        self.source.iter().try_for_each(|source| context.config.pipeline(source).map(drop))?;
        let store = Store::open_beside(&context.data_dir)?;
        let headlines = store.figures().headlines()?;
        let wanted = |key: &SeriesKey| {
            let area = &key.stratum.area;
            let is_headline =
                || headlines.iter().any(|it| (&it.area, &it.source) == (area, &key.source));
            key.stratum.is_total()
                && selector.matches(key)
                && (area.is_country() || with_regions || !self.area.is_empty())
                && self.source.as_ref().map_or_else(is_headline, |source| *source == key.source)
        };
        let mut series = Vec::new();
        for pipeline in &context.config.pipelines {
            series
                .extend(cycle::load_inputs(&store, pipeline, &wanted)?.iter().map(complete_weeks));
        }
        Ok(series)
    }
}

fn complete_weeks(input: &Input) -> Series {
    let series = input.history();
    let is_complete = |week| series.incomplete_from.is_none_or(|first| week < first);
    Series { deaths: series.deaths.only(is_complete), ..series }
}

pub fn backtest(args: &BacktestArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    let series = args.series(&context)?;
    let newest = series.iter().filter_map(|one| one.deaths.last()).max();
    let Some(newest) = newest else {
        anyhow::bail!("there are no weekly deaths for this choice of series")
    };
    for area in &args.area {
        ensure!(
            series.iter().any(|one| one.stratum.area == *area),
            "there are no weekly deaths of {area}"
        );
    }
    if args.only == Some(BacktestTable::Regions) {
        let years = args.years_or(&[(2015, 2019)], newest.year());
        return regions::print(&context, series, &years).map(|()| Exit::Done);
    }
    let mut rows = 0;
    if args.only != Some(BacktestTable::Surges) {
        let years = args.years_or(&[(2010, 2019)], (newest + 1).year() - 1);
        rows += scoreboard::print(args, &context, &series, &years)?;
    }
    if args.only.is_none() {
        std::io::Write::write_all(&mut std::io::stdout(), b"\n")?;
    }
    if args.only != Some(BacktestTable::Scoreboard) {
        let years = args.years_or(&[(2005, 2019), (2020, 2022)], newest.year());
        rows += surges::print(context, series, &years, newest)?;
    }
    ensure!(
        rows > 0,
        "none of those years has deaths and two years before it: choose others with --years"
    );
    Ok(Exit::Done)
}
