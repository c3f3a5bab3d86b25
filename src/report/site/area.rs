//! An area's page, and the CSV file of its weeks.

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::area_totals::week_link;
use super::file_names;
use super::grid::WeekGrid;
use super::regions::RegionsSection;
use crate::domain::{AgeBand, Area, Level, SeriesKey, Sex, Stratum};
use crate::models::totals::Toll;
use crate::report::Reporter;
use crate::report::area_status::{AreaStatus, AreaStatusRow, WeekRow};
use crate::report::catalogue::say;
use crate::report::chart::{Chart, InlineChart};
use crate::report::episodes::OpenEpisode;
use crate::report::export::{CsvWriter, decimals};
use crate::report::tolls::{lacks_population, reconciled};
use crate::series::Baseline;
use crate::series::{History, PeriodFigures, RecordYear};
use crate::store::EpisodeSummary;

const WEEKS_TABULATED: usize = 13;
/// A breakdown that ends more than this many weeks before its total is marked as not current.
const MOST_WEEKS_BEHIND: i32 = 26;

#[derive(Debug, Serialize)]
struct Breakdown {
    title: String,
    grid: WeekGrid,
    /// The day on which it ended, if that was long before the total's newest week.
    ended: Option<String>,
    /// The built-in page shows the regions apart, but a user's older template looks for them here.
    of_regions: bool,
}

#[derive(Debug, Serialize)]
struct EpisodeRow {
    name: String,
    weeks: String,
    link: Option<String>,
    level: Level,
    state: String,
    excess: Option<String>,
    range: Option<String>,
    baseline: Baseline,
    lacks_population: bool,
}

fn link(area: &Area) -> Option<String> {
    Some(format!("../{}", file_names::area_page(area)))
}

impl Reporter<'_> {
    pub(super) fn area_page(&self, key: &SeriesKey) -> Result<String> {
        let (words, area) = (&self.words, &key.stratum.area);
        let history = self.whole_record(key)?;
        let status = self.status_against(key, &history.model)?;
        let kin = self.country_of(area);
        let country =
            kin.totals.iter().find(|it| it.stratum.area.is_country() && !area.is_country());
        let regions = self.regions_section(area)?;
        let own_episodes = || {
            kin.episodes.iter().filter(|it| it.country == *area || it.lead.stratum.area == *area)
        };
        let readout = |week| history.readout(words, week);
        let inline = |chart: Option<Chart>| -> Option<InlineChart> { Some(chart?.inline(readout)) };
        let newest =
            history.periods.iter().rev().take(WEEKS_TABULATED).map(|it| WeekRow::of(words, it));
        let covid = self.net_of_covid_section(&history)?;
        let covid_source = self.config.pipeline(&key.source).ok().and_then(|it| it.covid.as_ref());
        let covid_source = covid_source.filter(|_| covid.is_some()).map(|it| &it.source);
        let sources = self
            .regions_in(area)
            .into_iter()
            .map(|it| &it.source)
            .chain([&key.source])
            .chain(covid_source);
        let record = self.record(key)?;
        let years = record.years();
        let sources = sources.chain(years.iter().flat_map(RecordYear::sources));
        let (record_chart, past) = self.record_section(key, &record, &years).unzip();
        let weekly_chart = history.weekly_chart(words);
        let causes = weekly_chart.as_ref().map(|chart| self.causes_section(&history, chart.weeks));
        let causes = causes.transpose()?.flatten();
        let conditions = if causes.is_some() { self.condition_sources(key)? } else { Vec::new() };
        let latest = history.newest_informative().or(history.periods.last());
        let mut episodes = self.open_episodes(own_episodes(), [], |_| None)?;
        let of_total = |it: &&mut OpenEpisode| it.speaks_for(key) && it.model == history.model;
        episodes.iter_mut().filter(of_total).for_each(OpenEpisode::leave_out_newest_week);
        let named = |it: &Area| context! { name => words.name(it), link => link(it) };
        let values = context! {
            name => words.name(area),
            outcome => area.outcome(),
            country => country.map(|it| named(&it.stratum.area)),
            union => Vec::from_iter(self.union_kin(area).into_iter().map(named)),
            source => self.source_title(&key.source),
            model => &history.model,
            gap => status.gap(words),
            is_old => self.has_old_figures(&status),
            pending => status.pending(words),
            latest => Serde(latest.map(|it| WeekRow::of(words, it))),
            ago => latest.map(|it| words.weeks_ago(self.age(it.ending()))),
            sentence => latest.map(|it| it.in_full(words, history.counting).text()),
            episodes => Serde(episodes),
            weekly_chart => Serde(inline(weekly_chart)),
            causes => Serde(causes),
            newest_weeks => Serde(newest.collect::<Vec<_>>()),
            filled_weeks => history.periods.iter().filter(|it| it.filled).count(),
            cumulative => Serde(self.cumulative_section(&history)?),
            breakdowns => Serde(self.breakdowns(&history, regions.as_ref())?),
            regions => Serde(regions),
            models => Serde(self.models_section(&history)?),
            covid => Serde(covid),
            risk => Serde(self.risk_section(&history)?),
            record_chart => Serde(record_chart),
            past => Serde(past),
            epidemics => Serde(self.epidemic_rows(area, &record)?),
            past_episodes => Serde(self.past_episodes(area, &history, own_episodes())?),
            csv => format!("../{}", file_names::area_table(area)),
        };
        self.page("area.html", "../", &self.credits(sources.chain(&conditions)), values)
    }

    /// The countries that an area is made of, or that it is a part of, as with the United Kingdom.
    pub(super) fn union_kin(&self, area: &Area) -> Vec<&Area> {
        let may_have_kin = area.is_known() && area.is_country();
        let is_kin = |it: &&Area| *it != area && (area.holds(it) || it.holds(area));
        let countries = self.countries.keys().filter(|_| may_have_kin);
        countries.filter(is_kin).filter(|it| self.has_total(it)).collect()
    }

    /// Whether the week by which an area is judged is no longer recent, though its publisher is not
    /// late: one that reports once a quarter leaves months unknown.
    pub(super) fn has_old_figures(&self, status: &AreaStatus) -> bool {
        status.current.is_ok() && status.age > Some(self.config.alerts.recent_days())
    }

    fn breakdowns(
        &self,
        total: &History,
        regions: Option<&RegionsSection>,
    ) -> Result<Vec<Breakdown>> {
        let (words, area) = (&self.words, &total.key.stratum.area);
        let mut keys = self.store.reports().modelled_series(area)?;
        // Sums such as 0-64 follow the bands that they are made of.
        let bands: Vec<AgeBand> = keys.iter().map(|it| it.stratum.age).collect();
        let is_sum = |age: AgeBand| bands.iter().any(|part| *part != age && age.contains(*part));
        keys.sort_by_key(|it| (is_sum(it.stratum.age), it.stratum.age, it.stratum.sex));
        let statuses = |keys: &mut dyn Iterator<Item = &SeriesKey>| {
            keys.map(|key| self.status(key)).collect::<Result<Vec<_>>>()
        };
        let of_one_sex = |it: &&SeriesKey| it.stratum.sex != Sex::All;
        let of_all_ages = |it: &&SeriesKey| it.stratum.age == AgeBand::ALL;
        let mut ages = statuses(&mut keys.iter().filter(|it| !of_one_sex(it) && !of_all_ages(it)))?;
        let mut sexes = statuses(&mut keys.iter().filter(of_one_sex).filter(of_all_ages))?;
        if let Some(whole) = self.status_against(&total.key, &total.model)?.recent {
            let parts = ages.iter().chain(&sexes);
            let tolls = reconciled(
                &whole,
                parts.filter_map(|it| Some((&it.history.key.stratum, it.recent.as_ref()?))),
            );
            for AreaStatus { history, recent, .. } in ages.iter_mut().chain(&mut sexes) {
                let Stratum { sex, age, .. } = history.key.stratum;
                *recent = tolls.get(&(sex, age)).cloned().or(recent.take());
            }
        }
        let row =
            |it: &AreaStatus| it.row(words, words.of(&it.history.key.stratum).form("people"), None);
        let breakdown = |(title, statuses): (_, Vec<AreaStatus>)| {
            // The page is not made again each day, so it cannot say how long ago.
            let rows =
                statuses.iter().map(|it| (it, AreaStatusRow { ago: None, ..row(it) })).collect();
            let weeks = WeekGrid::weeks(statuses.iter())?;
            let has_ended = total.span()?.last - weeks.last > MOST_WEEKS_BEHIND;
            let ended = has_ended.then(|| words.date(total.week_end.last_day(weeks.last)));
            Some(Breakdown {
                title,
                grid: WeekGrid::new(words, weeks, rows),
                ended,
                of_regions: false,
            })
        };
        let regions = regions.map(|it| Breakdown {
            title: say!(words, "area-regions"),
            grid: it.grid.clone(),
            ended: None,
            of_regions: true,
        });
        let people = [(say!(words, "area-ages"), ages), (say!(words, "area-sexes"), sexes)];
        Ok(people.into_iter().filter_map(breakdown).chain(regions).collect())
    }

    fn past_episodes<'e>(
        &self,
        area: &Area,
        history: &History,
        episodes: impl Iterator<Item = &'e EpisodeSummary>,
    ) -> Result<Vec<EpisodeRow>> {
        let words = &self.words;
        let row = |it: &EpisodeSummary| {
            let toll = self.episode_toll(it)?;
            let range = toll.as_ref().and_then(Toll::if_known).and_then(Toll::excess_interval);
            Ok(EpisodeRow {
                name: words.place_and_people(&it.lead.stratum),
                weeks: words.span(if toll.is_some() { it.summed } else { it.weeks }),
                link: history.get(it.weeks.first).map(|it| week_link(area, it.week())),
                level: it.level,
                state: it.state.clone(),
                baseline: Baseline::of(&it.model),
                excess: toll.as_ref().map(|toll| toll.short_excess(words)),
                range: range.map(|it| words.of(it).form("signed")),
                lacks_population: toll
                    .is_some_and(|toll| lacks_population(&it.lead.stratum, &toll)),
            })
        };
        episodes.filter(|it| !it.is_open()).map(row).collect()
    }

    pub(super) fn area_table(&self, key: &SeriesKey) -> Result<String> {
        let history = self.whole_record(key)?;
        let mut bytes = Vec::new();
        let mut table = CsvWriter::new(&mut bytes, CSV_COLUMNS.split(','))?;
        history.periods.iter().try_for_each(|week| table.row(csv_cells(&history, week)))?;
        table.finish()?;
        Ok(String::from_utf8(bytes)?)
    }
}

const CSV_COLUMNS: &str = "source,area,week,week_ending,deaths,provisional,incomplete,filled,\
                           corrected,model,expected,lower95,upper95,excess,p_score,suspect";

fn csv_cells(history: &History, week: &PeriodFigures) -> [String; 16] {
    let number = |value| decimals(value, 1);
    let flag = |set: bool| u8::from(set).to_string();
    let interval = week.expected.and_then(|it| it.interval);
    let informative = Some(week).filter(|it| it.is_informative());
    [
        history.key.source.to_string(),
        history.key.stratum.area.to_string(),
        week.week().to_string(),
        week.ending().to_string(),
        week.deaths.to_string(),
        flag(week.provisional),
        flag(week.incomplete),
        flag(week.filled),
        number(week.corrected.map(|it| it.value)),
        week.expected.map(|_| history.model.clone()).unwrap_or_default(),
        number(week.expected.map(|it| it.value)),
        number(interval.map(|it| it.lower)),
        number(interval.map(|it| it.upper)),
        number(informative.and_then(PeriodFigures::excess)),
        number(informative.and_then(PeriodFigures::p_score)),
        flag(week.suspect),
    ]
}
