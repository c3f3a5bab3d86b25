//! A source of the user's own with several areas, for tests of messages and pages.

use scraper::{Html, Selector};

use super::{Ran, Sandbox, weekly_csv};

/// From 2010-W01, this many weeks end in 2017-W35, on Sunday 3 September.
pub const TO_W35: u32 = 400;

pub struct Register(pub Sandbox);

/// An area's rows. Its deaths are `size` times the ordinary thousand, and further multiplied in
/// the `odd` weeks.
pub fn area_rows(name: &str, weeks: u32, size: f64, odd: &[(&str, f64)]) -> String {
    let csv = weekly_csv("2010-01-04", weeks, |week, deaths| {
        deaths * size * odd.iter().find(|(odd, _)| *odd == week).map_or(1.0, |(_, by)| *by)
    });
    csv.lines().skip(1).map(|row| format!("\"{}\",{row}\n", name.replace('"', "\"\""))).collect()
}

impl Register {
    /// `pipeline` is TOML for the source's file. Few years are fitted, for speed.
    pub fn new(pipeline: &str) -> Self {
        let sandbox = Sandbox::new();
        let fit = "[[fit]]\nmodels = ['adaptive', 'mean', 'serfling']\nyears = 2";
        sandbox.own_source("register", &format!("{pipeline}\n{fit}"));
        Self(sandbox)
    }

    pub fn publish(&self, rows: &[String]) -> &Self {
        self.0.write("register.csv", "area,week,deaths\n".to_owned() + &rows.concat());
        self
    }

    pub fn run_on(&self, now: &str) -> Ran {
        self.0.run(&["run", "--only", "register", "--now", now])
    }

    /// A file of the site.
    pub fn page(&self, path: &str) -> String {
        std::fs::read_to_string(self.0.path("graunt-data/site").join(path)).unwrap()
    }

    /// A column of `excess` for the default model, as a reader is shown it.
    pub fn figure(&self, column: &str, area: &str, week: &str) -> String {
        self.0.value(&format!(
            "SELECT format('%,d', CAST(round({column}) AS INTEGER)) FROM excess
             WHERE model = 'adaptive' AND area = '{area}' AND week = '{week}'"
        ))
    }
}

/// The text of a page or message, a block to a line, without its charts.
pub fn visible(html: &str) -> String {
    let blocks = "h1, h2, h3, p, .story, li, tr, summary, .map a, .map figcaption";
    let (page, blocks) = (Html::parse_document(html), Selector::parse(blocks).unwrap());
    let words = |block: scraper::ElementRef| {
        block.text().flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    };
    page.select(&blocks).map(words).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

/// The text of each element that matches, or one of its attributes.
pub fn select(page: &str, selector: &str, attribute: Option<&str>) -> Vec<String> {
    let (page, selector) = (Html::parse_document(page), Selector::parse(selector).unwrap());
    let read = |it: scraper::ElementRef| match attribute {
        Some(name) => it.attr(name).unwrap().to_owned(),
        None => it.text().collect(),
    };
    page.select(&selector).map(read).collect()
}

/// Checks that `text` has all of these, in this order, however its lines are broken.
#[track_caller]
pub fn reads(text: &str, parts: &[&str]) {
    let unwrapped = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let mut rest = unwrapped.as_str();
    for part in parts {
        let found = rest.split_once(part);
        rest = found.unwrap_or_else(|| panic!("{part:?} is missing or out of order in:\n{text}")).1;
    }
}
