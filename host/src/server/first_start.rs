//! The operator's account, and the words that tell a newcomer how to get in.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use anyhow::Context;
use timeshare_accounts::{AccountChange, Accounts, Error, NewAccount, generate_password};

use super::sockets::Addresses;

const OPERATOR: &str = "SYSPROG";
const OPERATOR_DIALECT: &str = "easy";

/// Stored once the host has served, so that a SYSPROG who is removed stays removed.
const SERVED_BEFORE: &str = "served-before";

/// At the first start, makes SYSPROG unless there is one, and gives its password.
pub async fn make_operator(accounts: &Accounts) -> anyhow::Result<Option<String>> {
    if accounts.secret(SERVED_BEFORE).await?.is_some() {
        return Ok(None);
    }
    let password = accounts.identity(OPERATOR).await?.is_none().then(generate_password);
    if password.is_some() {
        let plain = NewAccount::new(OPERATOR.parse()?, OPERATOR_DIALECT);
        let operator = NewAccount { password: password.clone(), operator: true, ..plain };
        match accounts.add(operator).await {
            // Another host has started at the same moment.
            Err(Error::AccountExists(_)) => return Ok(None),
            added => added.context("cannot make the operator's account")?,
        }
    }
    if accounts.get(&OPERATOR.parse()?).await?.is_some_and(|account| account.limits.resume_ms.is_none()) {
        accounts.set(&OPERATOR.parse()?, AccountChange::resuming()).await?;
    }
    accounts.put_secret_if_absent(SERVED_BEFORE, vec![1]).await?;
    Ok(password)
}

/// The commands that log on, after the operator's password if it is new. `page` is the scheme of the terminal page.
pub fn welcome(addresses: Addresses, page: Option<&str>, password: Option<&str>) -> String {
    let mut text = String::new();
    if let Some(password) = password {
        text += &format!("\nThe operator's account is {OPERATOR}. Its password is shown only this once:\n\n");
        text += &format!("    password: {password}\n");
    }
    let ssh = addresses.ssh.map(|ssh| format!("    ssh -p {} {OPERATOR}@{}\n", ssh.port(), reachable(ssh)));
    let telnet = addresses.telnet.map(|telnet| format!("    telnet {} {}\n", reachable(telnet), telnet.port()));
    let commands: String = ssh.into_iter().chain(telnet).collect();
    if !commands.is_empty() {
        text += &format!("\nTo log on from another terminal:\n\n{commands}");
    }
    if let Some((scheme, web)) = page.zip(addresses.web) {
        text += &format!("\nOr in a browser: {scheme}://{}/\n", SocketAddr::new(reachable(web), web.port()));
    }
    text + "\n"
}

/// An address by which this machine reaches a listener.
fn reachable(listener: SocketAddr) -> IpAddr {
    match listener.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
        address => address,
    }
}
