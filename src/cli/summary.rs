//! The short table at the end of a cycle.

use std::io::Write;

use anyhow::Result;

use crate::cycle::{Context, Delivered, Outcome};
use crate::store::Store;

pub fn print(context: &Context, store: &Store, outcome: &Outcome) -> Result<()> {
    let mut out = std::io::stdout().lock();
    let width = outcome.sources.keys().map(|it| it.as_str().len()).fold("source".len(), usize::max);
    writeln!(out, "{:width$}  result     releases   figures    fits  newest week", "source")?;
    for (source, it) in &outcome.sources {
        let result = match it {
            _ if !it.problems.is_empty() => "FAILED",
            _ if it.skipped.is_some() => "skipped",
            _ if it.releases > 0 => "updated",
            _ => "unchanged",
        };
        let newest =
            store.figures().newest_week(source)?.map_or("-".to_owned(), |week| week.to_string());
        let (releases, changes, fits) = (it.releases, it.changes, it.fits);
        writeln!(
            out,
            "{source:width$}  {result:9}  {releases:8}  {changes:8}  {fits:6}  {newest}"
        )?;
    }
    writeln!(out, "\nDatabase: {}", context.data_dir.database().display())?;
    for Delivered { kind, subject, recipient, file } in &outcome.delivered {
        match file {
            Some(file) => writeln!(out, "Mail ({kind}): {}", file.display())?,
            None if recipient.webhook().is_some() => {
                writeln!(out, "Message ({kind}): posted to {recipient}")?
            }
            None => writeln!(out, "Mail ({kind}): sent to {recipient}")?,
        }
        writeln!(out, "  {subject}")?;
    }
    Ok(())
}
