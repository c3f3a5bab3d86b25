//! The weekly report on one area: as a file, and as the bulletin of a reader who follows one country.

use crate::support::browser::Browser;
use crate::support::register::{Register, TO_W35, area_rows, reads, select, visible};
use crate::support::{Sandbox, shared_file};

const MONDAY: &str = "2017-09-11";

fn report(sandbox: &Sandbox, area: &str, now: &str) -> String {
    sandbox.run(&["report", "--area", area, "--now", now]).exits(0).stdout
}

/// What `graunt excess` gives, as a cell of a report begins.
fn excess(sandbox: &Sandbox, question: &str, row: usize) -> String {
    let ran = sandbox.run_line(&format!("excess {question} --format csv")).exits(0);
    let excess =
        (ran.numbers("observed")[row].round() - ran.numbers("expected")[row].round()) as i64;
    sandbox.value(&format!("SELECT replace(format('%+,d', {excess}), '-', '−')"))
}

/// Belgium has a surge. Its ages come from another source, which ends four weeks sooner.
fn belgium_and_its_neighbours() -> Register {
    let register = Register::new("title = 'The register'\npriority = 90\nlicence = 'CC BY 4.0'");
    let surge = [("2017-W33", 1.6), ("2017-W34", 1.3)];
    let others = [("BE-VLG", 0.6), ("BE-WAL", 0.3), ("NL", 1.2), ("ES", 2.0)];
    let others = others.map(|(area, size)| area_rows(area, TO_W35, size, &[]));
    register.publish(&[area_rows("BE", TO_W35, 1.0, &surge), others.concat()]);
    register.0.own_source(
        "clinic",
        "title = 'The clinic'\ndelay_days = 50\n[[fit]]\nmodels = ['adaptive']\nyears = 2",
    );
    let ages =
        [("0-64", 0.25), ("65+", 0.75)].map(|(age, size)| area_rows(age, TO_W35 - 4, size, &[]));
    let rows: String = ages.concat().lines().map(|row| format!("BE,{row}\n")).collect();
    register.0.write("clinic.csv", format!("area,age,week,deaths\n{rows}"));
    register.0.write("graunt.toml", "sources = ['register', 'clinic']\n[[recipient]]\naddress = 'be@example.org'\nareas = ['BE']");
    register.0.run_on(MONDAY).exits(0);
    register
}

#[test]
fn it_has_its_six_parts_in_order_with_the_figures_of_the_command() {
    let register = belgium_and_its_neighbours();
    let sum = |question: &str, row| excess(&register.0, &format!("{question} --now {MONDAY}"), row);
    let peak = format!(
        "Deaths in Belgium peaked at {}% above expected in the week ending 20 August 2017",
        register.figure("p_score", "BE", "2017-W33")
    );
    let newest = register.figure("observed", "BE", "2017-W35");
    let aged = sum("--area BE --from 2017-W19 --to 2017-W31 --by age", 1);
    let [episode, year, year_before, dutch] = [
        "--area BE --from 2017-W33 --to 2017-W34",
        "--area BE --from 2017 --to 2017-09-03",
        "--area BE --from 2016 --to 2016-09-03",
        "--area NL --from 2017 --to 2017-09-03",
    ]
    .map(|question| sum(question, 0));
    #[rustfmt::skip]
    let parts = [
        &peak, "lie far above the range", "No cause can be given",
        "3 Sep 2017", &newest,
        "By age, to 6 August 2017", "65 and over", &aged, "The clinic",
        "By region, to 3 September 2017", "Flanders", "The register",
        "Weeks 33–34", "2017", &episode, &year, "2016", &year_before, "Netherlands", &dutch,
        "no earlier edition",
        "nothing of deaths after 3 September 2017", "no figures by sex", "adaptive model", "CC BY 4.0",
    ];

    let page = report(&register.0, "BE", MONDAY);
    reads(&visible(&page), &parts);
    assert!(!page.contains("Spain") && page.contains("<svg"));
    assert!(
        !["src=", "<link rel=\"stylesheet", "<script", "href=\"http"]
            .iter()
            .any(|it| page.contains(it))
    );
    let bulletin = register.0.outbox("bulletin").remove(0);
    reads(&bulletin.text, &parts);
    reads(&visible(&bulletin.html), &parts);
    assert_eq!(bulletin.images.len(), 1);
    let figures = register.page("editions/2017-W37/BE.csv");
    reads(
        &figures,
        &[
            "week,register,BE,all,all,2017-08-28,2017-09-03,",
            "13-weeks,clinic,BE,all,65+,",
            "episode,register,BE,",
        ],
    );

    reads(
        &visible(&report(&register.0, "BE-WAL", MONDAY)),
        &["deaths in Wallonia", "beside the whole", "Belgium", &year],
    );
}

#[test]
fn calm_is_claimed_only_of_a_newest_week_that_was_judged() {
    let opening = |pipeline, now| {
        let register = Register::new(pipeline);
        register.0.write("graunt.toml", "areas = ['BE']");
        register.publish(&[area_rows("BE", TO_W35, 1.0, &[])]).run_on(now).exits(0);
        register
            .0
            .outbox("bulletin")
            .remove(0)
            .text
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    reads(&opening("", MONDAY), &["deaths in Belgium were", "; no alert is open.", "lie within"]);
    let pending = opening("provisional_weeks = 1", MONDAY);
    reads(
        &pending,
        &[
            "week ending 27 August",
            "does not mean calm",
            "THE LAST WEEKS",
            "1 newer week still incomplete",
        ],
    );
    let stopped = opening("", "2017-12-11");
    reads(
        &stopped,
        &[
            "How things stand in Belgium is not known: data end 3 Sep 2017.",
            "does not mean calm",
            "late",
        ],
    );
    assert!(![pending, stopped].iter().any(|it| it.contains("no alert is open")));
}

#[test]
fn an_episode_of_the_old_year_is_not_passed_off_as_the_new_ones() {
    let register = Register::new("");
    let surge = [("2017-W51", 1.6), ("2017-W52", 1.5)];
    register.publish(&[area_rows("BE", TO_W35 + 18, 1.0, &surge)]).run_on("2018-01-15").exits(0);
    let toll = excess(&register.0, "--area BE --from 2017-W51 --to 2017-W52 --now 2018-01-15", 0);
    let page = report(&register.0, "BE", "2018-01-15");
    reads(&visible(&page), &["Weeks 51–52", &format!("2018 ▲ {toll}")]);
    assert_eq!(select(&page, "#tolls td:nth-child(2) .reach", None)[..2], ["2017", "2016"]);
}

#[test]
fn a_sum_that_leaves_out_suspect_counts_says_so_and_is_no_finding() {
    let register = Register::new("");
    let odd = [("2017-W10", 0.0), ("2017-W20", 3.0), ("2017-W21", 3.0), ("2017-W22", 2.0)];
    register.publish(&[area_rows("BE", TO_W35, 1.0, &odd)]).run_on(MONDAY);
    let page = visible(&report(&register.0, "BE", MONDAY));
    let year = page.lines().find(|it| it.starts_with("2017 ")).unwrap();
    assert!(year.contains("in 34 weeks; suspect counts") && !year.contains('▲'), "{year}");
}

/// Belgium, four neighbours and 25 districts. The last district is high only in the newest week.
fn publish_districts(register: &Register, belgium: &[(&str, f64)]) {
    let weeks = Vec::from_iter((23..=35).map(|week| format!("2017-W{week}")));
    let steady = Vec::from_iter(weeks.iter().map(|week| (week.as_str(), 1.04)));
    let district =
        |it| area_rows(&format!("The Autonomous District Number {it}"), TO_W35, 1.0, &steady);
    let districts =
        (1..=24).map(district).chain([area_rows("Newly", TO_W35, 1.0, &[("2017-W35", 1.2)])]);
    let districts = String::from_iter(districts);
    let districts = districts.lines().map(|row| format!("BE,{row}\n"));
    let neighbours = ["DE", "FR", "LU", "NL"].map(|it| area_rows(it, TO_W35 - 1, 1.0, &[]));
    let countries = area_rows("BE", TO_W35, 25.0, belgium) + &neighbours.concat();
    let rows = String::from_iter(countries.lines().map(|row| format!(",{row}\n")).chain(districts));
    register.0.write("register.csv", format!("country,area,week,deaths\n{rows}"));
}

#[test]
fn a_full_report_shows_the_region_whose_surge_has_just_begun_and_prints_to_three_pages() {
    let register = Register::new("[table]\nareas_are = 'countries'");
    register.0.write("graunt.toml", "[[recipient]]\naddress = 'be@example.org'\nareas = ['BE']");
    publish_districts(&register, &[("2017-W35", 1.5)]);
    register.run_on(MONDAY);
    let page = visible(&report(&register.0, "BE", MONDAY));
    reads(&page, &["By region", "Newly", "the highest 24 of 25 regions"]);

    let Some(browser) = Browser::start() else { return };
    let weeks = Vec::from_iter((10..=22).map(|week| format!("2017-W{week}")));
    let revised = weeks.iter().map(|week| (week.as_str(), 1.05));
    publish_districts(&register, &Vec::from_iter(revised.chain([("2017-W35", 1.52)])));
    register.run_on("2017-09-18");
    register.0.run_line("report --area BE --language fr --now 2017-09-18 -o be.html").exits(0);
    browser.open(&format!("file://{}", register.0.path("be.html").display()));
    reads(&browser.text("#changes"), &["Rectificatif", "autres semaines ont été corrigées"]);
    assert_eq!(browser.pages_in_print(), 3);
    assert_eq!(browser.overflow_on_a_phone(), 0);
}

#[test]
fn the_reader_of_one_country_learns_of_open_alerts_months_and_every_late_source() {
    let register = Register::new("");
    register
        .0
        .own_source("monthly", "title = 'The yearbook'\n[[fit]]\nmodels = ['adaptive']\nyears = 1");
    register.0.own_source("absent", "title = 'The clinic'");
    register.0.write("graunt.toml", "areas = ['BE']\nsources = ['register', 'monthly', 'absent']");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[("2017-W35", 1.6)])]);
    let row =
        |it: u32| format!("BE,{}-{:02},{}\n", 2010 + it / 12, 1 + it % 12, 4300 + it * it % 90);
    for (months, now) in [(92, MONDAY), (96, "2018-01-29")] {
        register.0.write(
            "monthly.csv",
            format!("area,month,deaths\n{}", String::from_iter((0..months).map(row))),
        );
        register.0.run_line(&format!("run --now {now}"));
    }
    reads(
        &register.0.outbox("bulletin").pop().unwrap().text,
        &[
            "How things stand in Belgium is not known",
            "An episode is open at the level “extreme” for Belgium",
            "Counted by the month. December 2017",
            "The clinic",
        ],
    );
}

#[test]
fn an_area_without_weekly_deaths_is_refused_and_no_file_is_written() {
    let register = Register::new("");
    register.publish(&[area_rows("BE", 3, 1.0, &[])]).run_on("2010-02-01");
    register
        .0
        .run_line("report --area FR -o fr.html")
        .exits(2)
        .says(&["none are stored for France"]);
    assert!(!register.0.path("fr.html").exists());
    // Three weeks have no baseline, and still make a report.
    reads(&visible(&report(&register.0, "BE", "2010-02-01")), &["is not known: no baseline"]);
}

#[test]
fn an_alert_that_gives_a_week_again_says_why_its_figure_has_moved() {
    let register = Register::new("provisional_weeks = 1");
    let alert_after = |weeks, factor, now| {
        register
            .publish(&[area_rows("BE", weeks, 1.0, &[("2017-W35", factor)])])
            .run_on(now)
            .exits(0);
        let deaths: i64 =
            register.figure("observed", "BE", "2017-W35").replace(',', "").parse().unwrap();
        (register.0.outbox("alert").pop().unwrap().text, deaths)
    };
    let (opening, first) = alert_after(TO_W35, 1.5, "2017-09-12");
    assert!(!opening.contains("earlier message"));
    let (closing, second) = alert_after(TO_W35 + 5, 1.55, "2017-10-17");
    let late = format!("its excess moved by +{} from late reports", second - first);
    reads(
        &closing,
        &["episode over", "An earlier message gave the week ending 3 September 2017 as", &late],
    );
    let (correction, third) = alert_after(TO_W35 + 5, 1.0, "2017-10-18");
    reads(
        &correction,
        &["Correction", &format!("The excess moved by −{} from revised counts", first - third)],
    );
}

#[test]
fn germanys_has_its_ages_sexes_and_states() {
    let Some(file) = shared_file("data/destatis/sonderauswertung-sterbefaelle_2022-10.xlsx") else {
        return;
    };
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/destatis.toml", "[[fit]]\nmodels = ['adaptive']\nyears = 2\nseries = [{ ages = ['all'] }, { countries_only = true, sexes = ['all'], ages = ['0-64', '65+'] }]");
    sandbox.run(&["import", "destatis", file.to_str().unwrap(), "--now", "2022-10-25"]).exits(0);
    let page = visible(&report(&sandbox, "DE", "2022-10-25"));
    let saxony = excess(&sandbox, "--area DE-SN --from 2022-W26 --to 2022-W38 --now 2022-10-25", 0);
    reads(
        &page,
        &[
            "By age, to 16 October 2022",
            "By sex, to 16 October 2022",
            "Females",
            "By region, to 25 September 2022",
        ],
    );
    assert!(
        page.lines().any(|it| it.starts_with("Sachsen ") && it.contains(&saxony)),
        "{saxony} in {page}"
    );
}
