//! Charts of an area's temperature and influenza.

use super::{Chart, ChartLayer, Mark};
use crate::domain::{Area, Timeline, Week, WeekSpan};
use crate::models::attribution::Causes;
use crate::report::catalogue::{Words, say};

/// Each week's mean temperature beside the usual one. `None` if `weeks` have no temperatures.
pub fn temperature_chart(
    words: &Words,
    area: &Area,
    causes: &[Causes],
    weeks: WeekSpan,
) -> Option<Chart> {
    let of = |keep: &dyn Fn(&Causes) -> bool| {
        causes.iter().filter(|it| keep(it)).map(|it| (it.week, it.temperature)).collect::<Vec<_>>()
    };
    let usual = causes.iter().map(|it| (it.week, it.usual_temperature()));
    let first_forecast = causes.iter().find(|it| it.is_forecast).map(|it| it.week);
    let joins_forecast = |it: &Causes| first_forecast.is_some_and(|first| it.week >= first - 1);
    let layers = vec![
        ChartLayer::new("usual", say!(words, "legend-usual"), Mark::line(usual)),
        ChartLayer::new(
            "unsettled",
            say!(words, "legend-forecast"),
            Mark::line(of(&joins_forecast)),
        ),
        ChartLayer::new(
            "incomplete",
            say!(words, "legend-forecast"),
            Mark::dots(of(&|it| it.is_forecast)),
        ),
        ChartLayer::new(
            "temperature",
            say!(words, "legend-measured"),
            Mark::line(of(&|it| !it.is_forecast)),
        ),
    ];
    chart(words, area, weeks, say!(words, "chart-temperature"), layers)
}

/// Every week that has no figure is marked, so that none reads as free of influenza.
pub fn influenza_chart(
    words: &Words,
    area: &Area,
    levels: &Timeline<Week>,
    weeks: WeekSpan,
) -> Option<Chart> {
    let unknown = weeks.weeks().filter(|week| levels.get(*week).is_none());
    let layers = vec![
        ChartLayer::new("unknown", say!(words, "legend-not-known"), Mark::Strip(unknown.collect())),
        ChartLayer::new("influenza", say!(words, "heading-reported"), Mark::Line(levels.clone())),
    ];
    Some(chart(words, area, weeks, say!(words, "heading-influenza"), layers)?.ruled_at(0.0))
}

fn chart(
    words: &Words,
    area: &Area,
    weeks: WeekSpan,
    y_label: String,
    layers: Vec<ChartLayer>,
) -> Option<Chart> {
    let has_values = layers.iter().any(|layer| !layer.values(weeks).is_empty());
    has_values.then(|| Chart::new(words, &words.name(area), weeks, y_label, layers))
}
