//! What a message can do with its arguments. `en.ftl` describes each function.

use std::borrow::Cow;

use anyhow::Result;
use fluent_bundle::FluentValue::{self, Custom, Number, String as Text};

use super::{Faults, Messages, Notation, Phrase, PhraseKind, capitalised, yes_or_no};

type Function = fn(&Notation, &[FluentValue<'_>]) -> Option<Cow<'static, str>>;

pub const FUNCTIONS: [(&str, Function); 7] = [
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

/// Fluent says nothing when a function fails, so each does.
pub fn add_functions(bundle: &mut Messages, notation: &Notation, faults: &Faults) -> Result<()> {
    for (name, function) in FUNCTIONS {
        let (notation, faults) = (notation.clone(), faults.clone());
        bundle.add_function(name, move |given, _| match function(&notation, given) {
            Some(text) => Text(text),
            None => {
                faults.add(format!("{name} cannot take {given:?}"));
                FluentValue::Error
            }
        })?;
    }
    Ok(())
}
