//! Workbooks with a sheet for each year.

use super::*;

/// Rows are parted by ` / `.
fn book(sheets: &[(&str, &str)]) -> Vec<u8> {
    let texts: Vec<String> = sheets.iter().map(|(_, rows)| rows.replace(" / ", "\n")).collect();
    workbook(&Vec::from_iter(sheets.iter().zip(&texts).map(|(it, text)| (it.0, text.as_str()))))
}

/// The figures, and the warnings.
#[track_caller]
fn joined(sheets: &[(&str, &str)], layout: &str) -> (String, String) {
    let reading = own(layout).read(&book(sheets)).unwrap_or_else(|error| panic!("{error:#}"));
    let warnings = reading.warnings.join("\n");
    (listing(&normalised(reading)).join(", ").replace("all ", ""), warnings)
}

const BOTH: &str = "2019-W52 5, 2020-W01 6";

#[test]
fn sheets_whose_names_differ_only_in_a_year_are_joined() {
    for (early, late) in [
        ("week|deaths / 2019-W52|5", "week|deaths / 2020-W01|6"),
        ("week|deaths / 52|5", "A title /  / deaths|remark|week / 6|new|1"),
        ("week ending|deaths / 2019-12-29|5", "week ending|deaths / 2020-01-05|6"),
        // Only the earlier sheet shows that the day comes first.
        ("week ending|deaths / 29/12/2019|5", "week ending|deaths / 05/01/2020|6"),
    ] {
        let sheets = [("Notes", "Read me"), ("Deaths 2020", late), ("deaths 2019", early)];
        for layout in ["", "sheet = 'Deaths YYYY'"] {
            assert_eq!(joined(&sheets, layout), (BOTH.into(), String::new()), "{late}");
        }
    }
}

#[test]
fn days_without_a_year_take_that_of_their_sheet() {
    for (early, late) in [
        ("date|deaths / 31 December|5", "date|deaths / 1 January|6"),
        ("month|day|deaths / 12|31|5", "month|day|deaths / 1|1|6"),
    ] {
        assert_eq!(joined(&[("2019", early), ("2020", late)], "").0, "2019-12-31 5, 2020-01-01 6");
    }
}

#[test]
fn a_column_of_figures_may_begin_in_a_later_year() {
    let sheets = [("2019", "week|deaths / 52|5"), ("2020", "week|covid|deaths / 1|2|6")];
    assert_eq!(joined(&sheets, "").0, "2019-W52 5, 2020-W01 2 covid_deaths, 2020-W01 6");
}

#[test]
fn each_sheet_has_its_own_totals_and_parts() {
    let causes = "week|cause|deaths / 1|Total|6 / 1|Heart|4 / 1|Other|2";
    let sheets = [("2019", "week|deaths / 52|3 / 52|2"), ("2020", causes)];
    assert_eq!(joined(&sheets, "repeats_are_parts = true").0, BOTH);
}

#[test]
fn the_week_at_new_year_is_counted_once() {
    let sheets = |late| [("2020", "week|deaths / 2020-W52|7 / 2020-W53|4"), ("2021", late)];
    let expected = "2020-W52 7, 2020-W53 4, 2021-W01 8";
    assert_eq!(joined(&sheets("week|deaths / 2020-W53| / 2021-W01|8"), "").0, expected);
    let (figures, warnings) = joined(&sheets("week|deaths / 2020-W53|4 / 2021-W01|8"), "");
    assert_eq!(figures, expected);
    assert!(warnings.ends_with("counted once: 2020-W53"), "{warnings}");

    let differing = book(&sheets("week|deaths / 2020-W53|3 / 2021-W01|8"));
    let cause = "sheet \"2021\": row 2: 2020-W53 has another figure in row 3 of sheet \"2020\"";
    assert_refused(&own(""), &differing, cause);
    for late in ["week|deaths / 0|3 / 1|8", "week|deaths / 2020-W53|3 / 2021-W01|8"] {
        let (figures, _) = joined(&sheets(late), "cut_at_new_year = true");
        assert_eq!(figures, "2020-W52 7, 2020-W53 7, 2021-W01 8");
    }
}

#[test]
fn a_sheet_that_is_not_yet_filled_in_is_passed_over_and_a_damaged_one_refused() {
    let sheets =
        |newest| [("2019", "week|deaths / 52|5"), ("2020", "week|deaths / 1|6"), ("2021", newest)];
    for unfilled in ["", "week|deaths", "week|deaths / 1| / 2|"] {
        let (figures, warnings) = joined(&sheets(unfilled), "");
        assert_eq!(figures, BOTH);
        assert!(warnings.contains("\"2021\" has no figures"), "{warnings}");
    }
    for (damaged, cause) in [
        ("week|height|weight / 1|7|8", "sheet \"2021\""),
        ("week|deaths / 2021-W01|7 / 2021-W02|about 8", "sheet \"2021\": row 3, column B"),
        ("week|sex|deaths / 1|f|7", "\"2021\" gives the sex and \"2019\" does not"),
    ] {
        assert_refused(&own(""), book(&sheets(damaged)), cause);
    }
}

#[test]
fn other_tables_are_never_joined_or_passed_over_in_silence() {
    let (early, late) = ("week|deaths / 2019-W52|5", "week|deaths / 2020-W01|6");
    assert_refused(&own(""), book(&[("Homes 2019", early), ("All 2020", late)]), "several sheets");
    let with_summary = [("2019", early), ("2020", late), ("Summary", late)];
    assert_refused(&own(""), book(&with_summary), "sheet=YYYY");
    assert_eq!(joined(&with_summary, "sheet = 'YYYY'").0, BOTH);

    for other in [("All deaths", "week|2019|2020 / 1|555|560 / 2|540|530"), ("2020", "wk|x / 1|6")]
    {
        let (_, warnings) = joined(&[("2019", early), other], "");
        assert!(warnings.contains(&format!("is read, and not {:?}", other.0)), "{warnings}");
    }
}

#[test]
fn ignoring_a_caption_leaves_out_every_column_under_it() {
    let rows = "week|Everyone||Visitors| / |Male|Female|Male|Female / 2020-W01|5|6|1|2";
    let (figures, warnings) =
        joined(&[("Table", rows)], "totals = 'Everyone'\nignore = 'Visitors'");
    assert_eq!(figures, "2020-W01 11, female 2020-W01 6, male 2020-W01 5");
    assert_eq!(warnings, "");
}
