//! MAT multiply and invert in each dialect, beside the plain loops in Rust, which check no ranges and never yield.

mod common;

use std::hint::black_box;

use common::{DIALECTS, numbered, time};

/// An order, and how often the work is done. NORD allows an array 65,536 elements.
const SIZES: [(usize, usize); 2] = [(40, 200), (250, 2)];

type Plain = fn(&[f64], usize) -> Vec<f64>;

fn multiply(a: &[f64], n: usize) -> Vec<f64> {
    (0..n * n).map(|cell| (0..n).map(|inner| a[cell / n * n + inner] * a[inner * n + cell % n]).sum()).collect()
}

/// Gauss-Jordan elimination with partial pivoting.
fn invert(a: &[f64], n: usize) -> Vec<f64> {
    let (mut a, mut b): (_, Vec<_>) = (a.to_vec(), (0..n * n).map(|cell| f64::from(cell / n == cell % n)).collect());
    for pivot in 0..n {
        let size = |row: &usize| a[row * n + pivot].abs();
        let best = (pivot..n).max_by(|x, y| size(x).total_cmp(&size(y))).unwrap_or(pivot);
        let value = a[best * n + pivot];
        for (cells, first) in [(&mut a, pivot), (&mut b, 0)] {
            for column in first..n {
                cells.swap(pivot * n + column, best * n + column);
                cells[pivot * n + column] /= value;
            }
        }
        for row in (0..n).filter(|&row| row != pivot) {
            let factor = a[row * n + pivot];
            for (cells, first) in [(&mut a, pivot), (&mut b, 0)] {
                for column in first..n {
                    cells[row * n + column] -= cells[pivot * n + column] * factor;
                }
            }
        }
    }
    b
}

fn program(statement: &str, n: usize, passes: usize) -> String {
    numbered(&format!(
        "DIM A({n},{n}),C({n},{n})\nFOR I=1 TO {n}\nFOR J=1 TO {n}\nLET A(I,J)=1/(1+ABS(I-J))\nNEXT J\nNEXT I\n\
         FOR I=1 TO {passes}\n{statement}\nNEXT I\nEND"
    ))
}

fn main() {
    print!("{:24} {:>9}", "time over the plain code", "plain, ms");
    DIALECTS.iter().for_each(|dialect| print!(" {:>8}", dialect.name));
    println!();
    for (statement, plain) in [("MAT C=A*A", multiply as Plain), ("MAT C=INV(A)", invert)] {
        for (n, passes) in SIZES {
            let a: Vec<_> = (0..n * n).map(|cell| 1.0 / (1 + (cell / n).abs_diff(cell % n)) as f64).collect();
            let plain = time(|| (0..passes).for_each(|_| drop(black_box(plain(black_box(&a), black_box(n))))));
            print!("{:24} {plain:9.1}", format!("{statement}, order {n}"));
            for dialect in &DIALECTS {
                let [with, without] = [statement, "REM"].map(|statement| {
                    let text = program(statement, n, passes);
                    time(|| dialect.compile_and_run(&text))
                });
                print!(" {:8.2}", (with - without) / plain);
            }
            println!();
        }
    }
}
