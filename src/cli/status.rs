//! `graunt status`: freshness, blind spots, open alerts and unsent mail.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use super::{Exit, Options};
use crate::cycle::{SourceHealth, StatusReport};
use crate::domain::Freshness;
use crate::store::{OpenAlert, Release, Store, Telling, Timestamp, Trouble, TroubleKind, Unsent};

/// The arguments of `graunt status`.
#[derive(Debug, Args)]
pub struct StatusArgs {
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub fn status(args: &StatusArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    let status = StatusReport::take(&context, &Store::open_beside(&context.data_dir)?)?;
    let out = &mut io::stdout().lock();
    let (blind_spots, others): (Vec<_>, Vec<_>) = status.troubles.iter().partition(|it| it.blinds);
    if args.json {
        let report = json!({
            "now": context.clock.now(),
            "sources": status.sources.iter().map(|it| source_json(it, &status)).collect::<Value>(),
            "blind_spots": blind_spots.into_iter().map(trouble_json).collect::<Value>(),
            "other_troubles": others.into_iter().map(trouble_json).collect::<Value>(),
            "open_alerts": status.open_alerts,
            "unsent_mail": status.unsent.iter().map(unsent_json).collect::<Value>(),
        });
        writeln!(out, "{report:#}")?;
    } else {
        print_sources(out, &status)?;
        print_list(out, "Blind spots", blind_spots.into_iter().map(trouble_line))?;
        print_list(out, "Other troubles", others.into_iter().map(trouble_line))?;
        print_list(out, "Open alerts", status.open_alerts.iter().map(alert_line))?;
        print_list(out, "Unsent mail", status.unsent.iter().map(unsent_line))?;
        let unsettled: Vec<&Release> = status.sources.iter().flat_map(|it| &it.unsettled).collect();
        print_list(out, "Held or refused releases", unsettled.into_iter().map(release_line))?;
    }
    Ok(Exit::Done)
}

fn source_json(health: &SourceHealth, status: &StatusReport) -> Value {
    let release = |it: &Release| {
        json!({
            "release_id": it.id.0,
            "state": it.outcome.state.as_str(),
            "origin": it.manifest.origin,
            "released_at": it.manifest.released_at,
            "reason": it.outcome.reason,
        })
    };
    json!({
        "source": health.source,
        "freshness": health.freshness.as_str(),
        "has_blind_spot": status.has_blind_spot(&health.source),
        "newest_week": health.newest_week,
        "week_ending": health.newest_day,
        "late_from": health.late_from,
        "checked_at": health.polls.checked_at,
        "succeeded_at": health.polls.succeeded_at,
        "failures": health.polls.failures,
        "problem": health.polls.problem,
        "skipped": health.polls.skipped,
        "unsettled_releases": health.unsettled.iter().map(release).collect::<Value>(),
    })
}

fn trouble_json(Trouble { key, cause, since, telling, .. }: &Trouble) -> Value {
    json!({
        "kind": key.kind.as_str(),
        "source": key.source,
        "area": key.area,
        "part": Some(&key.part).filter(|it| !it.is_empty()),
        "cause": cause,
        "since": since,
        "told": *telling == Telling::Told,
    })
}

fn unsent_json(Unsent { row, message, attempts, problem, .. }: &Unsent) -> Value {
    json!({
        "number": row,
        "message_id": message.message_id,
        "kind": message.kind,
        "recipient": message.recipient.as_str(),
        "subject": message.subject,
        "queued_at": message.queued_at,
        "attempts": attempts,
        "problem": problem,
    })
}

fn print_sources(out: &mut impl Write, status: &StatusReport) -> io::Result<()> {
    let sources = &status.sources;
    let width = sources.iter().map(|it| it.source.as_str().len()).fold("source".len(), usize::max);
    writeln!(out, "{:width$}  state    newest week  last visit (UTC)  note", "source")?;
    for SourceHealth { source, freshness, newest_week, late_from, polls, .. } in sources {
        let newest = newest_week.map_or("-".to_owned(), |week| week.to_string());
        let poll = polls.checked_at.map_or("-".to_owned(), |time| time.format("%F %R").to_string());
        let note = match freshness {
            Freshness::Late => late_from.map(|day| format!("since {day}")),
            _ => polls.skipped.clone().or(polls.problem.clone()),
        };
        let seems_well = *freshness == Freshness::Fresh && status.has_blind_spot(source);
        let note = note.or(seems_well.then(|| "see the blind spots".to_owned()));
        let note = note.unwrap_or_default().replace('\n', "; ");
        let line =
            format!("{:width$}  {freshness:7}  {newest:11}  {poll:16}  {note}", source.as_str());
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

pub fn print_list(
    out: &mut impl Write,
    title: &str,
    mut lines: impl ExactSizeIterator<Item = String>,
) -> io::Result<()> {
    match lines.len() {
        0 => writeln!(out, "\n{title}: none")?,
        count => writeln!(out, "\n{title}: {count}")?,
    }
    lines.try_for_each(|line| writeln!(out, "  {line}"))
}

fn trouble_line(Trouble { key, cause, since, .. }: &Trouble) -> String {
    let mailbox =
        [TroubleKind::Mailbox, TroubleKind::Webhook].contains(&key.kind).then(|| key.part.clone());
    let names = [key.source.as_ref().map(ToString::to_string), key.people(), mailbox];
    let names: String = names.into_iter().flatten().map(|name| name + ", ").collect();
    format!("{:8}  {names}since {}: {}", key.kind, since.format("%F %R"), cause.replace('\n', "; "))
}

fn alert_line(alert: &OpenAlert) -> String {
    let OpenAlert { level, source, area, sex, age, first_week, last_week, .. } = alert;
    let size = alert.total_excess.zip(alert.p_score);
    let size = size.map(|(excess, percent)| format!(": {excess:+.0} deaths ({percent:+.0}%)"));
    format!(
        "{level:7}  {} ({source}, sex {sex}, age {age}), {first_week} to {last_week}{}; episode {}",
        area.name(),
        size.unwrap_or_default(),
        alert.episode_id.0
    )
}

pub fn unsent_line(Unsent { row, message, attempts, problem, .. }: &Unsent) -> String {
    let problem =
        problem.as_ref().map(|it| format!("\n    attempt {attempts}: {it}")).unwrap_or_default();
    let queued = Timestamp(message.queued_at);
    format!(
        "{}: {} to {}, queued {queued}: {}{problem}",
        row.0, message.kind, message.recipient, message.subject
    )
}

fn release_line(release: &Release) -> String {
    let reason = release.outcome.reason.as_deref().unwrap_or_default();
    format!("{:7}  {} {release}: {reason}", release.outcome.state, release.manifest.source)
}
