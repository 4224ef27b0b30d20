//! Deductions that need a list of candidates for a cell.

use super::board::{Board, Conflict};
use super::easy;
use super::inference::{Deduction, Fact, Inference, InferenceResult, infer_cell};
use super::narrator::{Narrator, narrate_conflict};
use super::step::Difficulty::Hard;
use super::step::Fill;

/// A person follows a supposition for no more steps than this.
const MAX_LOOKAHEAD_STEPS: usize = 4;

pub(super) const DEDUCTIONS: &[Deduction] = &[
    Deduction::new("crossing", Hard, apply_crossing),
    Deduction::new("what-if", Hard, apply_what_if),
];

/// Lines with one or two open cells that cross, and leave only one value in common for the cell that they share.
fn apply_crossing(board: &Board) -> InferenceResult {
    for domain in board.list_cell_domains() {
        let cell = domain.cell;
        match domain.values[..] {
            [] => return Err(Conflict::Cell { cell }),
            [value] => {
                return infer_cell(cell, value, move |narrator| {
                    narrator.add_cell_domain(&domain);
                    narrator.add_sentence(format!("only {value} suits these lines together"));
                });
            }
            _ => {}
        }
    }
    Ok(None)
}

/// A cell with two values left, of which one leads to a conflict in a few easy steps.
fn apply_what_if(board: &Board) -> InferenceResult {
    for domain in board.list_cell_domains() {
        let cell = domain.cell;
        let [first, second] = domain.values[..] else {
            continue;
        };
        for (supposed, other) in [(first, second), (second, first)] {
            if propagate_trial(&mut board.clone(), cell, supposed, |_, _| {}).is_err() {
                return infer_cell(cell, other, move |narrator| {
                    narrator.add_cell_domain(&domain);
                    let name = narrator.board.name_cell(cell);
                    narrator.add_sentence(format!(
                        "{name} is {first} or {second}: suppose that it is {supposed}"
                    ));
                    add_refutation(narrator, cell, supposed);
                });
            }
        }
    }
    Ok(None)
}

/// Adds the easy steps from the supposed value to the conflict.
fn add_refutation(narrator: &mut Narrator, cell: usize, supposed: i64) {
    let shape = narrator.board.rules().shape;
    let mut trial = narrator.board.clone();
    narrator.supposition.push(Fill::new(shape, cell, supposed));
    let result = propagate_trial(&mut trial, cell, supposed, |board, inference| {
        narrator.add_sentence(inference.narrate_inference(board).text);
        if let Fact::Cell { cell, value } = inference.fact {
            narrator.supposition.push(Fill::new(shape, cell, value));
        }
    });
    let conflict = result.expect_err("the same steps led to a conflict before");
    narrator.add_sentence(narrate_conflict(&trial, conflict, "but then "));
}

/// Fills the cell and takes a few easy steps. `on_step` gets each step with the board before it.
fn propagate_trial(
    trial: &mut Board,
    cell: usize,
    value: i64,
    mut on_step: impl FnMut(&Board, &Inference),
) -> Result<(), Conflict> {
    trial.fill_cell(cell, value)?;
    for step_count in 0..=MAX_LOOKAHEAD_STEPS {
        let mut results = easy::DEDUCTIONS
            .iter()
            .map(|deduction| (deduction.apply)(trial));
        let inference = results.find_map(Result::transpose).transpose()?;
        let Some(inference) = inference.filter(|_| step_count < MAX_LOOKAHEAD_STEPS) else {
            break;
        };
        on_step(trial, &inference);
        trial.apply_fact(inference.fact)?;
    }
    Ok(())
}
