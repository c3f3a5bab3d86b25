//! Wide tables as offices publish them.

use super::*;

#[test]
fn years_side_by_side_leave_out_their_average_and_their_empty_week_53() {
    let table = "Deaths by week / Week,Week ending,Deaths 2020,2021p,Average / 52,25/12/2020,5,6,5.5 / 53,01/01/2021,7,,7 / Total,,12,6,";
    assert_eq!(deaths(table, ""), "all: 2020-W52 5, 2020-W53 7, 2021-W52 6");
    assert!(warnings(table, "").contains("not read: \"Average\""));
    assert_eq!(deaths("week,2019,2020 / 1,5,6", "deaths = 2019"), "all: 2019-W01 5");
    refused("week,2018,2019 / 1,5,6 / 53,5,6", "", "2018 has no week 53");
}

#[test]
fn days_of_the_year_run_down_beside_years() {
    let days = |spell: fn(u32) -> String| {
        let row = |day| format!(" / {},{},1", spell(day), if day < 8 { 2 } else { 3 });
        (1..=14).map(row).fold("DagMånad,2018,2019".to_owned(), |all, row| all + &row)
    };
    let expected = "all: 2018-W01 14, 2018-W02 21, 2019-W02 7";
    assert_eq!(
        deaths(&(days(|day| format!("{day} januari")) + " / Okänd dödsdag,4,4"), ""),
        expected
    );
    assert_eq!(deaths(&days(|day| format!("Jan-{day:02}")), ""), expected);
    assert_eq!(deaths(&days(|day| format!("{day:02}.01.")), ""), expected);
    assert_eq!(deaths(&days(|day| format!("2020-01-{day:02}")), ""), expected);
}

#[test]
fn weeks_run_across_under_a_caption_with_merged_labels() {
    let table = "Décès par semaine /  / Année,Statut,Groupe,Semaine de décès / ,,,1,2,3,Total / \
                 2021,p,0-69 ans,1,2,,3 / ,p,70 ans et plus,10,20,,30 / 2020,d,Tous âges,5,6,7,18 / Source: un institut";
    assert!(
        deaths(table, "")
            .contains("all: 2020-W01 5, 2020-W02 6, 2020-W03 7, 2021-W01 11, 2021-W02 22;")
    );
}

#[test]
fn weeks_run_across_with_their_dates_and_a_row_is_chosen_by_its_label() {
    let table = "Week number,1,2,3 / Week beginning,04/01/2021,11/01/2021,18/01/2021 / Deaths,5,6,7 / Five-year average,4,4,4";
    refused(table, "", "'filter.Week beginning=Deaths'");
    assert_eq!(
        deaths(table, "filter.'Week beginning' = 'Deaths'"),
        "all: 2021-W01 5, 2021-W02 6, 2021-W03 7"
    );
    let blocks = input(&table.replace("/ Deaths,", "/ Total deaths,"), "").unwrap_err().to_string();
    assert!(blocks.contains("=Total deaths") && !blocks.contains("repeats_are_parts"), "{blocks}");
    let fridays = "area,2021-01-08,2021-01-15 / North,5,6";
    refused(fridays, "", "week_ends=friday");
    refused("Deaths in 2021 / area,Week 1,Week 2 / North,5,6", "", "fixed_year=2021");
}

#[test]
fn headings_of_two_rows_are_read_together() {
    let expected = "all: 2020-W01 3, 2021-W01 7; all female: 2020-W01 1, 2021-W01 3; all male: 2020-W01 2, 2021-W01 4";
    for table in [
        "Vecka,2020,,2021, / ,Kvinnor,Män,Kvinnor,Män / 1,1,2,3,4",
        ",Females,,Males, / Week,2020,2021,2020,2021 / 1,1,3,2,4",
        "Week,Females,,Males, / ,2020,2021,2020,2021 / 1,1,3,2,4",
        "week,deaths_female_2020,deaths_male_2020,Women (2021),Men (2021) / 1,1,2,3,4",
        "Week,Deaths,,Population, / ,F,M,F,M / 2020-W01,1,2,900,900 / 2021-W01,3,4,900,900",
    ] {
        assert_eq!(deaths(table, ""), expected, "{table}");
    }
    let other_figures = "Week,Births,,Deaths, / ,2020,2021,2020,2021 / 1,9,9,3,7";
    assert_eq!(deaths(other_figures, ""), "all: 2020-W01 3, 2021-W01 7");
}

#[test]
fn a_caption_over_several_columns_is_not_the_heading_of_the_first() {
    let ages = "Week,Age group, / ,0-64,65+ / 2020-W01,20,70";
    assert!(deaths(ages, "").contains("all: 2020-W01 90;"));
    let areas = "Week,Region, / ,Upton,Downton / 2020-W01,20,70";
    assert_eq!(deaths(areas, "across = 'areas'"), "Downton: 2020-W01 70; Upton: 2020-W01 20");
}

#[test]
fn an_unknown_column_counts_in_the_total_of_its_neighbours() {
    let sexes = deaths("week,female,male,unknown / 2020-W01,1,2,4", "");
    let ages = deaths("week,<65,65+,unknown / 2020-W01,1,2,4", "");
    assert!(sexes.contains("all: 2020-W01 7") && ages.contains("all: 2020-W01 7"));
}

#[test]
fn headings_are_areas_only_on_evidence_or_when_declared() {
    assert_eq!(
        deaths("week,BE,Isle of Man / 2020-W01,5,1", ""),
        "BE: 2020-W01 5; Isle of Man: 2020-W01 1"
    );
    assert_eq!(
        deaths("week,East,West,Total / 2020-W01,4,6,10", ""),
        "East: 2020-W01 4; West: 2020-W01 6; all: 2020-W01 10"
    );
    let table = "week,Upton,Downton,Births / 2020-W01,2019,2020,7 / 2020-W02,5,6,7";
    refused(table, "", "across=areas");
    assert_eq!(
        deaths(table, "across = 'areas'\nignore = 'Births'"),
        "Downton: 2020-W01 2020, 2020-W02 6; Upton: 2020-W01 2019, 2020-W02 5"
    );
}

#[test]
fn a_season_starts_where_its_rows_show_or_the_user_says() {
    let table = |weeks: Vec<u32>| {
        weeks.iter().fold("season,week,deaths".to_owned(), |all, week| {
            format!("{all} / 2018/19,{week},{week}")
        })
    };
    let ends = |rows: &str, layout| {
        let deaths = &input(rows, layout).unwrap()[0].deaths;
        format!("{}..{}", deaths.first().unwrap(), deaths.last().unwrap())
    };
    assert_eq!(ends(&table((27..=52).chain(1..27).collect()), ""), "2018-W27..2019-W26");
    assert_eq!(ends(&table((1..=20).chain(40..=52).collect()), ""), "2018-W40..2019-W20");
    refused(&table((1..=52).collect()), "", "season_starts=40");
    assert_eq!(ends(&table((1..=52).collect()), "season_starts = 40"), "2018-W40..2019-W39");
}

#[test]
fn an_area_keeps_its_deaths_when_its_name_is_also_a_word_of_headings() {
    for name in ["DE", "IN", "N", "AR", "County", "Hospital"] {
        let expected = format!("{name}: 2020-W01 4; ZA: 2020-W01 6; all: 2020-W01 10");
        for layout in ["", "across = 'areas'"] {
            assert_eq!(
                deaths(&format!("week,{name},ZA,Total / 2020-W01,4,6,10"), layout),
                expected
            );
        }
    }
    for header in ["week,DE,IN", "week,deaths_DE,deaths_IN"] {
        let table = format!("{header} / 2020-W01,4,6");
        assert_eq!(deaths(&table, ""), "DE: 2020-W01 4; IN: 2020-W01 6");
    }
    assert!(deaths("week,N,Men,Women / 2020-W01,11,4,6", "").starts_with("all: 2020-W01 11;"));
}

#[test]
fn figures_that_are_called_something_else_get_a_warning() {
    for (table, kind) in [
        (",COVID-19 deaths, / week,Male,Female / 2020-W01,1,2", "COVID-19 deaths"),
        (",Expected,Expected / week,2020,2021 / 1,10,12", "expected or excess deaths"),
        ("Death rate per 100000 / week,Male,Female / 2020-W01,18.5,17.2", "rates"),
        ("Population,2020-W01,2020-W02 / All,900,900", "a population"),
        ("Deaths (%) / week,deaths / 2020-W01,5", "percentages"),
    ] {
        assert!(warnings(table, "").contains(&format!("speaks of {kind}")), "{table}");
    }
    for table in [
        "Deaths and COVID-19 / week,deaths,covid / 2020-W01,5,1",
        "COVID-19 / week,covid / 2020-W01,1",
        "Separate sexes / week,All causes,,COVID-19, / ,F,M,F,M / 2020-W01,5,6,1,2",
    ] {
        assert!(!warnings(table, "").contains("speaks of"), "{table}");
    }
}
