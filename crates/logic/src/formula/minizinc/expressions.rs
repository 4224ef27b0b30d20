//! The nodes of a circuit as MiniZinc expressions.
//!
//! A node is written in place, except that a long one which is read more than once gets a name. So the text grows in
//! proportion to the circuit.

use itertools::Itertools;

use super::GRID_NAME;
use sdsq_kernel::condition::circuit::{Circuit, Node, NodeId};
use sdsq_kernel::shape::Shape;

/// A shared expression of up to this many bytes is repeated.
const MAX_REPEATED_BYTES: usize = 40;

pub(super) struct ExpressionWriter<'a> {
    shape: Shape,
    circuit: &'a Circuit,
    /// By node: its expression or its name.
    texts: Vec<String>,
    /// The declarations of the named nodes, without their semicolons.
    pub definitions: Vec<String>,
}

pub(super) fn format_cell(shape: Shape, cell: usize) -> String {
    let n = shape.order;
    let position = [cell / (n * n), cell / n % n, cell % n];
    let first_axis = usize::from(shape.scheme.layer_name().is_none());
    format!(
        "{GRID_NAME}[{}]",
        position[first_axis..]
            .iter()
            .map(|index| index + 1)
            .join(", ")
    )
}

/// A sum such as `a - 2 * b + 3`, of operands with their coefficients.
pub(super) fn format_linear(terms: impl Iterator<Item = (String, i64)>, constant: i64) -> String {
    let mut text = String::new();
    for (operand, coefficient) in terms
        .chain([(String::new(), constant)])
        .filter(|term| term.1 != 0)
    {
        text += match (text.is_empty(), coefficient < 0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &match (coefficient.unsigned_abs(), operand.is_empty()) {
            (magnitude, true) => magnitude.to_string(),
            (1, false) => operand,
            (magnitude, false) => format!("{magnitude} * {operand}"),
        };
    }
    if text.is_empty() { "0".into() } else { text }
}

impl<'a> ExpressionWriter<'a> {
    pub fn new(shape: Shape, circuit: &'a Circuit, live_nodes: &[NodeId]) -> ExpressionWriter<'a> {
        let reader_counts = live_nodes
            .iter()
            .flat_map(|&id| circuit.get_node(id).operands())
            .counts();
        let mut writer = ExpressionWriter {
            shape,
            circuit,
            texts: vec![String::new(); circuit.nodes().len()],
            definitions: Vec::new(),
        };
        for &id in live_nodes {
            let mut text = writer.format_node(circuit.get_node(id));
            if text.len() > MAX_REPEATED_BYTES
                && reader_counts.get(&id).is_some_and(|&count| count > 1)
            {
                let sort = if circuit.get_node(id).is_boolean() {
                    "bool"
                } else {
                    "int"
                };
                let name = format!("term_{}", writer.definitions.len() + 1);
                writer
                    .definitions
                    .push(format!("var {sort}: {name} = {text}"));
                text = name;
            }
            writer.texts[id] = text;
        }
        writer
    }

    /// The Boolean expressions that must all hold for the node to be true.
    pub fn format_conjuncts(&self, id: NodeId) -> Vec<String> {
        match self.circuit.get_node(id) {
            Node::All(operands) => operands
                .iter()
                .map(|&operand| self.format_boolean(operand))
                .collect(),
            _ => vec![self.format_boolean(id)],
        }
    }

    pub fn format_integer(&self, id: NodeId) -> String {
        if self.circuit.get_node(id).is_boolean() {
            format!("bool2int({})", self.texts[id])
        } else {
            self.texts[id].clone()
        }
    }

    /// The same, in parentheses if it is a sum.
    fn format_factor(&self, id: NodeId) -> String {
        match self.circuit.get_node(id) {
            Node::Linear(..) => format!("({})", self.texts[id]),
            _ => self.format_integer(id),
        }
    }

    fn format_boolean(&self, id: NodeId) -> String {
        match self.circuit.get_node(id) {
            &Node::Constant(value) => (value != 0).to_string(),
            node if node.is_boolean() => self.texts[id].clone(),
            _ => format!("{} != 0", self.texts[id]),
        }
    }

    fn format_node(&self, node: &Node) -> String {
        let list = |operands: &[NodeId]| {
            operands
                .iter()
                .map(|&operand| self.format_integer(operand))
                .join(", ")
        };
        let connect = |operands: &[NodeId], connective: &str| {
            format!(
                "({})",
                operands
                    .iter()
                    .map(|&operand| self.format_boolean(operand))
                    .join(connective)
            )
        };
        match node {
            Node::Constant(value) => value.to_string(),
            &Node::Cell(cell) => format_cell(self.shape, cell),
            Node::Linear(terms, constant) => self.format_sum(terms, *constant),
            &Node::Abs(operand) => format!("abs({})", self.format_integer(operand)),
            Node::Min(operands) => format!("min([{}])", list(operands)),
            Node::Max(operands) => format!("max([{}])", list(operands)),
            // MiniZinc's `mod` has the sign of the dividend.
            &Node::Remainder(operand, modulus) => {
                format!(
                    "(({} mod {modulus} + {modulus}) mod {modulus})",
                    self.format_factor(operand)
                )
            }
            &Node::Frequency(operand) => match self.circuit.get_node(operand) {
                Node::Cell(_) => format!("frequency[{}]", self.texts[operand]),
                _ => format!("count(cells, {})", self.format_integer(operand)),
            },
            &Node::Select(guard, then, otherwise) => {
                let [then, otherwise] =
                    [then, otherwise].map(|operand| self.format_integer(operand));
                format!(
                    "if {} then {then} else {otherwise} endif",
                    self.format_boolean(guard)
                )
            }
            &Node::NonNegative(operand) => self.format_comparison(operand, ">=", "<="),
            &Node::Zero(operand) => self.format_comparison(operand, "=", "="),
            &Node::Prime(operand) => format!("{} in Prime", self.format_factor(operand)),
            Node::Distinct(operands) => format!("all_different([{}])", list(operands)),
            &Node::Not(operand) => match *self.circuit.get_node(operand) {
                Node::NonNegative(inner) => self.format_comparison(inner, "<", ">"),
                Node::Zero(inner) => self.format_comparison(inner, "!=", "!="),
                _ => format!("not ({})", self.format_boolean(operand)),
            },
            Node::All(operands) => connect(operands, " /\\ "),
            Node::Any(operands) => connect(operands, " \\/ "),
        }
    }

    fn format_sum(&self, terms: &[(NodeId, i64)], constant: i64) -> String {
        format_linear(
            terms
                .iter()
                .map(|&(term, coefficient)| (self.format_integer(term), coefficient)),
            constant,
        )
    }

    /// Compares a node with 0. The negative terms and the constant move to the right side, and if none is left on the
    /// left, the sides are swapped and `mirrored_relation` is used.
    fn format_comparison(&self, id: NodeId, relation: &str, mirrored_relation: &str) -> String {
        let (terms, constant) = self.circuit.as_linear(id);
        let (left, right): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| term.1 > 0);
        let right = right
            .into_iter()
            .map(|(term, coefficient)| (term, -coefficient))
            .collect_vec();
        if left.is_empty() {
            return format!(
                "{} {mirrored_relation} {constant}",
                self.format_sum(&right, 0)
            );
        }
        format!(
            "{} {relation} {}",
            self.format_sum(&left, 0),
            self.format_sum(&right, -constant)
        )
    }
}
