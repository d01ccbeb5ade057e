//! The bare server: the least that could answer the same keys, over plain TCP, in a child process.

use std::net::SocketAddr;
use std::process::{Command, ExitCode};
use std::time::Duration;

use anyhow::Result;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::crowd::by_turns;
use crate::process::Process;
use crate::terminal::{PROMPT, Terminal};

pub struct Server {
    _process: Process,
    address: SocketAddr,
}

impl Server {
    pub fn start() -> Result<Self> {
        let mut process = Process::start(Command::new(std::env::current_exe()?).arg("--echo-server"))?;
        Ok(Self { address: process.first_line()?.trim().parse()?, _process: process })
    }

    /// Connects terminals until there are `size`.
    pub async fn fill(&self, crowd: &mut Vec<Terminal>, size: usize) -> Result<()> {
        let address = self.address;
        let connect = move |_| async move {
            let mut terminal = Terminal::tcp(address).await?;
            terminal.exchange("\r", PROMPT).await?;
            Ok(terminal)
        };
        crowd.extend(by_turns((crowd.len()..size).map(connect)).await?);
        Ok(())
    }
}

pub async fn serve() -> Result<ExitCode> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    loop {
        tokio::spawn(answer(listener.accept().await?.0));
    }
}

/// Echoes keys and prompts after each line. A line that is a number is first slept on, for so many seconds.
async fn answer(mut stream: TcpStream) -> Result<()> {
    stream.set_nodelay(true)?;
    let mut line = Vec::new();
    loop {
        let known = line.len();
        if stream.read_buf(&mut line).await? == 0 {
            return Ok(());
        }
        if !line.ends_with(b"\r") {
            stream.write_all(&line[known..]).await?;
            continue;
        }
        if let Ok(seconds) = str::from_utf8(&line)?.trim().parse() {
            tokio::time::sleep(Duration::try_from_secs_f64(seconds)?).await;
            stream.write_all(b"WOKE\r\n>").await?;
        } else {
            stream.write_all(b"\r\n>").await?;
        }
        line.clear();
    }
}
