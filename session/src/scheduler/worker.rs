//! A worker thread: it fires the timers that are due, gives one task a turn, and charges it.

use std::cell::Cell;
use std::sync::Arc;
use std::task::{Context, Waker};
use std::time::{Duration, Instant};

use parking_lot::MutexGuard;
use rustix::time::{ClockId, clock_gettime};

use super::queue::Turn;
use super::{Shared, State, Task, spares};

/// The stack of a thread that runs sessions' work. Only the part that is touched costs memory.
pub(super) const STACK_SIZE: usize = 16 << 20;

#[derive(Clone, Copy)]
struct Running {
    until: Instant,
    cpu_at_start: Duration,
}

thread_local! {
    static RUNNING: Cell<Option<Running>> = const { Cell::new(None) };
}

#[inline]
pub(super) fn turn_is_over() -> bool {
    RUNNING.get().is_some_and(|running| Instant::now() >= running.until)
}

pub(super) fn used_this_turn() -> Duration {
    RUNNING.get().map_or(Duration::ZERO, |running| thread_cpu_time().saturating_sub(running.cpu_at_start))
}

pub(super) fn thread_cpu_time() -> Duration {
    clock_gettime(ClockId::ThreadCPUTime).try_into().unwrap_or_default()
}

pub(super) fn start(shared: Arc<Shared>, niceness: i32) {
    let thread = std::thread::Builder::new().name("scheduler".into()).stack_size(STACK_SIZE);
    let body = move || {
        lower_priority(niceness);
        work(&shared);
    };
    thread.spawn(body).expect("the system starts the scheduler's threads");
}

#[cfg(target_os = "linux")]
fn lower_priority(niceness: i32) {
    use rustix::process::{getpriority_process, setpriority_process};
    let thread = Some(rustix::thread::gettid());
    if let Err(error) = getpriority_process(thread).and_then(|now| setpriority_process(thread, now + niceness)) {
        tracing::warn!(%error, "cannot lower the scheduler's priority, so echo may lag under load");
    }
}

/// Elsewhere a priority belongs to the whole process.
#[cfg(not(target_os = "linux"))]
fn lower_priority(_niceness: i32) {}

fn work(shared: &Arc<Shared>) {
    let mut state = shared.state.lock();
    while !state.stopping {
        fire_timers(&mut state);
        let Some(turn) = state.queue.next() else {
            match state.timers.earliest() {
                _ if state.stopping => {}
                Some(deadline) => _ = shared.work.wait_until(&mut state, deadline),
                None => shared.work.wait(&mut state),
            }
            continue;
        };
        spares::serve_watched(shared, &mut state, turn);
    }
    let tasks = std::mem::take(&mut state.tasks);
    drop(state);
    for task in tasks.into_values() {
        task.future.lock().take();
    }
}

pub(super) fn fire_timers(state: &mut MutexGuard<'_, State>) {
    let due = state.timers.take_due();
    if !due.is_empty() {
        MutexGuard::unlocked(state, || due.into_iter().for_each(Waker::wake));
    }
}

/// Gives a task its turn, unless the scheduler has stopped.
pub(super) fn serve(state: &mut MutexGuard<'_, State>, turn: Turn) {
    let Some(task) = state.tasks.get(&turn.task).cloned() else { return };
    let (used, done) = MutexGuard::unlocked(state, || run(&task, turn.length));
    state.queue.finish(task.id, used);
    if done {
        state.queue.remove(task.id);
        state.tasks.remove(&task.id);
    } else if let Some(share) = task.moving_to.lock().take() {
        state.queue.remove(task.id);
        state.queue.add(task.id, share);
        state.queue.wake(task.id, true);
    }
}

/// Polls `task` once. Gives the CPU time that it took, and whether it has ended.
fn run(task: &Arc<Task>, length: Duration) -> (Duration, bool) {
    RUNNING.set(Some(Running { until: Instant::now() + length, cpu_at_start: thread_cpu_time() }));
    let waker = Waker::from(task.clone());
    let mut future = task.future.lock();
    let done = future.as_mut().is_none_or(|future| future.as_mut().poll(&mut Context::from_waker(&waker)).is_ready());
    if done {
        *future = None;
    }
    let used = used_this_turn();
    RUNNING.set(None);
    task.count(used);
    (used, done)
}
