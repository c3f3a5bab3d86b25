//! Makes other people's text safe to repeat in a header or a log.

/// Joins text into one line. Names come from publishers' files, and a line break in a header
/// would start another.
pub fn one_line(text: &str) -> String {
    let is_no_break = |it| matches!(it, '\u{a0}' | '\u{202f}');
    let words = text.split(|it: char| it.is_control() || (it.is_whitespace() && !is_no_break(it)));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A server's words on one short line, without any secret or any long piece of one.
pub fn quote(words: &str, secrets: &[String]) -> String {
    const TELLING_PIECE: usize = 8;
    const LONGEST: usize = 500;
    let mut hidden = vec![false; words.len()];
    for secret in secrets.iter().map(String::as_bytes).filter(|it| !it.is_empty()) {
        let length = secret.len().min(TELLING_PIECE);
        for (start, piece) in words.as_bytes().windows(length).enumerate() {
            if secret.windows(length).any(|it| it == piece) {
                hidden[start..start + length].fill(true);
            }
        }
    }
    let mut shown = String::new();
    for (place, character) in words.char_indices() {
        if !hidden[place] {
            shown.push(character);
        } else if !shown.ends_with("***") {
            shown.push_str("***");
        }
    }
    one_line(&shown).chars().take(LONGEST).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_is_hidden_whole_or_cut_short_and_the_rest_is_kept() {
        let secrets = ["c0rrect-h0rse-stäple".to_owned(), "pin".to_owned()];
        for (words, shown) in [
            ("5.7.30 Basic authentication\r\nis off", "5.7.30 Basic authentication is off"),
            ("<c0rrect-h0rse-stäple> is wrong", "<***> is wrong"),
            ("unknown: c0rrect-h0...", "unknown: ***..."),
            ("bad pin é", "bad *** é"),
        ] {
            assert_eq!(quote(words, &secrets), shown);
        }
    }
}
