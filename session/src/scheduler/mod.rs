//! Runs sessions on the host's own threads, a quantum at a time, in the order that [`queue`] decides.

mod gauge;
mod pool;
mod queue;
mod spares;
#[cfg(test)]
mod tests;
mod timer;
mod worker;

use std::collections::HashMap;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{Poll, Wake, Waker};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};
use tokio::sync::{Semaphore, oneshot};

pub(crate) use gauge::Gauge;
pub use queue::NORMAL_WEIGHT;
pub(crate) use queue::Share;
use queue::{Queue, TaskId};
use spares::Spares;
pub(crate) use timer::Sleep;
use timer::Timers;

/// The worker threads and their queue. They stop when this is dropped.
pub(crate) struct Scheduler(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    /// Idle workers wait here.
    work: Condvar,
    /// Spare workers wait here.
    relief: Condvar,
    /// One permit for each piece of work that may run outside the quanta.
    pool: Arc<Semaphore>,
    next_id: AtomicU64,
    workers: usize,
    cpu_nanos: AtomicU64,
}

struct State {
    queue: Queue,
    tasks: HashMap<TaskId, Arc<Task>>,
    timers: Timers,
    spares: Spares,
    stopping: bool,
}

struct Task {
    id: TaskId,
    shared: Arc<Shared>,
    future: Mutex<Option<Pin<Box<dyn Future<Output = ()> + Send>>>>,
    cpu_nanos: AtomicU64,
    /// The share to move to when the present turn ends.
    moving_to: Mutex<Option<Share>>,
    alarm: Mutex<Option<Alarm>>,
}

/// What is done when a task has used a certain CPU time.
struct Alarm {
    cpu_nanos: u64,
    ring: Box<dyn FnOnce() + Send>,
}

impl Scheduler {
    /// Starts `workers` threads, each `niceness` steps below the caller in the system's priorities.
    pub fn new(quantum: Duration, workers: usize, niceness: i32) -> Self {
        let workers = workers.max(1);
        let (queue, tasks, timers) = (Queue::new(quantum), HashMap::new(), Timers::default());
        let shared = Arc::new(Shared {
            state: Mutex::new(State { queue, tasks, timers, spares: Spares::default(), stopping: false }),
            relief: Condvar::new(),
            work: Condvar::new(),
            pool: Arc::new(Semaphore::new(workers)),
            next_id: AtomicU64::new(0),
            workers,
            cpu_nanos: AtomicU64::new(0),
        });
        for _ in 0..workers {
            worker::start(shared.clone(), niceness);
        }
        Self(shared)
    }

    /// Lets further threads answer commands while every worker is held up by a long step.
    pub fn with_spares(self) -> Self {
        self.0.state.lock().spares.allow();
        self
    }

    /// Starts a task at once. The result is `None` if it panicked, or the scheduler stopped first.
    pub fn spawn<F, B>(&self, share: Share, begin: B) -> impl Future<Output = Option<F::Output>> + use<F, B>
    where
        B: FnOnce(Ticket) -> F,
        F: Future<Output: Send> + Send + 'static,
    {
        let task = Arc::new(Task {
            id: self.0.next_id.fetch_add(1, Ordering::Relaxed),
            shared: self.0.clone(),
            future: Mutex::new(None),
            cpu_nanos: AtomicU64::new(0),
            moving_to: Mutex::new(None),
            alarm: Mutex::new(None),
        });
        let (sender, receiver) = oneshot::channel();
        // Boxed first, or the wrapper below would hold room for two copies of it.
        let work = Box::pin(begin(Ticket(task.clone())));
        *task.future.lock() = Some(Box::pin(async move { _ = sender.send(contain(work).await) }));
        let mut state = self.0.state.lock();
        state.queue.add(task.id, share);
        state.tasks.insert(task.id, task.clone());
        drop(state);
        task.make_runnable(true);
        async move { receiver.await.ok().flatten() }
    }

    /// A pause that any thread may await.
    pub fn sleep(&self, length: Duration) -> Sleep {
        Sleep::new(self.0.clone(), length, None)
    }
}

impl Drop for Scheduler {
    fn drop(&mut self) {
        self.0.state.lock().stopping = true;
        self.0.work.notify_all();
        self.0.relief.notify_all();
    }
}

impl Task {
    fn make_runnable(&self, urgent: bool) {
        if self.shared.state.lock().queue.wake(self.id, urgent) {
            self.shared.work.notify_one();
        }
    }

    fn count(&self, used: Duration) {
        let used = used.as_nanos() as u64;
        self.shared.cpu_nanos.fetch_add(used, Ordering::Relaxed);
        let total = self.cpu_nanos.fetch_add(used, Ordering::Relaxed) + used;
        let alarm = self.alarm.lock().take_if(|alarm| alarm.cpu_nanos <= total);
        alarm.into_iter().for_each(|alarm| (alarm.ring)());
    }
}

impl Wake for Task {
    fn wake(self: Arc<Self>) {
        self.make_runnable(false);
    }
}

struct Urgent(Arc<Task>);

impl Wake for Urgent {
    fn wake(self: Arc<Self>) {
        self.0.make_runnable(true);
    }
}

/// A task's hold on the scheduler, for use inside that task.
pub(crate) struct Ticket(Arc<Task>);

impl Ticket {
    /// A waker that also earns the task time ahead of the queue.
    pub fn urgent_waker(&self) -> Waker {
        Arc::new(Urgent(self.0.clone())).into()
    }

    /// Charges the task's later turns to `share`.
    pub fn move_to(&self, share: Share) {
        *self.0.moving_to.lock() = Some(share);
    }

    /// Changes the task's weight within its account.
    pub fn set_weight(&self, weight: u32) {
        self.0.shared.state.lock().queue.set_weight(self.0.id, weight);
    }

    /// Calls `ring` after the turn in which the task has used `more` CPU time, unless it has an earlier alarm.
    pub fn set_alarm(&self, more: Duration, ring: impl FnOnce() + Send + 'static) {
        let cpu_nanos = self.cpu_time().saturating_add(more).as_nanos().try_into().unwrap_or(u64::MAX);
        let mut alarm = self.0.alarm.lock();
        if alarm.as_ref().is_none_or(|earlier| cpu_nanos < earlier.cpu_nanos) {
            *alarm = Some(Alarm { cpu_nanos, ring: Box::new(ring) });
        }
    }

    pub fn clear_alarm(&self) {
        self.0.alarm.lock().take();
    }

    /// All the CPU time charged to the task, with the present turn so far.
    pub fn cpu_time(&self) -> Duration {
        Duration::from_nanos(self.0.cpu_nanos.load(Ordering::Relaxed)) + worker::used_this_turn()
    }

    /// Lets others run if the present turn is over. A turn ends by the clock, even while the system has taken the
    /// thread away, so the task keeps whatever it has not really used of its time ahead of the queue.
    #[inline]
    pub async fn take_turns(&self) {
        if worker::turn_is_over() {
            self.end_turn().await;
        }
    }

    /// Ends the turn and joins the queue.
    pub async fn yield_now(&self) {
        self.0.shared.state.lock().queue.forfeit(self.0.id);
        self.end_turn().await;
    }

    async fn end_turn(&self) {
        let mut yielded = false;
        poll_fn(|_| {
            if std::mem::replace(&mut yielded, true) {
                return Poll::Ready(());
            }
            self.0.make_runnable(false);
            Poll::Pending
        })
        .await;
    }

    /// A pause whose end earns time ahead of the queue.
    pub fn sleep(&self, length: Duration) -> Sleep {
        Sleep::new(self.0.shared.clone(), length, Some(self.urgent_waker()))
    }
}

/// Runs `work`, giving `None` if it panics.
pub(crate) async fn contain<F: Future>(work: F) -> Option<F::Output> {
    let mut work = pin!(work);
    poll_fn(|context| match catch_unwind(AssertUnwindSafe(|| work.as_mut().poll(context))) {
        Ok(poll) => poll.map(Some),
        Err(_) => Poll::Ready(None),
    })
    .await
}
