use serde_json::{Value as Json, json};

use super::*;
use crate::testing::shared_file;

fn cube(changes: Json) -> Result<Dataset> {
    let mut cube = json!({
        "version": "2.0", "class": "dataset", "id": ["sex", "unit", "week"], "size": [2, 1, 3],
        "dimension": {
            "sex": {"category": {"index": {"F": 1, "M": 0}}},
            "unit": {"category": {"label": {"NR": "Number"}}},
            "week": {"category": {"index": ["w1", "w2", "w3"]}}},
        "value": [1, 2, null, 4, 5, 6]});
    for (key, value) in changes.as_object().unwrap() {
        cube[key] = value.clone();
    }
    dataset(&cube.to_string())
}

fn flags(dataset: &Dataset) -> String {
    filled(dataset).map(|cell| cell.status.unwrap_or("-")).collect()
}

fn filled(dataset: &Dataset) -> impl Iterator<Item = Datum<'_>> {
    dataset.cells().unwrap().filter(|cell| cell.value.is_some())
}

#[test]
fn full_and_sparse_values_land_in_the_same_cells() {
    let full = cube(json!({})).unwrap();
    let sparse = cube(json!({"value": {"5": 6, "0": 1, "1": 2, "3": 4, "4": 5}})).unwrap();
    assert_eq!(full, sparse);
    let fourth = filled(&full).find(|cell| *cell.value.unwrap() == Value::Number(4.0)).unwrap();
    assert_eq!(full.locate(fourth), "sex=F, unit=NR, week=w1");
    assert_eq!(fourth.category(full.required("UNIT").unwrap()).label, "Number");
}

#[test]
fn status_may_be_text_a_list_or_an_object() {
    for (status, expected) in [
        (json!("p"), "ppppp"),
        (json!(["p"]), "ppppp"),
        (json!([null]), "-----"),
        (json!(["a", null, ":", "b", null, "c"]), "a-b-c"),
        (json!({"5": "p", "2": ":"}), "----p"),
    ] {
        assert_eq!(flags(&cube(json!({"status": status})).unwrap()), expected);
    }
}

#[test]
fn a_cube_whose_parts_disagree_is_refused() {
    let gap = json!({"sex": {"category": {"index": {"F": 0, "M": 2}}}});
    for (changes, cause) in [
        (json!({"value": [1, 2, 3]}), "3 entries for 6 cells"),
        (json!({"value": {"6": 1}}), "not a position among 6"),
        (json!({"value": [1, 2, 3, 4, 5, [6]]}), "position 5"),
        (json!({"size": [2, 1, 4]}), "has 3 categories"),
        (json!({"size": [2, 1, u64::MAX]}), "has 3 categories"),
        (json!({"size": [2, 1]}), "`size` 2"),
        (json!({"id": ["sex", "week", "week"], "size": [2, 3, 3]}), "listed twice"),
        (json!({"id": ["sex"], "size": [2], "dimension": gap}), "does not number"),
        (json!({"status": ["p", "p"]}), "2 entries for 6 cells"),
    ] {
        let error = format!("{:#}", cube(changes).unwrap_err());
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_vast_cube_costs_only_its_values_and_never_overflows() {
    let binary = |count: usize| {
        let ids: Vec<String> = (0..count).map(|n| format!("d{n}")).collect();
        let pair = json!({"category": {"index": ["0", "1"]}});
        let dimensions: Json = ids.iter().map(|id| (id.clone(), pair.clone())).collect();
        cube(json!({"id": ids, "size": vec![2; count], "dimension": dimensions, "value": {"1": 7}}))
    };
    assert!(binary(30).unwrap().cells().is_err());
    assert!(binary(70).unwrap_err().to_string().contains("too many cells"));
}

#[test]
fn an_error_body_or_a_cut_off_answer_is_explained() {
    let error = dataset(r#"{"title": "Non-existent value", "status": 400}"#).unwrap_err();
    assert!(error.to_string().contains("Non-existent value"));
    assert!(dataset(r#"{"id": ["#).unwrap_err().to_string().contains("cut off"));
}

fn real(name: &str) -> Option<Vec<Dataset>> {
    let path = shared_file(&format!("data/ssb/{name}.json"))?;
    Some(datasets(&std::fs::read_to_string(path).unwrap()).unwrap())
}

fn size(dataset: &Dataset) -> usize {
    dataset.dimensions().iter().map(|it| it.categories.len()).product()
}

#[test]
fn the_samples_of_json_stat_org_have_their_sizes() {
    for (name, expected) in [
        ("canada", &[120][..]),
        ("galicia", &[3960]),
        ("oecd", &[432]),
        ("order", &[24]),
        ("us-gsp", &[204]),
        ("us-labor", &[12880]),
        ("us-unr", &[3220]),
        ("hierarchy", &[132]),
        ("collection", &[]),
        ("oecd-canada", &[120, 432]),
        ("oecd-canada-col", &[432, 120]),
    ] {
        let Some(found) = real(&format!("json-stat.org/{name}")) else { return };
        assert_eq!(found.iter().map(size).collect::<Vec<_>>(), expected, "{name}");
    }
}

#[test]
fn the_samples_of_json_stat_org_have_their_values_in_place() {
    let sample = |name: &str| real(&format!("json-stat.org/{name}")).map(|mut all| all.remove(0));
    let Some(order) = sample("order") else { return };
    // Each value spells its own coordinates, but for a slip in the sample at position 11.
    for cell in filled(&order).filter(|cell| cell.position != 11) {
        assert_eq!(
            *cell.value.unwrap(),
            Value::Text(order.locate(cell).replace(['=', ',', ' '], ""))
        );
    }
    assert_eq!(flags(&sample("canada").unwrap()), "a".repeat(120));
    assert_eq!(filled(&sample("hierarchy").unwrap()).count(), 0);
    let oecd = sample("oecd").unwrap();
    let year = oecd.required("year").unwrap();
    for cell in filled(&oecd) {
        assert_eq!(cell.status == Some("e"), cell.category(year).code.as_str() >= "2013");
    }
}

#[test]
fn real_answers_of_ssb_keep_missing_values_missing() {
    let answer = |name: &str| real(&format!("v2_other_tables/{name}")).map(|mut all| all.remove(0));
    let values =
        |dataset: &Dataset| filled(dataset).filter_map(|it| it.value.cloned()).collect::<Vec<_>>();
    let Some(population) = answer("05810_data_en_2026-10-13") else { return };
    assert_eq!(values(&population).len(), 63);
    assert!(values(&population).contains(&Value::Number(5_627_400.0)));
    assert_eq!(values(&population).last(), Some(&Value::Number(120_779.0)));
    let metadata = answer("05810_metadata_en_2026-10-13").unwrap();
    assert_eq!((size(&metadata), filled(&metadata).count()), (3 * 7 * 50, 0));
    let gappy = answer("06856_data_status_en_2026-10-13").unwrap();
    assert_eq!((size(&gappy), filled(&gappy).count()), (36, 14));
    let weeks = answer("03024_data_weeks_no_2026-10-18").unwrap();
    assert_eq!(values(&weeks), [Value::Number(30_277.0), Value::Number(27_982.0)]);
}
