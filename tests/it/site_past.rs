//! Finding an area on the site, and reading its past.

use crate::support::browser::{ARROW_LEFT, Browser, serve};
use crate::support::register::{Register, TO_W35, area_rows, reads, select, visible};

const TODAY: &str = "2017-09-13";

fn without(rows: &str, is_dropped: impl Fn(&str) -> bool) -> String {
    let week = |row: &str| row.split(',').nth(1).unwrap().to_owned();
    rows.lines().filter(|it| !is_dropped(&week(it))).map(|it| format!("{it}\n")).collect()
}

/// The deaths, expected deaths and excess that `graunt excess` gives, as a page rounds them.
fn toll(register: &Register, from: &str, to: &str) -> [f64; 3] {
    let question = format!("excess --area FR --from {from} --to {to} --format csv --now {TODAY}");
    let ran = register.0.run_line(&question).exits(0);
    let [deaths, expected] = ["observed", "expected"].map(|it| ran.numbers(it)[0].round());
    [deaths, expected, deaths - expected]
}

/// The first three numbers that head some cells.
fn numbers(page: &str, selector: &str) -> [f64; 3] {
    let page = page.replace("<small>", "<small> ");
    let number = |cell: &String| {
        cell.split(' ').next().unwrap().replace(',', "").replace('−', "-").parse().unwrap()
    };
    let cells = select(&page, selector, None);
    [0, 1, 2].map(|at| number(&cells[at]))
}

#[test]
fn years_before_the_headlines_come_from_the_source_that_the_one_sum_takes() {
    let register = Register::new("title = 'New office'\npriority = 90");
    let fit = "title = 'Old office'\npriority = 1\n[[fit]]\nmodels = ['adaptive']\nyears = 5";
    register.0.own_source("old", fit);
    let old = area_rows("FR", TO_W35 - 52, 1.1, &[("2013-W33", 1.8), ("2014-W20", 0.0)]);
    let old = without(&old, |week| week == "2013-W10");
    register.0.write("old.csv", "area,week,deaths\n".to_owned() + &old);
    register.publish(&[without(&area_rows("FR", TO_W35, 1.0, &[]), |week| week < "2013")]);
    register.0.run_line(&format!("run --only register --only old --now {TODAY}")).exits(0);

    let area = register.page("areas/FR.html");
    reads(&area, &["Old office for 2010-W01 to 2015-W53; New office for 2016-W01 to 2017-W35"]);
    assert_eq!(select(&area, "#record a", None).len(), 8);
    for (year, source) in [("2013", "Old office"), ("2016", "New office")] {
        let (page, week) = (register.page(&format!("past/FR/{year}.html")), format!("{year}-W33"));
        assert_eq!(select(&page, ".kicker", None), [format!("France · {source}")]);
        assert_eq!(numbers(&page, ".figures dd"), toll(&register, year, year));
        assert_eq!(numbers(&page, &format!("[id='{week}'] td")), toll(&register, &week, &week));
    }
    // The new office has this week, but no source fills a hole of another.
    let gap = register.page("past/FR/2013.html");
    assert_eq!(select(&gap, "[id='2013-W10'] td", None), ["no count"]);
    reads(&gap, &["leaves out", "from 4 to 10 March 2013"]);

    let first = register.page("past/FR/2010.html");
    reads(&first, &["This year has no baseline"]);
    let count = old.lines().next().unwrap().rsplit(',').next().unwrap();
    let cells = select(&first, "[id='2010-W01'] td", None);
    assert_eq!([&cells[0].replace(',', ""), &cells[1]], [count, "no baseline"]);
    assert_eq!(select(&first, ".figures, [rel=prev]", None), [""; 0]);

    reads(&register.page("past/FR/2014.html"), &["This year has counts that cannot be right"]);
    let doubtful = select(&register.page("years.html"), ".doubtful", Some("data-year"));
    assert_eq!(doubtful, ["2014"]);
}

#[test]
fn a_short_heatwave_is_listed_beside_the_winters_that_outweigh_it() {
    let register = Register::new("[[fit]]\nmodels = ['peaks']");
    let winters = (2011..=2021).flat_map(|year| (1..=9).map(move |at| format!("{year}-W0{at}")));
    let winters: Vec<String> = winters.collect();
    let mut odd = Vec::from_iter(winters.iter().map(|week| (week.as_str(), 1.4)));
    odd.extend([("2013-W32", 1.7), ("2013-W33", 1.6)]);
    register.publish(&[area_rows("PT", 620, 1.0, &odd)]).run_on("2021-11-24").exits(0);

    let larger: u32 = register.0.value(
        "SELECT count(*) FROM epidemics WHERE complete
         AND excess > (SELECT excess FROM epidemics WHERE peak_date LIKE '2013-08-%')",
    );
    assert!(larger > 8, "{larger}");
    let page = register.page("areas/PT.html");
    let peaks = select(&page, "[aria-label='Past epidemics'] tbody th a", Some("href"));
    assert!(peaks[8].starts_with("../past/PT/2013.html#2013-W3"), "{peaks:?}");
}

#[test]
fn the_table_of_years_has_each_year_of_the_pandemic_and_says_who_is_not_standardised() {
    let register = Register::new("[[fit]]\nmodels = ['adaptive']\nyears = 7");
    let rows = without(&area_rows("BE", 860, 1.0, &[]), |week| week < "2016");
    register.publish(&[rows]).run_on("2026-07-01").exits(0);
    let page = register.page("years.html");
    let columns = select(&page, "thead th", None).join(" ");
    assert_eq!(columns, "Area 2020–2022 2020 2021 2022 2023 2024 2025 2026");
    reads(&page, &["no such rates for Belgium", "no deaths by age"]);
}

#[test]
fn figures_that_are_old_say_so_although_their_publisher_is_not_late() {
    let register = Register::new("delay_days = 45\nrelease_every_days = 92");
    let rows = [("FI", TO_W35 - 16), ("BE", TO_W35), ("IE", TO_W35), ("GB", TO_W35 - 100)];
    register.publish(&rows.map(|(area, weeks)| area_rows(area, weeks, 1.0, &[])));
    register.run_on(TODAY).exits(0);
    reads(&register.page("areas/FI.html"), &["These figures are old", "14 May 2017", "17 weeks"]);
    assert!(!register.page("areas/BE.html").contains("are old"));
    let overview = register.page("index.html");
    let marked = select(&overview, ".map a", None).into_iter().filter(|it| it.ends_with(')'));
    assert_eq!(Vec::from_iter(marked.map(|it| it[..2].to_owned())), ["FI"]);

    // The United Kingdom's three tiles lead to the only figures that there are for them.
    assert_eq!(select(&overview, ".map a.blank", Some("href")), ["areas/GB.html"; 3]);
}

#[test]
fn the_feed_has_a_page_for_people_and_the_methods_cite_their_sources() {
    let register = Register::new("");
    register.0.write("graunt.toml", "[report]\nsite_url = 'https://example.org/deaths'");
    register.publish(&[area_rows("BE", 5, 1.0, &[])]).run_on("2010-02-10").exits(0);
    assert!(
        select(&register.page("index.html"), "nav a", Some("href")).contains(&"feed.html".into())
    );
    reads(&visible(&register.page("feed.html")), &["https://example.org/deaths/feed.xml"]);

    let methods = register.page("methods.html");
    let text = select(&methods, "#baseline", None).concat();
    let papers = select(&methods, "cite", None);
    assert!(papers.len() > 5);
    for paper in papers {
        let (author, year) = (paper.split(' ').next().unwrap(), paper.split(['(', ')']).nth(1));
        reads(&text, &[author, &format!("({})", year.unwrap())]);
    }
}

/// Italy and two of its provinces, of which Bergamo had a disaster in 2016. Lodi's figures ended then.
fn italy() -> Register {
    let register = Register::new("[table]\ncountry = 'IT'");
    register.publish(&[
        area_rows("Total", TO_W35, 9.0, &[("2016-W12", 1.4)]),
        area_rows("Bergamo", TO_W35, 0.2, &[("2016-W11", 3.0), ("2016-W12", 5.0)]),
        area_rows("Łodi", TO_W35 - 70, 0.1, &[]),
    ]);
    register.run_on(TODAY).exits(0);
    register
}

#[test]
fn a_browser_finds_a_region_in_the_index_and_reads_its_worst_week() {
    let Some(browser) = Browser::start() else { return };
    let register = italy();
    browser.open(&serve(register.0.path("graunt-data/site")));

    browser.follow("A–Z");
    browser.follow("L");
    reads(&browser.text(":target"), &["Łodi", "Italy; to May 2016"]);
    browser.follow("Łodi");
    reads(&browser.text(":target"), &["Łodi"]);
    browser.follow("A–Z");
    browser.follow("Bergamo");
    assert_eq!(
        (browser.text("h1"), browser.text(":target th")),
        ("Italy".into(), "Bergamo".into())
    );

    browser.follow("A–Z");
    assert_eq!(browser.overflow_on_a_phone(), 0);
    browser.follow("past");
    assert_eq!(browser.overflow_on_a_phone(), 0);
    browser.click(":target a");
    assert_eq!(browser.text("h1"), "Bergamo, 2016");
    let [deaths, expected] =
        ["observed", "expected"].map(|it| register.figure(it, "Bergamo", "2016-W12"));
    reads(&browser.text("[id='2016-W12']"), &["27 Mar", &deaths, &expected]);
    // A region's ordinary years have no page.
    let pages = register.0.path("graunt-data/site/past/IT").read_dir().unwrap();
    assert_eq!(pages.filter(|it| it.as_ref().unwrap().file_name().len() > 12).count(), 1);
    assert_eq!(browser.console(), [serde_json::Value::Null; 0]);
}

#[test]
fn a_browser_goes_from_the_long_chart_and_the_table_of_years_to_a_past_week() {
    let Some(browser) = Browser::start() else { return };
    let register = italy();
    let figure = |column, week| register.figure(column, "IT", week);
    let site = serve(register.0.path("graunt-data/site"));

    browser.open(&format!("{site}/areas/IT.html"));
    let year = "#record a[href$='2016.html']";
    assert_eq!(browser.text(year), "");
    browser.point_at(year);
    reads(&browser.text(year), &["2016:", "27 Mar", &figure("observed", "2016-W12")]);
    browser.click(year);
    assert_eq!(browser.text("h1"), "Italy, 2016");
    // The chart opens at its highest week.
    reads(&browser.text("#weekly :checked + span"), &["2016-W12", &figure("observed", "2016-W12")]);
    browser.press("#weekly :checked", ARROW_LEFT);
    browser.point_at("h1");
    reads(&browser.text("#weekly :checked + span"), &["2016-W11", &figure("expected", "2016-W11")]);
    reads(&browser.text("main"), &["deaths doubled", "Bergamo", "Week by week"]);
    assert_eq!(browser.overflow_on_a_phone(), 0);
    for (link, heading) in
        [("← 2015", "Italy, 2015"), ("2016 →", "Italy, 2016"), ("All years", "Italy")]
    {
        browser.follow(link);
        assert_eq!(browser.text("h1"), heading);
    }

    browser.follow("Years");
    let cell = "[data-year='2016']";
    assert!(!browser.text(cell).contains(" to "));
    browser.click("#in-full");
    reads(&browser.text(cell), &["%", " to "]);
    assert_eq!(browser.overflow_on_a_phone(), 0);
    browser.click(&format!("{cell} a"));
    assert_eq!(browser.text("h1"), "Italy, 2016");
    assert_eq!(browser.console(), [serde_json::Value::Null; 0]);
}
