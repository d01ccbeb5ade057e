//! HELP, made from the dialect's tables and the host's verbs.

use super::{fail, say};
use crate::{Interrupt, Outcome, Session, Topic, Verb};

/// Text is wrapped at this column, or at a narrower screen's edge.
const WIDEST: usize = 79;
const INDENT: &str = "  ";

const KEYS: Topic = Topic {
    group: "Terminal",
    name: "KEYS",
    usage: "Keys",
    summary: "Backspace erases a character, Ctrl-W a word, and Ctrl-U or Ctrl-X the line. Left, Right, Home, End and \
              Delete edit the line; Up and Down recall earlier ones. Ctrl-R prints the line again. Ctrl-C stops \
              whatever is running. Ctrl-D on an empty line logs off.",
};

pub(super) async fn help(session: &mut Session, subject: &str) -> Result<Outcome, Interrupt> {
    let width = WIDEST.min(usize::from(session.page_size().columns) - 1);
    let mut topics = (session.dialect().help)();
    let mut verbs = session.host().verbs();
    verbs.retain(|verb| !topics.iter().any(|topic| topic.group == "Commands" && topic.name == verb.name));
    topics.extend(verbs.iter().map(Verb::topic));
    if subject.is_empty() {
        let text = overview(session, &topics, width);
        return say(session, &text).await;
    }
    if topics.iter().all(|topic| topic.name != KEYS.name) {
        topics.push(KEYS);
    }
    let subject = subject.split_whitespace().collect::<Vec<_>>().join(" ").to_uppercase();
    let entries: Vec<_> = (look_up(&topics, &subject).into_iter())
        .map(|topic| format!("{}\n{}", topic.usage, wrap(topic.summary.split_whitespace(), width)))
        .collect();
    if entries.is_empty() {
        return fail(session, &format!("There is no help for {subject}. HELP alone lists every word.")).await;
    }
    say(session, &entries.join("\n")).await
}

/// The topics of this name or group. Failing that, those whose names start with it, or those of its first word.
fn look_up<'a>(topics: &'a [Topic], subject: &str) -> Vec<&'a Topic> {
    let squeezed = |name: &str| name.replace(' ', "").to_uppercase();
    let first_word = subject.split_once([' ', '@', '(']).map(|(word, _)| word).filter(|word| !word.is_empty());
    let subject = squeezed(subject.trim_end_matches(['(', ')']));
    let named = |topic: &&Topic| squeezed(topic.name) == subject || squeezed(topic.group) == subject;
    let exact: Vec<_> = topics.iter().filter(named).collect();
    if !exact.is_empty() {
        return exact;
    }
    let longer: Vec<_> = topics.iter().filter(|topic| squeezed(topic.name).starts_with(&subject)).collect();
    if !longer.is_empty() {
        return longer;
    }
    topics.iter().filter(|topic| Some(topic.name) == first_word).collect()
}

fn overview(session: &Session, topics: &[Topic], width: usize) -> String {
    let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
    for topic in topics {
        match groups.iter_mut().find(|(group, _)| *group == topic.group) {
            Some((_, names)) if names.contains(&topic.name) => {}
            Some((_, names)) => names.push(topic.name),
            None => groups.push((topic.group, vec![topic.name])),
        }
    }
    let mut text = format!("{}\n", session.dialect().title);
    for (group, names) in groups {
        let last = names.len() - 1;
        let names = names.iter().enumerate().map(|(at, name)| format!("{name}{}", if at < last { "," } else { "" }));
        text += &format!("{group}:\n{}\n", wrap(names, width));
    }
    text + "HELP and a word explains it. HELP KEYS tells of editing and BREAK.\n"
        + session.dialect().library_hint
        + " lists the public library."
}

/// Indented lines of at most `width` characters, unless one word is longer.
fn wrap(words: impl Iterator<Item = impl AsRef<str>>, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        let word = word.as_ref();
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => line.extend([" ", word]),
            _ => lines.push(format!("{INDENT}{word}")),
        }
    }
    lines.join("\n")
}
