//! The table of how many planted local surges the rules tell, and what regions add to the mail.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::BacktestYears;
use super::surges::{Rehearsal, is_news};
use crate::cycle::Context;
use crate::domain::{Area, AreaTree, Timeline, Week, WeekSpan};
use crate::models::Series;
use crate::report::export::{CsvWriter, decimals};

const HEADER: &str = "years,area,regions,further_mail_days_a_year,planted,one_region_percent,\
                      wider_region_percent,called_local_percent";
/// Far enough apart for one episode to close before the next.
const WEEKS_APART: usize = 10;
/// The baselines of a country's first years have too little to learn from.
const YEARS_TO_LEARN: i32 = 3;

/// Where a surge is planted, for how many weeks, and by what share deaths rise there.
const TRIALS: [(Reach, i32, f64); 3] =
    [(Reach::Smallest, 1, 1.0), (Reach::Wider, 2, 0.3), (Reach::Whole, 2, 0.15)];

#[derive(Clone, Copy)]
enum Reach {
    Smallest,
    /// A region that has some of the smallest as its parts.
    Wider,
    Whole,
}

/// The widest area that has figures, and all the regions in it.
struct Panel {
    whole: Area,
    series: Vec<Series>,
    smallest: Vec<Area>,
}

#[derive(Default)]
struct Score {
    regions: usize,
    years: f64,
    further_mail_days: usize,
    /// For each trial, whether a message named a region for each surge.
    named: [Vec<bool>; TRIALS.len()],
}

pub fn print(context: &Context, series: Vec<Series>, spans: &[BacktestYears]) -> Result<()> {
    let (rehearsal, panels) = (Rehearsal::new(context)?, Panel::all(series));
    let mut csv = CsvWriter::new(std::io::stdout(), HEADER.split(','))?;
    let mut is_empty = true;
    for years in spans {
        let score = |panel: &Panel| {
            let score = panel.weeks(*years).map(|weeks| panel.score(&rehearsal, weeks));
            score.map(|score| Ok((panel.whole.to_string(), score?)))
        };
        let mut scores: Vec<_> = panels.par_iter().filter_map(score).collect::<Result<_>>()?;
        if scores.len() > 1 {
            scores.push((Area::all().to_string(), Score::sum(scores.iter().map(|it| &it.1))));
        }
        for (area, score) in scores {
            csv.row([years.to_string(), area].into_iter().chain(score.cells()))?;
            is_empty = false;
        }
    }
    ensure!(!is_empty, "no area has regions, with deaths in those years and in the three before");
    csv.finish()
}

impl Panel {
    fn all(series: Vec<Series>) -> Vec<Self> {
        let areas: BTreeSet<Area> = series.iter().map(|it| it.stratum.area.clone()).collect();
        let tree: AreaTree = areas.iter().cloned().collect();
        let mut by_whole = BTreeMap::<Area, Vec<Series>>::new();
        for one in series {
            let whole = one.stratum.area.ancestors().filter(|it| areas.contains(it)).last();
            by_whole.entry(whole.unwrap_or(one.stratum.area.clone())).or_default().push(one);
        }
        let panel = |(whole, series)| Self { smallest: tree.partition(&whole), whole, series };
        by_whole.into_iter().map(panel).filter(|it| it.smallest.len() > 1).collect()
    }

    /// Those weeks of some years in which its regions have figures, and enough before them.
    fn weeks(&self, years: BacktestYears) -> Option<WeekSpan> {
        let regions = || self.series.iter().filter(|it| it.stratum.area != self.whole);
        let begins = regions().filter_map(|it| it.deaths.first()).min()?.year() + YEARS_TO_LEARN;
        let ends = regions().filter_map(|it| it.deaths.last()).max()?;
        let first = Week::new(years.first.max(begins), 1)?;
        let last = Week::new(years.last, 1)?.whole_year().last.min(ends);
        (first <= last).then_some(WeekSpan { first, last })
    }

    fn score(&self, rehearsal: &Rehearsal, weeks: WeekSpan) -> Result<Score> {
        let days = |series: Vec<Series>| -> Result<BTreeSet<_>> {
            Ok(rehearsal.play(series, weeks)?.iter().map(|notice| notice.date).collect())
        };
        let alone = self.series.iter().filter(|it| it.stratum.area == self.whole).cloned();
        let further_mail_days =
            days(self.series.clone())?.difference(&days(alone.collect())?).count();
        let [one, wider, whole] = TRIALS.map(|trial| self.try_out(rehearsal, weeks, trial));
        let (regions, years) = (self.smallest.len(), weeks.len() as f64 / Week::PER_YEAR);
        Ok(Score { regions, years, further_mail_days, named: [one?, wider?, whole?] })
    }

    fn try_out(
        &self,
        rehearsal: &Rehearsal,
        weeks: WeekSpan,
        (reach, length, rise): (Reach, i32, f64),
    ) -> Result<Vec<bool>> {
        let (zones, mut random) = (self.zones(reach), Xoshiro256PlusPlus::seed_from_u64(1));
        let ends = weeks.weeks().skip(length as usize + 1).step_by(WEEKS_APART);
        let choose =
            |last| Some((zones.choose(&mut random)?, WeekSpan::ending(last, length.into())));
        let surges: Vec<(&Area, WeekSpan)> = ends.filter_map(choose).collect();
        let notices = rehearsal.play(self.planted(&surges, rise), weeks)?;
        let news = notices.iter().flat_map(|it| &it.news).filter(|it| is_news(it));
        let is_named = |(zone, weeks): &(&Area, WeekSpan)| {
            news.clone().filter(|it| weeks.contains(it.lead.window.week())).any(|it| {
                let area = &it.lead.series.stratum.area;
                *area != self.whole && (area.holds(zone) || zone.holds(area))
            })
        };
        Ok(surges.iter().map(is_named).collect())
    }

    fn zones(&self, reach: Reach) -> Vec<Area> {
        match reach {
            Reach::Smallest => self.smallest.clone(),
            Reach::Wider => {
                let parents: BTreeSet<Area> =
                    self.smallest.iter().filter_map(Area::parent).collect();
                parents.into_iter().filter(|it| *it != self.whole).collect()
            }
            Reach::Whole => vec![self.whole.clone()],
        }
    }

    /// The surges' deaths are added to the smallest regions, and to every area around those.
    fn planted(&self, surges: &[(&Area, WeekSpan)], rise: f64) -> Vec<Series> {
        let mut extra = BTreeMap::<(Area, Week), f64>::new();
        for (zone, weeks) in surges {
            let is_struck = |area: &Area| self.smallest.contains(area) && zone.holds(area);
            for Series { stratum, deaths, .. } in
                self.series.iter().filter(|it| is_struck(&it.stratum.area))
            {
                for (week, count) in deaths.within(weeks.first, weeks.last).iter() {
                    for area in stratum.area.ancestors().chain([stratum.area.clone()]) {
                        *extra.entry((area, week)).or_default() += (count * rise).round();
                    }
                }
            }
        }
        let plant = |one: &Series| {
            let added = |week| extra.get(&(one.stratum.area.clone(), week)).unwrap_or(&0.0);
            let deaths: Timeline<Week> =
                one.deaths.iter().map(|(week, count)| (week, count + added(week))).collect();
            Series { deaths, ..one.clone() }
        };
        self.series.iter().map(plant).collect()
    }
}

impl Score {
    fn sum<'a>(scores: impl Iterator<Item = &'a Self>) -> Self {
        scores.fold(Self::default(), |mut sum, one| {
            sum.regions += one.regions;
            sum.years += one.years;
            sum.further_mail_days += one.further_mail_days;
            sum.named.iter_mut().zip(&one.named).for_each(|(all, own)| all.extend(own));
            sum
        })
    }

    fn cells(&self) -> impl Iterator<Item = String> {
        let percent = |named: &Vec<bool>| {
            let told = named.iter().filter(|it| **it).count() as f64;
            decimals((!named.is_empty()).then(|| 100.0 * told / named.len() as f64), 0)
        };
        let days = decimals(Some(self.further_mail_days as f64 / self.years), 2);
        let counts = [self.regions.to_string(), days, self.named[0].len().to_string()];
        counts.into_iter().chain(self.named.iter().map(percent))
    }
}
