use std::sync::Arc;

use super::{FileId, Key, MAX_KEY_BYTES, MAX_VALUE_BYTES};
use crate::Result;
use crate::error::within;

/// Changes to any number of files that take effect together, and only if every condition holds.
#[derive(Debug, Clone, Default)]
pub struct Batch {
    pub conditions: Vec<Condition>,
    /// Files that must have no records before the batch.
    pub empty: Vec<FileId>,
    /// Done in order.
    pub operations: Vec<Operation>,
    pub ceilings: Vec<(FileId, u64)>,
    pub announced: bool,
    /// The value that [`Store::notices`](super::Store::notices) must still have.
    pub notices: Option<u64>,
}

/// Holds if the record has this value, or is absent for `None`, before the batch.
#[derive(Debug, Clone)]
pub struct Condition {
    pub file: FileId,
    pub key: Vec<u8>,
    pub value: Option<Vec<u8>>,
}

/// One step of a batch.
#[derive(Debug, Clone)]
pub enum Operation {
    /// Makes an empty file. Its bytes are also charged to `owner`, a file that has no owner itself.
    Create { file: FileId, owner: Option<FileId> },
    /// Removes a file with its records. Files that it owns must be removed first.
    Remove { file: FileId },
    /// Writes a record, or deletes it for `None`.
    Set { file: FileId, key: Key, value: Option<Arc<[u8]>> },
}

impl Batch {
    /// Adds a [`Condition`].
    pub fn expect(&mut self, file: FileId, key: impl AsRef<[u8]>, value: Option<&[u8]>) -> &mut Self {
        self.conditions.push(Condition { file, key: key.as_ref().into(), value: value.map(Vec::from) });
        self
    }

    /// Makes it a conflict if any batch has been announced since `notices` was read, as a cached finding requires.
    pub fn expect_notices(&mut self, notices: u64) -> &mut Self {
        self.notices = Some(notices);
        self
    }

    /// Adds an [`Operation::Create`].
    pub fn create(&mut self, file: FileId, owner: Option<FileId>) -> &mut Self {
        self.then(Operation::Create { file, owner })
    }

    /// Adds an [`Operation::Remove`].
    pub fn remove(&mut self, file: FileId) -> &mut Self {
        self.then(Operation::Remove { file })
    }

    /// Writes a record.
    pub fn put(&mut self, file: FileId, key: impl AsRef<[u8]>, value: impl AsRef<[u8]>) -> &mut Self {
        self.then(Operation::Set { file, key: key.as_ref().into(), value: Some(value.as_ref().into()) })
    }

    /// Deletes a record, if there is one.
    pub fn delete(&mut self, file: FileId, key: impl AsRef<[u8]>) -> &mut Self {
        self.then(Operation::Set { file, key: key.as_ref().into(), value: None })
    }

    /// Refuses the batch if it leaves `file` larger than it was, and larger than `bytes`.
    pub fn ceiling(&mut self, file: FileId, bytes: u64) -> &mut Self {
        self.ceilings.retain(|&(other, _)| other != file);
        self.ceilings.push((file, bytes));
        self
    }

    /// Makes the batch change [`Store::notices`](super::Store::notices) on every host.
    pub fn announce(&mut self) -> &mut Self {
        self.announced = true;
        self
    }

    fn then(&mut self, operation: Operation) -> &mut Self {
        self.operations.push(operation);
        self
    }

    pub(super) fn check_limits(&self) -> Result<()> {
        for operation in &self.operations {
            if let Operation::Set { key, value: Some(value), .. } = operation {
                within(key.len(), MAX_KEY_BYTES, "the bytes in a key")?;
                within(value.len(), MAX_VALUE_BYTES, "the bytes in a record")?;
            }
        }
        Ok(())
    }
}
