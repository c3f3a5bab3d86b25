//! What readers see first. The snapshots make every change of wording show in review; the figures in
//! them are checked against the database.

use scraper::{Html, Selector};

use crate::support::climate::WarmTown;
use crate::support::register::{Register, TO_W35, area_rows, reads};

const MONDAY: &str = "2017-09-11";

/// The text of a page or message, a block to a line, without its charts.
fn visible(html: &str) -> String {
    let blocks = "h1, h2, h3, p, li, tr, summary, .map a, .map figcaption";
    let (page, blocks) = (Html::parse_document(html), Selector::parse(blocks).unwrap());
    let words = |block: scraper::ElementRef| {
        block.text().flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    };
    page.select(&blocks).map(words).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n")
}

/// Three neighbours surge, and far from them Finland. Spain is calm, and Andorra ended years ago.
fn a_surge_among_neighbours() -> Register {
    let register = Register::new("");
    register.publish(&[
        area_rows("BE", TO_W35, 2.0, &[("2017-W33", 1.3), ("2017-W34", 1.7), ("2017-W35", 1.3)]),
        area_rows("NL", TO_W35, 3.0, &[("2017-W35", 1.5)]),
        area_rows("FR", TO_W35, 10.0, &[("2017-W34", 1.4), ("2017-W35", 1.3)]),
        area_rows("FI", TO_W35, 1.0, &[("2017-W35", 1.45)]),
        area_rows("ES", TO_W35, 8.0, &[]),
        area_rows("AD", TO_W35 - 120, 0.1, &[]),
    ]);
    register.run_on(MONDAY).exits(0);
    register
}

#[test]
fn neighbours_are_one_story_with_one_total() {
    let register = a_surge_among_neighbours();
    let total: String = register.0.value(
        "SELECT format('%,d', CAST(sum(extra) AS INTEGER)) FROM (
             SELECT sum(observed) - round(sum(x.expected)) AS extra
             FROM excess x JOIN episodes e ON e.country = x.area
             WHERE x.model = 'adaptive' AND x.area IN ('BE', 'NL', 'FR')
               AND week BETWEEN e.first_week AND e.last_week GROUP BY x.area)",
    );
    let [alert, bulletin] = ["alert", "bulletin"].map(|kind| register.0.outbox(kind).remove(0));
    let overview = register.page("index.html");
    for html in [&alert.html, &bulletin.html, &overview] {
        let opening = "more people died than expected in France, Belgium and the Netherlands";
        reads(
            &visible(html),
            &[opening, "FI", "ES", &format!("Together {total}"), "Finland: deaths"],
        );
        assert!(!html.contains("Andorra"));
    }
    reads(&register.page("archive.html"), &["Andorra", "May 2015"]);

    insta::assert_snapshot!("alert", format!("{}\n\n{}", alert.subject, visible(&alert.html)));
    insta::assert_snapshot!("alert_text", alert.text);
    insta::assert_snapshot!(
        "bulletin",
        format!("{}\n\n{}", bulletin.subject, visible(&bulletin.html))
    );
    insta::assert_snapshot!("bulletin_text", bulletin.text);
    insta::assert_snapshot!("overview", visible(&overview));
    insta::assert_snapshot!("area", visible(&register.page("areas/BE.html")));
}

#[test]
fn a_calm_bulletin_dates_every_area() {
    let register = Register::new("");
    let areas = [("BE", TO_W35), ("NL", TO_W35 - 1), ("LU", TO_W35 - 20)];
    register.publish(&areas.map(|(area, weeks)| area_rows(area, weeks, 1.0, &[])));
    register.run_on(MONDAY);
    let bulletin = register.0.outbox("bulletin").remove(0);
    for age in ["8 days ago", "15 days ago", "21 weeks ago"] {
        [&bulletin.text, &bulletin.html, &register.page("index.html")]
            .iter()
            .for_each(|it| reads(it, &[age]));
    }
    insta::assert_snapshot!(
        "calm_bulletin",
        format!("{}\n\n{}", bulletin.subject, visible(&bulletin.html))
    );
}

#[test]
fn an_outlook_reads_as_a_prediction() {
    let town = WarmTown::new("");
    for today in ["2017-07-03", "2017-07-07"] {
        town.run_on(today).exits(0);
    }
    let outlook = town.sandbox.outbox("outlook").remove(0);
    insta::assert_snapshot!(
        "outlook",
        format!("{}\n\n{}", outlook.subject, visible(&outlook.html))
    );
}

#[test]
fn a_breakdown_that_ended_years_ago_is_not_shown_as_current() {
    let register = Register::new("");
    let rows = [("all", TO_W35, 2.0), ("female", TO_W35 - 110, 1.0)].map(|(sex, weeks, size)| {
        area_rows("BE", weeks, size, &[]).replace("\"BE\"", &format!("BE,{sex}"))
    });
    register.0.write("register.csv", "area,sex,week,deaths\n".to_owned() + &rows.concat());
    register.run_on(MONDAY);
    reads(&register.page("areas/BE.html"), &["Sexes: not current", "26 July 2015", "Females"]);
}

#[test]
fn a_mild_surge_does_not_come_before_a_graver_country() {
    let register = Register::new("");
    let rows = [("BE", 1.18), ("NL", 1.18), ("FI", 2.5)];
    register.publish(&rows.map(|(area, by)| area_rows(area, TO_W35, 2.0, &[("2017-W35", by)])));
    register.run_on(MONDAY).exits(0);
    for mail in ["alert", "bulletin"].map(|kind| register.0.outbox(kind).remove(0)) {
        reads(&mail.subject, &["Finland"]);
        for part in [mail.text, visible(&mail.html)] {
            reads(&part, &["Deaths have run high in Finland", "more people died than expected in"]);
        }
    }
}

#[test]
fn a_surge_that_spreads_names_the_alerts_that_its_total_leaves_out() {
    let register = Register::new("");
    let (early, late) = (&[("2017-W34", 1.6), ("2017-W35", 1.6)][..], &[("2017-W35", 1.6)][..]);
    for (weeks, today) in [(TO_W35 - 1, "2017-09-04"), (TO_W35, MONDAY)] {
        let areas = [("BE", early), ("FR", late), ("DE", late)];
        register.publish(&areas.map(|(area, odd)| area_rows(area, weeks, 1.0, odd)));
        register.run_on(today).exits(0);
    }
    let alert = register.0.outbox("alert").pop().unwrap();
    for part in [alert.text, alert.html] {
        reads(&part, &["more people died", "Still open, and not counted here: Belgium."]);
    }
}
