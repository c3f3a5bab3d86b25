//! What the operator is told of the readers' languages, and the file from which to start another.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use super::catalogue::{ENGLISH, beneath, is_built_in, own_files, translation};
use super::credits::built_in_credit;
use crate::config::{Config, ConfigError};
use crate::domain::{Area, Language};
use crate::sources::built_in_pipelines;

pub fn check_languages(config: &Config) -> Result<(), ConfigError> {
    config.languages().iter().try_for_each(|language| check_language(config, language))
}

/// Fails if a language is neither built in nor has a file.
pub fn check_language(config: &Config, language: &Language) -> Result<(), ConfigError> {
    let folder = config.templates_dir();
    if is_built_in(language) || !own_files(language, &folder).is_empty() {
        return Ok(());
    }
    Err(ConfigError(format!(
        "there is no language \"{language}\": en, de and fr are built in, and {} does not exist. \
         `graunt catalogue` prints the English file to translate",
        folder.join(format!("{language}.ftl")).display()
    )))
}

/// What the operator's catalogues lack, or have that may not be meant. A line for each.
pub fn notes_on_languages(config: &Config) -> Vec<String> {
    let (mut notes, mut doubts) = (Vec::new(), BTreeSet::new());
    for language in config.languages() {
        let files = own_files(&language, &config.templates_dir());
        for file in &files {
            let path = file.path.display();
            doubts.extend(file.review.doubts.iter().map(|doubt| format!("{path}: {doubt}")));
        }
        let Some(file) = files.last().filter(|_| !is_built_in(&language)) else { continue };
        let (outline, path) = (beneath(&language, &files), file.path.display());
        let countries = countries().filter(|it| !outline.has(&format!("place-{it}")));
        let countries: Vec<String> = countries.map(|it| it.to_string()).collect();
        let lacks = [("messages", outline.lacks()), ("countries' names", countries)];
        if lacks.iter().all(|(_, all)| all.is_empty()) {
            notes.push(format!("{path} is complete"));
        }
        for (kind, all) in lacks.into_iter().filter(|(_, all)| !all.is_empty()) {
            let (count, all) = (all.len(), all.join(", "));
            notes.push(format!("{path} lacks {count} of the {kind}, so English stands in: {all}"));
        }
    }
    notes.into_iter().chain(doubts).collect()
}

fn countries() -> impl Iterator<Item = Area> {
    Area::known().filter(Area::is_country)
}

/// A built-in catalogue in one piece, with the names of areas and sources.
pub fn catalogue_text(language: &Language) -> Result<String, ConfigError> {
    if let Some(text) = translation(language) {
        return Ok(text.to_owned());
    }
    if !is_built_in(language) {
        return Err(ConfigError(format!("\"{language}\" is not built in: give en, de or fr")));
    }
    let mut text = format!("{ENGLISH}\n## The names of areas and sources\n\n");
    for area in Area::known().filter(|it| !ENGLISH.contains(&format!("\nplace-{it} ="))) {
        let _ = writeln!(text, "place-{area} = {}", area.name());
    }
    for (source, _) in built_in_pipelines() {
        let Some([title, credit, licence]) = built_in_credit(source) else { continue };
        let _ = writeln!(text, "source-{source} = {title}");
        let _ = writeln!(text, "    .credit = {credit}\n    .licence = {licence}");
    }
    Ok(text)
}
