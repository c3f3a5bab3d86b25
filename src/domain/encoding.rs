//! Tells the encoding of text from its bytes.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// UTF-8 or UTF-16, with or without a mark, else Windows-1252. A mark overrules `declared`.
pub fn decode<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Result<Cow<'a, str>> {
    let (marked, body) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (Some(encoding), &bytes[length..]),
        None => (None, bytes),
    };
    match marked.or(declared).or_else(|| unmarked_utf16(body)).filter(|it| *it != UTF_8) {
        Some(encoding) => encoding
            .decode_without_bom_handling_and_without_replacement(body)
            .with_context(|| format!("the {} text is cut off or damaged", encoding.name())),
        None => {
            ensure!(is_text(body), "this is neither text, a workbook, gzip nor zip");
            std::str::from_utf8(body).map(Cow::from).or_else(|_| western(body).map(Cow::from))
        }
    }
}

fn is_text(bytes: &[u8]) -> bool {
    let opening = &bytes[..bytes.len().min(4096)];
    let controls = opening.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count();
    !bytes.starts_with(b"%PDF") && controls * 50 <= opening.len()
}

/// The code page that a text is likeliest to be in.
pub struct Guess {
    pub encoding: &'static Encoding,
    /// Some of the cells that depend on it, for a person to check.
    pub examples: Vec<String>,
}

/// `None` for what is Unicode, wholly or mostly, or is not text.
pub fn guess(bytes: &[u8]) -> Option<Guess> {
    const SAMPLE_CELLS: usize = 2_000;
    let is_unicode = Encoding::for_bom(bytes).is_some() || unmarked_utf16(bytes).is_some();
    if is_unicode || !is_text(bytes) || is_mostly_utf8(bytes) {
        return None;
    }
    // Each cell once, so that one name on every row does not outvote the others. None of these
    // separators can be the second byte of a Chinese, Japanese or Korean character.
    let mut seen = std::collections::HashSet::new();
    let cells = bytes.split(|byte| b",;\t\r\n\"".contains(byte));
    let cells: Vec<&[u8]> =
        cells.filter(|cell| !cell.is_ascii() && seen.insert(*cell)).take(SAMPLE_CELLS).collect();
    let sample = [cells.join(&b' '), vec![b' ']].concat();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let encoding = match is_western(&WINDOWS_1252.decode_without_bom_handling(&sample).0) {
        true => WINDOWS_1252,
        false => detector.guess(None, Utf8Detection::Deny),
    };
    let example =
        |cell: &&[u8]| encoding.decode_without_bom_handling(cell).0.chars().take(40).collect();
    Some(Guess { encoding, examples: cells.iter().take(3).map(example).collect() })
}

/// Whether one Western language could have written it. On a few names the detector is unsure, and
/// would make `Ličge` of `Liège`.
fn is_western(text: &str) -> bool {
    const ALPHABETS: [&str; 6] =
        ["àâäçéèêëîïôöœùûü", "äöüßé", "áçéíñóúü", "áâãàçéêíóôú", "àèéìòù", "åäæéöø"];
    const SIGNS: &str = "\u{A0}–—‘’“”…°€©²·";
    // Portuguese has õ only before e, and Hungarian's ő is the same byte.
    let letters: Vec<char> = text.to_lowercase().replace("õe", "oe").chars().collect();
    let is_plain = |letter: &char| letter.is_ascii() || SIGNS.contains(*letter);
    let fits = |alphabet: &&str| letters.iter().all(|it| is_plain(it) || alphabet.contains(*it));
    ALPHABETS.iter().any(fits) && letters.windows(3).all(|run| run.iter().any(is_plain))
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut strays, mut sound) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        strays += chunk.invalid().len();
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
    }
    sound >= strays
}

/// Digits and separators have a zero as every second byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes.chunks_exact(2).take(1024);
    let mostly_zero = |at: usize| {
        let zeros = pairs.clone().filter(|pair| pair[at] == 0 && pair[1 - at] != 0).count();
        zeros * 2 > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(at, _)| mostly_zero(*at)).map(|it| it.1)
}

/// Windows-1252, or UTF-8 into which some of it was pasted.
fn western(bytes: &[u8]) -> Result<String> {
    let as_1252 = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if is_mostly_utf8(bytes) {
        let mended = bytes.utf8_chunks().flat_map(|it| [it.valid().into(), as_1252(it.invalid())]);
        return Ok(mended.collect());
    }
    // Western words never have four accented letters running; words in other code pages do.
    let is_foreign =
        |run: &[u8]| run.iter().all(|byte| *byte > 0x7F && !b"\xA0\x85\x96\x97".contains(byte));
    if let Some(at) = bytes.windows(4).position(is_foreign) {
        let line = bytes[..at].iter().filter(|byte| **byte == b'\n').count() + 1;
        anyhow::bail!(
            "row {line}: the text is not in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8"
        );
    }
    Ok(as_1252(bytes).into_owned())
}
