//! Has the audit follow a replay, day by day.

use std::collections::{BTreeMap, BTreeSet};

use super::playback::Playback;
use crate::alerts::{CountryEvidence, Judge, Notification, hears_of_people};
use crate::audit::{Standout, accounted_for_by, rise_around, standouts};
use crate::domain::{Level, SeriesKey, Stratum, Week};

/// What one country's messages have told so far, and what they have not.
#[derive(Default)]
pub(super) struct ReplayAudit {
    told: BTreeSet<(Stratum, Week)>,
    untold: BTreeMap<(SeriesKey, Week), Standout>,
}

impl ReplayAudit {
    /// Looks at the weeks from `first` on, after a day's `notifications`.
    pub fn review(
        &mut self,
        judge: &Judge<'_>,
        evidence: &CountryEvidence,
        all: &[Playback<'_>],
        notifications: &[Notification],
        first: Week,
    ) {
        for Notification { news, .. } in notifications {
            let readings = news.others.iter().map(|it| &it.reading).chain([&news.lead]);
            self.told.extend(readings.map(|it| (it.series.stratum.clone(), it.window.week())));
        }
        for watched in evidence.series.iter().filter(|it| judge.is_watched(it)) {
            let (key, mut readers) = (watched.key(), judge.recipients.iter());
            let is_wanted = readers
                .any(|it| hears_of_people(it, &key.stratum) && it.lowest_level <= Level::High);
            let played = all.iter().find(|it| it.history.key == *key).filter(|_| is_wanted);
            let Some((played, newest)) = played.zip(watched.known.newest_period()) else {
                continue;
            };
            for standout in standouts(newest, |week| played.count(week)) {
                // A week with no baseline is reported as a blind spot.
                let is_judged = watched.known.expectations(standout.week).next().is_some();
                if standout.week >= first && is_judged && !self.was_told(all, key, standout.week) {
                    self.untold.entry((key.clone(), standout.week)).or_insert(standout);
                }
            }
        }
    }

    fn was_told(&self, all: &[Playback<'_>], key: &SeriesKey, week: Week) -> bool {
        accounted_for_by(&key.stratum, all.iter().map(|it| &it.history.key.stratum)).any(
            |stratum| {
                let key = SeriesKey { source: key.source.clone(), stratum };
                let played = all.iter().find(|it| it.history.key == key);
                rise_around(week, |week| played?.count(week)).is_some_and(|rise| {
                    let (first, last) =
                        ((key.stratum.clone(), rise.first), (key.stratum, rise.last));
                    self.told.range(first..=last).next().is_some()
                })
            },
        )
    }

    pub fn into_untold(self) -> impl Iterator<Item = (SeriesKey, Standout)> {
        self.untold.into_iter().map(|((key, _), standout)| (key, standout))
    }
}
