//! Finds a file whose address changes, in a catalogue whose address does not.

use anyhow::{Context, Result, bail};
use serde_json::Value;
use url::Url;

use crate::config::LookUpStep;
use crate::sources::Poll;
use crate::sources::poll::get_json;

/// With no steps, the address is the file's own.
pub fn file_behind(poll: &mut dyn Poll, address: &Url, steps: &[LookUpStep]) -> Result<Url> {
    if steps.is_empty() {
        return Ok(address.clone());
    }
    let catalogue: Value = get_json(poll, address)?;
    let link = steps.iter().try_fold(&catalogue, take).and_then(|found| {
        Ok(address.join(found.as_str().context("`look_up` does not end at a link")?)?)
    });
    link.with_context(|| format!("cannot find the file in {}", crate::fetch::printable(address)))
}

fn take<'a>(json: &'a Value, LookUpStep { at, having }: &LookUpStep) -> Result<&'a Value> {
    let found = member(json, at).with_context(|| format!("it has no {at:?}"))?;
    let Some(entries) = found.as_array() else { return Ok(found) };
    let has = |entry: &Value, key: &str, wanted: &str| match member(entry, key) {
        Some(Value::String(text)) => text == wanted,
        other => other.map(Value::to_string).as_deref() == Some(wanted),
    };
    let fits = |entry: &&Value| having.iter().all(|(key, wanted)| has(entry, key, wanted));
    match entries.iter().filter(fits).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        ref all => bail!("expected one entry of {at:?} with {having:?}, found {}", all.len()),
    }
}

fn member<'a>(json: &'a Value, keys: &str) -> Option<&'a Value> {
    keys.split('.').filter(|key| !key.is_empty()).try_fold(json, |json, key| json.get(key))
}
