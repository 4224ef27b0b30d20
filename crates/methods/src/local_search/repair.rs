//! Traces a violated constraint back to one change that would reduce its violation.

use sdsq_runtime::work::Random;

use super::evaluator::Evaluator;
use super::gates::{Operation, Term};
use super::grid::Grid;
use super::problem::MAX_VALUE;
use super::sampling::Sampling;

/// How many random operands are examined for a suitable one.
const OPERAND_SAMPLE_COUNT: usize = 12;
/// How often a line is repaired through the label of its described cell, and how often through that label's frequency.
const DESCRIBED_CELL_PERCENT: usize = 25;
const FREQUENCY_PERCENT: usize = 25;

#[derive(Clone, Copy)]
pub(super) enum Repair {
    /// The entry of a cell should change by this much.
    Entry { cell: usize, change: i64 },
    /// More cells should hold this value if `change` is positive, and otherwise fewer.
    Frequency { value: i64, change: i64 },
}

/// A line is repaired through one of its entries, or through the frequency that it describes.
pub(super) fn trace_line(grid: &Grid, line: usize, random: &mut Random) -> Repair {
    let info = &grid.problem.lines[line];
    let (mut error, mut described) = grid.compute_error(line);
    if info.describes_both {
        let index = random.draw_index(2);
        (error, described) = (
            grid.compute_errors(line)[index],
            info.described[index] as usize,
        );
    }
    if info.parity.is_some() {
        return Repair::Frequency {
            value: grid.get_entry(described),
            change: random.draw_sign(),
        };
    }
    if grid.problem.cells[described].listing.is_none()
        && random.draw_percent(DESCRIBED_CELL_PERCENT)
    {
        // A described cell outside the listing can take any label that has the right frequency.
        let get_frequency = |label: u32| grid.get_frequency(info.region as usize, label);
        let sum = get_frequency(grid.get_label(described)) + error;
        let labels =
            (0..OPERAND_SAMPLE_COUNT).map(|_| random.draw_index(grid.values().len()) as u32);
        let label = labels
            .min_by_key(|&label| (get_frequency(label) - sum).abs())
            .unwrap_or_default();
        return Repair::Entry {
            cell: described,
            change: grid.values()[label as usize] - grid.get_entry(described),
        };
    }
    if random.draw_percent(FREQUENCY_PERCENT) {
        return Repair::Frequency {
            value: grid.get_entry(described),
            change: error,
        };
    }
    let (line, step) = (&grid.problem.rules.lines[line], info.step as usize);
    Repair::Entry {
        cell: line.start + step * random.draw_index(line.length),
        change: -error,
    }
}

/// Descends from the conjunct's gate, each time to a random operand with the change that it would need.
pub(super) fn trace_conjunct(
    evaluator: &Evaluator,
    conjunct: usize,
    random: &mut Random,
) -> Option<Repair> {
    let network = evaluator.network;
    let (mut gate, mut change) = (network.roots[conjunct], 1i64);
    loop {
        change = change.clamp(-MAX_VALUE, MAX_VALUE);
        let state = evaluator.get_state(gate);
        let input = state.input.clamp(-MAX_VALUE, MAX_VALUE);
        let operands = &network.operands[gate as usize];
        let get_value = |(operand, _): Term| {
            evaluator
                .get_state(operand)
                .value
                .clamp(-MAX_VALUE, MAX_VALUE)
        };
        let target = state.value.clamp(-MAX_VALUE, MAX_VALUE) + change;
        let operation = network.gates[gate as usize].operation;
        let input_change = match operation {
            Operation::Cell(cell) => {
                return Some(Repair::Entry {
                    cell: cell as usize,
                    change,
                });
            }
            Operation::Identity => change,
            Operation::Abs if (input < 0) != random.draw_percent(25) => -target.max(0) - input,
            Operation::Abs => target.max(0) - input,
            Operation::Remainder(modulus) if random.draw_percent(50) => {
                change - change.signum() * modulus.min(MAX_VALUE)
            }
            Operation::Remainder(_) => change,
            Operation::Frequency if operands.is_empty() || random.draw_percent(60) => {
                return Some(Repair::Frequency {
                    value: input,
                    change,
                });
            }
            Operation::NonNegative => -input - i64::from(input >= 0),
            Operation::Zero if input != 0 => -input,
            Operation::Frequency | Operation::Zero | Operation::Prime => {
                random.draw_sign() * (1 + random.draw_index(2) as i64)
            }
            Operation::Min | Operation::Max => {
                // Any operand can move the extremum outwards, but only the extreme one can move it inwards.
                let is_outwards = (change > 0) == (operation == Operation::Max);
                let mut candidates = random
                    .draw_rotation(operands.len())
                    .map(|index| operands[index]);
                let operand =
                    candidates.find(|&operand| is_outwards || get_value(operand) == state.value)?;
                (gate, change) = (operand.0, target - get_value(operand));
                continue;
            }
            Operation::Select => {
                let branch = if get_value(operands[0]) == 0 { 2 } else { 1 };
                gate = operands[if random.draw_percent(30) { 0 } else { branch }].0;
                continue;
            }
            Operation::Distinct => {
                let is_repeated = |operand: Term| {
                    operands
                        .iter()
                        .filter(|&&other| get_value(other) == get_value(operand))
                        .count()
                        > 1
                };
                (gate, change) = (
                    sample_operand(operands, random, is_repeated)?.0,
                    random.draw_sign() * (1 + random.draw_index(3) as i64),
                );
                continue;
            }
            Operation::All | Operation::Any => {
                // A tournament of two among the operands that have the gate's value favors those that are near the other.
                let mut draw = || {
                    let mut candidates = random
                        .draw_rotation(operands.len())
                        .map(|index| operands[index].0);
                    candidates.find(|&operand| evaluator.get_state(operand).value == state.value)
                };
                gate = std::cmp::min_by_key(draw()?, draw()?, |&operand| {
                    evaluator.get_state(operand).distance
                });
                continue;
            }
        };
        let can_change = |term @ (operand, coefficient): Term| {
            !network.gates[operand as usize].is_boolean
                || (get_value(term) == 0) == ((input_change > 0) == (coefficient > 0))
        };
        let (operand, coefficient) = sample_operand(operands, random, can_change)?;
        let quotient = input_change / coefficient;
        (gate, change) = (
            operand,
            if quotient == 0 {
                input_change.signum() * coefficient.signum()
            } else {
                quotient
            },
        );
    }
}

/// A random operand, if possible a suitable one.
fn sample_operand(
    operands: &[Term],
    random: &mut Random,
    is_suitable: impl Fn(Term) -> bool,
) -> Option<Term> {
    for _ in 0..OPERAND_SAMPLE_COUNT {
        let operand = random.draw_item(operands)?;
        if is_suitable(operand) {
            return Some(operand);
        }
    }
    random.draw_item(operands)
}
