### Everything that Graunt says to readers, in English. The syntax is Fluent: https://projectfluent.org
###
### A line break within a message is a space. Messages are plain text, and Graunt escapes them for HTML.
### An argument is a name, a number, a key to select on (a truth is "yes" or "no"), or a phrase.
### A phrase is another message with arguments of its own, such as a date, an area or a verdict.
###
###   NUMBER($n), NUMBER($n, 1)   1,204 or 1,204.3. A bare { $n } is for years and days of the month.
###   SIGNED($n), SIZE($n)        The same with its sign (+1,204), and without any.
###   SIGN($n)                    "plus", "minus" or "zero", after rounding.
###   HAS($x)                     "no" if the argument is absent, and otherwise "yes".
###   FORM($phrase, "short")      The attribute .short of the phrase's message. A language adds the
###                               attributes that it needs, such as one for each grammatical case.
###   CAPITAL($phrase)            The phrase with a capital first letter.

## Numbers and lists

sign-thousands = ,
sign-point = .
sign-minus = −
list-comma = {", "}
list-semicolon = {"; "}
list-and = { $others } and { $last }
labelled = { $label }: { $text }

## Terms

level =
    { $level ->
        [watch] watch
        [high] high
       *[extreme] extreme
    }
level-badge = { CAPITAL(level) }
caveat =
    { $caveat ->
        [suspect] suspect
        [estimated] estimated
        [incomplete] incomplete
       *[provisional] provisional
    }
model-name = { $model } model
over-a-quiet-year = over a quiet year
quiet-year-note = * Over a quiet year, one with no epidemic or heatwave.
to-day = to { $day }
to-day-with-age = to { $day }, { $ago }
question-why = Why?
question-heavy = How heavy?
question-unusual = How unusual?
how-sure = How sure? { $answer }

## Headings of columns and charts

heading-above-expected = Above expected
heading-above-quiet-year = Above that
heading-above-troughs = Deaths above the troughs
heading-against-expected = Against expected
heading-age-or-sex = Age or sex
heading-area = Area
heading-area-and-week = Area and week
heading-change = Change
heading-cold = Cold
heading-covid-deaths = COVID-19 deaths
heading-day = Day
heading-deaths = Deaths
heading-deaths-at-peak = Deaths at the peak
heading-excess = Excess
heading-excess-deaths = Excess deaths
heading-excess-with-interval = Excess (95% interval)
heading-expected = Expected
heading-from = From
heading-heat = Heat
heading-heat-deaths = Heat deaths
heading-in-a-quiet-year = In a quiet year
heading-influenza = Influenza
heading-interval = 95% interval
heading-last-judged = Last week that could be judged
heading-level = Level
heading-model = Model
heading-net-excess = Net excess (95% interval)
heading-newest-week = Newest week
heading-not-explained = Not explained
heading-now = Now
heading-outcome = Outcome
heading-peak = Peak
heading-predicted = Predicted deaths
heading-publisher = Publisher
heading-region = Region
heading-reported = Reported
heading-season = Season
heading-seasons-excess = Season’s excess
heading-state = State
heading-summer = Summer
heading-temperature = Temperature
heading-to = To
heading-usual-range = Usual range
heading-was = Was
heading-week = Week
heading-week-ending = Week ending
heading-week-to = Week to
heading-weeks = Weeks
heading-with-late-reports = With late reports
heading-year = Year

## The frame of every message

synthetic-tag = [Synthetic data]
synthetic-title = Synthetic data.
synthetic-note = These figures are made up, and are not real deaths.
synthetic-plain = SYNTHETIC DATA: these figures are made up, and are not real deaths.
mail-footnote =
    { $outlook ->
        [yes] Percentages compare deaths with the number usual for the same weeks.
       *[no] { percentages-note }
    }
percentages-note =
    Percentages compare deaths with the number expected for the same weeks. Recent counts may be
    revised.
mail-site-link = All areas, and the methods
mail-written = Written by Graunt on { $today }.
mail-more-on = More on { $name }
mail-rows-left-out = And { $count } more, listed in the plain-text part of this message.

## Surges

surge-table = The countries of this surge
surge-extra-deaths =
    { $baseline ->
        [quiet-year] Extra deaths, over a quiet year
       *[expected] Extra deaths
    }
surge-deaths-at-peak = { $deaths } in the { $period }
surge-the-peak = the peak
surge-together = Together
surge-highest = { $name }, the highest
surge-row-extra = { $name }: { $extra } extra deaths
surge-row-peak =
    { $baseline ->
        [quiet-year] Peak: { $peak } over a quiet year, { $deaths } deaths, { $period }
       *[expected] Peak: { $peak }, { $deaths } deaths, { $period }
    }
surge-row-newest = Newest week: { $verdict }, to { $day }, { $ago }

## Alerts

alert-kind = Mortality alert
alert-also-raised = Also raised
alert-also-raised-list = Also raised:
alert-also-raised-at-peaks = Also raised, at their peaks
alert-groups-of = { $name }:
alert-more-groups = ; and { $count } more
alert-group = { $name }, { $period }: { $verdict } ({ $deaths } against { $expected })
alert-day =
    { HAS($corrected) ->
        [yes] { $date }: { $reported }, about { $corrected } with late reports, against { $expected }
       *[no] { $date }: { $reported } against { $expected }
    }
alert-corrections = Corrections
alert-elsewhere = Elsewhere
alert-in-a-line =
    { $backlog ->
        [yes] { $headline }, { $period }; this may be a backlog.
       *[no] { $headline }, { $period }.
    }
alert-see-plain-text = The plain-text part of this message tells of each country in full.

## Outlooks

outlook-kind = Outlook
outlook-preview = A prediction, not a count.
outlook-warning = This is a prediction, not a count.
outlook-also = Also

## The bulletin

bulletin-kind = Weekly bulletin
bulletin-ranking =
    { $episodes ->
        [0] Areas, highest first
       *[other] Elsewhere, highest first
    }
bulletin-one-week = In the week to { $ending }, { $ago }.
bulletin-own-weeks = Each in its newest week.
bulletin-passed-over = Incomplete weeks are passed over unless they are already high.
bulletin-not-judged = newest week not judged
bulletin-key =
    ▲ above the range that holds 19 of 20 ordinary weeks; ≈ allows for late reports; ≥ more deaths
    are still to be reported. A season runs from midsummer to the newest complete week.
bulletin-ranking-note = Each with its season's excess deaths, and their 95% interval.
bulletin-area =
    { $above_range ->
        [yes] { $name }: { $verdict }, above the usual range
       *[no] { $name }: { $verdict }
    }
bulletin-area-week =
    Week to { $ending }, { $ago }: { HAS($caveat) ->
        [yes] { $deaths } deaths ({ caveat })
       *[no] { $deaths } deaths
    }, { $expected } expected
bulletin-area-season =
    { HAS($range) ->
        [yes] Season to { $ending }: { $excess } ({ $range })
       *[no] Season to { $ending }: { $excess }
    }
bulletin-highest-chart = { $name }, the last half year
bulletin-revisions = Notable revisions since the last bulletin
bulletin-revised-week = { $name }, to { $ending }
bulletin-revision = { $name }, week to { $ending }: was { $before }, now { $after }
bulletin-blind-spots = Not being watched
bulletin-blind-spots-note = Here, no alert does not mean calm.
bulletin-blind-spots-plain = NOT BEING WATCHED (NO ALERT DOES NOT MEAN CALM)
bulletin-blind-spot = { $names }: { $why }, since { $since }
bulletin-late-sources = Late sources
bulletin-unknown = Not known to be calm
bulletin-unknown-plain = WITHOUT RECENT FIGURES (NOT KNOWN TO BE CALM)
bulletin-more-unknown = Also { $names }.
bulletin-last-judged = Last judged: { last-judged }
last-judged = { $verdict } in the week to { $ending }, { $ago }
bulletin-archived = Left out: { $areas } with no figures for over a year.
bulletin-archived-areas =
    { $count ->
        [one] { $count } area
       *[other] { $count } areas
    }

## The frame of every page

page-skip = Skip to the content
page-navigation = Site
page-overview = Overview
page-years = Years
page-methods = Methods
page-archive = Archive
page-feed = Feed
page-alerts = Alerts
page-archive-note = Areas that ended long ago are in the { $link }.
page-archive-link = archive
chart-readouts = Values by week
key-above-range = Above the usual range
key-estimated = Allows for late reports
key-incomplete = Incomplete
grid-week = Week { $number } of { $year }
grid-season =
    { HAS($range) ->
        [yes] { $weeks }; 95% interval { $range }
       *[no] { $weeks }
    }

## The overview, the archive and the feed

overview-kicker = Deaths from all causes
overview-grid = Areas by week
overview-grid-note =
    Deaths above or below the number expected, in percent of that number. The area that is highest
    in its newest week comes first. A season’s sum runs from midsummer to the newest complete week.
overview-older = Without recent figures
overview-older-note =
    These areas are not known to be calm. Each has the last week that could be judged.
overview-sources = Sources
archive-note =
    These areas have had no figures for over a year, and nothing is known of their present. One
    returns to the overview with its next release.
archive-empty = An area comes here once it has had no figures for a year while others go on. None has.
archive-ended = to { $month }
feed-title = Graunt: mortality alerts

## An area's page

area-gap = The present is not known:
area-deaths =
    { HAS($caveat) ->
        [yes] Deaths, { caveat }
       *[no] Deaths
    }
area-against-range =
    { $above ->
        [yes] That is above the usual range of { $range }.
       *[no] That is not above the usual range of { $range }.
    }
area-newest-week =
    { $judged ->
        [yes] This, the newest week that can be judged,
       *[no] This, the newest week,
    } { HAS($pending) ->
        [yes] ended { $ago }; { $pending }.
       *[no] ended { $ago }.
    }
area-last-year = The last year
area-last-year-note =
    The usual range holds 19 of 20 ordinary weeks, by the { $model }. Point at a week, or use the
    arrow keys, for its figures.
area-weeks-summary = The newest weeks as a table
area-weeks-table = The newest weeks
area-download = Download every week as CSV
area-conditions = Weather and influenza
area-conditions-note = The same weeks as above.
area-causes = The excess by cause
area-causes-note =
    Each cause is counted against what is usual for the time of year, so a mild winter saves lives.
    The gap between the bars and the line is not explained, and will still grow in a week that is
    incomplete.
area-causes-summary = The newest weeks by cause, as a table
area-causes-table = Excess by cause
area-summers = Heat deaths in each summer
area-summers-note =
    From all warmth above the temperature at which fewest die, as published studies count them. An
    ordinary summer has some, so they are not excess deaths.
area-ahead = Not yet counted
area-ahead-note = Predictions, not counts, each against what is usual for the time of year.
area-ahead-table = Weeks not yet counted
area-ahead-forecast = weather forecast
area-cumulative = Cumulative excess
area-cumulative-note =
    Complete weeks only. A season runs from midsummer to midsummer, so that it holds one whole winter.
area-cumulative-summary = By year
area-cumulative-to-week = to week { $number }
excess-by-season = Excess by season
excess-by-year = Excess by year
area-breakdowns = Who and where
area-breakdowns-note = Deaths above or below the number expected for each group, in percent of that number.
area-breakdown-ended = { $title }: not current, for the figures end on { $ended }
area-models = The models side by side
area-models-note =
    A rise that every model sees does not hang on one model’s assumptions. The table is for { $when }.
area-models-table = Models
area-model-refusal = No result from { $model }: { $reason }.
area-covid = Excess net of COVID-19
area-covid-note = The excess that is left when deaths reported as involving COVID-19 are taken away.
area-covid-table = Net excess by year
area-covid-at-most = at most { $deaths }
area-risk = Relative risk
area-record = The whole record
area-filled-weeks = { $count } of these weeks come from another source, and are marked in the CSV file.
area-epidemics = Past epidemics
area-epidemics-note =
    The largest peaks in the record, whatever their cause, ordinary winters among them. Their deaths
    are counted above the troughs on either side, so they are not excess deaths.
area-past-alerts = Past alerts
area-alert-outcome =
    { $state ->
        [withdrawn] withdrawn
        [lapsed] lapsed
       *[closed] closed
    }

## The page of years

years-title = Years and countries
years-note = Deaths above or below the number expected in each calendar year, by the { $model }.
years-empty = No year has a result yet.
years-europe = Europe
years-members = { $count } countries: { $names }. The range allows for their moving together.
years-late-members =
    After their last complete week, these are taken to be as far from expected as the others:
    { $names }.
years-excess-note =
    In percent of expected deaths, then as deaths with their 95% interval, and per 100,000 people. A
    year with weeks that are incomplete, missing or suspect says how many days it holds.
years-in-part = in { $days }
years-per-100k = { $excess } per 100k
years-standardised = Standardised for age
years-standardised-note =
    Excess deaths per 100,000 people, had each country the ages of the European Standard Population
    of 2013. An old population has more deaths than a young one, so compare countries by these.
years-standardised-table = Standardised excess
years-of-deaths = of { $rate } deaths

## The page on methods

methods-note =
    Graunt sets the deaths that statistical offices publish each week against the number that
    earlier years lead one to expect. It counts deaths from all causes, and knows no cause of any
    one death: what it puts down to heat, cold or influenza is a model’s estimate.
methods-terms = Reading the figures
methods-expected = Expected deaths
methods-expected-note =
    A forecast from earlier years, made without seeing the week itself. These pages use the
    { $model } model. Where that has no result another stands in, and the area’s page names it.
methods-quiet-year = A quiet year
methods-quiet-year-note =
    The deaths of a year with no epidemic and no heatwave. Expected deaths allow for the influenza
    and heat of an ordinary year, so they say how unusual a week is; a quiet year says how heavy its
    toll is.
methods-range = The usual range
methods-range-note =
    The 95% prediction interval. About one ordinary week in forty lies above it, so among many areas
    a few will do so by chance.
methods-excess = Excess, and “against expected”
methods-excess-note =
    Deaths less expected deaths, and the same in percent of expected deaths (the P-score). Areas are
    ranked by this percentage, because a Z-score grows with population. Small areas swing widely.
methods-cumulative-note =
    The sum over a season or a year, with the interval of that sum. It stops at the newest complete
    week.
methods-incomplete = Incomplete weeks
methods-incomplete-note =
    Some deaths are reported weeks late. Where a source’s earlier revisions show how many are still
    to come, the count is corrected and marked ≈. Otherwise the week can show a rise, marked ≥, but
    never a fall.
methods-counting = Registration and occurrence
methods-counting-note =
    Some offices count deaths by the week in which they were registered. Those counts dip around
    public holidays and rebound afterwards.
methods-episodes-note =
    An episode opens when an excess is unusual for the time of year and large enough to matter, or
    when the toll is heavy beside a quiet year’s. Its level is watch, high or extreme, and it closes
    after { $weeks } calm weeks running. The ages, sexes and regions of a country share one episode.
methods-news-note =
    A week is news when it first becomes known, however late, or is revised upwards. An area with no
    figures for the last { $weeks } weeks, or from its publisher’s latest batch, is listed as such,
    and is not known to be calm.
methods-scores = How good are the baselines?
methods-scores-note =
    Each model forecast each year from the years before it, for 20 European countries. Error is the
    mean miss, in percent of deaths. Cover is the share of outcomes inside the 95% interval, and
    should be near 95. The interval score, also in percent of deaths, punishes both wide intervals
    and misses; lower is better.
methods-scores-years = { $first } to { $last }
methods-scores-table = Scores for { $years }
methods-week-error = Week error
methods-week-cover = Week cover
methods-week-score = Week score
methods-year-error = Year error
methods-year-cover = Year cover
methods-year-score = Year score
