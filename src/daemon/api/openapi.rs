//! The API's description in OpenAPI 3.1, made from the lists by which requests are read.

use serde_json::{Map, Value, json};

use super::parameters::{Kind, OF_EXCESS, OF_VIEWS, Parameter};
use super::reply::media_type;
use super::routes::{DESCRIPTION, EXCESS, SERVED_VIEWS, VIEWS};
use crate::config::ApiConfig;
use crate::report::excess::COLUMNS;
use crate::report::export::Format;

const REFUSALS: [(&str, &str); 7] = [
    ("400", "The parameter that `parameter` names is wrong."),
    ("403", "The terms of the sources in `withheld` do not allow passing the figures on."),
    ("404", "No such view is served, or the API is switched off."),
    ("409", "The rows of earlier pages have changed. Begin again without the cursor."),
    ("429", "Too many requests are in hand. Heed Retry-After."),
    ("500", "The answer could not be made."),
    ("503", "No worker came free in time, or the answer took too long."),
];

pub fn describe(settings: &ApiConfig) -> Value {
    let described =
        |all: &[Parameter]| Vec::from_iter(all.iter().map(|it| parameter(it, settings)));
    let name = json!({
        "name": "name", "in": "path", "required": true, "example": "excess",
        "schema": { "type": "string", "enum": SERVED_VIEWS },
    });
    let tables = [Format::Json, Format::Csv, Format::Parquet, Format::Xlsx].map(Some);
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "Graunt",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "Deaths, expected deaths and alerts. A missing figure is null or has no \
                            row, and is never zero. Give the sources' credits when you republish.",
        },
        "paths": {
            format!("{VIEWS}{{name}}"): { "get": {
                "operationId": "view",
                "summary": "A view's rows, in pages, as `graunt export` gives them",
                "parameters": ([vec![name], described(OF_VIEWS)].concat()),
                "responses": responses(rows(&tables)),
            }},
            EXCESS: { "get": {
                "operationId": "excess",
                "summary": "How many more died than expected, as `graunt excess` gives it",
                "description": format!("The columns are {}.", COLUMNS.replace(',', ", ")),
                "parameters": described(OF_EXCESS),
                "responses": responses(rows(&[&tables[..], &[None]].concat())),
            }},
            DESCRIPTION: { "get": {
                "operationId": "description",
                "summary": "This description",
                "parameters": [],
                "responses": responses(json!({
                    "description": "An OpenAPI document.",
                    "content": { "application/json": { "schema": { "type": "object" } } },
                })),
            }},
        },
        "components": { "schemas": schemas() },
    })
}

fn parameter(
    Parameter { name, kind, example, meaning }: &Parameter,
    settings: &ApiConfig,
) -> Value {
    let (schema, example) = match kind {
        Kind::Optional | Kind::Required => (json!({ "type": "string" }), json!(example)),
        Kind::Any | Kind::OneOrMore => {
            (json!({ "type": "array", "items": { "type": "string" } }), json!([example]))
        }
        Kind::Count => (
            json!({ "type": "integer", "minimum": 1, "maximum": settings.max_rows }),
            json!(example.and_then(|it| it.parse::<u32>().ok())),
        ),
        Kind::Choice(names) => (json!({ "type": "string", "enum": names() }), json!(example)),
    };
    let required = matches!(kind, Kind::Required | Kind::OneOrMore);
    let mut described = json!({
        "name": name, "in": "query", "required": required, "description": meaning, "schema": schema,
    });
    if !example.is_null() {
        described["example"] = example;
    }
    described
}

fn schema(name: &str) -> Value {
    json!({ "schema": { "$ref": format!("#/components/schemas/{name}") } })
}

fn rows(formats: &[Option<Format>]) -> Value {
    let content = formats.iter().map(|&format| {
        let shape = if format == Some(Format::Json) { schema("Rows") } else { json!({}) };
        (media_type(format).to_owned(), shape)
    });
    let header = |meaning| json!({ "description": meaning, "schema": { "type": "string" } });
    json!({
        "description": "The rows.",
        "content": Map::from_iter(content),
        "headers": {
            "ETag": header("For If-None-Match."),
            "Graunt-Credits": header("The list `sources`, as JSON."),
            "Graunt-Withheld": header("The list `withheld`, if it is not empty."),
            "Link": header("The next page, if there is one."),
        },
    })
}

fn responses(success: Value) -> Value {
    let mut all = json!({
        "200": success,
        "304": { "description": "The answer is the one that If-None-Match names." },
    });
    for (status, meaning) in REFUSALS {
        all[status] =
            json!({ "description": meaning, "content": { "application/json": schema("Refusal") } });
    }
    all
}

fn schemas() -> Value {
    let (text, withheld) = (
        json!({ "type": "string" }),
        json!({
            "description": "The sources for whose terms rows were left out.",
            "type": "array", "items": { "type": "string" },
        }),
    );
    json!({
        "Rows": {
            "type": "object",
            "required": ["next", "rows", "sources", "withheld"],
            "properties": {
                "sources": { "type": "array", "items": { "type": "object", "properties": {
                    "source": text, "credit": text, "licence": text,
                    "synthetic": { "description": "The figures are made up.", "type": "boolean" },
                }}},
                "withheld": withheld,
                "next": { "description": "The next page's path and query.", "type": ["string", "null"] },
                "rows": { "type": "array", "items": {
                    "type": "object",
                    "additionalProperties": { "type": ["string", "number", "null"] },
                }},
            },
        },
        "Refusal": {
            "type": "object",
            "required": ["error"],
            "properties": { "error": text, "parameter": text, "withheld": withheld },
        },
    })
}
