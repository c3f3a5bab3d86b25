//! Joins the deaths of a file or a source to their temperatures and influenza.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use chrono::NaiveDate;

use super::args::{FitArgs, as_model_input};
use crate::cycle::{self, Context};
use crate::domain::{Area, CalendarPeriod, Grain, Measure, Timeline};
use crate::models::Series;
use crate::models::attribution::Place;
use crate::normalize::InputSeries;
use crate::store::Store;

/// The deaths and conditions that a `graunt fit` of causes works on.
pub struct ChosenPlace {
    pub place: Place,
    /// As published. The place may have another source's figures in its holes, to learn from.
    pub actual: Series,
    /// Empty if there are only weeks.
    pub daily_deaths: Timeline<NaiveDate>,
}

pub fn load(args: &FitArgs, context: &Context) -> Result<Vec<ChosenPlace>> {
    let mut places = match (&args.input, &args.source) {
        (Some(file), _) => from_file(args, file)?,
        (None, _) => from_store(args, context)?,
    };
    ensure!(!places.is_empty(), "there are no weekly deaths for this choice of series");
    if let Some(file) = &args.temperature {
        let given = given_in(args, file, "temperature", daily_temperatures)?;
        for ChosenPlace { place, .. } in &mut places {
            place.temperatures = of_area(&given, &place.series.stratum.area);
            place.forecast_from = None;
        }
    }
    if let Some(file) = &args.influenza {
        let given = given_in(args, file, "influenza", |series| series.influenza.clone())?;
        for ChosenPlace { place, .. } in &mut places {
            place.influenza = of_area(&given, &place.series.stratum.area);
            if place.influenza.is_empty() {
                tracing::warn!("{} has no influenza for {}", file.display(), place.series.stratum);
            }
        }
    }
    ensure!(
        places.iter().any(|chosen| !chosen.place.temperatures.is_empty()),
        "{} needs temperatures for these areas: give a table of area,date,temperature with \
         --temperature, or a temperature column beside the deaths",
        args.model
    );
    Ok(places)
}

fn from_file(args: &FitArgs, file: &Path) -> Result<Vec<ChosenPlace>> {
    // Only an area's total has the conditions, and it may not be among the chosen.
    let all = args.read_whole_file(file)?;
    let temperatures = by_area(&all, daily_temperatures);
    let influenza = by_area(&all, |series| series.influenza.clone());
    let place = |mut input: InputSeries| {
        let (area, daily_deaths) = (input.stratum.area.clone(), std::mem::take(&mut input.daily));
        let own = temperatures.get(&area).cloned().unwrap_or_default();
        let influenza = influenza.get(&area).cloned().unwrap_or_default();
        let actual = as_model_input(input);
        ChosenPlace {
            place: Place { influenza, ..Place::new(actual.clone(), own) },
            actual,
            daily_deaths,
        }
    };
    Ok(args.chosen(all).into_iter().map(place).collect())
}

fn from_store(args: &FitArgs, context: &Context) -> Result<Vec<ChosenPlace>> {
    let Some(source) = &args.source else { return Ok(Vec::new()) };
    let (pipeline, store) =
        (context.config.pipeline(source)?, Store::open_beside(&context.data_dir)?);
    let daily = store.figures().series(Some(source), Measure::Deaths, Grain::Day)?;
    let place = |input: cycle::Input| {
        let place = cycle::stored_place(&store, &input)?;
        let days = daily
            .iter()
            .find(|it| it.key == input.key)
            .map(|it| store.figures().daily_values(it.id));
        let settled = place.settled().last().map(|week| place.series.week_end.last_day(week));
        let daily_deaths = days.transpose()?.unwrap_or_default().only(|day| Some(day) <= settled);
        Ok(ChosenPlace { place, actual: input.series, daily_deaths })
    };
    cycle::load_inputs(&store, pipeline, &args.totals_unless_divided())?
        .into_iter()
        .map(place)
        .collect()
}

/// A table of weeks gives each day its week's mean.
fn daily_temperatures(series: &InputSeries) -> Timeline<NaiveDate> {
    if !series.daily_temperature.is_empty() {
        return series.daily_temperature.clone();
    }
    let days = |(week, mean)| series.week_end.days(week).map(move |day| (day, mean));
    series.temperature.iter().flat_map(days).collect()
}

type ByArea<P> = BTreeMap<Area, Timeline<P>>;

fn by_area<P: CalendarPeriod>(
    all: &[InputSeries],
    values: fn(&InputSeries) -> Timeline<P>,
) -> ByArea<P> {
    let areas = all.iter().map(|series| (series.stratum.area.clone(), values(series)));
    areas.filter(|(_, values)| !values.is_empty()).collect()
}

fn given_in<P: CalendarPeriod>(
    args: &FitArgs,
    file: &Path,
    column: &str,
    values: fn(&InputSeries) -> Timeline<P>,
) -> Result<ByArea<P>> {
    let given = Some(by_area(&args.read_conditions(file)?, values)).filter(|it| !it.is_empty());
    given.with_context(|| format!("{} has no column of {column}", file.display()))
}

/// A table that names no area serves every area, and deaths that name none take a table's only one.
fn of_area<P: CalendarPeriod>(given: &ByArea<P>, area: &Area) -> Timeline<P> {
    let only = given.values().next().filter(|_| given.len() == 1 && *area == Area::all());
    given.get(area).or(given.get(&Area::all())).or(only).cloned().unwrap_or_default()
}
