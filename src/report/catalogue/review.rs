//! Holds a translation against the English, without wording anything.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use fluent_syntax::ast::{
    Entry, Expression, InlineExpression, Pattern, PatternElement, Resource, VariantKey,
};
use fluent_syntax::{parser, serializer};

use super::ENGLISH;
use super::functions::FUNCTIONS;

const PLURALS: [&str; 6] = ["zero", "one", "two", "few", "many", "other"];
/// Fluent's parser recurses, so brackets nested without end would overflow the stack.
const MOST_NESTED: usize = 40;

static IN_ENGLISH: LazyLock<Outline> = LazyLock::new(|| Outline::of([ENGLISH]));

/// What is wrong with a catalogue, and what remains of it.
#[derive(Debug, Default)]
pub struct Review {
    /// The text without the messages that have a fault.
    pub usable: String,
    pub faults: Vec<String>,
    /// What works, but may not be meant.
    pub doubts: Vec<String>,
}

impl Review {
    pub fn unreadable(why: String) -> Self {
        Self { faults: vec![why], ..Self::default() }
    }

    /// `beneath` is what the language has without this text.
    pub fn of(text: &str, beneath: &Outline) -> Self {
        let text = without_the_invisible(text);
        if let Some(line) = nested_too_deeply(&text) {
            return Self::unreadable(format!("line {line}: too many brackets are open"));
        }
        let (mut resource, errors) =
            parser::parse(text.as_str()).map_or_else(|it| it, |it| (it, Vec::new()));
        let mut review = Self::default();
        // A stray line cuts short the message above it, which the parser would keep.
        let mut cut_short = BTreeSet::new();
        for error in errors {
            let line_at = |at| text.bytes().take(at).filter(|it| *it == b'\n').count() + 1;
            // A bracket that is left open is noticed only further down.
            let last = line_at(error.pos.start.min(text.trim_end().len()));
            review.faults.push(match error.slice.map(|it| line_at(it.start)) {
                Some(first) if first < last => format!("lines {first} to {last}: {}", error.kind),
                _ => format!("line {last}: {}", error.kind),
            });
        }
        for pair in resource.body.windows(2) {
            if let [Entry::Message(message), Entry::Junk { content }] = pair
                && !begins_an_entry(content)
            {
                cut_short.insert(message.id.name);
            }
        }
        let mut all = IN_ENGLISH.clone();
        all.0.extend(beneath.0.clone());
        let known: BTreeSet<String> = all.0.keys().cloned().collect();
        all.add(&resource);
        let mut seen = BTreeSet::new();
        resource.body.retain(|entry| match entry {
            Entry::Message(message) => {
                let id = message.id.name;
                if !seen.insert(id) {
                    review.doubts.push(format!("{id} is there twice, and the last one counts"));
                }
                if !known.contains(id) && !is_a_name(id) && !all.refers_to(id) {
                    review.doubts.push(format!("{id} is no message of Graunt's"));
                }
                let faults = all.faults_of(id);
                review.faults.extend(faults.iter().map(|fault| format!("{id}: {fault}")));
                review.doubts.extend(all.omissions_of(id));
                faults.is_empty() && !cut_short.contains(id)
            }
            other => matches!(other, Entry::Term(_)),
        });
        Self { usable: serializer::serialize(&resource), ..review }
    }
}

/// The name of an area or a source, which English has elsewhere.
pub fn is_a_name(id: &str) -> bool {
    id.starts_with("place-") || id.starts_with("source-")
}

/// Fluent would refuse a tab, and pass on to readers whatever else an editor leaves unseen.
fn without_the_invisible(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let tidy = |line: &str| {
        let line = line.replace('\t', " ").replace(char::is_control, "");
        line.trim_end_matches(' ').to_owned() + "\n"
    };
    text.lines().map(tidy).collect()
}

fn begins_an_entry(line: &str) -> bool {
    let is_id = |id: &str| !id.starts_with([' ', '\t']) && !id.trim_end().contains([' ', '\n']);
    line.starts_with('#') || line.split_once('=').is_some_and(|(id, _)| is_id(id))
}

/// The number of the first line at which that is so.
fn nested_too_deeply(text: &str) -> Option<usize> {
    let mut open = 0usize;
    let is_too_deep = |line: &str| {
        if begins_an_entry(line) {
            open = 0;
        }
        line.chars().any(|letter| {
            match letter {
                '{' | '(' => open += 1,
                '}' | ')' => open = open.saturating_sub(1),
                _ => {}
            }
            open > MOST_NESTED
        })
    };
    text.lines().position(is_too_deep).map(|index| index + 1)
}

/// What each message of a catalogue draws on, by its id and then by its form. The message's own
/// text is the form `""`.
#[derive(Debug, Clone, Default)]
pub struct Outline(BTreeMap<String, BTreeMap<String, Uses>>);

#[derive(Debug, Clone, Default)]
pub struct Uses {
    pub arguments: BTreeSet<String>,
    /// The arguments that reach the reader, and do not merely choose the wording.
    printed: BTreeSet<String>,
    /// Other messages, each with a form.
    references: BTreeSet<(String, String)>,
    functions: BTreeSet<String>,
    /// Each argument of which a form is asked, with that form.
    pub forms: BTreeSet<(String, String)>,
    /// What is selected on, such as `$state` or `HAS`, with each of its keys.
    keys: BTreeSet<(String, String)>,
    /// Of those, the keys that are not the default.
    cases: BTreeSet<(String, String)>,
}

impl Outline {
    /// A message of a later text replaces that of an earlier one.
    pub fn of<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let mut outline = Self::default();
        for text in texts {
            outline.add(&parser::parse_runtime(text).unwrap_or_else(|(readable, _)| readable));
        }
        outline
    }

    fn add(&mut self, resource: &Resource<&str>) {
        for entry in &resource.body {
            let (id, value, attributes) = match entry {
                Entry::Message(it) => (it.id.name.to_owned(), it.value.as_ref(), &it.attributes),
                Entry::Term(it) => (format!("-{}", it.id.name), Some(&it.value), &it.attributes),
                _ => continue,
            };
            let forms = attributes.iter().map(|it| (it.id.name, &it.value));
            let forms = value.map(|it| ("", it)).into_iter().chain(forms);
            self.0.insert(id, forms.map(|(form, it)| (form.to_owned(), Uses::of(it))).collect());
        }
    }

    /// The messages and forms of English that this lacks: `month`, `date.short`.
    pub fn lacks(&self) -> Vec<String> {
        let lacks = |(id, forms): (&String, &BTreeMap<String, Uses>)| match self.0.get(id) {
            None => vec![id.clone()],
            Some(ours) => {
                forms.keys().filter(|it| !ours.contains_key(*it)).map(|it| named(id, it)).collect()
            }
        };
        IN_ENGLISH.0.iter().filter(|(id, _)| !is_a_name(id)).flat_map(lacks).collect()
    }

    pub fn has(&self, id: &str) -> bool {
        self.0.contains_key(id)
    }

    fn get(&self, id: &str, form: &str) -> Option<&Uses> {
        self.0.get(id)?.get(form)
    }

    fn refers_to(&self, id: &str) -> bool {
        let mut all = self.0.values().flat_map(BTreeMap::values);
        all.any(|uses| uses.references.iter().any(|(it, _)| it == id))
    }

    /// What one form of a message uses, or all its forms, with the messages that they refer to.
    pub fn uses(&self, id: &str, only: Option<&str>) -> Uses {
        let forms = self.0.get(id).into_iter().flat_map(BTreeMap::keys);
        let forms = forms.filter(|form| only.is_none_or(|it| it == *form));
        let mut waiting: Vec<_> = forms.map(|form| (id.to_owned(), form.clone())).collect();
        let mut all = Uses::default();
        while let Some((id, form)) = waiting.pop() {
            // A term has arguments of its own.
            let Some(uses) = self.get(&id, &form).filter(|_| !id.starts_with('-')) else {
                continue;
            };
            let Uses { arguments, printed, references, functions, forms, keys, cases } =
                uses.clone();
            waiting.extend(references.into_iter().filter(|it| all.references.insert(it.clone())));
            all.arguments.extend(arguments);
            all.printed.extend(printed);
            all.functions.extend(functions);
            all.forms.extend(forms);
            all.keys.extend(keys);
            all.cases.extend(cases);
        }
        all
    }

    /// Why a message could not be worded, or would say the wrong thing.
    fn faults_of(&self, id: &str) -> Vec<String> {
        let (ours, english) = (self.uses(id, None), IN_ENGLISH.uses(id, None));
        let mut faults = Vec::new();
        let unknown = ours.references.iter().filter(|(id, form)| self.get(id, form).is_none());
        faults.extend(unknown.map(|(id, form)| format!("there is no message {}", named(id, form))));
        let unknown =
            ours.functions.iter().filter(|it| !FUNCTIONS.iter().any(|(name, _)| name == it));
        faults.extend(unknown.map(|name| format!("there is no function {name}")));
        let unknown =
            ours.forms.iter().filter(|it| !self.0.values().any(|of| of.contains_key(&it.1)));
        faults.extend(unknown.map(|(_, form)| format!("no message has the form .{form}")));
        let is_circular = |form: &String| {
            self.uses(id, Some(form)).references.contains(&(id.to_owned(), form.clone()))
        };
        if self.0.get(id).is_some_and(|forms| forms.keys().any(is_circular)) {
            faults.push("it refers to itself".into());
        }
        // A language's own helper is given whatever the message that refers to it is given.
        if IN_ENGLISH.has(id) || is_a_name(id) {
            let unknown = ours.arguments.difference(&english.arguments);
            faults.extend(unknown.map(|name| format!("it is not given ${name}")));
        }
        for (subject, key) in &ours.keys {
            let is_known = |it: &Uses| it.keys.contains(&(subject.clone(), key.clone()));
            // A misspelt key would choose the default without a word, and so drop an "at least".
            let is_closed =
                !subject.starts_with('$') || english.keys.iter().any(|it| it.0 == *subject);
            if is_closed
                && !["$article", "NUMBER", "FORM"].contains(&subject.as_str())
                && !PLURALS.contains(&key.as_str())
                && !IN_ENGLISH.0.values().flat_map(BTreeMap::values).any(is_known)
            {
                faults.push(format!("{subject} is never [{key}]"));
            }
        }
        faults
    }

    /// What a message tells an English reader, and not this one.
    fn omissions_of(&self, id: &str) -> Vec<String> {
        let mut omissions = Vec::new();
        for form in self.0.get(id).into_iter().flat_map(BTreeMap::keys) {
            let (ours, english) = (self.uses(id, Some(form)), IN_ENGLISH.uses(id, Some(form)));
            let figures = english.printed.difference(&ours.printed).map(|it| format!("${it}"));
            let cases = english.cases.difference(&ours.keys).filter(|(subject, key)| {
                subject.starts_with('$')
                    && subject != "$article"
                    && !PLURALS.contains(&key.as_str())
            });
            let cases = cases.map(|(subject, key)| format!("[{key}] of {subject}"));
            let left_out = figures.chain(cases);
            omissions.extend(left_out.map(|it| format!("{} leaves out {it}", named(id, form))));
        }
        omissions
    }
}

fn named(id: &str, form: &str) -> String {
    if form.is_empty() { id.to_owned() } else { format!("{id}.{form}") }
}

impl Uses {
    fn of(pattern: &Pattern<&str>) -> Self {
        let mut uses = Self::default();
        uses.pattern(pattern);
        uses
    }

    fn pattern(&mut self, pattern: &Pattern<&str>) {
        for element in &pattern.elements {
            if let PatternElement::Placeable { expression } = element {
                self.expression(expression, true);
            }
        }
    }

    fn expression(&mut self, expression: &Expression<&str>, is_printed: bool) {
        let (selector, variants) = match expression {
            Expression::Inline(inline) => return self.inline(inline, is_printed),
            Expression::Select { selector, variants } => (selector, variants),
        };
        self.inline(selector, false);
        let subject = match selector {
            InlineExpression::VariableReference { id } => Some(format!("${}", id.name)),
            InlineExpression::FunctionReference { id, .. } => Some(id.name.to_owned()),
            _ => None,
        };
        for variant in variants {
            if let (Some(subject), VariantKey::Identifier { name }) = (&subject, &variant.key) {
                let key = (subject.clone(), (*name).to_owned());
                self.cases.extend((!variant.default).then(|| key.clone()));
                self.keys.insert(key);
            }
            self.pattern(&variant.value);
        }
    }

    fn inline(&mut self, inline: &InlineExpression<&str>, is_printed: bool) {
        use InlineExpression::*;
        match inline {
            StringLiteral { .. } | NumberLiteral { .. } => {}
            Placeable { expression } => self.expression(expression, is_printed),
            VariableReference { id } => {
                self.arguments.insert(id.name.to_owned());
                self.printed.extend(is_printed.then(|| id.name.to_owned()));
            }
            MessageReference { id, attribute } => {
                let form = attribute.as_ref().map_or("", |it| it.name);
                self.references.insert((id.name.to_owned(), form.to_owned()));
            }
            TermReference { id, .. } => {
                self.references.insert((format!("-{}", id.name), String::new()));
            }
            FunctionReference { id, arguments } => {
                self.functions.insert(id.name.to_owned());
                if let ("FORM", [VariableReference { id }, StringLiteral { value }]) =
                    (id.name, &arguments.positional[..])
                {
                    self.forms.insert((id.name.to_owned(), (*value).to_owned()));
                }
                arguments.positional.iter().for_each(|it| self.inline(it, is_printed));
            }
        }
    }
}
