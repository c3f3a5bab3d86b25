//! The numbers of a message, as a `json` webhook gets them. docs/reference/webhook.schema.json
//! describes them, and receivers rely on it, so fields are only ever added.

use serde_json::{Value, json};

use crate::alerts::notice::{Change, ComparisonRecord, HighSeries, News};
use crate::domain::{CalendarPeriod, SeriesKey, WeekEnd};
use crate::models::attribution::Causes;
use crate::models::totals::Toll;
use crate::report::catalogue::Words;
use crate::series::PeriodFigures;

pub fn series(words: &Words, key: &SeriesKey) -> Value {
    json!({
        "source": key.source,
        "area": key.stratum.area,
        "area_name": words.name(&key.stratum.area),
        "sex": key.stratum.sex,
        "age": key.stratum.age,
    })
}

pub fn period<P: CalendarPeriod>(figures: &PeriodFigures<P>, model: &str) -> Value {
    let (dates, expected) = (figures.window.dates(), figures.expected);
    let interval = expected.and_then(|it| it.interval);
    json!({
        "grain": if figures.window.is_whole() { P::NAME } else { "days" },
        "period": figures.window.filed_under(),
        "first_day": dates.first,
        "last_day": dates.last,
        "observed": figures.deaths,
        "corrected": figures.corrected.map(|it| it.value),
        "incomplete": figures.incomplete,
        "model": model,
        "baseline": figures.baseline,
        "expected": expected.map(|it| it.value),
        "lower95": interval.map(|it| it.lower),
        "upper95": interval.map(|it| it.upper),
        "excess": figures.excess(),
        "p_score": figures.p_score(),
    })
}

/// A period that a rule has judged also has a Z-score.
fn reading<P: CalendarPeriod>(reading: &ComparisonRecord<P>, model: &str) -> Value {
    let mut figures = period(&reading.figures(model), model);
    figures["z_score"] = json!(reading.z_score);
    figures
}

fn toll(toll: &Toll) -> Value {
    json!({
        "first_day": toll.dates.first,
        "last_day": toll.dates.last,
        "days_counted": toll.days,
        "complete": toll.is_complete(),
        "deaths": toll.deaths,
        "expected": toll.expected.expected,
        "excess": toll.excess(),
        "excess_lower95": toll.excess_interval().map(|it| it.lower),
        "excess_upper95": toll.excess_interval().map(|it| it.upper),
        "p_score": toll.p_score(),
    })
}

/// One story of an alert. `total` is the toll that the story gives.
pub fn alert<P: CalendarPeriod>(words: &Words, news: &News<P>, total: Option<&Toll>) -> Value {
    let model = &news.model;
    let other = |other: &HighSeries<P>| {
        json!({
            "series": series(words, &other.reading.series),
            "level": other.level,
            "figures": reading(&other.reading, &other.model),
        })
    };
    let restated = news.in_thread.as_ref().filter(|_| !news.count_withdrawn);
    json!({
        "country": news.country,
        "series": series(words, &news.lead.series),
        "change": news.change.as_str(),
        "level": news.level,
        "previous_level": match news.change {
            Change::Rose { from } | Change::Corrected { from } => Some(from),
            _ => None,
        },
        "rule": news.rule,
        "figures": (!news.count_withdrawn).then(|| reading(&news.lead, model)),
        "against_first_baseline": restated.map(|(it, model)| reading(it, model)),
        "before_revision": news.before_revision.as_ref().map(|it| reading(it, model)),
        "newest": Some(&news.newest)
            .filter(|it| !news.count_withdrawn || it.window != news.lead.window)
            .map(|it| reading(it, model)),
        "total": total.and_then(Toll::if_known).map(toll),
        "others": news.others.iter().map(other).collect::<Value>(),
    })
}

pub fn predicted_week(week: &Causes, week_end: WeekEnd) -> Value {
    json!({
        "week": week.week,
        "last_day": week_end.last_day(week.week),
        "usual": week.usual,
        "predicted": week.expected(),
        "lower95": week.interval.lower,
        "upper95": week.interval.upper,
        "rise_percent": week.rise_percent(),
        "heat": week.heat,
        "cold": week.cold,
        "influenza": week.influenza,
        "temperature": week.temperature,
        "temperature_anomaly": week.temperature_anomaly,
        "weather_is_forecast": week.is_forecast,
    })
}
