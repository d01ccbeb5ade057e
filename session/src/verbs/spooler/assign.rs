//! SP-ASSIGN, SP-OPEN, SP-CLOSE and LISTABS.

use timeshare_spool::print::{Assignment, LAST_QUEUE, MOST_COPIES, NORMAL_PRIORITY, TOP_PRIORITY};

use super::options::{Options, single};
use super::{Done, Report, need_operator};
use crate::Session;
use crate::session::Assignments;

const HEADING: &str = "LINE STATUS  COPIES FORM PRIORITY FILE";

pub(super) async fn assign(session: &mut Session, rest: &str) -> Done {
    let options = Options::parse(rest, "#F#P#R#HSIOT?")?;
    let assignment = Assignment {
        queue: single(options.after('F'), 0..=LAST_QUEUE, "a queue")?.unwrap_or(0),
        copies: single(options.numbers.clone(), 1..=MOST_COPIES, "the number of copies")?.unwrap_or(1),
        priority: single(options.after('P'), 1..=TOP_PRIORITY, "a priority")?.unwrap_or(NORMAL_PRIORITY),
        print: !options.has('S'),
        hold: options.has('H'),
        immediate: options.has('I'),
        tape: options.has('T'),
    };
    if assignment.priority > NORMAL_PRIORITY {
        need_operator(session, &format!("give a priority above {NORMAL_PRIORITY}"), rest).await?;
    }
    let mut assignments = session.printing.assignments.clone();
    match single(options.after('R'), 0..=u8::MAX, "a print file")? {
        Some(file) => _ = assignments.by_file.insert(file, assignment),
        None if rest.is_empty() => assignments = Assignments::default(),
        None => (assignments.usual, assignments.keeps_open) = (assignment, false),
    }
    assignments.keeps_open |= options.has('O');
    if rest.trim_matches(['(', ')', ' ']) != "?" {
        session.assign(assignments).await;
    }
    if options.has('?') {
        for line in [HEADING.into()].into_iter().chain(rows(session.port(), &session.printing.assignments)) {
            Report(None).line(session, &line).await?;
        }
    }
    Ok(())
}

pub(super) async fn open(session: &mut Session, rest: &str) -> Done {
    Options::parse(rest, "")?;
    if !session.printing.assignments.keeps_open {
        session.assign(Assignments { keeps_open: true, ..session.printing.assignments.clone() }).await;
    }
    Ok(())
}

pub(super) async fn close(session: &mut Session, rest: &str) -> Done {
    Options::parse(rest, "")?;
    session.assign(Assignments { keeps_open: false, ..session.printing.assignments.clone() }).await;
    Ok(())
}

pub(super) async fn list(session: &mut Session, rest: &str) -> Done {
    let report = Report::new(session, Options::parse(rest, "PN")?.has('P')).await?;
    report.line(session, HEADING).await?;
    for port in session.host().who_everywhere().await {
        if session.identity().operator || port.account == session.identity().account {
            for row in rows(port.port, &port.assignments) {
                report.line(session, &row).await?;
            }
        }
    }
    Ok(())
}

fn rows(port: u32, assignments: &Assignments) -> Vec<String> {
    let usual = Assignments { by_file: Default::default(), ..*assignments };
    let row = |of: &Assignments, file: u8, name: String| {
        let Assignment { copies, queue, priority, .. } = of.of(file);
        format!("{port:>4} {:7} {copies:>6} {queue:>4} {priority:>8} {name:>4}", of.letters(file))
    };
    let own = assignments.by_file.keys().map(|&file| row(assignments, file, file.to_string()));
    [row(&usual, 0, String::new())].into_iter().chain(own).collect()
}
