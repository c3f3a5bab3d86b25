//! The readings in Prometheus's text format.
//!
//! The crate prometheus-client writes only OpenMetrics, which declares a counter under another name
//! than its samples have. Scrapers of this format would no longer see the counters as such.

use std::collections::BTreeMap;

use chrono::NaiveTime;

use super::health::Snapshot;
use super::scores::JudgedWeek;
use crate::cycle::{SourceHealth, StatusReport};
use crate::domain::{Area, Freshness, SourceId};
use crate::store::Trouble;

/// The text of /metrics, as it is written.
#[derive(Default)]
struct MetricsPage(String);

/// Writes a sample's labels, such as `{source="ons",state="late"}`.
fn labels<const N: usize>(pairs: [(&str, &str); N]) -> String {
    let escape = |value: &str| value.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
    format!("{{{}}}", pairs.map(|(name, value)| format!("{name}=\"{}\"", escape(value))).join(","))
}

impl MetricsPage {
    fn family(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP graunt_{name} {help}\n# TYPE graunt_{name} {kind}\n");
        for (labels, value) in samples {
            self.0 += &format!("graunt_{name}{labels} {value}\n");
        }
    }

    /// What is not known is left out, and never given as zero.
    fn single(&mut self, name: &str, help: &str, value: impl Into<Option<f64>>) {
        self.family(name, help, value.into().map(|value| (String::new(), value)));
    }

    fn by_source(
        &mut self,
        status: &StatusReport,
        name: &str,
        help: &str,
        of: fn(&SourceHealth) -> Option<i64>,
    ) {
        let sample =
            |it: &SourceHealth| Some((labels([("source", it.source.as_str())]), of(it)? as f64));
        self.family(name, help, status.sources.iter().filter_map(sample));
    }
}

pub fn render(snapshot: &Snapshot) -> String {
    let mut page = MetricsPage::default();
    let version = labels([("version", env!("CARGO_PKG_VERSION"))]);
    page.family("build_info", "The running version.", [(version, 1.0)]);
    cycles(&mut page, snapshot);
    sources(&mut page, &snapshot.status);
    troubles(&mut page, &snapshot.status);
    messages(&mut page, &snapshot.status);
    scores(&mut page, &snapshot.judged);
    page.0
}

fn cycles(page: &mut MetricsPage, snapshot: &Snapshot) {
    let last = snapshot.last_cycle;
    page.single("cycles_total", "Cycles that visited a source.", snapshot.cycles as f64);
    page.single(
        "failed_cycles_total",
        "Those in which anything failed.",
        snapshot.failed_cycles as f64,
    );
    page.single("cycle_running", "1 during a cycle.", f64::from(snapshot.working.is_some()));
    page.single(
        "last_cycle_success",
        "1 if nothing failed in it.",
        last.map(|it| it.succeeded.into()),
    );
    page.single(
        "last_cycle_duration_seconds",
        "How long it took.",
        last.map(|it| it.took.as_secs_f64()),
    );
    let ended = last.map(|it| it.ended_at.timestamp() as f64);
    page.single("last_cycle_timestamp_seconds", "When it ended.", ended);
}

fn sources(page: &mut MetricsPage, status: &StatusReport) {
    let states = status.sources.iter().flat_map(|it| {
        Freshness::ALL.map(|state| {
            (
                labels([("source", it.source.as_str()), ("state", state.as_str())]),
                f64::from(it.freshness == state),
            )
        })
    });
    page.family("source_freshness", "1 for the state that a source is in.", states);
    page.by_source(status, "source_failures", "Failed visits in a row.", |it| {
        Some(it.polls.failures.into())
    });
    page.by_source(status, "source_last_success_timestamp_seconds", "The last good visit.", |it| {
        Some(it.polls.succeeded_at?.timestamp())
    });
    page.by_source(
        status,
        "source_newest_day_timestamp_seconds",
        "The newest week's last day.",
        |it| Some(it.newest_day?.and_time(NaiveTime::MIN).and_utc().timestamp()),
    );
    page.by_source(status, "source_unsettled_releases", "Releases refused or held.", |it| {
        it.unsettled.len().try_into().ok()
    });
}

fn scores(page: &mut MetricsPage, judged: &[JudgedWeek]) {
    let mut by_area = |name, help, of: fn(&JudgedWeek) -> Option<f64>| {
        let sample = |it: &JudgedWeek| {
            Some((labels([("source", it.source.as_str()), ("area", it.area.code())]), of(it)?))
        };
        page.family(name, help, judged.iter().filter_map(sample));
    };
    by_area("judged_week", "A total's newest judged week: 202630 for 2026-W30.", |it| {
        Some(f64::from(it.week.year() * 100) + f64::from(it.week.number()))
    });
    by_area("judged_week_end_timestamp_seconds", "That week's last day.", |it| {
        Some(it.ending.and_time(NaiveTime::MIN).and_utc().timestamp() as f64)
    });
    by_area("judged_p_score", "Its excess, in percent of expected deaths.", |it| it.p_score);
    by_area("judged_z_score", "Its Z-score.", |it| it.z_score);
    by_area("judged_withheld", "1 if a source's terms keep its scores out.", |it| {
        Some(it.is_withheld.into())
    });
}

fn troubles(page: &mut MetricsPage, status: &StatusReport) {
    let blind_spots = status.blind_spots().count();
    page.single(
        "blind_spots",
        "What should be watched and cannot raise an alert.",
        blind_spots as f64,
    );
    let others = status.troubles.len() - blind_spots;
    page.single("other_troubles", "What else is wrong.", others as f64);
    let mut starts = BTreeMap::new();
    for Trouble { key, since, .. } in status.blind_spots() {
        let source = key.source.as_ref().map_or("", SourceId::as_str);
        let area = key.area.as_ref().map_or("", Area::code);
        let labels = labels([("kind", key.kind.as_str()), ("source", source), ("area", area)]);
        let start = starts.entry(labels).or_insert(f64::INFINITY);
        *start = start.min(since.timestamp() as f64);
    }
    page.family("blind_spot_start_timestamp_seconds", "When a blind spot began.", starts);
}

fn messages(page: &mut MetricsPage, status: &StatusReport) {
    let open = ["watch", "high", "extreme"].map(|level| {
        let count = status.open_alerts.iter().filter(|it| it.level.as_str() == level).count();
        (labels([("level", level)]), count as f64)
    });
    page.family("open_alerts", "Episodes that have not ended.", open);
    page.single("unsent_messages", "Messages in the queue.", status.unsent.len() as f64);
    let oldest = status.unsent.first().map(|it| it.message.queued_at.timestamp() as f64);
    page.single("oldest_unsent_timestamp_seconds", "When the oldest of them was queued.", oldest);
}
