//! Port numbers: those that are fixed for a logon, and those that a host has to itself.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::error::within;
use crate::records::PORTS;
use crate::store::{Batch, LockName};
use crate::tables::Lock;
use crate::view::{View, encode};
use crate::{Accounts, Error, LogonName, Result};

/// The highest number that can be fixed.
const MAX_PORT: usize = 9999;

impl Accounts {
    /// Every number that is fixed for some logon, and so is given to no other.
    pub async fn fixed_ports(&self) -> Result<BTreeSet<u32>> {
        let records = self.view().scan_all(PORTS).await?;
        Ok(records.into_iter().filter_map(|(key, _)| key.try_into().ok().map(u32::from_be_bytes)).collect())
    }

    /// Keeps other hosts from a run of port numbers, unless one has it. All hosts must part the numbers alike.
    pub async fn hold_ports(&self, numbers: &Range<u32>) -> Result<Option<Lock>> {
        let key = [numbers.start.to_be_bytes(), numbers.end.to_be_bytes()].concat().into();
        Lock::try_take(&self.0.store, LockName { file: PORTS, key }).await
    }
}

/// Adds to a batch the move of a logon from one fixed number to another. No two logons have the same.
pub(crate) async fn reserve(
    batch: &mut Batch,
    view: &View,
    logon: &LogonName,
    old: Option<u32>,
    new: Option<u32>,
) -> Result<()> {
    if old == new {
        return Ok(());
    }
    release(batch, old);
    if let Some(port) = new {
        within(port as usize, MAX_PORT, "a fixed port number")?;
        let key = port.to_be_bytes();
        if let Some(owner) = view.load::<LogonName>(PORTS, key).await? {
            return Err(Error::Invalid(format!("port {port} is fixed for {} already", owner.value)));
        }
        batch.expect(PORTS, key, None).put(PORTS, key, encode(logon));
    }
    Ok(())
}

/// Adds to a batch the end of a number's reservation. The batch must expect its logon to be unchanged.
pub(crate) fn release(batch: &mut Batch, port: Option<u32>) {
    if let Some(port) = port {
        batch.delete(PORTS, port.to_be_bytes());
    }
}
