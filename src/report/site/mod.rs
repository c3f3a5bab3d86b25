//! The static site: which files it has, what each depends on, and how each is made.

mod area;
mod area_causes;
mod area_models;
mod area_totals;
mod feed;
pub mod file_names;
mod grid;
pub(super) mod index;
mod life_expectancy;
mod methods;
mod overview;
mod past;
mod regions;
mod world;
mod years;

use std::collections::BTreeMap;

use anyhow::Result;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::credits::{Credit, any_synthetic};
use super::editions::EditionIndex;
use super::freshness::{SourceRow, SourceState};
use super::wording::whole_weeks;
use super::{CountryIndex, Reporter, chart};
use crate::domain::{Area, Fingerprint, SeriesKey};
use crate::store::{Dataset, EditionFile, EditionId, HeadlineTotal};

/// One file of the site, or one folder of files, not yet made.
#[derive(Debug)]
pub struct SitePage {
    /// Its path within the site.
    pub path: String,
    /// Changes whenever the content may.
    pub fingerprint: String,
    content: PageContent,
}

/// What comes of making a [`SitePage`].
#[derive(Debug)]
pub enum Made {
    File(String),
    /// Which pages a folder holds is known only once its figures have been read.
    Folder(Vec<SitePage>),
}

#[derive(Debug)]
enum PageContent {
    Overview(Vec<SourceRow>),
    Archive,
    Years(years::YearsCompared),
    World,
    Methods,
    Feed,
    AboutFeed,
    Index,
    StyleSheet,
    Area(SeriesKey),
    AreaTable(SeriesKey),
    /// A folder. `common` is the fingerprint of what every page depends on.
    Past {
        key: SeriesKey,
        common: String,
    },
    PastYear(Box<past::PastYear>),
    PastRegions(Area, Vec<past::RegionPast>),
    Edition(EditionId, EditionFile),
    EditionIndex(EditionIndex),
}

impl Reporter<'_> {
    /// Every file that the site should have. The overview comes last, after all that it links to.
    pub fn site_pages(&self, sources: &[SourceState]) -> Result<Vec<SitePage>> {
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
        let page = |path: &str, content, inputs: &dyn std::fmt::Debug| SitePage {
            path: path.to_owned(),
            fingerprint: Fingerprint::default().with(&common).with(inputs).finish(),
            content,
        };
        let mut pages = vec![
            page("style.css", PageContent::StyleSheet, &()),
            page("methods.html", PageContent::Methods, &methods::SCOREBOARD),
            page("feed.html", PageContent::AboutFeed, &()),
        ];
        let (mut figures, mut areas) = (self.store.reports().area_fingerprints()?, BTreeMap::new());
        for total in &self.totals {
            let area = &total.key.stratum.area;
            let causes = self.has_page(area).then(|| self.store.figures().causes_fingerprint(area));
            let causes = causes.transpose()?;
            let counts = (figures.remove(area), self.weeks_to_come(total));
            let counts = Fingerprint::default().with(&(&total.key, counts)).finish();
            areas.insert(area, (&total.key, counts, self.ageing(total), causes));
        }
        for (area, own @ (key, counts, ..)) in areas.iter().filter(|it| self.has_page(it.0)) {
            let CountryIndex { episodes, .. } = self.country_of(area);
            let regions =
                self.regions_in(area).into_iter().filter_map(|it| areas.get(&it.stratum.area));
            let regions: Vec<_> =
                regions.map(|(_, counts, age, causes)| (counts, age, causes.is_some())).collect();
            let hosted = self.regions_hosted_by(area).into_iter().map(|it| &it.stratum.area);
            let hosted: Vec<_> = hosted
                .map(|it| (it.name(), areas.get(it).map(|it| &it.1), self.archived.get(it)))
                .collect();
            let past = PageContent::Past { key: (*key).clone(), common: common.clone() };
            pages.push(page(&file_names::area_past(area), past, &(area.name(), counts, &hosted)));
            let has_country = areas.contains_key(&area.country());
            let kin = (has_country, regions, hosted.is_empty(), self.union_kin(area));
            let (table, whole) =
                (PageContent::AreaTable((*key).clone()), PageContent::Area((*key).clone()));
            pages.push(page(&file_names::area_table(area), table, counts));
            pages.push(page(&file_names::area_page(area), whole, &(own, kin, episodes)));
        }
        let comparison = self.comparison()?;
        let inputs = Fingerprint::default()
            .with(&(&comparison, areas.values().map(|it| &it.1).collect::<Vec<_>>()))
            .finish();
        pages.push(page("years.html", PageContent::Years(comparison), &inputs));
        let mut years = self.store.operations().state_of(Dataset::Years)?;
        years.retain(|source, _| self.history_sources().any(|it| Some(it) == source.as_ref()));
        if self.history_sources().next().is_some() {
            pages.push(page("world.html", PageContent::World, &(&inputs, &years)));
        }
        let months = self.month_rows(|_| true)?;
        let places = areas.keys().map(|it| (it, it.name(), it.parent(), self.has_page(it)));
        let places = (Vec::from_iter(places), &self.archived, &months, years);
        pages.push(page("areas.html", PageContent::Index, &places));
        let editions = self.store.editions().ids()?;
        for id in &editions {
            // An edition depends on nothing, so it is written again only if it is missing or altered.
            pages.extend(EditionFile::EACH.map(|file| SitePage {
                path: file_names::edition(id, file),
                fingerprint: "kept".to_owned(),
                content: PageContent::Edition(id.clone(), file),
            }));
        }
        let index = self.edition_index(&editions)?;
        let inputs = Fingerprint::default().with(&index).finish();
        pages.push(page(file_names::EDITIONS_INDEX, PageContent::EditionIndex(index), &inputs));
        pages.push(page("archive.html", PageContent::Archive, &self.archived));
        pages.push(page("feed.xml", PageContent::Feed, &(&self.episodes, &self.monthly_episodes)));
        let inputs = (
            &areas,
            &self.episodes,
            sources,
            self.now.date_naive(),
            (self.judging_succeeded, &self.monthly_episodes, months),
        );
        pages.push(page("index.html", PageContent::Overview(self.source_rows(sources)), &inputs));
        Ok(pages)
    }

    pub fn render_page(&self, page: &SitePage) -> Result<Made> {
        let text = match &page.content {
            PageContent::Overview(sources) => self.overview(sources),
            PageContent::Archive => self.archive_page(),
            PageContent::Years(comparison) => self.years_page(comparison),
            PageContent::World => self.world_page(),
            PageContent::Methods => self.methods(),
            PageContent::Feed => self.feed(),
            PageContent::AboutFeed => self.about_feed(),
            PageContent::Index => self.index_page(),
            PageContent::StyleSheet => {
                self.templates.render("style.css", &context! { chart_styles => chart::STYLE_SHEET })
            }
            PageContent::Area(key) => self.area_page(key),
            PageContent::AreaTable(key) => self.area_table(key),
            PageContent::Past { key, common } => {
                let page = |(path, content): (String, PageContent)| {
                    let fingerprint = Fingerprint::default().with(common).with(&content).finish();
                    SitePage { path, fingerprint, content }
                };
                return Ok(Made::Folder(self.past_pages(key)?.into_iter().map(page).collect()));
            }
            PageContent::PastYear(year) => self.past_year_page(year),
            PageContent::PastRegions(host, regions) => self.past_regions_page(host, regions),
            PageContent::Edition(id, file) => self.store.editions().file(id, *file),
            PageContent::EditionIndex(index) => self.edition_index_page(index),
        };
        self.check_whole().and(text).map(Made::File)
    }

    /// How many of a total's weeks have not ended yet, as in a rehearsal of an earlier day.
    fn weeks_to_come(&self, total: &HeadlineTotal) -> Option<i64> {
        total.newest.map(|(_, ending)| -self.age(ending).div_euclid(7).min(0))
    }

    /// The two other things on an area's page that depend on the date: its newest week's age in
    /// whole weeks, and how many more weeks that week will count as recent. Each changes once a
    /// week.
    fn ageing(&self, total: &HeadlineTotal) -> Option<(i64, i64)> {
        let age = self.age(total.newest?.1);
        let days_left = self.current_days(&total.key.source) - age;
        Some((whole_weeks(age), days_left.div_euclid(7).max(-1)))
    }

    /// The credits of all sources that have figures.
    fn all_credits(&self) -> Vec<Credit> {
        self.sources
            .iter()
            .filter(|it| it.has_figures)
            .map(|it| Credit::of(&self.words, it))
            .collect()
    }

    /// `root` leads from the page to the top of the site.
    pub(super) fn page(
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
            has_world => self.history_sources().next().is_some(),
            ..values
        };
        self.templates.render(template, &values)
    }
}
