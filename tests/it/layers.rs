//! Each top module uses only those below it in docs/architecture.md, and no files import each other
//! in a circle.
//!
//! An import is a `use` or a written path, followed through any `pub use` to the file that has the
//! item. A file may use what the `mod.rs` files above it define, so that is no step of a circle. Unit
//! tests keep to the layers too, but for the helpers in `testing`.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::iter::Peekable;
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::support::in_checkout;

/// The parts of a path such as `cycle::ingest::place`.
type ItemPath<'a> = Vec<&'a str>;
/// The text of each file, by its path under `src/`.
type Files = BTreeMap<String, String>;

fn read_files(directory: &Path, prefix: &str) -> Files {
    let mut files = Files::new();
    for entry in std::fs::read_dir(directory).unwrap().map(Result::unwrap) {
        let name = format!("{prefix}{}", entry.file_name().display());
        if entry.path().is_dir() {
            files.extend(read_files(&entry.path(), &format!("{name}/")));
        } else if name.ends_with(".rs") {
            files.insert(name, std::fs::read_to_string(entry.path()).unwrap());
        }
    }
    files
}

/// Words and signs, without comments, strings and characters.
fn tokens(code: &str) -> Vec<&str> {
    static TOKEN: LazyLock<Regex> = LazyLock::new(|| {
        let strings = r####"b?r##".*?"##|b?r#".*?"#|b?r".*?"|"(?:\\.|[^"\\])*""####;
        Regex::new(&format!(
            r"(?s)//[^\n]*|/\*.*?\*/|{strings}|'(?:\\.|[^'\\])'|[[:word:]]+|::|[[:graph:]]"
        ))
        .unwrap()
    });
    let is_code = |token: &&str| token.len() == 1 || !token.contains(['/', '"', '\'']);
    TOKEN.find_iter(code).map(|found| found.as_str()).filter(is_code).collect()
}

fn without_tests<'a>(mut rest: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    while let [first, others @ ..] = rest {
        if !rest.starts_with(&["#", "[", "cfg", "(", "test", ")", "]"]) {
            kept.push(*first);
            rest = others;
            continue;
        }
        let mut depth = 0;
        let end = rest.iter().position(|token| {
            depth += i32::from("{[(".contains(token)) - i32::from("}])".contains(token));
            depth < 0 || (depth == 0 && ["}", ";"].contains(token))
        });
        rest = &rest[end.unwrap() + 1..];
    }
    kept
}

/// Every path that is written, with the name that it ends in or is given by `as`. `a::{b, c}` is two.
fn paths<'a>(tokens: &[&'a str]) -> Vec<(&'a str, ItemPath<'a>)> {
    fn follow<'a>(
        mut path: ItemPath<'a>,
        rest: &mut Peekable<impl Iterator<Item = &'a str>>,
        found: &mut Vec<(&'a str, ItemPath<'a>)>,
    ) {
        while let Some(token) = rest.next() {
            if token == "{" && !path.is_empty() {
                while rest.next_if_eq(&"}").is_none() {
                    follow(path.clone(), rest, found);
                    rest.next_if_eq(&",");
                }
                return;
            }
            path.extend((token != "self").then_some(token));
            if rest.next_if_eq(&"::").is_none() {
                break;
            }
        }
        if path.len() > 1 {
            let alias = rest.next_if_eq(&"as").and_then(|_| rest.next());
            found.push((alias.unwrap_or(path[path.len() - 1]), path));
        }
    }
    let (mut rest, mut found) = (tokens.iter().copied().peekable(), Vec::new());
    while rest.peek().is_some() {
        follow(Vec::new(), &mut rest, &mut found);
    }
    found
}

/// One file, without its tests.
struct Module<'a> {
    tokens: Vec<&'a str>,
    /// What each name that a `use` brings in stands for.
    uses: BTreeMap<&'a str, ItemPath<'a>>,
}

/// The modules that `main.rs` leads to, outside tests.
struct Program<'a>(BTreeMap<ItemPath<'a>, Module<'a>>);

impl<'a> Program<'a> {
    fn of(files: &'a Files) -> Self {
        let (mut modules, mut unread) = (BTreeMap::new(), vec![ItemPath::new()]);
        while let Some(path) = unread.pop() {
            let stem = if path.is_empty() { "main".to_owned() } else { path.join("/") };
            let text = files.get(&format!("{stem}.rs")).or(files.get(&format!("{stem}/mod.rs")));
            let tokens = without_tests(&tokens(text.unwrap()));
            let children = tokens.windows(3).filter(|it| it[0] == "mod" && it[2] == ";");
            unread.extend(children.map(|it| [&path[..], &[it[1]]].concat()));
            let statements = tokens.split(|token| *token == ";");
            let uses =
                statements.filter_map(|it| Some(&it[it.iter().position(|it| *it == "use")?..]));
            let uses = uses.flat_map(paths).collect();
            modules.insert(path, Module { tokens, uses });
        }
        Self(modules)
    }

    /// The module that has what `path` names, as it is written in `from`.
    fn home(&self, from: &[&'a str], path: &[&'a str]) -> ItemPath<'a> {
        let Some((name, rest)) = path.split_first() else { return from.to_vec() };
        let child = [from, &[name]].concat();
        match (*name, self.0[from].uses.get(name)) {
            ("crate", _) => self.home(&[], rest),
            ("super", _) => self.home(&from[..from.len().saturating_sub(1)], rest),
            // After `pub use score::score`, the name alone is the function and not its module.
            (_, used) if self.0.contains_key(&child) && (used.is_none() || !rest.is_empty()) => {
                self.home(&child, rest)
            }
            (_, Some(used)) if used[0] != *name || self.0.contains_key(&child) => {
                self.home(from, &[used, rest].concat())
            }
            _ => from.to_vec(),
        }
    }

    fn imports(&self, from: &[&'a str]) -> BTreeSet<ItemPath<'a>> {
        let homes = paths(&self.0[from].tokens).into_iter().map(|(_, path)| self.home(from, &path));
        homes.filter(|home| !from.starts_with(home)).collect()
    }
}

/// The shortest circle through each module that is in one, as `a → b → a`.
fn circles(files: &Files) -> BTreeSet<String> {
    let program = Program::of(files);
    let imports: BTreeMap<_, _> = program.0.keys().map(|it| (it, program.imports(it))).collect();
    let circle_through = |start| {
        let mut ways: VecDeque<Vec<&ItemPath>> = VecDeque::from([vec![start]]);
        let mut seen = BTreeSet::new();
        while let Some(mut way) = ways.pop_front() {
            let next: &BTreeSet<ItemPath> = &imports[way[way.len() - 1]];
            if next.contains(start) {
                let first = (0..way.len()).min_by_key(|at| way[*at])?;
                way.rotate_left(first);
                way.push(way[0]);
                return Some(Vec::from_iter(way.iter().map(|it| it.join("/"))).join(" → "));
            }
            ways.extend(
                next.iter().filter(|it| seen.insert(*it)).map(|it| [&way[..], &[it]].concat()),
            );
        }
        None
    };
    program.0.keys().filter_map(circle_through).collect()
}

/// The names in the first column of the page's table headed `src/`, from the top and from the left.
fn layers(page: &str) -> Vec<&str> {
    let table = page.lines().skip_while(|line| !line.starts_with("| `src/` |")).skip(2);
    let cells = table.map_while(|row| row.strip_prefix('|')?.split('|').next());
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect()
}

fn faults_of_layers(files: &Files, page: &str) -> BTreeSet<String> {
    let (program, layers) = (Program::of(files), layers(page));
    let tops: BTreeSet<&str> = program.0.keys().filter_map(|path| path.first().copied()).collect();
    let listed = BTreeSet::from_iter(layers.iter().copied());
    let unmatched = tops.symmetric_difference(&listed);
    let mut faults: BTreeSet<String> =
        unmatched.map(|name| format!("{name} is not both in src/ and in the table")).collect();
    for (file, text) in files {
        let module: ItemPath =
            file.trim_end_matches(".rs").trim_end_matches("/mod").split('/').collect();
        let Some(depth) = layers.iter().position(|it| *it == module[0]) else { continue };
        let from_root = paths(&tokens(text)).into_iter().filter(|(_, path)| path[0] == "crate");
        let imports = program.0.contains_key(&module).then(|| program.imports(&module));
        let used =
            from_root.map(|(_, path)| path[1]).chain(imports.iter().flatten().map(|it| it[0]));
        let above = used.filter(|top| layers[..depth].contains(top));
        faults.extend(above.map(|top| format!("{file} uses {top}")));
    }
    faults
}

#[test]
fn each_top_module_uses_only_those_below_it() {
    let page = std::fs::read_to_string(in_checkout("docs/architecture.md")).unwrap();
    let faults = faults_of_layers(&read_files(&in_checkout("src"), ""), &page);
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let circles = circles(&read_files(&in_checkout("src"), ""));
    assert!(circles.is_empty(), "{circles:#?}");
}

/// A small program with no fault, but for this code in `low/b.rs`.
fn program_with(code: &str) -> Files {
    let files = [
        ("main.rs", "mod high; mod low;"),
        ("high.rs", "use crate::low::{self, First}; pub struct Top;"),
        ("low/mod.rs", "mod a; mod b; mod c; pub use a::A as First; pub struct Shared;"),
        ("low/a.rs", "use super::{Shared, c}; pub struct A;"),
        ("low/c.rs", "fn f() { super::b::g() }"),
        ("low/b.rs", code),
    ];
    files.into_iter().map(|(name, text)| (name.to_owned(), text.to_owned())).collect()
}

#[test]
fn a_circle_is_found_however_its_imports_are_written() {
    for code in [
        "use super::a::A;",
        "use super::{Shared, a::{self, A}};",
        "use super::First;",
        "use crate::low; fn g() { low::First::new(); }",
        "#[cfg(test)] use x::{y, z}; fn g() { let _ = ('\"', crate::low::a::A, \"\"); }",
    ] {
        let found = Vec::from_iter(circles(&program_with(code)));
        assert_eq!(found, ["low/a → low/c → low/b → low/a"], "{code}");
    }
    for code in [
        "use super::Shared; use std::a::A;",
        "// super::a::A\nconst TEXT: &str = \"super::a::A\";",
        "#[cfg(test)] mod tests { fn f() {} use crate::low::a::A; }",
    ] {
        assert_eq!(circles(&program_with(code)), BTreeSet::new(), "{code}");
    }
}

#[test]
fn a_use_of_a_higher_layer_is_found_by_the_order_of_the_page() {
    let faults = |code, rows| {
        let page = format!("| `src/` | Job |\n|---|---|\n{rows}\n\n| `other` | table |");
        Vec::from_iter(faults_of_layers(&program_with(code), &page))
    };
    let right = "| `high` | Above `low` |\n| `low` | |";
    assert_eq!(faults("", right), [""; 0]);
    for code in [
        "use crate::{high::Top, low};",
        "use super::super::high::Top;",
        "#[cfg(test)] mod tests { use crate::high::Top; }",
    ] {
        assert_eq!(faults(code, right), ["low/b.rs uses high"], "{code}");
    }
    assert_eq!(faults("", "| `low`, `high` | |"), ["high.rs uses low"]);
    assert_eq!(faults("", "| `high` | |"), ["low is not both in src/ and in the table"]);
}
