//! Says which conditions a square fails, with the values that each read.

use itertools::Itertools;
use num_bigint::BigInt;
use sdsq_kernel::condition::circuit::{Circuit, Node, NodeId};
use sdsq_kernel::condition::evaluate::evaluate_nodes;
use sdsq_kernel::condition::expand::expand_integer;
use sdsq_kernel::condition::syntax::Syntax;
use sdsq_kernel::condition::{Conditions, Statement};

use crate::Square;

/// How many cells and frequencies one violation lists.
const MAX_READINGS: usize = 24;

pub(crate) enum Verdict {
    Holds,
    Fails(String),
    /// A value is too large to be tested for primality.
    Undecided(String),
}

/// One verdict for each condition, or a single one if all have the same.
pub(crate) fn judge_conditions(conditions: &Conditions, square: &Square) -> Vec<Verdict> {
    if let Some(entry) = square.palette.iter().find(|entry| !entry.is_integer()) {
        return vec![Verdict::Fails(format!(
            "{entry} is not an integer, as the conditions demand"
        ))];
    }
    if square
        .to_integers()
        .is_some_and(|cells| conditions.evaluate_conjuncts(&cells) == Some(true))
    {
        return vec![Verdict::Holds];
    }
    conditions
        .statements()
        .iter()
        .map(|statement| judge_statement(conditions.circuit(), statement, square))
        .collect()
}

fn evaluate_on_square(circuit: &Circuit, roots: &[NodeId], square: &Square) -> Option<Vec<BigInt>> {
    evaluate_nodes(
        circuit,
        &circuit.collect_reachable(roots),
        square.cells.len(),
        |cell| square.get_entry(cell).constant.to_integer(),
    )
}

fn judge_statement(circuit: &Circuit, statement: &Statement, square: &Square) -> Verdict {
    let Statement { expression, root } = statement;
    let Some(values) = evaluate_on_square(circuit, &[*root], square) else {
        return Verdict::Undecided(format!(
            "the condition {{{expression}}} reads a value that is too large to be tested for being prime"
        ));
    };
    let is_false = |id: &&NodeId| values[**id] == BigInt::ZERO;
    if !is_false(&root) {
        return Verdict::Holds;
    }
    // Of a conjunction, only the parts that fail are of interest.
    let failed = match circuit.get_node(*root) {
        Node::All(operands) => operands.iter().filter(is_false).copied().collect(),
        _ => vec![*root],
    };
    let n = square.shape.order;
    let describe = |id: NodeId| match *circuit.get_node(id) {
        Node::Cell(cell) => Some(format!(
            "r{}c{} = {}",
            cell / n + 1,
            cell % n + 1,
            values[id]
        )),
        Node::Frequency(operand) => {
            Some(format!("frequency({}) = {}", values[operand], values[id]))
        }
        _ => None,
    };
    let mut readings = describe_sides(statement, square);
    readings.extend(
        circuit
            .collect_reachable(&failed)
            .into_iter()
            .filter_map(describe),
    );
    let readings = readings.into_iter().unique().collect_vec();
    let mut text = format!("the condition {{{expression}}} fails");
    if !readings.is_empty() {
        text += &format!(": {}", readings.iter().take(MAX_READINGS).format(", "));
    }
    if readings.len() > MAX_READINGS {
        text += &format!(", and {} more", readings.len() - MAX_READINGS);
    }
    Verdict::Fails(text)
}

/// The value of each side of a comparison that is no constant, such as "sum(corners) = 12".
fn describe_sides(statement: &Statement, square: &Square) -> Vec<String> {
    let Syntax::Comparison(..) = statement.expression.syntax else {
        return Vec::new();
    };
    let describe = |side| {
        let mut circuit = Circuit::default();
        let node = expand_integer(&mut circuit, square.shape, side)
            .ok()
            .filter(|node| circuit.as_constant(node.value).is_none())?;
        let values = evaluate_on_square(&circuit, &[node.value, node.is_defined], square)?;
        Some(if values[node.is_defined] == BigInt::ZERO {
            format!("{side} has no value")
        } else {
            format!("{side} = {}", values[node.value])
        })
    };
    statement
        .expression
        .children()
        .into_iter()
        .filter_map(describe)
        .collect()
}
