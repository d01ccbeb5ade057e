//! What the benchmarks of the line-numbered dialects share.

use std::sync::Arc;
use std::time::Instant;

use timeshare_interp::lines::{Language, classic, easy, nord, ubasic};
use timeshare_interp::{Budget, Machine, Pause, Program, Runtime};

pub struct Dialect {
    pub name: &'static str,
    pub language: &'static Language,
    runtime: fn() -> Box<dyn Runtime>,
}

pub const DIALECTS: [Dialect; 4] = [
    Dialect {
        name: "ubasic",
        language: &ubasic::LANGUAGE,
        runtime: || Box::new(ubasic::State::new(Default::default())),
    },
    Dialect { name: "easy", language: &easy::LANGUAGE, runtime: || Box::new(easy::State::new(Default::default())) },
    Dialect { name: "nord", language: &nord::LANGUAGE, runtime: || Box::new(nord::State::new(Default::default())) },
    Dialect { name: "classic", language: &classic::LANGUAGE, runtime: || Box::new(classic::State::default()) },
];

impl Dialect {
    pub fn compile_and_run(&self, text: &str) {
        let program = self.language.compile_text(text.as_bytes());
        run(program.unwrap_or_else(|errors| panic!("{}: {:?}", self.name, errors[0])), (self.runtime)());
    }
}

/// Runs a program to its end, in slices as a session does.
pub fn run(program: Program, runtime: Box<dyn Runtime>) {
    let mut machine = Machine::new(Arc::new(program), runtime, &Budget::new(256 << 20));
    loop {
        match machine.run(20_000) {
            Pause::OutOfFuel => {}
            Pause::Finished => return,
            other => panic!("the program stopped with {other:?}"),
        }
    }
}

/// Gives the lines the numbers from 1.
pub fn numbered(lines: &str) -> String {
    lines.lines().zip(1..).map(|(line, number)| format!("{number} {line}\n")).collect()
}

/// The least of five times, in milliseconds.
pub fn time(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64() * 1000.0
    };
    (0..5).map(once).fold(f64::INFINITY, f64::min)
}
