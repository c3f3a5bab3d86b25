//! `[[webhook]]`: a recipient that takes its messages by HTTP.

use serde::Deserialize;

use super::{Config, ConfigError, Destination, Recipient, WebhookName};
use crate::domain::{named_variants, serde_as_text};

/// What a webhook's receiver understands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum WebhookFormat {
    Json,
    Slack,
    Teams,
}

named_variants!(WebhookFormat: Json = "json", Slack = "slack", Teams = "teams");
serde_as_text!(WebhookFormat);

/// One entry. Its address is a secret, and so no part of it.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Entry")]
pub struct Webhook {
    pub name: WebhookName,
    pub format: WebhookFormat,
    /// `None` if it takes only the operator's messages.
    pub reader: Option<Recipient>,
}

#[derive(Deserialize)]
struct Entry {
    name: WebhookName,
    format: WebhookFormat,
    #[serde(default)]
    operations_only: bool,
    /// They are read as a `[[recipient]]`'s are, so that the two always have the same.
    #[serde(flatten)]
    choices: toml::Table,
}

impl TryFrom<Entry> for Webhook {
    type Error = String;

    fn try_from(entry: Entry) -> Result<Self, String> {
        let Entry { name, format, operations_only, mut choices } = entry;
        let refusal = |fault: String| format!("[[webhook]] {}: {fault}", name.bare());
        for (key, secret) in [("url", "URL"), ("address", "URL"), ("secret", "SECRET")] {
            if choices.contains_key(key) {
                let variable = name.secret(secret);
                return Err(refusal(format!("`{key}` is a secret, and goes in GRAUNT_{variable}")));
            }
        }
        let chosen = choices.keys().next().cloned();
        choices.insert("address".into(), name.to_string().into());
        let reader = choices.try_into().map_err(|error: toml::de::Error| {
            let fault = error.to_string().trim_end().replace('\n', " ");
            refusal(fault.replace("`address`", "`name`, `format`, `operations_only`"))
        })?;
        if let Some(key) = chosen.filter(|_| operations_only) {
            return Err(refusal(format!("with `operations_only`, `{key}` would have no effect")));
        }
        Ok(Self { reader: (!operations_only).then_some(reader), name, format })
    }
}

impl Config {
    pub fn webhook(&self, name: &WebhookName) -> Option<&Webhook> {
        self.webhooks.iter().find(|it| it.name == *name)
    }

    pub(super) fn check_webhooks(&self) -> Result<(), ConfigError> {
        for (index, Webhook { name, reader, .. }) in self.webhooks.iter().enumerate() {
            let variable = name.secret("URL");
            let checked =
                match self.webhooks[..index].iter().any(|it| it.name.secret("URL") == variable) {
                    true => Err(format!("two entries would share GRAUNT_{variable}")),
                    false => reader.iter().try_for_each(|it| self.check_areas(&it.areas)),
                };
            checked
                .map_err(|fault| ConfigError(format!("[[webhook]] {}: {fault}", name.bare())))?;
        }
        let mut named = self.operations.to.iter().flatten().filter_map(Destination::webhook);
        match named.find(|name| self.webhook(name).is_none()) {
            Some(name) => Err(ConfigError(format!(
                "[operations] to: there is no [[webhook]] with the name \"{}\"",
                name.bare()
            ))),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::alerts::tests::load;

    const DUTY: &str = "[[webhook]]\nname = 'Night-Duty'\nformat = 'teams'\n";

    /// The readers, and after a bar the operators.
    fn addressed(settings: &str) -> String {
        let config = load(settings).unwrap();
        let readers = config.recipients().into_iter().map(|it| it.address.to_string());
        let operators = config.operators().into_iter().map(|it| it.to_string());
        Vec::from_iter(readers.chain(["|".into()]).chain(operators)).join(" ")
    }

    #[test]
    fn a_webhook_is_a_reader_an_operator_or_both() {
        let (mail, both) =
            ("[mail]\nto = ['a@example.org']\n", "[operations]\nto = ['webhook:night-duty']\n");
        let only = format!("{DUTY}operations_only = true\n");
        for (settings, expected) in [
            (DUTY.to_owned(), "webhook:night-duty | graunt-reader@localhost"),
            (format!("{both}{DUTY}"), "webhook:night-duty | webhook:night-duty"),
            (format!("{mail}{DUTY}"), "webhook:night-duty a@example.org | a@example.org"),
            (format!("{mail}{only}"), "a@example.org | a@example.org webhook:night-duty"),
            (format!("{mail}{both}{only}"), "a@example.org | webhook:night-duty"),
            (only, "graunt-reader@localhost | webhook:night-duty"),
        ] {
            assert_eq!(addressed(&settings), expected, "{settings}");
        }
    }

    #[test]
    fn it_has_a_recipients_choices() {
        let choices = "areas = ['BE']\nages = ['65+']\nlowest_level = 'watch'\noutlooks = false\n\
                       bulletin = false\nlanguage = 'en'\n";
        let settings =
            format!("[[recipient]]\naddress = 'a@example.org'\n{choices}{DUTY}{choices}");
        let [mut mailbox, webhook] = load(&settings).unwrap().recipients().try_into().unwrap();
        mailbox.address = "webhook:night-duty".parse().unwrap();
        assert_eq!(mailbox, webhook);
    }

    #[test]
    fn a_mistake_is_named_and_a_misplaced_address_is_not_repeated() {
        const ADDRESS: &str = "'https://hooks.invalid/s3cret'";
        for (settings, cause) in [
            (format!("{DUTY}url = {ADDRESS}"), "goes in GRAUNT_WEBHOOK_NIGHT_DUTY_URL"),
            (format!("{DUTY}hook = {ADDRESS}"), "unknown field `hook`, expected one of `name`"),
            (DUTY.replace("'Night-Duty'", ADDRESS), "a webhook's name"),
            (format!("[operations]\nto = [{ADDRESS}]"), "an email address"),
            (format!("[mail]\nto = [{ADDRESS}]"), "an email address"),
            (DUTY.replace("teams", "discord"), "json slack teams"),
            (DUTY.replace("format = 'teams'", ""), "missing field `format`"),
            (format!("{DUTY}areas = ['be']"), "here BE"),
            (format!("{DUTY}ages = ['old']"), "an age band"),
            (
                format!("{DUTY}operations_only = true\nareas = ['BE']"),
                "`areas` would have no effect",
            ),
            (DUTY.to_owned() + &DUTY.replace('-', "_"), "two entries"),
            ("[operations]\nto = ['webhook:duty']".into(), "no [[webhook]] with the name \"duty\""),
            ("[[recipient]]\naddress = 'webhook:duty'".into(), "[[webhook]]"),
        ] {
            let fault = load(&settings).unwrap_err().0;
            assert!(fault.contains(cause) && !fault.contains("s3cret"), "{settings}: {fault}");
        }
    }
}
