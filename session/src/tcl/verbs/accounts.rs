//! LOGTO, and the operator's verbs for accounts.

use timeshare_accounts::tables::EventKind;
use timeshare_accounts::{AccountChange, AccountName, FULL_PRIVILEGE, Identity, LogonName, NewAccount};

use super::{Done, Sentence, Tcl, Trouble, host_verb};
use crate::{Dialect, Outcome, Session, Status};

/// Checks the user's right to another account. The move itself waits until every program has ended.
pub(super) async fn log_to(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    if tcl.runs.level() > 0 && !tcl.flavor.executes_logto {
        return Ok(());
    }
    let mut parts = sentence.rest().splitn(2, |&byte| byte == b',');
    let (name, password) = (String::from_utf8_lossy(parts.next().unwrap_or_default().trim_ascii()), parts.next());
    if password.is_some() {
        session.forget_history();
    }
    if name.is_empty() {
        return Err(Trouble::Usage);
    }
    session.not_for_guests("move to another account")?;
    let host = session.host().clone();
    let identity = match password {
        Some(password) => host.check_password(&name, password, &session.peer()).await,
        None if is_named(session.identity(), &name) => Some(session.identity().clone()),
        None if session.identity().operator => {
            let identity = host.accounts().identity(&name).await?;
            if let Some(identity) = &identity {
                if identity.disabled {
                    return Err(Trouble::failed(format!("{} is disabled.", identity.logon)));
                }
                session.audit_if_foreign(&identity.account, &format!("LOGTO {}", identity.logon)).await;
            }
            identity
        }
        None if is_named(session.person(), &name) && !has_password(session, session.person()).await? => {
            Some(session.person().clone())
        }
        None => {
            let password = secret(tcl, session, "PASSWORD: ").await?;
            host.check_password(&name, &password, &session.peer()).await
        }
    };
    let identity = identity.ok_or_else(|| Trouble::failed("WRONG NAME OR PASSWORD"))?;
    if identity.by_logon && identity.must_change_password {
        return Err(Trouble::failed(format!("{} must log on and change its password first.", identity.logon)));
    }
    let dialect = Dialect::find(&identity.dialect)
        .map_err(|error| Trouble::failed(format!("The account {} cannot be used: {error}.", identity.account)))?;
    tcl.destination = Some(Box::new((identity, dialect)));
    Err(Trouble::Leave(Outcome::Done(Status::Success)))
}

fn is_named(identity: &Identity, name: &str) -> bool {
    [identity.account.as_str(), identity.logon.as_str()].iter().any(|own| own.eq_ignore_ascii_case(name))
}

async fn has_password(session: &Session, identity: &Identity) -> Done<bool> {
    let logons = session.host().accounts().get(&identity.account).await?.map(|account| account.logons);
    let logon = logons.into_iter().flatten().find(|logon| logon.name == identity.logon);
    Ok(logon.is_none_or(|logon| logon.has_password))
}

/// An answer that is not shown, from the DATA stack or else the keyboard.
async fn secret(tcl: &mut Tcl, session: &mut Session, prompt: &str) -> Done<Vec<u8>> {
    match tcl.screen.stack.pop() {
        Some(answer) => Ok(answer),
        None => Ok(session.read_hidden(prompt.as_bytes()).await?),
    }
}

async fn ask(tcl: &mut Tcl, session: &mut Session, prompt: &str) -> Done<String> {
    Ok(String::from_utf8_lossy(tcl.screen.read_line(session, prompt.as_bytes()).await?.trim_ascii()).into_owned())
}

/// The name after the verb, or else the one that the operator is asked for.
async fn name_from(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done<String> {
    if !session.identity().operator {
        session.may_operate(&String::from_utf8_lossy(&sentence.verb)).await;
        tcl.complain(session, "82", &[], "only an operator may manage accounts").await?;
        return Err(Trouble::Told(Status::Failure));
    }
    match &sentence.words[..] {
        [] => ask(tcl, session, "ACCOUNT NAME? ").await,
        [name] => Ok(String::from_utf8_lossy(name).into_owned()),
        _ => Err(Trouble::Usage),
    }
}

fn text_of(password: Vec<u8>) -> Done<String> {
    String::from_utf8(password).map_err(|_| Trouble::refused("A password must be UTF-8 text."))
}

pub(super) async fn create(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    // Every answer is read before any is judged, or what was typed ahead would be shown as commands.
    let name = name_from(tcl, session, sentence).await?;
    let codes = ask(tcl, session, "L/RET CODES? ").await? + &ask(tcl, session, "L/UPD CODES? ").await?;
    let level = ask(tcl, session, "PRIVILEGES (SYS2)? ").await?.to_ascii_uppercase();
    ask(tcl, session, "MODULO, SEPARATION (29,1)? ").await?;
    let password = text_of(secret(tcl, session, "PASSWORD? ").await?)?;

    let name: AccountName = name.parse()?;
    let privilege = match level.strip_prefix("SYS").unwrap_or(&level) {
        "" => FULL_PRIVILEGE,
        digit => (digit.parse().ok().filter(|level| *level <= FULL_PRIVILEGE))
            .ok_or_else(|| Trouble::refused("The privileges are SYS0, SYS1 and SYS2. No account was made."))?,
    };
    let (accounts, has_password) = (session.host().accounts().clone(), !password.is_empty());
    let new = NewAccount::new(name.clone(), tcl.flavor.name);
    accounts.add(NewAccount { password: has_password.then_some(password), ..new }).await?;
    accounts.set(&name, AccountChange { privilege: Some(privilege), ..AccountChange::default() }).await?;
    tracing::info!(account = %name, by = %session.person().logon, "account added");
    session.audit(EventKind::Action, Some(name.as_str()), &format!("CREATE-ACCOUNT {name}")).await;
    tcl.say(session, format!("The account {name} has been created.")).await?;
    if !codes.is_empty() {
        tcl.say(session, "Lock codes are not kept: its files are private until it uses SHARE.").await?;
    }
    if !has_password {
        tcl.say(session, "Until it has a password or a key, only an operator's LOGTO can reach it.").await?;
    }
    Ok(())
}

pub(super) async fn delete(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    let name: AccountName = name_from(tcl, session, sentence).await?.parse()?;
    if name == session.identity().account || name == session.person().account {
        return Err(Trouble::failed("An account cannot be deleted by a session that is in it or came from it."));
    }
    let host = session.host().clone();
    if host.accounts().get(&name).await?.is_none() {
        return Err(timeshare_accounts::Error::NoSuchAccount(name).into());
    }
    let answer = ask(tcl, session, &format!("DELETE {name} AND ALL ITS FILES FOR GOOD (Y/N)? ")).await?;
    if !matches!(answer.to_ascii_uppercase().as_str(), "Y" | "YES") {
        return tcl.say(session, "Nothing was deleted.").await;
    }
    crate::remove_account(host.accounts(), Some(&host), &name).await?;
    tracing::info!(account = %name, by = %session.person().logon, "account removed");
    session.audit(EventKind::Action, Some(name.as_str()), &format!("DELETE-ACCOUNT {name}")).await;
    tcl.say(session, format!("The account {name} has been deleted.")).await
}

/// Alone, it is the host's verb. An operator may name any logon, and needs no old password.
pub(super) async fn password(tcl: &mut Tcl, session: &mut Session, sentence: &Sentence) -> Done {
    if sentence.rest().is_empty() {
        return host_verb(tcl, session, b"PASSWORD", b"").await;
    }
    let name = name_from(tcl, session, sentence).await?;
    let new = secret(tcl, session, "NEW PASSWORD: ").await?;
    if secret(tcl, session, "NEW PASSWORD AGAIN: ").await? != new {
        return Err(Trouble::failed("The new passwords differ. Nothing was changed."));
    }
    let logon: LogonName = name.parse()?;
    session.host().accounts().set_password(&logon, &text_of(new)?).await?;
    tracing::info!(%logon, by = %session.person().logon, "password changed");
    session.audit(EventKind::Action, None, &format!("PASSWORD {logon}")).await;
    tcl.say(session, "Password changed.").await
}
