//! States a question's conditions and flags as conjuncts of one circuit.

use sdsq_kernel::condition::circuit::{Circuit, Node, NodeId, Overflow};
use sdsq_kernel::rules::Rules;
use sdsq_square::question::Question;

/// Boolean nodes that must all be 1.
pub(super) struct Conjunction {
    pub circuit: Circuit,
    pub conjuncts: Vec<NodeId>,
}

impl Conjunction {
    /// The conditions, stated sums, frequencies, required values and forms. Given cells and the sets of allowed values
    /// are left out, since no move violates them.
    pub fn new(question: &Question, rules: &Rules) -> Result<Conjunction, Overflow> {
        let conditions = question.conditions();
        let mut conjunction = Conjunction {
            circuit: conditions
                .map(|conditions| conditions.circuit().clone())
                .unwrap_or_default(),
            conjuncts: Vec::new(),
        };
        for &conjunct in conditions.map_or(&[][..], |conditions| conditions.conjuncts()) {
            conjunction.require_conjunct(conjunct)?;
        }
        for line in &rules.lines {
            if let Some(sum) = line.stated {
                let terms = line
                    .cells()
                    .map(|cell| Ok((conjunction.circuit.add_node(Node::Cell(cell))?, 1)))
                    .collect::<Result<_, _>>()?;
                conjunction.require_linear(
                    Node::Zero,
                    terms,
                    sum.checked_neg().ok_or(Overflow)?,
                )?;
            }
        }
        for &value in &rules.contains {
            let constant = conjunction.circuit.add_constant(value);
            let terms = vec![(conjunction.circuit.add_node(Node::Frequency(constant))?, 1)];
            match rules.get_stated_frequency(value) {
                Some(frequency) => {
                    conjunction.require_linear(Node::Zero, terms, -(frequency as i64))?
                }
                // Under a listing every label occurs, and a required value keeps its label.
                None if rules.listing().is_some() => {}
                None => conjunction.require_linear(Node::NonNegative, terms, -1)?,
            }
        }
        conjunction.require_forms(rules)?;
        conjunction.conjuncts.sort_unstable();
        conjunction.conjuncts.dedup();
        Ok(conjunction)
    }

    fn require_linear(
        &mut self,
        test: fn(NodeId) -> Node,
        terms: Vec<(NodeId, i64)>,
        constant: i64,
    ) -> Result<(), Overflow> {
        let sum = self.circuit.add_node(Node::Linear(terms, constant))?;
        let conjunct = self.circuit.add_node(test(sum))?;
        self.require_conjunct(conjunct)
    }

    /// Adds a conjunct. A limit on a maximum or a minimum becomes a limit on each operand, so that the violation falls
    /// with every operand that is repaired, and not only with the last.
    fn require_conjunct(&mut self, conjunct: NodeId) -> Result<(), Overflow> {
        let node = self.circuit.get_node(conjunct).clone();
        match node {
            Node::Constant(1) => return Ok(()),
            Node::All(operands) => {
                return operands
                    .into_iter()
                    .try_for_each(|operand| self.require_conjunct(operand));
            }
            Node::NonNegative(operand) | Node::Zero(operand) => {
                let is_equation = matches!(node, Node::Zero(_));
                if let (terms, constant) = self.circuit.as_linear(operand)
                    && let [(extremum, coefficient @ (1 | -1))] = terms[..]
                    && let Node::Max(operands) | Node::Min(operands) =
                        self.circuit.get_node(extremum).clone()
                {
                    let sign = if matches!(self.circuit.get_node(extremum), Node::Max(_)) {
                        -1
                    } else {
                        1
                    };
                    if is_equation || coefficient == sign {
                        let mut equalities = Vec::new();
                        for operand in operands {
                            let slack = self.circuit.add_node(Node::Linear(
                                vec![(operand, sign)],
                                constant * coefficient * sign,
                            ))?;
                            self.require_linear(Node::NonNegative, vec![(slack, 1)], 0)?;
                            equalities.push(self.circuit.add_node(Node::Zero(slack))?);
                        }
                        if is_equation {
                            self.conjuncts
                                .push(self.circuit.add_node(Node::Any(equalities))?);
                        }
                        return Ok(());
                    }
                }
            }
            _ => {}
        }
        self.conjuncts.push(conjunct);
        Ok(())
    }

    /// Eliminates the letters. Each is a linear node over a common denominator, which must divide it.
    fn require_forms(&mut self, rules: &Rules) -> Result<(), Overflow> {
        let mut numerators: Vec<NodeId> = Vec::new();
        let mut denominator: i64 = 1;
        for tie in &rules.ties {
            let mut terms = vec![(self.circuit.add_node(Node::Cell(tie.cell))?, denominator)];
            terms.extend(
                numerators
                    .iter()
                    .zip(&tie.coefficients)
                    .map(|(&numerator, &coefficient)| (numerator, -coefficient)),
            );
            let constant = tie.constant.checked_mul(-denominator).ok_or(Overflow)?;
            let Some(coefficient) = tie.new_coefficient(numerators.len()) else {
                self.require_linear(Node::Zero, terms, constant)?;
                continue;
            };
            for numerator in &mut numerators {
                *numerator = self
                    .circuit
                    .add_node(Node::Linear(vec![(*numerator, coefficient)], 0))?;
            }
            denominator = denominator.checked_mul(coefficient).ok_or(Overflow)?;
            let numerator = self.circuit.add_node(Node::Linear(terms, constant))?;
            numerators.push(numerator);
            if denominator.abs() > 1 {
                let remainder = self
                    .circuit
                    .add_node(Node::Remainder(numerator, denominator.abs()))?;
                self.require_linear(Node::Zero, vec![(remainder, 1)], 0)?;
            }
        }
        Ok(())
    }

    /// The two cells of a conjunct that says that they are equal.
    pub fn as_cell_equality(&self, conjunct: NodeId) -> Option<(usize, usize)> {
        let &Node::Zero(difference) = self.circuit.get_node(conjunct) else {
            return None;
        };
        let Node::Linear(terms, 0) = self.circuit.get_node(difference) else {
            return None;
        };
        let [(first, 1), (second, -1)] = terms[..] else {
            return None;
        };
        match (self.circuit.get_node(first), self.circuit.get_node(second)) {
            (&Node::Cell(first), &Node::Cell(second)) => Some((first, second)),
            _ => None,
        }
    }
}
