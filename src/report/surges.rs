//! Neighbours that surge together, told as one story with one total and its cause.

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::atlas::are_near;
use super::catalogue::{Words, phrase, say};
use super::causes::{joint_account, roughly};
use super::toll_words::{joint_dates, omissions};
use super::wording::paragraph;
use crate::domain::DaySpan;
use crate::domain::{Area, Level, SeriesKey, SourceId, Week, WeekSpan};
use crate::models::Interval;
use crate::models::totals::{Reporting, Toll};
use crate::series::{Accounts, Baseline, PeriodFigures};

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
    /// The same against the baseline of the first message about its episode, if that is another.
    pub in_thread: Option<PeriodFigures>,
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
    pub leads: bool,
    /// What accounts for the total, and whether it will grow.
    account: String,
    /// What the column of extra deaths is counted against.
    baseline: Baseline,
    rows: Vec<SurgeRow>,
    total: String,
    range: Option<String>,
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
    /// Its excess on the surge's dates, and the interval of that.
    extra: String,
    range: Option<String>,
    /// What the excess leaves out of those dates.
    left_out: Option<String>,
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

    /// Its sentence, and what accounts for it.
    pub fn in_short(&self) -> String {
        format!("{}. {}", self.sentence, self.account)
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
    let peak = top.in_thread.as_ref().unwrap_or(&top.peak);
    let (area, period, baseline) = (top.area(), peak.window, peak.baseline);
    let percent = peak.p_score().filter(|_| top.in_thread.is_none() || peak.is_above_range());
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
        let accounts = |member: &SurgeMember| {
            let model = (member.peak.baseline == baseline).then_some(member.model.as_str());
            let since =
                members.iter().map(|it| it.weeks.map_or(it.peak.week(), |weeks| weeks.first)).min();
            self.accounts(&member.key, model, since.unwrap_or(member.peak.week()) - 1)
        };
        let accounts: Vec<Accounts> = members.iter().map(accounts).collect::<Result<_>>()?;
        // All are summed over the same weeks, so that the dates in the sentence are those of its sum.
        let raised = |accounts: &Accounts| {
            let weeks =
                members.iter().filter_map(|it| it.weeks).map(|weeks| accounts.dates_of(weeks));
            let peaks = members
                .iter()
                .map(|it| it.peak.window)
                .map(|peak| peak.part().unwrap_or_else(|| accounts.dates_of(peak.periods())));
            let joined = |a: DaySpan, b: DaySpan| DaySpan {
                first: a.first.min(b.first),
                last: a.last.max(b.last),
            };
            weeks.chain(peaks).reduce(joined)
        };
        let tolls: Vec<Toll> = accounts.iter().filter_map(|it| Some(it.sum(raised(it)?))).collect();
        let keys: Vec<SeriesKey> = members.iter().map(|it| it.key.clone()).collect();
        let can_add = |total: &Toll| total.is_known() && total.excess() > 0.0;
        let Some(dates) = tolls.first().map(|it| it.dates) else { return Ok(None) };
        let total = Toll::together(&tolls, self.correlation(&keys, dates)?);
        let Some(total) = total.filter(can_add) else { return Ok(None) };

        let mut heaviest: Vec<(&SurgeMember, f64)> =
            members.iter().zip(tolls.iter().map(Toll::excess)).collect();
        heaviest.sort_by(|a, b| b.1.total_cmp(&a.1));
        let words = &self.words;
        let areas = heaviest.iter().map(|(member, _)| member.area());
        let areas = words.areas(areas, MOST_NAMED, |count| phrase!(words, "neighbours", count));
        let is_over = members.iter().any(|member| member.is_over);
        let (deaths, range) = (roughly(total.excess(), total.excess()), total.excess_interval());
        let dates = joint_dates(words, total.dates, tolls.iter());
        let sentence = say!(words, "surge", deaths, baseline, areas, dates, is_over);
        let sureness = range.map(|Interval { lower, upper }| {
            let [lower, upper] = [lower, upper].map(|limit| roughly(limit, upper - lower));
            say!(words, "surge-interval", range = Interval { lower, upper })
        });
        let (cause, condition_sources) = self.cause_of(&members, &tolls, baseline)?;
        let growing =
            (total.reporting == Reporting::LowerBound).then(|| say!(words, "surge-growing"));
        let lacking = members.iter().zip(&tolls).filter(|(_, toll)| !toll.left_out.is_empty());
        let lacking: Vec<&Area> = lacking.map(|(member, _)| member.area()).collect();
        let gaps = (!lacking.is_empty())
            .then(|| say!(words, "surge-gaps", areas = words.some_areas(lacking.into_iter())));
        let rows = members.iter().zip(&tolls).map(|(member, toll)| self.surge_row(member, toll));
        Ok(Some(SharedSurge {
            sentence,
            leads: false,
            account: paragraph([sureness, cause, growing, gaps]),
            baseline,
            rows: rows.collect::<Result<_>>()?,
            total: words.count(total.rounded_excess()),
            range: range.map(|it| words.of(it).text()),
            lead: members[0].key.clone(),
            members,
            condition_sources,
            excess: total.excess(),
        }))
    }

    fn surge_row(&self, member: &SurgeMember, toll: &Toll) -> Result<SurgeRow> {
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
            extra: words.count(toll.rounded_excess()),
            range: toll.excess_interval().map(|it| words.of(it).text()),
            left_out: omissions(words, toll.left_out.iter())
                .map(|days| say!(words, "toll-without", days)),
            since: newest.and_then(|week| week.short_verdict(words)),
            day: words.day_and_month(ending),
            ago: words.ago(self.age(ending)),
        })
    }

    /// The weeks that make up a member's `toll`. `None` if it is not one of whole weeks.
    fn weeks_of(
        &self,
        member: &SurgeMember,
        toll: &Toll,
        baseline: Baseline,
    ) -> Result<Option<Vec<PeriodFigures>>> {
        let model = (member.peak.baseline == baseline).then_some(member.model.as_str());
        let history = self.history_since(&member.key, model, Week::containing(toll.dates.first))?;
        let is_counted = |week: &PeriodFigures| {
            let DaySpan { first, last } = week.window.dates();
            toll.dates.contains(first)
                && toll.dates.contains(last)
                && week.expected.is_some()
                && toll.left_out.iter().all(|(days, _)| !days.contains(last))
        };
        let weeks: Vec<_> =
            history.periods.into_iter().filter(is_counted).map(PeriodFigures::raised).collect();
        Ok((7 * weeks.len() == toll.days as usize).then_some(weeks))
    }

    /// What accounts for the total, and the sources that say so. It covers only the countries that
    /// have causes for every week of their toll.
    fn cause_of(
        &self,
        members: &[SurgeMember],
        tolls: &[Toll],
        baseline: Baseline,
    ) -> Result<(Option<String>, Vec<SourceId>)> {
        let (mut explained, mut areas, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        for (member, toll) in members.iter().zip(tolls) {
            let Some(periods) = self.weeks_of(member, toll, baseline)? else { continue };
            let causes = self.store.results().causes(&member.key)?;
            let with_causes = |period: &PeriodFigures| {
                let of_week =
                    causes.iter().find(|it| it.week == period.week() && period.window.is_whole());
                Some((*of_week?, period.clone()))
            };
            if let Some(weeks) = periods.iter().map(with_causes).collect::<Option<Vec<_>>>() {
                explained.push(weeks);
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
            in_thread: None,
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
