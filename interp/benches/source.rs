//! What ten times as many source lines cost to read, compile and run.

mod common;

use common::{DIALECTS, Dialect, numbered, run, time};
use timeshare_interp::mv::{self, Includes, Options, compile_source};

const LINES: usize = 50_000;
/// The lines in each section of a program.
const SECTION: usize = 16;

/// Sections that each have a loop, a subroutine, branches and DATA, and as many names as the dialect can spell.
fn numbered_program(dialect: &Dialect, lines: usize) -> String {
    let mut text = String::from("DIM V(20)\nLET T=0\n");
    for section in 0..(lines - 3) / SECTION {
        let line = |offset: usize| 3 + section * SECTION + offset;
        let letter = char::from(b"ABCDEFGHKLMNPQRS"[section % 16]);
        let (variable, function, is_new) = match dialect.name {
            "classic" => (format!("X{section}"), format!("FNX{section}"), true),
            "nord" => (format!("X{section}"), format!("FN{letter}"), section < 16),
            _ => (format!("{letter}{}", section / 16 % 10), format!("FN{letter}"), section < 16),
        };
        let definition = if is_new { format!("DEF {function}(Y)=Y*2+{section}") } else { "REM".into() };
        let (subroutine, skip, end) = (line(13), line(11), line(15));
        text += &format!(
            "{definition}\nDATA {section},{section}.5\nREAD {variable},W\nFOR I=1 TO 5\nLET V(I)=V(I)+{function}(I)/(W+1)\n\
             GOSUB {subroutine}\nNEXT I\nIF {variable}>T THEN {skip}\nLET Z$=\"PART {section}\"\nLET T=T-INT(T/7)*7\n\
             IF Z$=\"\" THEN {skip}\nLET W=ABS(W-T)\nGO TO {end}\nLET T=T+{variable}*.25\nRETURN\nREM SECTION {section}\n"
        );
    }
    let quote = if dialect.name == "ubasic" { "'" } else { "\"" };
    numbered(&(text.replace('"', quote) + "END"))
}

/// Sections that each have their own EQUATE, variables and labels, a loop, a CASE and a subroutine.
fn multivalue_program(lines: usize) -> String {
    let section = |n| {
        format!(
            "EQUATE RATE{n} TO {n}\nSUM{n} = 0; ROW{n} = ''\nFOR I = 1 TO 5\nGOSUB ADD{n}\nNEXT I\nBEGIN CASE\n\
             CASE SUM{n} > 500\nROW{n}<2> = OCONV(SUM{n}, 'MR2')\nCASE 1\nROW{n}<1,-1> = 'PART {n}'\nEND CASE\nGOTO {n}\n\
             ADD{n}: SUM{n} = SUM{n} + I * RATE{n}\nIF SUM{n} < 0 THEN STOP\nRETURN\n{n} TOTAL = TOTAL + LEN(ROW{n})\n"
        )
    };
    format!("TOTAL = 0\n{}END", (1..=lines / SECTION).map(section).collect::<String>())
}

fn report(name: &str, lines: usize, program: impl Fn(usize) -> String, work: impl Fn(&str)) {
    let [small, large] = [lines / 10, lines].map(program).map(|text| time(|| work(&text)));
    println!("{name:10} {lines:8} {small:12.1} {large:12.1} {:6.1}", large / small);
}

fn main() {
    println!("{:10} {:>8} {:>12} {:>12} {:>6}", "dialect", "lines", "a tenth, ms", "all, ms", "ratio");
    for dialect in &DIALECTS {
        let lines = LINES.min(dialect.language.highest_line as usize);
        report(dialect.name, lines, |lines| numbered_program(dialect, lines), |text| dialect.compile_and_run(text));
    }
    for (name, language) in [("pick", &mv::PICK), ("ultimate", &mv::ULTIMATE), ("mv", &mv::MV)] {
        report(name, LINES, multivalue_program, |text| {
            let includes = Includes::default();
            let compiled = compile_source(language, "LONG", text.as_bytes(), &includes, Options::default());
            let program = compiled.program.unwrap_or_else(|| panic!("{name}: {:?}", compiled.messages[0]));
            run(program, Box::new(mv::State::new(language)));
        });
    }
}
