//! A request to hear nothing of some series for a while.

use std::fmt;

use chrono::NaiveDate;

use crate::domain::{Selector, SeriesKey};

/// The series that are muted, until when and why.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Silence {
    pub id: i64,
    pub selector: Selector,
    /// The last silent day.
    pub until: NaiveDate,
    pub reason: String,
}

impl Silence {
    /// To name an area is to name its parts too.
    pub fn mutes(&self, key: &SeriesKey, today: NaiveDate) -> bool {
        today <= self.until && Selector { with_parts: true, ..self.selector.clone() }.matches(key)
    }
}

impl fmt::Display for Silence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn list<T: ToString>(name: &str, values: &[T]) -> Option<String> {
            let values: Vec<String> = values.iter().map(T::to_string).collect();
            (!values.is_empty()).then(|| format!("{name} {}", values.join(" or ")))
        }
        let Self { id, selector: Selector { sources, areas, sexes, ages, .. }, until, reason } =
            self;
        let lists =
            [list("source", sources), list("area", areas), list("sex", sexes), list("age", ages)];
        let lists: Vec<String> = lists.into_iter().flatten().collect();
        let what = if lists.is_empty() { "every series".to_owned() } else { lists.join(", ") };
        write!(f, "Silence {id}, of {what}, until {until}: {reason}")
    }
}
