//! What the machine allows this process: open files, and memory.

use std::fs::read_to_string;
use std::path::Path;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tracing::warn;

/// Descriptors for everything but connections.
const RESERVE: u64 = 64;

/// Raises the limit on open files as far as the process may, and says so if that is too little for `connections`.
/// Gives the number of connections that there are descriptors for.
pub fn raise_file_limit(connections: usize) -> usize {
    let wanted = (connections as u64).saturating_add(RESERVE);
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    // Some systems state no maximum, yet refuse to go without one. Any failure shows in the limit read back.
    let highest = maximum.unwrap_or(wanted);
    if current.is_some_and(|current| current < highest) {
        let _ = setrlimit(Resource::Nofile, Rlimit { current: Some(highest), maximum });
    }
    let limit = getrlimit(Resource::Nofile).current.unwrap_or(u64::MAX);
    if limit < wanted {
        warn!(limit, wanted, "the limit on open files is too low for max_connections; raise its hard limit");
    }
    (limit - RESERVE.min(limit / 4 * 3)).try_into().unwrap_or(usize::MAX)
}

/// What sessions may use unless it is set: half of the machine's memory, or of any lower limit on this process.
///
/// Under a limit on address space it is a quarter, since every thread reserves far more than it uses.
pub fn usual_memory() -> usize {
    let number = |text: &str| text.split_whitespace().next()?.parse::<u64>().ok();
    let total =
        read_to_string("/proc/meminfo").ok().and_then(|text| Some(number(text.strip_prefix("MemTotal:")?)? << 10));
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let of_groups =
        groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(":/")).flat_map(|(kind, group)| {
            let name = if kind.is_empty() { "memory.max" } else { "memory.limit_in_bytes" };
            let read = move |group| {
                number(&read_to_string(Path::new("/sys/fs/cgroup").join(kind).join(group).join(name)).ok()?)
            };
            Path::new(group).ancestors().filter(move |_| matches!(kind, "" | "memory")).filter_map(read)
        });
    let limits = [total, getrlimit(Resource::Data).current, getrlimit(Resource::As).current.map(|space| space / 2)];
    of_groups
        .chain(limits.into_iter().flatten())
        .min()
        .and_then(|bytes| (bytes / 2).try_into().ok())
        .unwrap_or(usize::MAX)
}
