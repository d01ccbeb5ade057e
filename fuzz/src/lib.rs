//! What the targets share: a bounded run of a program, and a bounded session.

use std::sync::Arc;
use std::time::Duration;

use timeshare_accounts::store::SqliteStore;
use timeshare_accounts::{Accounts, ItemPath, NewAccount, StoreOptions};
use timeshare_interp::{Answer, Budget, Fault, FaultKind, Machine, Pause, Program, Request, Runtime};
use timeshare_session::terminal::{self, Line, Mode, TerminalSetup};
use timeshare_session::{Host, HostSettings, Start, Task};

const MEMORY: usize = 1 << 20;
const FUEL: u32 = 500;
const SLICES: usize = 40;
/// A session is hung up after this. If it does not end then, the fuzzer reports a time-out.
const SESSION_TIME: Duration = Duration::from_millis(150);

/// The choice that the first byte makes, and the other bytes.
pub fn choose<'a, T>(choices: &'a [T], bytes: &'a [u8]) -> (&'a T, &'a [u8]) {
    let (first, rest) = bytes.split_first().unwrap_or((&0, &[]));
    (&choices[usize::from(*first) % choices.len()], rest)
}

/// Runs a program for a little while. It gets its last line as each line of input, and all else is refused.
pub fn run(program: Program, runtime: Box<dyn Runtime>, source: &[u8]) {
    let reply = source.rsplit(|&byte| byte == b'\n').find(|line| !line.is_empty()).unwrap_or_default();
    let budget = Budget::new(MEMORY);
    let mut machine = Machine::new(Arc::new(program), runtime, &budget);
    for _ in 0..SLICES {
        match machine.run(FUEL) {
            Pause::OutOfFuel => {}
            Pause::Request(Request::ReadLine { .. }) => machine.answer(Answer::Line(reply.into())),
            Pause::Request(Request::Warn { .. } | Request::Notice { .. }) => machine.answer(Answer::Done),
            Pause::Request(_) => machine.answer(Answer::Refused(Fault::new(FaultKind::FileFailed, "refused"))),
            Pause::Finished | Pause::Failed(_) | Pause::Halted(_) => break,
        }
        machine.output().clear();
    }
    drop(machine);
    assert_eq!(budget.used(), 0, "the machine gives back its memory");
}

/// Text with its lines as attributes, and `]` and `\` as value and subvalue marks.
pub fn item(text: &[u8]) -> Vec<u8> {
    let mark = |&byte: &u8| b"\\]\n".iter().position(|&shown| shown == byte).map_or(byte, |at| 252 + at as u8);
    text.iter().map(mark).collect()
}

/// Waits for work that needs no more than a timer.
pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_time().build().expect("a runtime starts").block_on(work)
}

/// Has one session, on a new host whose account has these items. `type_in` gives all its input.
pub fn session(dialect: &str, mode: Mode, items: &[(ItemPath, &str, Vec<u8>)], type_in: impl FnOnce(&Line)) {
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    let work = async {
        let options =
            StoreOptions { quota: MEMORY as u64, indexer: Some(timeshare_session::index_keys), ..Default::default() };
        let accounts = Accounts::on_store(Arc::new(SqliteStore::scratch(folder.path())?), options).await?;
        accounts.add(NewAccount::new("USER".parse()?, dialect)).await?;
        let identity = accounts.identity("USER").await?;
        let workspace = accounts.workspace(identity.as_ref().expect("it has been added"));
        for (path, id, item) in items {
            workspace.write_item(&workspace.ensure_items(path).await?, id.as_bytes(), item).await?;
        }
        let settings = HostSettings { workers: 1, niceness: 0, session_memory: MEMORY, ..HostSettings::default() };
        let (terminal, line) = terminal::open(TerminalSetup::new(mode, "fuzz"));
        let start = Start { identity, task: Task::Converse, stop_on_error: false };
        let ended = Host::new(accounts.clone(), settings).start(terminal, start);
        type_in(&line);
        line.end_input();
        let drain = async {
            while line.output().await.is_some() {
                tokio::task::yield_now().await;
            }
        };
        _ = tokio::time::timeout(SESSION_TIME, drain).await;
        line.hang_up();
        ended.await;
        assert!(accounts.claimed_locks().await?.is_empty(), "a session leaves no lock");
        accounts.close().await
    };
    block_on(work).expect("the store works");
}
