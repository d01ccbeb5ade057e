//! Every setting, once. Its comment is its entry in the reference and in the sample file.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, bail};
use jiff::tz::TimeZone;
use timeshare_accounts::{Database, SyncMode};
use timeshare_session::terminal::Parity;
use timeshare_spool::code_page::CodePage;
use tracing::level_filters::LevelFilter;

use super::values::{AccountWeights, Bytes, DialectName, Listen, LogFormat, Names, Networks, Period, Setting, Weight};

/// A setting's key, its default and its meaning.
type Row = (&'static str, &'static str, &'static str);

/// Takes sections of settings: each with its key, its type, and its default as a user would write it.
macro_rules! settings {
    ($($section:literal { $($(#[doc = $doc:literal])* $key:ident: $type:ty = $default:literal,)* })*) => {
        /// Everything that an operator can set.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Settings {
            $($($(#[doc = $doc])* pub $key: $type,)*)*
        }

        pub const TABLE: &[(&str, &[Row])] = &[$(($section, &[$((stringify!($key), $default, concat!($($doc),*))),*])),*];

        impl Default for Settings {
            fn default() -> Self {
                Self { $($($key: Setting::parse($default).expect("a default is valid"),)*)* }
            }
        }

        impl Settings {
            pub(super) fn set(&mut self, key: &str, text: &str) -> anyhow::Result<()> {
                match key {
                    $($(stringify!($key) => {
                        let quoted = || if <$type>::IS_SECRET { String::new() } else { format!(" {text:?}") };
                        self.$key = Setting::parse(text).with_context(|| format!("bad value{} for {key}", quoted()))?;
                    })*)*
                    _ => bail!("unknown setting {key:?}; the settings are {}", [$($(stringify!($key),)*)*].join(", ")),
                }
                Ok(())
            }
        }
    };
}

settings! {
    "Storage" {
        /// The data folder. In the file, a relative path starts at the file's folder. Empty is
        /// `~/.local/share/timeshare`.
        data: Option<PathBuf> = "",
        /// A PostgreSQL database that several hosts can share, as `postgres://USER@HOST/DATABASE`. Empty is the
        /// embedded store.
        store: Option<Database> = "",
        /// What an account may store, unless it has a quota of its own.
        storage_quota: Bytes = "4GiB",
        /// What the store may take in all. Empty is the whole disk, but for a reserve.
        host_quota: Option<Bytes> = "",
        /// On the embedded store a power cut loses at most the last 100 ms, or with `always` nothing.
        sync: SyncMode = "periodic",
    }
    "Listeners" {
        /// Where to listen for SSH: `HOST:PORT`, a port on loopback, or `off`. Port 0 picks a free one, and
        /// `0.0.0.0:2222` lets other machines in.
        ssh: Listen = "127.0.0.1:2222",
        /// The same for telnet, which sends passwords in clear.
        telnet: Listen = "127.0.0.1:2323",
        /// The same, for the terminal page and the health check and metrics.
        web: Listen = "127.0.0.1:8080",
        /// Whether to serve the terminal page.
        web_terminal: bool = "true",
        /// The host names that it is reached by, apart from `localhost` and addresses.
        web_names: Names = "",
        /// The PEM file of the certificate chain for TLS. Without one the page sends passwords in clear.
        web_certificate: Option<PathBuf> = "",
        /// The PEM file of its private key. Empty is the same file.
        web_key: Option<PathBuf> = "",
        /// How long any session waits for its browser tab to come back.
        web_grace: Duration = "2m",
        /// Also offer NIST curves, SHA-1 key exchange and signatures, CBC and `hmac-sha1`.
        ssh_old_algorithms: bool = "false",
        /// The character set of terminals on SSH: `utf-8`, `ascii`, `latin-1`, 437, 850, 852, 865, 866, 1250, 1251 or
        /// 1252.
        ssh_code_page: CodePage = "utf-8",
        /// The same for telnet.
        telnet_code_page: CodePage = "utf-8",
        /// `even`, `odd`, `mark` or `space`, for teletypes of seven bits.
        telnet_parity: Option<Parity> = "",
        /// Connections at once from other machines. Loopback is not counted.
        max_connections: usize = "10000",
        /// The same from one address, or one IPv6 /64.
        max_connections_per_address: usize = "2000",
        /// Connections from other machines that have yet to log on. The oldest gives way to a newcomer.
        max_logons: usize = "2000",
        /// The same from one address.
        max_logons_per_address: usize = "200",
        /// The only addresses and networks that may connect, besides loopback: `"192.0.2.7, 2001:db8::/32"`.
        allow: Networks = "",
        /// Those that may not, even if they are allowed.
        ban: Networks = "",
        /// Load balancers and reverse proxies, whose word is taken for who their client is.
        trusted_proxies: Networks = "",
        /// How long a connection may take to log on.
        logon_deadline: Period = "60s",
        /// The wait after a wrong password.
        failure_delay: Duration = "1s",
        /// The silence before a line is probed; on SSH, at least `logon_deadline`. Three unanswered probes end it. An
        /// SSH client must also answer an SSH probe, sent after twice this, within as long again.
        keepalive: Period = "60s",
        /// Unread input that one SSH connection may have waiting, beyond its terminals' type-ahead.
        input_spool: Bytes = "64MiB",
    }
    "Sessions" {
        /// A session's time slice.
        quantum: Period = "1ms",
        /// Threads that run sessions; 0 is one for each core.
        workers: usize = "0",
        /// Shares of the CPU, such as `"SALES=200, GUEST=25"`. Other accounts have 100.
        account_weights: AccountWeights = "",
        /// The memory that one session's programs may use.
        session_memory: Bytes = "256MiB",
        /// The same for one account's sessions together. Empty is half of `host_memory`.
        account_memory: Option<Bytes> = "",
        /// The same for all sessions. A cgroup's limit or `ulimit -d` counts as the machine's memory, and so does
        /// half of `ulimit -v`. Empty is half of the machine's.
        host_memory: Option<Bytes> = "",
        /// The most sessions of one account; 0 is any number.
        account_sessions: usize = "0",
        /// The CPU time after which a session is logged off; 0 is none.
        session_cpu_limit: Duration = "0",
        /// The same for a wait for an entry.
        idle_limit: Duration = "0",
        /// How long a session whose line has dropped is kept; 0 is not at all.
        resume: Duration = "0",
        /// The zone of accounts that have none, such as `Europe/Oslo`. Empty is the machine's.
        time_zone: Option<TimeZone> = "",
        /// Whether PICK and Ultimate read and write `2/11/83` as 2 November.
        day_first: bool = "false",
        /// How long sessions get to tidy up when the host stops.
        shutdown_grace: Duration = "5s",
    }
    "Batch jobs" {
        /// A job's share among its account's sessions, where a terminal has 100.
        job_weight: Weight = "25",
        /// The CPU time that a batch job gets, and the most that a user may ask for.
        job_cpu_limit: Period = "1h",
        /// The same for its output.
        job_output_limit: Bytes = "64MiB",
        /// The most unfinished batch jobs of one account.
        job_backlog: usize = "200",
        /// How late a schedule's run may be started. A later one is reported as missed.
        job_lateness: Period = "5m",
        /// How long the record of a finished batch job is kept.
        job_keep: Period = "168h",
    }
    "Printing and tapes" {
        /// What an account's print jobs may take, apart from its files.
        spool_quota: Bytes = "4GiB",
        /// How long a finished print job is kept.
        spool_keep: Duration = "168h",
        /// The most sessions that may have a tape attached at once.
        tape_drives: usize = "256",
        /// What an account's reels may hold, apart from its files.
        tape_quota: Bytes = "16GiB",
    }
    "Guests" {
        /// How many guests may be logged on at once.
        guests: usize = "0",
        /// The system that a guest starts in. DIALECT leads to the others.
        guest_dialect: DialectName = "easy",
        /// What each guest may store.
        guest_quota: Bytes = "1MiB",
        /// The memory that each guest's programs may use.
        guest_memory: Bytes = "16MiB",
    }
    "Backups and alerts" {
        /// When the host backs itself up, as a cron pattern such as `30 2 * * *`.
        backup_schedule: Option<crate::backup::schedule::Schedule> = "",
        /// Where those backups go. A relative path starts at the data folder. Empty is `backups`.
        backup_folder: Option<PathBuf> = "",
        /// How many of them are kept; 0 is all.
        backup_keep: usize = "7",
        /// What is run when a backup, a batch job or a printer fails.
        alert_command: Option<crate::alert::Words> = "",
        /// How long it may run.
        alert_timeout: Period = "30s",
        /// The least time between two alerts of one kind.
        alert_interval: Period = "5m",
    }
    "The log" {
        /// `text`, or `json` for an object on each line.
        log_format: LogFormat = "text",
        /// `off`, `error`, `warn`, `info` or `debug`.
        log_level: LevelFilter = "info",
    }
}
