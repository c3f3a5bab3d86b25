//! Finding each year's workbook. Names cannot be predicted, so they come from the data set's
//! JSON, or failing that from its page.

use anyhow::{Context, Result, bail, ensure};
use scraper::{ElementRef, Html};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use url::Url;

use crate::fetch::printable;
use crate::sources::poll::get_json;
use crate::sources::support::observations::year_in;
use crate::sources::{Download, Poll};

/// This year's edition and last year's are still revised.
const OPEN_EDITIONS: usize = 2;
const CLOSED_EDITION_DAYS: u32 = 90;

struct Edition {
    year: i32,
    link: Link,
}

#[derive(Clone)]
enum Link {
    /// The edition's own page, whose JSON names the file.
    Edition(Url),
    File(Url),
}

pub fn collect(poll: &mut dyn Poll, dataset: &Url) -> Result<()> {
    let mut moved_to = None;
    let editions = listed_in_json(poll, dataset, &mut moved_to).or_else(|json| {
        tracing::debug!("turning to the data set's page: {json:#}");
        listed_on_page(poll, dataset).with_context(|| format!("{json:#}; and then its page"))
    });
    let fetched = editions.and_then(|editions| download(poll, dataset, editions));
    match moved_to {
        Some(link) => bail!(
            "ONS has moved the data set to {}, and its old page gets no new figures. Set \
             `dataset` under [addresses] in pipelines/ons.toml, or download each release and run \
             `graunt import ons FILE`",
            printable(&link)
        ),
        None => fetched,
    }
}

fn download(poll: &mut dyn Poll, dataset: &Url, mut editions: Vec<Edition>) -> Result<()> {
    editions.sort_by_key(|edition| edition.year);
    editions.dedup_by_key(|edition| edition.year);

    let closed = editions.len().saturating_sub(OPEN_EDITIONS);
    let mut page = None;
    let mut outcome = Ok(());
    for (place, Edition { year, link }) in editions.into_iter().enumerate() {
        let slot = year.to_string();
        if place < closed && poll.checked_within(&slot, CLOSED_EDITION_DAYS) {
            continue;
        }
        let file = file_behind(poll, link).or_else(|json| {
            let page = page.get_or_insert_with(|| listed_on_page(poll, dataset));
            let listed = page.iter().flatten().find(|edition| edition.year == year);
            let link = listed.ok_or(json.context(format!("the {year} edition")))?.link.clone();
            file_behind(poll, link)
        });
        match file {
            // The poll reports a failed download; the other years are still wanted.
            Ok(file) => drop(poll.download(Download::web(slot, file))),
            Err(error) => outcome = Err(error),
        }
    }
    outcome
}

fn json_of<T: DeserializeOwned>(poll: &mut dyn Poll, page: &Url) -> Result<T> {
    let url = page.join(&format!("{}/data", page.path().trim_end_matches('/')))?;
    get_json(poll, &url)
}

/// A data set that has moved keeps its old page, frozen, with a link to the new one.
fn listed_in_json(
    poll: &mut dyn Poll,
    dataset: &Url,
    moved_to: &mut Option<Url>,
) -> Result<Vec<Edition>> {
    #[derive(Deserialize)]
    struct Landing {
        #[serde(default)]
        datasets: Vec<ListedEdition>,
        #[serde(default)]
        description: serde_json::Value,
    }
    #[derive(Deserialize)]
    struct ListedEdition {
        uri: String,
    }
    let edition = |ListedEdition { uri }| {
        let name = uri.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
        let year = year_in(name).with_context(|| format!("the edition {uri} names no year"))?;
        Ok(Edition { year, link: Link::Edition(dataset.join(&uri)?) })
    };
    let landing: Landing = json_of(poll, dataset)?;
    let link = landing.description["migrationLink"].as_str().filter(|link| !link.is_empty());
    *moved_to = link.map(|link| dataset.join(link)).transpose()?;
    ensure!(!landing.datasets.is_empty(), "the data set's JSON lists no edition");
    landing.datasets.into_iter().map(edition).collect()
}

fn file_behind(poll: &mut dyn Poll, link: Link) -> Result<Url> {
    #[derive(Deserialize)]
    struct Description {
        downloads: Vec<ListedFile>,
    }
    #[derive(Deserialize)]
    struct ListedFile {
        file: Option<String>,
        uri: Option<String>,
    }
    let edition = match link {
        Link::File(file) => return Ok(file),
        Link::Edition(edition) => edition,
    };
    let address = |entry: ListedFile| match (entry.file.filter(|file| !file.is_empty()), entry.uri)
    {
        (Some(file), _) => {
            let directory = edition.path().trim_end_matches('/');
            let path = if file.starts_with('/') { file } else { format!("{directory}/{file}") };
            let mut url = edition.join("/file").ok()?;
            url.query_pairs_mut().append_pair("uri", &path);
            Some(url)
        }
        (None, uri) => edition.join(&format!("/downloads-new/{}", uri?.trim_matches('/'))).ok(),
    };
    let description: Description = json_of(poll, &edition)?;
    let files = description.downloads.into_iter().filter_map(address);
    files.min_by_key(|file| !is_workbook(file)).context("its JSON lists no file")
}

/// Each edition is a heading followed by its links.
fn listed_on_page(poll: &mut dyn Poll, dataset: &Url) -> Result<Vec<Edition>> {
    let page = Html::parse_document(&String::from_utf8_lossy(&poll.get(dataset)?.body));
    let mut year = None;
    let mut files = Vec::new();
    for element in page.root_element().descendants().filter_map(ElementRef::wrap) {
        if matches!(element.value().name(), "h2" | "h3") {
            let heading = element.text().collect::<String>().to_lowercase();
            year = year_in(&heading).filter(|_| heading.contains("edition"));
        }
        let link = element.attr("href").and_then(|href| dataset.join(href).ok());
        files.extend(year.zip(link.filter(is_current_download)));
    }
    ensure!(!files.is_empty(), "{} shows no edition with a link to a file", printable(dataset));
    files.sort_by_key(|(_, file)| !is_workbook(file));
    Ok(files.into_iter().map(|(year, file)| Edition { year, link: Link::File(file) }).collect())
}

fn is_current_download(link: &Url) -> bool {
    let superseded = link.query_pairs().any(|(_, value)| value.contains("/previous/"));
    (link.path() == "/file" || link.path().starts_with("/downloads-new/")) && !superseded
}

fn is_workbook(file: &Url) -> bool {
    file.as_str().to_lowercase().contains(".xls")
}
