//! `areas`: the countries to which the built-in sources are confined.

use super::{Config, ConfigError, Pipeline};
use crate::domain::{Area, Selector};

/// The countries of these areas. A misspelt one would leave its country unwatched in silence.
pub(super) fn countries(areas: &[Area]) -> Result<Vec<Area>, ConfigError> {
    let country = |area: &Area| match (area.country(), Area::from_name(area.code())) {
        (country, _) if country.is_known() => Ok(country),
        (_, Some(named)) => Ok(named.country()),
        _ => Err(ConfigError(format!(
            "areas: \"{area}\" is no country's code or English name. Write, for example, \"BE\", \
             \"GB-EAW\" or \"Belgium\". Your own sources are always followed, and need no entry"
        ))),
    };
    areas.iter().map(country).collect()
}

impl Config {
    /// For a command that asks for stored figures of these areas, some of which may be lacking.
    pub fn warn_of_unfollowed(&self, asked: &[Area]) {
        let is_left_out =
            |area: &&Area| area.country().is_known() && !area.lies_within(&self.areas);
        if let Some(area) = asked.iter().find(is_left_out) {
            tracing::warn!(
                "`areas` leaves out {}, so the built-in sources store no results for it, and may \
                 lack its deaths by sex and age. Add it there, and run `graunt run`",
                area.name()
            );
        }
    }
}

impl Pipeline {
    /// False for the many small regions of a built-in source, which are left out of whatever does
    /// not name them.
    pub fn features(&self, area: &Area) -> bool {
        let is_national = !self.countries.is_empty();
        self.is_own
            || area.is_country()
            || (is_national && (area.is_known() || !area.is_official()))
    }

    /// `None` if `areas` is no reason not to poll it.
    pub fn why_areas_leave_it_out(&self) -> Option<&'static str> {
        let is_followed = |own: &Area| own.lies_within(&self.followed);
        let is_needed = |area: &Area| !self.needless_for.iter().any(|it| it.holds(area));
        if !self.countries.is_empty() && !self.countries.iter().any(is_followed) {
            Some("`areas` names none of its countries")
        } else if !self.followed.is_empty() && !self.followed.iter().any(is_needed) {
            Some("the countries in `areas` have better sources")
        } else {
            None
        }
    }

    /// Stops polling a publisher of other countries, and fits and watches only these.
    pub(super) fn confine_to(&mut self, countries: &[Area]) {
        self.followed = countries.to_vec();
        self.enabled &= self.why_areas_leave_it_out().is_none();
        for rule in self.fit.iter_mut().filter(|rule| rule.series.is_empty()) {
            rule.series.push(Selector::default());
        }
        let of_fits = self.fit.iter_mut().flat_map(|rule| &mut rule.series);
        of_fits.chain(&mut self.watch).for_each(|selector| selector.within = countries.to_vec());
    }
}
