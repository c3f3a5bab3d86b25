//! Lays a user's pipeline files over the built-in ones.

use std::collections::BTreeMap;
use std::path::Path;

use toml::{Table, Value};

use super::{BUILT_IN_TABLE, ConfigError, Pipeline, SettingsFile};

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
    files: &[SettingsFile],
) -> Result<Vec<Pipeline>, ConfigError> {
    let layer =
        |file: &SettingsFile| Ok((file.name(), Layer::parse(file.origin(), file.text.clone())?));
    let mut users = files.iter().map(layer).collect::<Result<BTreeMap<_, _>, _>>()?;
    let defaults = Layer::built_in(DEFAULT_PIPELINE.0, DEFAULT_PIPELINE.1)?;
    let user_defaults = users.remove(DEFAULT_PIPELINE.0);
    let base = || std::iter::once(&defaults).chain(&user_defaults);
    let mut pipelines = Vec::new();
    for (name, text) in built_in {
        let ours = Layer::built_in(name, text)?;
        let our_table = ours.keys.get("table").and_then(Value::as_table);
        // Users had these names for sources of their own before they were built in.
        let is_replaceable = our_table.is_some() || ["weather", "erviss"].contains(name);
        let names_a_file =
            |layer: &Layer| ["address", "path"].iter().any(|key| layer.keys.contains_key(*key));
        if is_replaceable && users.get(*name).is_some_and(names_a_file) {
            continue;
        }
        let theirs = users.remove(*name);
        let mut pipeline = merge(name, &base().chain([&ours]).chain(&theirs).collect::<Vec<_>>())?;
        if pipeline.outcome.is_some() {
            return Err(ConfigError(format!(
                "{name} is a built-in source, so it takes no outcome"
            )));
        }
        let has_stray_table = pipeline.table.is_some() && our_table.is_none();
        if pipeline.address.is_some() || pipeline.path.is_some() || has_stray_table {
            return Err(ConfigError(format!(
                "{name} is a built-in source, so it takes no address, path or [table]: \
                 change its [addresses], or give your own source another file name"
            )));
        }
        if our_table.is_some() && pipeline.table_keys.as_ref() == our_table {
            pipeline.table_keys = Some(Table::from_iter([(BUILT_IN_TABLE.into(), true.into())]));
        }
        pipelines.push(pipeline);
    }
    for (name, layer) in &users {
        let mut pipeline = merge(name, &base().chain([layer]).collect::<Vec<_>>())?;
        let places = usize::from(pipeline.address.is_some()) + usize::from(pipeline.path.is_some());
        if places > 1 || (places == 0 && pipeline.addresses.is_empty()) {
            let origin = &layer.origin;
            return Err(ConfigError(format!("{origin}: give either an address or a path")));
        }
        pipeline.path = pipeline.path.map(|path| directory.join(path));
        pipeline.table_keys.get_or_insert_default();
        pipelines.push(Pipeline { is_own: true, ..pipeline });
    }
    check_fills(&pipelines).map(|()| pipelines)
}

fn check_fills(pipelines: &[Pipeline]) -> Result<(), ConfigError> {
    for Pipeline { name, fill, outcome, .. } in pipelines {
        let has_outcome = |from| pipelines.iter().any(|it| it.name == from && it.outcome.is_some());
        if let Some(fill) = fill.iter().find(|it| outcome.is_some() || has_outcome(it.from.clone()))
        {
            return Err(ConfigError(format!(
                "pipeline {name}: it cannot be filled from {}, since a source with an `outcome` \
                 neither fills nor is filled",
                fill.from
            )));
        }
    }
    Ok(())
}

impl Pipeline {
    /// One that has nothing but a name and the built-in defaults.
    pub fn with_defaults(name: &str) -> Result<Self, ConfigError> {
        merge(name, &[&Layer::built_in(DEFAULT_PIPELINE.0, DEFAULT_PIPELINE.1)?])
    }
}

fn merge(name: &str, layers: &[&Layer]) -> Result<Pipeline, ConfigError> {
    let mut merged = Table::new();
    merged.insert("title".into(), name.into());
    for layer in layers {
        for (key, value) in layer.keys.clone() {
            match (merged.get_mut(&key), value) {
                (Some(Value::Table(below)), Value::Table(above))
                    if ["addresses", "coordinates"].contains(&&key[..]) =>
                {
                    below.extend(above);
                }
                (_, value) => drop(merged.insert(key, value)),
            }
        }
    }
    merged.insert("name".into(), name.into());
    // The reader of tables needs it too, and its advice spells it under `[table]`.
    if let Some(outcome) = merged.get("outcome").cloned() {
        let table = merged.entry("table").or_insert_with(|| Table::new().into()).as_table_mut();
        table.into_iter().for_each(|keys| drop(keys.insert("outcome".into(), outcome.clone())));
    }
    let table_keys = merged.get("table").and_then(Value::as_table).cloned();
    let pipeline: Pipeline = merged.try_into().map_err(|error| locate(name, layers, &error))?;
    if let Some(archive) = pipeline.archives.iter().find(|it| !pipeline.addresses.contains_key(*it))
    {
        return Err(ConfigError(format!(
            "pipeline {name}: the archive {archive} is not among its [addresses]"
        )));
    }
    if pipeline.table.iter().flat_map(|table| &table.variants).any(|it| it.deaths.is_none()) {
        return Err(ConfigError(format!(
            "pipeline {name}: each of [[table.variants]] must name its `deaths`"
        )));
    }
    let outcome = pipeline.table.as_ref().and_then(|table| table.outcome.clone());
    Ok(Pipeline { table_keys, outcome, ..pipeline })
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
