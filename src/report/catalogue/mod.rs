//! Every word that readers see comes from a catalogue: one Fluent file for each language.
//!
//! The code decides what is so, and hands the facts to a message, which decides how to say them:
//!
//! ```text
//! say!(words, "episode-over", area, deaths = total.deaths)
//! ```
//!
//! `en.ftl` begins with what a message can do with its arguments.

mod notation;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context as _, Result, anyhow};
use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::types::FluentType;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};

pub use notation::{Notation, english_count};

use crate::domain::Language;

const ENGLISH: &str = include_str!("en.ftl");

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
    source: Cow<'static, str>,
    bundle: Messages,
    notation: Notation,
    faults: Faults,
}

type Messages = FluentBundle<FluentResource>;

/// What could not be worded. Nobody waits for the end of a sentence to learn of it: the text has
/// the missing name in braces, and [`Words::take_faults`] has the cause.
#[derive(Clone, Default)]
struct Faults(Arc<Mutex<BTreeSet<String>>>);

impl Faults {
    fn with<T>(&self, work: impl FnOnce(&mut BTreeSet<String>) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Words {
    pub fn english() -> Result<Self> {
        Self::built_in(&Language::english())
    }

    pub fn built_in(language: &Language) -> Result<Self> {
        Self::new(language, ENGLISH.into()).context("cannot read the English catalogue")
    }

    /// The `language` chooses the rules for plurals.
    fn new(language: &Language, source: Cow<'static, str>) -> Result<Self> {
        let resource =
            FluentResource::try_new(source.to_string()).map_err(|(_, all)| anyhow!("{all:?}"))?;
        let mut bundle = Messages::new_concurrent(vec![language.as_str().parse()?]);
        bundle.add_resource(resource).map_err(|all| anyhow!("{all:?}"))?;
        // Fluent would put invisible marks around each argument, which subjects show as boxes.
        bundle.set_use_isolating(false);
        bundle.set_transform(Some(unfolded));
        let sign = |id| match format(&bundle, id, None, &[]) {
            (text, None) => Ok(text),
            (_, Some(fault)) => Err(anyhow!(fault)),
        };
        let notation = Notation {
            thousands: sign("sign-thousands")?,
            point: sign("sign-point")?,
            minus: sign("sign-minus")?,
        };
        let faults = Faults::default();
        add_functions(&mut bundle, &notation, &faults)?;
        Ok(Self(Arc::new(Loaded { language: language.clone(), source, bundle, notation, faults })))
    }

    pub fn language(&self) -> &Language {
        &self.0.language
    }

    /// The text of the file, for fingerprints.
    pub fn source(&self) -> &str {
        &self.0.source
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

    fn wrap(&self, kind: PhraseKind) -> Phrase {
        Phrase { words: self.clone(), kind: Arc::new(kind) }
    }

    /// For templates, which name their messages at run time and can fail at once.
    pub fn try_say(&self, id: &str, arguments: &[(&str, Argument)]) -> Result<String, String> {
        let (text, fault) = format(&self.0.bundle, id, None, arguments);
        fault.map_or(Ok(text), Err)
    }

    /// The messages and arguments that were found missing since the last call.
    pub fn take_faults(&self) -> BTreeSet<String> {
        self.0.faults.with(std::mem::take)
    }
}

impl fmt::Debug for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.language().as_str())
    }
}

/// A long message is wrapped in the file, and is one line to its reader.
fn unfolded(text: &str) -> Cow<'_, str> {
    if text.contains('\n') { text.replace('\n', " ").into() } else { text.into() }
}

/// The text of a message, or of its attribute `form`, and what was wrong with it.
fn format(
    bundle: &Messages,
    id: &str,
    form: Option<&str>,
    arguments: &[(&str, Argument)],
) -> (String, Option<String>) {
    let name = || form.map_or_else(|| id.to_owned(), |form| format!("{id}.{form}"));
    let pattern = bundle.get_message(id).and_then(|message| match form {
        Some(form) => Some(message.get_attribute(form)?.value()),
        None => message.value(),
    });
    let Some(pattern) = pattern else {
        return (format!("{{{}}}", name()), Some(format!("there is no message {}", name())));
    };
    let arguments = arguments.iter().map(|(name, argument)| (*name, argument.for_fluent()));
    let mut errors = Vec::new();
    let text = bundle.format_pattern(pattern, Some(&FluentArgs::from_iter(arguments)), &mut errors);
    (text.into_owned(), errors.first().map(|error| format!("the message {}: {error}", name())))
}

/// The functions that `en.ftl` describes. Fluent says nothing when one fails, so each does.
fn add_functions(bundle: &mut Messages, notation: &Notation, faults: &Faults) -> Result<()> {
    use FluentValue::{Custom, Number, String as Text};
    type Function = fn(&Notation, &[FluentValue<'_>]) -> Option<Cow<'static, str>>;
    fn number(given: &[FluentValue<'_>]) -> Option<(f64, usize)> {
        match given {
            [Number(it)] => Some((it.value, 0)),
            [Number(it), Number(places)] => Some((it.value, places.value.min(9.0) as usize)),
            _ => None,
        }
    }
    fn phrase<'a>(given: &'a FluentValue<'_>) -> Option<&'a Phrase> {
        let Custom(custom) = given else { return None };
        (**custom).as_any().downcast_ref()
    }
    let functions: [(&str, Function); 7] = [
        ("NUMBER", |signs, given| number(given).map(|(it, n)| signs.decimal(it, n).into())),
        ("SIGNED", |signs, given| number(given).map(|(it, n)| signs.signed(it, n).into())),
        ("SIZE", |signs, given| number(given).map(|(it, n)| signs.decimal(it.abs(), n).into())),
        ("SIGN", |_, given| match number(given)?.0.round() {
            0.0 => Some("zero".into()),
            whole => Some(if whole > 0.0 { "plus" } else { "minus" }.into()),
        }),
        ("HAS", |_, given| {
            let is_absent = |it: &Phrase| matches!(*it.kind, PhraseKind::Absent);
            Some(yes_or_no(!phrase(given.first()?).is_some_and(is_absent)).into())
        }),
        ("FORM", |_, given| match given {
            [it, Text(form)] => Some(phrase(it)?.form(form).into()),
            _ => None,
        }),
        ("CAPITAL", |_, given| match given {
            [Text(text)] => Some(capitalised(text).into()),
            [it] => Some(capitalised(&phrase(it)?.text()).into()),
            _ => None,
        }),
    ];
    for (name, function) in functions {
        let (notation, faults) = (notation.clone(), faults.clone());
        bundle.add_function(name, move |given, _| match function(&notation, given) {
            Some(text) => Text(text),
            None => {
                faults.with(|all| all.insert(format!("{name} cannot take {given:?}")));
                FluentValue::Error
            }
        })?;
    }
    Ok(())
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
            PhraseKind::Message(id, arguments) => format(&words.0.bundle, id, form, arguments),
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
            words.0.faults.with(|all| all.insert(fault));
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
