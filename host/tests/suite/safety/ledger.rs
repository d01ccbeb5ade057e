//! A load whose every acknowledged write can be looked for afterwards.

use crate::support::{TestHost, Wire, finish};

/// Each step is a transaction over two files, a long item, and now and then a printout.
const POST: &str = "OPEN 'GIVER' TO G ELSE STOP\nOPEN 'TAKER' TO T ELSE STOP\nOPEN 'NOTES' TO F ELSE STOP
INPUT ME
LOOP
TRANSACTION START ELSE STOP
READU ALL FROM G,'ALL' ELSE ALL = 0
READU N FROM T,ME ELSE N = 0
N = N + 1
WRITE ALL + 1 ON G,'ALL'
WRITE N ON T,ME
TRANSACTION COMMIT ELSE WRITE 0 ON F,'WHY'; STOP
WRITE N:@AM:STR(N:' ',MOD(N,9) * 700) ON F,ME
IF MOD(N,50) = 0 THEN PRINTER ON; PRINT STR('P',999); PRINTER CLOSE; PRINTER OFF
PRINT '<':N:'>'
WHILE 1 DO REPEAT
END";

const AUDIT: &str = "OPEN 'GIVER' TO G ELSE STOP\nOPEN 'TAKER' TO T ELSE STOP\nOPEN 'NOTES' TO F ELSE STOP
READ ALL FROM G,'ALL' ELSE ALL = 0
FOR ME = 0 TO 7
READ N FROM T,ME ELSE N = 0
READ NOTE FROM F,ME ELSE NOTE = 0
IF NOTE<2> # STR(NOTE<1>:' ',MOD(NOTE<1>,9) * 700) THEN PRINT 'TORN'
IF NOTE<1> > N THEN PRINT 'OUT OF ORDER'
PRINT NOTE<1>
ALL = ALL - N
NEXT ME
IF ALL THEN PRINT 'HALF A TRANSACTION'
END";

/// Makes the account BANK.
pub fn open(host: &TestHost) {
    let count = "A\n1\n\n\n\n\n\n\nR\n9";
    let files = [("BP/POST", POST), ("BP/AUDIT", AUDIT), ("GIVER/ALL", "0"), ("TAKER/0", "0"), ("NOTES/0", "0")];
    host.add_with("BANK", "mv", &[&files[..], &[("TAKER.DICT/N", count), ("NOTES.DICT/N", count)]].concat());
    host.run(&["batch", "--account", "BANK", "-"], "CREATE-INDEX TAKER N\nCREATE-INDEX NOTES N\n").success();
}

/// Starts one of eight clerks.
pub fn clerk(host: &TestHost, number: usize) -> Wire {
    let mut wire = host.wire("BANK");
    wire.enter(&format!("RUN BP POST (AN)\n{number}"));
    wire
}

/// The last number that a clerk was shown.
pub fn acknowledged(output: &str) -> u64 {
    output.rsplit('<').find_map(|piece| piece.split_once('>')?.0.parse().ok()).unwrap_or(0)
}

/// Fails unless the running host has all that each clerk was shown, with nothing torn.
#[track_caller]
pub fn audit(host: &TestHost, shown: &[u64]) {
    let report = finish(host.ssh("BANK").arg("RUN BP AUDIT"), "").success();
    let stored: Vec<u64> = report.lines().map(|line| line.parse().expect(&report)).collect();
    assert!(
        stored.len() == 8 && stored.iter().zip(shown).all(|(stored, shown)| stored >= shown),
        "{stored:?} {shown:?}"
    );
}
