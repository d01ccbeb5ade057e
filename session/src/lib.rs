//! One logged-on user: the terminal, the scheduler that runs the session, the common verbs and the command levels.

mod admission;
mod allowance;
pub mod csv;
mod dialect;
mod dialogue;
pub mod encoding;
mod guesses;
mod host;
mod lines;
mod logon;
mod meters;
mod ports;
mod repeatable;
mod resuming;
mod scheduler;
mod session;
mod shutdown;
mod tcl;
pub mod terminal;
#[cfg(test)]
mod tests;
mod unsaved;
mod verbs;
mod visual;

pub use dialect::{CommandLevel, DIALECTS, Dialect, FindInclude, Outcome, Status, Topic, UnknownDialect, Unsaved};
pub use dialogue::{Service, Start, Task};
pub use guesses::network;
pub use host::{Host, HostSettings};
pub use ports::{Dismissal, Doing, Figures, Live, PortInfo, RESPONSE_BOUNDS, remove_account};
pub use repeatable::{BadMoment, Moment, Repeatable};
pub use scheduler::NORMAL_WEIGHT;
pub use session::Session;
pub use shutdown::Shutdown;
pub use tcl::index_keys;
pub use terminal::Interrupt;
pub use verbs::{Reply, Verb};
