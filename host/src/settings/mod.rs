//! Settings: flags, then `TIMESHARE_*` variables, then a TOML file, then defaults.

mod sources;
mod values;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, bail};
use jiff::tz::TimeZone;
use timeshare_accounts::{Database, GuestSettings, Limits, StoreOptions, SyncMode};
use timeshare_session::HostSettings;
use timeshare_session::terminal::Parity;
use timeshare_spool::batch::JobSettings;
use timeshare_spool::code_page::CodePage;
use timeshare_spool::print::SpoolSettings;
use tracing::level_filters::LevelFilter;

use sources::Environment;
pub use values::{
    AccountWeights, Bytes, DialectName, Listen, LogFormat, Names, Networks, Period, Setting, Weight, milliseconds,
};

/// A setting's key, and the value of the flag of that name if it was given.
pub type Flag = (&'static str, Option<String>);

/// Declares each setting once: its key, its type, and its default as a user would write it.
macro_rules! settings {
    ($($(#[$doc:meta])* $key:ident: $type:ty = $default:literal,)*) => {
        /// Everything that an operator can set.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Settings {
            $($(#[$doc])* pub $key: $type,)*
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($key: Setting::parse($default).expect("a default is valid"),)* }
            }
        }

        impl Settings {
            const KEYS: &[&str] = &[$(stringify!($key)),*];

            fn set(&mut self, key: &str, text: &str) -> anyhow::Result<()> {
                match key {
                    $(stringify!($key) => {
                        let quoted = || if <$type>::IS_SECRET { String::new() } else { format!(" {text:?}") };
                        self.$key = Setting::parse(text).with_context(|| format!("bad value{} for {key}", quoted()))?;
                    })*
                    _ => bail!("unknown setting {key:?}; the settings are {}", Self::KEYS.join(", ")),
                }
                Ok(())
            }
        }
    };
}

settings! {
    /// The data folder, if it is not the usual one.
    data: Option<PathBuf> = "",
    /// The PostgreSQL database that takes the place of the embedded store.
    store: Option<Database> = "",
    /// Where to listen for SSH.
    ssh: Listen = "127.0.0.1:2222",
    /// Where to listen for telnet.
    telnet: Listen = "127.0.0.1:2323",
    /// Where to serve the terminal page, the health check and the metrics.
    web: Listen = "127.0.0.1:8080",
    /// Whether to serve that page.
    web_terminal: bool = "true",
    /// The host names that it is reached by, apart from localhost and addresses.
    web_names: Names = "",
    /// The PEM file of the certificates that the web listener serves TLS with.
    web_certificate: Option<PathBuf> = "",
    /// The PEM file of their private key, unless it is in the same.
    web_key: Option<PathBuf> = "",
    /// How long any session waits for its browser tab to come back.
    web_grace: Duration = "2m",
    /// Whether to offer the weak algorithms that old SSH clients need.
    ssh_old_algorithms: bool = "false",
    /// The character set of terminals on SSH.
    ssh_code_page: CodePage = "utf-8",
    /// The same for telnet.
    telnet_code_page: CodePage = "utf-8",
    /// The eighth bit, if terminals on telnet have only seven.
    telnet_parity: Option<Parity> = "",
    /// The most connections at once from other machines.
    max_connections: usize = "10000",
    /// The same from one address.
    max_connections_per_address: usize = "2000",
    /// The most connections from other machines that have yet to log on.
    max_logons: usize = "2000",
    /// The same from one address.
    max_logons_per_address: usize = "200",
    /// The only addresses that may connect, if any are listed.
    allow: Networks = "",
    /// The addresses that may not.
    ban: Networks = "",
    /// The addresses whose word is taken for who their client is.
    trusted_proxies: Networks = "",
    /// How long a connection may take to log on.
    logon_deadline: Period = "60s",
    /// The wait after a wrong password.
    failure_delay: Duration = "1s",
    /// How long a line may be silent before it is probed.
    keepalive: Period = "60s",
    /// The most unread input that one SSH connection may have waiting.
    input_spool: Bytes = "64MiB",
    /// How long sessions get to tidy up when the host stops.
    shutdown_grace: Duration = "5s",
    /// A session's time slice.
    quantum: Period = "1ms",
    /// Threads that run sessions; 0 is one for each core.
    workers: usize = "0",
    /// The accounts whose share of the CPU is not the usual one.
    account_weights: AccountWeights = "",
    /// A job's share among its account's sessions.
    job_weight: Weight = "25",
    /// The CPU time that a batch job gets, and the most that a user may ask for.
    job_cpu_limit: Period = "1h",
    /// The same for its output.
    job_output_limit: Bytes = "64MiB",
    /// The most unfinished batch jobs of one account.
    job_backlog: usize = "200",
    /// How late a schedule's run may be started.
    job_lateness: Period = "5m",
    /// How long the record of a finished batch job is kept.
    job_keep: Period = "168h",
    /// The memory that one session's programs may use.
    session_memory: Bytes = "256MiB",
    /// The memory that one account's sessions may use together, if not half of the host's.
    account_memory: Option<Bytes> = "",
    /// The memory that all sessions may use together, if not half of the machine's.
    host_memory: Option<Bytes> = "",
    /// The most sessions of one account; 0 is any number.
    account_sessions: usize = "0",
    /// The CPU time that a session gets; 0 is any.
    session_cpu_limit: Duration = "0",
    /// How long a session may wait for an entry; 0 is for ever.
    idle_limit: Duration = "0",
    /// How long a session whose line has dropped is kept to be resumed; 0 is not at all.
    resume: Duration = "0",
    /// How many visitors may be logged on as GUEST at once.
    guests: usize = "0",
    /// The system that a guest starts in.
    guest_dialect: DialectName = "easy",
    /// What a guest may store.
    guest_quota: Bytes = "1MiB",
    /// The memory that a guest's programs may use.
    guest_memory: Bytes = "16MiB",
    /// The time zone of accounts that have none, if it is not the machine's.
    time_zone: Option<TimeZone> = "",
    /// Whether PICK and Ultimate put the day before the month in a numeric date.
    day_first: bool = "false",
    /// What an account may store, unless it has a quota of its own.
    storage_quota: Bytes = "4GiB",
    /// What the store may take in all.
    host_quota: Option<Bytes> = "",
    /// What an account's print jobs may take, apart from its files.
    spool_quota: Bytes = "4GiB",
    /// How long a finished print job is kept.
    spool_keep: Duration = "168h",
    /// The most sessions that may have a tape attached at once.
    tape_drives: usize = "256",
    /// What an account's reels may hold.
    tape_quota: Bytes = "16GiB",
    /// When the host backs itself up.
    backup_schedule: Option<crate::backup::schedule::Schedule> = "",
    /// Where those backups go, if not in `backups` in the data folder.
    backup_folder: Option<PathBuf> = "",
    /// How many of them are kept; 0 is all.
    backup_keep: usize = "7",
    /// What is run when a backup, a batch job or a printer fails.
    alert_command: Option<crate::alert::Words> = "",
    /// How long it may run.
    alert_timeout: Period = "30s",
    /// The least time between two alerts of one kind.
    alert_interval: Period = "5m",
    /// When writes reach the disk.
    sync: SyncMode = "periodic",
    /// The form of the log.
    log_format: LogFormat = "text",
    /// The least severe events to log.
    log_level: LevelFilter = "info",
}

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
