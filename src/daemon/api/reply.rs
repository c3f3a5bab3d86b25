//! What the daemon and a worker say to each other, and how rows become the body of an answer.

use std::fmt::Write as _;
use std::io::Write;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::refusal::Refusal;
use super::routes::Route;
use crate::config::ConfigFiles;
use crate::domain::{Clock, Fingerprint};
use crate::report::export::{Format, Provenance};
use crate::store::SourceCredit;

/// What a worker reads on standard input. The settings are the daemon's own, because the files may
/// have changed since it read them.
#[derive(Serialize, Deserialize)]
pub struct Order {
    pub route: Route,
    pub query: String,
    pub files: ConfigFiles,
    pub clock: Clock,
}

/// The line that a worker writes first: the headers of the body that follows, or why there is none.
pub type Head = Result<Vec<(String, String)>, Refusal>;

/// A successful answer.
pub struct Reply {
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
}

/// `None` stands for sentences.
pub fn media_type(format: Option<Format>) -> &'static str {
    match format {
        None => "text/plain; charset=utf-8",
        Some(Format::Csv) => "text/csv; charset=utf-8",
        Some(Format::Json) => "application/json",
        Some(Format::Parquet) => "application/vnd.apache.parquet",
        Some(Format::Xlsx) => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    }
}

impl Reply {
    pub fn new(format: Option<Format>, body: Vec<u8>) -> Self {
        let headers = vec![
            ("content-type", media_type(format).to_owned()),
            ("x-content-type-options", "nosniff".to_owned()),
        ];
        Self { headers, body }
    }

    /// The `file` that a command would write, with what must be said about it: in headers, and for
    /// JSON around the rows too.
    pub fn of_rows(
        name: &str,
        format: Option<Format>,
        mut file: Vec<u8>,
        Provenance { credits, withheld }: &Provenance,
        next: Option<String>,
    ) -> Self {
        let sources = Value::from_iter(credits.iter().map(credit));
        if format == Some(Format::Json) {
            let (withheld, next) = (json!(withheld), json!(next));
            let opening =
                format!(r#"{{"sources":{sources},"withheld":{withheld},"next":{next},"rows":"#);
            file.splice(..0, opening.into_bytes());
            file.extend(b"}\n");
        }
        let mut reply = Self::new(format, file);
        reply.headers.push(("graunt-credits", in_ascii(&sources)));
        if !withheld.is_empty() {
            let names = Vec::from_iter(withheld.iter().map(|it| it.as_str()));
            reply.headers.push(("graunt-withheld", names.join(", ")));
        }
        reply.headers.extend(next.map(|address| ("link", format!("<{address}>; rel=\"next\""))));
        if let Some(format) = format.filter(|it| *it != Format::Json) {
            let saved_as = format!("attachment; filename=\"{name}.{format}\"");
            reply.headers.push(("content-disposition", saved_as));
        }
        reply
    }

    /// Writes the [`Head`], and then any body.
    pub fn send(reply: Result<Self, Refusal>, out: &mut impl Write) -> Result<()> {
        let head = reply.as_ref().map(|Self { headers, body }| {
            let tag = Fingerprint::default().with(headers).with(&Fingerprint::of(body)).finish();
            [headers.as_slice(), &[("etag", format!("\"{tag:.32}\""))]].concat()
        });
        writeln!(out, "{}", serde_json::to_string(&head)?)?;
        out.write_all(reply.as_ref().map_or(&[], |it| &it.body))?;
        Ok(out.flush()?)
    }
}

fn credit(credit: &SourceCredit) -> Value {
    let SourceCredit { source, licence, synthetic, .. } = credit;
    json!({ "source": source, "credit": credit.line(), "licence": licence, "synthetic": synthetic })
}

/// JSON that a header can hold.
fn in_ascii(value: &Value) -> String {
    value.to_string().encode_utf16().fold(String::new(), |mut text, unit| {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => text.push(byte.into()),
            _ => drop(write!(text, "\\u{unit:04x}")),
        }
        text
    })
}
