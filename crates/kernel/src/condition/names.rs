//! Which cells the names of the language stand for.
//!
//! In a cube or a loop, `r7c2`, `row(7)` and `column(7)` count on from one layer to the next, as the flags do. Each
//! function also takes the layer as a first argument, as in `cell(2, 3, 1)`, `row(2, 3)` and `border(2)`.

use crate::rules::list_border_cells;
use crate::shape::{Scheme, Shape};

/// The names that are used without arguments.
pub const NAMES: [&str; 14] = [
    "n",
    "corner",
    "centre",
    "diagonal",
    "antidiagonal",
    "corners",
    "border",
    "inner",
    "cells",
    "odd",
    "even",
    "prime",
    "True",
    "False",
];
pub const FUNCTIONS: [&str; 15] = [
    "cell",
    "row",
    "column",
    "layer",
    "member",
    "pillar",
    "frequency",
    "abs",
    "sum",
    "min",
    "max",
    "all",
    "any",
    "distinct",
    "ascending",
];

pub(super) enum Cells {
    One(usize),
    Many(Vec<usize>),
    /// Every cell of the grid, which may be too many to list.
    All,
}

/// The row and the column of a name such as `r2c3`.
pub(super) fn parse_cell_name(name: &str) -> Option<[i64; 2]> {
    let (row, column) = name.strip_prefix('r')?.split_once('c')?;
    Some([row.parse().ok()?, column.parse().ok()?])
}

pub(super) fn is_reserved(name: &str) -> bool {
    NAMES.contains(&name) || FUNCTIONS.contains(&name) || parse_cell_name(name).is_some()
}

/// From a number that counts from 1 to an index.
fn to_index(noun: &str, number: i64, count: usize) -> Result<usize, String> {
    if (1..=count as i64).contains(&number) {
        Ok(number as usize - 1)
    } else {
        Err(format!(
            "there is no {noun} {number}: the {noun}s are counted from 1 to {count}"
        ))
    }
}

/// The cells of a name with these arguments, or `None` if it has no such form.
pub(super) fn resolve_cells(
    shape: Shape,
    name: &str,
    arguments: &[i64],
) -> Result<Option<Cells>, String> {
    let n = shape.order;
    let area = n * n;
    let is_cube = shape.scheme == Scheme::Cube;
    let line =
        |start: usize, step: usize| Cells::Many((0..n).map(|index| start + index * step).collect());
    let is_at_end = |cell: usize| [cell / area, cell / n % n, cell % n].contains(&(n - 1));
    let is_vertex = |cell: usize| {
        [cell / area, cell / n % n, cell % n]
            .iter()
            .all(|index| [0, n - 1].contains(index))
    };
    let select = |is_selected: &dyn Fn(usize) -> bool| {
        Cells::Many(
            (0..shape.cell_count())
                .filter(|&cell| is_selected(cell))
                .collect(),
        )
    };
    Ok(Some(match (name, arguments) {
        ("cells", []) => Cells::All,
        ("cell", &[row, column]) => {
            Cells::One(to_index("row", row, n * shape.layers)? * n + to_index("column", column, n)?)
        }
        ("row", &[row]) => line(to_index("row", row, n * shape.layers)? * n, 1),
        ("column", &[column]) => {
            let index = to_index("column", column, n * shape.layers)?;
            line(index / n * area + index % n, n)
        }
        ("centre", _) if n.is_multiple_of(2) => {
            return Err(format!(
                "order {n} is even, so no cell is the centre: name one, such as r{0}c{0}",
                n / 2
            ));
        }
        ("corner", []) if is_cube => Cells::One(shape.cell_count() - 1),
        ("centre", []) if is_cube => Cells::One(shape.cell_count() / 2),
        ("diagonal", []) if is_cube => line(0, area + n + 1),
        ("corners", []) if is_cube => select(&is_vertex),
        ("border", []) if is_cube => select(&is_at_end),
        ("inner", []) if is_cube => select(&|cell| !is_at_end(cell)),
        ("pillar", &[row, column]) if is_cube => line(
            to_index("row", row, n)? * n + to_index("column", column, n)?,
            area,
        ),
        ("corner" | "centre", []) => return resolve_in_layer(n, 0, name, arguments),
        _ => match (shape.scheme.layer_name(), arguments) {
            (None, _) if matches!(name, "layer" | "member") => return Ok(None),
            (None, _) => return resolve_in_layer(n, 0, name, arguments),
            (Some(noun), []) if NAMES.contains(&name) => {
                return Err(format!(
                    "each {noun} has its own {name}: write {name}(1) for that of {noun} 1"
                ));
            }
            (Some(noun), &[layer, ref rest @ ..]) => {
                return resolve_in_layer(
                    n,
                    to_index(noun, layer, shape.layers)? * area,
                    name,
                    rest,
                );
            }
            (Some(_), []) => return Ok(None),
        },
    }))
}

/// The same within the square whose first cell is `start`.
fn resolve_in_layer(
    n: usize,
    start: usize,
    name: &str,
    arguments: &[i64],
) -> Result<Option<Cells>, String> {
    let line = |first: usize, step: usize| {
        Cells::Many((0..n).map(|index| start + first + index * step).collect())
    };
    let last = n - 1;
    Ok(Some(match (name, arguments) {
        ("cell", &[row, column]) => {
            Cells::One(start + to_index("row", row, n)? * n + to_index("column", column, n)?)
        }
        ("corner", []) => Cells::One(start + n * n - 1),
        ("centre", []) => Cells::One(start + n * n / 2),
        ("row", &[row]) => line(to_index("row", row, n)? * n, 1),
        ("column", &[column]) => line(to_index("column", column, n)?, n),
        ("diagonal", []) => line(0, n + 1),
        ("antidiagonal", []) => line(last, last),
        ("corners", []) => Cells::Many(
            [0, last, last * n, n * n - 1]
                .map(|cell| start + cell)
                .to_vec(),
        ),
        ("border", []) => Cells::Many(list_border_cells(start, n, n)),
        ("inner", []) => Cells::Many(
            (0..last * last)
                .map(|index| start + index / last * n + index % last)
                .collect(),
        ),
        ("layer" | "member", []) => Cells::Many((start..start + n * n).collect()),
        _ => return Ok(None),
    }))
}
