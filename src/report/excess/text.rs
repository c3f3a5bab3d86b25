//! An answer for people: a sentence, a small table, and what to bear in mind.

use clap::ValueEnum;

use super::{Against, By, Question, Row, RowKind};
use crate::domain::{DaySpan, SourceId};
use crate::models::totals::{EUROPE_SOURCE, Reporting, Toll};
use crate::report::Reporter;
use crate::report::catalogue::{Phrase, Words, phrase, say};
use crate::report::templates::wrap;
use crate::report::toll_words::{joint_dates, omissions};
use crate::report::wording::paragraph;

impl Reporter<'_> {
    pub fn excess_in_words(&self, question: &Question, rows: &[Row]) -> String {
        let words = &self.words;
        let has_total = rows.iter().any(|row| row.kind == RowKind::Total);
        let leading = if has_total { RowKind::Total } else { RowKind::Whole };
        let sentences = rows.iter().filter(|row| row.kind == leading).map(|row| {
            let areas = match has_total {
                true => words.some_areas(question.areas.iter()),
                false => words.of(&row.people.area),
            };
            let wholes = rows.iter().filter(|it| has_total && it.kind == RowKind::Whole);
            let dates = |days| joint_dates(words, days, wholes.clone().map(|it| &it.toll));
            Some(sentence(words, areas, dates, &row.toll, question.against))
        });
        let notes = self
            .notes(question, rows)
            .into_iter()
            .map(|note| format!("- {}\n", wrap(&note).replace('\n', "\n  ")));
        format!(
            "{}\n\n{}\n{}",
            wrap(&paragraph(sentences)),
            table(words, question, rows),
            String::from_iter(notes)
        )
    }

    fn notes(&self, question: &Question, rows: &[Row]) -> Vec<String> {
        let words = &self.words;
        let any =
            |is_so: fn(&Row) -> bool| rows.iter().any(|row| row.toll.is_known() && is_so(row));
        let whole_lacks = |row: &Row| {
            let is_its_whole =
                |it: &&Row| it.kind == RowKind::Whole && it.people.area.holds(&row.people.area);
            rows.iter().find(is_its_whole).is_some_and(|it| it.toll.left_out == row.toll.left_out)
        };
        let of_years = question.by == Some(By::Year);
        let lacking = rows.iter().filter(|row| match row.kind {
            RowKind::Whole => true,
            RowKind::Part => !(of_years || whole_lacks(row)),
            _ => false,
        });
        let lacking = lacking.map(|row| {
            let days = omissions(words, row.toll.left_out.iter())?;
            Some(say!(words, "excess-left-out", who = &row.people, days))
        });
        let undivided = rows.iter().filter(|row| row.is_undivided(rows));
        let by = question.by.and_then(|by| by.to_possible_value());
        let undivided = undivided.map(|row| {
            Some(say!(
                words,
                "excess-undivided",
                area = &row.people.area,
                by = by.as_ref()?.get_name()
            ))
        });
        let mut sources: Vec<_> = rows.iter().flat_map(|row| &row.sources).collect();
        sources.sort();
        sources.dedup();
        let title = |source: &SourceId| match source.as_str() {
            EUROPE_SOURCE => say!(words, "excess-pool-source"),
            _ => self.source_title(source),
        };
        let sources = Vec::from_iter(sources.into_iter().map(title));
        let model = rows.last().map_or("", |row| &row.model);
        let general = [
            question.overlap().map(|(part, whole)| say!(words, "excess-overlap", part, whole)),
            any(|it| it.toll.reporting == Reporting::Estimated)
                .then(|| say!(words, "excess-estimated")),
            any(|it| it.toll.reporting == Reporting::LowerBound)
                .then(|| say!(words, "excess-lower-bound")),
            any(|it| it.toll.share_reported < 1.0).then(|| say!(words, "excess-pooled")),
            any(|it| it.toll.is_prorated).then(|| say!(words, "excess-prorated")),
            rows.iter()
                .any(|it| it.kind == RowKind::Rest && !it.is_undivided(rows))
                .then(|| say!(words, "excess-rest-note")),
            (question.against == Against::PrePandemic).then(|| say!(words, "excess-trend-note")),
            any(Row::lacks_population).then(|| say!(words, "no-population")),
            any(|it| it.trend.is_some()).then(|| say!(words, "two-baselines")),
            Some(say!(
                words,
                "excess-basis",
                sources = sources.join(&say!(words, "list-semicolon")),
                model
            )),
        ];
        undivided.chain(lacking).chain(general).flatten().collect()
    }
}

fn sentence(
    words: &Words,
    areas: Phrase,
    dates: impl Fn(DaySpan) -> Phrase,
    toll: &Toll,
    against: Against,
) -> String {
    let against = match against {
        Against::Usual => "usual",
        Against::Quiet => "quiet",
        Against::PrePandemic => "pre-pandemic",
    };
    let counted = toll.counted().unwrap_or(toll.dates);
    let (excess, percent, range) = (toll.rounded_excess(), toll.p_score(), toll.excess_interval());
    // The days that are counted are an answer for a shorter span, if they fill most of that.
    let has_answer = Toll { dates: counted, ..toll.clone() }.is_known();
    let (state, unknown) = (toll.state(), toll.not_known(words));
    paragraph([
        (!toll.is_known()).then(|| {
            say!(words, "excess-unknown", areas = areas.clone(), dates = dates(toll.dates), unknown)
        }),
        has_answer.then(|| {
            say!(
                words,
                "excess-answer",
                areas,
                dates = dates(counted),
                excess,
                percent,
                range,
                against,
                state
            )
        }),
        (has_answer && (toll.days as usize) < counted.len()).then(|| say!(words, "excess-gaps")),
    ])
}

fn table(words: &Words, question: &Question, rows: &[Row]) -> String {
    let headings = [
        String::new(),
        say!(words, "heading-deaths"),
        say!(words, "heading-expected"),
        say!(words, "heading-excess"),
        say!(words, "heading-interval"),
        "%".to_owned(),
        say!(words, "heading-per-100k"),
        say!(words, "heading-against-trend"),
    ];
    let cells = |row: &Row| {
        let known = row.toll.if_known();
        let of = |cell: &dyn Fn(&Toll) -> Option<String>| known.and_then(cell).unwrap_or_default();
        [
            label(words, question, row),
            of(&|it| Some(words.count(it.deaths))),
            of(&|it| Some(words.count(it.expected.expected))),
            row.toll.short_excess(words),
            of(&|it| Some(words.of(it.excess_interval()?).form("signed"))),
            of(&|it| {
                Some(
                    phrase!(
                        words,
                        "years-percent",
                        percent = it.p_score().filter(|_| row.kind != RowKind::Rest)?
                    )
                    .text(),
                )
            }),
            of(&|it| Some(words.notation().signed(it.per_100k()?, 1))),
            row.trend.as_ref().map(|it| it.short_excess(words)).unwrap_or_default(),
        ]
    };
    let body: Vec<[String; 8]> =
        rows.iter().filter(|row| !row.is_undivided(rows)).map(cells).collect();
    let is_used = |column: &usize| body.iter().any(|row| !row[*column].is_empty());
    let lines = || [&headings].into_iter().chain(&body);
    let width = |column: usize| lines().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let columns: Vec<(usize, usize)> =
        (0..headings.len()).filter(is_used).map(|it| (it, width(it))).collect();
    let line = |row: &[String; 8]| {
        let cell = |&(column, width): &(usize, usize)| match column {
            0 => format!("{:width$}", row[column]),
            _ => format!("{:>width$}", row[column]),
        };
        format!("{}\n", Vec::from_iter(columns.iter().map(cell)).join("  ").trim_end())
    };
    lines().map(line).collect()
}

/// Parts are set in, above their whole.
fn label(words: &Words, question: &Question, row: &Row) -> String {
    let name = match (row.kind, question.by) {
        (RowKind::Whole, _) => words.name(&row.people.area),
        (RowKind::Total, _) => return say!(words, "surge-together"),
        (RowKind::Rest, _) => format!("  {}", say!(words, "excess-rest")),
        (_, Some(By::Region)) => format!("  {}", words.name(&row.people.area)),
        (_, Some(By::Year)) => format!("  {}", row.year().unwrap_or_default()),
        _ => format!("  {}", words.of(&row.people).form("people")),
    };
    match row.toll.if_known().and_then(Toll::counted).filter(|it| it.last < row.toll.dates.last) {
        Some(days) => {
            format!("{name} {}", say!(words, "to-day", day = words.short_date(days.last)))
        }
        None => name,
    }
}
