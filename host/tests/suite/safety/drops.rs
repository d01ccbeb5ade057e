//! A line that drops at each point where a session can wait.

use super::expect_nothing_held;
use crate::support::{TestHost, eventually};

/// It takes locks and memory, prints, and then does what it is told.
const HOLD: &str = "OPEN 'F' TO F ELSE STOP
READU A FROM F,'MINE' ELSE A = SPACE(100000)
LOCK 1
PRINTER ON; PRINT 'BEGUN'; PRINTER OFF
INPUT WHAT
PRINT 'HOLDING'
IF WHAT = 'INPUT' THEN INPUT A
IF WHAT = 'NAP' THEN SLEEP 999
IF WHAT = 'READU' THEN READU A FROM F,'THEIRS' ELSE NULL
IF WHAT = 'WRITE' THEN WRITE 1 ON F,'THEIRS'
IF WHAT = 'LOCK' THEN LOCK 2
IF WHAT = 'DEBUG' THEN DEBUG
LOOP WHILE WHAT = 'FLOOD' DO PRINT A REPEAT
LOOP WHILE WHAT = 'SPIN' DO REPEAT
EXECUTE WHAT
END";
const RIVAL: &str = "OPEN 'F' ELSE STOP\nREADU A FROM 'THEIRS' ELSE LOCK 2\nPRINT 'HOLDING'\nINPUT A\nEND";

/// What HOLD is told, and what shows that it waits.
const WAITS: [(&str, &str); 16] = [
    ("INPUT", "?"),
    ("NAP", ""),
    ("READU", ""),
    ("WRITE", ""),
    ("LOCK", ""),
    ("DEBUG", "*"),
    ("FLOOD", " "),
    ("SPIN", ""),
    ("ED F NEW", "TOP"),
    ("ED F THEIRS", "Waiting"),
    ("SED F NEW", "NEW"),
    ("COPY F 1", "TO:"),
    ("ASK", "WELL"),
    ("PASSWORD", "OLD PASSWORD"),
    ("SUBMIT", ""),
    ("SP-EDIT", "DISPLAY"),
];

#[test]
fn a_dropped_line_leaves_no_lock_drive_or_memory() {
    let mut host = TestHost::new();
    host.set("tape_drives", "1");
    let files = [("BP/HOLD", HOLD), ("BP/RIVAL", RIVAL), ("F/1", "A"), ("MD/ASK", "PQ\nOWELL+\nIP?")];
    host.add_with("ANN", "pick", &files);
    host.start();
    let mut rival = host.wire("ANN");
    rival.enter("RUN BP RIVAL").expect("HOLDING");
    let locks = host.operate("lock list");
    for (what, cue) in WAITS {
        let mut wire = host.wire("ANN");
        wire.enter("T-ATT").expect("ATTACHED").enter("RUN BP HOLD").enter(what).expect("HOLDING").expect(cue);
        assert_ne!(host.operate("lock list"), locks, "{what}");
        drop(wire);
        assert!(eventually(|| (host.operate("who").lines().count() == 2).then_some(())).is_some(), "{what}");
        assert_eq!(host.operate("lock list"), locks, "{what}");
    }
    drop(rival);
    expect_nothing_held(&host, "TCL");
    assert!(!host.operate("spool list --json").contains("\"open\""));

    for dialect in ["easy", "ubasic", "nord", "classic"] {
        for waiting in ["20 INPUT A", "20 GOTO 10", "20 GOTO 20", "20 STOP"] {
            let keys = format!("DIALECT {dialect}\nT-ATT\n5 DIM B(99,99)\n10 PRINT 111*3\n{waiting}\n30 END\nRUN");
            host.wire("ANN").enter(&keys).expect("ATTACHED").expect("333");
            expect_nothing_held(&host, &keys);
        }
    }
}
