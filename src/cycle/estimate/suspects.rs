//! Marks each source's suspect counts.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::TimeDelta;

use crate::config::Pipeline;
use crate::cycle::notify::queue;
use crate::cycle::stage::Stage;
use crate::cycle::{Context, Cycle};
use crate::domain::{Area, Grain, Measure, Period, Timeline, Week, WeekSpan};
use crate::models::screening::Suspicion;
use crate::report::english_count;
use crate::series::screening::{self, Screened, SetAside};
use crate::store::Dataset::{self, Deaths, LateReports, Links};
use crate::store::{Store, StoredSeries, Suspects};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Deaths, Links, LateReports])
    .writes(&[Dataset::Suspects]);

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    cycle.store.transaction(|| screen(cycle.context, cycle.store, pipeline))
}

/// A suspect week of a total that somebody follows.
struct Finding<'a> {
    series: &'a StoredSeries,
    week: Week,
    why: SetAside,
    /// For a high week, which would otherwise have raised an alert.
    explanation: Option<String>,
}

fn screen(context: &Context, store: &Store, pipeline: &Pipeline) -> Result<()> {
    let figures = store.figures();
    let all = figures.series(Some(&pipeline.name), Measure::Deaths, Grain::Week)?;
    let mut countries = BTreeMap::<Area, Vec<&StoredSeries>>::new();
    // A record of past years has been checked by its compilers, and its dips are made up for later.
    for series in all.iter().filter(|_| !pipeline.history) {
        countries.entry(series.key.stratum.area.country()).or_default().push(series);
    }
    let (mut suspects, mut findings) = (Suspects::new(), Vec::new());
    for stored in countries.values() {
        let load = |series: &&StoredSeries| {
            let (stratum, counts) = (series.key.stratum.clone(), figures.own_counts(&series.key)?);
            Ok(Screened { stratum, counts, filling_from: figures.filling_from(series.id)? })
        };
        let loaded = stored.iter().map(load).collect::<Result<Vec<_>>>()?;
        let found = screening::screen(&loaded, pipeline.counting);
        for ((series, Screened { stratum, counts, .. }), found) in
            stored.iter().zip(&loaded).zip(found)
        {
            // Among a publisher's hundreds of small regions, some count is always suspect.
            let is_followed = stratum.is_total()
                && stratum.area.lies_within(&pipeline.followed)
                && pipeline.features(&stratum.area);
            for (period, why) in found {
                let id = figures.find_series(&series.key, Measure::Deaths, period.grain())?;
                suspects.extend(id.map(|id| ((id, period), why.to_string())));
                if let (Period::Week(week), true) = (period, is_followed) {
                    let explanation = explanation(&counts.weeks, week, why);
                    findings.push(Finding { series, week, why, explanation });
                }
            }
        }
    }
    let before = figures.replace_suspects(&pipeline.name, &suspects)?;
    findings.retain(|it| !before.contains_key(&(it.series.id, Period::Week(it.week))));
    tell(context, store, pipeline, &findings)
}

/// Logs the newest of the findings, and mails the operator those that take the place of an alert.
fn tell(context: &Context, store: &Store, pipeline: &Pipeline, new: &[Finding<'_>]) -> Result<()> {
    let Some(newest) = new.iter().max_by_key(|it| (it.week, &it.series.key)) else { return Ok(()) };
    tracing::warn!(
        "{}: {} in {} is left out of fits and sums: {}. The view suspect_counts lists all such counts",
        pipeline.name,
        newest.series.key.stratum,
        newest.week,
        newest.why
    );
    let recent =
        context.clock.today() - TimeDelta::days(context.config.alerts.current_days(pipeline));
    let news = new.iter().filter(|it| it.series.week_end.last_day(it.week) >= recent);
    let (mut text, mut looks_like) = (String::new(), "a backlog");
    for Finding { series, why, explanation, .. } in news {
        text.extend(explanation.iter().map(|it| format!("{}: {it}\n", series.key.stratum)));
        if matches!(why, SetAside::Own(Suspicion::Code(_))) {
            looks_like = "a code";
        }
    }
    if !text.is_empty() {
        let headline = format!("{} has a high week that looks like {looks_like}", pipeline.name);
        queue::tell_operator(context, store, &headline, &text)?;
    }
    Ok(())
}

/// A heap has none, since it comes every month, and hides no surge in the rest of its week.
fn explanation(deaths: &Timeline<Week>, week: Week, why: SetAside) -> Option<String> {
    let (SetAside::Own(why), count) = (why, deaths.get(week)?) else { return None };
    let reason = match why {
        Suspicion::Shifted { first, last, mean } if count > mean => {
            return backlog(deaths, week, WeekSpan { first, last }, mean);
        }
        Suspicion::Erratic { level, .. } if count >= 2.0 * level => why,
        Suspicion::Code(_) => why,
        _ => return None,
    };
    Some(format!("{week} has {} deaths, and raises no alert: {reason}.", english_count(count)))
}

fn backlog(deaths: &Timeline<Week>, week: Week, shifted: WeekSpan, mean: f64) -> Option<String> {
    let count = deaths.get(week).filter(|_| week == shifted.first || week == shifted.last)?;
    let (side, beside) =
        if week == shifted.last { ("before", week - 1) } else { ("after", week + 1) };
    let reported = match deaths.get(beside).unwrap_or_default().round() {
        ..=0.0 => "no deaths".to_owned(),
        1.0 => "only 1 death".to_owned(),
        few => format!("only {} deaths", english_count(few)),
    };
    let ([count, mean], weeks) = ([count, mean].map(english_count), shifted.len());
    Some(format!(
        "{week} has {count} deaths, but the week {side} had {reported} reported, and the {weeks} \
         weeks together average {mean} a week, so this is taken for a shift and raises no alert."
    ))
}
