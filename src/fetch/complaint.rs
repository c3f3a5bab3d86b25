//! What a server says of its own trouble, in the body of an answer. Pure.

use std::time::Duration;

use scraper::{Html, Selector};
use serde_json::Value;

/// The keys under which services explain an error in JSON, the most telling first.
const EXPLAINING_KEYS: [&str; 8] =
    ["reason", "message", "detail", "error_description", "title", "label", "error", "code"];
/// The longest body that can be an error message in place of a file.
const LONGEST_MESSAGE_BYTES: usize = 300;

/// The explanation in a body of JSON or plain text.
pub(super) fn in_text(body: &[u8]) -> Option<String> {
    let text = str::from_utf8(body).ok()?.trim();
    match serde_json::from_str(text) {
        Ok(json) => in_json(&json),
        Err(_) => (!text.is_empty() && !text.starts_with('<')).then(|| text.to_owned()),
    }
}

fn in_json(json: &Value) -> Option<String> {
    match json {
        Value::String(text) => Some(text.clone()).filter(|it| !it.trim().is_empty()),
        Value::Array(items) => in_json(items.first()?),
        _ => {
            let explanation = EXPLAINING_KEYS.iter().find_map(|key| in_json(json.get(key)?))?;
            Some(match json["code"].as_str().filter(|code| *code != explanation) {
                Some(code) => format!("{explanation} ({code})"),
                None => explanation,
            })
        }
    }
}

/// The heading and the first paragraphs of a web page.
pub(super) fn in_page(body: &[u8]) -> Option<String> {
    let page = Html::parse_document(&String::from_utf8_lossy(body));
    let wanted = Selector::parse("h1, p").ok()?;
    let parts: Vec<String> = page.select(&wanted).take(3).map(|it| it.text().collect()).collect();
    Some(parts.join(" ")).filter(|text| !text.trim().is_empty())
}

/// The error message in an answer of status 200, which an overloaded service sends in place of the
/// file. Open-Meteo may also break off with one in the middle of its JSON.
pub(super) fn in_place_of_a_file(body: &[u8]) -> Option<String> {
    const WORDS: [&str; 6] =
        ["error", "timeout", "timed out", "unavailable", "overload", "try again"];
    let tail = String::from_utf8_lossy(&body[body.len().saturating_sub(LONGEST_MESSAGE_BYTES)..]);
    if let Some(start) = tail.find("Unexpected error while streaming") {
        return Some(tail[start..].to_owned());
    }
    let (text, lower) = (tail.trim(), tail.to_lowercase());
    let is_sentence = body.len() <= LONGEST_MESSAGE_BYTES
        && text.starts_with(char::is_alphanumeric)
        && text.contains(' ')
        && !text.contains(['\n', '\r']);
    (is_sentence && WORDS.iter().any(|word| lower.contains(word))).then(|| text.to_owned())
}

/// The length of the limit that an answer of status 429 names, as in "Daily limit exceeded".
pub(super) fn named_limit(complaint: &str) -> Option<Duration> {
    const LIMITS: [([&str; 2], u64); 4] = [
        (["minutely", "per minute"], 60),
        (["hourly", "per hour"], 3600),
        (["daily", "per day"], 86_400),
        (["monthly", "per month"], 30 * 86_400),
    ];
    let complaint = complaint.to_lowercase();
    let named = LIMITS.iter().find(|(names, _)| names.iter().any(|it| complaint.contains(it)));
    named.map(|(_, seconds)| Duration::from_secs(*seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_explanation_is_found_in_json_text_and_pages() {
        for (body, explanation) in [
            (r#"{"error": true, "code": "feature_deprecated"}"#, Some("feature_deprecated")),
            (r#"{"code": "old", "message": "Use v3"}"#, Some("Use v3 (old)")),
            (r#"{"error": [{"status": 413, "label": "Too big"}]}"#, Some("Too big")),
            (" Moved to the new portal\n", Some("Moved to the new portal")),
            (r#"{"error": true}"#, None),
            ("<html><h1>Error</h1></html>", None),
        ] {
            assert_eq!(in_text(body.as_bytes()).as_deref(), explanation);
        }
        assert_eq!(in_page(b"<h1>Gone</h1><p>See <b>v3</b>.").unwrap(), "Gone See v3.");
    }

    #[test]
    fn a_small_table_is_not_taken_for_an_error_message() {
        let is_message = |body: &str| in_place_of_a_file(body.as_bytes()).is_some();
        assert!(is_message("Service unavailable, try again later\n"));
        assert!(is_message(r#"{"daily":[1,Unexpected error while streaming data: timeoutReached"#));
        assert!(!is_message("week,deaths,standard error\n2020-W01,5,1\n"));
        assert!(!is_message(r#"[{"week": "2020-W01", "deaths": 5, "error": 1}]"#));
    }
}
