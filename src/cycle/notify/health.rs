//! Tells the operator once when something goes wrong, and once when it is over.

use std::collections::BTreeSet;

use anyhow::Result;

use super::queue;
use crate::cycle::status::SourceHealth;
use crate::cycle::{Context, Cycle, Outcome};
use crate::domain::{Area, Freshness, named_variants};
use crate::store::{ReleaseState, Store, Timestamp};

/// The subject of Graunt's own faults. No source's name has brackets.
const ITSELF: &str = "(cycle)";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Trouble {
    Failing,
    Refused,
    Held,
    Late,
    /// It answers, and has no figures.
    Empty,
    /// The newest weeks of some area are suspect.
    Suspect,
}

named_variants!(Trouble: Failing = "failing", Refused = "refused", Held = "held", Late = "late", Empty = "empty", Suspect = "suspect");

/// One paragraph of a message.
struct News {
    headline: String,
    detail: String,
    is_good: bool,
}

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let patience = context.config.operations.failures_before_message.get();
    let mut changed: Vec<(String, Vec<&str>)> = Vec::new();
    let mut news = Vec::new();
    for health in SourceHealth::of_all(context, store)? {
        let told = told(store, health.source.as_str())?;
        let current = troubles(&health, &told, patience);
        let begun: Vec<Trouble> = current.iter().copied().filter(|it| !told.contains(it)).collect();
        let some_ended = told.iter().any(|it| !current.contains(it));
        news.extend(begun.iter().map(|trouble| bad_news(&health, *trouble)));
        // A source that was switched off or declared frozen has not recovered.
        let is_retired = health.freshness == Freshness::Skipped
            || (health.freshness == Freshness::Frozen && told == [Trouble::Late]);
        if some_ended && !is_retired && !begun.contains(&Trouble::Empty) {
            news.push(recovery(&health, &current));
        }
        if some_ended || !begun.is_empty() {
            changed
                .push((health.source.to_string(), current.iter().map(|it| it.as_str()).collect()));
        }
    }
    // By stage, so that one that goes on failing does not hide another.
    let faults = &cycle.outcome.failed_stages;
    let stages: BTreeSet<&str> = faults.iter().filter_map(|it| it.split(':').next()).collect();
    if stages != store.told_troubles(ITSELF)?.iter().map(String::as_str).collect() {
        news.push(own_news(faults));
        changed.push((ITSELF.to_owned(), stages.into_iter().collect()));
    }
    if changed.is_empty() {
        return Ok(());
    }
    store.transaction(|| {
        for (subject, current) in &changed {
            store.set_told_troubles(subject, current)?;
        }
        send(context, store, news)
    })
}

fn told(store: &Store, subject: &str) -> Result<Vec<Trouble>> {
    store.told_troubles(subject)?.iter().map(|name| Ok(name.parse()?)).collect()
}

/// What the operator should know to be wrong with a source, given what was already said.
fn troubles(health: &SourceHealth, told: &[Trouble], patience: u32) -> Vec<Trouble> {
    if health.freshness == Freshness::Skipped {
        return Vec::new();
    }
    let is_failing = health.freshness == Freshness::Failing;
    let has = |state, fetched_only: bool| {
        let mut releases = health.unsettled.iter().filter(|it| it.outcome.state == state);
        releases.any(|it| it.manifest.slot.is_some() || !fetched_only)
    };
    // Nothing is over until a poll succeeds, whatever shape the failure takes meanwhile.
    let mut current: Vec<Trouble> = told.iter().copied().filter(|_| is_failing).collect();
    let mut add = |trouble, holds: bool| {
        if holds && !current.contains(&trouble) {
            current.push(trouble);
        }
    };
    // Whoever imports an unreadable file is told on the spot.
    let (refused, held) =
        (is_failing && has(ReleaseState::Refused, true), has(ReleaseState::Held, false));
    add(Trouble::Refused, refused);
    add(Trouble::Held, held);
    let explained = refused
        || held
        || told.iter().any(|it| matches!(it, Trouble::Failing | Trouble::Refused | Trouble::Held));
    add(Trouble::Failing, is_failing && health.polls.failures >= patience && !explained);
    // After downtime, the publisher is asked before it is blamed.
    let checked_on = health.polls.checked_at.map(|time| time.date_naive());
    let is_confirmed = checked_on >= health.late_from || told.contains(&Trouble::Late);
    add(Trouble::Late, health.freshness == Freshness::Late && is_confirmed);
    add(
        Trouble::Empty,
        health.freshness == Freshness::Never && health.polls.succeeded_at.is_some(),
    );
    add(Trouble::Suspect, !health.suspect_areas.is_empty());
    current
}

fn newest(health: &SourceHealth) -> String {
    match health.newest_week.zip(health.newest_day) {
        Some((week, day)) => format!("Its newest stored week is {week}, which ended on {day}."),
        None => "None of its figures are stored.".to_owned(),
    }
}

fn bad_news(health: &SourceHealth, trouble: Trouble) -> News {
    let SourceHealth { source, polls, .. } = health;
    let releases = |state| -> String {
        let releases = health.unsettled.iter().filter(|it| it.outcome.state == state);
        let lines = releases.map(|it| {
            let reason = it.outcome.reason.as_deref().unwrap_or_default();
            format!("Release {} ({}): {reason}\n", it.id.0, it.manifest.origin)
        });
        lines.collect()
    };
    let (what, detail) = match trouble {
        Trouble::Failing => (
            "keeps failing",
            format!(
                "Failed polls in a row: {}. The last good one: {}.\n{}\n\
                 `graunt check --live --only {source}` tries it again.",
                polls.failures,
                polls.succeeded_at.map_or("none".to_owned(), |time| Timestamp(time).to_string()),
                polls.problem.as_deref().unwrap_or_default()
            ),
        ),
        Trouble::Refused => (
            "sent a file that cannot be read",
            format!(
                "{}Its layout may have changed. The file is kept, and is read again after an upgrade.",
                releases(ReleaseState::Refused)
            ),
        ),
        Trouble::Held => (
            "has a release held aside",
            format!(
                "{}If that is right, run `graunt accept {source}`. If not, `graunt reject {source} \
                 --release ID` puts it away for good. Both work while the daemon runs.",
                releases(ReleaseState::Held)
            ),
        ),
        Trouble::Empty => (
            "has no figures",
            "Its releases are rejected, or hold no whole week of the past. It can raise no alert."
                .to_owned(),
        ),
        Trouble::Suspect => (
            "has counts that cannot be right",
            format!(
                "The newest weeks of {} are far too low to be judged, so no alert does not mean \
                 calm. `graunt export suspect_counts --source {source}` lists them.",
                health.suspect_areas.iter().map(Area::name).collect::<Vec<_>>().join(", ")
            ),
        ),
        Trouble::Late if health.gives_conditions => (
            "is late",
            "Newer figures are overdue. Deaths are watched as before, but alerts say less about \
             causes, and outlooks may be missed."
                .to_owned(),
        ),
        Trouble::Late => (
            "is late",
            "The publisher answers, but newer figures are overdue. Until they come, no alert from \
             this source does not mean calm."
                .to_owned(),
        ),
    };
    let detail = format!("{}. {}\n{detail}", health.title, newest(health));
    News { headline: format!("{source} {what}"), detail, is_good: false }
}

fn recovery(health: &SourceHealth, current: &[Trouble]) -> News {
    let remaining: Vec<&str> = current.iter().map(|it| it.as_str()).collect();
    let (how, rest) = match remaining.as_slice() {
        [] => ("recovered", String::new()),
        names => ("partly recovered", format!(" Still open: {}.", names.join(", "))),
    };
    let detail = format!("{}. {}{rest}", health.title, newest(health));
    News { headline: format!("{} has {how}", health.source), detail, is_good: true }
}

fn own_news(faults: &[String]) -> News {
    let (headline, detail) = match faults {
        [] => ("the cycle has recovered", "Every stage works again.".to_owned()),
        _ => ("part of the cycle fails", faults.join("\n")),
    };
    News { headline: headline.to_owned(), detail, is_good: faults.is_empty() }
}

/// All of one cycle's news goes in one message, the bad first.
fn send(context: &Context, store: &Store, mut news: Vec<News>) -> Result<()> {
    const NAMED_IN_SUBJECT: usize = 3;
    if news.is_empty() {
        return Ok(());
    }
    news.sort_by_key(|it| it.is_good);
    let named: Vec<&str> =
        news.iter().take(NAMED_IN_SUBJECT).map(|it| it.headline.as_str()).collect();
    let mut headline = named.join("; ");
    if news.len() > NAMED_IN_SUBJECT {
        headline += &format!("; and {} more", news.len() - NAMED_IN_SUBJECT);
    }
    let paragraphs: Vec<String> =
        news.iter().map(|it| format!("{}\n{}\n", it.headline, it.detail)).collect();
    queue::tell_operator(context, store, &headline, &paragraphs.join("\n"))
}

/// Tells an outside monitor that a cycle has ended. Its silence is the monitor's to notice, so a
/// failure here fails nothing.
pub fn ping(context: &Context, outcome: &Outcome) {
    let operations = &context.config.operations;
    let on_failure = operations.ping_failure_url.as_ref().filter(|_| !outcome.succeeded());
    let Some(url) = on_failure.or(operations.ping_url.as_ref()) else { return };
    if context.mirror.is_some() {
        tracing::info!("no ping is sent, since --mirror allows no other contact");
    } else if let Err(error) = crate::fetch::ping(&context.config.fetch, url, &context.stop) {
        tracing::warn!("{error:#}");
    }
}
