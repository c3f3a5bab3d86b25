//! Takes in what commands ask of the daemon, and sees to it that each gets an answer.

use crate::store::{Errand, ErrandAnswer, RequestId, Store};

/// The daemon's end of the table `request`.
pub struct RequestDesk {
    store: Store,
    last_seen: RequestId,
    /// The table could not be read at the last look, and the log has said so.
    is_failing: bool,
}

impl RequestDesk {
    pub fn new(store: Store) -> Self {
        Self { store, last_seen: RequestId(0), is_failing: false }
    }

    /// Returns the requests that have come since the last call. One that cannot be read, such as
    /// one from a newer version of Graunt, is refused here.
    pub fn new_requests(&mut self) -> Vec<(RequestId, Errand)> {
        let open = self.store.operations().open_requests(self.last_seen);
        let was_failing = std::mem::replace(&mut self.is_failing, open.is_err());
        let open = open.unwrap_or_else(|error| {
            if !was_failing {
                tracing::error!("cannot read what commands ask: {error:#}");
            }
            Vec::new()
        });
        let mut readable = Vec::new();
        for (id, errand) in open {
            self.last_seen = id;
            match errand {
                Ok(errand) => readable.push((id, errand)),
                Err(error) => {
                    self.refuse(id, format!("the daemon cannot read request {}: {error}", id.0))
                }
            }
        }
        readable
    }

    pub fn refuse(&self, id: RequestId, problem: String) {
        tracing::error!("{problem}");
        self.answer(id, ErrandAnswer::refusal(problem));
    }

    pub fn answer(&self, id: RequestId, answer: ErrandAnswer) {
        if let Err(error) = self.store.operations().answer_request(id, &answer) {
            tracing::error!("cannot answer a command: {error:#}");
        }
    }
}
