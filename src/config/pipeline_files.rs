//! Lays a user's pipeline files over the built-in ones.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::{ConfigError, Pipeline, read_text};

/// The name and text of the settings from which every pipeline starts.
pub const DEFAULT_PIPELINE: (&str, &str) =
    ("defaults", include_str!("../../pipelines/defaults.toml"));

/// One file's keys, and where to point when one is wrong.
struct Layer {
    origin: String,
    text: String,
    keys: Table,
}

impl Layer {
    fn parse(origin: String, text: String) -> Result<Self, ConfigError> {
        let keys = text.parse().map_err(|error| ConfigError::in_file(&origin, &text, &error))?;
        Ok(Self { origin, text, keys })
    }

    fn built_in(name: &str, text: &str) -> Result<Self, ConfigError> {
        Self::parse(format!("the built-in pipelines/{name}.toml"), text.to_owned())
    }
}

/// Every pipeline: the built-in ones in their order, then the user's own by name.
pub(super) fn load(
    built_in: &[(&str, &str)],
    directory: &Path,
) -> Result<Vec<Pipeline>, ConfigError> {
    let mut users = user_layers(directory)?;
    let defaults = Layer::built_in(DEFAULT_PIPELINE.0, DEFAULT_PIPELINE.1)?;
    let user_defaults = users.remove(DEFAULT_PIPELINE.0);
    let base = || std::iter::once(&defaults).chain(&user_defaults);
    let mut pipelines = Vec::new();
    for (name, text) in built_in {
        let (ours, theirs) = (Layer::built_in(name, text)?, users.remove(*name));
        let pipeline = merge(name, &base().chain([&ours]).chain(&theirs).collect::<Vec<_>>())?;
        if pipeline.address.is_some() || pipeline.path.is_some() || pipeline.table.is_some() {
            return Err(ConfigError(format!(
                "{name} is a built-in source, so it takes no address, path or [table]: \
                 change its [addresses], or give your own source another file name"
            )));
        }
        pipelines.push(pipeline);
    }
    for (name, layer) in &users {
        let mut pipeline = merge(name, &base().chain([layer]).collect::<Vec<_>>())?;
        if pipeline.address.is_some() == pipeline.path.is_some() {
            let origin = &layer.origin;
            return Err(ConfigError(format!("{origin}: give either an address or a path")));
        }
        pipeline.path = pipeline.path.map(|path| directory.join(path));
        pipelines.push(pipeline);
    }
    Ok(pipelines)
}

impl Pipeline {
    /// One that has nothing but a name and the built-in defaults.
    pub fn with_defaults(name: &str) -> Result<Self, ConfigError> {
        merge(name, &[&Layer::built_in(DEFAULT_PIPELINE.0, DEFAULT_PIPELINE.1)?])
    }
}

fn user_layers(directory: &Path) -> Result<BTreeMap<String, Layer>, ConfigError> {
    if !directory.exists() {
        return Ok(BTreeMap::new());
    }
    let paths = std::fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>())
        .map_err(|error| ConfigError(format!("cannot list {}: {error}", directory.display())))?;
    let is_toml =
        |path: &PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
    let mut layers = BTreeMap::new();
    for path in paths.into_iter().filter(is_toml) {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        // Editors and macOS leave hidden companions beside a file.
        if !name.starts_with('.') {
            layers.insert(name, Layer::parse(path.display().to_string(), read_text(&path)?)?);
        }
    }
    Ok(layers)
}

fn merge(name: &str, layers: &[&Layer]) -> Result<Pipeline, ConfigError> {
    let mut merged = Table::new();
    merged.insert("title".into(), name.into());
    for layer in layers {
        for (key, value) in layer.keys.clone() {
            match (merged.get_mut(&key), value) {
                (Some(Value::Table(below)), Value::Table(above)) if key == "addresses" => {
                    below.extend(above);
                }
                (_, value) => drop(merged.insert(key, value)),
            }
        }
    }
    merged.insert("name".into(), name.into());
    let table_keys = merged.get("table").and_then(Value::as_table).cloned().unwrap_or_default();
    let pipeline: Pipeline = merged.try_into().map_err(|error| locate(name, layers, &error))?;
    let is_own = pipeline.address.is_some() || pipeline.path.is_some();
    Ok(Pipeline { table_keys: is_own.then_some(table_keys), ..pipeline })
}

/// A merged table has no lines, so the fault is sought again in each file alone. There the
/// parser meets a wrong key or value before it misses the keys that other layers supply.
fn locate(name: &str, layers: &[&Layer], fault: &toml::de::Error) -> ConfigError {
    let in_layer = |layer: &&Layer| {
        let error = toml::from_str::<Pipeline>(&layer.text).err()?;
        (error.message() == fault.message())
            .then(|| ConfigError::in_file(&layer.origin, &layer.text, &error))
    };
    let unplaced = || ConfigError(format!("pipeline {name}: {}", fault.message()));
    layers.iter().rev().find_map(in_layer).unwrap_or_else(unplaced)
}
