//! A setting for a user's table, as a message advises it and as `--table` takes it back.

use toml::Value;

/// Both spellings of a setting, each fit to be pasted.
pub fn setting(key: &str, value: impl Into<Value>) -> String {
    spell(key, key, &value.into())
}

/// The same for a setting that names a heading or a label, such as `filter.Cause`.
pub fn setting_for(key: &str, label: &str, value: impl Into<Value>) -> String {
    let label = super::tidy(label);
    let needs_quotes = label.is_empty() || label.contains('=') || label.starts_with(QUOTES);
    let in_flag = if needs_quotes { toml_key(&label) } else { label.clone() };
    spell(&format!("{key}.{}", toml_key(&label)), &format!("{key}.{in_flag}"), &value.into())
}

const QUOTES: [char; 2] = ['"', '\''];

fn spell(toml_key: &str, flag_key: &str, value: &Value) -> String {
    let value = value.as_str().map_or_else(|| value.clone(), |text| super::tidy(text).into());
    let plain = value.as_str().filter(|text| flag_value(flag_key, text) == value);
    let flag = format!("{flag_key}={}", plain.map_or_else(|| value.to_string(), str::to_owned));
    let is_safe = flag.chars().all(|it| it.is_ascii_alphanumeric() || "_.,:+=/-".contains(it));
    let flag = if is_safe { flag } else { format!("'{}'", flag.replace('\'', r"'\''")) };
    format!("`{toml_key} = {value}` under [table], or `--table {flag}`")
}

fn toml_key(label: &str) -> String {
    let is_bare = label.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it));
    if is_bare && !label.is_empty() { label.to_owned() } else { Value::from(label).to_string() }
}

/// Parts `KEY=VALUE` at the first `=` that is not inside a quoted label.
pub fn split_flag(flag: &str) -> Option<(&str, &str)> {
    let mut splits = flag.match_indices('=').map(|(at, _)| (&flag[..at], &flag[at + 1..]));
    splits.find(|(key, _)| match key.split_once('.') {
        Some((_, label)) if label.starts_with(QUOTES) => label.trim().parse::<Value>().is_ok(),
        _ => true,
    })
}

/// The line under `[table]` that says what a flag does.
pub fn toml_line(key: &str, value: &str) -> String {
    let value = flag_value(key, value);
    match key.split_once('.') {
        Some((key, label)) if !label.starts_with(QUOTES) => {
            format!("{key}.{} = {value}\n", toml_key(label))
        }
        _ => format!("{key} = {value}\n"),
    }
}

/// Text needs no quotes, even where it looks like a number or a date.
fn flag_value(key: &str, text: &str) -> Value {
    match text.parse() {
        Ok(value @ (Value::String(_) | Value::Array(_) | Value::Table(_))) => value,
        Ok(value @ Value::Boolean(_)) if !key.contains('.') => value,
        _ => text.into(),
    }
}
