use super::Destatis;
use crate::sources::support::fixtures::{
    ByPeriod, FakePoll, assert_refused, blanks, listing, read_real, workbook, zipped_twice,
};
use crate::sources::{Publisher, Reading};

fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    listing(&Destatis.read(bytes.as_ref()).unwrap())
}

#[test]
fn final_years_come_first_and_are_seldom_asked_for() {
    let mut first = FakePoll::to("destatis");
    first.broken = vec!["final"];
    Destatis.collect(&mut first).unwrap();
    assert_eq!(first.slots(), ["final", "current"]);
    let mut later = FakePoll::to("destatis");
    later.checked = vec![("final", 7), ("current", 0)];
    Destatis.collect(&mut later).unwrap();
    assert_eq!(later.slots(), ["current"]);
}

const FLAT: &str = "Gebiet|Geschlecht|Jahr|Alter|Kalenderwoche|Sterbefaelle|Qualitaetskennzeichen
Deutschland|Insgesamt|2025|Insgesamt|52|20000|e
Deutschland|Insgesamt|2025|Insgesamt|53|X|e
Deutschland|Insgesamt|2025|Insgesamt|99|12|e
Deutschland|Insgesamt|2026|0-29|53|110|p
Thüringen|Weiblich|2026|95+|1|30|p
Deutschland|Insgesamt|2027|Insgesamt|1|...|p
";
const FIGURES: [&str; 3] =
    ["DE 2025-W52 20000", "DE aged 0-29 2026-W53 110 p", "DE-TH female aged 95+ 2026-W01 30 p"];

#[test]
fn flat_sheets_are_found_by_their_headers_and_marks_are_not_figures() {
    let monthly = "Gebiet|Jahr|Monat|Sterbefaelle\nDeutschland|2025|Januar|99000";
    let for_the_eye = "Jahr|Kalenderwoche\n|52\n2025|1";
    let file =
        workbook(&[("12613-01", for_the_eye), ("csv-12613-01", monthly), ("csv-12613-07", FLAT)]);
    assert_eq!(read(&file), FIGURES);
    assert_eq!(read(zipped_twice(&file)), FIGURES);
    assert_eq!(read(FLAT.replace("Jahr", "Jahre").replace("Sterbefaelle", "Sterbefälle")), FIGURES);
}

#[test]
fn a_changed_flat_sheet_is_read_if_its_meaning_is_plain_and_else_refused_by_name() {
    let split = FLAT.replace('\n', "|Insgesamt\n").replacen("|Insgesamt\n", "|Sterbeort\n", 1)
        + "Deutschland|Insgesamt|2025|Insgesamt|52|9000|e|Klinik\n";
    assert_eq!(read(&split), FIGURES);
    assert_refused(&Destatis, split.replace("|Insgesamt\n", "|Heim\n"), "column \"Sterbeort\"");
    for (from, to, cause) in [
        ("Alter", "Klasse", "a column \"alter\""),
        ("Sterbefaelle", "Wert", "a column \"sterbefaelle\""),
        ("Kalenderwoche", "Zeit", "a column \"kalenderwoche\""),
        ("Thüringen", "Preußen", "found \"Preußen\""),
        ("|X|", "|5000|", "week 53 of 2025"),
    ] {
        assert_refused(&Destatis, FLAT.replace(from, to), cause);
    }
}

#[test]
fn blanks_are_withdrawn_in_both_layouts() {
    let flat = "Gebiet|Jahr|Kalenderwoche|Sterbefaelle\nDeutschland|2025|52|9\nDeutschland|2025|53|X\n\
                Deutschland|2026|1|...\n";
    let wide = workbook(&[("D", "Jahr|Kalenderwoche\n|1\n2026|...\n2025|9")]);
    assert_eq!(blanks(&Destatis, flat), ["DE 2026-W01"]);
    assert_eq!(blanks(&Destatis, wide).last().unwrap(), "DE 2026-W01");
}

#[test]
fn wide_sheets_end_their_bands_below_the_age_shown_and_flag_raw_years() {
    let days = "Ergebnisse für das Jahr 2021 aus Rohdaten
        Jahr|Sterbedatum
        |29.02.|01.03.|Insgesamt
        2021|X|2700|2700
        2020|2800|...";
    let weeks = "Weiblich
        Lfd.|Jahr|Bundesland|Alter von ... bis|Kalenderwoche|Kalenderwoche
        Nr.|||unter … Jahren|52|53
        1|2019|Bayern|  0 - 65|150|X
        2|2019|Bayern|85 u. mehr|600|X
        ||||1 Einschließlich Alter unbekannt.";
    let expected = [
        "DE 2020-02-29 2800",
        "DE 2021-03-01 2700 p",
        "DE-BY female aged 0-64 2019-W52 150",
        "DE-BY female aged 85+ 2019-W52 600",
    ];
    assert_eq!(read(workbook(&[("D_Tage", days), ("BL_KW", weeks)])), expected);
    let by_registration = weeks.replace("Einschließlich Alter unbekannt", "Nach Registrierort");
    assert_eq!(read(workbook(&[("D_Tage", days), ("BL_KW", &by_registration)])), expected[..2]);
    assert_refused(
        &Destatis,
        workbook(&[("BL_KW", &weeks.replace("Lfd.", "Ursache"))]),
        "found \"Ursache\"",
    );
    assert_refused(&Destatis, workbook(&[("D_Tage", &days.replace('X', "9"))]), "29.2.2021");
}

fn real(file: &str) -> Option<Reading> {
    read_real(&Destatis, &format!("destatis/{file}"))
}

#[test]
fn the_real_flat_sheet_gives_its_known_figures_as_text_and_in_a_workbook() {
    let Some(text) = real("csv-12613-01_2026-04.csv") else { return };
    assert_eq!(text.observations.len(), 5088 - 656 - 80);
    let weeks = ByPeriod::deaths(&text, "DE");
    assert_eq!(
        ["2022", "2021-W01", weeks.last_period()].map(|it| weeks.sum(it)),
        [1064232, 24919, 19539]
    );
    assert_eq!(weeks.last_period(), "2026-W12");
    assert_eq!(real("aktuell-5126109_2026-04.reconstructed.xlsx").unwrap(), text);
}

#[test]
fn the_real_older_workbooks_give_their_known_figures() {
    // Days alone: a week's name goes on with W.
    let year = |series: &ByPeriod, year| {
        series.sum(&format!("{year}-0")) + series.sum(&format!("{year}-1"))
    };
    let Some(early) = real("sonderauswertung-sterbefaelle_to_2020-08-02.xlsx") else { return };
    let germany = ByPeriod::deaths(&early, "DE");
    // To 1 August, and then the last day.
    assert_eq!([2020, 2019, 2016].map(|it| year(&germany, it)), [558736 + 2391, 936591, 910902]);
    assert_eq!(
        ["2020-01-01", "2020-02-29", "2020-W01"].map(|it| germany.sum(it)),
        [2687, 2824, 18873]
    );
    assert_eq!(germany.0.keys().filter(|it| it.starts_with("2020-0")).count(), 215);
    assert_eq!(ByPeriod::deaths(&early, "DE aged 30-49").sum("2020-01-01"), 69);
    let hamburg = ByPeriod::deaths(&early, "DE-HH");
    assert_eq!([2018, 2019].map(|it| year(&hamburg, it)), [18168, 0]);

    let late = real("sonderauswertung-sterbefaelle_2022-10.xlsx").unwrap();
    let germany = ByPeriod::deaths(&late, "DE");
    assert_eq!([2020, 2021].map(|it| year(&germany, it)), [985572, 1023687]);
    assert_eq!(["2020-01-01", "2022-W01"].map(|it| germany.sum(it)), [2685, 20744]);
    assert_eq!(ByPeriod::deaths(&late, "DE female aged 30-34").sum("2022-W01"), 20);

    let final_years =
        real("sonderauswertung-sterbefaelle-endgueltige-daten_2000-2015.xlsx").unwrap();
    let germany = ByPeriod::deaths(&final_years, "DE");
    assert_eq!([2015, 2014, 2013].map(|it| year(&germany, it)), [925200, 868356, 893825]);
    assert_eq!(ByPeriod::deaths(&final_years, "DE-SH male aged 0-64").sum("2015-W53"), 73);
}

#[test]
fn a_dash_is_zero_in_both_layouts() {
    let flat = FLAT.replace("|30|", "|-|").replace("|X|", "|-|");
    assert_eq!(read(flat), [FIGURES[0], FIGURES[1], "DE-TH female aged 95+ 2026-W01 0 p"]);
    let wide = workbook(&[("D", "Jahr|Kalenderwoche\n|1|2|53\n2025|-|9|-")]);
    assert_eq!(read(wide), ["DE 2025-W01 0", "DE 2025-W02 9"]);
}
