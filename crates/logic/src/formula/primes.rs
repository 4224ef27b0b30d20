//! Neither SMT-LIB nor MiniZinc can test for primality, so a formula lists the primes that a term can take.

use sdsq_kernel::condition::circuit::{Circuit, Node, NodeId};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::primes::is_prime;
use sdsq_square::question::Question;

const MAX_MAGNITUDE: f64 = 100_000.0;

/// The primes of either sign up to `magnitude`, ascending. It is infinite for a term without a bound.
pub(super) fn list_primes(magnitude: f64) -> Result<Vec<i64>> {
    if magnitude > MAX_MAGNITUDE {
        return Err(Error::limit(message![
            "this formula can speak of primes only by listing them, so it needs a ",
            Message::setting("bound"),
            format!(" that keeps each tested value at most {MAX_MAGNITUDE}")
        ]));
    }
    let bound = magnitude as i64;
    Ok((-bound..=bound).filter(|&value| is_prime(value)).collect())
}

/// The greatest absolute value of an entry, which is infinite without a bound.
pub(super) fn get_entry_magnitude(question: &Question) -> f64 {
    question
        .effective_bound()
        .map_or(f64::INFINITY, |bound| bound as f64)
}

/// The greatest absolute value that an operand of `Prime` among the `live_nodes` can have. `None` if there is no such node.
pub(super) fn compute_tested_magnitude(
    question: &Question,
    circuit: &Circuit,
    live_nodes: &[NodeId],
) -> Option<f64> {
    let mut magnitudes = vec![0.0; circuit.nodes().len()];
    let mut tested = None;
    for &id in live_nodes {
        let node = circuit.get_node(id);
        let largest = node
            .operands()
            .into_iter()
            .map(|operand| magnitudes[operand])
            .fold(0.0, f64::max);
        magnitudes[id] = match node {
            &Node::Constant(value) => (value as f64).abs(),
            Node::Cell(_) => get_entry_magnitude(question),
            Node::Linear(terms, constant) => {
                let scaled = terms
                    .iter()
                    .map(|&(term, coefficient)| magnitudes[term] * (coefficient as f64).abs());
                scaled.sum::<f64>() + (*constant as f64).abs()
            }
            Node::Abs(_) | Node::Min(_) | Node::Max(_) | Node::Select(..) => largest,
            &Node::Remainder(_, modulus) => modulus as f64,
            Node::Frequency(_) => question.shape.cell_count() as f64,
            Node::Prime(_) => {
                tested = Some(largest.max(tested.unwrap_or(0.0)));
                1.0
            }
            Node::NonNegative(_)
            | Node::Zero(_)
            | Node::Distinct(_)
            | Node::Not(_)
            | Node::All(_)
            | Node::Any(_) => 1.0,
        };
    }
    tested
}
