### Everything that Graunt says to readers, in French. A language model wrote it, and no native speaker
### has reviewed it. en.ftl explains the syntax and the arguments; names/fr.ftl names the areas.
###
### Write a plain space before : ; ? ! % » and after «, and it becomes a no-break space. The forms that
### French adds to a phrase:
###
###   FORM($area, "in"), FORM($areas, "in")   en Belgique, au Portugal. Bare, it is "la Belgique".
###   FORM($period, "in")                     au cours de la semaine …, en avril 2020
###   FORM($verdict, "noun")                  surmortalité d’environ 43 %
###   FORM($verdict, "sentence")              la mortalité se situait 43 % au-dessus de l’attendu
###   FORM($cause, "of")                      de la chaleur, du froid
###
### area: zone; baseline: référence; excess: surmortalité, excès; expected: attendu; late reports:
### déclarations tardives; outlook: prévision; publisher: producteur; quiet year: année calme;
### surge: vague; suspect: douteux; toll: bilan; usual range: plage habituelle.

## Numbers and lists

sign-thousands = {"\u202F"}
sign-point = ,
sign-minus = −
list-comma = {", "}
list-semicolon = {"\u00A0; "}
list-and = { $others } et { $last }
labelled = { $label } : { $text }
signed-percent = { SIGNED($percent) } %
range = { NUMBER($lower) } à { NUMBER($upper) }
    .signed = { SIGNED($lower) } à { SIGNED($upper) }
    .ratio = { NUMBER($lower, 2) } à { NUMBER($upper, 2) }
    .between = entre { NUMBER($lower) } et { NUMBER($upper) }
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

date = { date.day } { month } { $year }
    .day =
        { $day ->
            [1] 1er
           *[other] { $day }
        }
    .day-month = { date.day } { month }
    .month-year = { month } { $year }
    .short = { date.day } { short-month } { $year }
    .short-day-month = { date.day } { short-month }
    .short-month = { short-month }
    .with-weekday = { short-weekday } { date.day } { short-month }
month =
    { $month ->
        [1] janvier
        [2] février
        [3] mars
        [4] avril
        [5] mai
        [6] juin
        [7] juillet
        [8] août
        [9] septembre
        [10] octobre
        [11] novembre
       *[12] décembre
    }
short-month =
    { $month ->
        [1] janv.
        [2] févr.
        [3] mars
        [4] avr.
        [5] mai
        [6] juin
        [7] juil.
        [8] août
        [9] sept.
        [10] oct.
        [11] nov.
       *[12] déc.
    }
short-weekday =
    { $weekday ->
        [1] lun.
        [2] mar.
        [3] mer.
        [4] jeu.
        [5] ven.
        [6] sam.
       *[7] dim.
    }
dates =
    { $shared ->
        [day] le { $last }
        [month] du { FORM($first, "day") } au { $last }
        [year] du { FORM($first, "day-month") } au { $last }
       *[nothing] du { $first } au { $last }
    }
weeks =
    { $count ->
        [1] { $first }
       *[other] { $first } à { $last }
    }
period-unit =
    { $unit ->
        [month] mois
       *[week] semaine
    }
    .plural =
        { $unit ->
            [month] mois
           *[week] semaines
        }
period-whole-month = { FORM($last, "month-year") }
    .in = en { period-whole-month }
    .heading = { CAPITAL(period-whole-month) }
    .brief = { period-whole-month }
    .subject = { period-whole-month }
    .code = { $code }
period-week = la semaine close le { $last }
    .in = au cours de { period-week }
    .heading = Semaine close le { $last }
    .brief = semaine close le { FORM($last, "day-month") }
    .subject = { period-week.brief } ({ $week })
    .code = { $week }
period-days =
    { $days ->
        [1] la journée du { $last }
       *[other] les { $days } jours { $dates }
    }
    .in =
        { $days ->
            [1] le { $last }
           *[other] au cours des { $days } jours { $dates }
        }
    .heading = { CAPITAL(period-days) }
    .brief =
        { $days ->
            [1] { FORM($last, "day-month") }
           *[other] { $days } jours jusqu’au { FORM($last, "day-month") }
        }
    .subject = { period-days.brief } (en { $week })
    .code = { period-days.brief }
period-with-age = { FORM($period, "heading") }, { $ago }
ago =
    { $count ->
        [0] aujourd’hui
       *[other] il y a { ago.length }
    }
    .length =
        { $in_weeks ->
            [yes] { NUMBER($count) } semaines
           *[no] { $count ->
                [0] aujourd’hui
                [one] { $count } jour
               *[other] { $count } jours
            }
        }
over-weeks-ago =
    { $weeks ->
        [0] il y a une semaine au plus
        [1] il y a plus d’une semaine
       *[other] il y a plus de { $weeks } semaines
    }
over-a-year-ago = il y a plus d’un an

## Places and people

# The gender of a name that names/fr.ftl lacks is not known, so "la zone" carries the preposition.
area =
    { $article ->
        [le] le { $name }
        [la] la { $name }
        [l] l’{ $name }
        [les] les { $name }
        [dans-le] le { $name }
        [dans-l] l’{ $name }
        [dans-les] les { $name }
       *[other] { $name }
    }
    .name = { $name }
    .in =
        { $article ->
            [le] au { $name }
            [la] en { $name }
            [l] en { $name }
            [les] aux { $name }
            [en] en { $name }
            [a] à { $name }
            [dans-le] dans { area }
            [dans-l] dans { area }
            [dans-les] dans { area }
           *[other] dans la zone { $name }
        }
other-areas = { NUMBER($count) } autres zones
    .in = dans { other-areas }
others = { NUMBER($count) } autres
    .in = dans { others }
neighbours = { NUMBER($count) } pays voisins
    .in = dans { neighbours }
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
            [female] femmes de { $ages }
            [male] hommes de { $ages }
           *[all] { $ages }
        }
       *[no] { $sex ->
            [female] femmes
            [male] hommes
           *[all] ensemble
        }
    }
ages =
    { HAS($oldest) ->
        [yes] { $oldest ->
            [0] moins de 1 an
           *[other] { $youngest } à { $oldest } ans
        }
       *[no] { $youngest } ans et plus
    }

## Terms

level =
    { $level ->
        [watch] vigilance
        [high] élevé
       *[extreme] extrême
    }
level-badge = { CAPITAL(level) }
caveat =
    { $caveat ->
        [suspect] douteux
        [estimated] estimé
        [incomplete] incomplet
       *[provisional] provisoire
    }
model-name = modèle « { $model } »
over-a-quiet-year = par rapport à une année calme
quiet-year-note = * Par rapport à une année calme, c’est-à-dire sans épidémie ni canicule.
to-day = jusqu’au { $day }
to-day-with-age = au { $day }, { $ago }
question-why = Pourquoi ?
question-heavy = Quelle ampleur ?
question-unusual = Est-ce inhabituel ?
how-sure = Quelle certitude ? { $answer }
not-known = inconnu
no-baseline = pas de référence
# To follow "au-dessus" or "en dessous".
baseline-name =
    { $baseline ->
        [quiet-year] d’une année calme
       *[expected] de l’attendu
    }
baseline-label =
    { $baseline ->
        [quiet-year] en année calme
       *[expected] attendus
    }

## The figures of a week, or of a few days

verdict = { hedge }{ verdict-size }
    .after-at = { verdict }
    .sentence = la mortalité se situait { verdict }
    .noun =
        { HAS($percent) ->
            [yes] { SIGN($percent) ->
                [plus] surmortalité { $state ->
                    [estimated] d’environ
                    [incomplete] d’au moins
                   *[complete] de
                } { excess-in-percent }
               *[other] mortalité { verdict }
            }
           *[no] décès { verdict }
        }
excess-in-percent =
    { $baseline ->
        [quiet-year] { SIZE($percent) } % { over-a-quiet-year }
       *[expected] { SIZE($percent) } %
    }
verdict-size =
    { HAS($percent) ->
        [yes] { against-baseline }
       *[no] { NUMBER($excess) } décès au-dessus { baseline-name }
    }
against-baseline =
    { SIGN($percent) ->
        [zero] { $baseline ->
            [quiet-year] au niveau d’une année calme
           *[expected] au niveau attendu
        }
        [minus] { SIZE($percent) } % en dessous { baseline-name }
       *[plus] { SIZE($percent) } % au-dessus { baseline-name }
    }
verdict-suspect = chiffre douteux
    .after-at = un { verdict-suspect }
    .sentence = le nombre de décès est douteux
    .noun = nombre de décès douteux
verdict-no-baseline = sans référence pour comparer
    .after-at = un niveau { verdict-no-baseline }
    .sentence = aucune référence ne permet de juger la mortalité
    .noun = mortalité { verdict-no-baseline }
verdict-incomplete = données encore incomplètes
    .after-at = un chiffre encore incomplet
    .sentence = le nombre de décès est encore incomplet
    .noun = { verdict-incomplete }
verdict-short =
    { $state ->
        [estimated] ≈ { signed-percent }
        [incomplete] ≥ { signed-percent }
       *[complete] { signed-percent }
    }
beside =
    { SIGN($difference) ->
        [zero] autant que
        [minus] { SIZE($difference) } de moins que
       *[plus] { SIZE($difference) } de plus que
    } les { NUMBER($expected) } { $baseline ->
        [quiet-year] d’une année calme
       *[expected] attendus
    }
in-full =
    { NUMBER($deaths) } décès { $counted ->
        [so-far] { $deaths ->
            [one] a été déclaré
           *[other] ont été déclarés
        } à ce jour pour { $period }
        [registered] { $deaths ->
            [one] a été enregistré
           *[other] ont été enregistrés
        } { FORM($period, "in") }
       *[died] { $deaths ->
            [one] est survenu
           *[other] sont survenus
        } { FORM($period, "in") }
    }{ HAS($corrected) ->
        [yes] . Les déclarations tardives devraient porter ce nombre à environ { NUMBER($corrected) }
       *[no] {""}
    }{ HAS($beside) ->
        [yes] , soit { $beside }.
       *[no] .
    }
    .at-peak = Au pic, { in-full }
    .at-wave-peak = Au pic de cette vague, { in-full }
answer-heavy = { CAPITAL(FORM($verdict, "sentence")) }, c’est-à-dire sans épidémie ni canicule.
answer-heavy-in-all =
    Sur les { $weeks } semaines, on compte { NUMBER($more) } décès de plus que lors d’une telle année.
answer-very-unusual = Très : le nombre de décès dépasse de loin la plage habituelle pour la saison.
answer-fairly-unusual = Assez : le nombre de décès dépasse la plage habituelle pour la saison.
answer-not-yet-unusual =
    Pour l’instant, le nombre de décès ne dépasse pas la plage habituelle pour la saison, mais des
    déclarations sont encore attendues.
answer-below-usual =
    Rien d’élevé : le nombre de décès est en dessous de la plage habituelle pour la saison.
answer-not-unusual =
    Peu : le nombre de décès reste dans la plage habituelle pour la saison, qui tient compte des
    épidémies et de la chaleur des années précédentes.

## Totals

toll =
    Sur { $span }, on compte { hedge }{ NUMBER($deaths) } décès, soit { HAS($percent) ->
        [yes] { $beside } ({ signed-percent }).
       *[no] { $beside }.
    }{ HAS($range) ->
        [yes] {" "}L’intervalle à 95 % de cet écart va de { FORM($range, "signed") }.
       *[no] {""}
    }
toll-span =
    { $count ->
        [1] { $unit ->
            [month] le mois clos le { $last }
           *[week] la semaine close le { $last }
        }
       *[other] les { $count } { period-unit.plural } allant jusqu’au { $last }
    }
hedge =
    { $state ->
        [estimated] environ{" "}
        [incomplete] au moins{" "}
       *[complete] {""}
    }
toll-provisional = Une partie de ces { period-unit.plural } est encore provisoire.
toll-short =
    { $state ->
        [estimated] ≈ { SIGNED($excess) }
        [incomplete] ≥ { SIGNED($excess) }
       *[complete] { SIGNED($excess) }
    }
toll-not-known =
    { $is_lasting ->
        [yes] inconnu
       *[no] encore inconnu
    }
toll-of-unknown-span = Le bilan pour { $span } est { $unknown }.
toll-left-out = Ce total exclut { $days }.
toll-in-weeks =
    sur { $weeks } { $weeks ->
        [one] semaine
       *[other] semaines
    }
toll-without = hors { $days }
omission =
    { NUMBER($count) } { $in_weeks ->
        [yes] { $count ->
            [one] semaine
           *[other] semaines
        }
       *[no] { $count ->
            [one] jour
           *[other] jours
        }
    } { $why ->
        [awaited] encore sans données
        [incomplete] en attente de déclarations
        [suspect] au chiffre douteux
        [no-baseline] sans référence
        [part-of-month] d’un mois qui n’est compté qu’en entier
       *[no-count] sans données
    }{ HAS($dates) ->
        [yes] {" "}({ $dates })
       *[no] {""}
    }
toll-by-age = Surmortalité par âge : { $ages }.
toll-of-age =
    { HAS($percent) ->
        [yes] { FORM($who, "ages") }, { $excess } ({ signed-percent })
       *[no] { FORM($who, "ages") }, { $excess }
    }
no-population =
    Les chiffres par âge sont ici fragiles : faute de données de population, la référence ne distingue
    pas une génération plus nombreuse d’un taux de mortalité plus élevé.
two-baselines =
    Les deux références diffèrent parce que l’une suit les années immédiatement précédentes, et tient
    donc tout changement durable depuis la pandémie pour la nouvelle norme, tandis que l’autre prolonge
    la tendance de 2015 à 2019.
excess-answer =
    On compte { SIGN($excess) ->
        [zero] { excess-as-many }
       *[other] { excess-difference }
    } { FORM($areas, "in") }, { $dates }{ HAS($percent) ->
        [yes] {" "}({ years-percent }).
       *[no] .
    }{ HAS($range) ->
        [yes] {" "}L’intervalle à 95 % va de { FORM($range, "signed") }.
       *[no] {""}
    }
excess-as-many = { hedge }autant de décès { excess-baseline }
excess-difference =
    { SIGN($excess) ->
        [minus] { $state ->
            [incomplete] au plus{" "}
           *[other] { hedge }
        }{ SIZE($excess) } décès de moins
       *[plus] { hedge }{ SIZE($excess) } décès de plus
    } { excess-baseline }
excess-baseline =
    { $against ->
        [quiet] qu’en année calme
        [pre-pandemic] que selon la tendance d’avant la pandémie
       *[usual] qu’attendu
    }
excess-unknown = L’excès de décès { FORM($areas, "in") }, { $dates }, est { $unknown }.
excess-left-out = { $who } : la somme exclut { $days }.
excess-pool-source = les pays de la vue europe_members
in-own-weeks = selon les semaines propres à chacun, { $dates }
excess-gaps = Certains jours de cette période sont exclus.
excess-undivided =
    { FORM($area, "name") } : pas de ventilation par « { $by } », car aucune source n’a ce détail, avec
    ses références, pour ces jours.
excess-overlap = Il n’y a pas de total, car { $part } se trouve { FORM($whole, "in") }.
excess-estimated = ≈ tient compte des déclarations tardives.
excess-lower-bound = ≥ des décès restent à déclarer.
excess-pooled =
    Les pays qui n’ont rien transmis sont supposés s’écarter de l’attendu autant que les autres.
excess-prorated =
    Une semaine à cheval sur une borne de la période est répartie à parts égales entre ses jours.
excess-rest = Le reste
excess-rest-note =
    Le reste est ce qui manque aux parties pour faire le tout : les décès qui ne figurent dans aucune,
    les jours qu’elles excluent et les différences de source ou de référence.
excess-trend-note =
    L’intervalle suppose une tendance linéaire ; il est trop étroit pour un an ou plus.
excess-basis = Données : { $sources }. Référence : modèle « { $model } ».

## What is not known

pending =
    { NUMBER($count) } { $count ->
        [one] semaine plus récente { $suspect ->
            [0] encore incomplète
           *[other] écartée car douteuse
        }
       *[other] semaines plus récentes { $suspect ->
            [0] encore incomplètes
           *[other] { $incomplete ->
                [0] écartées car douteuses
               *[other] incomplètes ou douteuses
            }
        }
    }
data-end = données jusqu’au { FORM($last, "short") }
gap-no-count = pas de nombre total de décès
gap-incomplete = les dernières semaines sont incomplètes
gap-suspect = les derniers chiffres sont douteux
freshness =
    { $freshness ->
        [fresh] à jour
        [late] en retard
        [failing] illisible
        [frozen] archive close
        [skipped] non actualisée
       *[never] pas encore lue
    }
blind-everywhere = Toutes les zones
blind-regions = { FORM($area, "name") }, régions
blind-ages = Tranche d’âge { $ages }, dans certains pays ou dans tous
blind-fault = une défaillance de Graunt
blind-unreadable = ses fichiers sont illisibles
blind-held = sa dernière publication attend une vérification
blind-stopped = pas de nouvelles données
blind-empty = pas de données
blind-suspect = des chiffres qui ne peuvent être exacts
blind-gap = les dernières semaines manquent
blind-short = des chiffres très inférieurs à l’attendu, des déclarations manquent donc peut-être
blind-namesake = une seconde source donne d’autres chiffres sous ce nom
blind-unmatched = une règle d’alerte qui ne s’applique à aucune donnée
blind-untold = une semaine très au-dessus des années précédentes qui n’a déclenché aucun message

## Causes

cause-heat = la chaleur
    .of = de la chaleur
    .such = une telle chaleur
cause-cold = le froid
    .of = du froid
    .such = un tel froid
cause-influenza = la grippe
    .of = de la grippe
    .such = une telle épidémie de grippe
cause-ordinary-season = une saison ordinaire
    .of = d’une saison ordinaire
cause-such = { FORM($cause, "such") }
    .of = d’{ cause-such }
cause-none =
    { $knows_influenza ->
        [yes] la météo et la grippe
       *[no] la météo
    }
    .of =
        { $knows_influenza ->
            [yes] de la météo et de la grippe
           *[no] de la météo
        }
warmth =
    { SIGN($anomaly) ->
        [zero] proche des normales de saison
        [minus] { SIZE($anomaly) } °C en dessous des normales
       *[plus] { SIZE($anomaly) } °C au-dessus des normales
    }
weather-of-week =
    La température de la semaine était { $forecast ->
        [yes] { warmth } (en partie selon les prévisions)
       *[no] { warmth }
    }{ weather-before }
weather-before =
    { HAS($before) ->
        [yes] , après une semaine { $before }.
       *[no] .
    }
weather-of-days = La température était alors { warmth }.
prediction-for-week =
    Pour l’ensemble de la semaine close le { $last }, le modèle
    { SIGN($percent) ->
        [plus] prévoit { NUMBER($percent) } % de décès de plus que d’ordinaire, surtout en raison
            { FORM($cause, "of") }.
       *[other] ne prévoit pas plus de décès que d’ordinaire.
    }
causes-of-whole = Les causes ne sont connues que globalement, pour { $area }.
no-cause-without-coordinates =
    Aucune cause ne peut être avancée, car aucune température n’y est collectée.
no-cause-yet =
    Aucune cause ne peut encore être avancée, car les températures locales n’ont pas été récupérées.
no-cause-without-fit =
    Aucune cause ne peut être avancée, car l’effet de la météo n’a pas pu être estimé sur le passé.
no-cause-for-period =
    Aucune cause ne peut être avancée, car il manque des températures pour cette période.
account-opening =
    { HAS($only_for) ->
        [yes] Les causes ne sont connues que pour { $only_for }, où { $account }
       *[no] { CAPITAL($account) }
    }
account-in-line = { extra-deaths } correspondent à l’effet attendu { FORM($causes, "of") } ({ $range }).
account-fewer = { extra-deaths } restent en deçà de l’effet attendu { FORM($causes, "of") } ({ $range }).
account-more =
    { extra-deaths } dépassent d’environ { NUMBER($deaths) } l’effet attendu { FORM($causes, "of") }
    ({ $range }).
account-all-more = { extra-deaths } ne s’expliquent pas par { $causes }.
account-unclear =
    { extra-deaths } s’expliquent peu par { $causes }, mais restent dans la marge d’erreur du modèle
    ({ $range }).
account-range =
    { SIGN($lower) ->
        [plus] { range }
       *[other] jusqu’à { NUMBER($upper) }
    }
extra-deaths =
    { $may_grow ->
        [yes] les { NUMBER($excess) } décès en excès à ce jour
       *[no] les { NUMBER($excess) } décès en excès
    }
record-heat =
    Le modèle n’a connu aucune autre chaleur aussi forte, et tend à en sous-estimer les effets.
causes-fewer = en deçà
causes-in-line = conforme
causes-more = au-delà
account-no-influenza = L’activité grippale n’est pas connue pour cette période.

## Episodes

subject = { $headline }, { $when }
headline-high = { $who } : { FORM($verdict, "noun") }
headline-worse = { $who } : aggravation, { FORM($verdict, "noun") }
headline-peaked = { $who } : { FORM($verdict, "noun") } au pic
headline-high-again = { $who } : mortalité de nouveau élevée, { $verdict }
headline-rose-again = { $who } : nouvelle hausse, { FORM($verdict, "noun") }
headline-easing = { $who } : en recul, { FORM($verdict, "noun") } au pic
headline-eased = { $who } : { FORM($verdict, "noun") }, retombée depuis
headline-over =
    { HAS($excess) ->
        [yes] { $baseline ->
            [quiet-year] { $who } : fin de l’épisode, { NUMBER($excess) } décès de plus qu’en année calme
           *[expected] { $who } : fin de l’épisode, { NUMBER($excess) } décès en excès au total
        }
       *[no] { $who } : fin de l’épisode
    }
headline-count = { $who } : mortalité élevée, { hedge }{ NUMBER($deaths) } décès
headline-corrected = Rectificatif – { $who } : { FORM($verdict, "noun") }
headline-withdrawn = Rectificatif – { $who } : alerte retirée, { FORM($verdict, "noun") }
headline-count-withdrawn = Rectificatif – { $who } : le chiffre a été retiré
badge-rose = { CAPITAL($level) }, auparavant { $from }
badge-worsened = { CAPITAL($level) }, en aggravation
badge-returned = { CAPITAL($level) }, nouvelle vague
badge-widened = { CAPITAL($level) }, tout le pays
badge-ended = Terminé, niveau { $level }
badge-corrected = Rectificatif
badge-lowered = Rectificatif : { $level }, et non { $from }
badge-withdrawn = Rectificatif : alerte retirée
episode-newest =
    { $beside_days ->
        [yes] Pour la dernière semaine entière, close le { $last }, { FORM($verdict, "sentence") }.
       *[no] Pour la dernière semaine, close le { $last }, { FORM($verdict, "sentence") }.
    }
episode-newest-month = Pour le dernier mois, { $period }, { FORM($verdict, "sentence") }.
episode-newest-age = la dernière semaine évaluée s’est achevée { $ago }
episode-not-known = On ignore si la mortalité est encore élevée.

## The first screen

opening-rises = Mortalité élevée { FORM($areas, "in") }
opening-earlier-alerts = Suivi d’alertes antérieures pour { $areas }
opening-still-open = Épisodes toujours en cours, non comptés ici : { $areas }.
summary-heading = { CAPITAL($statement) }
unjudged-no-data = pas de données récentes
unjudged-newest-week = la dernière semaine ne peut être évaluée
unjudged-recent-weeks = les dernières semaines ne peuvent être évaluées
no-alert-where =
    { $others ->
        [0] { no-alert }
       *[other] { no-alert } dans { NUMBER($judged) } { $judged ->
            [one] zone
           *[other] zones
        }, et { $others } sans évaluation
    }
no-alert =
    { $open ->
        [0] aucune alerte
       *[other] aucune nouvelle alerte
    }
summary-calm = Aucune alerte en cours
summary-open =
    { NUMBER($count) } { $count ->
        [one] épisode
       *[other] épisodes
    } en cours
summary-above =
    { $areas ->
        [0] On ne peut rien dire de la mortalité des dernières semaines.
        [1] { $above ->
            [0] Dans la seule zone ayant des données récentes, la mortalité est { $all_below ->
                [yes] en dessous de
               *[no] dans
            } la plage habituelle.
           *[1] Dans la seule zone ayant des données récentes, la mortalité dépasse la plage habituelle.
        }
       *[other] { $above ->
            [0] La mortalité ne dépasse la plage habituelle dans aucune des { $areas } zones ayant des
                données récentes.
            [one] Dans une zone, la dernière semaine évaluable dépassait la plage habituelle.
           *[other] Dans { NUMBER($above) } zones, la dernière semaine évaluable dépassait la plage
                habituelle.
        }
    }
summary-age = La semaine évaluée s’est achevée { $ago }.
summary-ages = La plus récente des semaines évaluées s’est achevée { $least }, la plus ancienne { $most }.
summary-behind =
    Dans { NUMBER($count) } { $count ->
        [one] zone
       *[other] zones
    }, la dernière semaine n’a pas pu être évaluée.
summary-unknown =
    Pour { NUMBER($count) } { $count ->
        [one] autre zone
       *[other] autres zones
    }, la situation actuelle est inconnue.
map-caption =
    { $raised ->
        [yes] Écart aux décès attendus, en pourcentage : dans un cadre, le pic d’un épisode en cours ;
            ailleurs, la dernière semaine évaluable.
       *[no] Écart aux décès attendus, en pourcentage, pour la dernière semaine évaluable.
    }
map-caption-of-alert =
    Écart aux décès attendus, en pourcentage, pour la semaine la plus élevée de chaque pays { $dates }.
    Les pays de cette alerte sont encadrés.
map-grey = En gris : dans la plage habituelle.
map-quiet-year = * par rapport à une année calme.
map-incomplete = ≥ encore incomplet.
map-not-known = « ? » : inconnu.
map-readout = { $verdict } { FORM($period, "in") }

## Charts

chart-description = Graphique. { $title } : { $name }, de { $first } à { $last }.
chart-week-of-death = Semaine du décès
chart-week-of-registration = Semaine d’enregistrement
chart-deaths = Décès par semaine
chart-monthly-deaths = Décès par mois
chart-excess = Décès en excès par semaine
chart-models = Décès observés et attendus par semaine
chart-season = Décès en excès depuis le début de la saison
chart-causes = Décès en excès par cause
chart-risk = Risque de décès (1 = habituel)
chart-temperature = Température moyenne, en °C
chart-anomaly = { SIGNED($anomaly) } °C
chart-thousands = { NUMBER($thousands) } k
legend-all-excess = Surmortalité totale
legend-already-high = Incomplet, déjà élevé
legend-covid = Décès COVID-19 déclarés
legend-earlier-years = Années précédentes
legend-excess-so-far = Excès cumulé
legend-expected = Attendus, avec la plage habituelle
legend-extra = Décès en excès
legend-forecast = Prévision
legend-measured = Mesure
legend-not-known = Inconnu
legend-quiet-year = Année calme, avec sa plage
legend-so-far = Déclarés à ce jour
legend-too-incomplete = Encore trop incomplet
legend-usual = Normale
dated-readout =
    { HAS($ending) ->
        [yes] { $week }, au { FORM($ending, "short") }
       *[no] { $week }
    } : { HAS($figures) ->
        [yes] { $figures }
       *[no] pas de valeur
    }
readout =
    { HAS($corrected) ->
        [yes] { $deaths }, environ { NUMBER($corrected) } avec les déclarations tardives
       *[no] { $deaths }
    }{ HAS($expected) ->
        [yes] { list-semicolon }{ baseline-label } { $expected } ; { $verdict }
       *[no] {""}
    }
deaths-so-far =
    { $suspect ->
        [yes] { NUMBER($deaths) } décès (chiffre douteux)
       *[no] { $incomplete ->
            [yes] { NUMBER($deaths) } décès à ce jour
           *[no] { NUMBER($deaths) } décès
        }
    }
readout-models =
    { HAS($models) ->
        [yes] { $deaths } ; { $models }
       *[no] { $deaths }
    }
readout-model = { $model } { NUMBER($expected) }
readout-pool = { NUMBER($deaths) } décès ; attendus { $expected }
readout-so-far = { FORM($excess, "signed") } en cumul
readout-covid = excès { SIGNED($all) } ; COVID-19 { NUMBER($covid) } ; net { FORM($net, "signed") }
readout-risk = { FORM($risk, "ratio") }
readout-temperature = { NUMBER($degrees, 1) } °C, { warmth }
readout-influenza =
    { HAS($level) ->
        [yes] { NUMBER($level, 1) }
       *[no] { not-known }
    }
readout-causes =
    excès { $excess } ; chaleur { $heat }, froid { $cold }, grippe { $influenza } ; constat : { $verdict } ;
    inexpliqué { $unexplained }

## Headings of columns and charts

heading-above-expected = Écart à l’attendu
heading-above-quiet-year = Écart
heading-against-trend = Écart à la tendance d’avant 2020
heading-above-troughs = Décès au-dessus des creux
heading-against-expected = Écart à l’attendu
heading-age-or-sex = Âge ou sexe
heading-area = Zone
heading-area-and-week = Zone et semaine
heading-change = Variation
heading-cold = Froid
heading-covid-deaths = Décès COVID-19
heading-day = Jour
heading-deaths = Décès
heading-deaths-at-peak = Décès au pic
heading-excess = Excès
heading-excess-deaths = Décès en excès
heading-excess-with-interval = Excès (intervalle à 95 %)
heading-expected = Attendus
heading-from = Début
heading-heat = Chaleur
heading-heat-deaths = Décès attribuables à la chaleur
heading-in-a-quiet-year = En année calme
heading-influenza = Grippe
heading-interval = Intervalle à 95 %
heading-last-judged = Dernière semaine évaluable
heading-level = Niveau
heading-model = Modèle
heading-net-excess = Excès net (intervalle à 95 %)
heading-newest-week = Dernière semaine
heading-not-explained = Inexpliqué
heading-now = Après
heading-outcome = Issue
heading-peak = Pic
heading-per-100k = Pour 100 000
heading-predicted = Décès prévus
heading-publisher = Producteur
heading-recent-excess = Excès sur 13 semaines
heading-region = Région
heading-reported = Déclarés
heading-season = Saison
heading-state = État
heading-summer = Été
heading-temperature = Température
heading-to = Fin
heading-usual-range = Plage habituelle
heading-verdict = Constat (plage à 95 %)
heading-was = Avant
heading-month = Mois
heading-week = Semaine
heading-week-ending = Semaine close le
heading-week-to = Semaine au
heading-weeks = Semaines
heading-with-late-reports = Avec déclarations tardives
heading-year = Année

## The frame of every message

synthetic-tag = [Données fictives]
synthetic-title = Données fictives.
synthetic-note = Ces chiffres sont inventés et ne correspondent pas à de vrais décès.
synthetic-plain = DONNÉES FICTIVES : ces chiffres sont inventés et ne correspondent pas à de vrais décès.
mail-footnote =
    { $outlook ->
        [yes] Les pourcentages comparent les décès au nombre habituel pour les mêmes semaines.
       *[no] { percentages-note }
    }
percentages-note =
    Les pourcentages comparent les décès au nombre attendu pour la même période. Les chiffres récents
    peuvent être révisés.
mail-site-link = Toutes les zones, et les méthodes
credit = Source : { $title }
mail-written = Rédigé par Graunt le { $today }.
mail-more-on = En savoir plus : { $name }
mail-rows-left-out = Et { $count } de plus, dans la version texte de ce message.

## Surges

surge =
    { $is_over ->
        [yes] La vague est terminée : environ
       *[no] Environ
    } { NUMBER($deaths) } décès { $baseline ->
        [quiet-year] de plus qu’en année calme
       *[expected] en excès
    } { FORM($areas, "in") }, { $dates }
surge-subject =
    { FORM($area, "name") } et { $others } : { HAS($percent) ->
        [yes] { SIGN($percent) ->
            [plus] surmortalité atteignant { excess-in-percent }
           *[other] mortalité { against-baseline }
        }
       *[no] mortalité élevée
    }, { FORM($period, "subject") }
surge-interval = L’intervalle à 95 % va de { $range }.
surge-growing = Certains chiffres sont incomplets : le bilan va donc s’alourdir.
surge-gaps = Certains de ces jours ne sont pas comptés pour { $areas }.
surge-table = Les pays de cette vague
surge-extra-deaths =
    { $baseline ->
        [quiet-year] Excès sur une année calme
       *[expected] Décès en excès
    }
surge-deaths-at-peak = { $deaths } ({ $period })
surge-the-peak = le pic
surge-together = Ensemble
surge-highest = Pays le plus touché : { $name }
surge-row-toll =
    { HAS($range) ->
        [yes] { $name } : { $extra } décès en excès ({ $range })
       *[no] { $name } : { $extra } décès en excès
    }
surge-row-peak =
    { $baseline ->
        [quiet-year] Pic : { $peak } par rapport à une année calme, { $deaths } décès, { $period }
       *[expected] Pic : { $peak }, { $deaths } décès, { $period }
    }
surge-row-newest = Dernière semaine : { $verdict }, au { $day }, { $ago }

## Alerts

alert-kind = Alerte de surmortalité
alert-also-raised = Également en excès
alert-also-raised-list = Également en excès :
alert-also-raised-at-peaks = Également en excès, à leur pic
alert-groups-of = { $name } :
alert-more-groups = { list-semicolon }et { $count } de plus
alert-group = { $name }, { $period } : { $verdict } ({ $deaths } contre { $expected })
alert-day =
    { HAS($corrected) ->
        [yes] { $date } : { $reported }, environ { $corrected } avec les déclarations tardives, contre
            { $expected }
       *[no] { $date } : { $reported } contre { $expected }
    }
alert-corrections = Rectificatifs
alert-elsewhere = Ailleurs
alert-in-a-line =
    { $backlog ->
        [yes] { $headline }, { $period } ; il peut s’agir d’un rattrapage de déclarations.
       *[no] { $headline }, { $period }.
    }
alert-see-plain-text = La version texte de ce message en dit davantage.
alert-more-areas =
    du nouveau pour { NUMBER($count) } { $count ->
        [one] autre zone
       *[other] autres zones
    }
alert-closed =
    { $unit ->
        [month] Les derniers mois ont été calmes.
       *[week] Les dernières semaines ont été calmes.
    } { FORM($peak, "at-peak") }
alert-peaked = Le pic a été atteint { FORM($period, "in") }, { $ago }
alert-newest =
    { $beside_days ->
        [yes] Derniers chiffres d’une semaine entière, pour { $period } :
       *[no] Derniers chiffres, pour { $period } :
    } { HAS($corrected) ->
        [yes] { $deaths }, soit environ { NUMBER($corrected) } avec les déclarations tardives,
            { $verdict }.
       *[no] { $deaths }, { $verdict }.
    }
alert-backlog =
    La semaine précédente ne comptait { $deaths ->
        [0] aucun décès déclaré
        [1] qu’un décès déclaré
       *[other] que { NUMBER($deaths) } décès déclarés
    }, et la moyenne des deux semaines est de { NUMBER($mean) } : il peut donc s’agir d’un rattrapage de
    déclarations.
figure-deaths =
    { $state ->
        [estimated] { figure-deaths-in }, estimation
        [incomplete] { figure-deaths-in } à ce jour
       *[complete] { figure-deaths-in }
    }
figure-deaths-in =
    { HAS($days) ->
        [yes] décès en { $days } { $days ->
            [one] jour
           *[other] jours
        }
       *[no] décès
    }
figure-excess = en excès
correction-before = L’alerte reposait sur ces chiffres pour { $period } : { $figures }.
correction-now = Après révision, les chiffres pour { $period } sont les suivants : { $figures }.
correction-count-withdrawn =
    { $whole ->
        [yes] Le producteur a depuis retiré le chiffre de { $unit ->
            [month] ce mois.
           *[week] cette semaine.
        }
       *[no] Le producteur a depuis retiré un chiffre portant sur ces jours.
    }
correction-kept = L’épisode reste au niveau « { $level } ».
correction-lowered = Le niveau est donc « { $level } », et non « { $from } ».
correction-no-grounds = L’alerte n’est plus fondée.
certainty-range =
    { $whole ->
        [yes] Pour 19 { period-unit.plural } ordinaires sur 20, le nombre de décès serait compris
            { FORM($range, "between") }.
       *[no] Pour 19 semaines ordinaires sur 20, le nombre de décès de ces jours serait compris
            { FORM($range, "between") }.
    }
certainty-final-count =
    Le nombre définitif devrait se situer { FORM($range, "between") } (intervalle à 95 %).
certainty-agreement =
    { $all ->
        [yes] { $asked ->
            [1] L’autre modèle juge lui aussi
            [2] Les deux autres modèles jugent eux aussi
           *[other] Les { $asked } autres modèles jugent eux aussi
        }
       *[no] { $agreeing ->
            [0] Aucun autre modèle ne juge
            [1] Sur les { $asked } autres modèles, un seul juge
           *[other] Sur les { $asked } autres modèles, { $agreeing } jugent
        }
    } la mortalité anormalement élevée pour { $period }.
certainty-average =
    À titre de comparaison, { $model ->
        [mean] la moyenne
        [median] la médiane
       *[other] le modèle « { $model } »
    } sur { NUMBER($years) } ans donne { NUMBER($expected) }.
basis =
    { CAPITAL(period-unit) } { $week }. { HAS($released) ->
        [yes] Données : { $source }, au { $released }.
       *[no] Données : { $source }.
    } { $baseline ->
        [quiet-year] Les décès d’une année calme
       *[expected] Les décès attendus
    } sont ceux du { $whole ->
        [yes] modèle « { $model } ».
       *[no] modèle « { $model } », répartis selon le jour de la semaine.
    } Règle « { $rule } » : { $condition }.
condition =
    { HAS($days) ->
        [yes] { $days ->
            [1] { $demands }, sur un jour
           *[other] { $demands }, sur { $days } jours
        }
       *[no] { $periods ->
            [1] { $demands }
           *[other] { $demands }, { $periods } { period-unit.plural } de suite
        }
    }
condition-z-score = un Z-score d’au moins { $least }
condition-rise = un Z-score d’au moins { $least } par rapport aux quatre semaines précédentes
condition-local =
    un Z-score d’au moins { $least }{ HAS($percent) ->
        [yes] {" "}et { $percent } % de décès en plus
       *[no] {""}
    } par rapport au reste du pays
condition-probability = une probabilité de risque accru d’au moins { $least }
condition-p-score = un P-score d’au moins { $least } %
condition-excess = un excès d’au moins { $least }

## What is odd about a high count

odd-code = La valeur { $code } est peut-être un code pour « inconnu », et non un nombre de décès.
odd-sum =
    Ce chiffre suit une interruption des déclarations. Réparti sur les { $weeks } semaines, il donne
    { NUMBER($mean) } décès par semaine, un niveau ordinaire : il peut donc en être la somme.
odd-leaps =
    En six mois, le chiffre a déjà bondi ainsi { $count ->
        [1] une fois
       *[other] { $count } fois
    } avant de retomber aussitôt : il peut donc s’agir de la somme de plusieurs semaines.
odd-heap =
    Un seul jour, le { $day }, compte { NUMBER($deaths) } décès, contre environ { NUMBER($level) } les jours
    voisins. { $every ->
        [year] Ce jour ressort chaque année : il regroupe peut-être des décès de date inconnue.
        [month] Ce jour ressort chaque mois : il regroupe peut-être des décès de date inconnue.
       *[none] Les registres placent souvent à un tel jour les décès de date inconnue.
    }

## Deaths of one cause

area-of-outcome = { $area } ({ $outcome })
    .name = { FORM($area, "name") } ({ $outcome })
    .in = { FORM($area, "in") } ({ $outcome })
overview-kicker-with-causes = Mortalité toutes causes, sauf mention d’une cause
outcome-only = Ces chiffres ne couvrent pas toutes les causes de décès, mais seulement : { $outcome }.

## Outlooks

outlook-kind = Prévision
outlook-preview = Une prévision, pas un décompte.
outlook-warning = Il s’agit d’une prévision, pas d’un décompte.
outlook-also = Par ailleurs
outlook-subject =
    { $turn ->
        [raised] Prévision relevée, pas un décompte
        [withdrawn] Prévision retirée
       *[new] Prévision, pas un décompte
    } : { $headline }, { $more ->
        [0] { $when }
        [one] { $when } ; et { $more } autre zone
       *[other] { $when } ; et { NUMBER($more) } autres zones
    }
outlook-headline =
    { $is_over ->
        [yes] { $cause } a pu accroître la mortalité d’environ { NUMBER($percent) } %
            { FORM($area, "in") }
       *[no] { $cause } pourrait accroître la mortalité d’environ { NUMBER($percent) } %
            { FORM($area, "in") }
    }
outlook-headline-withdrawn = une nette hausse de la mortalité n’est plus prévue { FORM($area, "in") }
outlook-revised =
    { $turn ->
        [withdrawn] Ce message annule la prévision du { $day }.
       *[raised] Ce message revoit à la hausse la prévision du { $day }.
    }
outlook-weather =
    { $is_over ->
        [yes] { $forecast ->
            [yes] La température de la semaine close le { $last } semble avoir été
                { warmth }{ weather-before }
           *[no] La température de la semaine close le { $last } était { warmth }{ weather-before }
        }
       *[no] La température de la semaine qui s’achève le { $last } devrait être
            { warmth }{ weather-before }
    }
outlook-prediction =
    Le modèle prévoit environ { NUMBER($deaths) } décès de plus que d’ordinaire, surtout en raison
    { FORM($cause, "of") } : { signed-percent }, avec un intervalle à 95 % de { SIGNED($lower) } % à
    { SIGNED($upper) } %.
outlook-calm = Le modèle prévoit désormais { signed-percent } par rapport à la mortalité habituelle.
outlook-record-heat =
    Le modèle n’a connu aucune autre chaleur aussi forte, et le bilan pourrait être bien plus lourd.
outlook-counts =
    Le dernier chiffre évaluable porte sur la semaine close le { $last } (source : { $source }). Une
    alerte ne suivra que si les chiffres ultérieurs se révèlent élevés.
outlook-caution =
    Elle repose uniquement sur les températures et la grippe. Les décès de ces semaines ne sont pas
    encore connus.
outlook-certainty =
    Lors des étés passés, environ sept prévisions sur dix ont été suivies d’une surmortalité de 10 % ou
    plus ; aux autres saisons, une sur deux. Il s’agissait de températures mesurées : une prévision
    météorologique ajoute sa propre erreur, que les intervalles n’incluent pas.

## The bulletin

bulletin-kind = Bulletin hebdomadaire
bulletin-since = { $verdict } en { $week }
bulletin-highest =
    { $areas ->
        [1] { FORM($area, "name") }
       *[other] valeur la plus haute : { FORM($area, "name") }
    }, { $verdict }, { FORM($period, "subject") }
bulletin-more-episodes =
    { NUMBER($count) } { $count ->
        [one] autre épisode
       *[other] autres épisodes
    }
bulletin-late =
    { NUMBER($count) } { $count ->
        [one] source
       *[other] sources
    } en retard
bulletin-not-all-watched = surveillance incomplète
bulletin-count-withdrawn = retiré
bulletin-ranking =
    { $episodes ->
        [0] Zones, par écart décroissant
       *[other] Ailleurs, par écart décroissant
    }
bulletin-one-week = Semaine close le { $ending }, { $ago }.
bulletin-own-weeks = Chaque zone pour sa dernière semaine.
bulletin-passed-over = Les semaines incomplètes sont ignorées, sauf si elles sont déjà élevées.
bulletin-not-judged = dernière semaine non évaluée
bulletin-signs =
    ▲ au-dessus de la plage qui contient 19 semaines ordinaires sur 20 ; ≈ tient compte des déclarations
    tardives ; ≥ des décès restent à déclarer.
bulletin-recent-note = Chaque zone avec ses décès en excès sur 13 semaines et leur intervalle à 95 %.
bulletin-area =
    { $above_range ->
        [yes] { $name } : { $verdict }, au-delà de la plage habituelle
       *[no] { $name } : { $verdict }
    }
bulletin-area-week =
    Semaine close le { $ending }, { $ago } : { HAS($caveat) ->
        [yes] { $deaths } décès ({ caveat })
       *[no] { $deaths } décès
    }, { $expected } attendus
bulletin-area-recent =
    { HAS($range) ->
        [yes] 13 semaines jusqu’au { $ending } : { $excess } ({ $range })
       *[no] 13 semaines jusqu’au { $ending } : { $excess }
    }
bulletin-highest-chart = { $name }, les six derniers mois
counted-by-month = Données mensuelles
bulletin-revisions = Révisions notables depuis le dernier bulletin
bulletin-revised-week = { $name }, au { $ending }
bulletin-revision = { $name }, semaine close le { $ending } : auparavant { $before }, désormais { $after }
bulletin-blind-spots = Hors surveillance
bulletin-blind-spots-note = Ici, l’absence d’alerte ne signifie pas que la situation est calme.
bulletin-blind-spots-plain = HORS SURVEILLANCE (L’ABSENCE D’ALERTE NE VAUT PAS CALME)
bulletin-blind-spot = { $names } : { $why }, depuis le { $since }
bulletin-late-sources = Sources en retard
bulletin-unknown = Situation inconnue
bulletin-unknown-plain = SANS DONNÉES RÉCENTES (RIEN NE DIT QUE LA SITUATION EST CALME)
bulletin-more-unknown = Également : { $names }.
bulletin-last-judged = Dernière évaluation : { last-judged }
last-judged = { $verdict } pour la semaine close le { $ending }, { $ago }
bulletin-archived = Hors bulletin : { $areas } sans données depuis plus d’un an.
bulletin-archived-areas =
    { $count ->
        [one] { $count } zone
       *[other] { $count } zones
    }

## Figures that have changed

reason =
    { $reason ->
        [new-weeks] nouvelles semaines
        [late-reports] déclarations tardives
        [revised-counts] chiffres révisés
        [baseline] référence réajustée
        [other-baseline] autre référence
        [other-source] autre source
       *[dropped-weeks] semaines retirées du compte
    }
    .row = { CAPITAL(reason) }
reason-with-size = { SIGNED($deaths) } ({ $reason })
stated =
    { HAS($percent) ->
        [yes] { NUMBER($deaths) } décès ({ signed-percent })
       *[no] { NUMBER($deaths) } décès
    }
restated =
    La semaine close le { $last } passe de { $before } à { $after }.{ HAS($reasons) ->
        [yes] {" "}Son excès a varié de { $reasons }.
       *[no] {""}
    }
restated-withdrawn =
    La semaine close le { $last } comptait { $before }. Ce chiffre a été retiré, ou écarté car douteux.
restated-why = L’excès a varié de { $reasons }.
restated-in-alert =
    Pour { $period }, un message précédent indiquait { $before }, contre { $after } aujourd’hui : l’excès a
    varié de { $reasons }.

## The report on one area

report-kind = Bulletin hebdomadaire de mortalité
report-standing =
    { CAPITAL(FORM($area, "in")) }, { FORM($period, "in") }, { $ago },
    { FORM($verdict, "sentence") }{ list-semicolon }{ $alerts }.
report-past-peak =
    { CAPITAL(FORM($area, "in")) }, le pic a été atteint { FORM($period, "in") }
    ({ FORM($verdict, "noun") }) ; pour { $since }, { $ago }, { FORM($now, "sentence") }{ list-semicolon }{ $alerts }.
report-own-episode = un épisode de niveau « { $level } » est en cours
report-other-episode =
    un épisode de niveau « { $level } » est en cours ({ $who }{ HAS($verdict) ->
        [yes] , au plus fort : { FORM($verdict, "noun") }
       *[no] {""}
    }){ $others ->
        [0] {""}
        [1] , ainsi qu’un autre
       *[other] , ainsi que { NUMBER($others) } autres
    }
report-no-episode =
    { $judged ->
        [yes] aucune alerte n’est en cours
       *[no] aucune règle n’a pu évaluer la dernière semaine, et l’absence d’alerte ne signifie donc pas que la situation est calme
    }
report-unknown = La situation { FORM($area, "in") } est inconnue : { $gap }.
report-last-judged = Lors de la dernière évaluation possible, pour { $period }, { FORM($verdict, "sentence") }.
report-never-judged = Aucune semaine récente n’a pu être comparée à une référence.
report-still-open = { CAPITAL($alerts) }.
report-not-calm = L’absence d’alerte ne signifie donc pas que la situation est calme.
report-certainty =
    Les { NUMBER($deaths) } décès ({ FORM($period, "brief") }) se situent { $place ->
        [far-above] très au-dessus de
        [above] au-dessus de
        [below] en dessous de
       *[within] dans
    } la plage de 19 semaines ordinaires sur 20 ({ $range }){ $beside_quiet_year ->
        [yes] , qui inclut les épidémies, à la différence d’une année calme
       *[no] {""}
    }{ HAS($agreement) ->
        [yes] , et { $agreement }
       *[no] {""}
    }{ HAS($settling) ->
        [yes] { list-semicolon }{ $settling }.
       *[no] .
    }
report-agreement =
    { $all ->
        [yes] { $asked ->
            [1] l’autre modèle juge lui aussi
           *[other] les { $asked } autres modèles jugent eux aussi
        }
       *[no] { $agreeing ->
            [0] aucun autre modèle ne juge
            [1] un des { $asked } autres modèles juge
           *[other] { $agreeing } des { $asked } autres modèles jugent
        }
    } ce nombre élevé
report-estimated =
    ce chiffre tient compte des déclarations tardives, et devrait s’établir dans une fourchette de { $range }
report-incomplete = des décès restent à déclarer
report-provisional = le producteur peut encore réviser ce chiffre
report-no-range =
    La référence ne donne pas de plage habituelle : on ne peut donc pas dire si { NUMBER($deaths) } décès
    sont inhabituels.
report-nothing-to-explain =
    { $is_low ->
        [yes] Un nombre aussi faible peut faire suite à une vague, ou tenir à des déclarations manquantes.
       *[no] Un tel écart est courant lors des semaines ordinaires ; aucune cause n’est donc avancée.
    }
report-no-cause = Aucune cause ne peut être avancée, car la météo et la grippe n’y sont pas connues.
report-weeks = Les dernières semaines
report-heading-expected = Attendus (plage habituelle)
report-reported = { NUMBER($deaths) } à ce jour
report-month = { counted-by-month }. { $text }
report-breakdowns = Âges, sexes et régions
report-by =
    { $by ->
        [age] par âge
        [sex] par sexe
       *[region] par région
    }
report-breakdown =
    { CAPITAL(report-by) }, jusqu’au { $last }{ $is_outdated ->
        [yes] {" "}(données anciennes)
       *[no] {""}
    }
report-heading-deaths-in-week = Décès de la semaine
report-highest-regions = les { NUMBER($shown) } régions les plus touchées sur { NUMBER($all) }
report-tolls = Le bilan
report-year-lacks = Il manque { $days }.
report-earlier-years = Décès en excès, au regard des années précédentes
report-neighbours =
    { $is_country ->
        [yes] Décès en excès, au regard des pays voisins
       *[no] Décès en excès, au regard de l’ensemble
    }
report-heading-episode =
    { $count ->
        [1] Semaine { $first }
       *[other] Semaines { $first }–{ $last }
    }{ report-over-quiet-year }
report-over-quiet-year =
    { $baseline ->
        [quiet-year] , { over-a-quiet-year }
       *[expected] {""}
    }
report-heading-year-to = Du 1er janv. au { FORM($last, "short-day-month") }
report-heading-whole-year = Année entière
report-tolls-note =
    ▲ signale un excès dont l’intervalle à 95 % est au-dessus de zéro. Une somme à laquelle il manque des
    jours indique où elle s’arrête.
report-changes = Ce qui a changé
report-changes-since = Ce qui a changé depuis l’édition du { $day } ({ $week })
report-first-edition = Il n’y a pas d’édition antérieure à laquelle comparer.
report-unchanged = Aucun chiffre n’a changé.
report-new-weeks =
    { $count ->
        [one] Une semaine est nouvelle, { $dates }.
       *[other] { NUMBER($count) } semaines sont nouvelles, { $dates }.
    }
report-no-new-week = Le total n’a pas de nouvelle semaine.
report-other-source = Le total a changé de source : { $after } remplace { $before }.
report-episode-ended =
    { $state ->
        [withdrawn] L’épisode de cette édition a été retiré, car des révisions lui ont ôté son fondement.
        [lapsed] L’épisode de cette édition n’est plus suivi, car ses chiffres se sont interrompus.
       *[closed] L’épisode de cette édition est terminé.
    }
report-heading-year = En { $year }
report-heading-episode-since =
    Épisode depuis le { FORM($first, "short-day-month") }{ report-over-quiet-year }
report-row-then = Édition précédente
report-row-now = Présente édition
report-more-corrections =
    { $count ->
        [one] Une autre semaine a été corrigée.
       *[other] { NUMBER($count) } autres semaines ont été corrigées.
    }
report-limits = Limites et méthode
report-reach =
    Le total hebdomadaire ne dit rien des décès postérieurs au { $last }{ HAS($pending) ->
        [yes] {" "}({ $pending }).
       *[no] .
    }
report-episode-source =
    Les trois premières phrases et l’épisode reposent sur une autre source que le graphique et son tableau : { $title }.
report-blind-spot = Hors surveillance, si bien que l’absence d’alerte ne prouve rien. { bulletin-blind-spot }.
report-late = { labelled }.
report-undivided = Il n’y a pas de chiffres { $ways } comparables à une référence.
report-breakdown-behind = Les chiffres { report-by } s’arrêtent au { $last }.
report-no-causes-of-death =
    Les données n’indiquent aucune cause de décès. Ce qui est attribué à la chaleur, au froid ou à la grippe
    est l’estimation d’un modèle.
report-method =
    Les décès sont comptés selon leur semaine { $by_registration ->
        [yes] d’enregistrement, et baissent donc autour des jours fériés.
       *[no] de survenue.
    } { $model ->
        [adaptive] Les décès attendus proviennent du modèle « adaptive » de Graunt, une régression sur la
            tendance et la saison portant sur 13 années au plus, qui exclut les vagues épidémiques et est
            réajustée tous les six mois.
       *[other] Les décès attendus proviennent du modèle « { $model } », ajusté sur les années précédentes.
    } Aucune semaine n’entre dans sa propre référence. La surmortalité (l’excès) est la différence entre
    décès observés et attendus, et les pourcentages se rapportent aux décès attendus (P-score). La plage
    habituelle est l’intervalle de prédiction à 95 % : environ une semaine ordinaire sur quarante la dépasse.
    Lorsque les révisions d’une source indiquent la part des déclarations tardives, les chiffres récents
    sont redressés. Les âges, les sexes et les régions ont leurs propres références, et leur somme peut
    différer du total.
report-written = Rédigé par Graunt { $version } le { $today }.
report-to-print = Ce bulletin en version imprimable

## Editions

page-editions = Éditions
edition-fixed =
    Cette édition ne change jamais ; les corrections ultérieures sont signalées dans l’index des éditions.
edition-figures = Ses chiffres (CSV)
edition-record = Sa fiche (JSON)
edition-all = Toutes les éditions
edition-releases = Les fichiers des producteurs, avec leur SHA-256
editions-note =
    Chaque bulletin est conservé tel qu’il a été publié. Une semaine sans nouveauté n’a pas d’édition.
    Lorsqu’un producteur a corrigé un chiffre depuis, cela est signalé ici.
editions-none = Aucune édition n’a encore été rédigée.
editions-edition = Édition
editions-written = Rédigée le
editions-files = Chiffres et fiche
editions-corrected = corrigée depuis
editions-earlier = Éditions antérieures
editions-told-in =
    { HAS($week) ->
        [yes] Corrections dans l’édition { $week }
       *[no] Corrections depuis la dernière édition
    }

## The frame of every page

page-skip = Aller au contenu
page-navigation = Navigation
page-overview = Synthèse
page-index = A–Z
page-years = Années
page-world = Monde
page-methods = Méthodes
page-archive = Archives
page-feed = Flux
page-alerts = Alertes
page-archive-note = Les zones dont les données ont cessé depuis longtemps sont dans les { $link }.
page-archive-link = archives
chart-readouts = Valeurs par semaine
key-above-range = Au-dessus de la plage habituelle
key-estimated = Corrigé des déclarations tardives
key-incomplete = Incomplet
grid-week = Semaine { $number } de { $year }
grid-season =
    { HAS($range) ->
        [yes] { $weeks } ; intervalle à 95 % : { $range }
       *[no] { $weeks }
    }

## The overview, the archive and the feed

overview-kicker = Mortalité toutes causes
overview-grid = Les zones, semaine par semaine
overview-grid-note =
    Écart entre décès observés et attendus, en pourcentage des décès attendus. La zone dont la dernière
    semaine est la plus élevée figure en tête.
overview-older = Sans données récentes
overview-older-note =
    Rien ne dit que la situation de ces zones est calme. Chacune figure avec sa dernière semaine
    évaluable.
overview-sources = Sources
archive-note =
    Ces zones sont sans données depuis plus d’un an, et leur situation actuelle est inconnue. Une zone
    revient dans la synthèse dès sa prochaine publication.
archive-empty =
    Une zone figure ici après un an sans données, alors que d’autres continuent. Aucune n’est dans ce cas.
archive-ended = fin : { $month }
map-old = Une valeur entre parenthèses porte sur une semaine achevée il y a plus de { $weeks } semaines.
map-ended = Une case en pointillé renvoie à des chiffres qui ne sont plus mis à jour.
feed-about-title = Suivre les alertes
feed-about =
    Un flux apporte chaque nouvelle alerte dans un agrégateur, une messagerie ou un canal de discussion,
    sans que vous ayez à revenir ici. Il est gratuit et ne demande aucun compte.
feed-about-address =
    { $whole ->
        [yes] Indiquez cette adresse à votre logiciel.
       *[no] Copiez l’adresse de ce lien et indiquez-la à votre logiciel.
    } Le flux est au format Atom, qu’un navigateur n’affiche que sous forme de code.
feed-about-entries =
    Il contient les { NUMBER($count) } derniers épisodes de niveau élevé ou extrême, chacun avec son bilan.
    Un épisode y revient quand son niveau monte, quand il prend fin et si une révision l’annule.
feed-about-silence =
    Un flux silencieux ne prouve pas que tout est calme, car une zone peut manquer de données récentes. La
    page { $link } indique lesquelles.
index-title = Les zones de A à Z
index-note =
    Tous les pays et régions qui ont des données ici. Une petite région renvoie à sa ligne dans un tableau.
index-letters = Lettres
index-past = historique
feed-title = Graunt : alertes de surmortalité
feed-entry =
    { $state ->
        [open] { $who } : mortalité au niveau « { $level } », { $weeks }
        [withdrawn] { $who } : l’alerte pour { $weeks } est retirée après révision
        [lapsed] { $who } : la mortalité était au niveau « { $level } », { $weeks }, sans fin observée
       *[closed] { $who } : l’épisode de niveau « { $level } » ({ $weeks }) est terminé
    }

## An area's page

area-gap = La situation actuelle est inconnue :
area-old = Ces chiffres sont anciens :
area-old-note =
    la dernière semaine évaluable s’est achevée le { $ending }, { $ago }. On ignore ce qui s’est passé
    depuis.
area-see-also = Voir aussi : { $names }.
area-earlier-years = Les années précédentes, semaine par semaine
area-deaths =
    { HAS($caveat) ->
        [yes] Décès ({ caveat })
       *[no] Décès
    }
area-beside-range =
    { $above ->
        [yes] Ce nombre dépasse
       *[no] { $below ->
            [yes] Ce nombre est inférieur à
           *[no] Ce nombre reste dans
        }
    } la plage habituelle, de { $range }.
area-newest-week =
    { $judged ->
        [yes] Cette semaine, la dernière évaluable,
       *[no] Cette semaine, la dernière connue,
    } { HAS($pending) ->
        [yes] s’est achevée { $ago } ; { $pending }.
       *[no] s’est achevée { $ago }.
    }
area-last-year = Les douze derniers mois
area-last-year-note =
    La plage habituelle contient 19 semaines ordinaires sur 20, selon le { $model }. Pointez une semaine,
    ou utilisez les flèches du clavier, pour lire ses chiffres.
area-weeks-summary = Les dernières semaines, en tableau
area-weeks-table = Les dernières semaines
area-download = Télécharger toutes les semaines en CSV
area-conditions = Météo et grippe
area-conditions-note = Les mêmes semaines que ci-dessus.
area-influenza =
    La grippe est mesurée par { $indicator ->
        [ili_plus] le taux de syndromes grippaux, multiplié par le taux de positivité des prélèvements
        [ari_plus] le taux d’infections respiratoires aiguës, multiplié par le taux de positivité des
            prélèvements
        [positivity] le pourcentage de prélèvements positifs
       *[other] l’indicateur propre à la source
    }. Dernière valeur connue : { $last }.
area-no-influenza = L’activité grippale n’est pas connue pour cette zone.
area-largest-excess = La surmortalité a culminé { FORM($period, "in") }.
area-causes = La surmortalité par cause
area-causes-note =
    Chaque cause est comptée par rapport à ce qui est habituel pour la saison : un hiver doux épargne
    donc des vies. La courbe rejoint rarement les barres : seuls les décès au-delà de la plage à 95 % du
    modèle dépassent ce que ces causes expliquent.
area-causes-summary = Les dernières semaines par cause, en tableau
area-causes-table = Surmortalité par cause
area-summers = Décès attribuables à la chaleur, par été
area-summers-note =
    Cette mesure diffère de la surmortalité par cause ci-dessus, qui ne compte que la chaleur au-delà des
    normales. Comme les études publiées, elle compte toute chaleur au-dessus de la température de
    mortalité minimale, si bien qu’un été ordinaire a aussi de tels décès. Elle repose sur des moyennes
    hebdomadaires, qui lissent une canicule brève, et n’intègre une semaine que lorsque les trois
    suivantes sont complètes.
area-summer-awaited = encore inconnu
area-summer-cool = aucune semaine au-dessus de { NUMBER($degrees, 1) } °C
area-summer-part =
    { $missing ->
        [0] seulement { $weeks }
        [one] seulement { $weeks }, moins { $missing } semaine
       *[other] seulement { $weeks }, moins { $missing } semaines
    }
area-ahead = Pas encore de décompte
area-ahead-note = Des prévisions, pas des décomptes, par rapport à ce qui est habituel pour la saison.
area-ahead-table = Semaines encore sans décompte
area-ahead-forecast = prévision météo
area-cumulative = Surmortalité cumulée
area-cumulative-note =
    Une saison va d’un été au suivant, de façon à contenir un hiver entier. Les années sont des années
    civiles.
area-cumulative-summary = Par année
area-cumulative-to-week = jusqu’à la semaine { $number }
excess-by-season = Surmortalité par saison
excess-by-year = Surmortalité par année
area-breakdowns = Qui et où
area-ages = Classes d’âge
area-sexes = Sexe
area-regions = Régions
area-breakdowns-note =
    Écart entre décès observés et attendus dans chaque groupe, en pourcentage des décès attendus.
area-breakdown-ended = { $title } : données anciennes, arrêtées au { $ended }
area-models = Les modèles côte à côte
area-models-note =
    Une hausse que tous les modèles voient ne dépend pas des hypothèses d’un seul. Le tableau porte sur
    { $when }.
area-models-table = Modèles
model-floor = un plancher, pas une prévision
model-quiet-year = sans épidémie ni chaleur, pas une prévision
model-pre-pandemic = la tendance d’avant 2020, pas une prévision
model-risk = reprend la prévision d’un autre modèle
area-model-refusal = Pas de résultat pour « { $model } » : { $reason }.
refusal =
    { $refusal ->
        [too-short] l’historique est trop court
        [gaps] la série a des lacunes
        [too-few-deaths] les décès sont trop peu nombreux
        [constant] la série ne varie pas
        [missing-input] des données nécessaires manquent
        [unsuited] le modèle ne convient pas à cette série
        [not-converged] l’ajustement n’a pas convergé
       *[other] le calcul a échoué
    }
area-covid = Surmortalité hors COVID-19
area-covid-note = La surmortalité qui subsiste une fois retirés les décès déclarés comme liés au COVID-19.
area-covid-table = Surmortalité nette par année
area-covid-at-most = au plus { $deaths }
area-covid-unreported =
    aucune déclaration pour { NUMBER($weeks) } { $weeks ->
        [one] semaine
       *[other] semaines
    }
area-risk = Risque relatif
area-risk-note = En { $week }, le risque de décès valait { FORM($risk, "ratio") } fois le risque habituel.
area-record = La série complète
area-record-note = Choisissez une année, sur le graphique ou en dessous, pour la lire semaine par semaine.
area-record-sources = Elle réunit des sources qui peuvent compter un peu différemment : { $sources }.
area-regions-past = L’historique des petites régions
area-filled-weeks =
    Semaines provenant d’une autre source : { $count }. Elles sont signalées dans le fichier CSV.
area-epidemics = Épidémies passées
area-epidemics-note =
    Les plus grands pics de la série, quelle qu’en soit la cause, hivers ordinaires compris ; puis les plus
    brusques des autres, comme les canicules. Leurs décès sont comptés au-dessus des creux qui les
    encadrent : ce ne sont donc pas des décès en excès.
area-past-alerts = Alertes passées
area-alert-outcome =
    { $state ->
        [withdrawn] retirée
        [lapsed] expirée
       *[closed] levée
    }

## The pages of the past

past-title = { $name }, { $year }
past-navigation = Années disponibles
past-all-years = Toutes les années
past-all-regions = Toutes les régions
past-source-weeks = { $source } pour { $weeks }
past-suspect =
    Cette année a des chiffres qui ne peuvent être exacts. Ils figurent tels que publiés, mais sont exclus du
    graphique et de la somme. D’autres peuvent aussi être erronés : ne citez donc pas cette année comme un
    résultat.
past-no-baseline =
    { $some ->
        [no] Cette année n’a pas de référence, car il faut pour cela quelques années antérieures. Ses
            chiffres figurent tels que publiés, sans rien dire de la surmortalité.
       *[yes] { $count ->
            [one] Une semaine n’a pas de référence et n’affiche que son chiffre.
           *[other] { NUMBER($count) } semaines n’ont pas de référence et n’affichent que leurs chiffres.
        }
    }
past-total-note =
    La somme porte sur l’année civile, dont les bornes peuvent couper une semaine.{ HAS($range) ->
        [yes] {" "}L’intervalle à 95 % de son excès va de { $range }.
       *[no] {""}
    }
past-also-summed = Certains de ses jours proviennent d’une autre source : { $sources }.
past-no-total = L’année n’a pas de somme, car moins de la moitié peut en être comptée.
past-filled = autre source
past-no-count = pas de chiffre
past-doubled = Petites régions où les décès ont doublé
past-year-readout-total =
    { NUMBER($deaths) } décès{ $whole ->
        [yes] {""}
       *[no] {" "}sur la partie comptée
    }{ HAS($percent) ->
        [yes] {" "}({ years-percent })
       *[no] {""}
    }
past-year-readout-highest =
    maximum la semaine close le { $ending }, avec { NUMBER($deaths) }{ HAS($verdict) ->
        [yes] {" "}({ $verdict })
       *[no] {""}
    }
past-regions-title = { $name } : l’historique des régions
past-regions-note =
    Chaque région avec la semaine de son plus fort excès. Une année peut se lire semaine par semaine si,
    pendant l’une de ses semaines, les décès ont atteint le double de l’attendu et l’ont dépassé d’au moins
    { NUMBER($deaths) }.
past-heaviest-week = Pire semaine, close le
past-deaths-beside = { $deaths } décès, { $expected } attendus

## Regions

regions-place = { $region } ({ FORM($country, "name") })
regions-own = { CAPITAL(FORM($area, "in")) }, on compte { $deaths } { FORM($period, "in") }, { $verdict }.
regions-elsewhere =
    Ailleurs { FORM($country, "in") }, la mortalité { $so_far ->
        [yes] se situe à ce jour
       *[no] se situait
    } { against-baseline }.{ $weeks ->
        [1] {""}
       *[other] {" "}La région se distingue sur { NUMBER($weeks) } semaines prises ensemble.
    }
regions-named = { FORM($area, "in") } ({ $verdict })
regions-spread =
    { $even ->
        [yes] La hausse a été homogène : aucune région ne se distingue, et elle a culminé { $first }.
       *[no] La hausse a été inégale, et la plus forte { $first }{ HAS($second) ->
            [yes] {" "}et { $second }
           *[no] {""}
        }.
    }
regions-ranking = Régions, par écart décroissant
regions-ranking-note =
    Semaine close le { $ending }. Les régions au-dessus de leur plage habituelle viennent d’abord, la plus
    élevée en tête.
regions-others = Les { NUMBER($count) } autres
regions-unranked = Sans chiffre ou sans référence cette semaine-là : { $names }.
regions-grid = Semaine par semaine
regions-grid-note =
    Écart entre décès observés et attendus, en pourcentage des décès attendus. Seules les semaines hors
    de leur plage habituelle sont en couleur, et le hasard en colore une sur vingt.

## The page of years

world-title = Le monde depuis 2020
world-note =
    Écart entre décès observés et attendus dans { $count } pays et territoires, selon le { $model }. Ces
    chiffres sont rétrospectifs et ne déclenchent aucune alerte.
world-missing =
    La Chine, l’Inde, l’Indonésie, le Pakistan, le Bangladesh et la majeure partie de l’Afrique ne
    publient pas de tels chiffres. Plus de la moitié de la population mondiale manque : il n’y a donc pas
    de total mondial. Là où tous les décès ne sont pas enregistrés, les taux sont trop bas, et un
    meilleur enregistrement ressemble à une surmortalité.
world-too-short = Trop peu d’années pour établir une référence : { $names }.
world-confined =
    Cette installation ne suit que certains pays. Les cases des autres sont vides, qu’ils publient ou non
    leurs décès.
world-unfollowed = non suivi ici
world-choose-years = Années
world-map =
    Surmortalité en { $years }, en pourcentage des décès attendus. Le gris indique la plage habituelle,
    un * les années comptées en partie seulement, et une case vide l’absence de valeur.
world-table-note =
    Chaque valeur est suivie de sa plage à 95 %. Les années comptées en partie indiquent leur nombre de
    jours et ne doivent pas être comparées à des années entières. Le mois le plus élevé d’une année est
    cité s’il dépassait l’attendu d’un quart ou plus. « Tendance » désigne l’excès par rapport à la
    tendance d’avant 2020.
world-sort = Trier par
world-sort-by =
    { $by ->
        [percent] pourcentage des années choisies
        [rate] excès pour 100 000
       *[name] nom
    }
world-span = Du { FORM($first, "short") } au { FORM($last, "short") }. { $sources }
world-range = { SIGNED($lower) } % à { SIGNED($upper) } %
world-deaths = { $excess } décès
world-per-100k =
    { SIGNED($excess) } pour 100 000{ HAS($lower) ->
        [yes] {" "}({ SIGNED($lower) } à { SIGNED($upper) })
       *[no] {""}
    }
world-days = { NUMBER($days) } jours seulement
world-trend = tendance : { $percent }
world-peak = { short-month } : { signed-percent } ({ SIGNED($excess) })

years-title = Années et pays
years-note = Écart entre décès observés et attendus pour chaque année civile, selon le { $model }.
years-empty = Aucune année n’a encore de résultat.
years-europe = Europe
years-trend = Tendance : { $percent }, { $excess }
years-left-out = Ce que ces années excluent
years-members = { $count } pays : { $names }. La plage tient compte de leurs variations communes.
years-late-members =
    Après leur dernière semaine complète, ces pays sont supposés s’écarter de l’attendu autant que les
    autres : { $names }.
years-excess-note =
    En pourcentage des décès attendus, puis en nombre de décès, pour 100 000 habitants, et avec
    l’intervalle à 95 %. « Tendance » donne le même écart par rapport à la tendance d’avant la pandémie.
    Une année n’a de valeur qu’une fois comptée à moitié.
years-colours-note =
    En pourcentage des décès attendus. Une année n’est en couleur que si elle est achevée et que son
    intervalle à 95 % exclut zéro. Une année hachurée a des chiffres qui ne peuvent être exacts, et n’est
    pas un résultat. Chaque valeur renvoie à ses semaines.
years-in-full = Décès, taux et intervalles
years-doubtful = chiffres douteux
years-in-part = sur { $days }
years-days =
    { $share ->
        [100] { NUMBER($days) } jours
       *[other] { NUMBER($days) } jours, { $share } % déclarés
    }
years-percent = { SIGNED($percent, 1) } %
years-per-100k = { $excess } pour 100 000
years-standardised = Taux standardisés sur l’âge
years-standardised-note =
    Décès en excès pour 100 000 habitants, si chaque pays avait la structure par âge de la population
    type européenne de 2013. Une population âgée compte plus de décès qu’une population jeune : ce sont
    donc ces taux qui permettent de comparer les pays.
years-standardised-needs =
    Seuls certains pays peuvent être standardisés. Les décès (dans la source des totaux) et la population
    doivent être connus pour presque chaque jour de l’année, en trois classes d’âge au moins, la dernière
    commençant à 75 ans ou plus tard.
years-unstandardised =
    Il n’y a pas de tels taux pour { $names }, car { $reason ->
        [no-ages] la source des totaux ne donne pas les décès par âge
        [wide-bands] les classes d’âge sont trop larges
       *[other] aucune de ces années n’a, en entier, les décès et la population par âge
    }.
years-standardised-table = Surmortalité standardisée
years-of-deaths = sur { $rate } décès

## Life expectancy

life-title = Espérance de vie
life-note =
    Le nombre d’années que vivrait un nouveau-né aux taux de mortalité de l’année. En dessous figure la
    perte par rapport aux taux attendus, en années, avec son intervalle à 95 %. Une perte négative est un
    gain.
life-projected = Un astérisque signale une année dont la population est encore une projection.
life-years = { NUMBER($years, 1) }
life-lost = perte { NUMBER($years, 2) }
life-range = { NUMBER($lower, 2) } à { NUMBER($upper, 2) }
life-sex =
    { $sex ->
        [female] femmes
       *[male] hommes
    }
life-needs =
    L’espérance de vie exige les décès d’une année entière et la population, par classes d’âge de cinq ans.
life-gap =
    Il n’y a pas de valeur pour { $names }, car { $reason ->
        [no-ages] les décès ne sont pas ventilés par âge
        [wide-bands] les classes d’âge sont trop larges
        [no-population] la population n’est pas connue selon ces classes
        [incomplete-year] aucune année n’est complète
        [incomplete-ages] l’âge manque pour trop de décès
        [no-recent-population] la population n’est pas connue pour les années des décès
        [small-population] la population est trop faible
        [implausible-rates] les décès et la population ne concordent pas
       *[old] elle n’est connue que pour des années antérieures
    }.
life-gap-short =
    { $reason ->
        [incomplete-ages] âges manquants
        [no-recent-population] population inconnue
        [small-population] population trop faible
        [implausible-rates] taux invraisemblables
       *[incomplete-year] année incomplète
    }

## The page on methods

methods-note =
    Graunt compare les décès que les instituts de statistique publient chaque semaine au nombre que les
    années précédentes laissent attendre. Il compte les décès toutes causes confondues et ne connaît la
    cause d’aucun d’eux : ce qu’il attribue à la chaleur, au froid ou à la grippe est l’estimation d’un
    modèle.
methods-terms = Lire les chiffres
methods-expected = Décès attendus
methods-expected-note =
    Une prévision tirée des années précédentes, faite sans connaître la semaine elle-même. Ces pages
    utilisent le modèle « { $model } ». Lorsqu’il n’a pas de résultat, un autre le remplace, et la page de
    la zone le nomme.
methods-quiet-year = Une année calme
methods-quiet-year-note =
    Les décès d’une année sans épidémie ni canicule. Les décès attendus incluent la grippe et la chaleur
    d’une année ordinaire : ils disent à quel point une semaine est inhabituelle, tandis que l’année calme
    dit combien son bilan est lourd.
methods-range = La plage habituelle
methods-range-note =
    L’intervalle de prédiction à 95 %. Environ une semaine ordinaire sur quarante le dépasse ; parmi de
    nombreuses zones, quelques-unes le dépassent donc par hasard.
methods-excess = Surmortalité et « écart à l’attendu »
methods-excess-note =
    Les décès observés moins les décès attendus, et cet écart en pourcentage des décès attendus (le
    P-score). Les zones sont classées selon ce pourcentage, car un Z-score croît avec la population. Les
    petites zones fluctuent fortement.
methods-cumulative-note =
    La somme sur une saison ou une année, avec l’intervalle de cette somme. Une semaine manquante,
    douteuse ou trop incomplète est exclue des deux termes, et signalée.
methods-incomplete = Semaines incomplètes
methods-incomplete-note =
    Certains décès sont déclarés avec des semaines de retard. Lorsque les révisions passées d’une source
    indiquent combien restent à venir, le chiffre est redressé et marqué ≈. Sinon, la semaine peut montrer
    une hausse, marquée ≥, mais jamais une baisse.
methods-counting = Date d’enregistrement et date de décès
methods-counting-note =
    Certains instituts comptent les décès selon leur semaine d’enregistrement. Ces chiffres baissent
    autour des jours fériés, puis rebondissent.
methods-baseline = Comment la référence est établie
methods-baseline-idea =
    La référence est le nombre de décès qu’aurait une semaine si elle ressemblait aux années précédentes :
    leur tendance prolongée, avec la hausse de l’hiver et la baisse de l’été. L’idée remonte à Serfling
    (1963). Chaque année de ces pages, si ancienne soit-elle, est comparée à une prévision tirée des
    semaines qui la précèdent ; les premières années d’une série n’en ont donc pas. Ici, cette prévision est
    celle du modèle « { $model } ».
methods-baseline-curve =
    Ce modèle est propre à Graunt et n’a pas été évalué par des pairs. C’est une régression du logarithme
    des décès sur une tendance qui peut s’infléchir chaque année et sur une courbe saisonnière lisse, en
    principe sur les 13 dernières années. Elle est moyennée avec une tendance linéaire sur les sept
    dernières, et réajustée tous les six mois. Les classes d’âge tiennent compte de leur population quand
    elle est connue, et les chiffres par date d’enregistrement, des jours fériés.
methods-baseline-waves =
    Il n’apprend pas des vagues. La pandémie, par défaut de mars 2020 à fin 2022, est exclue de son
    apprentissage, comme toute autre suite de semaines très supérieures à sa prévision. Une petite région
    reçoit sa part habituelle de la référence de la zone qui l’englobe.
methods-baseline-range =
    La plage habituelle tient compte du hasard, de l’incertitude sur la courbe et du fait que les semaines
    élevées se suivent, surtout en hiver. L’intervalle d’une année est donc plus large que si les semaines
    étaient indépendantes.
methods-baseline-limits =
    La grippe d’un hiver ordinaire fait partie de l’attendu. Une hausse durable compte comme surmortalité
    pendant deux ans environ, puis devient la norme. D’autres choix donnent d’autres totaux, surtout après
    2020 : voir les modèles côte à côte sur la page d’une zone.
methods-others = Les autres références
methods-other =
    { $model ->
        [quiet] Une régression semblable, réajustée à plusieurs reprises sans les semaines qui ressortent,
            ce qui laisse une année sans épidémie ni canicule.
        [mean] La moyenne de la même semaine sur cinq années précédentes, comme chez Davies (2020). Elle
            ignore les tendances.
        [serfling] Une tendance linéaire avec des oscillations saisonnières, d’après Serfling (1963).
        [euromomo] La méthode du réseau EuroMOMO, qui n’apprend que du printemps et de l’automne.
        [farrington] La détection d’épidémies de Farrington et al. (1996), améliorée par Noufaily et al.
            (2013).
        [linear-trend] Un niveau par semaine et une droite sur cinq ans, comme chez Karlinsky et Kobak
            (2021).
        [pre-pandemic] Le même, sans jamais apprendre de 2020 ni des années suivantes. Il donne la
            « tendance » à côté des sommes annuelles.
        [state-space] Un niveau qui suit les décès récents, d’après Forchini et al. (2020).
       *[lee-carter] Une prévision conjointe de nombreux pays, d’après Vanella, Basellini et Lange (2020).
    }
methods-beyond = Épidémies et chaleur
methods-beyond-note =
    Les épidémies passées sont repérées sans référence, d’après Davies (2020), par la méthode de la corde
    tendue de Davies et Kovac (2001). Les décès attribuables à la chaleur de chaque été suivent Gasparrini
    et al. (2015) et Ballester et al. (2023).
methods-references = Bibliographie
methods-episodes-note =
    Un épisode s’ouvre lorsqu’une surmortalité est inhabituelle pour la saison et assez forte pour
    compter, ou lorsque le bilan est lourd au regard d’une année calme. Son niveau est « vigilance »,
    « élevé » ou « extrême », et il se clôt après { $weeks } semaines calmes de suite. Les âges, les sexes
    et les régions d’un pays relèvent d’un même épisode.
methods-news-note =
    Une semaine est une nouveauté lorsqu’elle est connue pour la première fois, même tard, ou révisée à la
    hausse. Une zone sans données pour les { $weeks } dernières semaines, ou absente de la dernière
    livraison de son producteur, est signalée comme telle : rien ne dit que sa situation est calme.
methods-scores = Que valent les références ?
methods-scores-note =
    Chaque modèle a prévu chaque année à partir des précédentes, pour 20 pays européens. L’erreur est
    l’écart moyen, en pourcentage des décès. La couverture est la part des valeurs observées dans
    l’intervalle à 95 %, et devrait être proche de 95. Le score d’intervalle, lui aussi en pourcentage des
    décès, pénalise à la fois les intervalles larges et les valeurs hors intervalle ; plus il est bas,
    mieux c’est.
methods-scores-years = { $first } à { $last }
methods-scores-table = Scores pour { $years }
methods-week-error = Erreur (semaine)
methods-week-cover = Couverture (semaine)
methods-week-score = Score (semaine)
methods-year-error = Erreur (année)
methods-year-cover = Couverture (année)
methods-year-score = Score (année)

## Kept for users' copies of the templates

heading-seasons-excess = Excès de la saison
surge-row-extra = { $name } : { $extra } décès en excès
bulletin-key = { bulletin-signs } Une saison va du milieu de l’été à la dernière semaine comptée.
bulletin-ranking-note = Chaque zone avec ses décès en excès de la saison et leur intervalle à 95 %.
bulletin-area-season =
    { HAS($range) ->
        [yes] Saison jusqu’au { $ending } : { $excess } ({ $range })
       *[no] Saison jusqu’au { $ending } : { $excess }
    }
area-against-range =
    { $above ->
        [yes] Ce nombre dépasse la plage habituelle, de { $range }.
       *[no] Ce nombre ne dépasse pas la plage habituelle, de { $range }.
    }
