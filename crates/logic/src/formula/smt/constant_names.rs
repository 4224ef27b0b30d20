//! The names of the constants that a script shares with those who extend it or read its model.

use sdsq_kernel::shape::Shape;

/// The constant that holds a cell's entry: `cell_2_3` for row 2 and column 3, or `cell_1_2_3` in layer 1.
pub fn format_cell_name(shape: Shape, cell: usize) -> String {
    let n = shape.order;
    let row = cell / n % n + 1;
    let column = cell % n + 1;
    if shape.scheme.layer_name().is_some() {
        let layer = cell / (n * n) + 1;
        format!("cell_{layer}_{row}_{column}")
    } else {
        format!("cell_{row}_{column}")
    }
}

/// The name for how often a cell's entry occurs in a region. Only listed and described cells have one.
pub fn format_frequency_name(shape: Shape, region: usize, cell: usize) -> String {
    format!("frequency_{region}_{}", format_cell_name(shape, cell))
}
