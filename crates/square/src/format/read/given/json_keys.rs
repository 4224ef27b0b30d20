//! Reads a JSON object as given cells, by its keys. Each key is read, refused, known to ask nothing, or warned of.

use itertools::Itertools;
use serde_json::Value;

use super::constraints::FileConstraints;
use super::layers;
use crate::format::read::grid::{
    Block, Grid, build_scheme_error, build_second_square_error, get_common_width,
};
use crate::format::read::objects::{Field, GRID_KEYS, Object};
use crate::format::read::tokens::Tokens;
use sdsq_kernel::error::Result;
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::{Scheme, Shape};

/// What sdsq prints about an answer. None of it asks anything.
const REPORT_KEYS: [&str; 13] = [
    "status",
    "engine",
    "certified",
    "certificate",
    "reason",
    "solver_says",
    "tried",
    "advice",
    "smallest",
    "below",
    "objective",
    "difficulty",
    "version",
];

const NO_SUCH_CONSTRAINT: &str = "cannot be demanded: the constraints are row_sums, column_sums, forms, contains, \
                                  avoid, values and frequencies";

pub(super) fn read_clues<'a>(
    objects: &[Object<'a>],
    shape: Shape,
    tokens: &mut Tokens<'a>,
    warnings: &mut Vec<String>,
) -> Result<(Grid, FileConstraints)> {
    if let Some(second) = objects.get(1) {
        return Err(build_second_square_error(&second.location));
    }
    let object = &objects[0];
    let nested_fields = match object.get_field("constraints") {
        Some(field) => field.read_inner_fields()?,
        None => Vec::new(),
    };
    let all_fields = object.fields.iter().chain(&nested_fields);
    if let Some(second) = all_fields.duplicates_by(|field| &field.key).next() {
        return Err(second.build_error("is there twice"));
    }

    let blocks = read_cells(object, shape, tokens)?;
    let (grid, mut constraints) = layers::read_blocks(blocks, shape, tokens, warnings)?;
    // Beside a finished square, kinds and a bound only tell how it was found.
    let is_answer = object.get_field("given").is_none() && grid.is_full(tokens);
    let mut unknown = Vec::new();
    for field in &object.fields {
        if read_constraint(field, grid.rows.len(), &mut constraints)? {
            continue;
        }
        match field.key.as_str() {
            key if key.contains("sum") => return Err(field.build_error(NO_SUCH_CONSTRAINT)),
            "kinds" | "variables" | "bound" if is_answer => {}
            "kinds" => constraints.required_flags.kinds = field.parse_value()?,
            "variables" => constraints.required_flags.variables = field.parse_value()?,
            "bound" => constraints.required_flags.bound = field.parse_value()?,
            "order" if field.parse_value::<usize>()? != shape.order => {
                return Err(field.build_error(&format!(
                    "differs from the order asked for, {}",
                    shape.order
                )));
            }
            "length" if field.parse_value::<usize>()? != shape.layers => {
                return Err(field.build_error(&format!(
                    "differs from the length asked for, {}",
                    shape.layers
                )));
            }
            "order" | "length" | "scheme" | "given" | "constraints" => {}
            key if GRID_KEYS.contains(&key) || REPORT_KEYS.contains(&key) => {}
            key => unknown.push(quote_text(key)),
        }
    }
    for field in &nested_fields {
        if !read_constraint(field, grid.rows.len(), &mut constraints)? {
            return Err(field.build_error(NO_SUCH_CONSTRAINT));
        }
    }
    if !unknown.is_empty() {
        warnings.push(format!(
            "keys that are not known demand nothing: {}",
            unknown.join(", ")
        ));
    }
    Ok((grid, constraints))
}

/// The object's `given` if it has any, or else its square.
fn read_cells<'a>(
    object: &Object<'a>,
    shape: Shape,
    tokens: &mut Tokens<'a>,
) -> Result<Vec<Block>> {
    let blocks = match object.get_field("given") {
        Some(field) => field.read_blocks(tokens)?,
        None => object.read_grid(tokens)?,
    };
    // The key `square` serves several schemes, so it implies none.
    let implied = blocks.first().and_then(|block| block.starts_scheme);
    let implied = implied.filter(|&scheme| scheme != Scheme::Border);
    let mut stated = object.read_scheme()?.into_iter().chain(implied);
    if let Some(other) = stated.find(|&scheme| scheme != shape.scheme) {
        return Err(build_scheme_error(&object.location, other, shape.scheme));
    }
    for block in &blocks {
        validate_size(block, shape.order)?;
    }
    Ok(blocks)
}

/// JSON has keys for sums, so a larger grid is never one with margins.
fn validate_size(block: &Block, order: usize) -> Result<()> {
    let width = get_common_width(&block.rows)?;
    let height = block.rows.len();
    let size = if width != height {
        format!("{height} rows of {width}")
    } else if width != order {
        format!("order {width}")
    } else {
        return Ok(());
    };
    let cause = format!("the given cells have {size}, but order {order} is asked for");
    Err(block.rows[0].location.make_error(cause))
}

/// Returns whether the field is a constraint. `lines` is the number of rows in all layers.
fn read_constraint(field: &Field, lines: usize, constraints: &mut FileConstraints) -> Result<bool> {
    let sums = || {
        let sums = flatten_sums(field.parse_value()?).filter(|sums| sums.len() == lines);
        sums.ok_or_else(|| field.build_error(&format!("needs {lines} integers or nulls")))
    };
    match field.key.as_str() {
        "row_sums" => constraints.row_sums = sums()?,
        "column_sums" => constraints.column_sums = sums()?,
        "forms" => constraints.forms = field.parse_value()?,
        "contains" => constraints.required_flags.contains = field.parse_value()?,
        "avoid" => constraints.required_flags.avoid = field.parse_value()?,
        "values" => constraints.required_flags.sets = field.parse_value()?,
        "frequencies" => constraints.required_flags.frequencies = field.parse_value()?,
        "conditions" => constraints.required_flags.conditions = field.parse_value()?,
        _ => return Ok(false),
    }
    Ok(true)
}

/// Layers may have a list each.
fn flatten_sums(value: Value) -> Option<Vec<Option<i64>>> {
    match value {
        Value::Array(items) => {
            let mut sums = Vec::new();
            for item in items {
                sums.extend(flatten_sums(item)?);
            }
            Some(sums)
        }
        Value::Null => Some(vec![None]),
        number => Some(vec![Some(number.as_i64()?)]),
    }
}
