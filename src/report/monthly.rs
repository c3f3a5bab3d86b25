//! Monthly series in the bulletin and on the overview: their open episodes, and their newest months.

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::catalogue::say;
use super::episodes::OpenEpisode;
use super::wording::paragraph;
use crate::domain::{Area, CalendarPeriod, Month, SeriesKey};
use crate::series::{Baseline, History, KnownSeries, PeriodFigures};
use crate::store::{EpisodeSummary, Extent, Models, Reach};

/// An area's newest month, as templates get it.
#[derive(Debug, Serialize)]
pub struct MonthRow {
    name: String,
    /// Its figures and age, or why it has none.
    pub text: String,
    /// Whether its newest month is up to date, and can be set against a baseline.
    pub is_judged: bool,
    #[serde(skip)]
    pub key: SeriesKey,
}

impl Reporter<'_> {
    /// With no `model`, against the one that says what is usual.
    pub(super) fn monthly_history(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
    ) -> Result<History<Month>> {
        let extent = Extent { reach: Reach::Whole, models: Models::UsualAnd(model), today: None };
        let mut known: KnownSeries<Month> =
            self.store.figures().known_periods(key, self.config, extent)?;
        known.counts.retain(|month, _| *month <= Month::containing(self.now.date_naive()));
        Ok(known.history(model.unwrap_or(known.usual_model())))
    }

    fn is_up_to_date(&self, history: &History<Month>) -> bool {
        let newest = self.config.pipeline(&history.key.source).ok().zip(history.periods.last());
        let late_from =
            newest.and_then(|(it, month)| it.monthly_rhythm().late_from(month.ending()));
        late_from > Some(self.now.date_naive())
    }

    /// The watched totals of the `wanted` countries.
    pub(super) fn month_rows(&self, wanted: impl Fn(&Area) -> bool) -> Result<Vec<MonthRow>> {
        let (words, mut rows) = (&self.words, Vec::new());
        for pipeline in &self.config.pipelines {
            for key in
                self.store.figures().current_monthly_series(pipeline)?.into_iter().map(|it| it.key)
            {
                if key.stratum.is_total() && pipeline.watches(&key) && wanted(&key.stratum.area) {
                    let history = self.monthly_history(&key, None)?;
                    let newest = history.newest_informative().or(history.periods.last());
                    let is_judged = self.judging_succeeded
                        && self.is_up_to_date(&history)
                        && history.periods.last().is_some_and(PeriodFigures::is_informative);
                    let text = newest.map(|it| {
                        say!(words, "labelled", label = self.dated(it), text = it.readout(words))
                    });
                    rows.extend(text.map(|text| MonthRow {
                        name: words.name(&key.stratum.area),
                        text,
                        is_judged,
                        key,
                    }));
                }
            }
        }
        Ok(rows)
    }

    pub(super) fn open_monthly_episode(
        &self,
        episode: &EpisodeSummary<Month>,
    ) -> Result<OpenEpisode> {
        let (words, history) =
            (&self.words, self.monthly_history(&episode.lead, Some(&episode.model))?);
        let raised =
            history.periods.iter().filter(|it| episode.weeks.contains(it.window.filed_under()));
        let height = |month: &&PeriodFigures<Month>| month.p_score().unwrap_or(f64::MIN);
        let peak =
            raised.max_by(|a, b| height(a).total_cmp(&height(b))).map(|it| it.clone().raised());
        let newest = history
            .newest_informative()
            .filter(|it| Some(it.window) != peak.as_ref().map(|it| it.window));
        let who = &episode.lead.stratum;
        let headline = match (&peak, newest) {
            (Some(peak), None) => say!(words, "headline-high", who, verdict = peak.verdict(words)),
            (Some(peak), Some(_)) => {
                say!(words, "headline-peaked", who, verdict = peak.verdict(words))
            }
            (None, _) => say!(words, "labelled", label = who, text = say!(words, "gap-no-count")),
        };
        let toll = self.monthly_ledger(&episode.lead, &episode.model)?.sum_of(episode.weeks);
        let account = paragraph([
            peak.as_ref().map(|it| it.in_full(words, history.counting).text()),
            (episode.weeks.len() > 1)
                .then(|| toll.in_words::<Month>(words, Baseline::of(&episode.model))),
            newest.map(|it| {
                say!(words, "episode-newest-month", period = it.window, verdict = it.verdict(words))
            }),
            super::tolls::lacks_population(who, &toll).then(|| say!(words, "no-population")),
        ]);
        let subject = peak.as_ref().map(|it| {
            say!(words, "subject", headline = &headline, when = words.of(it.window).form("subject"))
        });
        // As with weeks, an episode whose figures have stopped is no present rise.
        let subject = subject.filter(|_| self.is_up_to_date(&history));
        let when = peak.as_ref().map(|it| self.dated(it)).unwrap_or_default();
        Ok(OpenEpisode::of_months(episode, (headline, when, account), subject))
    }
}
