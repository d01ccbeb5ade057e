//! EASY's messages that more than one command gives.

use timeshare_accounts::Error;
use timeshare_interp::lines::easy::LANGUAGE;
use timeshare_interp::{FileName, OverBudget};

use crate::lines::command::{Done, Trouble};
use crate::lines::saved::Unreadable;

pub(super) const NUMBER_TOO_HIGH: &str = "LINE NUMBER EXCEEDS 99999";
pub(super) const NAME_TOO_LONG: &str = "FILENAME ACCOUNT OR PASSWORD\nTOO LONG";
pub(super) const NUMBERS_USED_UP: &str = "THE NEXT AVAILABLE LINE NUMBER\nIS TOO LARGE";

/// An account of the original had at most this many characters.
const LONGEST_ACCOUNT: usize = 8;

pub(super) fn bad_parameter(cause: impl ToString) -> Trouble {
    Trouble::refused("BAD PARAMETER -- TRY AGAIN", cause)
}

pub(super) fn conflict(cause: impl ToString) -> Trouble {
    Trouble::refused("PARAMETER CONFLICT : TRY AGAIN", cause)
}

pub(super) fn no_file() -> Trouble {
    Trouble::failed("NO FILE", "the workfile is empty")
}

pub(super) fn table_full(error: OverBudget) -> Trouble {
    Trouble::failed("LINE TABLE FULL -- CUT FILE SIZE", error)
}

/// A line number that EASY is about to supply.
pub(super) fn available(number: u32) -> Done<u32> {
    if number <= LANGUAGE.highest_line {
        Ok(number)
    } else {
        Err(Trouble::failed(NUMBERS_USED_UP, "line numbers end at 99999"))
    }
}

pub(super) fn of_store(file: &FileName, error: &Error) -> Trouble {
    let message = match error {
        // The host's accounts may have longer names, so such a name is an error only if it leads nowhere.
        Error::NoSuchFile if file.account.as_ref().is_some_and(|name| name.len() > LONGEST_ACCOUNT) => NAME_TOO_LONG,
        Error::NoSuchFile => {
            let cause = match &file.account {
                Some(account) => format!("{account} shares no file of that name with you"),
                None => "CATALOG lists your files, and SAVE makes a new one".into(),
            };
            return Trouble::failed(format!("NO SUCH FILE: {}", file.name), cause);
        }
        Error::AlreadyExists => "FILE ALREADY SAVED -- TYPE\nREPLACE TO OVERWRITE",
        Error::PasswordNeeded => "INSUFFICIENT INFORMATION TO OPEN FILE",
        Error::WrongPassword => "INVALID PASSWORD",
        Error::InUse => "FILE IN USE -- TO TRY AGAIN, RETYPE\nCOMMAND",
        Error::Full { .. } | Error::NoRoom(_) => "DISC IS SATURATED: DATA LOST",
        _ => "FILE I/O ERROR : DATA LOST",
    };
    Trouble::failed(message, format!("{}: {error}", file.name))
}

pub(super) fn of_unreadable(file: &FileName, error: Unreadable) -> Trouble {
    let message = match error {
        Unreadable::Interrupted(interrupt) => return interrupt.into(),
        Unreadable::Store(error) => return of_store(file, &error),
        Unreadable::Memory(error) => return table_full(error),
        Unreadable::Binary => "CANNOT LOAD BINARY FILES",
        Unreadable::LineTooLong { .. } => "LINE TOO LONG: DATA LOST",
        Unreadable::OutOfNumbers => NUMBERS_USED_UP,
    };
    Trouble::failed(message, format!("{}: {error}", file.name))
}
