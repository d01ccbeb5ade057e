//! The ports that the host listens on.

use std::io;
use std::net::SocketAddr;
use std::os::fd::AsFd;

use tokio::net::TcpListener;

use crate::listeners::ssh::Ssh;
use crate::listeners::telnet::Telnet;
use crate::listeners::web::Web;
use crate::listeners::{Service, bind};
use crate::settings::Settings;

/// Something for each listener that is not off.
#[derive(Clone, Copy)]
pub struct Each<T> {
    pub ssh: Option<T>,
    pub telnet: Option<T>,
    pub web: Option<T>,
}

pub type Sockets = Each<TcpListener>;
/// With the ports that they really got.
pub type Addresses = Each<SocketAddr>;

impl Sockets {
    pub fn bind(settings: &Settings) -> anyhow::Result<Self> {
        Ok(Self {
            ssh: settings.ssh.0.map(bind::<Ssh>).transpose()?,
            telnet: settings.telnet.0.map(bind::<Telnet>).transpose()?,
            web: settings.web.0.map(bind::<Web>).transpose()?,
        })
    }

    pub fn addresses(&self) -> io::Result<Addresses> {
        self.map(TcpListener::local_addr)
    }

    /// The same ports, which stay open until both are dropped.
    pub fn try_clone(&self) -> io::Result<Self> {
        self.map(|listener| TcpListener::from_std(listener.as_fd().try_clone_to_owned()?.into()))
    }

    fn map<T>(&self, make: fn(&TcpListener) -> io::Result<T>) -> io::Result<Each<T>> {
        let one = |listener: &Option<_>| listener.as_ref().map(make).transpose();
        Ok(Each { ssh: one(&self.ssh)?, telnet: one(&self.telnet)?, web: one(&self.web)? })
    }
}

impl Addresses {
    pub fn ready_line(self) -> String {
        let listeners = [(Ssh::NAME, self.ssh), (Telnet::NAME, self.telnet), (Web::NAME, self.web)];
        let words = listeners.into_iter().filter_map(|(name, address)| Some(format!(" {name}={}", address?)));
        format!("listening{}", words.collect::<String>())
    }
}
