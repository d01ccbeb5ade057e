//! Stock items: the verbs, keywords and messages that every account starts with.
//!
//! They are not copied into accounts, so a new release's are there at once. A read that finds nothing stored goes on to
//! the table. Writing stores an item over the table's, and deleting stores a mark that hides it.

use crate::tcl::flavor::STOCK;
use timeshare_accounts::{ItemPath, Level};

use super::{Files, Flavor, ItemFile};

/// What is stored in the place of a stock item that has been deleted: a lone segment mark.
pub(super) const HIDDEN: &[u8] = &[255];
/// The master dictionary's names for itself.
const MASTER_NAMES: [&str; 2] = ["MD", "M/DICT"];

/// A file that every account has.
pub(in crate::tcl) struct Stock {
    pub file: &'static str,
    pub item: fn(&'static Flavor, &[u8]) -> Option<Vec<u8>>,
    pub ids: fn(&'static Flavor) -> Vec<Vec<u8>>,
}

/// Whether an item is the stock item of a word of ACCESS, or a copy. The words work without their items, so a file or a
/// program may take the place of one.
pub(in crate::tcl) fn is_keyword(item: &[u8]) -> bool {
    item.starts_with(b"C\xfe")
}

impl Files {
    pub(super) fn is_stock_file(&self, name: &str) -> bool {
        self.stock_names().any(|stock| stock == name)
    }

    pub(super) fn has_stock(&self, path: &ItemPath) -> bool {
        path.is_master()
            || matches!(&path.level, Level::Data(section) if *section == path.file && self.is_stock_file(section))
    }

    pub(super) fn stock_item(&self, file: &ItemFile, id: &[u8]) -> Option<Vec<u8>> {
        if !file.0.has_stock {
            return None;
        }
        match self.stock_names().find(|name| file.is_master() && name.as_bytes() == id) {
            Some(name) if MASTER_NAMES.contains(&name) => Some(b"Q".to_vec()),
            Some(_) => Some([b"Q\xfe\xfe", id].concat()),
            None => self.tables(file).find_map(|stock| (stock.item)(self.flavor, id)),
        }
    }

    pub(super) fn stock_ids(&self, file: &ItemFile) -> Vec<Vec<u8>> {
        let pointers = self.stock_names().filter(|_| file.is_master()).map(Vec::from);
        pointers.chain(self.tables(file).flat_map(|stock| (stock.ids)(self.flavor))).collect()
    }

    fn stock_names(&self) -> impl Iterator<Item = &'static str> {
        MASTER_NAMES.into_iter().chain(STOCK.iter().map(|stock| stock.file))
    }

    fn tables(&self, file: &ItemFile) -> impl Iterator<Item = &'static Stock> {
        STOCK.iter().filter(|stock| stock.file == file.path().file)
    }
}
