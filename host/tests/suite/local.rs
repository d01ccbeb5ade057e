//! `run`, `check` and `batch`.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{ChildStdout, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Finished, Process, Screen, TestHost, eventually, finish};

const DOUBLE: &str = "10 INPUT A\n20 PRINT 2*A\n30 END\n";
const ENDLESS: &str = "10 PRINT \"AGAIN\"\n20 GOTO 10\n";
const SILENT: &str = "10 PRINT \"BEGUN\"\n20 GOTO 20\n";

/// `timeshare VERB --dialect easy FLAGS FILE`, where the file holds `text`. Its temporary folder is in `tmp`.
fn command(host: &TestHost, verb: &str, flags: &[&str], text: impl AsRef<[u8]>) -> Command {
    fs::write(host.path("prog.bas"), text).unwrap();
    fs::create_dir_all(host.path("tmp")).unwrap();
    let mut command = host.command(&[verb, "--dialect", "easy"]);
    command.args(flags).arg(host.path("prog.bas")).env("TMPDIR", host.path("tmp"));
    command
}

#[track_caller]
fn assert_nothing_is_left(host: &TestHost) {
    assert_eq!(fs::read_dir(host.path("tmp")).unwrap().count(), 0);
    assert!(!host.data().exists());
}

fn once(verb: &str, flags: &[&str], text: impl AsRef<[u8]>, input: &str) -> Finished {
    let host = TestHost::new();
    let done = finish(&mut command(&host, verb, flags, text), input);
    assert_nothing_is_left(&host);
    done
}

fn words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Starts a command and reads its output up to the line `line`.
fn start_until(command: &mut Command, input: &str, line: &str) -> (Process, BufReader<ChildStdout>) {
    let mut process = Process::spawn(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()));
    process.0.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    let mut output = BufReader::new(process.0.stdout.take().unwrap());
    assert!((&mut output).lines().any(|read| read.unwrap().trim() == line), "{line:?} never came");
    (process, output)
}

#[test]
fn run_prints_the_output_alone_and_echoes_on_request() {
    assert_eq!(words(&once("run", &[], DOUBLE, "21\n").success()), "? 42");
    assert_eq!(words(&once("run", &["--echo"], DOUBLE, "21").success()), "?21 42");
    assert_eq!(words(&TestHost::new().run(&["run", "--dialect", "EASY", "-"], "10 PRINT 7").success()), "7");
}

#[test]
fn the_status_tells_a_compile_error_from_a_failure() {
    for (source, status) in [("10 PRINT (\n", 2), ("10 RETURN\n", 1), (DOUBLE, 1)] {
        let done = once("run", &[], source, "");
        assert!(
            done.status == status && !done.stderr.is_empty() && done.stdout.trim_matches('?').trim().is_empty(),
            "{done:?}"
        );
    }
}

#[test]
fn wrong_usage_names_its_cause() {
    let host = TestHost::new();
    fs::write(host.path("wide"), b"\xff\xfe1\x000").unwrap();
    for (args, cause) in [
        ("run --dialect easy missing", "cannot read missing"),
        ("run --dialect easy wide", "UTF-16"),
        ("run --dialect cobol -", "this host has: easy"),
        ("run --dialect easy --now noon -", "--now"),
        ("run --dialect easy --load missing -", "cannot read the folder missing"),
        ("check --dialect easy missing", "cannot read missing"),
        ("batch --dialect easy .", "it is a folder"),
        ("batch -", "--dialect"),
    ] {
        let done = host.run(&args.split(' ').collect::<Vec<_>>(), "");
        assert!(done.status == 2 && done.stderr.contains(cause), "{args}: {done:?}");
    }
}

#[test]
fn files_may_be_saved_in_any_usual_way() {
    for end in ["\n", "\r\n", "\r"] {
        let program = format!("\u{feff}10 PRINT 1+1{end}{end}20 PRINT 2+2");
        assert_eq!(words(&once("run", &[], &program, "").success()), "2 4");
        once("check", &[], &program, "").success();
        let transcript = once("batch", &[], format!("{program}{end}RUNNH"), "").success();
        assert!(words(&transcript).contains("RUNNH 2 4") && !transcript.contains(['\r', '\u{feff}']), "{transcript}");
    }
}

#[test]
fn check_points_at_every_error_and_runs_nothing() {
    let done = once("check", &[], "10 PRINT 1\r\n20 LET A=*2\r\n30 LET B=)\r\n", "");
    assert_eq!((done.status, done.stdout.as_str()), (2, ""));
    assert!(done.stderr.contains("prog.bas:2:10: ") && done.stderr.contains("prog.bas:3:"), "{done:?}");
    assert!(done.stderr.contains("\n    20 LET A=*2\n             ^\n"), "{done:?}");
}

#[test]
fn loaded_files_are_in_the_account() {
    let host = TestHost::new();
    fs::create_dir(host.path("files")).unwrap();
    fs::write(host.path("files/twice"), DOUBLE.replace('\n', "\r\n")).unwrap();
    let transcript = finish(&mut command(&host, "batch", &["--load", "files"], "RUNNH TWICE\n4\n"), "").success();
    assert!(words(&transcript).contains("?4 8"), "{transcript}");
}

#[test]
fn now_and_seed_make_a_transcript_repeatable() {
    let job = "10 PRINT RND(1)\nRUN\nOFF\n";
    let transcript = |now, seed| once("batch", &["--now", now, "--seed", seed], job, "").success();
    let first = transcript("1972-08-24T14:21:00", "1");
    assert!(first.contains("14:21 AUG 24, '72") && first.contains("OFF AT 14:21"), "{first}");
    assert_eq!(first, transcript("1972-08-24T14:21:00+09:00", "1"));
    assert_ne!(first, transcript("1972-08-24T14:21:00", "2"));
}

#[test]
fn a_job_ends_with_its_worst_status_or_at_its_first_failure() {
    let job = "HELP XYZZY\nXYZZY\nHELP OFF\n";
    let outcome = |flags, first: &str| {
        let done = once("batch", flags, format!("{first}{job}"), "");
        (done.status, done.stdout.contains("Logs off"))
    };
    assert_eq!(outcome(&[], ""), (2, true));
    assert_eq!(outcome(&["--stop-on-error"], ""), (1, false));
    assert_eq!(outcome(&[], "STOP-ON-ERROR\n"), (1, false));
    assert_eq!(outcome(&["--stop-on-error"], "STOP-ON-ERROR OFF\n"), (2, true));
    assert_eq!(outcome(&[], "OFF\n"), (0, false));
    assert_eq!(once("batch", &[], "PASSWORD\n", "").status, 1);
    let long = once("batch", &[], format!("HELP {}\n", "X".repeat(20_000)), "");
    assert!(long.status == 1 && long.stdout.contains("longer than 16384 bytes"), "{long:?}");
}

#[test]
fn a_closed_output_ends_the_run_quietly() {
    let host = TestHost::new();
    let (mut process, output) = start_until(&mut command(&host, "run", &[], ENDLESS), "", "AGAIN");
    drop(output);
    assert_eq!(process.wait(), 1);
    let mut errors = String::new();
    process.0.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    assert_eq!(errors, "");
    assert_nothing_is_left(&host);
}

#[test]
fn a_signal_ends_the_run_even_if_nobody_reads_it() {
    for (signal, source, line) in [(Signal::INT, SILENT, "BEGUN"), (Signal::TERM, ENDLESS, "AGAIN")] {
        let host = TestHost::new();
        let (mut process, _output) = start_until(&mut command(&host, "run", &[], source), "", line);
        kill_process(Pid::from_child(&process.0), signal).unwrap();
        assert_eq!(process.wait(), 1);
        assert_nothing_is_left(&host);
    }
}

#[test]
fn a_local_terminal_has_the_editing_keys_and_break() {
    let host = TestHost::new();
    let mut screen = Screen::open(&command(&host, "run", &[], "10 INPUT A\n20 PRINT 2*A\n30 GOTO 30\n"));
    screen.expect("?").enter("19\x7f\x012").expect("21\n 42").press("\x03");
    assert_eq!(screen.wait(), 1);
    assert_nothing_is_left(&host);
}

#[test]
fn a_job_in_an_account_works_on_a_stopped_and_a_running_host() {
    let mut host = TestHost::new();
    host.add_account("ANN");
    let batch =
        |host: &TestHost, job: &str| host.run(&["batch", "--account", "ann", "--now", "1972-08-24T14:21", "-"], job);
    batch(&host, &format!("NEW TWICE\n{DOUBLE}SAVE\n")).success();
    let job = format!("{}RUN TWICE\n21\nXYZZY\n", format!("10 REM {}\n", "X".repeat(60)).repeat(20_000));
    let stopped = batch(&host, &job);
    assert!(stopped.status == 2 && words(&stopped.stdout).contains("?21 42"), "{}", stopped.stderr);
    host.start();
    let running = batch(&host, &job);
    assert!((running.status, running.stdout) == (stopped.status, stopped.stdout), "{}", running.stderr);
    let unknown = host.run(&["batch", "--account", "BOB", "-"], "");
    assert!(unknown.status == 1 && unknown.stderr.contains("there is no logon BOB"), "{unknown:?}");
}

#[test]
fn the_clock_is_in_the_accounts_zone_or_else_the_hosts() {
    let mut host = TestHost::new();
    host.set("time_zone", "Asia/Tokyo");
    host.add_account("ANN");
    let check = |host: &TestHost, zone: &str| {
        let clock = || jiff::Timestamp::now().in_tz(zone).unwrap().strftime("OFF AT %H:").to_string();
        let (before, transcript) = (clock(), host.run(&["batch", "--account", "ANN", "-"], "OFF").success());
        assert!(transcript.contains(&before) || transcript.contains(&clock()), "{zone}: {transcript}");
    };
    check(&host, "Asia/Tokyo");
    host.run(&["account", "set", "ANN", "--time-zone", "America/Lima"], "").success();
    check(&host, "America/Lima");
}

#[test]
fn a_job_on_a_running_host_ends_with_its_client() {
    let host = TestHost::with_accounts(&["ANN"]);
    for (signal, status) in [(Signal::INT, 1), (Signal::KILL, -1)] {
        let mut batch = host.command(&["batch", "--account", "ANN", "-"]);
        let (mut process, _output) = start_until(&mut batch, &format!("{SILENT}RUNNH\n"), "BEGUN");
        kill_process(Pid::from_child(&process.0), signal).unwrap();
        assert_eq!(process.wait(), status);
        assert!(eventually(|| (!host.run(&["who"], "").success().contains("ANN")).then_some(())).is_some());
    }
}

#[test]
fn a_control_character_before_a_name_is_no_blank() {
    let host = TestHost::new();
    fs::write(host.path("prog.bas"), "10 PRINT \x0cA\n").unwrap();
    let done = host.run(&["run", "--dialect", "classic", "prog.bas"], "");
    assert!(done.status == 2 && done.stderr.contains("may stand only inside quotes"), "{done:?}");
}
