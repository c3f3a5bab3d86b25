//! Tables that look like something that they are not.

use chrono::{Datelike, NaiveDate};
use rand_distr::{Distribution, Poisson};

use super::*;

fn rows(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    rows.into_iter().fold(header.into(), |all, row| all + " / " + &row)
}

fn weeks(first: &str, count: i32) -> impl Iterator<Item = Week> {
    let first: Week = first.parse().unwrap();
    (0..count).map(move |offset| first + offset)
}

#[test]
fn the_first_twelve_weeks_of_one_year_are_no_months() {
    let first_weeks = (1..=12).map(|week| format!("2020,{week},5"));
    assert!(deaths(&rows("year,week,deaths", first_weeks), "").ends_with("2020-W12 5"));
}

#[test]
fn names_of_two_letters_are_countries_only_among_countries() {
    let stored = |heading: &str, names: &str, layout: &str| {
        let table = rows(
            &format!("{heading},week,deaths"),
            names.split(' ').map(|it| format!("{it},2020-W01,5")),
        );
        let reading = own(layout).read((table.replace(" / ", "\n") + "\n").as_bytes()).unwrap();
        let areas = reading.observations.iter().map(|it| it.stratum.area.name());
        (areas.collect::<Vec<_>>().join(", "), reading.warnings.concat())
    };
    for (heading, names, layout, areas, warning) in [
        ("state", "DE MD", "", "DE (state), MD (state)", "areas_are=countries"),
        ("area", "BE ZH", "", "BE (area), ZH", "areas_are=countries"),
        ("area", "BE ZH", "filter.area = 'BE'", "BE (area)", "your own"),
        ("area", "BE Uri Zug", "", "BE (area), Uri, Zug", "your own"),
        ("area", "BE ZH", "country = 'CH'", "CH-BE, CH-ZH", "CH of CH-BE, CH-ZH"),
        ("area", "BE DE", "areas_are = 'own'", "BE (area), DE (area)", ""),
        ("geo", "BE EL EU27", "", "Belgium, EL, EU27", "BE for Belgium"),
        ("country", "DE MD", "", "Germany, Moldova", ""),
        ("state", "DE MD", "areas_are = 'countries'", "Germany, Moldova", ""),
    ] {
        let (found, said) = stored(heading, names, layout);
        assert_eq!(found, areas);
        assert!(said.contains(warning) && said.is_empty() == warning.is_empty(), "{names}: {said}");
    }
}

#[test]
fn ages_are_read_in_the_light_of_each_other() {
    let bands = |labels: &str, layout: &str| {
        let table =
            rows("week,age,deaths", labels.split(' ').map(|age| format!("2020-W01,{age},1")));
        let series = input(&table, layout).unwrap();
        series.iter().map(|it| it.stratum.age.to_string()).collect::<Vec<_>>().join(" ")
    };
    for (labels, layout, expected) in [
        ("0 65 85", "", "0-64 all 65-84 85+"),
        ("0 1 5 90+", "", "0-0 all 1-4 5-89 90+"),
        ("0 65 85", "filter.age = [0, 65]", "0-64 65-84"),
        ("0 65 85", "ages_are = 'years'", "0-0 65-65 85-85"),
        ("0 37 76", "", "0-0 37-37 76-76"),
        ("0 37 76", "ages_are = 'lower-limits'", "0-36 all 37-75 76+"),
        ("0-65 65-80 80+", "", "0-64 all 65-79 80+"),
        ("0-1 1-2 2+", "", "0-0 all 1-1 2+"),
        ("0-65 66+ 65+", "", "0-65 all 65+ 66+"),
    ] {
        assert_eq!(bands(labels, layout), expected, "{labels}");
    }
    let two_areas = "week,area,age,deaths / 2020-W01,A,70,1 / 2020-W01,A,85,1 / 2020-W01,B,71,1";
    assert!(deaths(two_areas, "").starts_with("A aged 70-70"));
    let widths = "week,age,age interval,deaths / 2020-W01,0,85,1 / 2020-W01,85,+,2 / \
                  2020-W02,0,85,1 / 2020-W02,85,5,2 / 2020-W02,90,+,4";
    assert!(deaths(widths, "").contains("all: 2020-W01 3, 2020-W02 7;"));
    assert!(
        warnings("week,age,deaths / 2020-W01,0-14,1 / 2020-W01,65+,2", "").contains("has no total")
    );
}

#[test]
fn absent_days_are_zeros_only_where_the_counts_show_it() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mut counts: Vec<f64> = Poisson::new(2.0).unwrap().sample_iter(&mut rng).take(364).collect();
    (counts[0], counts[363]) = (1.0, 1.0);
    let table = |keep: &dyn Fn(usize, f64) -> bool| {
        let days = "2018-01-01".parse::<NaiveDate>().unwrap().iter_days().zip(&counts).enumerate();
        let kept = days.filter(|(index, (_, count))| keep(*index, **count));
        rows("date,deaths", kept.map(|(_, (day, count))| format!("{day},{count}")))
    };
    let sparse = table(&|_, count| count > 0.0);
    assert_eq!(deaths(&sparse, ""), deaths(&table(&|_, _| true), ""));
    assert!(warnings(&sparse, "").contains("absent_is_zero=false"));
    let weeks = |rows: &str, layout| input(rows, layout).unwrap()[0].deaths.iter().count();
    assert!(weeks(&sparse, "absent_is_zero = false") < 30);

    let with_hole = table(&|index, count| count > 0.0 && !(100..130).contains(&index));
    assert!(weeks(&with_hole, "") < 30);
    assert!(warnings(&with_hole, "").contains("weeks lack a row for some day"));
    assert_eq!(weeks(&table(&|index, count| count > 0.0 && index % 7 < 5), ""), 0);
    let with_zeros = table(&|index, _| index % 14 != 3);
    assert_eq!(weeks(&with_zeros, ""), 26);
    assert!(!warnings(&with_zeros, "").contains("absent_is_zero"));
}

#[test]
fn weeks_cut_at_new_year_are_joined_or_left_out() {
    // A hundred deaths on each day of five years, filed under a year and a week's number.
    let table = |with_days: bool, file: fn(NaiveDate) -> Option<(i32, u32)>| {
        let days = "2016-01-01".parse::<NaiveDate>().unwrap().iter_days().take(3 + 269 * 7);
        let mut lengths = BTreeMap::new();
        days.filter_map(file).for_each(|label| *lengths.entry(label).or_insert(0) += 1);
        let row = |((year, week), days): ((i32, u32), u32)| {
            format!(
                "{year},{week},{},{}",
                days * 100,
                if with_days { days.to_string() } else { String::new() }
            )
        };
        rows("year,week,deaths,days", lengths.into_iter().map(row))
    };
    let cut = |day: NaiveDate| match day.iso_week().year() - day.year() {
        0 => Some((day.year(), day.iso_week().week())),
        ahead => Some((day.year(), if ahead > 0 { 53 } else { 0 })),
    };
    let dropped = |day: NaiveDate| {
        (day.iso_week().year() == day.year()).then(|| (day.year(), day.iso_week().week()))
    };
    let merged = |day: NaiveDate| {
        let week = Week::containing(day) + (day.year() - day.iso_week().year());
        Some((week.year(), week.number()))
    };
    for with_days in [true, false] {
        for (rows, whole_weeks) in [
            (table(with_days, cut), 269),
            (table(with_days, dropped), 265),
            (table(with_days, merged), 260),
        ] {
            let series = &input(&rows, "").unwrap()[0];
            assert!(series.deaths.iter().all(|(_, deaths)| deaths == 700.0), "{rows}");
            assert_eq!(series.deaths.iter().count(), whole_weeks);
            assert!(warnings(&rows, "").contains("cut at New Year"));
        }
    }
    refused(&table(true, cut), "week_ends = 'saturday'", "cut at New Year: leave out `week_ends`");
    let labelled =
        "period,deaths / 2018,5000 / 2018 week 53 (1 day),100 / 2019 week 1 (6 days),600";
    assert_eq!(deaths(labelled, ""), "all: 2019-W01 700");
    let dated = "from,to,deaths / 2018-12-24,2018-12-30,7 / 2018-12-31,2018-12-31,1 / \
                 2019-01-01,2019-01-06,6 / 2019-01-07,2019-01-13,7 / 2019-01-14,2019-01-16,3";
    assert_eq!(deaths(dated, ""), "all: 2018-W52 7, 2019-W01 7, 2019-W02 7");
    // Week 0 of a year that starts on a Tuesday is another numbering, with every week shifted.
    refused("year,week,deaths / 2019,0,600 / 2019,1,700", "", "does not know");
}

#[test]
fn registrations_that_dip_at_every_new_year_are_whole_weeks() {
    let dip = |week: Week| format!("{week},{}", if (week + 1).number() == 1 { 500 } else { 700 });
    assert_eq!(warnings(&rows("week,deaths", weeks("2014-W01", 420).map(dip)), ""), "");
}

#[test]
fn running_totals_are_noticed_and_their_zeros_are_missing() {
    let total = |(index, week): (usize, Week)| {
        format!("{week},{}", if index < 30 { 100 * (index + 1) } else { 0 })
    };
    let table = rows("week,deaths", weeks("2019-W01", 32).enumerate().map(total));
    assert!(warnings(&table, "").contains("cumulative=true"));
    let rises = &input(&table, "cumulative = true").unwrap()[0].deaths;
    assert!(rises.iter().map(|(_, deaths)| deaths).eq([100.0; 29]));
    refused(&table.replace("W31,0", "W31,90"), "cumulative = true", "starts again");
    let yearly =
        rows("week,deaths", weeks("2018-W01", 104).map(|it| format!("{it},{}", it.number() * 9)));
    let said = warnings(&yearly, "");
    assert!(said.contains("running totals") && !said.contains("cumulative"), "{said}");
}

#[test]
fn two_labels_are_not_taken_for_one_thing() {
    let sexes = |labels: [&str; 3]| {
        rows(
            "week,sex,deaths",
            labels.iter().zip([40, 50, 2]).map(|(sex, n)| format!("2020-W01,{sex},{n}")),
        )
    };
    let expected = "all: 2020-W01 92; all female: 2020-W01 50; all male: 2020-W01 40";
    assert_eq!(deaths(&sexes(["H", "M", "otro"]), ""), expected);
    assert_eq!(deaths(&sexes(["H", "F", ""]), ""), expected);
    refused(&sexes(["H", "F", "M"]), "repeats_are_parts = true", "both taken for male");
    refused(&sexes(["M", "F", "D"]), "sexes.D = 'all'", "sexes.D=unknown");
    refused(
        &(sexes(["M", "F", "D"]) + " / 2020-W01,Total,92"),
        "sexes.D = 'all'\nrepeats_are_parts = true",
        "both taken for all",
    );
    assert_eq!(deaths(&sexes(["M", "F", "D"]), "sexes.D = 'unknown'"), expected);
    refused(&sexes(["M", "F", ""]).replace(",,2", ",,90"), "", "may be totals");
    let several = sexes(["M", "F", "other"]) + " / 2020-W01,not stated,1";
    assert!(deaths(&several, "").starts_with("all: 2020-W01 93;"));
}

#[test]
fn marks_are_dropped_but_units_and_bounds_are_not() {
    let marked = "week,deaths / 2020-W01,1077 p / 2020-W02,\"1,078*\" / 2020-W03,1079 [e]";
    assert_eq!(deaths(marked, ""), "all: 2020-W01 1077, 2020-W02 1078, 2020-W03 1079");
    let reading = own("").read(b"week,deaths\n2020-W01,7p\n2020-W02,8*\n").unwrap();
    assert_eq!(listing(&reading), ["all 2020-W01 7 p", "all 2020-W02 8"]);
    for figure in ["12k", "5%", "<5", "1-9", "3 (of 4)"] {
        refused(&format!("week,deaths / 2020-W01,{figure}"), "", "expected a number of deaths");
    }
}

#[test]
fn a_further_column_that_cannot_be_read_is_dropped_unless_it_was_named() {
    let table = "week,deaths,population,covid,covid / 2020-W01,5,about 900,1,2";
    assert_eq!(deaths(table, ""), "all: 2020-W01 5");
    assert!(warnings(table, "").contains("population is not read: row 2, column C"));
    refused(table, "population = 'population'", "row 2, column C");
    let mostly_sound = format!("{table} / 2020-W02,5,900,1,2 / 2020-W03,5,900,1,2");
    assert!(warnings(&mostly_sound, "").contains("population is missing where it cannot be read"));
}

#[test]
fn a_list_is_counted_and_its_holes_are_not_zeros() {
    refused("date of death,n / 2021-01-04,5 / 2021-01-05,6", "", "deaths=n");
    let days = "2021-01-04".parse::<NaiveDate>().unwrap().iter_days().take(70).enumerate();
    let listed = days.filter(|(index, _)| !(14..35).contains(index));
    let list = rows(
        "id,date of death,age",
        listed.flat_map(|(id, day)| [format!("{id},{day},70.5"), format!("{id},{day},")]),
    );
    let series = input(&format!("{list} / 99,,50"), "").unwrap();
    let total = series.iter().find(|it| it.stratum.is_total()).unwrap();
    assert!(shown(&total.deaths).starts_with("2021-W01 14, 2021-W02 14, 2021-W06 14"));
    let said = warnings(&format!("{list} / 99,,50"), "");
    for part in ["add up to 1", "2021-01-18 to 2021-02-07", "personal records"] {
        assert!(said.contains(part), "{said}");
    }
    let few = "date of death / 2021-01-05 / 2021-01-10 / 2021-01-17";
    assert_eq!(deaths(few, ""), "all: 2021-W01 2, 2021-W02 1");
    let many = rows("date of death", (10..36).map(|half| format!("2021-01-{:02}", half / 2)));
    assert_eq!(deaths(&many, ""), "all: 2021-W02 14");
    refused("date of death,sex / 2021-01-04,F / 2O21-01-05,M", "", "row 3, column A");
}

#[test]
fn each_area_of_a_list_has_its_own_start_end_and_holes() {
    let rows_of = |(index, week): (usize, Week)| {
        let south = if [2, 3, 6, 7].contains(&index) { 14 } else { 0 };
        let areas = [("North", 14), ("South", south), ("Tiny", usize::from(index == 5))];
        areas.into_iter().flat_map(move |(area, deaths)| {
            let days = week.monday().iter_days().take(7).cycle().take(deaths);
            days.map(move |day| format!("{day},{area}"))
        })
    };
    let list = rows("date of death,hospital", weeks("2021-W01", 10).enumerate().flat_map(rows_of));
    let figures = |layout| -> Vec<Vec<f64>> {
        let series = input(&list, layout).unwrap();
        series.iter().map(|it| it.deaths.iter().map(|(_, deaths)| deaths).collect()).collect()
    };
    let tiny = vec![0., 0., 0., 0., 0., 1., 0., 0., 0., 0.];
    assert_eq!(figures(""), [vec![14.; 10], vec![14.; 4], tiny]);
    assert!(warnings(&list, "").contains("2021-01-04 to 2021-01-17 in South"));
    assert_eq!(figures("absent_is_zero = true")[1][..6], [0., 0., 14., 14., 0., 0.]);
    assert_eq!(figures("absent_is_zero = false").concat(), [14.; 14]);
}

#[test]
fn groups_of_countries_leave_countries_alone_and_states_are_no_countries() {
    let said = |heading: &str, names: &str| {
        let areas = names.split(',').map(|name| format!("2020-W01,{name},5"));
        warnings(&rows(&format!("week,{heading},deaths"), areas), "")
    };
    assert!(said("geo", "DE,FR,EU27_2020,EA19,EFTA").contains("taken for countries"));
    assert!(said("geo", "DE,EAST,WEST").contains("DE (area)"));
    assert!(said("state", "CA,DE,MD,PA,VA,GA,IL").contains("DE (state)"));
}

#[test]
fn a_sum_that_lacks_its_deaths_of_unknown_age_gets_a_warning() {
    let table = "week,age,deaths / 2020-W01,0-64,20 / 2020-W01,65+,80 / 2020-W01,unknown,..";
    assert!(warnings(table, "").contains("may be too low: all 2020-W01"));
    assert_eq!(warnings(&format!("{table} / 2020-W01,Total,130"), ""), "");
    assert_eq!(warnings(&table.replace("..", "30"), ""), "");
}

#[test]
fn the_setting_that_is_needed_is_among_those_offered() {
    refused("No.,Date of death / 1,2021-01-04 / 2,2021-01-05", "", "rows_are_deaths=true");
    refused("week,age,deaths / 2020-W01,<=84,5 / 2020-W01,>84,5", "", "=85+");
    let western = own("").read(b"area,week,deaths\nPlze\xF2,2020-W01,5\n").unwrap();
    assert!(western.warnings[0].contains("encoding=windows-1250"), "{:?}", western.warnings);
    let winters = weeks("2018-W01", 12).chain(weeks("2019-W01", 12));
    let winters =
        rows("year,week,deaths", winters.map(|it| format!("{},{},5", it.year(), it.number())));
    refused(&winters, "", "week=week");
    assert!(deaths(&winters, "week = 'week'").ends_with("2019-W12 5"));
}

#[test]
fn a_date_of_death_comes_before_any_other_date() {
    let list = "Date,Date of death / 2021-01-20,2021-01-04 / 2021-01-20,2021-01-10";
    assert_eq!(deaths(list, ""), "all: 2021-W01 2");
}

#[test]
fn code_pages_are_guessed_and_named() {
    use encoding_rs::{BIG5, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (encoding, names) in [
        (WINDOWS_1250, "Plzeňský,Středočeský,Ústecký"),
        (WINDOWS_1250, "Łódzkie,Śląskie,Świętokrzyskie"),
        (WINDOWS_1250, "Győr,Pécs,Békés"),
        (WINDOWS_1250, "Iaşi,Timişoara,Constanţa"),
        (WINDOWS_1251, "Москва,Тверь"),
        (GBK, "上海,北京,广东"),
        (BIG5, "台北市,高雄市"),
        (SHIFT_JIS, "北海道,東京都"),
        (WINDOWS_1252, "Liège"),
        (WINDOWS_1252, "Zürich"),
        (WINDOWS_1252, "Ardèche,Rhône,Île-de-France"),
        (WINDOWS_1252, "Møre,Trøndelag,Østfold"),
        (WINDOWS_1252, "A Coruña,León"),
        (WINDOWS_1252, "Forlì"),
        (WINDOWS_1252, "Bragança,São João"),
    ] {
        let table =
            rows("area,week,deaths", names.split(',').map(|name| format!("{name},2020-W01,5")));
        let reading =
            own("").read(&encoding.encode(&(table.replace(" / ", "\n") + "\n")).0).unwrap();
        let areas: BTreeSet<&str> =
            reading.observations.iter().map(|it| it.stratum.area.code()).collect();
        assert_eq!(areas, names.split(',').collect());
        assert!(reading.warnings[0].contains(encoding.name()), "{:?}", reading.warnings);
    }
}

#[test]
fn advice_names_the_heading_that_is_lacking_and_no_row_of_figures() {
    for [heading, a, b, c] in [
        ["Week ending", "13.01.2017", "20.01.2017", "27.01.2017"],
        ["Week", "2017-W02", "2017-W03", "2017-W04"],
    ] {
        let rows = format!(
            "{heading};Cause;Registered / {a};All causes;78 / {b};All causes;71 / {c};All causes;75"
        );
        refused(&rows, "", "if \"Registered\" holds the deaths");
    }
}
