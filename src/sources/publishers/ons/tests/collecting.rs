use serde_json::json;

use crate::sources::Publisher;
use crate::sources::publishers::ons::Ons;
use crate::sources::support::fixtures::FakePoll;

const PAGE: &str = r#"
    <h2>Weekly deaths 2031</h2><a href="/file?uri=/guide.xlsx">Guide</a>
    <h3>2031 edition of this dataset</h3>
    <a href="/file?uri=/d/2031/previous/v2/old.xlsx">Earlier</a>
    <a href="/file?uri=%2fd%2f2031%2fnotes.pdf">pdf</a>
    <div><a class="btn" href="/file?uri=%2fd%2f2031%2fcopyof.xlsx">xlsx</a></div>
    <h3><span>2030</span> edition of this dataset</h3><a href="/downloads-new/d/2030/rerun.xlsx">xlsx</a>
    <h2>Related</h2><a href="/file?uri=/other.xlsx">Other</a>"#;

fn listing(years: &[i32]) -> FakePoll {
    let editions: Vec<_> = years.iter().map(|year| json!({"uri": format!("/d/{year}")})).collect();
    FakePoll::to("ons").serving("wales/data", json!({"datasets": editions}))
}

fn describing(poll: FakePoll, year: i32) -> FakePoll {
    let files = json!({"downloads": [{"file": "notes.pdf"}, {"file": "a&b.xlsx"}]});
    poll.serving(&format!("/d/{year}/data"), files)
}

#[test]
fn editions_come_oldest_first_and_closed_ones_are_seldom_asked_for() {
    let years = [2031, 2030, 2029, 2028, 2027];
    let mut poll = years.into_iter().fold(listing(&years), describing);
    poll.checked = vec![("2031", 1), ("2030", 1), ("2029", 7), ("2028", 120)];
    poll.broken = vec!["2027"];
    Ons.collect(&mut poll).unwrap();
    assert_eq!(poll.slots(), ["2027", "2028", "2030", "2031"]);
    assert_eq!(poll.url_of("2031").query(), Some("uri=%2Fd%2F2031%2Fa%26b.xlsx"));
    assert!(poll.asked.iter().all(|url| !url.path().contains("2029")));
}

#[test]
fn without_the_json_the_page_names_the_files() {
    let mut poll = FakePoll::to("ons").serving("wales", PAGE);
    Ons.collect(&mut poll).unwrap();
    assert_eq!(poll.slots(), ["2030", "2031"]);
    assert_eq!(poll.url_of("2030").path(), "/downloads-new/d/2030/rerun.xlsx");
    assert_eq!(poll.url_of("2031").query(), Some("uri=%2fd%2f2031%2fcopyof.xlsx"));
}

#[test]
fn one_edition_that_cannot_be_found_does_not_stop_the_others() {
    let by_uri = json!({"downloads": [{"uri": "/d/2030/new.xlsx"}]});
    let mut poll =
        listing(&[2031, 2030, 2029]).serving("/d/2030/data", by_uri).serving("wales", PAGE);
    let error = Ons.collect(&mut poll).unwrap_err();
    assert_eq!(error.to_string(), "the 2029 edition");
    assert_eq!(poll.slots(), ["2030", "2031"]);
    assert_eq!(poll.url_of("2030").path(), "/downloads-new/d/2030/new.xlsx");
}

#[test]
fn no_name_is_guessed_when_the_site_lists_nothing() {
    let closed = "<html><h1>Down for maintenance</h1></html>";
    let mut poll = FakePoll::to("ons").serving("wales/data", closed).serving("wales", closed);
    let error = format!("{:#}", Ons.collect(&mut poll).unwrap_err());
    assert!(error.contains("HTML") && error.contains("no edition"), "{error}");
    assert_eq!(poll.downloads, []);
}

#[test]
fn a_data_set_that_has_moved_is_a_failure_though_its_old_page_answers() {
    let collect = |link: &str| {
        let landing =
            json!({"datasets": [{"uri": "/d/2031"}], "description": {"migrationLink": link}});
        let mut poll = describing(FakePoll::to("ons").serving("wales/data", landing), 2031);
        let outcome = Ons.collect(&mut poll);
        assert_eq!(poll.slots(), ["2031"]);
        outcome
    };
    collect("").unwrap();
    let error = collect("/health/datasets/deaths").unwrap_err().to_string();
    assert!(error.contains("to https://www.ons.gov.uk/health/datasets/deaths"), "{error}");
}
