### Everything that Graunt says to readers, in English. The syntax is Fluent: https://projectfluent.org
###
### A line break within a message is a space. A space before : ; ? ! % or », or after «, is a no-break space.
### Messages are plain text, and Graunt escapes them for HTML.
### An argument is a name, a number, a key to select on (a truth is "yes" or "no"), or a phrase.
### A phrase is another message with arguments of its own, such as a date, an area or a verdict.
### A translation of a message can use the arguments that the English uses, and no others.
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
signed-percent = { SIGNED($percent) }%
range = { NUMBER($lower) } to { NUMBER($upper) }
    .signed = { SIGNED($lower) } to { SIGNED($upper) }
    .ratio = { NUMBER($lower, 2) } to { NUMBER($upper, 2) }
estimate =
    { HAS($range) ->
        [yes] { NUMBER($value) } ({ $range })
       *[no] { NUMBER($value) }
    }
    .signed =
        { HAS($range) ->
            [yes] { SIGNED($value) } ({ FORM($range, "signed") })
           *[no] { SIGNED($value) }
        }
    .ratio =
        { HAS($range) ->
            [yes] { NUMBER($value, 2) } ({ FORM($range, "ratio") })
           *[no] { NUMBER($value, 2) }
        }

## Dates

date = { $day } { month } { $year }
    .day = { $day }
    .day-month = { $day } { month }
    .month-year = { month } { $year }
    .short = { $day } { short-month } { $year }
    .short-day-month = { $day } { short-month }
    .short-month = { short-month }
    .with-weekday = { short-weekday } { $day } { short-month }
month =
    { $month ->
        [1] January
        [2] February
        [3] March
        [4] April
        [5] May
        [6] June
        [7] July
        [8] August
        [9] September
        [10] October
        [11] November
       *[12] December
    }
short-month =
    { $month ->
        [1] Jan
        [2] Feb
        [3] Mar
        [4] Apr
        [5] May
        [6] Jun
        [7] Jul
        [8] Aug
        [9] Sep
        [10] Oct
        [11] Nov
       *[12] Dec
    }
short-weekday =
    { $weekday ->
        [1] Mon
        [2] Tue
        [3] Wed
        [4] Thu
        [5] Fri
        [6] Sat
       *[7] Sun
    }
# $shared is what the two days have in common.
dates =
    { $shared ->
        [day] on { $last }
        [month] from { FORM($first, "day") } to { $last }
        [year] from { FORM($first, "day-month") } to { $last }
       *[nothing] from { $first } to { $last }
    }
# $first, $last and $week are codes, such as 2020-W15.
weeks =
    { $count ->
        [1] { $first }
       *[other] { $first } to { $last }
    }
period-unit =
    { $unit ->
        [month] month
       *[week] week
    }
    .plural =
        { $unit ->
            [month] months
           *[week] weeks
        }
# The $period of other messages is one of these three.
period-whole-month = { FORM($last, "month-year") }
    .heading = { period-whole-month }
    .brief = month of { FORM($last, "month-year") }
    .subject = { period-whole-month }
    .code = { $code }
period-week = the week ending { $last }
    .heading = Week ending { $last }
    .brief = week to { FORM($last, "day-month") }
    .subject = { period-week.brief } ({ $week })
    .code = { $week }
period-days =
    { $days ->
        [1] the day of { $last }
       *[other] the { $days } days { $dates }
    }
    .heading = { CAPITAL(period-days) }
    .brief =
        { $days ->
            [1] { FORM($last, "day-month") }
           *[other] { $days } days to { FORM($last, "day-month") }
        }
    .subject = { period-days.brief } (in { $week })
    .code = { period-days.brief }
period-with-age = { FORM($period, "heading") }, { $ago }
ago =
    { $count ->
        [0] today
       *[other] { ago.length } ago
    }
    .length =
        { $in_weeks ->
            [yes] { NUMBER($count) } weeks
           *[no] { $count ->
                [0] today
                [one] { $count } day
               *[other] { $count } days
            }
        }
over-weeks-ago =
    { $weeks ->
        [0] within the last week
        [1] over a week ago
       *[other] over { $weeks } weeks ago
    }
over-a-year-ago = over a year ago

## Places and people

# An area is named by the message place-CODE, such as place-DE-BY. Without one, $name is the English
# name, or else what its publisher calls it. $article is that message's .article, in keys of the
# language's own choosing. Its .sentence, or any other form, replaces what `area` would make of it.
#
# Likewise, source-NAME has the title of a source, with its .credit and .licence.
area =
    { $article ->
        [the] the { $name }
       *[other] { $name }
    }
    .name = { $name }
place-EUROPE = Europe
place-GB = United Kingdom
    .article = the
place-NL = Netherlands
    .article = the
place-US = United States
    .article = the
other-areas = { NUMBER($count) } other areas
others = { NUMBER($count) } others
neighbours = { NUMBER($count) } neighbours
# The $who of other messages.
stratum =
    { $everyone ->
        [yes] { FORM($area, "name") }
       *[no] { FORM($area, "name") }, { people }
    }
    .people = { CAPITAL(people) }
    .ages = { $ages }
people =
    { HAS($ages) ->
        [yes] { $sex ->
            [female] females aged { $ages }
            [male] males aged { $ages }
           *[all] ages { $ages }
        }
       *[no] { $sex ->
            [female] females
            [male] males
           *[all] everyone
        }
    }
ages =
    { HAS($oldest) ->
        [yes] { $oldest ->
            [0] under 1
           *[other] { $youngest } to { $oldest }
        }
       *[no] { $youngest } and over
    }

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
not-known = not known
no-baseline = no baseline
# To follow "above" or "below".
baseline-name =
    { $baseline ->
        [quiet-year] a quiet year
       *[expected] expected
    }
# To follow a count.
baseline-label =
    { $baseline ->
        [quiet-year] in a quiet year
       *[expected] expected
    }

## The figures of a week, or of a few days
##
## $state is "estimated" if the count allows for late reports, and "incomplete" if they are to come.

verdict =
    { $state ->
        [estimated] about { verdict-size }
        [incomplete] at least { verdict-size }
       *[complete] { verdict-size }
    }
    .after-at =
        { $state ->
            [estimated] about { verdict-size }
            [incomplete] no less than { verdict-size }
           *[complete] { verdict-size }
        }
# There is no percentage where no deaths are expected.
verdict-size =
    { HAS($percent) ->
        [yes] { against-baseline }
       *[no] { NUMBER($excess) } above { baseline-name }
    }
against-baseline =
    { SIGN($percent) ->
        [zero] as { baseline-label }
        [minus] { SIZE($percent) }% below { baseline-name }
       *[plus] { SIZE($percent) }% above { baseline-name }
    }
verdict-suspect = a suspect count
    .after-at = { verdict-suspect }
verdict-no-baseline = not compared with a baseline
    .after-at = a level { verdict-no-baseline }
verdict-incomplete = still incomplete
    .after-at = a count that is { verdict-incomplete }
verdict-short =
    { $state ->
        [estimated] ≈ { signed-percent }
        [incomplete] ≥ { signed-percent }
       *[complete] { signed-percent }
    }
beside =
    { SIGN($difference) ->
        [zero] as many as
        [minus] { SIZE($difference) } fewer than
       *[plus] { SIZE($difference) } more than
    } the { NUMBER($expected) } { baseline-label }
in-full =
    { $counted ->
        [so-far] { NUMBER($deaths) } deaths have been reported so far for { $period }
        [registered] { NUMBER($deaths) } deaths were registered in { $period }
       *[died] { NUMBER($deaths) } people died in { $period }
    }{ HAS($corrected) ->
        [yes] . Late reports should bring that to about { NUMBER($corrected) }{ HAS($beside) ->
            [yes] , which is { $beside }.
           *[no] .
        }
       *[no] { HAS($beside) ->
            [yes] : { $beside }.
           *[no] .
        }
    }
    .at-peak = At the peak, { in-full }
    .at-wave-peak = At this wave's peak, { in-full }
answer-heavy = Deaths were { $verdict }, one with no epidemic or heatwave.
answer-heavy-in-all = Over the { $weeks } weeks, { NUMBER($more) } more people died than in such a year.
answer-very-unusual = Very: the count is far above the usual range for the time of year.
answer-fairly-unusual = Fairly: the count is above the usual range for the time of year.
answer-not-yet-unusual =
    So far the count is not above the usual range for the time of year, but more deaths are to be
    reported.
answer-below-usual = Not at all high: the count is below the usual range for the time of year.
answer-not-unusual =
    Not very: the count is within the usual range for the time of year, which allows for the
    epidemics and heat of earlier years.

## Totals
##
## $state is as above. $against is "usual", "quiet" or "pre-pandemic".

toll =
    In { $span } there were { hedge }{ NUMBER($deaths) } deaths, { HAS($percent) ->
        [yes] { $beside } ({ signed-percent }).
       *[no] { $beside }.
    }{ HAS($range) ->
        [yes] {" "}The 95% interval of that excess is { FORM($range, "signed") }.
       *[no] {""}
    }
toll-span =
    { $count ->
        [1] the { period-unit } ending { $last }
       *[other] the { $count } { period-unit.plural } to { $last }
    }
hedge =
    { $state ->
        [estimated] about{" "}
        [incomplete] at least{" "}
       *[complete] {""}
    }
toll-provisional = Some of these { period-unit.plural } are still provisional.
toll-short =
    { $state ->
        [estimated] ≈ { SIGNED($excess) }
        [incomplete] ≥ { SIGNED($excess) }
       *[complete] { SIGNED($excess) }
    }
toll-not-known =
    { $is_lasting ->
        [yes] not known
       *[no] not yet known
    }
toll-of-unknown-span = The toll of { $span } is { $unknown }.
toll-left-out = That leaves out { $days }.
toll-in-weeks =
    in { $weeks } { $weeks ->
        [one] week
       *[other] weeks
    }
toll-without = without { $days }
omission =
    { NUMBER($count) } { $in_weeks ->
        [yes] { $count ->
            [one] week
           *[other] weeks
        }
       *[no] { $count ->
            [one] day
           *[other] days
        }
    } { $why ->
        [awaited] with no figures yet
        [incomplete] with reports still to come
        [suspect] with a suspect count
        [no-baseline] with no baseline
        [part-of-month] of a month that is only counted whole
       *[no-count] with no figures
    }{ HAS($dates) ->
        [yes] {" "}({ $dates })
       *[no] {""}
    }
toll-by-age = The excess by age: { $ages }.
toll-of-age =
    { HAS($percent) ->
        [yes] { FORM($who, "ages") }, { $excess } ({ signed-percent })
       *[no] { FORM($who, "ages") }, { $excess }
    }
no-population =
    Figures by age are doubtful here: with no population to go by, the baseline cannot tell a larger
    generation from a higher death rate.
two-baselines =
    The two baselines differ because one follows the years just before, and so takes any lasting change
    since the pandemic as the new normal, while the other carries the trend of 2015 to 2019 forward.
excess-answer =
    { SIGN($excess) ->
        [zero] { CAPITAL(excess-as-many) }
       *[other] { CAPITAL(excess-difference) }
    } in { $areas }, { $dates }{ HAS($percent) ->
        [yes] {" "}({ years-percent }).
       *[no] .
    }{ HAS($range) ->
        [yes] {" "}The 95% interval is { FORM($range, "signed") }.
       *[no] {""}
    }
excess-as-many = { hedge }as many people died as { excess-baseline }
excess-difference =
    { SIGN($excess) ->
        [minus] { $state ->
            [incomplete] at most{" "}
           *[other] { hedge }
        }{ SIZE($excess) } fewer
       *[plus] { hedge }{ SIZE($excess) } more
    } { $excess ->
        [1] person
        [-1] person
       *[other] people
    } died than { excess-baseline }
excess-baseline =
    { $against ->
        [quiet] in a quiet year
        [pre-pandemic] the trend before the pandemic predicts
       *[usual] expected
    }
excess-unknown = The excess in { $areas }, { $dates }, is { $unknown }.
excess-left-out = { $who }: the sum leaves out { $days }.
excess-pool-source = the countries of the view europe_members
in-own-weeks = each in its own weeks { $dates }
excess-gaps = Some days of that span are left out.
excess-undivided = { CAPITAL($area) } cannot be divided by { $by }: no source has such parts, with baselines, on these days.
excess-overlap = There is no total, since { $part } lies in { $whole }.
excess-estimated = ≈ allows for late reports.
excess-lower-bound = ≥ more deaths are still to be reported.
excess-pooled = Countries that have not reported are taken to be as far from expected as the others.
excess-prorated = A week that reaches over an end of a span is shared out evenly among its days.
excess-rest = The rest
excess-rest-note =
    The rest is what the parts lack of their whole: deaths that are in none of them, days that
    they leave out, and any difference between their source or baselines and its own.
excess-trend-note = The interval takes the trend to stay straight, and is too narrow for a year or more.
excess-basis = Data: { $sources }. Baseline: the { $model } model.

## What is not known

# Of the $count newer weeks, $suspect are suspect, and the other $incomplete are incomplete.
pending =
    { NUMBER($count) } newer { $count ->
        [one] week
       *[other] weeks
    } { $suspect ->
        [0] still incomplete
       *[other] { $incomplete ->
            [0] set aside as suspect
           *[other] incomplete or suspect
        }
    }
data-end = data end { FORM($last, "short") }
gap-no-count = no count of all deaths
gap-incomplete = recent weeks are incomplete
gap-suspect = recent counts are suspect
freshness =
    { $freshness ->
        [fresh] up to date
        [late] late
        [failing] could not be read
        [frozen] a closed archive
        [skipped] not being updated
       *[never] not yet read
    }
blind-everywhere = All areas
blind-regions = { FORM($area, "name") }, regions
blind-ages = Ages { $ages }, in some or all countries
blind-fault = a fault in Graunt
blind-unreadable = its files cannot be read
blind-held = its newest release awaits a check
blind-stopped = no new figures
blind-empty = no figures
blind-suspect = counts that cannot be right
blind-gap = recent weeks are missing
blind-short = counts far below expected, so reports may be missing
blind-namesake = a second source has other figures under this name
blind-unmatched = an alert rule that matches no figures
blind-untold = a week far above earlier years that raised no message

## Causes

cause-heat = heat
cause-cold = cold
cause-influenza = influenza
cause-ordinary-season = an ordinary season
cause-such = such { $cause }
cause-none =
    { $knows_influenza ->
        [yes] the weather and influenza
       *[no] the weather
    }
warmth =
    { SIGN($anomaly) ->
        [zero] about as warm as usual
        [minus] { SIZE($anomaly) } °C colder than usual
       *[plus] { SIZE($anomaly) } °C warmer than usual
    }
# $before is the warmth of the week before, if that was the more extreme.
weather-of-week =
    The week was { $forecast ->
        [yes] { warmth } (partly by the forecast)
       *[no] { warmth }
    }{ weather-before }
weather-before =
    { HAS($before) ->
        [yes] , after a week that was { $before }.
       *[no] .
    }
weather-of-days = The weather then was { warmth }.
prediction-for-week =
    For the whole week to { $last }, the model predicts
    { SIGN($percent) ->
        [plus] { NUMBER($percent) }% more deaths than usual, mostly from { $cause }.
       *[other] no more deaths than usual.
    }
causes-of-whole = Causes are known only for { FORM($area, "name") } as a whole.
no-cause-without-coordinates = No cause can be given, because no temperatures are collected there.
no-cause-yet = No cause can be given yet, because the temperatures there have not been fetched.
no-cause-without-fit =
    No cause can be given, because the effect of the weather could not be estimated from the past.
no-cause-for-period = No cause can be given, because some temperatures of that time are missing.
# $account is one of the five messages after this.
account-opening =
    { HAS($only_for) ->
        [yes] Causes are known only for { $only_for }, where { $account }
       *[no] { CAPITAL($account) }
    }
account-in-line = { extra-deaths } are in line with what { $causes } would cause ({ $range }).
account-fewer = { extra-deaths } are fewer than { $causes } would cause ({ $range }).
account-more =
    { extra-deaths } are more than { $causes } would explain ({ $range }), by about
    { NUMBER($deaths) }.
account-all-more = { extra-deaths } are more than { $causes } would explain, which is none.
account-unclear =
    { extra-deaths } owe little to { $causes }, but are within the model’s margin of error
    ({ $range }).
account-range =
    { SIGN($lower) ->
        [plus] { range }
       *[other] up to { NUMBER($upper) }
    }
extra-deaths =
    { $may_grow ->
        [yes] the { NUMBER($excess) } extra deaths so far
       *[no] the { NUMBER($excess) } extra deaths
    }
record-heat = The model has seen no other heat as severe, and tends to fall short in such heat.
causes-fewer = fewer
causes-in-line = in line
causes-more = more
account-no-influenza = Influenza is not known for this period.

## Episodes

subject = { $headline }, { $when }
headline-high = { $who }: deaths { $verdict }
headline-worse = { $who }: deaths now { $verdict }
headline-peaked = { $who }: deaths peaked at { FORM($verdict, "after-at") }
headline-high-again = { $who }: deaths high again, { $verdict }
headline-rose-again = { $who }: deaths rose again, to { $verdict }
headline-easing = { $who }: easing after a peak of { $verdict }
headline-eased = { $who }: deaths were { $verdict }, and have since eased
headline-over =
    { HAS($excess) ->
        [yes] { $baseline ->
            [quiet-year] { $who }: episode over, { NUMBER($excess) } more deaths than in a quiet year
           *[expected] { $who }: episode over, { NUMBER($excess) } excess deaths in all
        }
       *[no] { $who }: episode over
    }
headline-count = { $who }: deaths high, { hedge }{ NUMBER($deaths) }
headline-corrected = Correction for { $who }: deaths { $verdict }
headline-withdrawn = Correction for { $who }: alert withdrawn, deaths { $verdict }
headline-count-withdrawn = Correction for { $who }: the count was withdrawn
badge-rose = { CAPITAL($level) }, up from { $from }
badge-worsened = { CAPITAL($level) }, and worse
badge-returned = { CAPITAL($level) }, a new wave
badge-widened = { CAPITAL($level) }, the whole country
badge-ended = Ended, was { $level }
badge-corrected = Correction
badge-lowered = Correction: { $level }, not { $from }
badge-withdrawn = Correction: withdrawn
# $beside_days: the headline is of a few days that came after this week.
episode-newest =
    { $beside_days ->
        [yes] In the newest whole week, to { $last }, deaths were { $verdict }.
       *[no] In the newest week, to { $last }, deaths were { $verdict }.
    }
episode-newest-month = In the newest month, { $period }, deaths were { $verdict }.
episode-newest-age = the newest judged week ended { $ago }
episode-not-known = Whether deaths are still high is not known.

## The first screen

opening-rises = Deaths have run high in { $areas }
opening-earlier-alerts = News of earlier alerts for { $areas }
opening-still-open = Still open, and not counted here: { $areas }.
# $statement is one of the five messages after this.
summary-heading = { CAPITAL($statement) }
unjudged-no-data = no recent data
unjudged-newest-week = the newest week cannot be judged
unjudged-recent-weeks = recent weeks cannot be judged
no-alert-where =
    { $others ->
        [0] { no-alert }
       *[other] { no-alert } in { NUMBER($judged) } { $judged ->
            [one] area
           *[other] areas
        }, and { $others } not judged
    }
no-alert =
    { $open ->
        [0] no alert
       *[other] no new alert
    }
summary-calm = No alert is open
summary-open =
    { NUMBER($count) } open { $count ->
        [one] episode
       *[other] episodes
    }
# Of the $areas with recent figures, deaths are $above the usual range in this many.
summary-above =
    { $areas ->
        [0] Nothing can be said about deaths in recent weeks.
        [1] { $above ->
            [0] In the one area with recent figures, deaths are { $all_below ->
                [yes] below
               *[no] within
            } the usual range.
           *[1] In the one area with recent figures, deaths are above the usual range.
        }
       *[other] { $above ->
            [0] None of the { $areas } areas with recent figures has deaths above the usual range.
            [one] In { $above } area, the newest week that can be judged was above the usual range.
           *[other] In { NUMBER($above) } areas, the newest week that can be judged was above the
                usual range.
        }
    }
summary-age = The week judged ended { $ago }.
summary-ages = The weeks judged ended between { FORM($least, "length") } and { $most }.
summary-behind =
    In { NUMBER($count) } { $count ->
        [one] area
       *[other] areas
    } the newest week could not be judged.
summary-unknown =
    For { NUMBER($count) } other { $count ->
        [one] area
       *[other] areas
    } the present is not known.
map-caption =
    { $raised ->
        [yes] Percent above or below expected deaths: in a frame, the peak of an open episode;
            elsewhere, the newest week that can be judged.
       *[no] Percent above or below expected deaths, in the newest week that can be judged.
    }
map-caption-of-alert =
    Percent above or below expected deaths in each country’s highest week { $dates }. A frame marks
    those of this alert.
map-grey = Grey is within the usual range.
map-quiet-year = * is against a quiet year.
map-incomplete = ≥ is still incomplete.
map-not-known = ? is not known.
map-readout = { $verdict } in { $period }

## Charts

chart-description = Chart. { $title }: { $name }, { $first } to { $last }.
chart-week-of-death = Week of death
chart-week-of-registration = Week of registration
chart-deaths = Deaths per week
chart-monthly-deaths = Deaths per month
chart-excess = Excess deaths per week
chart-models = Deaths and expected deaths per week
chart-season = Excess deaths since the season began
chart-causes = Excess deaths by cause
chart-risk = Risk of death, where 1 is usual
chart-temperature = Mean temperature, °C
chart-anomaly = { SIGNED($anomaly) } °C
chart-thousands = { NUMBER($thousands) }k
legend-all-excess = All excess
legend-already-high = Incomplete, already high
legend-covid = Reported COVID-19 deaths
legend-earlier-years = Earlier years
legend-excess-so-far = Excess so far
legend-expected = Expected, with the usual range
legend-extra = Extra deaths
legend-forecast = Forecast
legend-measured = Measured
legend-not-known = Not known
legend-quiet-year = A quiet year, with its range
legend-so-far = Reported so far
legend-too-incomplete = Too incomplete to show
legend-usual = Usual
# What a chart shows when a week is pointed at. $figures is one of the readouts after this.
dated-readout =
    { HAS($ending) ->
        [yes] { $week }, to { FORM($ending, "short") }
       *[no] { $week }
    }: { HAS($figures) ->
        [yes] { $figures }
       *[no] no figure
    }
readout =
    { HAS($corrected) ->
        [yes] { $deaths }, about { NUMBER($corrected) } with late reports
       *[no] { $deaths }
    }{ HAS($expected) ->
        [yes] ; { baseline-label } { $expected }; { $verdict }
       *[no] {""}
    }
deaths-so-far =
    { $suspect ->
        [yes] { NUMBER($deaths) } deaths (a suspect count)
       *[no] { $incomplete ->
            [yes] { NUMBER($deaths) } deaths so far
           *[no] { NUMBER($deaths) } deaths
        }
    }
readout-models =
    { HAS($models) ->
        [yes] { $deaths }; { $models }
       *[no] { $deaths }
    }
readout-model = { $model } { NUMBER($expected) }
readout-pool = { NUMBER($deaths) } deaths; expected { $expected }
readout-so-far = { FORM($excess, "signed") } so far
readout-covid = excess { SIGNED($all) }; COVID-19 { NUMBER($covid) }; net { FORM($net, "signed") }
readout-risk = { FORM($risk, "ratio") }
readout-temperature = { NUMBER($degrees, 1) } °C, { warmth }
readout-influenza =
    { HAS($level) ->
        [yes] { NUMBER($level, 1) }
       *[no] { not-known }
    }
readout-causes =
    excess { $excess }; heat { $heat }, cold { $cold }, influenza { $influenza }; against their
    range: { $verdict }; not explained { $unexplained }

## Headings of columns and charts

heading-above-expected = Above expected
heading-above-quiet-year = Above that
heading-against-trend = Against the trend before 2020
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
heading-per-100k = Per 100,000
heading-predicted = Predicted deaths
heading-publisher = Publisher
heading-recent-excess = Excess in 13 weeks
heading-region = Region
heading-reported = Reported
heading-season = Season
heading-state = State
heading-summer = Summer
heading-temperature = Temperature
heading-to = To
heading-usual-range = Usual range
heading-verdict = Verdict (95% range)
heading-was = Was
heading-month = Month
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
    Percentages compare deaths with the number expected for the same time. Recent counts may be
    revised.
mail-site-link = All areas, and the methods
credit = Source: { $title }
mail-written = Written by Graunt on { $today }.
mail-more-on = More on { $name }
mail-rows-left-out = And { $count } more, listed in the plain-text part of this message.

## Surges

surge =
    { $is_over ->
        [yes] The surge is over: about
       *[no] About
    } { NUMBER($deaths) } more people died than { baseline-label } in { $areas }, { $dates }
surge-subject =
    { FORM($area, "name") } and { $others }: deaths { HAS($percent) ->
        [yes] up to { against-baseline }
       *[no] high
    }, { FORM($period, "subject") }
surge-interval = The 95% interval is { $range }.
surge-growing = Some counts are incomplete, so the toll will rise.
surge-gaps = Some of those days are not counted for { $areas }.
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
surge-row-toll =
    { HAS($range) ->
        [yes] { $name }: { $extra } extra deaths ({ $range })
       *[no] { $name }: { $extra } extra deaths
    }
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
alert-see-plain-text = The plain-text part of this message tells more of these.
alert-more-areas =
    news of { NUMBER($count) } more { $count ->
        [one] area
       *[other] areas
    }
alert-closed = Recent { period-unit.plural } have been calm. { FORM($peak, "at-peak") }
alert-peaked = It peaked in { $period }, { $ago }
alert-newest =
    { $beside_days ->
        [yes] The newest figures of a whole week, for { $period }:
       *[no] The newest figures, for { $period }:
    } { HAS($corrected) ->
        [yes] { $deaths }, or about { NUMBER($corrected) } with late reports, { $verdict }.
       *[no] { $deaths }, { $verdict }.
    }
alert-backlog =
    The week before had { $deaths ->
        [0] no deaths
        [1] only 1 death
       *[other] only { NUMBER($deaths) } deaths
    } reported, and the 2 weeks together average { NUMBER($mean) } a week, so this may be a backlog.
figure-deaths =
    { $state ->
        [estimated] { figure-deaths-in }, estimated
        [incomplete] { figure-deaths-in } so far
       *[complete] { figure-deaths-in }
    }
figure-deaths-in =
    { HAS($days) ->
        [yes] deaths in { $days } { $days ->
            [one] day
           *[other] days
        }
       *[no] deaths
    }
figure-excess = excess
correction-before = The alert rested on these figures for { $period }: { $figures }.
correction-now = Revised, the figures for { $period } are: { $figures }.
# Here and below, $whole is "yes" for a week, and "no" for a few days.
correction-count-withdrawn =
    { $whole ->
        [yes] The publisher has since withdrawn that { period-unit }'s count.
       *[no] The publisher has since withdrawn a count for those days.
    }
correction-kept = The episode's level stays { $level }.
correction-lowered = The level is therefore { $level }, not { $from }.
correction-no-grounds = There are no longer grounds for the alert.
certainty-range =
    { $whole ->
        [yes] In 19 of 20 ordinary { period-unit.plural } the count would be { $range }.
       *[no] In 19 of 20 ordinary weeks the count of these days would be { $range }.
    }
certainty-final-count = The final count is likely to be { $range } (95% interval).
certainty-agreement =
    { $all ->
        [yes] { $asked ->
            [1] The other model also finds
            [2] Both other models also find
           *[other] All { $asked } other models also find
        }
       *[no] { $agreeing ->
            [0] No other model finds
            [1] 1 of the { $asked } other models finds
           *[other] { $agreeing } of the { $asked } other models find
        }
    } the { FORM($period, "brief") } unusually high.
certainty-average =
    For comparison, the { $years ->
        [2] two
        [3] three
        [4] four
        [5] five
        [6] six
        [7] seven
        [8] eight
        [9] nine
       *[other] { NUMBER($years) }
    }-year { $model } expects { NUMBER($expected) }.
basis =
    { CAPITAL(period-unit) } { $week }. { HAS($released) ->
        [yes] Data: { $source }, as of { $released }.
       *[no] Data: { $source }.
    } { $baseline ->
        [quiet-year] The deaths of a quiet year
       *[expected] Expected deaths
    } are those of the { $whole ->
        [yes] { $model } model.
       *[no] { $model } model, shared out by the day of the week.
    } Rule “{ $rule }”: { $condition }.
# $demands is a list of the six messages after this. A rule is of some $days, or of $periods.
condition =
    { HAS($days) ->
        [yes] { $days ->
            [1] { $demands }, on one day
           *[other] { $demands }, over { $days } days
        }
       *[no] { $periods ->
            [1] { $demands }
           *[other] { $demands }, { $periods } { period-unit.plural } running
        }
    }
condition-z-score = a Z-score of at least { $least }
condition-rise = a Z-score of at least { $least } against the four weeks before
condition-local =
    a Z-score of at least { $least }{ HAS($percent) ->
        [yes] {" "}and { $percent }% more deaths
       *[no] {""}
    } against the rest of the country
condition-probability = a probability of raised risk of at least { $least }
condition-p-score = a P-score of at least { $least }%
condition-excess = an excess of at least { $least }

## What is odd about a high count

odd-code = The figure { $code } may be a code for "not known", and no count of deaths.
odd-sum =
    This count follows a gap in the reports. Spread over all { $weeks } weeks it is an ordinary { NUMBER($mean) } a week,
    so it may be their sum.
odd-leaps =
    The count has leapt like this { $count ->
        [1] once
       *[other] { $count } times
    } before within half a year, and fallen straight back, so it may be a sum of several weeks.
odd-heap =
    One day, { $day }, has { NUMBER($deaths) } deaths, where the days around it have about { NUMBER($level) }. { $every ->
        [year] That day stands out every year, so it may hold deaths of unknown date.
        [month] That day stands out every month, so it may hold deaths of unknown date.
       *[none] Registers often put deaths of unknown date on such a day.
    }

## Deaths of one cause

# $outcome is in the operator's own words, such as "deaths from overdose".
area-of-outcome = { $area } ({ $outcome })
    .name = { FORM($area, "name") } ({ $outcome })
overview-kicker-with-causes = Deaths from all causes, unless a cause is named
outcome-only = These figures count only { $outcome }, and not deaths from all causes.

## Outlooks

outlook-kind = Outlook
outlook-preview = A prediction, not a count.
outlook-warning = This is a prediction, not a count.
outlook-also = Also
outlook-subject =
    { $turn ->
        [raised] Outlook raised, not a count
        [withdrawn] Outlook withdrawn
       *[new] Outlook, not a count
    }: { $headline }, { $more ->
        [0] { $when }
        [one] { $when }; and { $more } more area
       *[other] { $when }; and { NUMBER($more) } more areas
    }
outlook-headline =
    { $is_over ->
        [yes] { $cause } may have raised deaths in { $area } by about { NUMBER($percent) }%
       *[no] { $cause } may raise deaths in { $area } by about { NUMBER($percent) }%
    }
outlook-headline-withdrawn = a marked rise in deaths is no longer predicted in { $area }
outlook-revised =
    { $turn ->
        [withdrawn] This withdraws the outlook of { $day }.
       *[raised] This raises the outlook of { $day }.
    }
outlook-weather =
    { $is_over ->
        [yes] { $forecast ->
            [yes] The week ending { $last } seems to have been { warmth }{ weather-before }
           *[no] The week ending { $last } was { warmth }{ weather-before }
        }
       *[no] The week ending { $last } is forecast to be { warmth }{ weather-before }
    }
outlook-prediction =
    The model predicts about { NUMBER($deaths) } more deaths than usual, mostly from { $cause }:
    { signed-percent }, with a 95% interval of { SIGNED($lower) }% to { SIGNED($upper) }%.
outlook-calm = The model now predicts { signed-percent } against the usual deaths.
outlook-record-heat = The model has seen no other heat as severe, and the toll may be far higher.
outlook-counts =
    The newest count that can be judged is for the week ending { $last }, from { $source }. An alert
    follows only if later counts turn out high.
outlook-caution =
    It rests on temperatures and influenza alone. The deaths of these weeks are not yet known.
outlook-certainty =
    In past summers, about seven in ten outlooks were followed by an excess of 10% or more; in other
    seasons, half. That was with measured temperatures: a weather forecast adds an error of its own,
    which the intervals leave out.

## The bulletin

bulletin-kind = Weekly bulletin
bulletin-since = { $verdict } in { $week }
bulletin-highest =
    { $areas ->
        [1] { FORM($area, "name") }
       *[other] highest is { FORM($area, "name") }
    }, { $verdict }, { FORM($period, "subject") }
bulletin-more-episodes =
    { NUMBER($count) } more { $count ->
        [one] episode
       *[other] episodes
    }
bulletin-late =
    { NUMBER($count) } { $count ->
        [one] source
       *[other] sources
    } late
bulletin-not-all-watched = not all is watched
bulletin-count-withdrawn = withdrawn
bulletin-ranking =
    { $episodes ->
        [0] Areas, highest first
       *[other] Elsewhere, highest first
    }
bulletin-one-week = In the week to { $ending }, { $ago }.
bulletin-own-weeks = Each in its newest week.
bulletin-passed-over = Incomplete weeks are passed over unless they are already high.
bulletin-not-judged = newest week not judged
bulletin-signs =
    ▲ above the range that holds 19 of 20 ordinary weeks; ≈ allows for late reports; ≥ more deaths
    are still to be reported.
bulletin-recent-note = Each with its excess deaths in 13 weeks, and their 95% interval.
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
bulletin-area-recent =
    { HAS($range) ->
        [yes] 13 weeks to { $ending }: { $excess } ({ $range })
       *[no] 13 weeks to { $ending }: { $excess }
    }
bulletin-highest-chart = { $name }, the last half year
counted-by-month = Counted by the month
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

## Figures that have changed

reason =
    { $reason ->
        [new-weeks] new weeks
        [late-reports] late reports
        [revised-counts] revised counts
        [baseline] a refitted baseline
        [other-baseline] another baseline
        [other-source] another source
       *[dropped-weeks] weeks no longer counted
    }
    .row = { CAPITAL(reason) }
reason-with-size = { SIGNED($deaths) } from { $reason }
stated =
    { HAS($percent) ->
        [yes] { NUMBER($deaths) } deaths ({ signed-percent })
       *[no] { NUMBER($deaths) } deaths
    }
restated =
    The week ending { $last } was given as { $before }, and is now { $after }.{ HAS($reasons) ->
        [yes] {" "}Its excess moved by { $reasons }.
       *[no] {""}
    }
restated-withdrawn =
    The week ending { $last } was given as { $before }. That count has been withdrawn, or set aside
    as suspect.
restated-why = The excess moved by { $reasons }.
restated-in-alert =
    An earlier message gave { $period } as { $before }, and it is now { $after }: its excess moved by
    { $reasons }.

## The report on one area

report-kind = Weekly mortality report
# $alerts is one of the three messages after these.
report-standing =
    In { $period }, { $ago }, deaths in { $area } were { $verdict }{ list-semicolon }{ $alerts }.
report-past-peak =
    Deaths in { $area } peaked at { FORM($verdict, "after-at") } in { $period }, and were { $now } in
    { $since }, { $ago }{ list-semicolon }{ $alerts }.
report-own-episode = an episode is open at the level “{ $level }”
report-other-episode =
    an episode is open at the level “{ $level }” for { $who }{ HAS($verdict) ->
        [yes] , where deaths peaked at { FORM($verdict, "after-at") }
       *[no] {""}
    }{ $others ->
        [0] {""}
        [1] , and so is one more
       *[other] , and so are { NUMBER($others) } more
    }
report-no-episode =
    { $judged ->
        [yes] no alert is open
       *[no] no rule could judge the newest week, so the lack of an alert does not mean calm
    }
report-unknown = How things stand in { $area } is not known: { $gap }.
report-last-judged = In the last week that could be judged, { $period }, deaths were { $verdict }.
report-never-judged = No recent week could be set against a baseline.
report-still-open = { CAPITAL($alerts) }.
report-not-calm = So the lack of an alert does not mean calm.
# $settling is one of the three messages after report-agreement.
report-certainty =
    The { NUMBER($deaths) } deaths of the { FORM($period, "brief") } lie { $place ->
        [far-above] far above
        [above] above
        [below] below
       *[within] within
    } the range of 19 in 20 ordinary weeks ({ $range }){ $beside_quiet_year ->
        [yes] , which allows for epidemics as a quiet year does not
       *[no] {""}
    }{ HAS($agreement) ->
        [yes] , and { $agreement }
       *[no] {""}
    }{ HAS($settling) ->
        [yes] ; { $settling }.
       *[no] .
    }
report-agreement =
    { $all ->
        [yes] { $asked ->
            [1] the other model also finds
           *[other] all { $asked } other models also find
        }
       *[no] { $agreeing ->
            [0] no other model finds
            [1] 1 of { $asked } other models finds
           *[other] { $agreeing } of { $asked } other models find
        }
    } them high
report-estimated = that count allows for late reports, and is likely to end at { $range }
report-incomplete = more deaths are still to be reported
report-provisional = the publisher may still revise the count
report-no-range =
    The baseline gives no usual range, so it cannot be said whether { NUMBER($deaths) } deaths are unusual.
report-nothing-to-explain =
    { $is_low ->
        [yes] So few deaths may follow an earlier wave, or reports may be missing.
       *[no] A difference of this size is common in ordinary weeks, so no cause is named.
    }
report-no-cause = No cause can be given, because the weather and influenza are not known there.
report-weeks = The last weeks
report-heading-expected = Expected (usual range)
report-reported = { NUMBER($deaths) } so far
report-month = { counted-by-month }. { $text }
report-breakdowns = Ages, sexes and regions
report-by =
    { $by ->
        [age] by age
        [sex] by sex
       *[region] by region
    }
report-breakdown =
    { CAPITAL(report-by) }, to { $last }{ $is_outdated ->
        [yes] {" "}(not current)
       *[no] {""}
    }
report-heading-deaths-in-week = Deaths in that week
report-highest-regions = the highest { NUMBER($shown) } of { NUMBER($all) } regions
report-tolls = The toll
report-year-lacks = It lacks { $days }.
report-earlier-years = Excess deaths, beside earlier years
report-neighbours =
    { $is_country ->
        [yes] Excess deaths, beside the neighbours
       *[no] Excess deaths, beside the whole
    }
report-heading-episode =
    { $count ->
        [1] Week { $first }
       *[other] Weeks { $first }–{ $last }
    }{ report-over-quiet-year }
report-over-quiet-year =
    { $baseline ->
        [quiet-year] , { over-a-quiet-year }
       *[expected] {""}
    }
report-heading-year-to = 1 Jan to { FORM($last, "short-day-month") }
report-heading-whole-year = Whole year
report-tolls-note =
    ▲ marks an excess whose 95% interval lies above zero. A sum that lacks some days says how far it
    reaches.
report-changes = What has changed
report-changes-since = What has changed since the edition of { $day } ({ $week })
report-first-edition = There is no earlier edition to compare with.
report-unchanged = No figure has changed.
report-new-weeks =
    { $count ->
        [one] One week is new, { $dates }.
       *[other] { NUMBER($count) } weeks are new, { $dates }.
    }
report-no-new-week = The total has no new week.
report-other-source = The total now comes from { $after }, and no longer from { $before }.
report-episode-ended =
    { $state ->
        [withdrawn] The episode of that edition has been withdrawn, since revisions took away its grounds.
        [lapsed] The episode of that edition is no longer followed, since its figures broke off.
       *[closed] The episode of that edition is over.
    }
report-heading-year = In { $year }
report-heading-episode-since = In the episode from { FORM($first, "short-day-month") }{ report-over-quiet-year }
report-row-then = In that edition
report-row-now = In this one
report-more-corrections =
    { $count ->
        [one] One more week was corrected.
       *[other] { NUMBER($count) } more weeks were corrected.
    }
report-limits = What is not known, and the method
report-reach =
    The weekly total says nothing of deaths after { $last }{ HAS($pending) ->
        [yes] {" "}({ $pending }).
       *[no] .
    }
report-episode-source =
    The first three sentences and the episode rest on another source than the chart and its table: { $title }.
report-blind-spot = Not being watched, so that no alert does not mean calm: { bulletin-blind-spot }.
report-late = { labelled }.
report-undivided = There are no figures { $ways } that can be set against a baseline.
report-breakdown-behind = The figures { report-by } end on { $last }.
report-no-causes-of-death =
    The counts name no cause of death. What is put down to heat, cold or influenza is a model’s estimate.
report-method =
    Deaths are counted by the week in which they { $by_registration ->
        [yes] were registered, so they dip around public holidays.
       *[no] occurred.
    } { $model ->
        [adaptive] Expected deaths come from Graunt’s adaptive model, a regression on trend and season
            over up to 13 earlier years that leaves out epidemic waves and is refitted every half year.
       *[other] Expected deaths come from the { $model } model, fitted to earlier years.
    } No week enters its own baseline. The excess is deaths less expected deaths, and percentages are
    of expected deaths (the P-score). The usual range is the 95% prediction interval, so about one
    ordinary week in forty lies above it. Where a source’s revisions show how many reports come late,
    recent counts allow for them. Ages, sexes and regions have baselines of their own, and need not add
    up to the total.
report-written = Written by Graunt { $version } on { $today }.
report-to-print = This report as a page to print

## Editions

page-editions = Editions
edition-fixed = This edition never changes; later corrections are noted in the index of editions.
edition-figures = Its figures (CSV)
edition-record = Its record (JSON)
edition-all = All editions
edition-releases = The publishers’ files, with their SHA-256
editions-note =
    Each weekly report is kept as it was published. A week with nothing new has no edition. Where a
    publisher has since corrected a count, that is noted here.
editions-none = No edition has been written yet.
editions-edition = Edition
editions-written = Written on
editions-files = Figures and record
editions-corrected = since corrected
editions-earlier = Earlier editions
editions-told-in =
    { HAS($week) ->
        [yes] Corrections in the edition of { $week }
       *[no] Corrections since the last edition
    }

## The frame of every page

page-skip = Skip to the content
page-navigation = Site
page-overview = Overview
page-index = A–Z
page-years = Years
page-world = World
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
    in its newest week comes first.
overview-older = Without recent figures
overview-older-note =
    These areas are not known to be calm. Each has the last week that could be judged.
overview-sources = Sources
archive-note =
    These areas have had no figures for over a year, and nothing is known of their present. One
    returns to the overview with its next release.
archive-empty = An area comes here once it has had no figures for a year while others go on. None has.
archive-ended = to { $month }
map-old = A figure in brackets is of a week that ended over { $weeks } weeks ago.
map-ended = A dashed tile leads to figures that have ended.
feed-about-title = Follow the alerts
feed-about =
    A feed brings each new alert to a feed reader, a mail program or a chat channel, so that you need
    not come back to look. It is free, and asks for no account.
feed-about-address =
    { $whole ->
        [yes] Give this address to your program.
       *[no] Copy the address of this link, and give it to your program.
    } It is in the Atom format, which a browser shows only as code.
feed-about-entries =
    It holds the newest { NUMBER($count) } episodes that were high or extreme, each with its toll. An
    episode comes again when its level rises, when it ends, and if a revision withdraws it.
feed-about-silence =
    A quiet feed does not prove calm, since an area may have no recent figures. The { $link } says
    which have none.
index-title = Areas from A to Z
index-note = Every country and region that has figures here. A small region leads to its row in a table.
index-letters = Letters
index-past = past
feed-title = Graunt: mortality alerts
feed-entry =
    { $state ->
        [open] { $who }: deaths are { $level }, { $weeks }
        [withdrawn] { $who }: the alert for { $weeks } is withdrawn after a revision
        [lapsed] { $who }: deaths were { $level }, { $weeks }, and no end was seen
       *[closed] { $who }: the { $level } episode of { $weeks } is over
    }

## An area's page

area-gap = The present is not known:
area-old = These figures are old:
area-old-note = the newest week that can be judged ended on { $ending }, { $ago }. What has happened since is not known.
area-see-also = See also: { $names }.
area-earlier-years = Earlier years, week by week
area-deaths =
    { HAS($caveat) ->
        [yes] Deaths, { caveat }
       *[no] Deaths
    }
area-beside-range =
    { $above ->
        [yes] That is above
       *[no] { $below ->
            [yes] That is below
           *[no] That is within
        }
    } the usual range of { $range }.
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
area-influenza =
    Influenza is shown as { $indicator ->
        [ili_plus] the rate of influenza-like illness, times the share of samples that had the virus
        [ari_plus] the rate of acute respiratory infection, times the share of samples that had the
            virus
        [positivity] the percentage of samples that had the virus
       *[other] the source’s own indicator
    }. It is not known after { $last }.
area-no-influenza = Influenza is not known for this area.
area-largest-excess = The excess was largest in { $period }.
area-causes = The excess by cause
area-causes-note =
    Each cause is counted against what is usual for the time of year, so a mild winter saves lives.
    The line seldom meets the bars: only deaths beyond the model’s 95% range are more than these
    causes explain.
area-causes-summary = The newest weeks by cause, as a table
area-causes-table = Excess by cause
area-summers = Heat deaths in each summer
area-summers-note =
    Another measure than the excess by cause above, which counts only heat beyond the usual. This one
    counts all warmth above the temperature at which fewest die, as published studies do, so an
    ordinary summer has some. It rests on weekly means, which blur a short heat wave, and takes in a
    week only when the next three are complete.
area-summer-awaited = not yet known
area-summer-cool = no week above { NUMBER($degrees, 1) } °C
area-summer-part =
    { $missing ->
        [0] only { $weeks }
        [one] only { $weeks }, less { $missing } week
       *[other] only { $weeks }, less { $missing } weeks
    }
area-ahead = Not yet counted
area-ahead-note = Predictions, not counts, each against what is usual for the time of year.
area-ahead-table = Weeks not yet counted
area-ahead-forecast = weather forecast
area-cumulative = Cumulative excess
area-cumulative-note =
    A season runs from midsummer to midsummer, so that it holds one whole winter. Years are those of
    the calendar.
area-cumulative-summary = By year
area-cumulative-to-week = to week { $number }
excess-by-season = Excess by season
excess-by-year = Excess by year
area-breakdowns = Who and where
area-ages = Ages
area-sexes = Sexes
area-regions = Regions
area-breakdowns-note = Deaths above or below the number expected for each group, in percent of that number.
area-breakdown-ended = { $title }: not current, for the figures end on { $ended }
area-models = The models side by side
area-models-note =
    A rise that every model sees does not hang on one model’s assumptions. The table is for { $when }.
area-models-table = Models
model-floor = a floor, not a forecast
model-quiet-year = with no epidemic or heat, not a forecast
model-pre-pandemic = the trend before 2020, not a forecast
model-risk = borrows another model’s forecast
area-model-refusal = No result from { $model }: { $reason }.
refusal =
    { $refusal ->
        [too-short] too little history
        [gaps] gaps in the series
        [too-few-deaths] too few deaths
        [constant] the series does not vary
        [missing-input] figures that it needs are missing
        [unsuited] the model does not suit the series
        [not-converged] the fit did not converge
       *[other] the calculation failed
    }
area-covid = Excess net of COVID-19
area-covid-note = The excess that is left when deaths reported as involving COVID-19 are taken away.
area-covid-table = Net excess by year
area-covid-at-most = at most { $deaths }
area-covid-unreported =
    no report for { NUMBER($weeks) } { $weeks ->
        [one] week
       *[other] weeks
    }
area-risk = Relative risk
area-risk-note = In { $week } the risk of death was { FORM($risk, "ratio") } times the usual.
area-record = The whole record
area-record-note = Choose a year, on the chart or below it, to read it week by week.
area-record-sources = It joins sources that may count a little differently: { $sources }.
area-regions-past = The past of the smaller regions
area-filled-weeks = { $count } of these weeks come from another source, and are marked in the CSV file.
area-epidemics = Past epidemics
area-epidemics-note =
    The largest peaks in the record, whatever their cause, ordinary winters among them; then the
    sharpest of the rest, such as heatwaves. Their deaths are counted above the troughs on either
    side, so they are not excess deaths.
area-past-alerts = Past alerts
area-alert-outcome =
    { $state ->
        [withdrawn] withdrawn
        [lapsed] lapsed
       *[closed] closed
    }

## The pages of the past

past-title = { $name }, { $year }
past-navigation = Years on record
past-all-years = All years
past-all-regions = All regions
past-source-weeks = { $source } for { $weeks }
past-suspect =
    This year has counts that cannot be right. They are listed as published, and left out of the chart
    and the sum. Others may be faulty too, so do not quote the year as a finding.
past-no-baseline =
    { $some ->
        [no] This year has no baseline, which takes some earlier years to learn from. Its counts are
            shown as published, and nothing is said of excess.
       *[yes] { $count ->
            [one] One week has no baseline, and shows its count alone.
           *[other] { NUMBER($count) } weeks have no baseline, and show their counts alone.
        }
    }
past-total-note =
    The sum is that of the calendar year, whose ends may cut a week.{ HAS($range) ->
        [yes] {" "}The 95% interval of its excess is { $range }.
       *[no] {""}
    }
past-also-summed = Some of its days come from another source: { $sources }.
past-no-total = The year has no sum, since under half of it can be counted.
past-filled = another source
past-no-count = no count
past-doubled = Smaller regions in which deaths doubled
past-year-readout-total =
    { NUMBER($deaths) } deaths{ $whole ->
        [yes] {""}
       *[no] {" "}in the part that is counted
    }{ HAS($percent) ->
        [yes] {" "}({ years-percent })
       *[no] {""}
    }
past-year-readout-highest =
    highest in the week to { $ending }, with { NUMBER($deaths) }{ HAS($verdict) ->
        [yes] {" "}({ $verdict })
       *[no] {""}
    }
past-regions-title = { $name }: the past of the regions
past-regions-note =
    Each region with the week that had its largest excess. A year can be read week by week if, in one
    of its weeks, deaths were twice those expected and at least { NUMBER($deaths) } more.
past-heaviest-week = Heaviest week, ending
past-deaths-beside = { $deaths } deaths, { $expected } expected

## Regions

regions-place = { $region } ({ FORM($country, "name") })
regions-own = { CAPITAL($area) } had { $deaths } in { $period }, { $verdict }.
# $weeks: how many weeks, taken together, set the region apart.
regions-elsewhere =
    Elsewhere in { $country }, deaths { $so_far ->
        [yes] are so far
       *[no] were
    } { against-baseline }.{ $weeks ->
        [1] {""}
       *[other] {" "}The region stands out over { NUMBER($weeks) } weeks taken together.
    }
regions-named = { $area } ({ $verdict })
regions-spread =
    { $even ->
        [yes] The rise was even: no region stood out, and the highest was { $first }.
       *[no] The rise was uneven, and heaviest in { $first }{ HAS($second) ->
            [yes] {" "}and { $second }
           *[no] {""}
        }.
    }
regions-ranking = Regions, highest first
regions-ranking-note =
    The week ending { $ending }. Regions above their usual range come first, the highest at the top.
regions-others = The other { NUMBER($count) }
regions-unranked = With no count or no baseline in that week: { $names }.
regions-grid = Week by week
regions-grid-note =
    Deaths above or below the number expected, in percent of that number. Only weeks outside their
    usual range are coloured, and chance colours one in twenty.

## The page of years

world-title = The world since 2020
world-note =
    Deaths above or below the number expected in { $count } countries and territories, by the
    { $model }. These figures are history, and raise no alert.
world-missing =
    China, India, Indonesia, Pakistan, Bangladesh and most of Africa publish no such counts. More than
    half of the world’s people are missing, so there is no world total. Where not every death is
    registered, a rate is too low, and better registration looks like excess.
world-too-short = These have too few years for a baseline: { $names }.
world-confined =
    This installation follows only some countries. The others’ tiles are empty, whether or not they
    publish their deaths.
world-unfollowed = not followed here
world-choose-years = Years
world-map =
    Excess deaths in { $years }, in percent of those expected. Grey is within the usual range, * marks
    years that are only partly counted, and an empty tile has no figure.
world-table-note =
    Each figure is followed by its 95% range. Years that are only partly counted give their days, and
    should not be compared with whole ones. A year names its highest month if that was a quarter or
    more above expected. “Trend” is the excess against the trend before 2020.
world-sort = Sort by
world-sort-by =
    { $by ->
        [percent] percent in the chosen years
        [rate] excess per 100,000
       *[name] name
    }
world-span = { FORM($first, "short") } to { FORM($last, "short") }. { $sources }
world-range = { SIGNED($lower) }% to { SIGNED($upper) }%
world-deaths = { $excess } deaths
world-per-100k =
    { SIGNED($excess) } per 100k{ HAS($lower) ->
        [yes] {" "}({ SIGNED($lower) } to { SIGNED($upper) })
       *[no] {""}
    }
world-days = only { NUMBER($days) } days
world-trend = trend: { $percent }
world-peak = { short-month }: { signed-percent } ({ SIGNED($excess) })

years-title = Years and countries
years-note = Deaths above or below the number expected in each calendar year, by the { $model }.
years-empty = No year has a result yet.
years-europe = Europe
years-trend = Trend: { $percent }, { $excess }
years-left-out = What these years leave out
years-members = { $count } countries: { $names }. The range allows for their moving together.
years-late-members =
    After their last complete week, these are taken to be as far from expected as the others:
    { $names }.
years-excess-note =
    In percent of expected deaths, then as deaths, per 100,000 people, and the 95% interval. “Trend” is
    the same against the trend before the pandemic. A year has no figure until half of it is counted.
years-colours-note =
    In percent of expected deaths. A year is coloured only if it is over and its 95% interval excludes
    zero. A hatched year has counts that cannot be right, and is no finding.
    Choose a figure for its weeks.
years-in-full = Show deaths, rates and intervals
years-doubtful = suspect counts
years-in-part = in { $days }
years-days =
    { $share ->
        [100] { NUMBER($days) } days
       *[other] { NUMBER($days) } days, { $share }% reported
    }
years-percent = { SIGNED($percent, 1) }%
years-per-100k = { $excess } per 100k
years-standardised = Standardised for age
years-standardised-note =
    Excess deaths per 100,000 people, had each country the ages of the European Standard Population
    of 2013. An old population has more deaths than a young one, so compare countries by these.
years-standardised-needs =
    Only some countries can be standardised. The source of a country’s totals must give its deaths, and
    its population must be known, in at least three bands of age, the oldest from 75 or later, for
    nearly every day of the year.
years-unstandardised =
    There are no such rates for { $names }, where { $reason ->
        [no-ages] the source of the totals has given no deaths by age
        [wide-bands] the bands of age are too wide
       *[other] no whole year above has both the deaths and the population by age
    }.
years-standardised-table = Standardised excess
years-of-deaths = of { $rate } deaths

## Life expectancy

life-title = Life expectancy
life-note =
    The years that a newborn would live at that year's death rates. Below each is the loss against
    the rates that were expected, in years, with its 95% interval. A negative loss is a gain.
life-projected = A star marks a year whose population is still a projection.
life-years = { NUMBER($years, 1) }
life-lost = loss { NUMBER($years, 2) }
life-range = { NUMBER($lower, 2) } to { NUMBER($upper, 2) }
life-sex =
    { $sex ->
        [female] women
       *[male] men
    }
life-needs = Life expectancy needs a whole year's deaths, and the population, in five-year bands of age.
life-gap =
    There is none for { $names }, where { $reason ->
        [no-ages] deaths are not given by age
        [wide-bands] the bands are too wide
        [no-population] no population is known in such bands
        [incomplete-year] no year is complete
        [incomplete-ages] too many deaths lack an age
        [no-recent-population] no population is known for the years of the deaths
        [small-population] there are too few people
        [implausible-rates] the deaths and the population do not match
       *[old] it is known only for earlier years
    }.
life-gap-short =
    { $reason ->
        [incomplete-ages] ages missing
        [no-recent-population] no population
        [small-population] too few people
        [implausible-rates] implausible rates
       *[incomplete-year] year incomplete
    }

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
    The sum over a season or a year, with the interval of that sum. A week that is missing,
    suspect or too incomplete is left out of both sides, and named.
methods-incomplete = Incomplete weeks
methods-incomplete-note =
    Some deaths are reported weeks late. Where a source’s earlier revisions show how many are still
    to come, the count is corrected and marked ≈. Otherwise the week can show a rise, marked ≥, but
    never a fall.
methods-counting = Registration and occurrence
methods-counting-note =
    Some offices count deaths by the week in which they were registered. Those counts dip around
    public holidays and rebound afterwards.
methods-baseline = How the baseline is made
methods-baseline-idea =
    The baseline is the number of deaths that a week would have if it were like earlier years: their
    trend, carried forward, with their rise in winter and fall in summer. The idea goes back to
    Serfling (1963). Each year on these pages, however long ago, is set against a forecast from the
    weeks before it, so the first years of a record have none. Here that forecast is the { $model }
    model’s.
methods-baseline-curve =
    This is Graunt’s own model, and has not been peer reviewed. It is a regression of the logarithm of
    deaths on a trend that may bend each year and on a smooth curve of the seasons, normally over the
    last 13 years. It is averaged with a straight trend through the last seven, and fitted again every
    half year. Bands of age allow for their population where that is known, and counts of
    registrations for public holidays.
methods-baseline-waves =
    It does not learn from waves. The pandemic, by default from March 2020 to the end of 2022, is left
    out of its training, and so is any other run of weeks far above its forecast. A small region takes
    its usual share of the baseline of the area around it.
methods-baseline-range =
    The usual range allows for chance, for the doubt in the curve, and for the way in which high weeks
    follow one another, above all in winter. So the interval of a year is wider than independent weeks
    would make it.
methods-baseline-limits =
    An ordinary winter’s influenza is part of what is expected. A lasting rise counts as excess until
    it is about two years old, and then becomes the norm. Other choices give other totals, most of all
    after 2020: see the models side by side on an area’s page.
methods-others = The other baselines
methods-other =
    { $model ->
        [quiet] A like regression, fitted again and again without the weeks that stand out, which
            leaves a year with no epidemic or heatwave.
        [mean] The mean of the same week in five earlier years, as in Davies (2020). It ignores trends.
        [serfling] A straight trend with waves for the seasons, after Serfling (1963).
        [euromomo] The method of the EuroMOMO network, which learns from spring and autumn alone.
        [farrington] The outbreak detector of Farrington and others (1996), as improved by Noufaily
            and others (2013).
        [linear-trend] A level for each week and a straight line through five years, as in Karlinsky
            and Kobak (2021).
        [pre-pandemic] The same, but it never learns from 2020 or later. It gives the “trend” beside
            yearly sums.
        [state-space] A level that follows recent deaths, after Forchini and others (2020).
       *[lee-carter] Many countries forecast together, after Vanella, Basellini and Lange (2020).
    }
methods-beyond = Epidemics and heat
methods-beyond-note =
    Past epidemics are found with no baseline, after Davies (2020), by the taut string of Davies and
    Kovac (2001). Each summer’s heat deaths follow Gasparrini and others (2015) and Ballester and
    others (2023).
methods-references = References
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

## Kept for users' copies of the templates
##
## The built-in templates no longer use these.

heading-seasons-excess = Season’s excess
surge-row-extra = { $name }: { $extra } extra deaths
bulletin-key = { bulletin-signs } A season runs from midsummer to the newest week that is counted.
bulletin-ranking-note = Each with its season's excess deaths, and their 95% interval.
bulletin-area-season =
    { HAS($range) ->
        [yes] Season to { $ending }: { $excess } ({ $range })
       *[no] Season to { $ending }: { $excess }
    }
area-against-range =
    { $above ->
        [yes] That is above the usual range of { $range }.
       *[no] That is not above the usual range of { $range }.
    }
