//! Deductions that look at one cell or one line.

use itertools::Itertools;

use super::board::{Board, Conflict};
use super::inference::{Deduction, Fact, Inference, InferenceResult, infer_cell};
use super::narrator::Narrator;
use super::step::Difficulty::Easy;
use super::wording::format_times;

pub(super) const DEDUCTIONS: &[Deduction] = &[
    Deduction::new("missing-from-border", Easy, apply_missing_from_border),
    Deduction::new("last-cell", Easy, apply_last_cell),
    Deduction::new("used-up", Easy, apply_used_up),
    Deduction::new("full-line", Easy, apply_full_line),
    Deduction::new("only-fit", Easy, apply_only_fit),
];

/// A listing with one open cell, and a value that it does not show yet.
fn apply_missing_from_border(board: &Board) -> InferenceResult {
    for (index, region) in board.rules().regions.iter().enumerate() {
        let listing = region.listing.iter().flatten();
        let open_cells = listing.filter(|&&cell| board.cells[cell].is_none());
        let Ok(&cell) = open_cells.exactly_one() else {
            continue;
        };
        let mut known = board.domains[index].known.iter();
        if let Some(value) = known
            .find(|bounds| !bounds.is_listed)
            .map(|bounds| bounds.value)
        {
            return infer_cell(cell, value, move |narrator| {
                let listing = narrator.board.name_listing(index);
                narrator.add_sentence(format!(
                    "the value {value} must be on {listing}, where one cell is open"
                ));
            });
        }
    }
    Ok(None)
}

/// A line with a known sum and one open cell.
fn apply_last_cell(board: &Board) -> InferenceResult {
    for line in 0..board.rules().lines.len() {
        let [cell] = board.list_open_cells(line)[..] else {
            continue;
        };
        let (min, max) = board.compute_open_sum_range(line).into_inner();
        if min == max
            && let Ok(value) = i64::try_from(min)
        {
            return infer_cell(cell, value, move |narrator| {
                let board = narrator.board;
                let partial_sum = board.compute_partial_sum(line);
                let limits = narrator.describe_sum_limits(board, line, true);
                narrator.add_sentence(format!(
                    "{} must sum to {}, as {limits}, and its other entries sum to {partial_sum}",
                    board.name_line(line),
                    partial_sum + min
                ));
            });
        }
    }
    Ok(None)
}

/// A cell for which every value but one is used up.
fn apply_used_up(board: &Board) -> InferenceResult {
    for cell in board.open_cells() {
        match board.list_candidates(cell).as_deref() {
            Some([]) => return Err(Conflict::Cell { cell }),
            Some(&[value]) => {
                return infer_cell(cell, value, move |narrator| narrator.add_candidates(cell));
            }
            _ => {}
        }
    }
    Ok(None)
}

/// A line whose sum is known, since it is full or the question states it, gives a frequency.
fn apply_full_line(board: &Board) -> InferenceResult {
    let mut inference = None;
    // Every such line is summed, so that a conflict is seen before anything is built on it.
    let mut trial = board.clone();
    for (index, line) in board.rules().lines.iter().enumerate() {
        let sum = match line.stated {
            _ if board.list_open_cells(index).is_empty() => board.compute_partial_sum(index),
            Some(stated) => stated.into(),
            None => continue,
        };
        trial.domains.clone_from(&board.domains);
        trial.accept_sum(index, sum)?;
        let domains = &board.domains[line.region];
        let mut values = board.list_described_values(index);
        let unknown = values.find(|&value| domains.get_bounds(value).frequency.is_none());
        if let (None, Some(value)) = (&inference, unknown) {
            inference = Some(infer_frequency(board, index, value, sum as i64));
        }
    }
    Ok(inference)
}

fn infer_frequency(board: &Board, line: usize, value: i64, sum: i64) -> Inference {
    let region = board.rules().lines[line].region;
    let justify = move |narrator: &mut Narrator| {
        let board = narrator.board;
        let consequence = match sum - board.domains[region].get_bounds(value).count {
            0 => "it is used up".into(),
            1 => "one copy is missing".into(),
            missing_count => format!("{missing_count} copies are missing"),
        };
        narrator.add_sentence(format!(
            "{} sums to {sum}, so {value} occurs {}{}: {consequence}",
            board.name_line(line),
            format_times(sum),
            board.format_region_suffix(region)
        ));
    };
    Inference {
        fact: Fact::Frequency {
            region,
            value,
            times: sum,
        },
        justify: Box::new(justify),
    }
}

/// A line with one open cell, where only one value gives a sum that can be the frequency.
fn apply_only_fit(board: &Board) -> InferenceResult {
    infer_from_completions(board, 1)
}

/// A line with `open_count` open cells, whose completions all agree on one of them.
pub(super) fn infer_from_completions(board: &Board, open_count: usize) -> InferenceResult {
    for line in 0..board.rules().lines.len() {
        let Some(completions) = board.find_completions(line, open_count..=open_count) else {
            continue;
        };
        for &cell in &completions.open_cells {
            match completions.list_values(cell)[..] {
                [] => return Err(Conflict::Line { line }),
                [value] => {
                    return infer_cell(cell, value, move |narrator| {
                        narrator.add_completions(&completions)
                    });
                }
                _ => {}
            }
        }
    }
    Ok(None)
}
