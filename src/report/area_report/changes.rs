//! What has changed since the last edition, and why.

use std::collections::BTreeSet;

use anyhow::Result;
use chrono::Datelike;

use super::Draft;
use super::document::{Block, Cell, Section, Table, TableRow};
use crate::domain::{DaySpan, SourceId, Week};
use crate::report::catalogue::{Words, say};
use crate::report::editions::EditionRecord;
use crate::report::editions::statement::{Correction, StatedToll, Statement, TollKind, Weeks};
use crate::report::restated::{reason_in_words, restated_in_words};
use crate::report::wording::paragraph;
use crate::series::{Baseline, Restatement};

/// Besides the corrections and the week that the last edition opened with.
const MOST_OTHER_WEEKS: usize = 3;

impl Draft<'_> {
    pub(super) fn changes(
        &self,
        forerunner: Option<&EditionRecord>,
        now: &Statement,
    ) -> Result<Section> {
        let words = &self.reporter.words;
        let (title, blocks) = match forerunner {
            None => {
                let text = say!(words, "report-first-edition");
                (say!(words, "report-changes"), vec![Block::Paragraph { text }])
            }
            Some(EditionRecord { week, written_at, statement: then, .. }) => {
                let title = say!(
                    words,
                    "report-changes-since",
                    week = *week,
                    day = written_at.date_naive()
                );
                (title, self.differences(then, now)?)
            }
        };
        Ok(Section { id: "changes", title, blocks })
    }

    fn differences(&self, then: &Statement, now: &Statement) -> Result<Vec<Block>> {
        let (reporter, key) = (self.reporter, &self.history.key);
        let words = &reporter.words;
        if then.digest == now.digest {
            return Ok(vec![Block::Paragraph { text: say!(words, "report-unchanged") }]);
        }
        let weeks = reporter.weeks_beside(key, then)?;
        let newest = then.weeks.keys().next_back();
        let new =
            Vec::from_iter(weeks.iter().filter(|(week, _)| Some(*week) > newest).map(|it| it.1));
        let dates = new.first().zip(new.last()).map(|(first, last)| DaySpan {
            first: DaySpan::ending(first.ending, 7).first,
            last: last.ending,
        });
        let news = match dates {
            Some(dates) => say!(words, "report-new-weeks", count = new.len(), dates),
            None => say!(words, "report-no-new-week"),
        };
        let former = then.weeks.values().map(|it| &it.source).find(|it| **it != key.source);
        let source = former.map(|former| {
            let [before, after] = [former, &key.source].map(|it| reporter.source_title(it));
            say!(words, "report-other-source", before, after)
        });
        let episode = then.tolls.iter().find_map(|it| reporter.episode_today(it, key));
        let ended = episode.filter(|it| !it.is_open());
        let ended = ended.map(|it| say!(words, "report-episode-ended", state = &it.state));
        let text = paragraph([Some(news), source, ended]);
        let mut pairs = Vec::new();
        for toll in &then.tolls {
            pairs.extend(reporter.toll_today(toll, &self.status)?.map(|today| (Some(toll), today)));
        }
        // A new year is all new weeks. A new episode is not, and has nothing to be compared with.
        let is_new_year = |it: &&StatedToll| {
            let is_same =
                |old: &StatedToll| (old.kind, old.dates.first) == (it.kind, it.dates.first);
            it.kind == TollKind::Year && !then.tolls.iter().any(is_same)
        };
        pairs.extend(now.tolls.iter().filter(is_new_year).map(|it| (None, it.clone())));
        let items = restated_weeks(words, then, &key.source, &weeks);
        let blocks = [
            Some(Block::Paragraph { text }),
            (!pairs.is_empty())
                .then(|| Block::Tables { tables: vec![reconciliation(words, &pairs)] }),
            (!items.is_empty()).then_some(Block::List { items }),
        ];
        Ok(blocks.into_iter().flatten().collect())
    }
}

/// A column for each toll, which leads from its last figure to today's.
fn reconciliation(words: &Words, pairs: &[(Option<&StatedToll>, StatedToll)]) -> Table {
    let restated = |(then, now): &(Option<&StatedToll>, StatedToll)| match then {
        Some(then) => Restatement::of_sum(&then.weeks, &now.weeks, now.excess - then.excess)
            .between_models(&then.model, &now.model),
        None => Restatement::of_sum(&Weeks::new(), &now.weeks, now.excess),
    };
    let columns: Vec<Restatement> = pairs.iter().map(restated).collect();
    let row = |name, cells: Vec<Cell>| TableRow::of([Cell::of(name)].into_iter().chain(cells));
    let stated = |toll: Option<&StatedToll>| {
        let reach = toll.map(|it| say!(words, "to-day", day = words.day_and_month(it.dates.last)));
        Cell::of(toll.map(|it| words.signed(it.excess))).with(reach)
    };
    let mut rows =
        vec![row(say!(words, "report-row-then"), pairs.iter().map(|it| stated(it.0)).collect())];
    // The four usual reasons are listed even where they come to nothing, so that a reader sees it.
    let mut reasons = BTreeSet::from(Restatement::USUAL_REASONS);
    reasons.extend(columns.iter().flat_map(|it| it.0.keys()));
    for reason in reasons {
        let size =
            |it: &Restatement| Cell::of(words.signed(it.0.get(&reason).copied().unwrap_or(0.0)));
        rows.push(row(
            reason_in_words(words, reason).form("row"),
            columns.iter().map(size).collect(),
        ));
    }
    let today = pairs.iter().map(|it| stated(Some(&it.1))).collect();
    rows.push(row(say!(words, "report-row-now"), today).stressed_if(true));
    let heading = |(_, it): &(_, StatedToll)| match it.kind {
        TollKind::Year => {
            say!(words, "report-heading-year", year = it.dates.first.year())
        }
        TollKind::Episode => say!(
            words,
            "report-heading-episode-since",
            first = it.dates.first,
            baseline = Baseline::of(&it.model)
        ),
    };
    let headings =
        [say!(words, "heading-excess-deaths")].into_iter().chain(pairs.iter().map(heading));
    Table::new(headings.collect(), rows)
}

/// The corrections first. Then the week that the last edition opened with, and the others that
/// moved most, if their percentage now reads differently.
fn restated_weeks(words: &Words, then: &Statement, source: &SourceId, now: &Weeks) -> Vec<String> {
    let corrections = then.corrections(source, now);
    let mut items = Correction::list(words, &corrections);
    let is_told = |week: &Week| corrections.iter().any(|it| it.week == *week);
    let pairs = then.weeks.iter().filter(|(week, _)| !is_told(week));
    let pairs = pairs.filter_map(|(week, stated)| Some((*week, stated, now.get(week)?)));
    let mut pairs = Vec::from_iter(pairs.filter(|(_, then, now)| then.points_moved(now) > 0.0));
    pairs.sort_by_key(|(week, was, is)| {
        std::cmp::Reverse((Some(*week) == then.subject, was.points_moved(is) as i64, *week))
    });
    let others = pairs.into_iter().take(MOST_OTHER_WEEKS);
    items.extend(others.map(|(_, then, now)| restated_in_words(words, then, now)));
    items
}
