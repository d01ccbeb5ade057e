//! The commands that name, list, change and save the lines in hand.

use jiff::ZonedDateTime;
use timeshare_interp::lines::nord::LANGUAGE;

use super::Nord;
use super::arguments::{at_most, exactly, line_number, number, ranges};
use super::files::{SOURCE, Target};
use super::loader;
use super::messages::{bad_argument, number_overflow, table_overflow};
use super::source::check_length;
use crate::lines::command::{Done, Trouble};
use crate::lines::editing::{FIRST_NUMBER, Renumberer, STEP};
use crate::lines::run::{on_source, size_of_lines};
use crate::lines::workfile::{WorkLine, within};
use crate::{Session, Status};

const LONGEST_NAME: usize = 32;

/// `NEW [name]`
pub(super) async fn new(nord: &mut Nord, session: &mut Session, rest: &[u8]) -> Done {
    let [name] = at_most(rest)?;
    let is_name = |name: &String| {
        name.len() <= LONGEST_NAME
            && name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'"')
    };
    if !name.iter().all(is_name) {
        return Err(bad_argument(format!(
            "a name starts with a letter, and has up to {LONGEST_NAME} characters and no quotes"
        )));
    }
    nord.clear(session).await;
    nord.name = name.unwrap_or_default();
    Ok(())
}

/// `SAVE file`
pub(super) async fn save(nord: &mut Nord, session: &mut Session, rest: &[u8]) -> Done {
    let [file] = exactly(rest)?;
    let lines =
        nord.source.lines().iter().chain(nord.source.sequel.lines()).map(|line| line.stored().to_vec()).collect();
    Target::parse(session, Some(&file), SOURCE).await?.write(session, lines).await
}

/// As in `7 MARCH 1985`.
pub(super) fn date(now: &ZonedDateTime) -> String {
    now.strftime("%-d %^B %-Y").to_string()
}

/// As in `15.09.30`.
pub(super) fn time(now: &ZonedDateTime) -> String {
    format!("{:02}.{:02}.{:02}", now.hour(), now.minute(), now.second())
}

/// What LISTH and RUNH print first.
pub(super) async fn header(nord: &mut Nord, session: &mut Session) -> Done {
    let now = session.now();
    let text = format!("{} {} {}\n", nord.name, date(&now), time(&now));
    Ok(session.remark(text.trim_start().as_bytes()).await?)
}

/// `LIST [lines]` and `LISTH [lines]`
pub(super) async fn list(nord: &mut Nord, session: &mut Session, rest: &[u8], has_header: bool) -> Done {
    let ranges = ranges(rest)?;
    if has_header {
        header(nord, session).await?;
    }
    for line in nord.source.lines().iter().filter(|line| ranges.is_empty() || within(&ranges, line)) {
        nord.last_listed = show(session, line).await?;
    }
    Ok(())
}

/// `NEXT-LINE`
pub(super) async fn next_line(nord: &mut Nord, session: &mut Session, rest: &[u8]) -> Done {
    let [] = exactly(rest)?;
    if let Some(line) = nord.source.lines().iter().find(|line| line.number > nord.last_listed) {
        nord.last_listed = show(session, line).await?;
    }
    Ok(())
}

/// Prints a line, makes it the old line, and gives its number.
async fn show(session: &mut Session, line: &WorkLine) -> Done<u32> {
    session.print(&[line.stored(), b"\n"].concat()).await?;
    session.set_old_line(line.stored(), false);
    Ok(line.number)
}

/// `EDIT n`
pub(super) fn edit(nord: &Nord, session: &Session, rest: &[u8]) -> Done {
    session.set_old_line(nord.source.line(line_number(rest)?)?.stored(), true);
    Ok(())
}

/// `DELETE lines`
pub(super) async fn delete(nord: &mut Nord, session: &mut Session, rest: &[u8]) -> Done {
    let ranges = ranges(rest)?;
    if ranges.is_empty() {
        return Err(bad_argument("DELETE needs line numbers; CLEAR removes the whole program"));
    }
    nord.source.delete(session, &ranges).await;
    Ok(())
}

/// `RENUMBER [first[,step]]`
pub(super) async fn renumber(nord: &mut Nord, session: &mut Session, rest: &[u8]) -> Done {
    let [first, step] = at_most(rest)?;
    let (first, step) = (first.as_deref().map_or(Ok(FIRST_NUMBER), number)?, step.as_deref().map_or(Ok(STEP), number)?);
    if step == 0 {
        return Err(bad_argument("the step must be at least 1"));
    } else if first == 0 || step > LANGUAGE.highest_line {
        return Err(number_overflow());
    }
    let (lines, renumberer) =
        (nord.source.lines().to_vec(), Renumberer { language: &LANGUAGE, follows_references: true });
    let old_numbers: Vec<u32> = lines.iter().map(|line| line.number).collect();
    let lines =
        on_source(session, size_of_lines(&lines), move || renumberer.resequenced(lines, 0..=u32::MAX, first, step));
    let lines = lines.await.map_err(|_| number_overflow())?;
    nord.source.workfile.set(lines).map_err(table_overflow)?;
    let renumbered = |old: u32| Some(first + step * old_numbers.binary_search(&old).ok()? as u32);
    nord.source.faulty = nord.source.faulty.iter().copied().filter_map(renumbered).collect();
    nord.break_point = nord.break_point.and_then(renumbered);
    nord.end_run(session).await;
    nord.last_listed = 0;

    let too_long = |line: &WorkLine| check_length(line).err().map(|trouble| (line.number, trouble));
    let (numbers, troubles): (Vec<_>, Vec<_>) = nord.source.lines().iter().filter_map(too_long).unzip();
    nord.source.faulty.extend(&numbers);
    for trouble in troubles {
        trouble.report(session).await?;
    }
    Trouble::of(if numbers.is_empty() { Status::Success } else { Status::Refused })
}

/// `IDENTIFIERS-USED [file]`
pub(super) async fn identifiers(nord: &mut Nord, session: &mut Session, rest: &[u8]) -> Done {
    let lines = nord.source.checker.identifiers().into_iter().map(|(name, kind)| format!("{name:10} {kind}"));
    loader::list(session, rest, lines.collect()).await
}
