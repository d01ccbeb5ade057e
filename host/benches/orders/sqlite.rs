//! The peer of the embedded store.

use std::fs::File;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rusqlite::{Connection, TransactionBehavior};

use crate::{ADDRESS, CUSTOMERS, FILES, Orders, PARTS, ROUND, STOCK};

const SYNC_INTERVAL: Duration = Duration::from_millis(50);
const MARK: &str = "^";

/// One connection with the host's settings, and a table for each file.
pub struct Sqlite {
    database: Connection,
    log: File,
    orders: Orders,
}

impl Sqlite {
    pub fn open(home: &Path) -> Result<Self> {
        let database = Connection::open(home.join("peer.db"))?;
        database.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536;
             PRAGMA wal_autocheckpoint = 4096; BEGIN",
        )?;
        for file in FILES {
            database.execute(&format!("CREATE TABLE {file} (id TEXT PRIMARY KEY, item TEXT) WITHOUT ROWID"), [])?;
        }
        for id in 1..=CUSTOMERS as i64 {
            database.execute("INSERT INTO customers VALUES (?, ?)", (id, format!("CUSTOMER {id}^{ADDRESS}")))?;
        }
        for id in 1..=PARTS as i64 {
            database.execute("INSERT INTO parts VALUES (?, ?)", (id, format!("PART {id}^{STOCK}^{id}^{STOCK}")))?;
        }
        database.execute_batch("INSERT INTO counters VALUES ('ORDER', 0); COMMIT")?;
        Ok(Self { database, log: File::open(home.join("peer.db-wal"))?, orders: Orders(0) })
    }

    fn enter(database: &mut Connection, [customer, parts @ ..]: [String; 4]) -> Result<()> {
        let transaction = database.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let read = |sql, id: &str| transaction.prepare_cached(sql)?.query_row([id], |row| row.get::<_, String>(0));
        let write = |sql, id: &str, item: &str| transaction.prepare_cached(sql)?.execute([id, item]);
        let details = read("SELECT item FROM customers WHERE id = ?", &customer)?;
        let mut prices = Vec::new();
        for id in &parts {
            let part = read("SELECT item FROM parts WHERE id = ?", id)?;
            let mut fields: Vec<_> = part.split(MARK).collect();
            let left = (fields[1].parse::<i64>()? - 1).to_string();
            fields[1] = &left;
            ensure!(write("UPDATE parts SET item = ?2 WHERE id = ?1", id, &fields.join(MARK))? == 1);
            prices.push(fields[2].to_owned());
        }
        let number = (read("SELECT item FROM counters WHERE id = ?", "ORDER")?.parse::<u64>()? + 1).to_string();
        write("UPDATE counters SET item = ?2 WHERE id = ?1", "ORDER", &number)?;
        let address = details.split(MARK).nth(1).unwrap_or_default();
        let order = [&customer, address, &parts.join("]"), &prices.join("]")].join(MARK);
        write("INSERT INTO orders VALUES (?, ?)", &number, &order)?;
        Ok(transaction.commit()?)
    }

    pub fn trade(&mut self) -> Result<Vec<Duration>> {
        let end = Instant::now() + ROUND;
        thread::scope(|scope| {
            let syncer = scope.spawn(|| {
                while let Some(began) = Some(Instant::now()).filter(|&now| now + SYNC_INTERVAL < end) {
                    self.log.sync_data()?;
                    thread::sleep(SYNC_INTERVAL.saturating_sub(began.elapsed()));
                }
                anyhow::Ok(())
            });
            let times = self.orders.until(end, |order| Self::enter(&mut self.database, order));
            syncer.join().expect("the syncer has panicked").and(times)
        })
    }
}
