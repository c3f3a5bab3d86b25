//! What has become of an episode, in words: a badge, a headline and the account of its lead week.

use crate::alerts::notice::{Change, News};
use crate::domain::{Counting, Level};
use crate::report::wording::{self, Baseline};
use crate::series::PeriodFigures;

pub fn is_correction(news: &News) -> bool {
    matches!(news.change, Change::Corrected { .. } | Change::Withdrawn)
}

fn is_past_peak(news: &News) -> bool {
    news.lead.window.week() < news.newest.window.week()
}

fn is_later_wave(news: &News) -> bool {
    news.change == Change::Returned || news.peaked_earlier
}

pub fn lead(news: &News) -> PeriodFigures {
    PeriodFigures { met_a_rule: !is_correction(news), ..news.lead.figures(&news.model) }
}

pub fn headline(news: &News, lead: &PeriodFigures) -> String {
    let (name, verdict) = (wording::place_and_people(&news.lead.series.stratum), lead.verdict());
    match news.change {
        Change::Returned | Change::Opened if is_past_peak(news) && is_later_wave(news) => {
            format!("{name}: deaths rose again, to {verdict}")
        }
        Change::Returned => format!("{name}: deaths high again, {verdict}"),
        Change::Opened | Change::Widened | Change::Rose { .. } | Change::Worsened
            if is_past_peak(news) =>
        {
            format!("{name}: deaths peaked at {verdict}")
        }
        Change::Opened | Change::Widened => format!("{name}: deaths {verdict}"),
        Change::Rose { .. } | Change::Worsened => format!("{name}: deaths now {verdict}"),
        Change::OpenedAndClosed => format!("{name}: deaths were {verdict}, and have since eased"),
        Change::Closed => {
            let excess = news.total.deaths.round() - news.total.expected.round();
            let deaths = match lead.baseline {
                Baseline::Expected => "excess deaths in all",
                Baseline::QuietYear => "more deaths than in a quiet year",
            };
            format!("{name}: episode over, {} {deaths}", wording::count(excess))
        }
        Change::Corrected { .. } | Change::Withdrawn if news.count_withdrawn => {
            format!("Correction for {name}: the count was withdrawn")
        }
        Change::Corrected { .. } => format!("Correction for {name}: deaths {verdict}"),
        Change::Withdrawn => format!("Correction for {name}: alert withdrawn, deaths {verdict}"),
    }
}

/// Its text and its tone.
pub fn badge(change: Change, level: Level) -> (String, &'static str) {
    let named = wording::capitalised(level.as_str());
    match change {
        Change::Opened => (named, level.as_str()),
        Change::Rose { from } => (format!("{named}, up from {from}"), level.as_str()),
        Change::Worsened => (format!("{named}, and worse"), level.as_str()),
        Change::Returned => (format!("{named}, a new wave"), level.as_str()),
        Change::Widened => (format!("{named}, the whole country"), level.as_str()),
        Change::Corrected { from } if from == level => ("Correction".to_owned(), "correction"),
        Change::OpenedAndClosed | Change::Closed => (format!("Ended, was {level}"), "ended"),
        Change::Corrected { from } => (format!("Correction: {level}, not {from}"), "correction"),
        Change::Withdrawn => ("Correction: withdrawn".to_owned(), "correction"),
    }
}

/// The lead week in full: for a correction, as it was and as it is.
pub fn account(news: &News, lead: &PeriodFigures, counting: Counting) -> String {
    let counted = lead.sentence(counting);
    match news.change {
        Change::Closed => format!("Recent weeks have been calm. At the peak, {counted}"),
        _ if is_correction(news) => correction(news, lead),
        _ if is_past_peak(news) && is_later_wave(news) => {
            format!("At this wave's peak, {counted}")
        }
        _ if is_past_peak(news) => format!("At the peak, {counted}"),
        _ => counted,
    }
}

fn correction(news: &News, lead: &PeriodFigures) -> String {
    let when = lead.when();
    let before = news.before_revision.as_ref().map(|reading| {
        let then = reading.figures(&news.model);
        format!("The alert rested on these figures for {when}: {}. ", then.readout())
    });
    let now = if news.count_withdrawn {
        let whose = lead.window.part().map_or("that week's count", |_| "a count for those days");
        format!("The publisher has since withdrawn {whose}.")
    } else {
        format!("Revised, the figures for {when} are: {}.", lead.readout())
    };
    let upshot = match news.change {
        Change::Corrected { from } if from == news.level => {
            format!("The episode's other weeks keep its level at {from}.")
        }
        Change::Corrected { from } => format!("The level is therefore {}, not {from}.", news.level),
        _ => "There are no longer grounds for the alert.".to_owned(),
    };
    format!("{}{now} {upshot}", before.unwrap_or_default())
}
