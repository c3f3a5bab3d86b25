//! `graunt serve`. Each cycle is a child process, which one worker thread starts and follows. This
//! module's single-threaded runtime keeps time, hears signals and answers HTTP.

mod api;
mod child;
mod connections;
mod desk;
mod health;
mod http;
mod inbox;
mod job;
mod metrics;
mod pipe;
mod scores;
mod timetable;
mod worker;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use sd_notify::NotifyState;
use tokio::signal::unix::{SignalKind, signal};
use tokio::time::MissedTickBehavior;

pub use api::{ANSWER_VARIABLE, answer_for_daemon};
pub use child::CHILD_VARIABLE;
pub use job::work_for_daemon;

use crate::config::{Config, ConfigError};
use crate::cycle::Context;
use crate::store::{Errand, ErrandAnswer, OperatorOrder, Store};
use api::Api;
use desk::RequestDesk;
use health::Health;
use inbox::Inbox;
use timetable::{ClockWatch, Timetable};

/// Runs until SIGTERM or SIGINT. `reload` reads the configuration again, on SIGHUP or when a
/// command asks for it.
pub fn serve(context: Context, reload: impl Fn() -> Result<Config, ConfigError>) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let result = runtime.block_on(supervise(context, reload));
    runtime.shutdown_background();
    result
}

async fn supervise(
    mut context: Context,
    reload: impl Fn() -> Result<Config, ConfigError>,
) -> Result<()> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    let mut hang_up = signal(SignalKind::hangup())?;
    let store = Store::open(&context.data_dir)?.with_small_cache()?;
    let (inbox, health) = (Arc::new(Inbox::default()), Arc::new(Health::default()));
    health.refresh(&context, &store);
    let api = Arc::new(Api::new(&context));
    http::start(context.config.server.listen, &context.data_dir, health.clone(), api.clone())
        .await?;
    let mut timetable = Timetable::start(inbox.clone()).await?;
    timetable.set(&context.config).await?;
    let mut worker_ended = worker::start(context.clone(), store, inbox.clone(), health.clone())?;
    let sources = context.config.enabled_pipelines().count();
    tracing::info!("ready: {sources} sources, data in {}", context.data_dir.root().display());
    notify(NotifyState::Ready);

    let watchdog = sd_notify::watchdog_enabled();
    let second = Duration::from_secs(1);
    let mut pulse =
        tokio::time::interval(watchdog.map_or(second, |it| (it / 2).clamp(second / 100, second)));
    pulse.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let mut clock = ClockWatch::new();
    let mut desk = RequestDesk::new(Store::open_beside(&context.data_dir)?);
    loop {
        tokio::select! {
            _ = terminate.recv() => break,
            _ = interrupt.recv() => break,
            _ = &mut worker_ended => bail!("the worker has ended unasked"),
            _ = hang_up.recv() => match reload() {
                Ok(config) => take_up(config, &mut context, &mut timetable, &inbox, &api).await?,
                Err(error) => tracing::error!("not reloaded; the old configuration stays in force: {error}"),
            },
            _ = pulse.tick() => {
                if watchdog.is_some() && !health.read().is_stuck() {
                    notify(NotifyState::Watchdog);
                }
                if let Some(jump) = clock.jump() {
                    tracing::warn!("the clock has jumped by {} s: planning afresh", jump.num_seconds());
                    timetable.set(&context.config).await?;
                    inbox.reconfigure(context.clone());
                }
                for (id, errand) in desk.new_requests() {
                    match errand.needs_reload().then(&reload).transpose() {
                        Ok(Some(config)) => take_up(config, &mut context, &mut timetable, &inbox, &api).await?,
                        Ok(None) => {}
                        Err(error) => {
                            desk.refuse(id, format!("the daemon keeps its old configuration: {error}"));
                            continue;
                        }
                    }
                    match errand {
                        Errand::Order(OperatorOrder::Reload) => desk.answer(id, ErrandAnswer::default()),
                        _ => inbox.request(id, errand),
                    }
                }
            }
        }
    }
    drop(desk);

    tracing::info!("stopping");
    notify(NotifyState::Stopping);
    context.stop.request();
    inbox.close();
    const CUT_SHORT: &str =
        "stopped at once on a second signal; unfinished work is done at the next start";
    tokio::select! {
        ended = worker_ended => ended.context("the worker failed while stopping"),
        _ = terminate.recv() => bail!(CUT_SHORT),
        _ = interrupt.recv() => bail!(CUT_SHORT),
    }
}

/// Puts a new configuration in force.
async fn take_up(
    mut config: Config,
    context: &mut Context,
    timetable: &mut Timetable,
    inbox: &Inbox,
    api: &Api,
) -> Result<()> {
    if config.server.listen != context.config.server.listen {
        tracing::warn!("a new `listen` takes effect only after a restart");
        config.server.listen = context.config.server.listen;
    }
    context.config = config;
    api.reconfigure(context);
    timetable.set(&context.config).await?;
    inbox.reconfigure(context.clone());
    tracing::info!("reloaded the configuration");
    Ok(())
}

/// Does nothing unless systemd is listening.
fn notify(state: NotifyState) {
    if let Err(error) = sd_notify::notify(&[state]) {
        tracing::debug!("cannot notify systemd: {error}");
    }
}
