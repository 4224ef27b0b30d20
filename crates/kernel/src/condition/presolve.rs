//! Turns conjuncts into the constraints of flags, which more methods and encodings handle, and faster.
//!
//! | conjuncts | become |
//! |---|---|
//! | `r2c3 == 7` | a given cell |
//! | `sum(row(2)) == 5` | a stated sum |
//! | `frequency(7) == 3`, `frequency(7) == 0` | a stated frequency, an avoided value |
//! | `frequency(7) >= 1`, `7 in cells` | a required value |
//! | the same set for every cell, as in `all(x in odd for x in cells)` or `max(cells) <= 9` | a set of allowed values |
//!
//! Each new constraint follows from the conjuncts, and a conjunct is dropped only if the new constraints imply it. So the
//! presolved model has the same squares. Formulas are built from it, so these rules must never change.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::Conditions;
use super::circuit::{Circuit, Node, NodeId};
use crate::allowed::Allowed;
use crate::constraint::{Constraint, ConstraintType};
use crate::model::Model;
use crate::value_set::{MAX_RANGE_END, Span, ValueSet, Word};

/// A conjunct that says that one node is in a set, or is not.
struct Membership {
    subject: NodeId,
    set: ValueSet,
    is_inside: bool,
}

impl Model {
    /// A model with the same squares, in which flags stand for the conjuncts that they can express.
    pub fn presolve_conditions(&self) -> Model {
        let Some(conditions) = self.conditions() else {
            return self.clone();
        };
        let mut presolver = Presolver {
            model: self
                .clone()
                .without_constraints(&[ConstraintType::Conditions]),
            circuit: conditions.circuit(),
            given: BTreeMap::new(),
            cells_by_set: BTreeMap::new(),
        };
        let mut remaining: BTreeSet<NodeId> = conditions.conjuncts().iter().copied().collect();
        remaining.retain(|&conjunct| !presolver.absorb_conjunct(conjunct));
        for ((set, is_inside), cells) in std::mem::take(&mut presolver.cells_by_set) {
            if cells.len() == self.shape.cell_count() && presolver.restrict_values(set, is_inside) {
                for conjunct in cells.values() {
                    remaining.remove(conjunct);
                }
            }
        }
        let Presolver {
            mut model, given, ..
        } = presolver;
        if !given.is_empty() {
            let cells = (0..self.shape.cell_count())
                .map(|cell| self.get_given(cell).or(given.get(&cell).copied()));
            model = model.with_constraint(Constraint::Given(Vec::from_iter(cells).into()));
        }
        if remaining.is_empty() {
            return model;
        }
        let (circuit, statements) = (
            conditions.circuit().clone(),
            conditions.statements().to_vec(),
        );
        model.with_constraint(Constraint::Conditions(Conditions::from_parts(
            self.shape,
            circuit,
            statements,
            Vec::from_iter(remaining),
        )))
    }

    /// A model without conditions that every square of this one answers. If it has no square, neither has this one.
    pub fn relax_conditions(&self) -> Model {
        self.presolve_conditions()
            .without_constraints(&[ConstraintType::Conditions])
    }
}

struct Presolver<'a> {
    model: Model,
    circuit: &'a Circuit,
    given: BTreeMap<usize, i64>,
    /// For a set and whether it is inside, the cells of which a conjunct says so, each with that conjunct.
    cells_by_set: BTreeMap<(ValueSet, bool), BTreeMap<usize, NodeId>>,
}

impl Presolver<'_> {
    /// Adds the constraints that follow from the conjunct, and says whether they imply it.
    fn absorb_conjunct(&mut self, conjunct: NodeId) -> bool {
        let Some(Membership {
            subject,
            set,
            is_inside,
        }) = recognize_membership(self.circuit, conjunct)
        else {
            return match self.circuit.get_node(conjunct) {
                &Node::Zero(operand) => self.absorb_line_sum(operand),
                Node::Any(operands) => self.absorb_occurrence(operands),
                _ => false,
            };
        };
        let span = as_single_span(&set).filter(|_| is_inside);
        let value = span
            .filter(|span| span.low == span.high)
            .map(|span| span.low);
        match (self.circuit.get_node(subject), span, value) {
            (&Node::Cell(cell), _, Some(value)) => {
                self.model
                    .get_given(cell)
                    .unwrap_or_else(|| *self.given.entry(cell).or_insert(value))
                    == value
            }
            (&Node::Cell(cell), ..) => {
                self.cells_by_set
                    .entry((set, is_inside))
                    .or_default()
                    .insert(cell, conjunct);
                false
            }
            (&Node::Frequency(operand), Some(span), _) => self
                .circuit
                .as_constant(operand)
                .is_some_and(|value| self.absorb_frequency(value, span)),
            (Node::Max(operands), Some(span), _)
                if self.covers_grid(operands) && (value.is_some() || span.low == i64::MIN) =>
            {
                self.restrict_values(build_span_set(i64::MIN, span.high), true)
                    && value.is_none_or(|value| self.require_value(value))
            }
            (Node::Min(operands), Some(span), _)
                if self.covers_grid(operands) && (value.is_some() || span.high == i64::MAX) =>
            {
                self.restrict_values(build_span_set(span.low, i64::MAX), true)
                    && value.is_none_or(|value| self.require_value(value))
            }
            _ => false,
        }
    }

    /// Adds the constraint unless that makes the model invalid, and says whether it did.
    fn try_constraint(&mut self, constraint: Constraint) -> bool {
        self.model
            .clone()
            .with_constraint(constraint)
            .into_validated()
            .map(|model| self.model = model)
            .is_ok()
    }

    fn require_value(&mut self, value: i64) -> bool {
        self.try_constraint(Constraint::Contains(
            self.model.required_set() | &BTreeSet::from([value]),
        ))
    }

    fn restrict_values(&mut self, set: ValueSet, is_inside: bool) -> bool {
        if let Some(span) = as_single_span(&set).filter(|span| !is_inside && span.low == span.high)
        {
            return self.try_constraint(Constraint::Avoid(
                self.model.avoided_set() | &BTreeSet::from([span.low]),
            ));
        }
        let mut sets = self.model.allowed().sets().clone();
        if is_inside {
            &mut sets.inside
        } else {
            &mut sets.outside
        }
        .insert(set);
        Allowed::try_from(sets)
            .is_ok_and(|allowed| self.try_constraint(Constraint::Allowed(allowed)))
    }

    /// The frequency of `value` is within `span`.
    fn absorb_frequency(&mut self, value: i64, span: Span) -> bool {
        if span.low <= 0 {
            return span.high == 0 && self.restrict_values(build_span_set(value, value), false);
        }
        if span.low != span.high {
            return self.require_value(value) && (span.low, span.high) == (1, i64::MAX);
        }
        let Ok(frequency) = usize::try_from(span.low) else {
            return false;
        };
        let stated = self
            .model
            .stated_frequencies()
            .iter()
            .copied()
            .chain([(value, frequency)]);
        self.try_constraint(Constraint::Frequencies(stated.sorted().dedup().collect()))
    }

    /// Whether the nodes, which are distinct, are all the cells.
    fn covers_grid(&self, nodes: &[NodeId]) -> bool {
        nodes.len() == self.model.shape.cell_count()
            && nodes
                .iter()
                .all(|&id| matches!(self.circuit.get_node(id), Node::Cell(_)))
    }

    /// One of the operands holds. If each says that some cell has one same value, that value occurs.
    fn absorb_occurrence(&mut self, operands: &[NodeId]) -> bool {
        let as_given_cell = |&operand: &NodeId| {
            let membership = recognize_membership(self.circuit, operand)?;
            let span = as_single_span(&membership.set)?;
            let &Node::Cell(cell) = self.circuit.get_node(membership.subject) else {
                return None;
            };
            (membership.is_inside && span.low == span.high).then_some((cell, span.low))
        };
        let Some((cells, values)) = operands
            .iter()
            .map(as_given_cell)
            .collect::<Option<(BTreeSet<usize>, BTreeSet<i64>)>>()
        else {
            return false;
        };
        let Ok(value) = values.into_iter().exactly_one() else {
            return false;
        };
        // A listing holds every value of the grid.
        let covers_listing = self
            .model
            .build_rules()
            .listing()
            .is_some_and(|listing| listing.iter().all(|cell| cells.contains(cell)));
        self.require_value(value)
            && (covers_listing || cells.len() == self.model.shape.cell_count())
    }

    /// The node is zero.
    fn absorb_line_sum(&mut self, node: NodeId) -> bool {
        let shape = self.model.shape;
        let n = shape.order;
        let (terms, constant) = self.circuit.as_linear(node);
        let as_cell = |&(term, coefficient): &(NodeId, i64)| match self.circuit.get_node(term) {
            &Node::Cell(cell) if coefficient == 1 => Some(cell),
            _ => None,
        };
        let Some(cells) = terms
            .iter()
            .map(as_cell)
            .collect::<Option<Vec<usize>>>()
            .filter(|cells| cells.len() == n)
        else {
            return false;
        };
        let [mut rows, mut columns] =
            [self.model.row_sums(), self.model.column_sums()].map(<[_]>::to_vec);
        rows.resize(n * shape.layers, None);
        columns.resize(n * shape.layers, None);
        let stated = if let Ok(row) = cells.iter().map(|cell| cell / n).all_equal_value() {
            &mut rows[row]
        } else if let Ok(column) = cells
            .iter()
            .map(|cell| cell / (n * n) * n + cell % n)
            .all_equal_value()
        {
            &mut columns[column]
        } else {
            return false;
        };
        *stated.get_or_insert(-constant) == -constant
            && self.try_constraint(Constraint::LineSums { rows, columns })
    }
}

fn build_span_set(low: i64, high: i64) -> ValueSet {
    ValueSet::new(vec![Span { low, high }], BTreeSet::new())
}

fn as_single_span(set: &ValueSet) -> Option<Span> {
    set.spans
        .iter()
        .copied()
        .exactly_one()
        .ok()
        .filter(|_| set.words.is_empty())
}

/// The Boolean node as a statement about one other node and a set, if it has such a form.
fn recognize_membership(circuit: &Circuit, id: NodeId) -> Option<Membership> {
    let inside = |subject, set| {
        Some(Membership {
            subject,
            set,
            is_inside: true,
        })
    };
    let build_word_set = |word| ValueSet::new(Vec::new(), BTreeSet::from([word]));
    match circuit.get_node(id) {
        &Node::Not(operand) => {
            let membership = recognize_membership(circuit, operand)?;
            Some(Membership {
                is_inside: !membership.is_inside,
                ..membership
            })
        }
        &Node::Prime(subject) => inside(subject, build_word_set(Word::Prime)),
        node @ (&Node::Zero(operand) | &Node::NonNegative(operand)) => {
            let (terms, constant) = circuit.as_linear(operand);
            let (subject, coefficient) = terms
                .into_iter()
                .exactly_one()
                .ok()
                .filter(|_| constant.abs() <= MAX_RANGE_END)?;
            match (node, circuit.get_node(subject), coefficient, constant) {
                (Node::Zero(_), &Node::Remainder(dividend, 2), 1, 0) => {
                    inside(dividend, build_word_set(Word::Even))
                }
                (Node::Zero(_), &Node::Remainder(dividend, 2), 1, -1) => {
                    inside(dividend, build_word_set(Word::Odd))
                }
                (Node::Zero(_), _, 1, _) => inside(subject, build_span_set(-constant, -constant)),
                (Node::NonNegative(_), &Node::Abs(inner), -1, 0..) => {
                    inside(inner, build_span_set(-constant, constant))
                }
                (Node::NonNegative(_), _, 1, _) => {
                    inside(subject, build_span_set(-constant, i64::MAX))
                }
                (Node::NonNegative(_), _, -1, _) => {
                    inside(subject, build_span_set(i64::MIN, constant))
                }
                _ => None,
            }
        }
        node @ (Node::Any(operands) | Node::All(operands)) => {
            let parts: Vec<Membership> = operands
                .iter()
                .map(|&operand| recognize_membership(circuit, operand))
                .collect::<Option<_>>()?;
            let subject = parts
                .iter()
                .map(|part| part.subject)
                .all_equal_value()
                .ok()?;
            if parts.iter().any(|part| !part.is_inside) {
                return None;
            }
            if let Node::Any(_) = node {
                let spans = parts
                    .iter()
                    .flat_map(|part| part.set.spans.clone())
                    .collect();
                let union = ValueSet::new(
                    spans,
                    parts
                        .iter()
                        .flat_map(|part| part.set.words.clone())
                        .collect(),
                );
                return inside(
                    subject,
                    ValueSet {
                        repeated: None,
                        ..union
                    },
                );
            }
            let spans: Vec<Span> = parts
                .iter()
                .map(|part| as_single_span(&part.set))
                .collect::<Option<_>>()?;
            let low = spans.iter().map(|span| span.low).max()?;
            let high = spans.iter().map(|span| span.high).min()?;
            inside(subject, build_span_set(low, high)).filter(|_| low <= high)
        }
        _ => None,
    }
}
