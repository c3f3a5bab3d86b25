//! Chooses the countries and weeks to learn from, and says why any country is left out.

use std::collections::BTreeMap;

use faer::Mat;

use super::calendar::{YEAR, position};
use super::country::{Layout, PanelCountry};
use crate::domain::{Area, Week};
use crate::models::baselines::training::require_history;
use crate::models::{Refusal, Series, Task};

/// Three years, so that the seasonal echo of the errors is seen twice.
pub const LEAST_WEEKS: usize = 3 * YEAR as usize;
/// A week that one country lacks is lost to all, so each may lag the others by this many weeks,
const LONGEST_LAG: i32 = 26;
/// and lack this share of the weeks before.
const MOST_MISSING: f64 = 0.02;

/// The countries that are not in the panel, each with the reason.
pub type RefusedCountries = Vec<(Area, Refusal)>;

/// The countries and weeks that one fit learns from.
pub struct Panel {
    pub layout: Layout,
    pub countries: Vec<PanelCountry>,
    /// Those for which every country has every cell.
    pub weeks: Vec<Week>,
}

impl Panel {
    /// With `named` areas, the panel starts when the last of them does. Otherwise it starts when
    /// half of the countries have, and all that have `least_years`; the rest are left out.
    pub fn choose(
        series: &[Series],
        task: &Task,
        named: Option<&[Area]>,
        years: i32,
        least_years: Option<usize>,
    ) -> (Self, RefusedCountries) {
        let mut left_out = RefusedCountries::new();
        let mut panel = Self::gather(series, task, named, &mut left_out);
        let enough =
            |country: &PanelCountry| require_history(country.weeks().len(), LEAST_WEEKS, "weeks");
        panel.keep(&mut left_out, enough);
        if named.is_none() {
            panel.keep_one_hemisphere(&mut left_out);
        }
        panel.keep_up_to_date(&mut left_out);
        let least_years = named.map(|_| 0).or(least_years);
        let (layout, window) = (panel.layout, panel.window(years, least_years));
        panel.keep(&mut left_out, |country| {
            check_history(country, &window)?;
            country.check_rates(layout, &window)
        });
        let shared = |week: &Week| panel.countries.iter().all(|country| country.has(*week));
        panel.weeks = window.into_iter().filter(shared).collect();
        (panel, left_out)
    }

    /// One row for each week, and one column for each cell of each country.
    pub fn logits(&self) -> Mat<f64> {
        let row = |week: &Week| self.countries.iter().flat_map(|it| it.logits(*week)).collect();
        let rows: Vec<Vec<f64>> = self.weeks.iter().map(row).collect();
        let width = self.countries.len() * self.layout.cells().count();
        Mat::from_fn(rows.len(), width, |week, cell| rows[week][cell])
    }

    fn gather(
        series: &[Series],
        task: &Task,
        named: Option<&[Area]>,
        out: &mut RefusedCountries,
    ) -> Self {
        let mut areas = BTreeMap::<&Area, Vec<&Series>>::new();
        areas.extend(named.into_iter().flatten().map(|area| (area, Vec::new())));
        for one in series {
            let area = &one.stratum.area;
            if named.map_or(area.is_country(), |named| named.contains(area)) {
                areas.entry(area).or_default().push(one);
            }
        }
        // Beside other areas it is their sum, which the forecast forms itself.
        if areas.len() > 1 {
            areas.remove(&Area::all());
        }
        let support = |layout: &Layout| areas.values().filter(|it| layout.find(it).is_ok()).count();
        let [finer @ .., coarsest] = Layout::FINEST_FIRST;
        let most = Layout::FINEST_FIRST.iter().map(support).max().unwrap_or(0);
        let layout = finer.into_iter().find(|it| most > 0 && 2 * support(it) >= most);
        let layout = layout.unwrap_or(coarsest);
        let mut countries = Vec::new();
        for (area, series) in areas {
            match layout.find(&series) {
                Ok(cells) => countries.push(PanelCountry::new(area.clone(), &cells, task)),
                Err(refusal) => out.push((area.clone(), refusal)),
            }
        }
        Self { layout, countries, weeks: Vec::new() }
    }

    fn keep(
        &mut self,
        out: &mut RefusedCountries,
        check: impl Fn(&PanelCountry) -> Result<(), Refusal>,
    ) {
        self.countries.retain(|country| {
            check(country).map_err(|refusal| out.push((country.area.clone(), refusal))).is_ok()
        });
    }

    /// Only the first component has seasons, so all countries must share them.
    fn keep_one_hemisphere(&mut self, out: &mut RefusedCountries) {
        let southern = self.countries.iter().filter(|it| it.area.is_southern()).count();
        let mostly_southern = 2 * southern > self.countries.len();
        self.keep(out, |country| match country.area.is_southern() == mostly_southern {
            true => Ok(()),
            false => Err(Refusal::Unsuited("its seasons are opposite to the others'".into())),
        });
    }

    fn keep_up_to_date(&mut self, out: &mut RefusedCountries) {
        let ends = self.sorted(|country| country.weeks().next_back());
        let Some(&usual) = ends.get(ends.len() / 2) else { return };
        self.keep(out, |country| match country.weeks().next_back() {
            Some(end) if usual - end > LONGEST_LAG => Err(Refusal::Gaps(format!(
                "its weeks of training end in {end}, and half of the countries' reach {usual}"
            ))),
            _ => Ok(()),
        });
    }

    /// The weeks of the newest `years` that at least half of the countries have, since the start
    /// of every country that has `least_years` of them.
    fn window(&self, years: i32, least_years: Option<usize>) -> Vec<Week> {
        let mut present = BTreeMap::<Week, usize>::new();
        for week in self.countries.iter().flat_map(PanelCountry::weeks) {
            *present.entry(week).or_default() += 1;
        }
        present.retain(|_, count| 2 * *count >= self.countries.len());
        let Some(&end) = self.sorted(|country| country.weeks().next_back()).first() else {
            return Vec::new();
        };
        let recent = |week: &Week| *week <= end && position(end) - position(*week) < years * YEAR;
        let start_if_long_enough = |country: &PanelCountry| {
            let weeks = country.weeks().filter(recent).count();
            country
                .weeks()
                .next()
                .filter(|_| least_years.is_some_and(|it| weeks >= it * YEAR as usize))
        };
        let start = self.sorted(start_if_long_enough).pop();
        let begun = |week: &Week| Some(*week) >= start;
        present.into_keys().filter(recent).filter(begun).collect()
    }

    fn sorted(&self, week_of: impl Fn(&PanelCountry) -> Option<Week>) -> Vec<Week> {
        let mut weeks: Vec<Week> = self.countries.iter().filter_map(week_of).collect();
        weeks.sort_unstable();
        weeks
    }
}

fn check_history(country: &PanelCountry, window: &[Week]) -> Result<(), Refusal> {
    let missing: Vec<Week> = window.iter().copied().filter(|week| !country.has(*week)).collect();
    let allowed = (MOST_MISSING * window.len() as f64) as usize;
    let start = country.weeks().next();
    match missing.iter().find(|week| Some(**week) > start) {
        Some(first) if missing.len() > allowed => Err(Refusal::Gaps(format!(
            "{} of {} weeks of training are missing, {first} among them",
            missing.len(),
            window.len()
        ))),
        _ => require_history(window.len() - missing.len(), window.len() - allowed, "weeks"),
    }
}
