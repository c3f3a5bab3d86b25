//! Graunt's own faults: stages that fail, and cycles that die.

use super::{Survey, key};
use crate::cycle::notify::deliver;
use crate::cycle::{Cycle, FailedStage, INTAKE, ingest};
use crate::store::{Telling, Trouble, TroubleKey, TroubleKind};

/// Those that lie between a publisher's file and a reader's alert.
const NEEDED_FOR_ALERTS: [&str; 8] = [
    ingest::sync::STAGE,
    INTAKE,
    "linking sources",
    "correcting late reports",
    "screening counts",
    "fitting models",
    "judging",
    deliver::STAGE,
];

pub(super) fn survey(survey: &mut Survey<'_>, cycle: Option<&Cycle<'_>>) {
    for FailedStage { stage, source, problem, crashed } in
        cycle.iter().flat_map(|it| &it.outcome.failed_stages)
    {
        let key = match crashed {
            // Memory may run out at another stage each time.
            true => key(TroubleKind::Crash, source.as_ref(), ""),
            false => key(TroubleKind::Stage, source.as_ref(), stage),
        };
        let mut trouble = survey.trouble(key, problem.clone());
        trouble.blinds &= *crashed || NEEDED_FOR_ALERTS.contains(&stage.as_str());
        survey.add(trouble);
    }
    for known in survey.known.clone() {
        let is_own = matches!(known.key.kind, TroubleKind::Crash | TroubleKind::Stage);
        if is_own && !cycle.is_some_and(|cycle| has_tried_again(cycle, &known.key)) {
            survey.add(Trouble { telling: Telling::Due, ..known });
        }
    }
}

/// What befell a poll is not shown to be over by a cycle that leaves that poll out.
fn has_tried_again(cycle: &Cycle<'_>, key: &TroubleKey) -> bool {
    let is_enabled = |source| cycle.context.config.pipeline(source).is_ok_and(|it| it.enabled);
    cycle.is_whole
        && match &key.source {
            Some(source) if key.kind == TroubleKind::Crash || key.part == INTAKE => {
                cycle.polled.contains(source) || !is_enabled(source)
            }
            _ => key.part != INTAKE || !cycle.polled.is_empty(),
        }
}
