//! What an alert says of regions: the reader's own first, where a country's toll was heaviest, and
//! how the rest of the country fared beside a local surge.

use crate::alerts::notice::{Change, ComparisonRecord, News, Spread};
use crate::domain::CalendarPeriod;
use crate::report::catalogue::{Phrase, Words, phrase, say};
use crate::report::wording::paragraph;
use crate::series::{Baseline, PeriodFigures};

/// A region's figures are always set against what is usual.
fn figures<P: CalendarPeriod>(region: &ComparisonRecord<P>) -> PeriodFigures<P> {
    PeriodFigures { baseline: Baseline::Expected, ..region.figures("") }
}

/// The subject of a headline. Few readers could place every province, so its country follows.
pub fn who<P: CalendarPeriod>(words: &Words, news: &News<P>) -> Phrase {
    let people = &news.lead.series.stratum;
    match news.is_local {
        true => phrase!(words, "regions-place", region = people, country = &news.country),
        false => words.of(people),
    }
}

fn stands<P: CalendarPeriod>(news: &News<P>) -> bool {
    !matches!(news.change, Change::Corrected { .. } | Change::Withdrawn)
}

fn is_within<P: CalendarPeriod>(news: &News<P>, region: &ComparisonRecord<P>) -> bool {
    news.lead.series.stratum.area.holds(&region.series.stratum.area)
}

/// Puts the reader's own region before the `headline` of a rise in a wider area.
pub fn own_region_first<P: CalendarPeriod>(
    words: &Words,
    news: &News<P>,
    headline: String,
) -> String {
    let is_rise = stands(news) && news.change != Change::Closed;
    let own =
        news.own_regions.iter().find(|it| is_within(news, it)).filter(|_| is_rise).map(|region| {
            let (who, verdict) = (&region.series.stratum, figures(region).verdict(words));
            say!(words, "headline-high", who, verdict)
        });
    words.clauses([own, Some(headline)])
}

/// Sets a story's `summary` between the reader's own regions and a word on all the others.
pub fn around_summary<P: CalendarPeriod>(words: &Words, news: &News<P>, summary: String) -> String {
    let sentence = |region: &ComparisonRecord<P>| {
        let (area, week) = (&region.series.stratum.area, figures(region));
        let (deaths, verdict) = (week.deaths_so_far(words), week.verdict(words));
        say!(words, "regions-own", area, deaths, verdict, period = week.window)
    };
    let [own, around] = [true, false].map(|within| {
        let regions = news.own_regions.iter().filter(|it| is_within(news, it) == within);
        regions.map(sentence).reduce(|before, next| paragraph([Some(before), Some(next)]))
    });
    let contrast = news.lead.contrast.filter(|_| news.is_local).map(|it| {
        let (percent, weeks) = (it.elsewhere, usize::from(it.weeks));
        let (country, so_far) = (&news.country, news.lead.incomplete);
        let baseline = Baseline::Expected;
        say!(words, "regions-elsewhere", country, percent, baseline, weeks, so_far)
    });
    let others = contrast.or_else(|| news.spread.as_ref().map(|it| spread(words, it)));
    let whole = own.is_some().then(|| words.name(&news.lead.series.stratum.area));
    let summary =
        whole.map_or(summary.clone(), |label| say!(words, "labelled", label, text = summary));
    paragraph([own, Some(summary), around, others.filter(|_| stands(news))])
}

fn spread<P: CalendarPeriod>(words: &Words, Spread { is_even, heaviest }: &Spread<P>) -> String {
    let named = |region: &ComparisonRecord<P>| {
        let (area, verdict) = (&region.series.stratum.area, figures(region).verdict(words));
        phrase!(words, "regions-named", area, verdict)
    };
    let (first, second) = (heaviest.first().map(named), heaviest.get(1).map(named));
    say!(words, "regions-spread", even = *is_even, first, second)
}
