//! The messages that several commands share.

use timeshare_accounts::Error;
use timeshare_interp::{Diagnostic, OverBudget};

use crate::lines::command::{Done, Trouble};
use crate::lines::saved::Unreadable;

pub(super) const AMBIGUOUS_NAME: &str = "AMBIGUOUS FILE NAME";

pub(super) fn bad_argument(cause: impl ToString) -> Trouble {
    Trouble::refused("?", cause)
}

pub(super) fn line_missing(number: u32) -> Trouble {
    Trouble::refused(format!("\"LINE {number}\" MISSING"), "the program has no such line")
}

pub(super) fn number_overflow() -> Trouble {
    Trouble::refused("LINE NUMBER OVERFLOW", "line numbers run from 1 to 32767; nothing was changed")
}

pub(super) fn table_overflow(error: OverBudget) -> Trouble {
    Trouble::failed("COMPILER TABLE OVERFLOW", error)
}

pub(super) fn at_upper_limit(error: OverBudget) -> Trouble {
    Trouble::failed("AT UPPER LIMIT", error)
}

pub(super) fn not_available(command: &str) -> Done {
    Err(Trouble::failed(format!("{command} IS NOT AVAILABLE"), "it worked on the NORD-10's own memory"))
}

/// What the file system says about the file `name`.
pub(super) fn of_store(name: &str, error: &Error) -> Trouble {
    let message = match error {
        Error::NoSuchFile => "NO SUCH FILE NAME",
        Error::AlreadyExists => "FILE ALREADY EXISTS",
        Error::PasswordNeeded | Error::WrongPassword => "NOT READ ACCESS",
        Error::ReadOnly => "NOT WRITE ACCESS",
        Error::InUse => "FILE ALREADY OPEN",
        Error::Full { .. } | Error::NoRoom(_) => "NO MORE PAGES AVAILABLE FOR THIS USER",
        _ => "TRANSFER ERROR",
    };
    Trouble::failed(message, format!("{name}: {error}"))
}

pub(super) fn of_unreadable(name: &str, error: Unreadable) -> Trouble {
    match error {
        Unreadable::Store(error) => of_store(name, &error),
        Unreadable::Interrupted(interrupt) => interrupt.into(),
        Unreadable::Memory(error) => table_overflow(error),
        other => Trouble::failed("NOT A TEXT FILE", format!("{name}: {other}")),
    }
}

impl From<Diagnostic> for Trouble {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::refused(diagnostic.message, diagnostic.cause)
    }
}
