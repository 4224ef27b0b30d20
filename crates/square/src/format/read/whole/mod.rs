//! Finds the squares in a table. Where it has to guess, it warns.

mod assembly;
mod block_splitter;
mod margins;

use super::grid::{Block, Grid};
use super::table::{Body, Table};
use super::tokens::Tokens;
pub(super) use assembly::Expected;
use sdsq_kernel::error::{Error, Result};

/// Every grid of the table, of which there is at least one.
pub(super) fn read_grids<'a>(
    table: Table<'a>,
    expected: Expected,
    tokens: &mut Tokens<'a>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Grid>> {
    let mut blocks: Vec<Block> = Vec::new();
    match table.body {
        Body::Lines(lines) => {
            let has_layers = expected
                .scheme
                .is_some_and(|scheme| scheme.layer_name().is_some());
            blocks = block_splitter::split_blocks(lines.items, has_layers, tokens, warnings)?;
        }
        Body::Lists(lists) => {
            warnings.extend(
                lists
                    .omissions
                    .iter()
                    .map(|omission| omission.format_warning()),
            );
            blocks = lists.blocks;
        }
        Body::Objects(objects) => {
            for object in objects {
                blocks.extend(object.read_grid(tokens)?);
            }
        }
    }
    if blocks.is_empty() {
        return Err(Error::input("the input has text, but no rows of entries"));
    }
    for row in blocks.iter().flat_map(|block| &block.rows) {
        for &cell in &row.cells {
            tokens.validate_cell(cell, &row.location)?;
        }
    }
    assembly::assemble_grids(blocks, expected)
}
