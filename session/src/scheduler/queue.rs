//! Who runs next. This is arithmetic alone, with no thread and no clock.
//!
//! Each account and each session has a virtual time: the CPU time charged to it, divided by its weight. The account
//! with the least goes next, and within it the session with the least. One that has been idle is brought up to the
//! present, so idling saves up nothing.

use std::collections::{BTreeSet, HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

/// The weight of an account or a session unless it is given another.
pub const NORMAL_WEIGHT: u32 = 100;
/// An account or session that has had this many quanta more than its share no longer goes ahead of the queue.
pub(super) const LEAD_LIMIT: u32 = 16;

/// The quanta that an urgent wake earns ahead of the queue. A command that needs more waits for a round of all loops.
pub(super) const CREDIT: u32 = 4;

pub(super) type TaskId = u64;

/// Whose time a task uses.
#[derive(Debug, Clone)]
pub(crate) struct Share {
    pub account: Arc<str>,
    pub account_weight: u32,
    pub weight: u32,
}

/// Leave to run for a while.
#[derive(Debug, Clone, Copy)]
pub(super) struct Turn {
    pub task: TaskId,
    pub length: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Parked,
    Queued,
    Ahead,
    Running { woken: bool, prepaid: Duration },
}

struct Task {
    account: Arc<str>,
    weight: u32,
    time: u128,
    state: State,
    /// What is left of the time that it may spend ahead of the queue.
    credit: Duration,
    /// Credit was earned during the present turn.
    earned: bool,
}

struct Account {
    weight: u32,
    time: u128,
    /// The virtual time of its sessions: that of the last one taken from `queued`.
    present: u128,
    queued: BTreeSet<(u128, TaskId)>,
    tasks: usize,
}

pub(super) struct Queue {
    quantum: Duration,
    tasks: HashMap<TaskId, Task>,
    accounts: HashMap<Arc<str>, Account>,
    /// The accounts that have queued tasks.
    queued: BTreeSet<(u128, Arc<str>)>,
    /// By how many whole quanta of their credit they have used, so a short command never waits for longer ones.
    ahead: [VecDeque<TaskId>; CREDIT as usize],
    running: usize,
    /// The virtual time of the accounts: that of the last one taken from `queued`.
    present: u128,
}

fn scaled(time: Duration, weight: u32) -> u128 {
    time.as_nanos() * u128::from(NORMAL_WEIGHT) / u128::from(weight.max(1))
}

impl Queue {
    pub fn new(quantum: Duration) -> Self {
        let (tasks, accounts, queued, ahead) = Default::default();
        Self { quantum, tasks, accounts, queued, ahead, running: 0, present: 0 }
    }

    /// Adds a parked task.
    pub fn add(&mut self, id: TaskId, share: Share) {
        let account = self.accounts.entry(share.account.clone()).or_insert_with(|| Account {
            weight: share.account_weight,
            time: self.present,
            present: 0,
            queued: BTreeSet::new(),
            tasks: 0,
        });
        account.tasks += 1;
        let task = Task {
            account: share.account,
            weight: share.weight,
            time: account.present,
            state: State::Parked,
            credit: Duration::ZERO,
            earned: false,
        };
        self.tasks.insert(id, task);
    }

    /// Forgets a task.
    pub fn remove(&mut self, id: TaskId) {
        self.dequeue(id);
        let Some(task) = self.tasks.remove(&id) else { return };
        if task.state == State::Ahead {
            self.ahead.iter_mut().for_each(|rank| rank.retain(|&other| other != id));
        }
        if self.change_account(&task.account, |account| {
            account.tasks -= 1;
            account.tasks == 0
        }) {
            self.accounts.remove(&task.account);
        }
    }

    /// Makes a task runnable. An `urgent` wake earns it time ahead of the queue. True if it was parked.
    pub fn wake(&mut self, id: TaskId, urgent: bool) -> bool {
        let Some(task) = self.tasks.get_mut(&id) else { return false };
        if let State::Running { woken, .. } = &mut task.state {
            *woken = true;
            task.earned |= urgent;
            return false;
        }
        if urgent {
            task.credit = self.quantum * CREDIT;
        }
        let was_parked = task.state == State::Parked;
        if was_parked || (urgent && task.state == State::Queued) {
            self.dequeue(id);
            self.enqueue(id);
        }
        was_parked
    }

    /// Takes the next task to run. Its turn is charged now, so that other workers see it, and put right by `finish`.
    pub fn next(&mut self) -> Option<Turn> {
        let turn = match self.ahead.iter_mut().find_map(VecDeque::pop_front) {
            Some(task) => Turn { task, length: self.tasks[&task].credit.min(self.quantum) },
            None => {
                let (time, name) = self.queued.first()?.clone();
                self.present = self.present.max(time);
                let task = self.change_account(&name, |account| {
                    let (time, task) = account.queued.pop_first().expect("a queued account has a queued task");
                    account.present = account.present.max(time);
                    task
                });
                Turn { task, length: self.quantum }
            }
        };
        self.task(turn.task).state = State::Running { woken: false, prepaid: turn.length };
        self.adjust(turn.task, turn.length, Duration::ZERO);
        self.running += 1;
        Some(turn)
    }

    /// As [`Self::next`], but only from those ahead of the queue.
    pub fn next_ahead(&mut self) -> Option<Turn> {
        if self.ahead.iter().all(VecDeque::is_empty) { None } else { self.next() }
    }

    pub fn quantum(&self) -> Duration {
        self.quantum
    }

    /// Ends a turn that took `used`. The task is parked unless it was woken meanwhile.
    pub fn finish(&mut self, id: TaskId, used: Duration) {
        let full = self.quantum * CREDIT;
        let task = self.task(id);
        let State::Running { woken, prepaid } = task.state else { return };
        task.state = State::Parked;
        task.credit = if std::mem::take(&mut task.earned) { full } else { task.credit.saturating_sub(used) };
        self.adjust(id, used, prepaid);
        self.running -= 1;
        if woken {
            self.enqueue(id);
        }
    }

    /// Gives up what is left of a task's time ahead of the queue.
    pub fn forfeit(&mut self, id: TaskId) {
        self.task(id).credit = Duration::ZERO;
    }

    /// How many tasks are having a turn or waiting for one.
    pub fn runnable(&self) -> usize {
        let queued: usize = self.queued.iter().map(|(_, name)| self.accounts[name].queued.len()).sum();
        self.running + self.ahead.iter().map(VecDeque::len).sum::<usize>() + queued
    }

    /// A task's weight, and whether it is runnable.
    pub fn standing(&self, id: TaskId) -> Option<(u32, bool)> {
        self.tasks.get(&id).map(|task| (task.weight, task.state != State::Parked))
    }

    /// Changes a task's weight. If it is running, that counts from the start of its present turn.
    pub fn set_weight(&mut self, id: TaskId, weight: u32) {
        let Some(task) = self.tasks.get_mut(&id) else { return };
        let State::Running { prepaid, .. } = task.state else {
            task.weight = weight;
            return;
        };
        self.adjust(id, Duration::ZERO, prepaid);
        self.task(id).weight = weight;
        self.adjust(id, prepaid, Duration::ZERO);
    }

    /// Charges work that was done for a task outside its turns.
    pub fn charge(&mut self, id: TaskId, used: Duration) {
        if !self.tasks.contains_key(&id) {
            return;
        }
        let was_queued = self.dequeue(id);
        self.adjust(id, used, Duration::ZERO);
        if was_queued {
            self.enqueue(id);
        }
    }

    fn task(&mut self, id: TaskId) -> &mut Task {
        self.tasks.get_mut(&id).expect("the task has been added")
    }

    /// Changes an account, keeping its place among the queued accounts true.
    fn change_account<T>(&mut self, name: &Arc<str>, change: impl FnOnce(&mut Account) -> T) -> T {
        let account = self.accounts.get_mut(name).expect("a task's account exists");
        if !account.queued.is_empty() {
            self.queued.remove(&(account.time, name.clone()));
        }
        let result = change(account);
        if !account.queued.is_empty() {
            self.queued.insert((account.time, name.clone()));
        }
        result
    }

    fn adjust(&mut self, id: TaskId, charge: Duration, refund: Duration) {
        let moved = |time: u128, weight| (time + scaled(charge, weight)).saturating_sub(scaled(refund, weight));
        let task = self.task(id);
        task.time = moved(task.time, task.weight);
        let name = task.account.clone();
        self.change_account(&name, |account| account.time = moved(account.time, account.weight));
    }

    fn enqueue(&mut self, id: TaskId) {
        let (present, lead) = (self.present, self.quantum * LEAD_LIMIT);
        let Task { ref account, weight, time, credit, .. } = self.tasks[&id];
        let (time, ahead) = self.change_account(&account.clone(), |account| {
            if account.queued.is_empty() {
                account.time = account.time.max(present);
            }
            let time = time.max(account.present);
            let ahead = !credit.is_zero()
                && account.time <= present + scaled(lead, account.weight)
                && time <= account.present + scaled(lead, weight);
            if !ahead {
                account.queued.insert((time, id));
            }
            (time, ahead)
        });
        if ahead {
            let rank = (1..CREDIT).filter(|&left| credit <= self.quantum * left).count();
            self.ahead[rank].push_back(id);
        }
        let task = self.task(id);
        task.time = time;
        task.state = if ahead { State::Ahead } else { State::Queued };
    }

    /// Parks a task if it is waiting its turn in its account, and says whether it was.
    fn dequeue(&mut self, id: TaskId) -> bool {
        let Some(task) = self.tasks.get_mut(&id).filter(|task| task.state == State::Queued) else { return false };
        task.state = State::Parked;
        let (name, time) = (task.account.clone(), task.time);
        self.change_account(&name, |account| account.queued.remove(&(time, id)))
    }
}
