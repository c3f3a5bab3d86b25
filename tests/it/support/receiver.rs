//! Three webhooks on loopback, one of each format and named after it.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use super::testing::{in_checkout, skip};
use super::{Publisher, Ran, Reply, Sandbox, finish};

pub const FORMATS: [&str; 3] = ["json", "slack", "teams"];
/// The secret part of each address, in its path and in its query.
pub const TOKEN: &str = "Zq81xT0kenVw5";
pub const SIGNING_KEY: &str = "whsec_Z3JhdW50LXRlc3RzLXNpZ24td2l0aC10aGlzLWtleSE=";

/// Standard Webhooks' own library checks the signature, and must refuse a changed body. The schema
/// is closed first, so that a field that it does not describe fails too.
const VERIFY: &str = r#"
import json, sys
from jsonschema import Draft202012Validator as Validator
from standardwebhooks import Webhook, WebhookVerificationError

def closed(part):
    return {**part, "additionalProperties": False} if "required" in part else part

schema = json.load(open(sys.argv[1], encoding="utf-8"), object_hook=closed)
Validator.check_schema(schema)
for post in json.load(sys.stdin):
    event = Webhook(sys.argv[2]).verify(post["body"], post["headers"])
    Validator(schema, format_checker=Validator.FORMAT_CHECKER).validate(event)
    try:
        Webhook(sys.argv[2]).verify(post["body"] + " ", post["headers"])
    except WebhookVerificationError:
        continue
    sys.exit("a changed body passed")
"#;

pub struct Receiver(pub Publisher);

/// One request, whether or not it was taken.
#[derive(Debug, Clone)]
pub struct Posted {
    pub id: String,
    pub kind: String,
    pub body: String,
    headers: Value,
}

impl Posted {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    /// Every text that a card shows, from the top.
    pub fn card(&self) -> Vec<String> {
        let json = self.json();
        let pieces = json.get("blocks").unwrap_or(&json["attachments"][0]["content"]["body"]);
        let text = |piece: &Value| {
            let places = ["/text/text", "/elements/0/text", "/inlines/0/text", "/actions/0/url"];
            Some(places.iter().find_map(|it| piece.pointer(it))?.as_str()?.to_owned())
        };
        pieces.as_array().unwrap().iter().filter_map(text).collect()
    }
}

impl Receiver {
    pub fn start() -> Self {
        let receiver = Self(Publisher::start());
        receiver.all_answer(&Reply::Status(200, "ok".into()));
        receiver
    }

    /// Their entries, each with these further `choices`.
    pub fn settings(choices: &str) -> String {
        FORMATS
            .map(|it| format!("[[webhook]]\nname = '{it}'\nformat = '{it}'\n{choices}\n"))
            .concat()
    }

    pub fn address(&self, name: &str) -> String {
        format!("{}/{name}/{TOKEN}?sig={TOKEN}", self.0.url)
    }

    pub fn answer(&self, name: &str, reply: Reply) {
        self.0.serve(&format!("{name}/{TOKEN}"), reply);
    }

    pub fn all_answer(&self, reply: &Reply) {
        FORMATS.iter().for_each(|name| self.answer(name, reply.clone()));
    }

    /// The binary, with the secrets that lead here. `line` holds its arguments.
    pub fn command(&self, sandbox: &Sandbox, line: &str) -> Command {
        self.with_secrets(sandbox.command(&Vec::from_iter(line.split_whitespace())))
    }

    pub fn with_secrets(&self, mut command: Command) -> Command {
        for name in FORMATS {
            command.env(format!("GRAUNT_WEBHOOK_{}_URL", name.to_uppercase()), self.address(name));
        }
        command.env("GRAUNT_WEBHOOK_JSON_SECRET", SIGNING_KEY);
        command
    }

    pub fn run(&self, sandbox: &Sandbox, line: &str) -> Ran {
        finish(&mut self.command(sandbox, line))
    }

    /// The requests to one webhook, in order. An empty `kind` stands for all.
    pub fn posts(&self, name: &str, kind: &str) -> Vec<Posted> {
        let posted = |(request, head): (String, Vec<String>)| {
            let (path, body) = request.split_once(' ')?;
            let headers: Value = head.iter().filter_map(|line| line.split_once(": ")).collect();
            let [id, kind] =
                ["webhook-id", "x-graunt-kind"].map(|it| headers[it].as_str().unwrap().into());
            assert_eq!(headers["content-type"], "application/json");
            path.starts_with(&format!("/{name}/")).then(|| Posted {
                id,
                kind,
                body: body.into(),
                headers,
            })
        };
        let all = self.0.requests_and_heads().into_iter().filter_map(posted);
        all.filter(|it| kind.is_empty() || it.kind == kind).collect()
    }

    /// Holds all that the `json` webhook has got to its signature and to the schema.
    pub fn verify(&self, key: &str) {
        let imports =
            Command::new("python3").args(["-c", "import jsonschema, standardwebhooks"]).output();
        if !imports.is_ok_and(|it| it.status.success()) {
            return skip("python3 lacks jsonschema or standardwebhooks");
        }
        let posts = self.posts("json", "");
        assert!(!posts.is_empty());
        let posts: Value =
            posts.iter().map(|it| json!({ "body": it.body, "headers": it.headers })).collect();
        let mut python = Command::new("python3");
        python.args(["-c", VERIFY]).arg(in_checkout("docs/reference/webhook.schema.json")).arg(key);
        let mut python = python.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        python.stdin.take().unwrap().write_all(posts.to_string().as_bytes()).unwrap();
        let ended = python.wait_with_output().unwrap();
        assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
    }
}
