//! `graunt replay`: what today's rules would have sent.

use std::collections::BTreeSet;
use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::{Args, ValueEnum};

use super::{Exit, Options, fit};
use crate::alerts::notice::{Change, News, Notice};
use crate::audit::Standout;
use crate::config::{Config, ConfigError, Destination, Pipeline, Recipient};
use crate::cycle::replay::{ReleaseHistory, Replay, Replayed, replay_months};
use crate::cycle::{Context, Input, load_inputs};
use crate::domain::{
    Area, CalendarPeriod, Counting, Grain, Level, Month, Period, SeriesKey, SourceId, Span, Week,
};
use crate::models::{self, Series, Settings};
use crate::normalize::InputSeries;
use crate::report::export::{CsvWriter, decimals};
use crate::store::Store;

/// The arguments of `graunt replay`.
#[derive(Debug, Args)]
pub struct ReplayArgs {
    /// The first week or month of deaths that may raise an alert, or the day of the first run
    #[arg(long, value_name = "WEEK|MONTH|DATE")]
    from: Period,
    /// The last week or month of deaths to be seen, or the day of the last run
    #[arg(long, value_name = "WEEK|MONTH|DATE")]
    to: Period,
    /// Only this source; may be repeated
    #[arg(long, conflicts_with = "input")]
    source: Vec<SourceId>,
    /// Only the country of this area; may be repeated
    #[arg(long)]
    area: Vec<Area>,
    /// In place of the model under [alerts]
    #[arg(long)]
    model: Option<String>,
    /// In place of the configured recipients, one who hears of everything from this level up
    #[arg(long)]
    level: Option<Level>,
    /// [default: table on a terminal, else csv]
    #[arg(long)]
    format: Option<ReplayFormat>,
    /// In place of the database, a table such as `graunt fit` reads
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// How to read the input, as in a pipeline's [table]
    #[arg(long, value_name = "KEY=VALUE", value_parser = fit::pair, requires = "input")]
    table: Vec<(String, String)>,
    /// How long after its newest week's end each release of the input came
    #[arg(long, value_name = "DAYS", requires = "input", default_value_t = 14)]
    delay_days: u16,
    /// How often the input was released: 1 for daily, 31 for calendar months, 92 for quarters
    #[arg(long, value_name = "DAYS", requires = "input", default_value_t = 7)]
    release_every_days: u16,
    /// The input counts deaths by the day of registration
    #[arg(long, requires = "input")]
    registrations: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum ReplayFormat {
    Table,
    Csv,
}

impl ReplayArgs {
    fn format(&self) -> ReplayFormat {
        let is_terminal = std::io::stdout().is_terminal();
        self.format.unwrap_or(if is_terminal { ReplayFormat::Table } else { ReplayFormat::Csv })
    }

    fn chooses(&self, pipeline: &Pipeline) -> bool {
        (self.source.is_empty() && !pipeline.history) || self.source.contains(&pipeline.name)
    }

    fn wants(&self, area: &Area) -> bool {
        let mut wanted = self.area.iter().flat_map(Area::meanings);
        self.area.is_empty()
            || wanted.any(|it| it.country().holds(area) || it.country().holds(&area.place()))
    }

    fn stored<'a>(&self, context: &'a Context) -> Result<Vec<ReleaseHistory<'a>>> {
        let config = &context.config;
        self.source.iter().try_for_each(|it| config.pipeline(it).map(drop))?;
        let store = Store::open_beside(&context.data_dir)?;
        let selectors: Vec<_> =
            config.alerts.rules().into_iter().flat_map(|it| it.series).collect();
        let mut histories = Vec::new();
        store.snapshot(|| {
            for pipeline in config.pipelines.iter().filter(|it| self.chooses(it)) {
                let wanted = |key: &SeriesKey| {
                    let judged =
                        pipeline.watches(key) || selectors.iter().any(|it| it.matches(key));
                    self.wants(&key.stratum.area) && (judged || key.stratum.is_total())
                };
                histories.extend(ReleaseHistory::stored(&store, pipeline, &wanted)?);
            }
            Ok(())
        })?;
        Ok(histories)
    }

    fn recipients(&self, config: &Config) -> Vec<Recipient> {
        let everyone =
            |lowest_level| Recipient { lowest_level, ..Recipient::new(Destination::placeholder()) };
        self.level.map_or_else(|| config.recipients(), |level| vec![everyone(level)])
    }
}

pub fn replay(args: &ReplayArgs, options: &Options) -> Result<Exit> {
    if args.from.first_day() > args.to.last_day() {
        bail!(ConfigError(format!("--from {} lies after --to {}", args.from, args.to)));
    }
    let mut context = options.context()?;
    if let Some(model) = &args.model {
        models::build(model, &Settings::default()).map_err(|error| ConfigError(error.0))?;
        context.config.alerts.model.clone_from(model);
    }
    if args.input.is_some() {
        context.config.pipelines = vec![Pipeline {
            delay_days: args.delay_days,
            release_every_days: args.release_every_days,
            counting: if args.registrations {
                Counting::Registration
            } else {
                Counting::Occurrence
            },
            ..Pipeline::with_defaults("input")?
        }];
    }
    if args.model.is_some() || args.input.is_some() {
        fit_the_rules_models(&mut context.config);
    }
    if [args.from, args.to].iter().any(|end| end.grain() == Grain::Month) {
        return replay_monthly(args, &context);
    }
    let histories = match &args.input {
        Some(file) => {
            let of_file = &context.config.pipelines[0];
            let history = |mut input: InputSeries| {
                let (days, reports) =
                    (std::mem::take(&mut input.daily), std::mem::take(&mut input.reports));
                let series = Series { counting: of_file.counting, ..fit::as_model_input(input) };
                ReleaseHistory::of_file(of_file, series, &days, &reports)
            };
            let series = fit::read_table(file, &args.table)?.into_iter();
            series.filter(|it| args.wants(&it.stratum.area)).map(history).collect()
        }
        None => args.stored(&context)?,
    };
    ensure!(!histories.is_empty(), "there are no weekly deaths for this choice of series");
    let in_nuts = args.input.is_some() && histories.iter().any(|it| has_only_nuts_code(it.area()));
    let replayed = Replay {
        config: &context.config,
        recipients: &args.recipients(&context.config),
        from: args.from,
        to: args.to,
        today: context.clock.today(),
    }
    .run(histories)?;
    print(&replayed.notices, args.format(), in_nuts)?;
    summarise(&replayed)
}

fn replay_monthly(args: &ReplayArgs, context: &Context) -> Result<Exit> {
    let Some((first, last)) = args.from.as_kind::<Month>().zip(args.to.as_kind()) else {
        bail!(ConfigError("if one of --from and --to is a month, both must be".into()));
    };
    let (config, mut sources) = (&context.config, Vec::new());
    if let Some(file) = &args.input {
        let of_file = &config.pipelines[0];
        let input = |series: InputSeries<Month>| {
            let key = SeriesKey { source: of_file.name.clone(), stratum: series.stratum.clone() };
            Input::unstored(key, fit::as_model_input(series))
        };
        let series = fit::read_table(file, &args.table)?.into_iter().map(input);
        sources.push((of_file, series.filter(|it| args.wants(&it.key.stratum.area)).collect()));
    } else {
        args.source.iter().try_for_each(|it| config.pipeline(it).map(drop))?;
        let (store, wanted) = (Store::open_beside(&context.data_dir)?, |key: &SeriesKey| {
            args.wants(&key.stratum.area)
        });
        for pipeline in config.pipelines.iter().filter(|it| args.chooses(it)) {
            sources.push((pipeline, load_inputs(&store, pipeline, &wanted)?));
        }
    }
    let replayed = replay_months(config, &args.recipients(config), Span { first, last }, &sources)?;
    print(&replayed, args.format(), false)?;
    Ok(Exit::Done)
}

fn has_only_nuts_code(area: &Area) -> bool {
    !area.is_known() && area.nuts_code().is_some()
}

pub fn fit_the_rules_models(Config { alerts, pipelines, .. }: &mut Config) {
    let rules = alerts.rules();
    let models: BTreeSet<&str> = rules.iter().map(|rule| alerts.model_of(rule)).collect();
    for pipeline in pipelines {
        models.iter().for_each(|model| pipeline.fit_also(model, Vec::new()));
    }
}

/// Each column, and whether the table has room for it.
const COLUMNS: [(&str, bool); 23] = [
    ("date", true),
    ("recipient", true),
    ("country", true),
    ("change", true),
    ("level", true),
    ("rule", false),
    ("model", false),
    ("source", false),
    ("area", true),
    ("sex", true),
    ("age", true),
    ("week", true),
    ("observed", true),
    ("corrected", false),
    ("expected", true),
    ("excess", false),
    ("p_score", true),
    ("z_score", false),
    ("first_week", false),
    ("last_week", false),
    ("total_excess", true),
    ("first_day", true),
    ("last_day", true),
];

/// A file of NUTS regions is answered `in_nuts`: `AT31`, like its `AT312`, and not `AT-4`.
fn row<P: CalendarPeriod>(
    notice: &Notice<P>,
    news: &News<P>,
    in_nuts: bool,
) -> [String; COLUMNS.len()] {
    let News { lead, total, .. } = news;
    let SeriesKey { source, stratum } = &lead.series;
    let nuts_code = stratum.area.nuts_code().filter(|_| in_nuts && !stratum.area.is_country());
    let counted =
        |value: Option<f64>, places| decimals(value.filter(|_| !news.count_withdrawn), places);
    [
        notice.date.to_string(),
        notice.recipient.clone(),
        news.country.to_string(),
        news.change.as_str().to_owned(),
        news.level.to_string(),
        news.rule.clone(),
        news.model.clone(),
        source.to_string(),
        nuts_code.unwrap_or(stratum.area.code()).to_owned(),
        stratum.sex.to_string(),
        stratum.age.to_string(),
        lead.window.filed_under().to_string(),
        counted(Some(lead.observed), 0),
        counted(lead.corrected, 0),
        decimals(Some(lead.expected), 1),
        counted(Some(lead.excess), 1),
        counted(lead.p_score, 1),
        counted(lead.z_score, 2),
        total.weeks.first.to_string(),
        total.weeks.last.to_string(),
        decimals(total.of_whole_weeks().map(|whole| whole.excess), 0),
        lead.window.part().map(|days| days.first.to_string()).unwrap_or_default(),
        lead.window.part().map(|days| days.last.to_string()).unwrap_or_default(),
    ]
}

fn print<P: CalendarPeriod>(
    notices: &[Notice<P>],
    format: ReplayFormat,
    in_nuts: bool,
) -> Result<()> {
    let rows = notices
        .iter()
        .flat_map(|notice| notice.news.iter().map(move |it| row(notice, it, in_nuts)));
    let rows: Vec<_> =
        std::iter::once(COLUMNS.map(|it| it.0.replace(Week::NAME, P::NAME))).chain(rows).collect();
    let mut out = std::io::stdout().lock();
    if format == ReplayFormat::Csv {
        let mut csv = CsvWriter::new(out, &rows[0])?;
        rows[1..].iter().try_for_each(|row| csv.row(row))?;
        return csv.finish();
    }
    let width = |column: usize| rows.iter().map(|it| it[column].chars().count()).max().unwrap_or(0);
    let shown: Vec<_> =
        (0..COLUMNS.len()).filter(|it| COLUMNS[*it].1).map(|it| (it, width(it))).collect();
    for row in &rows {
        let cells: Vec<_> =
            shown.iter().map(|&(column, width)| format!("{:width$}", row[column])).collect();
        writeln!(out, "{}", cells.join("  ").trim_end())?;
    }
    Ok(())
}

/// An empty list must not pass for calm where nothing could be judged.
fn summarise(replayed: &Replayed) -> Result<Exit> {
    let weeks: usize = replayed.weeks_judged.values().sum();
    ensure!(
        weeks > 0,
        "no week of this span has both a count and a baseline, so nothing was judged"
    );
    let unjudged: Vec<_> =
        replayed.weeks_judged.iter().filter(|it| *it.1 == 0).map(|it| it.0.code()).collect();
    if !unjudged.is_empty() {
        tracing::warn!("not judged, for want of counts or of a baseline: {}", unjudged.join(", "));
    }
    for (series, Standout { week, deaths, usual }) in &replayed.untold {
        tracing::warn!(
            "the audit finds {deaths:.0} deaths for {series} in {week}, where earlier years had \
             about {usual:.0}, and no message tells of them"
        );
    }
    let news = replayed.notices.iter().flat_map(|it| &it.news);
    let opened = news.filter(|it| matches!(it.change, Change::Opened | Change::OpenedAndClosed));
    let episodes: BTreeSet<_> = opened.map(|it| (&it.country, it.total.weeks.first)).collect();
    tracing::info!(
        "episodes mailed: {}; messages: {}; country-years judged: {:.1}",
        episodes.len(),
        replayed.notices.len(),
        weeks as f64 / Week::PER_YEAR
    );
    Ok(Exit::Done)
}
