//! Our side: hosts, and users who are dealt to them in turn.

use std::path::Path;
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::Result;

use crate::support::{Client, Host, add_account};
use crate::{ADDRESS, CUSTOMERS, FILES, Orders, PARTS, ROUND, STOCK, USERS, cpu_time};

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

pub struct Terminals {
    users: Vec<(Client, Orders)>,
    hosts: Vec<Host>,
    /// How many have been answered.
    orders: usize,
    filling: Duration,
}

impl Terminals {
    /// Starts so many hosts, on a database or else on the embedded store.
    pub fn open(home: &Path, store: Option<&str>, hosts: usize) -> Result<Self> {
        let settings = home.join(".config/timeshare");
        fs::create_dir_all(&settings)?;
        fs::write(settings.join("timeshare.toml"), format!("store = {:?}", store.unwrap_or_default()))?;
        add_account(home, "SHOP", "pick")?;
        let hosts = (0..hosts).map(|_| Host::start(home)).collect::<Result<Vec<_>>>()?;
        let address = |user: u64| &hosts[user as usize % hosts.len()].address;
        let mut owner = Client::log_on(address(0), "SHOP", "CREATE-FILE BP\r", "CREATED")?;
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
        let filling = owner.exchange("RUN BP FILL\r", "42 DONE")?;
        let user = |seed| Ok((Client::log_on(address(seed), "SHOP", "RUN BP ENTRY (N)\r", "?")?, Orders(seed)));
        Ok(Self { users: (0..USERS).map(user).collect::<Result<_>>()?, hosts, orders: 0, filling })
    }

    /// Fails unless every order that was answered is in the files, once. Gives one session's rates of writing and reading.
    pub fn audit(&mut self) -> Result<[f64; 2]> {
        let answer = format!("{} ORDERS, {} SOLD", self.orders, self.orders * 3);
        let reading = self.users[0].0.exchange("END\rRUN BP AUDIT\r", &answer)?;
        Ok([(CUSTOMERS + PARTS) as f64 / self.filling.as_secs_f64(), PARTS as f64 / reading.as_secs_f64()])
    }

    pub fn cpu_time(&self) -> Duration {
        self.hosts.iter().map(|host| cpu_time(host.process.id())).sum()
    }

    /// Takes orders for one round, and gives the time from each to its answer.
    pub fn trade(&mut self) -> Result<Vec<Duration>> {
        let end = Instant::now() + ROUND;
        let work = |(client, orders): &mut (Client, Orders)| {
            orders.until(end, |order| client.exchange(&(order.join(" ") + "\r"), "TAKEN").map(drop))
        };
        let times = thread::scope(|scope| {
            let users: Vec<_> = self.users.iter_mut().map(|user| scope.spawn(move || work(user))).collect();
            users.into_iter().map(|user| user.join().expect("a user has panicked")).collect::<Result<Vec<_>>>()
        });
        Ok(times?.concat()).inspect(|times: &Vec<_>| self.orders += times.len())
    }
}
