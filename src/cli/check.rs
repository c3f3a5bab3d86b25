//! `graunt check`: the configuration and, on request, the publishers, the mail and the data.

use std::fmt::Display;
use std::io::{Write, stdout};

use anyhow::Result;
use clap::Args;

use super::progress::Bars;
use super::{Exit, Options};
use crate::config::{Config, Destination, EmailAddress, Pipeline, Webhook};
use crate::cycle::{self, Context, ProbedFile, deliver};
use crate::domain::SourceId;
use crate::mail::{Carrier, Email};
use crate::store::{Archive, Store};
use crate::webhook::{self, Endpoint};

/// What `graunt check` is to try, besides the configuration.
#[derive(Debug, Args)]
pub struct CheckArgs {
    /// Also download and read every publisher's files, storing nothing
    #[arg(long)]
    live: bool,
    /// Try only this source; may be repeated
    #[arg(long, value_name = "SOURCE", value_delimiter = ',', requires = "live")]
    only: Vec<SourceId>,
    /// Also send a test message to every recipient, webhooks included
    #[arg(long)]
    mail: bool,
    /// Also send a test message to every webhook
    #[arg(long)]
    webhooks: bool,
    /// Also verify the database and every archived release
    #[arg(long)]
    data: bool,
}

pub fn check(args: &CheckArgs, options: &Options) -> Result<Exit> {
    let context = options.context()?;
    let carrier = Carrier::configured(&context.config)?;
    crate::mail::check_sender(&context.config.mail)?;
    for note in crate::report::notes_on_languages(&context.config) {
        writeln!(stdout(), "Language: {note}")?;
    }
    crate::report::check_templates(&context.config)?;
    let pipelines = context.config.chosen_pipelines(&args.only)?;
    for token in pipelines.iter().filter_map(|it| it.token.as_ref()) {
        crate::config::secret(&token.secret)?;
    }
    let endpoint = |it| Endpoint::configured(it, context.mirror.is_some());
    let endpoints: Vec<Endpoint> =
        context.config.webhooks.iter().map(endpoint).collect::<Result<_, _>>()?;
    describe(&context, carrier.as_ref())?;
    endpoints.iter().filter_map(Endpoint::bar).for_each(|bar| tracing::warn!("{bar}"));
    let mut all_well = true;
    if args.data {
        all_well &= verify_data(&context)?;
    }
    if args.live {
        for pipeline in pipelines {
            all_well &= try_source(&context, pipeline)?;
        }
    }
    if args.mail {
        for to in mailboxes(&context.config) {
            all_well &= report_test(&to, try_mail(&context, carrier.as_ref(), &to))?;
        }
    }
    if args.mail || args.webhooks {
        for (Webhook { name, .. }, endpoint) in context.config.webhooks.iter().zip(&endpoints) {
            let posted = try_webhook(&context, endpoint).map(|()| format!("posted to {name}"));
            all_well &= report_test(name, posted)?;
        }
    }
    Ok(Exit::done_if(all_well))
}

fn mailboxes(config: &Config) -> Vec<EmailAddress> {
    let mut addresses = config.addresses();
    if addresses.len() > 1 {
        addresses.remove(&Destination::placeholder());
    }
    let mailbox = |to| match to {
        Destination::Mailbox(address) => Some(address),
        Destination::Webhook(_) => None,
    };
    addresses.into_iter().filter_map(mailbox).collect()
}

/// Prints what came of a test message, and returns whether it went.
fn report_test(to: &dyn Display, result: Result<String>) -> Result<bool> {
    match &result {
        Ok(outcome) => writeln!(stdout(), "Test message: {outcome}")?,
        Err(error) => tracing::error!("no test message went to {to}: {error:#}"),
    }
    Ok(result.is_ok())
}

fn describe(context: &Context, carrier: Option<&Carrier>) -> Result<()> {
    let (config, mut out) = (&context.config, stdout().lock());
    let sources: Vec<&str> = config.enabled_pipelines().map(|it| it.name.as_str()).collect();
    writeln!(out, "The configuration is valid.\nSources: {}", sources.join(", "))?;
    let built_in = config.enabled_pipelines().filter(|it| !it.is_own);
    for notice in built_in.filter_map(|it| crate::sources::publisher(it.name.as_str())?.notice()) {
        writeln!(out, "Note: {notice}.")?;
    }
    let recipients: Vec<String> = mailboxes(config).iter().map(ToString::to_string).collect();
    match carrier {
        _ if recipients.is_empty() && !config.webhooks.is_empty() => {}
        Some(carrier) => writeln!(out, "Mail: through {carrier} to {}", recipients.join(", "))?,
        None => writeln!(
            out,
            "Mail: no smtp_host, so written to {}",
            context.data_dir.outbox().display()
        )?,
    }
    for Webhook { name, format, .. } in &config.webhooks {
        writeln!(out, "Webhook: {}, in the format {format}", name.bare())?;
    }
    let can_send = carrier.is_some() || !config.webhooks.is_empty();
    if can_send && config.operators() == [Destination::placeholder()] {
        tracing::warn!("nobody hears of trouble: set `to` in [mail] or in [operations]");
    }
    if config.report.site_url.is_none() && config.webhooks.iter().any(|it| it.reader.is_some()) {
        writeln!(
            out,
            "Note: a webhook's messages link to the site only if [report] has `site_url`."
        )?;
    }
    Ok(())
}

fn verify_data(context: &Context) -> Result<bool> {
    let store = Store::open_beside(&context.data_dir)?;
    let releases = store.intake().all_releases()?;
    let mut faults = Archive::new(&context.data_dir).faults(&releases);
    faults.extend(
        store.integrity_faults()?.iter().map(|it| format!("the database is damaged: {it}")),
    );
    faults.iter().for_each(|fault| tracing::error!("{fault}"));
    match faults.len() {
        0 => {
            writeln!(stdout(), "Data: the database and all {} releases are whole", releases.len())?
        }
        count => writeln!(stdout(), "Data: FAILED, with {count} faults")?,
    }
    Ok(faults.is_empty())
}

fn try_source(context: &Context, pipeline: &Pipeline) -> Result<bool> {
    let (source, probe) = (&pipeline.name, cycle::probe(context, pipeline, &Bars::new()));
    let verdict = match &probe.skipped {
        _ if !probe.problems.is_empty() => "FAILED".to_owned(),
        Some(reason) => format!("skipped: {reason}"),
        None => "ok".to_owned(),
    };
    writeln!(stdout(), "\n{source}: {verdict}")?;
    for ProbedFile { slot, product, series, newest_week, as_of } in &probe.files {
        let newest = newest_week.map(|week| format!(", up to {week}")).unwrap_or_default();
        let as_of = as_of.map(|day| format!(", as of {day}")).unwrap_or_default();
        writeln!(stdout(), "  read {slot} ({product}): {series} series{newest}{as_of}")?;
    }
    probe.notices.iter().try_for_each(|notice| writeln!(stdout(), "  note: {notice}"))?;
    probe.problems.iter().for_each(|problem| tracing::error!("{source}: {problem}"));
    Ok(probe.problems.is_empty())
}

fn test_message(flag: &str, what: &str) -> Email {
    Email::for_operator(
        "Graunt operations: test message".to_owned(),
        format!("`graunt check {flag}` sent this to show that {what} you. Nothing is wrong.\n"),
    )
}

fn try_webhook(context: &Context, endpoint: &Endpoint) -> Result<()> {
    let message =
        webhook::seal(&test_message("--webhooks", "messages reach"), context.clock.now())?;
    let posted = endpoint.post(&message, &context.config.fetch, || context.clock.now());
    posted
        .map_err(|refusal| refusal.pause.map_or(refusal.fault.problem, |it| it.problem))
        .map_err(anyhow::Error::msg)
}

/// Sends a test message without queueing it, so that this works beside the daemon and a failure
/// leaves nothing behind.
fn try_mail(context: &Context, carrier: Option<&Carrier>, to: &EmailAddress) -> Result<String> {
    let (email, recipient) =
        (test_message("--mail", "mail reaches"), Destination::from(to.clone()));
    let (key, now) = (format!("test/{}", rand::random::<u64>()), context.clock.now());
    let message = email.seal(&key, &context.config.mail.from, to, now)?;
    match carrier.filter(|_| recipient != Destination::placeholder()) {
        Some(carrier) => carrier
            .connect()?
            .send(to, &message)
            .map(|()| format!("sent to {to}"))
            .map_err(Into::into),
        None => Ok(format!(
            "written to {}",
            deliver::write_file(context, &recipient, &message, now)?.display()
        )),
    }
}
