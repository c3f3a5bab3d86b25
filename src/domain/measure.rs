//! The kinds of figure that Graunt knows. A new kind is one entry in the list at the end.

use super::named_variants;

/// More people than have ever been alive at once.
const TOO_MANY: f64 = 1e11;

/// How a measure's figures combine.
struct Traits {
    /// A total over areas, sexes or ages is the sum of its parts. A temperature's is not.
    adds_over_people: bool,
    /// A week's figure is the sum of its days'.
    adds_over_time: bool,
    /// It counts events as they are reported. So a file may give running totals, leave out the
    /// periods with none, or show a zero for what is still to come.
    is_tally: bool,
}

const TALLY: Traits = Traits { adds_over_people: true, adds_over_time: true, is_tally: true };
const ESTIMATED_COUNT: Traits = Traits { is_tally: false, ..TALLY };
const HEADCOUNT: Traits = Traits { adds_over_time: false, ..ESTIMATED_COUNT };
const CONDITION: Traits = Traits { adds_over_people: false, ..HEADCOUNT };

/// Each entry gives a measure's stored name, its [`Traits`] and its possible values.
macro_rules! measures {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, $traits:expr, $possible:expr;)+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Measure {
            $($(#[$doc])* $variant),+
        }

        named_variants!(Measure: $($variant = $name),+);

        impl Measure {
            fn traits(self) -> Traits {
                match self { $(Self::$variant => $traits),+ }
            }

            pub fn is_possible(self, value: f64) -> bool {
                match self { $(Self::$variant => $possible.contains(&value)),+ }
            }
        }
    };
}

impl Measure {
    /// Whether it counts events in a period, so that a week's figure is the sum of its days'.
    pub fn is_count(self) -> bool {
        self.traits().adds_over_time
    }

    pub fn adds_over_people(self) -> bool {
        self.traits().adds_over_people
    }

    /// Whether it describes what people lived under, such as the weather, and counts none of them.
    pub fn is_condition(self) -> bool {
        !self.adds_over_people()
    }

    pub fn is_tally(self) -> bool {
        self.traits().is_tally
    }
}

measures! {
    /// From all causes.
    Deaths = "deaths", TALLY, 0.0..TOO_MANY;
    /// Reported as involving COVID-19. A correction can make a period's count negative.
    CovidDeaths = "covid_deaths", TALLY, -TOO_MANY..TOO_MANY;
    /// People alive on a day: 1 January, or 1 July for mid-year estimates and exposures.
    Population = "population", HEADCOUNT, 0.0..TOO_MANY;
    /// A baseline that comes with a user's table. Only `fit` reads it.
    ExpectedDeaths = "expected_deaths", ESTIMATED_COUNT, 0.0..TOO_MANY;
    /// The mean of a day or week, in °C. One that comes from a forecast is provisional.
    Temperature = "temperature", CONDITION, -70.0..50.0;
    /// A user's own indicator, on any scale that rises in proportion to infections.
    Influenza = "influenza", CONDITION, 0.0..TOO_MANY;
    /// Consultations for influenza-like illness, mostly per 100,000 people.
    IliRate = "ili_rate", CONDITION, 0.0..TOO_MANY;
    /// The same for any acute respiratory infection.
    AriRate = "ari_rate", CONDITION, 0.0..TOO_MANY;
    /// Samples from sentinel doctors that were tested for it.
    InfluenzaTests = "influenza_tests", CONDITION, 0.0..TOO_MANY;
    /// The percentage of sentinel doctors' samples in which the virus was found.
    InfluenzaPositivity = "influenza_positivity", CONDITION, 0.0..=100.0;
    CovidPositivity = "covid_positivity", CONDITION, 0.0..=100.0;
    RsvPositivity = "rsv_positivity", CONDITION, 0.0..=100.0;
}
