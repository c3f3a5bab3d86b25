//! What readers see first. The snapshots make every change of wording show in review; the figures in
//! them are checked against the database.

use crate::support::climate::WarmTown;
use crate::support::register::{Register, TO_W35, area_rows, reads, visible};

const MONDAY: &str = "2017-09-11";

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
        "SELECT format('%,d', CAST(sum(observed) - round(sum(expected)) AS INTEGER)) FROM excess
         WHERE model = 'adaptive' AND area IN ('BE', 'NL', 'FR') AND week >= '2017-W33'",
    );
    let [alert, bulletin] = ["alert", "bulletin"].map(|kind| register.0.outbox(kind).remove(0));
    let overview = register.page("index.html");
    for html in [&alert.html, &bulletin.html, &overview] {
        let opening = "more people died than expected in France, Belgium and the Netherlands";
        reads(
            &visible(html),
            &[opening, "FI", "ES", &format!("Together {total}"), "Finland: deaths"],
        );
        assert!(!visible(html).contains("Andorra"));
    }
    let finland = alert.html.split("<td").find(|tile| tile.contains(">FI<")).unwrap();
    assert!(finland.contains("2px solid"), "it is of this alert too, and has no frame");
    reads(&register.page("archive.html"), &["Andorra", "May 2015"]);
    reads(&overview, &["AD.html", "Andorra: data end 17 May 2015"]);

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
    reads(&bulletin.text, &["ended between 8 days and 15 days ago"]);
    for (area, age) in
        [("BE", "over a week ago"), ("NL", "over 2 weeks ago"), ("LU", "over 21 weeks ago")]
    {
        reads(&register.page(&format!("areas/{area}.html")), &["can be judged", age]);
    }
    insta::assert_snapshot!(
        "calm_bulletin",
        format!("{}\n\n{}", bulletin.subject, visible(&bulletin.html))
    );
}

#[test]
fn an_episode_past_its_peak_gives_the_age_of_its_newest_week_too() {
    let register = Register::new("");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[("2017-W34", 1.9), ("2017-W35", 1.4)])]);
    register.run_on(MONDAY).exits(0);
    let bulletin = register.0.outbox("bulletin").remove(0);
    for told in [bulletin.text, bulletin.html, register.page("index.html")] {
        reads(&told, &["27 August 2017, 15 days ago", "newest judged week ended 8 days ago"]);
    }
}

#[test]
fn both_parts_name_the_groups_that_are_raised_in_a_surges_countries() {
    let register = Register::new("");
    let groups = [("BE", "all", 4.0, 1.5), ("BE", "85+", 2.0, 2.0), ("NL", "all", 4.0, 1.5)];
    let rows = groups.map(|(area, age, size, by)| {
        area_rows("AREA", TO_W35, size, &[("2017-W35", by)])
            .replace("\"AREA\"", &format!("{area},{age}"))
    });
    register.0.write("register.csv", "area,age,week,deaths\n".to_owned() + &rows.concat());
    register.run_on(MONDAY).exits(0);
    let p_score: i64 = register.0.value(
        "SELECT CAST(round(p_score) AS INTEGER) FROM excess
         WHERE model = 'adaptive' AND age = '85+' AND week = '2017-W35'",
    );
    let alert = register.0.outbox("alert").remove(0);
    for part in [alert.text, visible(&alert.html)] {
        let raised =
            ["more people died", "Also raised", "Ages 85 and over", &format!("{p_score}%")];
        reads(&part, &raised);
    }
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
