//! What `--output` means, for every command that has it.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use crate::config::ConfigError;
use crate::report::export::Format;

/// The format that was `asked` for, or else the one that the file's extension names. `None` if
/// there is neither. An extension that names no format is refused, since the file would mislead.
pub fn format_of<F: ValueEnum>(
    asked: Option<F>,
    path: Option<&Path>,
) -> Result<Option<F>, ConfigError> {
    let extension = path.and_then(Path::extension).map(|it| it.to_string_lossy());
    let Some(extension) = extension.filter(|it| asked.is_none() && !it.is_empty()) else {
        return Ok(asked);
    };
    F::from_str(&extension, true).map(Some).map_err(|_| {
        let known = F::value_variants().iter().filter_map(F::to_possible_value);
        let known = Vec::from_iter(known.map(|it| it.get_name().to_owned())).join(", ");
        ConfigError(format!(
            "the extension .{extension} names no format: choose from {known}, or give --format"
        ))
    })
}

pub fn refuse_terminal(format: Format, path: Option<&Path>) -> Result<(), ConfigError> {
    if format.is_binary() && path.is_none() && io::stdout().is_terminal() {
        return Err(ConfigError(format!("{format} is not for a terminal: give --output FILE")));
    }
    Ok(())
}

/// Writes to the file, or else to standard output. A file that exists stays as it is if `write`
/// fails before it has written anything.
pub fn write_to(
    path: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut out: BufWriter<Box<dyn Write>> = BufWriter::new(match path {
        Some(path) => Box::new(LateFile { path, file: None }),
        None => Box::new(io::stdout().lock()),
    });
    write(&mut out)?;
    Ok(out.flush()?)
}

/// A file that is made when it is first written to.
struct LateFile<'a> {
    path: &'a Path,
    file: Option<File>,
}

impl LateFile<'_> {
    fn open(&mut self) -> io::Result<&mut File> {
        let file =
            self.file.take().map_or_else(|| File::create(self.path), Ok).map_err(|error| {
                io::Error::new(
                    error.kind(),
                    format!("cannot write {}: {error}", self.path.display()),
                )
            })?;
        Ok(self.file.insert(file))
    }
}

impl Write for LateFile<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.open()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.open()?.flush()
    }
}
