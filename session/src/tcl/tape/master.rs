//! Fitting a restored account to this host: its verbs, its Q pointers and its object code.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use timeshare_accounts::{ItemFile, ItemPath};
use timeshare_interp::Lease;
use timeshare_interp::mv::dynamic::AM;

use super::restore::{Restoring, too_large};
use super::segments::Account;
use super::{Done, Flavor, Tcl};
use crate::Session;
use crate::tcl::flavor::STOCK;
use crate::tcl::verbs::master::{Entry, attribute, catalog_item, standard_item};
use crate::tcl::verbs::{object, visible};

/// What a remembered name costs beside its bytes.
const ENTRY_BYTES: usize = 128;

pub(super) struct Adapting {
    flavor: &'static Flavor,
    old_name: Vec<u8>,
    is_native: bool,
    /// The items of the original's verbs that this host has too, with their names.
    stock: HashMap<Vec<u8>, Vec<u8>>,
    /// Its other verbs: synonyms, cataloged programs and machine code.
    verbs: Vec<(Vec<u8>, Vec<u8>)>,
    /// The file and the id of each compiled program.
    programs: Vec<(String, Vec<u8>)>,
    lease: Lease,
}

impl Adapting {
    pub fn new(session: &Session, flavor: &'static Flavor, account: &Account) -> Self {
        let (old_name, is_native, lease) = (account.name.clone(), account.dialect.is_some(), session.budget().lease());
        Self { flavor, old_name, is_native, stock: HashMap::new(), verbs: Vec::new(), programs: Vec::new(), lease }
    }

    /// What is to be written now for an item of a dictionary, if anything.
    pub async fn item(
        &mut self,
        tcl: &mut Tcl,
        session: &mut Session,
        file: &ItemFile,
        id: Vec<u8>,
        body: Vec<u8>,
    ) -> Done<Option<(Vec<u8>, Vec<u8>)>> {
        let is_foreign_word = file.path().is_master() && !self.is_native;
        if attribute(&body, 1) == b"Q" {
            let is_stock =
                [&b"MD"[..], b"M/DICT"].contains(&&id[..]) || STOCK.iter().any(|stock| stock.file.as_bytes() == id);
            if is_foreign_word && is_stock {
                return Ok(None);
            }
            let body = self.pointer(tcl, session, &id, body).await?;
            return Ok(Some((id, body)));
        } else if !is_foreign_word {
            return Ok(Some((id, body)));
        }
        let is_ours =
            self.flavor.verb(&id).is_some() || session.host().verbs().iter().any(|verb| verb.name.as_bytes() == id);
        match Entry::of_item(self.flavor, &id, &body) {
            Entry::Proc(_) if is_ours => {
                let (name, aside) = (visible(&id), [&id[..], b".OLD"].concat());
                tcl.say(session, format!("{name} is a verb here, so the PROC of that name is now {name}.OLD.")).await?;
                Ok(Some((aside, body)))
            }
            Entry::Verb(_) | Entry::Cataloged { .. } => {
                self.lease.grow(ENTRY_BYTES + id.len() + body.len()).map_err(too_large)?;
                if is_ours && attribute(&body, 2) != b"E6" {
                    self.stock.entry(body).or_insert(id);
                } else {
                    self.verbs.push((id, body));
                }
                Ok(None)
            }
            _ => Ok(Some((id, body))),
        }
    }

    /// A pointer into the account itself follows it to its new name. One into another account grants nothing.
    async fn pointer(&self, tcl: &mut Tcl, session: &mut Session, id: &[u8], body: Vec<u8>) -> Done<Vec<u8>> {
        let (account, own) = (attribute(&body, 2).trim_ascii(), session.identity().account.clone());
        if account.is_empty() || account.eq_ignore_ascii_case(own.as_ref()) {
            return Ok(body);
        } else if account.eq_ignore_ascii_case(&self.old_name) {
            let mut attributes: Vec<_> = body.splitn(3, |&byte| byte == AM).collect();
            attributes[1] = own.as_ref();
            return Ok(attributes.join(&AM));
        }
        let file = Some(attribute(&body, 3)).filter(|file| !file.is_empty()).unwrap_or(b"MD");
        let (id, account, file) = (visible(id), visible(account), visible(file));
        tcl.say(session, format!("The Q pointer {id} needs a share: in {account}, SHARE {file} {own}")).await?;
        Ok(body)
    }

    pub async fn binary(
        &mut self,
        tcl: &mut Tcl,
        session: &mut Session,
        file: &ItemFile,
        id: Vec<u8>,
        body: &[u8],
    ) -> Done {
        if attribute(body, 1) != b"CC" {
            let note =
                format!("'{}' of {} is a saved list or other binary item, and is left out.", visible(&id), file.path());
            return tcl.say(session, note).await;
        }
        self.lease.grow(ENTRY_BYTES + id.len() + file.path().file.len()).map_err(too_large)?;
        self.programs.push((file.path().file.clone(), id));
        Ok(())
    }

    /// Compiles, and writes the verbs, once all else is there.
    pub async fn finish(self, tcl: &mut Tcl, session: &mut Session, restoring: &mut Restoring) -> Done {
        let (mut there, mut compiled, mut cataloged) = (Tcl::new(self.flavor, session), 0, 0);
        for (file, id) in &self.programs {
            let name = format!("{file} {}", visible(id));
            match compile(&mut there, session, file, id, restoring.overwrites).await? {
                Ok(()) => compiled += 1,
                Err(cause) => tcl.say(session, format!("{name} {cause}.")).await?,
            }
        }
        let master = session.workspace().ensure_items(&ItemPath::master()).await?;
        let programs: HashSet<_> = self.programs.iter().map(|(file, id)| (file.as_bytes(), &id[..])).collect();
        for (id, mut body) in self.verbs {
            let file = attribute(&body, 5).to_vec();
            if let Some(name) = self.stock.get(&body) {
                body = standard_item(self.flavor, name).unwrap_or_else(|| [b"P", &name[..]].join(&AM));
            } else if matches!(Entry::of_item(self.flavor, &id, &body), Entry::Cataloged { .. }) {
                cataloged += 1;
            } else if programs.contains(&(&file[..], &id[..])) {
                (body, cataloged) = (catalog_item(self.flavor, &file, &id, true), cataloged + 1);
            }
            restoring.item(tcl, session, &master, &id, &body).await?;
        }
        if self.is_native {
            return Ok(());
        }
        let all = self.programs.len();
        tcl.say(session, format!("{compiled} OF {all} PROGRAMS COMPILED, {cataloged} CATALOGED.")).await
    }
}

/// The inner error says what is wrong with the program.
async fn compile(
    tcl: &mut Tcl,
    session: &mut Session,
    file: &str,
    id: &[u8],
    overwrites: bool,
) -> Done<Result<(), &'static str>> {
    session.checkpoint().await?;
    let Some(source) = tcl.files.read_named(session, file.as_bytes(), id).await? else {
        return Ok(Err("is object code that has no source"));
    };
    let dictionary = tcl.files.open(session, format!("DICT {file}").as_bytes()).await?;
    match tcl.files.read(session, &dictionary, id).await? {
        Some(old) if attribute(&old, 1) != b"CC" => return Ok(Err("is not compiled: its dictionary has that name")),
        Some(_) if !overwrites => return Ok(Err("keeps the object code that it had")),
        _ => {}
    }
    let object = match object::gather(tcl, session, file.as_bytes(), source).await {
        Err(super::Trouble::Plain { .. }) => return Ok(Err("is too large to compile")),
        gathered => Arc::new(gathered?),
    };
    let (copy, name) = (object.clone(), String::from_utf8_lossy(id).into_owned());
    if !session.offload(move || copy.compile(&name).program.is_some()).await {
        return Ok(Err("does not compile: BASIC shows why"));
    }
    let item = object.item(&timeshare_interp::mv::convert::time_and_date(session.moment()));
    tcl.files.write(session, &dictionary, id, &item).await.map(Ok)
}
