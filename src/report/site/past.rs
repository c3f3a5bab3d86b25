//! The pages of an area's past: one for each year, and one that lists its small regions.

use std::collections::BTreeSet;

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::{PageContent, file_names};
use crate::domain::{Area, SeriesKey, Week, WeekSpan};
use crate::models::totals::Years;
use crate::report::Reporter;
use crate::report::area_status::WeekRow;
use crate::report::catalogue::{Words, say};
use crate::report::chart::InlineChart;
use crate::series::{PeriodFigures, Record, RecordYear, SourceRun};

/// Leads from a page of the past to the top of the site.
const ROOT: &str = "../../";
/// A small region has a page only for a year in which a week's deaths were twice those expected,
/// and so many more. Every year of Europe's regions would fill a gigabyte.
const LEAST_EXCESS_OF_A_REGION: f64 = 25.0;

/// All that the page of one year shows, so that it is made again only when some of this changes.
#[derive(Debug)]
pub struct PastYear {
    area: Place,
    /// The area on whose page a small region is shown.
    host: Option<Place>,
    figures: RecordYear,
    earlier: Option<i32>,
    later: Option<i32>,
    /// The small regions that have a page for the same year, the highest first.
    regions: Vec<(Place, PeriodFigures)>,
}

/// An area with its name, which a release may change.
#[derive(Debug, Clone)]
struct Place {
    area: Area,
    name: String,
}

/// A small region on the page that lists them.
#[derive(Debug, Serialize)]
pub struct RegionPast {
    name: String,
    anchor: String,
    within: Option<String>,
    /// The month in which its figures ended, if that was long ago.
    ended: Option<String>,
    highest: Option<WeekRow>,
    years: Vec<YearLink>,
    #[serde(skip)]
    key: SeriesKey,
}

#[derive(Debug, Serialize)]
struct YearLink {
    year: i32,
    link: String,
}

/// The whole record on an area's page, with the way to each of its years.
#[derive(Debug, Serialize)]
pub struct RecordSection {
    years: Vec<YearOnChart>,
    /// Which source gives which weeks, unless the headline's gives all.
    sources: Option<String>,
    regions_link: Option<String>,
}

#[derive(Debug, Serialize)]
struct YearOnChart {
    year: i32,
    link: String,
    /// How many of the chart's weeks it takes, and how many of years with no count come before it.
    weeks: usize,
    gap: i32,
    readout: String,
}

/// Leaner than a [`WeekRow`], as the site has a hundred thousand of them.
#[derive(Debug, Default, Serialize)]
struct PastWeek {
    week: String,
    day: String,
    deaths: Option<String>,
    caveat: Option<String>,
    expected: Option<String>,
    range: Option<String>,
    excess: Option<String>,
    p_score: Option<String>,
    above_range: bool,
}

impl PastWeek {
    fn of(words: &Words, figures: &PeriodFigures) -> Self {
        let (expected, deaths) = (figures.expected, figures.best_count());
        let compared = expected.filter(|_| figures.is_informative());
        let caveat = figures.caveat().map(|caveat| say!(words, "caveat", caveat));
        Self {
            week: figures.week().to_string(),
            day: words.day_and_month(figures.ending()),
            deaths: Some(words.count(deaths)),
            caveat: figures.filled.then(|| say!(words, "past-filled")).or(caveat),
            expected: expected.map(|it| words.count(it.value)),
            range: expected.and_then(|it| it.interval).map(|it| words.of(it).text()),
            excess: compared.map(|it| words.signed(deaths.round() - it.value.round())),
            p_score: figures.short_verdict(words),
            above_range: figures.is_above_range(),
        }
    }
}

fn has_doubled(week: &PeriodFigures) -> bool {
    week.is_above_range()
        && week.p_score() >= Some(100.0)
        && week.excess() >= Some(LEAST_EXCESS_OF_A_REGION)
}

impl Reporter<'_> {
    fn place(&self, area: &Area) -> Place {
        Place { area: area.clone(), name: self.words.name(area) }
    }

    /// Where an area's year is within the site. A small region's lies among its host's.
    pub(super) fn year_page_of(&self, area: &Area, year: i32) -> String {
        match self.host_of(area) {
            Some(host) => file_names::region_year(&host, area, year),
            None => file_names::area_year(area, year),
        }
    }

    /// The pages in the folder of an area that has a page, each with its path.
    pub(super) fn past_pages(&self, key: &SeriesKey) -> Result<Vec<(String, PageContent)>> {
        let area = &key.stratum.area;
        let own = self.record(key)?.years();
        let (mut listed, mut years) = (Vec::new(), Vec::new());
        for region in self.regions_hosted_by(area) {
            let (row, doubled) = self.region_past(region)?;
            listed.push(row);
            years.extend(self.in_a_row(&region.stratum.area, doubled));
        }
        let mut own = self.in_a_row(area, own);
        for page in &mut own {
            let same_year = years.iter().filter(|it| it.figures.year == page.figures.year);
            let highest = |it: &PastYear| Some((it.area.clone(), it.figures.highest()?.clone()));
            page.regions = same_year.filter_map(highest).collect();
            let height = |it: &PeriodFigures| it.p_score().unwrap_or_default();
            page.regions.sort_by(|a, b| height(&b.1).total_cmp(&height(&a.1)));
        }
        let page = |it: PastYear| {
            (self.year_page_of(&it.area.area, it.figures.year), PageContent::PastYear(Box::new(it)))
        };
        let mut pages: Vec<_> = own.into_iter().chain(years).map(page).collect();
        if !listed.is_empty() {
            listed.sort_by_cached_key(|it| super::index::sort_key(&it.name));
            let content = PageContent::PastRegions(area.clone(), listed);
            pages.push((file_names::past_regions(area), content));
        }
        Ok(pages)
    }

    /// The pages of some years, each leading to the one before and the one after.
    fn in_a_row(&self, area: &Area, years: Vec<RecordYear>) -> Vec<PastYear> {
        let numbers: Vec<i32> = years.iter().map(|it| it.year).collect();
        let page = |(place, figures): (usize, RecordYear)| PastYear {
            area: self.place(area),
            host: self.host_of(area).map(|it| self.place(&it)),
            figures,
            earlier: numbers[..place].last().copied(),
            later: numbers.get(place + 1).copied(),
            regions: Vec::new(),
        };
        years.into_iter().enumerate().map(page).collect()
    }

    /// A small region's row, and those of its years that get a page.
    fn region_past(&self, key: &SeriesKey) -> Result<(RegionPast, Vec<RecordYear>)> {
        let (words, area) = (&self.words, &key.stratum.area);
        // Most regions have no such year, and their sums need not be read.
        let history = self.history(key, None, None)?;
        let doubled = history.periods.iter().filter(|it| has_doubled(it));
        let doubled = BTreeSet::from_iter(doubled.map(|it| it.week().year()));
        let mut years = if doubled.is_empty() { Vec::new() } else { self.record(key)?.years() };
        years.retain(|it| doubled.contains(&it.year));
        let compared = history.periods.iter().filter(|it| it.is_informative());
        let excess = |it: &PeriodFigures| it.excess().unwrap_or_default();
        let highest = compared.max_by(|a, b| excess(a).total_cmp(&excess(b)));
        let link = |it: &RecordYear| YearLink {
            year: it.year,
            link: format!("{ROOT}{}", self.year_page_of(area, it.year)),
        };
        let row = RegionPast {
            name: words.name(area),
            anchor: file_names::anchor(area),
            within: area.ancestors().map(|it| words.name(&it)).find(|it| *it != words.name(area)),
            ended: self.archived.get(area).map(|last| words.of(last.sunday()).form("month-year")),
            highest: highest.map(|it| WeekRow::of(words, it)),
            years: years.iter().map(link).collect(),
            key: key.clone(),
        };
        Ok((row, years))
    }

    pub(super) fn past_regions_page(&self, host: &Area, regions: &[RegionPast]) -> Result<String> {
        let values = context! {
            name => self.words.name(host),
            link => format!("{ROOT}{}", file_names::area_page(host)),
            regions => Serde(regions),
            least_excess => LEAST_EXCESS_OF_A_REGION,
        };
        let credits = self.credits(regions.iter().map(|it| &it.key.source));
        self.page("past-regions.html", ROOT, &credits, values)
    }

    pub(super) fn past_year_page(&self, page: &PastYear) -> Result<String> {
        let PastYear { area: Place { area, name }, host, figures, earlier, later, regions } = page;
        let (words, RecordYear { year, history, runs, toll, summed_from }) = (&self.words, figures);
        let Some(counted) = history.span() else { return Ok(String::new()) };
        let (weeks, highest) = (counted.first.whole_year(), figures.highest());
        let row = |week: Week| match history.get(week) {
            Some(figures) => PastWeek::of(words, figures),
            None => PastWeek {
                week: week.to_string(),
                day: words.day_and_month(history.week_end.last_day(week)),
                ..PastWeek::default()
            },
        };
        let link = |area: &Area, year| format!("{ROOT}{}", self.year_page_of(area, year));
        let neighbour = |year: i32| YearLink { year, link: link(area, year) };
        let all_years = match host {
            Some(host) => file_names::past_regions(&host.area) + "#" + &file_names::anchor(area),
            None => file_names::area_page(area) + "#past",
        };
        let around = host.as_ref().unwrap_or(&page.area);
        let region = |(place, week): &(Place, PeriodFigures)| {
            let (link, week) = (link(&place.area, *year), WeekRow::of(words, week));
            context! { name => &place.name, link, week => Serde(week) }
        };
        let lacks_baseline =
            |it: &&PeriodFigures| it.expected.is_none() && !it.suspect && !it.filled;
        let unjudged = history.periods.iter().filter(lacks_baseline).count();
        let others = summed_from.iter().filter(|it| runs.iter().all(|run| run.source != **it));
        let others = others.filter(|_| toll.is_known()).map(|it| Some(self.source_title(it)));
        // The highest of an ordinary year's weeks is no peak.
        let peak = highest.filter(|it| it.is_above_range());
        let values = context! {
            name,
            year => *year,
            around => context! {
                name => &around.name,
                link => format!("{ROOT}{}", file_names::area_page(&around.area)),
            },
            all_years => format!("{ROOT}{all_years}"),
            earlier => Serde(earlier.map(neighbour)),
            later => Serde(later.map(neighbour)),
            sources => self.runs_in_words(runs),
            also_summed => words.clauses(others),
            model => &history.model,
            total => Serde(super::years::year_row(words, Years::one(*year), toll)),
            left_out => toll.left_out_in_words(words),
            is_doubtful => toll.is_doubtful() || history.periods.iter().any(|it| it.suspect),
            is_small_region => host.is_some(),
            unjudged,
            has_baseline => history.periods.iter().any(|it| it.expected.is_some()),
            highest => peak.map(|it| it.in_full(words, history.counting).form("at-peak")),
            chosen => highest.map(|it| it.week() - weeks.first),
            chart => Serde(history.span_chart(words, weeks).inline(|it| history.readout(words, it))),
            weeks => Serde(Vec::from_iter(counted.weeks().map(row))),
            regions => Vec::from_iter(regions.iter().map(region)),
        };
        self.page("past-year.html", ROOT, &self.credits(figures.sources()), values)
    }

    /// A source's title, or the title of each with its weeks.
    fn runs_in_words(&self, runs: &[SourceRun]) -> String {
        let words = &self.words;
        words.clauses(runs.iter().map(|SourceRun { source, weeks }| {
            let source = self.source_title(source);
            Some(match runs.len() {
                1 => source,
                _ => say!(words, "past-source-weeks", source, weeks = words.span(*weeks)),
            })
        }))
    }

    /// For an area's page. `None` if it has no count.
    pub(super) fn record_section(
        &self,
        key: &SeriesKey,
        record: &Record,
        years: &[RecordYear],
    ) -> Option<(InlineChart, RecordSection)> {
        let (words, area, history) = (&self.words, &key.stratum.area, record.history()?);
        let (span, runs) = (history.span()?, record.sources());
        let mut next = span.first;
        let on_chart = |figures: &RecordYear| {
            let (year, whole) = (figures.year, figures.history.span()?.first.whole_year());
            let (first, last) = (whole.first.max(span.first), whole.last.min(span.last));
            let gap = first - std::mem::replace(&mut next, last + 1);
            let total = figures.toll.if_known().map(|toll| {
                let (deaths, percent) = (toll.deaths, toll.p_score());
                say!(words, "past-year-readout-total", deaths, percent, whole = toll.is_complete())
            });
            let highest = figures.highest().map(|it| {
                let (ending, deaths) = (words.day_and_month(it.ending()), it.best_count());
                let verdict = it.short_verdict(words);
                say!(words, "past-year-readout-highest", ending, deaths, verdict)
            });
            let doubt = figures.toll.is_doubtful().then(|| say!(words, "years-doubtful"));
            let text = words.clauses([doubt, total, highest]);
            Some(YearOnChart {
                year,
                link: format!("../{}", file_names::area_year(area, year)),
                weeks: WeekSpan { first, last }.len(),
                gap,
                readout: say!(words, "labelled", label = year.to_string(), text),
            })
        };
        let section = RecordSection {
            years: years.iter().filter_map(on_chart).collect(),
            sources: (runs.iter().any(|it| it.source != key.source))
                .then(|| self.runs_in_words(&runs)),
            regions_link: (!self.regions_hosted_by(area).is_empty())
                .then(|| format!("../{}", file_names::past_regions(area))),
        };
        Some((history.record_chart(words)?.inline(|it| history.readout(words, it)), section))
    }
}
