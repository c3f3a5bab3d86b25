//! Tables that say where their areas lie.

use crate::sources::Reading;
use crate::sources::table::inspect;
use crate::testing_readers::normalised;

/// Rows are parted by `;`, and each gets one week.
fn read(header: &str, rows: &str, layout: &str) -> anyhow::Result<Reading> {
    let rows: String = rows.split(';').map(|row| format!("2020-W01,{row}\n")).collect();
    let file = format!("week,{header},deaths\n{rows}");
    Ok(inspect(file.as_bytes(), &toml::from_str(layout).unwrap())?.reading)
}

/// Each area as `area<parent deaths`.
fn tree(header: &str, rows: &str, layout: &str) -> String {
    let reading = read(header, rows, layout).unwrap();
    let Reading { observations, gazetteer, .. } = normalised(reading);
    let mut areas = Vec::new();
    for figure in observations {
        let area = figure.stratum.area;
        let parent = gazetteer.parent_of(&area).map(|it| format!("<{it}")).unwrap_or_default();
        areas.push(format!("{area}{parent} {}", figure.value.unwrap()));
    }
    areas.join(", ")
}

#[test]
fn parents_are_summed_up_to_the_country() {
    let expected = "BE 7, Ghent<North 1, Lier<North 2, Mons<South 4, North<BE 3, South<BE 4";
    let rows = "Ghent,North,1;Lier,north,2;Mons,South,4";
    assert_eq!(tree("area,parent", rows, "country = 'BE'"), expected);
    assert_eq!(tree("city,Zone", rows, "country = 'BE'\nparent = 'zone'"), expected);
    let rows = "Ghent,North,Belgium,1;Lier,North,BEL,2;Mons,South,be,4";
    assert_eq!(tree("area,parent,country", rows, ""), expected);
    let rows = "Ghent,North,1;Lier,North,2;Mons,South,4;North,Belgium,3;South,Belgium,4;Belgium,,7";
    assert_eq!(tree("area,parent", rows, ""), expected);
}

#[test]
fn a_published_total_stands_and_is_not_added_to_its_parts() {
    let expected = "A<Shire 10, B<Shire 90, Shire 101";
    for total in ["Total,Shire", "Shire,Shire", "Shire,"] {
        assert_eq!(
            tree("area,parent", &format!("A,Shire,10;B,Shire,90;{total},101"), ""),
            expected
        );
    }
    let rows = "Ghent,Belgium,1;Mons,Belgium,2;Belgium,Belgium,9";
    assert_eq!(tree("area,country", rows, ""), "BE 9, Ghent<BE 1, Mons<BE 2");
}

#[test]
fn the_setting_country_places_every_kind_of_name() {
    let rows = "BE,1;Zürich,2;CH070,4;SE10,8";
    let expected = "CH-BE<CH 1, CH070<CH07 4, SE10 (CH)<CH 8, Zürich<CH 2";
    assert_eq!(tree("area", rows, "country = 'CH'\nsum_parents = false"), expected);
    assert_eq!(tree("area", "DE2,1;HH,2", "country = 'DE'"), "DE-BY<DE 1, DE-HH<DE 2");
}

#[test]
fn one_town_is_not_its_country_and_several_are_so_only_with_a_warning() {
    assert_eq!(tree("area", "Ghent,1", "country = 'BE'"), "Ghent<BE 1");
    let warnings = |layout| read("area", "Ghent,1;Mons,2", layout).unwrap().warnings.join(" ");
    assert!(warnings("country = 'BE'").contains("BE of Ghent, Mons"));
    assert_eq!(warnings("country = 'BE'\nsum_parents = true"), "");
}

#[test]
fn a_few_cantons_are_not_their_country_unless_the_user_says_so() {
    let rows = "CH-BE,1;CH-ZH,2";
    assert_eq!(tree("area", rows, ""), "CH-BE<CH 1, CH-ZH<CH 2");
    assert!(read("area", rows, "").unwrap().warnings.concat().contains("CH of CH-BE, CH-ZH"));
    assert_eq!(tree("area", rows, "sum_parents = true"), "CH 3, CH-BE<CH 1, CH-ZH<CH 2");
}

#[test]
fn areas_of_one_name_are_told_apart() {
    assert_eq!(
        tree("county,parent", "Lake,Ohio,1;Lake,Georgia,2", ""),
        "Georgia 2, Lake (Georgia)<Georgia 2, Lake (Ohio)<Ohio 1, Ohio 1"
    );
    assert_eq!(
        tree("area,parent", "Namur,Namur,30;Dinant,Namur,11", ""),
        "Dinant<Namur 11, Namur 41, Namur (Namur)<Namur 30"
    );
    assert_eq!(
        tree("area,country", "Limburg,BE,1;Limburg,NL,2;Drenthe,NL,4", ""),
        "Drenthe<NL 4, Limburg (BE)<BE 1, Limburg (NL)<NL 2, NL 6"
    );
    assert_eq!(
        tree("area,parent", "Kern,CA,1;Bell,TX,2", ""),
        "Bell<TX 2, CA (area) 1, Kern<CA (area) 1, TX 2"
    );
}

#[test]
fn nuts_codes_are_told_from_their_namesakes() {
    assert_eq!(tree("province", "EL,9;EL303,1", ""), "EL303<EL30 1, GR 9");
    assert_eq!(tree("province", "IT,9;ITC46,1", ""), "IT 9, ITC46<ITC4 1");
    assert_eq!(tree("area", "E1,1;N1,2;SE1,4", ""), "E1 1, N1 2, SE1 (area) 4");
    assert_eq!(tree("area", "SE1,1;SE2,2", "areas_are = 'own'"), "SE1 (area) 1, SE2 (area) 2");
}

#[test]
fn a_column_of_countries_that_places_nothing_changes_nothing() {
    assert_eq!(tree("location,country", "Belgium,BE,1;France,FR,2", ""), "Belgium 1, France 2");
    assert_eq!(
        tree("area,country", "Ghent,Total,3;Ghent,Italy,1;Mons,Total,2", ""),
        "Ghent 3, Mons 2"
    );
    let continents = read("region,country", "Europe,BE,1;Europe,FR,2", "").unwrap_err();
    assert!(continents.to_string().contains("given twice"), "{continents}");
}

#[test]
fn parents_that_cannot_be_are_refused() {
    let fault = |rows| read("area,parent", rows, "").unwrap_err().to_string();
    assert!(fault("A,B,1;B,A,1").contains("which lies in B itself"));
    assert!(fault("A,B,1;B,C,1;B,D,1").contains("B is given as a part of C, D"));
}

#[test]
fn a_parent_in_a_merged_cell_holds_the_rows_below() {
    let file = "parent,area,2020-W01,2020-W02\nNorth,A,1,1\n,B,2,2\nSouth,C,4,4\n,North,3,3\n";
    let reading = inspect(file.as_bytes(), &Default::default()).unwrap().reading;
    let parent = |area: &str| reading.gazetteer.parent_of(&area.parse().unwrap());
    assert_eq!((parent("B"), parent("North")), ("North".parse().ok(), None));
    let warnings = read("area,parent", "A,North,1;B,,2", "").unwrap().warnings;
    assert_eq!(warnings, ["these have no parent, and count in no sum: B"]);
}

#[test]
fn a_total_that_lacks_a_part_is_explained() {
    let warnings = read("area", "BE211,1;BE212,2", "").unwrap().warnings;
    assert_eq!(warnings, ["no total is formed where a part is not in the table: BE21 lacks BE213"]);
}

#[test]
fn a_country_may_be_spelt_untidily_and_an_unknown_one_is_named() {
    let rows = "Ghent,Belgium.,1;Mons,BELGIUM,2";
    assert_eq!(tree("area,country", rows, ""), "BE 3, Ghent<BE 1, Mons<BE 2");
    let rows = "Ghent,Belgie,1;Mons,Belgie,2";
    assert!(read("area,country", rows, "").unwrap().warnings[0].contains("your own: Belgie"));
    assert_eq!(tree("area,country", rows, "areas.Belgie = 'BE'"), "BE 3, Ghent<BE 1, Mons<BE 2");
}

#[test]
fn plain_names_stand_for_the_areas_that_are_stored_otherwise() {
    let aliases = |headings, rows, layout| {
        let gazetteer = read(headings, rows, layout).unwrap().gazetteer;
        Vec::from_iter(gazetteer.aliases().map(|(name, area)| format!("{name}={area}"))).join(", ")
    };
    assert_eq!(aliases("area", "E1,1;N1,2;SE1,4", ""), "SE1=SE1 (area)");
    assert_eq!(aliases("area,country", "SE10,GB,1;Total,GB,1", ""), "SE10=SE10 (GB), all=GB");
    assert_eq!(aliases("area", "DE2,1;DE21,1", "country = 'DE'"), "DE-DE2=DE-BY");
    assert_eq!(aliases("area", "EL,9;EL303,1", ""), "EL=GR");
    assert_eq!(aliases("area,parent", "Lake,A,1;Lake,B,1", ""), "Lake=Lake (A), Lake=Lake (B)");
    assert_eq!(aliases("area,parent", "Total,A,1;Total,B,1", ""), "");
    assert_eq!(aliases("state,country", "DE,US,1;TX,US,1", ""), "");
}
