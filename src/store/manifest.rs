//! What the archive records of one arrival of one file: all that is needed to read it again.

use chrono::{DateTime, NaiveDate, Utc};
use serde::{Deserialize, Serialize};

use crate::domain::{Fingerprint, SourceId};
use crate::formats;

/// The record of one release in the archive. Fields that earlier formats lack are optional.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The release's number, which also orders the arrivals of one second.
    pub sequence: i64,
    pub source: SourceId,
    /// `None` for an imported file.
    pub slot: Option<String>,
    /// The address or path that it came from.
    pub origin: String,
    #[serde(flatten)]
    pub file: ArchivedFile,
    /// When it was fetched, or the date given to `import`. Releases apply in this order.
    pub released_at: DateTime<Utc>,
    /// The date that came with the file: its server's `Last-Modified`, or the one given to `import`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dated: Option<NaiveDate>,
    /// The last day on which its slot was seen to hold an earlier file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub not_before: Option<NaiveDate>,
    /// The date that it had before that was found to lie in the future.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub misdated: Option<DateTime<Utc>>,
    /// The `[table]` that reads it. `None` for a built-in reader, and where it is not known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table: Option<toml::Table>,
    /// It has never been read, so a rebuild loses nothing by refusing it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unreadable: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decision: Option<Decision>,
}

impl Manifest {
    /// The name for a new manifest's file. The file is not renamed if the release is redated.
    pub fn file_name(&self) -> String {
        let arrival = self.released_at.format("%Y%m%dT%H%M%SZ");
        format!("{}.{arrival}.{}.json", self.file.sha256, self.sequence)
    }
}

/// What the operator has decided about a release.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Decision {
    Accepted,
    Rejected,
}

/// Identifies a file in the archive by its content.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct ArchivedFile {
    /// The hash of the file as it arrived. `bytes` is its size then.
    pub sha256: String,
    pub bytes: u32,
    /// A hash of what is inside any gzip or zip, whose own headers change with every packing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub content: Option<String>,
    /// The archive has put it through gzip.
    #[serde(default)]
    pub compressed: bool,
}

impl ArchivedFile {
    pub fn describing(bytes: &[u8]) -> anyhow::Result<Self> {
        let sha256 = Fingerprint::of(bytes);
        let is_packed = formats::is_packed(bytes);
        let inside = is_packed.then(|| formats::content_hash(bytes)).flatten();
        Ok(Self {
            content: Some(inside.unwrap_or_else(|| sha256.clone())),
            sha256,
            bytes: bytes.len().try_into()?,
            compressed: !is_packed,
        })
    }

    pub fn has_content_of(&self, other: &Self) -> bool {
        self.sha256 == other.sha256 || (self.content.is_some() && self.content == other.content)
    }

    pub(super) fn name(&self) -> String {
        format!("{}{}", self.sha256, if self.compressed { ".gz" } else { "" })
    }
}
