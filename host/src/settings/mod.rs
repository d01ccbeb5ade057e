//! Settings: flags, then `TIMESHARE_*` variables, then a TOML file, then defaults.

mod sources;
mod table;
mod values;

use std::path::{Path, PathBuf};

use anyhow::Context;
use timeshare_accounts::{GuestSettings, Limits, StoreOptions};
use timeshare_session::HostSettings;
use timeshare_spool::batch::JobSettings;
use timeshare_spool::print::SpoolSettings;

use self::sources::Environment;
pub use self::table::{Settings, TABLE};
pub use self::values::{Bytes, LogFormat, Networks, Period, Setting, milliseconds};

/// A setting's key, and the value of the flag of that name if it was given.
pub type Flag = (&'static str, Option<String>);

impl Settings {
    /// Reads the settings from every source. `file` is the value of `--config`.
    pub fn load(file: Option<&Path>, flags: &[Flag]) -> anyhow::Result<Self> {
        Self::load_in(&Environment::of_process(), file, flags)
    }

    fn load_in(environment: &Environment, file: Option<&Path>, flags: &[Flag]) -> anyhow::Result<Self> {
        let mut settings = Self::default();
        if let Some(file) = file.map(Path::to_owned).or_else(|| environment.settings_file()) {
            for (key, text) in sources::read_file(&file)? {
                settings.set(&key, &text).with_context(|| format!("in {}", file.display()))?;
            }
            // The file must mean the same paths wherever the command is run.
            for path in [&mut settings.data, &mut settings.web_certificate, &mut settings.web_key].into_iter().flatten()
            {
                *path = file.parent().unwrap_or(Path::new("")).join(&path);
            }
        }
        for (variable, key, value) in environment.settings() {
            let text = value.to_str().context("the value is not UTF-8");
            text.and_then(|text| settings.set(&key, text)).with_context(|| format!("in the variable {variable}"))?;
        }
        for (key, text) in flags {
            if let Some(text) = text {
                settings.set(key, text).with_context(|| format!("in the flag --{key}"))?;
            }
        }
        Ok(settings)
    }

    /// The part that concerns storage.
    pub fn store_options(&self) -> StoreOptions {
        StoreOptions {
            sync: self.sync,
            quota: self.storage_quota.0 as u64,
            host_quota: self.host_quota.map(|bytes| bytes.0 as u64),
            indexer: Some(timeshare_session::index_keys),
        }
    }

    /// The part that concerns sessions.
    pub fn host_settings(&self) -> HostSettings {
        HostSettings {
            quantum: self.quantum.0,
            workers: self.workers,
            account_weights: self.account_weights.0.clone(),
            job_weight: self.job_weight.0,
            time_zone: self.time_zone.clone(),
            day_first: self.day_first,
            session_memory: self.session_memory.0,
            tape: timeshare_spool::tape::TapeSettings { drives: self.tape_drives, quota: self.tape_quota.0 as u64 },
            logon_deadline: self.logon_deadline.0,
            failure_delay: self.failure_delay,
            spool: SpoolSettings { quota: self.spool_quota.0 as u64, keep: self.spool_keep },
            jobs: JobSettings {
                cpu_limit: self.job_cpu_limit.0,
                output_limit: self.job_output_limit.0 as u64,
                backlog: self.job_backlog,
                lateness: self.job_lateness.0,
                keep: self.job_keep.0,
                time_zone: self.time_zone.clone(),
                is_stand_in: false,
            },
            guests: GuestSettings {
                seats: self.guests,
                dialect: self.guest_dialect.0.into(),
                quota: self.guest_quota.0 as u64,
                memory: self.guest_memory.0,
            },
            ..HostSettings::default()
        }
    }

    /// The same for a host that serves, where all sessions may use `usual_memory` unless another figure is set.
    pub fn serving_settings(&self, usual_memory: usize) -> HostSettings {
        let host_memory = self.host_memory.map_or(usual_memory, |bytes| bytes.0);
        let limits = Limits {
            memory: self.account_memory.map_or(host_memory / 2, |bytes| bytes.0) as u64,
            sessions: self.account_sessions as u64,
            cpu_ms: milliseconds(self.session_cpu_limit),
            idle_ms: milliseconds(self.idle_limit),
            resume_ms: milliseconds(self.resume),
        };
        HostSettings { host_memory, limits, has_spare_workers: true, ..self.host_settings() }
    }

    /// The same for a command that runs a session itself, which has nobody to make way for.
    pub fn stand_in_settings(&self) -> HostSettings {
        let usual = self.host_settings();
        HostSettings { workers: 1, niceness: 0, jobs: JobSettings { is_stand_in: true, ..usual.jobs }, ..usual }
    }

    /// Where the accounts are kept, for a message.
    pub fn store_name(&self) -> anyhow::Result<String> {
        match &self.store {
            Some(database) => Ok(format!("the database {database}")),
            None => Ok(self.data_folder()?.display().to_string()),
        }
    }

    /// The data folder: the `data` setting, or else `timeshare` in the user's XDG data folder.
    pub fn data_folder(&self) -> anyhow::Result<PathBuf> {
        let usual = || Environment::of_process().xdg_folder("XDG_DATA_HOME", ".local/share");
        self.data.clone().or_else(usual).context("HOME is not set, so name a data folder with --data")
    }
}

#[cfg(test)]
mod tests;
