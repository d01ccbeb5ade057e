//! The kinds of value that a setting can have, and how each is written.

use std::collections::HashMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use ipnet::IpNet;
use jiff::SignedDuration;
use jiff::tz::TimeZone;
use timeshare_accounts::{AccountName, Database, SyncMode};
use timeshare_session::terminal::Parity;
use timeshare_spool::code_page::CodePage;
use tracing::level_filters::LevelFilter;

/// Longer times are surely mistakes, and could overflow a clock.
const LONGEST_TIME: Duration = Duration::from_secs(365 * 24 * 3600);

const HEAVIEST: u32 = 10_000;

/// A value that is written the same way in a flag, a variable and the file.
pub trait Setting: Sized {
    /// It may hold a password, so an error does not quote it.
    const IS_SECRET: bool = false;

    /// Reads the value, or says what was expected.
    fn parse(text: &str) -> Result<Self>;
}

/// Where a listener listens, unless it is off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Listen(pub Option<SocketAddr>);

/// A time that is more than zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Period(pub Duration);

/// An amount of memory or storage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bytes(pub usize);

/// The form of the log's lines.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LogFormat {
    Text,
    Json,
}

/// A share of the CPU, relative to others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weight(pub u32);

/// Accounts and their weights, written `NAME=WEIGHT, ...`.
#[derive(Clone, Debug, PartialEq)]
pub struct AccountWeights(pub HashMap<AccountName, u32>);

/// Addresses and networks, written `192.0.2.7, 2001:db8::/32`.
#[derive(Clone, Debug, PartialEq)]
pub struct Networks(pub Vec<IpNet>);

impl Networks {
    pub fn has(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(&address.to_canonical()))
    }
}

impl Setting for Networks {
    fn parse(text: &str) -> Result<Self> {
        let networks = text.split([',', ' ', '\t', '\r', '\n']).filter(|word| !word.is_empty()).map(|word| {
            let network = word.parse().ok().or_else(|| word.parse().ok().map(|one: IpAddr| one.to_canonical().into()));
            network.with_context(|| format!("{word:?} is not an address, or a network such as 192.0.2.0/24"))
        });
        networks.collect::<Result<_>>().map(Self)
    }
}

/// Host names in lower case, each perhaps with a port.
#[derive(Clone, Debug, PartialEq)]
pub struct Names(pub Vec<String>);

impl Setting for Names {
    fn parse(text: &str) -> Result<Self> {
        let names: Vec<_> = text.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_lowercase).collect();
        let is_name =
            |name: &String| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._:[]".contains(&byte));
        ensure!(names.iter().all(is_name), "expected names such as basic.example.org, with no https:// or path");
        Ok(Self(names))
    }
}

/// Rounded up, since zero may mean no limit.
pub fn milliseconds(time: Duration) -> u64 {
    time.as_nanos().div_ceil(1_000_000) as u64
}

/// The name of one of the systems.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DialectName(pub &'static str);

impl Setting for DialectName {
    fn parse(text: &str) -> Result<Self> {
        Ok(Self(timeshare_session::Dialect::find(text)?.name))
    }
}

fn one_of<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, value)| value);
    found.with_context(|| {
        format!("expected one of {}", choices.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", "))
    })
}

impl Setting for Database {
    const IS_SECRET: bool = true;

    fn parse(text: &str) -> Result<Self> {
        Ok(text.parse()?)
    }
}

impl<T: Setting> Setting for Option<T> {
    const IS_SECRET: bool = T::IS_SECRET;

    fn parse(text: &str) -> Result<Self> {
        (!text.is_empty()).then(|| T::parse(text)).transpose()
    }
}

impl Setting for Listen {
    fn parse(text: &str) -> Result<Self> {
        if text.eq_ignore_ascii_case("off") {
            return Ok(Self(None));
        }
        if let Ok(port) = text.parse::<u16>() {
            return Ok(Self(Some((Ipv4Addr::LOCALHOST, port).into())));
        }
        let address = text.to_socket_addrs().ok().and_then(|found| found.min_by_key(SocketAddr::is_ipv6));
        Ok(Self(Some(address.context("expected HOST:PORT, such as 127.0.0.1:2222 or [::]:2222, or off")?)))
    }
}

impl Setting for Duration {
    fn parse(text: &str) -> Result<Self> {
        if text == "0" {
            return Ok(Self::ZERO);
        }
        let time = text.parse::<SignedDuration>().ok().and_then(|time| Self::try_from(time).ok());
        let time = time.context("expected a time with its unit, such as 500ms, 30s, 10m or 1h")?;
        ensure!(time <= LONGEST_TIME, "expected at most a year");
        Ok(time)
    }
}

impl Setting for Period {
    fn parse(text: &str) -> Result<Self> {
        let time = Duration::parse(text)?;
        ensure!(!time.is_zero(), "expected more than zero");
        Ok(Self(time))
    }
}

impl Setting for Bytes {
    fn parse(text: &str) -> Result<Self> {
        const EXPECTED: &str = "expected a size above zero, such as 512KiB, 64MiB or 2GiB";
        let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
        let unit: usize = match unit.trim().to_ascii_lowercase().as_str() {
            "" | "b" => 1,
            "kb" => 1_000,
            "mb" => 1_000_000,
            "gb" => 1_000_000_000,
            "k" | "kib" => 1 << 10,
            "m" | "mib" => 1 << 20,
            "g" | "gib" => 1 << 30,
            _ => bail!(EXPECTED),
        };
        let size = digits.parse::<usize>().ok().and_then(|count| count.checked_mul(unit));
        size.filter(|&size| size > 0).map(Self).context(EXPECTED)
    }
}

impl Setting for usize {
    fn parse(text: &str) -> Result<Self> {
        text.parse().ok().context("expected a whole number, zero or more")
    }
}

impl Setting for Weight {
    fn parse(text: &str) -> Result<Self> {
        let weight = text.parse().ok().filter(|weight| (1..=HEAVIEST).contains(weight));
        weight.map(Self).with_context(|| format!("expected a weight from 1 to {HEAVIEST}"))
    }
}

impl Setting for AccountWeights {
    fn parse(text: &str) -> Result<Self> {
        let pairs = text.split(',').filter(|pair| !pair.trim().is_empty()).map(|pair| {
            let (name, weight) = pair.split_once('=').context("expected a list such as SALES=200, GUEST=25")?;
            Ok((name.trim().parse()?, Weight::parse(weight.trim())?.0))
        });
        pairs.collect::<Result<_>>().map(Self)
    }
}

impl Setting for bool {
    fn parse(text: &str) -> Result<Self> {
        one_of(text, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }
}

impl Setting for PathBuf {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.into())
    }
}

impl Setting for TimeZone {
    fn parse(text: &str) -> Result<Self> {
        Self::get(text).ok().context("expected the name of a time zone, such as Europe/Oslo or UTC")
    }
}

impl Setting for SyncMode {
    fn parse(text: &str) -> Result<Self> {
        one_of(text, &[("periodic", Self::Periodic), ("always", Self::Always)])
    }
}

impl Setting for CodePage {
    fn parse(text: &str) -> Result<Self> {
        Ok(text.parse()?)
    }
}

impl Setting for Parity {
    fn parse(text: &str) -> Result<Self> {
        one_of(text, &[("even", Self::Even), ("odd", Self::Odd), ("mark", Self::Mark), ("space", Self::Space)])
    }
}

impl Setting for LogFormat {
    fn parse(text: &str) -> Result<Self> {
        one_of(text, &[("text", Self::Text), ("json", Self::Json)])
    }
}

impl Setting for LevelFilter {
    fn parse(text: &str) -> Result<Self> {
        let levels = [
            ("off", Self::OFF),
            ("error", Self::ERROR),
            ("warn", Self::WARN),
            ("info", Self::INFO),
            ("debug", Self::DEBUG),
        ];
        one_of(text, &levels)
    }
}
