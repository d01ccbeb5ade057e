//! Offering a logon the sessions that it has left detached.

use std::time::Duration;

use timeshare_accounts::tables::{Event, EventKind};
use timeshare_accounts::{Identity, Notice};

use crate::dialogue::Seat;
use crate::session::first_of;
use crate::terminal::{Mode, Remote, Reply, Stream};
use crate::{Interrupt, Live};

/// A session that is given up gets so many of these pauses to end, so that what it had is free for the new one.
const PAUSES: u32 = 100;
const PAUSE: Duration = Duration::from_millis(10);

/// Whether the seat's line has gone to an earlier session. Each is offered in turn, the latest first.
pub(crate) async fn offer(seat: &Seat, identity: &Identity) -> Result<bool, Interrupt> {
    let Seat { host, terminal, ticket, .. } = seat;
    if terminal.mode() != Mode::Interactive || !identity.by_logon || identity.guest || terminal.is_scripted() {
        return Ok(false);
    }
    let mut waiting = host.detached_of(&identity.logon);
    waiting.sort_by_key(|live| live.terminal.detached().map(|detached| detached.since));
    if waiting.is_empty() || !may_come_in(seat, identity).await {
        return Ok(false);
    }
    terminal.admit();
    while let Some(live) = waiting.pop() {
        let asked = first_of(ask(seat, &live), ticket.sleep(host.settings().logon_deadline)).await;
        if !asked.map_err(|()| Interrupt::Hangup)?? {
            give_up(seat, &live.terminal).await?;
        } else if may_come_in(seat, identity).await && terminal.hand_over(&live.terminal) {
            let (logon, peer, port) = (identity.logon.as_str(), terminal.peer(), live.info.port);
            tracing::info!(%logon, port, peer, "resumed");
            let (account, what) = (Some(live.info.account.as_str()), format!("resumed, port {port}"));
            host.accounts().view().audit(Event::new(EventKind::Session, Some(logon), &peer, account, &what)).await;
            return Ok(true);
        } else {
            terminal.write(Stream::Data, b"That session is no longer waiting.\n").await?;
        }
    }
    Ok(false)
}

/// Whoever would be turned away from a new session gets no old one either.
async fn may_come_in(seat: &Seat, identity: &Identity) -> bool {
    let accounts = seat.host.accounts();
    let Ok(Some(now)) = accounts.warranted(&identity.warrant()).await else { return false };
    !now.disabled && !now.must_change_password && (now.operator || accounts.notice(Notice::Closed).await == Ok(None))
}

async fn ask(seat: &Seat, live: &Live) -> Result<bool, Interrupt> {
    let program = Some(live.doing().program).filter(|program| !program.is_empty());
    let place = program.map(|program| format!(", in {}", crate::terminal::harmless(&program))).unwrap_or_default();
    let text = format!("Your session on port {} is detached{place}.\n", live.info.port);
    seat.terminal.write(Stream::Data, text.as_bytes()).await?;
    loop {
        seat.ticket.take_turns().await;
        match seat.terminal.read(b"RESUME (Y/N)? ", false).await {
            Ok(Reply::Line(line)) => match &line.trim_ascii().to_ascii_uppercase()[..] {
                b"Y" | b"YES" => return Ok(true),
                b"N" | b"NO" => return Ok(false),
                _ => {}
            },
            Ok(Reply::End) | Err(Interrupt::Hangup | Interrupt::EndOfInput) => return Err(Interrupt::Hangup),
            _ => {}
        }
    }
}

async fn give_up(seat: &Seat, remote: &Remote) -> Result<(), Interrupt> {
    remote.give_up();
    for _ in 0..PAUSES {
        if remote.has_ended() {
            return Ok(());
        }
        seat.ticket.sleep(PAUSE).await;
    }
    seat.terminal.write(Stream::Data, b"It is still at work, and ends when it next waits for input.\n").await
}
