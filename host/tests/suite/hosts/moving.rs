//! Ways into and out of a database: backups, SQL, TLS and throwaway runs.

use std::fs;
use std::process::Command;

use rustix::process::Signal;

use super::*;

const FILL: &str = r#"OPEN 'F' TO F ELSE STOP
WRITE 'Åse':@AM:'A':@VM:'B':@SVM:'C':@AM:@AM:'\376':CHAR(0):CHAR(233) ON F,'K'
WRITE STR('X',100000) ON F,'LONG'
END"#;

#[test]
fn a_backup_carries_a_host_to_a_database_and_back_and_sql_reads_its_files() {
    let ((server, url), old, back) = (shared_schema(), TestHost::new(), TestHost::new());
    old.add_with("SHOP", "mv", &[("BP/FILL", FILL), ("F/1", "ONE"), ("NOTE", "first\nsecond")]);
    old.job("SHOP", "RUN BP FILL\n");
    old.operate("backup one");
    let (mut new, file) = (TestHost::on(&url), old.path("one"));
    assert_has(&new.run(&["backup", "none"], "").stderr, "there is no data in the database");
    let restore =
        |host: &TestHost, flags: &[&str]| host.run(&[&["restore", file.to_str().unwrap()], flags].concat(), "");
    restore(&new, &[]).success();
    assert_has(&restore(&new, &[]).stderr, "has data already");
    new.start();
    assert_has(&restore(&new, &["--overwrite"]).stderr, "a host is running");
    restore(&new, &["--account", "SHOP", "--as", "COPY"]).success();
    new.wire("COPY").enter("CT F 1").expect("ONE");

    let schema = url.rsplit('=').next().unwrap();
    let sql = |text: &str| server.sql(&text.replace('@', &format!("{schema}.")));
    let item = "FROM @items WHERE account = 'SHOP' AND file = 'F' AND section = 'F' AND id = 'K'";
    assert_eq!(sql(&format!("SELECT array_to_string(attributes, '/') {item}")), r"Åse/A]B\C//\376é");
    assert_eq!(sql(&format!("SELECT (@multivalues(item, 2))[1] {item}")), "A");
    assert_eq!(sql("SELECT id FROM @items WHERE account = 'COPY' AND file = 'F' AND section IS NULL"), "F");
    assert_eq!(sql("SELECT number, line FROM @lines WHERE account = 'SHOP' AND file = 'NOTE'"), "1|first\n2|second");

    new.operate("backup two");
    back.operate(&format!("restore {}", new.path("two").display()));
    for host in [&old, &new, &back] {
        assert_has(&host.operate("verify"), "No faults");
        host.operate("export SHOP out");
        finish(Command::new("diff").arg("-r").arg(old.path("out")).arg(host.path("out")), "").success();
    }
    assert_eq!(new.stop_with(Signal::TERM), 0);
    restore(&new, &["--overwrite"]).success();
    assert!(!new.operate("account list").contains("COPY"));
}

#[test]
fn tls_is_checked_as_the_url_asks_and_no_message_has_the_password() {
    let (server, host) = (Postgres::start("fsync = off"), TestHost::new());
    let list = |url: &str| host.run(&["account", "list", "--store", url], "");
    let with = |query: &str| list(&format!("{}?{query}", server.url()));
    assert_has(&with("sslmode=require").stderr, "TLS");
    for name in ["server", "other"] {
        let words = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test \
             -addext subjectAltName=DNS:localhost -keyout {name}.key -out {name}.crt"
        );
        finish(Command::new("openssl").args(words.split_whitespace()).current_dir(host.path("")), "").success();
    }
    ["server.key", "server.crt"].iter().for_each(|name| server.install(&host.path(name)));
    server.configure("ssl = on");
    server.stop("fast");
    server.resume();

    assert_has(&with("sslmode=require").success(), "no accounts in the database shop at 127.0.0.1");
    with("sslmode=verify-ca&sslrootcert=server.crt").success();
    list(&format!("{}?sslmode=verify-full&sslrootcert=server.crt", server.url().replace("127.0.0.1", "localhost")))
        .success();
    for (refused, cause) in [
        (with("sslmode=verify-full&sslrootcert=server.crt"), "certificate"),
        (with("sslmode=verify-ca&sslrootcert=other.crt"), "certificate"),
        (with("sslmode=sometimes"), "bad value for store"),
        (list(&server.url().replace("-7@", "-77@")), "password authentication failed"),
    ] {
        assert!(
            refused.status > 0 && refused.stderr.contains(cause) && !refused.stderr.contains("oak-"),
            "{refused:?}"
        );
    }

    fs::write(host.path("prog"), "PRINT 6*7\n").unwrap();
    assert_eq!(host.operate(&format!("run --dialect pick --store {} prog", server.url())), "42\n");
    assert_eq!(server.sql("SELECT nspname FROM pg_namespace WHERE nspname LIKE 'timeshare%'"), "timeshare");
}
