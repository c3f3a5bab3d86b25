//! The toll of the open episode and of the year so far, beside earlier years and the neighbours.

use anyhow::Result;
use chrono::{Datelike, Months};

use super::Draft;
use super::document::{Block, Cell, Section, Table, TableRow};
use super::figures::{Figure, FigureKind};
use crate::domain::{DaySpan, SeriesKey, Week, WeekSpan};
use crate::models::totals::{Toll, Years};
use crate::report::atlas::{ATLAS, are_neighbours};
use crate::report::catalogue::{Words, say};
use crate::report::episodes::OpenEpisode;
use crate::report::site::index::sort_key;
use crate::report::toll_words::{TotalRow, omissions};
use crate::report::wording::paragraph;
use crate::series::{Accounts, AnyLedger, Baseline};

const EARLIER_YEARS: i32 = 6;
/// Further open episodes get a line each.
const EPISODES_IN_FULL: usize = 2;

/// The sums of one series: against the usual baseline, and against that of the open episode.
struct Sums {
    usual: Accounts,
    of_episode: Option<(Accounts, WeekSpan)>,
}

impl Draft<'_> {
    /// `None` if there is neither an episode nor a week that can be added up.
    pub(super) fn tolls(&mut self, mut episodes: Vec<OpenEpisode>) -> Result<Option<Section>> {
        let words = &self.reporter.words;
        let others = episodes.split_off(EPISODES_IN_FULL.min(episodes.len()));
        let mut blocks = Vec::from_iter(episodes.into_iter().map(|it| Block::Episode(it.into())));
        let line = |it: OpenEpisode| {
            let label = say!(words, "level-badge", level = it.level.as_str());
            say!(words, "labelled", label, text = words.clauses([Some(it.headline), Some(it.when)]))
        };
        let items = Vec::from_iter(others.into_iter().map(line));
        blocks.extend((!items.is_empty()).then_some(Block::List { items }));
        if let Some(so_far) = self.status.year_so_far() {
            let sums = self.sums(&self.history.key, so_far, EARLIER_YEARS)?;
            let tables = [self.earlier_years(&sums, so_far), self.neighbours(&sums, so_far)?];
            blocks.extend([
                Block::Paragraph { text: self.year_in_words(&sums.usual.sum(so_far)) },
                Block::Tables {
                    tables: tables.into_iter().filter(|it| it.rows.len() > 1).collect(),
                },
                Block::Note { text: say!(words, "report-tolls-note") },
            ]);
        }
        let title = say!(words, "report-tolls");
        Ok((!blocks.is_empty()).then_some(Section { id: "tolls", title, blocks }))
    }

    /// They reach so many `years` back from the days `so_far`, and from the episode.
    fn sums(&self, key: &SeriesKey, so_far: DaySpan, years: i32) -> Result<Sums> {
        let since = Week::containing(years_before(so_far, years).first);
        let of_episode = self.episode.map(|it| {
            let since = weeks_before(it.summed, years).first;
            let key = if it.lead.stratum == key.stratum { &it.lead } else { key };
            anyhow::Ok((self.reporter.accounts(key, Some(&it.model), since)?, it.summed))
        });
        let of_episode = of_episode.transpose()?;
        Ok(Sums { usual: self.reporter.accounts(key, None, since)?, of_episode })
    }

    fn year_in_words(&self, toll: &Toll) -> String {
        let (words, areas, dates) = (&self.reporter.words, self.area(), toll.dates);
        if !toll.is_known() {
            let unknown = toll.not_known(words);
            let lacking = omissions(words, toll.left_out.iter());
            return paragraph([
                Some(say!(words, "excess-unknown", areas, dates, unknown)),
                lacking.map(|days| say!(words, "report-year-lacks", days)),
            ]);
        }
        let (excess, percent, range) =
            (toll.rounded_excess(), toll.p_score(), toll.excess_interval());
        let (against, state) = ("usual", toll.state());
        paragraph([
            Some(say!(
                words,
                "excess-answer",
                areas,
                dates,
                excess,
                percent,
                range,
                against,
                state
            )),
            toll.left_out_in_words(words),
        ])
    }

    fn earlier_years(&mut self, sums: &Sums, so_far: DaySpan) -> Table {
        let (words, mut rows) = (&self.reporter.words, Vec::new());
        let is_running = Years::one(so_far.first.year()).dates() != so_far;
        for back in 0..=EARLIER_YEARS {
            let (dates, before) = (years_before(so_far, back), self.figures.len());
            let year = Years::one(dates.first.year());
            let kind = if back == 0 { FigureKind::Episode } else { FigureKind::SameWeeks };
            let mut cells = self.cells(year.to_string(), sums, (kind, back), dates);
            // Around New Year the episode's weeks are not of the year that names their row.
            if let Some((_, weeks)) = &sums.of_episode {
                let weeks = weeks_before(*weeks, back);
                let years = Years { first: weeks.first.year(), last: weeks.last.year() };
                let named = (years != year).then(|| years.to_string());
                cells[1].reach = remarks(words, [named, cells[1].reach.take()]);
            }
            cells.extend(is_running.then(|| match back {
                0 => Cell::of(None),
                _ => self.cell(FigureKind::Year, &sums.usual, year.dates()),
            }));
            if back == 0 || self.figures.len() > before {
                rows.push(TableRow::of(cells).stressed_if(back == 0));
            }
        }
        let mut headings = self.headings(sums, so_far);
        headings.extend(is_running.then(|| say!(words, "report-heading-whole-year")));
        Table { title: Some(say!(words, "report-earlier-years")), ..Table::new(headings, rows) }
    }

    /// A region is set beside the areas around it.
    fn neighbours(&mut self, own: &Sums, so_far: DaySpan) -> Result<Table> {
        let (reporter, area) = (self.reporter, self.area().clone());
        let words = &reporter.words;
        let near = ATLAS.iter().map(|it| it.area.clone()).filter(|it| are_neighbours(&area, it));
        let mut near = Vec::from_iter(near.filter(|it| !reporter.archived.contains_key(it)));
        near.sort_by_cached_key(|it| sort_key(&words.name(it)));
        // The area's own figures are in the CSV already.
        let before = self.figures.len();
        let own_cells = self.cells(words.name(&area), own, (FigureKind::Episode, 0), so_far);
        self.figures.truncate(before);
        let mut rows = vec![TableRow::of(own_cells).stressed_if(true)];
        for other in area.ancestors().chain(near) {
            let Some(key) = reporter.weekly_total(&other) else { continue };
            let sums = self.sums(key, so_far, 0)?;
            rows.push(TableRow::of(self.cells(
                words.name(&other),
                &sums,
                (FigureKind::SameWeeks, 0),
                so_far,
            )));
        }
        let title = Some(say!(words, "report-neighbours", is_country = area.is_country()));
        Ok(Table { title, ..Table::new(self.headings(own, so_far), rows) })
    }

    fn headings(&self, sums: &Sums, so_far: DaySpan) -> Vec<String> {
        let words = &self.reporter.words;
        let episode = self.episode.zip(sums.of_episode.as_ref()).map(|(episode, (_, weeks))| {
            let (first, last) = (weeks.first.number(), weeks.last.number());
            let baseline = Baseline::of(&episode.model);
            say!(words, "report-heading-episode", first, last, count = weeks.len(), baseline)
        });
        let year = say!(words, "report-heading-year-to", last = so_far.last);
        [Some(String::new()), episode, Some(year)].into_iter().flatten().collect()
    }

    /// A row's name, the weeks of the episode so many years `back`, and the days `so_far`.
    fn cells(
        &mut self,
        name: String,
        sums: &Sums,
        (kind, back): (FigureKind, i32),
        so_far: DaySpan,
    ) -> Vec<Cell> {
        let episode = sums.of_episode.as_ref().map(|(accounts, weeks)| {
            self.cell(kind, accounts, accounts.dates_of(weeks_before(*weeks, back)))
        });
        let year = self.cell(FigureKind::YearSoFar, &sums.usual, so_far);
        [Some(Cell::of(name)), episode, Some(year)].into_iter().flatten().collect()
    }

    fn cell(&mut self, kind: FigureKind, accounts: &Accounts, dates: DaySpan) -> Cell {
        let (words, toll) = (&self.reporter.words, accounts.sum(dates));
        let sources = accounts.sources(dates).into_iter().cloned().collect();
        let whose =
            accounts.0.first().map(|it: &AnyLedger| (&it.key().stratum, sources, it.model()));
        self.figures.extend(whose.and_then(|whose| Figure::of_toll(kind, whose, &toll)));
        toll_cell(words, &toll, |percent| match kind {
            FigureKind::YearSoFar | FigureKind::Year => say!(words, "years-percent", percent),
            _ => words.signed_percent(percent),
        })
    }
}

/// An excess with its percentage, and how much of the span it covers if that is not all. As on the
/// site, one that leaves out suspect counts says so, and is not marked as a finding.
pub fn toll_cell(words: &Words, toll: &Toll, percent: impl Fn(f64) -> String) -> Cell {
    let row = TotalRow::of(words, String::new(), toll);
    let reach = match row.left_out {
        Some(_) => row.weeks_counted,
        None => toll
            .counted()
            .filter(|_| row.ending.is_some())
            .map(|it| say!(words, "to-day", day = words.day_and_month(it.last))),
    };
    let doubt = toll.is_doubtful().then(|| say!(words, "years-doubtful"));
    let interval = toll.if_known().and_then(Toll::excess_interval);
    Cell {
        is_raised: doubt.is_none() && interval.is_some_and(|it| it.lower > 0.0),
        reach: remarks(words, [reach, doubt]),
        ..Cell::of(row.excess).with(toll.if_known().and_then(Toll::p_score).map(percent))
    }
}

fn remarks(words: &Words, parts: [Option<String>; 2]) -> Option<String> {
    Some(words.clauses(parts)).filter(|it| !it.is_empty())
}

/// As many weeks, from the week of the same number. A year that has no week 53 gives its last.
fn weeks_before(weeks: WeekSpan, years: i32) -> WeekSpan {
    let numbered = |number| Week::new(weeks.first.year() - years, number);
    let first = numbered(weeks.first.number()).or(numbered(52)).unwrap_or(weeks.first);
    WeekSpan { first, last: first + (weeks.last - weeks.first) }
}

/// 29 February becomes the 28th.
fn years_before(dates: DaySpan, years: i32) -> DaySpan {
    let months = Months::new(12 * years.unsigned_abs());
    let [first, last] =
        [dates.first, dates.last].map(|day| day.checked_sub_months(months).unwrap_or(day));
    DaySpan { first, last }
}
