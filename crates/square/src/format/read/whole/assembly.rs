//! Makes grids of blocks: a square of each, or a cube or a loop of several.

use crate::format::read::grid::{
    Block, Grid, Row, build_layer_count_error, build_not_square_error, build_scheme_error,
    get_common_width,
};
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::{Scheme, Shape};

/// What the caller says about the grids.
#[derive(Clone, Copy)]
pub(in crate::format::read) struct Expected {
    pub scheme: Option<Scheme>,
    /// The number of members of a loop.
    pub length: Option<usize>,
}

pub(super) fn assemble_grids(blocks: Vec<Block>, expected: Expected) -> Result<Vec<Grid>> {
    let mut blocks = blocks.into_iter().peekable();
    let mut grids = Vec::new();
    while let Some(first) = blocks.next() {
        let order = first.rows.len();
        let location = first.rows[0].location.clone();
        let scheme = resolve_scheme(&first, expected)?;
        let expected_layers = match scheme {
            Scheme::Cube => Some(order),
            Scheme::Loop => expected.length,
            _ => Some(1),
        };
        // If the file says where each grid begins, all layers up to the next beginning belong to this one.
        let is_delimited = first.starts_scheme.is_some() && scheme.layer_name().is_some();
        let mut rows = stack_layers(first, order, scheme)?;
        while is_delimited || expected_layers.is_none_or(|expected| rows.len() < expected * order) {
            let Some(next) = blocks.next_if(|next| next.starts_scheme.is_none()) else {
                break;
            };
            rows.extend(stack_layers(next, order, scheme)?);
        }
        let count = rows.len() / order;
        if let Some(expected) = expected_layers.filter(|&expected| expected != count) {
            return Err(build_layer_count_error(&location, scheme, count, expected));
        }
        let length = (scheme == Scheme::Loop).then_some(count);
        let shape = Shape::new(scheme, order, length)
            .map_err(|cause| location.make_error(cause.message()))?;
        grids.push(Grid::new(shape, location, rows));
    }
    Ok(grids)
}

/// Any square can be judged under any scheme for squares, so the caller's word then goes before the file's.
fn resolve_scheme(first: &Block, expected: Expected) -> Result<Scheme> {
    if let (Some(stated), Some(asked)) = (first.starts_scheme, expected.scheme)
        && stated != asked
        && (stated.layer_name().is_some() || asked.layer_name().is_some())
    {
        return Err(build_scheme_error(&first.rows[0].location, stated, asked));
    }
    Ok(expected.scheme.or(first.starts_scheme).unwrap_or_default())
}

/// The rows of a block, with any layers that stand side by side put one after the other.
fn stack_layers(block: Block, order: usize, scheme: Scheme) -> Result<Vec<Row>> {
    let width = get_common_width(&block.rows)?;
    let height = block.rows.len();
    if height != order {
        let cause = format!("this layer has {height} rows, but the first has {order}");
        return Err(block.rows[0].location.make_error(cause));
    }
    if width == order {
        return Ok(block.rows);
    }
    if scheme.layer_name().is_none() || width == 0 || !width.is_multiple_of(order) {
        return Err(build_not_square_error(&block.rows, width));
    }
    let mut rows = Vec::new();
    for start in (0..width).step_by(order) {
        for row in &block.rows {
            rows.push(row.with_cells(&row.cells[start..start + order]));
        }
    }
    Ok(rows)
}
