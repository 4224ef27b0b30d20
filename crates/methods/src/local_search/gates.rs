//! A circuit compiled for incremental evaluation.
//!
//! A *gate* is a node with the linear operand and the negation around it folded in, so `not (a + 1 <= b)` is one gate. A
//! change of one operand then updates a linear input in constant time.

use itertools::Itertools;
use sdsq_kernel::condition::circuit::{Node, NodeId};

use super::adjacency::Adjacency;
use super::lowering::Conjunction;

/// A linear node with more terms is not copied into each of several gates that read it.
const MAX_SHARED_TERMS: usize = 4;
const NANOS_PER_EDGE: usize = 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Cell(u32),
    // These read the linear input.
    Identity,
    Abs,
    Remainder(i64),
    Frequency,
    NonNegative,
    Zero,
    Prime,
    // These read each operand.
    Min,
    Max,
    Select,
    Distinct,
    All,
    Any,
}

impl Operation {
    fn scans_operands(self) -> bool {
        matches!(
            self,
            Self::Min | Self::Max | Self::Distinct | Self::All | Self::Any
        )
    }
}

#[derive(Clone, Copy)]
pub(super) struct Gate {
    pub operation: Operation,
    pub is_negated: bool,
    pub is_boolean: bool,
    /// Greater than that of each operand.
    pub depth: u32,
    /// The constant of the linear input.
    pub constant: i64,
    /// The index of the conjunct that it decides.
    pub conjunct: Option<u32>,
}

/// A gate with its coefficient.
pub(super) type Term = (u32, i64);

pub(super) struct Network {
    /// In topological order.
    pub gates: Vec<Gate>,
    pub operands: Adjacency<Term>,
    pub readers: Adjacency<Term>,
    pub cell_gates: Vec<Option<u32>>,
    pub frequency_gates: Vec<u32>,
    /// The gate of each conjunct.
    pub roots: Vec<u32>,
    pub max_depth: usize,
    /// Roughly how long the evaluation of one move takes.
    pub nanos_per_step: u64,
}

impl Network {
    pub fn new(conjunction: &Conjunction, cell_count: usize) -> Network {
        let circuit = &conjunction.circuit;
        let live_nodes = circuit.collect_reachable(&conjunction.conjuncts);
        let mut reader_counts = vec![0; circuit.nodes().len()];
        for operand in live_nodes
            .iter()
            .flat_map(|&id| circuit.get_node(id).operands())
        {
            reader_counts[operand] += 1;
        }
        let fold = |id: NodeId| {
            let (node, is_negated) = match circuit.get_node(id) {
                &Node::Not(operand) => (circuit.get_node(operand), true),
                node => (node, false),
            };
            let (operation, is_linear) = classify_node(node);
            let (terms, constant) = match (node, &node.operands()[..]) {
                (Node::Constant(_) | Node::Linear(..), _) => circuit.as_linear(id),
                (_, &[operand]) if is_linear => Some(circuit.as_linear(operand))
                    .filter(|(terms, _)| {
                        terms.len() <= MAX_SHARED_TERMS || reader_counts[operand] == 1
                    })
                    .unwrap_or((vec![(operand, 1)], 0)),
                (_, operands) => (operands.iter().map(|&operand| (operand, 1)).collect(), 0),
            };
            let is_boolean = node.is_boolean();
            (
                Gate {
                    operation,
                    is_negated,
                    is_boolean,
                    depth: 0,
                    constant,
                    conjunct: None,
                },
                terms,
            )
        };

        // Folding leaves some nodes without a reader, so the gates are collected from the roots down.
        let mut is_needed = vec![false; circuit.nodes().len()];
        conjunction
            .conjuncts
            .iter()
            .for_each(|&id| is_needed[id] = true);
        let mut folded = Vec::new();
        for &id in live_nodes.iter().rev() {
            if is_needed[id] {
                let (gate, terms) = fold(id);
                terms
                    .iter()
                    .for_each(|&(operand, _)| is_needed[operand] = true);
                folded.push((id, gate, terms));
            }
        }

        let mut gate_of_node = vec![0; circuit.nodes().len()];
        let mut gates: Vec<Gate> = Vec::new();
        let mut cell_gates = vec![None; cell_count];
        let (mut operands, mut readers) = (Vec::new(), Vec::new());
        for (index, (id, mut gate, terms)) in folded.into_iter().rev().enumerate() {
            gate_of_node[id] = index;
            for (operand, coefficient) in terms {
                let operand = gate_of_node[operand];
                gate.depth = gate.depth.max(gates[operand].depth + 1);
                operands.push((index, (operand as u32, coefficient)));
                readers.push((operand, (index as u32, coefficient)));
            }
            match gate.operation {
                Operation::Cell(cell) => cell_gates[cell as usize] = Some(index as u32),
                _ => gate.depth = gate.depth.max(1),
            }
            gates.push(gate);
        }
        let roots = conjunction
            .conjuncts
            .iter()
            .map(|&id| gate_of_node[id] as u32)
            .collect_vec();
        for (conjunct, &root) in roots.iter().enumerate() {
            gates[root as usize].conjunct = Some(conjunct as u32);
        }
        // A move reaches its cells' share of the edges, and may have to scan the operands of the widest gate.
        let edge_count = operands.len();
        let scanned = operands
            .iter()
            .map(|&(index, _)| index)
            .dedup_with_count()
            .filter(|&(_, index)| gates[index].operation.scans_operands());
        let scan_length = scanned.map(|(count, _)| count).max().unwrap_or(0);
        Network {
            nanos_per_step: (NANOS_PER_EDGE * edge_count / cell_count + 2 * scan_length) as u64,
            operands: Adjacency::new(gates.len(), operands),
            readers: Adjacency::new(gates.len(), readers),
            cell_gates,
            frequency_gates: gates
                .iter()
                .positions(|gate| gate.operation == Operation::Frequency)
                .map(|index| index as u32)
                .collect(),
            roots,
            max_depth: gates
                .iter()
                .map(|gate| gate.depth as usize)
                .max()
                .unwrap_or(0),
            gates,
        }
    }
}

/// The node's operation, and whether that reads a linear input.
fn classify_node(node: &Node) -> (Operation, bool) {
    match *node {
        Node::Cell(cell) => (Operation::Cell(cell as u32), false),
        Node::Constant(_) | Node::Linear(..) => (Operation::Identity, true),
        Node::Abs(_) => (Operation::Abs, true),
        Node::Remainder(_, modulus) => (Operation::Remainder(modulus), true),
        Node::Frequency(_) => (Operation::Frequency, true),
        Node::NonNegative(_) => (Operation::NonNegative, true),
        Node::Zero(_) | Node::Not(_) => (Operation::Zero, true),
        Node::Prime(_) => (Operation::Prime, true),
        Node::Min(_) => (Operation::Min, false),
        Node::Max(_) => (Operation::Max, false),
        Node::Select(..) => (Operation::Select, false),
        Node::Distinct(_) => (Operation::Distinct, false),
        Node::All(_) => (Operation::All, false),
        Node::Any(_) => (Operation::Any, false),
    }
}
