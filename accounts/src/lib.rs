//! What lasts: accounts, logons, files, shares and locks, and the [`store`] beneath them.
//!
//! [`Accounts`] is the host's handle, and a [`Workspace`] is one session's view of the files. No future here needs a
//! tokio runtime, and each may be dropped at any await. Nothing above the store assumes that it is the only process:
//! every change is a conditional batch, tried again if another got there first.

mod accounts;
pub mod backup;
mod credentials;
mod error;
mod guests;
mod library;
mod limits;
mod locks;
mod logons;
mod names;
mod notices;
mod peers;
mod ports;
mod records;
mod standing;
pub mod store;
pub mod tables;
mod usage;
mod view;
mod workspace;

pub use accounts::{
    AccountChange, AccountInfo, Accounts, Change, DEFAULT_QUOTA, FULL_PRIVILEGE, NewAccount, StoreOptions,
};
pub use credentials::{MAX_PASSWORD_BYTES, check_password, generate_password};
pub use error::{Error, Result};
pub use guests::{GUEST, GuestSeat, GuestSettings};
pub use limits::Limits;
pub use logons::{Identity, LogonChange, LogonInfo, NewLogon};
pub use names::{AccountName, LogonName, check_file_name, check_item_file_name, is_steering};
pub use notices::Notice;
pub use store::{Database, Standing, SyncMode};
pub use usage::Usage;
pub use workspace::items::{
    EXECUTION_LOCKS, Index, IndexBuild, IndexInfo, IndexKey, IndexPage, Indexer, ItemChange, ItemFile, ItemFileInfo,
    ItemPath, KeyMaker, Level, LockInfo, Locked, Locking, MAX_ID_BYTES, MAX_INDEX_KEY_BYTES, MAX_ITEM_BYTES,
    NewItemFile, Size, check_id, check_item, is_default_pointer,
};
pub use workspace::{Access, Existing, File, FileInfo, FileKind, FilePath, NewFile, Share, Workspace};
