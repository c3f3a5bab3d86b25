//! Whether an alert is news to a recipient. Each series is measured against what they have heard of
//! that same series, so one that was told first mutes no other.

use std::collections::BTreeMap;

use super::alert::is_whole_country;
use super::last_notified::ToldCount;
use super::notice::Change;
use super::{Alert, CountryEvidence, clusters, waves};
use crate::domain::{Area, CalendarPeriod, Level, Stratum, Week};

/// A cluster that grows around one of the last so many weeks is the same event,
const SAME_CLUSTER_WEEKS: i32 = 3;
/// unless it has this many times the excess.
const SPREAD: f64 = 3.0;
/// A cluster with this P-score is told even in a national wave.
const ALWAYS_TOLD: f64 = 50.0;

/// What an alert is to one recipient.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    News(Change),
    /// It belongs to a wave of which they have heard, and is not much worse.
    SameWave,
    /// It is a part of its area or country, whose own surge accounts for it.
    WiderSurge,
}

/// What a recipient knows of an episode since it last opened.
pub(super) struct Knowledge<'a, P: CalendarPeriod = Week> {
    country: &'a CountryEvidence<P>,
    /// The areas that they follow by name.
    followed: &'a [Area],
    /// The episode's level, as they were told it.
    level: Option<Level>,
    told: BTreeMap<&'a Stratum, Vec<ToldCount<'a, P>>>,
    /// The highest level of each total that they have heard of, or are about to.
    totals: BTreeMap<&'a Stratum, Level>,
}

impl<'a, P: CalendarPeriod> Knowledge<'a, P> {
    /// `coming` are the alerts that may be told now.
    pub fn new(
        country: &'a CountryEvidence<P>,
        followed: &'a [Area],
        level: Option<Level>,
        told: impl Iterator<Item = ToldCount<'a, P>>,
        coming: &[&'a Alert<P>],
    ) -> Self {
        let mut knowledge =
            Self { country, followed, level, told: BTreeMap::new(), totals: BTreeMap::new() };
        for count in told {
            knowledge.told.entry(&count.alert.key().stratum).or_default().push(count);
        }
        let heard = knowledge.told.values().flatten().map(|it| it.alert);
        for alert in heard.chain(coming.iter().copied()).filter(|it| it.key().stratum.is_total()) {
            let level = knowledge.totals.entry(&alert.key().stratum).or_insert(alert.level);
            *level = alert.level.max(*level);
        }
        knowledge
    }

    /// The figures of one series that they were told.
    pub fn of(&self, stratum: &Stratum) -> &[ToldCount<'a, P>] {
        self.told.get(stratum).map_or(&[], Vec::as_slice)
    }

    pub fn standing(&self, alert: &Alert<P>) -> Standing {
        let change = match self.level {
            Some(from) if alert.level > from => Some(Change::Rose { from }),
            _ => self.change_in_own_series(alert),
        };
        match change {
            None => Standing::SameWave,
            Some(_) if self.is_accounted_for(alert) => Standing::WiderSurge,
            Some(change) => Standing::News(change),
        }
    }

    /// Whether a part is no worse off than a total of which they hear, and adds nothing to the level.
    /// A region that they follow by name is always news of its own.
    pub fn is_accounted_for(&self, part: &Alert<P>) -> bool {
        if part.key().stratum.is_total() && self.followed.contains(part.area()) {
            return false;
        }
        part.key().stratum.wider_totals().any(|total| {
            self.totals.get(&total).is_some_and(|level| {
                Some(part.level) <= self.level.max(Some(*level))
                    && (!waves::stands_above(self.country, part, &total)
                        || (total.area.is_country() && self.is_one_front_of_a_wave(part, &total)))
            })
        })
    }

    /// As a national wave moves on, some region stands out in every week. It may join a message about
    /// the `nation`, but gets one of its own only if it is the reader's, or very high.
    fn is_one_front_of_a_wave(&self, alert: &Alert<P>, nation: &Stratum) -> bool {
        let is_own = |it: &Area| !it.is_country() && clusters::overlap(it, alert.area());
        let last_told = self.of(nation).iter().map(|it| it.alert.period()).max();
        (alert.is_local() && alert.reading.is_high_elsewhere())
            && alert.reading.p_score < Some(ALWAYS_TOLD)
            && last_told.is_some_and(|week| week < alert.period())
            && !self.followed.iter().any(is_own)
    }

    fn change_in_own_series(&self, alert: &Alert<P>) -> Option<Change> {
        let own = self.of(&alert.key().stratum);
        match own.iter().map(|it| it.alert.level).max() {
            None if is_whole_country(alert.key()) && !self.told.is_empty() => Some(Change::Widened),
            None if self.is_around_a_told_cluster(alert) => None,
            None => Some(Change::Opened),
            Some(from) if alert.level > from => Some(Change::Rose { from }),
            Some(_) => waves::change_since(self.country, own, alert),
        }
    }

    fn is_around_a_told_cluster(&self, alert: &Alert<P>) -> bool {
        let accounts_for_it = |told: &ToldCount<'_, P>| {
            (told.alert.is_local() && told.alert.level >= alert.level)
                && alert.area().holds(told.alert.area())
                && alert.period().since(told.alert.period()).abs() <= SAME_CLUSTER_WEEKS
                && alert.reading.excess < SPREAD * (told.deaths - told.expected)
        };
        alert.is_local() && self.told.values().flatten().any(accounts_for_it)
    }

    /// The level at which an alert is told. It is never below that of a week which was told and was
    /// no higher, since a wider baseline may keep a worse week from meeting the graver rule.
    pub fn level_of(&self, alert: &Alert<P>) -> Level {
        let own = self.of(&alert.key().stratum).iter();
        let outdone =
            own.filter(|it| !it.alert.withdrawn && waves::is_as_high(self.country, alert, it));
        outdone.map(|it| it.alert.level).fold(alert.level, Level::max)
    }
}
