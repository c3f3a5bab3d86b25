//! `graunt inspect`: how a user's table would be read as a source. It stores nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use chrono::NaiveDate;
use clap::Args;

use super::{Exit, Options, fit};
use crate::config::Pipeline;
use crate::cycle;
use crate::domain::{
    Area, CalendarPeriod, Grain, Measure, Month, Period, SeriesKey, Stratum, Week, WeekEnd,
};
use crate::models::screening::Counts;
use crate::normalize::{InputSeries, input_series};
use crate::sources::table::{self, Inspection, day_name, some_of};
use crate::sources::{Reading, built_in_pipelines};

/// How many areas, bands or series are named before the rest are only counted.
const SHOWN: usize = 24;

/// The arguments of `graunt inspect`.
#[derive(Debug, Args)]
pub struct InspectArgs {
    /// A table of your own
    file: PathBuf,
    /// How to read it, as in a pipeline's [table]
    #[arg(long, value_name = "KEY=VALUE", value_parser = fit::pair)]
    table: Vec<(String, String)>,
}

pub fn inspect(args: &InspectArgs, options: &Options) -> Result<Exit> {
    let (settings, layout) = fit::layout(&args.table)?;
    let pipeline = Pipeline::with_defaults(&source_name(&args.file))?;
    let in_file = || args.file.display().to_string();
    let Inspection { mut reading, account } =
        table::inspect(&cycle::read_local(&args.file)?, &layout).with_context(in_file)?;
    let own_name: Area = pipeline.name.as_str().parse()?;
    for unnamed in reading.figures_mut().filter(|it| it.stratum.area == Area::all()) {
        unnamed.stratum.area = own_name.clone();
    }
    if let Some(outcome) = &layout.outcome {
        reading.figures_mut().for_each(|it| it.stratum.area = it.stratum.area.of_outcome(outcome));
    }
    leave_out_future(&mut reading, options.context()?.clock.today());
    let (periods, mut warnings) = (periods(&reading), reading.warnings.clone());
    let monthly = input_series::<Month>(reading.clone()).with_context(in_file)?;
    let weekly = input_series::<Week>(reading).with_context(in_file)?;
    warnings
        .extend(weekly.iter().filter(|it| it.stratum.is_total()).filter_map(set_aside).take(SHOWN));
    let years = match (weekly.is_empty(), monthly.is_empty()) {
        (_, true) => "Deaths by ISO year",
        (true, _) => "Deaths by year",
        _ => "Deaths by year, which for weeks is the ISO year",
    };
    let strata = strata(listed(&weekly).chain(listed(&monthly)));

    let columns = account.columns_read().into_iter();
    let sections: [(&str, Vec<String>); 8] = [
        ("Columns", columns.map(|(meaning, heading)| format!("{meaning:<11} {heading}")).collect()),
        ("Rows read", account.rows_read()),
        ("Calendar", periods),
        ("Series", strata),
        (years, [deaths_by_year(&weekly), deaths_by_year(&monthly)].concat()),
        ("Left out", account.left_out()),
        ("Warnings", warnings),
        ("Watched", watched(with_deaths(&weekly).chain(with_deaths(&monthly)), &pipeline)),
    ];
    let mut out = stdout().lock();
    for (title, lines) in sections {
        let lines = if lines.is_empty() { "none".to_owned() } else { lines.join("\n  ") };
        writeln!(out, "{title}\n  {lines}\n")?;
    }
    let path = std::path::absolute(&args.file)?;
    writeln!(out, "# To watch this table, save these lines as pipelines/{}.toml", pipeline.name)?;
    writeln!(out, "path = {}", toml::Value::from(path.to_string_lossy().as_ref()))?;
    if !settings.is_empty() {
        write!(out, "\n[table]\n{settings}")?;
    }
    Ok(Exit::Done)
}

/// The heaps and sums that a cycle would not judge. Which low counts are suspect depends on the pipeline.
fn set_aside(series: &InputSeries) -> Option<String> {
    let InputSeries { stratum, deaths, daily, week_end, .. } = series;
    let counts = Counts { weeks: deaths.clone(), days: daily.clone(), week_end: *week_end };
    let mut suspect = counts.summed(stratum.area.outcome().is_none());
    suspect.extend(counts.heaped().into_iter().filter(|it| it.0.grain() == Grain::Week));
    let (count, (week, why)) = (suspect.len(), suspect.last_key_value()?);
    Some(format!("{stratum}: {count} weeks would be set aside as suspect, the last {week}: {why}"))
}

/// From the file's name, and unlike that of any built-in source.
fn source_name(file: &Path) -> String {
    let name = file.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let stem = name.split('.').next().unwrap_or_default();
    let words = stem.split(|it: char| !it.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name: String = words.collect::<Vec<_>>().join("-").chars().take(40).collect();
    match name.as_str() {
        "" => "table".into(),
        taken if built_in_pipelines().any(|(name, _)| name == taken) || taken == "defaults" => {
            format!("my-{taken}")
        }
        _ => name,
    }
}

fn leave_out_future(reading: &mut Reading, today: NaiveDate) {
    let is_future = |period: Period| period.first_day() > today;
    let future = reading.observations.extract_if(.., |it| is_future(it.period));
    let with_deaths =
        future.filter(|it| it.measure.is_tally() && it.value.is_some_and(|it| it != 0.0));
    let periods: BTreeSet<Period> = with_deaths.map(|it| it.period).collect();
    if !periods.is_empty() {
        reading
            .warnings
            .push(format!("periods that lie in the future are left out: {}", some_of(periods, 4)));
    }
}

fn periods(reading: &Reading) -> Vec<String> {
    let given = reading
        .observations
        .iter()
        .filter(|it| it.value.is_some() && it.measure != Measure::Population);
    let mut grains = BTreeMap::<Grain, (BTreeSet<Period>, BTreeSet<&Area>)>::new();
    for figure in given {
        let (periods, areas) = grains.entry(figure.period.grain()).or_default();
        periods.insert(figure.period);
        areas.insert(&figure.stratum.area);
    }
    let (mut lines, week_end) = (Vec::new(), reading.conventions.week_end);
    for (grain, (periods, areas)) in &grains {
        lines.push(match grain {
            Grain::Day => "days, added into ISO weeks".to_owned(),
            Grain::Week if week_end == WeekEnd::default() => {
                "ISO weeks, Monday to Sunday".to_owned()
            }
            Grain::Week => format!("weeks that end on {}", day_name(week_end.0)),
            Grain::Month => "calendar months".to_owned(),
        });
        let ends = periods.first().zip(periods.last());
        lines.extend(ends.map(|(first, last)| format!("from {first} to {last}")));
        lines.extend((grains.len() > 1).then(|| format!("in {}", some_of(areas, SHOWN))));
    }
    lines
}

fn listed<P>(series: &[InputSeries<P>]) -> impl Iterator<Item = &Stratum> + Clone {
    series.iter().filter(|it| !it.is_regrouped).map(|it| &it.stratum)
}

fn strata<'a>(listed: impl Iterator<Item = &'a Stratum> + Clone) -> Vec<String> {
    let named = |area: &Area| {
        if area.is_known() { format!("{area} ({})", area.name()) } else { area.to_string() }
    };
    let areas: BTreeSet<String> = listed.clone().map(|stratum| named(&stratum.area)).collect();
    let (sexes, ages): (BTreeSet<_>, BTreeSet<_>) =
        listed.clone().map(|it| (it.sex, it.age)).unzip();
    vec![
        format!("areas       {}", some_of(areas, SHOWN)),
        format!("sexes       {}", some_of(sexes, SHOWN)),
        format!("ages        {}", some_of(ages, SHOWN)),
    ]
}

/// Of each area's total or, if there are none, of the series that there are.
fn deaths_by_year<P: CalendarPeriod>(series: &[InputSeries<P>]) -> Vec<String> {
    let has_totals = series.iter().any(|it| it.stratum.is_total() && !it.deaths.is_empty());
    let shown = series
        .iter()
        .filter(|it| if has_totals { it.stratum.is_total() } else { !it.is_regrouped });
    let mut lines = Vec::new();
    for InputSeries { stratum, deaths, .. } in shown.clone().take(SHOWN) {
        let mut years = BTreeMap::<i32, (f64, usize)>::new();
        for (period, count) in deaths.iter() {
            let (sum, periods) = years.entry(period.own_year()).or_default();
            (*sum, *periods) = (*sum + count, *periods + 1);
        }
        lines.push(stratum.to_string());
        lines.extend(years.iter().map(|(year, (sum, periods))| {
            format!("  {year} {sum:>9.0} in {periods} {}s", P::NAME)
        }));
    }
    let more = shown.count().saturating_sub(SHOWN);
    lines.extend((more > 0).then(|| format!("and {more} more")));
    lines
}

fn with_deaths<P: CalendarPeriod>(series: &[InputSeries<P>]) -> impl Iterator<Item = &Stratum> {
    series.iter().filter(|it| !it.deaths.is_empty()).map(|it| &it.stratum)
}

fn watched<'a>(strata: impl Iterator<Item = &'a Stratum>, pipeline: &Pipeline) -> Vec<String> {
    let is_watched = |stratum: &&Stratum| {
        pipeline.watches(&SeriesKey { source: pipeline.name.clone(), stratum: (*stratum).clone() })
    };
    let watched: Vec<_> = strata.filter(is_watched).collect();
    if watched.is_empty() {
        return vec!["nothing: no series is among those that a pipeline watches by default".into()];
    }
    let mut lines = vec![
        some_of(&watched, SHOWN),
        "each once its history is long enough for a baseline".into(),
    ];
    if watched.iter().any(|stratum| stratum.area.is_known()) {
        lines.push("a country only while no source with a higher priority covers it".into());
    }
    lines
}
