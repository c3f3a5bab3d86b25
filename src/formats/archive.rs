//! Opens gzip and zip, however they are nested.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail, ensure};
use zip::ZipArchive;

use super::limits::{self, Budget};
use super::signature::{WorkbookKind, is_zip};
use crate::domain::Fingerprint;

const GZIP: &[u8] = &[0x1F, 0x8B];
const BROKEN_ZIP: &str = "the zip archive or workbook is cut off or damaged";

type Zip<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// One data file, taken out of any archives around it.
pub struct UnpackedFile<'a> {
    /// Empty for a file that was not in a zip archive.
    pub name: String,
    pub bytes: Cow<'a, [u8]>,
}

/// The one data file inside any archives, or the bytes themselves. A workbook stays a workbook.
pub fn unpack(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    match <[UnpackedFile; 1]>::try_from(members(bytes, &mut Budget::default())?) {
        Ok([only]) => Ok(only.bytes),
        Err(several) => {
            let names: Vec<&str> = several.iter().take(5).map(|it| it.name.as_str()).collect();
            bail!("the archive holds several data files ({}): expected one", names.join(", "))
        }
    }
}

/// Whether it is gzip or zip, as most workbooks are.
pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(GZIP) || is_zip(bytes)
}

/// A hash of the data files inside any archives, which packing them again does not change.
pub fn content_hash(bytes: &[u8]) -> Option<String> {
    let members = members(bytes, &mut Budget::default()).ok()?;
    let hashes: Vec<String> = members.iter().map(|it| Fingerprint::of(&it.bytes)).collect();
    Some(match hashes.as_slice() {
        [only] => only.clone(),
        several => Fingerprint::of(several.concat().as_bytes()),
    })
}

/// Every data file inside any archives, or the bytes themselves. Never none.
pub fn members<'a>(bytes: &'a [u8], budget: &mut Budget) -> Result<Vec<UnpackedFile<'a>>> {
    let mut found = Vec::new();
    open(UnpackedFile { name: String::new(), bytes: bytes.into() }, 0, budget, &mut found)?;
    Ok(found)
}

fn open<'a>(
    file: UnpackedFile<'a>,
    depth: usize,
    budget: &mut Budget,
    found: &mut Vec<UnpackedFile<'a>>,
) -> Result<()> {
    let is_gzip = file.bytes.starts_with(GZIP);
    if !is_gzip && (!is_zip(&file.bytes) || WorkbookKind::of(&file.bytes).is_some()) {
        found.push(file);
        return Ok(());
    }
    ensure!(
        depth < limits::NESTING,
        "the file is past the limit of {} archives inside each other",
        limits::NESTING
    );
    let inner = if is_gzip {
        let stream = flate2::read::MultiGzDecoder::new(&*file.bytes);
        let bytes = inflate(stream, budget, "the gzip file is cut off or damaged")?;
        vec![UnpackedFile { name: file.name, bytes: bytes.into() }]
    } else {
        unzip(&file.bytes, budget)?
    };
    drop(file.bytes);
    inner.into_iter().try_for_each(|member| open(member, depth + 1, budget, found))
}

/// The archive and its members' names, unless what it declares is already past the limits.
fn directory<'a>(bytes: &'a [u8], budget: &mut Budget) -> Result<(Zip<'a>, Vec<String>)> {
    let archive = ZipArchive::new(Cursor::new(bytes)).context(BROKEN_ZIP)?;
    budget.add_members(archive.len())?;
    let declared = archive.decompressed_size().unwrap_or(0);
    if declared > budget.unpacked_left() as u128 {
        budget.unpack(usize::MAX)?;
    }
    let names = archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into()).collect();
    Ok((archive, names))
}

fn unzip(bytes: &[u8], budget: &mut Budget) -> Result<Vec<UnpackedFile<'static>>> {
    let (mut archive, names) = directory(bytes, budget)?;
    let mut files: Vec<(usize, String)> =
        names.into_iter().enumerate().filter(|(_, name)| !is_clutter(name)).collect();
    if !files.iter().all(|(_, name)| is_documentation(name)) {
        files.retain(|(_, name)| !is_documentation(name));
    }
    ensure!(!files.is_empty(), "the zip archive is empty");
    let extract = |(index, name): (usize, String)| {
        let stream = archive.by_index(index).with_context(|| format!("cannot unzip {name}"))?;
        let bytes = inflate(stream, budget, BROKEN_ZIP)?.into();
        Ok(UnpackedFile { name, bytes })
    };
    files.into_iter().map(extract).collect()
}

/// Unpacks every part of a workbook without keeping it, and gives each part's name and true size.
pub fn measure_parts(bytes: &[u8], budget: &mut Budget) -> Result<Vec<(String, usize)>> {
    let (mut archive, names) = directory(bytes, budget)?;
    let measure = |(index, name)| {
        let part = archive.by_index(index).context(BROKEN_ZIP)?;
        let mut part = part.take(budget.unpacked_left() as u64 + 1);
        let size = std::io::copy(&mut part, &mut std::io::sink()).context(BROKEN_ZIP)? as usize;
        budget.unpack(size)?;
        Ok((name, size))
    };
    names.into_iter().enumerate().map(measure).collect()
}

fn inflate(stream: impl Read, budget: &mut Budget, broken: &'static str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut stream = stream.take(budget.unpacked_left() as u64);
    stream.read_to_end(&mut bytes).context(broken)?;
    // Looking one byte further apart from the rest keeps the buffer from doubling at the limit.
    let beyond = stream.into_inner().read(&mut [0]).context(broken)?;
    budget.unpack(bytes.len() + beyond)?;
    Ok(bytes)
}

fn base_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase()
}

/// Folders, and what operating systems leave in them.
fn is_clutter(path: &str) -> bool {
    let name = base_name(path);
    name.is_empty() || name.starts_with(['.', '~']) || name == "thumbs.db"
}

fn is_documentation(path: &str) -> bool {
    let name = base_name(path);
    let words = ["readme", "read_me", "lisezmoi", "licence", "license", "metadata", "metadonnees"];
    let endings = [".pdf", ".md", ".doc", ".docx", ".rtf", ".htm", ".html", ".png", ".jpg"];
    words.iter().any(|word| name.contains(word)) || endings.iter().any(|end| name.ends_with(end))
}
