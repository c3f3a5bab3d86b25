//! Tries a publisher from end to end, and stores nothing.

use super::parse::Reader;
use super::poll::{Found, Known, poll};
use crate::config::Pipeline;
use crate::cycle::{Context, Progress};
use crate::domain::Week;
use crate::sources::Place;

#[derive(Debug, Default)]
pub struct Probe {
    pub files: Vec<ProbedFile>,
    pub skipped: Option<String>,
    pub problems: Vec<String>,
}

/// A file that could be read.
#[derive(Debug)]
pub struct ProbedFile {
    pub slot: String,
    pub product: &'static str,
    pub series: usize,
    pub newest_week: Option<Week>,
}

pub fn probe(context: &Context, pipeline: &Pipeline, progress: &dyn Progress) -> Probe {
    let (mut files, mut problems) = (Vec::new(), Vec::new());
    // One place shows whether temperatures can be had.
    let places = pipeline.coordinates.clone().into_iter().take(1);
    let places = places.map(|(area, points)| Place { area, points }).collect();
    let ending =
        poll(context, pipeline, &Known { places, ..Known::default() }, progress, &mut |find| {
            // With nothing known, every file is new.
            let Found::New(slot, _, bytes) = find else { return };
            match Reader::of(pipeline).parse(&bytes, slot.checked_at.date_naive()) {
                Ok(parsed) => {
                    for note in &parsed.notes {
                        tracing::warn!("{}: {}: {note}", pipeline.name, slot.location);
                    }
                    let newest = parsed.series.values().filter_map(|cells| cells.points.last());
                    files.push(ProbedFile {
                        slot: slot.name,
                        product: parsed.product,
                        series: parsed.series.len(),
                        newest_week: newest.map(|cell| cell.period.week()).max(),
                    });
                }
                Err(error) => problems.push(format!("cannot read {}: {error:#}", slot.location)),
            }
        });
    progress.source(&pipeline.name, None);
    ending.warnings.iter().for_each(|warning| tracing::warn!("{}: {warning}", pipeline.name));
    problems.extend(ending.problems.into_values());
    Probe { files, skipped: ending.skipped, problems }
}
