//! Which weeks are news: those that have just become known or been revised upwards, however old.

use std::collections::BTreeMap;

use chrono::{NaiveDate, TimeDelta};

use super::evidence::Novelty;
use super::{Evidence, Judge};
use crate::domain::{CalendarPeriod, Week};
use crate::models::nowcast::{Versions, restatement};
use crate::series::Window;

/// A week older than this is history, whenever it comes.
pub(super) const OLDEST_NEWS_DAYS: i64 = 365;
/// A revision is news if it adds this share, and more than the count's Poisson noise.
const REVISED_SHARE: f64 = 0.03;
/// The same for a week that was already history when its source was first judged. A publisher that
/// restates its past by a few percent has not found a surge.
const RESTATED_SHARE: f64 = 0.1;

/// Since when a source has been judged. What was released up to that day was not seen to arrive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Watch {
    pub since: NaiveDate,
    /// Up to that day it was judged by an earlier version of Graunt.
    pub upgraded: bool,
}

impl Judge<'_> {
    /// The weeks of a series that can raise an alert today.
    pub fn news_periods<P: CalendarPeriod>(
        &self,
        series: &Evidence<P>,
        versions: &Versions<P>,
        watch: Watch,
    ) -> BTreeMap<P, Novelty> {
        // A series that joins a source later brings its own history.
        let loaded = versions.first_day().map_or(watch.since, |first| first.max(watch.since));
        let lately = loaded.max(self.today - TimeDelta::days(self.settings.recent_days()));
        let scale_since = |day| {
            let today = |week| series.known.counts.get(&week).map(|it| it.observed);
            series.known.newest_period().map_or(1.0, |newest| {
                restatement(newest, |week| versions.count_on(week, day), today)
            })
        };
        let [lately, since] = [lately, watch.since].map(|day| (day, scale_since(day)));
        let novelty = |week: P, deaths: f64| {
            let was_history =
                (loaded - series.known.window(week).last_day()).num_days() > series.current_days;
            let share = if was_history { RESTATED_SHARE } else { REVISED_SHARE };
            let changed_after = |(day, scale): (NaiveDate, f64)| {
                versions.count_on(week, day).map(|it| it * scale).is_none_or(|before| {
                    deaths - before > (share * before).max(before.abs().sqrt())
                })
            };
            let age = (self.today - series.known.window(week).last_day()).num_days();
            let is_news =
                age <= series.current_days || (age <= OLDEST_NEWS_DAYS && changed_after(lately));
            is_news.then(|| match watch.upgraded && !changed_after(since) {
                true => Novelty::Inherited,
                false => Novelty::New,
            })
        };
        let whole = series.known.counts.iter();
        let whole =
            whole.filter_map(|(week, count)| Some((*week, novelty(*week, count.observed)?)));
        let days = series.known.days.newest_first();
        let current = days.take_while(|day| (self.today - *day).num_days() <= series.current_days);
        let weeks = current.map(|day| Window::around(day, series.known.week_end).filed_under());
        let unfinished = weeks.filter(|week| !series.known.counts.contains_key(week));
        let news = whole.chain(unfinished.map(|week| (week, Novelty::New)));
        news.filter(|(week, _)| Some(week.last_day()) >= self.not_before.map(Week::sunday))
            .collect()
    }
}
