//! What releases say of areas' names and parents. Releases that say the same share a row.

use anyhow::Result;
use rusqlite::params;

use super::IntakeTables;
use crate::domain::{Area, Gazetteer, SourceId};
use crate::store::ReleaseId;
use crate::store::columns::Json;

const ADD_AREA: &str = "INSERT OR IGNORE INTO area (code, name, country) VALUES (?1, ?1, ?1)";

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
            let mut gazetteer = self.gazetteer()?;
            gazetteer
                .areas()
                .try_for_each(|area| self.store.execute(ADD_AREA, [area]).map(drop))?;
            let sql = "SELECT code FROM area UNION SELECT name FROM area_alias";
            let areas: Vec<Area> = self.store.rows(sql, [], |row| row.get(0))?;
            self.replace_aliases(&mut gazetteer)?;
            gazetteer.adopt(&areas);
            areas.iter().try_for_each(|area| self.describe(area))
        })
    }

    /// A name also stands for the area of that very code, if any source has figures for it.
    fn replace_aliases(&self, gazetteer: &mut Gazetteer) -> Result<()> {
        self.store.execute("DELETE FROM area_alias", [])?;
        for alias in gazetteer.aliases() {
            self.store.execute("INSERT INTO area_alias VALUES (?1, ?2)", alias)?;
        }
        self.store.execute(
            "INSERT OR IGNORE INTO area_alias SELECT name, name FROM area_alias
             WHERE name IN (SELECT area FROM series WHERE last_period NOT NULL)",
            [],
        )?;
        self.load_aliases(gazetteer)
    }

    fn load_aliases(&self, gazetteer: &mut Gazetteer) -> Result<()> {
        let sql = "SELECT name, area FROM area_alias";
        for (name, area) in self.store.rows(sql, [], |row| row.try_into())? {
            gazetteer.alias(name, area);
        }
        Ok(())
    }

    /// For a release that is read again. What its source has stored under a name that now stands
    /// for another area moves there, so that its versions, alerts and episodes go on.
    pub fn follow_aliases(&self, source: &SourceId, gazetteer: &Gazetteer) -> Result<()> {
        const MOVES: [&str; 5] = [
            "UPDATE series SET area = ?3, revision = revision + 1 WHERE source = ?1 AND area = ?2",
            "UPDATE OR REPLACE judgement SET area = ?3 WHERE source = ?1 AND area = ?2",
            "UPDATE OR IGNORE outlook_week SET area = ?3 WHERE source = ?1 AND area = ?2",
            "UPDATE episode SET area = ?3, lead_days = json_replace(lead_days, '$.series.stratum.area', ?3)
             WHERE source = ?1 AND area = ?2",
            "UPDATE alert SET detail = json_replace(detail, '$.reading.series.stratum.area', ?3)
             WHERE detail ->> '$.reading.series.source' = ?1
               AND detail ->> '$.reading.series.stratum.area' = ?2",
        ];
        let has = |area: &Area| -> Result<bool> {
            let sql = "SELECT 1 FROM series WHERE source = ?1 AND area = ?2 LIMIT 1";
            Ok(!self.store.rows(sql, params![source, area], |_| Ok(()))?.is_empty())
        };
        for (name, area) in gazetteer.aliases() {
            if gazetteer.sole_meaning(name).is_some() && has(name)? && !has(area)? {
                self.store.transaction(|| {
                    self.store.execute(ADD_AREA, [area])?;
                    let make = |sql| self.store.execute(sql, params![source, name, area]).map(drop);
                    MOVES.into_iter().try_for_each(make)
                })?;
            }
        }
        Ok(())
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
        self.load_aliases(&mut gazetteer)?;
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
        }
        Ok(())
    }
}
