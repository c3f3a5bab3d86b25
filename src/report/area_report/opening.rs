//! The three sentences with which a report opens: how things stand, how sure that is, and why.

use anyhow::Result;

use super::Draft;
use crate::alerts::notice::Agreement;
use crate::domain::{SeriesKey, Week};
use crate::report::answers::Unusualness;
use crate::report::catalogue::{Phrase, phrase, say};
use crate::report::causes::Account;
use crate::report::episodes::OpenEpisode;
use crate::series::PeriodFigures;

impl Draft<'_> {
    /// Also gives the week of the table of which they speak.
    pub(super) fn opening(
        &mut self,
        episodes: &[OpenEpisode],
    ) -> Result<([String; 3], Option<Week>)> {
        let (reporter, total) = (self.reporter, self.history.key.clone());
        let words = &reporter.words;
        // A source that is ahead of the total's may lead the episode, and then has the news.
        let own =
            episodes.iter().find(|it| it.lead.stratum == total.stratum && it.current.is_some());
        let key = own.map_or(&total, |it| &it.lead);
        let status = reporter.status(key)?;
        let Ok(newest) = status.current.clone() else {
            let (area, gap) = (self.area(), self.status.gap(words));
            let last = match self.history.newest_informative() {
                Some(it) => say!(
                    words,
                    "report-last-judged",
                    period = it.window,
                    verdict = it.verdict(words)
                ),
                None => say!(words, "report-never-judged"),
            };
            let alerts = match self.open_alerts(None, episodes) {
                Some(alerts) => say!(words, "report-still-open", alerts),
                None => say!(words, "report-not-calm"),
            };
            return Ok(([say!(words, "report-unknown", area, gap), last, alerts], None));
        };
        if *key != total {
            let title = reporter.source_title(&key.source);
            self.unknowns.push(say!(words, "report-episode-source", title));
        }
        let peak = own.and_then(|it| it.headlined.clone());
        let model = own.map_or(&status.history.model, |it| &it.model);
        let subject = peak.unwrap_or_else(|| newest.clone());
        let sentences = [
            self.standing(&subject, &newest, self.open_alerts(own, episodes)),
            self.certainty(key, &subject)?,
            self.cause(key, &subject, model)?,
        ];
        Ok((sentences, (subject.window.is_whole() && *key == total).then(|| subject.week())))
    }

    /// The total's `own` episode, or else the gravest of `all`.
    fn open_alerts(&self, own: Option<&OpenEpisode>, all: &[OpenEpisode]) -> Option<Phrase> {
        let words = &self.reporter.words;
        if let Some(own) = own {
            return Some(phrase!(words, "report-own-episode", level = own.level));
        }
        let (gravest, others) = (all.first()?, all.len() - 1);
        let (who, level) = (&gravest.lead.stratum, gravest.level);
        let verdict = gravest.headlined.as_ref().map(|it| it.verdict(words));
        Some(phrase!(words, "report-other-episode", who, level, verdict, others))
    }

    fn standing(
        &self,
        subject: &PeriodFigures,
        newest: &PeriodFigures,
        alerts: Option<Phrase>,
    ) -> String {
        let (reporter, area) = (self.reporter, self.area());
        let words = &reporter.words;
        // Calm is claimed only of a newest week that a rule could judge.
        let judged = self.status.judged;
        let alerts = alerts.unwrap_or_else(|| phrase!(words, "report-no-episode", judged));
        let (period, verdict) = (subject.window, subject.verdict(words));
        if subject.ending() >= newest.ending() {
            let ago = words.age(reporter.age(subject.ending()));
            return say!(words, "report-standing", area, period, ago, verdict, alerts);
        }
        let (since, ago) = (newest.window, words.age(reporter.age(newest.ending())));
        let now = newest.verdict(words);
        say!(words, "report-past-peak", area, period, verdict, since, ago, now, alerts)
    }

    /// A week is set against the usual range even where its episode is told against a quiet year.
    fn certainty(&self, key: &SeriesKey, subject: &PeriodFigures) -> Result<String> {
        let words = &self.reporter.words;
        let history = self.reporter.history_since(key, None, subject.week())?;
        let (model, whole) = (&history.model, subject.window.is_whole());
        let week = history.get(subject.week()).filter(|_| whole).unwrap_or(subject);
        let range = week.expected.and_then(|it| it.interval);
        let place = week.expected.and_then(|usual| Unusualness::of(week, usual));
        let deaths = week.best_count();
        let (Some(range), Some(place)) = (range, place) else {
            return Ok(say!(words, "report-no-range", deaths));
        };
        let known = self.reporter.all_models_since(key, week.week())?;
        let compared = known.compare(model, week.window).filter(|_| week.is_above_range());
        let agreement = compared.map(|it| Agreement::on(&it, model)).filter(|it| it.asked > 0);
        let agreement = agreement.map(|Agreement { agreeing, asked }| {
            phrase!(words, "report-agreement", agreeing, asked, all = agreeing == asked)
        });
        let settling = match week.corrected.and_then(|it| it.interval) {
            Some(range) => Some(phrase!(words, "report-estimated", range)),
            None if week.is_lower_bound() => Some(phrase!(words, "report-incomplete")),
            None => week.provisional.then(|| phrase!(words, "report-provisional")),
        };
        let (period, place) = (week.window, place.as_str());
        let beside_quiet_year = subject.baseline != week.baseline;
        Ok(say!(
            words,
            "report-certainty",
            deaths,
            period,
            place,
            range,
            beside_quiet_year,
            agreement,
            settling
        ))
    }

    /// The verdict of the model of causes. Its reservations go among what is not known.
    fn cause(&mut self, key: &SeriesKey, subject: &PeriodFigures, model: &str) -> Result<String> {
        let reporter = self.reporter;
        let words = &reporter.words;
        let has_range = subject.expected.is_some_and(|it| it.interval.is_some());
        if has_range && !subject.is_above_range() && !subject.met_a_rule {
            return Ok(say!(words, "report-nothing-to-explain", is_low = subject.is_below_range()));
        }
        let Some((explanation, sources)) = reporter.why(key, model, subject)? else {
            return Ok(say!(words, "report-no-cause"));
        };
        self.other_sources.extend(sources);
        let mut causes = reporter.store.results().causes(key)?;
        causes.retain(|it| it.week == subject.week() && subject.window.is_whole());
        let account = causes.pop().and_then(|it| Account::of_weeks(&[vec![(it, subject.clone())]]));
        let mut sentences =
            account.map(|it| it.sentences(words, None)).unwrap_or_default().into_iter();
        let verdict = sentences.next().unwrap_or(explanation);
        self.unknowns.extend(sentences);
        Ok(verdict)
    }
}
