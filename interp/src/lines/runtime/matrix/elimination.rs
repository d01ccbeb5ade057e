//! Inverses, determinants and simultaneous equations.

use std::ops::Range;

use super::{CELL_FUEL, differ, kernel, square, strides};
use crate::machine::{Call, Done, Fault, FaultKind, aconst, numeric};

/// A pivot of smaller magnitude counts as zero.
const SMALLEST_PIVOT: f64 = 1e-13;

/// `(target, array) -> number`: Gauss-Jordan elimination with partial pivoting. The row operations that turn the array
/// into the identity turn each column of the target into its solution. Gives the determinant: 0 if the array is
/// singular, and the aconst `OVERFL` if it is too large.
pub(crate) fn solve(call: &mut Call<'_>) -> Done {
    let (order, target) = (square(call, 1)?, call.layout(0));
    let [rows, width] = if target.is_vector { [target.current[1], 1] } else { target.current };
    if rows != order {
        return Err(differ(format!("{order} equations cannot have {rows} right-hand sides")).into());
    }
    if call.is_starting() {
        call.give_value(1.0)?;
    }
    // For each pivot, one step brings it into place. Each further one reduces a row, or a column if that is how the
    // cells lie. Either way a cell loses the same product.
    let by_columns = strides(&call.layout(1))[1] != 1;
    let steps = 1 + if by_columns { order + width } else { order };
    call.in_steps(order * steps, CELL_FUEL, |call, step| {
        let (pivot, part) = (step / steps, step % steps);
        let parts = [(1, pivot..order), (0, 0..width)];
        match part.checked_sub(1) {
            _ if call.result() == 0.0 => Ok(()),
            None => place_pivot(call, pivot, order, parts),
            Some(column) if by_columns && column < width => reduce_column(call, 0, column, pivot, order),
            // The pivot's own column holds the factors, so it comes last.
            Some(line) if by_columns => match order + width - 1 - line {
                column if column < pivot => Ok(()),
                column => reduce_column(call, 1, column, pivot, order),
            },
            Some(row) if row == pivot => Ok(()),
            Some(row) => reduce_row(call, row, pivot, parts),
        }
    })?;
    let determinant = call.rules().in_range(call.result(), FaultKind::Overflow);
    call.give_value(determinant.unwrap_or(aconst::pack(b"OVERFL")))
}

/// `(target, array) -> number`: as `solve`, but a singular array is a fault.
pub(crate) fn solve_regular(call: &mut Call<'_>) -> Done {
    solve(call)?;
    // The determinant may be zero only because it is tiny. Elimination that went to its end has left a 1 here.
    if (0..call.layout(1).current[0]).any(|index| *call.cell(1, index, index) != 1.0) {
        return Err(Fault::new(FaultKind::Singular, "the matrix has no inverse").into());
    }
    Ok(())
}

/// Operand positions, each with the columns that a row operation affects there.
type RowParts = [(usize, Range<usize>); 2];

/// Cells of an operand that are evenly spaced.
#[derive(Clone, Copy)]
struct Run {
    array: usize,
    start: usize,
    step: usize,
}

impl Run {
    /// From this row and column on: down the column for axis 0, and along the row for axis 1.
    #[inline]
    fn new(call: &Call<'_>, position: usize, row: usize, column: usize, axis: usize) -> Self {
        let array = call.array(position);
        let layout = &call.memory.arrays[array].layout;
        Self { array, start: layout.cell(row, column), step: strides(layout)[axis] }
    }
}

fn reduce_row(call: &mut Call<'_>, row: usize, pivot: usize, parts: RowParts) -> Done {
    let factor = *call.cell(1, row, pivot);
    for (position, columns) in parts {
        let [target, source] = [row, pivot].map(|row| Run::new(call, position, row, columns.start, 1));
        reduce(call, target, source, columns.len(), factor)?;
    }
    Ok(())
}

fn reduce_column(call: &mut Call<'_>, position: usize, column: usize, pivot: usize, order: usize) -> Done {
    let factor = *call.cell(position, pivot, column);
    for rows in [0..pivot, pivot + 1..order] {
        let (target, source) =
            (Run::new(call, position, rows.start, column, 0), Run::new(call, 1, rows.start, pivot, 0));
        reduce(call, target, source, rows.len(), factor)?;
    }
    Ok(())
}

/// Takes `factor` times each of `length` cells of the source from that of the target.
#[inline]
fn reduce(call: &mut Call<'_>, target: Run, source: Run, length: usize, factor: f64) -> Done {
    call.spend(length / 2);
    let (rules, arrays) = (call.rules(), &mut call.memory.arrays);
    let (to, from) = (target.start..target.start + length, source.start..source.start + length);
    let slices = match arrays.get_disjoint_mut([target.array, source.array]) {
        _ if (target.step, source.step) != (1, 1) => None,
        Ok([target, source]) => target.cells.get_mut(to).zip(source.cells.get_mut(from)),
        Err(_) => arrays[target.array].cells.get_disjoint_mut([to, from]).ok().map(Into::into),
    };
    let range = [rules.smallest, rules.largest];
    let done = slices.map_or(0, |(target, source)| kernel::reduce(target, source, factor, range));
    for index in done..length {
        let product = arrays[source.array].cells[source.start + index * source.step] * factor;
        let cell = &mut arrays[target.array].cells[target.start + index * target.step];
        *cell = rules.combine(*cell, product, |a, b| a - b)?;
    }
    Ok(())
}

/// Swaps the best row into place, scales its pivot to 1, and multiplies the pivot into the determinant.
fn place_pivot(call: &mut Call<'_>, pivot: usize, order: usize, parts: RowParts) -> Done {
    let (mut best, mut value) = (pivot, 0.0_f64);
    for row in pivot..order {
        let candidate = numeric(*call.cell(1, row, pivot))?;
        if candidate.abs() > value.abs() {
            (best, value) = (row, candidate);
        }
    }
    if value.abs() < SMALLEST_PIVOT {
        return call.give_value(0.0);
    }
    for (position, columns) in parts {
        call.spend(CELL_FUEL * columns.len());
        let (rules, array) = (call.rules(), call.array(position));
        let array = &mut call.memory.arrays[array];
        for column in columns {
            let [place, other] = [pivot, best].map(|row| array.layout.cell(row, column));
            let displaced = array.cells[place];
            let raised = std::mem::replace(&mut array.cells[other], displaced);
            array.cells[place] = rules.divide(raised, value)?;
        }
    }
    // Zero means singular, so the running product is kept away from it.
    let product = call.result() * if best == pivot { value } else { -value };
    call.give_value(product.abs().clamp(f64::MIN_POSITIVE, f64::MAX).copysign(product))
}
