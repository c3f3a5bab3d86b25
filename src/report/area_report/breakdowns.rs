//! Ages, sexes and regions. Each has the source that reaches furthest, which need not be the total's.

use std::collections::BTreeSet;

use anyhow::Result;

use super::Draft;
use super::document::{Block, Cell, Section, Table, TableRow};
use super::figures::{Figure, FigureKind};
use super::tolls::toll_cell;
use super::weeks::against_expected;
use crate::domain::{Area, DaySpan, SeriesKey, Week};
use crate::models::totals::Toll;
use crate::report::catalogue::{phrase, say};
use crate::report::tolls::{Division, PartToll};
use crate::series::{History, PeriodFigures};

/// A breakdown that ends more than this many days before its total says little of the present.
const MOST_DAYS_BEHIND: i64 = 26 * 7;
/// So many regions fit beside the ages and sexes. More are cut down to the highest.
const MOST_REGIONS: usize = 24;

/// One row of a breakdown.
struct Part {
    sum: PartToll,
    history: History,
    /// The last of those that are added up.
    week: Option<PeriodFigures>,
}

impl Part {
    fn height(&self) -> f64 {
        self.sum.toll.if_known().and_then(Toll::p_score).unwrap_or(f64::MIN)
    }

    fn is_raised(&self) -> bool {
        self.week.as_ref().is_some_and(PeriodFigures::is_above_range)
    }
}

impl Draft<'_> {
    /// `None` if the area cannot be divided at all.
    pub(super) fn breakdowns(&mut self) -> Result<Option<Section>> {
        let (words, mut tables, mut lacking) = (&self.reporter.words, Vec::new(), Vec::new());
        for division in [Division::Age, Division::Sex, Division::Region] {
            let parts = match division {
                Division::Region => self.regions()?,
                _ => self.people(division)?,
            };
            if parts.iter().any(|it| it.toll.is_known()) {
                tables.push(self.breakdown(division, parts)?);
            } else if self.area().is_country() {
                lacking.push(phrase!(words, "report-by", by = division.as_str()));
            }
        }
        if !lacking.is_empty() {
            self.unknowns.push(say!(words, "report-undivided", ways = words.list(lacking)));
        }
        let title = say!(words, "report-breakdowns");
        let blocks = (!tables.is_empty()).then(|| vec![Block::Tables { tables }]);
        Ok(blocks.map(|blocks| Section { id: "breakdowns", title, blocks }))
    }

    /// The days of the newest sum that at least half of some series have. Series with no baseline
    /// have no say.
    fn reach<'k>(&self, keys: impl Iterator<Item = &'k SeriesKey>) -> Result<Option<DaySpan>> {
        let mut spans = Vec::new();
        for key in keys {
            spans.extend(self.reporter.status(key)?.recent.map(|toll| toll.dates));
        }
        spans.sort();
        Ok(spans.get(spans.len() / 2).copied())
    }

    fn people(&self, division: Division) -> Result<Vec<PartToll>> {
        let (area, mut reach) = (self.area(), None);
        for (source, strata) in self.reporter.store.figures().divisions(area)? {
            let strata = strata.into_iter().filter(|it| division.has(area, it));
            let keys =
                Vec::from_iter(strata.map(|stratum| SeriesKey { source: source.clone(), stratum }));
            reach = reach.max(self.reach(keys.iter())?);
        }
        let Some(dates) = reach else { return Ok(Vec::new()) };
        self.reporter.parts_of((area, &Toll::of(dates, 0.0, 0.0)), division, None)
    }

    fn regions(&self) -> Result<Vec<PartToll>> {
        let (reporter, whole) = (self.reporter, self.area());
        let mut keys = reporter.regions_in(whole);
        if keys.is_empty() {
            // Regions that ended long ago are better named with their date than passed over.
            let within = |area: &Area| area != whole && whole.holds(area) && area.is_place();
            keys.extend(
                reporter.country_of(whole).totals.iter().filter(|it| within(&it.stratum.area)),
            );
        }
        let shown = level_to_show(&keys.iter().map(|it| &it.stratum.area).collect());
        keys.retain(|it| shown.contains(&it.stratum.area));
        let Some(dates) = self.reach(keys.iter().copied())? else { return Ok(Vec::new()) };
        let sum = |key: &SeriesKey| {
            let ledger = reporter.ledger(key, None, Some(Week::containing(dates.first)))?;
            Ok(PartToll { key: key.clone(), toll: ledger.sum(dates), model: ledger.model })
        };
        keys.into_iter().map(sum).collect()
    }

    fn breakdown(&mut self, division: Division, parts: Vec<PartToll>) -> Result<Table> {
        let (reporter, all) = (self.reporter, parts.len());
        let words = &reporter.words;
        let last = parts.iter().map(|it| it.toll.dates.last).max().unwrap_or_default();
        let with_weeks = |part: PartToll| {
            let history = reporter.status_against(&part.key, &part.model)?.history;
            let week = history.periods.iter().find(|it| it.ending() == last).cloned();
            Ok(Part { sum: part, history, week })
        };
        let mut parts = parts.into_iter().map(with_weeks).collect::<Result<Vec<_>>>()?;
        if division == Division::Region {
            let highest_first = |a: &Part, b: &Part| b.height().total_cmp(&a.height());
            // A surge that has just begun hardly shows in the sum, and must not be cut.
            parts.sort_by(|a, b| b.is_raised().cmp(&a.is_raised()).then(highest_first(a, b)));
            parts.truncate(MOST_REGIONS);
            parts.sort_by(highest_first);
        }
        let total_ends = self.status.recent.as_ref().map(|it| it.dates.last);
        let is_outdated = total_ends.is_some_and(|end| (end - last).num_days() > MOST_DAYS_BEHIND);
        let mut rows = Vec::new();
        for Part { sum: PartToll { key, model, toll }, history, week } in &parts {
            let week = week.as_ref();
            // Such a count has no percentage beside it, and must not pass for a low one.
            let caveat = week.filter(|it| !it.is_informative()).and_then(PeriodFigures::caveat);
            let caveat = caveat.map(|caveat| say!(words, "caveat", caveat));
            let whose = (&key.stratum, vec![key.source.clone()], model.as_str());
            self.figures.extend(week.map(|week| Figure::of_week(history, week)));
            self.figures.extend(Figure::of_toll(FigureKind::RecentWeeks, whose, toll));
            let name = match division {
                Division::Age => words.of(&key.stratum).form("ages"),
                Division::Sex => words.of(&key.stratum).form("people"),
                Division::Region => words.name(&key.stratum.area),
            };
            rows.push(TableRow::of([
                Cell::of(name),
                Cell::of(week.map(|it| words.count(it.best_count()))),
                caveat.map_or_else(|| against_expected(words, week), Cell::of),
                toll_cell(words, toll, |percent| words.signed_percent(percent)),
            ]));
        }
        if !is_outdated && parts.iter().any(|it| it.sum.lacks_population()) {
            self.unknowns.push(say!(words, "no-population"));
        }
        let by = division.as_str();
        if total_ends.is_some_and(|end| last < end) {
            self.unknowns.push(say!(words, "report-breakdown-behind", by, last));
        }
        let headings = vec![
            String::new(),
            say!(words, "report-heading-deaths-in-week"),
            say!(words, "heading-against-expected"),
            say!(words, "heading-recent-excess"),
        ];
        let source = self.source_note(&Vec::from_iter(parts.iter().map(|it| &it.sum.key.source)));
        let cut = (all > parts.len())
            .then(|| say!(words, "report-highest-regions", shown = parts.len(), all));
        Ok(Table {
            title: Some(say!(words, "report-breakdown", by, last, is_outdated)),
            note: Some(words.clauses([Some(source), cut])),
            is_outdated,
            ..Table::new(headings, rows)
        })
    }
}

/// The finest level of some regions that has no more than [`MOST_REGIONS`], or else the widest. A
/// region that is not divided stands in for its parts.
fn level_to_show(regions: &BTreeSet<&Area>) -> BTreeSet<Area> {
    let parent = |area: &Area| area.ancestors().find(|it| regions.contains(it));
    let parts = |whole: Option<&Area>| -> Vec<Area> {
        regions.iter().filter(|it| parent(it).as_ref() == whole).map(|it| (*it).clone()).collect()
    };
    let mut level = parts(None);
    loop {
        let divided = |area: &Area| {
            Some(parts(Some(area))).filter(|it| it.len() > 1).unwrap_or_else(|| vec![area.clone()])
        };
        let finer: Vec<Area> = level.iter().flat_map(divided).collect();
        if finer == level || finer.len() > MOST_REGIONS {
            return level.into_iter().collect();
        }
        level = finer;
    }
}
