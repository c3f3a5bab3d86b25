//! An alert's small print: how sure it is, and on which data, model and rule it rests.

use crate::alerts::notice::{Agreement, News, Reading};
use crate::report::Reporter;
use crate::report::wording::{self, Baseline};
use crate::series::PeriodFigures;

impl Reporter<'_> {
    /// The usual range, and what the other models make of the week.
    pub(super) fn certainty(&self, news: &News, lead: &PeriodFigures) -> String {
        let Reading { series, interval, .. } = &news.lead;
        // Only a model's title is taken from the store, and it can do without.
        let stored = self.all_models_since(series, lead.week()).ok();
        let range = interval.map(|it| {
            let whose =
                if !lead.window.is_whole() { "the count of these days" } else { "the count" };
            format!("In 19 of 20 ordinary weeks {whose} would be {}.", wording::range(it))
        });
        let late = lead.corrected.and_then(|it| it.interval).map(|it| {
            format!("The final count is likely to be {} (95% interval).", wording::range(it))
        });
        if lead.baseline == Baseline::QuietYear {
            // The forecasts answer another question, and their counts would rival a quiet year's.
            return late.unwrap_or_default();
        }
        // Statistical offices compare with an average of earlier years, so readers will meet that.
        let average = news.opinions.iter().filter(|it| it.agrees.is_some()).find_map(|opinion| {
            let years = stored.as_ref()?.expectation(&opinion.model, lead.week())?.years?;
            let (name, expected) = (wording::average(&opinion.model, years), opinion.expected);
            Some(format!("For comparison, the {name} expects {}.", wording::count(expected)))
        });
        let sentences = [range, late, agreement(news.agreement), average];
        sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    pub(super) fn basis(&self, news: &News) -> String {
        let title = self.source_title(&news.lead.series.source);
        let obtained = news
            .releases
            .first()
            .map(|release| format!(", as of {}", wording::date(release.released_at.date_naive())));
        let baseline = match Baseline::of(&news.model) {
            Baseline::Expected => "Expected deaths",
            Baseline::QuietYear => "The deaths of a quiet year",
        };
        let shared = news.lead.window.part().map_or("", |_| ", shared out by the day of the week");
        format!(
            "Week {}. Data: {title}{}. {baseline} are those of the {} model{shared}. Rule “{}”: {}.",
            news.lead.window.week(),
            obtained.unwrap_or_default(),
            news.model,
            news.rule,
            news.condition
        )
    }
}

fn agreement(Agreement { agreeing, asked }: Agreement) -> Option<String> {
    let who = match (agreeing, asked) {
        (_, 0) => return None,
        (0, _) => "No other model finds".to_owned(),
        (1, 1) => "The other model also finds".to_owned(),
        (2, 2) => "Both other models also find".to_owned(),
        (1, _) => format!("1 of the {asked} other models finds"),
        _ if agreeing == asked => format!("All {asked} other models also find"),
        _ => format!("{agreeing} of the {asked} other models find"),
    };
    Some(format!("{who} the count unusually high."))
}
