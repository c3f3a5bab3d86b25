//! Messages as webhooks take them, and their delivery.

mod card;
mod endpoint;
mod pause;
mod post;
mod signature;
mod slack;
mod teams;

pub use endpoint::{Endpoint, Refusal};
pub use pause::WebhookPause;
pub use post::{Post, seal};
