//! Starting and stopping a host.

use std::io::Read;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;

use crate::support::{PASSWORD, PATIENCE, Screen, TestHost};

fn shown_password(host: &TestHost) -> Option<String> {
    host.stderr().lines().find_map(|line| line.trim().strip_prefix("password: ").map(String::from))
}

#[test]
fn the_first_start_tells_how_to_log_on_and_shows_the_password_once() {
    let mut host = TestHost::new();
    host.public_key();
    host.start();
    let (ssh, telnet) = (host.address("ssh"), host.address("telnet"));
    assert_eq!(host.stdout(), format!("listening ssh={ssh} telnet={telnet} web={}\n", host.address("web")));
    assert!(host.stderr().contains(&format!("ssh -p {} SYSPROG@127.0.0.1\n", ssh.port())), "{}", host.stderr());
    assert_eq!(host.data().metadata().unwrap().permissions().mode() & 0o777, 0o700);

    let password = shown_password(&host).expect("a password is shown");
    let log_on = |host: &TestHost| {
        let mut screen = Screen::open(&host.ssh_with("SYSPROG", &[]));
        screen.expect("password:").enter(&password).expect("NEW OR OLD--").enter("OFF");
        assert_eq!(screen.wait(), 0);
    };
    log_on(&host);
    assert_eq!(host.stderr().matches(&password).count(), 1);

    // The client would refuse a host key that had changed.
    host.restart();
    assert_eq!(shown_password(&host), None);
    log_on(&host);
}

#[test]
fn sysprog_is_made_in_a_folder_that_has_accounts_and_stays_removed() {
    let mut host = TestHost::with_accounts(&["ANN"]);
    assert!(shown_password(&host).is_some());
    host.run(&["account", "remove", "SYSPROG"], "").success();
    host.restart();
    assert_eq!(shown_password(&host), None);
    assert!(!host.run(&["account", "list"], "").success().contains("SYSPROG"));
}

#[test]
fn a_sysprog_made_beforehand_is_left_alone() {
    let host = TestHost::with_accounts(&["SYSPROG"]);
    assert_eq!(shown_password(&host), None);
    host.telnet_terminal("SYSPROG");
}

#[test]
fn a_port_in_use_is_named_and_does_not_use_up_the_password() {
    let mut host = TestHost::new();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let failed = host.run(&["serve", "--ssh", "127.0.0.1:0", "--telnet", &address], "");
    assert_eq!((failed.status, &*failed.stdout), (1, ""));
    assert!(failed.stderr.contains(&format!("telnet on {address}: the port is already in use")), "{failed:?}");
    host.start();
    assert!(shown_password(&host).is_some());
}

#[test]
fn the_limit_on_open_files_is_raised_and_one_that_stays_too_low_is_reported() {
    for (max_connections, is_too_low) in [("100", false), ("1000", true)] {
        let mut host = TestHost::new();
        host.set("max_connections", max_connections);
        host.start_after("ulimit -Sn 40; ulimit -Hn 200");
        let log = host.stderr();
        assert_eq!(log.contains("the limit on open files is too low"), is_too_low, "{log}");
        assert_eq!(log.contains("limit=200 wanted=1064"), is_too_low, "{log}");
        let mut clients: Vec<_> = (0..100).map(|_| TcpStream::connect(host.address("ssh")).unwrap()).collect();
        for client in &mut clients {
            let mut greeting = [0; 4];
            client.set_read_timeout(Some(PATIENCE)).unwrap();
            client.read_exact(&mut greeting).unwrap();
            assert_eq!(&greeting, b"SSH-");
        }
    }
}

#[test]
fn a_second_host_on_the_same_data_is_refused() {
    let host = TestHost::with_accounts(&["ANN"]);
    let second = host.run(&["--ssh", "127.0.0.1:0", "--telnet", "off"], "");
    assert_eq!(second.status, 1);
    assert!(second.stderr.contains(host.data().to_str().unwrap()) && second.stderr.contains("in use"), "{second:?}");
    assert!(host.run(&["account", "list"], "").success().contains("ANN"));
}

#[test]
fn a_bad_setting_is_named_and_nothing_is_made() {
    let host = TestHost::new();
    std::fs::write(host.path("host.toml"), "quantun = '2ms'\n").unwrap();
    for (args, message) in [
        (["--config", "host.toml"], "in host.toml: unknown setting \"quantun\""),
        (["--config", "lost.toml"], "cannot read the settings file lost.toml"),
        (["--ssh", "127.0.0.1"], "in the flag --ssh: bad value \"127.0.0.1\" for ssh: expected HOST:PORT"),
    ] {
        let failed = host.run(&args, "");
        assert!(failed.status == 2 && failed.stderr.contains(message), "{failed:?}");
    }
    assert!(!host.data().exists());
}

#[test]
fn a_signal_warns_the_users_and_stops_the_host_cleanly() {
    let mut host = TestHost::with_accounts(&["ANN"]);
    for signal in [Signal::TERM, Signal::INT] {
        let mut screens = [host.ssh_terminal("ANN"), host.telnet_terminal("ANN"), host.telnet()];
        screens[0].enter("10 PRINT 6*7").enter("20 GOTO 20").enter("RUN").expect(" 42");
        assert_eq!(host.stop_with(signal), 0, "{}", host.stderr());
        for screen in &mut screens {
            screen.expect("SHUTTING DOWN").wait();
        }
        host.start();
    }
}

#[test]
fn the_json_log_holds_no_password_and_no_mistyped_name() {
    let mut host = TestHost::with_accounts(&["ANN"]);
    host.set("log_format", "json");
    host.set("log_level", "debug");
    host.set("failure_delay", "0");
    host.restart();
    let mut telnet = host.telnet();
    telnet.enter("SWORDFISH").expect("PASSWORD:").enter("HALIBUT").expect("LOGON PLEASE:");
    telnet.enter("ANN").expect("PASSWORD:").enter(PASSWORD).expect("NEW OR OLD--");
    Screen::open(&host.ssh_with("SWORDFISH", &[])).expect("password:").enter("HALIBUT").expect("denied");
    assert_eq!(host.stop_with(Signal::TERM), 0);

    let log = host.stderr();
    for line in log.lines() {
        let event: serde_json::Value = serde_json::from_str(line).expect(line);
        assert!(event["message"].is_string() && event["level"].is_string(), "{line}");
    }
    assert!(log.contains("ANN"), "{log}");
    for secret in ["SWORDFISH", "HALIBUT", PASSWORD] {
        assert!(!log.to_uppercase().contains(&secret.to_uppercase()), "{log}");
    }
}
