//! A client of the daemon's API.

use reqwest::Method;
use reqwest::header::HeaderMap;
use serde_json::Value;

use super::{Daemon, Sandbox};

/// A pipeline that is polled only at the daemon's first start.
pub const RARELY: &str = "schedule = '0 0 1 1 *'\n";

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Answer {
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|it| it.to_str().unwrap())
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    /// One field of each entry of one of the answer's lists.
    pub fn each(&self, list: &str, field: &str) -> Vec<Value> {
        self.json()[list].as_array().unwrap().iter().map(|it| it[field].clone()).collect()
    }
}

impl Daemon {
    /// Returns once its first cycle has ended.
    pub fn at_rest(sandbox: &Sandbox, today: &str) -> Self {
        let daemon = Self::start(sandbox, &["--now", today]);
        daemon.logs("cycle finished");
        daemon
    }

    /// `route` is what follows /api/v1/.
    pub fn ask(&self, route: &str) -> Answer {
        self.ask_with(Method::GET, route, &[])
    }

    pub fn ask_with(&self, method: Method, route: &str, headers: &[(&str, &str)]) -> Answer {
        let client = reqwest::blocking::Client::builder().no_proxy().timeout(None).build().unwrap();
        let route = route.trim_start_matches("/api/v1/");
        let request = client.request(method, format!("http://{}/api/v1/{route}", self.address()));
        let request = headers.iter().fold(request, |it, (name, value)| it.header(*name, *value));
        let response = request.send().unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        Answer { status, headers, body: response.bytes().unwrap().to_vec() }
    }
}
