//! Packs an input after it has been mutated. A mutated archive would only fail its checksum.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

/// | Container | Takes |
/// |---|---|
/// | `gzip`, `zip` | Any bytes |
/// | `xlsx` | Rows of cells between tabs. A line `#NAME` starts a sheet |
/// | `sheet`, `ods` | The XML of an .xlsx sheet's rows, or of an .ods table's |
pub fn pack(bytes: Vec<u8>, container: &str) -> Vec<u8> {
    let text = String::from_utf8_lossy(&bytes);
    match container {
        "gzip" => {
            let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
            packed.write_all(&bytes).and_then(|()| packed.finish()).expect("room in memory")
        }
        "zip" => zip(&[("deaths.csv".to_owned(), bytes)]),
        "xlsx" => xlsx(&text.split("\n#").take(16).map(sheet).collect::<Vec<_>>()),
        "sheet" => xlsx(&[("Deaths".to_owned(), text.into_owned())]),
        "ods" => ods(&text),
        _ => bytes,
    }
}

fn zip(files: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, content) in files {
        archive.start_file(name.as_str(), stored).expect("a new name");
        archive.write_all(content).expect("room in memory");
    }
    archive.finish().expect("room in memory").into_inner()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

/// Its name, and its rows as XML.
fn sheet(text: &str) -> (String, String) {
    let (name, rows) = text.trim_start_matches('#').split_once('\n').unwrap_or((text, ""));
    let cell = |cell: &str| match cell.parse::<f64>() {
        _ if cell.is_empty() => "<c/>".to_owned(),
        Ok(_) => format!("<c><v>{cell}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, escaped(cell)),
    };
    let row = |row: &str| format!("<row>{}</row>", row.split('\t').map(cell).collect::<String>());
    (escaped(name), rows.lines().map(row).collect())
}

fn xlsx(sheets: &[(String, String)]) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!(r#"<Relationship Id="r{id}" Type="{SCHEMA}/{kind}" Target="{target}"/>"#)
    };
    let (mut names, mut links, mut files) = (String::new(), String::new(), Vec::new());
    for (id, (name, rows)) in (1..).zip(sheets) {
        let path = format!("worksheets/sheet{id}.xml");
        names += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links += &link(id, "worksheet", &path);
        files.push((
            format!("xl/{path}"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root = link(1, "officeDocument", "xl/workbook.xml");
    let parts = [
        ("[Content_Types].xml", "<Types/>".to_owned()),
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml",
            format!(r#"<workbook xmlns:r="{SCHEMA}"><sheets>{names}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
    ];
    files.extend(parts.map(|(name, xml)| (name.to_owned(), xml)));
    zip(&files.into_iter().map(|(name, xml)| (name, xml.into_bytes())).collect::<Vec<_>>())
}

fn ods(rows: &str) -> Vec<u8> {
    let table = format!(r#"<table:table table:name="Deaths">{rows}</table:table>"#);
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".to_owned()),
        ("META-INF/manifest.xml", "<manifest:manifest/>".to_owned()),
        ("content.xml", format!("<office:document-content>{table}</office:document-content>")),
    ];
    zip(&parts.map(|(name, xml)| (name.to_owned(), xml.into_bytes())))
}
