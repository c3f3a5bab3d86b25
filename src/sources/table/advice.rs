//! Tries the remedies that a refusal or a warning proposes, and words those that work.
//!
//! A remedy works if the table can be read with it, the doubt is gone, and the checks on values
//! find nothing impossible. One that only leads to the next doubt is tried with each remedy for
//! that, and the settings are then offered together.

use std::collections::VecDeque;

use anyhow::{Result, anyhow};

use super::opened::OpenedTable;
use super::preview;
use crate::config::WrittenLayout;
use crate::formats::{Doubt, Gravity, Remedy, Setting, spell};
use crate::sources::Reading;

/// All the trials for one file read about so many cells, which takes a second or two.
const CELLS_FOR_TRIALS: usize = 4_000_000;
/// No trial is counted as less, so that a small table gets a hundred at most.
const LEAST_CELLS: usize = CELLS_FOR_TRIALS / 100;
/// A larger table is tried on its first rows, if those raise the same doubt.
const CELLS_TRIED_WHOLE: usize = 500_000;
const CELLS_OF_EXCERPT: usize = 100_000;
const MOST_SETTINGS_TOGETHER: usize = 5;
const MOST_OFFERS: usize = 8;

/// A table's figures, and the doubts about them that did not stop it.
pub type Attempt = Result<(Reading, Vec<Doubt>)>;

/// Settings with which the table was read.
struct Offer {
    remedies: Vec<Remedy>,
    /// The worst of the warnings that are left.
    gravity: Gravity,
    facts: Vec<String>,
}

#[derive(Default)]
struct Findings {
    offers: Vec<Offer>,
    /// The settings that led to a doubt with no remedy, and what that saw.
    dead_ends: Vec<(Vec<Remedy>, String)>,
    is_cut_short: bool,
}

/// Words the doubts about one file.
pub struct Adviser<'a> {
    table: &'a OpenedTable<'a>,
    layout: &'a WrittenLayout,
    attempt: &'a dyn Fn(&OpenedTable, &WrittenLayout) -> Attempt,
    cells_left: usize,
}

impl<'a> Adviser<'a> {
    pub fn new(
        table: &'a OpenedTable<'a>,
        layout: &'a WrittenLayout,
        attempt: &'a dyn Fn(&OpenedTable, &WrittenLayout) -> Attempt,
    ) -> Self {
        Self { table, layout, attempt, cells_left: CELLS_FOR_TRIALS }
    }

    pub fn refusal(mut self, error: &anyhow::Error) -> anyhow::Error {
        let doubt = Doubt::behind(error).of(Gravity::Impossible);
        let Findings { offers, dead_ends, is_cut_short } = self.findings(&doubt, &[]);
        let lines = worded(&offers, &[]);
        let mut message = match lines.is_empty() {
            true => without_offers(&doubt),
            false => format!("{doubt}:\n  if {}", lines.join("\n  if ")),
        };
        // A fault that only some settings lead to says no more than that those are wrong.
        let is_shared = dead_ends.windows(2).all(|two| two[0].1 == two[1].1);
        match &dead_ends[..] {
            _ if !lines.is_empty() || is_cut_short || !is_shared => {}
            [] => {}
            [(remedies, seen)] => {
                message += &format!(".\nEven if {}: {seen}", conditions(remedies))
            }
            [(_, seen), ..] => message += &format!(".\nHowever that is settled: {seen}"),
        }
        if is_cut_short {
            message += "\nNot every setting that might help was tried: `graunt inspect` on fewer \
                        rows or columns tries more";
        }
        anyhow!(message)
    }

    pub fn warnings(mut self, reading: &Reading, doubts: &[Doubt]) -> Vec<String> {
        let mut facts = None;
        let word = |doubt: &Doubt| match self.findings(doubt, doubts).offers {
            offers if offers.is_empty() => without_offers(doubt),
            offers => {
                let as_read = facts.get_or_insert_with(|| preview::facts(reading));
                format!("{doubt}. If {}", worded(&offers, as_read).join(". If "))
            }
        };
        doubts.iter().map(word).collect()
    }

    /// `known` are the warnings that the table gives as it is.
    fn findings(&mut self, doubt: &Doubt, known: &[Doubt]) -> Findings {
        if doubt.remedies.is_empty() {
            return Findings::default();
        }
        if self.table.cells() > CELLS_TRIED_WHOLE {
            let excerpt = self.table.excerpt(CELLS_OF_EXCERPT);
            let raised = match (self.attempt)(&excerpt, self.layout) {
                Ok((_, doubts)) => doubts,
                Err(error) => vec![Doubt::behind(&error).of(Gravity::Impossible)],
            };
            let is_same = |own: &&Doubt| settings(&own.remedies) == settings(&doubt.remedies);
            if let Some(same) = raised.iter().find(is_same) {
                let mut findings = self.search(&excerpt, same, &raised);
                for offer in &mut findings.offers {
                    offer.facts = vec![format!("reads the first {} rows", excerpt.rows())];
                }
                return findings;
            }
        }
        self.search(self.table, doubt, known)
    }

    /// Single settings come first, then pairs, and so on.
    fn search(&mut self, table: &OpenedTable, doubt: &Doubt, known: &[Doubt]) -> Findings {
        let mut findings = Findings::default();
        let mut waiting: VecDeque<Vec<Remedy>> =
            doubt.remedies.iter().map(|remedy| vec![remedy.clone()]).collect();
        let mut tried: Vec<Vec<Remedy>> = Vec::new();
        while let Some(remedies) = waiting.pop_front() {
            // Settings that work need no company, and their order does not matter.
            let is_within = |other: &[Remedy]| {
                other.iter().all(|it| remedies.iter().any(|own| own.setting == it.setting))
            };
            if findings.offers.iter().any(|offer| is_within(&offer.remedies))
                || tried.iter().any(|other| other.len() == remedies.len() && is_within(other))
            {
                continue;
            }
            tried.push(remedies.clone());
            if self.cells_left == 0 {
                findings.is_cut_short = true;
                break;
            }
            self.cells_left = self.cells_left.saturating_sub(table.cells().max(LEAST_CELLS));
            match self.trial(table, &remedies, doubt, known) {
                Ok(offer) => findings.offers.push(offer),
                Err(next) => {
                    let longer = extensions(&remedies, &next);
                    if longer.is_empty() && next.seen != doubt.seen {
                        findings.dead_ends.push((remedies, without_offers(&next)));
                    }
                    waiting.extend(longer.into_iter().filter(|_| next.seen != doubt.seen));
                }
            }
        }
        let best = findings.offers.iter().map(|offer| offer.gravity).min();
        findings.offers.retain(|offer| Some(offer.gravity) == best);
        findings.offers.truncate(MOST_OFFERS);
        findings
    }

    /// Fails with the doubt that stands in the way.
    fn trial(
        &self,
        table: &OpenedTable,
        remedies: &[Remedy],
        doubt: &Doubt,
        known: &[Doubt],
    ) -> Result<Offer, Doubt> {
        let read = || {
            let layout = self.layout.with(settings(remedies).into_iter().map(Setting::parts))?;
            (self.attempt)(table.reopened(&layout)?.as_ref().unwrap_or(table), &layout)
        };
        let (reading, mut left) = read().map_err(|error| Doubt::behind(&error))?;
        // What is wrong with the table anyway does not speak against a remedy for something else.
        left.retain(|it| it.seen == doubt.seen || !known.iter().any(|old| old.seen == it.seen));
        let limit = match doubt.gravity {
            Gravity::Remark => Gravity::Impossible,
            own => own,
        };
        let gravity = left.iter().map(|it| it.gravity).max().unwrap_or_default();
        match left.into_iter().find(|it| it.seen == doubt.seen || it.gravity >= limit) {
            Some(next) => Err(next),
            None => {
                Ok(Offer { remedies: remedies.to_vec(), gravity, facts: preview::facts(&reading) })
            }
        }
    }
}

/// The settings so far, with each remedy for the doubt that they led to. None takes an earlier one
/// back.
fn extensions(so_far: &[Remedy], next: &Doubt) -> Vec<Vec<Remedy>> {
    let is_new = |remedy: &&Remedy| {
        so_far.len() < MOST_SETTINGS_TOGETHER
            && so_far.iter().all(|earlier| !remedy.setting.takes_back(&earlier.setting))
    };
    let with = |remedy: &Remedy| so_far.iter().chain([remedy]).cloned().collect();
    next.remedies.iter().filter(is_new).map(with).collect()
}

/// A list that a later remedy has lengthened is given once.
fn settings(remedies: &[Remedy]) -> Vec<&Setting> {
    let mut settings: Vec<&Setting> = Vec::new();
    for Remedy { setting, .. } in remedies {
        settings.retain(|earlier| !setting.has_key_of(earlier));
        settings.push(setting);
    }
    settings
}

fn conditions(remedies: &[Remedy]) -> String {
    remedies.iter().map(|it| it.condition.as_str()).collect::<Vec<_>>().join(" and ")
}

fn without_offers(doubt: &Doubt) -> String {
    doubt.last_resort.as_ref().map_or(doubt.seen.clone(), |resort| format!("{doubt}. {resort}"))
}

/// Each offer, to follow "if". It has its first fact, and those that tell it from another offer or
/// from the table as it is read.
fn worded(offers: &[Offer], as_read: &[String]) -> Vec<String> {
    let others =
        || offers.iter().map(|it| &it.facts[..]).chain([as_read]).filter(|it| !it.is_empty());
    let word = |Offer { remedies, facts, .. }: &Offer| {
        let tells = |(place, fact): &(usize, &String)| {
            *place == 0 || others().any(|other| !other.contains(fact))
        };
        let facts: Vec<&str> = facts.iter().enumerate().filter(tells).map(|it| &it.1[..]).collect();
        let (conditions, spelt) = (conditions(remedies), spell(&settings(remedies)));
        format!("{conditions}, set {spelt}, which {}", facts.join(", and "))
    };
    offers.iter().map(word).collect()
}
