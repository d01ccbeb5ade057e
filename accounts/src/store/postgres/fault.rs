//! The two ways in which a statement can fail.

use std::error::Error as _;

use crate::Error;

/// The classes of SQLSTATE that may pass: a broken connection, a transaction that timed out or is read-only after a
/// failover, a rollback, too many connections, and an operator's intervention.
const PASSING: [&str; 6] = ["08", "25P03", "25006", "40", "53300", "57"];

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    /// The database is away. A commit that was under way may have happened.
    #[error("{0}")]
    Passing(String),
    /// It has answered no, so the transaction is rolled back.
    #[error(transparent)]
    Refused(#[from] Error),
}

impl From<tokio_postgres::Error> for Fault {
    fn from(error: tokio_postgres::Error) -> Self {
        let Some(said) = error.as_db_error() else {
            return Self::Passing(error.source().map_or(error.to_string(), |cause| format!("{error}: {cause}")));
        };
        match PASSING.iter().any(|class| said.code().code().starts_with(class)) {
            true => Self::Passing(said.message().into()),
            false => Self::Refused(Error::System(format!("PostgreSQL says: {}", said.message()))),
        }
    }
}
