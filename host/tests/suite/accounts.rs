//! `timeshare account` and `timeshare who`, on a running and on a stopped host.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use std::thread;

use rustix::process::Signal;
use serde_json::{Value, json};
use timeshare_accounts::{Accounts, Existing, FileKind, NewFile, StoreOptions};

use crate::support::{Finished, PASSWORD, Process, Screen, TestHost, finish};

fn account(host: &TestHost, words: &str) -> Finished {
    host.run(&["account"].into_iter().chain(words.split(' ')).collect::<Vec<_>>(), "")
}

fn listing(host: &TestHost, args: &[&str]) -> Vec<Value> {
    serde_json::from_str(&host.run(&[args, &["--json"]].concat(), "").success()).unwrap()
}

fn described(host: &TestHost, name: &str) -> Value {
    listing(host, &["account", "list", name]).remove(0)
}

#[track_caller]
fn assert_fails(finished: Finished, status: i32, message: &str) {
    assert!(
        finished.status == status && finished.stderr.contains(message) && finished.stdout.is_empty(),
        "{finished:?}"
    );
}

fn log_on(host: &TestHost, name: &str, password: &str) -> Screen {
    let mut screen = host.telnet();
    screen.enter(name).expect("PASSWORD:").enter(password).expect("NEW OR OLD--");
    screen
}

/// Gives an account of a stopped host some empty files.
fn make_files(host: &TestHost, account: &str, names: impl IntoIterator<Item = String>) {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        let accounts = Accounts::open(host.data(), StoreOptions::default()).await.unwrap();
        let workspace = accounts.workspace(&accounts.identity(account).await.unwrap().unwrap());
        for name in names {
            let new = NewFile { kind: FileKind::Lines, password: None, existing: Existing::Refuse };
            workspace.save_lines(&name, new, Vec::new()).await.unwrap();
        }
    });
}

fn manage_accounts(host: &TestHost) {
    let key = fs::read_to_string(host.public_key()).unwrap();
    account(host, "add shop --dialect EASY --key key.pub --operator --time-zone asia/tokyo --quota 1MiB").success();
    assert_eq!(
        described(host, "Shop"),
        json!({
            "account": "SHOP", "dialect": "easy", "operator": true, "time_zone": "Asia/Tokyo",
            "privilege": 2, "tied": false, "tied_sftp": false, "disabled": false, "files": 0, "used": 0, "quota": 1 << 20,
            "limits": { "memory": null, "sessions": null, "cpu_ms": null, "idle_ms": null, "resume_ms": null },
            "logons": [{ "logon": "SHOP", "operator": true, "port": null, "has_password": false,
              "must_change_password": false, "disabled": false, "keys": [key.trim()] }],
        })
    );
    assert_fails(account(host, "add SHOP --dialect easy --key key.pub"), 1, "the account SHOP exists already");

    account(host, "add shop --logon clerk").success();
    assert_fails(account(host, "remove clerk"), 1, "SHOP --logon CLERK");
    assert_fails(account(host, "set shop --logon boss --operator"), 1, "has no logon BOSS");
    account(host, "set shop --logon clerk --operator --no-password").success();
    account(host, "set shop --no-operator --time-zone default --quota default --remove-key key.pub").success();
    let shop = described(host, "shop");
    assert_eq!((&shop["time_zone"], &shop["quota"]), (&Value::Null, &json!(4u64 << 30)));
    assert_eq!(
        shop["logons"],
        json!([
            { "logon": "SHOP", "operator": false, "port": null, "has_password": false, "keys": [],
              "must_change_password": false, "disabled": false },
            { "logon": "CLERK", "operator": true, "port": null, "has_password": false, "keys": [],
              "must_change_password": false, "disabled": false },
        ])
    );
    let table = account(host, "list").success();
    assert!(table.lines().any(|line| line.starts_with("SHOP ") && line.ends_with(" CLERK")), "{table}");

    account(host, "remove shop --logon clerk").success();
    assert_eq!(account(host, "remove shop").success(), "Removed the account SHOP.\n");
    assert_fails(account(host, "remove shop"), 1, "there is no account SHOP");
}

#[test]
fn accounts_are_managed_on_a_stopped_host() {
    manage_accounts(&TestHost::new());
}

#[test]
fn accounts_are_managed_on_a_running_host() {
    manage_accounts(&TestHost::with_accounts(&[]));
}

#[test]
fn wrong_usage_is_named_and_makes_no_data_folder() {
    let host = TestHost::new();
    host.public_key();
    for (words, status, message) in [
        ("add ann", 2, "--dialect"),
        ("add a/b --dialect easy", 2, "not a valid name"),
        ("add ann --dialect cobol", 2, "this host has: easy"),
        ("add ann --dialect easy --time-zone Moon/Base", 2, "time zone"),
        ("add ann --dialect easy --password-stdin", 2, "no password"),
        ("add ann --dialect easy --key key", 2, "it holds a private key"),
        ("add ann --dialect easy --key lost.pub", 2, "lost.pub"),
        ("set ann", 2, "required"),
        ("set ann --operator", 1, "does not exist"),
        ("remove ann", 1, "there is no account ANN"),
    ] {
        assert_fails(account(&host, words), status, message);
    }
    assert!(listing(&host, &["account", "list"]).is_empty() && listing(&host, &["who"]).is_empty());
    assert!(!host.data().exists());
}

#[test]
fn passwords_are_piped_generated_or_typed_unseen() {
    let host = TestHost::with_accounts(&[]);
    host.run(&["account", "add", "ann", "--dialect", "easy", "--password-stdin"], "\u{feff}two words\r\n").success();
    log_on(&host, "ann", "two words");

    let shown = account(&host, "set ann --new-password").success();
    let generated = shown.lines().find_map(|line| line.strip_prefix("password: ")).unwrap();
    log_on(&host, "ann", generated);

    let add = || Screen::open(&host.command(&["account", "add", "bob", "--dialect", "easy"]));
    assert_eq!(add().expect("Password").enter("plover").expect("again").enter("plovre").expect("differ").wait(), 1);
    assert_eq!(add().expect("Password").press("plo\x03").expect("interrupted").wait(), 1);
    let mut screen = add();
    assert_eq!(screen.expect("Password").enter("plover").expect("again").enter("plover").expect("Added").wait(), 0);
    assert!(!screen.text().contains("plover") && !host.stderr().contains("plover"));
    log_on(&host, "bob", "plover");
}

#[test]
fn a_key_logs_on_until_it_is_removed_by_its_fingerprint() {
    let host = TestHost::with_accounts(&[]);
    let key = fs::read_to_string(host.public_key()).unwrap();
    fs::write(host.path("keys"), format!("\u{feff}# the office\r\n\r\nno-pty {}\r\n", key.trim())).unwrap();
    let added = account(&host, "add ann --dialect easy --key keys");
    assert!(added.status == 0 && added.stderr.contains("line 3: the options"), "{added:?}");
    assert_eq!(finish(host.ssh("ann").arg("WHO"), "").status, 0);

    let shown = account(&host, "list ann").success();
    let fingerprint = shown.split_whitespace().find(|word| word.starts_with("SHA256:")).unwrap();
    account(&host, &format!("set ann --remove-key {fingerprint}")).success();
    assert_eq!(finish(host.ssh("ann").arg("WHO"), "").status, 255);
}

#[test]
fn at_a_terminal_remove_asks_before_it_destroys_files() {
    let host = TestHost::new();
    for name in ["ANN", "BOB"] {
        host.add_account(name);
        make_files(&host, name, ["ONE".into(), "TWO".into()]);
    }
    let remove = || Screen::open(&host.command(&["account", "remove", "ann"]));
    assert_eq!(remove().expect("destroys 2 files").enter("y").expect("ANN was not removed").wait(), 1);
    assert_eq!(described(&host, "ann")["files"], 2);
    assert_eq!(remove().expect("destroys 2 files").enter("ann").wait(), 0);
    assert!(account(&host, "remove bob").success().contains("BOB and 2 files"));
    assert!(listing(&host, &["account", "list"]).is_empty());
}

#[test]
fn who_lists_sessions_and_removal_ends_them() {
    let host = TestHost::with_accounts(&["SHOP"]);
    host.run(&["account", "add", "shop", "--logon", "clerk", "--password-stdin"], PASSWORD).success();
    let (mut owner, mut clerk) = (host.ssh_terminal("SHOP"), host.telnet_terminal("CLERK"));
    let users = listing(&host, &["who"]);
    let names: Vec<_> = users.iter().map(|user| json!([user["id"], user["account"], user["logon"]])).collect();
    assert_eq!(names, [json!([1, "SHOP", "SHOP"]), json!([2, "SHOP", "CLERK"])]);
    assert!(host.run(&["who"], "").success().contains("CLERK"));

    account(&host, "remove shop --logon clerk").success();
    clerk.expect("LOGON HAS BEEN REMOVED").wait();
    owner.enter("SHARE").expect("Nothing is shared.");
    account(&host, "remove shop").success();
    owner.expect("ACCOUNT HAS BEEN REMOVED").wait();
}

#[test]
fn commands_may_run_at_once_even_while_the_host_starts() {
    let (mut host, names) = (TestHost::new(), ["A", "B", "C", "D", "E", "F", "G", "H"]);
    let key = host.public_key();
    let commands = names.map(|name| host.command(&["account", "add", name, "--dialect", "easy", "--key", &key]));
    thread::scope(|scope| {
        for mut command in commands {
            scope.spawn(move || finish(&mut command, "").success());
        }
        host.start();
    });
    let accounts = listing(&host, &["account", "list"]);
    assert_eq!(
        accounts.iter().map(|account| &account["account"]).collect::<Vec<_>>(),
        [&names[..], &["SYSPROG"]].concat()
    );
}

#[test]
fn the_control_socket_is_private_and_works_in_a_deep_folder() {
    let mut host = TestHost::new();
    let data = host.path(&["deep"; 60].join("/"));
    host.set("data", data.to_str().unwrap());
    host.start();
    host.add_account("ANN");
    host.expect_log("account added");
    let mode = |path| data.join(path).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("control"), mode("control/socket")), (0o700, 0o600));
    assert_eq!(host.stop_with(Signal::TERM), 0);
    assert!(!data.join("control/socket").exists());
}

#[test]
fn whatever_was_acknowledged_survives_a_kill() {
    const FILES: usize = 300;
    let mut host = TestHost::new();
    host.add_account("ANN");
    make_files(&host, "ANN", (0..FILES).map(|number| format!("F{number}")));
    for (round, acknowledgements) in [1, 20, 100].into_iter().enumerate() {
        host.start();
        let friend = format!("FRIEND{round}");
        host.add_account(&friend);
        let mut job =
            Process::spawn(host.ssh("ANN").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()));
        let lines: String = (0..FILES).map(|number| format!("SHARE F{number} {friend}\n")).collect();
        job.0.stdin.take().unwrap().write_all(lines.as_bytes()).unwrap();
        let output = BufReader::new(job.0.stdout.take().unwrap()).lines().map_while(Result::ok);
        let mut answers = output.filter(|line| line.starts_with(&format!("{friend} may read")));
        let mut acknowledged: Vec<_> = answers.by_ref().take(acknowledgements).collect();
        assert_eq!(acknowledged.len(), acknowledgements);
        host.stop_with(Signal::KILL);
        acknowledged.extend(answers);

        // The dead host's socket is still there, and must mislead neither a command nor the next host.
        assert_eq!(described(&host, "ANN")["files"], FILES);
        host.start();
        let shares = finish(host.ssh("ANN").arg("SHARE"), "").success();
        for line in acknowledged {
            assert!(shares.contains(&line), "{line:?} was lost");
        }
        host.stop_with(Signal::KILL);
    }
}

#[test]
fn a_saved_program_survives_a_kill() {
    let mut host = TestHost::with_accounts(&["ANN"]);
    let mut screen = host.ssh_terminal("ANN");
    screen.enter("10 PRINT 6*7").enter("SAVE").expect("READY");
    host.stop_with(Signal::KILL);
    host.start();
    host.ssh_terminal("ANN").enter("RUN WORK").expect(" 42");
}
