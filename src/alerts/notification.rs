//! Who is notified of what: the difference between an episode and a recipient's last notification.

use std::collections::{BTreeMap, BTreeSet};

use super::alert::is_whole_country;
use super::episode::{gravest, peak, widest};
use super::evidence::Novelty;
use super::last_notified::{Heard, LastNotified, ToldCount};
use super::news::{AudibleEpisode, as_told};
use super::notice::{Change, ComparisonRecord, News};
use super::standing::{Knowledge, Standing};
use super::{Alert, CountryEvidence, Episode, EpisodeState, Judge, clusters, waves};
use crate::config::Recipient;
use crate::domain::{Area, CalendarPeriod, Level, Stratum, Week};
use crate::series::{Baseline, Stated};

/// One piece of news for one recipient.
#[derive(Debug, Clone, PartialEq)]
pub struct Notification<P: CalendarPeriod = Week> {
    /// Its place among the country's episodes.
    pub episode: usize,
    pub recipient: String,
    pub news: News<P>,
}

/// One release can bring a correction, several waves and a close, but not more than this.
const MOST_NEWS: usize = 8;

/// A local surge that has met its rule in so many weeks has lasted, and its end is worth a message.
const LASTING_WEEKS: usize = 3;

/// A reader of a region hears of its parts, and of every area around it.
pub fn hears_of(recipient: &Recipient, area: &Area) -> bool {
    recipient.follows(area)
        || recipient.areas.iter().flat_map(Area::ancestors).any(|it| it == area.place())
}

pub fn hears_of_people(recipient: &Recipient, people: &Stratum) -> bool {
    hears_of(recipient, &people.area) && recipient.follows_age(people.age)
}

/// The recipient's news of an episode, which they are then taken to know. All but its first
/// `known` alerts were raised just now.
pub(super) fn notify<P: CalendarPeriod>(
    judge: &Judge<'_>,
    country: &CountryEvidence<P>,
    episode: &mut Episode<P>,
    recipient: &Recipient,
    known: usize,
) -> Vec<News<P>> {
    let next = || {
        let (news, last) = Audience { judge, country, episode, recipient, known }.update()?;
        match last {
            Some(last) => episode.last_notified.insert(recipient.address.lower_case().into(), last),
            None => episode.last_notified.remove(recipient.address.lower_case()),
        };
        Some(news)
    };
    std::iter::from_fn(next).take(MOST_NEWS).collect()
}

/// One recipient before one episode.
pub(super) struct Audience<'a, P: CalendarPeriod = Week> {
    pub judge: &'a Judge<'a>,
    pub country: &'a CountryEvidence<P>,
    pub episode: &'a Episode<P>,
    pub recipient: &'a Recipient,
    /// How many of the episode's alerts were raised before this cycle.
    pub known: usize,
}

type NewsAndRecord<P> = (News<P>, Option<LastNotified>);

impl<'a, P: CalendarPeriod> Audience<'a, P> {
    fn update(&self) -> Option<NewsAndRecord<P>> {
        let Some(heard) = self.heard() else { return self.surge(None) };
        let (news, record) = self
            .correction(&heard)
            .or_else(|| self.surge(Some(&heard)))
            .or_else(|| self.revision(&heard))
            .or_else(|| self.close(&heard))?;
        let (model, lead) = (&heard.first.model, &news.lead);
        let restated = self.country.compare(&lead.series, model, lead.window);
        let restated = restated.filter(|_| Baseline::of(model) != Baseline::of(&news.model));
        let in_thread = restated.map(|it| (ComparisonRecord::of(&it), model.clone()));
        let restated = self.restated(&heard, &news);
        Some((News { in_thread, restated, ..news }, record))
    }

    /// What they were told of the week that leads the news, and what it is now.
    fn restated(&self, heard: &Heard<'a, P>, news: &News<P>) -> Option<[Stated; 2]> {
        let is_lead = |it: &&ToldCount<'a, P>| {
            *it.alert.key() == news.lead.series && it.alert.window() == news.lead.window
        };
        let told =
            heard.figures.iter().rfind(is_lead).or_else(|| heard.listed.iter().find(is_lead))?;
        let Alert { reading, model, .. } = told.alert;
        let today = ComparisonRecord::of(&told.alert.today(self.country)?);
        // A count that was still young may rise without being wrong.
        let stated = |it: ComparisonRecord<P>| {
            let stated = Stated::of(&it.series.source, &it.figures(model).raised());
            Stated { awaits_reports: stated.awaits_reports || it.provisional, ..stated }
        };
        Some([as_told(reading, Some(told)), today].map(stated))
    }

    fn is_open(&self) -> bool {
        self.episode.state == EpisodeState::Open
    }

    pub fn heard(&self) -> Option<Heard<'a, P>> {
        let last = self.episode.last_notified.get(self.recipient.address.lower_case())?;
        last.look_up(self.country, &self.episode.alerts)
    }

    /// If they heard that the episode was over and it has reopened: how many alerts came before.
    fn reopened_after(&self, heard: &Heard<'a, P>) -> Option<usize> {
        heard.closed_with.filter(|_| self.is_open())
    }

    /// A reopening is told like a new episode, so what they heard before it does not count.
    fn knowledge(&self, heard: Option<&Heard<'a, P>>, coming: &[&'a Alert<P>]) -> Knowledge<'a, P> {
        let heard = heard.filter(|it| self.reopened_after(it).is_none());
        let lowest = self.recipient.lowest_level;
        let counts = |heard: &Heard<'a, P>, told: &ToldCount<'a, P>| {
            told.place >= heard.before_reopening
                && (!told.alert.withdrawn || self.in_same_week(told.alert, lowest).is_some())
        };
        let told = heard.iter().flat_map(|&heard| heard.told().filter(move |it| counts(heard, it)));
        Knowledge::new(
            self.country,
            &self.recipient.areas,
            heard.map(|it| it.level_from.level),
            told.copied(),
            coming,
        )
    }

    /// All that they have heard, also before a reopening.
    pub fn knowledge_of_all_waves(&self, heard: Option<&Heard<'a, P>>) -> Knowledge<'a, P> {
        let told = heard.iter().flat_map(|it| it.told()).copied();
        Knowledge::new(
            self.country,
            &self.recipient.areas,
            told.clone().map(|it| it.alert.level).max(),
            told,
            &[],
        )
    }

    /// The highest audible alert, from some level up, of another's series and week.
    fn in_same_week(&self, other: &Alert<P>, least: Level) -> Option<&'a Alert<P>> {
        let is_alike = |it: &&Alert<P>| (it.key(), it.period()) == (other.key(), other.period());
        peak(self.country, self.audible(0).filter(is_alike).filter(|it| it.level >= least))
    }

    fn is_audible(&self, alert: &Alert<P>) -> bool {
        let Judge { silences, today, .. } = *self.judge;
        hears_of_people(self.recipient, &alert.key().stratum)
            && !silences.iter().any(|it| it.mutes(alert.key(), today))
    }

    /// The active alerts, but for the first `skipped`, that this recipient may hear of.
    fn audible(&self, skipped: usize) -> impl Iterator<Item = &'a Alert<P>> + Clone {
        self.episode.alerts.iter().skip(skipped).filter(|it| !it.withdrawn && self.is_audible(it))
    }

    /// The audible alerts that are news and reach the recipient's level. An episode that is over is
    /// told only in the cycle that finds it, and so not when a silence ends, to a recipient who was
    /// added later, or after an upgrade.
    fn newsworthy(&self, skipped: usize) -> Vec<&'a Alert<P>> {
        let skipped = if self.is_open() { skipped } else { self.known };
        let is_news = |alert: &Alert<P>| {
            alert.novelty(self.country).is_some_and(|it| it == Novelty::New || self.is_open())
        };
        let alerts = self.audible(skipped).filter(|it| it.level >= self.recipient.lowest_level);
        alerts.filter(|it| is_news(it)).collect()
    }

    fn story(&self, lead: &'a Alert<P>, bundled: Vec<&'a Alert<P>>) -> AudibleEpisode<'a, P> {
        let Self { judge, recipient, country, episode, .. } = *self;
        let audible = self.audible(0).collect();
        AudibleEpisode { judge, recipient, country, episode, lead, audible, bundled }
    }

    /// News that some series is high, or higher than they have heard. The gravest leads, and the
    /// other parts of the country that have news share its story.
    fn surge(&self, heard: Option<&Heard<'a, P>>) -> Option<NewsAndRecord<P>> {
        let country = self.country;
        let skipped = heard.map_or(0, |it| self.reopened_after(it).unwrap_or(it.before_reopening));
        let mut alerts = self.newsworthy(skipped);
        if let Some(heard) = heard.filter(|it| self.reopened_after(it).is_none()) {
            // New rules may rank a week higher that an earlier version has told of already.
            alerts.retain(|it| {
                it.novelty(country) == Some(Novelty::New) || it.period() > heard.level_from.period()
            });
        }
        let knowledge = self.knowledge(heard, &alerts);
        let mut by_series = BTreeMap::<&Stratum, Vec<_>>::new();
        for alert in alerts {
            if let Standing::News(change) = knowledge.standing(alert) {
                by_series.entry(&alert.key().stratum).or_default().push((alert, change));
            }
        }
        let leads: Vec<_> =
            by_series.values().filter_map(|news| self.lead_of_series(&knowledge, news)).collect();
        let all = || leads.iter().map(|it| it.0);
        let is_own = |alert: &&Alert<P>| {
            self.recipient.areas.iter().any(|it| !it.is_country() && it.holds(alert.area()))
        };
        let lead = gravest(country, all().filter(is_own)).or_else(|| gravest(country, all()))?;
        let change = leads.iter().find(|it| std::ptr::eq(it.0, lead))?.1;
        // The whole country is never merely listed. It gets a story of its own next, and so do
        // local surges.
        let others =
            all().filter(|it| !is_whole_country(it.key()) && it.is_local() == lead.is_local());
        let bundled = others.filter(|it| !std::ptr::eq(*it, lead)).collect();
        let heard = match heard {
            Some(heard) if self.reopened_after(heard).is_none() => heard.clone(),
            // The figures from before a reopening are kept, so that they can still be corrected.
            _ => Heard {
                level_from: lead,
                first: heard.map_or(lead, |it| it.first),
                closed_with: None,
                before_reopening: skipped,
                figures: heard.map(|it| it.figures.clone()).unwrap_or_default(),
                listed: heard.map(|it| it.listed.clone()).unwrap_or_default(),
            },
        };
        let (news, record) = self.tell(change, self.story(lead, bundled), heard);
        Some((News { level: knowledge.level_of(lead), ..news }, record))
    }

    /// Of the `news` of one series, the alert to tell.
    fn lead_of_series(
        &self,
        knowledge: &Knowledge<'a, P>,
        news: &[(&'a Alert<P>, Change)],
    ) -> Option<(&'a Alert<P>, Change)> {
        let top = gravest(self.country, news.iter().map(|it| it.0))?;
        let of_top = news.iter().find(|it| std::ptr::eq(it.0, top))?;
        // Beside a baseline that expects influenza, a week that is worse may not look it. The
        // alert of the same week that shows it most plainly then leads.
        let percent = |alert: &Alert<P>| alert.reading.p_score.unwrap_or_default();
        let told = knowledge.of(&top.key().stratum).iter().max_by_key(|it| it.alert.period());
        let hides_it = of_top.1 == Change::Worsened
            && told.is_some_and(|told| percent(top) < waves::WORSE * percent(told.alert));
        let alike = news.iter().filter(|(it, _)| it.is_alike(top) && it.window() == top.window());
        let plainest = alike.max_by(|a, b| percent(a.0).total_cmp(&percent(b.0)));
        plainest.filter(|_| hides_it).or(Some(of_top)).copied()
    }

    /// News of a week that a revision has raised far above every count they were told. It may lie
    /// before the last week they heard of, or in an episode that is over.
    fn revision(&self, heard: &Heard<'a, P>) -> Option<NewsAndRecord<P>> {
        let country = self.country;
        let is_revised = |alert: &Alert<P>| {
            self.episode.alerts.element_offset(alert) >= Some(self.known)
                || alert.deaths(country) > alert.reading.observed
        };
        let knowledge = self.knowledge(Some(heard), &[]);
        let grown = self.audible(0).filter(|alert| {
            alert.level >= self.recipient.lowest_level
                && alert.window().is_whole()
                && alert.novelty(country) == Some(Novelty::New)
                && is_revised(alert)
                && waves::outgrows(country, alert, heard.told()) == Some(true)
                && !knowledge.is_accounted_for(alert)
        });
        let lead = gravest(country, grown)?;
        let (news, record) = self.tell(Change::Worsened, self.story(lead, vec![]), heard.clone());
        Some((News { level: knowledge.level_of(lead), ..news }, record))
    }

    fn tell(
        &self,
        change: Change,
        story: AudibleEpisode<'a, P>,
        mut heard: Heard<'a, P>,
    ) -> NewsAndRecord<P> {
        if story.lead.level > heard.level_from.level {
            heard.level_from = story.lead;
        }
        heard.closed_with = (!self.is_open()).then_some(self.episode.alerts.len());
        let told = |alert| ToldCount::today(self.country, &self.episode.alerts, alert);
        let news = story.bundled.iter().copied().chain([story.lead]);
        news.filter_map(told).for_each(|it| heard.add_figure(it));
        let mut listed = story.others();
        listed.retain(|it| it.level >= self.recipient.lowest_level && !is_whole_country(it.key()));
        listed.into_iter().filter_map(told).for_each(|it| heard.add_listed(it));
        let change = if self.is_open() { change } else { Change::OpenedAndClosed };
        (story.news(change), heard.stored(&self.episode.alerts))
    }

    fn close(&self, heard: &Heard<'a, P>) -> Option<NewsAndRecord<P>> {
        let is_due = self.episode.state == EpisodeState::Closed && heard.closed_with.is_none();
        let mut told = heard.told().map(|it| it.alert).chain([heard.level_from]);
        let grave = self.audible(0).filter(|it| it.level >= self.recipient.lowest_level);
        let has_lasted = |alert: &Alert<P>| {
            let near = grave.clone().filter(|it| clusters::overlap(it.area(), alert.area()));
            near.map(Alert::period).collect::<BTreeSet<_>>().len() >= LASTING_WEEKS
        };
        let is_due = is_due && told.clone().any(|it| !it.is_local() || has_lasted(it));
        let top = gravest(self.country, self.audible(0))
            .filter(|_| is_due && told.any(|it| self.is_audible(it)))?;
        let widest = widest(self.country, self.audible(0))?;
        // The toll is the subject of a closing message, so all of it keeps to the thread's baseline.
        let mut restated = widest.clone();
        restated.model.clone_from(&heard.first.model);
        let is_other = Baseline::of(&restated.model) != Baseline::of(&widest.model);
        let lead =
            if is_other && restated.today(self.country).is_some() { &restated } else { widest };
        let news = AudibleEpisode { lead, ..self.story(widest, Vec::new()) }.news(Change::Closed);
        let closed_with = Some(self.episode.alerts.len());
        let heard = Heard { level_from: top, closed_with, ..heard.clone() };
        Some((News { level: top.level, ..news }, heard.stored(&self.episode.alerts)))
    }

    /// A correction is due when a revision has withdrawn the alert that set the level they were
    /// told, and no other alert is as high. It is also due when a week that one of their messages
    /// was about no longer meets any rule at their level, or was far lower than they were told.
    fn correction(&self, heard: &Heard<'a, P>) -> Option<NewsAndRecord<P>> {
        let (country, told_level) = (self.country, heard.level_from.level);
        let lowest = self.recipient.lowest_level;
        let is_wrong = |told: &ToldCount<'a, P>| {
            (told.alert.withdrawn && self.in_same_week(told.alert, lowest).is_none())
                || waves::was_overstated(country, told)
        };
        let left = gravest(country, self.audible(0));
        let level_fell = heard.level_from.withdrawn && left.is_none_or(|it| it.level < told_level);
        // Of the series that were only listed, just an area that was far too high is worth a message.
        let is_an_area = |it: &&ToldCount<'a, P>| it.alert.key().stratum.is_total();
        let listed = heard.listed.iter().filter(is_an_area);
        let listed = listed.filter(|it| waves::was_overstated(country, it));
        let mut newest_first = heard.figures.iter().rev().chain(listed);
        let lead = match level_fell {
            true => Some(heard.level_from).filter(|it| self.is_audible(it))?,
            false => newest_first.find(|it| is_wrong(it) && self.is_audible(it.alert))?.alert,
        };
        let told = heard.told().find(|it| std::ptr::eq(it.alert, lead));
        let level_from = if level_fell { left } else { Some(heard.level_from) };
        let level_left = level_from.map(|it| it.level);
        let news = self.story(lead, vec![]).correction(told, told_level, level_left);
        // One correction stands for all that a release has changed.
        let standing = |told: &ToldCount<'a, P>| {
            let today = |alert| ToldCount::today(country, &self.episode.alerts, alert);
            match told.alert.withdrawn {
                true => today(self.in_same_week(told.alert, lowest)?),
                false if is_wrong(told) => today(told.alert),
                false => Some(*told),
            }
        };
        // Someone left with less than their lowest level hears no more, unless it rises anew.
        let heard = level_from.filter(|it| it.level >= lowest).map(|level_from| Heard {
            level_from,
            figures: heard.figures.iter().filter_map(standing).collect(),
            listed: heard.listed.iter().filter_map(standing).collect(),
            ..*heard
        });
        Some((news, heard.and_then(|it| it.stored(&self.episode.alerts))))
    }
}
