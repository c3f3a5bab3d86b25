//! Which of a view's rows are wanted. `graunt export` and the API choose them in the same way.

use std::collections::BTreeMap;

use crate::domain::{Area, Grain, Period};
use crate::store::{Filter, TimeColumn, View};

/// Rows must meet every kind of condition, and one value of each kind.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub sources: Vec<String>,
    pub areas: Vec<Area>,
    pub sexes: Vec<String>,
    pub ages: Vec<String>,
    pub models: Vec<String>,
    /// Any column, and its value.
    pub conditions: Vec<(String, String)>,
    pub from: Option<Period>,
    pub to: Option<Period>,
}

/// A condition that cannot apply to the view.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{problem}")]
pub struct Unsuited {
    /// The name of its flag or parameter.
    pub setting: &'static str,
    pub problem: String,
}

impl Selection {
    pub fn filters(&self, view: &View) -> Result<Vec<Filter>, Unsuited> {
        let lacks = |setting, wanted: &str| {
            let (name, columns) = (&view.name, view.columns.join(", "));
            Unsuited {
                setting,
                problem: format!("{name} has no column {wanted}; it has {columns}"),
            }
        };
        let areas = self.areas.iter().flat_map(Area::meanings).map(|it| it.to_string()).collect();
        let named = [
            ("source", &self.sources),
            ("area", &areas),
            ("sex", &self.sexes),
            ("age", &self.ages),
            ("model", &self.models),
        ];
        let named =
            named.into_iter().flat_map(|(name, all)| all.iter().map(move |it| (name, name, it)));
        let others =
            self.conditions.iter().map(|(column, value)| ("where", column.as_str(), value));
        let mut chosen = BTreeMap::<&str, Vec<String>>::new();
        for (setting, column, value) in named.chain(others) {
            view.position(column).ok_or_else(|| lacks(setting, column))?;
            chosen.entry(column).or_default().push(value.clone());
        }
        let mut filters: Vec<Filter> = chosen
            .into_iter()
            .map(|(column, values)| Filter::OneOf(column.into(), values))
            .collect();
        let time = |setting, end| {
            time_column(view, end).ok_or_else(|| lacks(setting, "week, date, month or period"))
        };
        if let Some(from) = self.from {
            filters.push(Filter::Since(time("from", "last")?, from.first_day()));
        }
        if let Some(to) = self.to {
            filters.push(Filter::Until(time("to", "first")?, to.last_day()));
        }
        match self.from.zip(self.to) {
            Some((from, to)) if to.last_day() < from.first_day() => {
                let problem = format!("the span ends with {to}, before it begins with {from}");
                Err(Unsuited { setting: "to", problem })
            }
            _ => Ok(filters),
        }
    }
}

/// What dates a view's rows. For rows that span several periods, it is their `end`: first or last.
fn time_column(view: &View, end: &str) -> Option<TimeColumn> {
    let candidates = [
        ("week".to_owned(), Some(Grain::Week)),
        ("date".to_owned(), Some(Grain::Day)),
        ("month".to_owned(), Some(Grain::Month)),
        ("period".to_owned(), None),
        (format!("{end}_week"), Some(Grain::Week)),
        (format!("{end}_month"), Some(Grain::Month)),
    ];
    let found = candidates.into_iter().find(|(name, _)| view.position(name).is_some());
    found.map(|(name, grain)| TimeColumn { name, grain })
}
