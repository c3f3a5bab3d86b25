//! What each column means, in the manual's own words. A test holds the manual to the views, so a
//! workbook can never say something else.

use anyhow::Result;
use regex::Regex;

const DATABASE: &str = include_str!("../../../docs/reference/database.md");
const COMMANDS: &str = include_str!("../../../docs/reference/commands.md");

/// What a table's rows are, which decides where its columns are described.
#[derive(Debug, Clone, Copy)]
pub enum Subject<'a> {
    View(&'a str),
    /// An answer of `graunt excess`.
    Excess,
}

/// One line of the manual: some columns, and what they mean.
type Entry = (&'static str, &'static str);

impl Subject<'_> {
    /// The entries that describe the `columns`, in plain text. One may describe several.
    pub fn glossary(self, columns: &[String]) -> Result<Vec<[String; 2]>> {
        let (markup, mut entries) = (Regex::new(r"\]\([^)]*\)|[\[`]")?, Vec::new());
        for entry in columns.iter().filter_map(|column| self.entry(column)) {
            if !entries.contains(&entry) {
                entries.push(entry);
            }
        }
        let plain = |text| markup.replace_all(text, "").into_owned();
        Ok(entries.into_iter().map(|(names, meaning)| [names, meaning].map(plain)).collect())
    }

    fn entry(self, column: &str) -> Option<Entry> {
        let own = match self {
            Self::View(view) => of_view(view, column),
            Self::Excess => in_table(section(COMMANDS, "## excess"), column),
        };
        own.or_else(|| in_table(section(DATABASE, "## Common columns"), column))
    }
}

/// The lines from a heading to the next.
fn section(page: &'static str, heading: &str) -> impl Iterator<Item = &'static str> + Clone {
    let from_heading = page.lines().skip_while(move |line| *line != heading);
    from_heading.skip(1).take_while(|line| !line.starts_with("##"))
}

/// From an entry such as "`lower95`, `upper95`: the interval", where `separator` is the colon.
fn in_entry(entry: &'static str, separator: &str, column: &str) -> Option<Entry> {
    let (names, meaning) = entry.split_once(separator)?;
    names.split(", ").any(|name| name.trim_matches('`') == column).then_some((names, meaning))
}

fn in_table(mut lines: impl Iterator<Item = &'static str>, column: &str) -> Option<Entry> {
    lines.find_map(|line| in_entry(line.strip_prefix("| ")?.strip_suffix(" |")?, " | ", column))
}

fn of_view(view: &str, column: &str) -> Option<Entry> {
    let heading = format!("### {view}");
    let mut lines = section(DATABASE, &heading);
    let own = lines.clone().find_map(|line| in_entry(line.strip_prefix("- ")?, ": ", column));
    own.or_else(|| {
        let like = lines.find_map(|line| line.strip_prefix("Columns as in `")?.split('`').next());
        of_view(like?, column)
    })
}
