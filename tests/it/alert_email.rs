//! What an alert says, and how it is put together.

use crate::support::register::{Register, TO_W35, area_rows, reads, visible};
use crate::support::{Mail, Sandbox, StandIn};

const SPIKE: &[(&str, f64)] = &[("2017-W35", 1.8)];
const TODAY: &str = "2017-09-13";

fn only_alert(sandbox: &Sandbox) -> Mail {
    let mut alerts = sandbox.outbox("alert");
    assert_eq!(alerts.len(), 1);
    alerts.remove(0)
}

#[test]
fn the_alert_of_april_2020_gives_the_published_figures() {
    let Some(stand_in) = StandIn::start(&["--as-of", "2020-04-28"]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    sandbox.run(&["run", "--only", "ons", "--now", "2020-04-28"]).exits(0);

    let alert = only_alert(&sandbox);
    reads(&alert.subject, &["England and Wales", "% above expected", "17 April", "2020-W16"]);
    for part in [&alert.text, &alert.html] {
        reads(part, &["22,351 deaths were registered", "five-year mean expects 10,491", "London"]);
        reads(part, &["Source: Office for National Statistics", "Open Government Licence"]);
    }
    let page = std::fs::read_to_string(sandbox.path("graunt-data/site/areas/GB-EAW.html")).unwrap();
    reads(&page, &["22,351", "London", "Ages 85 and over", "Females", "10,491", "COVID-19 8,758"]);
}

#[test]
fn an_alert_has_the_figures_of_the_database_in_both_parts_and_a_chart() {
    let register = Register::new("credit = 'Counted by the clerk'");
    register.0.write("graunt.toml", "[report]\nsite_url = 'https://example.org/deaths'");
    register.publish(&[area_rows("BE", TO_W35, 1.0, SPIKE)]).run_on(TODAY).exits(0);

    let alert = only_alert(&register.0);
    let [deaths, expected, p_score, upper] = ["observed", "expected", "p_score", "upper95"]
        .map(|it| register.figure(it, "BE", "2017-W35"));
    assert_eq!(
        alert.subject,
        format!("Belgium: deaths {p_score}% above expected, week to 3 September (2017-W35)")
    );
    for part in [&alert.text, &alert.html] {
        let (died, against) =
            (format!("{deaths} people died"), format!("than the {expected} expected"));
        reads(
            part,
            &[&died, &against, &upper, "Both other models", "BE.html", "Counted by the clerk"],
        );
        assert!(!part.contains("ynthetic"));
    }
    reads(&alert.text, &["https://example.org/deaths/areas/BE.html"]);
    reads(&alert.html, &["src=\"cid:chart-1@graunt\" alt=\"Chart. Deaths per week: Belgium"]);
    assert!(matches!(&alert.images[..], [png] if png.starts_with(b"\x89PNG")));
}

#[test]
fn a_close_gives_the_episodes_total_and_the_bulletin_before_it_says_that_it_is_easing() {
    let register = Register::new("");
    let wave =
        [("2017-W34", 1.9), SPIKE[0], ("2017-W36", 0.95), ("2017-W37", 0.95), ("2017-W38", 0.95)];
    for (weeks, now) in [(0, TODAY), (1, "2017-09-18"), (3, "2017-09-30")] {
        register.publish(&[area_rows("BE", TO_W35 + weeks, 1.0, &wave)]).run_on(now).exits(0);
    }

    reads(&register.0.outbox("bulletin")[0].subject, &["Belgium: easing", "2017-W36"]);
    let total: String = register.0.value(
        "SELECT format('%,d', CAST(sum(observed) - round(sum(expected)) AS INTEGER)) FROM excess
         WHERE model = 'adaptive' AND week IN ('2017-W34', '2017-W35')",
    );
    assert_eq!(
        register.0.outbox("alert")[1].subject,
        format!("Belgium: episode over, {total} excess deaths in all, 2017-W34 to 2017-W35")
    );
    reads(&register.page("areas/BE.html"), &["Past alerts", "2017-W34 to 2017-W35", "closed"]);
}

#[test]
fn a_revision_that_takes_the_grounds_away_is_told_with_both_counts() {
    let register = Register::new("");
    register.publish(&[area_rows("BE", TO_W35, 1.0, SPIKE)]).run_on(TODAY).exits(0);
    let before = register.figure("observed", "BE", "2017-W35");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[])]).run_on("2017-09-14").exits(0);

    let correction = &register.0.outbox("alert")[1];
    reads(&correction.subject, &["Correction for Belgium", "withdrawn", "2017-W35"]);
    reads(
        &correction.text,
        &[&before, &register.figure("observed", "BE", "2017-W35"), "no longer grounds"],
    );
    reads(&register.page("feed.xml"), &["Belgium: the alert for 2017-W35 is withdrawn"]);
}

#[test]
fn messages_about_many_areas_shed_detail_and_no_news() {
    let register = Register::new("");
    // Long names full of characters that swell when they are escaped.
    let names: Vec<String> =
        (0..70).map(|number| format!("Town{number}{}", "'".repeat(90))).collect();
    let (wrongly_told, others) = names.split_at(3);
    for (high, today) in [(wrongly_told, "2017-09-10"), (others, "2017-09-11")] {
        let rows = |name: &String| {
            area_rows(name, TO_W35, 1.0, if high.contains(name) { SPIKE } else { &[] })
        };
        let rows: Vec<String> = names.iter().map(rows).collect();
        register.publish(&rows).run_on(today).exits(0);
    }

    let [alert, bulletin] =
        ["alert", "bulletin"].map(|kind| register.0.outbox(kind).pop().unwrap());
    reads(&alert.subject, &["69 more areas"]);
    for mail in [&alert, &bulletin] {
        assert!(mail.html.len() < 85_000, "{} bytes", mail.html.len());
        assert!(names.iter().all(|name| mail.text.contains(name)));
        let shown = visible(&mail.html);
        assert!(others.iter().all(|name| shown.contains(&format!("{name}: deaths 9"))), "{shown}");
        assert!(mail.html.matches("people died").count() < others.len(), "nothing was shed");
    }
    for name in wrongly_told {
        let correction = format!("Correction for {name}: alert withdrawn");
        reads(&visible(&alert.html), &[&correction, "Elsewhere"]);
    }
}

#[test]
fn a_users_template_is_used_and_a_broken_one_loses_no_alert() {
    let register = Register::new("");
    register.0.write("templates/alert-subject.txt", "Ours:\nBcc: {{ stories[0].name }}");
    register.0.write("templates/alert.txt", "{{ stories[0].no_such_thing }}");
    register.0.write("templates/mail.html", "{% block %}");
    register.publish(&[area_rows("BE", TO_W35, 1.0, SPIKE)]);
    register.run_on(TODAY).exits(0).says(&["alert.txt cannot be used", "mail.html cannot be used"]);

    register.0.run(&["check"]).exits(2).says(&["mail.html cannot be used"]);

    let alert = only_alert(&register.0);
    assert_eq!(alert.subject, "Ours: Bcc: Belgium");
    reads(&alert.text, &["people died"]);
    reads(&alert.html, &["<html", "people died"]);
}

#[test]
fn an_alert_goes_out_without_a_cause_that_cannot_be_read_and_the_operator_is_told() {
    let register = Register::new("");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[])]).run_on(TODAY).exits(0);
    let db = rusqlite::Connection::open(register.0.path("graunt-data/graunt.db")).unwrap();
    db.execute_batch("DROP TABLE cause_week").unwrap();
    register.publish(&[area_rows("BE", TO_W35, 1.0, SPIKE)]);
    let omission = ["completing an alert: the cause of", "was left out: no such table: cause_week"];
    register.run_on("2017-09-14").exits(1).says(&omission);

    let alert = only_alert(&register.0);
    reads(&alert.text, &["people died"]);
    assert_eq!(alert.images.len(), 1);
    let told: String = register.0.outbox("operations").into_iter().map(|mail| mail.text).collect();
    reads(&told, &omission);
    // Judging itself succeeded, so readers are not told that nothing is watched.
    assert!(!register.page("index.html").contains("cannot be judged"));
}

#[test]
fn made_up_figures_are_labelled_everywhere() {
    let register = Register::new("synthetic = true");
    register.publish(&[area_rows("BE", TO_W35, 1.0, SPIKE)]).run_on("2017-09-11").exits(0);

    for mail in [only_alert(&register.0), register.0.outbox("bulletin").remove(0)] {
        assert!(mail.subject.starts_with("[Synthetic data] "));
        reads(&mail.text, &["not real deaths", "Belgium"]);
        reads(&mail.html, &["not real deaths", "Belgium"]);
    }
    for page in ["index.html", "areas/BE.html", "feed.xml"] {
        reads(&register.page(page), &["Synthetic data", "Belgium"]);
    }
}

#[test]
fn the_subjects_about_one_episode_keep_the_baseline_of_the_first() {
    for (first, second, baseline, closing) in [
        ("adaptive", "quiet", "% above expected", "excess deaths in all"),
        ("quiet", "adaptive", "% above a quiet year", "more deaths than in a quiet year"),
    ] {
        let register = Register::new("[[fit]]\nmodels = ['quiet']\nyears = 1");
        let rule = |model, level, rise| {
            format!(
                "[[alerts.rule]]\nname = '{level}'\nlevel = '{level}'\nmodel = '{model}'\np_score = {rise}\n"
            )
        };
        let rules = rule(first, "high", 20) + &rule(second, "extreme", 50);
        register.0.write("graunt.toml", format!("[alerts]\ndefault_rules = false\n{rules}"));
        let wave = [("2017-W30", 1.3), ("2017-W31", 1.9)];
        for (weeks, today) in
            [(TO_W35 - 5, "2017-08-09"), (TO_W35 - 4, "2017-08-16"), (TO_W35, "2017-09-13")]
        {
            register.publish(&[area_rows("BE", weeks, 1.0, &wave)]).run_on(today).exits(0);
        }
        let [opened, rose, closed] = &register.0.outbox("alert")[..] else {
            panic!(
                "{:?}",
                Vec::from_iter(register.0.outbox("alert").into_iter().map(|it| it.subject))
            )
        };
        reads(&opened.subject, &[baseline]);
        reads(&rose.subject, &["deaths now", baseline]);
        reads(&closed.subject, &[closing]);
    }
}

#[test]
fn a_lower_bound_and_a_count_below_its_range_are_worded_as_such() {
    let register = Register::new("provisional_weeks = 2");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[("2017-W34", 1.6), ("2017-W35", 1.3)])]);
    register.run_on(TODAY).exits(0);
    reads(&only_alert(&register.0).subject, &["peaked at no less than"]);

    let register = Register::new("");
    register.publish(&[area_rows("PT", TO_W35 - 6, 1.0, &[("2017-W29", 0.88)])]).run_on(TODAY);
    let below = "SELECT observed < lower95 FROM excess
                 WHERE model = 'adaptive' AND area = 'PT' AND week = '2017-W29'";
    assert!(register.0.value::<bool>(below));
    reads(&register.page("areas/PT.html"), &["That is below the usual range"]);
}
