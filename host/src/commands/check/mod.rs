//! `timeshare check`: compiles programs without running them.

mod survey;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use timeshare_interp::Diagnostic;
use timeshare_session::terminal::harmless;
use timeshare_session::{Dialect, Status};
use unicode_width::UnicodeWidthStr;

use crate::local::program::Program;
use crate::local::source;

#[derive(clap::Args)]
pub struct Args {
    /// The system that the programs are written for [default: whichever compiles each]
    #[arg(long, value_name = "NAME", value_parser = Dialect::find)]
    dialect: Option<&'static Dialect>,
    /// Accepted, and of no effect
    #[arg(long = "data", aliases = ["store", "config"], hide = true)]
    ignored: Vec<PathBuf>,
    /// The programs, or folders of them to report on; - is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

pub fn main(args: Args) -> anyhow::Result<ExitCode> {
    let mut status = Status::Success;
    for path in &args.files {
        if path.is_dir() {
            status = status.max(survey::report(path, args.dialect)?);
            continue;
        }
        let (outcome, words) = match Program::read(path) {
            Ok(program) => check(&program, args.dialect),
            Err(error) => (Status::Refused, format!("timeshare: {error:#}\n")),
        };
        status = status.max(outcome);
        // The status tells of the faults even if nobody is reading them.
        _ = io::stderr().write_all(words.as_bytes());
    }
    Ok(status.code().into())
}

/// How one program fares, and what there is to say of it.
fn check(program: &Program<'_>, dialect: Option<&'static Dialect>) -> (Status, String) {
    let verdict = dialect.map_or_else(|| program.find_dialect(), |dialect| program.check(dialect));
    let lines: Vec<_> = source::lines(&program.text).collect();
    let faults: String = verdict.faults.iter().map(|fault| render(program.path, &lines, fault)).collect();
    let status = if faults.is_empty() { Status::Success } else { Status::Refused };
    match dialect {
        Some(_) => (status, faults + &program.hint(&verdict).unwrap_or_default()),
        None => (status, program.announce(&verdict) + &faults),
    }
}

/// The place and the cause, then the line with a mark under the fault.
fn render(path: &Path, lines: &[&[u8]], diagnostic: &Diagnostic) -> String {
    let Diagnostic { line, column, message, cause, .. } = diagnostic;
    let shown = |bytes| harmless(&String::from_utf8_lossy(bytes));
    let Some(text) = lines.get(line.wrapping_sub(1)) else {
        return format!("{}:{line}:{column}: {}\n", path.display(), harmless(&format!("{message}: {cause}")));
    };
    let before = &text[..column.saturating_sub(1).min(text.len())];
    let column = String::from_utf8_lossy(before).chars().count() + 1;
    let what = harmless(&format!("{message}: {cause}"));
    format!(
        "{}:{line}:{column}: {what}\n    {}\n    {}^\n",
        path.display(),
        shown(text),
        " ".repeat(shown(before).width())
    )
}
