//! How domain types are written in columns.

use chrono::{DateTime, SecondsFormat, Utc};
use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ToSql, ValueRef};

use crate::domain::{
    AgeBand, Area, CalendarPeriod, Grain, Measure, Period, Sex, SourceId, Stratum, Week,
};

/// A time as it is stored, `2020-04-28T09:30:00Z`, which sorts as text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp(pub DateTime<Utc>);

impl std::fmt::Display for Timestamp {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.to_rfc3339_opts(SecondsFormat::Secs, true))
    }
}

impl std::str::FromStr for Timestamp {
    type Err = chrono::ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

/// Stores a type as the text of its `Display` and `FromStr`.
macro_rules! text_columns {
    ($($name:ty),+) => {$(
        impl rusqlite::ToSql for $name {
            fn to_sql(&self, parameter: rusqlite::types::Assign) -> rusqlite::Result<()> {
                parameter.assign_transient_text(self.to_string())
            }
        }

        impl rusqlite::types::FromSql for $name {
            fn column_result(
                value: rusqlite::types::ValueRef<'_>,
            ) -> rusqlite::types::FromSqlResult<Self> {
                let parsed = value.as_str()?.parse();
                parsed.map_err(|error| rusqlite::types::FromSqlError::Other(Box::new(error)))
            }
        }
    )+};
}

pub(super) use text_columns;

text_columns!(AgeBand, Area, Grain, Measure, Period, Sex, SourceId, Timestamp, Week);
text_columns!(crate::domain::Level, crate::domain::DeliveryFaultKind, crate::config::Destination);
text_columns!(crate::alerts::EpisodeState, crate::alerts::WeekOutcome);

/// Stores a value as JSON text.
pub(super) struct Json<T>(pub T);

impl<T: serde::Serialize> ToSql for Json<T> {
    fn to_sql(&self, parameter: Assign) -> rusqlite::Result<()> {
        let text = serde_json::to_string(&self.0)
            .map_err(|error| rusqlite::Error::ToSqlConversionFailure(Box::new(error)))?;
        parameter.assign_transient_text(text)
    }
}

impl<T: serde::de::DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        let parsed = serde_json::from_str(value.as_str()?);
        parsed.map(Self).map_err(|error| FromSqlError::Other(Box::new(error)))
    }
}

/// Declares the id of a table's rows as a type of its own.
macro_rules! row_id {
    ($name:ident) => {
        #[derive(
            Debug,
            Clone,
            Copy,
            PartialEq,
            Eq,
            PartialOrd,
            Ord,
            Hash,
            serde::Serialize,
            serde::Deserialize,
        )]
        pub struct $name(pub i64);

        impl rusqlite::ToSql for $name {
            fn to_sql(&self, parameter: rusqlite::types::Assign) -> rusqlite::Result<()> {
                parameter.assign_int(self.0)
            }
        }

        impl rusqlite::types::FromSql for $name {
            fn column_result(
                value: rusqlite::types::ValueRef<'_>,
            ) -> rusqlite::types::FromSqlResult<Self> {
                value.as_i64().map(Self)
            }
        }
    };
}

pub(super) use row_id;

/// A period of any one kind, as a column or a parameter.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stored<P>(pub P);

impl<P: CalendarPeriod> ToSql for Stored<P> {
    fn to_sql(&self, parameter: Assign) -> rusqlite::Result<()> {
        parameter.assign_transient_text(self.0.to_string())
    }
}

impl<P: CalendarPeriod> FromSql for Stored<P> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        value.as_str()?.parse().map(Self).map_err(|_| FromSqlError::InvalidType)
    }
}

/// Reads a stratum from the columns `area`, `sex` and `age`.
pub(super) fn stratum(row: &rusqlite::Row<'_>) -> rusqlite::Result<Stratum> {
    Ok(Stratum { area: row.get("area")?, sex: row.get("sex")?, age: row.get("age")? })
}
