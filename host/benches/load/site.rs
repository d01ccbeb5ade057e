//! The host under load: default settings, and PICK accounts that each have the same three programs.

use std::fs::File;
use std::net::SocketAddr;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;
use timeshare_accounts::{Accounts, NewAccount};

use crate::crowd::by_turns;
use crate::process::Process;
use crate::support::timeshare;
use crate::terminal::{Credentials, PROMPT, Terminal};

pub const ACCOUNTS: usize = 100;

const PROGRAMS: [(&str, &str); 3] = [
    ("SUM", "S = 0\rFOR I = 1 TO 100\rS = S + I\rNEXT I\rPRINT S"),
    ("NAP", "INPUT LENGTH\rSLEEP LENGTH\rPRINT 'WOKE'"),
    // Counts the passes that it makes from one second of the day, for so many seconds, and tells when asked.
    (
        "SPIN",
        "INPUT START\rINPUT LENGTH\rPRINT 'SPINNING'\rN = 0\rS = 0\rLOOP\r\
         T = MOD(TIME() - START + 129600, 86400) - 43200\rWHILE T < LENGTH DO\r\
         FOR I = 1 TO 2000\rS = I - S\rNEXT I\rIF T >= 0 THEN N = N + 1\rREPEAT\rINPUT ASKED\rPRINT 'PASSES ':N",
    ),
];

pub struct Site {
    process: Process,
    ssh: SocketAddr,
    pub telnet: SocketAddr,
    pub web: SocketAddr,
    credentials: Credentials,
    _home: TempDir,
}

fn account_name(user: usize) -> String {
    format!("FIRM{}", user % ACCOUNTS)
}

impl Site {
    /// Starts a host that has seats for so many guests.
    pub async fn start(guests: usize) -> Result<Self> {
        Self::start_with(guests, "0").await
    }

    /// The same with a value for the setting `resume`.
    pub async fn start_with(guests: usize, resume: &str) -> Result<Self> {
        let (home, credentials) = (tempfile::tempdir()?, Credentials::new()?);
        let accounts = Accounts::open_throwaway(home.path().join("data")).await?;
        for number in 0..ACCOUNTS {
            let (keys, time_zone) = (vec![credentials.public_key()?], Some("UTC".into()));
            accounts
                .add(NewAccount { keys, time_zone, ..NewAccount::new(account_name(number).parse()?, "pick") })
                .await?;
        }
        accounts.close().await?;

        let mut command = timeshare(home.path());
        command.args(["--ssh", "127.0.0.1:0", "--telnet", "127.0.0.1:0", "--web", "127.0.0.1:0"]);
        command.env("TIMESHARE_RESUME", resume);
        command.env("TIMESHARE_GUESTS", guests.to_string()).env("TIMESHARE_GUEST_DIALECT", "pick");
        let mut process = Process::start(command.stderr(File::create(home.path().join("log"))?))?;
        let line = process.first_line()?;
        let address = |prefix| -> Result<SocketAddr> {
            let word = line.split_whitespace().find_map(|word| word.strip_prefix(prefix));
            let log = || std::fs::read_to_string(home.path().join("log")).unwrap_or_default();
            Ok(word.with_context(|| format!("the host did not start: {}", log()))?.parse()?)
        };
        let (ssh, telnet, web) = (address("ssh=")?, address("telnet=")?, address("web=")?);
        let site = Self { process, ssh, telnet, web, credentials, _home: home };
        by_turns((0..ACCOUNTS).map(|user| write_programs(site.user(user)))).await?;
        Ok(site)
    }

    pub fn process(&self) -> &Process {
        &self.process
    }

    /// Logs on by SSH and waits for the prompt. Users are dealt to the accounts in turn.
    pub fn user(&self, user: usize) -> impl Future<Output = Result<Terminal>> + use<> {
        let (address, credentials) = (self.ssh, self.credentials.clone());
        async move {
            let mut terminal = Terminal::ssh(address, &account_name(user), &credentials).await?;
            terminal.start_shell().await?;
            Ok(terminal)
        }
    }

    pub async fn log_on(&self, users: Vec<usize>) -> Result<Vec<Terminal>> {
        by_turns(users.into_iter().map(|user| self.user(user))).await
    }
}

async fn write_programs(user: impl Future<Output = Result<Terminal>>) -> Result<()> {
    let mut terminal = user.await?;
    terminal.exchange("CREATE-FILE BP 1 1\r", PROMPT).await?;
    for (name, source) in PROGRAMS {
        terminal.exchange(&format!("ED BP {name}\rI\r{source}\r\rFI\r"), PROMPT).await?;
        let said = terminal.exchange(&format!("BASIC BP {name}\r"), PROMPT).await?;
        ensure!(said.contains("COMPILED!"), "{name} did not compile: {said}");
    }
    terminal.exchange("OFF\r", "OFF AT").await.map(drop)
}
