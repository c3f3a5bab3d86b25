//! Marks each source's suspect counts.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;
use chrono::TimeDelta;

use crate::config::Pipeline;
use crate::cycle::notify::queue;
use crate::cycle::stage::Stage;
use crate::cycle::{Context, Cycle};
use crate::domain::{Area, Grain, Measure, Timeline, Week, WeekSpan};
use crate::models::screening::Suspicion;
use crate::report::english_count;
use crate::series::screening::{self, SetAside};
use crate::store::Dataset::{self, Deaths, LateReports, Links};
use crate::store::{Store, StoredSeries, Suspects};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Deaths, Links, LateReports])
    .writes(&[Dataset::Suspects]);

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    cycle.store.transaction(|| screen(cycle.context, cycle.store, pipeline))
}

fn screen(context: &Context, store: &Store, pipeline: &Pipeline) -> Result<()> {
    let mut all = store.figures().series(Some(&pipeline.name), Measure::Deaths, Grain::Week)?;
    // A record of past years has been checked by its compilers, and its dips are made up for later.
    all.retain(|_| !pipeline.history);
    all.sort_by_key(|series| !series.key.stratum.is_total());
    let mut suspects = Suspects::new();
    let mut of_totals: BTreeMap<&Area, BTreeSet<Week>> = BTreeMap::new();
    let mut backlogs = Vec::new();
    let recent =
        context.clock.today() - TimeDelta::days(context.config.alerts.current_days(pipeline));
    // Among a publisher's hundreds of small regions, some count is always suspect.
    let is_followed = |series: &StoredSeries| {
        let area = &series.key.stratum.area;
        area.lies_within(&pipeline.followed) && pipeline.features(area)
    };
    for series in &all {
        let (deaths, stratum) = (store.figures().weekly_values(series.id)?, &series.key.stratum);
        let of_total = of_totals.entry(&stratum.area).or_default();
        let filling_from = store.figures().filling_from(series.id)?;
        let own = screening::screen(&deaths, pipeline.counting, filling_from, of_total);
        if stratum.is_total() {
            of_total.extend(own.keys());
            let is_news =
                |week: Week| is_followed(series) && series.week_end.last_day(week) >= recent;
            let texts = own
                .iter()
                .filter(|(week, _)| is_news(**week))
                .filter_map(|(&week, why)| Some((week, backlog(&deaths, week, why)?)));
            backlogs.extend(
                texts.map(|(week, text)| ((series.id, week), format!("{stratum}: {text}"))),
            );
        }
        suspects.extend(own.iter().map(|(week, why)| ((series.id, *week), why.to_string())));
    }
    let before = store.figures().replace_suspects(&pipeline.name, &suspects)?;
    backlogs.retain(|(count, _)| !before.contains_key(count));
    if !backlogs.is_empty() {
        let headline = format!("{} has a high week that looks like a backlog", pipeline.name);
        let text: String = backlogs.into_iter().map(|(_, text)| text).collect();
        queue::tell_operator(context, store, &headline, &text)?;
    }
    let new = suspects.iter().filter(|(count, _)| !before.contains_key(count));
    let totals = all.iter().filter(|it| it.key.stratum.is_total() && is_followed(it));
    let totals: HashMap<_, _> = totals.map(|it| (it.id, &it.key.stratum)).collect();
    let new_totals = new.filter_map(|((id, week), reason)| Some((week, totals.get(id)?, reason)));
    if let Some((week, stratum, reason)) = new_totals.max() {
        tracing::warn!(
            "{}: {stratum} in {week} is left out of fits and sums: {reason}. The view \
             suspect_counts lists all such counts",
            pipeline.name
        );
    }
    Ok(())
}

/// Explains the high week of a shift of registrations, which would otherwise have raised an alert.
fn backlog(deaths: &Timeline<Week>, week: Week, why: &SetAside) -> Option<String> {
    let SetAside::Own(Suspicion::Shifted { first, last, mean }) = *why else { return None };
    let count =
        deaths.get(week).filter(|count| *count > mean && (week == first || week == last))?;
    let (side, beside) = if week == last { ("before", week - 1) } else { ("after", week + 1) };
    let reported = match deaths.get(beside)?.round() {
        ..=0.0 => "no deaths".to_owned(),
        1.0 => "only 1 death".to_owned(),
        few => format!("only {} deaths", english_count(few)),
    };
    let ([count, mean], weeks) = ([count, mean].map(english_count), WeekSpan { first, last }.len());
    Some(format!(
        "{week} has {count} deaths, but the week {side} had {reported} reported, and the {weeks} \
         weeks together average {mean} a week, so this is taken for a shift and raises no alert.\n"
    ))
}
