//! One session's work on a file of items, beside plain SQLite and as the file grows:
//! `cargo bench -p timeshare-accounts --bench items`.

use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::Connection;
use timeshare_accounts::{Accounts, ItemPath, Locking, NewAccount, StoreOptions};

/// The first fits in the store's cache, and the others do not.
const SIZES: [u64; 3] = [100_000, 300_000, 1_000_000];
/// Each kind of work, and one in how many items it is done to.
const WORK: [(&str, u64); 3] = [("writes", 1), ("updates", 2), ("reads", 1)];
const ITEM: [u8; 100] = [b'x'; 100];
const CHUNK: usize = 1000;

fn id(number: u64) -> Vec<u8> {
    format!("SO{number}").into()
}

fn scattered(items: u64) -> impl Iterator<Item = Vec<u8>> {
    (0..items / 2).map(move |number| id(number * 2_654_435_761 % items))
}

/// The time since it was last asked.
fn lap(started: &mut Instant) -> Duration {
    std::mem::replace(started, Instant::now()).elapsed()
}

/// The times to write the items, to update some under their locks, and to select and read them all.
async fn ours(dir: &Path, items: u64) -> [Duration; 3] {
    let accounts = Accounts::open(dir, StoreOptions::default()).await.unwrap();
    accounts.add(NewAccount::new("SHOP".parse().unwrap(), "pick")).await.unwrap();
    let workspace = accounts.workspace(&accounts.identity("SHOP").await.unwrap().unwrap());
    let file = workspace.ensure_items(&ItemPath::data("ORDERS")).await.unwrap();
    let mut started = Instant::now();
    for number in 0..items {
        workspace.write_item(&file, &id(number), &ITEM).await.unwrap();
    }
    workspace.settled().await.unwrap();
    let writes = lap(&mut started);
    for id in scattered(items) {
        let Locking::Held(lock) = workspace.lock_item(&file, &id, true).await.unwrap() else { unreachable!() };
        let mut item = workspace.read_item(&file, &id).await.unwrap().unwrap();
        item.push(b'y');
        workspace.write_item(&file, &id, &item).await.unwrap();
        workspace.unlock(&lock);
    }
    workspace.settled().await.unwrap();
    let updates = lap(&mut started);
    let mut ids = workspace.item_ids(&file, None, CHUNK).await.unwrap();
    while let Some(last) = ids.last() {
        for id in &ids {
            assert!(workspace.read_item(&file, id).await.unwrap().is_some());
        }
        ids = workspace.item_ids(&file, Some(last), CHUNK).await.unwrap();
    }
    [writes, updates, lap(&mut started)]
}

/// The same on one connection, with a commit for each write, and no locks or quota.
fn plain(path: &Path, items: u64) -> [Duration; 3] {
    let database = Connection::open(path).unwrap();
    let setup = "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -524288;
                 CREATE TABLE items (id BLOB PRIMARY KEY, item BLOB) WITHOUT ROWID";
    database.execute_batch(setup).unwrap();
    let mut put = database.prepare("INSERT OR REPLACE INTO items VALUES (?1, ?2)").unwrap();
    let mut get = database.prepare("SELECT item FROM items WHERE id = ?1").unwrap();
    let mut get = |id: &[u8]| get.query_row([id], |row| row.get::<_, Vec<u8>>(0)).unwrap();
    let mut started = Instant::now();
    for number in 0..items {
        put.execute((id(number), ITEM)).unwrap();
    }
    let writes = lap(&mut started);
    for id in scattered(items) {
        let mut item = get(&id);
        item.push(b'y');
        put.execute((id, item)).unwrap();
    }
    let updates = lap(&mut started);
    let mut ids = database.prepare("SELECT id FROM items").unwrap();
    for id in ids.query_map([], |row| row.get::<_, Vec<u8>>(0)).unwrap() {
        get(&id.unwrap());
    }
    [writes, updates, lap(&mut started)]
}

#[tokio::main]
async fn main() {
    let scratch = || tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut times = Vec::new();
    for items in SIZES {
        times.push(ours(scratch().path(), items).await);
    }
    let plain = plain(&scratch().path().join("plain.db"), SIZES[0]);
    let each =
        |times: &[Duration; 3], work: usize, items: u64| times[work].as_secs_f64() / (items / WORK[work].1) as f64;

    println!("{:20}{:>12}{:>12}{:>8}", "per second", "store", "SQLite", "ratio");
    for (work, (name, _)) in WORK.iter().enumerate() {
        let [ours, plain] = [&times[0], &plain].map(|times| 1.0 / each(times, work, SIZES[0]));
        println!("{name:20}{ours:12.0}{plain:12.0}{:8.2}", ours / plain);
    }
    println!("\n{:20}{}{:>8}", "µs each, by items", SIZES.map(|items| format!("{items:12}")).concat(), "growth");
    for (work, (name, _)) in WORK.iter().enumerate() {
        let micros = [0, 1, 2].map(|size| each(&times[size], work, SIZES[size]) * 1e6);
        println!("{name:20}{}{:8.2}", micros.map(|micros| format!("{micros:12.2}")).concat(), micros[2] / micros[0]);
    }
}
