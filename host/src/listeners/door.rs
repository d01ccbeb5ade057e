//! Who may connect, and how many at once.
//!
//! Where there is no room, a connection that has yet to log on gives way: the oldest, of the address that has most. So
//! those who sit at the logon prompt keep nobody out.

use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;
use std::sync::Arc;

use parking_lot::Mutex;
use timeshare_session::network;
use tokio::sync::watch;

use crate::settings::{Networks, Settings};

/// Why a connection is turned away.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("Connections from your address are not allowed.")]
    Banned,
    #[error("Your address has too many connections. Try again later.")]
    AddressIsFull,
    #[error("The host has too many connections. Try again later.")]
    Full,
}

pub struct Door {
    allow: Networks,
    ban: Networks,
    pub proxies: Networks,
    /// The connections that there are descriptors for.
    capacity: usize,
    /// For other machines: overall, and for each address.
    most: Count,
    most_each: Count,
    crowd: Mutex<Crowd>,
}

#[derive(Clone, Copy)]
struct Count {
    connections: usize,
    logons: usize,
}

#[derive(Default)]
struct Crowd {
    addresses: HashMap<IpAddr, Address>,
    connections: usize,
    /// Of those, the ones from other machines, and of these the ones that are logging on.
    remote: usize,
    remote_logons: usize,
    serial: u64,
}

#[derive(Default)]
struct Address {
    connections: usize,
    /// Those that are logging on, oldest first.
    logons: BTreeMap<u64, watch::Sender<bool>>,
}

/// A connection's place, which it has until this is dropped.
pub struct Place {
    door: Arc<Door>,
    address: IpAddr,
    serial: u64,
    is_evicted: watch::Receiver<bool>,
}

impl Door {
    pub fn new(settings: &Settings, capacity: usize) -> Arc<Self> {
        Arc::new(Self {
            allow: settings.allow.clone(),
            ban: settings.ban.clone(),
            proxies: settings.trusted_proxies.clone(),
            capacity,
            most: Count { connections: settings.max_connections, logons: settings.max_logons },
            most_each: Count {
                connections: settings.max_connections_per_address,
                logons: settings.max_logons_per_address,
            },
            crowd: Mutex::default(),
        })
    }

    /// A ban beats the list of those allowed, which loopback need not be on.
    pub fn check(&self, address: IpAddr) -> Result<(), Refusal> {
        let is_allowed = self.allow.0.is_empty() || self.allow.has(address) || address.is_loopback();
        if is_allowed && !self.ban.has(address) { Ok(()) } else { Err(Refusal::Banned) }
    }

    /// Finds a client a place, once whoever gives way for it has gone.
    pub async fn enter(self: &Arc<Self>, address: IpAddr) -> Result<Place, Refusal> {
        self.check(address)?;
        self.take_place(network(address), !address.is_loopback()).await
    }

    /// The place of a proxy's connection, which has yet to say whose it is.
    pub async fn enter_for_proxy(self: &Arc<Self>) -> Result<Place, Refusal> {
        self.take_place(IpAddr::from([127, 0, 0, 0]), false).await
    }

    async fn take_place(self: &Arc<Self>, address: IpAddr, is_remote: bool) -> Result<Place, Refusal> {
        let (place, evicted) = {
            let mut crowd = self.crowd.lock();
            let evicted = self.make_room(&mut crowd, address, is_remote)?;
            let (sender, is_evicted) = watch::channel(false);
            let serial = crowd.add(address, sender);
            (Place { door: self.clone(), address, serial, is_evicted }, evicted)
        };
        if let Some(evicted) = evicted {
            evicted.send_replace(true);
            evicted.closed().await;
        }
        Ok(place)
    }

    fn make_room(
        &self,
        crowd: &mut Crowd,
        address: IpAddr,
        is_remote: bool,
    ) -> Result<Option<watch::Sender<bool>>, Refusal> {
        let (connections, logons) =
            crowd.addresses.get(&address).map_or((0, 0), |own| (own.connections, own.logons.len()));
        if is_remote && (connections >= self.most_each.connections || logons >= self.most_each.logons) {
            crowd.evict(|other| other == address).ok_or(Refusal::AddressIsFull).map(Some)
        } else if is_remote && (crowd.remote >= self.most.connections || crowd.remote_logons >= self.most.logons) {
            crowd.evict(|other| !other.is_loopback()).ok_or(Refusal::Full).map(Some)
        } else if crowd.connections >= self.capacity {
            crowd.evict(|_| true).ok_or(Refusal::Full).map(Some)
        } else {
            Ok(None)
        }
    }
}

impl Crowd {
    fn add(&mut self, address: IpAddr, sender: watch::Sender<bool>) -> u64 {
        let (own, is_remote) = (self.addresses.entry(address).or_default(), usize::from(!address.is_loopback()));
        self.serial += 1;
        own.logons.insert(self.serial, sender);
        own.connections += 1;
        self.connections += 1;
        self.remote += is_remote;
        self.remote_logons += is_remote;
        self.serial
    }

    fn evict(&mut self, is_eligible: impl Fn(IpAddr) -> bool) -> Option<watch::Sender<bool>> {
        let eligible = self.addresses.iter().filter(|(address, _)| is_eligible(**address));
        let oldest =
            eligible.filter_map(|(address, own)| Some((own.logons.len(), *own.logons.keys().next()?, *address)));
        let (_, serial, address) = oldest.max_by_key(|&(count, serial, _)| (count, !serial))?;
        self.end_logon(address, serial)
    }

    fn end_logon(&mut self, address: IpAddr, serial: u64) -> Option<watch::Sender<bool>> {
        let sender = self.addresses.get_mut(&address)?.logons.remove(&serial)?;
        self.remote_logons -= usize::from(!address.is_loopback());
        Some(sender)
    }
}

impl Place {
    /// From now on it gives way to nobody.
    pub fn log_on(&self) {
        self.door.crowd.lock().end_logon(self.address, self.serial);
    }

    /// Waits until it must give way, which may be never.
    pub async fn evicted(&self) {
        if self.is_evicted.clone().wait_for(|&is_evicted| is_evicted).await.is_err() {
            std::future::pending::<()>().await;
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut crowd = self.door.crowd.lock();
        crowd.end_logon(self.address, self.serial);
        crowd.connections -= 1;
        crowd.remote -= usize::from(!self.address.is_loopback());
        if let Some(own) = crowd.addresses.get_mut(&self.address) {
            own.connections -= 1;
            if own.connections == 0 {
                crowd.addresses.remove(&self.address);
            }
        }
    }
}
