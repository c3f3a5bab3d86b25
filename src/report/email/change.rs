//! What has become of an episode, in words: a badge, a headline and the account of its lead week.

use super::regions;
use crate::alerts::notice::{Change, News};
use crate::domain::{CalendarPeriod, Counting, Level};
use crate::models::totals::Toll;
use crate::report::catalogue::{Words, say};
use crate::report::restated::{reasons, stated_in_words};
use crate::report::wording::paragraph;

use crate::series::PeriodFigures;

pub fn is_correction<P: CalendarPeriod>(news: &News<P>) -> bool {
    matches!(news.change, Change::Corrected { .. } | Change::Withdrawn)
}

fn is_past_peak<P: CalendarPeriod>(news: &News<P>) -> bool {
    news.lead.window.filed_under() < news.newest.window.filed_under()
}

fn is_later_wave<P: CalendarPeriod>(news: &News<P>) -> bool {
    news.change == Change::Returned || news.peaked_earlier
}

pub fn lead<P: CalendarPeriod>(news: &News<P>) -> PeriodFigures<P> {
    PeriodFigures { met_a_rule: !is_correction(news), ..news.lead.figures(&news.model) }
}

/// The lead against the baseline that the subjects of its thread have, if that is another.
pub fn in_thread<P: CalendarPeriod>(news: &News<P>) -> Option<PeriodFigures<P>> {
    let (reading, model) = news.in_thread.as_ref()?;
    Some(PeriodFigures { met_a_rule: !is_correction(news), ..reading.figures(model) })
}

/// A rise that the thread's baseline does not show is given as a count, with no percentage.
pub fn subject_line<P: CalendarPeriod>(
    words: &Words,
    news: &News<P>,
    toll: Option<&Toll>,
) -> String {
    match in_thread(news) {
        Some(lead) if !lead.is_above_range() && !is_correction(news) => {
            let (who, deaths) = (&news.lead.series.stratum, lead.best_count());
            say!(words, "headline-count", who, deaths, state = lead.state())
        }
        restated => headline(words, news, &restated.unwrap_or_else(|| lead(news)), toll),
    }
}

pub fn headline<P: CalendarPeriod>(
    words: &Words,
    news: &News<P>,
    lead: &PeriodFigures<P>,
    toll: Option<&Toll>,
) -> String {
    regions::own_region_first(words, news, what_happened(words, news, lead, toll))
}

fn what_happened<P: CalendarPeriod>(
    words: &Words,
    news: &News<P>,
    lead: &PeriodFigures<P>,
    toll: Option<&Toll>,
) -> String {
    let (who, verdict) = (&regions::who(words, news), lead.verdict(words));
    match news.change {
        Change::Returned | Change::Opened if is_past_peak(news) && is_later_wave(news) => {
            say!(words, "headline-rose-again", who, verdict)
        }
        Change::Returned => say!(words, "headline-high-again", who, verdict),
        Change::Opened | Change::Widened | Change::Rose { .. } | Change::Worsened
            if is_past_peak(news) =>
        {
            say!(words, "headline-peaked", who, verdict)
        }
        Change::Opened | Change::Widened => say!(words, "headline-high", who, verdict),
        Change::Rose { .. } | Change::Worsened => say!(words, "headline-worse", who, verdict),
        Change::OpenedAndClosed => say!(words, "headline-eased", who, verdict),
        Change::Closed => {
            let excess =
                toll.and_then(Toll::if_known).map(Toll::rounded_excess).filter(|it| *it > 0.0);
            say!(words, "headline-over", who, excess, baseline = lead.baseline)
        }
        Change::Corrected { .. } | Change::Withdrawn if news.count_withdrawn => {
            say!(words, "headline-count-withdrawn", who)
        }
        Change::Corrected { .. } => say!(words, "headline-corrected", who, verdict),
        Change::Withdrawn => say!(words, "headline-withdrawn", who, verdict),
    }
}

/// The badge's text, and its tone, by which templates colour it.
pub fn badge(words: &Words, change: Change, level: Level) -> (String, &'static str) {
    let tone = level.as_str();
    match change {
        Change::Opened => (say!(words, "level-badge", level = tone), tone),
        Change::Rose { from } => (say!(words, "badge-rose", level, from), tone),
        Change::Worsened => (say!(words, "badge-worsened", level), tone),
        Change::Returned => (say!(words, "badge-returned", level), tone),
        Change::Widened => (say!(words, "badge-widened", level), tone),
        Change::OpenedAndClosed | Change::Closed => (say!(words, "badge-ended", level), "ended"),
        Change::Corrected { from } if from == level => {
            (say!(words, "badge-corrected"), "correction")
        }
        Change::Corrected { from } => (say!(words, "badge-lowered", level, from), "correction"),
        Change::Withdrawn => (say!(words, "badge-withdrawn"), "correction"),
    }
}

/// The lead week in full: for a correction, as it was and as it is.
pub fn account<P: CalendarPeriod>(
    words: &Words,
    news: &News<P>,
    lead: &PeriodFigures<P>,
    counting: Counting,
) -> String {
    let in_full = lead.in_full(words, counting);
    let account = match news.change {
        Change::Closed => say!(words, "alert-closed", peak = in_full, unit = P::NAME),
        _ if is_correction(news) => correction(words, news, lead),
        _ if is_past_peak(news) && is_later_wave(news) => in_full.form("at-wave-peak"),
        _ if is_past_peak(news) => in_full.form("at-peak"),
        _ => in_full.text(),
    };
    paragraph([Some(account), why_restated(words, news)])
}

/// Why the lead's figures differ from those of an earlier message. A correction has given both already.
fn why_restated<P: CalendarPeriod>(words: &Words, news: &News<P>) -> Option<String> {
    let [then, now] = news.restated.as_ref()?;
    let reasons = reasons(words, then, now)?;
    if is_correction(news) {
        return Some(say!(words, "restated-why", reasons));
    }
    let [before, after] = [then, now].map(|it| stated_in_words(words, it));
    let period = news.lead.window;
    then.reads_otherwise(now)
        .then(|| say!(words, "restated-in-alert", period, before, after, reasons))
}

fn correction<P: CalendarPeriod>(words: &Words, news: &News<P>, lead: &PeriodFigures<P>) -> String {
    let (period, level) = (lead.window, news.level);
    let before = news.before_revision.as_ref().map(|it| it.figures(&news.model).readout(words));
    let before = before.map(|figures| say!(words, "correction-before", period, figures));
    let now = match news.count_withdrawn {
        true => {
            say!(words, "correction-count-withdrawn", whole = period.is_whole(), unit = P::NAME)
        }
        false => say!(words, "correction-now", period, figures = lead.readout(words)),
    };
    let upshot = match news.change {
        Change::Corrected { from } if from == level => say!(words, "correction-kept", level),
        Change::Corrected { from } => say!(words, "correction-lowered", level, from),
        _ => say!(words, "correction-no-grounds"),
    };
    paragraph([before, Some(now), Some(upshot)])
}
