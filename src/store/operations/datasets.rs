//! The parts of the database that stages read and write, and how a change to each is noticed.

use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::params;

use super::OperationTables;
use crate::domain::{Fingerprint, SourceId};

/// Each entry gives a dataset's stored name, its tables, and how a change to it is noticed.
macro_rules! datasets {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $tables:expr, $change:expr;)+) => {
        /// A part of the database that a stage can declare as its input or its output.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Dataset {
            $($(#[$doc])* $variant),+
        }

        impl Dataset {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            pub fn tables(self) -> &'static [&'static str] {
                match self { $(Self::$variant => &$tables),+ }
            }

            fn change(self) -> ChangeSign {
                use ChangeSign::*;
                match self { $(Self::$variant => $change),+ }
            }
        }
    };
}

/// How a change to a dataset is noticed. It must be cheap enough to look for in every cycle.
enum ChangeSign {
    /// It counts as changed whenever the stage that writes it has run.
    Derived,
    /// The revisions of the series that meet this condition.
    Revisions(&'static str),
    /// A query that gives a source, or `''`, and a text that changes with its part.
    Summary(&'static str),
}

const FIGURES: [&str; 3] = ["area", "series", "observation"];

datasets! {
    Deaths = "deaths", FIGURES, Revisions("measure = 'deaths'");
    CovidDeaths = "covid_deaths", FIGURES, Revisions("measure = 'covid_deaths'");
    Population = "population", FIGURES, Revisions("measure = 'population'");
    /// Temperatures and infections.
    Conditions = "conditions", FIGURES,
        Revisions("measure NOT IN ('deaths', 'covid_deaths', 'population', 'expected_deaths')");
    /// The stored releases of sources of deaths, including those that changed no figure.
    Releases = "releases", ["raw_release", "reported_count"], Summary(
        "SELECT source, group_concat(concat_ws(' ', id, released_at, as_of, deaths_end))
         FROM raw_release r
         WHERE state = 'stored'
           AND EXISTS (SELECT 1 FROM series WHERE source = r.source AND measure = 'deaths')
         GROUP BY source");
    /// Which source speaks for each area.
    Headlines = "headlines", ["headline"],
        Summary("SELECT source, json_group_array(area) FROM headline GROUP BY source");
    /// Each series' population, its first provisional week, and the series that fills its holes.
    Links = "links", ["series", "splice"], Summary(
        "SELECT source, group_concat(json_array(id, population_id, donor_id, provisional_from))
         FROM series LEFT JOIN splice ON series_id = id AND accepted
         WHERE coalesce(population_id, donor_id, provisional_from) NOTNULL GROUP BY source");
    LateReports = "late_reports", ["late_report"], Derived;
    Suspects = "suspects", ["suspect"], Derived;
    Fits = "fits", ["fit", "estimate", "region_share"], Derived;
    Peaks = "peaks", ["peak_analysis", "peak_fit", "epidemic"], Derived;
    Causes = "causes", ["cause_fit", "cause_week", "summer_heat"], Derived;
    /// Calendar years, running sums, and which weeks they take to be incomplete.
    Years = "years", ["year_total", "standardised_year", "running_span", "running_sum", "incomplete"], Derived;
    LifeTables = "life_tables", ["life_table_gap", "life_table"], Derived;
    /// Europe as a whole. Its results are stored like those of any other area.
    Pool = "pool",
        ["pool_member", "fit", "estimate", "year_total", "standardised_year", "running_span", "running_sum", "incomplete"], Derived;
    /// Episodes, their alerts, who was told of them, and the outcome of each week.
    Episodes = "episodes", ["episode", "alert", "told", "watch", "judgement"], Derived;
    /// The weeks that the audit finds far above earlier years.
    Standouts = "standouts", ["standout"], Derived;
    /// The episodes that the operator has ended with `graunt close`.
    Closures = "closures", ["closure"],
        Summary("SELECT '', concat(group_concat(episode_id || closed_at)) FROM closure");
    Silences = "silences", ["silence"],
        Summary("SELECT '', concat_ws(' ', count(*), count(lifted_at)) FROM silence");
    Outlooks = "outlooks", ["outlook_week"], Derived;
    /// How runs and polls have gone, and what is wrong. Only a logged run counts as a change.
    Operations = "operations", ["run_log", "source", "failing_file", "address_notice", "trouble"],
        Summary("SELECT '', concat(max(id)) FROM run_log");
    Editions = "editions", ["edition"], Summary("SELECT '', concat(count(*)) FROM edition");
    /// The files in site/.
    Site = "site", [], Derived;
}

impl Dataset {
    /// Whether one source's part of it can bear on the results of any other source.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Population | Self::Conditions)
    }

    /// Whether it records what Graunt or its operator did, which no stage could derive again.
    pub fn is_record(self) -> bool {
        use Dataset::{Closures, Editions, Episodes, Operations, Outlooks, Silences};
        matches!(self, Editions | Episodes | Closures | Silences | Outlooks | Operations)
    }
}

/// For each source, a text that changes whenever its part of a dataset does. What belongs to no
/// one source is under `None`.
pub type DatasetState = BTreeMap<Option<SourceId>, String>;

fn source_or_empty(source: Option<&SourceId>) -> &str {
    source.map_or("", SourceId::as_str)
}

impl OperationTables<'_> {
    pub fn state_of(&self, dataset: Dataset) -> Result<DatasetState> {
        let sql = match dataset.change() {
            ChangeSign::Derived => format!(
                "SELECT source, concat(revision) FROM derivation WHERE dataset = '{}'",
                dataset.name()
            ),
            ChangeSign::Revisions(condition) => format!(
                "SELECT source, group_concat(concat_ws(' ', id, revision, days_after_sunday, last_period))
                 FROM series WHERE {condition} AND revision > 0 GROUP BY source"
            ),
            ChangeSign::Summary(sql) => sql.to_owned(),
        };
        let parts = self.store.rows(&sql, [], |row| {
            let source = row.get_ref(0)?.as_str()?.parse().ok();
            Ok((source, Fingerprint::of(row.get_ref(1)?.as_bytes()?)))
        })?;
        Ok(parts.into_iter().collect())
    }

    /// The fingerprint of the inputs that it was derived from. `None` unless the last attempt
    /// succeeded.
    pub fn derived_from(
        &self,
        dataset: Dataset,
        source: Option<&SourceId>,
    ) -> Result<Option<String>> {
        let sql = "SELECT input_digest FROM derivation WHERE dataset = ?1 AND source = ?2";
        let found =
            self.store.rows(sql, [dataset.name(), source_or_empty(source)], |row| row.get(0));
        Ok(found?.pop().flatten())
    }

    /// Makes it stale until [`Self::finish_derivation`], and tells later stages that it changes.
    pub fn begin_derivation(&self, dataset: Dataset, source: Option<&SourceId>) -> Result<()> {
        let sql = "INSERT INTO derivation VALUES (?1, ?2, NULL, 1)
                   ON CONFLICT DO UPDATE SET input_digest = NULL, revision = revision + 1";
        self.store.execute(sql, [dataset.name(), source_or_empty(source)]).map(drop)
    }

    pub fn finish_derivation(
        &self,
        dataset: Dataset,
        source: Option<&SourceId>,
        inputs: &str,
    ) -> Result<()> {
        let sql = "UPDATE derivation SET input_digest = ?3 WHERE dataset = ?1 AND source = ?2";
        self.store.execute(sql, [dataset.name(), source_or_empty(source), inputs]).map(drop)
    }

    /// Has the stage that derives a source's part of it run again, although its inputs stand.
    pub fn outdate_derivation(&self, dataset: Dataset, source: &SourceId) -> Result<()> {
        let sql =
            "UPDATE derivation SET input_digest = NULL WHERE dataset = ?1 AND source IN (?2, '')";
        self.store.execute(sql, params![dataset.name(), source]).map(drop)
    }

    /// Removes a source's part of a dataset that is derived for each source.
    pub fn remove_derived(&self, dataset: Dataset, source: &SourceId) -> Result<()> {
        if dataset == Dataset::Fits {
            self.store.figures().remove_shares(source)?;
            return self.store.results().remove_fits_of(source);
        }
        dataset.tables().iter().try_for_each(|table| {
            let sql = format!(
                "DELETE FROM {table} WHERE series_id IN (SELECT id FROM series WHERE source = ?1)"
            );
            self.store.execute(&sql, [source]).map(drop)
        })
    }
}
