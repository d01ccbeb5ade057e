//! Running a host: the audit trail, who is let in, classes and guests.

mod class;
mod door;
mod refusals;
