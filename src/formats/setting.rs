//! A setting for a user's table, as a message advises it and as `--table` takes it back.

use toml::Value;

/// One line of a `[table]`.
#[derive(Debug, Clone, PartialEq)]
pub struct Setting {
    key: String,
    /// The heading or label that it is about, as `Cause` is in `filter.Cause`.
    label: Option<String>,
    value: Value,
}

pub fn setting(key: &str, value: impl Into<Value>) -> Setting {
    let value = match value.into() {
        Value::String(text) => super::tidy(&text).into(),
        other => other,
    };
    Setting { key: key.to_owned(), label: None, value }
}

/// A setting that names a heading or a label, such as `filter.Cause`.
pub fn setting_for(key: &str, label: &str, value: impl Into<Value>) -> Setting {
    Setting { label: Some(super::tidy(label)), ..setting(key, value) }
}

const QUOTES: [char; 2] = ['"', '\''];

impl Setting {
    pub fn parts(&self) -> (&str, Option<&str>, &Value) {
        (&self.key, self.label.as_deref(), &self.value)
    }

    pub fn has_key_of(&self, other: &Self) -> bool {
        (&self.key, &self.label) == (&other.key, &other.label)
    }

    /// Whether it replaces or repeats that one. A longer list does neither.
    pub fn takes_back(&self, earlier: &Self) -> bool {
        let length = |setting: &Self| setting.value.as_array().map(Vec::len);
        self.has_key_of(earlier) && length(self) <= length(earlier)
    }

    fn line(&self) -> String {
        let label = self.label.as_deref().map(|it| format!(".{}", toml_key(it)));
        format!("`{}{} = {}`", self.key, label.unwrap_or_default(), self.value)
    }

    fn flag(&self) -> String {
        let key = match &self.label {
            Some(label) if label.is_empty() || label.contains('=') || label.starts_with(QUOTES) => {
                format!("{}.{}", self.key, toml_key(label))
            }
            Some(label) => format!("{}.{label}", self.key),
            None => self.key.clone(),
        };
        let plain = self.value.as_str().filter(|text| flag_value(&key, text) == self.value);
        let flag = format!("{key}={}", plain.map_or_else(|| self.value.to_string(), str::to_owned));
        match flag.chars().all(|it| it.is_ascii_alphanumeric() || "_.,:+=/-".contains(it)) {
            true => format!("--table {flag}"),
            false => format!("--table '{}'", flag.replace('\'', r"'\''")),
        }
    }
}

/// Both spellings of some settings, each fit to be pasted. Only those that were tried are spelt.
pub fn spell(settings: &[&Setting]) -> String {
    let (lines, flags): (Vec<_>, Vec<_>) = settings.iter().map(|it| (it.line(), it.flag())).unzip();
    format!("{} under [table], or `{}`", lines.join(" and "), flags.join(" "))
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
