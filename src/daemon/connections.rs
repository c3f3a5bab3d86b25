//! Accepts HTTP connections, and sees to it that idle or slow clients cannot use up the daemon's
//! files or memory. `axum::serve` has no such limits.

use std::collections::VecDeque;
use std::pin::pin;
use std::time::Duration;

use axum::Router;
use axum::serve::Listener;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;
use tokio::time::timeout;

/// Each may hold a file too, and a process is often allowed only 1,024.
const MOST_CONNECTIONS: usize = 300;
/// The longest head of a request, and about the most of an answer that is held in memory.
const BUFFER_BYTES: usize = 32 << 10;
/// From a connection's start, or its last answer, to the end of a request's head.
const TIME_TO_ASK: Duration = Duration::from_secs(20);
/// After so long a connection takes no further request, and after as long again it is cut.
const LIFETIME: Duration = Duration::from_secs(5 * 60);

pub async fn serve(mut listener: TcpListener, routes: Router) {
    let mut open = VecDeque::<JoinHandle<()>>::new();
    loop {
        let (socket, _) = Listener::accept(&mut listener).await;
        open.retain(|it| !it.is_finished());
        // The oldest makes way, so that /healthz can always be asked.
        if open.len() >= MOST_CONNECTIONS
            && let Some(oldest) = open.pop_front()
        {
            oldest.abort();
            let _ = oldest.await;
        }
        open.push_back(tokio::spawn(converse(socket, routes.clone())));
    }
}

/// A connection that fails is the client's affair, and is not logged.
async fn converse(socket: TcpStream, routes: Router) {
    let _ = socket.set_nodelay(true);
    let mut connection = pin!(
        http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(TIME_TO_ASK)
            .max_buf_size(BUFFER_BYTES)
            .serve_connection(TokioIo::new(socket), TowerToHyperService::new(routes))
    );
    if timeout(LIFETIME, connection.as_mut()).await.is_err() {
        connection.as_mut().graceful_shutdown();
        let _ = timeout(LIFETIME, connection).await;
    }
}
