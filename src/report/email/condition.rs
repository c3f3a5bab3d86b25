//! What a rule demands, in a reader's words.

use crate::alerts::{Demands, Thresholds};
use crate::domain::CalendarPeriod;
use crate::report::catalogue::{Phrase, Words, phrase};

/// `a Z-score of at least 3 and a P-score of at least 10%, 2 weeks running`.
pub fn condition<P: CalendarPeriod>(words: &Words, demands: &Demands) -> Phrase {
    let Demands { thresholds, periods, days } = *demands;
    let Thresholds { z_score, rise_z_score, local_z_score, local_p_score, .. } = thresholds;
    let exact = |value: Option<f64>| value.map(|it| words.notation().exact(it));
    let percent = exact(local_p_score);
    let parts = [
        exact(z_score).map(|least| phrase!(words, "condition-z-score", least)),
        exact(rise_z_score).map(|least| phrase!(words, "condition-rise", least)),
        exact(local_z_score).map(|least| phrase!(words, "condition-local", least, percent)),
        exact(thresholds.p_above_1).map(|least| phrase!(words, "condition-probability", least)),
        exact(thresholds.p_score).map(|least| phrase!(words, "condition-p-score", least)),
        exact(thresholds.excess).map(|least| phrase!(words, "condition-excess", least)),
    ];
    let demands = words.list(parts.into_iter().flatten().collect());
    phrase!(words, "condition", demands, days, periods = u32::from(periods.max(1)), unit = P::NAME)
}
