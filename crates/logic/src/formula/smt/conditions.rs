//! What `smt-3` adds to `smt-2`: a definition for each node of the circuit, an assertion for each conjunct, and any
//! objective.
//!
//! The definitions only name values, and the two constants of a remainder are determined by their dividend. So each
//! square extends to a model in one way, and does so exactly if it meets the conditions.

use itertools::Itertools;

use super::constant_names::format_frequency_name;
use super::script::{Script, apply_operator, format_integer};
use super::sets::define_primes;
use crate::formula::primes::compute_tested_magnitude;
use crate::formula::{compile_expressions, size};
use sdsq_kernel::condition::circuit::{Circuit, Node, NodeId};
use sdsq_kernel::error::Result;
use sdsq_kernel::rules::Rules;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

const PRIME_FUNCTION: &str = "is_prime_term";

pub(super) fn write_conditions(
    script: &mut Script,
    question: &Question,
    rules: &Rules,
    objective: Option<&Objective>,
) -> Result<()> {
    let Some((circuit, objective_node)) = compile_expressions(question, objective)? else {
        return Ok(());
    };
    let circuit = &*circuit;
    let mut asserted = question
        .conditions()
        .map_or(Vec::new(), |conditions| conditions.conjuncts().to_vec());
    asserted.extend(
        objective_node
            .map(|node| node.is_defined)
            .filter(|&id| circuit.as_constant(id) != Some(1)),
    );
    let roots = asserted
        .iter()
        .copied()
        .chain(objective_node.map(|node| node.value))
        .collect_vec();
    let live_nodes = circuit.collect_reachable(&roots);
    let frequency_count = live_nodes
        .iter()
        .filter(|&&id| matches!(circuit.get_node(id), Node::Frequency(_)))
        .count();
    size::check_clause_count(
        (live_nodes.len() + frequency_count * rules.max_value_count() * rules.members().len())
            as f64,
    )?;

    for text in question.condition_texts() {
        script.write_comment(&format!("condition: {text}"));
    }
    if let Some(magnitude) = compute_tested_magnitude(question, circuit, &live_nodes) {
        define_primes(script, PRIME_FUNCTION, magnitude)?;
    }
    let mut writer = NodeWriter {
        script,
        rules,
        circuit,
    };
    for &id in &live_nodes {
        writer.define_node(id);
    }
    for id in asserted {
        writer.script.assert_term(writer.format_boolean(id));
    }
    if let (Some(objective), Some(node)) = (objective, objective_node) {
        let value = writer.format_integer(node.value);
        script.write_comment(&objective.to_string());
        script.declare_constant("objective", "Int");
        script.assert_term(format!("(= objective {value})"));
        script.write_command(format!("({} objective)", objective.record().sense.name()));
    }
    Ok(())
}

struct NodeWriter<'a> {
    script: &'a mut Script,
    rules: &'a Rules,
    circuit: &'a Circuit,
}

impl NodeWriter<'_> {
    fn format_integer(&self, id: NodeId) -> String {
        match self.circuit.get_node(id) {
            &Node::Constant(value) => format_integer(value),
            &Node::Cell(cell) => self.script.format_cell(cell),
            node if node.is_boolean() => format!("(ite node_{id} 1 0)"),
            _ => format!("node_{id}"),
        }
    }

    fn format_boolean(&self, id: NodeId) -> String {
        match self.circuit.get_node(id) {
            &Node::Constant(value) => (value != 0).to_string(),
            node if node.is_boolean() => format!("node_{id}"),
            _ => format!("(distinct {} 0)", self.format_integer(id)),
        }
    }

    /// Defines `node_ID`, unless the node is a constant or a cell.
    fn define_node(&mut self, id: NodeId) {
        let node = self.circuit.get_node(id);
        let operands = node.operands();
        let integers = operands
            .iter()
            .map(|&operand| self.format_integer(operand))
            .collect_vec();
        let booleans = || operands.iter().map(|&operand| self.format_boolean(operand));
        let term = match node {
            Node::Constant(_) | Node::Cell(_) => return,
            Node::Linear(terms, constant) => {
                let products = terms.iter().map(|&(term, coefficient)| match coefficient {
                    1 => self.format_integer(term),
                    _ if self.circuit.get_node(term).is_boolean() => {
                        format!("(ite node_{term} {} 0)", format_integer(coefficient))
                    }
                    _ => format!(
                        "(* {} {})",
                        format_integer(coefficient),
                        self.format_integer(term)
                    ),
                });
                apply_operator(
                    "+",
                    products.chain((*constant != 0).then(|| format_integer(*constant))),
                )
            }
            Node::Abs(_) => format!("(ite (>= {0} 0) {0} (- {0}))", integers[0]),
            Node::Min(_) => return self.define_extremum(id, "<=", &integers),
            Node::Max(_) => return self.define_extremum(id, ">=", &integers),
            &Node::Remainder(_, modulus) => {
                // The logic has no `mod`.
                self.script
                    .declare_constant(&format!("quotient_{id}"), "Int");
                self.script.declare_constant(&format!("node_{id}"), "Int");
                self.script
                    .assert_term(format!("(<= 0 node_{id} {})", modulus - 1));
                return self.script.assert_term(format!(
                    "(= {} (+ (* {modulus} quotient_{id}) node_{id}))",
                    integers[0]
                ));
            }
            &Node::Frequency(operand) => self.format_frequency(operand),
            &Node::Select(guard, ..) => format!(
                "(ite {} {} {})",
                self.format_boolean(guard),
                integers[1],
                integers[2]
            ),
            Node::NonNegative(_) => format!("(>= {} 0)", integers[0]),
            Node::Zero(_) => format!("(= {} 0)", integers[0]),
            Node::Prime(_) => format!("({PRIME_FUNCTION} {})", integers[0]),
            Node::Distinct(_) => apply_operator("distinct", integers),
            &Node::Not(operand) => format!("(not {})", self.format_boolean(operand)),
            Node::All(_) => apply_operator("and", booleans()),
            Node::Any(_) => apply_operator("or", booleans()),
        };
        if node.is_boolean() {
            self.script
                .write_command(format!("(define-fun node_{id} () Bool {term})"));
        } else {
            // The logic allows a coefficient only before a declared constant.
            self.script.declare_constant(&format!("node_{id}"), "Int");
            self.script.assert_term(format!("(= node_{id} {term})"));
        }
    }

    /// It stands in `relation` to every operand, and equals one of them.
    fn define_extremum(&mut self, id: NodeId, relation: &str, operands: &[String]) {
        self.script.declare_constant(&format!("node_{id}"), "Int");
        for (connective, relation) in [("and", relation), ("or", "=")] {
            let comparisons = operands
                .iter()
                .map(|operand| format!("({relation} node_{id} {operand})"));
            self.script
                .assert_term(apply_operator(connective, comparisons));
        }
    }

    /// A listing has each value of its region once, and the frequencies of its cells are counted already.
    fn format_frequency(&self, operand: NodeId) -> String {
        let shape = self.rules.shape;
        if let (&Node::Cell(cell), Some(listing)) =
            (self.circuit.get_node(operand), self.rules.listing())
            && self.rules.members().len() == 1
            && listing.contains(&cell)
        {
            return format_frequency_name(shape, 0, cell);
        }
        let value = self.format_integer(operand);
        let format_share = |cell: usize, count: &str| {
            format!(
                "(ite (= {} {value}) {count} 0)",
                self.script.format_cell(cell)
            )
        };
        let mut shares = Vec::new();
        for index in self.rules.members() {
            let region = &self.rules.regions[index];
            match &region.listing {
                Some(listing) => {
                    shares.extend(listing.iter().map(|&cell| {
                        format_share(cell, &format_frequency_name(shape, index, cell))
                    }))
                }
                None => shares.extend(region.cells().map(|cell| format_share(cell, "1"))),
            }
        }
        apply_operator("+", shares)
    }
}
