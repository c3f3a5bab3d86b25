//! A period's figures in words.

use super::catalogue::{Phrase, Words, phrase, say};
use crate::domain::{CalendarPeriod, Counting, Week};
use crate::series::{Baseline, History, PeriodFigures};

impl<P: CalendarPeriod> PeriodFigures<P> {
    /// How late reports bear on the count, as the key `$state` of the catalogue.
    pub fn state(&self) -> &'static str {
        match self.corrected {
            Some(_) => "estimated",
            None if self.incomplete => "incomplete",
            None => "complete",
        }
    }

    /// The gravest doubt about the count, as the key `$caveat` of the catalogue.
    pub fn caveat(&self) -> Option<&'static str> {
        match self.corrected {
            _ if self.suspect => Some("suspect"),
            Some(_) => Some("estimated"),
            None if self.incomplete => Some("incomplete"),
            None => self.provisional.then_some("provisional"),
        }
    }

    /// `113% above expected`, hedged as far as late reports require.
    pub fn verdict(&self, words: &Words) -> Phrase {
        let (percent, baseline, state) = (self.p_score(), self.baseline, self.state());
        match self.excess() {
            _ if self.suspect => phrase!(words, "verdict-suspect"),
            None => phrase!(words, "verdict-no-baseline"),
            _ if !self.is_informative() => phrase!(words, "verdict-incomplete"),
            Some(excess) => phrase!(words, "verdict", percent, excess, baseline, state),
        }
    }

    /// `+113%`, `≈ +9%` if late reports are estimated, `≥ +40%` if they are still to come.
    pub fn short_verdict(&self, words: &Words) -> Option<String> {
        let percent = self.p_score().filter(|_| self.is_informative())?;
        Some(say!(words, "verdict-short", percent, state = self.state()))
    }

    /// The period in full sentences.
    pub fn in_full(&self, words: &Words, counting: Counting) -> Phrase {
        let counted = match counting {
            _ if self.incomplete => "so-far",
            Counting::Registration => "registered",
            Counting::Occurrence => "died",
        };
        let expected = self.expected.filter(|_| self.is_informative());
        let beside = expected.map(|it| beside(words, self.baseline, self.best_count(), it.value));
        let (deaths, corrected) = (self.deaths, self.corrected.map(|it| it.value));
        phrase!(words, "in-full", deaths, period = self.window, counted, corrected, beside)
    }

    /// `1,204 deaths so far`.
    pub fn deaths_so_far(&self, words: &Words) -> Phrase {
        let Self { deaths, suspect, incomplete, .. } = *self;
        phrase!(words, "deaths-so-far", deaths, suspect, incomplete)
    }

    /// The period in one line.
    pub fn readout(&self, words: &Words) -> Phrase {
        let (deaths, verdict) = (self.deaths_so_far(words), self.verdict(words));
        let (corrected, expected) = (self.corrected.map(|it| it.value), self.expected);
        phrase!(words, "readout", deaths, corrected, expected, verdict, baseline = self.baseline)
    }
}

impl History {
    /// A chart's readout for a week: its name and last day, then its `figures`.
    pub fn dated(&self, words: &Words, week: Week, figures: Option<Phrase>) -> String {
        let ending = self.get(week).map(PeriodFigures::ending);
        say!(words, "dated-readout", week, ending, figures)
    }

    pub fn readout(&self, words: &Words, week: Week) -> String {
        self.dated(words, week, self.get(week).map(|it| it.readout(words)))
    }
}

/// `11,860 more than the 10,491 expected`. The difference is that of the rounded figures, so that
/// a reader's own subtraction agrees.
pub fn beside(words: &Words, baseline: Baseline, deaths: f64, expected: f64) -> Phrase {
    phrase!(words, "beside", difference = deaths.round() - expected.round(), expected, baseline)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Interval;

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

    fn verdict(figures: PeriodFigures) -> String {
        figures.verdict(&Words::english().unwrap()).text()
    }

    #[test]
    fn a_percentage_names_its_denominator() {
        assert_eq!(verdict(week(2130.4, false, None)), "113% above expected");
        assert_eq!(verdict(week(958.0, false, None)), "4% below expected");
        assert_eq!(verdict(week(998.0, false, None)), "as expected");
        let quiet = PeriodFigures { baseline: Baseline::QuietYear, ..week(1240.0, false, None) };
        assert_eq!(verdict(quiet), "24% above a quiet year");
    }

    #[test]
    fn an_incomplete_week_can_show_a_rise_but_not_a_fall() {
        assert_eq!(verdict(week(600.0, false, None)), "40% below expected");
        assert_eq!(verdict(week(600.0, true, None)), "still incomplete");
        assert_eq!(week(600.0, true, None).short_verdict(&Words::english().unwrap()), None);
        assert_eq!(verdict(week(1050.0, true, None).raised()), "at least 5% above expected");
        assert_eq!(verdict(week(1300.0, true, None)), "at least 30% above expected");
        assert_eq!(verdict(week(600.0, true, Some(1200.0))), "about 20% above expected");
    }

    #[test]
    fn with_nothing_expected_there_is_no_percentage() {
        let expected = Some(Estimate { value: 0.0, interval: None });
        assert_eq!(
            verdict(PeriodFigures { expected, ..week(4.0, false, None) }),
            "4 above expected"
        );
    }
}
