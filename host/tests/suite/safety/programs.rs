//! Programs that run away. The benchmark `load` runs them too.

/// What leaves a program that BREAK has halted.
pub fn after_break(dialect: &str) -> &str {
    match dialect {
        "ubasic" => "\nSTOP\n",
        "pick" | "ultimate" | "mv" => "END\nEND\n",
        _ => "",
    }
}

/// The ending of one that goes on until BREAK.
pub const ENDLESS: &str = "";

pub struct Runaway {
    pub name: &'static str,
    pub dialects: &'static [&'static str],
    source: &'static str,
    /// A word of the message that it ends with, in lower case.
    pub ending: &'static str,
}

const MULTIVALUE: &[&str] = &["pick", "ultimate", "mv"];
const NUMBERED: &[&str] = &["easy", "ubasic", "nord", "classic"];

const fn runaway(name: &'static str, dialects: &'static [&str], source: &'static str, ending: &'static str) -> Runaway {
    Runaway { name, dialects, source, ending }
}

pub const RUNAWAYS: &[Runaway] = &[
    runaway("DOUBLING", MULTIVALUE, "A = 'X'\n10 A = A:A\nGOTO 10", "memory"),
    runaway(
        "DIM",
        MULTIVALUE,
        "DIM A(9000000)\nMAT A = STR('X',99)\nFOR I = 1 TO 9000000\nA(I) = A(I):I\nNEXT I",
        "memory",
    ),
    runaway("STR", MULTIVALUE, "A = STR('AB',90000000000)", "memory"),
    runaway("FIELD", MULTIVALUE, "A = ''\nA<90000000000> = 1", "memory"),
    runaway("GOSUB", MULTIVALUE, "10 GOSUB 10", "gosub"),
    runaway("CALL", MULTIVALUE, "CALL AGAIN", "deep"),
    runaway("EXECUTE", MULTIVALUE, "EXECUTE 'RUN BP EXECUTE (A)'", "deep"),
    runaway("SPOOL", MULTIVALUE, "PRINTER ON\n10 PRINT STR('X',130)\nGOTO 10", ENDLESS),
    runaway("MATCH", MULTIVALUE, "10 A = STR('A',5000) MATCHES STR('0X0A',40):'1N'\nGOTO 10", ENDLESS),
    runaway("CAPTURE", &["pick", "mv"], "EXECUTE 'RUN BP FLOOD (A)' CAPTURING A", ENDLESS),
    runaway("LOCKS", MULTIVALUE, "OPEN 'BP' ELSE STOP\nN = 0\n10 N = N + 1\nREADU A FROM N ELSE GOTO 10", "mor"),
    runaway("DOUBLING", &["ubasic"], "10 A$='X'\n20 A$=CAT$(A$,A$)\n30 GOTO 20\n40 END", ENDLESS),
    runaway("DOUBLING", &["nord", "classic"], "10 A$=\"X\"\n20 A$=A$+A$\n30 GOTO 20\n40 END", "string"),
    runaway("DIM", &["easy", "ubasic", "classic"], "10 DIM A(30000,30000)\n20 A(1,1)=1\n30 END", "memory"),
    runaway("GOSUB", NUMBERED, "10 GOSUB 10\n20 RETURN\n30 END", "gosub"),
    runaway("LOOP", NUMBERED, "10 GOTO 10\n20 END", ENDLESS),
];

fn filing(name: &str, source: &str) -> String {
    format!("ED BP {name}\nI\n{source}\nEND\n\nFI\nBASIC BP {name}\n")
}

/// What is typed once in a new account.
pub fn preparation(dialect: &str) -> String {
    if !MULTIVALUE.contains(&dialect) {
        return String::new();
    }
    let again = filing("AGAIN", "SUBROUTINE AGAIN\nCALL AGAIN\nRETURN");
    let own = RUNAWAYS.iter().filter(|runaway| runaway.dialects.contains(&dialect));
    let own: String = own.map(|runaway| filing(runaway.name, runaway.source)).collect();
    format!("CREATE-FILE BP 1 1\n{again}CATALOG BP AGAIN\n{}{own}", filing("FLOOD", "10 PRINT STR('X',999)\nGOTO 10"))
}

impl Runaway {
    /// What is typed to run it.
    pub fn keys(&self) -> String {
        match self.dialects.iter().any(|dialect| MULTIVALUE.contains(dialect)) {
            true => format!("RUN BP {} (A)\n", self.name),
            false => format!("{}\nRUN\n", self.source),
        }
    }
}
