//! From JSON to data sets, checking that every value has exactly one place.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value as Json;

use super::{Category, Dataset, Dimension, Status, Value};

pub fn response(json: Json) -> Result<Vec<Dataset>> {
    if is_dataset(&json) {
        return Ok(vec![dataset(&json)?]);
    }
    if json["class"] == "collection" {
        return collection(&json);
    }
    let members = json.as_object().into_iter().flatten().filter(|(_, it)| is_dataset(it));
    let bundle: Vec<Dataset> = members
        .map(|(name, it)| dataset(it).with_context(|| format!("data set {name:?}")))
        .collect::<Result<_>>()?;
    if bundle.is_empty() {
        // Publishers explain a refusal in a short JSON body, each in their own way.
        let excerpt: String = json.to_string().chars().take(300).collect();
        bail!("expected a JSON-stat data set, found {excerpt}");
    }
    Ok(bundle)
}

fn is_dataset(json: &Json) -> bool {
    json["dimension"].is_object()
}

fn collection(json: &Json) -> Result<Vec<Dataset>> {
    let mut datasets = Vec::new();
    for item in json["link"]["item"].as_array().into_iter().flatten() {
        if is_dataset(item) {
            datasets.push(dataset(item)?);
        } else {
            datasets.extend(collection(item)?);
        }
    }
    Ok(datasets)
}

fn dataset(json: &Json) -> Result<Dataset> {
    // Version 1 keeps `id` and `size` among the dimensions.
    let head = if json["id"].is_array() { json } else { &json["dimension"] };
    let ids = head["id"].as_array().context("expected `id`, a list of the dimensions")?;
    let sizes = head["size"].as_array().context("expected `size`, a list of numbers")?;
    ensure!(ids.len() == sizes.len(), "`id` has {} entries and `size` {}", ids.len(), sizes.len());

    let mut dimensions: Vec<Dimension> = Vec::new();
    let mut seen = HashSet::new();
    let mut cells: usize = 1;
    for (id, size) in ids.iter().zip(sizes).rev() {
        let id = id.as_str().context("expected text in `id`")?;
        ensure!(seen.insert(id), "dimension {id:?} is listed twice");
        let described = &json["dimension"][id];
        let categories =
            categories(&described["category"]).with_context(|| format!("dimension {id:?}"))?;
        let count = categories.len();
        ensure!(*size == count, "dimension {id:?} has {count} categories, but its size is {size}");
        let label = described["label"].as_str().unwrap_or(id).to_owned();
        dimensions.push(Dimension { id: id.to_owned(), label, categories, stride: cells });
        cells = cells.checked_mul(count).context("the data set has too many cells to count")?;
    }
    dimensions.reverse();

    Ok(Dataset {
        label: json["label"].as_str().unwrap_or_default().to_owned(),
        updated: json["updated"].as_str().and_then(|time| time.get(..10)?.parse().ok()),
        dimensions,
        values: values(&json["value"], cells).context("`value`")?,
        status: status(&json["status"], cells).context("`status`")?,
    })
}

fn categories(json: &Json) -> Result<Vec<Category>> {
    let codes: Vec<&str> = match (&json["index"], json["label"].as_object()) {
        (Json::Array(codes), _) => {
            codes.iter().map(Json::as_str).collect::<Option<_>>().context("a code is not text")?
        }
        (Json::Object(places), _) => {
            let mut placed: Vec<_> = places.iter().map(|(code, at)| (at.as_u64(), code)).collect();
            placed.sort_unstable();
            let in_turn = placed.iter().zip(0..).all(|((at, _), turn)| *at == Some(turn));
            ensure!(in_turn, "`index` does not number its categories 0, 1, 2 and so on");
            placed.into_iter().map(|(_, code)| code.as_str()).collect()
        }
        (_, Some(labels)) if labels.len() == 1 => labels.keys().map(String::as_str).collect(),
        _ => bail!("expected `category.index`, which gives the order of the categories"),
    };
    let mut seen = HashSet::new();
    if let Some(code) = codes.iter().find(|code| !seen.insert(**code)) {
        bail!("category {code:?} is listed twice");
    }
    let category = |code: &str| Category {
        code: code.to_owned(),
        label: json["label"][code].as_str().unwrap_or(code).to_owned(),
    };
    Ok(codes.into_iter().map(category).collect())
}

/// The entries of a full list, or of an object keyed by position, without the nulls.
fn positioned(json: &Json, cells: usize) -> Result<Vec<(usize, &Json)>> {
    let mut entries: Vec<(usize, &Json)> = match json {
        Json::Array(list) => {
            // An answer with metadata alone has an empty list.
            let count = list.len();
            ensure!(count == cells || count == 0, "{count} entries for {cells} cells");
            list.iter().enumerate().collect()
        }
        Json::Object(sparse) => sparse
            .iter()
            .map(|(key, entry)| match key.parse() {
                Ok(position) if position < cells => Ok((position, entry)),
                _ => bail!("{key:?} is not a position among {cells} cells"),
            })
            .collect::<Result<_>>()?,
        Json::Null => Vec::new(),
        _ => bail!("expected a list or an object"),
    };
    entries.retain(|(_, entry)| !entry.is_null());
    entries.sort_unstable_by_key(|(position, _)| *position);
    Ok(entries)
}

fn values(json: &Json, cells: usize) -> Result<Vec<(usize, Value)>> {
    let value = |(position, entry): (usize, &Json)| match (entry.as_f64(), entry.as_str()) {
        (Some(number), _) => Ok((position, Value::Number(number))),
        (_, Some(text)) => Ok((position, Value::Text(text.to_owned()))),
        _ => bail!("expected a number or text at position {position}"),
    };
    positioned(json, cells)?.into_iter().map(value).collect()
}

fn status(json: &Json, cells: usize) -> Result<Status> {
    let alone = match json.as_array().map(Vec::as_slice) {
        Some([only]) => only,
        _ => json,
    };
    if let Some(flag) = alone.as_str() {
        return Ok(Status::Everywhere(flag.to_owned()));
    }
    let flags = positioned(if alone.is_null() { alone } else { json }, cells)?;
    let flag = |(position, flag): (usize, &Json)| Some((position, flag.as_str()?.to_owned()));
    let flags: Option<HashMap<_, _>> = flags.into_iter().map(flag).collect();
    flags.map(Status::ByPosition).context("a flag is not text")
}
