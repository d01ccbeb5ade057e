//! Making, clearing, deleting and listing item files. Each change is one batch, pointers included.

use super::pointers::{Size, is_pointer, pointer};
use super::{ItemFile, ItemPath, Level, MASTER_ENTRY, is_master};
use crate::error::within;
use crate::names::check_item_file_name;
use crate::records::{AccountRecord, Entry, Part};
use crate::store::{Batch, FileId};
use crate::view::encode;
use crate::{Access, AccountName, Error, FileKind, Result, Workspace};

/// The most data sections of one file.
const MAX_SECTIONS: usize = 1000;

/// The parts of a file to make.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct NewItemFile {
    /// `None` if the dictionary must exist already. One that does exist may only be given a further section.
    pub dictionary: Option<Size>,
    /// A data section, by name.
    pub data: Option<(String, Size)>,
    /// The dictionary's pointer is to read `DC`.
    pub is_for_programs: bool,
}

/// A file of items, as it is listed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ItemFileInfo {
    pub name: String,
    pub sections: Vec<String>,
    /// What the dictionary and the sections count against the quota.
    pub bytes: u64,
}

impl Workspace {
    /// The item files of the session's account, or those that another shares with it, in order of name. The master
    /// dictionary is left out.
    pub async fn item_files(&self, account: Option<&AccountName>) -> Result<Vec<ItemFileInfo>> {
        let mut files = Vec::new();
        for (name, entry) in self.visible_entries(account).await? {
            if entry.kind == FileKind::Items {
                let bytes = self.bytes_of(&entry).await?;
                files.push(ItemFileInfo { name, sections: entry.sections.into_keys().collect(), bytes });
            }
        }
        Ok(files)
    }

    /// Makes a dictionary, a section or both in the session's account. It is [`Error::AlreadyExists`] if the name is
    /// that of a file, or of an item that the new pointer would overwrite.
    pub async fn create_items(&self, name: &str, new: NewItemFile) -> Result<()> {
        check_item_file_name(name)?;
        if is_master(name) {
            return Err(Error::AlreadyExists);
        }
        loop {
            let mut account = self.own_account().await?;
            let mut batch = account.revise();
            let (mut entry, is_new) = match (self.view.entry(&account, name).await?, new.dictionary) {
                (Some(entry), _) if entry.kind == FileKind::Items && new.data.is_some() => (entry, false),
                (Some(_), _) => return Err(Error::AlreadyExists),
                (None, None) => return Err(Error::NoSuchFile),
                (None, Some(size)) => {
                    let master = self.master_in(&account, &mut batch).await?;
                    let code = if new.is_for_programs { "DC" } else { "D" };
                    let file = self.add_part(&account, &mut batch, master, name, code, size).await?;
                    (Entry::new(file, FileKind::Items), true)
                }
            };
            if let Some((section, size)) = &new.data {
                check_item_file_name(section)?;
                if entry.sections.contains_key(section) || (!is_new && new.dictionary.is_some() && section == name) {
                    return Err(Error::AlreadyExists);
                }
                within(entry.sections.len() + 1, MAX_SECTIONS, "the data sections of one file")?;
                let file = self.add_part(&account, &mut batch, entry.file, section, "D", *size).await?;
                entry.sections.insert(section.clone(), Part { file, identity: file });
            }
            batch.put(account.catalog, name, encode(&entry)).ceiling(account.catalog, self.accounts.quota(&account));
            if self.view.apply(batch).await? {
                return Ok(());
            }
        }
    }

    /// Opens a part of a file of the session's account, after making whatever is missing.
    pub async fn ensure_items(&self, path: &ItemPath) -> Result<ItemFile> {
        match self.open_items(path).await {
            Err(Error::NoSuchFile) if path.account.is_none() => {}
            opened => return opened,
        }
        if path.is_master() {
            self.ensure_master().await?;
            return self.open_items(path).await;
        }
        let data = match &path.level {
            Level::Dictionary => None,
            Level::Data(section) => Some((section.clone(), Size::default())),
        };
        let new = NewItemFile { dictionary: None, data, is_for_programs: false };
        let mut created =
            self.create_items(&path.file, NewItemFile { dictionary: Some(Size::default()), ..new.clone() }).await;
        if created == Err(Error::AlreadyExists) && new.data.is_some() {
            created = self.create_items(&path.file, new).await.or(created);
        }
        // Another session may have made it meanwhile.
        self.open_items(path).await.map_err(|error| created.err().unwrap_or(error))
    }

    /// Deletes a section of one of the session's own files, or with its dictionary the whole file and its shares.
    pub async fn delete_items(&self, path: &ItemPath) -> Result<()> {
        self.delete_part(path, false).await
    }

    /// As [`Self::delete_items`], but it is [`Error::NotEmpty`] if that would delete any item or pointer.
    pub async fn delete_empty_items(&self, path: &ItemPath) -> Result<()> {
        self.delete_part(path, true).await
    }

    async fn delete_part(&self, path: &ItemPath, must_be_empty: bool) -> Result<()> {
        if is_master(&path.file) {
            return Err(Error::Invalid("the master dictionary cannot be deleted".into()));
        }
        loop {
            let mut found = self.find(path.account.as_ref(), &path.file, Access::Read).await?;
            let (account, entry) = (&mut found.owner, &mut found.entry);
            if entry.kind != FileKind::Items {
                return Err(Error::NoSuchFile);
            }
            if !found.is_own {
                return Err(Error::ReadOnly);
            }
            let mut batch = account.revise();
            if must_be_empty {
                let file = match &path.level {
                    Level::Dictionary => entry.file,
                    Level::Data(section) => entry.sections.get(section).ok_or(Error::NoSuchFile)?.file,
                };
                if self.view.size(file).await? > 0 {
                    return Err(Error::NotEmpty);
                }
                batch.empty.push(file);
            }
            match &path.level {
                Level::Dictionary => {
                    let master = self.master_in(account, &mut batch).await?;
                    entry.discard(batch.delete(account.catalog, &path.file).delete(master, &path.file));
                }
                Level::Data(section) => {
                    let part = entry.sections.remove(section).ok_or(Error::NoSuchFile)?;
                    entry.discard_indexes(&mut batch, |index| index.section == *section);
                    batch.remove(part.file).delete(entry.file, section).announce();
                    batch.put(account.catalog, &path.file, encode(entry));
                }
            }
            if self.view.apply(batch).await? {
                return Ok(());
            }
        }
    }

    /// Deletes all items at one stroke, except a dictionary's pointers to its sections. The file stays open for
    /// everyone, and its locks stay held.
    pub async fn clear_items(&self, file: &ItemFile) -> Result<()> {
        let path = &file.path;
        if path.is_master() {
            return Err(Error::Invalid("the master dictionary cannot be cleared".into()));
        }
        let empty = self.view.store.new_file_id().await?;
        loop {
            let mut found = self.find(Some(&file.account), &path.file, Access::Update).await?;
            let (account, entry) = (&mut found.owner, &mut found.entry);
            let mut batch = account.revise();
            batch.create(empty, Some(account.catalog));
            let old = match &path.level {
                Level::Dictionary => {
                    for section in entry.sections.keys() {
                        let pointer = self.view.get(entry.file, section.as_bytes()).await?;
                        batch.expect(entry.file, section, pointer.as_deref());
                        batch.put(empty, section, pointer.unwrap_or_default());
                    }
                    let old = entry.dictionary();
                    (entry.file, entry.identity) = (empty, Some(old.identity));
                    old
                }
                Level::Data(section) => {
                    for index in entry.indexes.iter_mut().filter(|index| index.section == *section) {
                        let emptied = self.view.store.new_file_id().await?;
                        batch.remove(index.file).create(emptied, Some(account.catalog));
                        (index.file, index.is_complete) = (emptied, true);
                    }
                    let part = entry.sections.get_mut(section).ok_or(Error::NoSuchFile)?;
                    std::mem::replace(part, Part { file: empty, identity: part.identity })
                }
            };
            if old.identity != file.identity {
                return Err(Error::Replaced);
            }
            batch.remove(old.file).put(account.catalog, &path.file, encode(entry)).announce();
            if self.view.apply(batch).await? {
                return Ok(());
            }
        }
    }

    pub(crate) async fn ensure_master(&self) -> Result<()> {
        loop {
            let mut account = self.own_account().await?;
            let mut batch = account.revise();
            self.master_in(&account, &mut batch).await?;
            if self.view.apply(batch).await? {
                return Ok(());
            }
        }
    }

    /// The account's master dictionary, which the batch makes if there is none.
    async fn master_in(&self, account: &AccountRecord, batch: &mut Batch) -> Result<FileId> {
        match self.view.entry(account, MASTER_ENTRY).await? {
            Some(entry) if entry.kind == FileKind::Items => Ok(entry.file),
            Some(_) => Err(Error::Invalid(format!("a file named {MASTER_ENTRY} is in the master dictionary's place"))),
            None => {
                let file = self.view.store.new_file_id().await?;
                let entry = encode(&Entry::new(file, FileKind::Items));
                batch.create(file, Some(account.catalog)).put(account.catalog, MASTER_ENTRY, entry);
                Ok(file)
            }
        }
    }

    /// Adds to the batch a new part, and its pointer in `parent`. A pointer that was imported before it is kept.
    async fn add_part(
        &self,
        account: &AccountRecord,
        batch: &mut Batch,
        parent: FileId,
        name: &str,
        code: &str,
        size: Size,
    ) -> Result<FileId> {
        let old = self.view.get(parent, name.as_bytes()).await?;
        if old.as_deref().is_some_and(|item| !is_pointer(item)) {
            return Err(Error::AlreadyExists);
        }
        let file = self.view.store.new_file_id().await?;
        batch.expect(parent, name, old.as_deref()).create(file, Some(account.catalog));
        batch.put(parent, name, old.unwrap_or_else(|| pointer(code, file, size)));
        Ok(file)
    }
}
