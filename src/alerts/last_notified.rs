//! What one recipient has heard of an episode, series by series, so that nothing is repeated.

use serde::{Deserialize, Serialize};

use super::{Alert, CountryEvidence};
use crate::domain::{CalendarPeriod, Week};

/// The stored form. Alerts are named by their places in the episode.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct LastNotified {
    /// The alert that set the level which they were told.
    alert: usize,
    /// If they have heard that it is over: how many alerts it had by then.
    closed_with: Option<usize>,
    /// If it has reopened since: how many of its alerts came before that close.
    #[serde(default)]
    before_reopening: usize,
    /// The weeks that their messages were about. Format 5 did not record them.
    #[serde(default)]
    figures: Option<Vec<StoredCount>>,
    /// The weeks of other series that those messages listed as also raised.
    #[serde(default)]
    listed: Vec<StoredCount>,
    /// The alert that led their first message. Formats up to 18 did not record it.
    #[serde(default)]
    first: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct StoredCount {
    alert: usize,
    deaths: f64,
    /// Format 13 did not record it.
    #[serde(default)]
    expected: Option<f64>,
}

/// The figures that a message gave for the window of an alert.
#[derive(Debug, Clone, Copy)]
pub(super) struct ToldCount<'a, P: CalendarPeriod = Week> {
    pub alert: &'a Alert<P>,
    /// The alert's place in its episode.
    pub place: usize,
    pub deaths: f64,
    pub expected: f64,
}

/// A [`LastNotified`] with its alerts looked up.
#[derive(Clone)]
pub(super) struct Heard<'a, P: CalendarPeriod = Week> {
    pub level_from: &'a Alert<P>,
    /// The alert that led their first message.
    pub first: &'a Alert<P>,
    pub closed_with: Option<usize>,
    pub before_reopening: usize,
    pub figures: Vec<ToldCount<'a, P>>,
    pub listed: Vec<ToldCount<'a, P>>,
}

impl<'a, P: CalendarPeriod> ToldCount<'a, P> {
    /// What a message of today gives. `None` unless it is one of its episode's `alerts`.
    pub fn today(
        country: &CountryEvidence<P>,
        alerts: &[Alert<P>],
        alert: &'a Alert<P>,
    ) -> Option<Self> {
        let expected = alert.today(country).map(|it| it.expectation.expected);
        Some(Self {
            alert,
            place: alerts.element_offset(alert)?,
            deaths: alert.deaths(country),
            expected: expected.unwrap_or(alert.reading.expected),
        })
    }

    fn stored(&self) -> StoredCount {
        StoredCount { alert: self.place, deaths: self.deaths, expected: Some(self.expected) }
    }
}

impl LastNotified {
    /// Whether a message has given the figures of the alert in a `place` of the episode.
    pub fn mentions(&self, place: usize) -> bool {
        let mut told = self.figures.iter().flatten().chain(&self.listed);
        told.any(|it| it.alert == place) || (self.figures.is_none() && self.alert == place)
    }

    /// The same, once so many other alerts have been put before those of its episode.
    pub fn after(mut self, others: usize) -> Self {
        let counts = self.figures.iter_mut().flatten().chain(&mut self.listed);
        let places = counts.map(|it| &mut it.alert).chain(&mut self.first);
        places.chain(&mut self.closed_with).for_each(|place| *place += others);
        self.alert += others;
        if self.before_reopening > 0 {
            self.before_reopening += others;
        }
        self
    }

    /// All that was heard of two episodes, which have become one with these `alerts`.
    pub fn joined<P: CalendarPeriod>(self, later: Self, alerts: &[Alert<P>]) -> Self {
        let figures = |of: &Self| {
            let as_raised = alerts.get(of.alert).map(|Alert { reading, .. }| StoredCount {
                alert: of.alert,
                deaths: reading.corrected.unwrap_or(reading.observed),
                expected: None,
            });
            of.figures.clone().unwrap_or_else(|| Vec::from_iter(as_raised))
        };
        // A level that was said to be over no longer counts.
        let rank = |of: &Self| (of.closed_with.is_none(), alerts.get(of.alert).map(|it| it.level));
        Self {
            alert: if rank(&later) > rank(&self) { later.alert } else { self.alert },
            closed_with: self.closed_with.zip(later.closed_with).map(|(a, b)| a.max(b)),
            before_reopening: self.before_reopening.min(later.before_reopening),
            figures: Some([figures(&self), figures(&later)].concat()),
            first: self.first.or(later.first),
            listed: [self.listed, later.listed].concat(),
        }
    }

    pub(super) fn look_up<'a, P: CalendarPeriod>(
        &self,
        country: &CountryEvidence<P>,
        alerts: &'a [Alert<P>],
    ) -> Option<Heard<'a, P>> {
        let level_from = alerts.get(self.alert)?;
        let told = |&StoredCount { alert: place, deaths, expected }: &StoredCount| {
            let alert = alerts.get(place)?;
            let expected = expected.unwrap_or(alert.reading.expected);
            Some(ToldCount { alert, place, deaths, expected })
        };
        Some(Heard {
            level_from,
            first: alerts.get(
                self.first
                    .or(self.figures.iter().flatten().next().map(|it| it.alert))
                    .unwrap_or(self.alert),
            )?,
            closed_with: self.closed_with,
            before_reopening: self.before_reopening,
            figures: match &self.figures {
                Some(figures) => figures.iter().filter_map(told).collect(),
                None => vec![ToldCount::today(country, alerts, level_from)?],
            },
            listed: self.listed.iter().filter_map(told).collect(),
        })
    }
}

impl<'a, P: CalendarPeriod> Heard<'a, P> {
    pub fn stored(&self, alerts: &[Alert<P>]) -> Option<LastNotified> {
        Some(LastNotified {
            alert: alerts.element_offset(self.level_from)?,
            first: alerts.element_offset(self.first),
            closed_with: self.closed_with,
            before_reopening: self.before_reopening,
            figures: Some(self.figures.iter().map(ToldCount::stored).collect()),
            listed: self.listed.iter().map(ToldCount::stored).collect(),
        })
    }

    /// Every figure that a message has given, whether it led or was listed.
    pub fn told(&self) -> impl Iterator<Item = &ToldCount<'a, P>> + Clone {
        self.figures.iter().chain(&self.listed)
    }

    /// A figure that is given again replaces the earlier one.
    pub fn add_figure(&mut self, told: ToldCount<'a, P>) {
        self.figures.retain(|it| it.place != told.place);
        self.listed.retain(|it| it.place != told.place);
        self.figures.push(told);
    }

    pub fn add_listed(&mut self, told: ToldCount<'a, P>) {
        let mut all = self.figures.iter_mut().chain(&mut self.listed);
        match all.find(|it| it.place == told.place) {
            // A fall is left to a correction, which says what the figure was.
            Some(earlier) if told.deaths < earlier.deaths => {}
            Some(earlier) => *earlier = told,
            None => self.listed.push(told),
        }
    }
}
