//! Doing one thing at many terminals.

use std::sync::Arc;

use anyhow::Result;
use tokio::sync::Semaphore;

use crate::terminal::Terminal;

/// Logons that are under way together.
const AT_ONCE: usize = 16;

/// Runs all the jobs, a few at a time, and gives their results in order.
pub async fn by_turns<T: Send + 'static>(
    jobs: impl IntoIterator<Item: Future<Output = Result<T>> + Send + 'static>,
) -> Result<Vec<T>> {
    let (places, mut tasks) = (Arc::new(Semaphore::new(AT_ONCE)), Vec::new());
    for job in jobs {
        let (place, job) = (places.clone().acquire_owned().await?, Box::pin(job));
        tasks.push(tokio::spawn(async move {
            let _place = place;
            job.await
        }));
    }
    let mut results = Vec::new();
    for task in tasks {
        results.push(task.await??);
    }
    Ok(results)
}

/// Lends each terminal, with its number, to a task of its own. Gives their results in order.
pub async fn together<T, F>(crowd: &mut Vec<Terminal>, act: impl Fn(usize, Terminal) -> F) -> Result<Vec<T>>
where
    T: Send + 'static,
    F: Future<Output = Result<(Terminal, T)>> + Send + 'static,
{
    let tasks: Vec<_> = crowd.drain(..).enumerate().map(|(number, user)| tokio::spawn(act(number, user))).collect();
    let mut results = Vec::new();
    for task in tasks {
        let (terminal, result) = task.await??;
        crowd.push(terminal);
        results.push(result);
    }
    Ok(results)
}

/// A fraction that is as if drawn at random for `number`, so that users come in bunches, and the same in every run.
pub fn scatter(number: usize) -> f64 {
    let mut hasher = std::hash::DefaultHasher::new();
    std::hash::Hash::hash(&number, &mut hasher);
    std::hash::Hasher::finish(&hasher) as f64 / u64::MAX as f64
}
