//! The editor's prompt: taking commands, telling of errors, filing and leaving.

use super::command::{self, Command, Leaving, STORED};
use super::{Done, Editor, Sequel, Slip, Trouble, visible};
use crate::Interrupt;

impl Editor<'_> {
    pub(super) async fn converse(&mut self) -> Done<Sequel> {
        self.say(self.tcl.flavor.editor.top).await?;
        let mut is_warned = false;
        loop {
            let slip = match self.take_command().await {
                Ok(Some(sequel)) => return Ok(sequel),
                Ok(None) => {
                    is_warned = false;
                    continue;
                }
                Err(slip) => slip,
            };
            let has_typist = self.session.is_tty() && self.tcl.screen.stack.is_empty();
            let has_work = self.is_unfiled || self.buffer.has_changes();
            let told = match slip {
                Slip::Trouble(Trouble::Interrupt(Interrupt::Break)) if has_typist => {
                    if self.session.column() > 0 {
                        self.say("").await
                    } else {
                        Ok(())
                    }
                }
                Slip::Trouble(Trouble::Interrupt(Interrupt::EndOfInput)) if has_work && !is_warned => {
                    is_warned = true;
                    let warning = format!("'{}' has changes that are not filed.", visible(self.id));
                    self.tcl.screen.complain(self.session, &warning).await?;
                    if has_typist { Ok(()) } else { Err(Interrupt::EndOfInput.into()) }
                }
                slip => self.object(slip).await,
            };
            match told {
                Err(Trouble::Interrupt(Interrupt::Break)) if has_typist => {}
                told => told?,
            }
        }
    }

    /// Tells why a command was not done. An interrupt is passed on.
    pub(super) async fn object(&mut self, slip: Slip) -> Done {
        let (word, cause) = match slip {
            Slip::Command(cause) => ("CMND?", cause),
            Slip::Text(cause) => ("STRNG?", cause),
            Slip::Columns => ("COL#?", "columns are numbers that rise from 1"),
            Slip::Sequence => ("SEQN?", "changes must go down the item: type F, and come to the line again"),
            Slip::Trouble(trouble) => {
                // The rest of a script counts on what has failed, and may file half of the work or throw it away.
                self.tcl.screen.stack.clear();
                return self.tcl.report(self.session, Err(trouble)).await.map(drop);
            }
        };
        self.tcl.screen.complain(self.session, word).await?;
        if !self.tcl.screen.is_capturing() {
            self.session.explain(&format!("  ({cause})")).await?;
        }
        Ok(())
    }

    pub(super) async fn say(&mut self, line: impl AsRef<[u8]>) -> Done {
        self.tcl.say(self.session, line).await
    }

    pub(super) async fn read(&mut self, prompt: &str) -> Result<Vec<u8>, Interrupt> {
        self.session.checkpoint().await?;
        self.tcl.screen.read_text(self.session, prompt.as_bytes()).await
    }

    async fn take_command(&mut self) -> Result<Option<Sequel>, Slip> {
        let mut line = self.read(".").await?;
        for _ in 0..=STORED {
            match command::parse(&line)? {
                Command::Recall(number) if self.habits.stored[number].is_empty() => {
                    return Err(Slip::Command("no command is stored with that number"));
                }
                Command::Recall(number) => line = self.habits.stored[number].clone(),
                Command::Leave { how, drops_list } => {
                    self.leave(how).await?;
                    return Ok(Some(if drops_list { Sequel::Stop } else { Sequel::NextItem }));
                }
                command => return self.obey(command).await.map(|()| None),
            }
        }
        Err(Slip::Command("the stored commands run each other in a circle"))
    }

    async fn obey(&mut self, command: Command<'_>) -> Result<(), Slip> {
        self.buffer.begin_step();
        match command {
            Command::GoTo(number) => self.go_to(number).await?,
            Command::Down(count) => self.go_to(self.at.saturating_add(count)).await?,
            Command::Up(count) => self.go_to(self.at.saturating_sub(count)).await?,
            Command::Bottom => self.arrive(self.buffer.last()).await?,
            Command::List(count) => self.list(count).await?,
            Command::Locate(count, search) => {
                self.habits.last_search = Some((count, search));
                self.locate().await?;
            }
            Command::Again => self.locate().await?,
            Command::Input => self.input().await?,
            Command::Insert(text) => self.buffer.insert(self.at, text.to_vec())?,
            Command::Retype(count) => self.retype(count).await?,
            Command::Replace { count, search, new, is_universal } => {
                self.replace(count, &search, new, is_universal).await?;
            }
            Command::Delete(count, search) => self.delete(count, search.as_ref()).await?,
            Command::Merge { count, source, first } => self.merge(count, source, first).await?,
            Command::Flip => {
                self.flip();
                self.go_to(0).await?;
            }
            Command::Undo => {
                self.at = self.buffer.undo().ok_or(Slip::Command("nothing has been changed since F"))?;
                self.say(format!("L {}", self.at)).await?;
            }
            Command::UndoAll => {
                while self.buffer.undo().is_some() {}
                self.go_to(0).await?;
            }
            Command::Save => {
                self.file().await?;
                self.go_to(0).await?;
            }
            Command::Where => {
                let (file, id) = (visible(self.file.name().as_bytes()), visible(self.id));
                self.say(format!("{file} {id} L {}", self.at)).await?;
            }
            Command::Ruler => self.ruler().await?,
            Command::Numbers => {
                self.habits.shows_numbers ^= true;
                self.say_switch("LINE NUMBERS", self.habits.shows_numbers).await?;
            }
            Command::Wildcard => {
                self.habits.is_wild ^= true;
                self.say_switch("WILDCARD", self.habits.is_wild).await?;
            }
            Command::Tabs(stops) => self.tcl.screen.set_tabs(&stops),
            Command::Store(number, text) => {
                let others = self.habits.stored.iter().map(Vec::len).sum::<usize>() - self.habits.stored[number].len();
                self.habits.lease.resize(others + text.len())?;
                self.habits.stored[number] = text.to_vec();
            }
            Command::ShowStored => {
                for number in 0..STORED {
                    if !self.habits.stored[number].is_empty() {
                        self.say(format!("P{number} {}", visible(&self.habits.stored[number]))).await?;
                    }
                }
            }
            Command::Recall(_) | Command::Leave { .. } => unreachable!("take_command does these itself"),
        }
        Ok(())
    }

    async fn say_switch(&mut self, name: &str, is_on: bool) -> Done {
        self.say(format!("{name} {}", if is_on { "ON" } else { "OFF" })).await
    }

    pub(super) fn flip(&mut self) {
        self.is_unfiled |= self.buffer.flip();
        self.at = 0;
    }

    async fn file(&mut self) -> Done {
        self.flip();
        self.tcl.files.write(self.session, self.file, self.id, self.buffer.text()).await?;
        self.is_unfiled = false;
        self.tcl.message(self.session, "221", &[self.id]).await
    }

    async fn leave(&mut self, how: Leaving) -> Done {
        match how {
            Leaving::File => self.file().await,
            Leaving::Delete => {
                self.tcl.files.delete(self.session, self.file, self.id).await?;
                self.tcl.message(self.session, "222", &[self.id]).await
            }
            Leaving::Exit => self.tcl.message(self.session, "220", &[self.id]).await,
        }
    }
}
