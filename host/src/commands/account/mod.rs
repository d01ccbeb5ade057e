//! `timeshare account add|import|list|set|remove|disable|enable`.

mod demo;
mod import;
pub mod key_file;
mod limits;
mod list;
mod password;
mod roster;

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use clap::ArgGroup;
use jiff::tz::TimeZone;
use timeshare_accounts::{
    AccountChange, AccountInfo, AccountName, Change, Error, LogonChange, LogonName, NewAccount, NewLogon,
};
use timeshare_session::Dialect;

use self::password::Password;
use super::listing::{print, print_done, size};
use crate::cli::DataArgs;
use crate::control::{Request, ask};
use crate::settings::{Bytes, Setting, Settings};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    data: DataArgs,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Add an account, or with --logon a further person who shares one
    ///
    /// With neither --password-stdin nor --key, it asks for a password at a terminal, and otherwise makes one and
    /// prints it.
    Add(Add),
    /// Add all the accounts in a CSV file or none, and print their first passwords
    Import(import::Args),
    /// List the accounts, or one account with its logons and keys
    List(list::Args),
    /// Change an account, or with --logon one of its logons
    Set(Set),
    /// Remove an account and all its files, or with --logon one of its logons
    Remove(Remove),
    /// Log off an account, or with --logon one of its logons, and keep it and its jobs out. Its files stay
    Disable(Switch),
    /// Let a disabled account or logon in again
    Enable(Switch),
}

#[derive(clap::Args)]
struct Add {
    /// The account's name, in either case
    name: AccountName,
    /// The system that the account logs on to
    #[arg(long, value_name = "D", value_parser = dialect, required_unless_present_any = ["logon", "demo"])]
    dialect: Option<String>,
    /// Make it a PICK account that holds the order entry demonstration
    #[arg(long, conflicts_with_all = ["dialect", "logon"])]
    demo: bool,
    /// The account's time zone, such as Europe/Oslo [default: the host's]
    #[arg(long, value_name = "ZONE", value_parser = time_zone)]
    time_zone: Option<String>,
    /// How much the account may store, such as 100MiB [default: the host's setting `storage_quota`]
    #[arg(long, value_name = "SIZE", value_parser = quota)]
    quota: Option<u64>,
    /// Add this logon to the account, which exists already
    #[arg(long, conflicts_with_all = ["dialect", "time_zone", "quota"])]
    logon: Option<LogonName>,
    /// Take the password from the first line of standard input
    #[arg(long)]
    password_stdin: bool,
    /// Accept the SSH public keys in this file; may be repeated
    #[arg(long, value_name = "FILE")]
    key: Vec<PathBuf>,
    /// Let this logon manage the host
    #[arg(long)]
    operator: bool,
    /// Print JSON
    #[arg(long, conflicts_with = "demo")]
    json: bool,
}

#[derive(clap::Args)]
#[command(group = ArgGroup::new("change").required(true).multiple(true))]
struct Set {
    /// The account's name, in either case
    name: AccountName,
    /// The system that the account logs on to
    #[arg(long, group = "change", value_name = "D", value_parser = dialect)]
    dialect: Option<String>,
    /// The account's time zone, such as Europe/Oslo, or `default` for the host's
    #[arg(long, group = "change", value_name = "ZONE", value_parser = or_default(time_zone))]
    time_zone: Option<Change<String>>,
    /// How much the account may store, such as 100MiB, or `default` for the host's setting
    #[arg(long, group = "change", value_name = "SIZE", value_parser = or_default(quota))]
    quota: Option<Change<u64>>,
    /// What the account may do at TCL: 1 adds changing the master dictionary, and 2 the debugger
    #[arg(long, group = "change", value_name = "0|1|2", value_parser = clap::value_parser!(u8).range(..=2))]
    privilege: Option<u8>,
    /// Keep the users of a pick, ultimate or mv account to its logon PROC or program, and away from TCL
    #[arg(long, group = "change", conflicts_with = "untied")]
    tied: bool,
    /// Let the account's users reach TCL again
    #[arg(long, group = "change")]
    untied: bool,
    /// Allow SFTP even while the account is tied. Its users can then read and change all its files
    #[arg(long, group = "change", conflicts_with_all = ["no_tied_sftp", "logon"])]
    tied_sftp: bool,
    /// Refuse SFTP while the account is tied, as is the default
    #[arg(long, group = "change", conflicts_with = "logon")]
    no_tied_sftp: bool,
    #[command(flatten)]
    limits: limits::Args,
    /// Change this logon, and not the one that has the account's name
    #[arg(long, conflicts_with_all = ["dialect", "time_zone", "quota", "privilege", "tied", "untied"])]
    logon: Option<LogonName>,
    /// Keep this port number for the logon, or with `default` give it the lowest that is free
    #[arg(long, group = "change", value_name = "NUMBER", value_parser = or_default(port))]
    port: Option<Change<u32>>,
    /// Take a new password from the first line of standard input
    #[arg(long, group = "change")]
    password_stdin: bool,
    /// Ask for a new password at a terminal, and otherwise make one and print it
    #[arg(long, group = "change", conflicts_with = "password_stdin")]
    new_password: bool,
    /// Remove the password, which leaves only keys
    #[arg(long, group = "change", conflicts_with_all = ["password_stdin", "new_password"])]
    no_password: bool,
    /// Whether the logon must choose a new password before it does anything else
    #[arg(long, group = "change", value_name = "true|false", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    must_change_password: Option<bool>,
    /// Also accept the SSH public keys in this file; may be repeated
    #[arg(long, group = "change", value_name = "FILE")]
    key: Vec<PathBuf>,
    /// Stop accepting the keys in this file, or the key with this SHA256: fingerprint; may be repeated
    #[arg(long, group = "change", value_name = "KEY")]
    remove_key: Vec<PathBuf>,
    /// Remove all keys but those given with --key
    #[arg(long, group = "change")]
    no_keys: bool,
    /// Let the logon manage the host
    #[arg(long, group = "change")]
    operator: bool,
    /// Make the logon an ordinary one
    #[arg(long, group = "change", conflicts_with = "operator")]
    no_operator: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct Remove {
    /// The account's name, in either case
    name: AccountName,
    /// Remove only this logon, and no files
    #[arg(long)]
    logon: Option<LogonName>,
    /// Do not ask before destroying files, as it otherwise does at a terminal
    #[arg(long, short)]
    yes: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
struct Switch {
    /// The account's name, in either case
    name: AccountName,
    /// Only this logon
    #[arg(long)]
    logon: Option<LogonName>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Manages accounts, on a running or a stopped host.
pub fn main(args: Args) -> Result<ExitCode> {
    let settings = args.data.settings()?;
    match args.action {
        Action::Add(args) => add(&settings, args),
        Action::Import(args) => import::main(&settings, args),
        Action::List(args) => list::main(&settings, args),
        Action::Set(args) => set(&settings, args),
        Action::Remove(args) => remove(&settings, args),
        Action::Disable(args) => switch(&settings, args, false),
        Action::Enable(args) => switch(&settings, args, true),
    }?;
    Ok(ExitCode::SUCCESS)
}

fn add(settings: &Settings, args: Add) -> Result<()> {
    let Add { name: account, operator, .. } = args;
    let demo = args.demo.then(|| account.clone());
    let keys = key_file::read_all(&args.key)?;
    let chosen = if args.password_stdin {
        Some(Password::from_stdin()?)
    } else if keys.is_empty() {
        // Nobody should type a password twice only to hear that the name is wrong.
        match (show(settings, &account), &args.logon) {
            (Ok(_), None) => bail!(Error::AccountExists(account)),
            (Err(error), Some(_)) => return Err(error),
            _ => Some(Password::ask_or_generate()?),
        }
    } else {
        None
    };
    let password = chosen.as_ref().map(|password| password.text.clone());
    let (done, request) = match args.logon {
        Some(name) => (
            format!("Added the logon {name} to {account}."),
            Request::AddLogon { account, logon: NewLogon { name, password, keys, operator } },
        ),
        None => {
            let (dialect, time_zone) = (args.dialect.unwrap_or_else(|| demo::DIALECT.into()), args.time_zone);
            let account = NewAccount { name: account, dialect, password, keys, operator, time_zone };
            (format!("Added the account {}.", account.name), Request::AddAccount { account, quota: args.quota })
        }
    };
    ask::<()>(settings, request)?;
    report(&done, chosen, args.json)?;
    demo.map_or(Ok(()), |account| demo::install(settings, account))
}

fn set(settings: &Settings, args: Set) -> Result<()> {
    let account = args.name;
    let name = args.logon.clone().unwrap_or_else(|| account.clone().into());
    let add_keys = key_file::read_all(&args.key)?;
    let logons = show(settings, &account)?.logons;
    let Some(logon) = logons.iter().find(|logon| logon.name == name) else {
        bail!("the account {account} has no logon {name}");
    };
    let remove_keys = key_file::select(&args.remove_key, &logon.keys)?;
    let chosen = match (args.password_stdin, args.new_password) {
        (true, _) => Some(Password::from_stdin()?),
        (_, true) => Some(Password::ask_or_generate()?),
        _ => None,
    };
    let password = match &chosen {
        Some(password) => Change::Set(password.text.clone()),
        None if args.no_password => Change::Clear,
        None => Change::Keep,
    };
    let operator = (args.operator || args.no_operator).then_some(args.operator);
    let port = args.port.unwrap_or_default();
    let change = LogonChange {
        password,
        must_change_password: args.must_change_password,
        operator,
        port,
        clear_keys: args.no_keys,
        remove_keys,
        add_keys,
    };
    let request = match args.logon {
        Some(logon) => Request::SetLogon { account, logon, change },
        None => {
            let (time_zone, quota) = (args.time_zone.unwrap_or_default(), args.quota.unwrap_or_default());
            if args.tied {
                let dialect = match &args.dialect {
                    Some(dialect) => dialect.clone(),
                    None => show(settings, &account)?.dialect,
                };
                anyhow::ensure!(
                    matches!(dialect.as_str(), "pick" | "ultimate" | "mv"),
                    "only a pick, ultimate or mv account can be tied, and the dialect of {account} is {dialect}"
                );
            }
            let tied = (args.tied || args.untied).then_some(args.tied);
            let change = AccountChange {
                dialect: args.dialect,
                time_zone,
                quota,
                privilege: args.privilege,
                tied,
                tied_sftp: (args.tied_sftp || args.no_tied_sftp).then_some(args.tied_sftp),
                limits: args.limits.change(),
                logon: change,
            };
            Request::SetAccount { account, change }
        }
    };
    ask::<()>(settings, request)?;
    report(&format!("Changed {name}."), chosen, args.json)
}

fn remove(settings: &Settings, args: Remove) -> Result<()> {
    let account = args.name;
    if let Some(logon) = args.logon {
        let done = format!("Removed the logon {logon} from {account}.");
        ask::<()>(settings, Request::RemoveLogon { account, logon })?;
        return print_done(&done, args.json);
    }
    let info = show(settings, &account)?;
    let files = format!("{} file{} ({})", info.files, if info.files == 1 { "" } else { "s" }, size(info.used));
    if info.files > 0 && !args.yes && io::stdin().is_terminal() {
        eprint!("This destroys {files} for good. To go on, type the account's name: ");
        let mut typed = String::new();
        io::stdin().read_line(&mut typed)?;
        if !typed.trim().eq_ignore_ascii_case(account.as_str()) {
            bail!("{account} was not removed");
        }
    }
    ask::<()>(settings, Request::RemoveAccount { account })?;
    let files = if info.files > 0 { format!(" and {files}") } else { String::new() };
    print_done(&format!("Removed the account {}{files}.", info.name), args.json)
}

fn switch(settings: &Settings, Switch { name: account, logon, json }: Switch, enables: bool) -> Result<()> {
    let what = logon.as_ref().map_or_else(|| format!("the account {account}"), |logon| format!("the logon {logon}"));
    ask::<()>(
        settings,
        if enables { Request::Enable { account, logon } } else { Request::Disable { account, logon } },
    )?;
    print_done(&format!("{} {what}.", if enables { "Enabled" } else { "Disabled" }), json)
}

fn show(settings: &Settings, account: &AccountName) -> Result<AccountInfo> {
    ask(settings, Request::ShowAccount { account: account.clone() })
}

fn report(done: &str, password: Option<Password>, json: bool) -> Result<()> {
    match password.filter(|password| password.is_generated) {
        Some(password) if json => print(&serde_json::json!({ "done": done, "password": password.text }).to_string()),
        Some(password) => print(&format!("{done} The password is shown only this once:\npassword: {}", password.text)),
        None => print_done(done, json),
    }
}

fn dialect(text: &str) -> Result<String> {
    Ok(Dialect::find(text)?.name.into())
}

fn time_zone(text: &str) -> Result<String> {
    <TimeZone as Setting>::parse(text).map(|_| text.into())
}

fn quota(text: &str) -> Result<u64> {
    Ok(Bytes::parse(text)?.0 as u64)
}

fn port(text: &str) -> Result<u32> {
    text.parse().ok().context("expected a whole number, or `default`")
}

fn or_default<T>(parse: fn(&str) -> Result<T>) -> impl Fn(&str) -> Result<Change<T>> + Clone {
    move |text| if text.eq_ignore_ascii_case("default") { Ok(Change::Clear) } else { parse(text).map(Change::Set) }
}
