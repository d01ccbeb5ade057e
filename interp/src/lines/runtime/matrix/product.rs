//! MAT multiplication.

use super::kernel::{Block, Lines, TILE};
use super::{CELL_FUEL, described, differ, strides};
use crate::code::Reshaping;
use crate::machine::{Call, Done, Extent, Fault, FaultKind, Shape, numeric};

/// A product of fewer multiplications than this is not worth copying into tiles.
const SMALLEST_TILED: usize = 256;
/// About the most multiplications between two chances to yield.
const STEP_WORK: usize = 1 << 20;

/// `(target, array, array)`, where the target is neither of the others.
pub(crate) fn multiply(call: &mut Call<'_>) -> Done {
    let (left, right) = (call.layout(1), call.layout(2));
    let turned = |[rows, columns]: Shape| [columns, rows];
    let (a, b) = match (left.is_vector, right.is_vector) {
        (true, false) if left.current[1] != right.current[0] => (turned(left.current), right.current),
        (false, true) if left.current[1] != right.current[1] => (left.current, right.current),
        (_, true) => (left.current, turned(right.current)),
        _ => (left.current, right.current),
    };
    if a[1] != b[0] {
        let (left, right) = (described(left.current), described(right.current));
        return Err(differ(format!("an array of {left} cannot be multiplied by one of {right}")).into());
    }
    let (shape, depth) = ([a[0], b[1]], a[1]);
    // Where a new shape would wipe the target, a dot product leaves its shape alone.
    if left.is_vector
        && right.is_vector
        && call.rules().reshaping == Reshaping::Afresh
        && !call.layout(0).current.contains(&0)
    {
        *call.cell(0, 0, 0) = element(call, 0, 0, depth)?;
        call.spend(depth);
        return Ok(());
    }
    let extent = Extent { shape, is_vector: left.is_vector || right.is_vector };
    if shape.contains(&1) || (shape[0] * shape[1]).saturating_mul(depth) < SMALLEST_TILED {
        return call.fill(extent, CELL_FUEL + depth, |call, row, column| element(call, row, column, depth));
    }
    call.resize(0, extent)?;
    by_blocks(call, shape, depth)
}

/// One element of the product, as a sum of `depth` terms.
fn element(call: &Call<'_>, row: usize, column: usize, depth: usize) -> Result<f64, Fault> {
    let (left, right) = (&call.memory.arrays[call.array(1)], &call.memory.arrays[call.array(2)]);
    let pair = |inner| (left.cells[left.layout.cell(row, inner)], right.cells[right.layout.cell(inner, column)]);
    let sum: f64 = (0..depth).map(pair).map(|(x, y)| x * y).sum();
    if sum.is_nan() {
        (0..depth).map(pair).try_for_each(|(x, y)| numeric(x).and(numeric(y)).map(drop))?;
    }
    call.rules().in_range(sum, FaultKind::Overflow)
}

/// Each step works out one square block of the target.
fn by_blocks(call: &mut Call<'_>, [rows, columns]: Shape, depth: usize) -> Done {
    let side = (STEP_WORK / depth).isqrt().clamp(TILE, Block::LONGEST_SIDE) / TILE * TILE;
    let (across, rules, mut block) = (columns.div_ceil(side), call.rules(), Block::default());
    let (target, left, right) = (call.array(0), call.array(1), call.array(2));
    call.in_steps(rows.div_ceil(side) * across, 0, |call, step| {
        let (top, first) = (step / across * side, step % across * side);
        let (height, width) = (side.min(rows - top), side.min(columns - first));
        let (left, right) = (&call.memory.arrays[left], &call.memory.arrays[right]);
        let ([a_down, a_along], [b_down, b_along]) = (strides(&left.layout), strides(&right.layout));
        block.multiply(
            Lines { cells: &left.cells[left.layout.cell(top, 0)..], count: height, apart: a_down, step: a_along },
            Lines { cells: &right.cells[right.layout.cell(0, first)..], count: width, apart: b_along, step: b_down },
            depth,
        );
        call.spend(height * width * (CELL_FUEL + depth / 4));
        for row in 0..height {
            for column in 0..width {
                let sum = block.sum(row, column);
                let value = match sum.abs() {
                    size if size < rules.smallest => 0.0,
                    size if size <= rules.largest => sum,
                    _ => element(call, top + row, first + column, depth)?,
                };
                let target = &mut call.memory.arrays[target];
                target.cells[target.layout.cell(top + row, first + column)] = value;
            }
        }
        Ok(())
    })
}
