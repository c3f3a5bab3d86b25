//! Deaths put down to the weather and to influenza.

use anyhow::Result;
use rusqlite::{Row, params};

use super::Store;
use super::columns::stratum;
use crate::domain::{SeriesKey, WeekSpan};
use crate::models::Interval;
use crate::models::attribution::{Causes, SummerHeat};

impl Store {
    pub fn series_with_causes(&self) -> Result<Vec<SeriesKey>> {
        self.rows(
            "SELECT * FROM series s WHERE EXISTS (SELECT 1 FROM cause_week WHERE series_id = s.id)
             ORDER BY area, source",
            [],
            |row| Ok(SeriesKey { source: row.get("source")?, stratum: stratum(row)? }),
        )
    }

    /// In order, and on past the published deaths for as long as there are temperatures.
    pub fn causes(&self, key: &SeriesKey) -> Result<Vec<Causes>> {
        self.rows_of_series("causes", "week", key, |row| {
            Ok(Causes {
                week: row.get("week")?,
                usual: row.get("usual")?,
                heat: row.get("heat")?,
                cold: row.get("cold")?,
                influenza: row.get("influenza")?,
                interval: Interval { lower: row.get("lower95")?, upper: row.get("upper95")? },
                temperature: row.get("temperature")?,
                temperature_anomaly: row.get("temperature_anomaly")?,
                is_forecast: row.get("is_forecast")?,
            })
        })
    }

    pub fn summer_heat(&self, key: &SeriesKey) -> Result<Vec<SummerHeat>> {
        self.rows_of_series("heat_deaths", "first_week", key, |row| {
            let (lower, upper) = (row.get("heat_lower95")?, row.get("heat_upper95")?);
            Ok(SummerHeat {
                weeks: WeekSpan { first: row.get("first_week")?, last: row.get("last_week")? },
                complete: row.get("complete")?,
                observed: row.get("observed")?,
                heat: row.get("heat_deaths")?,
                interval: Interval { lower, upper },
                minimum_mortality_temperature: row.get("minimum_mortality_temperature")?,
            })
        })
    }

    fn rows_of_series<T>(
        &self,
        view: &str,
        order: &str,
        SeriesKey { source, stratum }: &SeriesKey,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let sql = format!(
            "SELECT * FROM {view} WHERE (source, area, sex, age) = (?1, ?2, ?3, ?4) ORDER BY {order}"
        );
        self.rows(&sql, params![source, stratum.area, stratum.sex, stratum.age], read)
    }
}
