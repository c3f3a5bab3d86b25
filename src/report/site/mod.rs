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

use anyhow::Result;
use minijinja::value::Serde;
use minijinja::{Value, context};

use super::credits::{Credit, any_synthetic};
use super::freshness::{SourceRow, SourceState};
use super::{Reporter, chart, wording};
use crate::domain::{Fingerprint, SeriesKey};
use crate::store::HeadlineTotal;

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
    Archive,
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
        let mut pages = vec![
            page("style.css", Content::StyleSheet, &()),
            page("methods.html", Content::Methods, &methods::SCOREBOARD),
        ];
        let (mut figures, mut areas) = (self.store.area_fingerprints()?, Vec::new());
        for total in &self.totals {
            let area = &total.key.stratum.area;
            let causes = self.store.causes_fingerprint(area)?;
            let counts = (figures.remove(area), self.weeks_to_come(total));
            let counts = Fingerprint::default().with(&(&total.key, counts)).finish();
            areas.push((area.country(), &total.key, counts, self.ageing(total), causes));
        }
        for own @ (country, key, counts, ..) in &areas {
            let area = &key.stratum.area;
            // A country's page shows its regions, and a region's only links to its country.
            let kin = areas.iter().filter(|(other, ..)| other == country);
            let kin: Vec<_> = kin
                .map(|(_, key, counts, age, _)| (key, area.is_country().then_some((counts, age))))
                .collect();
            let episodes: Vec<_> =
                self.episodes.iter().filter(|it| it.country == *country).collect();
            let (table, whole) =
                (Content::AreaTable((*key).clone()), Content::Area((*key).clone()));
            pages.push(page(&file_names::area_table(area), table, counts));
            pages.push(page(&file_names::area_page(area), whole, &(own, kin, episodes)));
        }
        let comparison = self.comparison()?;
        let inputs = Fingerprint::default().with(&comparison).finish();
        pages.push(page("years.html", Content::Years(comparison), &inputs));
        pages.push(page("archive.html", Content::Archive, &self.archived));
        pages.push(page("feed.xml", Content::Feed, &self.episodes));
        let inputs =
            (&areas, &self.episodes, sources, self.now.date_naive(), self.judging_succeeded);
        pages.push(page("index.html", Content::Overview(self.source_rows(sources)), &inputs));
        Ok(pages)
    }

    pub fn render_page(&self, page: &Page) -> Result<String> {
        match &page.content {
            Content::Overview(sources) => self.overview(sources),
            Content::Archive => self.archive_page(),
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

    /// How many of a total's weeks have not ended yet, as in a rehearsal of an earlier day.
    fn weeks_to_come(&self, total: &HeadlineTotal) -> Option<i64> {
        total.newest.map(|(_, ending)| -self.age(ending).div_euclid(7).min(0))
    }

    /// All else that the date can change on an area's page: the age that it gives its weeks, and how
    /// many of them speak for the present. Neither changes more than once a week.
    fn ageing(&self, total: &HeadlineTotal) -> Option<(i64, i64)> {
        let age = self.age(total.newest?.1);
        let days_left = self.current_days(&total.key.source) - age;
        Some((wording::whole_weeks(age), days_left.div_euclid(7).max(-1)))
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
