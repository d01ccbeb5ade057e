//! What concerns the sessions of every host that serves these accounts.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use timeshare_accounts::Error;

use super::{PortInfo, log_off};
use crate::Host;
use crate::terminal::Remote;

const WHO: &str = "who";
const MESSAGE: &str = "message";

/// What became of a message.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Delivery {
    /// The terminals that it was for, and those that showed it.
    pub found: usize,
    pub reached: usize,
}

impl Host {
    pub(crate) fn answer_for_ports(self: &Arc<Self>) {
        self.accounts().answer_peers(WHO, self, |host, ()| async move { host.who() });
        self.accounts().answer_peers(MESSAGE, self, |host, (name, notice): (String, String)| async move {
            let terminals = host.addressees(&name);
            Delivery { found: terminals.len(), reached: terminals.iter().filter(|it| it.notify(&notice)).count() }
        });
        self.accounts().answer_peers(log_off::TOPIC, self, |host, dismissal| async move { host.dismiss(&dismissal) });
    }

    /// The sessions of all hosts, by port. Without the database, they are only this one's.
    pub async fn who_everywhere(&self) -> Vec<PortInfo> {
        let others: Vec<Vec<_>> = self.accounts().ask_peers(WHO, &()).await.unwrap_or_default();
        let mut ports = self.who();
        ports.extend(others.into_iter().flatten());
        ports.sort_by_key(|info| info.port);
        ports
    }

    /// The people on this host whom `name` means. `*` is all.
    pub(crate) fn addressees(&self, name: &str) -> Vec<Remote> {
        self.ports.people(|info| name == "*" || info.is_named(name))
    }

    /// Shows a notice to the people on other hosts whom `name` means.
    pub(crate) async fn tell_elsewhere(&self, name: &str, notice: &str) -> Result<Delivery, Error> {
        let each: Vec<Delivery> = self.accounts().ask_peers(MESSAGE, &(name, notice)).await?;
        Ok(Delivery { found: each.iter().map(|it| it.found).sum(), reached: each.iter().map(|it| it.reached).sum() })
    }
}
