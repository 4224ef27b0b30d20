//! Evaluates a circuit on a grid, exactly.

use std::cell::OnceCell;
use std::hash::Hash;

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{CheckedAdd, CheckedMul, CheckedSub, Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::Conditions;
use super::circuit::{Circuit, Node, NodeId};
use crate::primes::{decide_primality, is_prime};

/// The value of each of the `live_nodes`, by its id. They must ascend and include all that they read. It is `None` if
/// `T` overflows, or if a value is too large to be tested for primality.
pub fn evaluate_nodes<T>(
    circuit: &Circuit,
    live_nodes: &[NodeId],
    cell_count: usize,
    get_entry: impl Fn(usize) -> T,
) -> Option<Vec<T>>
where
    T: Clone
        + Hash
        + Integer
        + Signed
        + CheckedAdd
        + CheckedSub
        + CheckedMul
        + ToPrimitive
        + From<i64>
        + Into<BigInt>,
{
    let frequencies = OnceCell::new();
    let count_entries = || {
        let mut counts = FxHashMap::<T, i64>::default();
        for cell in 0..cell_count {
            *counts.entry(get_entry(cell)).or_default() += 1;
        }
        counts
    };
    let from_boolean = |is_true: bool| T::from(is_true.into());
    let mut values = vec![T::zero(); live_nodes.last().map_or(0, |last| last + 1)];
    for &id in live_nodes {
        let get_value = |operand: &NodeId| &values[*operand];
        values[id] = match circuit.get_node(id) {
            &Node::Constant(value) => T::from(value),
            &Node::Cell(cell) => get_entry(cell),
            Node::Linear(terms, constant) => {
                terms
                    .iter()
                    .try_fold(T::from(*constant), |sum, (term, coefficient)| {
                        sum.checked_add(&get_value(term).checked_mul(&T::from(*coefficient))?)
                    })?
            }
            Node::Abs(operand) => get_value(operand).checked_mul(&get_value(operand).signum())?,
            Node::Min(operands) => operands.iter().map(get_value).min()?.clone(),
            Node::Max(operands) => operands.iter().map(get_value).max()?.clone(),
            Node::Remainder(operand, modulus) => get_value(operand).mod_floor(&T::from(*modulus)),
            Node::Frequency(operand) => T::from(
                frequencies
                    .get_or_init(count_entries)
                    .get(get_value(operand))
                    .copied()
                    .unwrap_or(0),
            ),
            Node::Select(guard, then, otherwise) => get_value(if get_value(guard).is_zero() {
                otherwise
            } else {
                then
            })
            .clone(),
            Node::NonNegative(operand) => from_boolean(!get_value(operand).is_negative()),
            Node::Zero(operand) | Node::Not(operand) => from_boolean(get_value(operand).is_zero()),
            Node::Prime(operand) => from_boolean(match get_value(operand).to_i64() {
                Some(small) => is_prime(small),
                None => decide_primality(&get_value(operand).clone().into())?,
            }),
            Node::Distinct(operands) => from_boolean(
                operands
                    .iter()
                    .map(get_value)
                    .sorted_unstable()
                    .tuple_windows()
                    .all(|(a, b)| a != b),
            ),
            Node::All(operands) => {
                from_boolean(operands.iter().all(|operand| !get_value(operand).is_zero()))
            }
            Node::Any(operands) => {
                from_boolean(operands.iter().any(|operand| !get_value(operand).is_zero()))
            }
        };
    }
    Some(values)
}

impl Conditions {
    /// Whether every conjunct holds on these cells, or `None` if a value is too large to be tested for primality.
    pub fn evaluate_conjuncts(&self, cells: &[i64]) -> Option<bool> {
        let (circuit, nodes) = (self.circuit(), self.live_nodes());
        if let Some(values) = evaluate_nodes(circuit, nodes, cells.len(), |cell| cells[cell]) {
            return Some(self.conjuncts().iter().all(|&id| values[id] != 0));
        }
        let values = evaluate_nodes(circuit, nodes, cells.len(), |cell| {
            BigInt::from(cells[cell])
        })?;
        Some(self.conjuncts().iter().all(|&id| values[id].is_positive()))
    }
}
