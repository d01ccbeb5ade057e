//! Names, checked once where they enter.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const MAX_NAME_BYTES: usize = 32;
const NAME_RULE: &str = "use 1 to 32 letters, digits, '.', '-' or '_', starting with a letter or a digit";
const MAX_FILE_NAME_BYTES: usize = 255;
const FILE_NAME_RULE: &str = "a file's name has 1 to 255 bytes, and no control characters";

macro_rules! name_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name(String);

        impl $name {
            /// The name, in upper case.
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self> {
                checked(text).map(Self)
            }
        }

        impl TryFrom<String> for $name {
            type Error = Error;

            fn try_from(text: String) -> Result<Self> {
                text.parse()
            }
        }

        impl AsRef<[u8]> for $name {
            fn as_ref(&self) -> &[u8] {
                self.0.as_bytes()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }
    };
}

name_type! {
    /// The name of an account. Case is ignored.
    AccountName
}

name_type! {
    /// The name that a person logs on with, unique over the host. Case is ignored.
    LogonName
}

impl AccountName {
    /// The account that holds the public library.
    pub fn public() -> Self {
        Self("PUBLIC".into())
    }
}

impl From<AccountName> for LogonName {
    /// An account's own name is its first logon.
    fn from(account: AccountName) -> Self {
        Self(account.0)
    }
}

fn checked(text: &str) -> Result<String> {
    let valid = text.len() <= MAX_NAME_BYTES
        && text.starts_with(|first: char| first.is_ascii_alphanumeric())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b".-_".contains(&byte));
    if valid { Ok(text.to_ascii_uppercase()) } else { Err(bad_name(text, NAME_RULE)) }
}

/// Each dialect has a stricter rule of its own; this one keeps a name safe to show to others.
pub fn check_file_name(name: &str) -> Result<()> {
    let valid = (1..=MAX_FILE_NAME_BYTES).contains(&name.len()) && !name.contains(char::is_control);
    if valid { Ok(()) } else { Err(bad_name(name, FILE_NAME_RULE)) }
}

/// A blank or a comma would end the name in a sentence.
pub fn check_item_file_name(name: &str) -> Result<()> {
    check_file_name(name)?;
    if name.contains([' ', ',']) { Err(bad_name(name, "a file's name has no blank or comma")) } else { Ok(()) }
}

fn bad_name(text: &str, rule: &'static str) -> Error {
    Error::BadName { name: text.chars().take(2 * MAX_NAME_BYTES).collect(), rule }
}

/// Whether a character could steer a terminal, or reorder what it shows.
pub fn is_steering(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
