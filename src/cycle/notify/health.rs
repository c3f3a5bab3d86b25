//! Tells the operator once when a trouble starts, and once when it is over.

use std::collections::BTreeMap;

use anyhow::Result;

use super::deliver::REFUSALS_BORNE_FOR;
use super::queue;
use crate::cycle::troubles::Survey;
use crate::cycle::{Context, Cycle, Outcome};
use crate::store::{Store, Telling, Timestamp, Trouble, TroubleKey, TroubleKind};

const NAMED_IN_SUBJECT: usize = 3;

/// One paragraph of a message.
struct TroubleNews {
    headline: String,
    detail: String,
    /// A recovery is left out of the subject while the same source has new trouble.
    is_in_subject: bool,
}

/// Stores the list of troubles, and says whether there was news to queue.
pub fn update(cycle: &mut Cycle<'_>) -> Result<bool> {
    let Cycle { context, store, .. } = *cycle;
    let survey = cycle.survey()?;
    let begun = survey.found.iter().filter(|it| it.telling == Telling::Due);
    let begun = grouped(begun, |key| (topic(key), key.kind));
    let mut news: Vec<TroubleNews> = begun.values().map(|alike| bad_news(&survey, alike)).collect();
    for (topic, mended) in grouped(survey.mended(), topic) {
        let is_in_subject = begun.keys().all(|(other, _)| *other != topic);
        news.push(TroubleNews { is_in_subject, ..good_news(store, &survey, &topic, &mended)? });
    }
    let mut troubles = survey.found.clone();
    for trouble in troubles.iter_mut().filter(|it| it.telling == Telling::Due) {
        trouble.telling = Telling::Told;
    }
    if troubles != survey.known {
        store.transaction(|| {
            store.operations().replace_troubles(&troubles)?;
            send(context, store, &news)
        })?;
    }
    Ok(!news.is_empty())
}

fn grouped<'a, K: Ord>(
    troubles: impl Iterator<Item = &'a Trouble>,
    by: impl Fn(&TroubleKey) -> K,
) -> BTreeMap<K, Vec<&'a Trouble>> {
    let mut groups = BTreeMap::<K, Vec<_>>::new();
    troubles.for_each(|trouble| groups.entry(by(&trouble.key)).or_default().push(trouble));
    groups
}

/// What a headline is about.
fn topic(key: &TroubleKey) -> String {
    match (key.kind, &key.source) {
        (TroubleKind::Crash | TroubleKind::Stage, _) => "the cycle".to_owned(),
        (_, Some(source)) => source.to_string(),
        (TroubleKind::Uncovered, None) => {
            key.people().unwrap_or_else(|| format!("everyone {}", key.part))
        }
        (TroubleKind::Unmatched, None) => format!("the rule {}", key.part),
        (TroubleKind::Mailbox, None) => format!("mail to {}", key.part),
        (TroubleKind::Webhook, None) => key.part.clone(),
        (_, None) => "mail".to_owned(),
    }
}

/// The paragraph that announces new troubles of one topic and kind.
fn bad_news(survey: &Survey<'_>, alike: &[&Trouble]) -> TroubleNews {
    let key = &alike[0].key;
    let topic = topic(key);
    let people: Vec<String> = alike.iter().filter_map(|it| it.key.people()).collect();
    let people = match people.len() {
        count if count > NAMED_IN_SUBJECT => format!("{count} series"),
        _ => people.join(", "),
    };
    let mute = "If that is expected, `graunt silence add` takes an area off this list.";
    let (headline, advice) = match key.kind {
        TroubleKind::Crash => ("a cycle has crashed".into(), "The next cycle tries again.".into()),
        TroubleKind::Stage => ("part of the cycle fails".into(), "Every cycle tries again.".into()),
        TroubleKind::Failing => (
            format!("{topic} keeps failing"),
            format!("`graunt check --live --only {topic}` tries it again."),
        ),
        TroubleKind::Gone => (
            format!("{topic} has an address that is gone"),
            format!("It will not come back. `graunt check --live --only {topic}` tries a new one."),
        ),
        TroubleKind::Reserve => (
            format!("{topic} is using a reserve address"),
            "Figures keep coming. Each poll tries the first address again.".into(),
        ),
        TroubleKind::Ending => (
            format!("{topic} has an address that is ending"),
            "Look for a newer Graunt, or ask the publisher for the new address. A list of addresses \
             is tried in order, so the new one can be added beside the old."
                .into(),
        ),
        TroubleKind::Moved => (
            format!("{topic} has an address that has moved"),
            "The redirect may not last. It is followed only to a host that the pipeline names.".into(),
        ),
        TroubleKind::Refused => (
            format!("{topic} sent a file that cannot be read"),
            "Its layout may have changed. The file is kept, and is read again after an upgrade."
                .into(),
        ),
        TroubleKind::Held => (
            format!("{topic} has a release held aside"),
            format!(
                "If that is right, run `graunt accept {topic}`. If not, `graunt reject {topic} \
                 --release ID` puts it away for good. Both work while the daemon runs."
            ),
        ),
        TroubleKind::Skipped => (
            format!("{topic} is no longer polled"),
            "Give it back its credentials, or disable it.".into(),
        ),
        TroubleKind::Late => (
            format!("{topic} is late"),
            "If its publisher has stopped for good, set `frozen = true` in its pipeline.".into(),
        ),
        TroubleKind::Empty => {
            (format!("{topic} has no figures"), "`graunt export releases` lists them.".into())
        }
        TroubleKind::Stopped => (format!("{topic} has stopped for {people}"), mute.into()),
        TroubleKind::Suspect => (
            format!("{topic} has counts that cannot be right"),
            format!("`graunt export suspect_counts --source {topic}` lists them."),
        ),
        TroubleKind::Unjudged => (format!("{topic} can raise no alert for {people}"), mute.into()),
        TroubleKind::Uncovered if key.part.is_empty() => (
            format!("{topic} is not watched"),
            "Enable or add a source that has it, or take it out of `areas`.".into(),
        ),
        TroubleKind::Uncovered => (
            match key.area {
                Some(_) => format!("{topic} is not watched"),
                None => format!("not {topic} is watched"),
            },
            "Add those ages to a pipeline's `watch` if its source has them. Or else change the \
             recipient: name the `areas` that have them, or put \"all\" in their place."
                .into(),
        ),
        TroubleKind::Gap => (
            format!("{topic} has a gap for {people}"),
            "A surge in those weeks would not be seen. They are judged if their counts come.".into(),
        ),
        TroubleKind::Short => (
            format!("{topic} has counts that stay short for {people}"),
            format!("Part of the area may have stopped reporting, which would hide a surge. {mute}"),
        ),
        TroubleKind::Namesake => (
            format!("{topic} shares a name with another source for {people}"),
            format!(
                "If they are different places, rename one in its pipeline's [table]. {mute}"
            ),
        ),
        TroubleKind::Unmatched => (
            format!("{topic} can never be met"),
            "Compare its `series` with what `graunt export weekly_deaths` has.".into(),
        ),
        TroubleKind::Unpolled => (
            format!("{topic} is never polled"),
            "Add it to the `--only` of a scheduled run, or name only the sources that you want under `sources`.".into(),
        ),
        TroubleKind::Lost => (
            format!("{topic} has lost archived files"),
            "Their figures are still in the database, but a rebuild would lose them. Restore the \
             files from a backup. `graunt check --data` lists them."
                .into(),
        ),
        TroubleKind::Untold => (
            format!("{topic} has a surge that nobody was told of in {people}"),
            "`graunt why --area AREA --week WEEK` says what the rules made of it.".into(),
        ),
        TroubleKind::Mail => {
            ("mail is held up".into(), "Messages stay in the queue, and none expires.".into())
        }
        TroubleKind::Mailbox => (
            format!("{topic} is refused"),
            format!(
                "Each message is tried for {} days, and then set aside, unless the server's \
                 policy refuses it (5.7.x): then it waits. Other readers are not held up. \
                 `graunt mail` lists, retries and drops messages.",
                REFUSALS_BORNE_FOR.num_days()
            ),
        ),
        TroubleKind::Webhook => (
            format!("{topic} takes no messages"),
            format!(
                "Its messages wait while it is down, and are set aside once it has refused them \
                 for {} days. Other readers are not held up. `graunt check --webhooks` tries it, \
                 and `graunt mail` lists, retries and drops messages.",
                REFUSALS_BORNE_FOR.num_days()
            ),
        ),
    };
    let mut detail = account(survey, alike) + &advice;
    if alike.iter().any(|it| it.blinds) {
        detail += "\nWhile this lasts, no alert does not mean calm.";
    } else if key
        .source
        .as_ref()
        .and_then(|it| survey.health_of(it))
        .is_some_and(|it| it.gives_conditions)
    {
        detail += "\nDeaths are watched as before, but alerts say less about causes, and outlooks may be missed.";
    }
    TroubleNews { headline, detail, is_in_subject: true }
}

fn good_news(
    store: &Store,
    survey: &Survey<'_>,
    topic: &str,
    mended: &[&Trouble],
) -> Result<TroubleNews> {
    let remaining = survey.found.iter().filter(|it| self::topic(&it.key) == topic);
    let remaining: Vec<&str> =
        grouped(remaining, |key| key.kind).keys().map(|it| it.as_str()).collect();
    let mut detail = account(survey, mended) + "This is over.";
    if !remaining.is_empty() {
        detail += &format!(" Still open: {}.", remaining.join(", "));
    }
    let TroubleKey { kind, part: address, .. } = &mended[0].key;
    if [TroubleKind::Mailbox, TroubleKind::Webhook].contains(kind) {
        let missed = store.outbox().set_aside()?.into_iter().map(|it| it.message);
        let missed = missed.filter(|it| it.recipient.lower_case() == address);
        let missed: String = missed.map(|it| format!("\n- {}", it.subject)).collect();
        if !missed.is_empty() {
            detail +=
                &format!(" `graunt mail retry --to {address}` sends what was set aside:{missed}");
        }
    }
    let how = if remaining.is_empty() { "recovered" } else { "partly recovered" };
    Ok(TroubleNews { headline: format!("{topic} has {how}"), detail, is_in_subject: true })
}

/// Says how fresh the troubles' source is, and then gives a line to each trouble.
fn account(survey: &Survey<'_>, troubles: &[&Trouble]) -> String {
    let is_own = |key: &TroubleKey| matches!(key.kind, TroubleKind::Crash | TroubleKind::Stage);
    let first = Some(&troubles[0].key).filter(|key| !is_own(key));
    let health = first.and_then(|key| survey.health_of(key.source.as_ref()?));
    let standing = health.map(|health| match health.newest_week.zip(health.newest_day) {
        Some((week, day)) => {
            format!("{}. Its newest stored week is {week}, which ended on {day}.\n", health.title)
        }
        None => format!("{}. None of its figures are stored.\n", health.title),
    });
    let line = |Trouble { key, cause, since, .. }: &&Trouble| {
        let source = key.source.as_ref().filter(|_| is_own(key)).map(ToString::to_string);
        let whose = key.people().or(source).map(|it| format!("{it}: ")).unwrap_or_default();
        format!("- {whose}{cause} (since {})\n", Timestamp(*since))
    };
    standing.into_iter().chain(troubles.iter().map(line)).collect()
}

/// All of one cycle's news goes in one message.
fn send(context: &Context, store: &Store, news: &[TroubleNews]) -> Result<()> {
    if news.is_empty() {
        return Ok(());
    }
    let mut named: Vec<String> =
        news.iter().filter(|it| it.is_in_subject).map(|it| it.headline.clone()).collect();
    if named.len() > NAMED_IN_SUBJECT {
        let more = named.split_off(NAMED_IN_SUBJECT).len();
        named.push(format!("and {more} more"));
    }
    let paragraphs: Vec<String> =
        news.iter().map(|it| format!("{}\n{}\n", it.headline, it.detail)).collect();
    queue::tell_operator(context, store, &named.join("; "), &paragraphs.join("\n"))
}

/// Tells an outside monitor that a cycle has ended. Its silence is the monitor's to notice, so a
/// failure here fails nothing.
pub fn ping(context: &Context, outcome: &Outcome) {
    let operations = &context.config.operations;
    let url = if outcome.succeeded() { &operations.ping_url } else { &operations.ping_failure_url };
    let Some(url) = url else { return };
    if context.mirror.is_some() {
        tracing::info!("no ping is sent, since --mirror allows no other contact");
    } else if let Err(error) = crate::fetch::ping(&context.config.fetch, url, &context.stop) {
        tracing::warn!("{error:#}");
    }
}
