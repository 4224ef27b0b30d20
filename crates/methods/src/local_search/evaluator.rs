//! Evaluates the gates incrementally, with the distance of each Boolean gate from its other value.
//!
//! The violation of a false conjunct is that distance. For a comparison it is the difference between the two sides. A
//! false conjunction adds the distances of its false operands, and a false disjunction takes the least. Arithmetic wraps
//! here, which can only make the search miss a square, since each result is checked exactly.

use itertools::Itertools;
use sdsq_kernel::primes::is_prime;

use super::gates::{Network, Operation};
use super::grid::Grid;
use super::index_set::IndexSet;
use super::violations::Violations;

pub(super) struct Evaluator<'a> {
    pub network: &'a Network,
    states: Vec<GateState>,
    pub violations: Violations,
    /// The gates that the transaction has reached, with their states before it.
    changed_gates: IndexSet,
    old_states: Vec<GateState>,
    /// Those of them that are still to be evaluated, by depth.
    pending: Vec<Vec<u32>>,
    scratch: Vec<i64>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct GateState {
    pub input: i64,
    pub value: i64,
    /// For a Boolean gate, how far it is from its other value: at least 1.
    pub distance: i64,
}

impl GateState {
    #[inline]
    fn violation(&self) -> i64 {
        if self.value == 0 {
            self.distance.max(1)
        } else {
            0
        }
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(grid: &Grid<'a>) -> Evaluator<'a> {
        let network = &grid.problem.network;
        let mut evaluator = Evaluator {
            network,
            states: vec![GateState::default(); network.gates.len()],
            violations: Violations::new(Vec::new()),
            changed_gates: IndexSet::new(network.gates.len()),
            old_states: Vec::new(),
            pending: vec![Vec::new(); network.max_depth + 1],
            scratch: Vec::new(),
        };
        for (index, gate) in network.gates.iter().enumerate() {
            let terms = network.operands[index]
                .iter()
                .map(|&(operand, coefficient)| {
                    evaluator.get_state(operand).value.wrapping_mul(coefficient)
                });
            evaluator.states[index].input = terms.fold(gate.constant, i64::wrapping_add);
            (
                evaluator.states[index].value,
                evaluator.states[index].distance,
            ) = evaluator.evaluate_gate(index, grid);
        }
        evaluator.violations = Violations::new(
            network
                .roots
                .iter()
                .map(|&root| evaluator.get_state(root).violation())
                .collect(),
        );
        evaluator
    }

    #[inline]
    pub fn get_state(&self, gate: u32) -> &GateState {
        &self.states[gate as usize]
    }

    /// Propagates the grid's transaction, and returns how much it raises the weighted violation of the conjuncts.
    pub fn compute_cost_change(&mut self, grid: &Grid) -> f64 {
        let network = self.network;
        grid.visit_changed_cells(|cell| {
            if let Some(gate) = network.cell_gates[cell] {
                self.schedule_gate(gate);
            }
        });
        if !network.frequency_gates.is_empty() {
            grid.visit_changed_frequencies(|value| {
                for &gate in &network.frequency_gates {
                    if self.get_state(gate).input == value {
                        self.schedule_gate(gate);
                    }
                }
            });
        }
        let mut cost_change = 0.0;
        for depth in 0..self.pending.len() {
            while let Some(gate) = self.pending[depth].pop() {
                let index = gate as usize;
                let old = self.states[index];
                let (value, distance) = self.evaluate_gate(index, grid);
                if (value, distance) == (old.value, old.distance) {
                    continue;
                }
                self.states[index] = GateState {
                    value,
                    distance,
                    ..old
                };
                if let Some(conjunct) = network.gates[index].conjunct {
                    cost_change += self
                        .violations
                        .compute_cost_change(conjunct as usize, self.states[index].violation());
                }
                let difference = value.wrapping_sub(old.value);
                for &(reader, coefficient) in &network.readers[index] {
                    if difference != 0
                        || matches!(
                            network.gates[reader as usize].operation,
                            Operation::All | Operation::Any
                        )
                    {
                        self.schedule_gate(reader);
                        let input = &mut self.states[reader as usize].input;
                        *input = input.wrapping_add(difference.wrapping_mul(coefficient));
                    }
                }
            }
        }
        cost_change
    }

    #[inline]
    fn schedule_gate(&mut self, gate: u32) {
        self.changed_gates.insert(gate as usize);
        if self.changed_gates.members().len() > self.old_states.len() {
            self.old_states.push(self.states[gate as usize]);
            self.pending[self.network.gates[gate as usize].depth as usize].push(gate);
        }
    }

    pub fn commit_changes(&mut self) {
        for &gate in self.changed_gates.members() {
            if let Some(conjunct) = self.network.gates[gate as usize].conjunct {
                self.violations
                    .set_amount(conjunct as usize, self.states[gate as usize].violation());
            }
        }
        self.old_states.clear();
        self.changed_gates.clear();
    }

    pub fn roll_back_changes(&mut self) {
        for (&gate, old) in self
            .changed_gates
            .members()
            .iter()
            .zip(self.old_states.drain(..))
        {
            self.states[gate as usize] = old;
        }
        self.changed_gates.clear();
    }

    /// The gate's value and distance.
    #[inline]
    fn evaluate_gate(&mut self, index: usize, grid: &Grid) -> (i64, i64) {
        let gate = &self.network.gates[index];
        let input = self.states[index].input;
        let operands = || {
            self.network.operands[index]
                .iter()
                .map(|&(operand, _)| &self.states[operand as usize])
        };
        let values = || operands().map(|operand| operand.value);
        let (is_true, distance) = match gate.operation {
            Operation::Cell(cell) => return (grid.get_entry(cell as usize), 0),
            Operation::Identity => return (input, 0),
            Operation::Abs => return (input.wrapping_abs(), 0),
            Operation::Remainder(2) => return (input & 1, 0),
            Operation::Remainder(modulus) => return (input.rem_euclid(modulus), 0),
            Operation::Frequency => return (grid.count_value(input), 0),
            Operation::Min => return (values().min().unwrap_or(0), 0),
            Operation::Max => return (values().max().unwrap_or(0), 0),
            Operation::Select => {
                return (
                    values()
                        .nth(if values().next() == Some(0) { 2 } else { 1 })
                        .unwrap_or(0),
                    0,
                );
            }
            Operation::NonNegative => (
                input >= 0,
                input.saturating_abs().saturating_add((input >= 0).into()),
            ),
            Operation::Zero => (input == 0, input.saturating_abs().max(1)),
            Operation::Prime => (is_prime(input), 1),
            Operation::Distinct => {
                self.scratch.clear();
                self.scratch.extend(values());
                self.scratch.sort_unstable();
                let repeat_count = self
                    .scratch
                    .iter()
                    .tuple_windows()
                    .filter(|(a, b)| a == b)
                    .count();
                (repeat_count == 0, repeat_count.max(1) as i64)
            }
            Operation::All | Operation::Any => {
                // The input is the number of true operands. One operand with the `decisive` value decides the gate.
                let decisive = i64::from(gate.operation == Operation::Any);
                let is_true = if decisive == 1 {
                    input > 0
                } else {
                    input == operands().len() as i64
                };
                let distance = if i64::from(is_true) == decisive {
                    operands()
                        .filter(|operand| operand.value == decisive)
                        .fold(0, |sum: i64, operand| sum.saturating_add(operand.distance))
                } else {
                    operands()
                        .map(|operand| operand.distance)
                        .min()
                        .unwrap_or(1)
                };
                (is_true, distance)
            }
        };
        ((is_true != gate.is_negated).into(), distance)
    }
}
