//! What a path names. No path is ever given to the machine's file system, and none can name an account.

use anyhow::Result;
use timeshare_accounts::ItemPath;
use timeshare_spool::tape::library::reel_name;

use super::missing;
use crate::transfer::{Saved, escape, names};

// The layout escapes a leading dot, so no file is listed under either name, and import passes over both.
pub const SPOOL: &str = ".spool";
pub const TAPES: &str = ".tapes";
pub const REEL_SUFFIX: &str = ".tap";

/// A place in an account, where there may or may not be anything.
#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    Root,
    Part(ItemPath),
    Item(ItemPath, Vec<u8>),
    Saved(Saved),
    Spool,
    Printout { number: u64, is_pdf: bool },
    Tapes,
    Reel(String),
}

/// The steps from the root, above which `..` does not go.
pub fn steps(path: &str) -> Vec<&str> {
    let mut steps = Vec::new();
    for step in path.split('/') {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            step => steps.push(step),
        }
    }
    steps
}

impl Node {
    /// A name in the root is taken for a folder's.
    pub fn of(path: &str) -> Result<Self> {
        let part = |name: &str| names::part(name.as_bytes()).map(|part| part.path());
        Ok(match steps(path)[..] {
            [] => Self::Root,
            [SPOOL] => Self::Spool,
            [TAPES] => Self::Tapes,
            [SPOOL, name] => match name.split_once('.').map(|(number, suffix)| (number.parse(), suffix)) {
                Some((Ok(number), suffix @ ("txt" | "pdf"))) => Self::Printout { number, is_pdf: suffix == "pdf" },
                _ => return Err(missing()),
            },
            [TAPES, name] => {
                let name = name.to_ascii_lowercase();
                Self::Reel(reel_name(name.strip_suffix(REEL_SUFFIX).unwrap_or(&name))?)
            }
            [name] => Self::Part(part(name)?),
            [folder, name] => Self::Item(part(folder)?, escape::read(name.as_bytes()).into_owned()),
            _ => return Err(missing()),
        })
    }

    pub fn is_folder(&self) -> bool {
        matches!(self, Self::Root | Self::Part(_) | Self::Spool | Self::Tapes)
    }
}
