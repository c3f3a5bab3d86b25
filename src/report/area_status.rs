//! Where each area stands now: the rows of the bulletin and of the site's tables.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::catalogue::{Words, say};
use super::toll_words::TotalRow;
use super::tolls::lacks_population;
use crate::domain::{Area, SeriesKey, Week, WeekSpan};
use crate::models::totals::Toll;
use crate::series::{History, KnownSeries, PeriodFigures, RECENT_WEEKS};
use crate::store::{Models, Reach};

/// The length of the total beside each area's newest week. It is the same all year, so that areas
/// can be compared and no wave is cut in two.
pub const WEEKS_SUMMED: i64 = 13;

/// Where one series stands at present.
#[derive(Debug, Clone)]
pub struct AreaStatus {
    pub history: History,
    /// The season up to the newest week that counts in a sum.
    pub season: Option<(WeekSpan, Toll)>,
    /// The [`WEEKS_SUMMED`] up to that week.
    pub recent: Option<Toll>,
    /// The newest recent week that can be set against the baseline, or why there is none.
    pub current: Result<PeriodFigures, Gap>,
    /// Whether `current` is the series' newest week, and an alert rule could judge it. Only then
    /// does the lack of an alert mean calm.
    pub judged: bool,
    /// Days since the end of the newest week that can be set against the baseline.
    pub age: Option<i64>,
}

/// Why nothing can be said of the present. None of these means calm.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Gap {
    NoRecentData,
    OnlyIncomplete,
    OnlySuspect,
    NoBaseline,
}

/// One series against its baseline, for a table.
#[derive(Debug, Clone, Serialize)]
pub struct AreaStatusRow {
    pub name: String,
    pub link: Option<String>,
    /// Absent for a series with a gap.
    pub current: Option<WeekRow>,
    pub gap: Option<String>,
    pub gap_kind: Option<Gap>,
    /// Says how many newer weeks were passed over as incomplete.
    pub pending: Option<String>,
    /// Whether the newest week could be judged.
    pub judged: bool,
    /// The newest week that can be set against the baseline, however old, and how long ago it ended.
    pub last_judged: Option<WeekRow>,
    pub ago: Option<String>,
    pub season: Option<TotalRow>,
    pub season_ending: Option<String>,
    /// The newest weeks together. They too end on `season_ending`.
    pub recent: Option<TotalRow>,
    /// It is an age whose population is not known.
    pub lacks_population: bool,
    /// Whether an open episode has already given these figures.
    pub in_episode: bool,
}

/// One week against its baseline, for a table.
#[derive(Debug, Clone, Serialize)]
pub struct WeekRow {
    week: String,
    ending: String,
    /// The week's last day without its year.
    day: String,
    deaths: String,
    expected: Option<String>,
    range: Option<String>,
    p_score: Option<String>,
    verdict: String,
    above_range: bool,
    below_range: bool,
    /// `suspect`, `incomplete`, `estimated` or `provisional`.
    caveat: Option<&'static str>,
}

impl WeekRow {
    pub fn of(words: &Words, figures: &PeriodFigures) -> Self {
        Self {
            week: figures.week().to_string(),
            ending: words.short_date(figures.ending()),
            day: words.day_and_month(figures.ending()),
            deaths: words.count(figures.best_count()),
            expected: figures.expected.map(|it| words.count(it.value)),
            range: figures.expected.and_then(|it| it.interval).map(|it| words.of(it).text()),
            p_score: figures.short_verdict(words),
            verdict: figures.verdict(words).text(),
            above_range: figures.is_above_range(),
            below_range: figures.is_below_range(),
            caveat: figures.caveat(),
        }
    }
}

impl AreaStatus {
    pub fn area(&self) -> &Area {
        &self.history.key.stratum.area
    }

    pub fn row(&self, words: &Words, name: String, link: Option<String>) -> AreaStatusRow {
        let sums = self.season.as_ref().zip(self.recent.as_ref());
        let (season, recent) = sums.filter(|_| self.current.is_ok()).unzip();
        AreaStatusRow {
            name,
            link,
            current: self.current.as_ref().ok().map(|it| WeekRow::of(words, it)),
            gap: self.gap(words),
            gap_kind: self.current.as_ref().err().copied(),
            pending: self.pending(words),
            judged: self.judged,
            last_judged: self.history.newest_informative().map(|it| WeekRow::of(words, it)),
            ago: self.age.map(|it| words.ago(it)),
            season_ending: self.recent.as_ref().map(|it| words.short_date(it.dates.last)),
            in_episode: false,
            season: season.map(|(weeks, toll)| TotalRow::of_season(words, *weeks, toll)),
            recent: recent.map(|toll| TotalRow::of(words, String::new(), toll)),
            lacks_population: (self.recent.as_ref())
                .is_some_and(|toll| lacks_population(&self.history.key.stratum, toll)),
        }
    }

    pub fn pending(&self, words: &Words) -> Option<String> {
        let current = self.current.as_ref().ok()?.week();
        let newer = self.history.periods.iter().filter(|it| it.week() > current);
        let newer: Vec<_> = newer.filter(|it| it.incomplete || it.suspect).collect();
        let (count, suspect) = (newer.len(), newer.iter().filter(|it| it.suspect).count());
        (count > 0).then(|| say!(words, "pending", count, suspect, incomplete = count - suspect))
    }

    pub fn gap(&self, words: &Words) -> Option<String> {
        let gap = *self.current.as_ref().err()?;
        Some(match (gap, self.history.periods.last()) {
            (_, None) => say!(words, "gap-no-count"),
            (Gap::NoRecentData, Some(last)) => say!(words, "data-end", last = last.ending()),
            (Gap::OnlyIncomplete, _) => say!(words, "gap-incomplete"),
            (Gap::OnlySuspect, _) => say!(words, "gap-suspect"),
            (Gap::NoBaseline, _) => say!(words, "no-baseline"),
        })
    }

    /// Highest P-score first, never Z-score, which grows with population. Gaps come last.
    pub fn ranking(&self, other: &Self) -> Ordering {
        let p_score = |it: &Self| it.current.as_ref().ok().and_then(PeriodFigures::p_score);
        let [ours, theirs] = [self, other].map(|it| p_score(it).unwrap_or(f64::NEG_INFINITY));
        theirs.total_cmp(&ours).then_with(|| self.area().name().cmp(other.area().name()))
    }
}

impl Reporter<'_> {
    /// A series' status against the model that says what is usual. A total's is read only once.
    pub(super) fn status(&self, key: &SeriesKey) -> Result<AreaStatus> {
        let read = || self.read_status(key, None);
        if key.stratum.is_total() { self.statuses.get_or(key, read) } else { read() }
    }

    pub(super) fn status_against(&self, key: &SeriesKey, model: &str) -> Result<AreaStatus> {
        let usual = self.status(key)?;
        if usual.history.model == model { Ok(usual) } else { self.read_status(key, Some(model)) }
    }

    pub(super) fn read_status(&self, key: &SeriesKey, model: Option<&str>) -> Result<AreaStatus> {
        let known = self.read(key, Reach::Newest(RECENT_WEEKS), Models::UsualAnd(model))?;
        let history = known.history(model.unwrap_or(known.usual_model()));
        let recent: Vec<_> =
            history.periods.iter().filter(|it| self.is_current(&key.source, it.ending())).collect();
        let current = match recent.iter().rfind(|it| it.is_informative()) {
            Some(week) => Ok((*week).clone()),
            None if recent.is_empty() => Err(Gap::NoRecentData),
            None if recent.iter().any(|it| it.expected.is_some()) => Err(Gap::OnlyIncomplete),
            None if recent.iter().all(|it| it.suspect) => Err(Gap::OnlySuspect),
            None => Err(Gap::NoBaseline),
        };
        let judged = match (&current, history.periods.last()) {
            (Ok(current), Some(newest)) if current.week() == newest.week() => {
                self.judging_succeeded && self.has_rule(&known, newest.week())
            }
            _ => false,
        };
        let age = history.newest_informative().map(|week| self.age(week.ending()));
        let (season, recent) = self.newest_sums(&history)?.unzip();
        Ok(AreaStatus { season, recent, history, current, judged, age })
    }

    /// The season so far, and the newest weeks.
    fn newest_sums(&self, history: &History) -> Result<Option<((WeekSpan, Toll), Toll)>> {
        let Some(weeks) = history.span() else { return Ok(None) };
        let season = |week: Week| week.whole_season(history.key.stratum.area.is_southern());
        let sound = history.periods.iter().rfind(|it| !it.incomplete && it.expected.is_some());
        let newest = sound.map_or(weeks.first, PeriodFigures::week);
        let since = season(newest).first.min(newest - WEEKS_SUMMED as i32);
        let ledger = self.ledger(&history.key, Some(&history.model), Some(since))?;
        Ok(ledger.newest_counted().filter(|last| *last >= newest).map(|last| {
            let so_far = WeekSpan { last, ..season(last) };
            ((so_far, ledger.sum_of(so_far)), ledger.sum_of(WeekSpan::ending(last, WEEKS_SUMMED)))
        }))
    }

    /// Whether a rule applies to a headline series, with a model that has a result for the week.
    fn has_rule(&self, known: &KnownSeries, week: Week) -> bool {
        let (alerts, key) = (&self.config.alerts, &known.key);
        let watched = self.config.pipeline(&key.source).is_ok_and(|it| it.watches(key));
        let has_result = |name: &str| known.expectation(name, week).is_some();
        let rules = alerts.rules();
        rules.iter().any(|it| it.chooses(key, true, watched) && has_result(alerts.model_of(it)))
    }

    /// The statuses of the wanted areas, ranked. A region is left out if an area around it is wanted too.
    pub(super) fn statuses(&self, wanted: impl Fn(&Area) -> bool) -> Result<Vec<AreaStatus>> {
        let totals = self.totals.iter().map(|total| &total.key);
        let totals: Vec<&SeriesKey> = totals.filter(|key| wanted(&key.stratum.area)).collect();
        let areas: BTreeSet<&Area> = totals.iter().map(|it| &it.stratum.area).collect();
        let leads = |it: &&SeriesKey| {
            it.stratum.area.is_place() && it.stratum.area.ancestors().all(|it| !areas.contains(&it))
        };
        let statuses = totals.iter().copied().filter(leads).map(|key| self.status(key));
        let mut statuses = statuses.collect::<Result<Vec<_>>>()?;
        statuses.sort_by(AreaStatus::ranking);
        Ok(statuses)
    }
}
