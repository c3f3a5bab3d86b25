//! The front page, and the archive of the areas that it leaves out.

use anyhow::Result;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::file_names;
use super::grid::WeekGrid;
use crate::domain::{Area, Week};
use crate::report::Reporter;
use crate::report::area_status::{AreaStatus, Gap};
use crate::report::catalogue::say;
use crate::report::freshness::SourceRow;

impl Reporter<'_> {
    pub(super) fn overview(&self, sources: &[SourceRow]) -> Result<String> {
        let words = &self.words;
        let statuses = self.statuses(|area| !self.archived.contains_key(area))?;
        let link = |area: &_| Some(self.page_of(area));
        let mut episodes = self.open_episodes(&self.episodes, &self.monthly_episodes, link)?;
        let mut first_screen =
            self.first_screen(&mut episodes, &statuses, self.month_rows(|_| true)?, link)?;
        if let Some(map) = &mut first_screen.map {
            map.link_blanks(words, |area| self.ended_page(area));
            map.mark_old(words, self.config.alerts.recent_weeks, |area| {
                statuses.iter().any(|it| it.area() == area && self.has_old_figures(it))
            });
        }
        let weeks = WeekGrid::weeks_judged(&statuses);
        let is_old = |it: &AreaStatus| matches!(it.current, Err(Gap::NoRecentData));
        // With nothing recent at all, the last weeks on record are better than an empty page.
        let all_old = statuses.iter().all(is_old);
        let in_grid = |it: &&AreaStatus| {
            let ends = weeks.zip(it.history.span());
            !is_old(it) || (all_old && ends.is_some_and(|(weeks, own)| own.last >= weeks.first))
        };
        let (shown, older): (Vec<&AreaStatus>, Vec<&AreaStatus>) =
            statuses.iter().partition(in_grid);
        let row = |it: &AreaStatus| it.row(words, words.name(it.area()), link(it.area()));
        let grid = weeks.map(|weeks| {
            WeekGrid::new(words, weeks, shown.iter().map(|it| (*it, row(it))).collect())
        });
        let values = context! {
            today => words.date(self.now.date_naive()),
            has_causes => self.config.pipelines.iter().any(|it| it.outcome.is_some()),
            episodes => Serde(&episodes),
            grid => Serde(grid),
            older => Serde(older.into_iter().map(row).collect::<Vec<_>>()),
            sources => Serde(sources),
            ..Value::from(Serde(&first_screen))
        };
        self.page("overview.html", "", &self.all_credits(), values)
    }

    /// For a country that is not on the overview: its own page, or that of the union in which it
    /// lies, with words that say how far those figures go.
    fn ended_page(&self, area: &Area) -> Option<(String, String)> {
        let shown = Some(area).filter(|it| self.has_total(it));
        let shown = shown.or_else(|| self.union_kin(area).into_iter().find(|it| it.holds(area)))?;
        let (_, last) = self.totals.iter().find(|it| it.key.stratum.area == *shown)?.newest?;
        let (label, text) = (self.words.name(shown), say!(self.words, "data-end", last));
        Some((file_names::area_page(shown), say!(self.words, "labelled", label, text)))
    }

    pub(super) fn archive_page(&self) -> Result<String> {
        let mut areas: Vec<_> =
            self.archived.iter().filter(|(area, _)| area.is_country()).collect();
        areas.sort_by_cached_key(|(area, _)| super::index::sort_key(&self.words.name(area)));
        let row = |(area, last): (&Area, &Week)| {
            let ended = self.words.of(last.sunday()).form("month-year");
            context! { name => self.words.name(area), link => file_names::area_page(area), ended }
        };
        let areas: Vec<Value> = areas.into_iter().map(row).collect();
        self.page("archive.html", "", &self.all_credits(), context! { areas })
    }
}
