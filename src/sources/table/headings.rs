//! What a column of a user's table may mean, and the headings that usually say so.

use crate::config::{Label, TableLayout};
use crate::formats::{Names, fold};

/// What a column of a user's table means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TableField {
    /// Dates, or weeks spelt with their letter.
    Date,
    /// Weeks, their numbers alone, or dates.
    Week,
    Year,
    Month,
    Day,
    Start,
    End,
    Days,
    /// Whether a row is daily, weekly or monthly.
    Unit,
    /// When the count was reported, or after how many periods.
    Reported,
    Delay,
    Area,
    Parent,
    Country,
    Sex,
    Age,
    AgeWidth,
    Deaths,
    Covid,
    Expected,
    Population,
    Temperature,
    TemperatureMin,
    TemperatureMax,
    Influenza,
}

impl TableField {
    /// Those that a setting can name.
    pub const SETTABLE: [Self; 20] = [
        Self::Date,
        Self::Week,
        Self::Year,
        Self::Month,
        Self::Day,
        Self::Reported,
        Self::Delay,
        Self::Area,
        Self::Parent,
        Self::Country,
        Self::Sex,
        Self::Age,
        Self::Deaths,
        Self::Covid,
        Self::Expected,
        Self::Population,
        Self::Temperature,
        Self::TemperatureMin,
        Self::TemperatureMax,
        Self::Influenza,
    ];

    /// That of its setting, where it has one.
    pub fn name(self) -> String {
        match self {
            Self::AgeWidth => "age width".into(),
            Self::Country => "country_column".into(),
            Self::TemperatureMin => "temperature_min".into(),
            Self::TemperatureMax => "temperature_max".into(),
            _ => format!("{self:?}").to_lowercase(),
        }
    }

    /// The heading that the user gave. An empty one says that there is no such column.
    pub fn declared(self, layout: &TableLayout) -> Option<&str> {
        let declared = match self {
            Self::Date => &layout.date,
            Self::Week => &layout.week,
            Self::Year => &layout.year,
            Self::Month => &layout.month,
            Self::Day => &layout.day,
            Self::Reported => &layout.reported,
            Self::Delay => &layout.delay,
            Self::Area => &layout.area,
            Self::Parent => &layout.parent,
            Self::Country => &layout.country_column,
            Self::Sex => &layout.sex,
            Self::Age => &layout.age,
            Self::Deaths => &layout.deaths,
            Self::Covid => &layout.covid,
            Self::Expected => &layout.expected,
            Self::Population => &layout.population,
            Self::Temperature => &layout.temperature,
            Self::TemperatureMin => &layout.temperature_min,
            Self::TemperatureMax => &layout.temperature_max,
            Self::Influenza => &layout.influenza,
            Self::Start | Self::End | Self::Days | Self::Unit | Self::AgeWidth => &None,
        };
        declared.as_ref().map(|Label(heading)| heading.as_str())
    }

    pub fn has_unit(self) -> bool {
        matches!(
            self,
            Self::Population | Self::Temperature | Self::TemperatureMin | Self::TemperatureMax
        )
    }

    pub fn named(self, layout: &TableLayout) -> Option<&str> {
        self.declared(layout).filter(|heading| !heading.is_empty())
    }
}

/// The headings of which a header needs one to say when.
pub fn periods(layout: &TableLayout) -> Vec<&str> {
    let named = [TableField::Date, TableField::Week, TableField::Day]
        .iter()
        .find_map(|it| it.named(layout));
    let usual = [
        &DATE[..1],
        WEEK,
        &DATE[1..],
        WEEK_ENDS,
        WEEK_STARTS,
        AMERICAN_WEEKS,
        ANY_PERIOD,
        DAY,
        STARTS,
    ];
    named.map_or_else(|| usual.concat(), |name| vec![name])
}

/// The same for a table that has nothing finer than months.
pub fn months(layout: &TableLayout) -> Vec<&str> {
    match TableField::Month.declared(layout) {
        None => MONTH.to_vec(),
        Some(name) => vec![name],
    }
}

/// The headings of which a header needs one to say how many.
pub fn counts(layout: &TableLayout) -> Vec<&str> {
    let named = [TableField::Deaths, TableField::Covid].iter().find_map(|it| it.named(layout));
    named.map_or_else(|| [DEATHS, COVID, ANY_COUNT].concat(), |name| vec![name])
}

/// The headings of which a table without deaths needs one.
pub fn conditions(layout: &TableLayout) -> Vec<&str> {
    let named = [TableField::Temperature, TableField::TemperatureMin, TableField::Influenza]
        .iter()
        .find_map(|it| it.named(layout));
    named.map_or_else(|| [TEMPERATURE, TEMPERATURE_MIN, INFLUENZA].concat(), |name| vec![name])
}

/// The unit in a heading that is one of `names` and then a unit of that field, as `Temperature (°F)`
/// and `pop_thousands` are. It is spelt as its setting spells it.
pub fn unit_in(heading: &str, field: TableField, names: Names) -> Option<&'static str> {
    let units: &[Names<'static>] = match field {
        TableField::Population => &[&["thousands", "k"], &["millions"]],
        _ => &[&["celsius", "c"], &["fahrenheit", "f"], &["kelvin", "k"]],
    };
    let folded = fold(heading);
    let words: Vec<&str> = folded
        .split(|it: char| !it.is_ascii_alphanumeric())
        .filter(|it| !["", "in", "deg"].contains(it))
        .collect();
    let (unit, name) = words.split_last()?;
    let unit = units.iter().find(|spellings| spellings.contains(unit))?[0];
    names.contains(&&name.join(" ")[..]).then_some(unit)
}

/// Whether a heading or a title has a word for deaths in it.
pub fn speaks_of_deaths(text: &str) -> bool {
    let folded = fold(text);
    DEATHS.iter().chain(&["all cause", "mortal", "died"]).any(|word| folded.contains(word))
}

pub const WEEK_ENDS: Names = &[
    "week ending",
    "week ended",
    "week end",
    "week ending date",
    "week end date",
    "end date",
    "week ending (friday)",
    "week ends (friday)",
];
pub const WEEK_STARTS: Names = &[
    "week starting",
    "week beginning",
    "week commencing",
    "week start",
    "week start date",
    "week of",
    "start date",
];
/// These name weeks that run from Sunday to Saturday.
pub const AMERICAN_WEEKS: Names = &["mmwr week", "epiweek"];
pub const DATE: Names = &[
    "date",
    "date of death",
    "death date",
    "date death",
    "datum",
    "dato",
    "fecha",
    "sterbedatum",
    "date de deces",
    "date deces",
    "fecha de defuncion",
    "dod",
];
/// Under one of these, rows that hold no count are taken for a death each.
pub const DATE_OF_DEATH: Names = &[
    "date of death",
    "death date",
    "date death",
    "sterbedatum",
    "date de deces",
    "date deces",
    "fecha de defuncion",
    "dod",
];
/// Besides those of weeks, for a row that gives both of its ends.
pub const STARTS: Names =
    &["start date", "date start", "period start", "start", "from", "date from", "from date"];
pub const ENDS: Names = &["end date", "date end", "period end", "end", "to", "date to", "to date"];
/// Over the length of a week.
pub const DAYS: Names = &["days", "number of days", "n days", "days in week", "dagen", "tage"];
pub const AGE_WIDTH: Names = &["age interval", "age width"];
/// Headings over dates or weeks, taken only where nothing plainer is there.
pub const ANY_PERIOD: Names = &["day", "jour", "tag", "time period", "period", "time", "tid"];
pub const WEEK: Names = &[
    "week",
    "iso week",
    "year week",
    "year-week",
    "week number",
    "week no",
    "week no.",
    "week nr",
    "wk",
    "semaine",
    "woche",
    "kalenderwoche",
    "kw",
    "uke",
    "uge",
    "vecka",
    "semana",
    "settimana",
    "registration week",
    "week of death",
    "semaine de deces",
    "veckonummer",
];
pub const YEAR: Names = &[
    "iso year",
    "year",
    "mmwr year",
    "annee",
    "jahr",
    "jaar",
    "ar",
    "ano",
    "anno",
    "registration year",
    "season",
    "saison",
];
pub const MONTH: Names = &[
    "month",
    "year month",
    "year-month",
    "month of death",
    "month number",
    "month name",
    "mois",
    "monat",
    "maand",
    "mes",
    "mese",
    "maned",
    "manad",
];
pub const QUARTER: Names = &["quarter", "qtr", "quartal", "kwartaal", "kvartal", "trimestre"];
pub const UNIT: Names = &["time unit", "period type", "frequency", "freq"];
pub const DAY: Names = &["day", "jour", "tag", "dag", "dia"];
/// The finer first: a table of regions often names their country too.
pub const AREA: Names = &[
    "area",
    "area code",
    "area name",
    "hospital",
    "municipality",
    "city",
    "district",
    "county",
    "province",
    "region",
    "state",
    "geo",
    "location",
    "country code",
    "iso3c",
    "country",
    "country name",
    "gebiet",
    "land",
    "pays",
    "regio",
    "nuts",
    "nuts code",
    "nuts3",
];
pub const PARENT: Names = &["parent", "parent area", "parent code", "parent region", "part of"];
pub const COUNTRY: Names = &["country code", "iso3c", "country", "country name", "pays"];
pub const SEX: Names = &["sex", "gender", "sexe", "geschlecht", "geslacht", "kjonn", "sexo"];
pub const AGE: Names = &[
    "age",
    "age group",
    "age band",
    "age group (years)",
    "altersgruppe",
    "alter",
    "leeftijd",
    "alder",
];
pub const DEATHS: Names = &[
    "deaths",
    "number of deaths",
    "total deaths",
    "all deaths",
    "all-cause deaths",
    "all cause deaths",
    "weekly deaths",
    "daily deaths",
    "monthly deaths",
    "observed deaths",
    "observed",
    "death count",
    "n deaths",
    "deaths (n)",
    "death",
    "deces",
    "sterbefalle",
    "todesfalle",
    "gestorbene",
    "overledenen",
    "sterfgevallen",
    "dode",
    "doda",
    "defunciones",
    "decessi",
    "obitos",
];
/// Taken for deaths only where nothing plainer is there.
pub const ANY_COUNT: Names =
    &["count", "value", "obs value", "all cause", "all causes", "nombre de deces", "antal doda"];
pub const COVID: Names =
    &["covid", "covid deaths", "covid-19", "covid-19 deaths", "covid19 deaths", "deaths covid"];
pub const EXPECTED: Names = &["expected", "expected deaths", "baseline"];
pub const POPULATION: Names = &["population", "pop", "bevolkerung", "bevolking"];
pub const TEMPERATURE: Names = &[
    "temperature",
    "mean temperature",
    "tmean",
    "temperatur",
    "temperatuur",
    "temperatura",
    "t mean",
    "tavg",
    "temp",
    "mean temp",
    "temp mean",
    "temperature mean",
    "average temperature",
    "temperature 2m mean",
];
pub const TEMPERATURE_MIN: Names = &[
    "tmin",
    "t min",
    "min temp",
    "temp min",
    "min temperature",
    "minimum temperature",
    "temperature min",
    "temperature 2m min",
    "tn",
];
pub const TEMPERATURE_MAX: Names = &[
    "tmax",
    "t max",
    "max temp",
    "temp max",
    "max temperature",
    "maximum temperature",
    "temperature max",
    "temperature 2m max",
    "tx",
];
pub const INFLUENZA: Names = &["influenza", "ili plus"];
