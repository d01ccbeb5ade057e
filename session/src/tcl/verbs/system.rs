//! The verbs that tell of the system, or change how it treats this session.

use timeshare_interp::mv::{convert, screen::Sleep};

use super::{Done, Sentence, Tcl, Trouble, host_verb, lists, visible};
use crate::tcl::screen;
use crate::{PortInfo, Session};

/// As in `15:09:30 07 MAR 1985`.
pub(super) fn time_and_date(session: &Session) -> Vec<u8> {
    convert::time_and_date(session.moment())
}

pub(super) async fn who(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    let word = match &sentence.words[..] {
        [] => return tcl.say(session, format!("{} {}", session.port(), tcl.account_name(session))).await,
        [word] => word,
        _ => return Err(Trouble::Usage),
    };
    let name = visible(word).to_uppercase();
    let mut ports: Vec<PortInfo> = session.host().who_everywhere().await;
    ports.retain(|info| word.is("*") || info.is_named(&name));
    if ports.is_empty() {
        return tcl.say(session, format!("{name} UNKNOWN")).await;
    }
    for info in ports {
        tcl.say(session, format!("{} {}", info.port, info.account)).await?;
    }
    Ok(())
}

pub(super) async fn what(tcl: &mut Tcl, session: &mut Session) -> Done {
    let account = session.host().accounts().get(&session.identity().account).await?;
    let (title, release) = (session.dialect().title, env!("CARGO_PKG_VERSION"));
    tcl.say(session, format!("{title} on timeshare {release}, at {}", visible(&time_and_date(session)))).await?;
    if let Some(account) = account {
        let (name, level) = (account.name, session.identity().privilege);
        tcl.say(session, format!("{name} is SYS{level}, and stores {} of {} bytes.", account.used, account.quota))
            .await?;
    }
    lists::locks(tcl, session).await?;
    host_verb(tcl, session, b"WHO", b"").await
}

pub(super) async fn sleep(session: &mut Session, sentence: &Sentence) -> Done {
    let length = match &sentence.words[..] {
        [] => Sleep::parse(b"1"),
        [word] => Sleep::parse(word),
        _ => None,
    };
    Ok(screen::sleep(session, length.ok_or(Trouble::Usage)?).await?)
}
