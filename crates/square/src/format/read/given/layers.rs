//! Fits rows to the shape that is asked for, layer by layer, and takes the required sums from their margins.

use super::alignment::locate_layer;
use super::constraints::FileConstraints;
use super::window::StatedSum;
use crate::entry::Entry;
use crate::entry_parser::is_split_number;
use crate::format::read::grid::{
    Block, Direction, Grid, Row, build_layer_count_error, build_second_square_error,
};
use crate::format::read::table::Line;
use crate::format::read::tokens::{Token, Tokens};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::Shape;

pub(super) fn read_blocks(
    blocks: Vec<Block>,
    shape: Shape,
    tokens: &Tokens,
    warnings: &mut Vec<String>,
) -> Result<(Grid, FileConstraints)> {
    let section = |block: Block| block.rows.into_iter().map(Line::from_row).collect();
    let sections = blocks.into_iter().map(section).collect();
    read_sections(sections, shape, false, tokens, warnings)
}

/// Each section is one layer, or the only section holds them all.
pub(super) fn read_sections(
    mut sections: Vec<Vec<Line>>,
    shape: Shape,
    has_title: bool,
    tokens: &Tokens,
    warnings: &mut Vec<String>,
) -> Result<(Grid, FileConstraints)> {
    let Some(first) = sections.first() else {
        return Err(Error::input("the input has no rows of entries"));
    };
    let location = first[0].row.location.clone();
    if sections.len() == 1
        && shape.layers > 1
        && let Some(layers) =
            split_side_by_side(first, shape).or_else(|| split_stacked(first, shape, tokens))
    {
        sections = layers;
    }
    if sections.len() > 1 && shape.scheme.layer_name().is_none() {
        return Err(build_second_square_error(&sections[1][0].row.location));
    }
    if sections.len() != shape.layers {
        return Err(build_layer_count_error(
            &location,
            shape.scheme,
            sections.len(),
            shape.layers,
        ));
    }

    let mut rows = Vec::new();
    let mut constraints = FileConstraints::default();
    for section in &sections {
        reject_split_numbers(section, tokens)?;
        let fit = locate_layer(section, shape.order, has_title, tokens, warnings)?;
        for row in &fit.rows {
            row.validate_filled_cells(tokens)?;
        }
        let row_sums =
            read_required_sums(&fit.row_sums, Direction::Row, &fit.rows, tokens, warnings)?;
        let column_sums = read_required_sums(
            &fit.column_sums,
            Direction::Column,
            &fit.rows,
            tokens,
            warnings,
        )?;
        constraints.row_sums.extend(row_sums);
        constraints.column_sums.extend(column_sums);
        rows.extend(fit.rows);
    }
    Ok((Grid::new(shape, location, rows), constraints))
}

/// An unquoted `1,000` in CSV becomes two cells, and an empty last cell hides that its row is too long.
fn reject_split_numbers(lines: &[Line], tokens: &Tokens) -> Result<()> {
    let min_width = lines.iter().map(|line| line.row.cells.len()).min();
    for Line { row, .. } in lines {
        let has_extra_cell = Some(row.cells.len()) > min_width
            && row.cells.last().is_some_and(|&cell| tokens.is_empty(cell));
        for &[left, right] in row.cells.array_windows() {
            let [left, right] = [left, right].map(|cell| tokens.get_text(cell));
            if is_split_number(left, right, has_extra_cell) {
                return Err(row.location.make_error(format!(
                    "{left} and {right} seem to be one number with a thousands separator: write it without one, and give each row equally many cells"
                )));
            }
        }
    }
    Ok(())
}

/// The required sums of one margin. One that the cells of its line already make says nothing new.
fn read_required_sums(
    margin: &[Option<StatedSum>],
    direction: Direction,
    layer: &[Row],
    tokens: &Tokens,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<i64>>> {
    let mut sums = vec![None; margin.len()];
    for (index, stated) in margin.iter().enumerate() {
        let Some(StatedSum { location, cell }) = stated else {
            continue;
        };
        let text = tokens.get_text(*cell);
        let build_error = |cause: &str| {
            location.make_error(format!(
                "the sum {} cannot be demanded: {cause}",
                quote_text(text)
            ))
        };
        if text.starts_with('(') {
            return Err(build_error(
                "it could be negative or not, so leave out the parentheses",
            ));
        }
        if let Token::Invalid(cause) = tokens.get(*cell) {
            return Err(build_error(&format!("it {cause}")));
        }
        let stated = tokens.get_entry(*cell);
        let actual = direction.sum_line(layer, index, tokens);
        if stated.is_some() && actual.as_ref() == stated {
            continue;
        }
        let Some(stated) = stated.and_then(Entry::integer) else {
            return Err(build_error("it is not a 64-bit integer"));
        };
        if let Some(actual) = actual.filter(|actual| actual.terms.is_empty()) {
            let line = direction.format_name(index);
            warnings.push(format!(
                "{location}: the margin demands that {line} sums to {stated}, but its given cells sum to {actual}"
            ));
        }
        sums[index] = Some(stated);
    }
    Ok(sums)
}

/// How far apart the layers begin if they take up so many rows or columns. Each may have one more after it.
fn find_layer_stride(size: usize, shape: Shape) -> Option<usize> {
    let Shape { order, layers, .. } = shape;
    let fits = |step: &usize| (step * (layers - 1) + order..=step * layers).contains(&size);
    [order, order + 1].into_iter().find(fits)
}

fn split_side_by_side<'a>(lines: &[Line<'a>], shape: Shape) -> Option<Vec<Vec<Line<'a>>>> {
    let width = lines[0].row.cells.len();
    if lines.len() > shape.order + 1 || lines.iter().any(|line| line.row.cells.len() != width) {
        return None;
    }
    let step = find_layer_stride(width, shape)?;
    let mut layers = vec![Vec::new(); shape.layers];
    for Line { row, .. } in lines {
        for (layer, cells) in layers.iter_mut().zip(row.cells.chunks(step)) {
            layer.push(Line::from_row(row.with_cells(cells)));
        }
    }
    Some(layers)
}

fn split_stacked<'a>(
    lines: &[Line<'a>],
    shape: Shape,
    tokens: &Tokens,
) -> Option<Vec<Vec<Line<'a>>>> {
    let step = find_layer_stride(lines.len(), shape)?;
    // Without titles, a row between two layers could be sums or the start of a longer loop, unless it is empty.
    let mut between = lines.iter().skip(shape.order).step_by(step);
    let is_clear = step == shape.order || between.all(|line| line.row.is_empty(tokens));
    is_clear.then(|| lines.chunks(step).map(<[Line]>::to_vec).collect())
}
