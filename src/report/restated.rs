//! A figure that has changed since readers were given it, in words.

use super::catalogue::{Phrase, Words, phrase, say};
use crate::series::{Reason, Restatement, Stated};

pub fn reason_in_words(words: &Words, reason: Reason) -> Phrase {
    phrase!(words, "reason", reason = reason.as_str())
}

/// `late reports +120 and a refitted baseline +30`. `None` if the excess is as it was.
pub fn reasons(words: &Words, then: &Stated, now: &Stated) -> Option<Phrase> {
    let sized = |(reason, deaths): (Reason, f64)| {
        phrase!(words, "reason-with-size", reason = reason_in_words(words, reason), deaths)
    };
    let parts = Vec::from_iter(Restatement::of_period(then, now).0.into_iter().map(sized));
    (!parts.is_empty()).then(|| words.list(parts))
}

/// `1,204 deaths (+20%)`.
pub fn stated_in_words(words: &Words, stated: &Stated) -> Phrase {
    phrase!(words, "stated", deaths = stated.best_count(), percent = stated.p_score())
}

/// A week as it was and as it is, and why.
pub fn restated_in_words(words: &Words, then: &Stated, now: &Stated) -> String {
    // With no baseline on one side there is no excess whose change could be divided.
    let reasons = reasons(words, then, now).filter(|_| then.expected.and(now.expected).is_some());
    let [before, after] = [then, now].map(|it| stated_in_words(words, it));
    say!(words, "restated", last = then.ending, before, after, reasons)
}
