//! In each dialect, MAT gives to the bit what the plain loops give, however it is sliced.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::kernel;
use crate::lines::{Language, classic, easy, nord, ubasic};
use crate::{Budget, FaultKind, Machine, Pause, Runtime};

type Dialect = (&'static Language, fn() -> Box<dyn Runtime>);

const DIALECTS: [Dialect; 4] = [
    (&ubasic::LANGUAGE, || Box::new(ubasic::State::new(ubasic::Settings::default()))),
    (&easy::LANGUAGE, || Box::new(easy::State::new(easy::Settings::default()))),
    (&nord::LANGUAGE, || Box::new(nord::State::new(nord::Settings::default()))),
    (&classic::LANGUAGE, || Box::new(classic::State::default())),
];

/// Lines that run `body` for each element of an array of this shape.
fn each(rows: usize, columns: usize, body: &str) -> String {
    format!("FOR I=1 TO {rows}\nFOR J=1 TO {columns}\n{body}\nNEXT J\nNEXT I\n")
}

fn filled(name: char, rows: usize, columns: usize) -> String {
    each(rows, columns, &format!("LET S=S*9.7+.31\nLET S=S-INT(S)\nLET {name}(I,J)=S-.5"))
}

/// Asserts that C and D are the same when these lines have run. A difference is a subscript that is out of range.
fn assert_same(lines: &str, [rows, columns]: [usize; 2], fuel: u32) {
    let check = each(rows, columns, "LET Z(1+99*ABS(SGN(C(I,J)-D(I,J))))=1");
    let lines = format!("DIM Z(2)\n{lines}{check}END");
    let text: String = lines.lines().zip(1..).map(|(line, number)| format!("{number} {line}\n")).collect();
    for (language, runtime) in DIALECTS {
        let program = Arc::new(language.compile_text(text.as_bytes()).unwrap());
        let mut machine = Machine::new(program, runtime(), &Budget::new(8 << 20));
        let ending = std::iter::repeat_with(|| machine.run(fuel)).find(|pause| *pause != Pause::OutOfFuel);
        assert_eq!(ending, Some(Pause::Finished), "{text}");
    }
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1964), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn a_product_is_that_of_three_loops(
        [m, n, p] in prop::array::uniform3(prop_oneof![2 => 1..12_usize, 1 => 62..72_usize]), seed in 1..999, fuel in 50..5000_u32,
    ) {
        let sums = each(m, p, &format!("LET T=0\nFOR K=1 TO {n}\nLET T=T+A(I,K)*B(K,J)\nNEXT K\nLET D(I,J)=T"));
        let (a, b) = (filled('A', m, n), filled('B', n, p));
        let start = format!("DIM A({m},{n}),B({n},{p}),C({m},{p}),D({m},{p})\nLET S={seed}/1000\n");
        assert_same(&format!("{start}{a}{b}MAT C=A*B\n{sums}"), [m, p], fuel);
    }

    #[test]
    fn an_inverse_is_that_of_plain_elimination(n in 1..20_usize, seed in 1..999, fuel in 50..5000_u32) {
        let start = format!("DIM A({n},{n}),B({n},{n}),C({n},{n}),D({n},{n})\nLET S={seed}/1000\n{}", filled('A', n, n));
        let both = |lines: &str| format!("FOR J=1 TO {n}\n{}\n{}\nNEXT J", lines.replace('@', "A"), lines.replace('@', "D"));
        let place = both("LET T=@(R,J)\nLET @(R,J)=@(K,J)\nLET @(K,J)=T/V");
        let clear = both("LET @(I,J)=@(I,J)-@(K,J)*F");
        let plain = format!(
            "MAT D=IDN\nFOR K=1 TO {n}\nLET R=K\nFOR I=K TO {n}\nLET R=R+(I-R)*INT((1+SGN(ABS(A(I,K))-ABS(A(R,K))))/2)\nNEXT I\n\
             LET V=A(R,K)\n{place}\nFOR I=1 TO {n}\nLET F=A(I,K)*ABS(SGN(I-K))\n{clear}\nNEXT I\nNEXT K\n"
        );
        assert_same(&format!("{start}MAT B=A\nMAT C=INV(B)\n{plain}"), [n, n], fuel);
    }
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn reduction_stops_short_of_a_fault_and_flushes_what_is_tiny(
        pairs in prop::collection::vec(prop::array::uniform2(prop_oneof![
            200 => -9.0..9.0, 100 => prop::sample::select(&[0.0, -0.0, 1e-39, 2e-39][..]), 1 => Just(1.7e38), 1 => Just(f64::NAN),
        ]), 0..150),
        factor in -3.0..3.0,
    ) {
        let rules = &ubasic::LANGUAGE.rules;
        let (mut target, source): (Vec<f64>, Vec<f64>) = pairs.iter().map(|&[cell, other]| (cell, other)).unzip();
        let done = kernel::reduce(&mut target, &source, factor, [rules.smallest, rules.largest]);
        let plain = |&[cell, other]: &[f64; 2]| rules.in_range(cell - other * factor, FaultKind::Overflow).ok();
        prop_assert_eq!(done == pairs.len(), pairs.iter().all(|pair| plain(pair).is_some()));
        for (index, pair) in pairs.iter().enumerate() {
            let expected = if index < done { plain(pair) } else { Some(pair[0]) };
            prop_assert_eq!(Some(target[index].to_bits()), expected.map(f64::to_bits));
        }
    }
}
