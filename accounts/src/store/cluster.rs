//! What the processes that share a store can do among themselves.

use std::sync::Arc;

use async_trait::async_trait;
use futures_util::future::BoxFuture;
use tokio::sync::watch;

use crate::Result;

/// Makes the answer to a question, if it has one.
pub type Responder = Arc<dyn Fn(Vec<u8>) -> BoxFuture<'static, Option<Vec<u8>>> + Send + Sync>;

/// One process's place among those that share a store.
#[async_trait]
pub trait Cluster: Send + Sync {
    /// Puts a question to all the others, and gives the answers that come within a few seconds.
    async fn ask(&self, topic: &'static str, question: Vec<u8>) -> Result<Vec<Vec<u8>>>;

    /// Soon puts an empty question to all the others, and waits for nothing. It can be lost in a failure.
    fn ring(&self, topic: &'static str);

    /// Has this process answer the others' questions on a topic.
    fn answer(&self, topic: &'static str, responder: Responder);

    /// Follows this process's standing.
    fn standing(&self) -> watch::Receiver<Standing>;
}

/// How a process stands with its store.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    Present,
    /// The database does not answer, and whatever needs it waits.
    Away,
    /// Its locks have been freed, so nothing works until the store is opened again.
    Expelled,
    Closed,
}
