//! The verbs that change the user's own logon or session.

use super::{SUCCESS, WRONG_USAGE, fail, refuse, say};
use crate::{DIALECTS, Dialect, Interrupt, Outcome, Session};

pub(super) async fn password(session: &mut Session, rest: &str) -> Result<Outcome, Interrupt> {
    if !rest.is_empty() {
        return Ok(WRONG_USAGE);
    }
    // All three are read before any is judged, or what was typed ahead would be shown as commands.
    let old = session.read_hidden(b"OLD PASSWORD: ").await?;
    let new = session.read_hidden(b"NEW PASSWORD: ").await?;
    let again = session.read_hidden(b"NEW PASSWORD AGAIN: ").await?;
    if new != again {
        return fail(session, "The new passwords differ. Nothing was changed.").await;
    }
    let (host, logon) = (session.host().clone(), session.identity().logon.clone());
    if host.check_password(logon.as_str(), &old, &session.peer()).await.is_none() {
        return fail(session, "The old password is wrong. Nothing was changed.").await;
    }
    let Ok(new) = String::from_utf8(new) else {
        return fail(session, "A password must be UTF-8 text. Nothing was changed.").await;
    };
    if let Err(error) = host.accounts().set_password(&logon, &new).await {
        return fail(session, &format!("Nothing was changed: {error}.")).await;
    }
    tracing::info!(%logon, "password changed");
    say(session, "Password changed.").await
}

pub(super) async fn dialect(session: &mut Session, name: &str) -> Result<Outcome, Interrupt> {
    if name.is_empty() {
        for dialect in DIALECTS {
            let mark = if dialect.name == session.dialect().name { '*' } else { ' ' };
            say(session, &format!("{mark} {:9} {}", dialect.name.to_uppercase(), dialect.title)).await?;
        }
        return Ok(SUCCESS);
    }
    match Dialect::find(name) {
        Ok(dialect) => {
            session.set_dialect(dialect);
            session.remark(format!("This is {}.\n", dialect.title).as_bytes()).await.map(|()| SUCCESS)
        }
        Err(error) => refuse(session, &format!("The dialect is unchanged: {error}.")).await,
    }
}

pub(super) async fn stop_on_error(session: &mut Session, rest: &str) -> Result<Outcome, Interrupt> {
    session.stop_on_error = match rest.to_uppercase().as_str() {
        "" | "ON" => true,
        "OFF" => false,
        _ => return Ok(WRONG_USAGE),
    };
    if session.is_interactive() {
        return say(session, "This matters only in a job: a terminal always goes on.").await;
    }
    Ok(SUCCESS)
}

pub(super) async fn detach(session: &mut Session, rest: &str) -> Result<Outcome, Interrupt> {
    if !rest.is_empty() {
        return Ok(WRONG_USAGE);
    }
    let Some(period) = session.terminal().period().filter(|_| !session.terminal().is_scripted()) else {
        return fail(session, "Only a terminal can be detached, in an account that the operator has set to resume.")
            .await;
    };
    let period = jiff::SignedDuration::try_from(period).unwrap_or_default();
    say(session, &format!("Detached from port {}. Log on within {period:#} to resume.", session.port())).await?;
    session.detach().await.map(|()| SUCCESS)
}

pub(super) async fn off(session: &mut Session, rest: &str) -> Result<Outcome, Interrupt> {
    if !rest.is_empty() {
        return Ok(WRONG_USAGE);
    }
    // What SP-OPEN has kept counts among the pages.
    session.end_printing(true).await;
    session.show_charges().await.map(|()| Outcome::LogOff)
}
