//! The audit trail, disabling, shares, notices, closing and shutting down.

use rustix::process::Signal;

use crate::support::{PASSWORD, TestHost, eventually, finish};

#[test]
fn the_trail_outlasts_a_kill_and_holds_no_password() {
    let mut host = TestHost::with_accounts(&["ANN"]);
    host.operate("account set ANN --operator");
    host.run(&["account", "set", "ANN", "--password-stdin"], PASSWORD).success();
    assert_eq!(host.run(&["account", "disable", "NOBODY"], "").status, 1);
    finish(host.ssh("ANN").arg("STOPPTR 0"), "").success();
    host.telnet().enter(PASSWORD).expect("PASSWORD:").enter(PASSWORD).expect("WRONG");
    host.operate("log");
    host.stop_with(Signal::KILL);
    let log = host.operate("log");
    let events = ["add-account", "operator=true", "password=*", "(failed: there is no account NOBODY)"];
    for event in events.into_iter().chain(["logged on", "stop a printer: 0", "logged off", "unknown logon name"]) {
        assert!(log.contains(event), "{event}:\n{log}");
    }
    assert!(!log.to_lowercase().contains(PASSWORD), "{log}");
}

#[test]
fn a_disabled_account_is_logged_off_and_kept_out() {
    let host = TestHost::with_accounts(&["ANN"]);
    for (words, notice) in [("ANN", "ACCOUNT HAS BEEN DISABLED"), ("ANN --logon ANN", "LOGON HAS BEEN DISABLED")] {
        let mut screen = host.ssh_terminal("ANN");
        host.operate(&format!("account disable {words}"));
        screen.expect(notice).wait();
        assert_eq!(finish(host.ssh("ANN").arg("WHO"), "").status, 255);
        host.telnet().enter("ANN").expect("PASSWORD:").enter(PASSWORD).expect("WRONG");
        host.run(&["job", "submit", "--account", "ANN", "-"], "WHO\n");
        host.operate(&format!("account enable {words}"));
    }
    assert!(host.operate("job list --json").contains("ANN is disabled"));
}

#[test]
fn an_operator_makes_and_ends_shares() {
    let host = TestHost::with_accounts(&["ANN", "BOB"]);
    host.operate("share add ANN * BOB --update");
    assert!(finish(host.ssh("ANN").arg("SHARE"), "").success().contains("BOB may read and update"));
    assert!(host.operate("share list --json").contains("\"with\": \"BOB\""));
    host.operate("share remove ANN * BOB");
    assert_eq!(host.operate("share list ANN"), "Nothing is shared.\n");
}

#[test]
fn notices_are_shown_and_a_closed_host_admits_only_operators() {
    let host = TestHost::with_accounts(&["ANN", "BOSS"]);
    for words in ["account set BOSS --operator", "host banner Halt", "host motd Tidings", "host close Stocktaking"] {
        host.operate(words);
    }
    let refused = finish(host.ssh_with("ANN", &["-oLogLevel=INFO"]).arg("WHO"), "");
    assert!(
        refused.status == 1 && refused.stderr.contains("Halt") && refused.stderr.contains("Stocktaking"),
        "{refused:?}"
    );
    let text = host.telnet_terminal("BOSS").text();
    assert!(text.contains("Halt") && text.contains("Tidings"), "{text}");
    host.operate("host open");
    assert!(!finish(&mut host.ssh("ANN"), "WHO\n").success().contains("Tidings"));
}

#[test]
fn a_shutdown_warns_and_can_be_called_off() {
    let host = TestHost::with_accounts(&["ANN"]);
    let mut screen = host.ssh_terminal("ANN");
    host.operate("host shutdown --in 50m Upgrade");
    screen.expect("IN 50 MINUTES *** Upgrade");
    host.operate("host shutdown --cancel");
    screen.expect("CALLED OFF");
    host.operate("host shutdown --in 0");
    screen.expect("THE HOST IS SHUTTING DOWN").wait();
    assert!(eventually(|| host.run(&["host", "status"], "").stdout.contains("stopped").then_some(())).is_some());
}
