//! `LOGON PLEASE:` and `PASSWORD:`, for a line that has not proved who is on it.

use timeshare_accounts::{Identity, Notice};

use crate::dialogue::Seat;
use crate::scheduler::Ticket;
use crate::session::first_of;
use crate::terminal::{Reply, Stream, Terminal};
use crate::{Host, Interrupt};

/// The wrong passwords after which the host hangs up.
pub(crate) const ATTEMPTS: usize = 3;

/// Asks until the user has logged on, given up, failed too often or run out of time.
pub(crate) async fn ask(seat: &Seat) -> Option<Identity> {
    let Seat { host, ticket, terminal, .. } = seat;
    terminal.forget_history();
    let deadline = ticket.sleep(host.settings().logon_deadline);
    let farewell = match first_of(attempts(host, terminal, ticket), deadline).await {
        Ok(Ok(Some(identity))) => {
            terminal.forget_history();
            ticket.move_to(host.share(Some(&identity), terminal.mode()));
            return Some(identity);
        }
        Ok(Ok(None)) => "TOO MANY TRIES. GOODBYE.",
        Ok(Err(_)) => return None,
        Err(()) => {
            tracing::info!(peer = terminal.peer(), "no logon in time");
            "NO LOGON IN TIME. GOODBYE."
        }
    };
    terminal.finish_line();
    // A notice never waits, so a client that does not read cannot outstay the deadline.
    terminal.remote().notify(farewell);
    None
}

async fn attempts(host: &Host, terminal: &Terminal, ticket: &Ticket) -> Result<Option<Identity>, Interrupt> {
    if let Ok(Some(banner)) = host.accounts().notice(Notice::Banner).await
        && let Err(Interrupt::Hangup) = terminal.write(Stream::Data, format!("{banner}\n\n").as_bytes()).await
    {
        return Err(Interrupt::Hangup);
    }
    let mut failures = 0;
    while failures < ATTEMPTS {
        ticket.take_turns().await;
        match attempt(host, terminal).await {
            Ok(Some(Some(identity))) => return Ok(Some(identity)),
            Ok(Some(None)) => {}
            Ok(None) | Err(Interrupt::Break) => continue,
            Err(interrupt) => return Err(interrupt),
        }
        failures += 1;
        while terminal.write(Stream::Data, b"WRONG NAME OR PASSWORD\n").await == Err(Interrupt::Break) {}
    }
    Ok(None)
}

/// Who the user has proved to be, if anyone; or nothing at all if the name was left empty.
async fn attempt(host: &Host, terminal: &Terminal) -> Result<Option<Option<Identity>>, Interrupt> {
    let read = async |prompt: &'static [u8], hidden| match terminal.read(prompt, hidden).await? {
        Reply::Line(line) => Ok(line),
        Reply::Entry(_) | Reply::TooLong | Reply::Lost | Reply::Break | Reply::End => Err(Interrupt::EndOfInput),
    };
    let name = String::from_utf8_lossy(read(b"LOGON PLEASE: ", false).await?.trim_ascii()).into_owned();
    if name.is_empty() {
        return Ok(None);
    }
    if let Some(visitor) = host.visitor(&name).await {
        return Ok(Some(Some(visitor)));
    }
    let password = read(b"PASSWORD: ", true).await?;
    Ok(Some(host.check_password(&name, &password, &terminal.peer()).await))
}
