//! What releases say of areas' names and parents. Releases that say the same share a row.

use anyhow::Result;
use rusqlite::params;

use super::IntakeTables;
use crate::domain::{Area, Gazetteer};
use crate::store::ReleaseId;
use crate::store::columns::Json;

impl IntakeTables<'_> {
    pub fn replace_gazetteer(&self, release: ReleaseId, gazetteer: &Gazetteer) -> Result<()> {
        let places = (!gazetteer.is_empty()).then_some(Json(gazetteer));
        self.store.execute("INSERT OR IGNORE INTO gazetteer (places) VALUES (?1)", [&places])?;
        self.store.execute(
            "UPDATE raw_release SET gazetteer_id = (SELECT id FROM gazetteer WHERE places = ?2)
             WHERE id = ?1",
            params![release, places],
        )?;
        let unused = "DELETE FROM gazetteer WHERE id NOT IN
                          (SELECT gazetteer_id FROM raw_release WHERE gazetteer_id NOT NULL)";
        self.store.execute(unused, []).map(drop)
    }

    /// That of all stored releases. Sources go by name, so that two do not take turns to stand.
    fn gazetteer(&self) -> Result<Gazetteer> {
        let sql = "SELECT places FROM gazetteer g JOIN (
                       SELECT gazetteer_id, max(source || ' ' || released_at || printf('%020d', id)) AS rank
                       FROM raw_release WHERE state = 'stored' GROUP BY 1) ON g.id = gazetteer_id
                   ORDER BY rank";
        let mut all = Gazetteer::default();
        for Json(later) in self.store.rows(sql, [], |row| row.get(0))? {
            all.absorb(later);
        }
        Ok(all)
    }

    /// Has this process, and the table `area`, name and place each area as the stored releases do.
    pub fn place_areas(&self) -> Result<()> {
        self.store.transaction(|| {
            let gazetteer = self.gazetteer()?;
            let add = "INSERT OR IGNORE INTO area (code, name, country) VALUES (?1, ?1, ?1)";
            gazetteer.areas().try_for_each(|area| self.store.execute(add, [area]).map(drop))?;
            let areas: Vec<Area> =
                self.store.rows("SELECT code FROM area", [], |row| row.get(0))?;
            gazetteer.adopt(&areas);
            areas.iter().try_for_each(|area| self.describe(area))
        })
    }

    /// Has this process name and place each area as the table `area` does.
    pub(in crate::store) fn adopt_areas(&self) -> Result<()> {
        let mut gazetteer = Gazetteer::default();
        let sql = "SELECT code, nullif(name, code), parent FROM area";
        let areas: Vec<(Area, Option<String>, Option<Area>)> =
            self.store.rows(sql, [], |row| row.try_into())?;
        for (area, name, parent) in areas {
            gazetteer.name(area.clone(), &name.unwrap_or_default());
            if let Some(parent) = parent {
                gazetteer.place(area, parent);
            }
        }
        gazetteer.adopt(&[]);
        Ok(())
    }

    fn describe(&self, area: &Area) -> Result<()> {
        let country = area.country();
        let changed = self.store.execute(
            "UPDATE area SET (name, country, parent, nuts, is_place) = (?2, ?3, ?4, ?5, ?6)
             WHERE code = ?1 AND (name, country, parent, nuts, is_place) IS NOT (?2, ?3, ?4, ?5, ?6)",
            params![area, area.name(), country, area.parent(), area.nuts_code(), area.is_place()],
        )?;
        if changed > 0 {
            // Whatever was made from its series shows its name, or depends on its country.
            self.store
                .execute("UPDATE series SET revision = revision + 1 WHERE area = ?1", [area])?;
            // An episode left under a country that has none of its series could never end.
            for table in ["episode", "judgement"] {
                let sql =
                    format!("UPDATE {table} SET country = ?2 WHERE area = ?1 AND country <> ?2");
                self.store.execute(&sql, params![area, country])?;
            }
        }
        Ok(())
    }
}
