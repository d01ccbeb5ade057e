//! The inner loops of multiplication and elimination, in forms that the compiler turns into vector code.
//!
//! Each sum takes its terms in the plain order and no operation is fused, so results are the plain ones to the bit.

/// The side of a square of sums that stays in registers.
pub(super) const TILE: usize = 4;
/// How many terms of each sum are packed at once, so that they stay in the nearest cache.
const SLAB: usize = 64;

type Quad = [f64; TILE];

/// Rows of the left factor, or columns of the right one.
#[derive(Clone, Copy)]
pub(super) struct Lines<'c> {
    /// Starts with the first line's first cell.
    pub cells: &'c [f64],
    pub count: usize,
    /// From one line to the next.
    pub apart: usize,
    /// From one cell of a line to the next.
    pub step: usize,
}

impl Lines<'_> {
    /// Copies cells `first..first + length` of each four lines side by side. The last line stands in for any beyond it.
    fn pack(&self, first: usize, length: usize, packed: &mut Vec<Quad>) {
        packed.clear();
        for top in (0..self.count).step_by(TILE) {
            let starts: [usize; TILE] = std::array::from_fn(|line| (top + line).min(self.count - 1) * self.apart);
            packed
                .extend((first..first + length).map(|index| starts.map(|start| self.cells[start + index * self.step])));
        }
    }
}

/// A part of a product, and the space to work it out in.
#[derive(Default)]
pub(super) struct Block {
    tiles: Vec<[Quad; TILE]>,
    /// The tiles in a row of them.
    across: usize,
    rows: Vec<Quad>,
    columns: Vec<Quad>,
}

impl Block {
    pub const LONGEST_SIDE: usize = 64;

    /// Multiplies each row by each column. They are `depth` cells long.
    pub fn multiply(&mut self, rows: Lines<'_>, columns: Lines<'_>, depth: usize) {
        self.across = columns.count.div_ceil(TILE);
        self.tiles.clear();
        self.tiles.resize(rows.count.div_ceil(TILE) * self.across, [[-0.0; TILE]; TILE]);
        for first in (0..depth).step_by(SLAB) {
            let length = SLAB.min(depth - first);
            rows.pack(first, length, &mut self.rows);
            columns.pack(first, length, &mut self.columns);
            for (tiles, rows) in self.tiles.chunks_exact_mut(self.across).zip(self.rows.chunks_exact(length)) {
                for (tile, columns) in tiles.iter_mut().zip(self.columns.chunks_exact(length)) {
                    add_products(tile, rows, columns);
                }
            }
        }
    }

    pub fn sum(&self, row: usize, column: usize) -> f64 {
        self.tiles[row / TILE * self.across + column / TILE][row % TILE][column % TILE]
    }
}

/// Kept apart so that the sums have the registers to themselves.
#[inline(never)]
fn add_products(tile: &mut [Quad; TILE], rows: &[Quad], columns: &[Quad]) {
    let mut sums = *tile;
    for (xs, ys) in rows.iter().zip(columns) {
        for (sums, x) in sums.iter_mut().zip(xs) {
            for (sum, y) in sums.iter_mut().zip(ys) {
                *sum += x * y;
            }
        }
    }
    *tile = sums;
}

/// Takes `factor` times each cell of `source` from that of `target`. A result below `smallest` in size becomes 0.
/// Gives how many cells it has done: it stops somewhere before the first result that is beyond `largest` or no number.
#[inline(never)]
pub(super) fn reduce(target: &mut [f64], source: &[f64], factor: f64, [smallest, largest]: [f64; 2]) -> usize {
    const PIECE: usize = 64;
    let (mut done, mut kept) = (0, [0.0; PIECE]);
    for (cells, others) in target.chunks_mut(PIECE).zip(source.chunks(PIECE)) {
        let mut fits = u64::MAX;
        for ((cell, other), kept) in cells.iter_mut().zip(others).zip(&mut kept) {
            let result = *cell - other * factor;
            fits &= if result.abs() <= largest { u64::MAX } else { 0 };
            *kept = std::mem::replace(cell, if result.abs() < smallest { 0.0 } else { result });
        }
        if fits == 0 {
            cells.copy_from_slice(&kept[..cells.len()]);
            break;
        }
        done += cells.len();
    }
    done
}
