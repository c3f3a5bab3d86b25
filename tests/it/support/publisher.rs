//! A web server on loopback whose files a test can change.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone)]
pub enum Reply {
    File(Vec<u8>),
    /// Announces the whole file, sends half of it and hangs up.
    CutOff(Vec<u8>),
    /// Made from the request's query.
    Computed(Arc<Compute>),
}

type Compute = dyn Fn(&str) -> Vec<u8> + Send + Sync;

type Replies = Arc<Mutex<HashMap<String, Reply>>>;

pub struct Publisher {
    pub url: String,
    replies: Replies,
}

impl Publisher {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let publisher = Self { url, replies: Replies::default() };
        let replies = publisher.replies.clone();
        // A client that has gone is its own affair.
        std::thread::spawn(move || {
            listener.incoming().flatten().for_each(|it| drop(answer(&it, &replies)))
        });
        publisher
    }

    /// `address` is the real one, less `https://`.
    pub fn serve(&self, address: &str, reply: Reply) {
        self.replies.lock().unwrap().insert(format!("/{address}"), reply);
    }
}

fn answer(mut socket: &TcpStream, replies: &Replies) -> std::io::Result<()> {
    let head: Vec<String> = BufReader::new(socket)
        .lines()
        .map_while(Result::ok)
        .take_while(|it| !it.is_empty())
        .collect();
    let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
    let (bare, query) = path.split_once('?').unwrap_or((path, ""));
    let reply = [path, bare].iter().find_map(|it| replies.lock().unwrap().get(*it).cloned());
    let (status, sent, body) = match reply {
        Some(Reply::Computed(compute)) => {
            let body = compute(query);
            ("200 OK", body.len(), body)
        }
        None => ("404 Not Found", 0, Vec::new()),
        Some(Reply::File(body)) => ("200 OK", body.len(), body),
        Some(Reply::CutOff(body)) => ("200 OK", body.len() / 2, body),
    };
    write!(
        socket,
        "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
        body.len()
    )?;
    socket.write_all(&body[..sent])
}
