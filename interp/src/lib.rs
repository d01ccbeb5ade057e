//! The languages: front ends, compiler and machine. Nothing here does I/O or reads a clock.
//!
//! A front end ([`lines`]) turns source text into a [`Program`]. A [`Machine`] runs it a little at a time, and
//! stops with a [`Request`] whenever it needs something from outside.

mod budget;
mod code;
mod diagnostic;
mod ebcdic;
pub mod lines;
mod machine;
pub mod mv;
mod random;
pub mod value;

pub use budget::{Budget, Lease, OverBudget, POOL_STEP, Pool, Scope};
pub use code::{Dimensions, Program, Symbol};
pub use diagnostic::Diagnostic;
pub use machine::{
    Answer, Channel, Commons, Device, Failure, Fault, FaultKind, FileForm, FileName, Halt, Keep, Machine, Moment,
    OpenMode, Pause, Recovery, Request, Runtime,
};
