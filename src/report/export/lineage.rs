//! On whose figures a row rests, and so whom to credit, and whether it may be passed on.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use crate::config::{Config, PassOn};
use crate::domain::{Area, SourceId};
use crate::models::totals;
use crate::store::{Filter, Loan, SourceCredit, Store, View, ViewValue};

/// The views that only repeat or correct their own source's figures. Any other is taken to rest on
/// what was lent to that source too.
const OWN_FIGURES: [&str; 15] = [
    "weekly_deaths",
    "monthly_deaths",
    "daily_deaths",
    "covid_deaths",
    "daily_covid_deaths",
    "headline_deaths",
    "suspect_counts",
    "corrected_deaths",
    "corrected_daily_deaths",
    "population",
    "temperatures",
    "respiratory",
    "influenza",
    "versions",
    "revisions",
];

/// The columns that decide a row's pedigree. Those after the first two name further sources.
const TRACED_COLUMNS: [&str; 4] = ["source", "area", "population_source", "filled_from"];

/// What goes into a figure, besides the counts of its own source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ingredients {
    Nothing,
    /// Populations and filled holes; for the pool, its members.
    Baseline,
    BaselineAndCovid,
    BaselineAndConditions,
    /// An episode's toll prefers the counts of its area's headline source.
    BaselineAndHeadline,
}

impl Ingredients {
    fn of(view: &str) -> Self {
        match view {
            _ if OWN_FIGURES.contains(&view) => Self::Nothing,
            "excess_net_of_covid" => Self::BaselineAndCovid,
            "causes" | "heat_deaths" | "outlooks" => Self::BaselineAndConditions,
            "episodes" | "monthly_episodes" => Self::BaselineAndHeadline,
            _ => Self::Baseline,
        }
    }
}

/// The sources behind a figure.
#[derive(Debug, Clone)]
pub struct Pedigree {
    own: SourceId,
    lenders: BTreeSet<SourceId>,
}

impl Pedigree {
    pub fn sources(&self) -> impl Iterator<Item = &SourceId> {
        [&self.own].into_iter().chain(&self.lenders)
    }
}

/// How the stored sources draw on each other, and on what terms.
pub struct Lineage<'a> {
    config: &'a Config,
    /// By source and country, since ages, sexes and regions lean on each other's baselines.
    lenders: BTreeMap<(SourceId, Area), BTreeSet<SourceId>>,
    headlines: BTreeMap<Area, SourceId>,
    pool: SourceId,
    credits: Vec<SourceCredit>,
}

impl<'a> Lineage<'a> {
    pub fn read(store: &Store, config: &'a Config) -> Result<Self> {
        let mut lenders = BTreeMap::<_, BTreeSet<_>>::new();
        for Loan { source, area, lender } in store.reports().loans()? {
            for place in [area.country(), Area::all()] {
                lenders.entry((source.clone(), place)).or_default().insert(lender.clone());
            }
        }
        let (europe, mut members) = (totals::europe()?, BTreeSet::new());
        for (source, area) in store.reports().pooled_countries()? {
            members.extend(
                lenders.get(&(source.clone(), area.country())).cloned().unwrap_or_default(),
            );
            members.insert(source);
        }
        lenders.insert((europe.source.clone(), europe.stratum.area.country()), members);
        let headlines = store.figures().headlines()?.into_iter().map(|it| (it.area, it.source));
        let credits = store.reports().source_credits()?;
        Ok(Self { config, lenders, headlines: headlines.collect(), pool: europe.source, credits })
    }

    pub fn pedigree(&self, source: &SourceId, area: &Area, ingredients: Ingredients) -> Pedigree {
        let lent_to = |source: &SourceId| {
            self.lenders.get(&(source.clone(), area.country())).cloned().unwrap_or_default()
        };
        let mut lenders = lent_to(source);
        match ingredients {
            Ingredients::Nothing => lenders.clear(),
            Ingredients::Baseline => {}
            Ingredients::BaselineAndCovid => {
                let covid = self.config.pipeline(source).ok().and_then(|it| it.covid.as_ref());
                lenders.extend(covid.map(|it| it.source.clone()));
            }
            Ingredients::BaselineAndConditions => {
                let mut common = vec![SourceId::weather(), SourceId::erviss()];
                common.retain(|source| {
                    self.credits.iter().any(|it| it.source == *source && it.has_figures)
                });
                lenders.extend(common);
            }
            Ingredients::BaselineAndHeadline => {
                if let Some(headline) = self.headlines.get(area) {
                    lenders.extend(lent_to(headline).into_iter().chain([headline.clone()]));
                }
            }
        }
        Pedigree { own: source.clone(), lenders }
    }

    /// The sources whose terms stand in the way of passing a figure on.
    pub fn objectors(&self, pedigree: &Pedigree) -> BTreeSet<SourceId> {
        let objects = |source: &&SourceId| match self.terms(source) {
            PassOn::All => false,
            PassOn::Derived => **source == pedigree.own,
            PassOn::Nothing => true,
        };
        pedigree.sources().filter(objects).cloned().collect()
    }

    /// Nothing is known of the terms of a source whose pipeline has been deleted.
    fn terms(&self, source: &SourceId) -> PassOn {
        match self.config.pipeline(source) {
            Ok(pipeline) => pipeline.pass_on,
            Err(_) if *source == self.pool => PassOn::All,
            Err(_) => PassOn::Nothing,
        }
    }

    pub fn credits(&self, sources: &BTreeSet<SourceId>) -> Vec<SourceCredit> {
        self.credits.iter().filter(|it| sources.contains(&it.source)).cloned().collect()
    }

    /// The pedigrees that occur among some of a view's rows.
    pub fn pedigrees(
        &self,
        store: &Store,
        view: &View,
        filters: &[Filter],
    ) -> Result<Vec<Pedigree>> {
        let mut narrow = view.clone();
        narrow.columns.retain(|it| TRACED_COLUMNS.contains(&it.as_str()));
        let (mut tracer, mut found) = (self.tracer(&narrow), Vec::new());
        if narrow.position("source").is_some() {
            store.reports().scan_distinct(&narrow, filters, &mut |row| {
                tracer.if_changed(row).map(|pedigree| found.extend(pedigree))
            })?;
        }
        Ok(found)
    }

    pub fn tracer(&self, view: &View) -> Tracer<'_> {
        let columns = TRACED_COLUMNS.map(|name| view.position(name)).to_vec();
        Tracer {
            lineage: self,
            ingredients: Ingredients::of(&view.name),
            columns,
            last: Vec::new(),
        }
    }
}

/// Follows a view's rows. They come in long runs of one series, each of which is traced once.
pub struct Tracer<'a> {
    lineage: &'a Lineage<'a>,
    ingredients: Ingredients,
    /// Where the source, the area and any lenders stand.
    columns: Vec<Option<usize>>,
    /// Those cells of the row that was traced last.
    last: Vec<Option<String>>,
}

impl Tracer<'_> {
    /// `None` if the row has the pedigree of the one before, or the view names no source.
    pub fn if_changed(&mut self, row: &[ViewValue<'_>]) -> Result<Option<Pedigree>> {
        let cells = self.columns.iter().map(|column| row.get((*column)?)?.text());
        if cells.clone().eq(self.last.iter().map(Option::as_deref)) {
            return Ok(None);
        }
        self.last = cells.map(|it| it.map(str::to_owned)).collect();
        let [Some(source), area, lenders @ ..] = &self.last[..] else { return Ok(None) };
        let area = area.as_deref().map_or(Ok(Area::all()), str::parse)?;
        let mut pedigree = self.lineage.pedigree(&source.parse()?, &area, self.ingredients);
        for lender in lenders.iter().flatten() {
            pedigree.lenders.insert(lender.parse()?);
        }
        Ok(Some(pedigree))
    }
}
