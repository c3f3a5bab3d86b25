//! What publishers have said about their addresses, kept from one poll to the next.

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::IntakeTables;
use crate::domain::{SourceId, named_variants};
use crate::store::Timestamp;
use crate::store::columns::text_columns;

/// What has become of an address, or is about to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AddressState {
    /// Its server has announced its end.
    Ending,
    /// It redirects permanently.
    Moved,
    /// It answers 410, and no reserve has taken its place.
    Gone,
    /// It fails, and a reserve has taken its place.
    Replaced,
    /// Its server has asked to be left alone for a time.
    Busy,
}

named_variants!(AddressState: Ending = "ending", Moved = "moved", Gone = "gone",
    Replaced = "replaced", Busy = "busy");
text_columns!(AddressState);

/// One fact about one of a pipeline's addresses.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AddressNotice {
    /// The name under `[addresses]`.
    pub setting: String,
    /// Without any login or access key.
    pub address: String,
    pub state: AddressState,
    /// The file that fails because the address is gone. The empty name is the search for the files.
    pub slot: Option<String>,
    /// When an ending address stops, or a busy one may be asked again.
    pub until: Option<DateTime<Utc>>,
    /// The fact in words, for the operator.
    pub cause: String,
    pub since: DateTime<Utc>,
}

impl IntakeTables<'_> {
    pub fn address_notices(&self, source: &SourceId) -> Result<Vec<AddressNotice>> {
        self.store.rows("SELECT * FROM address_notice WHERE source = ?1", [source], |row| {
            Ok(AddressNotice {
                setting: row.get("setting")?,
                address: row.get("address")?,
                state: row.get("kind")?,
                slot: row.get("slot")?,
                until: row.get::<_, Option<Timestamp>>("until")?.map(|it| it.0),
                cause: row.get("cause")?,
                since: row.get::<_, Timestamp>("since")?.0,
            })
        })
    }

    pub fn replace_address_notices(
        &self,
        source: &SourceId,
        notices: &[AddressNotice],
    ) -> Result<()> {
        self.store.transaction(|| {
            self.store.execute("DELETE FROM address_notice WHERE source = ?1", [source])?;
            for AddressNotice { setting, address, state, slot, until, cause, since } in notices {
                let (until, since) = (until.map(Timestamp), Timestamp(*since));
                self.store.execute(
                    "INSERT INTO address_notice VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
                    params![source, setting, address, state, slot, until, cause, since],
                )?;
            }
            Ok(())
        })
    }
}
