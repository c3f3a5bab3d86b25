//! The three sentences with which a report opens: how things stand, how sure that is, and why.

use anyhow::Result;

use super::Draft;
use crate::alerts::notice::Agreement;
use crate::domain::Week;
use crate::report::answers::Unusualness;
use crate::report::catalogue::{phrase, say};
use crate::report::causes::Account;
use crate::report::episodes::OpenEpisode;
use crate::series::{History, PeriodFigures};

impl Draft<'_> {
    /// Also gives the whole week of which they speak.
    pub(super) fn opening(
        &mut self,
        episodes: &[OpenEpisode],
    ) -> Result<([String; 3], Option<Week>)> {
        let (words, key) = (&self.reporter.words, &self.history.key);
        let Ok(newest) = self.status.current.clone() else {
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
            return Ok((
                [say!(words, "report-unknown", area, gap), last, say!(words, "report-not-calm")],
                None,
            ));
        };
        let own = episodes.iter().find(|it| it.speaks_for(key));
        let peak = own.and_then(|it| it.headlined.clone());
        let model = own.map_or(&self.history.model, |it| &it.model).clone();
        let subject = peak.unwrap_or_else(|| newest.clone());
        let standing = self.standing(&subject, &newest, own, episodes);
        let sentences = [standing, self.certainty(&subject)?, self.cause(&subject, &model)?];
        Ok((sentences, subject.window.is_whole().then(|| subject.week())))
    }

    fn standing(
        &self,
        subject: &PeriodFigures,
        newest: &PeriodFigures,
        own: Option<&OpenEpisode>,
        episodes: &[OpenEpisode],
    ) -> String {
        let (reporter, area) = (self.reporter, self.area());
        let words = &reporter.words;
        let alerts = match (own, episodes.first()) {
            (Some(own), _) => Some(phrase!(words, "report-own-episode", level = own.level)),
            (None, Some(gravest)) => {
                let (who, others) = (&gravest.lead.stratum, episodes.len() - 1);
                Some(phrase!(words, "report-other-episode", who, others))
            }
            // Calm is claimed only of a newest week that a rule could judge.
            (None, None) => self.status.judged.then(|| phrase!(words, "report-no-episode")),
        };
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
    fn certainty(&self, subject: &PeriodFigures) -> Result<String> {
        let (words, History { key, model, .. }) = (&self.reporter.words, &self.history);
        let whole = subject.window.is_whole();
        let week = self.history.get(subject.week()).filter(|_| whole).unwrap_or(subject);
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
        Ok(say!(words, "report-certainty", deaths, period, place, range, agreement, settling))
    }

    /// The verdict of the model of causes. Its reservations go among what is not known.
    fn cause(&mut self, subject: &PeriodFigures, model: &str) -> Result<String> {
        let (reporter, key) = (self.reporter, &self.history.key);
        let words = &reporter.words;
        if !subject.is_above_range() && !subject.met_a_rule {
            return Ok(say!(words, "report-nothing-to-explain", is_low = subject.is_below_range()));
        }
        let Some((explanation, sources)) = reporter.why(key, model, subject)? else {
            return Ok(say!(words, "report-no-cause"));
        };
        self.condition_sources = sources;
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
