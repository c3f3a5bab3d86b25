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
use crate::config::ConfigError;
use crate::cycle::{self, Context, Input};
use crate::domain::{
    Area, CalendarPeriod, Grain, Measure, Month, ParseError, Period, Selector, SeriesKey, SourceId,
    Span, Week,
};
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
    /// Only whole years from this week or month on. A month chooses the monthly series
    #[arg(long, value_name = "WEEK|MONTH", value_parser = fit::week_or_month)]
    from: Option<Period>,
    /// Only whole years up to this week or month
    #[arg(long, value_name = "WEEK|MONTH", value_parser = fit::week_or_month)]
    to: Option<Period>,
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

/// ISO years of weeks or calendar years of months, both included.
#[derive(Debug, Clone, Copy)]
struct BacktestYears {
    first: i32,
    last: i32,
}

impl BacktestYears {
    fn each<P: CalendarPeriod>(self) -> impl Iterator<Item = Span<P>> {
        (self.first..=self.last).filter_map(|year| P::in_year(year, 1).map(Span::year_of))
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
    /// Those asked for, or else these and the years from 2023 to `newest`, as far as they lie
    /// within `--from` and `--to`.
    fn years_or<P: CalendarPeriod>(
        &self,
        earlier: &[(i32, i32)],
        newest: i32,
    ) -> Vec<BacktestYears> {
        let [from, to] = [self.from, self.to].map(|end| end.and_then(Period::as_kind::<P>));
        let least = from.map(|first| first.plus(-1).own_year() + 1);
        let most = to.map(|last| last.plus(1).own_year() - 1);
        let spans: Vec<(i32, i32)> = match (&self.years[..], least) {
            ([], Some(first)) => vec![(first, newest)],
            ([], None) => {
                let usual = earlier.iter().copied().chain([(2023, newest)]);
                usual.map(|(first, last)| (first, last.min(newest))).collect()
            }
            (asked, _) => asked.iter().map(|years| (years.first, years.last)).collect(),
        };
        let confined = |(first, last): (i32, i32)| BacktestYears {
            first: first.max(least.unwrap_or(first)),
            last: last.min(most.unwrap_or(last)),
        };
        spans.into_iter().map(confined).filter(|years| years.first <= years.last).collect()
    }

    /// That of `--from` and `--to`. Without them it is the week, unless the file or source has only
    /// months.
    fn grain(&self, context: &Context) -> Result<Grain> {
        match (self.from.or(self.to), &self.input, &self.source) {
            (Some(end), ..) if self.to.is_some_and(|to| to.grain() != end.grain()) => {
                Err(ConfigError("--from and --to must both be weeks, or both be months".into()))?
            }
            (Some(end), ..) => Ok(end.grain()),
            (None, Some(file), _) => fit::finest_grain(file, &self.table),
            (None, None, None) => Ok(Grain::Week),
            (None, None, source) => {
                let store = Store::open_beside(&context.data_dir)?;
                let stored =
                    |grain| store.figures().series(source.as_ref(), Measure::Deaths, grain);
                let is_monthly =
                    stored(Grain::Week)?.is_empty() && !stored(Grain::Month)?.is_empty();
                Ok(if is_monthly { Grain::Month } else { Grain::Week })
            }
        }
    }

    /// The deaths of all ages and both sexes in each chosen area.
    fn series<P: CalendarPeriod>(&self, context: &Context) -> Result<Vec<Series<P>>> {
        let with_regions = self.only == Some(BacktestTable::Regions);
        let selector = match with_regions {
            true => Selector { within: self.area.clone(), ..Selector::default() },
            false => Selector { areas: self.area.clone(), ..Selector::default() },
        };
        if let Some(file) = &self.input {
            let all = fit::read_table(file, &self.table)?.into_iter().map(fit::as_model_input);
            let chosen =
                |one: &Series<P>| one.stratum.is_total() && selector.matches_stratum(&one.stratum);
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
            series.extend(cycle::load_inputs(&store, pipeline, &wanted)?.iter().map(complete));
        }
        Ok(series)
    }
}

fn complete<P: CalendarPeriod>(input: &Input<P>) -> Series<P> {
    let series = input.history();
    let is_complete = |period| series.incomplete_from.is_none_or(|first| period < first);
    Series { deaths: series.deaths.only(is_complete), ..series }
}

pub fn backtest(args: &BacktestArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    let rows = match (args.grain(&context)?, args.only) {
        (Grain::Month, None | Some(BacktestTable::Scoreboard)) => {
            let (series, newest) = chosen::<Month>(args, &context)?;
            print_scoreboard(args, &context, &series, newest)?
        }
        (Grain::Month, _) => {
            Err(ConfigError("surges are found in weeks: months have only the scoreboard".into()))?
        }
        (_, Some(BacktestTable::Regions)) => {
            let (series, newest) = chosen::<Week>(args, &context)?;
            let years = args.years_or::<Week>(&[(2015, 2019)], newest.year());
            return regions::print(&context, series, &years).map(|()| Exit::Done);
        }
        _ => print_weekly(args, context)?,
    };
    ensure!(
        rows > 0,
        "none of those years has deaths and two years before it: choose others with --years"
    );
    Ok(Exit::Done)
}

/// The series that were asked for, and their newest period.
fn chosen<P: CalendarPeriod>(
    args: &BacktestArgs,
    context: &Context,
) -> Result<(Vec<Series<P>>, P)> {
    let series = args.series::<P>(context)?;
    let newest = series.iter().filter_map(|one| one.deaths.last()).max();
    let Some(newest) = newest else {
        anyhow::bail!("there are no {}ly deaths for this choice of series", P::NAME)
    };
    for area in &args.area {
        ensure!(
            series.iter().any(|one| one.stratum.area == *area),
            "there are no {}ly deaths of {area}",
            P::NAME
        );
    }
    Ok((series, newest))
}

fn print_scoreboard<P: CalendarPeriod>(
    args: &BacktestArgs,
    context: &Context,
    series: &[Series<P>],
    newest: P,
) -> Result<usize> {
    let years = args.years_or::<P>(&[(2010, 2019)], newest.plus(1).own_year() - 1);
    scoreboard::print(args, context, series, &years)
}

/// Returns the number of rows.
fn print_weekly(args: &BacktestArgs, context: Context) -> Result<usize> {
    let ((series, newest), mut rows) = (chosen::<Week>(args, &context)?, 0);
    if args.only != Some(BacktestTable::Surges) {
        rows += print_scoreboard(args, &context, &series, newest)?;
    }
    if args.only.is_none() {
        std::io::Write::write_all(&mut std::io::stdout(), b"\n")?;
    }
    if args.only != Some(BacktestTable::Scoreboard) {
        let years = args.years_or::<Week>(&[(2005, 2019), (2020, 2022)], newest.year());
        rows += surges::print(context, series, &years, newest)?;
    }
    Ok(rows)
}
