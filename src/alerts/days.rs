//! Judges a few days running, without waiting for the end of their week.

use std::cell::LazyCell;

use super::evidence::Evidence;
use super::thresholds::Thresholds;
use crate::domain::{CalendarPeriod, DaySpan};
use crate::series::{Comparison, Window};

/// For each week that is news, the highest `length` days that end in it and clear the bar.
pub(super) fn high_days<'a, P: CalendarPeriod>(
    evidence: &'a Evidence<P>,
    model: &str,
    length: u8,
    bar: Thresholds,
) -> Vec<Comparison<'a, P>> {
    let (series, length) = (&evidence.known, i64::from(length));
    let course = LazyCell::new(|| series.course(model));
    let usual_rise = LazyCell::new(|| course.usual_rise(length));
    let high = |span: DaySpan| {
        let days = series.compare(model, Window::of_days(span, series.week_end))?;
        let reaches = |deaths| bar.reached_by(&days.expectation, deaths);
        // The backlog takes longer to work out, and most days are not high even with it.
        let deaths = days.count.cautious();
        let own_deaths = deaths - reaches(deaths)?.then(|| course.possible_backlog(span))??;
        let is_high = reaches(own_deaths)?
            && (length < 7 || is_still_high(&days, model)?)
            && bar.is_sharp_enough(|| Some(course.rise(span, own_deaths)? / (*usual_rise)?));
        is_high.then(|| (deaths / days.expectation.expected, days))
    };
    let highest = |week: &P| {
        let spans = series.window(*week).dates().days().map(|last| DaySpan::ending(last, length));
        Some(spans.filter_map(high).max_by(|a, b| a.0.total_cmp(&b.0))?.1)
    };
    // Seven days only stand in for a week that is not yet whole.
    let weeks = evidence.news.keys().filter(|week| length < 7 || !series.counts.contains_key(week));
    weeks.filter_map(highest).collect()
}

/// Whether the days that lie in the window's own week are at least half as far above expected as
/// all its days. Without this, the end of a high week would raise the calm week after it.
fn is_still_high<P: CalendarPeriod>(all: &Comparison<'_, P>, model: &str) -> Option<bool> {
    let first = all.series.window(all.period()).dates().first;
    let newest =
        Window::of_days(DaySpan { first, last: all.window.last_day() }, all.series.week_end);
    let height = |it: &Comparison<'_, P>| it.count.likely() / it.expectation.expected - 1.0;
    Some(height(&all.series.compare(model, newest)?) >= height(all) / 2.0)
}
