//! The time of `timeshare run` on a one-line program, beside Lua's.

use std::fs;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

const RUNS: usize = 200;
/// Either is enough.
const GOAL: Duration = Duration::from_millis(10);
const RATIO_GOAL: f64 = 3.0;

fn main() -> Result<ExitCode> {
    let home = tempfile::tempdir()?;
    let (mut ours, mut lua) = (Command::new(env!("CARGO_BIN_EXE_timeshare")), Command::new("lua5.4"));
    fs::write(home.path().join("one.bas"), "10 PRINT 1\n20 END\n")?;
    fs::write(home.path().join("one.lua"), "print(1)\n")?;
    ours.args(["run", "--dialect", "ubasic", "one.bas"]).env_clear();
    lua.arg("one.lua");
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..RUNS {
        for (command, times) in [&mut ours, &mut lua].into_iter().zip(&mut times) {
            let began = Instant::now();
            ensure!(command.current_dir(&home).stdout(Stdio::null()).status()?.success(), "{command:?} failed");
            times.push(began.elapsed());
        }
    }
    let [ours, lua] = times.map(|mut times| *times.select_nth_unstable(RUNS / 2).1);
    let ratio = ours.div_duration_f64(lua);
    let met = ours < GOAL || ratio < RATIO_GOAL;
    println!("The median of {RUNS} runs: timeshare {ours:.1?}, Lua {lua:.1?}, a ratio of {ratio:.1}.");
    println!("\nGoal {}: under {GOAL:?}, or {RATIO_GOAL} times Lua.", if met { "met" } else { "MISSED" });
    Ok(if met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
