//! `graunt fit`: one model on a file or a stored source.

mod args;
mod output;
mod peaks;

use anyhow::{Result, ensure};

pub use args::{FitArgs, as_model_input, layout, pair, read_table};

use super::{Exit, Options};
use crate::config::ConfigError;
use crate::cycle::{self, Input};
use crate::models::{self, Refusal, Series, Task};
use crate::sources::table::some_of;
use crate::store::Store;
use output::Fitted;

pub fn fit(args: &FitArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    if args.model == models::peaks::NAME {
        return peaks::fit(args, &context);
    }
    if args.epidemics {
        Err(ConfigError(format!("--epidemics is only for {}", models::peaks::NAME)))?;
    }
    let model =
        models::build(&args.model, &args.settings()).map_err(|error| ConfigError(error.0))?;
    let task = args.task(&context)?;
    let (histories, actuals): (Vec<Series>, Vec<Series>) = match (&args.input, &args.source) {
        (Some(file), _) => {
            args.read_file(file)?.into_iter().map(as_model_input).map(|it| (it.clone(), it)).unzip()
        }
        (None, Some(source)) => {
            let (pipeline, selector) = (context.config.pipeline(source)?, args.selector());
            let store = Store::open_beside(&context.data_dir)?;
            let inputs = cycle::load_inputs(&store, pipeline, &|key| selector.matches(key))?;
            inputs.into_iter().map(|it: Input| (it.history(), it.series)).unzip()
        }
        (None, None) => Default::default(),
    };
    ensure!(!actuals.is_empty(), "there are no weekly deaths for this choice of series");

    let fits = models::run(model.as_ref(), &histories, &task);
    let strata = models::fitted_strata(&fits);
    let mut fitted = Vec::new();
    for models::Fit { stratum, outcome } in &fits {
        let history = histories.iter().find(|it| it.stratum == *stratum);
        let result = outcome
            .as_ref()
            .map_err(|refusal| explained(refusal, history, &task))
            .and_then(|forecast| {
                let weeks =
                    models::score(forecast, &models::actual(stratum, &actuals, &strata), task.span);
                let it = Fitted { stratum, forecast, weeks };
                match args.totals && it.total(task.span).is_none() {
                    true => Err("it has no estimate for some weeks, and so no total".to_owned()),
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
        _ => output::print_weeks(&fitted)?,
    }
    // A whole source always has some series too young to fit; a file's series were each asked for.
    let enough = if args.source.is_some() { 1 } else { fits.len().max(1) };
    Ok(Exit::done_if(fitted.len() >= enough))
}

/// A history that is too short may only have been made so by the exclusions.
fn explained(refusal: &Refusal, history: Option<&Series>, task: &Task) -> String {
    let weeks = history.into_iter().flat_map(|series| series.deaths.iter());
    let is_excluded = |week| week < task.span.first && task.exclusions.contains(week);
    match (refusal, weeks.filter(|(week, _)| is_excluded(*week)).count()) {
        (Refusal::TooShort { .. } | Refusal::Gaps(_), excluded @ 1..) => format!(
            "{refusal}. Another {excluded} weeks are excluded from training ({}): choose others \
             with `--exclude WEEK..WEEK`, or none with `--exclude none`",
            some_of(&task.exclusions.0, 3)
        ),
        _ => refusal.to_string(),
    }
}
