//! The small values that the conditions on single cells exclude, so that no move needs to try them.

use sdsq_kernel::condition::circuit::Node;
use sdsq_kernel::condition::evaluate::evaluate_nodes;

use super::lowering::Conjunction;

/// The values from minus this number up to just below it have a bit each. Any other is left to the conjunct's violation.
const WINDOW_RADIUS: i64 = u128::BITS as i64 / 2;

pub(super) struct Domains {
    /// For each cell, or empty if no condition is on a single cell.
    excluded: Vec<u128>,
}

/// The cells that a node reads.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Support {
    Empty,
    Cell(usize),
    Several,
}

impl Domains {
    pub fn new(conjunction: &Conjunction, cell_count: usize) -> Domains {
        let circuit = &conjunction.circuit;
        let mut supports = Vec::new();
        for node in circuit.nodes() {
            let support = match *node {
                Node::Cell(cell) => Support::Cell(cell),
                Node::Frequency(_) => Support::Several,
                _ => node
                    .operands()
                    .into_iter()
                    .fold(Support::Empty, |support, operand| {
                        match (support, supports[operand]) {
                            (Support::Empty, other) | (other, Support::Empty) => other,
                            (first, second) if first == second => first,
                            _ => Support::Several,
                        }
                    }),
            };
            supports.push(support);
        }
        let (conjuncts, cells): (Vec<usize>, Vec<usize>) = conjunction
            .conjuncts
            .iter()
            .filter_map(|&conjunct| match supports[conjunct] {
                Support::Cell(cell) => Some((conjunct, cell)),
                Support::Empty | Support::Several => None,
            })
            .unzip();
        if conjuncts.is_empty() {
            return Domains {
                excluded: Vec::new(),
            };
        }
        // One evaluation on a constant grid tests a value for every cell.
        let live_nodes = circuit.collect_reachable(&conjuncts);
        let mut excluded = vec![0; cell_count];
        for value in -WINDOW_RADIUS..WINDOW_RADIUS {
            if let Some(results) = evaluate_nodes(circuit, &live_nodes, cell_count, |_| value) {
                for (&conjunct, &cell) in conjuncts.iter().zip(&cells) {
                    excluded[cell] |= u128::from(results[conjunct] == 0) << (value + WINDOW_RADIUS);
                }
            }
        }
        Domains { excluded }
    }

    #[inline]
    pub fn excludes_value(&self, cell: usize, value: i64) -> bool {
        self.excluded.get(cell).is_some_and(|excluded| {
            (-WINDOW_RADIUS..WINDOW_RADIUS).contains(&value)
                && excluded >> (value + WINDOW_RADIUS) & 1 == 1
        })
    }
}
