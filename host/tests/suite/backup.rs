//! Backing up, restoring, verifying and alerts.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use rustix::process::Signal;

use crate::support::{Process, TestHost, eventually};

/// Moves an amount from A to B, in two writes, and counts the moves in both.
const MOVE: &str = "OPEN 'BANK' TO F ELSE STOP\nLOOP\nREADU A FROM F,'A' ELSE STOP\nREAD B FROM F,'B' ELSE STOP
A<1>=A<1>-7; A<2>=A<2>+1; B<1>=B<1>+7; B<2>=B<2>+1\nWRITE B ON F,'B'\nWRITE A ON F,'A'\nWHILE 1 DO REPEAT\nEND";

#[track_caller]
fn refused(host: &TestHost, line: &str, why: &str) {
    let done = host.run(&line.split(' ').collect::<Vec<_>>(), "");
    assert!(done.status == 1 && format!("{}{}", done.stdout, done.stderr).contains(why), "{done:?}");
}

fn tcl(host: &TestHost, account: &str, lines: &str) -> String {
    host.run(&["job", "submit", "--account", account, "--wait", "-"], lines).stdout
}

fn shop() -> TestHost {
    let host = TestHost::new();
    host.operate(&format!("account add SHOP --dialect pick --key {}", host.public_key()));
    let long = "long ".repeat(100_000);
    let items = [("BANK/A", "0\n0"), ("BANK/B", "0\n0"), ("BP/MOVE", MOVE), ("BP/LONG", &long)];
    for (name, item) in items.into_iter().chain([("BANK.DICT/SUM", "A\n1\n\n\n\n\n\n\nR"), ("TEXT", "10 END\n")]) {
        let path = host.path("load").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, item).unwrap();
    }
    host.operate("import SHOP load");
    tcl(&host, "SHOP", "BASIC BP MOVE\nCREATE-INDEX BANK SUM\n");
    host
}

fn exported(host: &TestHost, account: &str) -> BTreeMap<PathBuf, Vec<u8>> {
    fn walk(path: &Path) -> Vec<PathBuf> {
        let Ok(entries) = fs::read_dir(path) else { return vec![path.into()] };
        entries.flat_map(|entry| walk(&entry.unwrap().path())).collect()
    }
    let out = tempfile::tempdir().unwrap();
    host.operate(&format!("export {account} {}", out.path().display()));
    walk(out.path()).iter().map(|path| (path.strip_prefix(&out).unwrap().into(), fs::read(path).unwrap())).collect()
}

#[test]
fn a_backup_among_fifty_busy_sessions_is_a_state_that_the_host_passed_through() {
    let mut host = shop();
    let mut before = exported(&host, "SHOP");
    host.start();
    let mover = || Process::spawn(host.ssh("SHOP").arg("RUN BP MOVE").stdin(Stdio::null()).stderr(Stdio::null()));
    let _movers: Vec<_> = (0..50).map(|_| mover()).collect();
    eventually(|| (host.operate("who").lines().count() == 51).then_some(())).expect("50 sessions");
    host.operate("backup all");
    host.operate("verify");
    assert_eq!(fs::metadata(host.path("all")).unwrap().permissions().mode() & 0o777, 0o600);
    refused(&host, "restore all --overwrite", "the host is running");
    host.stop_with(Signal::KILL);
    refused(&host, "restore all", "--overwrite");
    host.operate("restore all --overwrite");
    let mut after = exported(&host, "SHOP");
    let [a, b] = ["BANK/A", "BANK/B"].map(|item| {
        before.remove(Path::new(item));
        let text = String::from_utf8(after.remove(Path::new(item)).unwrap()).unwrap();
        text.lines().map(|line| line.parse().unwrap()).collect::<Vec<i64>>()
    });
    assert!(a[1] > 0 && a[0] == -7 * a[1] && b[0] == 7 * b[1] && (0..=1).contains(&(b[1] - a[1])), "{a:?} {b:?}");
    assert!(before == after);
    host.operate("verify");
    host.start();
    crate::support::finish(host.ssh("SHOP").arg("COUNT BANK"), "").success();
}

#[test]
fn parts_are_restored_on_a_running_host() {
    let mut host = shop();
    let before = exported(&host, "SHOP");
    host.operate("backup all");
    host.start();
    host.operate("restore all --account SHOP --as COPY");
    assert!(exported(&host, "COPY") == before);
    tcl(&host, "SHOP", "DELETE BANK A\n");
    host.operate("restore all --account SHOP --file BANK --item A");
    for part in ["", " --file BANK", " --file TEXT", " --file BANK --item A"] {
        refused(&host, &format!("restore all --account SHOP{part}"), "exists already");
        host.operate(&format!("restore all --account SHOP{part} --overwrite"));
        assert!(exported(&host, "SHOP") == before, "{part}");
    }
    host.operate("restore all --account SHOP --file BANK --as OLD --into COPY");
    host.operate("restore all --account SHOP --file BANK --item A --as C --into COPY");
    assert!(tcl(&host, "COPY", "LIST-INDEX OLD\n").contains("SUM"));
    assert!(tcl(&host, "COPY", "COUNT BANK WITH SUM = \"0\"\n").contains("3 ITEMS"));
    refused(&host, "restore all --account SHOP --file NONE", "has no file NONE");
    refused(&host, "restore all --account NONE", "has no account NONE");
    host.operate("verify");
}

#[test]
fn a_damaged_backup_changes_nothing() {
    let host = shop();
    host.operate("backup all");
    refused(&host, "backup all", "--overwrite");
    refused(&host, "backup data/timeshare.db --overwrite", "not a backup");
    assert_eq!(host.operate("verify all --json"), "[]\n");
    host.operate("account add LATER --dialect easy");
    let (whole, mut flipped) = (fs::read(host.path("all")).unwrap(), fs::read(host.path("all")).unwrap());
    flipped[whole.len() / 2] ^= 1;
    for bad in [&flipped[..], &whole[..whole.len() - 11], &[&whole[..], b"x"].concat(), b""] {
        fs::write(host.path("bad"), bad).unwrap();
        for line in ["verify bad", "restore bad --overwrite", "restore bad --account SHOP --as COPY"] {
            refused(&host, line, "damaged");
        }
    }
    let accounts = host.operate("account list");
    assert!(accounts.contains("LATER") && !accounts.contains("COPY"));
}

#[test]
fn verify_names_damage() {
    let host = shop();
    host.operate("backup all");
    for (damage, fault) in [
        ("UPDATE records SET value = x'39fe30' WHERE key = x'41' AND value = x'30fe30'", "the index on SUM"),
        ("DELETE FROM records WHERE key = CAST('LONG' AS BLOB)", "is charged"),
        ("DELETE FROM records WHERE key = CAST('TEXT' AS BLOB)", "not in its catalog"),
        ("DELETE FROM records WHERE file > 255 AND key = zeroblob(8)", "the stream"),
        ("DELETE FROM records WHERE file = 2", "logon SHOP is missing"),
        ("DELETE FROM records WHERE file = 24", "lists job 1"),
        ("UPDATE records SET value = x'7b' WHERE file = 8", "cannot be read"),
        ("DELETE FROM large", "lost its value"),
    ] {
        rusqlite::Connection::open(host.path("data/timeshare.db")).unwrap().execute_batch(damage).unwrap();
        refused(&host, "verify --json", fault);
        host.operate("restore all --overwrite");
    }
    fs::write(host.path("data/timeshare.db"), "rubble").unwrap();
    refused(&host, "verify", "damaged");
    // As a kill leaves it, just after a restore has taken effect.
    host.operate("restore all --data other");
    fs::rename(host.path("other/timeshare.db"), host.path("data/timeshare.db.restored")).unwrap();
    host.operate("verify");
}

#[test]
fn restored_jobs_wait_to_be_asked() {
    let host = shop();
    tcl(&host, "SHOP", "LIST BANK LPTR\n");
    host.run(&["job", "submit", "--account", "SHOP", "-"], "WHO\n").success();
    host.run(&["job", "submit", "--account", "SHOP", "--cron", "0 0 1 1 *", "-"], "WHO\n").success();
    host.operate("backup all");
    assert!(host.operate("restore all --overwrite").contains("held, 1; batch jobs cancelled, 1"));
    let jobs = host.operate("job list --json") + &host.operate("spool list --json");
    assert!(jobs.contains("\"scheduled\"") && jobs.contains("\"held\"") && !jobs.contains("\"queued\""), "{jobs}");
}

#[test]
fn scheduled_backups_rotate() {
    let mut host = shop();
    host.set("backup_schedule", "* * * * * *");
    host.set("backup_keep", "2");
    let [old, other] = ["timeshare-20010101T000000Z.backup", "mine"].map(|name| host.path("data/backups").join(name));
    fs::create_dir(host.path("data/backups")).unwrap();
    [&old, &other].iter().for_each(|path| fs::write(path, "").unwrap());
    host.start();
    eventually(|| (!old.exists()).then_some(())).expect("rotation");
    host.stop_with(Signal::TERM);
    assert!(other.exists());
    let newest = fs::read_dir(host.path("data/backups")).unwrap().map(|entry| entry.unwrap().path()).max().unwrap();
    host.operate(&format!("verify {}", newest.display()));
}

#[test]
fn each_kind_of_failure_alerts_once_in_an_interval() {
    let mut host = shop();
    host.set("alert_command", r#"/bin/sh -c 'echo "$ALERT_KIND: $ALERT_TEXT" >> alerts'"#);
    host.set("backup_schedule", "* * * * * *");
    host.set("backup_folder", "timeshare.db/below");
    let alerts = |host: &TestHost| fs::read_to_string(host.path("alerts")).unwrap();
    refused(&host, "backup none/$(id)", "cannot write");
    assert!(alerts(&host).starts_with("backup: the backup to none/$(id) failed"));
    host.operate("printer set 0 -- ./no-such-program");
    host.start();
    tcl(&host, "SHOP", "LIST BANK LPTR\nNO-SUCH-VERB\n");
    tcl(&host, "SHOP", "NO-SUCH-VERB\n");
    let kinds = ["\nbackup: ", "\njob: batch job", "\nprinter: printer 0"];
    let has_all = || host.stderr().matches("the backup to").count() > 1 && alerts(&host).lines().count() >= 4;
    eventually(|| has_all().then_some(())).unwrap_or_else(|| panic!("{}", alerts(&host)));
    assert_eq!(kinds.map(|kind| alerts(&host).matches(kind).count()), [1; 3]);

    host.set("alert_command", "/bin/sleep 600");
    host.set("alert_timeout", "50ms");
    refused(&host, "backup none/all", "was killed");
}

#[test]
fn a_restored_part_is_shared_only_as_its_owner_shares_it_now() {
    let host = shop();
    host.operate("account add RIVAL --dialect pick");
    host.operate("share add SHOP BANK RIVAL");
    host.operate("backup all");
    host.operate("share remove SHOP BANK RIVAL");
    host.operate("share add SHOP BP RIVAL");
    let shares = host.operate("share list --json");
    for part in ["--as COPY", "--file BANK --as OLD", "--file BANK --overwrite", "--overwrite"] {
        host.operate(&format!("restore all --account SHOP {part}"));
        assert_eq!(host.operate("share list --json"), shares, "{part}");
    }
}
