//! The server's CPU time for a logon by key, beside that of OpenSSH with the same client and algorithms.

use std::fs::{self, File};
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail};
use russh::keys::ssh_key::LineEnding;

use crate::crowd::by_turns;
use crate::process::Process;
use crate::site::Site;
use crate::support::millis;
use crate::terminal::{Credentials, Terminal, new_key};
use crate::verdict;

const SSHD: &str = "/usr/sbin/sshd";
const GOAL: f64 = 0.1;
/// The servers take turns, so that both meet the same changes in the machine's speed.
const ROUNDS: usize = 2;

/// The host's logons go on to the first prompt. OpenSSH's stop at the pty, so it is not charged for a shell.
pub async fn run(count: usize) -> Result<bool> {
    let (site, folder, credentials) = (Site::start(0).await?, tempfile::tempdir()?, Credentials::new()?);
    let (sshd, address) = start_sshd(folder.path(), &credentials).await?;
    let user = String::from_utf8(Command::new("id").arg("-un").output()?.stdout)?;
    let to_sshd = |_| {
        let (user, credentials) = (user.clone(), credentials.clone());
        async move { Terminal::ssh(address, user.trim(), &credentials).await }
    };
    let (mut ours, mut theirs) = (Duration::ZERO, Duration::ZERO);
    for _ in 0..ROUNDS {
        ours += cost(site.process(), count, |user| site.user(user)).await? / ROUNDS as u32;
        theirs += cost(&sshd, count.div_ceil(10), to_sshd).await? / ROUNDS as u32;
    }
    let ratio = ours.div_duration_f64(theirs);
    println!("The server's CPU time for a logon and logoff, with Ed25519 keys and curve25519, in ms.\n");
    println!("{:>10}{:>10}{:>8}\n{:10.2}{:10.2}{ratio:8.3}", "OpenSSH", "host", "ratio", millis(theirs), millis(ours));
    Ok(verdict(ratio <= GOAL, &format!("at most {GOAL} of OpenSSH's time")))
}

async fn cost<F>(server: &Process, count: usize, log_on: impl Fn(usize) -> F) -> Result<Duration>
where
    F: Future<Output = Result<Terminal>> + Send + 'static,
{
    let before = server.cpu_time()?;
    by_turns((0..count).map(log_on).map(|logon| async { logon.await?.hang_up().await })).await?;
    // The last sessions have yet to end, and a child's time counts only then.
    tokio::time::sleep(Duration::from_millis(500)).await;
    Ok((server.cpu_time()? - before).div_f64(count as f64))
}

/// A server of our own on loopback, which knows only the one key and runs no command.
async fn start_sshd(folder: &Path, credentials: &Credentials) -> Result<(Process, SocketAddr)> {
    let [host_key, keys, config, log] = ["host-key", "keys", "config", "log"].map(|name| folder.join(name));
    new_key()?.write_openssh_file(&host_key, LineEnding::LF)?;
    fs::write(&keys, credentials.public_key()?)?;
    let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
    let settings = format!(
        "ListenAddress {address}\nHostKey {host_key:?}\nAuthorizedKeysFile {keys:?}\nPidFile none\nStrictModes no\n\
         UsePAM no\nAuthenticationMethods publickey\nMaxStartups 100\nDisableForwarding yes\nForceCommand false\n"
    );
    fs::write(&config, settings)?;
    if rustix::process::geteuid().is_root() {
        // Root's sshd needs this empty folder, which is otherwise made when the system's own starts.
        fs::create_dir_all("/run/sshd")?;
    }
    let sshd = Process::start(Command::new(SSHD).args(["-D", "-e", "-f"]).arg(&config).stderr(File::create(&log)?))?;
    for _ in 0..100 {
        if fs::read_to_string(&log)?.contains("Server listening") {
            return Ok((sshd, address));
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    bail!("{SSHD} did not start: {}", fs::read_to_string(&log)?)
}
