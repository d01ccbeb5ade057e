//! A folder that gets a file for each job. The file has a hidden name until it is whole.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use async_trait::async_trait;
use tempfile::TempPath;
use tokio::fs::File;
use tokio::io::AsyncWriteExt;
use tokio::task::spawn_blocking;

use super::{Device, Kind, Parcel, whole_path};
use crate::print::Style;

/// Printouts leave this much of the disk free, since the store may be on it.
const RESERVE: u64 = 128 << 20;

pub(super) const KIND: Kind = Kind {
    name: "folder",
    target: whole_path,
    eject: 0,
    open: |parcel| Box::pin(open(parcel)),
    is_atomic: true,
    is_direct: false,
};

struct Folder {
    file: File,
    hidden: TempPath,
    folder: PathBuf,
    stem: String,
    extension: &'static str,
}

async fn open(parcel: &Parcel<'_>) -> io::Result<Box<dyn Device>> {
    let folder = parcel.data.join(parcel.target);
    let stem = match parcel.job {
        Some(job) => format!("{:06}-{}", job.number, job.owner.name),
        None => format!("alignment-{}", parcel.printer),
    };
    let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
    let extension = match parcel.style {
        Style::Raw => "prn",
        Style::Pdf => "pdf",
        Style::Text | Style::Device => "txt",
    };
    let name = format!(".printer-{}.part", parcel.printer);
    let make = move || {
        fs::create_dir_all(&folder)?;
        // A kill may have left one.
        _ = fs::remove_file(folder.join(&name));
        let mut builder = tempfile::Builder::new();
        builder.prefix(&name).rand_bytes(0).permissions(Permissions::from_mode(0o666));
        let (file, hidden) = builder.tempfile_in(&folder).map_err(|error| io::Error::from(error.kind()))?.into_parts();
        Ok(Box::new(Folder { file: File::from_std(file), hidden, folder, stem, extension }) as Box<dyn Device>)
    };
    spawn_blocking(make).await?
}

#[async_trait]
impl Device for Folder {
    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        let folder = self.folder.clone();
        let disk = spawn_blocking(move || rustix::fs::statvfs(folder)).await??;
        if disk.f_blocks > 0 && disk.f_bavail.saturating_mul(disk.f_frsize) < RESERVE {
            return Err(io::Error::other("its disk is nearly full"));
        }
        self.file.write_all(bytes).await
    }

    async fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.file.flush().await?;
        self.file.sync_all().await?;
        let Self { mut hidden, folder, stem, extension, .. } = *self;
        let reveal = move || {
            let (mut name, mut printing) = (format!("{stem}.{extension}"), 1);
            while let Err(failed) = hidden.persist_noclobber(folder.join(&name)) {
                if failed.error.kind() != io::ErrorKind::AlreadyExists {
                    return Err(failed.error);
                }
                (hidden, printing) = (failed.path, printing + 1);
                name = format!("{stem}.{printing}.{extension}");
            }
            // The file is there, so a failure now must not have it written again.
            _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
            Ok(())
        };
        spawn_blocking(reveal).await?
    }
}
