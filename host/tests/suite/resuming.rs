//! Sessions that outlast their lines.

use crate::support::{PASSWORD, Screen, TestHost, Wire, eventually, finish};

const HOLD: &str = "OPEN 'F' ELSE STOP\nREADU A FROM 1 ELSE NULL\nPRINT 'HOLDING'\nINPUT A\nEND";
const TAKE: &str = "OPEN 'F' ELSE STOP\nREADU A FROM 1 ELSE NULL\nPRINT 'GOT IT'\nEND";
const TRY: &str = "OPEN 'F' ELSE STOP\nREADU A FROM 1 LOCKED PRINT 'BUSY' ELSE NULL\nEND";
/// It prints pages until it is told to finish, and holds a lock meanwhile.
const POST: &str = "OPEN 'F' ELSE STOP\nREADU A FROM 1 ELSE NULL\nPRINT 'POSTING'
10 READ A FROM 'GO' ELSE SLEEP 1; GOTO 10
HEADING 'REPORT'\nFOR I = 1 TO 9000\nPRINT 'LINE ':I\nNEXT I\nWRITE 'POSTED' ON 1\nEND";

fn shop(dialect: &str, resume: &str) -> TestHost {
    let mut host = TestHost::new();
    let files = [("BP/HOLD", HOLD), ("BP/TAKE", TAKE), ("BP/TRY", TRY), ("BP/POST", POST), ("F/1", "")];
    host.add_with("ANN", dialect, if ["pick", "ultimate"].contains(&dialect) { &files } else { &[] });
    host.operate(&format!("account set ANN --resume {resume}"));
    host.start();
    host
}

fn command(host: &TestHost, line: &str) -> String {
    finish(host.ssh("ANN").arg(line), "").success()
}

/// Types the keys, waits for the cue, and drops the line.
#[track_caller]
fn leave(host: &TestHost, keys: &str, cue: &str) {
    host.wire("ANN").enter(keys).expect(cue);
    host.expect_detached(1);
}

fn come_back(host: &TestHost, answer: &str) -> Wire {
    let mut wire = Wire::open(host.address("telnet"));
    wire.enter("ANN").enter(PASSWORD).expect("RESUME (Y/N)?").enter(answer);
    wire
}

#[test]
fn a_killed_client_resumes_the_order_form_by_another_route() {
    let mut host = TestHost::new();
    host.run(&["account", "add", "DEMO", "--demo", "--password-stdin", "--key", &host.public_key()], PASSWORD)
        .success();
    host.start();
    let mut first = Screen::open(&host.ssh("DEMO"));
    first.expect("to leave.").enter("MENU").expect_after_scrolling("Choice").enter("1");
    for (cue, keys) in
        [("A customer such as", "300\r"), ("A part such as", "BELL\r"), ("How many?", "12\r"), ("A part such as", "TU")]
    {
        first.expect_after_scrolling(cue).press(keys);
    }
    first.expect_after_scrolling("\nTU");
    let before = first.picture();
    drop(first);
    host.expect_detached(1);

    let mut second = host.telnet();
    second.enter("DEMO").expect("PASSWORD:").enter(PASSWORD).expect("ORDER.ENTRY").expect("(Y/N)?").enter("y");
    second.expect_after_scrolling("A part such as");
    assert!(eventually(|| (second.picture() == before).then_some(())).is_some(), "{:?}\n{before:?}", second.picture());
    assert!(host.operate("who").contains("telnet 127") && host.operate("log").contains("resumed, port 1"));
    second.enter("BE").expect_after_scrolling("How many?").enter("2").expect_after_scrolling("A part such as");
    second.enter("").expect_after_scrolling("File this order").enter("Y").expect_after_scrolling("Order 1004 is filed");

    drop(second);
    host.expect_detached(1);
    Screen::open(&host.ssh("DEMO")).expect("(Y/N)?").enter("Y").expect_after_scrolling("Order 1004 is filed");
    assert!(finish(host.ssh("DEMO").arg("SORT PARTS STOCK CSV"), "").success().contains("TUBE,498"));
}

#[test]
fn only_the_same_logon_is_asked_and_commands_are_never_kept() {
    let host = shop("pick", "10m");
    host.run(&["account", "add", "ANN", "--logon", "CLERK", "--password-stdin"], PASSWORD).success();
    leave(&host, "RUN BP HOLD", "HOLDING");
    host.wire("CLERK").enter("LISTU").expect("(detached)").enter("OFF").rest();
    assert!(!finish(&mut host.ssh("ANN"), "WHO\n").success().contains("RESUME"));
    Screen::open(host.ssh_with("ANN", &["-t"]).arg("ED F 2")).expect("TOP");
    eventually(|| (host.operate("who").lines().count() == 2).then_some(())).expect("the command ends");
    come_back(&host, "N").expect("Welcome").enter("RUN BP TAKE").expect("GOT IT").enter("OFF").rest();
    host.expect_logoff("ANN");
}

#[test]
fn a_detached_session_gives_way_to_whoever_wants_its_lock_file_or_drive() {
    let host = shop("pick", "10m");
    command(&host, "T-ATT OTHER (N)");
    for (keys, cue, rival) in [
        ("RUN BP HOLD", "HOLDING", "RUN BP TAKE"),
        ("RUN BP HOLD", "HOLDING", "RUN BP TRY"),
        ("T-ATT", "ATTACHED", "T-ATT"),
    ] {
        leave(&host, keys, cue);
        command(&host, "T-ATT OTHER");
        host.expect_detached(1);
        let ended = eventually(|| {
            finish(host.ssh("ANN").arg(rival), "");
            (!host.is_logged_on("ANN")).then_some(())
        });
        assert!(ended.is_some(), "{rival}");
    }
}

#[test]
fn a_working_program_outlasts_its_time_and_its_rivals() {
    let host = shop("pick", "1ms");
    leave(&host, "RUN BP POST", "POSTING");
    assert_eq!(command(&host, "RUN BP TRY"), "BUSY\n");
    come_back(&host, "N").expect("still at work").enter("OFF").rest();
    host.import("ANN", &[("F/GO", "")]);
    host.expect_logoff("ANN");
    assert!(command(&host, "CT F 1").contains("POSTED"));
}

#[test]
fn an_unsaved_workfile_comes_back_in_each_system_even_after_a_restart() {
    for dialect in ["easy", "ubasic", "nord", "classic"] {
        let mut host = shop(dialect, "10m");
        leave(&host, "10 PRINT 6*7\n20 END\nWHO", "PORT");
        host.restart();
        host.wire("ANN").expect("Your unsaved workfile").enter("RUN").expect("42").enter("OFF").rest();
        assert!(!host.wire("ANN").enter("OFF").rest().contains("unsaved"), "{dialect}");
    }
    let host = shop("easy", "1s");
    leave(&host, "NEW SUM\n10 PRINT 1\nSAVE\nWHO", "PORT");
    host.expect_logoff("ANN");
    assert!(!host.wire("ANN").enter("OLD SUM\n10 PRINT 6*7\nWHO").until("PORT").contains("unsaved"));
    host.expect_logoff("ANN");
    host.wire("ANN").expect("workfile SUM").enter("REPLACE\nOFF").rest();
    assert!(command(&host, "RUNNH SUM").contains("42"));
}

#[test]
fn what_an_editor_had_not_filed_comes_back_and_leaves_a_colleagues_change_alone() {
    for dialect in ["pick", "ultimate"] {
        let host = shop(dialect, "10m");
        for (number, keys) in [(1, "ED F 1\rI\rFIRST\rSECOND\r"), (2, "SED F 1\rFIRST\rSECOND\r")] {
            let mut screen = Screen::open(&host.ssh("ANN"));
            screen.expect("to leave.").press(keys).expect_after_scrolling("SECOND");
            drop(screen);
            host.expect_detached(1);
            host.import("ANN", &[("F/1", "THEIRS")]);
            host.expect_logoff("ANN");
            let item = format!("POINTER-FILE UNFILED.ANN.{number}");
            host.wire("ANN").expect("F 1 was not filed").expect(&item).enter("OFF").rest();
            assert!(command(&host, &format!("CT {item}")).contains("001 FIRST\n002 SECOND"), "{dialect} {keys}");
            assert!(command(&host, "CT F 1").contains("001 THEIRS"));
        }
        leave(&host, "ED F 1\nI MINE\nFS\n?", "F 1 L 0");
        come_back(&host, "N").expect("Welcome").enter("OFF").rest();
        host.expect_logoff("ANN");
        assert!(!host.wire("ANN").enter("OFF").rest().contains("not filed"));
    }
}

#[test]
fn the_screen_editors_changes_come_back_with_the_workfile() {
    let mut host = shop("easy", "10m");
    let mut screen = Screen::open(&host.ssh("ANN"));
    screen.expect("to leave.").press("NEW SUM\rSED\r").expect_after_scrolling("^X Leave");
    screen.press("10 PRINT 6*7\rNO NUMBER YET").expect_after_scrolling("YET");
    drop(screen);
    host.expect_detached(1);
    host.restart();
    host.wire("ANN").expect("workfile SUM").enter("LISTNH").expect("PRINT 6*7").expect("NO NUMBER YET");
}

#[test]
fn the_line_drop_trap_waits_for_the_real_end() {
    let host = shop("ultimate", "10m");
    let trap = "SUBROUTINE NOTE\nOPEN 'F' ELSE RETURN\nWRITE 'CAUSE ':SYSTEM(16) ON 1\nRETURN\nEND";
    host.import("ANN", &[("BP/NOTE", trap), ("BP/MAIN", "TRAP ON THEN CALL NOTE\nPRINT 'WAITING'\nINPUT A\nEND")]);
    command(&host, "BASIC BP NOTE MAIN\nCATALOG BP NOTE");
    leave(&host, "RUN BP MAIN", "WAITING");
    assert!(!command(&host, "CT F 1").contains("CAUSE"));
    come_back(&host, "N").expect("Welcome").enter("CT F 1").expect("CAUSE 4");
}

#[test]
fn detach_leaves_on_purpose_and_an_old_terminal_gets_its_output_since_the_last_clearing() {
    let host = shop("pick", "10m");
    host.import("ANN", &[("BP/FORM", "PRINT 'GONE':@(-1):'KEPT':@(9,3):'HERE'\nEND")]);
    let said = host.wire("ANN").enter("TERM WYSE50\nBASIC BP FORM\nRUN BP FORM\nDETACH").rest();
    assert!(said.contains("Log on within 10m"), "{said}");
    let shown = come_back(&host, "Y").until("HERE");
    assert!(shown.ends_with("\r\n\x1b+KEPT\x1b=#)") && !shown.contains("GONE"), "{shown:?}");

    host.add_account("BOB");
    host.wire("BOB").enter("DETACH").expect("Only a terminal can be detached");
    host.expect_logoff("BOB");
    assert!(host.operate("account list SYSPROG --json").contains("\"resume_ms\": 600000"));
}
