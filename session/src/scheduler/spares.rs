//! Spare workers. One step of a program may far outlast a quantum, as when it copies a huge string. While every worker
//! is held up so, a spare serves those who are ahead of the queue.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::MutexGuard;

use super::queue::Turn;
use super::worker::{STACK_SIZE, fire_timers, serve};
use super::{Shared, State};

/// The workers are held up if none has begun a turn for two quanta and this.
const PATIENCE: Duration = Duration::from_millis(1);
/// An account can hold up `LEAD_LIMIT` of them before it has to wait its turn.
const MOST: usize = 32;

#[derive(Default)]
pub(super) struct Spares {
    /// How many more may be started.
    unstarted: usize,
    /// One of them has been called to watch the workers.
    is_watching: bool,
    /// The workers that are in a turn, and the turns that they have begun.
    busy: usize,
    turns: u64,
}

impl Spares {
    pub fn allow(&mut self) {
        self.unstarted = MOST;
    }
}

/// A worker's turn, during which it counts as busy.
pub(super) fn serve_watched(shared: &Arc<Shared>, state: &mut MutexGuard<'_, State>, turn: Turn) {
    state.spares.busy += 1;
    state.spares.turns += 1;
    call_one(shared, &mut state.spares);
    serve(state, turn);
    state.spares.busy -= 1;
}

fn call_one(shared: &Arc<Shared>, spares: &mut Spares) {
    if spares.is_watching || spares.busy < shared.workers {
        return;
    }
    spares.is_watching = shared.relief.notify_one();
    if !spares.is_watching && spares.unstarted > 0 {
        // The thread inherits the worker's low priority.
        let (shared, thread) =
            (shared.clone(), std::thread::Builder::new().name("spare".into()).stack_size(STACK_SIZE));
        spares.is_watching = thread.spawn(move || stand_by(&shared)).is_ok();
        spares.unstarted -= 1;
    }
}

/// A spare starts, and is woken, as the one that watches.
fn stand_by(shared: &Arc<Shared>) {
    let mut state = shared.state.lock();
    let (patience, mut is_watching) = (2 * state.queue.quantum() + PATIENCE, true);
    while !state.stopping {
        let turns = state.spares.turns;
        MutexGuard::unlocked(&mut state, || std::thread::sleep(patience));
        while state.spares.turns == turns && state.spares.busy == shared.workers {
            fire_timers(&mut state);
            let Some(turn) = state.queue.next_ahead() else { break };
            state.spares.is_watching &= !std::mem::take(&mut is_watching);
            call_one(shared, &mut state.spares);
            serve(&mut state, turn);
            // It may have left its task in the queue, where only a worker looks.
            shared.work.notify_one();
        }
        state.spares.is_watching &= !is_watching;
        if state.spares.is_watching || state.spares.busy < shared.workers {
            if !state.stopping {
                shared.relief.wait(&mut state);
            }
        } else {
            state.spares.is_watching = true;
        }
        is_watching = true;
    }
}
