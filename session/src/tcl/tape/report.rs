//! What a save or a restore tells of its work.

use timeshare_accounts::Error;

use super::{Done, Tcl, Trouble, blocks};
use crate::tcl::verbs::visible;
use crate::{Session, Status};

#[derive(Default)]
pub(super) struct Report {
    pub files: u64,
    pub items: u64,
    /// Items and files that differ from the tape's, and stayed.
    pub kept: u64,
    losses: u64,
}

impl Report {
    /// Tells of something that was left out. The work goes on, and fails at its end.
    pub async fn lose(&mut self, tcl: &mut Tcl, session: &mut Session, what: &str, cause: &str) -> Done {
        self.losses += 1;
        Ok(tcl.screen.complain(session, &format!("{what} was left out: {cause}.")).await?)
    }

    pub async fn damaged(&mut self, tcl: &mut Tcl, session: &mut Session, start: &[u8]) -> Done {
        let cause = format!("it is damaged, in the block before offset {}", blocks::offset(session)?);
        self.lose(tcl, session, &format!("The segment '{}'", visible(start)), &cause).await
    }

    /// An error that concerns only `what` is a loss, and any other ends the work.
    pub async fn tolerate<T>(
        &mut self,
        tcl: &mut Tcl,
        session: &mut Session,
        what: impl FnOnce() -> String,
        result: Result<T, Error>,
    ) -> Done<Option<T>> {
        use Error::*;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(
                error @ (Full { .. }
                | NoRoom(_)
                | Removed
                | Damaged(_)
                | CommitFailed(_)
                | Expelled
                | Closed
                | System(_)),
            ) => Err(error.into()),
            Err(error) => self.lose(tcl, session, &what(), &error.to_string()).await.map(|()| None),
        }
    }

    /// Prints the counts, even after a failure. `done` is how the work ended.
    pub async fn close(self, tcl: &mut Tcl, session: &mut Session, what: &str, done: Done) -> Done {
        let status = tcl.report(session, done).await?;
        let is_whole = status == Status::Success && self.losses == 0;
        let (files, items, how) = (self.files, self.items, if is_whole { "" } else { " IN PART" });
        tcl.say(session, format!("{what}{how}: {files} FILES, {items} ITEMS.")).await?;
        if self.kept > 0 {
            tcl.say(session, format!("{} THAT EXIST ALREADY WERE KEPT. OPTION O OVERWRITES.", self.kept)).await?;
        }
        if is_whole { Ok(()) } else { Err(Trouble::Told(Status::Failure)) }
    }
}
