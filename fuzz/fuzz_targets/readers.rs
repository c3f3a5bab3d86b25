//! Gives an input to the reader that its first line names: a source, or else `table`. Further
//! words there name [containers](containers) to put it in. A reader may refuse it, but may not
//! panic, hang or swell.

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
#[path = "../../src/sources/mod.rs"]
mod sources;

use sources::Publisher as _;
use sources::table::TableSource;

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
    let bytes = &words.fold(input[line_end + 1..].to_vec(), containers::pack);
    if let Some(publisher) = sources::publisher(name) {
        let _ = publisher.read(bytes);
        return;
    }
    let built_in = toml::Table::from_iter([(config::BUILT_IN_TABLE.into(), true.into())]);
    if let Ok(source) = TableSource::new(name, &built_in, None) {
        let _ = source.read(bytes);
        return;
    }
    let layout =
        toml::from_str(LAYOUTS[name.matches('+').count() % LAYOUTS.len()]).expect("a valid layout");
    if let Ok(reading) = sources::table::read(bytes, &layout) {
        assert!(reading.observations.iter().all(|it| it.value.is_none_or(f64::is_finite)));
    }
});
