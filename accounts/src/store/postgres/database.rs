//! Which database, as its URL says, and how to connect to it.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::config::{Host, SslMode, TargetSessionAttrs};
use tokio_postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::fault::Fault;
use super::tls::{self, Check};
use crate::credentials::random;
use crate::{Error, Result};

const USUAL_SCHEMA: &str = "timeshare";
/// A channel is named after the schema, and a name has at most 63 bytes.
const MAX_SCHEMA_BYTES: usize = 48;
/// How long a connection may take to be made, or go without an acknowledgement.
const PATIENCE: Duration = Duration::from_secs(10);
/// Every statement is a few probes of an index, whatever the statistics of a table that churns say.
const PLANNING: &str = "-c jit=off -c plan_cache_mode=force_generic_plan -c enable_seqscan=off \
    -c enable_bitmapscan=off -c enable_hashjoin=off -c enable_mergejoin=off -c max_parallel_workers_per_gather=0";
/// What the store relies on, whatever the server's own settings.
const ASSUMED: &str = "-c statement_timeout=0 -c lock_timeout=0 -c default_transaction_isolation=read\\ committed \
    -c client_min_messages=warning";

/// A schema in a PostgreSQL database. It is shown without its password.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Database {
    config: Box<Config>,
    pub(super) schema: String,
    check: Check,
    roots: Option<PathBuf>,
    /// The schema is dropped when the store closes.
    pub(super) is_scratch: bool,
}

impl Database {
    /// A new schema in the same database, which lasts until its store is closed.
    pub fn scratch(&self) -> Self {
        Self { schema: format!("timeshare_scratch_{:016x}", random()), is_scratch: true, ..self.clone() }
    }

    /// The way in for the process that has this name in `pg_stat_activity`.
    pub(super) fn server(&self, application: &str) -> Result<Server> {
        let mut config = (*self.config).clone();
        let options = format!("{} -c search_path=\"{}\"", config.get_options().unwrap_or_default(), self.schema);
        config.options(format!("{options} {PLANNING} {ASSUMED}")).application_name(application);
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        config.keepalives_idle(PATIENCE).keepalives_interval(PATIENCE / 5).keepalives_retries(3);
        config.connect_timeout(config.get_connect_timeout().copied().unwrap_or(PATIENCE));
        config.tcp_user_timeout(config.get_tcp_user_timeout().copied().unwrap_or(PATIENCE));
        if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
            config.password(password);
        }
        Ok(Server { config, tls: tls::connector(self.check, self.roots.as_deref())? })
    }

    pub(super) fn unusable(&self, fault: Fault) -> Error {
        match fault {
            Fault::Passing(cause) | Fault::Refused(Error::System(cause)) => {
                Error::System(format!("cannot use the database {self}: {cause}"))
            }
            Fault::Refused(error) => error,
        }
    }
}

impl FromStr for Database {
    type Err = Error;

    fn from_str(url: &str) -> Result<Self> {
        let invalid = |cause: &str| Error::Invalid(cause.into());
        if !url.starts_with("postgres://") && !url.starts_with("postgresql://") {
            return Err(invalid("expected a URL such as postgres://USER@HOST/DATABASE"));
        }
        // A password may hold a question mark.
        let after_user = url.find('@').unwrap_or(0);
        let (base, query) = url.split_at(url[after_user..].find('?').map_or(url.len(), |at| after_user + at));
        let (mut schema, mut mode, mut roots, mut others) = (USUAL_SCHEMA.to_owned(), "prefer", None, Vec::new());
        for parameter in query.trim_start_matches('?').split('&').filter(|parameter| !parameter.is_empty()) {
            let decoded = |value| percent_decode_str(value).decode_utf8_lossy().into_owned();
            match parameter.split_once('=') {
                Some(("schema", value)) => schema = decoded(value),
                Some(("sslmode", value)) => mode = value,
                Some(("sslrootcert", value)) => roots = Some(decoded(value)),
                _ => others.push(parameter),
            }
        }
        let is_plain = |byte: u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_';
        if !(1..=MAX_SCHEMA_BYTES).contains(&schema.len()) || !schema.bytes().all(is_plain) {
            return Err(Error::Invalid(format!("a schema has up to {MAX_SCHEMA_BYTES} small letters, digits and _")));
        }
        let (mode, check) = match mode {
            "disable" => (SslMode::Disable, Check::Nothing),
            "allow" | "prefer" => (SslMode::Prefer, Check::Nothing),
            "require" if roots.is_none() => (SslMode::Require, Check::Nothing),
            "require" | "verify-ca" => (SslMode::Require, Check::Issuer),
            "verify-full" => (SslMode::Require, Check::IssuerAndName),
            _ => return Err(invalid("sslmode is disable, prefer, require, verify-ca or verify-full")),
        };
        let url = if others.is_empty() { base.into() } else { format!("{base}?{}", others.join("&")) };
        let mut config: Box<Config> = Box::new(url.parse().map_err(|error| invalid(&Fault::from(error).to_string()))?);
        if config.get_hosts().is_empty() && config.get_hostaddrs().is_empty() {
            config.host("/var/run/postgresql");
        }
        config.ssl_mode(mode);
        let roots = roots.filter(|roots| roots != "system").map(PathBuf::from);
        Ok(Self { config, schema, check, roots, is_scratch: false })
    }
}

impl fmt::Display for Database {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.config.get_dbname().or(self.config.get_user()).unwrap_or("of this user"))?;
        if self.schema != USUAL_SCHEMA {
            write!(f, " (schema {})", self.schema)?;
        }
        let port = self.config.get_ports().first().unwrap_or(&5432);
        match self.config.get_hosts().first() {
            Some(Host::Tcp(name)) => write!(f, " at {name}:{port}"),
            Some(Host::Unix(folder)) => write!(f, " at {}:{port}", folder.display()),
            None => Ok(()),
        }
    }
}

/// What it takes to make a connection.
#[derive(Clone)]
pub struct Server {
    pub config: Config,
    pub tls: MakeRustlsConnect,
}

impl Server {
    /// A connection that lasts until the client is dropped.
    pub async fn connect(&self) -> Result<Client, Fault> {
        let (client, connection) = self.in_time(self.config.connect(self.tls.clone())).await?;
        tokio::spawn(connection);
        Ok(client)
    }

    /// The driver's own time-out ends with TCP's handshake, and a server can hang after that.
    pub async fn in_time<T>(
        &self,
        connecting: impl Future<Output = Result<T, tokio_postgres::Error>>,
    ) -> Result<T, Fault> {
        let hosts = self.config.get_hosts().len() as u32 + 1;
        match tokio::time::timeout(*self.config.get_connect_timeout().unwrap_or(&PATIENCE) * hosts, connecting).await {
            Ok(connected) => connected.map_err(|error| Fault::Passing(Fault::from(error).to_string())),
            Err(_) => Err(Fault::Passing("it does not answer".into())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_shown_and_refused_without_its_password() {
        let url = "postgres://ann:se?cret@db.example:5/shop?sslmode=verify-full&schema=two&connect_timeout=3";
        let database: Database = url.parse().unwrap();
        assert_eq!(database.config.get_password(), Some(&b"se?cret"[..]));
        assert_eq!(database.to_string(), "shop (schema two) at db.example:5");
        assert_eq!(database.check, Check::IssuerAndName);
        for rest in ["h:x/d", "h/d?sslmode=maybe", "h/d?schema=a%22b", "h/d?colour=red"] {
            let error = format!("postgres://ann:secret@{rest}").parse::<Database>().unwrap_err();
            assert!(!error.to_string().contains("secret"), "{error}");
        }
    }
}
