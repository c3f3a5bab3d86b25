//! The life of a worker: it reads one request, answers it from one state of the database, and ends.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io;

use anyhow::{Context as _, Result, ensure};

use super::openapi;
use super::page::{Findings, Page};
use super::parameters::{OF_EXCESS, OF_VIEWS, Query};
use super::refusal::Refusal;
use super::reply::{Order, Reply};
use super::routes::{Route, VIEWS};
use crate::config::{Config, ConfigError};
use crate::domain::{AgeBand, Area, Clock, ParseError, Sex, SourceId};
use crate::models::{self, totals};
use crate::report::Reporter;
use crate::report::excess::{Against, Form, Question, only_meaning};
use crate::report::export::{
    Format, Lineage, Provenance, Rows, Selection, Subject, Table, Unsuited,
};
use crate::store::{DataDir, Filter, Store, View};

/// The rows in a page of JSON, unless the request says otherwise.
const USUAL_PAGE: u32 = 10_000;
/// Where a cycle wants the same core, a worker gets a tenth of it.
const NICENESS: i32 = 10;

/// The main function of a worker.
pub fn answer_for_daemon(data_dir: &DataDir) -> Result<()> {
    // When memory runs out, Linux is to take this process before a cycle or the daemon.
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    // Nor is a crowd to slow a cycle. Threads inherit this, so it comes before any is started.
    let _ = rustix::process::nice(NICENESS);
    let Order { route, query, files, clock } = serde_json::from_reader(io::stdin().lock())?;
    let answer = || {
        let built_in = Vec::from_iter(crate::sources::built_in_pipelines());
        let config = &Config::from_files(files, &built_in)?;
        // The daemon ends a worker that takes too long, but may itself have been killed.
        let patience = 2 * config.api.answer_seconds.0;
        std::thread::Builder::new().spawn(move || {
            std::thread::sleep(patience);
            std::process::exit(1)
        })?;
        let store = &Store::open_beside(data_dir)?.read_only()?;
        store.snapshot(|| match &route {
            Route::View(name) => view(name, &Query::read(&query, OF_VIEWS)?, store, config),
            Route::Excess => excess(&Query::read(&query, OF_EXCESS)?, store, config, clock),
            Route::Description => {
                Query::read(&query, &[])?;
                let description = serde_json::to_vec_pretty(&openapi::describe(&config.api))?;
                Ok(Reply::new(Some(Format::Json), description))
            }
        })
    };
    Reply::send(answer().map_err(Refusal::from), &mut io::stdout().lock())
}

fn view(name: &str, query: &Query, store: &Store, config: &Config) -> Result<Reply> {
    let views = store.reports().views()?;
    let view = views.iter().find(|it| it.name == name).context("a listed view is missing")?;
    let filters = selection(query, store, config)?
        .filters(view)
        .map_err(|Unsuited { setting, problem }| Refusal::wrong(setting, problem))?;
    let (format, most) =
        (query.choice("format")?.unwrap_or(Format::Json), config.api.max_rows.get());
    let limit = query.each("limit", |text| {
        let limit = text.parse().ok().filter(|it| (1..=most).contains(it));
        limit.ok_or_else(|| ParseError::new(text, format!("a number from 1 to {most}")))
    })?;
    let limit = limit.first().copied().or((format == Format::Json).then_some(USUAL_PAGE.min(most)));
    let lineage = &Lineage::read(store, config)?;
    let page =
        Page { view, lineage, start: query.optional("cursor")?, limit: limit.unwrap_or(most) };

    let withheld = withheld(lineage, store, view, &filters)?;
    let findings = RefCell::new(Findings::default());
    let rows: Rows<'_> = &|take| {
        let found = page.read(&|each| store.reports().scan(view, &filters, each), take)?;
        // A file has no room to say that it is only a first page, and few readers look at headers.
        ensure!(limit.is_some() || found.next.is_none(), too_many(most));
        findings.replace(found);
        Ok(())
    };
    let provenance = &|| {
        Ok(Provenance { credits: findings.borrow().credits.clone(), withheld: withheld.clone() })
    };
    let mut file = Vec::new();
    Table { subject: Subject::View(name), columns: &view.columns, rows, provenance }
        .write(format, &mut file)
        .map_err(|error| blame("limit", error))?;
    let next = findings.borrow().next;
    let next = next.map(|it| format!("{VIEWS}{name}?{}", query.with("cursor", &it.to_string())));
    Ok(Reply::of_rows(name, Some(format), file, &provenance()?, next))
}

/// The sources for whose terms some of the rows are left out. It is refused if all are.
fn withheld(
    lineage: &Lineage<'_>,
    store: &Store,
    view: &View,
    filters: &[Filter],
) -> Result<BTreeSet<SourceId>> {
    // If a condition on a figure counted, a withheld one could be guessed until the answer changed.
    const LABELS: [&str; 7] = ["source", "area", "sex", "age", "model", "measure", "grain"];
    let mut filters = filters.to_vec();
    filters.retain(|it| !matches!(it, Filter::OneOf(column, _) if !LABELS.contains(&&column[..])));
    let pedigrees = lineage.pedigrees(store, view, &filters)?;
    let objectors = Vec::from_iter(pedigrees.iter().map(|it| lineage.objectors(it)));
    let withheld: BTreeSet<SourceId> = objectors.iter().flatten().cloned().collect();
    let is_any_given = objectors.iter().any(BTreeSet::is_empty);
    ensure!(withheld.is_empty() || is_any_given, Refusal::Withheld(withheld));
    Ok(withheld)
}

fn too_many(most: u32) -> Refusal {
    let problem = format!(
        "there are more than {most} rows: choose fewer, or give a limit and follow the header Link"
    );
    Refusal::wrong("limit", problem)
}

/// What a command would call wrong usage is the fault of a `parameter`.
fn blame(parameter: &str, error: anyhow::Error) -> anyhow::Error {
    if error.is::<ConfigError>() { Refusal::wrong(parameter, error).into() } else { error }
}

/// A misspelt value is refused, since an answer with no rows would read as no deaths.
fn selection(query: &Query, store: &Store, config: &Config) -> Result<Selection> {
    let one_of = |text: &str, names: &[&str]| match names.contains(&text) {
        true => Ok(text.to_owned()),
        false => Err(ParseError::new(text, format!("one of: {}", names.join(" ")))),
    };
    let pool = totals::europe()?.source;
    let sources = config.pipelines.iter().map(|it| &it.name).chain([&pool]);
    let (sources, models) =
        (Vec::from_iter(sources.map(SourceId::as_str)), Vec::from_iter(models::names()));
    let value = |column: &str, text: &str| match column {
        "source" => one_of(text, &sources),
        "model" => one_of(text, &models),
        "area" => text.parse::<Area>().map(|it| it.to_string()),
        "sex" => text.parse::<Sex>().map(|it| it.to_string()),
        // A plus sign that was not escaped arrives as a space.
        "age" => text.replace(' ', "+").parse::<AgeBand>().map(|it| it.to_string()),
        _ => Ok(text.trim().to_owned()),
    };
    let values = |column| query.each(column, |text| value(column, text));
    let conditions = query.each("where", |text| {
        let (column, text) =
            text.split_once('=').ok_or_else(|| ParseError::new(text, "COLUMN=VALUE"))?;
        value(column.trim(), text).map(|value| (column.trim().to_owned(), value))
    })?;
    let check = |parameter, area: &Area| {
        ensure!(
            area.is_official() || *area == Area::all() || store.reports().has_area(area)?,
            Refusal::wrong(parameter, ParseError::new(area.code(), "an area of the view areas"))
        );
        Ok(())
    };
    let areas: Vec<Area> = query.each("area", str::parse)?;
    areas.iter().flat_map(Area::meanings).try_for_each(|area| check("area", &area))?;
    for (_, area) in conditions.iter().filter(|(column, _)| column == "area") {
        check("where", &area.parse()?)?;
    }
    Ok(Selection {
        sources: values("source")?,
        areas,
        sexes: values("sex")?,
        ages: values("age")?,
        models: values("model")?,
        conditions,
        from: query.optional("from")?,
        to: query.optional("to")?,
    })
}

fn excess(query: &Query, store: &Store, config: &Config, clock: Clock) -> Result<Reply> {
    let areas = query.each("area", |text| anyhow::Ok(only_meaning(&text.parse()?)?))?;
    let span = (query.required("from")?, query.required("to")?);
    let against = query.choice("against")?.unwrap_or(Against::Usual);
    Question::check_areas(&areas).map_err(|problem| Refusal::wrong("area", problem))?;
    let question = Question::new(&areas, span, query.choice("by")?, against)
        .map_err(|problem| Refusal::wrong("to", problem))?;
    let form = query.choice("format")?.unwrap_or(Form::Json);
    let reporter = Reporter::for_operator(store, config, clock.now())?;
    let rows = reporter.excess(&question).map_err(|error| blame("area", error))?;
    // The rows add up, so one that is left out could be worked out from the others.
    let provenance = reporter.provenance(&rows)?;
    ensure!(provenance.withheld.is_empty(), Refusal::Withheld(provenance.withheld));
    let most = config.api.max_rows;
    ensure!(
        rows.len() <= most.get() as usize,
        Refusal::wrong("by", format!("it gives more than {most} rows: choose fewer areas"))
    );
    let mut file = Vec::new();
    reporter.write_excess(&question, &rows, form, &mut file)?;
    reporter.check_whole()?;
    Ok(Reply::of_rows("excess", form.table(), file, &provenance, None))
}
