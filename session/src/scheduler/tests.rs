//! Fairness is tested on the queue's arithmetic, with made-up times. The threads are tested only for what they do.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use super::queue::{CREDIT, LEAD_LIMIT};
use super::*;

const QUANTUM: Duration = Duration::from_millis(1);

fn share(account: &str, account_weight: u32, weight: u32) -> Share {
    Share { account: account.into(), account_weight, weight }
}

fn add_loops(queue: &mut Queue, ids: Range<TaskId>, share: Share) {
    for id in ids {
        queue.add(id, share.clone());
        queue.wake(id, false);
    }
}

/// Gives `count` whole turns on `workers` workers to tasks that never wait, and says who had each.
fn spin(queue: &mut Queue, workers: usize, count: usize) -> Vec<TaskId> {
    let (mut running, mut turns) = (VecDeque::new(), Vec::new());
    loop {
        while running.len() < workers
            && turns.len() < count
            && let Some(turn) = queue.next()
        {
            running.push_back(turn.task);
            turns.push(turn.task);
        }
        let Some(task) = running.pop_front() else { return turns };
        queue.wake(task, false);
        queue.finish(task, QUANTUM);
    }
}

#[track_caller]
fn assert_turns(turns: &[TaskId], ids: Range<TaskId>, expected: usize) {
    let count = turns.iter().filter(|id| ids.contains(id)).count();
    assert!(count.abs_diff(expected) <= 2 + expected / 50, "{ids:?} had {count} turns, not about {expected}");
}

#[test]
fn accounts_share_evenly_however_many_sessions_they_have() {
    for workers in [1, 2] {
        let mut queue = Queue::new(QUANTUM);
        add_loops(&mut queue, 0..100, share("MANY", 100, 100));
        add_loops(&mut queue, 100..101, share("ONE", 100, 100));
        let turns = spin(&mut queue, workers, 4000);
        assert_turns(&turns, 100..101, 2000);
        (0..100).for_each(|id| assert_turns(&turns, id..id + 1, 20));
    }
}

#[test]
fn a_new_weight_counts_only_within_the_account() {
    let mut queue = Queue::new(QUANTUM);
    add_loops(&mut queue, 0..2, share("TWO", 100, 100));
    let raised = queue.next().unwrap().task;
    queue.set_weight(raised, 900);
    queue.wake(raised, false);
    queue.finish(raised, QUANTUM);
    add_loops(&mut queue, 2..3, share("ONE", 100, 100));
    let turns = spin(&mut queue, 1, 4000);
    assert_turns(&turns, 2..3, 2000);
    assert_turns(&turns, raised..raised + 1, 1800);
}

#[test]
fn weights_divide_time_at_both_levels() {
    let mut queue = Queue::new(QUANTUM);
    add_loops(&mut queue, 0..1, share("BIG", 300, 100));
    add_loops(&mut queue, 1..2, share("BIG", 300, 25));
    add_loops(&mut queue, 2..9, share("SMALL", 100, 100));
    let turns = spin(&mut queue, 1, 4000);
    assert_turns(&turns, 0..1, 2400);
    assert_turns(&turns, 1..2, 600);
    assert_turns(&turns, 2..9, 1000);
}

#[test]
fn idling_saves_up_nothing() {
    for account in ["BUSY", "OTHER"] {
        let mut queue = Queue::new(QUANTUM);
        add_loops(&mut queue, 0..1, share("BUSY", 100, 100));
        queue.add(1, share(account, 100, 100));
        spin(&mut queue, 1, 5000);
        queue.wake(1, false);
        assert_turns(&spin(&mut queue, 1, 100), 1..2, 50);
    }
}

#[test]
fn input_earns_time_ahead_which_may_be_spent_in_parts() {
    let mut queue = Queue::new(QUANTUM);
    for id in 0..50 {
        add_loops(&mut queue, id..id + 1, share(&format!("A{id}"), 100, 100));
    }
    queue.add(99, share("Z", 100, 100));
    spin(&mut queue, 1, 510);
    for halves_left in (1..=2 * CREDIT).rev() {
        queue.wake(99, halves_left == 2 * CREDIT);
        let turn = queue.next().unwrap();
        assert_eq!((turn.task, turn.length), (99, QUANTUM.min(QUANTUM / 2 * halves_left)));
        queue.finish(99, QUANTUM / 2);
    }
    queue.wake(99, false);
    assert_ne!(queue.next().unwrap().task, 99);
}

#[test]
fn a_new_command_goes_before_those_that_have_had_a_quantum_ahead() {
    let mut queue = Queue::new(QUANTUM);
    for id in 0..=50 {
        queue.add(id, share(&format!("A{id}"), 100, 100));
        if id < 50 {
            queue.wake(id, true);
        }
    }
    spin(&mut queue, 1, 50);
    queue.wake(50, true);
    assert_eq!(queue.next().unwrap().task, 50);
}

#[test]
fn break_brings_a_queued_loop_to_the_front() {
    let mut queue = Queue::new(QUANTUM);
    add_loops(&mut queue, 0..1000, share("A", 100, 100));
    let last = *spin(&mut queue, 1, 1500).last().unwrap();
    queue.wake(last, true);
    assert_eq!(queue.next().unwrap().task, last);
}

#[test]
fn going_ahead_cannot_be_milked() {
    for account in ["HONEST", "GREEDY"] {
        let mut queue = Queue::new(QUANTUM);
        add_loops(&mut queue, 0..1, share("HONEST", 100, 100));
        add_loops(&mut queue, 1..2, share(account, 100, 100));
        let mut honest = 0;
        for _ in 0..2000 {
            let task = queue.next().unwrap().task;
            honest += u32::from(task == 0);
            queue.wake(task, task == 1);
            queue.finish(task, QUANTUM);
        }
        assert!(honest >= 1000 - LEAD_LIMIT, "{honest} turns of 2000");
    }
}

#[test]
fn work_in_the_pool_is_paid_for() {
    let mut queue = Queue::new(QUANTUM);
    add_loops(&mut queue, 0..1, share("A", 100, 100));
    add_loops(&mut queue, 1..2, share("B", 100, 100));
    queue.charge(1, 100 * QUANTUM);
    assert_turns(&spin(&mut queue, 1, 300), 1..2, 100);
}

#[test]
fn a_removed_task_never_runs() {
    let mut queue = Queue::new(QUANTUM);
    add_loops(&mut queue, 0..2, share("A", 100, 100));
    queue.wake(1, true);
    (0..2).for_each(|id| queue.remove(id));
    assert!(!queue.wake(0, true) && queue.next().is_none());
}

#[tokio::test]
async fn a_panic_ends_its_own_task_alone() {
    let scheduler = Scheduler::new(QUANTUM, 1, 0);
    let direct = scheduler.spawn(share("A", 100, 100), |_| async { panic!("planted") });
    let pooled =
        scheduler.spawn(share("A", 100, 100), |ticket| async move { ticket.offload(|| panic!("planted")).await });
    assert_eq!((direct.await, pooled.await), (None::<()>, None::<()>));
    let later = scheduler.spawn(share("A", 100, 100), |ticket| async move { ticket.offload(|| 7).await });
    assert_eq!(later.await, Some(7));
}

#[tokio::test]
async fn a_sleeper_wakes_behind_a_loop_which_is_charged() {
    let scheduler = Scheduler::new(QUANTUM, 1, 0);
    let stop = Arc::new(AtomicBool::new(false));
    let stopped = stop.clone();
    let looping = scheduler.spawn(share("A", 100, 100), |ticket| async move {
        while !stopped.load(Ordering::Relaxed) || ticket.cpu_time() < 3 * QUANTUM {
            ticket.take_turns().await;
        }
    });
    let began = std::time::Instant::now();
    scheduler.spawn(share("A", 100, 100), |ticket| async move { ticket.sleep(20 * QUANTUM).await }).await.unwrap();
    assert!(began.elapsed() >= 20 * QUANTUM);
    stop.store(true, Ordering::Relaxed);
    assert_eq!(looping.await, Some(()));
}

#[tokio::test]
async fn time_that_the_system_takes_away_does_not_cost_a_place_ahead() {
    let quantum = 20 * QUANTUM;
    let scheduler = Scheduler::new(quantum, 1, 0);
    let seen = Arc::new(AtomicUsize::new(0));
    let rivals_turns = seen.clone();
    let _rival = scheduler.spawn(share("A", 100, 100), |ticket| async move {
        loop {
            rivals_turns.fetch_add(1, Ordering::SeqCst);
            ticket.yield_now().await;
        }
    });
    let command = scheduler.spawn(share("B", 100, 100), |ticket| async move {
        let before = seen.load(Ordering::SeqCst);
        // Enough work to put the rival first in the queue, and then the rest of the turn with no CPU.
        while ticket.cpu_time() < QUANTUM {}
        std::thread::sleep(quantum);
        ticket.take_turns().await;
        seen.load(Ordering::SeqCst) - before
    });
    assert_eq!(command.await, Some(0));
}

#[tokio::test]
async fn the_pool_is_bounded() {
    static AT_WORK: AtomicUsize = AtomicUsize::new(0);
    let scheduler = Scheduler::new(QUANTUM, 2, 0);
    let work = || {
        let others = AT_WORK.fetch_add(1, Ordering::SeqCst);
        std::thread::sleep(QUANTUM);
        AT_WORK.fetch_sub(1, Ordering::SeqCst);
        others
    };
    let spawn = |_| scheduler.spawn(share("A", 100, 100), |ticket| async move { ticket.offload(work).await });
    for task in (0..20).map(spawn).collect::<Vec<_>>() {
        assert!(task.await.unwrap() < 2);
    }
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn workers_and_the_pool_run_at_a_lower_priority() {
    let niceness = || rustix::process::getpriority_process(Some(rustix::thread::gettid())).unwrap();
    let scheduler = Scheduler::new(QUANTUM, 1, 3);
    let seen =
        scheduler.spawn(share("A", 100, 100), |ticket| async move { [niceness(), ticket.offload(niceness).await] });
    assert_eq!(seen.await, Some([(niceness() + 3).min(19); 2]));
}

#[tokio::test]
async fn spares_answer_while_every_worker_is_held_up() {
    let scheduler = Scheduler::new(QUANTUM, 1, 0).with_spares();
    let gate = Arc::new(std::sync::Barrier::new(4));
    let wait = |account| {
        let gate = gate.clone();
        scheduler.spawn(share(account, 100, 100), |ticket| async move {
            ticket.sleep(QUANTUM).await;
            gate.wait();
        })
    };
    for task in ["A", "A", "B", "C"].map(wait) {
        assert_eq!(tokio::time::timeout(Duration::from_secs(30), task).await, Ok(Some(())));
    }
}
