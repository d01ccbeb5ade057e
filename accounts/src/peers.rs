//! Questions to the other hosts that serve the same accounts. On the embedded store there are none.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::sync::watch;

use crate::store::Standing;
use crate::view::{decode, encode};
use crate::{Accounts, Result};

impl Accounts {
    /// The answers of those that [answer](Self::answer_peers) this topic.
    pub async fn ask_peers<A: DeserializeOwned>(
        &self,
        topic: &'static str,
        question: &impl Serialize,
    ) -> Result<Vec<A>> {
        let Some(cluster) = self.0.store.cluster() else { return Ok(Vec::new()) };
        cluster.ask(topic, encode(question)).await?.iter().map(|answer| decode(answer)).collect()
    }

    /// Puts the question `()` to them, without waiting.
    pub fn ring_peers(&self, topic: &'static str) {
        self.0.store.cluster().inspect(|cluster| cluster.ring(topic));
    }

    /// Has `answer` deal with their questions on a topic, for as long as `subject` lives.
    pub fn answer_peers<S, Q, A, F>(&self, topic: &'static str, subject: &Arc<S>, answer: fn(Arc<S>, Q) -> F)
    where
        S: Send + Sync + 'static,
        Q: DeserializeOwned + 'static,
        A: Serialize,
        F: Future<Output = A> + Send + 'static,
    {
        let (Some(cluster), subject) = (self.0.store.cluster(), Arc::downgrade(subject)) else { return };
        cluster.answer(
            topic,
            Arc::new(move |question| {
                let question = decode(if question.is_empty() { b"null" } else { &question }).ok();
                let answer = subject.upgrade().zip(question).map(|(subject, question)| answer(subject, question));
                Box::pin(async move { Some(encode(&answer?.await)) })
            }),
        );
    }

    /// How this process stands with its database.
    pub fn standing(&self) -> Standing {
        self.follow_standing().map_or(Standing::Present, |standing| *standing.borrow())
    }

    /// The same as it changes, if it can.
    pub fn follow_standing(&self) -> Option<watch::Receiver<Standing>> {
        self.0.store.cluster().map(|cluster| cluster.standing())
    }
}
