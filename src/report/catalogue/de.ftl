### Everything that Graunt says to readers, in German. A language model wrote it, and no native speaker
### has reviewed it. en.ftl explains the syntax and the arguments; names/de.ftl names the areas.
###
### A space before % becomes a no-break space. The forms that German adds to a phrase:
###
###   FORM($area, "in"), FORM($areas, "in")   in der Schweiz, im Vereinigten Königreich
###   FORM($area, "for")                      für die Schweiz, für den Irak
###   FORM($period, "in")                     in der Woche bis zum …, im April 2020. Bare, it is accusative.
###   FORM($verdict, "noun")                  etwa 43 % Übersterblichkeit
###   FORM($verdict, "after-time")            lag die Zahl der Sterbefälle 43 % über dem Erwartungswert
###
### alert: Warnung; area: Gebiet; baseline: Basislinie; deaths: Sterbefälle; excess: Übersterblichkeit;
### expected: Erwartungswert; late reports: Nachmeldungen; outlook: Ausblick; quiet year: ruhiges Jahr;
### surge: Welle; suspect: unplausibel; toll: Bilanz; usual range: üblicher Bereich.

## Numbers and lists

sign-thousands = .
sign-point = ,
sign-minus = −
list-comma = {", "}
list-semicolon = {"; "}
list-and = { $others } und { $last }
labelled = { $label }: { $text }
signed-percent = { SIGNED($percent) } %
range = { NUMBER($lower) } bis { NUMBER($upper) }
    .signed = { SIGNED($lower) } bis { SIGNED($upper) }
    .ratio = { NUMBER($lower, 2) } bis { NUMBER($upper, 2) }
    .between = zwischen { NUMBER($lower) } und { NUMBER($upper) }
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

date = { $day }. { month } { $year }
    .day = { $day }.
    .day-month = { $day }. { month }
    .month-year = { month } { $year }
    .short = { $day }. { short-month } { $year }
    .short-day-month = { $day }. { short-month }
    .short-month = { short-month }
    .with-weekday = { short-weekday }, { $day }. { short-month }
month =
    { $month ->
        [1] Januar
        [2] Februar
        [3] März
        [4] April
        [5] Mai
        [6] Juni
        [7] Juli
        [8] August
        [9] September
        [10] Oktober
        [11] November
       *[12] Dezember
    }
short-month =
    { $month ->
        [1] Jan.
        [2] Feb.
        [3] März
        [4] Apr.
        [5] Mai
        [6] Juni
        [7] Juli
        [8] Aug.
        [9] Sep.
        [10] Okt.
        [11] Nov.
       *[12] Dez.
    }
short-weekday =
    { $weekday ->
        [1] Mo.
        [2] Di.
        [3] Mi.
        [4] Do.
        [5] Fr.
        [6] Sa.
       *[7] So.
    }
dates =
    { $shared ->
        [day] am { $last }
        [month] vom { FORM($first, "day") } bis { $last }
        [year] vom { FORM($first, "day-month") } bis { $last }
       *[nothing] vom { $first } bis { $last }
    }
weeks =
    { $count ->
        [1] { $first }
       *[other] { $first } bis { $last }
    }
period-unit =
    { $unit ->
        [month] Monat
       *[week] Woche
    }
    .plural =
        { $unit ->
            [month] Monate
           *[week] Wochen
        }
    .plural-dative =
        { $unit ->
            [month] Monaten
           *[week] Wochen
        }
period-whole-month = { FORM($last, "month-year") }
    .in = im { period-whole-month }
    .heading = { period-whole-month }
    .brief = { period-whole-month }
    .subject = { period-whole-month }
    .code = { $code }
period-week = die Woche bis zum { $last }
    .in = in der Woche bis zum { $last }
    .heading = Woche bis zum { $last }
    .brief = Woche bis { FORM($last, "day-month") }
    .subject = { period-week.brief } ({ $week })
    .code = { $week }
period-days =
    { $days ->
        [1] den { $last }
       *[other] die { $days } Tage { $dates }
    }
    .in =
        { $days ->
            [1] am { $last }
           *[other] in den { $days } Tagen { $dates }
        }
    .heading =
        { $days ->
            [1] { $last }
           *[other] { $days } Tage { $dates }
        }
    .brief =
        { $days ->
            [1] { FORM($last, "day-month") }
           *[other] { $days } Tage bis { FORM($last, "day-month") }
        }
    .subject = { period-days.brief } (in { $week })
    .code = { period-days.brief }
period-with-age = { FORM($period, "heading") }, { $ago }
ago =
    { $count ->
        [0] heute
       *[other] vor { ago.length }
    }
    .length =
        { $in_weeks ->
            [yes] { NUMBER($count) } Wochen
           *[no] { $count ->
                [0] heute
                [one] { $count } Tag
               *[other] { $count } Tagen
            }
        }
over-weeks-ago =
    { $weeks ->
        [0] vor höchstens einer Woche
        [1] vor über einer Woche
       *[other] vor über { $weeks } Wochen
    }
over-a-year-ago = vor über einem Jahr

## Places and people

# A name whose adjective changes with its case has its own forms in names/de.ftl.
area =
    { $article ->
        [der] der { $name }
        [die] die { $name }
        [das] das { $name }
        [plural] die { $name }
        [islands] die { $name }
       *[other] { $name }
    }
    .name = { $name }
    .in =
        { $article ->
            [der] im { $name }
            [die] in der { $name }
            [das] im { $name }
            [plural] in den { $name }
            [islands] auf den { $name }
            [island] auf { $name }
           *[other] in { $name }
        }
    .for =
        { $article ->
            [der] für den { $name }
           *[other] für { area }
        }
other-areas = { NUMBER($count) } weitere Gebiete
    .in = in { NUMBER($count) } weiteren Gebieten
    .for = für { other-areas }
others = { NUMBER($count) } weitere
    .in = in { NUMBER($count) } weiteren
    .for = für { others }
neighbours = { NUMBER($count) } Nachbarländer
    .in = in { NUMBER($count) } Nachbarländern
    .for = für { neighbours }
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
            [female] Frauen, { $ages }
            [male] Männer, { $ages }
           *[all] { $ages }
        }
       *[no] { $sex ->
            [female] Frauen
            [male] Männer
           *[all] insgesamt
        }
    }
ages =
    { HAS($oldest) ->
        [yes] { $oldest ->
            [0] unter 1 Jahr
           *[other] { $youngest } bis { $oldest } Jahre
        }
       *[no] ab { $youngest } Jahren
    }

## Terms

level =
    { $level ->
        [watch] erhöht
        [high] hoch
       *[extreme] extrem
    }
level-badge = { CAPITAL(level) }
caveat =
    { $caveat ->
        [suspect] unplausibel
        [estimated] geschätzt
        [incomplete] unvollständig
       *[provisional] vorläufig
    }
model-name = Modell „{ $model }“
over-a-quiet-year = gegenüber einem ruhigen Jahr
quiet-year-note = * Gegenüber einem ruhigen Jahr, also einem ohne Epidemie und Hitzewelle.
to-day = bis { $day }
to-day-with-age = bis { $day }, { $ago }
question-why = Warum?
question-heavy = Wie schwer?
question-unusual = Wie ungewöhnlich?
how-sure = Wie sicher? { $answer }
not-known = nicht bekannt
no-baseline = keine Basislinie
# To follow "über" or "unter".
baseline-name =
    { $baseline ->
        [quiet-year] dem Niveau eines ruhigen Jahres
       *[expected] dem Erwartungswert
    }
baseline-label =
    { $baseline ->
        [quiet-year] in einem ruhigen Jahr
       *[expected] erwartet
    }

## The figures of a week, or of a few days

verdict = { hedge }{ verdict-size }
    .after-at = { verdict }
    .after-time = lag die Zahl der Sterbefälle { verdict }
    .noun =
        { HAS($percent) ->
            [yes] { SIGN($percent) ->
                [plus] { hedge }{ excess-in-percent }
               *[other] Sterbefälle { verdict }
            }
           *[no] Sterbefälle { verdict }
        }
excess-in-percent =
    { $baseline ->
        [quiet-year] { SIZE($percent) } % mehr Sterbefälle als in einem ruhigen Jahr
       *[expected] { SIZE($percent) } % Übersterblichkeit
    }
verdict-size =
    { HAS($percent) ->
        [yes] { against-baseline }
       *[no] { NUMBER($excess) } über { baseline-name }
    }
against-baseline =
    { SIGN($percent) ->
        [zero] { $baseline ->
            [quiet-year] auf dem Niveau eines ruhigen Jahres
           *[expected] auf dem erwarteten Niveau
        }
        [minus] { SIZE($percent) } % unter { baseline-name }
       *[plus] { SIZE($percent) } % über { baseline-name }
    }
verdict-suspect = unplausible Zahl
    .after-at = eine { verdict-suspect }
    .after-time = ist die Zahl der Sterbefälle unplausibel
    .noun = Zahl der Sterbefälle unplausibel
verdict-no-baseline = ohne Vergleich mit einer Basislinie
    .after-at = ein Wert { verdict-no-baseline }
    .after-time = fehlt eine Basislinie zum Vergleich
    .noun = Sterbefälle { verdict-no-baseline }
verdict-incomplete = noch unvollständig
    .after-at = eine noch unvollständige Zahl
    .after-time = ist die Zahl der Sterbefälle { verdict-incomplete }
    .noun = Zahl der Sterbefälle { verdict-incomplete }
verdict-short =
    { $state ->
        [estimated] ≈ { signed-percent }
        [incomplete] ≥ { signed-percent }
       *[complete] { signed-percent }
    }
beside =
    { SIGN($difference) ->
        [zero] so viele wie
        [minus] { SIZE($difference) } weniger als
       *[plus] { SIZE($difference) } mehr als
    } { $baseline ->
        [quiet-year] die { NUMBER($expected) } eines ruhigen Jahres
       *[expected] die erwarteten { NUMBER($expected) }
    }
deaths-counted =
    { NUMBER($deaths) } { $deaths ->
        [one] Sterbefall
       *[other] Sterbefälle
    }
in-full =
    { $counted ->
        [so-far] Für { $period } { in-full.were } bisher { deaths-counted } gemeldet
        [registered] { CAPITAL(FORM($period, "in")) } { in-full.were } { deaths-counted } registriert
       *[died] { CAPITAL(FORM($period, "in")) } { $deaths ->
            [one] starb { NUMBER($deaths) } Mensch
           *[other] starben { NUMBER($deaths) } Menschen
        }
    }{ HAS($corrected) ->
        [yes] . Mit Nachmeldungen dürften es etwa { NUMBER($corrected) } werden
       *[no] {""}
    }{ HAS($beside) ->
        [yes] , { $beside }.
       *[no] .
    }
    .were =
        { $deaths ->
            [one] wurde
           *[other] wurden
        }
    .at-peak = Zum Höhepunkt: { in-full }
    .at-wave-peak = Zum Höhepunkt dieser Welle: { in-full }
answer-heavy =
    Gemessen an einem Jahr ohne Epidemie und Hitzewelle { FORM($verdict, "after-time") }.
answer-heavy-in-all =
    In den { $weeks } Wochen starben { NUMBER($more) } Menschen mehr als in einem solchen Jahr.
answer-very-unusual = Sehr: Die Zahl liegt weit über dem für die Jahreszeit üblichen Bereich.
answer-fairly-unusual = Ziemlich: Die Zahl liegt über dem für die Jahreszeit üblichen Bereich.
answer-not-yet-unusual =
    Bisher liegt die Zahl nicht über dem für die Jahreszeit üblichen Bereich, doch es stehen noch
    Meldungen aus.
answer-below-usual = Keineswegs hoch: Die Zahl liegt unter dem für die Jahreszeit üblichen Bereich.
answer-not-unusual =
    Wenig: Die Zahl liegt in dem für die Jahreszeit üblichen Bereich, der die Epidemien und die Hitze
    früherer Jahre einschließt.

## Totals

toll =
    { CAPITAL(FORM($span, "in")) } gab es { hedge }{ deaths-counted }, { HAS($percent) ->
        [yes] { $beside } ({ signed-percent }).
       *[no] { $beside }.
    }{ HAS($range) ->
        [yes] {" "}Das 95-%-Intervall dieser Differenz reicht von { FORM($range, "signed") }.
       *[no] {""}
    }
toll-span =
    { $count ->
        [1] { $unit ->
            [month] den Monat bis zum { $last }
           *[week] die Woche bis zum { $last }
        }
       *[other] die { $count } { period-unit.plural } bis zum { $last }
    }
    .in =
        { $count ->
            [1] { $unit ->
                [month] im Monat bis zum { $last }
               *[week] in der Woche bis zum { $last }
            }
           *[other] in den { $count } { period-unit.plural-dative } bis zum { $last }
        }
hedge =
    { $state ->
        [estimated] etwa{" "}
        [incomplete] mindestens{" "}
       *[complete] {""}
    }
toll-provisional = Einige dieser { period-unit.plural } sind noch vorläufig.
toll-short =
    { $state ->
        [estimated] ≈ { SIGNED($excess) }
        [incomplete] ≥ { SIGNED($excess) }
       *[complete] { SIGNED($excess) }
    }
toll-not-known =
    { $is_lasting ->
        [yes] nicht bekannt
       *[no] noch nicht bekannt
    }
toll-of-unknown-span = Die Bilanz für { $span } ist { $unknown }.
toll-left-out = Nicht enthalten: { $days }.
toll-in-weeks =
    in { $weeks } { $weeks ->
        [one] Woche
       *[other] Wochen
    }
toll-without = nicht enthalten: { $days }
omission =
    { NUMBER($count) } { $in_weeks ->
        [yes] { $count ->
            [one] Woche
           *[other] Wochen
        }
       *[no] { $count ->
            [one] Tag
           *[other] Tage
        }
    } { $why ->
        [awaited] noch ohne Zahlen
        [incomplete] mit ausstehenden Meldungen
        [suspect] mit unplausibler Zahl
        [no-baseline] ohne Basislinie
        [part-of-month] eines Monats, der nur als Ganzes gezählt wird
       *[no-count] ohne Zahlen
    }{ HAS($dates) ->
        [yes] {" "}({ $dates })
       *[no] {""}
    }
toll-by-age = Übersterblichkeit nach Alter: { $ages }.
toll-of-age =
    { HAS($percent) ->
        [yes] { FORM($who, "ages") } { $excess } ({ signed-percent })
       *[no] { FORM($who, "ages") } { $excess }
    }
no-population =
    Die Zahlen nach Alter sind hier unsicher: Ohne Bevölkerungszahlen kann die Basislinie einen
    stärkeren Jahrgang nicht von einer höheren Sterberate unterscheiden.
two-baselines =
    Die beiden Basislinien weichen voneinander ab, weil die eine den unmittelbaren Vorjahren folgt und
    so jede bleibende Veränderung seit der Pandemie als neuen Normalzustand wertet, während die andere
    den Trend von 2015 bis 2019 fortschreibt.
excess-answer =
    { CAPITAL($dates) } gab es { FORM($areas, "in") } { SIGN($excess) ->
        [zero] { excess-as-many }
       *[other] { excess-difference }
    }{ HAS($percent) ->
        [yes] {" "}({ years-percent }).
       *[no] .
    }{ HAS($range) ->
        [yes] {" "}Das 95-%-Intervall reicht von { FORM($range, "signed") }.
       *[no] {""}
    }
excess-as-many = { hedge }so viele Sterbefälle wie { excess-baseline }
excess-difference =
    { SIGN($excess) ->
        [minus] { $state ->
            [incomplete] höchstens{" "}
           *[other] { hedge }
        }
       *[plus] { hedge }
    }{ SIZE($excess) } { $excess ->
        [1] Sterbefall
        [-1] Sterbefall
       *[other] Sterbefälle
    } { SIGN($excess) ->
        [minus] weniger
       *[plus] mehr
    } als { excess-baseline }
excess-baseline =
    { $against ->
        [quiet] in einem ruhigen Jahr
        [pre-pandemic] nach dem Trend vor der Pandemie
       *[usual] erwartet
    }
excess-unknown = Die Übersterblichkeit { FORM($areas, "in") } { $dates } ist { $unknown }.
excess-left-out = { $who }: In der Summe nicht enthalten: { $days }.
excess-pool-source = die Länder der Sicht europe_members
in-own-weeks = in den jeweiligen Berichtswochen { $dates }
excess-gaps = Einige Tage dieses Zeitraums sind nicht enthalten.
excess-undivided =
    { FORM($area, "name") }: Eine Aufteilung nach „{ $by }“ ist nicht möglich, da keine Quelle für diese
    Tage solche Teile samt Basislinien hat.
excess-overlap = Es gibt keine Summe, da { $part } { FORM($whole, "in") } liegt.
excess-estimated = ≈ einschließlich geschätzter Nachmeldungen.
excess-lower-bound = ≥ weitere Meldungen stehen noch aus.
excess-pooled =
    Für Länder ohne Meldung wird dieselbe Abweichung vom Erwartungswert angenommen wie für die übrigen.
excess-prorated =
    Eine Woche, die über den Rand eines Zeitraums reicht, wird gleichmäßig auf ihre Tage verteilt.
excess-rest = Rest
excess-rest-note =
    Der Rest ist, was den Teilen zum Ganzen fehlt: Sterbefälle, die keinem Teil zugeordnet sind,
    ausgelassene Tage sowie Unterschiede in Quelle oder Basislinie.
excess-trend-note =
    Das Intervall unterstellt einen geradlinigen Trend und ist für ein Jahr oder mehr zu eng.
excess-basis = Daten: { $sources }. Basislinie: Modell „{ $model }“.

## What is not known

pending =
    { NUMBER($count) } neuere { $count ->
        [one] Woche
       *[other] Wochen
    } { $suspect ->
        [0] noch unvollständig
       *[other] { $incomplete ->
            [0] als unplausibel zurückgestellt
           *[other] unvollständig oder unplausibel
        }
    }
data-end = Daten bis { FORM($last, "short") }
gap-no-count = keine Gesamtzahl der Sterbefälle
gap-incomplete = die letzten Wochen sind unvollständig
gap-suspect = die letzten Zahlen sind unplausibel
freshness =
    { $freshness ->
        [fresh] aktuell
        [late] verspätet
        [failing] nicht lesbar
        [frozen] abgeschlossenes Archiv
        [skipped] wird nicht aktualisiert
       *[never] noch nicht abgerufen
    }
blind-everywhere = Alle Gebiete
blind-regions = { FORM($area, "name") }, Regionen
blind-ages = Altersgruppe { $ages }, in einigen oder allen Ländern
blind-fault = eine Störung in Graunt
blind-unreadable = die Dateien sind nicht lesbar
blind-held = die jüngste Veröffentlichung wartet auf Prüfung
blind-stopped = keine neuen Zahlen
blind-empty = keine Zahlen
blind-suspect = Zahlen, die nicht stimmen können
blind-gap = die letzten Wochen fehlen
blind-short = Zahlen weit unter dem Erwartungswert, möglicherweise fehlen Meldungen
blind-namesake = eine zweite Quelle führt unter diesem Namen andere Zahlen
blind-unmatched = eine Warnregel, die auf keine Zahlen zutrifft
blind-untold = eine Woche weit über den Vorjahren, die keine Nachricht ausgelöst hat

## Causes

# Each is accusative, to follow "durch".
cause-heat = Hitze
    .such = solche Hitze
cause-cold = Kälte
    .such = solche Kälte
cause-influenza = Influenza
    .such = eine solche Influenzawelle
cause-ordinary-season = eine gewöhnliche Saison
cause-such = { FORM($cause, "such") }
cause-none =
    { $knows_influenza ->
        [yes] Witterung und Influenza
       *[no] die Witterung
    }
warmth =
    { SIGN($anomaly) ->
        [zero] etwa so warm wie üblich
        [minus] { SIZE($anomaly) } °C kälter als üblich
       *[plus] { SIZE($anomaly) } °C wärmer als üblich
    }
weather-of-week =
    Die Woche war { $forecast ->
        [yes] { warmth } (teils laut Vorhersage)
       *[no] { warmth }
    }{ weather-before }
weather-before =
    { HAS($before) ->
        [yes] ; die Vorwoche war { $before }.
       *[no] .
    }
weather-of-days = Es war in dieser Zeit { warmth }.
prediction-for-week =
    Für die ganze Woche bis zum { $last } erwartet das Modell
    { SIGN($percent) ->
        [plus] { NUMBER($percent) } % mehr Sterbefälle als üblich, vor allem durch { $cause }.
       *[other] nicht mehr Sterbefälle als üblich.
    }
causes-of-whole = Ursachen sind nur { FORM($area, "for") } insgesamt bekannt.
no-cause-without-coordinates =
    Eine Ursache lässt sich nicht angeben, da dort keine Temperaturen erfasst werden.
no-cause-yet =
    Eine Ursache lässt sich noch nicht angeben, da die dortigen Temperaturen noch nicht abgerufen wurden.
no-cause-without-fit =
    Eine Ursache lässt sich nicht angeben, da sich der Einfluss der Witterung aus den Vorjahren nicht
    schätzen ließ.
no-cause-for-period =
    Eine Ursache lässt sich nicht angeben, da für diese Zeit einige Temperaturen fehlen.
account-opening =
    { HAS($only_for) ->
        [yes] Ursachen sind nur { FORM($only_for, "for") } bekannt. Dort gilt: { CAPITAL($account) }
       *[no] { CAPITAL($account) }
    }
account-in-line = { extra-deaths } entsprechen dem, was durch { $causes } zu erwarten wäre ({ $range }).
account-fewer = { extra-deaths } sind weniger, als durch { $causes } zu erwarten wäre ({ $range }).
account-more =
    { extra-deaths } sind etwa { NUMBER($deaths) } mehr, als sich durch { $causes } erklären lässt
    ({ $range }).
account-all-more = { extra-deaths } lassen sich durch { $causes } nicht erklären.
account-unclear =
    { extra-deaths } lassen sich kaum durch { $causes } erklären, liegen aber im Unsicherheitsbereich
    des Modells ({ $range }).
account-range =
    { SIGN($lower) ->
        [plus] { range }
       *[other] bis zu { NUMBER($upper) }
    }
extra-deaths =
    { $may_grow ->
        [yes] die bisher { NUMBER($excess) } zusätzlichen Sterbefälle
       *[no] die { NUMBER($excess) } zusätzlichen Sterbefälle
    }
record-heat =
    Das Modell kennt keine andere so starke Hitze und unterschätzt deren Folgen eher.
causes-fewer = darunter
causes-in-line = im Rahmen
causes-more = darüber
account-no-influenza = Zur Influenza liegen für diesen Zeitraum keine Daten vor.

## Episodes

subject = { $headline }, { $when }
headline-high = { $who }: { FORM($verdict, "noun") }
headline-worse = { $who }: jetzt { FORM($verdict, "noun") }
headline-peaked = { $who }: in der Spitze { FORM($verdict, "noun") }
headline-high-again = { $who }: wieder hohe Sterblichkeit, { $verdict }
headline-rose-again = { $who }: erneuter Anstieg, { FORM($verdict, "noun") }
headline-easing = { $who }: rückläufig, in der Spitze { FORM($verdict, "noun") }
headline-eased = { $who }: { FORM($verdict, "noun") }, inzwischen abgeklungen
headline-over =
    { HAS($excess) ->
        [yes] { $baseline ->
            [quiet-year] { $who }: Episode beendet, { NUMBER($excess) } Sterbefälle mehr als in einem
                ruhigen Jahr
           *[expected] { $who }: Episode beendet, insgesamt { NUMBER($excess) } zusätzliche Sterbefälle
        }
       *[no] { $who }: Episode beendet
    }
headline-count = { $who }: hohe Sterblichkeit, { hedge }{ deaths-counted }
headline-corrected = Korrektur – { $who }: { FORM($verdict, "noun") }
headline-withdrawn = Korrektur – { $who }: Warnung zurückgenommen, { FORM($verdict, "noun") }
headline-count-withdrawn = Korrektur – { $who }: Die Zahl wurde zurückgezogen
badge-rose = { CAPITAL($level) }, zuvor { $from }
badge-worsened = { CAPITAL($level) }, weiter gestiegen
badge-returned = { CAPITAL($level) }, neue Welle
badge-widened = { CAPITAL($level) }, landesweit
badge-ended = Beendet, war { $level }
badge-corrected = Korrektur
badge-lowered = Korrektur: { $level } statt { $from }
badge-withdrawn = Korrektur: zurückgenommen
episode-newest =
    { $beside_days ->
        [yes] In der jüngsten vollen Woche, bis zum { $last }, { FORM($verdict, "after-time") }.
       *[no] In der jüngsten Woche, bis zum { $last }, { FORM($verdict, "after-time") }.
    }
episode-newest-month = Im jüngsten Monat, { $period }, { FORM($verdict, "after-time") }.
episode-newest-age = die jüngste beurteilte Woche endete { $ago }
episode-not-known = Ob die Sterblichkeit noch erhöht ist, ist nicht bekannt.

## The first screen

opening-rises = Erhöhte Sterblichkeit { FORM($areas, "in") }
opening-earlier-alerts = Neues zu früheren Warnungen { FORM($areas, "for") }
opening-still-open = Noch offen und hier nicht mitgezählt: { $areas }.
summary-heading = { CAPITAL($statement) }
unjudged-no-data = keine aktuellen Daten
unjudged-newest-week = die jüngste Woche lässt sich nicht beurteilen
unjudged-recent-weeks = die letzten Wochen lassen sich nicht beurteilen
no-alert-where =
    { $others ->
        [0] { no-alert }
       *[other] { no-alert } in { NUMBER($judged) } { $judged ->
            [one] Gebiet
           *[other] Gebieten
        }, { $others } nicht beurteilt
    }
no-alert =
    { $open ->
        [0] keine Warnung
       *[other] keine neue Warnung
    }
summary-calm = Keine Warnung ist offen
summary-open =
    { NUMBER($count) } laufende { $count ->
        [one] Episode
       *[other] Episoden
    }
summary-above =
    { $areas ->
        [0] Über die Sterblichkeit der letzten Wochen lässt sich nichts sagen.
        [1] { $above ->
            [0] Im einzigen Gebiet mit aktuellen Zahlen liegen die Sterbefälle { $all_below ->
                [yes] unter dem
               *[no] im
            } üblichen Bereich.
           *[1] Im einzigen Gebiet mit aktuellen Zahlen liegen die Sterbefälle über dem üblichen Bereich.
        }
       *[other] { $above ->
            [0] In keinem der { $areas } Gebiete mit aktuellen Zahlen liegen die Sterbefälle über dem
                üblichen Bereich.
            [one] In einem Gebiet lag die jüngste beurteilbare Woche über dem üblichen Bereich.
           *[other] In { NUMBER($above) } Gebieten lag die jüngste beurteilbare Woche über dem üblichen
                Bereich.
        }
    }
summary-age = Die beurteilte Woche endete { $ago }.
summary-ages = Die jüngste der beurteilten Wochen endete { $least }, die älteste { $most }.
summary-behind =
    In { NUMBER($count) } { $count ->
        [one] Gebiet
       *[other] Gebieten
    } ließ sich die jüngste Woche nicht beurteilen.
summary-unknown =
    Für { NUMBER($count) } { $count ->
        [one] weiteres Gebiet
       *[other] weitere Gebiete
    } ist die aktuelle Lage nicht bekannt.
map-caption =
    { $raised ->
        [yes] Abweichung vom Erwartungswert in Prozent: umrahmt der Höchstwert einer laufenden Episode,
            sonst die jüngste beurteilbare Woche.
       *[no] Abweichung vom Erwartungswert in Prozent, in der jüngsten beurteilbaren Woche.
    }
map-caption-of-alert =
    Abweichung vom Erwartungswert in Prozent, in der jeweils höchsten Woche { $dates }. Umrahmt sind die
    Länder dieser Warnung.
map-grey = Grau: im üblichen Bereich.
map-quiet-year = * gegenüber einem ruhigen Jahr.
map-incomplete = ≥ noch unvollständig.
map-not-known = „?“: nicht bekannt.
map-readout = { $verdict } { FORM($period, "in") }

## Charts

chart-description = Diagramm. { $title }: { $name }, { $first } bis { $last }.
chart-week-of-death = Sterbewoche
chart-week-of-registration = Woche der Registrierung
chart-deaths = Sterbefälle pro Woche
chart-monthly-deaths = Sterbefälle pro Monat
chart-excess = Zusätzliche Sterbefälle pro Woche
chart-models = Beobachtete und erwartete Sterbefälle pro Woche
chart-season = Zusätzliche Sterbefälle seit Saisonbeginn
chart-causes = Zusätzliche Sterbefälle nach Ursache
chart-risk = Sterberisiko (1 = üblich)
chart-temperature = Mitteltemperatur in °C
chart-anomaly = { SIGNED($anomaly) } °C
chart-thousands = { NUMBER($thousands) } Tsd.
legend-all-excess = Gesamte Übersterblichkeit
legend-already-high = Unvollständig, schon hoch
legend-covid = Gemeldete COVID-19-Todesfälle
legend-earlier-years = Vorjahre
legend-excess-so-far = Übersterblichkeit bisher
legend-expected = Erwartet, mit üblichem Bereich
legend-extra = Zusätzliche Sterbefälle
legend-forecast = Vorhersage
legend-measured = Gemessen
legend-not-known = Nicht bekannt
legend-quiet-year = Ruhiges Jahr, mit Bereich
legend-so-far = Bisher gemeldet
legend-too-incomplete = Noch zu unvollständig
legend-usual = Üblich
dated-readout =
    { HAS($ending) ->
        [yes] { $week }, bis { FORM($ending, "short") }
       *[no] { $week }
    }: { HAS($figures) ->
        [yes] { $figures }
       *[no] kein Wert
    }
readout =
    { HAS($corrected) ->
        [yes] { $deaths }, mit Nachmeldungen etwa { NUMBER($corrected) }
       *[no] { $deaths }
    }{ HAS($expected) ->
        [yes] ; { baseline-label } { $expected }; { $verdict }
       *[no] {""}
    }
deaths-so-far =
    { $suspect ->
        [yes] { deaths-counted } (unplausible Zahl)
       *[no] { $incomplete ->
            [yes] bisher { deaths-counted }
           *[no] { deaths-counted }
        }
    }
readout-models =
    { HAS($models) ->
        [yes] { $deaths }; { $models }
       *[no] { $deaths }
    }
readout-model = { $model } { NUMBER($expected) }
readout-pool = { deaths-counted }; erwartet { $expected }
readout-so-far = bisher { FORM($excess, "signed") }
readout-covid = Exzess { SIGNED($all) }; COVID-19 { NUMBER($covid) }; netto { FORM($net, "signed") }
readout-risk = { FORM($risk, "ratio") }
readout-temperature = { NUMBER($degrees, 1) } °C, { warmth }
readout-influenza =
    { HAS($level) ->
        [yes] { NUMBER($level, 1) }
       *[no] { not-known }
    }
readout-causes =
    Exzess { $excess }; Hitze { $heat }, Kälte { $cold }, Influenza { $influenza }; Befund: { $verdict };
    nicht erklärt { $unexplained }

## Headings of columns and charts

heading-above-expected = Über Erwartung
heading-above-quiet-year = Darüber
heading-against-trend = Gegenüber dem Trend vor 2020
heading-above-troughs = Sterbefälle über den Tiefpunkten
heading-against-expected = Abweichung
heading-age-or-sex = Alter oder Geschlecht
heading-area = Gebiet
heading-area-and-week = Gebiet und Woche
heading-change = Änderung
heading-cold = Kälte
heading-covid-deaths = COVID-19-Todesfälle
heading-day = Tag
heading-deaths = Sterbefälle
heading-deaths-at-peak = Sterbefälle in der Spitze
heading-excess = Exzess
heading-excess-deaths = Zusätzliche Sterbefälle
heading-excess-with-interval = Exzess (95-%-Intervall)
heading-expected = Erwartet
heading-from = Von
heading-heat = Hitze
heading-heat-deaths = Hitzebedingte Sterbefälle
heading-in-a-quiet-year = In einem ruhigen Jahr
heading-influenza = Influenza
heading-interval = 95-%-Intervall
heading-last-judged = Letzte beurteilbare Woche
heading-level = Stufe
heading-model = Modell
heading-net-excess = Netto-Exzess (95-%-Intervall)
heading-newest-week = Jüngste Woche
heading-not-explained = Nicht erklärt
heading-now = Jetzt
heading-outcome = Ausgang
heading-peak = Spitze
heading-per-100k = Je 100.000
heading-predicted = Prognostizierte Sterbefälle
heading-publisher = Herausgeber
heading-recent-excess = Exzess in 13 Wochen
heading-region = Region
heading-reported = Gemeldet
heading-season = Saison
heading-state = Stand
heading-summer = Sommer
heading-temperature = Temperatur
heading-to = Bis
heading-usual-range = Üblicher Bereich
heading-verdict = Befund (95-%-Bereich)
heading-was = Zuvor
heading-month = Monat
heading-week = Woche
heading-week-ending = Woche bis
heading-week-to = Woche bis
heading-weeks = Wochen
heading-with-late-reports = Mit Nachmeldungen
heading-year = Jahr

## The frame of every message

synthetic-tag = [Synthetische Daten]
synthetic-title = Synthetische Daten.
synthetic-note = Diese Zahlen sind erfunden und keine echten Sterbefälle.
synthetic-plain = SYNTHETISCHE DATEN: Diese Zahlen sind erfunden und keine echten Sterbefälle.
mail-footnote =
    { $outlook ->
        [yes] Prozentwerte vergleichen die Sterbefälle mit der für dieselben Wochen üblichen Zahl.
       *[no] { percentages-note }
    }
percentages-note =
    Prozentwerte vergleichen die Sterbefälle mit der für denselben Zeitraum erwarteten Zahl. Die
    jüngsten Zahlen können noch revidiert werden.
mail-site-link = Alle Gebiete und die Methodik
credit = Quelle: { $title }
mail-written = Erstellt von Graunt am { $today }.
mail-more-on = Mehr dazu: { $name }
mail-rows-left-out = Und { $count } mehr, aufgeführt im Textteil dieser Nachricht.

## Surges

surge =
    { $is_over ->
        [yes] Die Welle ist vorüber: Etwa
       *[no] Etwa
    } { NUMBER($deaths) } Sterbefälle mehr als { baseline-label } { FORM($areas, "in") }, { $dates }
surge-subject =
    { FORM($area, "name") } und { $others }: { HAS($percent) ->
        [yes] { SIGN($percent) ->
            [plus] bis zu { excess-in-percent }
           *[other] Sterbefälle { against-baseline }
        }
       *[no] hohe Sterblichkeit
    }, { FORM($period, "subject") }
surge-interval = Das 95-%-Intervall reicht von { $range }.
surge-growing = Einige Zahlen sind unvollständig, die Summe wird also noch steigen.
surge-gaps = Einige dieser Tage sind { FORM($areas, "for") } nicht mitgezählt.
surge-table = Die Länder dieser Welle
surge-extra-deaths =
    { $baseline ->
        [quiet-year] Exzess gegenüber ruhigem Jahr
       *[expected] Zusätzliche Sterbefälle
    }
surge-deaths-at-peak = { $deaths } ({ $period })
surge-the-peak = Höchstwert
surge-together = Zusammen
surge-highest = Am stärksten betroffen: { $name }
surge-row-toll =
    { HAS($range) ->
        [yes] { $name }: { $extra } zusätzliche Sterbefälle ({ $range })
       *[no] { $name }: { $extra } zusätzliche Sterbefälle
    }
surge-row-peak =
    { $baseline ->
        [quiet-year] Spitze: { $peak } gegenüber einem ruhigen Jahr, { $deaths } Sterbefälle, { $period }
       *[expected] Spitze: { $peak }, { $deaths } Sterbefälle, { $period }
    }
surge-row-newest = Jüngste Woche: { $verdict }, bis { $day }, { $ago }

## Alerts

alert-kind = Mortalitätswarnung
alert-also-raised = Ebenfalls erhöht
alert-also-raised-list = Ebenfalls erhöht:
alert-also-raised-at-peaks = Ebenfalls erhöht, jeweils in der Spitze
alert-groups-of = { $name }:
alert-more-groups = ; und { $count } mehr
alert-group = { $name }, { $period }: { $verdict } ({ $deaths } gegenüber { $expected })
alert-day =
    { HAS($corrected) ->
        [yes] { $date }: { $reported }, mit Nachmeldungen etwa { $corrected }, gegenüber { $expected }
       *[no] { $date }: { $reported } gegenüber { $expected }
    }
alert-corrections = Korrekturen
alert-elsewhere = Andere Gebiete
alert-in-a-line =
    { $backlog ->
        [yes] { $headline }, { $period }; möglicherweise ein aufgeholter Meldeverzug.
       *[no] { $headline }, { $period }.
    }
alert-see-plain-text = Mehr dazu steht im Textteil dieser Nachricht.
alert-more-areas =
    Neues zu { NUMBER($count) } weiteren { $count ->
        [one] Gebiet
       *[other] Gebieten
    }
alert-closed = Die letzten { period-unit.plural } waren unauffällig. { FORM($peak, "at-peak") }
alert-peaked = Der Höhepunkt lag { FORM($period, "in") }, { $ago }
alert-newest =
    { $beside_days ->
        [yes] Die jüngsten Zahlen einer vollen Woche, für { $period }:
       *[no] Die jüngsten Zahlen, für { $period }:
    } { HAS($corrected) ->
        [yes] { $deaths }, mit Nachmeldungen etwa { NUMBER($corrected) }, { $verdict }.
       *[no] { $deaths }, { $verdict }.
    }
alert-backlog =
    Für die Vorwoche { $deaths ->
        [0] wurden keine Sterbefälle
        [1] wurde nur 1 Sterbefall
       *[other] wurden nur { NUMBER($deaths) } Sterbefälle
    } gemeldet, und im Mittel beider Wochen sind es { NUMBER($mean) }. Es kann sich also um einen
    aufgeholten Meldeverzug handeln.
figure-deaths =
    { $state ->
        [estimated] { figure-deaths-in }, geschätzt
        [incomplete] { figure-deaths-in } bisher
       *[complete] { figure-deaths-in }
    }
figure-deaths-in =
    { HAS($days) ->
        [yes] { $days ->
            [one] Sterbefälle an { $days } Tag
           *[other] Sterbefälle in { $days } Tagen
        }
       *[no] Sterbefälle
    }
figure-excess = zusätzlich
correction-before = Die Warnung beruhte auf diesen Zahlen für { $period }: { $figures }.
correction-now = Nach der Revision lauten die Zahlen für { $period }: { $figures }.
correction-count-withdrawn =
    { $whole ->
        [yes] Der Herausgeber hat die Zahl { $unit ->
            [month] dieses Monats
           *[week] dieser Woche
        } inzwischen zurückgezogen.
       *[no] Der Herausgeber hat eine Zahl für diese Tage inzwischen zurückgezogen.
    }
correction-kept = Die Stufe der Episode bleibt „{ $level }“.
correction-lowered = Die Stufe ist daher „{ $level }“ statt „{ $from }“.
correction-no-grounds = Für die Warnung besteht kein Anlass mehr.
certainty-range =
    { $whole ->
        [yes] In 19 von 20 gewöhnlichen { period-unit.plural-dative } läge die Zahl
            { FORM($range, "between") }.
       *[no] In 19 von 20 gewöhnlichen Wochen läge die Zahl dieser Tage { FORM($range, "between") }.
    }
certainty-final-count =
    Die endgültige Zahl dürfte { FORM($range, "between") } liegen (95-%-Intervall).
certainty-agreement =
    { $all ->
        [yes] { $asked ->
            [1] Auch das andere Modell bewertet
            [2] Auch die beiden anderen Modelle bewerten
           *[other] Auch alle { $asked } anderen Modelle bewerten
        }
       *[no] { $agreeing ->
            [0] Kein anderes Modell bewertet
            [1] Von den { $asked } anderen Modellen bewertet eines
           *[other] Von den { $asked } anderen Modellen bewerten { $agreeing }
        }
    } die Zahl für { $period } als ungewöhnlich hoch.
certainty-average =
    Zum Vergleich: { $model ->
        [mean] Der Mittelwert
        [median] Der Median
       *[other] Das Modell „{ $model }“
    } aus { NUMBER($years) } Vorjahren ergibt { NUMBER($expected) }.
basis =
    { period-unit } { $week }. { HAS($released) ->
        [yes] Daten: { $source }, Stand { $released }.
       *[no] Daten: { $source }.
    } { $baseline ->
        [quiet-year] Die Sterbefälle eines ruhigen Jahres
       *[expected] Die erwarteten Sterbefälle
    } stammen aus dem { $whole ->
        [yes] Modell „{ $model }“.
       *[no] Modell „{ $model }“, aufgeteilt nach Wochentagen.
    } Regel „{ $rule }“: { $condition }.
condition =
    { HAS($days) ->
        [yes] { $days ->
            [1] { $demands }, an einem Tag
           *[other] { $demands }, über { $days } Tage
        }
       *[no] { $periods ->
            [1] { $demands }
           *[other] { $demands }, { $periods } { period-unit.plural } in Folge
        }
    }
condition-z-score = ein Z-Score von mindestens { $least }
condition-rise = ein Z-Score von mindestens { $least } gegenüber den vier Vorwochen
condition-local =
    ein Z-Score von mindestens { $least }{ HAS($percent) ->
        [yes] {" "}und { $percent } % mehr Sterbefälle
       *[no] {""}
    } gegenüber dem übrigen Land
condition-probability = eine Wahrscheinlichkeit von mindestens { $least } für ein erhöhtes Risiko
condition-p-score = ein P-Score von mindestens { $least } %
condition-excess = ein Exzess von mindestens { $least }

## What is odd about a high count

odd-code = Der Wert { $code } ist möglicherweise ein Code für „unbekannt“ und keine Zahl von Sterbefällen.
odd-sum =
    Diese Zahl folgt auf eine Meldelücke. Auf alle { $weeks } Wochen verteilt ergibt sie gewöhnliche
    { NUMBER($mean) } pro Woche und könnte also deren Summe sein.
odd-leaps =
    Die Zahl ist innerhalb eines halben Jahres schon { $count ->
        [1] einmal
       *[other] { $count }-mal
    } so hochgeschnellt und sofort wieder gefallen; sie könnte also die Summe mehrerer Wochen sein.
odd-heap =
    Auf einen Tag, den { $day }, entfallen { NUMBER($deaths) } Sterbefälle, auf die Tage davor und danach
    je etwa { NUMBER($level) }. { $every ->
        [year] Dieser Tag fällt jedes Jahr auf und enthält vielleicht Sterbefälle mit unbekanntem Datum.
        [month] Dieser Tag fällt jeden Monat auf und enthält vielleicht Sterbefälle mit unbekanntem Datum.
       *[none] Register legen Sterbefälle mit unbekanntem Datum oft auf einen solchen Tag.
    }

## Deaths of one cause

area-of-outcome = { $area } ({ $outcome })
    .name = { FORM($area, "name") } ({ $outcome })
    .in = { FORM($area, "in") } ({ $outcome })
    .for = { FORM($area, "for") } ({ $outcome })
overview-kicker-with-causes = Gesamtsterblichkeit, sofern keine Todesursache genannt ist
outcome-only = Diese Zahlen umfassen nicht alle Todesursachen, sondern nur: { $outcome }.

## Outlooks

outlook-kind = Ausblick
outlook-preview = Eine Prognose, keine Zählung.
outlook-warning = Dies ist eine Prognose, keine Zählung.
outlook-also = Außerdem
outlook-subject =
    { $turn ->
        [raised] Ausblick angehoben, keine Zählung
        [withdrawn] Ausblick zurückgenommen
       *[new] Ausblick, keine Zählung
    }: { $headline }, { $more ->
        [0] { $when }
        [one] { $when }; und { $more } weiteres Gebiet
       *[other] { $when }; und { NUMBER($more) } weitere Gebiete
    }
outlook-headline =
    { $is_over ->
        [yes] { CAPITAL($cause) } könnte die Sterblichkeit { FORM($area, "in") } um etwa
            { NUMBER($percent) } % erhöht haben
       *[no] { CAPITAL($cause) } könnte die Sterblichkeit { FORM($area, "in") } um etwa
            { NUMBER($percent) } % erhöhen
    }
outlook-headline-withdrawn =
    { CAPITAL(FORM($area, "in")) } wird kein deutlicher Anstieg der Sterblichkeit mehr erwartet
outlook-revised =
    { $turn ->
        [withdrawn] Der Ausblick vom { $day } wird hiermit zurückgenommen.
       *[raised] Der Ausblick vom { $day } wird hiermit angehoben.
    }
outlook-weather =
    { $is_over ->
        [yes] { $forecast ->
            [yes] Die Woche bis zum { $last } war wohl { warmth }{ weather-before }
           *[no] Die Woche bis zum { $last } war { warmth }{ weather-before }
        }
       *[no] Die Woche bis zum { $last } wird laut Vorhersage { warmth }{ weather-before }
    }
outlook-prediction =
    Das Modell prognostiziert etwa { NUMBER($deaths) } Sterbefälle mehr als üblich, vor allem durch
    { $cause }: { signed-percent }, mit einem 95-%-Intervall von { SIGNED($lower) } % bis
    { SIGNED($upper) } %.
outlook-calm = Das Modell prognostiziert jetzt { signed-percent } gegenüber der üblichen Zahl.
outlook-record-heat =
    Das Modell kennt keine andere so starke Hitze, und die Zahl kann weit höher ausfallen.
outlook-counts =
    Die jüngste beurteilbare Zahl betrifft die Woche bis zum { $last } (Quelle: { $source }). Eine
    Warnung folgt nur, wenn spätere Zahlen hoch ausfallen.
outlook-caution =
    Sie beruht allein auf Temperaturen und Influenza. Die Sterbefälle dieser Wochen sind noch nicht
    bekannt.
outlook-certainty =
    In früheren Sommern folgte auf etwa sieben von zehn Ausblicken eine Übersterblichkeit von 10 % oder
    mehr, in anderen Jahreszeiten auf die Hälfte. Das galt für gemessene Temperaturen: Eine
    Wettervorhersage bringt einen eigenen Fehler mit, den die Intervalle nicht enthalten.

## The bulletin

bulletin-kind = Wochenbericht
bulletin-since = { $verdict } in { $week }
bulletin-highest =
    { $areas ->
        [1] { FORM($area, "name") }
       *[other] am höchsten: { FORM($area, "name") }
    }, { $verdict }, { FORM($period, "subject") }
bulletin-more-episodes =
    { NUMBER($count) } weitere { $count ->
        [one] Episode
       *[other] Episoden
    }
bulletin-late =
    { NUMBER($count) } { $count ->
        [one] Quelle
       *[other] Quellen
    } verspätet
bulletin-not-all-watched = nicht alles wird überwacht
bulletin-count-withdrawn = zurückgezogen
bulletin-ranking =
    { $episodes ->
        [0] Gebiete, höchste Werte zuerst
       *[other] Übrige Gebiete, höchste Werte zuerst
    }
bulletin-one-week = In der Woche bis { $ending }, { $ago }.
bulletin-own-weeks = Jeweils in der jüngsten Woche.
bulletin-passed-over = Unvollständige Wochen werden übergangen, sofern sie nicht schon hoch sind.
bulletin-not-judged = jüngste Woche nicht beurteilt
bulletin-signs =
    ▲ über dem Bereich, in dem 19 von 20 gewöhnlichen Wochen liegen; ≈ einschließlich geschätzter
    Nachmeldungen; ≥ weitere Meldungen stehen noch aus.
bulletin-recent-note = Jeweils mit der Übersterblichkeit in 13 Wochen und ihrem 95-%-Intervall.
bulletin-area =
    { $above_range ->
        [yes] { $name }: { $verdict }, über dem üblichen Bereich
       *[no] { $name }: { $verdict }
    }
bulletin-area-week =
    Woche bis { $ending }, { $ago }: { HAS($caveat) ->
        [yes] { $deaths } Sterbefälle ({ caveat })
       *[no] { $deaths } Sterbefälle
    }, { $expected } erwartet
bulletin-area-recent =
    { HAS($range) ->
        [yes] 13 Wochen bis { $ending }: { $excess } ({ $range })
       *[no] 13 Wochen bis { $ending }: { $excess }
    }
bulletin-highest-chart = { $name }, das letzte halbe Jahr
counted-by-month = Monatlich erfasst
bulletin-revisions = Größere Revisionen seit dem letzten Wochenbericht
bulletin-revised-week = { $name }, bis { $ending }
bulletin-revision = { $name }, Woche bis { $ending }: zuvor { $before }, jetzt { $after }
bulletin-blind-spots = Nicht überwacht
bulletin-blind-spots-note = Hier bedeutet das Ausbleiben einer Warnung keine Entwarnung.
bulletin-blind-spots-plain = NICHT ÜBERWACHT (KEINE WARNUNG IST HIER KEINE ENTWARNUNG)
bulletin-blind-spot = { $names }: { $why }, seit { $since }
bulletin-late-sources = Verspätete Quellen
bulletin-unknown = Lage unbekannt, keine Entwarnung
bulletin-unknown-plain = OHNE AKTUELLE ZAHLEN (KEINE ENTWARNUNG)
bulletin-more-unknown = Außerdem: { $names }.
bulletin-last-judged = Zuletzt beurteilt: { last-judged }
last-judged = { $verdict } in der Woche bis { $ending }, { $ago }
bulletin-archived = Nicht aufgeführt: { $areas } ohne Zahlen seit über einem Jahr.
bulletin-archived-areas =
    { $count ->
        [one] { $count } Gebiet
       *[other] { $count } Gebiete
    }

## Figures that have changed

reason =
    { $reason ->
        [new-weeks] neue Wochen
        [late-reports] Nachmeldungen
        [revised-counts] revidierte Zahlen
        [baseline] eine neu geschätzte Basislinie
        [other-baseline] eine andere Basislinie
        [other-source] eine andere Quelle
       *[dropped-weeks] nicht mehr gezählte Wochen
    }
    .row =
        { $reason ->
            [baseline] Neu geschätzte Basislinie
            [other-baseline] Andere Basislinie
            [other-source] Andere Quelle
           *[other] { CAPITAL(reason) }
        }
reason-with-size = { SIGNED($deaths) } durch { $reason }
stated =
    { HAS($percent) ->
        [yes] { deaths-counted } ({ signed-percent })
       *[no] { deaths-counted }
    }
restated =
    Woche bis zum { $last }: zuvor { $before }, jetzt { $after }.{ HAS($reasons) ->
        [yes] {" "}Die Übersterblichkeit änderte sich um { $reasons }.
       *[no] {""}
    }
restated-withdrawn =
    Woche bis zum { $last }: zuvor { $before }. Diese Zahl wurde zurückgezogen oder als unplausibel
    zurückgestellt.
restated-why = Die Übersterblichkeit änderte sich um { $reasons }.
restated-in-alert =
    Eine frühere Nachricht nannte für { $period } { $before }, jetzt sind es { $after }: Die
    Übersterblichkeit änderte sich um { $reasons }.

## The report on one area

report-kind = Wochenbericht zur Sterblichkeit
report-standing =
    { CAPITAL(FORM($area, "in")) } { FORM($verdict, "after-time") } ({ FORM($period, "heading") },
    { $ago }){ list-semicolon }{ $alerts }.
report-past-peak =
    { CAPITAL(FORM($area, "in")) } lag der Höhepunkt { FORM($period, "in") } ({ FORM($verdict, "noun") });
    { FORM($since, "in") }, { $ago }, { FORM($now, "after-time") }{ list-semicolon }{ $alerts }.
report-own-episode = es läuft eine Episode der Stufe „{ $level }“
report-other-episode =
    es läuft eine Episode der Stufe „{ $level }“ ({ $who }{ HAS($verdict) ->
        [yes] , auf dem Höhepunkt { FORM($verdict, "noun") }
       *[no] {""}
    }){ $others ->
        [0] {""}
        [1] , dazu eine weitere
       *[other] , dazu { NUMBER($others) } weitere
    }
report-no-episode =
    { $judged ->
        [yes] es besteht keine Warnung
       *[no] keine Regel konnte die jüngste Woche beurteilen, das Ausbleiben einer Warnung ist daher keine Entwarnung
    }
report-unknown = Die Lage { FORM($area, "in") } ist nicht bekannt: { $gap }.
report-last-judged =
    Zuletzt ließ sich { $period } beurteilen; damals { FORM($verdict, "after-time") }.
report-never-judged = Keine der letzten Wochen ließ sich mit einer Basislinie vergleichen.
report-still-open = { CAPITAL($alerts) }.
report-not-calm = Das Ausbleiben einer Warnung ist daher keine Entwarnung.
report-certainty =
    Die { NUMBER($deaths) } Sterbefälle ({ FORM($period, "brief") }) liegen { $place ->
        [far-above] weit über dem
        [above] über dem
        [below] unter dem
       *[within] im
    } Bereich von 19 von 20 gewöhnlichen Wochen ({ $range }){ $beside_quiet_year ->
        [yes] , der anders als ein ruhiges Jahr Epidemien einschließt
       *[no] {""}
    }{ HAS($agreement) ->
        [yes] , und { $agreement }
       *[no] {""}
    }{ HAS($settling) ->
        [yes] ; { $settling }.
       *[no] .
    }
report-agreement =
    { $all ->
        [yes] { $asked ->
            [1] auch das andere Modell bewertet
           *[other] auch alle { $asked } anderen Modelle bewerten
        }
       *[no] { $agreeing ->
            [0] kein anderes Modell bewertet
            [1] eines von { $asked } anderen Modellen bewertet
           *[other] { $agreeing } von { $asked } anderen Modellen bewerten
        }
    } sie als hoch
report-estimated =
    die Zahl schließt geschätzte Nachmeldungen ein und dürfte am Ende bei { $range } liegen
report-incomplete = weitere Meldungen stehen noch aus
report-provisional = der Herausgeber kann die Zahl noch revidieren
report-no-range =
    Die Basislinie hat keinen üblichen Bereich; ob { NUMBER($deaths) } Sterbefälle ungewöhnlich sind, lässt
    sich daher nicht sagen.
report-nothing-to-explain =
    { $is_low ->
        [yes] So wenige Sterbefälle können auf eine frühere Welle folgen, oder es fehlen Meldungen.
       *[no] Eine Abweichung dieser Größe ist in gewöhnlichen Wochen häufig; eine Ursache wird daher nicht genannt.
    }
report-no-cause = Eine Ursache lässt sich nicht angeben, da Witterung und Influenza dort nicht bekannt sind.
report-weeks = Die letzten Wochen
report-heading-expected = Erwartet (üblicher Bereich)
report-reported = bisher { NUMBER($deaths) }
report-month = { counted-by-month }. { $text }
report-breakdowns = Alter, Geschlecht und Regionen
report-by =
    { $by ->
        [age] nach Alter
        [sex] nach Geschlecht
       *[region] nach Region
    }
report-breakdown =
    { CAPITAL(report-by) }, bis { $last }{ $is_outdated ->
        [yes] {" "}(nicht aktuell)
       *[no] {""}
    }
report-heading-deaths-in-week = Sterbefälle der Woche
report-highest-regions = die { NUMBER($shown) } höchsten von { NUMBER($all) } Regionen
report-tolls = Die Bilanz
report-year-lacks = Es fehlen: { $days }.
report-earlier-years = Übersterblichkeit im Vergleich zu den Vorjahren
report-neighbours =
    { $is_country ->
        [yes] Übersterblichkeit im Vergleich zu den Nachbarländern
       *[no] Übersterblichkeit im Vergleich zum Gesamtgebiet
    }
report-heading-episode =
    { $count ->
        [1] KW { $first }
       *[other] KW { $first }–{ $last }
    }{ report-over-quiet-year }
report-over-quiet-year =
    { $baseline ->
        [quiet-year] , { over-a-quiet-year }
       *[expected] {""}
    }
report-heading-year-to = 1. Jan. bis { FORM($last, "short-day-month") }
report-heading-whole-year = Ganzes Jahr
report-tolls-note =
    ▲ kennzeichnet eine Übersterblichkeit, deren 95-%-Intervall über null liegt. Fehlen einer Summe Tage,
    ist angegeben, wie weit sie reicht.
report-changes = Was sich geändert hat
report-changes-since = Was sich seit der Ausgabe vom { $day } ({ $week }) geändert hat
report-first-edition = Es gibt keine frühere Ausgabe zum Vergleich.
report-unchanged = Keine Zahl hat sich geändert.
report-new-weeks =
    { $count ->
        [one] Eine Woche ist neu, { $dates }.
       *[other] { NUMBER($count) } Wochen sind neu, { $dates }.
    }
report-no-new-week = Die Gesamtzahl hat keine neue Woche.
report-other-source = Die Gesamtzahl hat eine andere Quelle: { $after } statt { $before }.
report-episode-ended =
    { $state ->
        [withdrawn] Die Episode jener Ausgabe wurde zurückgenommen, da Revisionen ihr die Grundlage entzogen haben.
        [lapsed] Die Episode jener Ausgabe wird nicht mehr verfolgt, da ihre Zahlen abgebrochen sind.
       *[closed] Die Episode jener Ausgabe ist beendet.
    }
report-heading-year = Im Jahr { $year }
report-heading-episode-since =
    In der Episode ab { FORM($first, "short-day-month") }{ report-over-quiet-year }
report-row-then = In jener Ausgabe
report-row-now = In dieser Ausgabe
report-more-corrections =
    { $count ->
        [one] Eine weitere Woche wurde korrigiert.
       *[other] { NUMBER($count) } weitere Wochen wurden korrigiert.
    }
report-limits = Was nicht bekannt ist, und die Methode
report-reach =
    Die wöchentliche Gesamtzahl sagt nichts über Sterbefälle nach dem { $last }{ HAS($pending) ->
        [yes] {" "}({ $pending }).
       *[no] .
    }
report-episode-source =
    Die ersten drei Sätze und die Episode beruhen auf einer anderen Quelle als das Diagramm und seine Tabelle: { $title }.
report-blind-spot = Nicht überwacht, daher keine Entwarnung: { bulletin-blind-spot }.
report-late = { labelled }.
report-undivided = Es gibt keine Zahlen { $ways }, die sich mit einer Basislinie vergleichen lassen.
report-breakdown-behind = Die Zahlen { report-by } enden am { $last }.
report-no-causes-of-death =
    Die Zahlen nennen keine Todesursache. Was Hitze, Kälte oder Influenza zugeschrieben wird, ist eine
    Modellschätzung.
report-method =
    Die Sterbefälle sind { $by_registration ->
        [yes] nach der Woche ihrer Registrierung gezählt und sinken daher um Feiertage herum.
       *[no] nach der Sterbewoche gezählt.
    } { $model ->
        [adaptive] Die erwarteten Sterbefälle stammen aus Graunts Modell „adaptive“, einer Regression auf
            Trend und Saison über bis zu 13 Vorjahre, die epidemische Wellen auslässt und halbjährlich neu
            geschätzt wird.
       *[other] Die erwarteten Sterbefälle stammen aus dem Modell „{ $model }“, geschätzt an den Vorjahren.
    } Keine Woche geht in ihre eigene Basislinie ein. Die Übersterblichkeit (Exzess) ist die Differenz aus
    beobachteten und erwarteten Sterbefällen; Prozentwerte beziehen sich auf die erwarteten (P-Score). Der
    übliche Bereich ist das 95-%-Prognoseintervall, sodass etwa eine von vierzig gewöhnlichen Wochen
    darüber liegt. Zeigen die Revisionen einer Quelle, wie viele Meldungen verspätet eingehen, sind die
    jüngsten Zahlen entsprechend hochgerechnet. Altersgruppen, Geschlechter und Regionen haben eigene
    Basislinien und müssen sich nicht zur Gesamtzahl addieren.
report-written = Erstellt von Graunt { $version } am { $today }.
report-to-print = Dieser Bericht als Druckfassung

## Editions

page-editions = Ausgaben
edition-fixed =
    Diese Ausgabe bleibt unverändert; spätere Korrekturen sind im Verzeichnis der Ausgaben vermerkt.
edition-figures = Zahlen (CSV)
edition-record = Nachweis (JSON)
edition-all = Alle Ausgaben
edition-releases = Die Dateien der Herausgeber, mit SHA-256
editions-note =
    Jeder Wochenbericht bleibt so erhalten, wie er veröffentlicht wurde. Für eine Woche ohne Neues gibt es
    keine Ausgabe. Hat ein Herausgeber eine Zahl seither korrigiert, ist das hier vermerkt.
editions-none = Es gibt noch keine Ausgabe.
editions-edition = Ausgabe
editions-written = Erstellt am
editions-files = Zahlen und Nachweis
editions-corrected = seither korrigiert
editions-earlier = Frühere Ausgaben
editions-told-in =
    { HAS($week) ->
        [yes] Korrekturen in der Ausgabe { $week }
       *[no] Korrekturen seit der letzten Ausgabe
    }

## The frame of every page

page-skip = Zum Inhalt springen
page-navigation = Navigation
page-overview = Überblick
page-index = A–Z
page-years = Jahre
page-world = Welt
page-methods = Methodik
page-archive = Archiv
page-feed = Feed
page-alerts = Warnungen
page-archive-note = Gebiete, deren Zahlen vor langer Zeit endeten, stehen im { $link }.
page-archive-link = Archiv
chart-readouts = Werte nach Woche
key-above-range = Über dem üblichen Bereich
key-estimated = Mit geschätzten Nachmeldungen
key-incomplete = Unvollständig
grid-week = Kalenderwoche { $number }/{ $year }
grid-season =
    { HAS($range) ->
        [yes] { $weeks }; 95-%-Intervall { $range }
       *[no] { $weeks }
    }

## The overview, the archive and the feed

overview-kicker = Gesamtsterblichkeit
overview-grid = Gebiete nach Woche
overview-grid-note =
    Abweichung der Sterbefälle vom Erwartungswert in Prozent. Das Gebiet mit dem höchsten Wert in seiner
    jüngsten Woche steht oben.
overview-older = Ohne aktuelle Zahlen
overview-older-note =
    Für diese Gebiete gibt es keine Entwarnung. Angegeben ist jeweils die letzte beurteilbare Woche.
overview-sources = Quellen
archive-note =
    Für diese Gebiete gibt es seit über einem Jahr keine Zahlen, und über ihre aktuelle Lage ist nichts
    bekannt. Mit der nächsten Veröffentlichung kehrt ein Gebiet in den Überblick zurück.
archive-empty =
    Hier erscheint ein Gebiet, wenn es ein Jahr lang keine Zahlen hatte, während andere weiter melden.
    Das trifft auf keines zu.
archive-ended = bis { $month }
map-old = Ein Wert in Klammern gilt für eine Woche, die vor über { $weeks } Wochen endete.
map-ended = Eine gestrichelte Kachel führt zu Zahlen, die nicht fortgeführt werden.
feed-about-title = Warnungen abonnieren
feed-about =
    Ein Feed bringt jede neue Warnung in einen Feedreader, ein Mailprogramm oder einen Chatkanal, sodass
    Sie hier nicht nachsehen müssen. Er ist kostenlos und erfordert kein Konto.
feed-about-address =
    { $whole ->
        [yes] Tragen Sie diese Adresse in Ihr Programm ein.
       *[no] Kopieren Sie die Adresse dieses Links und tragen Sie sie in Ihr Programm ein.
    } Der Feed hat das Format Atom, das ein Browser nur als Code anzeigt.
feed-about-entries =
    Er enthält die jüngsten { NUMBER($count) } Episoden der Stufen „hoch“ und „extrem“, jede mit ihrer
    Bilanz. Eine Episode erscheint erneut, wenn ihre Stufe steigt, wenn sie endet und wenn sie nach einer
    Revision zurückgenommen wird.
feed-about-silence =
    Ein stiller Feed ist keine Entwarnung, denn einem Gebiet können aktuelle Zahlen fehlen. Der { $link }
    zeigt, welche das sind.
index-title = Gebiete von A bis Z
index-note =
    Alle Länder und Regionen, für die es hier Zahlen gibt. Eine kleine Region führt zu ihrer Zeile in
    einer Tabelle.
index-letters = Buchstaben
index-past = Rückblick
feed-title = Graunt: Mortalitätswarnungen
feed-entry =
    { $state ->
        [open] { $who }: Die Sterblichkeit ist { $level }, { $weeks }
        [withdrawn] { $who }: Die Warnung für { $weeks } ist nach einer Revision zurückgenommen
        [lapsed] { $who }: Die Sterblichkeit war { $level }, { $weeks }; ein Ende wurde nicht beobachtet
       *[closed] { $who }: Die Episode { $weeks } (Stufe „{ $level }“) ist beendet
    }

## An area's page

area-gap = Die aktuelle Lage ist nicht bekannt:
area-old = Diese Zahlen sind alt:
area-old-note =
    Die jüngste beurteilbare Woche endete am { $ending }, { $ago }. Was seither geschah, ist nicht bekannt.
area-see-also = Siehe auch: { $names }.
area-earlier-years = Frühere Jahre, Woche für Woche
area-deaths =
    { HAS($caveat) ->
        [yes] Sterbefälle, { caveat }
       *[no] Sterbefälle
    }
area-beside-range =
    { $above ->
        [yes] Das liegt über dem
       *[no] { $below ->
            [yes] Das liegt unter dem
           *[no] Das liegt im
        }
    } üblichen Bereich von { $range }.
area-newest-week =
    { $judged ->
        [yes] Dies ist die jüngste beurteilbare Woche.
       *[no] Dies ist die jüngste Woche.
    } { HAS($pending) ->
        [yes] Sie endete { $ago }; { $pending }.
       *[no] Sie endete { $ago }.
    }
area-last-year = Die letzten zwölf Monate
area-last-year-note =
    Im üblichen Bereich liegen nach dem { $model } 19 von 20 gewöhnlichen Wochen. Zeigen Sie auf eine
    Woche oder nutzen Sie die Pfeiltasten, um ihre Zahlen zu sehen.
area-weeks-summary = Die jüngsten Wochen als Tabelle
area-weeks-table = Die jüngsten Wochen
area-download = Alle Wochen als CSV herunterladen
area-conditions = Witterung und Influenza
area-conditions-note = Dieselben Wochen wie oben.
area-influenza =
    Maß der Influenza ist { $indicator ->
        [ili_plus] die Rate grippeähnlicher Erkrankungen (ILI), multipliziert mit der Positivenrate
        [ari_plus] die Rate akuter Atemwegserkrankungen (ARE), multipliziert mit der Positivenrate
        [positivity] die Positivenrate der Proben in Prozent
       *[other] der eigene Indikator der Quelle
    }. Nach { $last } liegen keine Werte vor.
area-no-influenza = Zur Influenza liegen für dieses Gebiet keine Daten vor.
area-largest-excess = Am größten war die Übersterblichkeit { FORM($period, "in") }.
area-causes = Übersterblichkeit nach Ursache
area-causes-note =
    Jede Ursache wird an dem gemessen, was für die Jahreszeit üblich ist; ein milder Winter senkt also
    die Zahl. Die Linie trifft die Balken selten: Nur Sterbefälle jenseits des 95-%-Bereichs des Modells
    gehen über das hinaus, was diese Ursachen erklären.
area-causes-summary = Die jüngsten Wochen nach Ursache, als Tabelle
area-causes-table = Übersterblichkeit nach Ursache
area-summers = Hitzebedingte Sterbefälle je Sommer
area-summers-note =
    Ein anderes Maß als die Übersterblichkeit nach Ursache oben, die nur Hitze über das Übliche hinaus
    zählt. Hier zählt, wie in veröffentlichten Studien, jede Wärme oberhalb der Temperatur mit der
    geringsten Sterblichkeit, sodass auch ein gewöhnlicher Sommer solche Sterbefälle hat. Grundlage sind
    Wochenmittel, die eine kurze Hitzewelle verwischen; eine Woche geht erst ein, wenn die drei
    folgenden vollständig sind.
area-summer-awaited = noch nicht bekannt
area-summer-cool = keine Woche über { NUMBER($degrees, 1) } °C
area-summer-part =
    { $missing ->
        [0] nur { $weeks }
        [one] nur { $weeks }, ohne { $missing } Woche
       *[other] nur { $weeks }, ohne { $missing } Wochen
    }
area-ahead = Noch nicht gezählt
area-ahead-note = Prognosen, keine Zählungen, jeweils gegenüber dem für die Jahreszeit Üblichen.
area-ahead-table = Noch nicht gezählte Wochen
area-ahead-forecast = Wettervorhersage
area-cumulative = Kumulierte Übersterblichkeit
area-cumulative-note =
    Eine Saison reicht von Jahresmitte zu Jahresmitte und enthält so einen ganzen Winter. Jahre sind
    Kalenderjahre.
area-cumulative-summary = Nach Jahr
area-cumulative-to-week = bis KW { $number }
excess-by-season = Übersterblichkeit nach Saison
excess-by-year = Übersterblichkeit nach Jahr
area-breakdowns = Wer und wo
area-ages = Altersgruppen
area-sexes = Geschlecht
area-regions = Regionen
area-breakdowns-note = Abweichung der Sterbefälle vom Erwartungswert der jeweiligen Gruppe in Prozent.
area-breakdown-ended = { $title }: nicht aktuell, die Zahlen enden am { $ended }
area-models = Die Modelle im Vergleich
area-models-note =
    Ein Anstieg, den jedes Modell sieht, hängt nicht an den Annahmen eines einzelnen. Die Tabelle gilt
    für { $when }.
area-models-table = Modelle
model-floor = eine Untergrenze, keine Prognose
model-quiet-year = ohne Epidemie und Hitze, keine Prognose
model-pre-pandemic = der Trend vor 2020, keine Prognose
model-risk = nutzt die Prognose eines anderen Modells
area-model-refusal = Kein Ergebnis von „{ $model }“: { $reason }.
refusal =
    { $refusal ->
        [too-short] die Zeitreihe ist zu kurz
        [gaps] die Zeitreihe hat Lücken
        [too-few-deaths] zu wenige Sterbefälle
        [constant] die Zeitreihe ist konstant
        [missing-input] benötigte Daten fehlen
        [unsuited] das Modell passt nicht zu dieser Zeitreihe
        [not-converged] die Schätzung ist nicht konvergiert
       *[other] die Berechnung ist fehlgeschlagen
    }
area-covid = Übersterblichkeit ohne COVID-19
area-covid-note =
    Die Übersterblichkeit, die nach Abzug der im Zusammenhang mit COVID-19 gemeldeten Todesfälle bleibt.
area-covid-table = Netto-Übersterblichkeit nach Jahr
area-covid-at-most = höchstens { $deaths }
area-covid-unreported =
    keine Meldung für { NUMBER($weeks) } { $weeks ->
        [one] Woche
       *[other] Wochen
    }
area-risk = Relatives Risiko
area-risk-note = In { $week } war das Sterberisiko { FORM($risk, "ratio") } Mal so hoch wie üblich.
area-record = Die gesamte Zeitreihe
area-record-note = Wählen Sie im Diagramm oder darunter ein Jahr, um es Woche für Woche zu lesen.
area-record-sources = Sie verbindet Quellen, die etwas unterschiedlich zählen können: { $sources }.
area-regions-past = Die kleineren Regionen im Rückblick
area-filled-weeks =
    Wochen aus einer anderen Quelle: { $count }. Sie sind in der CSV-Datei gekennzeichnet.
area-epidemics = Frühere Epidemien
area-epidemics-note =
    Die größten Gipfel der Zeitreihe, gleich welcher Ursache, darunter auch gewöhnliche Winter; dann die
    steilsten der übrigen, etwa Hitzewellen. Gezählt sind die Sterbefälle über den Tiefpunkten davor und
    danach; das ist keine Übersterblichkeit.
area-past-alerts = Frühere Warnungen
area-alert-outcome =
    { $state ->
        [withdrawn] zurückgenommen
        [lapsed] ausgelaufen
       *[closed] beendet
    }

## The pages of the past

past-title = { $name }, { $year }
past-navigation = Erfasste Jahre
past-all-years = Alle Jahre
past-all-regions = Alle Regionen
past-source-weeks = { $source } für { $weeks }
past-suspect =
    Dieses Jahr hat Zahlen, die nicht stimmen können. Sie sind wie veröffentlicht aufgeführt, fehlen aber im
    Diagramm und in der Summe. Auch die übrigen können fehlerhaft sein; zitieren Sie das Jahr daher nicht als
    Befund.
past-no-baseline =
    { $some ->
        [no] Dieses Jahr hat keine Basislinie, denn dafür braucht es einige Vorjahre. Seine Zahlen sind
            wie veröffentlicht gezeigt, ohne Aussage zur Übersterblichkeit.
       *[yes] { $count ->
            [one] Eine Woche hat keine Basislinie und zeigt nur ihre Zahl.
           *[other] { NUMBER($count) } Wochen haben keine Basislinie und zeigen nur ihre Zahlen.
        }
    }
past-total-note =
    Die Summe gilt für das Kalenderjahr, dessen Grenzen eine Woche teilen können.{ HAS($range) ->
        [yes] {" "}Das 95-%-Intervall seiner Übersterblichkeit reicht von { $range }.
       *[no] {""}
    }
past-also-summed = Einige seiner Tage stammen aus einer anderen Quelle: { $sources }.
past-no-total = Das Jahr hat keine Summe, da weniger als die Hälfte erfasst ist.
past-filled = andere Quelle
past-no-count = keine Zahl
past-doubled = Kleinere Regionen, in denen sich die Sterbefälle verdoppelten
past-year-readout-total =
    { deaths-counted }{ $whole ->
        [yes] {""}
       *[no] {" "}im erfassten Teil
    }{ HAS($percent) ->
        [yes] {" "}({ years-percent })
       *[no] {""}
    }
past-year-readout-highest =
    am höchsten in der Woche bis { $ending }, mit { NUMBER($deaths) }{ HAS($verdict) ->
        [yes] {" "}({ $verdict })
       *[no] {""}
    }
past-regions-title = { $name }: die Regionen im Rückblick
past-regions-note =
    Jede Region mit der Woche ihrer größten Übersterblichkeit. Ein Jahr lässt sich Woche für Woche lesen,
    wenn in einer seiner Wochen doppelt so viele Menschen starben wie erwartet, und mindestens
    { NUMBER($deaths) } mehr.
past-heaviest-week = Schwerste Woche, bis
past-deaths-beside = { $deaths } Sterbefälle, { $expected } erwartet

## Regions

regions-place = { $region } ({ FORM($country, "name") })
regions-own = { CAPITAL(FORM($area, "in")) } gab es { FORM($period, "in") } { $deaths }, { $verdict }.
regions-elsewhere =
    Andernorts { FORM($country, "in") } { $so_far ->
        [yes] liegen die Sterbefälle bisher
       *[no] lagen die Sterbefälle
    } { against-baseline }.{ $weeks ->
        [1] {""}
       *[other] {" "}Die Region fällt über { NUMBER($weeks) } Wochen zusammengenommen auf.
    }
regions-named = { FORM($area, "in") } ({ $verdict })
regions-spread =
    { $even ->
        [yes] Der Anstieg war gleichmäßig: Keine Region stach heraus, am höchsten war er { $first }.
       *[no] Der Anstieg war ungleich verteilt und am stärksten { $first }{ HAS($second) ->
            [yes] {" "}und { $second }
           *[no] {""}
        }.
    }
regions-ranking = Regionen, höchste Werte zuerst
regions-ranking-note =
    Die Woche bis zum { $ending }. Regionen über ihrem üblichen Bereich stehen zuerst, die höchste oben.
regions-others = Die übrigen { NUMBER($count) }
regions-unranked = Ohne Zahl oder ohne Basislinie in dieser Woche: { $names }.
regions-grid = Woche für Woche
regions-grid-note =
    Abweichung der Sterbefälle vom Erwartungswert in Prozent. Farbig sind nur Wochen außerhalb ihres
    üblichen Bereichs; zufällig trifft das eine von zwanzig.

## The page of years

world-title = Die Welt seit 2020
world-note =
    Abweichung der Sterbefälle vom Erwartungswert in { $count } Ländern und Gebieten, nach dem
    { $model }. Diese Zahlen sind ein Rückblick und lösen keine Warnung aus.
world-missing =
    China, Indien, Indonesien, Pakistan, Bangladesch und der größte Teil Afrikas veröffentlichen keine
    solchen Zahlen. Mehr als die Hälfte der Weltbevölkerung fehlt, daher gibt es keine weltweite Summe.
    Wo nicht jeder Sterbefall registriert wird, ist eine Rate zu niedrig, und eine bessere Registrierung
    sieht aus wie Übersterblichkeit.
world-too-short = Zu wenige Jahre für eine Basislinie: { $names }.
world-confined =
    Diese Installation verfolgt nur einige Länder. Die Kacheln der übrigen sind leer, ob sie ihre
    Sterbefälle veröffentlichen oder nicht.
world-unfollowed = hier nicht verfolgt
world-choose-years = Jahre
world-map =
    Übersterblichkeit { $years } in Prozent der erwarteten Sterbefälle. Grau liegt im üblichen Bereich,
    ein * kennzeichnet nur teilweise erfasste Jahre, und eine leere Kachel hat keinen Wert.
world-table-note =
    Auf jeden Wert folgt sein 95-%-Bereich. Bei nur teilweise erfassten Jahren ist die Zahl der Tage
    angegeben; sie sind mit vollen Jahren nicht vergleichbar. Der höchste Monat eines Jahres ist genannt,
    wenn er mindestens ein Viertel über dem Erwartungswert lag. „Trend“ ist die Übersterblichkeit
    gegenüber dem Trend vor 2020.
world-sort = Sortieren nach
world-sort-by =
    { $by ->
        [percent] Prozent in den gewählten Jahren
        [rate] Exzess je 100.000
       *[name] Name
    }
world-span = { FORM($first, "short") } bis { FORM($last, "short") }. { $sources }
world-range = { SIGNED($lower) } % bis { SIGNED($upper) } %
world-deaths = { $excess } Sterbefälle
world-per-100k =
    { SIGNED($excess) } je 100.000{ HAS($lower) ->
        [yes] {" "}({ SIGNED($lower) } bis { SIGNED($upper) })
       *[no] {""}
    }
world-days = nur { NUMBER($days) } Tage
world-trend = Trend: { $percent }
world-peak = { short-month }: { signed-percent } ({ SIGNED($excess) })

years-title = Jahre und Länder
years-note = Abweichung der Sterbefälle vom Erwartungswert je Kalenderjahr, nach dem { $model }.
years-empty = Noch liegt für kein Jahr ein Ergebnis vor.
years-europe = Europa
years-trend = Trend: { $percent }, { $excess }
years-left-out = Was in diesen Jahren fehlt
years-members = { $count } Länder: { $names }. Der Bereich berücksichtigt, dass sie gemeinsam schwanken.
years-late-members =
    Für diese Länder wird nach ihrer letzten vollständigen Woche dieselbe Abweichung vom Erwartungswert
    angenommen wie für die übrigen: { $names }.
years-excess-note =
    In Prozent der erwarteten Sterbefälle, dann als Sterbefälle, je 100.000 Einwohner und mit dem
    95-%-Intervall. „Trend“ ist dasselbe gegenüber dem Trend vor der Pandemie. Ein Jahr hat erst einen
    Wert, wenn es zur Hälfte erfasst ist.
years-colours-note =
    In Prozent der erwarteten Sterbefälle. Farbig ist ein Jahr nur, wenn es vorüber ist und sein
    95-%-Intervall die Null ausschließt. Ein schraffiertes Jahr hat Zahlen, die nicht stimmen können, und
    ist kein Befund. Jeder Wert führt zu seinen Wochen.
years-in-full = Zahlen, Raten und Intervalle
years-doubtful = unplausible Zahlen
years-in-part = erfasst: { $days }
years-days =
    { $share ->
        [100] { NUMBER($days) } Tage
       *[other] { NUMBER($days) } Tage, { $share } % gemeldet
    }
years-percent = { SIGNED($percent, 1) } %
years-per-100k = { $excess } je 100.000
years-standardised = Altersstandardisiert
years-standardised-note =
    Zusätzliche Sterbefälle je 100.000 Einwohner, wenn jedes Land die Altersstruktur der
    Europastandardbevölkerung 2013 hätte. In einer alten Bevölkerung sterben mehr Menschen als in einer
    jungen; Länder sollten daher anhand dieser Werte verglichen werden.
years-standardised-needs =
    Nur einige Länder lassen sich standardisieren. Die Sterbefälle (aus der Quelle der Gesamtzahlen) und
    die Bevölkerung müssen für fast jeden Tag des Jahres in mindestens drei Altersgruppen vorliegen, die
    oberste ab 75 Jahren oder später.
years-unstandardised =
    Keine solchen Raten, weil { $reason ->
        [no-ages] die Quelle der Gesamtzahlen keine Sterbefälle nach Alter liefert
        [wide-bands] die Altersgruppen zu breit sind
       *[other] für keines dieser Jahre Sterbefälle und Bevölkerung vollständig nach Alter vorliegen
    }: { $names }.
years-standardised-table = Standardisierte Übersterblichkeit
years-of-deaths = von { $rate } Sterbefällen

## Life expectancy

life-title = Lebenserwartung
life-note =
    Die Jahre, die ein Neugeborenes bei den Sterberaten des jeweiligen Jahres leben würde. Darunter steht
    der Verlust gegenüber den erwarteten Raten in Jahren, mit seinem 95-%-Intervall. Ein negativer
    Verlust ist ein Gewinn.
life-projected = Ein Stern kennzeichnet ein Jahr, dessen Bevölkerungszahl noch fortgeschrieben ist.
life-years = { NUMBER($years, 1) }
life-lost = Verlust { NUMBER($years, 2) }
life-range = { NUMBER($lower, 2) } bis { NUMBER($upper, 2) }
life-sex =
    { $sex ->
        [female] Frauen
       *[male] Männer
    }
life-needs =
    Die Lebenserwartung erfordert die Sterbefälle eines ganzen Jahres und die Bevölkerung in
    Fünfjahres-Altersgruppen.
life-gap =
    Kein Wert, weil { $reason ->
        [no-ages] die Sterbefälle nicht nach Alter vorliegen
        [wide-bands] die Altersgruppen zu breit sind
        [no-population] die Bevölkerung nicht in solchen Gruppen bekannt ist
        [incomplete-year] kein Jahr vollständig ist
        [incomplete-ages] bei zu vielen Sterbefällen das Alter fehlt
        [no-recent-population] für die Jahre der Sterbefälle keine Bevölkerungszahl bekannt ist
        [small-population] die Bevölkerung zu klein ist
        [implausible-rates] Sterbefälle und Bevölkerung nicht zusammenpassen
       *[old] er nur für frühere Jahre bekannt ist
    }: { $names }.
life-gap-short =
    { $reason ->
        [incomplete-ages] Alter fehlt
        [no-recent-population] keine Bevölkerungszahl
        [small-population] zu wenige Einwohner
        [implausible-rates] unplausible Raten
       *[incomplete-year] Jahr unvollständig
    }

## The page on methods

methods-note =
    Graunt vergleicht die Sterbefälle, die statistische Ämter wöchentlich veröffentlichen, mit der Zahl,
    die nach den Vorjahren zu erwarten ist. Es zählt Sterbefälle aller Ursachen und kennt bei keinem
    einzelnen die Todesursache: Was es Hitze, Kälte oder Influenza zuschreibt, ist eine Modellschätzung.
methods-terms = Die Zahlen lesen
methods-expected = Erwartete Sterbefälle
methods-expected-note =
    Eine Prognose aus den Vorjahren, erstellt ohne Kenntnis der Woche selbst. Diese Seiten verwenden das
    Modell „{ $model }“. Wo es kein Ergebnis hat, tritt ein anderes ein, das die Seite des Gebiets nennt.
methods-quiet-year = Ein ruhiges Jahr
methods-quiet-year-note =
    Die Sterbefälle eines Jahres ohne Epidemie und Hitzewelle. Die erwarteten Sterbefälle schließen
    Influenza und Hitze eines gewöhnlichen Jahres ein und zeigen daher, wie ungewöhnlich eine Woche ist;
    das ruhige Jahr zeigt, wie schwer sie wiegt.
methods-range = Der übliche Bereich
methods-range-note =
    Das 95-%-Prognoseintervall. Etwa eine von vierzig gewöhnlichen Wochen liegt darüber; unter vielen
    Gebieten trifft das also einige durch Zufall.
methods-excess = Übersterblichkeit (Exzess) und „Abweichung“
methods-excess-note =
    Beobachtete minus erwartete Sterbefälle, und dasselbe in Prozent der erwarteten (der P-Score). Die
    Gebiete sind nach diesem Prozentwert geordnet, weil ein Z-Score mit der Bevölkerung wächst. Kleine
    Gebiete schwanken stark.
methods-cumulative-note =
    Die Summe über eine Saison oder ein Jahr, mit dem Intervall dieser Summe. Eine fehlende, unplausible
    oder zu unvollständige Woche bleibt auf beiden Seiten unberücksichtigt und wird genannt.
methods-incomplete = Unvollständige Wochen
methods-incomplete-note =
    Manche Sterbefälle werden erst Wochen später gemeldet. Zeigen frühere Revisionen einer Quelle, wie
    viele noch ausstehen, wird die Zahl hochgerechnet und mit ≈ gekennzeichnet. Andernfalls kann die
    Woche einen Anstieg zeigen, gekennzeichnet mit ≥, aber nie einen Rückgang.
methods-counting = Registrierungs- und Sterbedatum
methods-counting-note =
    Manche Ämter zählen Sterbefälle nach der Woche ihrer Registrierung. Diese Zahlen sinken um Feiertage
    herum und steigen danach wieder an.
methods-baseline = Wie die Basislinie entsteht
methods-baseline-idea =
    Die Basislinie ist die Zahl der Sterbefälle, die eine Woche hätte, wenn sie den Vorjahren gliche:
    deren fortgeschriebener Trend, mit dem Anstieg im Winter und dem Rückgang im Sommer. Die Idee geht auf
    Serfling (1963) zurück. Jedes Jahr auf diesen Seiten, wie lange es auch zurückliegt, wird mit einer
    Prognose aus den Wochen davor verglichen; die ersten Jahre einer Zeitreihe haben daher keine. Hier
    stammt diese Prognose aus dem Modell „{ $model }“.
methods-baseline-curve =
    Dies ist Graunts eigenes Modell; es wurde nicht wissenschaftlich begutachtet. Es ist eine Regression
    des Logarithmus der Sterbefälle auf einen Trend, der jedes Jahr abknicken darf, und auf eine glatte
    Saisonkurve, in der Regel über die letzten 13 Jahre. Es wird mit einem linearen Trend der letzten
    sieben Jahre gemittelt und halbjährlich neu geschätzt. Bei Altersgruppen geht die Bevölkerung ein,
    soweit sie bekannt ist, bei Zahlen nach Registrierungsdatum die Feiertage.
methods-baseline-waves =
    Aus Wellen lernt es nicht. Die Pandemie, standardmäßig von März 2020 bis Ende 2022, bleibt bei der
    Schätzung unberücksichtigt, ebenso jede andere Folge von Wochen weit über seiner Prognose. Eine kleine
    Region erhält ihren üblichen Anteil an der Basislinie des übergeordneten Gebiets.
methods-baseline-range =
    Der übliche Bereich berücksichtigt den Zufall, die Unsicherheit der Kurve und dass hohe Wochen
    aufeinander folgen, vor allem im Winter. Das Intervall eines Jahres ist daher breiter, als es bei
    unabhängigen Wochen wäre.
methods-baseline-limits =
    Die Influenza eines gewöhnlichen Winters gehört zum Erwarteten. Ein bleibender Anstieg zählt etwa zwei
    Jahre lang als Übersterblichkeit und wird dann zur Norm. Andere Annahmen ergeben andere Summen, vor
    allem nach 2020: siehe den Modellvergleich auf der Seite eines Gebiets.
methods-others = Die anderen Basislinien
methods-other =
    { $model ->
        [quiet] Eine ähnliche Regression, wiederholt ohne die auffälligen Wochen geschätzt, sodass ein
            Jahr ohne Epidemie und Hitzewelle bleibt.
        [mean] Der Mittelwert derselben Woche aus fünf Vorjahren, wie bei Davies (2020). Trends bleiben
            unberücksichtigt.
        [serfling] Ein linearer Trend mit Schwingungen für die Jahreszeiten, nach Serfling (1963).
        [euromomo] Die Methode des Netzwerks EuroMOMO, die nur aus Frühjahr und Herbst lernt.
        [farrington] Die Ausbruchserkennung von Farrington et al. (1996), verbessert von Noufaily et al.
            (2013).
        [linear-trend] Ein Niveau für jede Woche und eine Gerade durch fünf Jahre, wie bei Karlinsky und
            Kobak (2021).
        [pre-pandemic] Dasselbe, aber ohne je aus 2020 oder später zu lernen. Es liefert den „Trend“ neben
            den Jahressummen.
        [state-space] Ein Niveau, das den jüngsten Sterbefällen folgt, nach Forchini et al. (2020).
       *[lee-carter] Eine gemeinsame Prognose vieler Länder, nach Vanella, Basellini und Lange (2020).
    }
methods-beyond = Epidemien und Hitze
methods-beyond-note =
    Frühere Epidemien werden ohne Basislinie gefunden, nach Davies (2020), mit dem Taut-String-Verfahren
    von Davies und Kovac (2001). Die hitzebedingten Sterbefälle jedes Sommers folgen Gasparrini et al.
    (2015) und Ballester et al. (2023).
methods-references = Literatur
methods-episodes-note =
    Eine Episode beginnt, wenn eine Übersterblichkeit für die Jahreszeit ungewöhnlich und groß genug ist,
    um ins Gewicht zu fallen, oder wenn die Zahl weit über der eines ruhigen Jahres liegt. Ihre Stufe ist
    „erhöht“, „hoch“ oder „extrem“, und sie endet nach { $weeks } unauffälligen Wochen in Folge.
    Altersgruppen, Geschlechter und Regionen eines Landes bilden eine gemeinsame Episode.
methods-news-note =
    Eine Woche gilt als neu, wenn sie erstmals bekannt wird, gleich wie spät, oder nach oben revidiert
    wird. Ein Gebiet ohne Zahlen für die letzten { $weeks } Wochen oder aus der jüngsten Lieferung seines
    Herausgebers wird als solches aufgeführt; für dieses gibt es keine Entwarnung.
methods-scores = Wie gut sind die Basislinien?
methods-scores-note =
    Jedes Modell hat für 20 europäische Länder jedes Jahr aus den Jahren davor prognostiziert. Der Fehler
    ist die mittlere Abweichung in Prozent der Sterbefälle. Die Abdeckung ist der Anteil der Werte im
    95-%-Intervall und sollte nahe 95 liegen. Der Intervall-Score, ebenfalls in Prozent der Sterbefälle,
    bestraft breite Intervalle ebenso wie Fehlprognosen; niedriger ist besser.
methods-scores-years = { $first } bis { $last }
methods-scores-table = Güte für { $years }
methods-week-error = Fehler (Woche)
methods-week-cover = Abdeckung (Woche)
methods-week-score = Score (Woche)
methods-year-error = Fehler (Jahr)
methods-year-cover = Abdeckung (Jahr)
methods-year-score = Score (Jahr)

## Kept for users' copies of the templates

heading-seasons-excess = Exzess der Saison
surge-row-extra = { $name }: { $extra } zusätzliche Sterbefälle
bulletin-key = { bulletin-signs } Eine Saison reicht von der Jahresmitte bis zur jüngsten erfassten Woche.
bulletin-ranking-note = Jeweils mit der Übersterblichkeit der Saison und ihrem 95-%-Intervall.
bulletin-area-season =
    { HAS($range) ->
        [yes] Saison bis { $ending }: { $excess } ({ $range })
       *[no] Saison bis { $ending }: { $excess }
    }
area-against-range =
    { $above ->
        [yes] Das liegt über dem üblichen Bereich von { $range }.
       *[no] Das liegt nicht über dem üblichen Bereich von { $range }.
    }
