//! Answers a program's requests about files.

use timeshare_accounts::{Error, Level};
use timeshare_interp::mv::dynamic;
use timeshare_interp::mv::files::{Answer, LockAfter, Refusal, Request, Transaction, Waiting};
use timeshare_interp::value::{Bytes, Variant};

use super::{Failure, Files, ItemFile, Tried};
use crate::tcl::Trouble;
use crate::{Interrupt, Session};

/// What an open file takes, with names of the usual length.
const OPEN_FILE_BYTES: usize = 1024;

impl Files {
    /// After an interrupt nothing has been changed, and the request may be made again.
    pub async fn serve(&mut self, session: &Session, request: Request) -> Result<timeshare_interp::Answer, Interrupt> {
        Ok(timeshare_interp::Answer::Items(match self.answer(session, request).await {
            Ok(answer) => answer,
            Err(Failure::Interrupt(interrupt)) => return Err(interrupt),
            Err(Failure::OverBudget(error)) => Answer::Failed(Refusal::OverBudget, error.to_string()),
            Err(Failure::Privilege) => {
                Answer::Failed(Refusal::UpdateProtected, "this account may not change its master dictionary".into())
            }
            Err(Failure::Store(error)) => refusal(&error),
        }))
    }

    async fn answer(&mut self, session: &Session, request: Request) -> Tried<Answer> {
        match request {
            Request::Open { name } => return Box::pin(self.open_for_program(session, &name)).await,
            Request::Read { file, id, lock } => {
                let (file, id) = (handle(&file), text(&id));
                if let Some(waiting) = lock
                    && !self.lock_item(session, file, &id, waiting).await?
                {
                    return Ok(Answer::Locked);
                }
                return self.item_for_program(session, file, &id).await;
            }
            Request::ReadNamed { name, id } => {
                let Some(file) = Box::pin(self.resolve(session, &name)).await? else { return Ok(Answer::NoFile) };
                return self.item_for_program(session, &file, &id).await;
            }
            Request::Write { file, id, value, attribute, lock } => {
                let (file, id, value) = (handle(&file), text(&id), text(&value));
                let frees = lock == LockAfter::Free
                    || (lock == LockAfter::AsBefore && attribute.is_some() && !self.has_locked(file, &id));
                if attribute.is_some() || lock == LockAfter::Held {
                    file.for_update(session).await?;
                    self.lock_item(session, file, &id, Waiting::Wait).await?;
                }
                match attribute {
                    Some(number) => Box::pin(self.put_attribute(session, file, &id, number, &value)).await?,
                    None => self.put(session, file, &id, &value).await?,
                }
                if frees {
                    self.release(session, file, &id);
                }
            }
            Request::Delete { file, id } => {
                Box::pin(self.erase(session, handle(&file), &text(&id))).await?;
                self.release(session, handle(&file), &text(&id));
            }
            Request::Clear { file, may_be_dictionary } => {
                let file = handle(&file);
                if file.is_master() {
                    return Ok(Answer::Failed(Refusal::ClearsMaster, "the master dictionary cannot be cleared".into()));
                }
                if file.path().level == Level::Dictionary && !may_be_dictionary {
                    return Ok(Answer::Failed(Refusal::UpdateProtected, "CLEARFILE clears only data sections".into()));
                }
                Box::pin(self.empty(session, file)).await?;
            }
            Request::Release { file, id } => self.release(session, handle(&file), &text(&id)),
            Request::ReleaseAll => self.release_all(session),
            Request::Lock { number, waiting } => {
                if !Box::pin(self.lock(session, number, waiting)).await? {
                    return Ok(Answer::Locked);
                }
            }
            Request::Unlock { number } => self.unlock(session, number),
            Request::Select { file } => {
                return Box::pin(self.first_ids(session, handle(&file))).await.map(Answer::List);
            }
            Request::MoreIds(mut list) => {
                Box::pin(self.top_up(session, &mut list)).await?;
                return Ok(Answer::List(list));
            }
            Request::ClaimList { even_if_executed, drops } => {
                return Ok(Answer::Claimed(self.claim_list(even_if_executed, drops)));
            }
            Request::NextActive => return self.next_active(session).await.map(Answer::Entry),
            Request::TakeList => return Ok(self.take_list().map_or(Answer::Done, Answer::List)),
            Request::Transaction(step) => return Box::pin(self.step_transaction(session, step)).await,
            Request::InTransaction => return Ok(Answer::InTransaction(self.in_transaction())),
        }
        Ok(Answer::Done)
    }

    async fn step_transaction(&mut self, session: &Session, step: Transaction) -> Tried<Answer> {
        let done = match step {
            Transaction::Start => self.begin_transaction(session).await,
            Transaction::Commit => self.commit_transaction(session).await,
            Transaction::Abort => self.abort_transaction(session).await,
        };
        match done {
            Ok(()) => Ok(Answer::Done),
            Err(Trouble::Interrupt(interrupt)) => Err(interrupt.into()),
            Err(Trouble::Plain { cause, .. }) => Ok(Answer::Failed(Refusal::Other, cause)),
            Err(_) => Ok(Answer::Failed(Refusal::Other, "the transaction has been refused".into())),
        }
    }

    async fn open_for_program(&self, session: &Session, name: &[u8]) -> Tried<Answer> {
        let Some(file) = self.resolve(session, name).await? else { return Ok(Answer::NoFile) };
        Ok(Answer::Opened {
            modulo: self.modulo(session, &file).await?,
            file: Variant::charged(file, OPEN_FILE_BYTES, session.budget())?,
        })
    }

    async fn item_for_program(&self, session: &Session, file: &ItemFile, id: &[u8]) -> Tried<Answer> {
        let item = self.item(session, file, id).await?;
        Ok(Answer::Item(item.map(|item| Variant::from_vec(item, session.budget())).transpose()?))
    }

    /// The caller has the item's lock, so two ports that change different attributes lose neither.
    async fn put_attribute(&self, session: &Session, file: &ItemFile, id: &[u8], number: i64, value: &[u8]) -> Tried {
        let item = self.item(session, file, id).await?.unwrap_or_default();
        let mut item = Variant::from_vec(item, session.budget())?;
        dynamic::replace(&mut item, [number, 0, 0], value, session.budget())?;
        self.put(session, file, id, &text(&item)).await
    }
}

fn handle(file: &Variant) -> &ItemFile {
    file.as_object().expect("a program has no handles but those that it was given")
}

fn text(value: &Variant) -> Bytes<'_> {
    value.bytes().unwrap_or(Bytes::Borrowed(b"0"))
}

fn refusal(error: &Error) -> Answer {
    let (refusal, cause) = match error {
        Error::ReadOnly => (Refusal::UpdateProtected, "the file is shared for reading only".into()),
        Error::NoSuchFile | Error::Replaced => {
            (Refusal::AccessProtected, "the file has been deleted, or is no longer shared".into())
        }
        Error::Deadlock { port, logon } => {
            (Refusal::Deadlock { port: *port, logon: logon.to_string() }, error.to_string())
        }
        _ => (Refusal::Other, error.to_string()),
    };
    Answer::Failed(refusal, cause)
}
