//! The workfile of a session that was never resumed. It waits for its logon as an ordinary file, under a first line
//! that has its name.

use std::ops::Bound;

use timeshare_accounts::{Access, Error, Existing, FileKind, FilePath, NewFile};

use crate::{CommandLevel, Interrupt, Session, Unsaved};

impl Unsaved {
    /// What its owner is told when it has become the workfile again.
    pub(crate) fn notice(&self) -> String {
        let name = format!("workfile {}", self.name);
        format!("Your unsaved {} is back from a dropped line. It is still not saved.", name.trim_end())
    }
}

/// How the names of a logon's files start, for the system that the session is in.
fn prefix(session: &Session) -> String {
    format!("UNSAVED:{}:{}:", session.person().logon, session.dialect().name.to_uppercase())
}

async fn lines_of(session: &Session, name: &str) -> Result<Vec<Vec<u8>>, Error> {
    let file = session.workspace().open(&FilePath::own(name), Access::Read).await?;
    let (mut lines, mut last, mut lease) = (Vec::new(), None::<Vec<u8>>, session.budget().lease());
    loop {
        let from = last.as_deref().map_or(Bound::Unbounded, Bound::Excluded);
        let records = session.workspace().scan(&file, from, 256).await?;
        let Some((key, _)) = records.last() else { return Ok(lines) };
        last = Some(key.clone());
        let bytes = records.iter().map(|(_, line)| size_of_val(line) + line.len()).sum();
        lease.grow(bytes).map_err(|error| Error::Invalid(error.to_string()))?;
        lines.extend(records.into_iter().map(|(_, line)| line));
        session.take_turns().await;
    }
}

/// Stores a workfile, unless it is empty or on file already.
pub(crate) async fn put_by(session: &Session, Unsaved { name, mut lines }: Unsaved) {
    if lines.is_empty() || session.identity().guest || lines_of(session, &name).await.is_ok_and(|saved| saved == lines)
    {
        return;
    }
    lines.insert(0, name.into());
    let name = format!("{}{}.{}", prefix(session), jiff::Timestamp::now().strftime("%Y%m%d%H%M%S"), session.port());
    let new = NewFile { kind: FileKind::Lines, password: None, existing: Existing::Refuse };
    if let Err(error) = session.workspace().save_lines(&name, new, lines).await {
        tracing::warn!(%error, logon = %session.person().logon, "cannot keep an unsaved workfile");
    }
}

/// Gives a person the oldest workfile that waits for them. One that cannot be taken stays on file.
pub(crate) async fn bring_back(session: &mut Session, level: &mut dyn CommandLevel) -> Result<(), Interrupt> {
    if !session.is_interactive() || session.identity().guest || !session.identity().by_logon {
        return Ok(());
    }
    let Ok(Some(file)) = session.workspace().first_named(&prefix(session)).await else { return Ok(()) };
    let mut lines = lines_of(session, &file).await.unwrap_or_default().into_iter();
    let name = lines.next().map(|name| crate::terminal::harmless(&String::from_utf8_lossy(&name)));
    let work = Unsaved { name: name.unwrap_or_default(), lines: lines.collect() };
    let notice = if work.lines.is_empty() { None } else { level.take_back(session, &work).await };
    let Some(notice) = notice else {
        return session.complain(&format!("Your unsaved workfile cannot be loaded. It is in the file {file}.")).await;
    };
    session.print(format!("{notice}\n").as_bytes()).await?;
    level.after_common_verb(session).await?;
    // If this fails, the workfile only comes back once more.
    _ = session.workspace().remove(&FilePath::own(&file)).await;
    Ok(())
}
