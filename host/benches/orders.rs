//! Users who enter orders with no think time, on the real binary over telnet, beside one thread straight on SQLite.
//!
//! Each side reads the customer, takes a number from one counter, lowers the stock of three parts and writes the order.
//! The host answers only when the order is committed; the peer commits each order, and syncs as often as the host.

mod support;

use std::fs::File;
use std::path::Path;
use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use rusqlite::{Connection, TransactionBehavior};
use support::{Client, Host, add_account, millis, percentile};

const USERS: u64 = 200;
const CUSTOMERS: u64 = 5000;
const PARTS: u64 = 10_000;
const STOCK: i64 = 1_000_000;
const ROUNDS: usize = 3;
const ROUND: Duration = Duration::from_secs(2);
const SYNC_INTERVAL: Duration = Duration::from_millis(50);
const GOAL: f64 = 0.7;

const FILES: [&str; 4] = ["CUSTOMERS", "PARTS", "COUNTERS", "ORDERS"];
const ADDRESS: &str = "12 MILL LANE, NORTH QUAY, EASTHAVEN";
const MARK: &str = "^";

/// It takes a customer and parts on a line, and answers with the order's number.
const ENTRY: &str = "LOOP
INPUT LINE
UNTIL LINE = 'END' DO
READ CUSTOMER FROM CUSTOMERS, FIELD(LINE,' ',1) ELSE STOP
ORDER = FIELD(LINE,' ',1); ORDER<2> = CUSTOMER<2>
FOR J = 1 TO 3
ID = FIELD(LINE,' ',J+1)
READU PART FROM PARTS, ID ELSE STOP
PART<2> = PART<2> - 1
WRITE PART ON PARTS, ID
ORDER<3,J> = ID; ORDER<4,J> = PART<3>
NEXT J
READU N FROM COUNTERS, 'ORDER' ELSE STOP
N = N + 1
WRITE N ON COUNTERS, 'ORDER'
WRITE ORDER ON ORDERS, N
PRINT 'ORDER ':N:' TAKEN'
REPEAT";

/// The orders in the file, and how far the stock has fallen.
const AUDIT: &str = "N = 0; SOLD = 0; SELECT ORDERS
10 READNEXT ID THEN N = N + 1; GOTO 10
SELECT PARTS
20 READNEXT ID ELSE PRINT N:' ORDERS, ':SOLD:' SOLD'; STOP
READ PART FROM PARTS, ID ELSE STOP
SOLD = SOLD + PART<4> - PART<2>; GOTO 20";

/// Anything that takes orders.
trait Shop {
    /// Takes them for one round, and gives the time from each order to its answer.
    fn trade(&mut self) -> Result<Vec<Duration>>;
}

fn main() -> Result<ExitCode> {
    let home = tempfile::tempdir()?;
    add_account(home.path(), "SHOP", "pick")?;
    let host = Host::start(home.path())?;
    let (mut ours, mut peer) = (Terminals::open(&host.address)?, Sqlite::open(home.path())?);

    println!("Orders a second.\n\n{:>10}{:>10}{:>8}{:>16}", "timeshare", "SQLite", "ratio", "reply p99, ms");
    let (mut ratios, mut orders) = (Vec::new(), 0);
    for _ in 0..ROUNDS {
        let ((rate, replies), (peers, _)) = (measure(&mut ours)?, measure(&mut peer)?);
        println!("{rate:10.0}{peers:10.0}{:8.2}{:16.2}", rate / peers, millis(percentile(&replies, 99)));
        ratios.push(rate / peers);
        orders += replies.len();
    }
    ours.audit(orders)?;
    ratios.sort_by(f64::total_cmp);
    let ratio = ratios[ROUNDS / 2];
    let verdict = if ratio >= GOAL { "met" } else { "MISSED" };
    println!("\nGoal {verdict}: {USERS} users reach {ratio:.2} of SQLite's rate in the median round, against {GOAL}.");
    Ok(if ratio >= GOAL { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn measure(shop: &mut dyn Shop) -> Result<(f64, Vec<Duration>)> {
    let began = Instant::now();
    let replies = shop.trade()?;
    Ok((replies.len() as f64 / began.elapsed().as_secs_f64(), replies))
}

/// A seeded stream of orders: a customer and three parts.
struct Orders(u64);

impl Orders {
    /// Hands orders to `enter`, one after another, and times each.
    fn until(&mut self, end: Instant, mut enter: impl FnMut([String; 4]) -> Result<()>) -> Result<Vec<Duration>> {
        let mut times = Vec::new();
        while let Some(began) = Some(Instant::now()).filter(|&now| now < end) {
            enter([CUSTOMERS, PARTS, PARTS, PARTS].map(|count| {
                self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                ((self.0 >> 33) % count + 1).to_string()
            }))?;
            times.push(began.elapsed());
        }
        Ok(times)
    }
}

/// The users of a host. They need only its address, whatever store it has.
struct Terminals(Vec<(Client, Orders)>);

impl Terminals {
    fn open(address: &str) -> Result<Self> {
        let mut owner = Client::log_on(address, "SHOP", "CREATE-FILE BP\r", "CREATED")?;
        for file in FILES {
            owner.exchange(&format!("CREATE-FILE {file}\r"), "CREATED")?;
        }
        let fill = format!(
            "AM = CHAR(254); WRITE 0 ON COUNTERS, 'ORDER'
             FOR I = 1 TO {CUSTOMERS}; WRITE 'CUSTOMER ':I:AM:'{ADDRESS}' ON CUSTOMERS, I; NEXT I
             FOR I = 1 TO {PARTS}; WRITE 'PART ':I:AM:{STOCK}:AM:I:AM:{STOCK} ON PARTS, I; NEXT I
             PRINT 6*7:' DONE'"
        );
        let opening = FILES.map(|file| format!("OPEN '','{file}' TO {file} ELSE STOP\r")).concat();
        for (name, source) in [("FILL", &*fill), ("ENTRY", ENTRY), ("AUDIT", AUDIT)] {
            let lines = source.lines().map(str::trim).collect::<Vec<_>>().join("\r");
            owner.exchange(&format!("ED BP {name}\rI\r{opening}{lines}\r\rFI\rBASIC BP {name}\r"), "COMPIL")?;
        }
        owner.exchange("RUN BP FILL\r", "42 DONE")?;
        let user = |seed| Ok((Client::log_on(address, "SHOP", "RUN BP ENTRY (N)\r", "?")?, Orders(seed)));
        Ok(Self((0..USERS).map(user).collect::<Result<_>>()?))
    }

    /// Fails unless every order that was answered is in the files, once.
    fn audit(&mut self, orders: usize) -> Result<()> {
        self.0[0].0.exchange("END\rRUN BP AUDIT\r", &format!("{orders} ORDERS, {} SOLD", orders * 3)).map(drop)
    }
}

impl Shop for Terminals {
    fn trade(&mut self) -> Result<Vec<Duration>> {
        let end = Instant::now() + ROUND;
        let work = |(client, orders): &mut (Client, Orders)| {
            orders.until(end, |order| client.exchange(&(order.join(" ") + "\r"), "TAKEN").map(drop))
        };
        thread::scope(|scope| {
            let users: Vec<_> = self.0.iter_mut().map(|user| scope.spawn(move || work(user))).collect();
            let times = users.into_iter().map(|user| user.join().expect("a user has panicked"));
            Ok(times.collect::<Result<Vec<_>>>()?.concat())
        })
    }
}

/// One connection with the host's settings, and a table for each file.
struct Sqlite {
    database: Connection,
    log: File,
    orders: Orders,
}

impl Sqlite {
    fn open(home: &Path) -> Result<Self> {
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
}

impl Shop for Sqlite {
    fn trade(&mut self) -> Result<Vec<Duration>> {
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
