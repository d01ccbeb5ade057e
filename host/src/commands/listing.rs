//! Printing for the operator's commands.

use std::io::{self, Write};

use anyhow::{Context, Result};
use serde::Serialize;

/// Prints lines of text. A reader that has had enough, such as `head`, is no error.
pub fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Prints the `--json` form of a listing.
pub fn print_json(items: &[impl Serialize]) -> Result<()> {
    print(&serde_json::to_string_pretty(items)?)
}

/// Says that a change has been made, in words or as JSON.
pub fn print_done(words: &str, json: bool) -> Result<()> {
    if json { print(&serde_json::json!({ "done": words }).to_string()) } else { print(words) }
}

/// Ends an action that says nothing unless JSON is asked for.
pub fn confirm(json: bool) -> Result<()> {
    if json { print_done("Done.", json) } else { Ok(()) }
}

/// Prints rows in columns under their headings.
pub fn print_table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> Result<()> {
    let rows = rows.into_iter().map(|row| row.map(|cell| cell.replace(timeshare_accounts::is_steering, "?")));
    let rows: Vec<_> = [headings.map(String::from)].into_iter().chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells: Vec<_> = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}")).collect();
        cells.join("  ").trim_end().to_owned()
    };
    print(&rows.iter().map(line).collect::<Vec<_>>().join("\n"))
}

/// A size for people, such as `512 B` or `1.5 MiB`.
pub fn size(bytes: u64) -> String {
    const UNITS: [&str; 5] = ["B", "KiB", "MiB", "GiB", "TiB"];
    let power = (bytes.max(1).ilog(1024) as usize).min(UNITS.len() - 1);
    let number = format!("{:.1}", bytes as f64 / 1024f64.powi(power as i32));
    format!("{} {}", number.trim_end_matches(".0"), UNITS[power])
}
