//! What readers see: alerts, the weekly bulletin and the site.

mod answers;
mod archive;
mod area_report;
mod area_status;
mod atlas;
mod blind_spots;
mod catalogue;
mod causes;
mod chart;
mod credits;
mod editions;
mod email;
mod episodes;
pub mod excess;
pub mod export;
mod freshness;
mod history;
mod languages;
mod map;
mod memo;
mod monthly;
mod readout;
mod reporters;
mod restated;
mod site;
mod summary;
mod surges;
mod templates;
mod toll_words;
mod tolls;
mod wording;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use anyhow::{Result, ensure};
use chrono::{DateTime, NaiveDate, Utc};

pub use catalogue::english_count;
pub use editions::edition_from;
pub use freshness::{Circumstances, SourceState};
pub use languages::{catalogue_text, check_language, check_languages, notes_on_languages};
pub use reporters::Reporters;
pub use site::file_names::{AREAS_DIRECTORY, PAST_DIRECTORY, edition as edition_path};
pub use site::{Made, SitePage};

use crate::config::{Config, ConfigError};
use crate::domain::{Area, CalendarPeriod, Language, Month, SeriesKey, SourceId, Week};
use crate::series::{History, KnownSeries, PeriodFigures, Record};
use crate::store::{Dataset, EpisodeSummary, HeadlineTotal, Influenza, SourceCredit, Store};
use area_status::AreaStatus;
use catalogue::{Words, say};
use memo::Memo;
use templates::Templates;

/// Writes messages and pages from the database as it stands. One serves a whole stage.
pub struct Reporter<'a> {
    store: &'a Store,
    config: &'a Config,
    now: DateTime<Utc>,
    /// The language of all that it writes.
    words: Words,
    templates: Templates,
    sources: Vec<SourceCredit>,
    episodes: Vec<EpisodeSummary>,
    monthly_episodes: Vec<EpisodeSummary<Month>>,
    totals: Vec<HeadlineTotal>,
    /// The same totals and episodes by country, so that a page need not search them all.
    countries: BTreeMap<Area, CountryIndex>,
    /// The areas that ended long ago, each with its last week.
    archived: BTreeMap<Area, Week>,
    /// The areas that have fits of their own, or that a recipient follows by name.
    singled_out: BTreeSet<Area>,
    judging_succeeded: bool,
    statuses: Memo<SeriesKey, AreaStatus>,
    whole_records: Memo<SeriesKey, Rc<History>>,
    records: Memo<SeriesKey, Rc<Record>>,
    all_models: Memo<(SeriesKey, Week), Rc<KnownSeries>>,
    influenza: Memo<SeriesKey, Option<Influenza>>,
    /// Charts as images, by the fingerprint of the chart.
    pngs: Memo<String, Vec<u8>>,
    /// Why some part of a message was left out.
    omissions: RefCell<BTreeSet<String>>,
}

/// The totals of a country and its regions, and its episodes.
#[derive(Default)]
struct CountryIndex {
    totals: Vec<SeriesKey>,
    episodes: Vec<EpisodeSummary>,
}

/// Fails if a language is unknown, or one of a user's templates or catalogues has a fault.
pub fn check_templates(config: &Config) -> Result<()> {
    check_languages(config)?;
    let mut faults =
        Templates::load(&config.report, &config.base_dir, &Words::english()?)?.faults();
    for language in config.languages() {
        faults.extend(Words::load(&language, &config.templates_dir())?.take_warnings());
    }
    if faults.is_empty() { Ok(()) } else { Err(ConfigError(faults.join("; ")).into()) }
}

/// Changes whenever a user's templates do, or the catalogues of the site's language.
pub fn templates_fingerprint(config: &Config) -> Result<String> {
    let words = Words::load(&config.report.language, &config.templates_dir())?;
    let templates = Templates::load(&config.report, &config.base_dir, &words)?;
    Ok(templates.fingerprint().to_owned())
}

impl<'a> Reporter<'a> {
    /// Writes in the language of `[report]`.
    pub fn new(store: &'a Store, config: &'a Config, now: DateTime<Utc>) -> Result<Self> {
        Self::in_language(store, config, now, &config.report.language)
    }

    pub fn in_language(
        store: &'a Store,
        config: &'a Config,
        now: DateTime<Utc>,
        language: &Language,
    ) -> Result<Self> {
        Self::with_words(store, config, now, Words::load(language, &config.templates_dir())?)
    }

    /// Writes the built-in English, whatever the readers' language, as every command prints it.
    pub fn for_operator(store: &'a Store, config: &'a Config, now: DateTime<Utc>) -> Result<Self> {
        Self::with_words(store, config, now, Words::english()?)
    }

    fn with_words(
        store: &'a Store,
        config: &'a Config,
        now: DateTime<Utc>,
        words: Words,
    ) -> Result<Self> {
        let templates = Templates::load(&config.report, &config.base_dir, &words)?;
        let (sources, episodes) =
            (store.reports().source_credits()?, store.reports().episode_summaries()?);
        let totals = store.reports().headline_totals()?;
        let mut countries = BTreeMap::<Area, CountryIndex>::new();
        for HeadlineTotal { key, .. } in &totals {
            countries.entry(key.stratum.area.country()).or_default().totals.push(key.clone());
        }
        for episode in &episodes {
            countries.entry(episode.country.clone()).or_default().episodes.push(episode.clone());
        }
        let followed = config.recipients().into_iter().flat_map(|it| it.areas);
        let singled_out = store.reports().fitted_areas()?.into_iter().chain(followed).collect();
        Ok(Self {
            singled_out,
            store,
            config,
            now,
            words,
            templates,
            sources,
            archived: archive::archived_areas(&totals, &episodes, now.date_naive()),
            episodes,
            monthly_episodes: store.reports().episode_summaries()?,
            totals,
            countries,
            judging_succeeded: store.operations().derived_from(Dataset::Episodes, None)?.is_some(),
            statuses: Memo::new(),
            whole_records: Memo::new(),
            records: Memo::new(),
            all_models: Memo::new(),
            influenza: Memo::new(),
            pngs: Memo::new(),
            omissions: RefCell::default(),
        })
    }

    /// Fails if anything has been written with a part or a word missing since the last call. A
    /// message goes out all the same, so its stage must ask this in order to tell the operator.
    pub fn check_whole(&self) -> Result<()> {
        let faults = self.omissions.take().into_iter().chain(self.words.take_faults());
        let faults: Vec<String> = faults.collect();
        ensure!(faults.is_empty(), "{}", faults.join("; "));
        Ok(())
    }

    /// For a `part` that a message can do without. A failure is kept for [`Self::check_whole`].
    fn unless_failed<T>(&self, part: &str, made: Result<T>) -> Option<T> {
        let keep =
            |error| self.omissions.borrow_mut().insert(format!("{part} was left out: {error:#}"));
        made.map_err(keep).ok()
    }

    /// The index of the country that `area` is, or lies in.
    fn country_of(&self, area: &Area) -> &CountryIndex {
        static EMPTY: CountryIndex = CountryIndex { totals: Vec::new(), episodes: Vec::new() };
        self.countries.get(&area.country()).unwrap_or(&EMPTY)
    }

    /// Days since a week's end.
    fn age(&self, ending: NaiveDate) -> i64 {
        (self.now.date_naive() - ending).num_days()
    }

    /// `Week ending 28 June 2026, 8 weeks ago`.
    fn dated<P: CalendarPeriod>(&self, week: &PeriodFigures<P>) -> String {
        let ago = self.words.age(self.age(week.ending()));
        say!(self.words, "period-with-age", period = week.window, ago)
    }

    /// The age in days up to which a source's week still counts as recent.
    fn current_days(&self, source: &SourceId) -> i64 {
        let alerts = &self.config.alerts;
        self.config.pipeline(source).map_or(alerts.recent_days(), |it| alerts.current_days(it))
    }

    fn is_current(&self, source: &SourceId, ending: NaiveDate) -> bool {
        (0..=self.current_days(source)).contains(&self.age(ending))
    }
}

impl Drop for Reporter<'_> {
    /// Each fault of a user's templates or catalogues is logged once, however many pages met it.
    fn drop(&mut self) {
        for fault in self.templates.faults() {
            tracing::warn!("{fault}; the built-in one stands in");
        }
        for fault in self.words.take_warnings() {
            tracing::warn!("{fault}; the built-in wording stands in");
        }
    }
}
