//! A program, such as `lp`, that takes each job on its standard input. No shell is involved.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use async_trait::async_trait;
use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::AsyncWriteExt;
use tokio::net::unix::pipe::Sender;

use super::{Device, Kind, Parcel, whole_path};

/// `EX_TEMPFAIL`: the exit status by which a program says that it printed nothing, and may be tried again.
const TRY_AGAIN: i32 = 75;
const POLL: Duration = Duration::from_millis(10);
/// The bytes of its error output that are kept.
const COMPLAINT: usize = 200;

pub(super) const KIND: Kind = Kind {
    name: "command",
    target: |program| if program.contains('/') { whole_path(program) } else { Ok(program.into()) },
    eject: 0,
    open: |parcel| Box::pin(open(parcel)),
    is_atomic: false,
    is_direct: false,
};

struct Program {
    child: Child,
    input: Option<Sender>,
    errors: File,
}

async fn open(parcel: &Parcel<'_>) -> io::Result<Box<dyn Device>> {
    let (errors, (input, output)) = (tempfile::tempfile()?, tokio::net::unix::pipe::pipe()?);
    let mut command = Command::new(parcel.target);
    command.args(parcel.arguments).process_group(0).env("SPOOL_PRINTER", parcel.printer.to_string());
    if let Some(job) = parcel.job {
        command.env("SPOOL_JOB", job.number.to_string()).env("SPOOL_QUEUE", job.assignment.queue.to_string());
        command.env("SPOOL_ACCOUNT", job.owner.name.as_str()).env("SPOOL_LOGON", &job.logon);
        command.env("SPOOL_TITLE", &job.title).env("SPOOL_PAGES", job.pages.to_string());
    }
    let child = command.stdin(output.into_blocking_fd()?).stdout(Stdio::null()).stderr(errors.try_clone()?).spawn()?;
    Ok(Box::new(Program { child, input: Some(input), errors }))
}

impl Program {
    /// Ends its input, and waits for it to succeed.
    async fn end(&mut self) -> io::Result<()> {
        self.input = None;
        let status = loop {
            match self.child.try_wait()? {
                Some(status) if status.success() => return Ok(()),
                Some(status) => break status,
                None => tokio::time::sleep(POLL).await,
            }
        };
        let mut said = [0; COMPLAINT];
        let length = self.errors.read_at(&mut said, 0)?;
        let cause = format!("its command ended with {status} {}", String::from_utf8_lossy(&said[..length]));
        let kind = if status.code() == Some(TRY_AGAIN) { io::ErrorKind::ResourceBusy } else { io::ErrorKind::Other };
        Err(io::Error::new(kind, cause.trim_end()))
    }
}

#[async_trait]
impl Device for Program {
    async fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        if let Some(input) = &mut self.input
            && input.write_all(bytes).await.is_ok()
        {
            return Ok(());
        }
        self.end().await.and(Err(io::Error::other("its command did not read the whole job")))
    }

    async fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.end().await
    }
}

/// It is killed before its input ends, or it would take the part for the whole.
impl Drop for Program {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait()
            && kill_process_group(Pid::from_child(&self.child), Signal::KILL).is_ok()
        {
            _ = self.child.wait();
        }
    }
}
