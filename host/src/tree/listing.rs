//! The names in a folder, a few at a time.

use anyhow::{Result, bail};
use timeshare_accounts::{Error, FileKind, ItemFile, ItemPath};
use timeshare_spool::print::Listing as Jobs;
use timeshare_spool::tape::library;

use super::missing;
use super::node::{Node, REEL_SUFFIX, SPOOL, TAPES};
use super::reading::Tree;
use crate::transfer::names::{self, Spelling};
use crate::transfer::{Part, Saved};

/// So many of the longest names, each given twice, fit in a packet.
const AT_ONCE: usize = 48;

type Entry = (Vec<u8>, Node);

/// A folder that is being read.
pub enum Listing {
    Known(std::vec::IntoIter<Entry>),
    Items { part: ItemPath, file: Box<ItemFile>, children: Vec<String>, last: Option<Vec<u8>> },
    Jobs(Vec<Jobs>),
}

impl Listing {
    pub async fn open(tree: Tree<'_>, node: Node) -> Result<Self> {
        let (view, owner) = (tree.view(), tree.workspace().owner().await?);
        let entries = match node {
            Node::Root => root(tree).await?,
            Node::Part(part) => match tree.workspace().open_items(&part).await {
                Err(Error::NoSuchFile) if part.is_master() => Vec::new(),
                file => {
                    let children = tree.children(&part).await?;
                    return Ok(Self::Items { part, file: Box::new(file?), children, last: None });
                }
            },
            Node::Spool => {
                let spooler = tree.0.host().spooler();
                let (others, finished) =
                    (spooler.jobs_of(view, &owner, false).await?, spooler.jobs_of(view, &owner, true).await?);
                return Ok(Self::Jobs(vec![others, finished]));
            }
            Node::Tapes => {
                tree.need_privilege("using reels").await?;
                let reels = library::list(view, Some(&owner)).await?.into_iter();
                reels.map(|reel| (format!("{}{REEL_SUFFIX}", reel.name).into(), Node::Reel(reel.name))).collect()
            }
            Node::Saved(_) => return Err(missing()),
            _ => bail!("that is not a folder"),
        };
        Ok(Self::Known(entries.into_iter()))
    }

    /// Some more entries, perhaps none, or `None` at the end.
    pub async fn next(&mut self, tree: Tree<'_>) -> Result<Option<Vec<Entry>>> {
        let mut entries = Vec::new();
        match self {
            Self::Known(rest) if rest.len() == 0 => return Ok(None),
            Self::Known(rest) => entries.extend(rest.take(AT_ONCE)),
            Self::Items { part, file, children, last } => {
                let ids = tree.workspace().item_ids(file, last.as_deref(), AT_ONCE).await?;
                let Some(id) = ids.last() else { return Ok(None) };
                *last = Some(id.clone());
                for id in ids {
                    if !tree.is_implied(file, &id, children).await? {
                        let upper = id.to_ascii_uppercase();
                        let has_twin = upper != id && tree.workspace().read_item(file, &upper).await?.is_some();
                        let spelling = if has_twin { Spelling::Strict } else { Spelling::Plain };
                        entries.push((names::of_item(&id, spelling), Node::Item(part.clone(), id)));
                    }
                }
            }
            Self::Jobs(lists) => {
                let Some(jobs) = lists.last_mut() else { return Ok(None) };
                match jobs.next(tree.view()).await?.map(|job| job.number) {
                    Some(number) => entries.extend([("pdf", true), ("txt", false)].map(|(suffix, is_pdf)| {
                        (format!("{number}.{suffix}").into(), Node::Printout { number, is_pdf })
                    })),
                    None => _ = lists.pop(),
                }
            }
        }
        Ok(Some(entries))
    }
}

async fn root(tree: Tree<'_>) -> Result<Vec<Entry>> {
    let folder = |part: Part| (names::of_part(&part, Spelling::Plain), Node::Part(part.path()));
    let mut entries = vec![(SPOOL.into(), Node::Spool), folder(Part { file: ItemPath::master().file, section: None })];
    if tree.is_privileged().await? {
        entries.push((TAPES.into(), Node::Tapes));
    }
    for file in tree.workspace().catalog(None).await?.into_iter().filter(|file| file.kind != FileKind::Items) {
        let saved = Saved { name: file.name, kind: file.kind, had_password: false };
        entries.push((names::of_saved(&saved, Spelling::Plain), Node::Saved(saved)));
    }
    for file in tree.workspace().item_files(None).await? {
        if file.sections.is_empty() || !tree.holds_only(&ItemPath::dictionary(&file.name), &file.sections).await? {
            entries.push(folder(Part { file: file.name.clone(), section: None }));
        }
        let part = |section| Part { file: file.name.clone(), section: Some(section) };
        entries.extend(file.sections.iter().cloned().map(part).map(folder));
        tree.pause().await?;
    }
    Ok(entries)
}
