//! Charts of an area's temperature and influenza.

use super::{Chart, Layer, Mark};
use crate::domain::{Area, Timeline, Week, WeekSpan};
use crate::models::attribution::Causes;

/// Weekly means over the usual ones. `None` if there are none in those weeks.
pub fn temperature_chart(area: &Area, causes: &[Causes], weeks: WeekSpan) -> Option<Chart> {
    let of = |keep: &dyn Fn(&Causes) -> bool| {
        causes.iter().filter(|it| keep(it)).map(|it| (it.week, it.temperature)).collect::<Vec<_>>()
    };
    let usual = causes.iter().map(|it| (it.week, it.usual_temperature()));
    let first_forecast = causes.iter().find(|it| it.is_forecast).map(|it| it.week);
    let joins_forecast = |it: &Causes| first_forecast.is_some_and(|first| it.week >= first - 1);
    let layers = vec![
        Layer::new("usual", "Usual", Mark::line(usual)),
        Layer::new("unsettled", "Forecast", Mark::line(of(&joins_forecast))),
        Layer::new("incomplete", "Forecast", Mark::dots(of(&|it| it.is_forecast))),
        Layer::new("temperature", "Measured", Mark::line(of(&|it| !it.is_forecast))),
    ];
    chart(area, weeks, "Mean temperature, °C", layers)
}

/// Every week that has no figure is marked, so that none reads as free of influenza.
pub fn influenza_chart(area: &Area, levels: &Timeline<Week>, weeks: WeekSpan) -> Option<Chart> {
    let unknown = weeks.weeks().filter(|week| levels.get(*week).is_none());
    let layers = vec![
        Layer::new("unknown", "Not known", Mark::Strip(unknown.collect())),
        Layer::new("influenza", "Reported", Mark::Line(levels.clone())),
    ];
    Some(Chart { reference: Some(0.0), ..chart(area, weeks, "Influenza", layers)? })
}

fn chart(area: &Area, weeks: WeekSpan, y_label: &'static str, layers: Vec<Layer>) -> Option<Chart> {
    let description =
        format!("Chart. {y_label}: {}, {} to {}.", area.name(), weeks.first, weeks.last);
    let has_values = layers.iter().any(|layer| !layer.values(weeks).is_empty());
    has_values.then_some(Chart {
        weeks,
        x_label: "Week",
        y_label,
        reference: None,
        layers,
        description,
    })
}
