//! The regions within an area: which have a page, their ranking, and their tree as a grid.

use std::collections::BTreeSet;

use anyhow::Result;
use serde::Serialize;

use super::file_names;
use super::grid::WeekGrid;
use crate::domain::{Area, AreaTree, SeriesKey, Week};
use crate::report::Reporter;
use crate::report::area_status::{AreaStatus, AreaStatusRow, WeekRow};
use crate::series::PeriodFigures;

/// The regions' part of an area's page.
#[derive(Debug, Serialize)]
pub struct RegionsSection {
    /// The last day of the week that is ranked.
    ending: Option<String>,
    /// The smallest regions, those above their usual range first.
    ranked: Vec<RankedRegion>,
    /// Those that have no count or no baseline in that week.
    unranked: Vec<String>,
    pub grid: WeekGrid,
}

#[derive(Debug, Serialize)]
struct RankedRegion {
    name: String,
    /// The region around it.
    within: Option<String>,
    link: Option<String>,
    week: WeekRow,
}

impl Reporter<'_> {
    /// Most small regions are only rows on their country's page. One gets a page once it has its own
    /// fits or a reader.
    pub(in crate::report) fn has_page(&self, area: &Area) -> bool {
        let is_widest = || area.ancestors().all(|it| !self.has_total(&it));
        area.is_known() || self.singled_out.contains(area) || is_widest()
    }

    /// For a region with no page of its own, the nearest area around it that has one.
    pub(super) fn host_of(&self, area: &Area) -> Option<Area> {
        let is_shown = |it: &Area| self.has_total(it) && self.has_page(it);
        if self.has_page(area) { None } else { area.ancestors().find(is_shown) }
    }

    pub(super) fn has_total(&self, area: &Area) -> bool {
        self.totals.binary_search_by(|it| it.key.stratum.area.cmp(area)).is_ok()
    }

    /// An area's own page, or else its place on its host's.
    pub(in crate::report) fn page_of(&self, area: &Area) -> String {
        match self.host_of(area) {
            Some(around) => file_names::area_page(&around) + "#regions",
            None => file_names::area_page(area),
        }
    }

    /// The totals of the places within an area, but for those that ended long before it.
    pub(in crate::report) fn regions_in(&self, whole: &Area) -> Vec<&SeriesKey> {
        let totals = self.country_of(whole).totals.iter();
        totals.filter(|it| self.is_in_grid_of(&it.stratum.area, whole)).collect()
    }

    pub(super) fn is_in_grid_of(&self, area: &Area, whole: &Area) -> bool {
        (area != whole && whole.holds(area) && area.is_place())
            && (!self.archived.contains_key(area) || self.archived.contains_key(whole))
    }

    /// The totals of the places that have this area as their host, whenever they ended.
    pub(super) fn regions_hosted_by(&self, host: &Area) -> Vec<&SeriesKey> {
        let mut totals: Vec<&SeriesKey> = self.country_of(host).totals.iter().collect();
        totals.retain(|it| it.stratum.area.is_place() && host.holds(&it.stratum.area));
        let tree: AreaTree = totals.iter().map(|it| it.stratum.area.clone()).collect();
        totals.retain(|it| {
            let area = &it.stratum.area;
            self.host_of(area).as_ref() == Some(host) && !self.repeats_its_parent(area, &tree)
        });
        totals
    }

    /// A region that is its parent under another code needs no second row.
    pub(super) fn repeats_its_parent(&self, area: &Area, tree: &AreaTree) -> bool {
        let parent = area.ancestors().find(|it| self.has_total(it));
        parent.is_some_and(|it| it.name() == area.name() && tree.parts(&it).len() == 1)
    }

    pub(super) fn regions_section(&self, whole: &Area) -> Result<Option<RegionsSection>> {
        let statuses = self.regions_in(whole).into_iter().map(|key| self.read_status(key, None));
        let mut statuses: Vec<AreaStatus> = statuses.collect::<Result<_>>()?;
        let Some(weeks) = WeekGrid::weeks(statuses.iter()) else { return Ok(None) };
        let words = &self.words;
        let areas: BTreeSet<Area> = statuses.iter().map(|it| it.area().clone()).collect();
        let tree: AreaTree = areas.iter().cloned().collect();
        let around =
            |area: &Area| area.ancestors().filter(|it| areas.contains(it)).collect::<Vec<_>>();
        // Each region follows the one around it. NUTS numbers neighbours together.
        statuses.sort_by_cached_key(|it| {
            let path = around(it.area()).into_iter().rev().chain([it.area().clone()]);
            path.map(|area| area.nuts_code().unwrap_or(area.name()).to_owned()).collect::<Vec<_>>()
        });
        let link = |area: &Area| self.has_page(area).then(|| format!("../{}", self.page_of(area)));
        let row = |it: &AreaStatus| {
            // The page is not made again each day, so it cannot say how long ago.
            AreaStatusRow { ago: None, ..it.row(words, words.name(it.area()), link(it.area())) }
        };
        let is_repeat = |it: &Area| !around(it).is_empty() && self.repeats_its_parent(it, &tree);
        let shown = || statuses.iter().filter(|it| !is_repeat(it.area()));
        let grid = WeekGrid::new(words, weeks, shown().map(|it| (it, row(it))).collect())
            .into_tree(shown().map(|it| (it.area(), around(it.area()).len())));

        let smallest = tree.partition(whole);
        statuses.retain(|it| smallest.contains(it.area()));
        let week = week_to_rank(&statuses);
        let mut ranked: Vec<(&Area, &PeriodFigures)> = Vec::new();
        let mut unranked = Vec::new();
        for status in &statuses {
            match week.and_then(|week| status.history.get(week)).filter(|it| it.expected.is_some())
            {
                Some(figures) => ranked.push((status.area(), figures)),
                None => unranked.push(words.name(status.area())),
            }
        }
        ranked.sort_by(|(_, a), (_, b)| {
            let height = |it: &PeriodFigures| it.p_score().unwrap_or_default();
            b.is_above_range().cmp(&a.is_above_range()).then(height(b).total_cmp(&height(a)))
        });
        let rank = |(area, figures): &(&Area, &PeriodFigures)| RankedRegion {
            name: words.name(area),
            within: around(area).iter().map(|it| words.name(it)).find(|it| *it != words.name(area)),
            link: link(area),
            week: WeekRow::of(words, figures),
        };
        Ok(Some(RegionsSection {
            ending: ranked.first().map(|(_, figures)| words.date(figures.ending())),
            ranked: ranked.iter().map(rank).collect(),
            unranked,
            grid,
        }))
    }
}

/// The newest week that half of the regions have. The last may have only the quickest.
fn week_to_rank(regions: &[AreaStatus]) -> Option<Week> {
    let newest =
        regions.iter().filter_map(|it| it.history.periods.iter().rfind(|it| it.expected.is_some()));
    let mut weeks: Vec<Week> = newest.map(PeriodFigures::week).collect();
    weeks.sort();
    weeks.get(weeks.len() / 2).copied()
}
