//! `timeshare account list`.

use anyhow::Result;
use serde_json::{Value, json};
use timeshare_accounts::{AccountInfo, AccountName, LogonInfo};

use super::key_file::describe;
use crate::commands::listing::{print, print_json, print_table, size};
use crate::control::{Request, ask};
use crate::settings::Settings;

#[derive(clap::Args)]
#[group(id = "list")]
pub struct Args {
    /// Show only this account, with its logons and their keys
    name: Option<AccountName>,
    /// Print an array of objects
    #[arg(long)]
    json: bool,
}

pub fn main(settings: &Settings, args: Args) -> Result<()> {
    let accounts: Vec<AccountInfo> = match &args.name {
        Some(name) => vec![super::show(settings, name)?],
        None => ask(settings, Request::ListAccounts)?,
    };
    if args.json {
        return print_json(&accounts.iter().map(account_json).collect::<Vec<_>>());
    }
    if accounts.is_empty() {
        return print(&format!("There are no accounts in {}.", settings.store_name()?));
    }
    let headings = ["ACCOUNT", "DIALECT", "OPERATOR", "FILES", "USED", "QUOTA", "TIME ZONE", "OTHER LOGONS"];
    print_table(headings, accounts.iter().map(account_row))?;
    if args.name.is_some() {
        print("")?;
        print_table(["LOGON", "OPERATOR", "PASSWORD", "PORT", "KEYS"], accounts[0].logons.iter().flat_map(logon_rows))?;
    }
    Ok(())
}

fn account_json(account: &AccountInfo) -> Value {
    let logon = |logon: &LogonInfo| json!({ "logon": logon.name, "operator": logon.operator, "port": logon.port, "has_password": logon.has_password, "must_change_password": logon.must_change_password, "disabled": logon.disabled, "keys": logon.keys });
    json!({
        "account": account.name,
        "dialect": account.dialect,
        "operator": is_operator(account),
        "time_zone": account.time_zone,
        "privilege": account.privilege,
        "tied": account.tied,
        "tied_sftp": account.tied_sftp,
        "disabled": account.disabled,
        "files": account.files,
        "used": account.used,
        "quota": account.quota,
        "limits": account.limits,
        "logons": account.logons.iter().map(logon).collect::<Vec<_>>(),
    })
}

fn account_row(account: &AccountInfo) -> [String; 8] {
    let others: Vec<_> = account.logons.iter().skip(1).map(|logon| logon.name.as_str()).collect();
    [
        marked(account.name.as_str(), account.disabled),
        account.dialect.clone(),
        yes_or_no(is_operator(account)),
        account.files.to_string(),
        size(account.used),
        size(account.quota),
        account.time_zone.clone().unwrap_or_else(|| "default".into()),
        others.join(" "),
    ]
}

/// A row for the logon and its first key, and one for each further key.
fn logon_rows(logon: &LogonInfo) -> Vec<[String; 5]> {
    let mut keys = logon.keys.iter().map(|key| describe(key));
    let first = keys.next().unwrap_or_else(|| "none".into());
    let port = logon.port.map_or("any".into(), |port| port.to_string());
    let first = [
        marked(logon.name.as_str(), logon.disabled),
        yes_or_no(logon.operator),
        yes_or_no(logon.has_password),
        port,
        first,
    ];
    [first]
        .into_iter()
        .chain(keys.map(|key| [String::new(), String::new(), String::new(), String::new(), key]))
        .collect()
}

fn marked(name: &str, is_disabled: bool) -> String {
    if is_disabled { format!("{name} (disabled)") } else { name.into() }
}

fn is_operator(account: &AccountInfo) -> bool {
    account.logons.first().is_some_and(|own| own.operator)
}

fn yes_or_no(is_so: bool) -> String {
    if is_so { "yes" } else { "no" }.into()
}
