//! Gives an input to the reader that its first line names: a source, or else `table`. Further
//! words there name [containers](containers) to put it in. A reader may refuse it, but may not
//! panic, hang or swell. Lines that open with `!` just below the first are settings for `table`, and
//! the advice that it gives must work.

#![no_main]

#[path = "../../src/config/mod.rs"]
mod config;
mod containers;
#[path = "../../src/domain/mod.rs"]
mod domain;
#[path = "../../src/fetch/mod.rs"]
mod fetch;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/plausibility/mod.rs"]
mod plausibility;
#[path = "../../src/sources/mod.rs"]
mod sources;
#[path = "../../src/stats"]
mod stats {
    pub mod probability;
}

use config::WrittenLayout;
use sources::Publisher as _;
use sources::table::{Inspection, TableSource};

/// `table` has the first, `table+` the second, and so on.
const LAYOUTS: [&str; 6] = [
    "",
    "repeats_are_parts = true\nabsent_is_zero = true",
    "cumulative = true\ndate_order = 'mdy'",
    "week_ends = 'saturday'\ndecimal = 'comma'",
    "dates_are = 'week-starts'\ndate_order = 'ymd'",
    "deaths = ''",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(line_end) = input.iter().position(|byte| *byte == b'\n') else { return };
    let line = String::from_utf8_lossy(&input[..line_end]);
    let mut words = line.split(' ').take(4);
    let name = words.next().unwrap_or_default();
    let (mut settings, mut body) = (String::new(), &input[line_end + 1..]);
    while let (Some(b'!'), Some(end)) = (body.first(), body.iter().position(|it| *it == b'\n')) {
        settings += &String::from_utf8_lossy(&body[1..=end]);
        body = &body[end + 1..];
    }
    let bytes = &words.fold(body.to_vec(), containers::pack);
    if let Some(publisher) = sources::publisher(name) {
        let _ = publisher.read(bytes);
        return;
    }
    let built_in = toml::Table::from_iter([(config::BUILT_IN_TABLE.into(), true.into())]);
    if let Ok(source) = TableSource::new(name, &built_in, None) {
        let _ = source.read(bytes);
        return;
    }
    let Ok(keys) = (settings + LAYOUTS[name.matches('+').count() % LAYOUTS.len()]).parse() else {
        return;
    };
    let Ok(layout) = WrittenLayout::try_from(toml::Table::clone(&keys)) else { return };
    let said = match sources::table::inspect(bytes, &layout) {
        Ok(Inspection { reading, account }) => {
            assert!(reading.observations.iter().all(|it| it.value.is_none_or(f64::is_finite)));
            let left_out = account.left_out().concat();
            assert!(!left_out.contains("no figure of it is used"), "{left_out}");
            reading.warnings.concat()
        }
        Err(error) => format!("{error:#}"),
    };
    // A table that quotes as advice does could forge some.
    if !input.contains(&b'`') {
        follow_advice(&said, bytes, &keys);
    }
});

fn follow_advice(said: &str, bytes: &[u8], keys: &toml::Table) {
    for offer in said.split(", set `").skip(1) {
        let (lines, rest) = offer.split_once("` under [table]").expect("both spellings");
        let advised: toml::Table = lines.replace("` and `", "\n").parse().expect("valid TOML");
        let mut keys = keys.clone();
        for (key, value) in advised {
            match (keys.get_mut(&key), value) {
                (Some(toml::Value::Table(old)), toml::Value::Table(new)) => old.extend(new),
                (_, value) => drop(keys.insert(key, value)),
            }
        }
        let layout = WrittenLayout::try_from(keys).expect("a valid layout");
        if !rest.contains("which reads the first") {
            sources::table::inspect(bytes, &layout).map(drop).expect(offer);
        }
    }
}
