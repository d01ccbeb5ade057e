//! Programs that run away, sources that are too large, and the limits of an account.

use super::expect_nothing_held;
use super::programs::{ENDLESS, RUNAWAYS, after_break, preparation};
use crate::support::{PASSWORD, TestHost, Wire, eventually, finish};

const DIALECTS: [&str; 7] = ["easy", "ubasic", "nord", "classic", "pick", "ultimate", "mv"];

#[test]
fn each_runaway_ends_with_its_own_error_or_at_break() {
    let mut host = TestHost::new();
    host.set("session_memory", "16MiB");
    host.set("spool_quota", "1MiB");
    host.add_account("CALM");
    host.start();
    let mut faults = Vec::new();
    for dialect in DIALECTS {
        host.add_with(dialect, dialect, &[]);
        host.run(&["batch", "--account", dialect, "-"], preparation(dialect)).success();
        for runaway in RUNAWAYS.iter().filter(|runaway| runaway.dialects.contains(&dialect)) {
            let mut wire = host.wire(dialect);
            wire.press(runaway.keys());
            if runaway.ending == ENDLESS {
                eventually(|| host.operate("who --json").contains("running").then_some(())).expect("it runs");
                host.wire("CALM").enter("10 PRINT 6*7\nRUN").expect(" 42");
                wire.press(b"\xff\xf3").press(after_break(dialect));
            }
            let said = wire.enter("DIALECT").try_until("Xerox UTS");
            let said = said.unwrap_or_else(|| panic!("{} in {dialect} does not end", runaway.name)).to_lowercase();
            if !said.contains(runaway.ending) {
                faults.push(format!("{} in {dialect}: {said}", runaway.name));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    expect_nothing_held(&host, "the runaways");
}

#[test]
fn a_source_past_any_limit_is_refused() {
    let host = TestHost::new();
    for dialect in DIALECTS {
        let is_numbered = DIALECTS[..4].contains(&dialect);
        let start = if is_numbered { "10 " } else { "" };
        let nested = |open: &str, middle: &str, close: &str| open.repeat(40_000) + middle + &close.repeat(40_000);
        let mut sources = vec![
            format!("A={}", nested("(", "1", ")")),
            format!("A={}", nested("ABS(", "1", ")")),
            format!("A={}", nested("-", "1", "")),
            format!("A={}", nested("2^", "1", "")),
            nested("IF 1=1 THEN ", "STOP", ""),
        ];
        if !is_numbered {
            sources.extend([nested("LOOP\n", "", "REPEAT\n"), nested("IF 1 THEN\n", "", "END\n")]);
            sources.extend([format!("A=''\nB={}", nested("A<", "1", ">")), "A=1\n".repeat(100_001)]);
        }
        for source in sources {
            std::fs::write(host.path("deep"), format!("{start}{source}\n")).unwrap();
            let checked = host.run(&["check", "--dialect", dialect, "deep"], "");
            assert!(
                checked.status == 2 && checked.stderr.contains("deep:"),
                "{dialect}, {source:.20}: {}",
                checked.status
            );
        }
    }
}

/// It takes so many megabytes, and holds them.
const HOLD: &str = "INPUT N\nA = SPACE(N * 1000000)\nPRINT 'HELD'\nINPUT N\nEND";

#[test]
fn sessions_share_their_accounts_memory_and_accounts_the_hosts() {
    let mut host = TestHost::new();
    host.set("host_memory", "100MB");
    for name in ["ANN", "BOB"] {
        host.add_with(name, "pick", &[("BP/HOLD", HOLD)]);
    }
    host.operate("account set BOB --memory 1GiB");
    host.start();
    let hold = |name, megabytes: u32, answer| {
        let mut wire = host.wire(name);
        wire.enter(&format!("RUN BP HOLD (A)\n{megabytes}")).expect(answer);
        wire
    };
    let first = hold("ANN", 30, "HELD");
    hold("ANN", 30, "account");
    let second = hold("BOB", 40, "HELD");
    hold("BOB", 40, "host");
    hold("ANN", 1, "HELD");
    drop((first, second));
    expect_nothing_held(&host, "holding");
    hold("BOB", 80, "HELD");
}

#[test]
fn an_account_may_be_held_to_sessions_cpu_time_and_idle_time() {
    let host = TestHost::with_accounts(&["ANN", "BOB"]);
    host.operate("account set ANN --sessions 1 --cpu-limit 300ms");
    host.operate("account set BOB --idle-limit 1s");
    assert!(host.operate("account list ANN --json").contains("\"cpu_ms\": 300"));
    let mut first = host.wire("ANN");
    Wire::open(host.address("telnet")).enter("ANN").enter(PASSWORD).expect("ANN may have 1 sessions at once");
    first.enter("10 GOTO 10\nRUN").expect("CPU");
    host.wire("BOB").expect("IDLE LIMIT");
    host.operate("account set ANN --sessions default");
    let _second = host.wire("ANN");
    finish(host.ssh("ANN").arg("WHO"), "").success();
}

#[test]
fn a_full_host_refuses_growth_and_takes_deletions() {
    let mut host = TestHost::new();
    host.set("host_quota", "3MiB");
    let fill = "OPEN 'F' ELSE STOP\nFOR I = 1 TO 200\nWRITE STR('X',50000) ON I\nPRINT I\nNEXT I\nEND";
    host.add_with("ANN", "pick", &[("BP/FILL", fill), ("F/0", "")]);
    host.start();
    let filled = finish(host.ssh("ANN").arg("RUN BP FILL"), "");
    assert!(filled.status == 1 && filled.stderr.contains("host's storage quota"), "{filled:?}");
    finish(host.ssh("ANN").arg("DELETE F *"), "").success();
    eventually(|| (finish(host.ssh("ANN").arg("CREATE-FILE G"), "").status == 0).then_some(())).expect("there is room");
    host.operate("verify");
}
