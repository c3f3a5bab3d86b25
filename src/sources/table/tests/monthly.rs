//! Monthly tables, alone and beside weeks, and quarterly ones.

use chrono::NaiveDate;

use super::*;
use crate::domain::{Month, Span};

#[track_caller]
fn monthly(rows: &str, layout: &str) -> String {
    let text = rows.replace(" / ", "\n") + "\n";
    let series = fitted_series::<Month>(text.as_bytes(), layout);
    let series = series.unwrap_or_else(|error| panic!("{rows}: {error:#}"));
    let shown = |it: &InputSeries<Month>| format!("{}: {}", it.stratum, shown(&it.deaths));
    series.iter().map(shown).collect::<Vec<_>>().join("; ")
}

fn months(span: &str) -> impl Iterator<Item = Month> {
    span.parse::<Span<Month>>().unwrap().periods()
}

/// Each count could be taken for a year.
fn count(month: Month) -> i32 {
    2000 + month.to_index() * 7 % 31
}

const SPAN: &str = "2018-01..2020-03";

/// The rows of [`SPAN`], each with its first day spelt by `strftime` codes.
fn spelt(format: &str) -> String {
    months(SPAN).map(|it| format!(" / {},{}", it.first_day().format(format), count(it))).collect()
}

fn wanted(area: &str) -> String {
    format!("{area}: {}", shown(&months(SPAN).map(|it| (it, count(it).into())).collect()))
}

#[test]
fn months_may_be_spelt_in_many_ways() {
    let labels = ["%Y-%m", "%Y%m", "%m/%Y", "%YM%m", "%Y年%-m月", "%B %Y", "%b-%y", "%Y %b"];
    let dates = ["%Y-%m-01", "%Y-%m-15", "01/%m/%Y", "%m/01/%Y", "1 %B %Y"];
    for heading in ["month", "Monat", "period", "date"] {
        for format in labels.iter().chain(&dates) {
            let rows = format!("{heading},deaths{}", spelt(format));
            assert_eq!(monthly(&rows, ""), wanted("all"), "{heading}: {format}");
        }
    }
    for (headings, format, layout) in [
        ("year,month", "%Y,%-m", ""),
        ("Month,Year", "%B,%Y", ""),
        ("year,time", "%Y,%-m", ""),
        ("year,quarter,month", "%Y,%q,%b", ""),
        ("Jahr,Berichtsmonat", "%Y,%m", "month = 'Berichtsmonat'"),
        ("date,month", "2021-02-03,%Y-%m", "month = 'month'"),
        ("week", "%YM%m", ""),
    ] {
        let rows = format!("{headings},deaths{}", spelt(format));
        assert_eq!(monthly(&rows, layout), wanted("all"), "{headings}");
    }
}

#[test]
fn a_month_may_be_given_by_its_last_day_or_by_both_ends() {
    type Spelling = fn(Month) -> String;
    let spellings: [(&str, Spelling); 3] = [
        ("date", |it| it.last_day().to_string()),
        ("start date,end date", |it| format!("{},{}", it.first_day(), it.last_day())),
        ("from,to", |it| format!("{},{}", it.first_day(), it.plus(1).first_day())),
    ];
    for (heading, spell) in spellings {
        let rows: String =
            months(SPAN).map(|it| format!(" / {},{}", spell(it), count(it))).collect();
        assert_eq!(monthly(&format!("{heading},deaths{rows}"), ""), wanted("all"), "{heading}");
    }
}

#[test]
fn months_or_their_years_may_stand_side_by_side() {
    let wanted = "all: 2010-11 50, 2010-12 70, 2011-11 60, 2011-12 90";
    for rows in [
        "year,Nov,Dec,Total / 2010,50,70,120 / 2011,60,90,150 / Total,110,160,270",
        "Deaths by month /  / ,November,December / 2010,50,70 / 2011,60,90",
        "year,1,2,3,4,5,6,7,8,9,10,11,12 / 2010,,,,,,,,,,,50,70 / 2011,,,,,,,,,,,60,90",
        "month,2010,2011 / November,50,60 / December,70,90 / Total,120,150",
        "month,2010,2011 / 11,50,60 / 12,70,90",
        ",2010,2011 / Nov,50,60 / Dec,70,90",
        "sex,2010M11,2010M12,2011M11,2011M12 / total,50,70,60,90",
        ",2010,,2011, / sex,Nov,Dec,Nov,Dec / total,50,70,60,90",
    ] {
        assert_eq!(monthly(rows, ""), wanted, "{rows}");
    }
    let by_area = "area,2019-01,2019-02,2019-03 / north,5,6,8 / south,7,,9";
    let wanted = "north: 2019-01 5, 2019-02 6, 2019-03 8; south: 2019-01 7, 2019-03 9";
    assert_eq!(monthly(by_area, ""), wanted);
    let areas = "month,BE,FR / 2019-01,5,7 / 2019-02,6,8";
    assert_eq!(monthly(areas, ""), "BE: 2019-01 5, 2019-02 6; FR: 2019-01 7, 2019-02 8");
}

#[test]
fn one_table_may_have_monthly_and_weekly_areas() {
    let weeks: Span<Week> = "2018-W01..2019-W52".parse().unwrap();
    for (headings, of_month, of_week) in [
        ("year,time,time_unit", "%Y,%-m,monthly", "%G,%-V,weekly"),
        ("period", "%Y-%m", "%G-W%V"),
        ("week", "%YM%m", "%G-W%V"),
        ("date", "%Y-%m-01", "%F"),
        ("year,month,week", "%Y,%-m,", "%G,,%-V"),
    ] {
        let row = |week: Week| format!(" / north,{},50", week.sunday().format(of_week));
        let weekly: String = weeks.periods().map(row).collect();
        let rows = format!("area,{headings},deaths{weekly}{}", spelt(&format!("south,{of_month}")));
        assert_eq!(monthly(&rows, ""), wanted("south"), "{headings}");
        let north = shown(&weeks.periods().map(|week| (week, 50.0)).collect());
        assert_eq!(deaths(&rows, ""), format!("north: {north}"), "{headings}");
    }
}

#[test]
fn an_area_numbered_up_to_12_is_never_silently_taken_for_weeks() {
    let weekly: String = (1..=52).map(|week| format!(" / north,2019,{week},50")).collect();
    let rows = |heading| format!("area,year,{heading},deaths{weekly}{}", spelt("south,%Y,%-m"));
    assert_eq!(monthly(&rows("time"), "week = 'time'"), wanted("south"));
    refused(&rows("week"), "", "numbered up to 12");
    refused(&format!("week,deaths{}", spelt("%Y%m")), "", "as in a monthly table");
    refused(&format!("year,month,deaths{}", spelt("%Y,%m")), "week = 'month'", "up to 12");
}

#[test]
fn dates_a_month_apart_are_never_days_or_weeks() {
    let rows = |heading| format!("{heading},deaths{}", spelt("%Y-%m-15"));
    refused(&rows("date"), "dates_are = 'days'\nabsent_is_zero = true", "seems monthly");
    refused(&rows("week ending"), "", "seems monthly");
    let days = NaiveDate::from_ymd_opt(2019, 1, 1).unwrap().iter_days();
    let thirty: String = days.step_by(30).take(20).map(|day| format!(" / {day},900")).collect();
    refused(&format!("date,deaths{thirty}"), "", "keep to the calendar's months");
}

#[test]
fn quarters_and_years_are_refused_by_name() {
    let quarters = |format: &str| -> String {
        let rows = months(SPAN).step_by(3).map(|it| it.first_day().format(format).to_string());
        rows.map(|label| format!(" / {label},9000")).collect()
    };
    for (headings, format) in [
        ("quarter", "%Y-Q%q"),
        ("period", "%YQ%q"),
        ("date", "Q%q %Y"),
        ("month", "%Y-Q%q"),
        ("date", "%F"),
        ("month", "%Y-%m"),
        ("year,quarter", "%Y,%q"),
        ("year,time", "%Y,%q"),
        ("year,time,time_unit", "%Y,%q,quarterly"),
    ] {
        refused(&format!("{headings},deaths{}", quarters(format)), "", "the table is quarterly");
    }
    refused("year,Q1,Q2,Q3,Q4 / 2020,50,60,70,55", "", "the table is quarterly");
    refused("from,to,deaths / 2020-01-01,2020-03-31,5", "", "the table is quarterly");
    let beside = format!("area,month,deaths{}{}", spelt("north,%Y-%m"), quarters("south,%Y-%m"));
    refused(&beside, "", "the table is quarterly");
    refused("date,deaths / 2018-01-01,5 / 2019-01-01,6 / 2020-01-01,7", "", "is yearly");
}

#[test]
fn longer_periods_are_refused_despite_gaps_and_months_beside_them() {
    let table = |deaths: u32, keeps: &dyn Fn(i32, u32) -> bool| {
        let kept = months("2015-01..2020-12").filter(|it| keeps(it.own_year(), it.place_in_year()));
        let rows: String = kept.map(|it| format!(" / {},{deaths}", it.first_day())).collect();
        format!("date,deaths{rows}")
    };
    for deaths in [4, 900] {
        let quarters = table(deaths, &|year, month| month % 3 == 1 && (year, month) != (2017, 4));
        refused(&quarters, "", "is quarterly");
        refused(&table(deaths, &|_, month| month % 6 == 1), "", "is half-yearly");
        refused(&table(deaths, &|year, month| month == 1 && year != 2017), "", "is yearly");
    }
    let then_months = table(900, &|year, month| month % 3 == 1 || year >= 2018);
    refused(&then_months, "", "is quarterly from 2015-01 to 2018-01");
    let with_gap = table(900, &|year, month| year != 2017 || month > 2);
    assert!(monthly(&with_gap, "").contains("2016-12 900, 2017-03 900"));
    let sparse = "month,deaths / 2019-01,1 / 2019-04,2 / 2019-07,1 / 2019-10,1 / 2019-11,1";
    assert!(monthly(sparse, "").contains("2019-04 2"));
}

#[test]
fn fiscal_years_are_refused() {
    for rows in [
        "year,Nov,Dec,Jan,Feb / 2015,50,60,70,80 / 2016,51,61,71,81",
        "year,Feb,Jan,Dec,Nov / 2015,50,60,70,80 / 2016,51,61,71,81",
        "year,Nov,Dec,Jan,Feb / 2015/16,50,60,70,80 / 2016/17,51,61,71,81",
        "month,2015,2016 / Nov,50,51 / Dec,60,61 / Jan,70,71",
        "year,month,deaths / 2015,11,50 / 2015,12,60 / 2015,1,70",
    ] {
        refused(rows, "", "as in a fiscal year");
    }
    let dated = ",2015,,2016 / sex,Nov,Dec,Jan / total,50,60,70";
    assert_eq!(monthly(dated, ""), "all: 2015-11 50, 2015-12 60, 2016-01 70");
    let backwards = "year,Mar,Feb,Jan / 2015,50,60,70";
    assert_eq!(monthly(backwards, ""), "all: 2015-01 70, 2015-02 60, 2015-03 50");
}

#[test]
fn totals_among_months_are_left_out_and_a_damaged_month_is_refused() {
    let rows = "month,deaths / 2019-01,5 / 2019-02,6 / 2019-Q1,11 / 2019,11 / unknown,2";
    assert_eq!(monthly(rows, ""), "all: 2019-01 5, 2019-02 6");
    assert!(warnings(rows, "").contains("rows of unknown month are left out"));
    refused("month,deaths / 2019-01,5 / 2019-13,6", "", "a month such as 2019-03");
    refused("month,deaths / 2019-01,5 / Jan 2019,6", "", "2019-01 is given twice");
    refused("month,deaths / January,5 / February,6", "", "no year is given");
}

#[test]
fn weeks_under_an_unknown_heading_are_not_added_into_months() {
    let row = |week: Week| format!(" / {},{week},50", week.monday().format("%Y-%m"));
    let rows: String = Week::new(2019, 1).unwrap().whole_year().periods().map(row).collect();
    refused(&format!("month,viikko,deaths{rows}"), "repeats_are_parts = true", "holds the weeks");
}

#[test]
fn totals_for_the_year_so_far_are_pointed_out() {
    let rows: String =
        months(SPAN).map(|it| format!(" / {it},{}", 90 * it.place_in_year())).collect();
    assert!(warnings(&format!("month,deaths{rows}"), "").contains("as running totals do"));
}

#[test]
fn a_list_of_deaths_may_give_only_their_months() {
    let rows = "year,month,name / 2019,1,a / 2019,1,b / 2019,3,c";
    assert_eq!(monthly(rows, "rows_are_deaths = true"), "all: 2019-01 2, 2019-02 0, 2019-03 1");
}

#[test]
fn september_may_be_spelt_as_in_peru() {
    let rows = "year,Agosto,Setiembre / 2019,50,60";
    assert_eq!(monthly(rows, ""), "all: 2019-08 50, 2019-09 60");
}

#[test]
fn the_days_of_a_month_side_by_side_are_not_ages() {
    let days: String = (1..=31).map(|day| format!(",{day}")).collect();
    let counts = ",100".repeat(31);
    let rows = format!("year,month{days} / 2019,7{counts} / 2019,8{counts}");
    refused(&rows, "", "the days of each month");
}

#[test]
fn an_unfinished_last_month_is_named() {
    let rows: String = months(SPAN).map(|it| format!(" / {},900", it.last_day())).collect();
    for layout in ["", "absent_is_zero = true"] {
        refused(
            &format!("date,deaths{rows} / 2020-04-12,300"),
            layout,
            "2020-04-12, is out of step",
        );
    }
}
