//! What stands between proving who you are and your first command.

use timeshare_accounts::tables::EventKind;
use timeshare_accounts::{Change, Error, GuestSeat, LogonChange, Notice};

use crate::dialogue::Seat;
use crate::logon::ATTEMPTS;
use crate::{Interrupt, Session, Shutdown};

/// Whether the session may go on. It is in the table of ports already, so an operator who disables its logon either
/// finds it there or is heard of here.
pub(crate) async fn admit(session: &mut Session) -> Result<bool, Interrupt> {
    let account = session.identity().account.clone();
    let mut cause = obstacle(session).await;
    if cause.is_none() {
        cause = session.host().place(session.identity()).map(|place| session.take_place(place)).err();
    }
    if cause.is_none() {
        session.terminal().admit();
    }
    if cause.is_none() && session.identity().by_logon && session.identity().must_change_password {
        if !session.is_interactive() {
            cause = Some("the password must be changed first, at a terminal".into());
        } else if !change_password(session).await? {
            cause = Some("the password was not changed".into());
        }
    }
    if let Some(cause) = cause {
        session.audit(EventKind::Failure, Some(account.as_str()), &format!("logon refused: {cause}")).await;
        session.complain(&format!("The logon is refused: {cause}.")).await?;
        return Ok(false);
    }
    session.admit();
    session.keep();
    session.audit(EventKind::Session, Some(account.as_str()), &format!("logged on, port {}", session.port())).await;
    if session.is_interactive() {
        give_news(session).await?;
    }
    Ok(true)
}

/// An SSH connection may start a session long after it logged on, so the logon is read again.
async fn obstacle(session: &Session) -> Option<String> {
    let (accounts, then) = (session.host().accounts(), session.identity());
    match accounts.warranted(&then.warrant()).await {
        Err(error) => Some(error.to_string()),
        Ok(None) => Some(format!("{} has been removed", then.logon)),
        Ok(Some(now)) if now.disabled => Some(format!("{} is disabled", now.logon)),
        Ok(Some(now)) if then.operator && !now.operator => Some(format!("{} is no longer an operator", now.logon)),
        Ok(Some(_)) if !then.by_logon => None,
        Ok(Some(now)) if now.must_change_password != then.must_change_password => {
            Some("the logon has changed, so connect again".into())
        }
        Ok(Some(now)) if now.operator => None,
        Ok(Some(_)) => {
            let reason = accounts.notice(Notice::Closed).await.ok()??;
            Some(format!("the host is closed. {reason}").trim_end_matches(['.', ' ']).into())
        }
    }
}

/// Has the first password replaced, and says whether it was.
async fn change_password(session: &mut Session) -> Result<bool, Interrupt> {
    let (accounts, logon) = (session.host().accounts().clone(), session.identity().logon.clone());
    session.print(b"You must choose a password of your own before you go on.\n").await?;
    for _ in 0..ATTEMPTS {
        let new = session.read_hidden(b"NEW PASSWORD: ").await?;
        let again = session.read_hidden(b"NEW PASSWORD AGAIN: ").await?;
        // Whoever else had the first password may have changed it meanwhile.
        if obstacle(session).await.is_some() {
            return Ok(false);
        }
        let changed = async {
            let refused = |cause: &str| Error::Invalid(cause.into());
            if new != again {
                return Err(refused("the two differ"));
            }
            if accounts.check_password(logon.as_str(), &new).await?.is_some() {
                return Err(refused("that is the one that you were given"));
            }
            let password = Change::Set(String::from_utf8(new).map_err(|_| refused("it must be UTF-8 text"))?);
            let change = LogonChange { password, must_change_password: Some(false), ..LogonChange::default() };
            accounts.set_logon(&logon, change).await
        };
        match changed.await {
            Ok(()) => return session.print(b"Password changed.\n").await.map(|()| true),
            Err(error) => session.complain(&format!("The password is unchanged: {error}.")).await?,
        }
    }
    Ok(false)
}

/// Shows the message of the day, and warns of a shutdown.
async fn give_news(session: &mut Session) -> Result<(), Interrupt> {
    let host = session.host().clone();
    let warning = host.planned_shutdown().borrow().as_ref().map(Shutdown::warning);
    for text in [host.accounts().notice(Notice::Motd).await.ok().flatten(), warning].into_iter().flatten() {
        session.print(format!("{text}\n\n").as_bytes()).await?;
    }
    Ok(())
}

/// Finds a visitor a seat, or says why there is none.
pub(crate) async fn seat_guest(seat: &Seat) -> Option<GuestSeat> {
    let cause = match seat.host.accounts().seat_guest(&seat.host.settings().guests).await {
        Ok(Some(guest)) => return Some(guest),
        Ok(None) => "every guest's seat is taken, so try again later".into(),
        Err(error) => error.to_string(),
    };
    seat.terminal.remote().notify(&format!("The logon is refused: {cause}."));
    None
}
