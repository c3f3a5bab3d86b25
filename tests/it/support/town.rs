//! The smallest useful installation: one source of the user's own, called `town`.

use super::{Ran, Sandbox, weekly_csv};

/// When 400 weeks of figures are fresh: they end with 2017-W35, on 3 September.
pub const SEPTEMBER: &str = "2017-09-20";
/// When they are late.
pub const NOVEMBER: &str = "2017-11-20";

impl Sandbox {
    /// With 400 ordinary weeks to read. Both arguments are further TOML.
    pub fn town(pipeline: &str, settings: &str) -> Self {
        let sandbox = Self::new();
        sandbox.own_source("town", pipeline);
        sandbox.configure(settings);
        sandbox.publish(400);
        sandbox
    }

    pub fn configure(&self, settings: &str) {
        self.write("graunt.toml", format!("sources = ['town']\n{settings}"));
    }

    /// Weeks from 2010-W01, of which 2017-W36 and W37 are deadly. The file is replaced in one
    /// step, since a daemon may be reading it.
    pub fn publish(&self, weeks: u32) {
        let deadly = |week: &str| ["2017-W36", "2017-W37"].contains(&week);
        let csv = weekly_csv(
            "2010-01-04",
            weeks,
            |week, usual| if deadly(week) { 2000.0 } else { usual },
        );
        std::fs::rename(self.write("next.csv", csv), self.path("town.csv")).unwrap();
    }

    pub fn run_on(&self, day: &str) -> Ran {
        self.run(&["run", "--now", day])
    }

    pub fn status_on(&self, day: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(&["status", "--json", "--now", day]).exits(0).stdout)
            .unwrap()
    }
}
