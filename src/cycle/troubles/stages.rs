//! Graunt's own faults: stages that fail, and cycles that die.

use super::{Survey, key};
use crate::cycle::{Cycle, FailedStage, StageId};
use crate::store::{Telling, Trouble, TroubleKey, TroubleKind};

pub(super) fn survey(survey: &mut Survey<'_>, cycle: Option<&Cycle<'_>>) {
    for FailedStage { stage, source, problem, crashed } in
        cycle.iter().flat_map(|it| &it.outcome.failed_stages)
    {
        let of_the_whole = key(TroubleKind::Stage, None, stage.as_str());
        let key = match crashed {
            // Memory may run out at another stage each time, and that is still one trouble.
            true => key(TroubleKind::Crash, source.as_ref(), ""),
            // A stage that failed as a whole has not recovered while it fails for some source.
            false if survey.known.iter().any(|it| it.key == of_the_whole) => of_the_whole,
            false => TroubleKey { source: source.clone(), ..of_the_whole },
        };
        let mut trouble = survey.trouble(key, problem.clone());
        trouble.blinds &= *crashed || stage.is_needed_for_alerts();
        survey.add(trouble);
    }
    for known in survey.known.clone() {
        let is_own = matches!(known.key.kind, TroubleKind::Crash | TroubleKind::Stage);
        if is_own && !cycle.is_some_and(|cycle| has_tried_again(cycle, &known.key)) {
            survey.add(Trouble { telling: Telling::Due, ..known });
        }
    }
}

/// Every whole cycle tries a failed stage again. A failed poll is tried again only by a cycle that
/// polls its source.
fn has_tried_again(cycle: &Cycle<'_>, key: &TroubleKey) -> bool {
    let is_enabled = |source| cycle.context.config.pipeline(source).is_ok_and(|it| it.enabled);
    let is_of_a_poll = key.part.parse().is_ok_and(StageId::is_intake);
    cycle.is_whole
        && match &key.source {
            Some(source) if key.kind == TroubleKind::Crash || is_of_a_poll => {
                cycle.polled.contains(source) || !is_enabled(source)
            }
            _ => !is_of_a_poll || !cycle.polled.is_empty(),
        }
}
