//! What came of each watched week: calm, told, covered, held back or not judged, and why.

use std::collections::{BTreeMap, BTreeSet};

use super::alert::{self, AppliedRule};
use super::episode::is_unsteady;
use super::notification::{Audience, hears_of_people};
use super::standing::Standing;
use super::{Alert, CountryEvidence, Episode, Evidence, Judge, clusters};
use crate::config::Recipient;
use crate::domain::{Area, Level, SeriesKey, Week, WeekSpan, named_variants};
use crate::series::Count;

/// A calm week is on record while it is news, or among so many of its series' newest.
const CALM_WEEKS_KEPT: i32 = 13;

/// Why a week was or was not mailed. Where recipients differ, the earliest of these stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum WeekOutcome {
    Told,
    /// A message has told of its wave, and it is not much worse.
    SameWave,
    /// A message has told of its area or country, whose surge accounts for it.
    WiderSurge,
    /// It met a rule when it was too old to be news, or when its episode was over.
    NotNews,
    Silenced,
    /// Its level is under the recipient's lowest.
    BelowLevel,
    /// Nobody follows its area, or its age.
    NoRecipient,
    /// It meets a rule as corrected for late reports, but not at the correction's lower limit.
    Unsure,
    /// It meets a rule again, after revisions have twice withdrawn its alert.
    Unsteady,
    NoCount,
    /// Its count was due, and has not come.
    Overdue,
    Suspect,
    NoBaseline,
    /// Counts have stayed far below expected, so a rise would only look like an ordinary week.
    Short,
    /// More deaths are to come, and nothing says how many.
    Incomplete,
    Calm,
}

named_variants!(WeekOutcome: Told = "told", SameWave = "same-wave", WiderSurge = "wider-surge",
    NotNews = "not-news", Silenced = "silenced", BelowLevel = "below-level",
    NoRecipient = "no-recipient", Unsure = "unsure", Unsteady = "unsteady",
    NoCount = "no-count", Overdue = "overdue",
    Suspect = "suspect", NoBaseline = "no-baseline", Short = "short", Incomplete = "incomplete",
    Calm = "calm");

impl WeekOutcome {
    /// The heading under which the view `judgements` puts it.
    pub fn heading(self) -> &'static str {
        use WeekOutcome::*;
        match self {
            Told => "told",
            SameWave | WiderSurge => "covered",
            NotNews | Silenced | BelowLevel | NoRecipient | Unsure | Unsteady => "held-back",
            NoCount | Overdue | Suspect | NoBaseline | Short | Incomplete => "not-judged",
            Calm => "calm",
        }
    }

    pub fn is_not_judged(self) -> bool {
        (Self::NoCount..=Self::Incomplete).contains(&self)
    }

    /// The week raised an alert, or would have if it had been news.
    fn is_of_an_alert(self) -> bool {
        self <= Self::NoRecipient
    }

    /// What is on record when this follows an `earlier` outcome. A week stays told when its reader
    /// has left, and stays silenced when the silence has ended too late for it.
    fn after(self, earlier: Self) -> Self {
        let stands = earlier <= self.min(Self::WiderSurge) || self == Self::NotNews;
        if stands && self.is_of_an_alert() && earlier.is_of_an_alert() { earlier } else { self }
    }

    /// The operator chose that such a week should not be mailed.
    pub fn is_by_choice(self) -> bool {
        matches!(self, Self::Silenced | Self::BelowLevel | Self::NoRecipient)
    }
}

/// The outcome of one week of one series.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Judgement {
    pub outcome: WeekOutcome,
    /// The gravest rule that the week met, by name.
    pub rule: Option<String>,
    pub level: Option<Level>,
}

/// A country's judgements, by series and week.
pub type Judgements = BTreeMap<(SeriesKey, Week), Judgement>;

impl Judgement {
    fn of(outcome: WeekOutcome) -> Self {
        Self { outcome, rule: None, level: None }
    }

    fn of_alert(outcome: WeekOutcome, alert: &Alert) -> Self {
        Self { outcome, rule: Some(alert.rule.clone()), level: Some(alert.level) }
    }

    /// Joins what two alerts, or two recipients, make of one week.
    fn merge(&mut self, other: Self) {
        self.outcome = self.outcome.min(other.outcome);
        if other.level > self.level {
            (self.rule, self.level) = (other.rule, other.level);
        }
    }
}

impl Judge<'_> {
    /// What is to be on record for the weeks that can still be news, given the `earlier` record.
    pub fn judgements_to_keep(
        &self,
        country: &CountryEvidence,
        episodes: &[Episode],
        earlier: &Judgements,
    ) -> Judgements {
        let mut kept = self.judgements(country, episodes, self.oldest_news());
        for (place, earlier) in earlier.iter().filter(|(_, it)| it.outcome.is_of_an_alert()) {
            let now = kept.entry(place.clone()).or_insert_with(|| earlier.clone());
            now.outcome = now.outcome.after(earlier.outcome);
        }
        let series: BTreeMap<_, _> = country.series.iter().map(|it| (it.key(), it)).collect();
        kept.retain(|(key, week), judgement| {
            let is_recent = |series: &&Evidence| {
                series.news.contains_key(week)
                    || series.known.newest_period() < Some(*week + CALM_WEEKS_KEPT)
            };
            judgement.outcome != WeekOutcome::Calm || series.get(key).is_some_and(is_recent)
        });
        kept
    }

    /// The outcome of every week from `first` on, of each series that a rule chooses. It follows
    /// [`Self::decide`], so that all news has been told.
    pub fn judgements(
        &self,
        country: &CountryEvidence,
        episodes: &[Episode],
        first: Week,
    ) -> Judgements {
        let mut judgements = Judgements::new();
        for episode in episodes {
            let unfollowed = episode.active_alerts().map(|it| (it, WeekOutcome::NoRecipient));
            let heard = self.recipients.iter().flat_map(|it| self.outcomes(country, episode, it));
            for (alert, outcome) in unfollowed.chain(heard).filter(|it| it.0.period() >= first) {
                let judgement = Judgement::of_alert(outcome, alert);
                let place = judgements.entry((alert.key().clone(), alert.period()));
                place.or_insert_with(|| judgement.clone()).merge(judgement);
            }
        }
        let mut alerted = BTreeMap::<Week, Vec<(Area, WeekOutcome)>>::new();
        for ((key, week), it) in judgements.iter().filter(|((key, _), _)| key.stratum.is_total()) {
            alerted.entry(*week).or_default().push((key.stratum.area.clone(), it.outcome));
        }
        let mut rules = BTreeMap::<&SeriesKey, Vec<AppliedRule<'_>>>::new();
        for applied in alert::applied_rules(self, country) {
            rules.entry(applied.series.key()).or_default().push(applied);
        }
        for series in country.series.iter().filter(|it| self.is_watched(it)) {
            let rules = rules.get(series.key()).map_or(&[][..], Vec::as_slice);
            let weeks = QuietWeeks::of(series, rules, episodes);
            for week in self.weeks_to_judge(series, first) {
                let place = judgements.entry((series.key().clone(), week));
                let others = alerted.get(&week).map_or(&[][..], Vec::as_slice);
                place.or_insert_with(|| weeks.beside_alerts(weeks.judgement(week), week, others));
            }
        }
        judgements
    }

    /// From the series' first count up to the last week that should have come out by today. A
    /// series that ended over a year ago is not waited for.
    fn weeks_to_judge(&self, series: &Evidence, first: Week) -> Vec<Week> {
        let known = &series.known;
        let Some((oldest, newest)) = known.counts.keys().next().zip(known.newest_period()) else {
            return Vec::new();
        };
        let pipeline = self.pipelines.iter().find(|it| it.name == known.key.source);
        let running =
            pipeline.filter(|it| !it.frozen && it.enabled && newest >= self.oldest_news());
        let is_due = |week| running.is_some_and(|it| it.due(week, known.week_end) < self.today);
        let weeks = WeekSpan { first: first.max(*oldest), last: self.memory().last }.weeks();
        weeks.take_while(|week| *week <= newest || is_due(*week)).collect()
    }

    /// What has come of each of an episode's alerts for one recipient.
    pub(super) fn outcomes<'a>(
        &'a self,
        country: &'a CountryEvidence,
        episode: &'a Episode,
        recipient: &'a Recipient,
    ) -> Vec<(&'a Alert, WeekOutcome)> {
        let audience = Audience { judge: self, country, episode, recipient, known: 0 };
        let heard = audience.heard();
        let told = heard.iter().flat_map(|it| it.told());
        let told: BTreeSet<_> =
            told.map(|it| (&it.alert.key().stratum, it.alert.period())).collect();
        let knowledge = audience.knowledge_of_all_waves(heard.as_ref());
        let outcome = |alert: &Alert| {
            if told.contains(&(&alert.key().stratum, alert.period())) {
                WeekOutcome::Told
            } else if !hears_of_people(recipient, &alert.key().stratum) {
                WeekOutcome::NoRecipient
            } else if alert.level < recipient.lowest_level {
                WeekOutcome::BelowLevel
            } else if self.silences.iter().any(|it| it.mutes(alert.key(), self.today)) {
                WeekOutcome::Silenced
            } else {
                match knowledge.standing(alert) {
                    Standing::SameWave => WeekOutcome::SameWave,
                    Standing::WiderSurge => WeekOutcome::WiderSurge,
                    Standing::News(_) => WeekOutcome::NotNews,
                }
            }
        };
        episode.active_alerts().map(|alert| (alert, outcome(alert))).collect()
    }
}

/// Judges the weeks of one series that have raised no alert.
struct QuietWeeks<'a> {
    series: &'a Evidence,
    rules: &'a [AppliedRule<'a>],
    episodes: &'a [Episode],
    incomplete_from: Option<Week>,
    short: BTreeSet<Week>,
}

impl<'a> QuietWeeks<'a> {
    fn of(series: &'a Evidence, rules: &'a [AppliedRule<'a>], episodes: &'a [Episode]) -> Self {
        let known = &series.known;
        Self {
            series,
            rules,
            episodes,
            incomplete_from: known.incomplete_from(),
            short: known.short_periods(),
        }
    }

    /// A region's high week raises no alert of its own if an area around it or within it tells the
    /// story. It then shares the fate of that area's alert, and is not called calm.
    fn beside_alerts(
        &self,
        own: Judgement,
        week: Week,
        alerts: &[(Area, WeekOutcome)],
    ) -> Judgement {
        let known = &self.series.known;
        let is_high = || {
            let usual = known.compare_whole(known.usual_model(), week)?;
            Some(usual.count.likely() > usual.expectation.interval?.upper)
        };
        let is_left = matches!(own.outcome, WeekOutcome::NotNews | WeekOutcome::Calm);
        if self.series.region.is_none() || !is_left || alerts.is_empty() {
            return own;
        }
        let is_raised = own.rule.is_some() || is_high() == Some(true);
        let near =
            alerts.iter().filter(|it| is_raised && clusters::overlap(&it.0, self.series.area()));
        let outcome = near.map(|(_, outcome)| WeekOutcome::WiderSurge.max(*outcome)).min();
        Judgement { outcome: outcome.unwrap_or(own.outcome), ..own }
    }

    fn judgement(&self, week: Week) -> Judgement {
        let known = &self.series.known;
        let Some(count) = known.counts.get(&week) else {
            let is_overdue = Some(week) > known.newest_period();
            return Judgement::of(if is_overdue {
                WeekOutcome::Overdue
            } else {
                WeekOutcome::NoCount
            });
        };
        let met = |outcome, deaths| {
            let weekly = self.rules.iter().rev().filter(|it| it.rule.days.is_none());
            let met = weekly.filter(|it| it.high_weeks(week, deaths).is_some());
            let rule = met.max_by_key(|it| it.rule.level)?.rule;
            Some(Judgement { outcome, rule: Some(rule.name.clone()), level: Some(rule.level) })
        };
        let unsure = || count.correction().and_then(|_| met(WeekOutcome::Unsure, Count::likely));
        let sure = met(WeekOutcome::NotNews, Count::cautious).map(|it| {
            match is_unsteady(self.episodes, self.series.key(), week) {
                true => Judgement { outcome: WeekOutcome::Unsteady, ..it },
                false => it,
            }
        });
        sure.or_else(unsure).unwrap_or_else(|| {
            let is_incomplete = self.incomplete_from.is_some_and(|first| week >= first);
            Judgement::of(if count.suspect {
                WeekOutcome::Suspect
            } else if self.rules.iter().all(|it| known.expectation(it.model, week).is_none()) {
                WeekOutcome::NoBaseline
            } else if self.short.contains(&week) {
                WeekOutcome::Short
            } else if is_incomplete && count.correction().is_none() {
                WeekOutcome::Incomplete
            } else {
                WeekOutcome::Calm
            })
        })
    }
}
