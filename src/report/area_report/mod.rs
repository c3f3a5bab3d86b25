//! The weekly report on one country or region. Each file beside this one writes one section.

mod breakdowns;
mod changes;
mod document;
pub mod figures;
mod limits;
mod opening;
mod tolls;
mod weeks;

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use minijinja::value::Serde;
use minijinja::{Value, context};
use serde::Serialize;

use super::Reporter;
use super::area_status::AreaStatus;
use super::catalogue::say;
use super::chart::weekly::WEEKS_CHARTED;
use super::chart::{self, Chart};
use super::credits::{Credit, any_synthetic};
use super::editions::statement::Statement;
use super::episodes::OpenEpisode;
use super::freshness::Circumstances;
use crate::config::ConfigError;
use crate::domain::{Area, Fingerprint, SeriesKey, SourceId, Week};
use crate::series::History;
use crate::store::EpisodeSummary;
use document::Section;
use figures::Figure;

/// A report in words, as templates get it, and the numbers behind it.
#[derive(Debug, Serialize)]
pub struct AreaReport {
    name: String,
    /// That of the latest bulletin's day.
    pub week: Week,
    /// How things stand, how sure that is, and why.
    pub opening: [String; 3],
    sections: Vec<Section>,
    #[serde(skip)]
    pub key: SeriesKey,
    #[serde(skip)]
    pub chart: Option<Chart>,
    #[serde(skip)]
    pub credits: Vec<Credit>,
    #[serde(skip)]
    pub figures: Vec<Figure>,
    #[serde(skip)]
    pub statement: Statement,
    /// Whether it could be set beside an earlier edition.
    has_forerunner: bool,
}

/// A report in the making. Each section adds its figures, and what it could not tell.
struct Draft<'a> {
    reporter: &'a Reporter<'a>,
    status: AreaStatus,
    /// The area's total, for as many weeks as the chart can use.
    history: History,
    /// The open episode of that total, whichever source leads it, unless it has only days so far.
    episode: Option<&'a EpisodeSummary>,
    figures: Vec<Figure>,
    unknowns: Vec<String>,
    /// The sources of what is told only in words: episodes, months, temperatures and influenza.
    other_sources: Vec<SourceId>,
}

impl Reporter<'_> {
    /// The weekly total that speaks for an area, if it has one.
    pub(super) fn weekly_total(&self, area: &Area) -> Option<&SeriesKey> {
        let mut totals = self.totals.iter().filter(|it| it.newest.is_some()).map(|it| &it.key);
        totals.find(|key| key.stratum.area == *area)
    }

    /// The report on an area, as one HTML file that needs no other.
    pub fn report_page(&self, area: &Area, circumstances: Circumstances<'_>) -> Result<String> {
        let key = self.weekly_total(area).ok_or_else(|| {
            anyhow!(ConfigError(format!(
                "a report needs weekly deaths, and none are stored for {}. `graunt export areas` \
                 lists the areas; `graunt excess` also adds up months",
                area.name()
            )))
        })?;
        let page = self.lay_out(&self.area_report(key, circumstances)?, context! {});
        self.check_whole().and(page)
    }

    pub(super) fn lay_out(&self, report: &AreaReport, values: Value) -> Result<String> {
        let values = context! {
            report => Serde(report),
            chart => Serde(report.chart.as_ref().map(|it| it.inline(|_| String::new()))),
            chart_styles => Value::from_safe_string(chart::STYLE_SHEET.to_owned()),
            credits => Serde(&report.credits),
            synthetic => any_synthetic(&report.credits),
            today => self.words.date(self.now.date_naive()),
            version => env!("CARGO_PKG_VERSION"),
            ..values
        };
        self.templates.render("report.html", &values)
    }

    pub(super) fn area_report(
        &self,
        key: &SeriesKey,
        circumstances: Circumstances<'_>,
    ) -> Result<AreaReport> {
        let (words, area, status) = (&self.words, &key.stratum.area, self.status(key)?);
        let history = self.history(key, Some(&status.history.model), Some(WEEKS_CHARTED))?;
        let touches = |areas: &[Area]| areas.iter().any(|it| area.holds(it) || it.holds(area));
        let summaries = self.country_of(area).episodes.iter().filter(|it| touches(&it.areas));
        let monthly = self.monthly_episodes.iter().filter(|it| touches(&it.areas));
        let episodes: Vec<OpenEpisode> =
            self.open_episodes(summaries.clone(), monthly, |_| None)?;
        let mut own = summaries.filter(|it| {
            it.is_open() && it.lead.stratum == key.stratum && it.summed.first <= it.summed.last
        });
        let mut draft = Draft {
            reporter: self,
            status,
            history,
            episode: own.next(),
            figures: Vec::new(),
            unknowns: Vec::new(),
            other_sources: episodes.iter().map(|it| it.lead.source.clone()).collect(),
        };
        let (opening, subject) = draft.opening(&episodes)?;
        let (weeks, breakdowns) = (draft.weeks()?, draft.breakdowns()?);
        let tolls = draft.tolls(episodes)?;
        // The neighbours' figures are no news of this area.
        let own_figures = draft.figures.iter().filter(|it| area.holds(&it.people.area));
        let digest = Fingerprint::of(figures::csv(own_figures)?.as_bytes());
        let statement = self.statement(key, draft.episode, subject, digest)?;
        let forerunner = self.forerunner(area, &statement.digest)?;
        let changes = draft.changes(forerunner.as_ref(), &statement)?;
        let sources = draft.figures.iter().flat_map(|it| &it.sources).chain([&key.source]);
        let sources = BTreeSet::from_iter(sources.chain(&draft.other_sources).cloned());
        let limits = draft.limits(circumstances, &sources);
        Ok(AreaReport {
            name: words.name(area),
            week: self.config.bulletin.last_week(self.now),
            opening,
            sections: [Some(weeks), breakdowns, tolls, Some(changes), Some(limits)]
                .into_iter()
                .flatten()
                .collect(),
            key: key.clone(),
            chart: draft.history.weekly_chart(words),
            credits: self.credits(&sources),
            figures: draft.figures,
            statement,
            has_forerunner: forerunner.is_some(),
        })
    }
}

impl Draft<'_> {
    fn area(&self) -> &Area {
        self.status.area()
    }

    fn source_note(&self, sources: &[&SourceId]) -> String {
        let (reporter, words) = (self.reporter, &self.reporter.words);
        let titles = BTreeSet::from_iter(sources.iter().map(|it| reporter.source_title(it)));
        say!(words, "credit", title = Vec::from_iter(titles).join(&say!(words, "list-comma")))
    }
}
