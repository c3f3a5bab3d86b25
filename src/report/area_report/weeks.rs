//! The chart, and the last weeks in a table.

use anyhow::Result;

use super::Draft;
use super::document::{Block, Cell, Section, Table, TableRow};
use super::figures::Figure;
use crate::report::catalogue::{Words, say};
use crate::report::editions::statement::WEEKS_STATED;
use crate::series::PeriodFigures;

const WEEKS_TABULATED: usize = 13;

impl Draft<'_> {
    pub(super) fn weeks(&mut self) -> Result<Section> {
        let (words, history) = (&self.reporter.words, &self.history);
        let first = history.span().map(|it| it.last + 1 - WEEKS_STATED);
        let charted = history.periods.iter().filter(|it| Some(it.week()) >= first);
        self.figures.extend(charted.clone().map(|week| Figure::of_week(history, week)));
        let row = |week: &PeriodFigures| {
            let excess = week.expected.filter(|_| week.is_informative()).map(|expected| {
                let excess = week.best_count().round() - expected.value.round();
                say!(words, "toll-short", excess, state = week.state())
            });
            let range = week.expected.and_then(|it| it.interval).map(|it| words.of(it).text());
            let remark = match week.corrected {
                Some(_) if !week.suspect => {
                    Some(say!(words, "report-reported", deaths = week.deaths))
                }
                _ => week.caveat().map(|caveat| say!(words, "caveat", caveat)),
            };
            TableRow::of([
                Cell::of(words.short_date(week.ending())).with(week.week().to_string()),
                Cell::of(words.count(week.best_count())).with(remark),
                Cell::of(week.expected.map(|it| words.count(it.value))).with(range),
                Cell::of(excess),
                against_expected(words, Some(week)),
            ])
        };
        let headings = vec![
            say!(words, "heading-week-ending"),
            say!(words, "heading-deaths"),
            say!(words, "report-heading-expected"),
            say!(words, "heading-excess"),
            say!(words, "heading-against-expected"),
        ];
        let table = Table {
            note: Some(self.source_note(&[&history.key.source])),
            ..Table::new(headings, charted.rev().take(WEEKS_TABULATED).map(row).collect())
        };
        let mut blocks = vec![
            Block::Chart,
            Block::Tables { tables: vec![table] },
            Block::Note { text: say!(words, "bulletin-signs") },
        ];
        // Months may go on where weeks have stopped.
        for row in self.reporter.month_rows(|area| *area == history.key.stratum.area)? {
            blocks.push(Block::Paragraph { text: say!(words, "report-month", text = row.text) });
            self.other_sources.push(row.key.source);
        }
        Ok(Section { id: "weeks", title: say!(words, "report-weeks"), blocks })
    }
}

pub fn against_expected(words: &Words, week: Option<&PeriodFigures>) -> Cell {
    Cell {
        is_raised: week.is_some_and(PeriodFigures::is_above_range),
        ..Cell::of(week.and_then(|it| it.short_verdict(words)))
    }
}
