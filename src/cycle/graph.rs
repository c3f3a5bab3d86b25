//! What follows from the stages' declarations: their order, and which of them a dataset needs.

use super::stage::Stage;
use super::{STAGES, StageId};
use crate::store::Dataset;

pub type ListedStage = &'static (StageId, Stage);

/// Every stage, each after those whose output it reads or consults.
pub fn all_in_order() -> Vec<ListedStage> {
    with_forerunners(STAGES.iter(), |stage| [stage.reads, stage.consults].concat())
}

/// The stages that must run for these datasets to be up to date, in order.
pub fn needed_for(datasets: &[Dataset]) -> Vec<ListedStage> {
    with_forerunners(writers(datasets), |stage| stage.reads.to_vec())
}

impl StageId {
    /// Whether it lies between a publisher's file and a reader's alert.
    pub fn is_needed_for_alerts(self) -> bool {
        matches!(self, Self::CatchingUp | Self::Intake | Self::Delivering)
            || needed_for(&[Dataset::Episodes, Dataset::MonthlyEpisodes])
                .iter()
                .any(|(id, _)| *id == self)
    }

    /// Whether it polls publishers.
    pub fn is_intake(self) -> bool {
        matches!(self, Self::Intake | Self::DependentIntake)
    }
}

fn writers(datasets: &[Dataset]) -> impl Iterator<Item = ListedStage> {
    STAGES.iter().filter(|(_, stage)| stage.writes.iter().any(|it| datasets.contains(it)))
}

/// The `wanted` stages, each preceded by the writers of its `inputs`, and those by theirs.
fn with_forerunners(
    wanted: impl Iterator<Item = ListedStage>,
    inputs: fn(&Stage) -> Vec<Dataset>,
) -> Vec<ListedStage> {
    let mut walk = StageWalk { inputs, seen: Vec::new(), order: Vec::new() };
    wanted.for_each(|listed| walk.visit(listed));
    walk.order
}

struct StageWalk {
    inputs: fn(&Stage) -> Vec<Dataset>,
    seen: Vec<StageId>,
    order: Vec<ListedStage>,
}

impl StageWalk {
    fn visit(&mut self, listed @ (id, stage): ListedStage) {
        if !self.seen.contains(id) {
            self.seen.push(*id);
            writers(&(self.inputs)(stage)).for_each(|writer| self.visit(writer));
            self.order.push(listed);
        }
    }
}
