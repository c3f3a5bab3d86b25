//! An episode: one country's alerts, from the first raised week until calm returns.

use std::collections::BTreeMap;

use super::alert::{self, is_whole_country};
use super::notice::EpisodeTotal;
use super::{Alert, CountryEvidence, Judge, LastNotified};
use crate::domain::{Area, CalendarPeriod, Level, SeriesKey, Span, Stratum, Week, named_variants};
use crate::models::totals::Reporting;
use crate::series::Comparison;

/// An alert that comes this long after an open episode's last raised week is a new event, even
/// though the weeks between were never seen to be calm.
pub const LAPSE_WEEKS: i32 = 13;
/// A series that trails its country's others by this much has stopped, and is not waited for.
const ABANDON_WEEKS: i32 = 8;
/// A week whose alert has been withdrawn this often raises no more.
const MOST_WITHDRAWALS: usize = 2;

/// Whether an episode goes on, and if not, how it ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum EpisodeState {
    Open,
    Closed,
    /// Revisions took away the grounds of all its alerts.
    Withdrawn,
    /// The figures broke off before it was over, and a later episode has begun or the operator has
    /// closed it.
    Lapsed,
}

named_variants!(
    EpisodeState: Open = "open", Closed = "closed", Withdrawn = "withdrawn", Lapsed = "lapsed"
);

/// One stretch of high mortality in a country, with its alerts and who has heard of them.
#[derive(Debug, Clone, PartialEq)]
pub struct Episode<P: CalendarPeriod = Week> {
    pub country: Area,
    pub state: EpisodeState,
    /// From the first raised week to the last.
    pub weeks: Span<P>,
    /// The calm week that closed it.
    pub calm_by: Option<P>,
    /// Only ever added to, since `last_notified` points into it.
    pub alerts: Vec<Alert<P>>,
    /// By the recipient's address in lower case.
    pub last_notified: BTreeMap<String, LastNotified>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum WeekVerdict {
    Calm,
    Unknown,
    /// It is above the usual range, or late reports may yet take it there.
    Uneasy,
    Raised,
}

pub(super) fn update<P: CalendarPeriod>(
    judge: &Judge<'_>,
    country: &CountryEvidence<P>,
    episodes: &mut Vec<Episode<P>>,
) {
    for episode in episodes.iter_mut() {
        episode.review(judge, country);
    }
    for alert in alert::raise(judge, country) {
        let is_known =
            episodes.iter().flat_map(Episode::active_alerts).any(|it| it.repeats(&alert));
        if !is_known && !is_unsteady(episodes, alert.key(), alert.period()) {
            // A release may bring the end of one episode and the start of the next.
            follow(judge, country, episodes, alert.period().plus(-1));
            file(judge, country, episodes, alert);
        }
    }
    if let Some(newest) = country.newest_period() {
        follow(judge, country, episodes, newest);
    }
}

/// Whether revisions have taken back a week's alerts so often that its count cannot be believed.
pub(super) fn is_unsteady<P: CalendarPeriod>(
    episodes: &[Episode<P>],
    key: &SeriesKey,
    week: P,
) -> bool {
    let all = episodes.iter().flat_map(|it| &it.alerts);
    let withdrawn = all.filter(|it| {
        it.withdrawn && (it.key(), it.window().part(), it.period()) == (key, None, week)
    });
    let of_its_rule = |one: &Alert<P>| withdrawn.clone().filter(|it| it.rule == one.rule).count();
    withdrawn.clone().any(|it| of_its_rule(it) >= MOST_WITHDRAWALS)
}

/// So many calm periods running end an episode.
fn calm_periods<P: CalendarPeriod>(judge: &Judge<'_>) -> i32 {
    P::steps_in(judge.settings.calm_weeks.into())
}

/// The places of the episodes that stand, earliest first. A revision may add one before others.
fn in_order<P: CalendarPeriod>(episodes: &[Episode<P>]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..episodes.len()).collect();
    places.retain(|place| episodes[*place].state != EpisodeState::Withdrawn);
    places.sort_by_key(|place| episodes[*place].weeks.first);
    places
}

/// Traces the open episodes through the weeks up to `until`.
fn follow<P: CalendarPeriod>(
    judge: &Judge<'_>,
    country: &CountryEvidence<P>,
    episodes: &mut [Episode<P>],
    until: P,
) {
    let mut floor = judge.first_week_needed(episodes);
    let mut places = in_order(episodes).into_iter().peekable();
    while let Some(place) = places.next() {
        let ceiling = places.peek().map(|next| episodes[*next].weeks.first.plus(-1));
        let (episode, ceiling) = (&mut episodes[place], ceiling.filter(|it| *it <= until));
        if episode.state == EpisodeState::Open {
            episode.trace(judge, country, floor, ceiling.unwrap_or(until), ceiling.is_none());
        }
        if episode.state == EpisodeState::Open && ceiling.is_some() {
            episode.state = EpisodeState::Lapsed;
        }
        floor = episode.weeks.last.plus(1);
    }
}

/// Adds an alert to the episode to which it belongs, or begins one.
fn file<P: CalendarPeriod>(
    judge: &Judge<'_>,
    country: &CountryEvidence<P>,
    episodes: &mut Vec<Episode<P>>,
    alert: Alert<P>,
) {
    let week = alert.period();
    let mut places = in_order(episodes).into_iter().peekable();
    while let Some(place) = places.next() {
        let next_first = places.peek().map(|next| episodes[*next].weeks.first);
        let episode = &mut episodes[place];
        let reach = match episode.state {
            EpisodeState::Open => episode.weeks.last.plus(P::steps_in(LAPSE_WEEKS)),
            _ => episode.calm_by.unwrap_or(episode.weeks.last),
        };
        if week < episode.weeks.first.plus(-calm_periods::<P>(judge)) {
            break;
        } else if week <= reach && next_first.is_none_or(|first| week < first) {
            if week > episode.weeks.last {
                // If it had closed, one of the calm weeks has been revised upwards.
                (episode.state, episode.calm_by) = (EpisodeState::Open, None);
                episode.weeks.last = week;
            } else if episode.state == EpisodeState::Lapsed && next_first.is_none() {
                // It was ended for want of figures. Here are more, and nobody has seen calm.
                episode.state = EpisodeState::Open;
            }
            episode.weeks.first = episode.weeks.first.min(alert.run().first);
            return episode.alerts.push(alert);
        }
    }
    episodes.push(Episode {
        country: country.area.clone(),
        state: EpisodeState::Open,
        weeks: alert.run(),
        calm_by: None,
        alerts: vec![alert],
        last_notified: BTreeMap::new(),
    });
}

/// Of some alerts, the one to headline. Its series is the one at the highest level, the whole
/// country before its parts and then the largest excess; its week has the most deaths at that level.
pub(super) fn gravest<'a, P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    alerts: impl Iterator<Item = &'a Alert<P>> + Clone,
) -> Option<&'a Alert<P>> {
    let rank = |it: &Alert<P>| (it.level, is_whole_country(it.key()));
    let top = alerts
        .clone()
        .max_by(|a, b| rank(a).cmp(&rank(b)).then(a.reading.excess.total_cmp(&b.reading.excess)))?;
    peak(
        country,
        alerts.filter(|it| it.level == top.level && it.key().stratum == top.key().stratum),
    )
}

/// Of one series' alerts, that of the week with the most deaths, and then of the highest level.
/// Of equals the first stands, so the order of the rules decides. Days lead only where
/// their own week is not as high an alert; otherwise whole weeks do.
pub(super) fn peak<'a, P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    alerts: impl Iterator<Item = &'a Alert<P>> + Clone,
) -> Option<&'a Alert<P>> {
    let higher_first = |a: &&Alert<P>, b: &&Alert<P>| {
        let by_deaths = b.weekly_deaths(country).total_cmp(&a.weekly_deaths(country));
        by_deaths.then((b.level, b.period()).cmp(&(a.level, a.period())))
    };
    let top = alerts.clone().min_by(higher_first)?;
    match alerts.clone().any(|other| other.supersedes(top)) {
        true => alerts.filter(|alert| alert.window().is_whole()).min_by(higher_first),
        false => Some(top),
    }
}

/// Of some alerts, the one whose series sums them up. A region may reach a higher level than its
/// country, but if the country was high too, the region's excess is only a part of the toll.
pub(super) fn widest<'a, P: CalendarPeriod>(
    country: &CountryEvidence<P>,
    alerts: impl Iterator<Item = &'a Alert<P>> + Clone,
) -> Option<&'a Alert<P>> {
    let top = gravest(country, alerts.clone())?;
    let whole =
        alerts.filter(|it| is_whole_country(it.key()) && it.level >= top.level.min(Level::High));
    gravest(country, whole).or(Some(top))
}

impl<P: CalendarPeriod> Episode<P> {
    pub(super) fn active_alerts(&self) -> impl Iterator<Item = &Alert<P>> + Clone {
        self.alerts.iter().filter(|it| !it.withdrawn)
    }

    /// Its level, and the alert that sums it up; if all are withdrawn, those that it had.
    pub fn summary(&self, country: &CountryEvidence<P>) -> Option<(Level, &Alert<P>)> {
        let counted =
            self.alerts.iter().filter(|it| !it.withdrawn || self.state == EpisodeState::Withdrawn);
        Some((gravest(country, counted.clone())?.level, widest(country, counted)?))
    }

    pub(super) fn samples<'a>(
        &self,
        country: &'a CountryEvidence<P>,
        of: &Alert<P>,
    ) -> Vec<Comparison<'a, P>> {
        self.weeks
            .periods()
            .filter_map(|week| country.compare_whole(of.key(), &of.model, week))
            .collect()
    }

    /// The episode's sums in the series, and against the model, of one of its alerts.
    pub fn total(&self, country: &CountryEvidence<P>, of: &Alert<P>) -> EpisodeTotal<P> {
        let is_unfinished = |week: &P| {
            Some(*week) > country.newest_period()
                && self.active_alerts().any(|it| !it.window().is_whole() && it.period() >= *week)
        };
        let unfinished_weeks = self.weeks.periods().filter(is_unfinished).count();
        let whole = Span { last: self.weeks.last.plus(-(unfinished_weeks as i32)), ..self.weeks };
        let toll = country.toll(of.key(), &of.model, whole);
        EpisodeTotal {
            weeks: self.weeks,
            unfinished_weeks,
            missing_weeks: unfinished_weeks
                + toll.left_out.iter().map(|(days, _)| P::as_many_as(days.len())).sum::<usize>(),
            deaths: toll.deaths,
            expected: toll.expected.expected,
            excess: toll.excess(),
            p_score: toll.p_score(),
            provisional: toll.reporting != Reporting::Complete,
        }
    }

    /// Withdraws the alerts whose grounds a revision has taken away.
    fn review(&mut self, judge: &Judge<'_>, country: &CountryEvidence<P>) {
        for alert in self.alerts.iter_mut().filter(|it| !it.withdrawn) {
            alert.withdrawn = alert.lost_window(judge, country).is_some();
        }
        if self.active_alerts().next().is_none() {
            self.state = EpisodeState::Withdrawn;
        }
    }

    /// Widens the episode from its alerts to the raised weeks around them, and closes it at the
    /// first long enough run of calm ones. If it `is_newest`, it stays open while the last week is
    /// high again, since "over" would then be untrue.
    fn trace(
        &mut self,
        judge: &Judge<'_>,
        country: &CountryEvidence<P>,
        floor: P,
        until: P,
        is_newest: bool,
    ) {
        let runs = self.active_alerts().map(Alert::run);
        let Some((mut first, mut last)) =
            runs.clone().map(|it| it.first).min().zip(runs.map(|it| it.last).max())
        else {
            return;
        };
        let grounds: BTreeMap<_, _> =
            self.active_alerts().map(|it| ((it.key(), &it.rule), it)).collect();
        let verdict = |week| {
            let each = grounds.values().map(|ground| verdict(judge, country, ground, week));
            each.max().unwrap_or(WeekVerdict::Unknown)
        };
        while first > floor && verdict(first.plus(-1)) == WeekVerdict::Raised {
            first = first.plus(-1);
        }
        let (mut calm, mut calm_by) = (0, None);
        for week in (Span { first: last.plus(1), last: until }).periods() {
            match verdict(week) {
                WeekVerdict::Raised if week.since(last) <= P::steps_in(LAPSE_WEEKS) => {
                    (last, calm) = (week, 0)
                }
                WeekVerdict::Raised | WeekVerdict::Uneasy | WeekVerdict::Unknown => calm = 0,
                WeekVerdict::Calm => calm += 1,
            }
            if calm == calm_periods::<P>(judge) {
                calm_by = Some(week);
                break;
            }
        }
        let calm_by = calm_by.filter(|_| !is_newest || verdict(until) < WeekVerdict::Uneasy);
        (self.weeks, self.calm_by) = (Span { first, last }, calm_by);
        if calm_by.is_some() {
            self.state = EpisodeState::Closed;
        }
    }
}

/// What a week means for the people and the rule of one alert. No count is not a calm count.
fn verdict<P: CalendarPeriod>(
    judge: &Judge<'_>,
    country: &CountryEvidence<P>,
    ground: &Alert<P>,
    week: P,
) -> WeekVerdict {
    let own = country.compare_whole(ground.key(), &ground.model, week);
    let own = own.and_then(|sample| Some((ground.is_held_by(&sample)?, sample)));
    // Where a series or a model has been dropped for good, the country as a whole decides.
    let whole = || {
        let total = country.headline(&Stratum::total(country.area.clone()))?;
        let sample = total.compare_whole(&judge.settings.model, week)?;
        let raised = sample.count.likely() > sample.expectation.interval?.upper;
        (total.newest_period()?.since(week) >= P::steps_in(ABANDON_WEEKS) && week > ground.period())
            .then_some((raised, sample))
    };
    let may_be_high = |sample: &Comparison<'_, P>| {
        let usual = sample.series.expectation(sample.series.usual_model(), week);
        usual.and_then(|it| it.interval).is_some_and(|range| sample.count.at_most() > range.upper)
    };
    match own.or_else(whole) {
        Some((true, _)) => WeekVerdict::Raised,
        // Among many regions, one is above its range in most weeks.
        Some((false, sample)) if !ground.is_local() && may_be_high(&sample) => WeekVerdict::Uneasy,
        Some((false, sample)) if !sample.is_incomplete() => WeekVerdict::Calm,
        _ => WeekVerdict::Unknown,
    }
}
