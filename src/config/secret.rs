//! Passwords, which come from the environment or a file and never from the configuration.

use super::ConfigError;

/// `GRAUNT_<name>`, or the content of the file that `GRAUNT_<name>_FILE` names. Empty is unset.
pub fn secret(name: &str) -> Result<Option<String>, ConfigError> {
    let variable = format!("GRAUNT_{name}");
    let set = |variable: &str| std::env::var(variable).ok().filter(|value| !value.is_empty());
    if let Some(value) = set(&variable) {
        return Ok(Some(value));
    }
    let Some(path) = set(&format!("{variable}_FILE")) else { return Ok(None) };
    let text = std::fs::read_to_string(&path).map_err(|error| {
        ConfigError(format!("{variable}_FILE: cannot read {}: {error}", unless_address(&path)))
    })?;
    let value = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
    Ok((!value.is_empty()).then(|| value.to_owned()))
}

/// What an error may quote of a value. A webhook's address or key in the wrong place is still a secret.
pub(super) fn unless_address(value: &str) -> &str {
    if value.contains("://") || value.starts_with("whsec_") { "***" } else { value }
}
