//! The client against a scripted server on loopback, which stands in as the mirror.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc;

use super::*;

/// Ends a reply after which the server keeps the connection open and says no more.
const THEN_SILENCE: &[u8] = b"<silence>";

/// Starts a reply that the server is slow to give.
const AFTER_A_WHILE: &[u8] = b"<pause>";

struct Scene {
    client: Client,
    requests: mpsc::Receiver<String>,
}

impl Scene {
    /// Gives each reply to one request.
    fn new(settings: &str, replies: Vec<Vec<u8>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mirror = url(&format!("http://{}", listener.local_addr().unwrap()));
        let (record, requests) = mpsc::channel();
        std::thread::spawn(move || {
            for (reply, stream) in replies.into_iter().zip(listener.incoming()) {
                let mut stream = BufReader::new(stream.unwrap());
                let mut request = String::new();
                while !request.ends_with("\r\n\r\n") && stream.read_line(&mut request).unwrap() > 0
                {
                }
                let length = request.lines().find_map(|it| it.strip_prefix("content-length: "));
                let length = length.map_or(0, |it| it.parse().unwrap());
                stream.by_ref().take(length).read_to_string(&mut request).unwrap();
                let _ = record.send(request);
                let pause = |_: &&[u8]| std::thread::sleep(Duration::from_millis(300));
                let reply = reply.strip_prefix(AFTER_A_WHILE).inspect(pause).unwrap_or(&reply);
                let before_silence = reply.strip_suffix(THEN_SILENCE);
                let _ = stream.get_mut().write_all(before_silence.unwrap_or(reply));
                if before_silence.is_some() {
                    let _ = stream.read(&mut [0]);
                }
            }
        });
        let config = toml::from_str(&format!("backoff_seconds = 0.001\n{settings}")).unwrap();
        let hosts = vec!["a.example".into(), "b.a.example".into()];
        let routes = Routes::new(Some(&mirror), hosts).unwrap();
        Self { client: Client::along(routes, &[], &config, &Stop::default()), requests }
    }

    fn get(&mut self, address: &str) -> Result<Response, String> {
        let result = self.client.get(&url(address), &Validators::default());
        result.map(Option::unwrap).map_err(|error| format!("{error:#}"))
    }

    fn requests(&self) -> Vec<String> {
        self.requests.try_iter().collect()
    }
}

fn url(text: &str) -> Url {
    text.parse().unwrap()
}

fn reply(status: u16, headers: &[&str], body: &[u8]) -> Vec<u8> {
    let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
    let length = body.len();
    let head = format!(
        "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n{headers}\r\n"
    );
    [head.as_bytes(), body].concat()
}

fn cut_off() -> Vec<u8> {
    reply(200, &[], b"0123456789").strip_suffix(b"6789").unwrap().to_vec()
}

#[test]
fn validators_make_the_next_request_conditional() {
    let first = reply(200, &["ETag: \"v1\"", "Last-Modified: then"], b"figures");
    let mut scene =
        Scene::new("contact = 'Us +https://us.example'", vec![first, reply(304, &[], b"")]);
    let response = scene.get("https://a.example/f").unwrap();
    assert_eq!(response.body, b"figures");
    assert!(scene.client.get(&response.url, &response.validators).unwrap().is_none());
    let second = &scene.requests()[1];
    for part in ["GET /a.example/f ", "if-none-match: \"v1\"", "since: then", "(Us +https://us."] {
        assert!(second.contains(part), "{second}");
    }
}

#[test]
fn passing_faults_are_retried_and_lasting_ones_are_not() {
    let replies =
        vec![reply(503, &[], b""), cut_off(), reply(200, &[], b"ok"), reply(404, &[], b"")];
    let mut scene = Scene::new("", replies);
    assert_eq!(scene.get("https://a.example/f").unwrap().body, b"ok");
    let error = scene.get("https://ann:hunter2@a.example/g").unwrap_err();
    assert_eq!(error, "cannot fetch https://a.example/g: the server answered HTTP 404 Not Found");
}

#[test]
fn a_cut_off_body_is_an_error() {
    let error = Scene::new("", vec![cut_off(); 3]).get("https://a.example/f").unwrap_err();
    assert!(error.contains("cut off after 6 of 10 bytes") && error.contains("3 times"), "{error}");
}

#[test]
fn a_host_that_asks_for_a_long_rest_gets_it() {
    let mut scene = Scene::new("", vec![reply(429, &["Retry-After: 3600"], b""); 2]);
    assert!(scene.get("https://a.example/f").unwrap_err().contains("left for 3600 s"));
    assert!(scene.get("https://a.example/g").unwrap_err().contains("not asked"));
    assert_eq!(scene.requests().len(), 1);
}

#[test]
fn a_host_that_keeps_stalling_is_given_up() {
    let stalls =
        vec![[&cut_off(), THEN_SILENCE].concat(), THEN_SILENCE.into(), THEN_SILENCE.into()];
    let mut scene = Scene::new("stall_seconds = 0.2", stalls);
    assert!(scene.get("https://a.example/f").unwrap_err().contains("sent nothing for 200ms"));
    assert!(scene.get("https://a.example/g").unwrap_err().contains("timed out"));
    assert!(scene.get("https://a.example/h").unwrap_err().contains("keeps timing out"));
}

#[test]
fn a_request_to_stop_ends_a_stall_and_a_wait() {
    for slow in [THEN_SILENCE.to_vec(), reply(429, &["Retry-After: 3600"], b"")] {
        let settings = "stall_seconds = 3600\nmax_wait_seconds = 3600";
        let Scene { mut client, requests } = Scene::new(settings, vec![slow]);
        let stop = client.stop.clone();
        std::thread::spawn(move || requests.recv().map(|_| stop.request()));
        let error = client.get(&url("https://a.example/f"), &Validators::default()).unwrap_err();
        assert!(format!("{error:#}").contains("stopped"), "{error:#}");
    }
}

#[test]
fn the_size_limit_holds_before_and_after_unpacking() {
    let large = vec![0; 1_000_001];
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(&large).unwrap();
    let packed = reply(200, &["Content-Encoding: gzip"], &packer.finish().unwrap());
    let replies = vec![reply(200, &[], &large), packed, reply(200, &[], &large[1..])];
    let mut scene = Scene::new("max_download_mb = 1", replies);
    for _ in 0..2 {
        assert!(scene.get("https://a.example/f").unwrap_err().contains("limit of 1 MB"));
    }
    assert_eq!(scene.get("https://a.example/f").unwrap().body.len(), 1_000_000);
}

#[test]
fn logins_and_cookies_go_only_to_their_own_host() {
    let replies = vec![
        reply(302, &["Location: https://a.example/2", "Set-Cookie: s=1; Domain=a.example"], b""),
        reply(302, &["Location: https://b.a.example/3"], b""),
        reply(200, &[], b"ok"),
    ];
    let mut scene = Scene::new("", replies);
    let response = scene.get("https://ann:hunter2@a.example/1").unwrap();
    assert_eq!(response.url.as_str(), "https://b.a.example/3");
    let requests = scene.requests();
    let carried = requests.iter().map(|it| (it.contains("authorization:"), it.contains("cookie:")));
    assert_eq!(carried.collect::<Vec<_>>(), [(true, false), (true, true), (false, false)]);
}

#[test]
fn a_form_is_not_sent_on_to_another_host() {
    let moved = |status| reply(status, &["Location: https://b.a.example/"], b"");
    let mut scene = Scene::new("", vec![moved(307), moved(302), reply(200, &[], b"home")]);
    let mut post =
        || scene.client.post_form(&url("https://a.example/"), &[("Password", "hunter2")]);
    let error = format!("{:#}", post().unwrap_err());
    assert!(error.contains("another site") && !error.contains("hunter2"), "{error}");
    assert_eq!(post().unwrap().body, b"home");
    let with_password: Vec<bool> =
        scene.requests().iter().map(|it| it.contains("hunter2")).collect();
    assert_eq!(with_password, [true, true, false]);
}

#[test]
fn unnamed_hosts_and_endless_redirects_are_refused() {
    let mut scene = Scene::new("", vec![reply(302, &["Location: /a.example/f"], b""); 11]);
    assert!(scene.get("https://c.example/").unwrap_err().contains("does not name the host"));
    assert!(scene.requests().is_empty());
    assert!(scene.get("https://a.example/f").unwrap_err().contains("more than 10 redirects"));
}

#[test]
fn a_slow_publisher_has_longer_to_start_its_answer_but_not_to_go_on() {
    let late = [AFTER_A_WHILE, &reply(200, &[], b"ok")].concat();
    let stalling = [&cut_off(), THEN_SILENCE].concat();
    let mut scene = Scene::new("stall_seconds = 0.1\nattempts = 1", vec![late, stalling]);
    let answer_seconds = Some(20.0.try_into().unwrap());
    let config = FetchConfig { answer_seconds, ..scene.client.config.clone() };
    scene.client.transport = Transport::new(&config, true);
    assert_eq!(scene.get("https://a.example/f").unwrap().body, b"ok");
    assert!(scene.get("https://a.example/g").unwrap_err().contains("nothing for 100ms"));
}
