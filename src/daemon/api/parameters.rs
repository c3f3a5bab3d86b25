//! What each route takes, and the reading of a query string. The description is made from the same
//! lists.

use std::fmt::Display;
use std::str::FromStr;

use clap::ValueEnum;
use url::form_urlencoded;

use super::refusal::Refusal;
use crate::report::excess::{Against, By, Form};
use crate::report::export::Format;

/// One parameter of a route.
pub struct Parameter {
    pub name: &'static str,
    pub kind: Kind,
    pub example: Option<&'static str>,
    pub meaning: &'static str,
}

/// What a parameter's value is, and how often it may be given.
#[derive(Clone, Copy)]
pub enum Kind {
    Optional,
    Required,
    Any,
    OneOrMore,
    Count,
    Choice(fn() -> Vec<String>),
}

const fn parameter(
    name: &'static str,
    kind: Kind,
    example: &'static str,
    meaning: &'static str,
) -> Parameter {
    Parameter {
        name,
        kind,
        example: if example.is_empty() { None } else { Some(example) },
        meaning,
    }
}

pub const OF_VIEWS: &[Parameter] = &[
    parameter("source", Kind::Any, "eurostat", "Only these sources."),
    parameter("area", Kind::Any, "BE", "Only these areas."),
    parameter("sex", Kind::Any, "all", "Only these of all, female and male."),
    parameter("age", Kind::Any, "all", "Only these age bands, such as 0-14 or 85+."),
    parameter("model", Kind::Any, "adaptive", "Only these models."),
    parameter("where", Kind::Any, "provisional=0", "COLUMN=VALUE: only rows with that value."),
    parameter("from", Kind::Optional, "2026-W01", "The first week, month or date."),
    parameter("to", Kind::Optional, "2026-W30", "The last week, month or date."),
    parameter("format", Kind::Choice(names::<Format>), "json", "The default is json."),
    parameter("limit", Kind::Count, "1000", "The most rows in a page. Only JSON has a default."),
    parameter("cursor", Kind::Optional, "", "Where a page begins, as the page before gives it."),
];

pub const OF_EXCESS: &[Parameter] = &[
    parameter("area", Kind::OneOrMore, "BE", "Several give each, and their total."),
    parameter("from", Kind::Required, "2026-W01", "The first date, week, month or year."),
    parameter("to", Kind::Required, "2026-W30", "The last date, week, month or year."),
    parameter("by", Kind::Choice(names::<By>), "age", "How to divide the total."),
    parameter(
        "against",
        Kind::Choice(names::<Against>),
        "usual",
        "The baseline; usual by default.",
    ),
    parameter("format", Kind::Choice(names::<Form>), "json", "The default is json."),
];

fn names<T: ValueEnum>() -> Vec<String> {
    let values = T::value_variants().iter().filter_map(T::to_possible_value);
    values.map(|it| it.get_name().to_owned()).collect()
}

/// A query string in which every name is known, and stands no more often than it may.
pub struct Query(Vec<(String, String)>);

impl Query {
    pub fn read(text: &str, known: &[Parameter]) -> Result<Self, Refusal> {
        let query = Self(form_urlencoded::parse(text.as_bytes()).into_owned().collect());
        let is_unknown = |name: &&String| known.iter().all(|it| it.name != *name);
        if let Some(name) = query.0.iter().map(|(name, _)| name).find(is_unknown) {
            let names = Vec::from_iter(known.iter().map(|it| it.name)).join(", ");
            let problem = match name.as_str() {
                _ if known.is_empty() => "this route takes no parameters".to_owned(),
                "as_of" | "as-of" => {
                    "it fits the models again, so only the commands take it".into()
                }
                _ => format!("there is no such parameter: choose from {names}"),
            };
            return Err(Refusal::wrong(name, problem));
        }
        for Parameter { name, kind, .. } in known {
            match (query.texts(name).count(), kind) {
                (0, Kind::Required | Kind::OneOrMore) => return Err(missing(name)),
                (0 | 1, _) | (_, Kind::Any | Kind::OneOrMore) => {}
                _ => return Err(Refusal::wrong(name, "it may be given only once")),
            }
        }
        Ok(query)
    }

    fn texts(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |it| it.0 == name).map(|it| it.1.as_str())
    }

    /// Each of a parameter's values, as `read` understands it.
    pub fn each<T, E: Display>(
        &self,
        name: &str,
        read: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Vec<T>, Refusal> {
        self.texts(name).map(|it| read(it).map_err(|error| Refusal::wrong(name, error))).collect()
    }

    pub fn optional<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Refusal> {
        Ok(self.each(name, str::parse)?.pop())
    }

    pub fn required<T: FromStr<Err: Display>>(&self, name: &str) -> Result<T, Refusal> {
        self.optional(name)?.ok_or_else(|| missing(name))
    }

    pub fn choice<T: ValueEnum>(&self, name: &str) -> Result<Option<T>, Refusal> {
        let unknown = |_| format!("choose from {}", names::<T>().join(", "));
        Ok(self.each(name, |text| T::from_str(text, false).map_err(unknown))?.pop())
    }

    /// The query string again, with one parameter set to another value.
    pub fn with(&self, name: &str, value: &str) -> String {
        let others = self.0.iter().filter(|it| it.0 != name);
        let mut text = form_urlencoded::Serializer::new(String::new());
        text.extend_pairs(others).append_pair(name, value).finish()
    }
}

fn missing(name: &str) -> Refusal {
    Refusal::wrong(name, "it is required")
}
