//! Every operator's action is refused to others, on every route.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::support::{PASSWORD, TestHost, eventually, finish};

/// The verbs of every system, and then those of TCL alone.
const COMMON: [&str; 8] = [
    "MSG * HELLO",
    "STARTPTR 0",
    "STOPPTR 0",
    "SP-KILL D0",
    "SP-ASSIGN P9",
    "LISTPEQS 'BOB'",
    "SP-EDIT 'BOB'",
    "CONSOLE",
];
const TCL: [&str; 6] = [
    "CREATE-ACCOUNT EVE",
    "DELETE-ACCOUNT BOB",
    "PASSWORD BOB",
    "FILE-SAVE",
    "ACCOUNT-SAVE BOB",
    "ACCOUNT-RESTORE BOB",
];

/// Has ANN try these commands.
type Route = fn(&TestHost, &[&str]);

fn job(host: &TestHost, name: &str, text: String) {
    finish(&mut host.ssh(name), text);
}

fn lines(commands: &[&str], form: impl Fn(&str) -> String) -> String {
    commands.iter().map(|command| form(command) + "\n").collect()
}

/// Each with whether it needs TCL.
const ROUTES: [(&str, bool, Route); 7] = [
    ("command", false, |host, commands| _ = finish(host.ssh("ANN").arg(commands.join("\n")), "")),
    ("job", false, |host, commands| job(host, "ANN", lines(commands, str::to_owned))),
    ("phantom", false, |host, commands| job(host, "ANN", lines(commands, |command| format!("PHANTOM {command}")))),
    ("telnet", false, |host, commands| {
        let mut screen = host.telnet();
        screen.enter("ANN").expect("PASSWORD:").enter(PASSWORD).expect("Welcome");
        screen.press(lines(commands, str::to_owned)).enter("OFF").wait();
    }),
    ("execute", true, |host, commands| {
        let program = lines(commands, |command| format!("EXECUTE \"{command}\""));
        job(host, "ANN", format!("CREATE-FILE BP 1 1\nED BP TRY\nI\n{program}\nFI\nBASIC BP TRY\nRUN BP TRY\n"));
    }),
    ("proc", true, |host, commands| {
        let proc = lines(commands, |command| format!("H{command}\nP"));
        job(host, "ANN", format!("ED MD TRYING\nI\nPQ\n{proc}\nFI\nTRYING\n"));
    }),
    // An operator who has moved to an ordinary account has only its rights.
    ("logto", true, |host, commands| job(host, "BOSS", format!("LOGTO ANN\n{}", lines(commands, str::to_owned)))),
];

fn refused_on_every_route(dialect: &str, has_tcl: bool) {
    let host = TestHost::with_accounts(&["ANN", "BOB", "BOSS"]);
    host.operate(&format!("account set ANN --dialect {dialect} --privilege 2"));
    host.operate(&format!("account set BOSS --dialect {dialect} --operator"));
    let state = || ["account list BOB --json", "printer list --json"].map(|words| host.operate(words));
    let (before, commands) = (state(), [&COMMON[..], if has_tcl { &TCL } else { &[] }].concat());
    let (log, mut expected) = (|| host.operate("log --kind failure -n 999"), 0);
    for (name, _, route) in ROUTES.iter().filter(|(_, needs_tcl, _)| has_tcl || !needs_tcl) {
        route(&host, &commands);
        expected += commands.len();
        let all = eventually(|| (log().matches("refused: ").count() == expected).then_some(()));
        assert!(all.is_some(), "{dialect} by {name}, {expected} expected:\n{}", log());
    }
    assert_eq!(state(), before);
    assert_eq!(host.operate("log --kind action -n 999").lines().filter(|line| line.contains("  ANN  ")).count(), 0);
    assert!(!host.operate("account list").contains("EVE"));
    for (name, mode) in [("control", 0o700), ("control/socket", 0o600)] {
        assert_eq!(fs::metadata(host.data().join(name)).unwrap().permissions().mode() & 0o777, mode);
    }
}

#[test]
fn only_an_operator_operates() {
    for (dialect, has_tcl) in [("easy", false), ("ubasic", false), ("nord", false), ("pick", true), ("ultimate", true)]
    {
        refused_on_every_route(dialect, has_tcl);
    }
}
