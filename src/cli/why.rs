//! `graunt why`: why a week was or was not mailed.

use std::io::{self, Write};

use anyhow::Result;
use clap::Args;

use super::{Exit, Options};
use crate::alerts::notice::ComparisonRecord;
use crate::alerts::{RuleTrial, WeekOutcome};
use crate::cycle::why::{WeekAccount, account_for};
use crate::domain::{AgeBand, Area, Sex, SourceId, Stratum, Week};
use crate::models::Interval;
use crate::report::english_count;
use crate::series::Count;
use crate::store::{SentNews, Store};

/// The arguments of `graunt why`.
#[derive(Debug, Args)]
pub struct WhyArgs {
    /// The area's code, such as BE or BE-WAL
    #[arg(long)]
    area: Area,
    /// An ISO week, such as 2020-W15
    #[arg(long)]
    week: Week,
    /// all, female or male
    #[arg(long, default_value = "all")]
    sex: Sex,
    /// An age band, such as 85+
    #[arg(long, default_value = "all")]
    age: AgeBand,
    /// [default: the source that speaks for these people]
    #[arg(long)]
    source: Option<SourceId>,
}

pub fn why(args: &WhyArgs, options: &Options) -> Result<Exit> {
    let (context, week) = (options.context()?, args.week);
    let store = Store::open_beside(&context.data_dir)?;
    let people = Stratum { area: args.area.clone(), sex: args.sex, age: args.age };
    let account =
        store.snapshot(|| account_for(&context, &store, &people, args.source.as_ref(), week))?;
    print(&mut io::stdout().lock(), &account, week)?;
    Ok(Exit::Done)
}

fn print(out: &mut impl Write, account: &WeekAccount, week: Week) -> io::Result<()> {
    let WeekAccount { series, judgement, trials, told, untold, .. } = account;
    let (days, key) = (series.window(week).dates(), &series.key);
    let outcome = match judgement.as_ref().map(|it| it.outcome) {
        Some(it @ (WeekOutcome::Told | WeekOutcome::Calm)) => it.to_string(),
        Some(it) => format!("{} ({it}): {}", it.heading(), meaning(it)),
        None => "not judged: it is not yet due, or lies outside the series".to_owned(),
    };
    writeln!(out, "{}, {week} ({} to {}): {outcome}", key.stratum, days.first, days.last)?;
    let count = series.counts.get(&week).map(|it| count_line(it, &key.source));
    let count = count.unwrap_or_else(|| format!("none from {}", key.source));
    let mail = told.iter().map(|SentNews { recipient, change, level, on, .. }| {
        format!("{recipient}: told on {on} ({change}, {level})")
    });
    let unsent = untold.iter().map(|(recipient, why)| format!("{recipient}: {}", meaning(*why)));
    let mut mail: Vec<String> = mail.chain(unsent).collect();
    if mail.is_empty() {
        mail.push("none, since it raised no alert".to_owned());
    }
    let width = trials.iter().map(|it| it.name.chars().count()).max().unwrap_or(0);
    let rules = trials.iter().filter_map(|it| rule_line(it, width)).collect();
    let parts = [
        ("Count", vec![count]),
        ("Baseline", baselines(account, week)),
        ("Rules", rules),
        ("Mail", mail),
    ];
    for (title, lines) in parts {
        let titles = [title].into_iter().chain(std::iter::repeat(""));
        titles.zip(lines).try_for_each(|(title, line)| writeln!(out, "{title:9} {line}"))?;
    }
    Ok(())
}

fn meaning(outcome: WeekOutcome) -> &'static str {
    match outcome {
        WeekOutcome::Told => "a message gave its figures",
        WeekOutcome::SameWave => "a message has told of its wave, and it is not much worse",
        WeekOutcome::WiderSurge => "a message has told of a surge around it or within it",
        WeekOutcome::NotNews => "it was too old to be news, or its episode was over",
        WeekOutcome::Silenced => "a silence muted it",
        WeekOutcome::BelowLevel => "its level is below `lowest_level`",
        WeekOutcome::NoRecipient => "its area or age is not followed",
        WeekOutcome::Unsure => "it meets a rule only if late reports come as expected",
        WeekOutcome::Unsteady => "revisions have already withdrawn its alert twice",
        WeekOutcome::NoCount => "the source has no count for it",
        WeekOutcome::Overdue => "its count is due, and has not come",
        WeekOutcome::Suspect => "its count cannot be right; the view suspect_counts says why",
        WeekOutcome::NoBaseline => "no rule's model has a result for it",
        WeekOutcome::Short => "counts have stayed far below expected, which could hide a rise",
        WeekOutcome::Incomplete => "more deaths are to be reported, and nothing says how many",
        WeekOutcome::Calm => "it met no rule",
    }
}

fn range(interval: Interval) -> String {
    format!("({} to {})", english_count(interval.lower.max(0.0)), english_count(interval.upper))
}

fn count_line(count: &Count, source: &SourceId) -> String {
    let mut line = format!("{} from {source}", english_count(count.observed));
    if let Some(release) = &count.release {
        line += &format!(", release {} of {}", release.id, release.released_at.date_naive());
    }
    if let Some(corrected) = count.correction() {
        let deaths = english_count(corrected.deaths);
        line += &format!("; {deaths} {} with late reports", range(corrected.interval));
    }
    line
}

/// A line for each model that a rule uses.
fn baselines(
    WeekAccount { series, trials, refusals, .. }: &WeekAccount,
    week: Week,
) -> Vec<String> {
    let mut models: Vec<&str> = trials.iter().map(|it| it.model.as_str()).collect();
    models.push(&series.preferred_model);
    models.sort_unstable();
    models.dedup();
    let line = |model: &str| match series.expectation(model, week) {
        Some(it) => {
            let range = it.interval.map(|it| format!(" {}", range(it))).unwrap_or_default();
            Some(format!("{}{range} by {model}", english_count(it.expected)))
        }
        None => {
            let (_, reason) = refusals.iter().find(|(refusing, _)| refusing == model)?;
            Some(format!("none by {model}: {reason}"))
        }
    };
    models.into_iter().filter_map(line).collect()
}

/// `None` for a rule that had nothing to judge.
fn rule_line(trial: &RuleTrial, width: usize) -> Option<String> {
    let RuleTrial { name, level, model, condition, reading, is_met } = trial;
    let ComparisonRecord { z_score, p_score, excess, window, contrast, .. } = reading.as_ref()?;
    let figures = [
        window.part().map(|days| format!("{} to {}", days.first, days.last)),
        z_score.map(|it| format!("Z {it:.1}")),
        p_score.map(|it| format!("{it:+.0}%")),
        Some(format!("{excess:+.0} against {model}")),
        contrast.map(|it| {
            let (z, percent, weeks) = (it.z_score, it.p_score, it.weeks);
            format!("Z {z:.1} and {percent:+.0}% against the rest over {weeks} week(s)")
        }),
    ];
    let figures = figures.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let verdict = if *is_met { "met" } else { "not met" };
    Some(format!("{name:width$}  {verdict:7}  {figures}; {level} needs {condition}"))
}
