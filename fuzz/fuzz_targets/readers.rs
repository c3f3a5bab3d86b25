//! Gives an input to the reader that its first line names: a source, or else `table`. A reader
//! may refuse it, but may not panic, hang or swell.

#![no_main]

#[path = "../../src/config/mod.rs"]
mod config;
#[path = "../../src/domain/mod.rs"]
mod domain;
#[path = "../../src/fetch/mod.rs"]
mod fetch;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/sources/mod.rs"]
mod sources;

const LAYOUTS: [&str; 5] = [
    "",
    "repeats_are_parts = true\nabsent_is_zero = true",
    "cumulative = true\ndate_order = 'mdy'",
    "week_ends = 'saturday'\ndecimal = 'comma'",
    "dates_are = 'week-starts'\ndate_order = 'ymd'",
];

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some(line_end) = input.iter().position(|byte| *byte == b'\n') else { return };
    let (name, bytes) = (String::from_utf8_lossy(&input[..line_end]), &input[line_end + 1..]);
    if let Some(publisher) = sources::publisher(&name) {
        let _ = publisher.read(bytes);
        return;
    }
    let layout = toml::from_str(LAYOUTS[name.len() % LAYOUTS.len()]).expect("a valid layout");
    if let Ok(reading) = sources::table::read(bytes, &layout) {
        assert!(reading.observations.iter().all(|it| it.value.is_none_or(f64::is_finite)));
    }
});
