//! An alert's small print: how sure it is, and on which data, model and rule it rests.

use super::condition::condition;
use crate::alerts::notice::{Agreement, ComparisonRecord, News};
use crate::domain::CalendarPeriod;
use crate::report::Reporter;
use crate::report::catalogue::say;
use crate::report::wording::paragraph;
use crate::series::Baseline;
use crate::series::PeriodFigures;

impl Reporter<'_> {
    /// The usual range, and what the other models make of the week.
    pub(super) fn certainty<P: CalendarPeriod>(
        &self,
        news: &News<P>,
        lead: &PeriodFigures<P>,
    ) -> String {
        let (words, ComparisonRecord { interval, .. }) = (&self.words, &news.lead);
        let whole = lead.window.is_whole();
        let range =
            interval.map(|range| say!(words, "certainty-range", range, whole, unit = P::NAME));
        let late = lead.corrected.and_then(|it| it.interval);
        let late = late.map(|range| say!(words, "certainty-final-count", range));
        if lead.baseline == Baseline::QuietYear {
            // An alert against a quiet year cites no forecast, whose expected count would seem to
            // contradict it.
            return late.unwrap_or_default();
        }
        // Readers will see statistical offices compare with an average of earlier years, so the
        // alert gives that figure too.
        let average = news.opinions.iter().filter(|it| it.agrees.is_some()).find_map(|opinion| {
            let years = opinion.years?;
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

    pub(super) fn basis<P: CalendarPeriod>(&self, news: &News<P>) -> String {
        let News { lead, model, rule, demands, releases, .. } = news;
        say!(
            self.words,
            "basis",
            week = lead.window.filed_under().to_string(),
            unit = P::NAME,
            whole = lead.window.is_whole(),
            source = self.source_title(&lead.series.source),
            released = releases.first().map(|release| release.released_at.date_naive()),
            baseline = Baseline::of(model),
            model,
            rule,
            condition = condition::<P>(&self.words, demands),
        )
    }
}
