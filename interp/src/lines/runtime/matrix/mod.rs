//! Whole-array arithmetic. Each built-in works in steps, so that a large one yields like any loop.
//!
//! The target array is operand 0. A vector counts as a row, or as a column where only that fits.

mod elimination;
mod kernel;
mod product;
#[cfg(test)]
mod tests;

pub(crate) use elimination::{solve, solve_regular};
pub(crate) use product::multiply;

use crate::machine::{Call, Done, Extent, Fault, FaultKind, Layout, Shape};

/// The fuel for moving or working out one element.
const CELL_FUEL: usize = 4;

impl Call<'_> {
    /// Gives the target this shape, and each element the value that `value` has for its row and column.
    fn fill(
        &mut self,
        extent: Extent,
        cost: usize,
        value: impl Fn(&mut Self, usize, usize) -> Result<f64, Fault>,
    ) -> Done {
        let [rows, columns] = extent.shape;
        self.resize(0, extent)?;
        self.in_steps(rows * columns, cost, |call, index| {
            let (row, column) = (index / columns, index % columns);
            *call.cell(0, row, column) = value(call, row, column)?;
            Ok(())
        })
    }
}

fn differ(cause: String) -> Fault {
    Fault::new(FaultKind::ShapesDiffer, cause)
}

fn described([rows, columns]: Shape) -> String {
    format!("{rows} by {columns}")
}

/// How many cells lie between rows, and between columns.
fn strides(layout: &Layout) -> [usize; 2] {
    [layout.cell(1, 0), layout.cell(0, 1)].map(|cell| cell - layout.cell(0, 0))
}

fn matrix(shape: Shape) -> Extent {
    Extent { shape, is_vector: false }
}

/// `(array, length...)`, of either type: sets the dimensions that MAT statements see.
pub(crate) fn resize(call: &mut Call<'_>) -> Done {
    Ok(call.resize(0, call.extent_from(1)?)?)
}

/// `(array, highest subscript...)`, of either type: an executable DIM, which gives a new, empty array.
pub(crate) fn dimension(call: &mut Call<'_>) -> Done {
    let Extent { shape, is_vector } = call.extent_from(1)?;
    let lengths = shape.map(|highest| highest.saturating_add(1 - call.rules().first_subscript));
    Ok(call.renew(0, Layout::new(&lengths[usize::from(is_vector)..], call.rules()))?)
}

/// `(target, number)`: every element becomes the number.
pub(crate) fn constant(call: &mut Call<'_>) -> Done {
    call.fill(call.layout(0).extent(), CELL_FUEL, |call, _, _| Ok(call.value(1)))
}

/// `(target)`
pub(crate) fn identity(call: &mut Call<'_>) -> Done {
    call.fill(matrix([square(call, 0)?; 2]), CELL_FUEL, |_, row, column| Ok(f64::from(u8::from(row == column))))
}

/// The order of the square array at `position`.
fn square(call: &Call<'_>, position: usize) -> Result<usize, Fault> {
    match call.layout(position).current {
        [rows, columns] if rows == columns => Ok(rows),
        shape => Err(differ(format!("a square matrix is needed, not one of {}", described(shape)))),
    }
}

/// `(target, array)`, of either type.
pub(crate) fn copy(call: &mut Call<'_>) -> Done {
    if call.is_text_array(0) {
        let [rows, columns] = call.layout(1).current;
        call.resize(0, call.layout(1).extent())?;
        return call.in_steps(rows * columns, 4 * CELL_FUEL, |call, index| {
            let text = call.text_cell(1, index / columns, index % columns).to_vec();
            Ok(call.set_text_cell(0, index / columns, index % columns, &text)?)
        });
    }
    call.fill(call.layout(1).extent(), CELL_FUEL, |call, row, column| Ok(*call.cell(1, row, column)))
}

/// `(target, array, number)`
pub(crate) fn scale(call: &mut Call<'_>) -> Done {
    call.fill(call.layout(1).extent(), CELL_FUEL, |call, row, column| {
        call.rules().combine(call.value(2), *call.cell(1, row, column), |a, b| a * b)
    })
}

/// `(target, array, array)`
pub(crate) fn add(call: &mut Call<'_>) -> Done {
    pairwise(call, |a, b| a + b)
}

/// `(target, array, array)`
pub(crate) fn subtract(call: &mut Call<'_>) -> Done {
    pairwise(call, |a, b| a - b)
}

fn pairwise(call: &mut Call<'_>, operation: fn(f64, f64) -> f64) -> Done {
    let (left, right) = (call.layout(1).current, call.layout(2).current);
    if left != right {
        return Err(differ(format!("one array is {} and the other {}", described(left), described(right))).into());
    }
    call.fill(call.layout(1).extent(), CELL_FUEL, |call, row, column| {
        call.rules().combine(*call.cell(1, row, column), *call.cell(2, row, column), operation)
    })
}

/// `(target, array)`, which are two arrays. A vector stays as it is.
pub(crate) fn transpose(call: &mut Call<'_>) -> Done {
    let Extent { shape: [rows, columns], is_vector } = call.layout(1).extent();
    if is_vector {
        return copy(call);
    }
    call.fill(matrix([columns, rows]), CELL_FUEL, |call, row, column| Ok(*call.cell(1, column, row)))
}

/// `(target, array)`: makes the target the identity of the array's order, ready for `solve` to make it the inverse.
pub(crate) fn identity_like(call: &mut Call<'_>) -> Done {
    call.resize(0, matrix([square(call, 1)?; 2]))?;
    identity(call)
}
