//! Tests of the crate through its public interface. None uses a tokio runtime, as sessions do not.

mod durability;
mod hosts;
mod store_runs;
mod support;

/// The tests that hold for any store.
macro_rules! on_store {
    ($module:ident, $backend:ident) => {
        #[path = "either"]
        #[allow(clippy::duplicate_mod, reason = "each store gets its own copy")]
        mod $module {
            const BACKEND: crate::support::Backend = crate::support::Backend::$backend;

            mod accounts;
            mod files;
            mod item_locks;
            mod items;
            mod shares;
            mod store_model;
            mod streams;
        }
    };
}

on_store!(embedded, Embedded);
on_store!(postgres, Postgres);
