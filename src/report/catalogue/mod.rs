//! Every word that readers see comes from a catalogue: one Fluent file for each language.
//!
//! The code decides what is so, and hands the facts to a message, which decides how to say them:
//!
//! ```text
//! say!(words, "episode-over", area, deaths = total.deaths)
//! ```
//!
//! `en.ftl` begins with what a message can do with its arguments.

mod files;
mod functions;
mod notation;
mod review;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::Result;
use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::types::FluentType;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};
use fluent_syntax::ast::Pattern;

pub use files::{beneath, is_built_in, own_files, translation};
pub use notation::{Notation, english_count};

use crate::domain::{Fingerprint, Language};

pub const ENGLISH: &str = include_str!("en.ftl");

/// A message with its arguments, as a [`Phrase`] for use inside another message. A bare `name` is
/// short for `name = name`.
macro_rules! phrase {
    ($words:expr, $id:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {{
        let words: &$crate::report::catalogue::Words = &$words;
        words.phrase($id, vec![$((
            stringify!($name),
            $crate::report::catalogue::Fact::argument(
                $crate::report::catalogue::phrase!(@value $name $($value)?),
                words,
            ),
        )),*])
    }};
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
}

/// The text of a message. It takes the same arguments as [`phrase!`].
macro_rules! say {
    ($($message:tt)+) => { $crate::report::catalogue::phrase!($($message)+).text() };
}

pub(crate) use {phrase, say};

/// The messages of one language. Clones are cheap, and share their record of faults.
#[derive(Clone)]
pub struct Words(Arc<Loaded>);

struct Loaded {
    language: Language,
    fingerprint: String,
    /// Each catalogue laid over those before it, from English alone to all of them. A message that
    /// fails in one is worded by the one before.
    layers: Vec<Messages>,
    notation: Notation,
    faults: Faults,
    /// What was wrong with a translation, for which another wording stood in.
    warnings: Faults,
}

type Messages = FluentBundle<Arc<FluentResource>>;

/// What could not be worded. Nobody waits for the end of a sentence to learn of it: the text has
/// the missing name in braces, and [`Words::take_faults`] has the cause.
#[derive(Clone, Default)]
struct Faults(Arc<Mutex<Vec<String>>>);

impl Faults {
    fn with<T>(&self, work: impl FnOnce(&mut Vec<String>) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn add(&self, fault: String) {
        self.with(|all| all.push(fault));
    }

    fn take(&self) -> BTreeSet<String> {
        self.with(std::mem::take).into_iter().collect()
    }
}

impl Words {
    pub fn english() -> Result<Self> {
        Self::new(&Language::english(), &[ENGLISH])
    }

    /// The built-in catalogues of a language, and over them the operator's from `folder`. Whatever
    /// is wrong with those is left out, and is a warning.
    pub fn load(language: &Language, folder: &Path) -> Result<Self> {
        let files = own_files(language, folder);
        let own = files.iter().map(|it| it.review.usable.as_str());
        let texts: Vec<&str> =
            [ENGLISH].into_iter().chain(translation(language)).chain(own).collect();
        if texts.len() == 1 && !is_built_in(language) {
            let words = Self::english()?;
            words.0.warnings.add(format!("there is no {language}.ftl in {}", folder.display()));
            return Ok(words);
        }
        let words = Self::new(language, &texts)?;
        for file in &files {
            for fault in &file.review.faults {
                words.0.warnings.add(format!("{}: {fault}", file.path.display()));
            }
        }
        Ok(words)
    }

    /// The `language` chooses the rules for plurals. The first of the `texts` is the English.
    fn new(language: &Language, texts: &[&str]) -> Result<Self> {
        let parse = |text: &&str| {
            Arc::new(FluentResource::try_new(text.to_string()).unwrap_or_else(|(usable, _)| usable))
        };
        let resources: Vec<_> = texts.iter().map(parse).collect();
        let mut layers = Vec::new();
        for count in 1..=resources.len() {
            let mut bundle = Messages::new_concurrent(vec![language.as_str().parse()?]);
            resources[..count].iter().for_each(|it| bundle.add_resource_overriding(it.clone()));
            // Fluent would put invisible marks around each argument, which subjects show as boxes.
            bundle.set_use_isolating(false);
            bundle.set_transform(Some(typeset));
            layers.push(bundle);
        }
        let sign = |id| {
            let mut signs = layers.iter().rev().map(|it| format(it, id, None, &[]));
            signs.find(|(_, fault)| fault.is_none()).unwrap_or_default().0
        };
        let notation = Notation {
            thousands: sign("sign-thousands"),
            point: sign("sign-point"),
            minus: sign("sign-minus"),
        };
        let faults = Faults::default();
        layers.iter_mut().try_for_each(|it| functions::add_functions(it, &notation, &faults))?;
        let digests = texts.iter().map(|it| Fingerprint::of(it.as_bytes()));
        let fingerprint = Fingerprint::default().with(language).with(&Vec::from_iter(digests));
        Ok(Self(Arc::new(Loaded {
            language: language.clone(),
            fingerprint: fingerprint.finish(),
            layers,
            notation,
            faults,
            warnings: Faults::default(),
        })))
    }

    pub fn language(&self) -> &Language {
        &self.0.language
    }

    /// Changes with the language, and with the text of any of its catalogues.
    pub fn fingerprint(&self) -> &str {
        &self.0.fingerprint
    }

    pub fn notation(&self) -> &Notation {
        &self.0.notation
    }

    /// Call this through [`phrase!`] or [`say!`], where a test can check the id and the arguments.
    pub fn phrase(&self, id: &'static str, arguments: Vec<(&'static str, Argument)>) -> Phrase {
        self.wrap(PhraseKind::Message(id, arguments))
    }

    /// `A, B and C`. The form that is asked of the list is asked of each item.
    pub fn list(&self, items: Vec<Phrase>) -> Phrase {
        self.wrap(PhraseKind::List(items))
    }

    /// An area, as the message `area` words it. Its `place-` message has its name and article, and
    /// any form that follows no rule; if there is none, it keeps the `name` that it has.
    pub fn place(&self, id: Option<String>, name: &str) -> Phrase {
        let own = |form| self.lookup(id.as_deref()?, form);
        let (name, article) = (own(None).unwrap_or_else(|| name.to_owned()), own(Some("article")));
        let regular = phrase!(self, "area", name, article = article.unwrap_or_default());
        match id {
            Some(id) => self.wrap(PhraseKind::Place(id, regular)),
            None => regular,
        }
    }

    /// The text of a message that a language need not have, such as a name.
    pub fn lookup(&self, id: &str, form: Option<&str>) -> Option<String> {
        let bundle = self.0.layers.last()?;
        pattern(bundle, id, form)?;
        Some(self.word(id, form, &[]).0)
    }

    fn wrap(&self, kind: PhraseKind) -> Phrase {
        Phrase { words: self.clone(), kind: Arc::new(kind) }
    }

    /// For templates, which name their messages at run time and can fail at once.
    pub fn try_say(&self, id: &str, arguments: &[(&str, Argument)]) -> Result<String, String> {
        let (text, fault) = self.word(id, None, arguments);
        fault.map_or(Ok(text), Err)
    }

    /// A message from the last catalogue that can word it. Only a fault of the English is a fault.
    fn word(
        &self,
        id: &str,
        form: Option<&str>,
        arguments: &[(&str, Argument)],
    ) -> (String, Option<String>) {
        let Loaded { layers, faults, warnings, language, .. } = &*self.0;
        let (english, translations) = (&layers[0], &layers[1..]);
        for layer in translations.iter().rev().filter(|it| pattern(it, id, form).is_some()) {
            let before = faults.with(|all| all.len());
            let (text, fault) = format(layer, id, form, arguments);
            let within = faults.with(|all| all.drain(before.min(all.len())..).next());
            match fault.or(within.map(|fault| format!("the message {id}: {fault}"))) {
                Some(fault) => warnings.add(format!("{language}.ftl: {fault}")),
                None => return (text, None),
            }
        }
        format(english, id, form, arguments)
    }

    /// The messages and arguments that were found missing since the last call.
    pub fn take_faults(&self) -> BTreeSet<String> {
        self.0.faults.take()
    }

    /// What was found wrong with a translation since the last call.
    pub fn take_warnings(&self) -> BTreeSet<String> {
        self.0.warnings.take()
    }
}

impl fmt::Debug for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.language().as_str())
    }
}

/// A long message is wrapped in the file, and is one line to its reader. A space beside a sign that
/// French or German sets off with one is made a no-break space, which is hard to type and to see.
fn typeset(text: &str) -> Cow<'_, str> {
    const CLOSING: [char; 6] = [':', ';', '?', '!', '%', '»'];
    if !text.contains(|it| it == '\n' || it == '«' || CLOSING.contains(&it)) {
        return text.into();
    }
    let (mut set, mut letters) = (String::with_capacity(text.len()), text.chars().peekable());
    while let Some(letter) = letters.next() {
        let binds = set.ends_with('«') || letters.peek().is_some_and(|it| CLOSING.contains(it));
        set.push(match letter {
            ' ' | '\n' if binds => '\u{a0}',
            '\n' => ' ',
            other => other,
        });
    }
    set.into()
}

fn pattern<'a>(bundle: &'a Messages, id: &str, form: Option<&str>) -> Option<&'a Pattern<&'a str>> {
    let message = bundle.get_message(id)?;
    match form {
        Some(form) => Some(message.get_attribute(form)?.value()),
        None => message.value(),
    }
}

/// The text of a message, or of its attribute `form`, and what was wrong with it.
fn format(
    bundle: &Messages,
    id: &str,
    form: Option<&str>,
    arguments: &[(&str, Argument)],
) -> (String, Option<String>) {
    let name = || form.map_or_else(|| id.to_owned(), |form| format!("{id}.{form}"));
    let Some(pattern) = pattern(bundle, id, form) else {
        return (format!("{{{}}}", name()), Some(format!("there is no message {}", name())));
    };
    let arguments = arguments.iter().map(|(name, argument)| (*name, argument.for_fluent()));
    let mut errors = Vec::new();
    let text = bundle.format_pattern(pattern, Some(&FluentArgs::from_iter(arguments)), &mut errors);
    (text.into_owned(), errors.first().map(|error| format!("the message {}: {error}", name())))
}

pub fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn yes_or_no(is_so: bool) -> &'static str {
    if is_so { "yes" } else { "no" }
}

/// A date, a place or another part of a sentence, not yet put into words. The message that takes
/// it chooses its form, such as a short date or a grammatical case.
#[derive(Clone)]
pub struct Phrase {
    words: Words,
    kind: Arc<PhraseKind>,
}

#[derive(Debug)]
enum PhraseKind {
    Message(&'static str, Vec<(&'static str, Argument)>),
    List(Vec<Phrase>),
    /// The id of an area's own message, and the area as the rules word it.
    Place(String, Phrase),
    /// Stands for `None`. A message may ask `HAS` of it, but must not print it.
    Absent,
}

impl Phrase {
    pub fn text(&self) -> String {
        self.worded(None)
    }

    /// The text of one of its message's attributes.
    pub fn form(&self, form: &str) -> String {
        self.worded(Some(form))
    }

    fn worded(&self, form: Option<&str>) -> String {
        let words = &self.words;
        let (text, fault) = match &*self.kind {
            PhraseKind::Message(id, arguments) => words.word(id, form, arguments),
            PhraseKind::Place(id, regular) => {
                let own = words.lookup(id, form.or(Some("sentence")));
                return own.unwrap_or_else(|| regular.worded(form));
            }
            PhraseKind::Absent => {
                ("{?}".to_owned(), Some("a message prints an absent value".into()))
            }
            PhraseKind::List(items) => {
                let items: Vec<String> = items.iter().map(|item| item.worded(form)).collect();
                let Some((last, others @ [_, ..])) = items.split_last() else {
                    return items.concat();
                };
                let others = others.join(&say!(words, "list-comma"));
                return say!(words, "list-and", others, last);
            }
        };
        if let Some(fault) = fault {
            words.0.faults.add(fault);
        }
        text
    }
}

impl fmt::Debug for Phrase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(f)
    }
}

/// Fluent asks for this, but never selects on a phrase.
impl PartialEq for Phrase {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.kind, &other.kind)
    }
}

impl FluentType for Phrase {
    fn duplicate(&self) -> Box<dyn FluentType + Send> {
        Box::new(self.clone())
    }

    fn as_string(&self, _: &intl_memoizer::IntlLangMemoizer) -> Cow<'static, str> {
        self.text().into()
    }

    fn as_string_threadsafe(
        &self,
        _: &intl_memoizer::concurrent::IntlLangMemoizer,
    ) -> Cow<'static, str> {
        self.text().into()
    }
}

/// A fact as a message receives it.
#[derive(Debug, Clone)]
pub enum Argument {
    /// A name to print as it is, or a key to select on.
    Text(Cow<'static, str>),
    Number(f64),
    Phrase(Phrase),
}

impl Argument {
    fn for_fluent(&self) -> FluentValue<'_> {
        match self {
            Self::Text(text) => text.as_ref().into(),
            Self::Number(number) => number.into(),
            Self::Phrase(phrase) => FluentValue::Custom(phrase.duplicate()),
        }
    }
}

/// What can be an argument of a message. `wording.rs` adds dates, places and estimates.
pub trait Fact {
    fn argument(self, words: &Words) -> Argument;
}

macro_rules! facts {
    ($($($kind:ty),+ => |$it:ident| $argument:expr;)+) => {$($(
        impl Fact for $kind {
            fn argument(self, _: &Words) -> Argument {
                let $it = self;
                $argument
            }
        }
    )+)+};
}

facts! {
    f64 => |it| Argument::Number(it);
    usize, u32, i32, i64 => |it| Argument::Number(it as f64);
    bool => |it| Argument::Text(yes_or_no(it).into());
    String => |it| Argument::Text(it.into());
    &str, &String => |it| Argument::Text(it.to_string().into());
    Phrase => |it| Argument::Phrase(it);
    &Phrase => |it| Argument::Phrase(it.clone());
}

impl<T: Fact> Fact for Option<T> {
    fn argument(self, words: &Words) -> Argument {
        match self {
            Some(fact) => fact.argument(words),
            None => Argument::Phrase(words.wrap(PhraseKind::Absent)),
        }
    }
}
