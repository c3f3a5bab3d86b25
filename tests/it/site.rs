//! The static site: what is written when, and what a browser makes of it.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::SystemTime;

use resvg::usvg::roxmltree;

use crate::support::browser::{ARROW_LEFT, Browser, serve};
use crate::support::register::{Register, TO_W35, area_rows, reads, select};

const TODAY: &str = "2017-09-13";
const SPIKE: &[(&str, f64)] = &[("2017-W35", 1.8)];

fn two_countries() -> Register {
    let register = Register::new("");
    register.publish(&[area_rows("BE", TO_W35, 1.0, SPIKE), area_rows("NL", TO_W35, 1.5, &[])]);
    register.run_on(TODAY).exits(0);
    register
}

fn files(register: &Register) -> BTreeMap<String, std::fs::File> {
    let site = register.0.path("graunt-data/site");
    let (mut found, mut waiting) = (Vec::new(), vec![site.clone()]);
    while let Some(path) = waiting.pop() {
        match path.read_dir() {
            Ok(entries) => waiting.extend(entries.map(|it| it.unwrap().path())),
            Err(_) => found.push(path),
        }
    }
    let open = |path: &Path| {
        let name = path.strip_prefix(&site).unwrap().to_str().unwrap().replace('\\', "/");
        (name, std::fs::File::options().append(true).open(path).unwrap())
    };
    found.iter().map(|it| open(it)).collect()
}

fn rewritten_on(register: &Register, now: &str) -> Vec<String> {
    files(register).values().for_each(|file| file.set_modified(SystemTime::UNIX_EPOCH).unwrap());
    register.run_on(now).exits(0);
    let touched = |file: &std::fs::File| {
        file.metadata().unwrap().modified().unwrap() > SystemTime::UNIX_EPOCH
    };
    files(register).into_iter().filter(|(_, file)| touched(file)).map(|(name, _)| name).collect()
}

#[test]
fn only_pages_whose_inputs_changed_are_written() {
    let register = two_countries();
    assert_eq!(rewritten_on(&register, TODAY), [""; 0]);
    assert_eq!(rewritten_on(&register, "2017-09-14"), ["index.html"]);

    register.publish(&[area_rows("BE", TO_W35, 1.0, SPIKE), area_rows("NL", TO_W35 + 1, 1.5, &[])]);
    assert_eq!(
        rewritten_on(&register, "2017-09-14"),
        ["areas/NL.csv", "areas/NL.html", "index.html", "past/NL/2017.html", "years.html"]
    );

    std::fs::remove_file(register.0.path("graunt-data/site/areas/BE.html")).unwrap();
    std::fs::remove_file(register.0.path("graunt-data/site/past/BE/2012.html")).unwrap();
    assert_eq!(rewritten_on(&register, "2017-09-14"), ["areas/BE.html", "past/BE/2012.html"]);
    register.0.write("templates/style.css", "body { color: red }");
    assert_eq!(rewritten_on(&register, "2017-09-14"), ["style.css"]);
}

#[test]
fn an_areas_page_is_made_again_when_its_newest_week_is_a_week_older() {
    let register = two_countries();
    assert_eq!(rewritten_on(&register, "2017-09-17"), ["index.html"]);
    reads(&register.page("areas/NL.html"), &["ended over a week ago"]);
    // It is the bulletin's day, on which editions are added too.
    let mut rewritten = rewritten_on(&register, "2017-09-18");
    rewritten.retain(|name| !name.starts_with("editions/"));
    assert_eq!(rewritten, ["areas/BE.html", "areas/NL.html", "index.html"]);
    reads(&register.page("areas/NL.html"), &["ended over 2 weeks ago"]);
}

#[test]
fn a_page_stops_speaking_of_the_present_when_its_data_grow_old() {
    let register = two_countries();
    assert!(!register.page("areas/NL.html").contains("not known"));
    register.run_on("2017-10-30").exits(0);
    reads(&register.page("areas/NL.html"), &["The present is not known", "data end 3 Sep 2017"]);
    reads(&register.page("index.html"), &["<h1>No recent data</h1>", "Late"]);
}

#[test]
fn pages_of_areas_that_are_gone_are_removed_and_other_files_are_left() {
    let register = two_countries();
    let left =
        ["areas/XK.html", "areas/XK.csv", "past/XK/2016.html", "past/BE/1999.html", "robots.txt"];
    let paths = left.map(|name| register.0.write(&format!("graunt-data/site/{name}"), "old"));
    register.run_on(TODAY).exits(0);
    assert_eq!(paths.map(|it| it.exists()), [false, false, false, false, true]);
}

#[test]
fn every_link_leads_to_a_file_of_the_site() {
    let register = Register::new("");
    register.publish(&["BE", "BE-VLG", "a/b?c#d"].map(|name| area_rows(name, TO_W35, 1.0, SPIKE)));
    register.run_on(TODAY).exits(0);
    let files = files(&register);
    let mut linked = std::collections::BTreeSet::new();
    for name in files.keys().filter(|it| it.ends_with(".html")) {
        let (page, base) =
            (register.page(name), url::Url::parse(&format!("site://root/{name}")).unwrap());
        assert_eq!(select(&page, "script, [src]", None), [""; 0]);
        for href in select(&page, "[href]:not([href^='data:'])", Some("href")) {
            let target = base.join(&href).unwrap();
            assert_eq!(target.host_str(), Some("root"), "{name} links to {href}");
            linked.insert(target.path()[1..].to_owned());
            if let Some(id) = target.fragment() {
                let found = register.page(&target.path()[1..]).contains(&format!(" id=\"{id}\""));
                assert!(found, "{name} links to {href}");
            }
        }
    }
    assert_eq!(Vec::from_iter(&linked), Vec::from_iter(files.keys()));
}

#[test]
fn names_stay_text_in_pages_mail_the_feed_cells_and_file_names() {
    const NAME: &str = "=1+1 <script>alert(\"&\")</script> ../../x";
    let register = Register::new(
        "title = \"<marquee>A\\r\\nBcc: b@example.org\\u0001\"\ncredit = '<blink>{{ 7 * 7 }}'",
    );
    register.publish(&[area_rows(NAME, TO_W35, 1.0, SPIKE)]).run_on("2017-09-11").exits(0);

    let path = select(&register.page("index.html"), ".grid a", Some("href")).remove(0);
    assert_eq!(Path::new(&path).parent(), Some(Path::new("areas")));
    assert_eq!(select(&register.page(&path), "h1", None), [NAME]);
    let mails = ["alert", "bulletin"].map(|kind| register.0.outbox(kind).remove(0));
    assert!(mails.iter().all(|it| it.subject.contains(NAME)));
    for html in
        [&register.page("index.html"), &register.page(&path), &mails[0].html, &mails[1].html]
    {
        assert_eq!(select(html, "script, marquee, blink", None), [""; 0]);
        reads(&select(html, "body", None)[0], &[NAME, "<blink>{{ 7 * 7 }}"]);
    }

    let table = register.page(&path.replace(".html", ".csv"));
    let first = csv::Reader::from_reader(table.as_bytes()).records().next().unwrap().unwrap();
    assert_eq!(&first[1], format!("'{NAME}"));

    let feed = register.page("feed.xml");
    let feed = roxmltree::Document::parse(&feed).unwrap();
    let entry =
        feed.descendants().find(|it| it.has_tag_name(("http://www.w3.org/2005/Atom", "entry")));
    let title = entry.unwrap().children().find(|it| it.has_tag_name("title")).unwrap();
    assert_eq!(title.text().unwrap(), format!("{NAME}: deaths are extreme, 2017-W35"));
}

#[test]
fn an_areas_page_shows_relative_risk_and_past_epidemics_where_they_are_fitted() {
    let register = Register::new("[[fit]]\nmodels = ['peaks', 'relative-risk']");
    let epidemic = [("2012-W29", 2.0), ("2012-W30", 9.0), ("2012-W31", 2.0)];
    register.publish(&[area_rows("BE", TO_W35, 1.0, &epidemic)]).run_on(TODAY).exits(0);

    let risk: f64 = register.0.value("SELECT risk FROM relative_risk WHERE week = '2017-W35'");
    let page = register.page("areas/BE.html");
    reads(&page, &[&format!("In 2017-W35 the risk of death was {risk:.2} (")]);
    assert_eq!(select(&page, "[aria-label='Past epidemics'] tbody th", None)[0], "29 Jul 2012");
    let scored = select(&register.page("methods.html"), "tbody th", None);
    assert!(["adaptive", "farrington"].iter().all(|model| scored.iter().any(|it| it == model)));
}

#[test]
fn an_area_too_new_for_a_baseline_still_has_its_counts_and_the_reason() {
    let register = Register::new("");
    register.publish(&[area_rows("BE", 5, 1.0, &[])]).run_on("2010-02-10").exits(0);
    reads(&register.page("index.html"), &["Recent weeks cannot be judged", "no baseline"]);
    reads(&register.page("areas/BE.html"), &["people died", "2010-W05", "No result from adaptive"]);
    assert_eq!(register.page("areas/BE.csv").lines().count(), 6);
}

#[test]
fn a_browser_follows_a_link_and_finds_the_figures_without_javascript() {
    let Some(browser) = Browser::start() else { return };
    let register = two_countries();
    let figure = |column, week| register.figure(column, "BE", week);
    let site = serve(register.0.path("graunt-data/site"));

    browser.open(&site);
    reads(
        &browser.text("main"),
        &[
            "Deaths have run high in Belgium",
            "Belgium",
            &figure("p_score", "2017-W35"),
            "Netherlands",
        ],
    );
    browser.follow("Belgium");
    assert_eq!(browser.text("h1"), "Belgium");
    for column in ["observed", "expected"] {
        reads(&browser.text(".figures"), &[&figure(column, "2017-W35")]);
    }

    // A week's figures are out of sight until a key or the pointer reaches it.
    let (last_but_one, last_but_five) =
        ("#weekly label:nth-last-child(2)", "#weekly label:nth-last-child(6)");
    assert_eq!([last_but_one, last_but_five].map(|it| browser.text(it)), ["", ""]);
    browser.press("#weekly :checked", ARROW_LEFT);
    reads(&browser.text(last_but_one), &["2017-W34", &figure("observed", "2017-W34")]);
    browser.point_at(last_but_five);
    reads(&browser.text(last_but_five), &["2017-W30", &figure("expected", "2017-W30")]);

    assert_eq!(browser.overflow_on_a_phone(), 0);
    for (link, heading) in [("Methods", "Methods"), ("Overview", "Deaths have run high in Belgium")]
    {
        browser.follow(link);
        assert_eq!((browser.text("h1").as_str(), browser.overflow_on_a_phone()), (heading, 0));
    }
    assert_eq!(browser.console(), [serde_json::Value::Null; 0]);
    browser.open(&format!("{site}/absent.html"));
    assert!(!browser.console().is_empty(), "the console does show a failed load");
}
