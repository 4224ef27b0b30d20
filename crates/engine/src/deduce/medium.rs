//! Deductions that look at two lines, at two cells, or at all positions for a value.

use itertools::Itertools;

use super::board::{Board, Conflict};
use super::easy::infer_from_completions;
use super::inference::{Deduction, InferenceResult, infer_cell};
use super::step::Difficulty::Medium;
use super::wording::join_list;

pub(super) const DEDUCTIONS: &[Deduction] = &[
    Deduction::new("two-lines", Medium, apply_two_lines),
    Deduction::new("only-place", Medium, apply_only_place),
    Deduction::new("two-cells", Medium, apply_two_cells),
];

/// A cell that is the last one of several lines, with only one value that suits them together.
fn apply_two_lines(board: &Board) -> InferenceResult {
    for cell in board.open_cells() {
        let lines = board.list_lines_finished_by(cell);
        if lines.len() < 2 {
            continue;
        }
        let Some(completions) = lines
            .iter()
            .find_map(|&line| board.find_completions(line, 1..=1))
        else {
            continue;
        };
        let values = completions.list_values(cell);
        let suits_all = |value: &&i64| board.can_fill(&[cell], &[**value], &lines);
        let value = match values.iter().filter(suits_all).at_most_one() {
            Ok(None) => return Err(Conflict::Cell { cell }),
            Ok(Some(&value)) => value,
            Err(_) => continue,
        };
        return infer_cell(cell, value, move |narrator| {
            narrator.add_completions(&completions);
            let others = lines.iter().filter(|&&line| line != completions.line);
            let others = others
                .map(|&line| narrator.board.name_line(line))
                .collect_vec();
            narrator.add_sentence(format!(
                "the same cell finishes {}",
                join_list(&others, "and")
            ));
            narrator.add_rejected_values(cell, &values);
        });
    }
    Ok(None)
}

/// A value with copies missing, and no more positions for them than it needs.
fn apply_only_place(board: &Board) -> InferenceResult {
    for (region, domains) in board.domains.iter().enumerate() {
        for value in domains.known.iter().map(|bounds| bounds.value) {
            for infer in [infer_listing_position, infer_region_position] {
                if let Some(inference) = infer(board, region, value)? {
                    return Ok(Some(inference));
                }
            }
        }
    }
    Ok(None)
}

fn infer_listing_position(board: &Board, region: usize, value: i64) -> InferenceResult {
    match board.list_listing_positions(region, value).as_deref() {
        Some([]) => Err(Conflict::Positions { region, value }),
        Some(&[cell]) => infer_cell(cell, value, move |narrator| {
            narrator.add_listing_positions(region, value);
            narrator.add_sentence("that leaves one open cell there");
        }),
        _ => Ok(None),
    }
}

fn infer_region_position(board: &Board, region: usize, value: i64) -> InferenceResult {
    let missing_count = board.count_missing_copies(region, value);
    if missing_count == 0 {
        return Ok(None);
    }
    let cells = board.list_positions(
        board.rules().regions[region].cells(),
        value,
        missing_count + 1,
    );
    if cells.len() < missing_count {
        return Err(Conflict::Positions { region, value });
    }
    if cells.len() > missing_count {
        return Ok(None);
    }
    infer_cell(cells[0], value, move |narrator| {
        narrator.add_region_positions(region, value);
        let names = cells
            .iter()
            .map(|&cell| narrator.board.name_cell(cell))
            .join(" and ");
        narrator.add_sentence(format!("that leaves only {names}"));
    })
}

/// A line with two open cells, whose completions all agree on one of them.
fn apply_two_cells(board: &Board) -> InferenceResult {
    infer_from_completions(board, 2)
}

impl Board<'_> {
    /// It is 0 unless the value's frequency is known.
    pub fn count_missing_copies(&self, region: usize, value: i64) -> usize {
        let bounds = self.domains[region].get_bounds(value);
        bounds
            .frequency
            .map_or(0, |frequency| (frequency - bounds.count) as usize)
    }

    /// Up to two cells of the region's listing that can take the value. `None` unless the listing lacks it.
    pub fn list_listing_positions(&self, region: usize, value: i64) -> Option<Vec<usize>> {
        let listing = self.rules().regions[region].listing.as_ref()?;
        let is_listed = self.domains[region].get_bounds(value).is_listed;
        (!is_listed).then(|| self.list_positions(listing.iter().copied(), value, 2))
    }

    /// Up to `limit` open cells among `cells` that can take the value, given the lines that they finish.
    fn list_positions(
        &self,
        cells: impl Iterator<Item = usize>,
        value: i64,
        limit: usize,
    ) -> Vec<usize> {
        let can_take = |&cell: &usize| {
            self.cells[cell].is_none()
                && self.can_hold(cell, value)
                && self.can_fill(&[cell], &[value], &self.list_lines_finished_by(cell))
        };
        cells.filter(can_take).take(limit).collect()
    }
}
