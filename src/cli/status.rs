//! `graunt status`: freshness, open alerts and unsent mail.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use super::{Exit, Options};
use crate::cycle::{SourceHealth, StatusReport};
use crate::domain::Freshness;
use crate::store::{OpenAlert, Release, Store, Timestamp, Unsent};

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
    if args.json {
        let report = json!({
            "now": context.clock.now(),
            "sources": status.sources.iter().map(source_json).collect::<Value>(),
            "open_alerts": status.open_alerts,
            "unsent_mail": status.unsent.iter().map(unsent_json).collect::<Value>(),
        });
        writeln!(out, "{report:#}")?;
    } else {
        print_sources(out, &status.sources)?;
        print_list(out, "Open alerts", status.open_alerts.iter().map(alert_line))?;
        print_list(out, "Unsent mail", status.unsent.iter().map(unsent_line))?;
        let unsettled: Vec<&Release> = status.sources.iter().flat_map(|it| &it.unsettled).collect();
        print_list(out, "Held or refused releases", unsettled.into_iter().map(release_line))?;
    }
    Ok(Exit::Done)
}

fn source_json(health: &SourceHealth) -> Value {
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

fn unsent_json(Unsent { message, attempts, problem, .. }: &Unsent) -> Value {
    json!({
        "message_id": message.message_id,
        "kind": message.kind,
        "recipient": message.recipient.as_str(),
        "subject": message.subject,
        "queued_at": message.queued_at,
        "attempts": attempts,
        "problem": problem,
    })
}

fn print_sources(out: &mut impl Write, sources: &[SourceHealth]) -> io::Result<()> {
    let width = sources.iter().map(|it| it.source.as_str().len()).fold("source".len(), usize::max);
    writeln!(out, "{:width$}  state    newest week  last visit (UTC)  note", "source")?;
    for SourceHealth { source, freshness, newest_week, late_from, polls, .. } in sources {
        let newest = newest_week.map_or("-".to_owned(), |week| week.to_string());
        let poll = polls.checked_at.map_or("-".to_owned(), |time| time.format("%F %R").to_string());
        let note = match freshness {
            Freshness::Late => late_from.map(|day| format!("since {day}")),
            _ => polls.skipped.clone().or(polls.problem.clone()),
        };
        let note = note.unwrap_or_default().replace('\n', "; ");
        let line =
            format!("{:width$}  {freshness:7}  {newest:11}  {poll:16}  {note}", source.as_str());
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

fn print_list(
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

fn alert_line(alert: &OpenAlert) -> String {
    let OpenAlert { level, source, area, sex, age, first_week, last_week, .. } = alert;
    let size = alert.total_excess.zip(alert.p_score);
    let size = size.map(|(excess, percent)| format!(": {excess:+.0} deaths ({percent:+.0}%)"));
    format!(
        "{level:7}  {} ({source}, sex {sex}, age {age}), {first_week} to {last_week}{}",
        area.name(),
        size.unwrap_or_default()
    )
}

fn unsent_line(Unsent { message, attempts, problem, .. }: &Unsent) -> String {
    let problem =
        problem.as_ref().map(|it| format!("\n    attempt {attempts}: {it}")).unwrap_or_default();
    let queued = Timestamp(message.queued_at);
    format!(
        "{} to {}, queued {queued}: {}{problem}",
        message.kind, message.recipient, message.subject
    )
}

fn release_line(release: &Release) -> String {
    let reason = release.outcome.reason.as_deref().unwrap_or_default();
    format!("{:7}  {} {release}: {reason}", release.outcome.state, release.manifest.source)
}
