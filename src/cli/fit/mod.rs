//! `graunt fit`: one model on a file or a stored source.

mod args;
mod dlnm;
mod output;
mod peaks;
mod places;

use anyhow::{Result, ensure};

pub use args::{FitArgs, as_model_input, finest_grain, layout, pair, read_table, week_or_month};

use super::{Exit, Options};
use crate::config::ConfigError;
use crate::cycle::{self, Context, Input};
use crate::domain::{CalendarPeriod, Exclusions, Grain, Month, SeriesKey, Week};
use crate::models::attribution::{self, Place, drivers};
use crate::models::{self, Fit, Refusal, Series, Task};
use crate::sources::table::some_of;
use crate::store::Store;
use output::FittedStratum;

pub fn fit(args: &FitArgs, options: &Options) -> Result<Exit> {
    let context = match args.source {
        Some(_) => options.context()?,
        None => options.context_without_sources()?,
    };
    args.check_flags()?;
    if args.source.is_some() {
        context.config.warn_of_unfollowed(&args.selector().areas);
    }
    let monthly: Vec<&str> = models::names_for::<Month>().collect();
    if args.grain() == Grain::Month
        && models::all_names().any(|it| it == args.model && !monthly.contains(&it))
    {
        let (model, others) = (&args.model, monthly.join(", "));
        Err(ConfigError(format!("{model} does not work on months. These do: {others}")))?;
    }
    match args.model.as_str() {
        models::peaks::NAME => peaks::fit(args, &context),
        attribution::dlnm::NAME => dlnm::fit(args, &context),
        drivers::NAME => fit_drivers(args, &context),
        _ if args.grain() == Grain::Month => fit_baseline::<Month>(args, &context),
        _ => fit_baseline::<Week>(args, &context),
    }
}

fn fit_drivers(args: &FitArgs, context: &Context) -> Result<Exit> {
    args.settings().read_by(|_| Ok(())).map_err(|error| ConfigError(error.0))?;
    let task = args.task(context)?;
    let (places, actuals): (Vec<Place>, Vec<Series>) =
        places::load(args, context)?.into_iter().map(|it| (it.place, it.actual)).unzip();
    let fits = drivers::run(&places, &task);
    for (place, Fit { stratum, outcome }) in places.iter().zip(&fits) {
        let Ok(forecast) = outcome else { continue };
        if let missing @ 1.. = task.span.len() - forecast.periods.len() {
            tracing::warn!("{stratum}: {missing} weeks are left out, for want of temperatures");
        }
        let has_influenza = forecast.total_columns.iter().any(|column| column.name == "influenza");
        if !has_influenza && !place.influenza.is_empty() {
            tracing::warn!(
                "{stratum}: influenza is taken as normal. It needs reports in {}, and a year of \
                 them before that which is not excluded and not all zero",
                task.span
            );
        }
    }
    let histories: Vec<Series> = places.into_iter().map(|place| place.series).collect();
    print(args, &task, &fits, &histories, &actuals)
}

fn fit_baseline<P: CalendarPeriod>(args: &FitArgs, context: &Context) -> Result<Exit> {
    let model = models::build_for::<P>(&args.model, &args.settings())
        .map_err(|error| ConfigError(error.0))?;
    let task = args.task(context)?;
    let (histories, actuals): (Vec<Series<P>>, Vec<Series<P>>) = match (&args.input, &args.source) {
        (Some(file), _) => {
            args.read_file(file)?.into_iter().map(as_model_input).map(|it| (it.clone(), it)).unzip()
        }
        (None, Some(source)) => {
            let (pipeline, mut selector) = (context.config.pipeline(source)?, args.selector());
            if selector.areas.is_empty() {
                // Others may have only their totals stored, to which a joint model would shrink.
                selector.within.clone_from(&pipeline.followed);
            }
            let store = Store::open_beside(&context.data_dir)?;
            let is_wanted = |key: &SeriesKey| {
                selector.matches(key)
                    && (!selector.areas.is_empty() || pipeline.features(&key.stratum.area))
            };
            let inputs = cycle::load_inputs(&store, pipeline, &is_wanted)?;
            inputs.into_iter().map(|it: Input<P>| (it.history(), it.series)).unzip()
        }
        (None, None) => Default::default(),
    };
    ensure!(!actuals.is_empty(), "there are no {}ly deaths for this choice of series", P::NAME);

    print(args, &task, &models::run(model.as_ref(), &histories, &task), &histories, &actuals)
}

/// Scores fits that learned from `histories` against `actuals`, and prints what was asked for.
fn print<P: CalendarPeriod>(
    args: &FitArgs,
    task: &Task<P>,
    fits: &[Fit<P>],
    histories: &[Series<P>],
    actuals: &[Series<P>],
) -> Result<Exit> {
    let strata = models::fitted_strata(fits);
    let mut fitted = Vec::new();
    for Fit { stratum, outcome } in fits {
        let history = histories.iter().filter(|it| it.stratum == *stratum);
        let training = history.flat_map(|it| it.deaths.iter()).filter(|it| it.0 < task.span.first);
        let result = outcome
            .as_ref()
            .map_err(|refusal| explained(refusal, training, &task.exclusions))
            .and_then(|forecast| {
                let periods =
                    models::score(forecast, &models::actual(stratum, actuals, &strata), task.span);
                let it = FittedStratum { stratum, forecast, periods };
                match args.totals && it.total(task.span).is_none() {
                    true => {
                        Err(format!("it has no estimate for some {}s, and so no total", P::NAME))
                    }
                    false => Ok(it),
                }
            });
        match result {
            Ok(it) => fitted.push(it),
            Err(reason) => tracing::warn!("{} gives no result for {stratum}: {reason}", args.model),
        }
    }
    match args {
        _ if args.diagnostics => output::print_diagnostics(
            fitted.iter().map(|it| (it.stratum, &it.forecast.diagnostics[..])),
        )?,
        _ if args.totals => output::print_totals(&fitted, task.span)?,
        _ => output::print_periods(&fitted)?,
    }
    // A whole source always has some series too young to fit; a file's series were each asked for.
    let enough = if args.source.is_some() { 1 } else { fits.len().max(1) };
    Ok(Exit::done_if(fitted.len() >= enough))
}

/// A history that is too short may only have been made so by the exclusions.
fn explained<P: CalendarPeriod>(
    refusal: &Refusal,
    history: impl Iterator<Item = (P, f64)>,
    exclusions: &Exclusions<P>,
) -> String {
    match (refusal, history.filter(|(period, _)| exclusions.contains(*period)).count()) {
        (Refusal::TooShort { .. } | Refusal::Gaps(_), excluded @ 1..) => format!(
            "{refusal}. Another {excluded} {}s are excluded from training ({}): choose others \
             with `--exclude {period}..{period}`, or none with `--exclude none`",
            P::NAME,
            some_of(&exclusions.0, 3),
            period = P::NAME.to_uppercase()
        ),
        _ => refusal.to_string(),
    }
}
