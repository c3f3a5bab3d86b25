//! Tries a publisher from end to end, and stores nothing.

use chrono::NaiveDate;

use super::finding::{FoundFile, PollHistory};
use super::poll::poll;
use crate::config::Pipeline;
use crate::cycle::{Context, Progress};
use crate::domain::Week;
use crate::sources::WeatherPlace;

/// What `graunt check --live` found at one publisher.
#[derive(Debug, Default)]
pub struct Probe {
    pub files: Vec<ProbedFile>,
    pub skipped: Option<String>,
    pub problems: Vec<String>,
    /// What the publisher says about its addresses, and which reserves were needed.
    pub notices: Vec<String>,
}

/// A file that could be read.
#[derive(Debug)]
pub struct ProbedFile {
    pub slot: String,
    pub product: &'static str,
    pub series: usize,
    pub newest_week: Option<Week>,
    /// The date that the file or its server gives it.
    pub as_of: Option<NaiveDate>,
}

pub fn probe(context: &Context, pipeline: &Pipeline, progress: &dyn Progress) -> Probe {
    let (mut files, mut problems) = (Vec::new(), Vec::new());
    // One place shows whether temperatures can be had.
    let places = pipeline.coordinates.clone().into_iter().take(1);
    let places = places.map(|(area, points)| WeatherPlace { area, points }).collect();
    let ending = poll(
        context,
        pipeline,
        &PollHistory { places, ..PollHistory::default() },
        progress,
        &mut |find| {
            // With nothing known, every file is new.
            let FoundFile::New(mut new) = find else { return };
            let (parsed, slot) = (new.parse(pipeline), new.slot);
            match parsed {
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
                        as_of: parsed.as_of.or(new.modified_on),
                    });
                }
                Err(error) => problems.push(format!("cannot read {}: {error:#}", slot.location)),
            }
        },
    );
    progress.source(&pipeline.name, None);
    let notices: Vec<String> = ending.notices.into_iter().map(|it| it.cause).collect();
    ending.warnings.iter().for_each(|warning| tracing::warn!("{}: {warning}", pipeline.name));
    problems.extend(ending.problems.into_values());
    Probe { files, skipped: ending.skipped, problems, notices }
}
