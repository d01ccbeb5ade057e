//! WHO and MSG.

use super::{SUCCESS, WRONG_USAGE, fail, first_word, refuse, say};
use crate::ports::Delivery;
use crate::terminal::{Mode, harmless};
use crate::{Interrupt, Outcome, Session};

/// The most characters in a message.
const MESSAGE_LIMIT: usize = 500;

pub(super) async fn who(session: &mut Session, name: &str) -> Result<Outcome, Interrupt> {
    let mut ports = session.host().who_everywhere().await;
    ports.retain(|info| name.is_empty() || info.is_named(name));
    if ports.is_empty() {
        return say(session, &format!("{} is not logged on.", harmless(&name.to_uppercase()))).await;
    }
    let zone = session.now().time_zone().clone();
    let width = ports.iter().map(|info| info.logon.as_str().len().max(info.account.as_str().len())).fold(8, usize::max);
    let heading = format!(" PORT  {:width$}  {:width$}  DIALECT   ON SINCE      LINE", "LOGON", "ACCOUNT");
    say(session, &heading).await?;
    for info in ports {
        let mark = if info.port == session.port() { '*' } else { ' ' };
        // Where someone connects from is for them and the operators to know.
        let may_see_address = session.identity().operator || info.logon == session.person().logon;
        let line = if may_see_address { &info.peer } else { first_word(&info.peer).0 };
        let kind = match info.mode {
            Mode::Interactive if info.is_detached => " (detached)",
            Mode::Interactive => "",
            Mode::Job => " (job)",
            Mode::Command => " (command)",
        };
        let row = format!(
            "{:>5}{mark} {:width$}  {:width$}  {:8}  {}  {}{kind}",
            info.port,
            info.logon.as_str(),
            info.account.as_str(),
            info.dialect.to_uppercase(),
            info.since.to_zoned_datetime(zone.clone()).strftime("%b %d %H:%M"),
            harmless(line),
        );
        say(session, &row).await?;
    }
    Ok(SUCCESS)
}

pub(super) async fn message(session: &mut Session, rest: &str) -> Result<Outcome, Interrupt> {
    let (name, text) = first_word(rest);
    if text.is_empty() {
        return Ok(WRONG_USAGE);
    }
    if text.chars().count() > MESSAGE_LIMIT {
        return refuse(session, &format!("A message may have at most {MESSAGE_LIMIT} characters.")).await;
    }
    if name == "*" && !session.may_operate(&format!("MSG * {text}")).await {
        return fail(session, "Only an operator may send a message to everyone.").await;
    }
    if let Err(error) = session.not_for_guests("send messages") {
        return fail(session, &super::jobs::sentence(&error)).await;
    }
    session.settle().await?;
    let notice = format!("MSG FROM {} (PORT {}): {text}", session.person().logon, session.port());
    let Delivery { found, mut reached } = session.host().tell_elsewhere(name, &notice).await.unwrap_or_default();
    let terminals = session.host().addressees(name);
    for terminal in &terminals {
        reached += usize::from(terminal.notify(&notice));
        session.checkpoint().await?;
    }
    match reached {
        0 if found + terminals.len() == 0 => {
            fail(session, &format!("{} is not at a terminal.", name.to_uppercase())).await
        }
        0 => fail(session, "The message was not shown: that terminal is not taking output.").await,
        1 => session.remark(b"Sent.\n").await.map(|()| SUCCESS),
        _ => session.remark(format!("Sent to {reached} terminals.\n").as_bytes()).await.map(|()| SUCCESS),
    }
}
