//! Tells zip archives and workbooks by their content.

use std::io::Cursor;

pub fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// A workbook's file format, as its first bytes and its parts show it.
#[derive(Debug, Clone, Copy)]
pub enum WorkbookKind {
    Xlsx,
    Xls,
    Ods,
    Unsupported(&'static str),
}

impl WorkbookKind {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        if bytes.starts_with(&[0xD0, 0xCF, 0x11, 0xE0]) {
            return Some(Self::Xls);
        }
        let zip = is_zip(bytes).then(|| zip::ZipArchive::new(Cursor::new(bytes)))?.ok()?;
        let has =
            |name: &str| zip.file_names_raw().any(|it| it.eq_ignore_ascii_case(name.as_bytes()));
        if has("xl/workbook.bin") {
            Some(Self::Unsupported("a binary workbook (.xlsb)"))
        } else if has("content.xml") && has("mimetype") {
            Some(Self::Ods)
        } else {
            (has("[Content_Types].xml") || has("xl/workbook.xml")).then_some(Self::Xlsx)
        }
    }
}
