//! The static site: which files it has, what each depends on, and how each is made.

mod area;
mod area_causes;
mod area_models;
mod area_totals;
mod feed;
pub mod file_names;
mod grid;
mod methods;
mod overview;
mod years;

use std::collections::BTreeMap;

use anyhow::Result;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::credits::{Credit, any_synthetic};
use super::freshness::{SourceRow, SourceState};
use super::{Reporter, chart};
use crate::domain::{Area, Fingerprint, SeriesKey, Week};

/// One file of the site, not yet made.
#[derive(Debug)]
pub struct Page {
    /// Within the site.
    pub path: String,
    /// Changes whenever the content may.
    pub fingerprint: String,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Overview(Vec<SourceRow>),
    Archive(BTreeMap<Area, Week>),
    Years(years::Comparison),
    Methods,
    Feed,
    StyleSheet,
    Area(SeriesKey),
    AreaTable(SeriesKey),
}

impl Reporter<'_> {
    /// Every file that the site should have. The overview comes last, after all that it links to.
    pub fn site_pages(&self, sources: &[SourceState]) -> Result<Vec<Page>> {
        let settings = self
            .config
            .pipelines
            .iter()
            .map(|it| (&it.name, it.counting, it.corrects_itself, &it.watch));
        let common = Fingerprint::default()
            .with(&(env!("CARGO_PKG_VERSION"), self.templates.fingerprint(), chart::STYLE_SHEET))
            .with(&(
                &self.config.report,
                &self.config.alerts,
                self.all_credits(),
                settings.collect::<Vec<_>>(),
            ))
            .finish();
        let page = |path: &str, content, inputs: &dyn std::fmt::Debug| Page {
            path: path.to_owned(),
            fingerprint: Fingerprint::default().with(&common).with(inputs).finish(),
            content,
        };
        let mut fingerprints = self.store.area_fingerprints()?;
        let mut areas = Vec::new();
        for key in self.store.headline_totals()? {
            let inputs =
                (&key, fingerprints.remove(&key.stratum.area), self.recent_weeks_of(&key)?);
            let fingerprint = Fingerprint::default().with(&inputs).finish();
            areas.push((key.stratum.area.country(), key, fingerprint));
        }
        let mut pages = vec![
            page("style.css", Content::StyleSheet, &()),
            page("methods.html", Content::Methods, &methods::SCOREBOARD),
        ];
        for (country, key, own) in &areas {
            // A page also shows, or links to, the rest of its country.
            let kin: Vec<_> = areas.iter().filter(|it| it.0 == *country).collect();
            let episodes: Vec<_> =
                self.episodes.iter().filter(|it| it.country == *country).collect();
            let area = &key.stratum.area;
            pages.push(page(&file_names::area_table(area), Content::AreaTable(key.clone()), own));
            pages.push(page(
                &file_names::area_page(area),
                Content::Area(key.clone()),
                &(kin, episodes, self.store.causes_fingerprint(area)?),
            ));
        }
        let comparison = self.comparison()?;
        let inputs = Fingerprint::default().with(&comparison).finish();
        pages.push(page("years.html", Content::Years(comparison), &inputs));
        let archived = self.archived_areas()?;
        pages.push(page("archive.html", Content::Archive(archived.clone()), &archived));
        pages.push(page("feed.xml", Content::Feed, &self.episodes));
        let open = self.episodes.iter().filter(|episode| episode.is_open());
        let causes = open.map(|episode| self.store.causes_fingerprint(&episode.country));
        let causes = causes.collect::<Result<Vec<_>>>()?;
        let inputs = (
            &areas,
            &self.episodes,
            causes,
            sources,
            self.now.date_naive(),
            self.judging_succeeded,
        );
        pages.push(page("index.html", Content::Overview(self.source_rows(sources)), &inputs));
        Ok(pages)
    }

    pub fn render_page(&self, page: &Page) -> Result<String> {
        match &page.content {
            Content::Overview(sources) => self.overview(sources),
            Content::Archive(archived) => self.archive_page(archived),
            Content::Years(comparison) => self.years_page(comparison),
            Content::Methods => self.methods(),
            Content::Feed => self.feed(),
            Content::StyleSheet => {
                self.templates.render("style.css", &context! { chart_styles => chart::STYLE_SHEET })
            }
            Content::Area(key) => self.area_page(key),
            Content::AreaTable(key) => self.area_table(key),
        }
    }

    /// Which of a series' weeks speak for the present: all that the date can change on an area's page.
    fn recent_weeks_of(&self, key: &SeriesKey) -> Result<Vec<Week>> {
        let weeks = (self.current_days(&key.source) / 7) as i32;
        let oldest = Week::containing(self.now.date_naive()) - weeks - 2;
        let counts = self.store.weekly_counts(key, Some(oldest))?;
        Ok(counts
            .iter()
            .filter(|it| self.is_current(&key.source, it.ending))
            .map(|it| it.week)
            .collect())
    }

    /// Of the sources that have figures.
    fn all_credits(&self) -> Vec<Credit> {
        self.sources.iter().filter(|it| it.newest_week.is_some()).map(Credit::from).collect()
    }

    /// `root` leads from the page to the top of the site.
    fn page(
        &self,
        template: &str,
        root: &str,
        credits: &[Credit],
        values: Value,
    ) -> Result<String> {
        let values = context! {
            root => Value::from_safe_string(root.to_owned()),
            credits => Serde(credits),
            synthetic => any_synthetic(credits),
            ..values
        };
        self.templates.render(template, &values)
    }
}
