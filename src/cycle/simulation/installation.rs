//! An installation that lives through a story: real files, the real stages, and real mail.

use std::collections::BTreeSet;
use std::path::PathBuf;

use chrono::{NaiveDate, TimeDelta};
use mailparse::MailHeaderMap;

use super::story::{Event, FILLING, Layout, Story};
use crate::alerts::notice::Notice;
use crate::cycle::replay::{ReleaseHistory, Replay};
use crate::cycle::{Context, Cycle, NoProgress, graph, ingest, load_config, run_errand};
use crate::domain::{Clock, Period, Selector, Stop, Stratum, Week};
use crate::store::{
    DataDir, Dataset, Decision, Errand, OperatorOrder, ReleaseAction, ReleaseRequest, ReleaseState,
    Store,
};

/// Words an alert as a line for each series that it names.
const TEMPLATE: &str = "{% macro line(news, it, role) %}{{ notice.date }},{{ news.change.kind }},\
    {{ news.level }},{{ role }},{{ it.series.stratum.area }},{{ it.series.stratum.age }},{{ it.week }},\
    {{ it.observed | int }};{% endmacro %}\
    {% for news in notice.news %}{{ line(news, news.lead, 'lead') }}\
    {% for other in news.others %}{{ line(news, other.reading, 'listed') }}{% endfor %}{% endfor %}";

/// One series and week that an alert names.
#[derive(Debug, Clone, PartialEq)]
pub struct Mention {
    pub date: NaiveDate,
    pub change: String,
    pub level: String,
    pub leads: bool,
    pub people: Stratum,
    pub week: Week,
    pub deaths: i64,
}

pub struct Installation<'a> {
    story: &'a Story,
    home: tempfile::TempDir,
    pub context: Context,
    pub store: Store,
    read: BTreeSet<PathBuf>,
    pub mentions: Vec<Mention>,
    pub alerts: usize,
    /// The subjects of the operator's mail.
    pub to_operator: Vec<String>,
}

impl<'a> Installation<'a> {
    pub fn new(story: &'a Story) -> Self {
        let home = tempfile::tempdir().unwrap();
        let settings = format!("sources = {:?}\n[bulletin]\nenabled = false", sources(story));
        for (name, text) in [
            ("graunt.toml", settings.as_str()),
            ("templates/alert.txt", TEMPLATE),
            ("templates/alert.html", ""),
        ] {
            write(&home, name, text);
        }
        write_pipelines(story, &home, 0);
        let context = Context {
            config: load_config(Some(&home.path().join("graunt.toml"))).unwrap(),
            data_dir: DataDir::new(home.path().join("data")),
            clock: Clock::default(),
            mirror: Some("http://127.0.0.1:0".parse().unwrap()),
            stop: Stop::default(),
        };
        let store = Store::open(&context.data_dir).unwrap();
        let (read, mentions, to_operator) = Default::default();
        Self { story, home, context, store, read, mentions, alerts: 0, to_operator }
    }

    /// The publisher releases, the operator does what comes before a run, and Graunt runs.
    pub fn live(&mut self, step: i32) {
        let story = self.story;
        if write_pipelines(story, &self.home, step) {
            self.context.config = load_config(Some(&self.home.path().join("graunt.toml"))).unwrap();
        }
        self.set_clock(story.day(step));
        for event in &story.events {
            if let Event::Silence { series, steps } = event
                && steps.start == step
            {
                let Stratum { area, age, .. } = story.layout.strata().remove(*series);
                let selector =
                    Selector { areas: vec![area], ages: vec![age], ..Selector::default() };
                let (until, now) = (story.day(steps.end - 1), self.context.clock.now());
                self.store.alerting().add_silence(selector, until, "known".into(), now).unwrap();
            }
        }
        self.run(step);
    }

    /// What happens in the days after a step's run.
    pub fn follow_up(&mut self, step: i32) {
        let (story, first) = (self.story, "first".parse().unwrap());
        if story.events.contains(&Event::StaleCopy { at: step }) {
            for turn in 1..=4 {
                self.set_clock(story.day(step) + TimeDelta::days(turn.into()));
                self.run(step - turn % 2);
            }
        }
        self.set_clock(story.day(step) + TimeDelta::days(5));
        let mut errands = Vec::new();
        for source in sources(story) {
            let source = source.parse().unwrap();
            let releases = self.store.intake().releases(&source).unwrap();
            let held = releases.iter().filter(|it| it.outcome.state == ReleaseState::Held);
            // The operator looks into held releases every third week.
            let accepted = held.filter(|_| step % 3 == 0).map(|it| (it.id, Decision::Accepted));
            let is_rejected = source == first && story.events.contains(&Event::Reject { at: step });
            let rejected = releases.last().filter(|it| is_rejected && it.id.0 > 2);
            errands.extend(accepted.chain(rejected.map(|it| (it.id, Decision::Rejected))).map(
                |(id, how)| {
                    let action = ReleaseAction::Decide(id, how);
                    Errand::Releases(ReleaseRequest { source: source.clone(), action })
                },
            ));
        }
        if story.events.contains(&Event::Close { at: step }) {
            let open = self.store.operations().open_alerts().unwrap().into_iter();
            let close = |id| Errand::Order(OperatorOrder::CloseEpisode(id, "seen".into()));
            errands.extend(open.map(|it| close(it.episode_id)));
        }
        for errand in errands {
            run_errand(&self.context, &self.store, &errand, &NoProgress);
        }
        self.read_mail();
    }

    fn set_clock(&mut self, day: NaiveDate) {
        self.context.clock = Clock::starting_at(day.and_hms_opt(12, 0, 0).unwrap().and_utc());
    }

    /// Serves the files of a step. Stages that neither alerts nor the audit need are left out.
    pub fn run(&mut self, step: i32) {
        let story = self.story;
        let mut polled = Vec::new();
        for source in sources(story) {
            let released = story.released(source, step);
            let is_renamed =
                story.has(|it| matches!(it, Event::Renamed { steps } if released >= steps.start));
            let heading = if is_renamed && *source == "first" { "Registered" } else { "deaths" };
            write(&self.home, &format!("{source}.csv"), &story.table(released, heading));
            polled.push(source.parse().unwrap());
        }
        let stages = graph::needed_for(&[Dataset::Episodes, Dataset::Standouts]);
        let cycle = Cycle {
            polled: &polled,
            stages,
            ..Cycle::new(&self.context, &self.store, &NoProgress)
        };
        let outcome = cycle.around(Some("run"), ingest::poll_all::poll_all);
        assert!(outcome.failed_stages.is_empty(), "{:?} in {story:?}", outcome.all_problems());
        self.read_mail();
    }

    fn read_mail(&mut self) {
        let files = std::fs::read_dir(self.context.data_dir.outbox()).into_iter().flatten();
        let files: BTreeSet<PathBuf> = files.map(|it| it.unwrap().path()).collect();
        for path in files.difference(&self.read) {
            let bytes = std::fs::read(path).unwrap();
            let mail = mailparse::parse_mail(&bytes).unwrap();
            let header = |name| mail.headers.get_first_value(name).unwrap();
            if header("X-Graunt-Kind") == "alert" {
                let text = mail.parts().find(|it| it.ctype.mimetype == "text/plain").unwrap();
                let text: String = text.get_body().unwrap().split_whitespace().collect();
                self.mentions.extend(text.split_terminator(';').map(Mention::read));
                self.alerts += 1;
            } else {
                self.to_operator.push(header("Subject"));
            }
        }
        self.read = files;
    }

    /// What `graunt replay` says would have been sent up to a day, before any source was frozen.
    pub fn replay(&self, last: NaiveDate) -> Vec<Mention> {
        let mut config = self.context.config.clone();
        config.pipelines.iter_mut().for_each(|it| it.frozen = false);
        let config = &config;
        let stored = |pipeline| ReleaseHistory::stored(&self.store, pipeline, &|_| true).unwrap();
        let histories = config.enabled_pipelines().flat_map(stored).collect();
        let (from, to) = (Period::Day(self.story.day(0)), Period::Day(last));
        let replay = Replay { config, recipients: &config.recipients(), from, to, today: last };
        replay.run(histories).unwrap().notices.iter().flat_map(Mention::all_in).collect()
    }
}

impl Mention {
    fn read(line: &str) -> Self {
        let [date, change, level, role, area, age, week, deaths] =
            line.split(',').collect::<Vec<_>>()[..]
        else {
            panic!("{line}")
        };
        Self {
            date: date.parse().unwrap(),
            change: change.to_owned(),
            level: level.to_owned(),
            leads: role == "lead",
            people: Stratum { age: age.parse().unwrap(), ..Stratum::total(area.parse().unwrap()) },
            week: week.parse().unwrap(),
            deaths: deaths.parse().unwrap(),
        }
    }

    fn all_in(notice: &Notice) -> impl Iterator<Item = Self> {
        notice.news.iter().flat_map(|news| {
            let readings = [&news.lead].into_iter().chain(news.others.iter().map(|it| &it.reading));
            readings.enumerate().map(|(place, it)| Self {
                date: notice.date,
                change: news.change.as_str().to_owned(),
                level: news.level.to_string(),
                leads: place == 0,
                people: it.series.stratum.clone(),
                week: it.window.week(),
                deaths: it.observed as i64,
            })
        })
    }
}

pub fn sources(story: &Story) -> &'static [&'static str] {
    if story.layout == Layout::TwoSources { &["first", "second"] } else { &["first"] }
}

/// Says whether the file has changed.
fn write(home: &tempfile::TempDir, name: &str, text: &str) -> bool {
    let path = home.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let has_changed = std::fs::read_to_string(&path).ok().as_deref() != Some(text);
    std::fs::write(path, text).unwrap();
    has_changed
}

/// Says whether the operator has changed any.
fn write_pipelines(story: &Story, home: &tempfile::TempDir, step: i32) -> bool {
    let mut has_changed = false;
    for (source, priority) in sources(story).iter().zip([20, 10]) {
        let has = |is_it: &dyn Fn(&Event) -> bool| *source == "first" && story.has(is_it);
        let frozen = has(&|it| matches!(it, Event::Ends { at, is_frozen: true } if step >= at + 2));
        let mut text = format!(
            "path = '../{source}.csv'\ndelay_days = 10\npriority = {priority}\nfrozen = {frozen}\n\
             watch = [{{}}]\n"
        );
        if story.fills_slowly {
            let shares = (0..).zip(FILLING).chain([(FILLING.len(), 1.0)]).map(|(weeks, share)| {
                format!(
                    "{{ days = {}, percent = {:.0}, spread = 1 }}",
                    10 + 7 * weeks,
                    100.0 * share
                )
            });
            let shares = shares.collect::<Vec<_>>().join(", ");
            text += &format!(
                "provisional_weeks = 6\n[completeness]\nof = 'weeks'\nafter = [{shares}]\n"
            );
        }
        let is_mended = has(
            &|it| matches!(it, Event::Renamed { steps } if step >= steps.end && story.released(source, step) >= steps.start),
        );
        let heading = if is_mended { "Registered" } else { "deaths" };
        text += &format!(
            "[table]\ndeaths = '{heading}'\n[[fit]]\nmodels = ['adaptive']\nyears = 2\nseasons = 0"
        );
        has_changed |= write(home, &format!("pipelines/{source}.toml"), &text);
    }
    has_changed
}
