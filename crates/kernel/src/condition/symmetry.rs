//! Decides whether conditions are invariant under a set of rearrangements.
//!
//! The circuit is built once more with its cells permuted. Equal nodes have equal ids, so if the conjuncts come out as
//! the same set of ids, they hold on a grid exactly if they hold on its image. A frequency needs no change, since no
//! permutation of the cells changes it. It is enough to test the generators of a group: for the permutations of k lines,
//! those are one swap and one cycle.

use itertools::Itertools;

use super::Conditions;
use super::circuit::{Node, Overflow};
use crate::constraint::Rearrangement;

pub(super) fn is_invariant(conditions: &Conditions, rearrangement: Rearrangement) -> bool {
    let shape = conditions.shape();
    let n = shape.order;
    let split = |cell: usize| [cell / (n * n), cell / n % n, cell % n];
    let join = |[layer, row, column]: [usize; 3]| (layer * n + row) * n + column;
    let is_preserved_by =
        |permute: &dyn Fn(usize) -> usize| compare_with_image(conditions, permute).unwrap_or(false);
    match rearrangement {
        Rearrangement::Transposition => is_preserved_by(&|cell| {
            let [layer, row, column] = split(cell);
            join([layer, column, row])
        }),
        Rearrangement::LinePermutation => {
            // The swap is the cycle of the first two lines.
            let cycle_lengths = [2.min(n - 1), n - 1];
            itertools::iproduct!(0..shape.layers, [1, 2], cycle_lengths).all(
                |(layer, axis, length)| {
                    is_preserved_by(&|cell| {
                        let mut position = split(cell);
                        if position[0] == layer && position[axis] < length {
                            position[axis] = (position[axis] + 1) % length;
                        }
                        join(position)
                    })
                },
            )
        }
    }
}

fn compare_with_image(
    conditions: &Conditions,
    permute: &dyn Fn(usize) -> usize,
) -> Result<bool, Overflow> {
    let original = conditions.circuit();
    let mut circuit = original.clone();
    let mut images = vec![0; original.nodes().len()];
    for &id in conditions.live_nodes() {
        images[id] = circuit.add_node(match original.get_node(id) {
            &Node::Cell(cell) => Node::Cell(permute(cell)),
            node => node.map_operands(|operand| images[operand]),
        })?;
    }
    let conjuncts = conditions.conjuncts();
    Ok(conjuncts
        .iter()
        .map(|&id| images[id])
        .sorted_unstable()
        .eq(conjuncts.iter().copied()))
}
