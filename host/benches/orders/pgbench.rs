//! The peer of the hosts on PostgreSQL: a transaction of prepared statements for each order, and a table for each file.

use std::fs;
use std::time::Duration;

use anyhow::{Context, Result};
use timeshare_scratch_postgres::{Postgres, USER};

use crate::{ADDRESS, CUSTOMERS, FILES, PARTS, ROUND, STOCK, cpu_time};

pub struct Pgbench<'a>(&'a Postgres);

impl<'a> Pgbench<'a> {
    pub fn open(server: &'a Postgres) -> Result<Self> {
        let tables = FILES.map(|file| format!("CREATE TABLE {file} (id text PRIMARY KEY, item text);")).concat();
        server.sql(&format!(
            "SET ROLE {USER}; {tables} INSERT INTO counters VALUES ('ORDER', 0);
             INSERT INTO customers SELECT n, 'CUSTOMER ' || n || '^{ADDRESS}' FROM generate_series(1, {CUSTOMERS}) AS n;
             INSERT INTO parts SELECT n, 'PART ' || n || '^{STOCK}^' || n FROM generate_series(1, {PARTS}) AS n; ANALYZE"
        ));
        // A part from each third, so that no two orders deadlock.
        let part = |third: u64| {
            format!(
                "\\set part random({}, {})
                 SELECT split_part(item, '^', 2)::bigint - 1 AS stock FROM parts WHERE id = :part FOR UPDATE \\gset
                 UPDATE parts SET item = 'PART ' || id || '^' || :stock || '^' || id WHERE id = :part;\n",
                third * PARTS / 3 + 1,
                (third + 1) * PARTS / 3
            )
        };
        let script = format!(
            "\\set customer random(1, {CUSTOMERS})
             BEGIN;
             SELECT item FROM customers WHERE id = :customer;
             {}SELECT item::bigint + 1 AS number FROM counters WHERE id = 'ORDER' FOR UPDATE \\gset
             UPDATE counters SET item = :number WHERE id = 'ORDER';
             INSERT INTO orders VALUES (:number, :customer || '^{ADDRESS}^1]2]3^1]2]3');
             COMMIT;\n",
            [0, 1, 2].map(part).concat()
        );
        fs::write(server.path("order.sql"), script)?;
        Ok(Self(server))
    }

    /// Orders a second, in one round.
    pub fn trade(&self, clients: u64) -> Result<f64> {
        // Its time includes making the connections, though its rate does not.
        let seconds = ROUND.as_secs() + clients / 40;
        let flags = format!("-n -M prepared -f order.sql -j 2 -c {clients} -T {seconds} {}", self.0.url());
        let report = self.0.run("pgbench", &Vec::from_iter(flags.split(' ')));
        Ok(report.split("tps = ").nth(1).and_then(|rest| rest.split(' ').next()).context("no rate")?.parse()?)
    }

    /// That of the server's processes that are running now.
    pub fn server_cpu_time(&self) -> Result<Duration> {
        let processes = self.0.sql("SELECT pid FROM pg_stat_activity");
        processes.lines().map(|process| Ok(cpu_time(process.parse()?))).sum()
    }
}
