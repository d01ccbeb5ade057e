//! Seeded properties of the machine on MultiValue programs.

use std::sync::Arc;

use bigdecimal::{BigDecimal, RoundingMode, Zero};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use timeshare_interp::mv::{Includes, Options, State, ULTIMATE, compile_source};
use timeshare_interp::value::Variant;
use timeshare_interp::{Answer, Budget, Halt, Machine, Pause, Request};

/// The warnings that a program gives, the id of any fault, and its variables at the end.
fn outcome(source: &str, fuel: u32, is_plain: bool) -> (Vec<String>, Vec<Variant>) {
    let includes = Includes::default();
    let compiled = compile_source(&ULTIMATE, "TEST", source.as_bytes(), &includes, Options::default());
    let program = Arc::new(compiled.program.unwrap_or_else(|| panic!("{source}\n{:?}", compiled.messages)));
    let (budget, mut messages) = (Budget::new(1 << 20), Vec::new());
    let mut machine = Machine::new(program.clone(), Box::new(State::new(&ULTIMATE)), &budget);
    if is_plain {
        machine.avoid_fast_loop();
    }
    loop {
        match machine.run(fuel) {
            Pause::OutOfFuel => {}
            Pause::Request(Request::Notice { id, line, .. }) => {
                messages.push(format!("{id} {line}"));
                machine.answer(Answer::Done);
            }
            Pause::Halted(Halt::Failed(failure)) => break messages.push(failure.message),
            Pause::Finished => break,
            other => panic!("{other:?}"),
        }
    }
    (messages, (0..program.symbols().unwrap().len()).map(|index| machine.variable(index).clone()).collect())
}

fn numeral() -> impl Strategy<Value = String> {
    prop_oneof!["-?[0-9]{1,3}", "-?[0-9]{1,6}\\.[0-9]{1,5}", "-?[1-9][0-9]{8,19}(\\.[0-9]{1,9})?"]
}

fn expression() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        4 => "[ABU]|V\\([123]\\)|[0-3]",
        1 => numeral().prop_map(|digits| format!("({digits})")),
        1 => "\"(|1\\.50|-\\.5|X|9A|[0-9]{30}|[A-C]{30})\"",
    ];
    leaf.prop_recursive(3, 8, 2, |inner| {
        prop_oneof![
            4 => (inner.clone(), "[-+*/:=#]|>=| LT | AND | OR ", inner.clone()).prop_map(|(a, operator, b)| format!("({a}{operator}{b})")),
            1 => ("INT|NOT", inner.clone()).prop_map(|(name, a)| format!("{name}({a})")),
            1 => (inner.clone(), inner).prop_map(|(a, b)| format!("MOD({a},{b})")),
        ]
    })
}

fn statement() -> impl Strategy<Value = String> {
    let place = "[AB]|V\\([12A]\\)";
    prop_oneof![
        (place, "=|:=|<-1>=", expression()).prop_map(|(place, assign, value)| format!("{place}{assign}{value}")),
        (expression(), place).prop_map(|(condition, place)| format!("IF {condition} THEN GOSUB 9 ELSE {place}=B")),
    ]
}

/// Texts of the lengths at which a word, a register and a buffer fill up.
fn text() -> impl Strategy<Value = String> {
    prop_oneof!["[AB,1]{0,9}", "[AB,1]{14,25}", "[AB,1]{60,70}"]
}

fn texts(values: &[Variant]) -> Vec<String> {
    values.iter().map(|value| String::from_utf8(value.bytes().unwrap().to_vec()).unwrap()).collect()
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(1985), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_fast_loop_and_any_slicing_give_the_plain_result(lines in prop::collection::vec(statement(), 1..5), fuel in 0..60_u32) {
        let source = format!("DIM V(3)\nA=2;B=.5;V(1)=7;V(2)=\"TEXT\"\n{}\nGOTO 10\n9 B=B+1\nRETURN\n10 NULL", lines.join("\n"));
        prop_assert_eq!(outcome(&source, fuel, false), outcome(&source, 10_000, true), "{}", source);
    }

    #[test]
    fn a_loop_may_start_at_either_half_of_a_pair(lines in prop::collection::vec(statement(), 2..6), entry in 0..2_usize, fuel in 0..60_u32) {
        let (before, body) = (lines[..entry].join("\n"), lines[entry..].join("\n"));
        let source = format!(
            "DIM V(3)\nA=2;B=.5;U=3;V(1)=7;V(2)=-4;V(3)=1.25;N=0\n{before}\n5 {body}\nN=N+1\nIF N<3 THEN GOTO 5\n\
             GOTO 10\n9 B=B+1\nRETURN\n10 NULL"
        );
        prop_assert_eq!(outcome(&source, fuel, false), outcome(&source, 10_000, true), "{}", source);
    }

    #[test]
    fn strings_are_joined_cut_and_searched_as_bytes_are(a in text(), b in text(), start in 1..30_usize, count in 1..5_usize) {
        let source = format!(
            "J=\"{b}\":\"{a}\";K=J;J=\"{a}\":\"{b}\";K=K:J;S=J[{start},{count}*7];F=FIELD(J,',',{count})\n\
             C=COUNT(J,',');X=INDEX(J,'A,',{count})"
        );
        let joined = format!("{a}{b}");
        let expected = [
            joined.clone(),
            format!("{b}{a}{joined}"),
            joined.chars().skip(start - 1).take(count * 7).collect(),
            joined.split(',').nth(count - 1).unwrap_or_default().into(),
            joined.matches(',').count().to_string(),
            joined.match_indices("A,").nth(count - 1).map_or(0, |(at, _)| at + 1).to_string(),
        ];
        prop_assert_eq!(texts(&outcome(&source, 10_000, false).1), expected);
    }

    #[test]
    fn arithmetic_is_exact_and_cut_to_the_precision(a in numeral(), b in numeral(), precision in 0..=9_i64) {
        let cut = |number: BigDecimal| number.with_scale_round(precision, RoundingMode::Down);
        let (x, y) = (cut(a.parse().unwrap()), cut(b.parse().unwrap()));
        prop_assume!(!y.is_zero());
        let source = format!("PRECISION {precision}\nS=\"{a}\"+\"{b}\";D=\"{a}\"-\"{b}\";P=\"{a}\"*\"{b}\";Q=\"{a}\"/\"{b}\"");
        let (messages, results) = outcome(&source, 10_000, false);
        let number = |value: &Variant| str::from_utf8(&value.bytes().unwrap()).unwrap().parse::<BigDecimal>().unwrap();
        prop_assert_eq!(messages, [""; 0]);
        prop_assert_eq!(results.iter().map(number).collect::<Vec<_>>(), [&x + &y, &x - &y, cut(&x * &y), cut(&x / &y)]);
    }
}
