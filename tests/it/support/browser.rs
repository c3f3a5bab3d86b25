//! Headless Chromium, driven over WebDriver on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use super::testing::skip;

pub const ARROW_LEFT: &str = "\u{e012}";
/// The name under which WebDriver returns an element.
const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

pub struct Browser {
    driver: Child,
    client: reqwest::blocking::Client,
    session: String,
}

impl Browser {
    /// With JavaScript off. `None`, and the test is skipped, where there is no chromedriver.
    pub fn start() -> Option<Self> {
        let spawned = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let Ok(mut driver) = spawned else {
            skip("no browser: install Chromium and chromedriver");
            return None;
        };
        let mut printed =
            BufReader::new(driver.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port = printed.find_map(|line| {
            line.split_once("successfully on port ")?.1.trim_end_matches('.').parse::<u16>().ok()
        });
        std::thread::spawn(|| printed.count());
        let client = reqwest::blocking::Client::builder()
            .no_proxy()
            .timeout(std::time::Duration::from_secs(180));
        let session = format!("http://127.0.0.1:{}/session", port.unwrap());
        let mut browser = Self { driver, client: client.build().unwrap(), session };
        let mut args = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        ];
        // Chromium refuses to start its sandbox as root.
        if Command::new("id").arg("-u").output().is_ok_and(|it| it.stdout == b"0\n") {
            args.push("--no-sandbox");
        }
        let prefs = json!({ "profile.managed_default_content_settings.javascript": 2 });
        let wanted = json!({
            "goog:chromeOptions": { "args": args, "prefs": prefs },
            "goog:loggingPrefs": { "browser": "ALL" },
        });
        let opened = browser.post("", json!({ "capabilities": { "alwaysMatch": wanted } }));
        browser.session += &format!("/{}", opened["sessionId"].as_str().unwrap());
        Some(browser)
    }

    pub fn open(&self, url: &str) {
        self.post("/url", json!({ "url": url }));
    }

    pub fn follow(&self, link_text: &str) {
        self.post(&format!("{}/click", self.find("link text", link_text)), json!({}));
    }

    pub fn click(&self, selector: &str) {
        self.post(&format!("{}/click", self.find("css selector", selector)), json!({}));
    }

    /// The visible text of the first element that matches.
    pub fn text(&self, selector: &str) -> String {
        let url = format!("{}{}/text", self.session, self.find("css selector", selector));
        answer(self.client.get(url)).as_str().unwrap().to_owned()
    }

    pub fn press(&self, selector: &str, key: &str) {
        self.post(
            &format!("{}/value", self.find("css selector", selector)),
            json!({ "text": key }),
        );
    }

    pub fn point_at(&self, selector: &str) {
        let origin = self.post("/element", json!({ "using": "css selector", "value": selector }));
        self.post(
            "/execute/sync",
            json!({ "script": "arguments[0].scrollIntoView({block: 'center'})", "args": [origin] }),
        );
        let moves = [json!({ "type": "pointerMove", "origin": origin, "x": 0, "y": 0 })];
        self.post(
            "/actions",
            json!({ "actions": [{ "type": "pointer", "id": "mouse", "actions": moves }] }),
        );
    }

    /// Shrinks the page to a phone's width, and says how many pixels then stick out to the right.
    pub fn overflow_on_a_phone(&self) -> i64 {
        let params =
            json!({ "width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": false });
        self.post(
            "/goog/cdp/execute",
            json!({ "cmd": "Emulation.setDeviceMetricsOverride", "params": params }),
        );
        let script =
            "const page = document.documentElement; return page.scrollWidth - page.clientWidth";
        self.post("/execute/sync", json!({ "script": script, "args": [] })).as_i64().unwrap()
    }

    /// How many pixels of some elements can be reached only by scrolling them sideways.
    pub fn hidden_sideways(&self, selector: &str) -> i64 {
        let script = "return [...document.querySelectorAll(arguments[0])]\
                      .reduce((sum, it) => sum + it.scrollWidth - it.clientWidth, 0)";
        self.post("/execute/sync", json!({ "script": script, "args": [selector] }))
            .as_i64()
            .unwrap()
    }

    /// How many sheets the page takes in the format that it asks for.
    pub fn pages_in_print(&self) -> usize {
        use base64::Engine;
        let order = json!({ "cmd": "Page.printToPDF", "params": { "preferCSSPageSize": true } });
        let printed = self.post("/goog/cdp/execute", order);
        let pdf =
            base64::engine::general_purpose::STANDARD.decode(printed["data"].as_str().unwrap());
        String::from_utf8_lossy(&pdf.unwrap()).matches("/Type /Page\n").count()
    }

    /// All that has reached the console since this was last asked, failed loads included.
    pub fn console(&self) -> Vec<Value> {
        self.post("/se/log", json!({ "type": "browser" })).as_array().unwrap().clone()
    }

    fn find(&self, using: &str, value: &str) -> String {
        let found = self.post("/element", json!({ "using": using, "value": value }));
        format!("/element/{}", found[ELEMENT].as_str().unwrap())
    }

    fn post(&self, path: &str, body: Value) -> Value {
        answer(self.client.post(format!("{}{path}", self.session)).body(body.to_string()))
    }
}

/// Serves a directory on loopback until the tests end, and gives its address.
pub fn serve(site: std::path::PathBuf) -> String {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    listener.set_nonblocking(true).unwrap();
    let files = axum::Router::new().fallback_service(tower_http::services::ServeDir::new(site));
    let serving = async { axum::serve(tokio::net::TcpListener::from_std(listener)?, files).await };
    std::thread::spawn(|| tokio::runtime::Runtime::new()?.block_on(serving));
    url
}

fn answer(request: reqwest::blocking::RequestBuilder) -> Value {
    let response = request.send().unwrap();
    let (status, text) = (response.status(), response.text().unwrap());
    assert!(status.is_success(), "{text}");
    serde_json::from_str::<Value>(&text).unwrap()["value"].take()
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.client.delete(&self.session).send();
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
