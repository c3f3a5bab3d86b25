//! Monthly series that can raise no alert, although their source may be well.

use anyhow::Result;

use super::sources::was_asked_since;
use super::{Survey, due_if, key_of_series, start_of};
use crate::alerts::Judge;
use crate::config::Pipeline;
use crate::cycle::{SourceHealth, monthly};
use crate::domain::CalendarPeriod;
use crate::store::{Trouble, TroubleKind};

pub(super) fn survey(
    survey: &mut Survey<'_>,
    judge: &Judge<'_>,
    pipeline: &Pipeline,
    health: &SourceHealth,
) -> Result<()> {
    let source_is_late = health.late_from.is_some_and(|day| judge.today >= day);
    for series in monthly::stored(survey.store, &survey.context.config, judge, pipeline)? {
        let (known, key) = (&series.known, &series.known.key);
        let is_muted = judge.silences.iter().any(|it| it.mutes(key, judge.today));
        let Some(newest) = known
            .newest_period()
            .filter(|_| !is_muted && judge.models_for(&series).next().is_some())
        else {
            continue;
        };
        survey.relied_on.insert(key.source.clone());
        survey.watched.insert(key.stratum.area.clone());
        let trouble = |kind, cause| survey.trouble(key_of_series(kind, key), cause);
        let overdue_from = pipeline.monthly_rhythm().late_from(newest.last_day());
        let mut models = judge.models_for(&series);
        // One short month at the end is usual. A second, which the pipeline does not explain, is not.
        let short_from = known.incomplete_from().filter(|first| {
            *first < newest
                && known
                    .counts
                    .get(&first.plus(1))
                    .is_some_and(|count| !count.young && count.nowcast.is_none())
        });
        let found = if let Some(day) = overdue_from.filter(|day| judge.today >= *day) {
            let stopped = trouble(TroubleKind::Stopped, format!("its figures end in {newest}"));
            let telling = due_if(was_asked_since(survey, health, day));
            (!source_is_late).then_some(Trouble { since: start_of(day), telling, ..stopped })
        } else if models.all(|model| known.compare_whole(model, newest).is_none()) {
            let cause =
                format!("{newest} has no baseline, which needs two years of months before it");
            key.stratum.is_total().then(|| trouble(TroubleKind::Unjudged, cause))
        } else {
            let cause = |first| format!("its months have been far below expected since {first}");
            short_from.map(|first| trouble(TroubleKind::Short, cause(first)))
        };
        found.into_iter().for_each(|it| survey.add(it));
    }
    Ok(())
}
