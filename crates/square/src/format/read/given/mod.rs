//! Finds the given cells of a question in a table, and what else it requires.
//!
//! An empty cell or row keeps its position, and nothing that could be a constraint is ignored silently.

mod alignment;
mod constraints;
mod json_keys;
mod layers;
mod line_classifier;
mod required_flags;
mod window;

use super::brackets::Lists;
use super::grid::{Grid, sum_diagonals};
use super::non_grid_text::NonGridText;
use super::table::{Body, Table};
use super::tokens::Tokens;
pub(super) use constraints::FileConstraints;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::shape::Shape;

/// A saved web page has hundreds of paragraphs and links around its table.
const MAX_TEXT_WARNINGS: usize = 5;

pub(super) fn read_clues<'a>(
    table: Table<'a>,
    shape: Shape,
    tokens: &mut Tokens<'a>,
    warnings: &mut Vec<String>,
) -> Result<(Grid, FileConstraints)> {
    let order = shape.order;
    let mut notes = validate_non_grid_texts(table.non_grid_texts, shape, warnings)?;
    let (grid, constraints) = match table.body {
        Body::Lines(lines) => {
            warn_of_comments(&lines.comments, order, warnings);
            let classified = line_classifier::classify_lines(lines, shape, tokens, warnings)?;
            notes.extend(classified.notes);
            layers::read_sections(
                classified.sections,
                shape,
                classified.has_title,
                tokens,
                warnings,
            )?
        }
        Body::Lists(lists) => {
            validate_text_around_lists(&lists, order, warnings)?;
            layers::read_blocks(lists.blocks, shape, tokens, warnings)?
        }
        Body::Objects(objects) => json_keys::read_clues(&objects, shape, tokens, warnings)?,
    };
    validate_notes(&notes, &grid, tokens, warnings)?;
    if table.is_sheet && grid.cells().any(|cell| tokens.is_empty(cell)) {
        let first = grid.rows[0].location.line;
        warnings.push(format!(
            "a sheet has no edge: {order} rows from row {first} on are read, with empty cells open"
        ));
    }
    Ok((grid, constraints))
}

/// Returns the notes among them, which can be judged only once the grid is known.
fn validate_non_grid_texts(
    non_grid_texts: &[NonGridText],
    shape: Shape,
    warnings: &mut Vec<String>,
) -> Result<Vec<NonGridText>> {
    let order = shape.order;
    let mut notes = Vec::new();
    let mut text_warnings = Vec::new();
    for non_grid_text in non_grid_texts {
        if non_grid_text.accept_as_rules(shape.scheme, warnings) {
            continue;
        }
        if non_grid_text.is_note(order) {
            notes.push(non_grid_text.clone());
        } else {
            non_grid_text.validate_text(order, &mut text_warnings)?;
        }
    }
    if text_warnings.len() > MAX_TEXT_WARNINGS {
        let more = text_warnings.drain(MAX_TEXT_WARNINGS..).count();
        text_warnings.push(format!(
            "the same goes for {more} more of the texts outside the table"
        ));
    }
    warnings.extend(text_warnings);
    Ok(notes)
}

/// Beside a full grid a note only describes it, since there is nothing left to choose. Beside open cells it is a
/// constraint.
fn validate_notes(
    notes: &[NonGridText],
    grid: &Grid,
    tokens: &Tokens,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let is_full = grid.is_full(tokens);
    let diagonals = sum_diagonals(&grid.rows[..grid.shape.order], tokens);
    for note in notes {
        // What the given cells already make true adds nothing.
        if diagonals
            .as_ref()
            .is_some_and(|sums| note.states_diagonal_sums(sums))
        {
            continue;
        }
        if !is_full {
            return Err(note.build_error());
        }
        warnings.push(note.format_warning());
    }
    Ok(())
}

fn warn_of_comments(comments: &[NonGridText], order: usize, warnings: &mut Vec<String>) {
    for comment in comments {
        if comment.is_constraint(order) || comment.is_bare_numbers() {
            warnings.push(comment.format_warning());
        }
    }
}

fn validate_text_around_lists(
    lists: &Lists,
    order: usize,
    warnings: &mut Vec<String>,
) -> Result<()> {
    for non_grid_text in &lists.outside {
        if non_grid_text.is_bare_numbers() {
            return Err(non_grid_text.build_error());
        }
        non_grid_text.validate_text(order, warnings)?;
    }
    warn_of_comments(&lists.comments, order, warnings);
    match lists.omissions.first() {
        Some(omission) => Err(Error::input(format!(
            "{omission}, which would change the question: give the plain rows"
        ))),
        None => Ok(()),
    }
}
