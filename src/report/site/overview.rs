//! The front page: open episodes, areas by weeks, and the freshness of each source.

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;

use super::file_names;
use super::grid::Grid;
use crate::report::area_status::{AreaStatus, Gap};
use crate::report::email::bulletin;
use crate::report::freshness::SourceRow;
use crate::report::{Reporter, wording};

impl Reporter<'_> {
    pub(super) fn overview(&self, sources: &[SourceRow]) -> Result<String> {
        let statuses = self.statuses(|_| true)?;
        let link = |area: &_| Some(file_names::area_page(area));
        let episodes = self.open_episodes(|_| true, link)?;
        let weeks = Grid::weeks(statuses.iter());
        let is_old = |it: &AreaStatus| matches!(it.current, Err(Gap::NoRecentData));
        // With nothing recent at all, the last weeks on record are better than an empty page.
        let all_old = statuses.iter().all(is_old);
        let in_grid = |it: &&AreaStatus| {
            let ends = weeks.zip(it.history.span());
            !is_old(it) || (all_old && ends.is_some_and(|(weeks, own)| own.last >= weeks.first))
        };
        let (shown, older): (Vec<&AreaStatus>, Vec<&AreaStatus>) =
            statuses.iter().partition(in_grid);
        let row = |it: &AreaStatus| it.row(it.area().name().to_owned(), link(it.area()));
        let grid =
            weeks.map(|weeks| Grid::new(weeks, shown.iter().map(|it| (*it, row(it))).collect()));
        let values = context! {
            today => wording::date(self.now.date_naive()),
            summary => Serde(bulletin::summary(&episodes, &statuses)),
            episodes => Serde(&episodes),
            grid => Serde(grid),
            older => Serde(older.into_iter().map(row).collect::<Vec<_>>()),
            sources => Serde(sources),
        };
        self.page("overview.html", "", &self.all_credits(), values)
    }
}
