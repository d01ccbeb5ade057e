//! Who is logged on.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Instant;

use anyhow::Result;

use super::{Link, Page, Step, cells, layout, or_blank};
use crate::commands::listing::size;
use crate::console::dialog::number;
use crate::console::viewer::{Source, Viewer};
use crate::control::live::{Action, LiveRequest};
use crate::control::{Request, User};

#[derive(Default, Clone, Copy)]
enum Order {
    #[default]
    Cpu,
    Memory,
    Port,
}

#[derive(Default)]
pub struct Users {
    /// Each with the percentage of a core that it has used since the load before.
    rows: Vec<(User, u64)>,
    loaded: Option<Instant>,
    order: Order,
}

impl Page for Users {
    layout!("Sessions", "m message|b broadcast|p weight|i interrupt|k log off|w watch|s sort by CPU, memory or port|v close or shut down the host",
        "PORT" 5, "ACCOUNT" 9, "FROM" 15, "PROGRAM" 0, "LINE" 5, "STATE" 7, "CPU%" 4, "CPU s" 6, "MEMORY" 9,
        "WEIGHT" 6, "LOGON" 10, "DIALECT" 8, "ROUTE" 26);

    fn load(&mut self, link: &Link) -> Result<()> {
        let users: Vec<User> = link.ask(Request::Who)?;
        let elapsed = self.loaded.replace(Instant::now()).map_or(0, |then| then.elapsed().as_millis() as u64);
        let before: HashMap<_, _> = self.rows.iter().map(|(user, _)| (user.serial, user.cpu_ms)).collect();
        let share = |user: &User| Some(100 * user.cpu_ms.checked_sub(*before.get(&user.serial)?)? / elapsed.max(1));
        self.rows =
            users.into_iter().map(|user| (share(&user).unwrap_or(0).min(100), user)).map(|(a, b)| (b, a)).collect();
        match self.order {
            Order::Cpu => self.rows.sort_by_key(|(_, share)| Reverse(*share)),
            Order::Memory => self.rows.sort_by_key(|(user, _)| Reverse(user.memory)),
            Order::Port => {}
        }
        Ok(())
    }

    fn cells(&self, row: usize) -> Vec<String> {
        let (user @ User { id, account, from, program, state, weight, logon, dialect, .. }, share) = &self.rows[row];
        let address = from.split_once(' ').and_then(|(_, peer)| peer.rsplit_once(':')).map_or(&from[..], |(it, _)| it);
        let (line, cpu) = (or_blank(user.line), format!("{:.1}", user.cpu_ms as f64 / 1e3));
        let address = if user.detached { "detached" } else { address };
        cells![id, account, address, program, line, state, share, cpu, size(user.memory), weight, logon, dialect, from]
    }

    fn key(&self, row: usize) -> String {
        self.rows[row].0.serial.to_string()
    }

    fn press(&mut self, key: char, row: Option<usize>) -> Option<Result<Step>> {
        if key == 's' {
            self.order = [Order::Memory, Order::Port, Order::Cpu][self.order as usize];
        } else if key == 'b' {
            let send = |text: &str| Request::Live(LiveRequest::Broadcast { text: text.into() });
            return Some(Ok(Step::ask("Message for everyone", move |text| Ok(Step::request(send(text), "Sent.")))));
        }
        let user = &self.rows[row?].0;
        let (id, serial, who) = (user.id, Some(user.serial), format!("{} on port {}", user.logon, user.id));
        let act = move |action, done| Step::request(Request::Live(LiveRequest::Act { id, serial, action }), done);
        Some(Ok(match key {
            'm' => Step::ask(format!("Message for {who}"), move |text| Ok(act(Action::Message(text.into()), "Sent."))),
            'p' => Step::ask(format!("Weight for {who}, now {}", user.weight), move |text| {
                Ok(act(Action::Weight(number(text)?), "The weight is changed."))
            }),
            'i' => act(Action::Interrupt, "Interrupted.").if_sure(format!("Interrupt {who}?")),
            'k' => act(Action::LogOff, "Logged off.").if_sure(format!("Log off {who}? Unsaved work is lost.")),
            'w' => Step::View(Viewer::new(
                format!("Watching {who}"),
                Source::Screen { id, serial, mirror: Box::default() },
            )),
            _ => return None,
        }))
    }
}
