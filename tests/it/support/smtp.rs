//! A real SMTP server on loopback, whose mood a test can change.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{IpAddr, Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use mailin::{Action, AuthMechanism, Response, Session, SessionBuilder, response};
use mailparse::MailHeaderMap;
use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Mood {
    #[default]
    Willing,
    /// Hangs up at once.
    Down,
    /// Takes the connection and says nothing.
    Silent,
    Greylisting,
    Refusing(&'static str),
    /// Keeps the message, and hangs up before saying so.
    Forgetful,
    /// Gives this code for one address.
    Answering(&'static str, u16),
    HangingUpOn(&'static str),
    /// Keeps the message, and says so after this long.
    Slow(Duration),
    RefusingSenders,
    /// Gives this reply, such as `554 5.7.1 Relay access denied`, when a recipient is named whose
    /// address ends in the second text.
    AtRcpt(&'static str, &'static str),
    /// Gives this reply to every whole message, and keeps none.
    AfterData(&'static str),
    /// Wants to be greeted with a fully qualified name, or an address in brackets.
    Strict,
    /// As Microsoft 365 with password login switched off.
    RefusingPasswords,
    /// Takes mail only after XOAUTH2.
    WantingToken,
}

#[derive(Debug, Clone)]
pub struct Received {
    pub to: String,
    /// The client's name for itself.
    pub hello: String,
    pub kind: String,
    pub message_id: String,
    pub subject: String,
    pub text: String,
}

#[derive(Default)]
struct State {
    mood: Mood,
    received: Vec<Received>,
    logins: usize,
}

pub struct SmtpServer {
    port: u16,
    tls: &'static str,
    /// Its own, self-signed, in PEM form.
    pub certificate: String,
    state: Arc<Mutex<State>>,
}

impl SmtpServer {
    pub const USER: &str = "ann";
    pub const PASSWORD: &str = "c0rrect-h0rse";
    pub const TOKEN: &str = "eyJ0b2tlbiI6.c3RhbmQtaW4";

    pub fn start() -> Self {
        Self::with_tls("none")
    }

    /// `tls` is as in `[mail]`. An encrypted server also demands the login.
    pub fn with_tls(tls: &'static str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let own = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
        let key = PrivateKeyDer::Pkcs8(own.signing_key.serialize_der().into());
        let config = ServerConfig::builder_with_provider(Arc::new(
            rustls::crypto::aws_lc_rs::default_provider(),
        ));
        let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
        let config = Arc::new(config.with_single_cert(vec![own.cert.der().clone()], key).unwrap());
        let port = listener.local_addr().unwrap().port();
        let server = Self { port, tls, certificate: own.cert.pem(), state: Arc::default() };
        let state = server.state.clone();
        std::thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let (state, config) = (state.clone(), config.clone());
                std::thread::spawn(move || attend(socket, tls, config, state));
            }
        });
        server
    }

    /// The start of a `[mail]` table that leads here.
    pub fn settings(&self) -> String {
        let Self { port, tls, .. } = self;
        format!(
            "[mail]\nsmtp_host = '127.0.0.1'\nsmtp_port = {port}\ntls = '{tls}'\nfrom = 'graunt@example.org'\n"
        )
    }

    pub fn set(&self, mood: Mood) {
        self.state.lock().unwrap().mood = mood;
    }

    /// How many passwords it has been shown.
    pub fn logins(&self) -> usize {
        self.state.lock().unwrap().logins
    }

    /// The messages with this X-Graunt-Kind, in order of arrival.
    pub fn received(&self, kind: &str) -> Vec<Received> {
        self.all_received().into_iter().filter(|it| it.kind == kind).collect()
    }

    pub fn all_received(&self) -> Vec<Received> {
        self.state.lock().unwrap().received.clone()
    }
}

fn attend(
    mut socket: TcpStream,
    tls: &str,
    config: Arc<ServerConfig>,
    state: Arc<Mutex<State>>,
) -> io::Result<()> {
    let mood = state.lock().unwrap().mood;
    match mood {
        Mood::Down => return Ok(()),
        Mood::Silent => return io::copy(&mut socket, &mut io::sink()).map(drop),
        _ => socket.set_nodelay(true)?,
    }
    let mut builder = SessionBuilder::new("localhost");
    match tls {
        "starttls" => builder.enable_start_tls().enable_auth(AuthMechanism::Plain),
        "implicit" => builder.insecure_enable_plaintext_auth().enable_auth(AuthMechanism::Plain),
        _ => &mut builder,
    };
    let desk = Desk { mood, state, hello: String::new(), to: String::new(), content: Vec::new() };
    let mut session = builder.build(Ipv4Addr::LOCALHOST.into(), desk);
    let mut greeting = Some(session.greeting());
    if tls != "implicit" {
        if converse(&mut socket, &mut session, greeting.take(), mood)? != Action::UpgradeTls {
            return Ok(());
        }
        session.tls_active();
    }
    let encrypted = StreamOwned::new(ServerConnection::new(config).unwrap(), socket);
    converse(encrypted, &mut session, greeting, mood).map(drop)
}

/// Until the connection is to be closed or encrypted.
fn converse(
    stream: impl Read + Write,
    session: &mut Session<Desk>,
    mut reply: Option<Response>,
    mood: Mood,
) -> io::Result<Action> {
    let mut stream = BufReader::new(stream);
    loop {
        if let Some(reply) = reply.filter(|it| it.action != Action::NoReply) {
            if reply.code == HANG_UP {
                return Ok(Action::Close);
            }
            stream.get_mut().write_all(&reply.buffer()?)?;
            stream.get_mut().flush()?;
            if reply.action != Action::Reply {
                return Ok(reply.action);
            }
        }
        let mut line = Vec::new();
        if stream.read_until(b'\n', &mut line)? == 0 {
            return Ok(Action::Close);
        }
        reply = Some(session.process(&line));
        if mood == Mood::WantingToken && line.starts_with(b"EHLO") {
            reply = Some(ask_for_token(&mut stream)?);
        }
    }
}

/// mailin knows no XOAUTH2. A bad token gets a challenge, as from Gmail, and is then repeated.
fn ask_for_token(stream: &mut BufReader<impl Read + Write>) -> io::Result<Response> {
    let mut exchange = |said: &str| {
        stream.get_mut().write_all(said.as_bytes())?;
        let mut line = String::new();
        stream.read_line(&mut line).map(|_| line.trim_end().to_owned())
    };
    let shown = exchange("250-localhost\r\n250 AUTH XOAUTH2\r\n")?;
    let wanted = format!("user=graunt@example.org\x01auth=Bearer {}\x01\x01", SmtpServer::TOKEN);
    if shown == format!("AUTH XOAUTH2 {}", BASE64.encode(wanted)) {
        return Ok(response::AUTH_OK);
    }
    exchange("334 eyJzdGF0dXMiOiI0MDEifQ==\r\n")?;
    Ok(Response::custom(535, format!("5.7.3 Authentication unsuccessful: {shown}")))
}

/// A reply with this code is not given: the connection is closed instead.
const HANG_UP: u16 = 499;

fn answer(code: u16) -> Response {
    Response::custom(code, "Not for this mailbox".into())
}

fn reply(line: &str) -> Response {
    let (code, text) = line.split_once(' ').unwrap();
    Response::custom(code.parse().unwrap(), text.into())
}

struct Desk {
    mood: Mood,
    state: Arc<Mutex<State>>,
    hello: String,
    to: String,
    content: Vec<u8>,
}

impl mailin::Handler for Desk {
    fn helo(&mut self, _: IpAddr, name: &str) -> Response {
        name.clone_into(&mut self.hello);
        if self.mood == Mood::Strict && !name.contains('.') {
            return Response::custom(504, "5.5.2 need fully-qualified hostname".into());
        }
        response::OK
    }

    fn auth_plain(&mut self, _: &str, user: &str, password: &str) -> Response {
        self.state.lock().unwrap().logins += 1;
        if self.mood == Mood::RefusingPasswords {
            return Response::custom(550, "5.7.30 Basic authentication is not supported".into());
        }
        if (user, password) == (SmtpServer::USER, SmtpServer::PASSWORD) {
            return response::AUTH_OK;
        }
        Response::custom(535, format!("{password} is wrong"))
    }

    fn mail(&mut self, _: IpAddr, _: &str, _: &str) -> Response {
        self.content.clear();
        match self.mood {
            Mood::RefusingSenders => Response::custom(553, "5.7.1 Sender not owned by you".into()),
            _ => response::OK,
        }
    }

    fn rcpt(&mut self, to: &str) -> Response {
        to.clone_into(&mut self.to);
        match self.mood {
            Mood::Greylisting => Response::custom(451, "Greylisted".into()),
            Mood::Refusing(unknown) if unknown == to => response::NO_MAILBOX,
            Mood::Answering(address, code) if address == to => answer(code),
            Mood::AtRcpt(line, ending) if to.ends_with(ending) => reply(line),
            Mood::HangingUpOn(address) if address == to => answer(HANG_UP),
            _ => response::OK,
        }
    }

    fn data(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.content.write_all(bytes)
    }

    fn data_end(&mut self) -> Response {
        if let Mood::AfterData(line) = self.mood {
            return reply(line);
        }
        let mail = mailparse::parse_mail(&self.content).unwrap();
        let header = |name| mail.headers.get_first_value(name).unwrap();
        let text = mail.parts().find(|part| part.ctype.mimetype == "text/plain").unwrap();
        self.state.lock().unwrap().received.push(Received {
            to: self.to.clone(),
            hello: self.hello.clone(),
            kind: header("X-Graunt-Kind"),
            message_id: header("Message-ID"),
            subject: header("Subject"),
            text: text.get_body().unwrap(),
        });
        if let Mood::Slow(delay) = self.mood {
            std::thread::sleep(delay);
        }
        if self.mood == Mood::Forgetful { answer(HANG_UP) } else { response::OK }
    }
}
