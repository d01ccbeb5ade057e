//! A disk that fills or fails, a data file that cannot be used, and a clock that jumps.

use std::fs;

use rustix::process::Signal;

use super::{expect_nothing_held, ledger};
use crate::support::{TestHost, eventually, finish};

/// A script that has the host's calls of this kind on its log fail, from the nth on.
fn failing(call: &str, error: &str, nth: u32) -> String {
    let fault = format!("-e trace={call} -e inject={call}:error={error}:when={nth}+");
    format!("exec strace -D -f -qq -o /dev/null -P \"$TIMESHARE_DATA/timeshare.db-wal\" {fault} \"$0\" \"$@\"")
}

#[test]
fn a_failed_write_or_sync_is_told_and_loses_nothing_that_was_acknowledged() {
    for (sync, script, cause) in [
        ("periodic", "ulimit -f 3000".into(), "disk"),
        ("periodic", failing("pwrite64", "ENOSPC", 1500), "full"),
        ("periodic", failing("pwrite64", "EIO", 1500), "I/O"),
        ("periodic", failing("fdatasync", "EIO", 30), "cannot sync"),
        ("always", failing("fsync,fdatasync", "EIO", 30), "I/O"),
    ] {
        let mut host = TestHost::new();
        host.set("sync", sync);
        ledger::open(&host);
        host.start_after(&script);
        let mut bystander = host.wire("BANK");
        let said = ledger::clerk(&host, 0).until("takes no more until the host restarts");
        host.expect_log(cause);
        assert!(host.get("/health").contains("503"), "{script}");
        bystander.enter("COUNT GIVER").expect("counted");
        drop(bystander);
        expect_nothing_held(&host, &script);
        assert_eq!(host.stop_with(Signal::TERM), 1);
        host.operate("verify");
        host.start();
        ledger::audit(&host, &[ledger::acknowledged(&said)]);
    }
}

#[test]
fn a_damaged_or_newer_file_stops_the_start_and_is_left_alone() {
    let host = TestHost::new();
    host.add_account("ANN");
    let path = host.data().join("timeshare.db");
    let sound = fs::read(&path).unwrap();
    let mut newer = sound.clone();
    newer[63] = 99;
    for (bytes, cause) in [(&newer[..], "format 99, from a newer release"), (&sound[..5000], "damaged")] {
        fs::write(&path, bytes).unwrap();
        let refused = host.run(&["--ssh", "off", "--telnet", "off", "--web", "off"], "");
        assert!(refused.status == 1 && refused.stderr.contains(cause), "{refused:?}");
        assert!(fs::read(&path).unwrap() == bytes);
    }
}

#[test]
fn a_clock_that_jumps_ends_no_session_and_removes_nothing() {
    let mut host = TestHost::new();
    host.set("idle_limit", "1h");
    host.add_with("ANN", "pick", &[("BP/NAP", "PRINT 'DOWN'\nSLEEP 1\nPRINT 'UP IN ':OCONV(DATE(),'DY')\nEND")]);
    fs::write(host.path("clock"), "+0").unwrap();
    host.start_after(
        "export LD_PRELOAD=$(echo /usr/lib/*/faketime/libfaketimeMT.so.1) FAKETIME_TIMESTAMP_FILE=clock \
         FAKETIME_NO_CACHE=1 FAKETIME_DONT_FAKE_MONOTONIC=1",
    );
    finish(host.ssh("ANN").arg("LIST BP LPTR"), "").success();
    eventually(|| host.operate("spool list --json").contains("done").then_some(())).expect("it prints");
    let (mut wire, mut years) = (host.wire("ANN"), Vec::new());
    for offset in ["+20y", "-20y", "+0"] {
        wire.enter("RUN BP NAP").expect("DOWN");
        fs::write(host.path("clock.new"), offset).unwrap();
        fs::rename(host.path("clock.new"), host.path("clock")).unwrap();
        years.push(wire.enter("RUN BP NAP").expect("DOWN").expect("UP IN ").until("\r").parse::<i32>().unwrap());
        host.run(&["job", "submit", "--account", "ANN", "--wait", "-"], "LIST BP LPTR\n").success();
        assert!(host.operate("spool show 1").contains("NAP") && host.operate("usage").contains("ANN"));
    }
    assert!(years[1] < years[2] && years[2] < years[0], "{years:?}");
    wire.enter("OFF").expect("CONNECTED 0 MIN");
    host.operate("verify");
}
