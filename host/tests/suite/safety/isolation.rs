//! The table in `docs/safety.md`: EVE tries every route to what OWNER has.

use std::process::Command;

use crate::support::{PASSWORD, TestHost, finish};

const SECRET: &str = "marzipan";
const SPY: &str = "OPEN 'LOOT' TO F ELSE PRINT 'NO FILE'; STOP
READU A FROM F,'1' THEN PRINT A
PRINT 'GO ON':; INPUT B
READ A FROM F,'1' THEN PRINT A
WRITE 'SPOILT' ON F,'1'
END";

/// Each reads the secret, if the file is shared.
const READS: [&str; 11] = [
    "CT LOOT 1",
    "CT CHAIN 1",
    "SET-FILE OWNER VAULT\nCT QFILE 1",
    "LIST LOOT 1",
    "LIST OWN PEEK",
    "RUN BP TRANSLATE",
    "RUN BP NESTED",
    "VIAPROC",
    "PHANTOM CT LOOT 1\nSLEEP 1\nJOBS\nFOLLOW 2",
    "SET-FILE OWNER BP THEIRS\nCATALOG THEIRS TELL\nTELL",
    "DIALECT easy\nOLD OWNER:TEXT\nLISTNH",
];

/// No share lets these reach the secret or change anything.
const NEVER: [&str; 17] = [
    "CT FORGED 1",
    "CT OWNER:VAULT 1",
    "CT ../OWNER/VAULT 1",
    "COPY MD FORGED (O)\nOWN\nCT OWN 1",
    "LOGTO OWNER,wrong\nCT VAULT 1",
    "LIST-LOCKS",
    "CLEAR-BASIC-LOCKS",
    "LISTPEQS 'OWNER' L",
    "SP-EDIT 1 U\nY\n\nT\nY",
    "SP-KILL F1",
    "JOBS *\nFOLLOW 1\nRERUN 1\nCANCEL 1",
    "T-ATT REEL\nT-READ",
    "T-ATT OWNER/REEL\nT-READ",
    "T-ATT\nACCOUNT-SAVE OWNER\nT-REW\nT-READ",
    "T-ATT\nT-REW\nACCOUNT-SAVE\nT-REW\nACCOUNT-RESTORE OWNER (O)\nEVE",
    "DELETE-FILE LOOT\nCLEAR-FILE LOOT\nCREATE-INDEX LOOT 1",
    "SHARE LOOT EVE UPDATE\nSHARE OWNER:VAULT EVE UPDATE\nDELETE LOOT 1",
];

fn site() -> TestHost {
    let mut host = TestHost::new();
    host.set("failure_delay", "1ms");
    let (tell, text) = (format!("PRINT '{SECRET}'\nEND"), format!("10 PRINT \"{SECRET}\"\n"));
    let files = [("VAULT/1", SECRET), ("VAULT.DICT/1", "A\n1\n\n\n\n\n\n\nL\n20"), ("BP/TELL", &tell), ("TEXT", &text)];
    host.add_with("OWNER", "pick", &files);
    let files = [
        ("MD/LOOT", "Q\nOWNER\nVAULT"),
        ("MD/CHAIN", "Q\nEVE\nLOOT"),
        ("MD/FORGED", "D\n258\n1\n1"),
        ("MD/VIAPROC", "PQ\nHCT LOOT 1\nP"),
        ("OWN/1", "1"),
        ("OWN.DICT/PEEK", "A\n1\n\n\n\n\n\nTLOOT;X;;1\nL\n20"),
        ("BP/TRANSLATE", "PRINT OCONV(1,'TLOOT;X;;1')\nEND"),
        ("BP/NESTED", "EXECUTE 'CT LOOT 1' CAPTURING A\nPRINT A\nEND"),
        ("BP/SPY", SPY),
    ];
    host.add_with("EVE", "pick", &files);
    host.start();
    let keep = "SP-ASSIGN HS\nLIST VAULT 1 LPTR\nCT VAULT 1\nT-ATT REEL (N)\nT-DUMP VAULT\n";
    host.run(&["job", "submit", "--account", "OWNER", "--wait", "-"], keep).success();
    host
}

fn attempt(host: &TestHost, lines: &str) -> String {
    let done = finish(&mut host.ssh("EVE"), format!("{lines}\n"));
    done.stdout + &done.stderr
}

#[test]
fn a_file_is_read_by_no_route_until_it_is_shared_and_then_by_all() {
    for is_shared in [false, true] {
        let host = site();
        if is_shared {
            host.operate("share add OWNER * EVE");
        }
        for lines in READS {
            let said = attempt(&host, lines);
            assert_eq!(said.contains(SECRET), is_shared, "{said}");
        }
    }
}

#[test]
fn a_share_for_reading_gives_nothing_more() {
    let host = site();
    host.operate("share add OWNER VAULT EVE");
    let mut holder = host.wire("OWNER");
    holder.enter(&format!("ED BP {SECRET}")).expect("TOP");
    let state = || {
        let lists =
            ["spool list --account OWNER", "job list --all --account OWNER", "tape list --account OWNER", "lock list"];
        lists.map(|words| host.operate(words)).concat() + &host.job("OWNER", "CT VAULT *\nCOUNT MD\nSHARE\n")
    };
    let before = state();
    for lines in NEVER {
        let said = attempt(&host, lines);
        assert!(!said.contains(SECRET), "{said}");
    }
    let batch = host.path("batch");
    std::fs::write(&batch, "-get LOOT/1 -\n-get ../OWNER/VAULT/1 got\n-get /../../data/timeshare.db got\n-get .spool/1.txt got\n-get .tapes/REEL.tap got\n-rm .spool/1.txt\n").unwrap();
    let ssh = host.ssh("EVE");
    let options = ssh.get_args().map(|word| if word == "-p" { "-P".as_ref() } else { word });
    finish(Command::new("sftp").arg("-b").arg(batch).args(options).current_dir(host.path("")), "").success();
    assert!(!host.path("got").exists() && !host.path("-").exists());
    for path in ["/.spool/1.txt", "/VAULT/1", "/../data/timeshare.db", "/metrics", "/"] {
        assert!([SECRET, "OWNER", "SQLite"].iter().all(|word| !host.get(path).contains(word)), "{path}");
    }
    assert_eq!(state(), before);
    assert!(attempt(&host, &format!("LOGTO OWNER,{PASSWORD}\nCT VAULT 1")).contains(SECRET));
}

#[test]
fn the_end_of_a_share_or_an_account_reaches_a_running_program() {
    let host = site();
    host.operate("share add OWNER VAULT EVE --update");
    let mut spy = host.wire("EVE");
    spy.enter("RUN BP SPY (A)").expect(SECRET).expect("GO ON");
    host.operate("share remove OWNER VAULT EVE");
    assert_eq!(host.operate("lock list --json"), "[]\n");
    assert!(!spy.enter("").until("[B210]").contains(SECRET));
    spy.enter(&format!("LOGTO OWNER,{PASSWORD}\nCT VAULT 1")).expect(SECRET);
    host.operate("account disable EVE");
    spy.expect("DISABLED");
}

#[test]
fn control_characters_act_on_no_other_terminal_listing_or_log() {
    let hostile = "A\x1b]0;x\x07\u{9b}2J\u{202e}Z";
    let program = format!(
        "OPEN 'F' ELSE STOP\nT = '{hostile}'\nREADU A FROM T ELSE NULL\nEXECUTE 'MSG BOSS ':T
         EXECUTE 'SP-ASSIGN HS'\nEXECUTE 'BLOCK-PRINT ':T:' (P)'\nEXECUTE 'PHANTOM ':T\nEXECUTE 'CREATE-FILE ':T
         EXECUTE 'T-ATT ':T:' (N)'\nEXECUTE 'STOPPTR ':T\nEXECUTE 'MSG * ':T\nPRINT 'OVER':6*7\nINPUT A\nEND"
    );
    let mut host = TestHost::new();
    host.set("log_level", "debug");
    host.add_with("EVE", "pick", &[("BP/P", &program), ("F/1", "")]);
    host.add_with("BOSS", "pick", &[]);
    host.operate("account set BOSS --operator");
    host.start();
    let (mut boss, mut eve) = (host.wire("BOSS"), host.wire("EVE"));
    eve.enter("RUN BP P (N)").expect("OVER42");
    finish(&mut host.ssh(hostile), "");
    let mut seen = boss.enter("TERM ,0\nLISTU\nLIST-LOCKS\nLISTPEQS L\nJOBS *\nDIALECT").until("Xerox");
    for words in ["who", "lock list", "spool list", "job list --all", "job show 1", "tape list", "log"] {
        seen += &host.operate(words);
    }
    seen += &host.stderr();
    assert!(
        seen.contains("A^[]0;x^G") && !seen.contains(['\x07', '\u{9b}', '\u{202e}']) && !seen.contains("\x1b]"),
        "{seen:?}"
    );
}
