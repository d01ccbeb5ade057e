//! Writes a layer to the tables.

use std::sync::LazyLock;

use rusqlite::{Connection, TransactionBehavior, params};

use super::REMOVED;
use super::layer::{FileLayer, Layer};
use crate::store::FileId;

/// The most bytes of key and value that surely fit a 4 KiB page's cell without overflow.
const MAX_INLINE_BYTES: usize = 960;
/// How many records of removed files a small commit deletes. Removing a huge file then holds up nobody.
const SWEEP_RECORDS: usize = 500;
/// How many records one statement replaces.
const ROWS: usize = 32;

const PUT: &str = "INSERT INTO records VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET value = excluded.value";
const PUT_LARGE: &str = "INSERT INTO large (value) VALUES (?1)";
const DELETE: &str = "DELETE FROM records WHERE file = ?1 AND key = ?2";
const SWEEP: &str = "DELETE FROM records WHERE file = ?1 AND key IN (SELECT key FROM records WHERE file = ?1 LIMIT ?2)";
/// It searches once where `PUT` does so twice, but fires no trigger, so it must not replace a large value.
const REPLACE: &str = "REPLACE INTO records VALUES (?1, ?, ?)";
static REPLACE_ROWS: LazyLock<String> = LazyLock::new(|| REPLACE.to_owned() + &", (?1, ?, ?)".repeat(ROWS - 1));

/// Whether a value of this length is kept in `records` itself.
pub fn is_inline(key: &[u8], length: usize) -> bool {
    key.len() + length <= MAX_INLINE_BYTES
}

/// Commits a layer, together with some of the work of sweeping `removed` files. Returns those now wholly gone.
pub fn commit(writer: &mut Connection, layer: &Layer, removed: &[FileId]) -> rusqlite::Result<Vec<FileId>> {
    let transaction = writer.transaction_with_behavior(TransactionBehavior::Immediate)?;
    for (&file, changes) in &layer.files {
        write(&transaction, file, changes)?;
    }
    // The sweep keeps pace with writing, or a program that replaces a file in a loop could fill the disk.
    let (mut allowance, mut swept) = (SWEEP_RECORDS + layer.records, Vec::new());
    for file in removed {
        let deleted = transaction.prepare_cached(SWEEP)?.execute([file.0, allowance as i64])?;
        if deleted == allowance {
            break;
        }
        allowance -= deleted;
        transaction.prepare_cached(DELETE)?.execute(params![REMOVED.0, file.to_key()])?;
        swept.push(*file);
    }
    transaction.commit()?;
    Ok(swept)
}

fn write(writer: &Connection, file: FileId, changes: &FileLayer) -> rusqlite::Result<()> {
    let mut put = writer.prepare_cached(if changes.replaces_large { PUT } else { REPLACE })?;
    let mut rows = Vec::with_capacity(ROWS);
    for (key, seen) in &changes.records {
        let key = &**key;
        match seen.value.as_deref() {
            None => _ = writer.prepare_cached(DELETE)?.execute(params![file.0, key])?,
            Some(value) if !is_inline(key, value.len()) => {
                let id = writer.prepare_cached(PUT_LARGE)?.insert([value])?;
                put.execute(params![file.0, key, id])?;
            }
            Some(value) if changes.replaces_large => _ = put.execute(params![file.0, key, value])?,
            Some(value) => rows.push([key, value]),
        }
        if rows.len() == ROWS {
            let mut replace = writer.prepare_cached(&REPLACE_ROWS)?;
            replace.raw_bind_parameter(1, file.0)?;
            for (position, bytes) in rows.drain(..).flatten().enumerate() {
                replace.raw_bind_parameter(position + 2, bytes)?;
            }
            replace.raw_execute()?;
        }
    }
    rows.into_iter().try_for_each(|[key, value]| put.execute(params![file.0, key, value]).map(drop))
}
