//! Neighbours that surge together, told as one story with one total and its cause.

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::atlas::are_near;
use super::catalogue::{Words, phrase, say};
use super::causes::{joint_account, roughly};
use super::wording::paragraph;
use crate::domain::DaySpan;
use crate::domain::{Area, Level, SeriesKey, SourceId, WeekSpan};
use crate::series::Baseline;
use crate::series::PeriodFigures;

/// A sentence names this many of a surge's countries, and counts the rest.
const MOST_NAMED: usize = 3;

/// One country's episode, which may be part of a surge.
#[derive(Debug, Clone)]
pub struct SurgeMember {
    pub key: SeriesKey,
    pub model: String,
    pub level: Level,
    pub badge: String,
    pub peak: PeriodFigures,
    /// Its whole weeks. `None` if it has only days so far.
    pub weeks: Option<WeekSpan>,
    pub is_over: bool,
    pub link: Option<String>,
}

impl SurgeMember {
    fn area(&self) -> &Area {
        &self.key.stratum.area
    }

    fn surges_with(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|member| {
            let peak = member.peak.week();
            member.weeks.map_or((peak, peak), |weeks| (weeks.first, weeks.last.max(peak)))
        });
        let weeks_meet = ours.0 <= theirs.1 + 1 && theirs.0 <= ours.1 + 1;
        weeks_meet && self.is_over == other.is_over && are_near(self.area(), other.area())
    }
}

/// The episodes of several neighbours, told together.
#[derive(Debug, Serialize)]
pub struct SharedSurge {
    sentence: String,
    /// Whether its sentence opens the message or page. This is true of the first surge at most.
    leads: bool,
    /// What accounts for the total, and whether it will grow.
    account: String,
    /// What the column of extra deaths is counted against.
    baseline: Baseline,
    rows: Vec<SurgeRow>,
    total: String,
    /// The series with the highest peak.
    lead: SeriesKey,
    /// The highest peak first.
    #[serde(skip)]
    members: Vec<SurgeMember>,
    #[serde(skip)]
    pub condition_sources: Vec<SourceId>,
    #[serde(skip)]
    excess: f64,
}

#[derive(Debug, Serialize)]
struct SurgeRow {
    name: String,
    link: Option<String>,
    badge: String,
    peak: Option<String>,
    baseline: Baseline,
    /// `week to 28 June`.
    when: String,
    deaths: String,
    extra: String,
    /// The verdict on the newest week that can be judged, if that lies after the peak.
    since: Option<String>,
    /// The last day of that week, or else of the peak: `5 Jul`.
    day: String,
    ago: String,
}

impl SharedSurge {
    pub fn holds(&self, area: &Area) -> bool {
        self.members.iter().any(|member| member.area() == area)
    }

    pub fn is_led_by(&self, key: &SeriesKey) -> bool {
        self.lead == *key
    }
}

/// Puts first the surge that is to open a message or page, and gives the opening sentence. `rises`
/// are the areas whose deaths ran high, the gravest first. `None` if there is nothing to open with.
pub fn choose_opening(
    words: &Words,
    surges: &mut [SharedSurge],
    rises: &[(&Area, Level)],
) -> Option<String> {
    // A surge that is mild or over does not lead if some other area has a graver rise.
    let may_lead = |surge: &SharedSurge| {
        rises.first().is_none_or(|(_, gravest)| {
            surge.members.iter().any(|member| member.level >= *gravest)
                && rises.iter().any(|(area, _)| surge.holds(area))
        })
    };
    let Some(place) = surges.iter().position(may_lead) else {
        let areas = words.some_areas(rises.iter().map(|(area, _)| *area));
        return (!rises.is_empty()).then(|| say!(words, "opening-rises", areas));
    };
    surges[..=place].rotate_right(1);
    surges[0].leads = true;
    Some(surges[0].sentence.clone())
}

pub fn leading(surges: &[SharedSurge]) -> Option<&SharedSurge> {
    surges.first().filter(|surge| surge.leads)
}

/// `Belgium and 7 neighbours: deaths up to 60% above expected, week to 28 June (2026-W26)`, and
/// how many countries that is. `None` unless a surge leads and is still running.
pub fn subject(words: &Words, surges: &[SharedSurge]) -> Option<(String, usize)> {
    let members = &leading(surges)?.members;
    let (top, others) = members.split_first().filter(|(top, _)| !top.is_over)?;
    let others = match others {
        [one] => words.of(one.area()),
        _ => phrase!(words, "neighbours", count = others.len()),
    };
    let (area, period, baseline) = (top.area(), top.peak.window, top.peak.baseline);
    let percent = top.peak.p_score()?;
    Some((say!(words, "surge-subject", area, others, percent, baseline, period), members.len()))
}

/// Groups neighbours whose episodes meet in time. A rise in one age or region joins no group. Nor
/// does a country whose deaths would count twice: one that is listed for two waves, or the United
/// Kingdom if England and Wales is listed too.
fn chains(mut members: Vec<SurgeMember>) -> Vec<Vec<SurgeMember>> {
    let countries: Vec<Area> = members.iter().map(|member| member.area().country()).collect();
    let comes_once = |area: &Area| countries.iter().filter(|other| other.holds(area)).count() == 1;
    members.retain(|member| {
        // A user's own areas have no neighbours, and there may be thousands of them.
        let area = member.area();
        member.key.stratum.is_total() && area.is_known() && area.is_country() && comes_once(area)
    });
    let mut chains: Vec<Vec<SurgeMember>> = Vec::new();
    for member in members {
        let touched = chains.extract_if(.., |chain| chain.iter().any(|it| it.surges_with(&member)));
        let mut joined: Vec<SurgeMember> = touched.flatten().collect();
        joined.push(member);
        chains.push(joined);
    }
    chains.retain(|chain| chain.len() > 1);
    chains
}

impl Reporter<'_> {
    /// The surges among `members`. Those still running come first, each kind by its toll.
    pub(super) fn surges(&self, members: Vec<SurgeMember>) -> Result<Vec<SharedSurge>> {
        let surges = chains(members).into_iter().filter_map(|chain| self.surge(chain).transpose());
        let mut surges = surges.collect::<Result<Vec<_>>>()?;
        let is_over = |surge: &SharedSurge| surge.members.iter().any(|member| member.is_over);
        surges.sort_by(|a, b| is_over(a).cmp(&is_over(b)).then(b.excess.total_cmp(&a.excess)));
        Ok(surges)
    }

    /// `None` if some country's deaths cannot be added to the others'.
    fn surge(&self, mut members: Vec<SurgeMember>) -> Result<Option<SharedSurge>> {
        let height = |member: &SurgeMember| member.peak.p_score().unwrap_or(0.0);
        members.sort_by(|a, b| height(b).total_cmp(&height(a)));
        // A total needs one baseline, which is a quiet year only if every episode's is.
        let all_quiet = members.iter().all(|member| member.peak.baseline == Baseline::QuietYear);
        let baseline = if all_quiet { Baseline::QuietYear } else { Baseline::Expected };
        let periods = members.iter().map(|member| self.periods_of(member, baseline));
        let periods: Vec<Vec<PeriodFigures>> = periods.collect::<Result<_>>()?;
        let extras: Vec<f64> = periods.iter().map(|periods| excess(periods)).collect();
        let total: f64 = extras.iter().sum();
        let all = || periods.iter().flatten();
        let dates = all()
            .map(|period| period.window.dates().first)
            .min()
            .zip(all().map(|period| period.ending()).max());
        let can_add = total > 0.0 && periods.iter().all(|periods| !periods.is_empty());
        let Some((first, last)) = dates.filter(|_| can_add) else { return Ok(None) };

        let mut heaviest: Vec<(&SurgeMember, f64)> =
            members.iter().zip(extras.iter().copied()).collect();
        heaviest.sort_by(|a, b| b.1.total_cmp(&a.1));
        let words = &self.words;
        let areas = heaviest.iter().map(|(member, _)| member.area());
        let areas = words.areas(areas, MOST_NAMED, |count| phrase!(words, "neighbours", count));
        let is_over = members.iter().any(|member| member.is_over);
        let (deaths, dates) = (roughly(total, total), DaySpan { first, last });
        let sentence = say!(words, "surge", deaths, baseline, areas, dates, is_over);
        let (cause, condition_sources) = self.cause_of(&members, &periods)?;
        let growing = all().any(PeriodFigures::is_lower_bound);
        let growing = growing.then(|| say!(words, "surge-growing"));
        let has_gap = |(member, periods): (&SurgeMember, &Vec<PeriodFigures>)| {
            let whole_weeks = periods.iter().filter(|period| period.window.is_whole()).count();
            member.weeks.is_some_and(|weeks| whole_weeks < weeks.len())
        };
        let gaps = members.iter().zip(&periods).any(has_gap);
        let gaps = gaps.then(|| say!(words, "surge-gaps"));
        let rows = members.iter().zip(extras).map(|(member, extra)| self.surge_row(member, extra));
        Ok(Some(SharedSurge {
            sentence,
            leads: false,
            account: paragraph([cause, growing, gaps]),
            baseline,
            rows: rows.collect::<Result<_>>()?,
            total: words.count(total),
            lead: members[0].key.clone(),
            members,
            condition_sources,
            excess: total,
        }))
    }

    fn surge_row(&self, member: &SurgeMember, extra: f64) -> Result<SurgeRow> {
        let (words, peak, status) = (&self.words, &member.peak, self.status(&member.key)?);
        let newest =
            status.history.newest_informative().filter(|week| week.ending() > peak.ending());
        let ending = newest.unwrap_or(peak).ending();
        Ok(SurgeRow {
            name: words.name(member.area()),
            link: member.link.clone(),
            badge: member.badge.clone(),
            peak: peak.short_verdict(words),
            baseline: peak.baseline,
            when: words.of(peak.window).form("brief"),
            deaths: words.count(peak.best_count()),
            extra: words.count(extra),
            since: newest.and_then(|week| week.short_verdict(words)),
            day: words.day_and_month(ending),
            ago: words.ago(self.age(ending)),
        })
    }

    /// An episode's whole weeks against `baseline`, and the days of its peak if they come after.
    fn periods_of(&self, member: &SurgeMember, baseline: Baseline) -> Result<Vec<PeriodFigures>> {
        let mut periods = Vec::new();
        if let Some(weeks) = member.weeks {
            let model = (member.peak.baseline == baseline).then_some(member.model.as_str());
            let history = self.history_since(&member.key, model, weeks.first)?.periods.into_iter();
            let judged =
                history.filter(|week| weeks.contains(week.week()) && week.expected.is_some());
            periods.extend(judged.map(|week| week.raised()));
        }
        if periods.last().is_none_or(|week| week.ending() < member.peak.window.dates().first) {
            periods.push(member.peak.clone());
        }
        periods.retain(|period| period.baseline == baseline);
        Ok(periods)
    }

    /// What accounts for the total, and the sources that say so. It covers only the countries that
    /// have causes for every week of their episode.
    fn cause_of(
        &self,
        members: &[SurgeMember],
        periods: &[Vec<PeriodFigures>],
    ) -> Result<(Option<String>, Vec<SourceId>)> {
        let (mut explained, mut areas, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        for (member, periods) in members.iter().zip(periods) {
            let causes = self.store.results().causes(&member.key)?;
            let with_causes = |period: &PeriodFigures| {
                let of_week =
                    causes.iter().find(|it| it.week == period.week() && period.window.is_whole());
                Some((*of_week?, period.clone()))
            };
            if let Some(weeks) = periods.iter().map(with_causes).collect::<Option<Vec<_>>>() {
                explained.extend(weeks);
                areas.push(member.area());
                sources.extend(self.condition_sources(&member.key)?);
            }
        }
        let words = &self.words;
        let only_for = (areas.len() < members.len()).then(|| {
            words.areas(areas.into_iter(), MOST_NAMED, |count| phrase!(words, "others", count))
        });
        Ok((joint_account(words, &explained, only_for), sources))
    }
}

/// The difference of the rounded sums, so that a reader's own subtraction agrees.
fn excess(periods: &[PeriodFigures]) -> f64 {
    let deaths: f64 = periods.iter().map(PeriodFigures::best_count).sum();
    let expected: f64 = periods.iter().filter_map(|period| Some(period.expected?.value)).sum();
    deaths.round() - expected.round()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Stratum;
    use crate::series::{Count, Window};

    fn member(area: &'static str, weeks: &str) -> SurgeMember {
        let weeks: WeekSpan = weeks.parse().unwrap();
        let window = Window::whole(weeks.last, Default::default());
        let peak = PeriodFigures::new(window, &Count::of(100.0), None, Baseline::Expected).raised();
        SurgeMember {
            key: SeriesKey {
                source: "office".parse().unwrap(),
                stratum: Stratum::total(Area::from_static(area)),
            },
            model: String::new(),
            level: Level::High,
            badge: String::new(),
            peak,
            weeks: Some(weeks),
            is_over: false,
            link: None,
        }
    }

    fn grouped(members: &[(&'static str, &str)]) -> Vec<String> {
        let chains = chains(members.iter().map(|(area, weeks)| member(area, weeks)).collect());
        chains.iter().map(|chain| chain.iter().map(|it| it.area().code()).collect()).collect()
    }

    #[test]
    fn a_story_needs_countries_that_are_near_in_place_and_in_time() {
        let (june, july, august) = ("2026-W26", "2026-W27..2026-W28", "2026-W33");
        assert_eq!(grouped(&[("PT", june), ("PL", july), ("FR", june)]), ["PTPLFR"]);
        assert_eq!(grouped(&[("PT", june), ("PL", june)]), [""; 0]);
        assert_eq!(grouped(&[("BE", june), ("NL", august)]), [""; 0]);
    }

    #[test]
    fn no_deaths_count_twice() {
        let june = "2026-W26";
        assert_eq!(grouped(&[("PT", june), ("PT", june), ("ES", june), ("FR", june)]), ["ESFR"]);
        assert_eq!(grouped(&[("GB", june), ("GB-EAW", june), ("BE", june)]), ["GBBE"]);
    }
}
