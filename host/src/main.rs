//! The `timeshare` program: command line, settings and listeners.

mod alert;
mod backup;
mod cli;
mod commands;
mod console;
mod control;
mod jobs;
mod library;
mod listeners;
mod local;
mod logging;
mod server;
mod settings;
mod transfer;
mod tree;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    cli::Cli::parse().run().unwrap_or_else(|error| cli::report(&error))
}
