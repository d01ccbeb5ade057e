//! One user's connection, by SSH or plain TCP.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use russh::client::{self, Handle, Msg};
use russh::keys::{Algorithm, PrivateKey, PrivateKeyWithHashAlg, PublicKeyOrCertificate};
use russh::{Channel, ChannelMsg, Disconnect, Preferred, cipher, kex};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

/// The prompt of TCL, which the bare server has too.
pub const PROMPT: &str = "\n>";
const PATIENCE: Duration = Duration::from_secs(60);

/// An Ed25519 key, with the one key exchange and cipher that every server is asked for.
#[derive(Clone)]
pub struct Credentials {
    key: Arc<PrivateKey>,
    config: Arc<client::Config>,
}

pub fn new_key() -> Result<PrivateKey> {
    Ok(PrivateKey::random(&mut russh::keys::key::safe_rng(), Algorithm::Ed25519)?)
}

impl Credentials {
    pub fn new() -> Result<Self> {
        let preferred = Preferred {
            kex: vec![kex::CURVE25519].into(),
            key: vec![Algorithm::Ed25519].into(),
            cipher: vec![cipher::CHACHA20_POLY1305].into(),
            ..Preferred::DEFAULT
        };
        let config = client::Config { preferred, nodelay: true, ..client::Config::default() };
        Ok(Self { key: new_key()?.into(), config: config.into() })
    }

    pub fn public_key(&self) -> Result<String> {
        Ok(self.key.public_key().to_openssh()?)
    }
}

/// Takes any host key: the servers are this process's own children.
pub struct Trusting;

impl client::Handler for Trusting {
    type Error = russh::Error;

    async fn check_server_key(&mut self, _: &PublicKeyOrCertificate) -> Result<bool, Self::Error> {
        Ok(true)
    }
}

pub enum Terminal {
    Ssh(Box<(Handle<Trusting>, Channel<Msg>)>),
    Tcp(TcpStream),
}

impl Terminal {
    pub async fn tcp(address: SocketAddr) -> Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        Ok(Self::Tcp(stream))
    }

    /// Logs on by key over a connection of its own, and gets a pty.
    pub async fn ssh(address: SocketAddr, name: &str, credentials: &Credentials) -> Result<Self> {
        let mut handle = client::connect(credentials.config.clone(), address, Trusting).await?;
        let key = PrivateKeyWithHashAlg::new(credentials.key.clone(), None);
        ensure!(handle.authenticate_publickey(name, key).await?.success(), "{address} refused the key of {name}");
        let mut channel = handle.channel_open_session().await?;
        channel.request_pty(true, "vt100", 80, 24, 0, 0, &[]).await?;
        ensure!(matches!(channel.wait().await, Some(ChannelMsg::Success)), "{address} gave {name} no pty");
        Ok(Self::Ssh(Box::new((handle, channel))))
    }

    /// Asks for the shell, and waits for its prompt.
    pub async fn start_shell(&mut self) -> Result<()> {
        if let Self::Ssh(link) = self {
            link.1.request_shell(false).await?;
        }
        self.expect(PROMPT).await.map(drop)
    }

    pub async fn hang_up(self) -> Result<()> {
        if let Self::Ssh(link) = self {
            link.0.disconnect(Disconnect::ByApplication, "", "").await?;
        }
        Ok(())
    }

    pub async fn send(&mut self, keys: &[u8]) -> Result<()> {
        match self {
            Self::Ssh(link) => link.1.data_bytes(keys.to_vec()).await?,
            Self::Tcp(stream) => stream.write_all(keys).await?,
        }
        Ok(())
    }

    /// Types `keys`, and gives what has come by the time that `answer` has.
    pub async fn exchange(&mut self, keys: &str, answer: &str) -> Result<String> {
        self.send(keys.as_bytes()).await?;
        self.expect(answer).await.with_context(|| format!("after typing {keys:?}"))
    }

    pub async fn expect(&mut self, answer: &str) -> Result<String> {
        let mut heard = Vec::new();
        let listen = async {
            while !heard.windows(answer.len()).any(|part| part == answer.as_bytes()) {
                self.receive(&mut heard).await?;
            }
            anyhow::Ok(())
        };
        let result = timeout(PATIENCE, listen).await.unwrap_or_else(|elapsed| Err(elapsed.into()));
        let heard = String::from_utf8_lossy(&heard).into_owned();
        result.with_context(|| format!("got {heard:?}, without {answer:?}"))?;
        Ok(heard)
    }

    async fn receive(&mut self, heard: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Ssh(link) => match link.1.wait().await {
                Some(ChannelMsg::Data { data }) => heard.extend_from_slice(&data),
                Some(_) => {}
                None => bail!("the server hung up"),
            },
            Self::Tcp(stream) => ensure!(stream.read_buf(heard).await? > 0, "the server hung up"),
        }
        Ok(())
    }
}
