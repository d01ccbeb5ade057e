//! Tests of the crate through its public interface. None uses a tokio runtime, as sessions do not.

mod accounts;
mod durability;
mod files;
mod item_locks;
mod items;
mod shares;
mod store_model;
mod store_runs;
mod streams;
mod support;
