//! The built-in templates, and a user's own laid over them.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context as _, Result};
use minijinja::syntax::SyntaxConfig;
use minijinja::value::{Kwargs, ValueKind};
use minijinja::{Environment, HtmlEscape, UndefinedBehavior, Value};

use super::catalogue::{Fact, Words, capitalised};
use crate::config::ReportConfig;
use crate::domain::Fingerprint;

macro_rules! built_in {
    ($($name:literal),+ $(,)?) => {
        &[$(($name, include_str!(concat!("templates/", $name)))),+]
    };
}

const BUILT_IN: &[(&str, &str)] = built_in![
    "alert-subject.txt",
    "alert.txt",
    "alert.html",
    "outlook-subject.txt",
    "outlook.txt",
    "outlook.html",
    "mail.html",
    "mail-parts.html",
    "mail-opening.html",
    "credits.txt",
    "bulletin-subject.txt",
    "bulletin.txt",
    "bulletin.html",
    "report.html",
    "report.css",
    "report-mail.html",
    "report.txt",
    "editions.html",
    "page.html",
    "page-parts.html",
    "page-opening.html",
    "overview.html",
    "archive.html",
    "areas.html",
    "past-year.html",
    "past-regions.html",
    "feed.html",
    "area.html",
    "world.html",
    "area-regions.html",
    "years.html",
    "life-expectancy.html",
    "methods.html",
    "feed.xml",
    "style.css",
];

/// The templates of mail and pages, in one language.
pub struct Templates {
    built_in: Environment<'static>,
    /// `None` if the user has replaced nothing.
    overridden: Option<Environment<'static>>,
    fingerprint: String,
    /// What was wrong with the user's templates, so far.
    faults: RefCell<BTreeSet<String>>,
}

impl Templates {
    /// A user's file replaces the template of its name. One that cannot be used is a
    /// fault to report, never a reason to send nothing.
    pub fn load(settings: &ReportConfig, base_dir: &Path, words: &Words) -> Result<Self> {
        let named = settings.templates_dir.as_deref();
        let directory = settings.templates_dir(base_dir);
        let built_in = environment(words)?;
        let mut fingerprint = Fingerprint::default().with(&BUILT_IN).with(&words.fingerprint());
        let (mut overridden, mut faults) = (None, BTreeSet::new());
        if named.is_some() && !directory.is_dir() {
            faults.insert(format!("templates_dir: {} is not a directory", directory.display()));
        }
        for (name, _) in BUILT_IN {
            let path = directory.join(name);
            let replaced = match std::fs::read_to_string(&path) {
                Err(error)
                    if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
                {
                    continue;
                }
                Err(error) => Err(error.to_string()),
                Ok(text) => {
                    fingerprint = fingerprint.with(&(name, &text));
                    let text = text.trim_start_matches('\u{feff}').to_owned();
                    let users = overridden.get_or_insert_with(|| built_in.clone());
                    users.add_template_owned(*name, text).map_err(|error| error.to_string())
                }
            };
            faults.extend(replaced.err().map(|error| fault(&path.display().to_string(), &error)));
        }
        Ok(Self { built_in, overridden, fingerprint: fingerprint.finish(), faults: faults.into() })
    }

    pub fn render(&self, name: &str, values: &Value) -> Result<String> {
        let render = |from: &Environment<'_>| from.get_template(name)?.render(values.clone());
        let error = match self.overridden.as_ref().map(render) {
            Some(Ok(text)) if !text.trim().is_empty() => return Ok(text),
            Some(Ok(_)) => Some("it gives no text".to_owned()),
            Some(Err(error)) => Some(error.to_string()),
            None => None,
        };
        self.faults.borrow_mut().extend(error.map(|error| fault(name, &error)));
        render(&self.built_in).with_context(|| format!("cannot fill in the template {name}"))
    }

    /// Changes with the text of any template, or of the catalogue.
    pub fn fingerprint(&self) -> &str {
        &self.fingerprint
    }

    pub fn faults(&self) -> Vec<String> {
        self.faults.borrow().iter().cloned().collect()
    }
}

fn fault(name: &str, error: &str) -> String {
    format!("the template {name} cannot be used: {error}")
}

fn environment(words: &Words) -> Result<Environment<'static>> {
    let mut environment = Environment::new();
    let mut syntax = SyntaxConfig::builder();
    environment.set_syntax(
        syntax.trim_blocks(true).lstrip_blocks(true).keep_trailing_newline(true).build()?,
    );
    // A misspelt name must not print as a blank where a figure should be.
    environment.set_undefined_behavior(UndefinedBehavior::SemiStrict);
    environment.add_filter("wrap", wrap);
    environment.add_filter("sentence", capitalised);
    environment.add_global("language", words.language().as_str());
    let words = words.clone();
    environment.add_function("say", move |id: &str, given: Kwargs| say(&words, id, &given));
    // Each is compiled when it is first used: most stages use few, and an idle one none.
    environment.set_loader(|wanted| {
        Ok(BUILT_IN.iter().find(|(name, _)| *name == wanted).map(|(_, text)| (*text).to_owned()))
    });
    Ok(environment)
}

/// `say("mail-more-on", name=story.name)` in a template. The result is plain text, which the template
/// escapes like any other. If an argument is markup, such as a link, the rest is escaped around it.
fn say(words: &Words, id: &str, given: &Kwargs) -> Result<Value, minijinja::Error> {
    let (mut arguments, mut markup) = (Vec::new(), Vec::new());
    for name in given.args() {
        let value: &Value = given.peek::<Option<&Value>>(name)?.unwrap_or(&Value::UNDEFINED);
        let argument = match value.kind() {
            ValueKind::Undefined | ValueKind::None => None::<bool>.argument(words),
            ValueKind::Bool => value.is_true().argument(words),
            ValueKind::Number => f64::try_from(value.clone())?.argument(words),
            _ if value.is_safe() => {
                let placeholder = format!("\0{name}\0");
                markup.push((placeholder.clone(), value.to_string()));
                placeholder.argument(words)
            }
            _ => value.to_string().argument(words),
        };
        arguments.push((name, argument));
    }
    let text = words
        .try_say(id, &arguments)
        .map_err(|fault| minijinja::Error::new(minijinja::ErrorKind::InvalidOperation, fault))?;
    if markup.is_empty() {
        return Ok(text.into());
    }
    let put_back =
        |text: String, (placeholder, html): &(String, String)| text.replace(placeholder, html);
    Ok(Value::from_safe_string(markup.iter().fold(HtmlEscape(&text).to_string(), put_back)))
}

/// Breaks a paragraph of plain text into lines that a phone or a terminal shows whole. A no-break
/// space holds.
pub fn wrap(text: &str) -> String {
    const COLUMNS: usize = 72;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_ascii_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < COLUMNS => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use minijinja::context;

    use super::*;

    fn subject_with(template: &[u8]) -> (String, Vec<String>) {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("alert-subject.txt"), template).unwrap();
        let settings = ReportConfig { templates_dir: Some(".".into()), ..Default::default() };
        let templates =
            Templates::load(&settings, directory.path(), &Words::english().unwrap()).unwrap();
        let values = context! { subject => "News", synthetic => false };
        let subject = templates.render("alert-subject.txt", &values).unwrap();
        (subject.trim().to_owned(), templates.faults())
    }

    #[test]
    fn a_users_template_replaces_the_built_in_one() {
        assert_eq!(
            subject_with(b"\xef\xbb\xbf[ours] {{ subject }}"),
            ("[ours] News".into(), vec![])
        );
    }

    #[test]
    fn a_message_escapes_names_once_and_leaves_markup_alone() {
        let environment = environment(&Words::english().unwrap()).unwrap();
        let source = "{% set link %}<a>{{ name }}</a>{% endset %}\
                      {{ say('labelled', label=name, text=name) }}|\
                      {{ say('labelled', label=name, text=link) }}";
        let render = |file| environment.render_named_str(file, source, context! { name => "<&>" });
        assert_eq!(
            render("page.html").unwrap(),
            "&lt;&amp;&gt;: &lt;&amp;&gt;|&lt;&amp;&gt;: <a>&lt;&amp;&gt;</a>"
        );
        assert_eq!(render("mail.txt").unwrap(), "<&>: <&>|<&>: <a><&></a>");
    }

    #[test]
    fn a_broken_template_is_named_and_the_built_in_one_stands_in() {
        for broken in [
            &b"{% if %}"[..],
            b"{{ subjekt }}",
            b"{{ say('x') }}",
            b"{{ say('to-day') }}",
            b"{% include 'x' %}",
            b" \n",
            b"\xff",
        ] {
            let (subject, faults) = subject_with(broken);
            assert_eq!(subject, "News");
            assert!(matches!(&faults[..], [it] if it.contains("alert-subject.txt")), "{faults:?}");
        }
    }
}
