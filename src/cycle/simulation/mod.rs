//! Publishers and operators misbehave around planted surges. After every cycle, each surge of 50%
//! must have been told or lie in a reported blind spot, mail must stay bounded, and no extreme alarm
//! may be false. In the end, a replay must give the same messages.
//!
//! `GRAUNT_STORIES=0..2000` chooses the seeds.

mod installation;
mod story;

use std::mem::discriminant;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use chrono::Datelike;

use crate::alerts::WeekOutcome;
use crate::domain::{Stratum, WeekSpan};
use crate::store::{Trouble, TroubleKind};
use installation::{Installation, Mention, sources};
use story::{Event, STEPS, Story};

const QUICK_SEEDS: Range<u64> = 0..30;
/// A surge shows once its published counts are so many times the usual.
const PLAIN: f64 = 1.4;
/// An excess in this range parts two rises. A week that is lower still cannot be believed.
const TROUGH: Range<f64> = -0.2..0.1;
/// One that does not show must be accounted for so many weeks after it was due, which is how long
/// Graunt gives a late source or short counts. Publishers get longer over Christmas.
const GRACE_WEEKS: i32 = 5;
const CHRISTMAS_GRACE_WEEKS: i32 = 9;

#[derive(Debug)]
#[expect(dead_code, reason = "the fields are read by whoever reads a failure")]
enum Failure {
    Unaccounted { surge: Event, step: i32, shows: bool },
    FalseAlarm(String),
    TooMuchMail { alerts: Vec<String>, to_operator: Vec<String> },
    ReplayDiffers { cycle: Option<String>, replay: Option<String> },
}

/// What came of some stories.
#[derive(Debug, Default)]
struct Tally {
    stories: usize,
    cycles: usize,
    surges_told: usize,
    surges_in_blind_spots: usize,
    surges_silenced: usize,
    /// They never showed, and the story ended within their grace.
    surges_not_yet_due: usize,
    alerts: usize,
    most_alerts: usize,
    to_operator: usize,
    audit_findings: usize,
    replayed_whole: usize,
    replayed_in_part: usize,
}

/// One planted surge, as the story goes on.
struct Planted<'a> {
    event: &'a Event,
    series: usize,
    weeks: Range<i32>,
    is_told: bool,
    was_in_blind_spot: bool,
    is_silenced: bool,
}

impl Planted<'_> {
    /// Whether it is accounted for after a step's run. The error says whether it shows.
    fn check(&mut self, story: &Story, home: &Installation<'_>, step: i32) -> Result<(), bool> {
        if step < self.weeks.start {
            return Ok(());
        }
        let newest = sources(story).iter().map(|it| story.released(it, step)).max().unwrap();
        let height = |series, week| story.height(series, week, newest);
        self.is_silenced |= story.has(|it| {
            matches!(it, Event::Silence { series, steps } if *series == self.series && steps.contains(&step))
        });
        let people = &story.layout.strata()[self.series];
        let troubles = home.store.operations().troubles().unwrap();
        let is_blind = troubles.iter().any(|it| hides(it, people));
        self.was_in_blind_spot |= is_blind;
        // A week that cannot be right, or may be another's backlog, is set aside and reported as a gap.
        let was_in_blind_spot = self.was_in_blind_spot;
        let is_set_aside = |week| {
            let week = WeekSpan::ending(story.start + week, 1);
            let judged = home.store.alerting().judgements_of(people, week).unwrap();
            was_in_blind_spot && judged.values().any(|it| it.outcome == WeekOutcome::Suspect)
        };
        self.is_told |=
            home.mentions.iter().any(|it| self.is_told_by(story, it, newest, &is_set_aside));
        let shows = self
            .weeks
            .clone()
            .any(|week| height(self.series, week) >= Some(PLAIN) && !is_set_aside(week));
        let months = (self.weeks.start..=step).map(|step| story.day(step).month());
        let is_christmas = months.into_iter().any(|month| [12, 1].contains(&month));
        let grace = if is_christmas { CHRISTMAS_GRACE_WEEKS } else { GRACE_WEEKS };
        let is_excused = !shows && (self.was_in_blind_spot || step < self.weeks.end - 1 + grace);
        if self.is_told || self.is_silenced || is_blind || is_excused { Ok(()) } else { Err(shows) }
    }

    /// A message tells of it if it names a week of the same unbroken rise, in the same series or in
    /// a total that is nearly as high.
    fn is_told_by(
        &self,
        story: &Story,
        mention: &Mention,
        step: i32,
        is_set_aside: &dyn Fn(i32) -> bool,
    ) -> bool {
        let (strata, told) = (story.layout.strata(), mention.week - story.start);
        let nearest = told.clamp(self.weeks.start, self.weeks.end - 1);
        // A week that is still filling in is taken as it will be.
        let excess = |series, week| {
            story.height(series, week, step).map(|it| it / story.filled(week, step) - 1.0)
        };
        let of_total = |week| {
            let parts = (0..strata.len()).map(|series| excess(series, week));
            Some(parts.sum::<Option<f64>>()? / strata.len() as f64)
        };
        let is_same_rise = |excess: &dyn Fn(i32) -> Option<f64>| {
            (told.min(nearest)..=told.max(nearest))
                .filter(|week| !is_set_aside(*week))
                .all(|week| excess(week).is_none_or(|it| !TROUGH.contains(&it)))
        };
        let own = |week| excess(self.series, week);
        let is_total_high =
            of_total(nearest).zip(own(nearest)).is_some_and(|(all, own)| all > 0.6 * own);
        let is_wider = strata[self.series].wider_totals().any(|it| it == mention.people);
        !["closed", "corrected", "withdrawn"].contains(&mention.change.as_str())
            && ((mention.people == strata[self.series] && is_same_rise(&own))
                || (is_wider && is_total_high && is_same_rise(&of_total)))
    }
}

/// The audit's findings do not count, so that the rules are tested without their net.
fn hides(Trouble { key, blinds, .. }: &Trouble, people: &Stratum) -> bool {
    let is_of_the_area = key.area.as_ref().is_none_or(|area| *area == people.area);
    let is_of_the_age =
        key.area.is_none() || key.part.is_empty() || key.part.ends_with(&people.age.to_string());
    *blinds && key.kind != TroubleKind::Untold && is_of_the_area && is_of_the_age
}

fn live_through(story: &Story, tally: &Mutex<Tally>) -> Result<(), Failure> {
    let planted = story.events.iter().filter_map(|event| match event {
        Event::Surge { series, weeks, factor } if *factor >= 1.5 => Some(Planted {
            event,
            series: *series,
            weeks: weeks.clone(),
            is_told: false,
            was_in_blind_spot: false,
            is_silenced: false,
        }),
        _ => None,
    });
    let (mut planted, mut home): (Vec<_>, _) = (planted.collect(), Installation::new(story));
    let is_down = |step: &i32| {
        story.has(|it| matches!(it, Event::Downtime { steps } if steps.contains(step)))
    };
    let steps: Vec<i32> = (0..STEPS).filter(|step| !is_down(step)).collect();
    for &step in &steps {
        home.live(step);
        for surge in &mut planted {
            let failure = |shows| Failure::Unaccounted { surge: surge.event.clone(), step, shows };
            surge.check(story, &home, step).map_err(failure)?;
        }
        home.follow_up(step);
        check_no_false_alarm(story, &home)?;
        check_mail_is_bounded(story, &home)?;
    }
    let is_replayed_whole = check_replay(story, &home)?;

    let tally = &mut *tally.lock().unwrap();
    for surge in planted {
        *match surge {
            Planted { is_told: true, .. } => &mut tally.surges_told,
            Planted { is_silenced: true, .. } => &mut tally.surges_silenced,
            Planted { was_in_blind_spot: true, .. } => &mut tally.surges_in_blind_spots,
            _ => &mut tally.surges_not_yet_due,
        } += 1;
    }
    (tally.stories, tally.cycles) = (tally.stories + 1, tally.cycles + steps.len());
    (tally.alerts, tally.most_alerts) =
        (tally.alerts + home.alerts, tally.most_alerts.max(home.alerts));
    tally.to_operator += home.to_operator.len();
    tally.audit_findings +=
        home.to_operator.iter().filter(|it| it.contains("nobody was told")).count();
    *if is_replayed_whole { &mut tally.replayed_whole } else { &mut tally.replayed_in_part } += 1;
    Ok(())
}

/// Chance gives a high week now and then, but never an extreme one.
fn check_no_false_alarm(story: &Story, home: &Installation<'_>) -> Result<(), Failure> {
    let has_grounds = |mention: &Mention| {
        let week = mention.week - story.start;
        story.has(|event| match event {
            Event::Surge { weeks, .. } => weeks.contains(&week),
            Event::Typo { week: wrong, factor, .. } => *wrong == week && *factor > 1.0,
            _ => false,
        })
    };
    let mut alarms = home.mentions.iter().filter(|it| it.leads && it.level == "extreme");
    alarms.find(|it| !has_grounds(it)).map_or(Ok(()), |it| Err(Failure::FalseAlarm(line(it))))
}

/// A rise, real or not, may be opened, told as worse, and closed or corrected. Any other mishap may
/// cost readers one message, and the operator one as it begins, one as it grows and one as it ends, for each source.
fn check_mail_is_bounded(story: &Story, home: &Installation<'_>) -> Result<(), Failure> {
    let is_rise = |it: &&Event| matches!(it, Event::Surge { .. } | Event::Typo { .. });
    let rises = story.events.iter().filter(is_rise).count();
    let mishaps = story.events.iter().filter(|it| !matches!(it, Event::Surge { .. })).count();
    if home.alerts <= 2 + 3 * rises + mishaps
        && home.to_operator.len() <= 1 + 3 * mishaps * sources(story).len()
    {
        return Ok(());
    }
    let alerts = home.mentions.iter().filter(|it| it.leads).map(line).collect();
    Err(Failure::TooMuchMail { alerts, to_operator: home.to_operator.clone() })
}

/// A replay knows nothing of silences, closed episodes, rejected releases or earlier settings, so it
/// is compared up to the first of those. Says whether that was the whole story.
fn check_replay(story: &Story, home: &Installation<'_>) -> Result<bool, Failure> {
    let acts = story.events.iter().filter_map(|event| match *event {
        Event::Silence { ref steps, .. } => Some(steps.start),
        Event::Reject { at } => Some(story.released("first", at)),
        Event::Ends { at, is_frozen: true } => Some(at + 2),
        Event::Close { at } => Some(at + 1),
        _ => None,
    });
    let end = acts.min().unwrap_or(STEPS);
    let last = story.day(end).pred_opt().unwrap();
    let sent: Vec<&Mention> = home.mentions.iter().filter(|it| it.date <= last).collect();
    let replayed = home.replay(last);
    let pair = |place| (sent.get(place).copied(), replayed.get(place));
    match (0..sent.len().max(replayed.len())).map(pair).find(|(sent, replayed)| sent != replayed) {
        Some((cycle, replay)) => {
            Err(Failure::ReplayDiffers { cycle: cycle.map(line), replay: replay.map(line) })
        }
        None => Ok(end == STEPS),
    }
}

fn line(Mention { date, change, level, people, week, deaths, .. }: &Mention) -> String {
    format!("{date} {change} {level}: {people} {week} {deaths}")
}

/// Drops every event without which the story still fails in the same way.
fn shrink(mut story: Story, mut failure: Failure) -> String {
    for place in (0..story.events.len()).rev() {
        let mut shorter = story.clone();
        shorter.events.remove(place);
        if let Err(same) = live_through(&shorter, &Mutex::default())
            && discriminant(&same) == discriminant(&failure)
        {
            (story, failure) = (shorter, same);
        }
    }
    format!("{story:?}\n  {failure:?}")
}

#[test]
fn every_surge_is_told_or_lies_in_a_reported_blind_spot() {
    let seeds = std::env::var("GRAUNT_STORIES").map_or(QUICK_SEEDS, |text| {
        let (first, end) = text.split_once("..").expect("seeds such as 0..2000");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let (next, tally, failures) = (AtomicU64::new(seeds.start), Mutex::default(), Mutex::new(0));
    let work = || {
        let mine = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for story in mine.take_while(|seed| *seed < seeds.end).map(Story::random) {
            if let Err(failure) = live_through(&story, &tally) {
                println!("{}", shrink(story, failure));
                *failures.lock().unwrap() += 1;
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let tally: Tally = tally.into_inner().unwrap();
    println!("{tally:#?}");
    assert_eq!(failures.into_inner().unwrap(), 0);
    assert!(tally.surges_told > tally.surges_in_blind_spots + tally.surges_not_yet_due);
}
