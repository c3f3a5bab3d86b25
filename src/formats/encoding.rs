//! Tells the encoding of text from its bytes.

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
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
            let opening = &body[..body.len().min(4096)];
            let controls = opening.iter().filter(|byte| matches!(byte, 1..=8 | 14..=25)).count();
            ensure!(
                !body.starts_with(b"%PDF") && controls * 50 <= opening.len(),
                "this is neither text, a workbook, gzip nor zip"
            );
            std::str::from_utf8(body).map(Cow::from).or_else(|_| western(body).map(Cow::from))
        }
    }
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
    let mut strays = 0;
    let mut sound = 0;
    for chunk in bytes.utf8_chunks() {
        strays += chunk.invalid().len();
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
    }
    let as_1252 = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if sound >= strays {
        let mended = bytes.utf8_chunks().flat_map(|it| [it.valid().into(), as_1252(it.invalid())]);
        return Ok(mended.collect());
    }
    // Western words never have four accented letters running; words in other code pages do.
    let is_foreign =
        |run: &[u8]| run.iter().all(|byte| *byte > 0x7F && !b"\xA0\x85\x96\x97".contains(byte));
    if let Some(at) = bytes.windows(4).position(is_foreign) {
        let line = bytes[..at].iter().filter(|byte| **byte == b'\n').count() + 1;
        anyhow::bail!(
            "row {line}: the text is not in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8 or, \
             for a table of your own, name its code page: {}",
            super::setting("encoding", "windows-1251")
        );
    }
    Ok(as_1252(bytes).into_owned())
}
