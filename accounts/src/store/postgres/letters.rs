//! What hosts say to each other: short signals by NOTIFY, and questions and answers as rows of `letters`.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc;
use tokio::time::{Instant, timeout_at};

use super::link::Link;
use crate::Result;
use crate::credentials::random;
use crate::store::{LockName, Responder};

/// How long a host may take to answer.
const PATIENCE: Duration = Duration::from_secs(3);

const ASK: &str = r#"WITH sent AS (
        INSERT INTO letters SELECT host, $1, $2, $3, $4 FROM beats WHERE host <> $1 AND is_connected(host) RETURNING host
    ) SELECT host, pg_notify('timeshare ' || host, '"Letter"') IS NULL FROM sent"#;
const ANSWER: &str = r#"WITH sent AS (
        INSERT INTO letters SELECT host, $1, $2, NULL, $4 FROM beats WHERE host = $3 RETURNING host
    ) SELECT count(pg_notify('timeshare ' || host, '"Letter"')) FROM sent"#;
const COLLECT: &str = "DELETE FROM letters WHERE host = $1 RETURNING sender, number, topic, body";

#[derive(Serialize, Deserialize)]
pub enum Signal {
    /// Another host wants a lock that this one has.
    Wanted(LockName),
    /// This host's turn for a lock has come.
    Freed(LockName),
    Ring {
        from: i64,
        topic: String,
    },
    Letter,
    /// A host has left, or has been expelled.
    Gone(i64),
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

/// A host, and its answer if it has one.
type Answer = (i64, Option<Vec<u8>>);

#[derive(Default)]
pub struct Post {
    pub responders: HashMap<&'static str, Responder>,
    /// Where the answers to each question go.
    questions: HashMap<i64, mpsc::UnboundedSender<Answer>>,
}

impl Link {
    /// The channel of one host, or that of all.
    pub fn channel(&self, host: Option<i64>) -> String {
        format!("timeshare {}", host.map_or_else(|| self.database.schema.clone(), |host| host.to_string()))
    }

    pub async fn ask(self: &Arc<Self>, topic: &'static str, question: Vec<u8>) -> Result<Vec<Vec<u8>>> {
        let (link, number, (sender, mut receiver)) = (self.clone(), random().cast_signed(), mpsc::unbounded_channel());
        {
            let mut post = self.post.lock();
            post.questions.retain(|_, sender| !sender.is_closed());
            post.questions.insert(number, sender);
        }
        self.perform(async move {
            let asked = link.query(ASK, &[&link.host, &number, &topic, &question]).await?;
            let mut silent: HashSet<i64> = asked.iter().map(|row| row.get(0)).collect();
            let (mut answers, deadline) = (Vec::new(), Instant::now() + PATIENCE);
            while !silent.is_empty()
                && let Ok(Some((host, answer))) = timeout_at(deadline, receiver.recv()).await
            {
                answers.extend(answer.filter(|_| silent.contains(&host)));
                silent.remove(&host);
            }
            Ok(answers)
        })
        .await
    }

    /// Acts on a signal, without waiting.
    pub fn hear(self: &Arc<Self>, signal: Signal) {
        let link = self.clone();
        match signal {
            Signal::Wanted(name) => self.note_wanted(&name),
            Signal::Freed(name) => self.grants.lock().nudge(&name),
            Signal::Ring { from, .. } if from == self.host => {}
            Signal::Ring { topic, .. } => drop(tokio::spawn(async move { link.respond(&topic, Vec::new()).await })),
            Signal::Letter => drop(tokio::spawn(link.collect())),
            Signal::Gone(host) => {
                self.grants.lock().nudge_all();
                // Its last answer may be on its way.
                tokio::spawn(async move {
                    link.clone().collect().await;
                    link.post.lock().questions.values().for_each(|sender| _ = sender.send((host, None)));
                });
            }
        }
    }

    async fn collect(self: Arc<Self>) {
        for letter in self.query(COLLECT, &[&self.host]).await.unwrap_or_default() {
            let (sender, number, body): (i64, i64, Option<Vec<u8>>) = (letter.get(0), letter.get(1), letter.get(3));
            let Some(topic) = letter.get::<_, Option<String>>(2) else {
                self.post.lock().questions.get(&number).inspect(|asker| _ = asker.send((sender, body)));
                continue;
            };
            let link = self.clone();
            tokio::spawn(async move {
                let answer = link.respond(&topic, body.unwrap_or_default()).await;
                _ = link.query(ANSWER, &[&link.host, &number, &sender, &answer]).await;
            });
        }
    }

    /// A responder has a thread of its own, so that a long listing holds up no round.
    async fn respond(&self, topic: &str, question: Vec<u8>) -> Option<Vec<u8>> {
        let (responder, runtime) = (self.post.lock().responders.get(topic)?.clone(), self.runtime.clone());
        tokio::task::spawn_blocking(move || runtime.block_on(responder(question))).await.ok()?
    }
}
