//! `[alerts]`: the rules, and how long news stays news.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde::Deserialize;

use super::{Config, ConfigError, FitRule, Pipeline};
use crate::domain::{AgeBand, Area, Counting, Level, Selector, SeriesKey, Sex};

static BUILT_IN: LazyLock<BuiltIn> = LazyLock::new(|| {
    toml::from_str(include_str!("default_rules.toml")).expect("the built-in rules are valid")
});

#[derive(Deserialize)]
struct BuiltIn {
    model: String,
    rule: Vec<Rule>,
}

/// The `[alerts]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AlertsConfig {
    /// For the rules that name none, the built-in ones among them.
    pub model: String,
    /// How long a week stays news, from its end or from the release that brought it.
    pub recent_weeks: u16,
    /// This many complete, calm weeks running close an episode.
    pub calm_weeks: u16,
    default_rules: bool,
    /// The built-in rules on days are among them.
    default_day_rules: bool,
    #[serde(rename = "rule")]
    pub own_rules: Vec<Rule>,
}

/// Met when a series reaches every threshold given, in each of `weeks` weeks running, or in the sum
/// of `days` days running.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    pub name: String,
    pub level: Level,
    pub model: Option<String>,
    /// Empty for the series that the pipelines watch.
    pub series: Vec<Selector>,
    /// Leaves out ages and sexes.
    pub totals_only: bool,
    /// `false` leaves a region to the rules that compare it with the rest of its country.
    pub each_region: bool,
    pub weeks: u8,
    pub days: Option<u8>,
    pub z_score: Option<f64>,
    /// Of the days against the weeks just before them.
    pub rise_z_score: Option<f64>,
    /// Of a region against the rest of its country, over the last one to three weeks.
    pub local_z_score: Option<f64>,
    pub local_p_score: Option<f64>,
    pub p_score: Option<f64>,
    pub excess: Option<f64>,
    pub p_above_1: Option<f64>,
    /// A country's ages, sexes and regions share one chance of passing `z_score` by accident.
    pub adjust_z_score: bool,
}

impl Default for AlertsConfig {
    fn default() -> Self {
        Self {
            model: BUILT_IN.model.clone(),
            recent_weeks: 8,
            calm_weeks: 3,
            default_rules: true,
            default_day_rules: true,
            own_rules: Vec::new(),
        }
    }
}

impl Default for Rule {
    fn default() -> Self {
        Self {
            name: String::new(),
            level: Level::High,
            model: None,
            series: Vec::new(),
            totals_only: false,
            each_region: true,
            weeks: 1,
            days: None,
            z_score: None,
            rise_z_score: None,
            local_z_score: None,
            local_p_score: None,
            p_score: None,
            excess: None,
            p_above_1: None,
            adjust_z_score: true,
        }
    }
}

impl AlertsConfig {
    /// The user's own rules, then the built-in ones whose names those have not taken.
    pub fn rules(&self) -> Vec<Rule> {
        let replaced = |rule: &Rule| self.own_rules.iter().any(|own| own.name == rule.name);
        let wanted =
            |rule: &Rule| self.default_rules && (self.default_day_rules || rule.days.is_none());
        let kept = BUILT_IN.rule.iter().filter(|rule| wanted(rule) && !replaced(rule));
        self.own_rules.iter().chain(kept).cloned().collect()
    }

    pub fn recent_days(&self) -> i64 {
        7 * i64::from(self.recent_weeks)
    }

    /// Up to this age, in days, a source's week speaks for the present: it is recent, or belongs
    /// to the newest release that can be expected.
    pub fn current_days(&self, pipeline: &Pipeline) -> i64 {
        self.recent_days().max(pipeline.longest_wait())
    }

    pub fn model_of<'a>(&'a self, rule: &'a Rule) -> &'a str {
        rule.model.as_deref().unwrap_or(&self.model)
    }
}

impl Rule {
    pub const MOST_WEEKS: u8 = 13;

    /// Whether it applies to a series. Only a selector that names sources reaches past an area's
    /// `headline` source; with no selector, the pipeline says what is `watched`.
    pub fn chooses(&self, key: &SeriesKey, headline: bool, watched: bool) -> bool {
        let mut reaching = self.series.iter().filter(|it| headline || !it.sources.is_empty());
        let chosen = if self.series.is_empty() {
            headline && watched
        } else {
            reaching.any(|it| it.matches(key))
        };
        let is_region = || key.stratum.is_total() && !key.stratum.area.is_country();
        chosen
            && (key.stratum.is_total() || !self.totals_only)
            && (!self.is_local() || is_region())
            && (key.stratum.area.is_place() || (self.each_region && !self.is_local()))
    }

    /// Whether it compares regions with the rest of their country.
    pub fn is_local(&self) -> bool {
        self.local_z_score.is_some()
    }

    fn check_thresholds(&self) -> Result<(), String> {
        let thresholds = [
            ("z_score", self.z_score, 0.0, 30.0),
            ("p_score", self.p_score, 0.0, 1e6),
            ("excess", self.excess, 0.0, 1e9),
            ("p_above_1", self.p_above_1, 0.5, 1.0),
            ("local_z_score", self.local_z_score, 0.0, 100.0),
            ("local_p_score", self.local_p_score, 0.0, 1e6),
        ];
        let rise = ("rise_z_score", self.rise_z_score, 0.0, 30.0);
        for (key, value, above, below) in thresholds.into_iter().chain([rise]) {
            if value.is_some_and(|value| !(above < value && value < below)) {
                return Err(format!("{key} must be above {above} and below {below}"));
            }
        }
        if thresholds.iter().all(|(_, value, ..)| value.is_none()) {
            Err("give at least one of z_score, p_score, excess, p_above_1 and local_z_score".into())
        } else if !(1..=Self::MOST_WEEKS).contains(&self.weeks) {
            Err(format!("weeks must be from 1 to {}", Self::MOST_WEEKS))
        } else if self.days.is_some_and(|days| !(1..=7).contains(&days)) {
            Err("days must be from 1 to 7".into())
        } else if self.days.is_some() && (self.weeks > 1 || self.p_above_1.is_some()) {
            Err("a rule on days takes neither weeks nor p_above_1".into())
        } else if self.days.is_none() && self.rise_z_score.is_some() {
            Err("rise_z_score needs days".into())
        } else if self.local_p_score.is_some() && !self.is_local() {
            Err("local_p_score needs local_z_score".into())
        } else if self.is_local() && (self.days.is_some() || self.model.is_some()) {
            Err("a rule with local_z_score takes neither days nor a model of its own".into())
        } else {
            Ok(())
        }
    }
}

impl Pipeline {
    /// Fits a model, as it comes, to the series that no earlier entry gives it.
    pub fn fit_also(&mut self, model: &str, series: Vec<Selector>) {
        let entry = toml::toml! { models = [model] years = 2 seasons = 0 };
        let mut entry: FitRule = entry.try_into().expect("these keys make a [[fit]]");
        entry.series = series;
        self.fit.push(entry);
    }
}

impl Config {
    /// A pipeline that lists its own models still gets those that the built-in rules name.
    pub(super) fn fit_models_of_built_in_rules(&mut self) {
        let rules = self.alerts.rules();
        let built_in = rules.iter().filter(|rule| BUILT_IN.rule.contains(rule));
        let models: BTreeSet<&str> = built_in.filter_map(|rule| rule.model.as_deref()).collect();
        for pipeline in self.pipelines.iter_mut().filter(|it| !it.fit.is_empty()) {
            let totals = pipeline.watch.iter().filter_map(only_totals).collect::<Vec<_>>();
            for model in models.iter().filter(|_| !totals.is_empty()) {
                pipeline.fit_also(model, totals.clone());
            }
        }
    }

    /// Refuses a rule that could never be met: its silence would pass for calm.
    pub(super) fn check_alerts(&self) -> Result<(), ConfigError> {
        let AlertsConfig { recent_weeks, calm_weeks, .. } = self.alerts;
        for (key, weeks, most) in
            [("recent_weeks", recent_weeks, 5200), ("calm_weeks", calm_weeks, 12)]
        {
            if !(1..=most).contains(&weeks) {
                return Err(ConfigError(format!("[alerts] {key} must be from 1 to {most}")));
            }
        }
        let rules = self.alerts.rules();
        for (index, rule) in rules.iter().enumerate() {
            let checked = if rule.name.trim().is_empty() || rule.name.contains(char::is_control) {
                Err("every rule needs a name, on one line".into())
            } else if rules[..index].iter().any(|earlier| earlier.name == rule.name) {
                Err("two rules have this name".into())
            } else if rule.model.is_some() && BUILT_IN.rule.contains(rule) {
                // Its model is fitted wherever it has series.
                Ok(())
            } else {
                self.check_rule(rule)
            };
            checked.map_err(|fault| ConfigError(format!("alert rule {:?}: {fault}", rule.name)))?;
        }
        Ok(())
    }

    fn check_rule(&self, rule: &Rule) -> Result<(), String> {
        let model = self.alerts.model_of(rule);
        rule.check_thresholds()?;
        let everything = [Selector::default()];
        for selector in if rule.series.is_empty() { &everything[..] } else { &rule.series } {
            self.check_areas(&selector.areas)?;
            let fitted = |pipeline: &Pipeline| {
                let mut fits =
                    pipeline.fit.iter().filter(|it| it.models.iter().any(|m| m == model));
                fits.any(|it| it.series.is_empty() || it.series.iter().any(|s| meet(s, selector)))
            };
            for source in &selector.sources {
                let pipeline = self.pipeline(source).map_err(|error| error.0)?;
                if !fitted(pipeline) {
                    return Err(format!("pipeline {source} does not fit {model:?} to its series"));
                } else if rule.days.is_some() && pipeline.counting == Counting::Registration {
                    return Err(format!(
                        "{source} counts registrations, so its days are not judged"
                    ));
                }
            }
            if !self.pipelines.is_empty() && !self.pipelines.iter().any(fitted) {
                return Err(format!(
                    "no pipeline fits {model:?} to its series: add that to a [[fit]], or set \
                     another model in the rule or under [alerts]"
                ));
            }
        }
        Ok(())
    }

    /// A user's own source may call its areas anything, so with one every name may be right.
    pub fn check_areas(&self, areas: &[Area]) -> Result<(), String> {
        let own_source = self.pipelines.iter().any(|it| it.is_own);
        let Some(unknown) = areas.iter().find(|it| !own_source && !it.country().is_known()) else {
            return Ok(());
        };
        let capitals = unknown.code().to_uppercase().parse().ok().filter(Area::is_known);
        let meant = capitals.or_else(|| Area::from_name(unknown.code()));
        let hint = meant.map_or("such as BE or GB-EAW".into(), |code| format!("here {code}"));
        Err(format!("unknown area \"{unknown}\": give its code, {hint}"))
    }
}

/// The part of a selector that counts everyone in an area, if it has one.
fn only_totals(selector: &Selector) -> Option<Selector> {
    let totals = Selector { sexes: vec![Sex::All], ages: vec![AgeBand::ALL], ..selector.clone() };
    meet(selector, &totals).then_some(totals)
}

/// Whether some series could match both.
fn meet(a: &Selector, b: &Selector) -> bool {
    fn share<T: PartialEq>(a: &[T], b: &[T]) -> bool {
        a.is_empty() || b.is_empty() || a.iter().any(|it| b.contains(it))
    }
    let regions_only =
        |it: &Selector| !it.areas.is_empty() && !it.areas.iter().any(Area::is_country);
    let at_odds = (a.countries_only && regions_only(b)) || (b.countries_only && regions_only(a));
    !at_odds
        && share(&a.sources, &b.sources)
        && (share(&a.areas, &b.areas) || a.with_parts || b.with_parts)
        && share(&a.sexes, &b.sexes)
        && share(&a.ages, &b.ages)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// With one built-in source, `office`, that has the default models.
    pub fn load(text: &str) -> Result<Config, ConfigError> {
        let directory = tempfile::tempdir().unwrap();
        let file = directory.path().join("graunt.toml");
        std::fs::write(&file, text).unwrap();
        Config::load(Some(&file), &[("office", "")])
    }

    #[test]
    fn own_rules_join_the_built_in_ones_or_take_their_place() {
        let rules = |text: &str| load(text).unwrap().alerts.rules();
        let own = "[[alerts.rule]]\nname = 'sharp-rise'\nexcess = 500\n";
        assert_eq!(rules("").len(), 14);
        assert_eq!(rules("[alerts]\ndefault_day_rules = false").len(), 10);
        assert_eq!(rules(&own.replace("sharp-rise", "mine")).len(), 15);
        assert_eq!((rules(own).len(), rules(own)[0].excess), (14, Some(500.0)));
        assert_eq!(rules(&format!("[alerts]\ndefault_rules = false\n{own}")).len(), 1);
    }

    #[test]
    fn a_rule_that_could_never_be_met_is_refused() {
        for (keys, fault) in [
            ("", "at least one of"),
            ("z_score = nan", "z_score must be above 0"),
            ("p_score = -5", "p_score must be above 0"),
            ("excess = 5\nweeks = 0", "weeks must be from 1"),
            ("z_score = 3\nmodel = 'meen'", "no pipeline fits \"meen\""),
            ("z_score = 3\nseries = [{ ages = ['20-24'] }]", "no pipeline fits \"adaptive\""),
            ("z_score = 3\nseries = [{ sources = ['ofice'] }]", "unknown source \"ofice\""),
            ("z_score = 3\nseries = [{ areas = ['Belgium'] }]", "give its code, here BE"),
            ("z_score = 3\n[[alerts.rule]]\nname = 'mine'", "two rules"),
            ("z_score = 3\n[alerts]\ncalm_weeks = 0", "calm_weeks must be from 1"),
            ("excess = 5\ndays = 8", "days must be from 1 to 7"),
            ("excess = 5\ndays = 3\nweeks = 2", "neither weeks nor"),
            ("excess = 5\nrise_z_score = 3", "rise_z_score needs days"),
            ("local_p_score = 20", "needs local_z_score"),
            ("local_z_score = 5\ndays = 3", "neither days nor"),
            ("zscore = 3", "unknown field `zscore`"),
        ] {
            let error = load(&format!("[[alerts.rule]]\nname = 'mine'\n{keys}")).unwrap_err();
            assert!(error.0.contains(fault), "{keys}: {error}");
        }
    }
}
