//! A period's figures in words.

use super::wording;
use crate::domain::{Counting, Week};
use crate::series::{History, PeriodFigures};

impl PeriodFigures {
    /// `the week ending 17 April 2020`.
    pub fn when(&self) -> String {
        match self.window.part() {
            Some(days) => format!("the {}", wording::days(days)),
            None => format!("the week ending {}", wording::date(self.ending())),
        }
    }

    /// `week to 17 April`, or `3 days to 26 July`.
    pub fn period(&self) -> String {
        self.window.part().map_or_else(|| wording::week_to(self.ending()), wording::days_briefly)
    }

    /// `week to 17 April (2020-W16)`, for a subject line.
    pub fn briefly_when(&self) -> String {
        let within = if !self.window.is_whole() { "in " } else { "" };
        format!("{} ({within}{})", self.period(), self.week())
    }

    /// `113% above expected`, hedged as far as late reports require.
    pub fn verdict(&self) -> String {
        let size = match (self.p_score(), self.excess()) {
            _ if self.suspect => return "a suspect count".to_owned(),
            (_, None) => return "not compared with a baseline".to_owned(),
            _ if !self.is_informative() => return "still incomplete".to_owned(),
            (Some(p_score), _) => self.baseline.against(p_score),
            (None, Some(excess)) => {
                format!("{} above {}", wording::count(excess), self.baseline.name())
            }
        };
        match self.corrected {
            Some(_) => format!("about {size}"),
            None if self.incomplete => format!("at least {size}"),
            None => size,
        }
    }

    /// `+113%`, `≈ +9%` if late reports are estimated, `≥ +40%` if they are still to come.
    pub fn short_verdict(&self) -> Option<String> {
        let size = wording::signed_percent(self.p_score().filter(|_| self.is_informative())?);
        Some(match self.corrected {
            Some(_) => format!("≈ {size}"),
            None if self.incomplete => format!("≥ {size}"),
            None => size,
        })
    }

    /// The week in full. It starts with a number, so it can also continue a sentence.
    pub fn sentence(&self, counting: Counting) -> String {
        let (deaths, when) = (wording::count(self.deaths), self.when());
        let mut text = match (counting, self.incomplete) {
            (Counting::Registration, false) => format!("{deaths} deaths were registered in {when}"),
            (Counting::Occurrence, false) => format!("{deaths} people died in {when}"),
            (_, true) => format!("{deaths} deaths have been reported so far for {when}"),
        };
        if let Some(corrected) = self.corrected {
            let whole = wording::count(corrected.value);
            text += &format!(". Late reports should bring that to about {whole}");
        }
        if let Some(expected) = self.expected.filter(|_| self.is_informative()) {
            text += if self.corrected.is_some() { ", which is " } else { ": " };
            text += &self.baseline.beside(self.best_count(), expected.value);
        }
        text + "."
    }

    pub fn deaths_so_far(&self) -> String {
        let so_far = if self.incomplete { " so far" } else { "" };
        let so_far = if self.suspect { " (a suspect count)" } else { so_far };
        format!("{} deaths{so_far}", wording::count(self.deaths))
    }

    /// The week in one line.
    pub fn readout(&self) -> String {
        let mut text = self.deaths_so_far();
        if let Some(corrected) = self.corrected {
            text += &format!(", about {} with late reports", wording::count(corrected.value));
        }
        if let Some(expected) = self.expected {
            let (label, expected) = (self.baseline.label(), wording::estimate(expected));
            text += &format!("; {label} {expected}; {}", self.verdict());
        }
        text
    }
}

impl History {
    /// A chart's readout for a week: its name and last day, then `text`.
    pub fn dated(&self, week: Week, text: Option<String>) -> String {
        let ending = self.get(week).map(|it| format!(", to {}", wording::short_date(it.ending())));
        let text = text.unwrap_or_else(|| "no figure".to_owned());
        format!("{week}{}: {text}", ending.unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Interval;
    use crate::report::wording::Baseline;
    use crate::series::{Estimate, Window};

    const USUAL: Estimate =
        Estimate { value: 1000.0, interval: Some(Interval { lower: 900.0, upper: 1100.0 }) };

    fn week(deaths: f64, incomplete: bool, corrected: Option<f64>) -> PeriodFigures {
        let week: Week = "2026-W53".parse().unwrap();
        PeriodFigures {
            window: Window::whole(week, Default::default()),
            deaths,
            provisional: incomplete,
            incomplete,
            filled: false,
            suspect: false,
            met_a_rule: false,
            corrected: corrected.map(|value| Estimate { value, interval: None }),
            expected: Some(USUAL),
            baseline: Baseline::Expected,
        }
    }

    #[test]
    fn an_incomplete_week_can_show_a_rise_but_not_a_fall() {
        assert_eq!(week(600.0, false, None).verdict(), "40% below expected");
        assert_eq!(week(600.0, true, None).verdict(), "still incomplete");
        assert_eq!(week(600.0, true, None).short_verdict(), None);
        let raised = PeriodFigures { met_a_rule: true, ..week(1050.0, true, None) };
        assert_eq!(raised.verdict(), "at least 5% above expected");
        assert_eq!(week(1300.0, true, None).verdict(), "at least 30% above expected");
        assert_eq!(week(600.0, true, Some(1200.0)).verdict(), "about 20% above expected");
    }

    #[test]
    fn with_nothing_expected_there_is_no_percentage() {
        let expected = Some(Estimate { value: 0.0, interval: None });
        assert_eq!(
            PeriodFigures { expected, ..week(4.0, false, None) }.verdict(),
            "4 above expected"
        );
    }
}
