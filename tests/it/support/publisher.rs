//! A web server on loopback whose files a test can change.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone)]
pub enum Reply {
    File(Vec<u8>),
    /// Announces the whole file, sends half of it and hangs up.
    CutOff(Vec<u8>),
    Status(u16, String),
    /// A status, one line of header and a body.
    WithHeader(u16, String, String),
    /// Takes the request, and says nothing until the client has gone.
    Stall,
    /// Made from the request's query.
    Computed(Arc<Compute>),
}

type Compute = dyn Fn(&str) -> Vec<u8> + Send + Sync;

type Replies = Arc<Mutex<HashMap<String, Reply>>>;
/// Each with the lines of its head.
type Requests = Arc<Mutex<Vec<(String, Vec<String>)>>>;

pub struct Publisher {
    pub url: String,
    replies: Replies,
    requests: Requests,
}

impl Publisher {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let publisher = Self { url, replies: Replies::default(), requests: Requests::default() };
        let (replies, requests) = (publisher.replies.clone(), publisher.requests.clone());
        std::thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let (replies, requests) = (replies.clone(), requests.clone());
                // A client that has gone is its own affair.
                std::thread::spawn(move || answer(&socket, &replies, &requests));
            }
        });
        publisher
    }

    /// `address` is the real one, less `https://`.
    pub fn serve(&self, address: &str, reply: Reply) {
        self.replies.lock().unwrap().insert(format!("/{address}"), reply);
    }

    /// The path of each so far, and after a space any body.
    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().iter().map(|(request, _)| request.clone()).collect()
    }

    /// The same, each with the lines of its head.
    pub fn requests_and_heads(&self) -> Vec<(String, Vec<String>)> {
        self.requests.lock().unwrap().clone()
    }

    /// Those that had this line of header.
    pub fn requests_with(&self, header: &str) -> Vec<String> {
        let requests = self.requests.lock().unwrap();
        let having = requests.iter().filter(|(_, head)| head.iter().any(|line| line == header));
        having.map(|(request, _)| request.clone()).collect()
    }
}

fn answer(mut socket: &TcpStream, replies: &Replies, requests: &Requests) -> std::io::Result<()> {
    let mut reader = BufReader::new(socket);
    let lines = reader.by_ref().lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|it| !it.is_empty()).collect();
    let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
    let length = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let form = std::io::read_to_string(reader.by_ref().take(length.unwrap_or(0)))?;
    let (bare, query) = path.split_once('?').unwrap_or((path, ""));
    let reply = [path, bare].iter().find_map(|it| replies.lock().unwrap().get(*it).cloned());
    requests.lock().unwrap().push((format!("{path} {form}").trim_end().to_owned(), head.clone()));
    let mut header = String::new();
    let (status, sent, body) = match reply {
        None => (404, 0, Vec::new()),
        Some(Reply::File(body)) => (200, body.len(), body),
        Some(Reply::CutOff(body)) => (200, body.len() / 2, body),
        Some(Reply::Status(status, body)) => (status, body.len(), body.into()),
        Some(Reply::WithHeader(status, line, body)) => {
            header = line + "\r\n";
            (status, body.len(), body.into())
        }
        Some(Reply::Computed(compute)) => {
            let body = compute(query);
            (200, body.len(), body)
        }
        Some(Reply::Stall) => return std::io::copy(&mut reader, &mut std::io::sink()).map(drop),
    };
    let reason = reqwest::StatusCode::from_u16(status).unwrap();
    write!(
        socket,
        "HTTP/1.1 {reason}\r\nConnection: close\r\n{header}Content-Length: {}\r\n\r\n",
        body.len()
    )?;
    socket.write_all(&body[..sent])
}
