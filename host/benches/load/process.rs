//! A server in a child process, and what Linux says that it uses.

use std::fs::read_to_string;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};

/// The unit of the times in `/proc/PID/stat`.
const TICK: Duration = Duration::from_millis(10);

/// It is killed when this is dropped.
pub struct Process(Child);

impl Process {
    pub fn start(command: &mut Command) -> Result<Self> {
        let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn();
        Ok(Self(child.with_context(|| format!("cannot start {}", command.get_program().display()))?))
    }

    pub fn first_line(&mut self) -> Result<String> {
        let mut line = String::new();
        BufReader::new(self.0.stdout.as_mut().context("no output")?).read_line(&mut line)?;
        Ok(line)
    }

    /// User and system time, with that of the children that have ended.
    pub fn cpu_time(&self) -> Result<Duration> {
        let stat = read_to_string(format!("/proc/{}/stat", self.0.id()))?;
        let fields = stat.rsplit_once(") ").context("no name in stat")?.1.split(' ');
        Ok(TICK * fields.skip(11).take(4).map(str::parse::<u32>).sum::<Result<u32, _>>()?)
    }

    /// The proportional set size, in kB of 1,000 bytes.
    pub fn memory(&self) -> Result<f64> {
        let sums = read_to_string(format!("/proc/{}/smaps_rollup", self.0.id()))?;
        let size = sums.lines().find_map(|line| line.strip_prefix("Pss:")?.split_whitespace().next());
        Ok(size.context("no Pss in smaps_rollup")?.parse::<f64>()? * 1.024)
    }

    pub fn descriptors(&self) -> Result<usize> {
        Ok(std::fs::read_dir(format!("/proc/{}/fd", self.0.id()))?.count())
    }

    /// The share of one core that it uses in the next `period`, in percent.
    pub async fn load(&self, period: Duration) -> Result<f64> {
        let before = self.cpu_time()?;
        tokio::time::sleep(period).await;
        Ok((self.cpu_time()? - before).div_duration_f64(period) * 100.0)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
