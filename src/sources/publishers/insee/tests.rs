use serde_json::json;

use super::Insee;
use crate::sources::support::fixtures::{
    ByPeriod, FakePoll, assert_refused, blanks, listing, read_real, workbook, zipped_twice,
};
use crate::sources::{Precedence, Publisher, Reading};

fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    listing(&Insee.read(bytes.as_ref()).unwrap())
}

#[test]
fn the_catalogue_names_the_workbook_and_the_history_is_fetched_once() {
    let catalogue = json!({"modified": "2031-02-03T10:00:00", "product": [
        {"id": "T1_DECES_JOUR_DEP_REG_FR", "accessURL": "https://api.insee.fr/departments"},
        {"id": "T1_DECES_JOUR_NAT_2031_FR", "accessURL": "https://api.insee.fr/national"}]});
    let poll = || FakePoll::to("insee").serving("DS_EC_DECES", &catalogue);
    let mut first = poll();
    first.broken = vec!["history"];
    Insee.collect(&mut first).unwrap();
    assert_eq!(first.slots(), ["history", "national"]);
    assert_eq!(first.url_of("national").path(), "/national");
    assert_eq!(first.downloads[1].stamp.as_deref(), Some("2031-02-03T10:00:00"));

    let mut later = poll();
    later.checked = vec![("history", 2000)];
    Insee.collect(&mut later).unwrap();
    assert_eq!(later.slots(), ["national"]);
}

#[test]
fn a_catalogue_without_the_workbook_is_an_error_that_lists_what_it_has() {
    let mut poll = FakePoll::to("insee").serving("DS_EC_DECES", json!({"product": [{"id": "T9"}]}));
    let error = Insee.collect(&mut poll).unwrap_err().to_string();
    assert_eq!(error, "expected T1_DECES_JOUR_NAT in the catalogue, found [T9]");
}

const NATIONAL: &str = "Nombre de décès par jour

    |Nombre de décès
    2030-12-31|2000
    2031-01-01|2100

    Champ : France";

#[test]
fn the_national_workbook_flags_its_last_year_however_it_is_packed() {
    let expected = ["FR 2030-12-31 2000", "FR 2031-01-01 2100 p"];
    let file = workbook(&[("Métadonnées", "EC_MEASURE|DTH|Nombre de décès"), ("France", NATIONAL)]);
    assert_eq!(read(&file), expected);
    assert_eq!(read(zipped_twice(&file)), expected);
    assert_eq!(read("Nombre de décès;Date\n2 000;31/12/2030\n2 100;01/01/2031\n"), expected);
}

#[test]
fn blanks_are_withdrawn_in_every_layout() {
    for file in [
        "Date;Nombre de décès\n2020-03-01;2000\n2020-03-02;\n",
        "CHAMP;ANNEE;MOIS;JOUR;DECES\nFE;2020;02;30;\nFE;2020;03;01;2000\nFE;2020;03;02;\n",
        "Date;Zone;Total_deces_2020\n01/03/2020;France;2000\n02/03/2020;France;NA\n",
    ] {
        assert_eq!(blanks(&Insee, file), ["FR 2020-03-02"], "{file}");
    }
}

#[test]
fn parts_of_france_are_never_taken_for_the_whole() {
    let by_sex = "Date;Sexe;Nombre de décès\n2031-01-01;F;1000\n2031-01-01;Total;2100\n";
    assert_eq!(read(by_sex), ["FR 2031-01-01 2100 p"]);
    assert_refused(&Insee, by_sex.replace("Total", "M"), "column \"Sexe\"");
    let sheets = [("Femmes", NATIONAL), ("Hommes", &NATIONAL.replace("2000", "900"))];
    assert_refused(&Insee, workbook(&sheets), "a second figure for FR");
    let weekly = "Date;Nombre de décès\n2031-01-05;14000\n2031-01-12;14100\n2031-01-19;14200\n";
    assert_refused(&Insee, weekly, "a week apart");
}

const HISTORY: &str = "CHAMP;ANNEE_1968_2029;MOIS2;JOUR;DECES
FE;1968;02;28;
FE;2029;02;28;1800
FE;2029;02;29;
FE;2029;02;MM;50000
FM;2029;02;28;1750
";

#[test]
fn the_history_gives_the_days_of_all_france_alone() {
    assert_eq!(read(HISTORY), ["FR 2029-02-28 1800"]);
    assert_refused(&Insee, HISTORY.replace("DECES", "NAISS"), "a column \"deces\"");
    assert_refused(&Insee, HISTORY.replace("29;\n", "29;5\n"), "row 4, column D: expected a day");
    assert_refused(&Insee, HISTORY.replace("FM", "DOM"), "expected FE or FM");
}

#[test]
fn department_counts_that_start_again_each_year_become_one_running_total() {
    let file = b"Date_evenement;Zone;Communes_a_envoi_dematerialise_Deces2020;Total_deces_2020;Total_deces_2019
01-mars;Dept_2A;1;5;7
02-mars;Dept_2A;2;4;9
01-ao\xfbt;Dept_2A;NA;NA;NA
";
    let reading = Insee.read(file).unwrap();
    assert!(reading.conventions.cumulative && reading.precedence == Precedence::LastResort);
    let expected = [
        "2019-02-28 0",
        "2019-03-01 7",
        "2019-03-02 9",
        "2020-02-29 9 p",
        "2020-03-01 14 p",
        "2020-03-02 13 p",
    ];
    assert_eq!(listing(&reading), expected.map(|it| format!("FR-2A {it}")));
    let renamed = "Date_evenement;Zone;Cumul_2020\n01/03/2020;France;5\n";
    assert_refused(&Insee, renamed, "expected a column \"Total_deces_YYYY\"");
}

fn real(file: &str) -> Option<Reading> {
    read_real(&Insee, &format!("insee/{file}"))
}

#[test]
fn real_national_files_give_their_known_figures() {
    let Some(early) = real("melodi/T1_DECES_JOUR_NAT_FR_2025-02-19.xlsx") else { return };
    let days = ByPeriod::deaths(&early, "FR");
    assert_eq!(days.0.len(), 731);
    assert_eq!(["2023", "2024", "2024-12-31"].map(|it| days.sum(it)), [639269, 642097, 2262]);

    let days =
        ByPeriod::deaths(&real("melodi/T1_DECES_JOUR_NAT_FR_2026-01-06.xlsx").unwrap(), "FR");
    assert_eq!(days.0.len(), 670);
    assert_eq!(["2024", "2025", "2024-12-31"].map(|it| days.sum(it)), [643168, 534724, 2317]);

    let days = ByPeriod::deaths(&real("T79JDEC_1968-2019.csv").unwrap(), "FR");
    assert_eq!(days.0.len(), 22 * 365 + 5);
    assert_eq!(["1997", "2019", "2003-08-12"].map(|it| days.sum(it)), [0, 613243, 3585]);
    assert!(days.0.values().all(|deaths| *deaths <= 3585.0));
}

#[test]
fn real_department_files_give_their_known_running_totals() {
    for (file, eve, day, expected) in [
        ("2020-05-07_deces_quotidiens_departement_csv.csv", "2020-02-29", "2020-04-27", 122200),
        ("2020-05-22_deces_quotidiens_departement_csv.csv", "2020-02-29", "2020-04-27", 123893),
        ("2020-05-22_deces_quotidiens_departement_csv.csv", "2020-02-29", "2020-05-11", 145388),
        (
            "derived/deces_quotidiens_departement_2021-05_economist.csv",
            "2020-12-31",
            "2021-04-26",
            229999,
        ),
    ] {
        let Some(reading) = real(file) else { return };
        let running = ByPeriod::deaths(&reading, "FR");
        assert_eq!(running.sum(day) - running.sum(eve), expected, "{file}");
        let zones: std::collections::HashSet<_> =
            reading.observations.iter().map(|it| &it.stratum).collect();
        assert_eq!(zones.len(), 102);
    }
}

#[test]
fn real_catalogues_lead_to_the_national_workbook() {
    for day in ["2025-02-19", "2026-01-06"] {
        let file = format!("data/insee/melodi/catalog_DS_EC_DECES_{day}.json");
        let Some(path) = crate::testing::shared_file(&file) else { return };
        let mut poll =
            FakePoll::to("insee").serving("DS_EC_DECES", std::fs::read_to_string(path).unwrap());
        Insee.collect(&mut poll).unwrap();
        assert_eq!(poll.url_of("national").path(), "/melodi/file/DS_EC_DECES/T1_DECES_JOUR_NAT_FR");
    }
}
