//! `timeshare reference`, `completions` and `man-pages`: what is generated from the program's own tables.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result};
use clap::CommandFactory;
use clap::builder::PossibleValuesParser;
use clap_complete::Shell;
use timeshare_session::{DIALECTS, Dialect, Topic, Verb};

use super::listing::print;
use crate::cli::Cli;
use crate::settings::TABLE;

/// A comment in the sample is wrapped at this column.
const WIDTH: usize = 118;

const SAMPLE_HEADING: &str = "\
# Settings for timeshare, each at its default, as `timeshare reference sample` prints them. Keep the lines that you
# change, and name the file with --config or TIMESHARE_CONFIG, or save it as ~/.config/timeshare/timeshare.toml.
#
# A variable such as TIMESHARE_LOG_LEVEL overrides the file, and a flag overrides both.
# Times have a unit (500ms, 30s, 10m, 1h), and so may sizes (512KiB, 64MiB, 2GB).
";

#[derive(clap::Args)]
pub struct Args {
    /// A dialect, the verbs that all have, or the settings, in Markdown; or a sample file of settings
    #[arg(value_parser = PossibleValuesParser::new(DIALECTS.iter().map(|it| it.name).chain(["verbs", "settings", "sample"])))]
    page: String,
}

pub fn main(Args { page }: Args) -> Result<ExitCode> {
    let heading = |title: &str, more: &str| format!("# {title}\n\nMade by `timeshare reference {page}`. {more}\n");
    let text = match page.as_str() {
        "sample" => sample(),
        "settings" => heading("Settings", "[Running a host](../host.md#settings) says where they go.") + &settings(),
        "verbs" => {
            let verbs = Verb::built_in().into_iter().chain([crate::console::verb::VERB]);
            heading("The verbs of every dialect", "A dialect's own word of the same name comes first.")
                + &topics(&verbs.map(|verb| verb.topic()).collect::<Vec<_>>())
        }
        name => {
            let dialect = Dialect::find(name)?;
            let more = format!("See also [its rules](../{name}.md) and [the verbs of every dialect](verbs.md).");
            heading(dialect.title, &more) + &topics(&(dialect.help)())
        }
    };
    print(text.trim_end()).map(|()| ExitCode::SUCCESS)
}

fn topics(topics: &[Topic]) -> String {
    let (mut text, mut groups) = (String::new(), Vec::new());
    for group in topics.iter().map(|topic| topic.group) {
        if groups.contains(&group) {
            continue;
        }
        groups.push(group);
        text += &format!("\n## {group}\n\n| Form | Meaning |\n| --- | --- |\n");
        for topic in topics.iter().filter(|topic| topic.group == group) {
            let forms: Vec<_> = topic.usage.lines().map(code).collect();
            text += &format!("| {} | {} |\n", forms.join("<br>"), plain(topic.summary));
        }
    }
    text
}

/// A cell that is shown as it is typed.
fn code(text: &str) -> String {
    let text = text.trim().replace('|', "\\|");
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

/// A cell in which nothing is markup.
fn plain(text: &str) -> String {
    let escaped = |letter: char| ["\\`*_<[|$~&".contains(letter).then_some('\\'), Some(letter)];
    text.split_whitespace().collect::<Vec<_>>().join(" ").chars().flat_map(escaped).flatten().collect()
}

fn settings() -> String {
    let mut text = String::new();
    for (section, rows) in TABLE {
        text += &format!("\n## {section}\n\n| Key | Default | Meaning |\n| --- | --- | --- |\n");
        for (key, default, meaning) in *rows {
            let default = if default.is_empty() { "Empty".into() } else { code(default) };
            text += &format!("| `{key}` | {default} |{meaning} |\n");
        }
    }
    text
}

fn sample() -> String {
    let mut text = String::from(SAMPLE_HEADING);
    for (section, rows) in TABLE {
        text += &format!("\n## {section}\n");
        for (key, default, meaning) in *rows {
            let mut column = WIDTH;
            for word in meaning.replace('`', "").split_whitespace() {
                if column + word.len() >= WIDTH {
                    (text, column) = (text + "\n#", 1);
                }
                (text, column) = (text + " " + word, column + 1 + word.len());
            }
            let is_bare = default.parse::<u64>().is_ok() || default.parse::<bool>().is_ok();
            text += &if is_bare { format!("\n{key} = {default}\n") } else { format!("\n{key} = {default:?}\n") };
        }
    }
    text
}

pub fn completions(shell: Shell) -> Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "timeshare", &mut script);
    print(String::from_utf8_lossy(&script).trim_end()).map(|()| ExitCode::SUCCESS)
}

pub fn man_pages(folder: &Path) -> Result<ExitCode> {
    clap_mangen::generate_to(Cli::command(), folder)
        .with_context(|| format!("cannot write in {}", folder.display()))?;
    Ok(ExitCode::SUCCESS)
}
