//! Answers a client's requests: who may log on, and what a channel may do. Whatever has no method here, such as
//! forwarding, russh refuses. The work that a request starts is done by the channel's own task.

use std::collections::HashSet;
use std::net::SocketAddr;
use std::sync::Arc;

use anyhow::Result;
use russh::client::GexParams;
use russh::kex::dh::groups::{DH_GROUP14, DhGroup};
use russh::keys::{Algorithm, PublicKey};
use russh::server::{self, Auth, ChannelOpenHandle, Msg, PublicKeyOffer, Session, VerifiedPublicKey};
use russh::{Channel, ChannelId, ChannelOpenFailure, MethodKind, MethodSet, Pty};
use timeshare_accounts::{Identity, Notice};
use timeshare_interp::Budget;
use timeshare_session::Host;
use timeshare_spool::code_page::CodePage;
use tokio::sync::{Semaphore, oneshot};

use super::algorithms::OLD_SIGNATURE;
use super::spool::Spool;
use super::{Ssh, channel, sftp};

/// The most channels that one connection may have open.
const MAX_CHANNELS: usize = 1024;

/// The ways to log on.
pub fn methods() -> MethodSet {
    MethodSet::from(&[MethodKind::PublicKey, MethodKind::Password][..])
}

/// The state of one connection.
pub struct Handler {
    host: Arc<Host>,
    old_algorithms: bool,
    code_page: CodePage,
    peer: String,
    identity: Option<Identity>,
    logged_on: Option<oneshot::Sender<()>>,
    /// The name that a key was last refused for, unless a password has been tried since.
    refused: Option<String>,
    input_spool: usize,
    /// Shared by the spools of all its channels.
    spool_budget: Option<Budget>,
    places: Arc<Semaphore>,
    /// Channels that have yet to ask for a shell or a command.
    unstarted: HashSet<ChannelId>,
}

impl Handler {
    pub fn new(ssh: &Ssh, peer: SocketAddr, logged_on: oneshot::Sender<()>) -> Self {
        Self {
            host: ssh.host.clone(),
            old_algorithms: ssh.old_algorithms,
            code_page: ssh.code_page,
            peer: format!("ssh {peer}"),
            identity: None,
            logged_on: Some(logged_on),
            refused: None,
            input_spool: ssh.input_spool,
            spool_budget: None,
            places: Arc::new(Semaphore::new(MAX_CHANNELS)),
            unstarted: HashSet::new(),
        }
    }

    fn note_logon(&mut self) {
        self.refused = None;
        if let Some(logged_on) = self.logged_on.take() {
            let _ = logged_on.send(());
        }
    }

    async fn owner(&mut self, name: &str, key: &PublicKey, signature: &Algorithm) -> Result<Option<Identity>> {
        self.refused = Some(name.chars().take(64).collect());
        if *signature == OLD_SIGNATURE && !self.old_algorithms {
            return Ok(None);
        }
        let without_comment = PublicKey::from(key.key_data().clone()).to_openssh()?;
        Ok(self.host.accounts().check_key(name, &without_comment).await?)
    }
}

/// A client offers its keys one by one, so they count as one failure, and only if nothing lets it in.
impl Drop for Handler {
    fn drop(&mut self) {
        if let (Some(name), Ok(runtime)) = (self.refused.take(), tokio::runtime::Handle::try_current()) {
            let (host, peer) = (self.host.clone(), std::mem::take(&mut self.peer));
            runtime.spawn(async move { host.note_failure(&name, "wrong key", &peer).await });
        }
    }
}

fn verdict(accepted: bool) -> Auth {
    // Unless the methods are named again, russh allows only one try at a password.
    if accepted { Auth::Accept } else { Auth::Reject { proceed_with_methods: Some(methods()), partial_success: false } }
}

fn answer(session: &mut Session, channel: ChannelId, granted: bool) -> Result<()> {
    Ok(if granted { session.channel_success(channel) } else { session.channel_failure(channel) }?)
}

impl server::Handler for Handler {
    type Error = anyhow::Error;

    async fn lookup_dh_gex_group(&mut self, _wanted: &GexParams) -> Result<Option<DhGroup>> {
        Ok(Some(DH_GROUP14))
    }

    async fn authentication_banner(&mut self) -> Result<Option<String>> {
        let banner = self.host.accounts().notice(Notice::Banner).await.ok().flatten();
        Ok(banner.map(|text| (text + "\n").replace('\n', "\r\n")))
    }

    async fn auth_none(&mut self, name: &str) -> Result<Auth> {
        self.identity = self.host.visitor(name).await;
        Ok(verdict(self.identity.is_some()))
    }

    async fn auth_password(&mut self, name: &str, password: &str) -> Result<Auth> {
        self.refused = None;
        self.identity = self.host.check_password(name, password.as_bytes(), &self.peer).await;
        Ok(verdict(self.identity.is_some()))
    }

    async fn auth_publickey_offered(&mut self, name: &str, offer: PublicKeyOffer<'_>) -> Result<Auth> {
        Ok(verdict(self.owner(name, offer.public_key, offer.algorithm).await?.is_some()))
    }

    async fn auth_publickey(&mut self, name: &str, key: VerifiedPublicKey<'_>) -> Result<Auth> {
        self.identity = self.owner(name, key.public_key, key.algorithm).await?;
        Ok(verdict(self.identity.is_some()))
    }

    async fn auth_succeeded(&mut self, _: &mut Session) -> Result<()> {
        // A guest has proved nothing, so until it starts a session it is one of those who are logging on.
        if self.identity.as_ref().is_some_and(|identity| !identity.guest) {
            self.note_logon();
        }
        Ok(())
    }

    async fn channel_open_session(
        &mut self,
        channel: Channel<Msg>,
        reply: ChannelOpenHandle,
        _: &mut Session,
    ) -> Result<()> {
        let (Some(identity), Ok(place)) = (self.identity.clone(), self.places.clone().try_acquire_owned()) else {
            reply.reject(ChannelOpenFailure::ResourceShortage).await;
            return Ok(());
        };
        self.unstarted.insert(channel.id());
        reply.accept().await;
        let spool =
            Spool::new(self.spool_budget.get_or_insert_with(|| self.host.budget(Some(&identity), self.input_spool)));
        let work = channel::serve(channel, self.host.clone(), identity, self.peer.clone(), spool, self.code_page);
        tokio::spawn(async move {
            work.await;
            drop(place);
        });
        Ok(())
    }

    async fn channel_close(&mut self, channel: ChannelId, _: &mut Session) -> Result<()> {
        self.unstarted.remove(&channel);
        Ok(())
    }

    async fn pty_request(
        &mut self,
        channel: ChannelId,
        _term: &str,
        _columns: u32,
        _rows: u32,
        _width: u32,
        _height: u32,
        _modes: &[(Pty, u32)],
        session: &mut Session,
    ) -> Result<()> {
        answer(session, channel, self.unstarted.contains(&channel))
    }

    async fn shell_request(&mut self, channel: ChannelId, session: &mut Session) -> Result<()> {
        self.note_logon();
        answer(session, channel, self.unstarted.remove(&channel))
    }

    async fn exec_request(&mut self, channel: ChannelId, _command: &[u8], session: &mut Session) -> Result<()> {
        self.note_logon();
        answer(session, channel, self.unstarted.remove(&channel))
    }

    // russh leaves the next three unanswered by default, and the client would wait for ever.

    async fn subsystem_request(&mut self, channel: ChannelId, name: &str, session: &mut Session) -> Result<()> {
        answer(session, channel, name == sftp::NAME && self.unstarted.remove(&channel))
    }

    async fn env_request(
        &mut self,
        channel: ChannelId,
        _name: &str,
        _value: &str,
        session: &mut Session,
    ) -> Result<()> {
        answer(session, channel, false)
    }

    async fn x11_request(
        &mut self,
        channel: ChannelId,
        _single: bool,
        _protocol: &str,
        _cookie: &str,
        _screen: u32,
        session: &mut Session,
    ) -> Result<()> {
        answer(session, channel, false)
    }
}
