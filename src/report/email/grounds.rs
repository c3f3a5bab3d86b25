//! An alert's small print: how sure it is, and on which data, model and rule it rests.

use crate::alerts::notice::{Agreement, ComparisonRecord, News};
use crate::report::Reporter;
use crate::report::catalogue::say;
use crate::report::wording::paragraph;
use crate::series::Baseline;
use crate::series::PeriodFigures;

impl Reporter<'_> {
    /// The usual range, and what the other models make of the week.
    pub(super) fn certainty(&self, news: &News, lead: &PeriodFigures) -> String {
        let (words, ComparisonRecord { series, interval, .. }) = (&self.words, &news.lead);
        let whole = lead.window.is_whole();
        let range = interval.map(|range| say!(words, "certainty-range", range, whole));
        let late = lead.corrected.and_then(|it| it.interval);
        let late = late.map(|range| say!(words, "certainty-final-count", range));
        if lead.baseline == Baseline::QuietYear {
            // An alert against a quiet year cites no forecast, whose expected count would seem to
            // contradict it.
            return late.unwrap_or_default();
        }
        let known = self.all_models_since(series, lead.week());
        let known = self.unless_failed(&format!("the average for {series}"), known);
        // Readers will see statistical offices compare with an average of earlier years, so the
        // alert gives that figure too.
        let average = news.opinions.iter().filter(|it| it.agrees.is_some()).find_map(|opinion| {
            let years = known.as_ref()?.expectation(&opinion.model, lead.week())?.years?;
            Some(say!(
                words,
                "certainty-average",
                years,
                model = &opinion.model,
                expected = opinion.expected
            ))
        });
        let Agreement { agreeing, asked } = news.agreement;
        let agreement = (asked > 0).then(|| {
            say!(
                words,
                "certainty-agreement",
                agreeing,
                asked,
                all = agreeing == asked,
                period = lead.window
            )
        });
        paragraph([range, late, agreement, average])
    }

    pub(super) fn basis(&self, news: &News) -> String {
        let News { lead, model, rule, condition, releases, .. } = news;
        say!(
            self.words,
            "basis",
            week = lead.window.week(),
            whole = lead.window.is_whole(),
            source = self.source_title(&lead.series.source),
            released = releases.first().map(|release| release.released_at.date_naive()),
            baseline = Baseline::of(model),
            model,
            rule,
            condition,
        )
    }
}
