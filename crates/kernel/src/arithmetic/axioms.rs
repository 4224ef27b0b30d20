//! The axioms: what the operations of a circuit mean, as cases of linear relations.
//!
//! The unknown `i` is the value of node `i`. With `k` nodes, the unknown `k + i` is the quotient of node `i`, if that is
//! a remainder. Any other unknown is 0. Whatever the square, one case of each axiom holds.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::linear::{LinearForm, Relation};
use super::system::System;
use crate::condition::circuit::{Node, NodeId};
use crate::primes::is_prime;

/// The definition of `Distinct` has a case for each pair of operands.
const MAX_PAIRED_OPERANDS: usize = 256;

/// A disjunction of conjunctions.
pub type Cases = Vec<Vec<Relation>>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Axiom {
    /// The requirement with this index holds.
    Requirement(usize),
    /// The relations that always hold for a node, as one case.
    Range(NodeId),
    /// The ways in which a node gets its value.
    Definition(NodeId),
    /// The sum of these terms is at most this number, or greater.
    Split(Vec<(usize, i64)>, i64),
    /// An unknown is less than this number, equal to it, or greater.
    Compare(usize, i64),
    /// A `Distinct` node is 0, or its operands with these two indices differ.
    Different(NodeId, usize, usize),
    /// A `Distinct` node is 0, or one of the operands with these ascending indices is less than the threshold `t`, or
    /// they add up to at least `t + (t + 1) + …`. The threshold is the `base` node, if any, plus the `offset`. If
    /// `is_mirrored`, the operands and the threshold are negated.
    Spread {
        node: NodeId,
        operands: Vec<usize>,
        base: Option<NodeId>,
        offset: i64,
        is_mirrored: bool,
    },
    /// One of these ascending cells differs from the operand of a `Frequency` node, or the node counts all of them.
    Occurrences(NodeId, Vec<usize>),
    /// The operand of a `Prime` node differs from this number, or the node says whether the number is prime.
    Primality(NodeId, i64),
}

impl System {
    /// The value of a node in terms of the unknowns.
    pub fn build_form(&self, id: NodeId) -> LinearForm {
        let (terms, constant) = self.circuit.as_linear(id);
        LinearForm::new(
            terms
                .into_iter()
                .map(|(term, coefficient)| (term, coefficient.into())),
            constant.into(),
        )
    }

    /// `None` if the axiom names something that does not exist, or a node of another operation.
    pub fn list_cases(&self, axiom: &Axiom) -> Option<Cases> {
        let get_node = |id: NodeId| self.circuit.nodes().get(id);
        let form = |id: NodeId| self.build_form(id);
        let is_false = |id: NodeId| vec![form(id).build_equality(&LinearForm::default())];
        let differ = |a: &LinearForm, b: &LinearForm| {
            [vec![b.build_greater_than(a)], vec![a.build_greater_than(b)]]
        };
        let select = |items: &[NodeId], indices: &[usize]| -> Option<Vec<LinearForm>> {
            let forms = indices.iter().map(|&index| Some(form(*items.get(index)?)));
            indices
                .is_sorted_by(|a, b| a < b)
                .then(|| forms.collect())?
        };
        Some(match *axiom {
            Axiom::Requirement(index) => vec![vec![
                form(self.requirements.get(index)?.0).build_greater_than(&LinearForm::default()),
            ]],
            Axiom::Range(id) => vec![self.list_range(id, get_node(id)?)],
            Axiom::Definition(id) => self.list_definition(id, get_node(id)?)?,
            Axiom::Split(ref terms, limit) => {
                let sum = LinearForm::new(
                    terms
                        .iter()
                        .map(|&(unknown, coefficient)| (unknown, coefficient.into())),
                    0,
                );
                let limit = LinearForm::from_constant(limit);
                vec![
                    vec![limit.build_at_least(&sum)],
                    vec![sum.build_greater_than(&limit)],
                ]
            }
            Axiom::Compare(unknown, value) => {
                let (unknown, value) = (
                    LinearForm::new([(unknown, 1)], 0),
                    LinearForm::from_constant(value),
                );
                let [less, greater] = differ(&unknown, &value);
                vec![less, vec![unknown.build_equality(&value)], greater]
            }
            Axiom::Different(id, first, second) => {
                let Node::Distinct(operands) = get_node(id)? else {
                    return None;
                };
                let pair = select(operands, &[first, second])?;
                let [less, greater] = differ(&pair[0], &pair[1]);
                vec![is_false(id), less, greater]
            }
            Axiom::Spread {
                node,
                operands: ref indices,
                base,
                offset,
                is_mirrored,
            } => {
                let Node::Distinct(operands) = get_node(node)? else {
                    return None;
                };
                let sign = if is_mirrored { -1 } else { 1 };
                let base = base.map_or(Some(LinearForm::default()), |base| {
                    get_node(base).map(|_| form(base))
                })?;
                let threshold = LinearForm::combine_forms(&[(1, &base)], offset.into());
                let excesses = select(operands, indices)?
                    .iter()
                    .map(|operand| {
                        LinearForm::combine_forms(&[(sign, operand), (-sign, &threshold)], 0)
                    })
                    .collect_vec();
                let total = LinearForm::combine_forms(
                    &excesses.iter().map(|excess| (1, excess)).collect_vec(),
                    0,
                );
                let least_total =
                    LinearForm::from_constant((0..indices.len() as i128).sum::<i128>());
                let negative = excesses
                    .iter()
                    .map(|excess| vec![LinearForm::default().build_greater_than(excess)]);
                negative
                    .chain([is_false(node), vec![total.build_at_least(&least_total)]])
                    .collect()
            }
            Axiom::Occurrences(id, ref cells) => {
                let &Node::Frequency(operand) = get_node(id)? else {
                    return None;
                };
                let counts_all =
                    vec![form(id).build_at_least(&LinearForm::from_constant(cells.len() as i128))];
                select(&self.cells, cells)?
                    .iter()
                    .flat_map(|entry| differ(entry, &form(operand)))
                    .chain([counts_all])
                    .collect()
            }
            Axiom::Primality(id, value) => {
                let &Node::Prime(operand) = get_node(id)? else {
                    return None;
                };
                let (operand, number) = (form(operand), LinearForm::from_constant(value));
                let [less, greater] = differ(&operand, &number);
                vec![
                    vec![
                        operand.build_equality(&number),
                        form(id).build_equality(&LinearForm::from_constant(is_prime(value))),
                    ],
                    less,
                    greater,
                ]
            }
        })
    }

    /// The cell of the grid that a node is, if it is one. A letter and the parameter of a family are not.
    pub fn as_grid_cell(&self, id: NodeId) -> Option<usize> {
        match *self.circuit.nodes().get(id)? {
            Node::Cell(cell) if cell < self.frequencies.len() => Some(cell),
            _ => None,
        }
    }

    fn list_range(&self, id: NodeId, node: &Node) -> Vec<Relation> {
        let value = self.build_form(id);
        let between = |least: i64, greatest: i64| {
            vec![
                value.build_at_least(&LinearForm::from_constant(least)),
                LinearForm::from_constant(greatest).build_at_least(&value),
            ]
        };
        match node {
            Node::Constant(_) | Node::Cell(_) | Node::Linear(..) | Node::Select(..) => Vec::new(),
            &Node::Abs(operand) => {
                let operand = self.build_form(operand);
                vec![
                    value.build_at_least(&operand),
                    value.build_at_least(&LinearForm::combine_forms(&[(-1, &operand)], 0)),
                ]
            }
            Node::Min(operands) => operands
                .iter()
                .map(|&operand| self.build_form(operand).build_at_least(&value))
                .collect(),
            Node::Max(operands) => operands
                .iter()
                .map(|&operand| value.build_at_least(&self.build_form(operand)))
                .collect(),
            &Node::Remainder(operand, modulus) => {
                let quotient = self.circuit.nodes().len() + id;
                let dividend = LinearForm::new([(quotient, modulus.into()), (id, 1)], 0);
                [
                    between(0, modulus - 1),
                    vec![dividend.build_equality(&self.build_form(operand))],
                ]
                .concat()
            }
            &Node::Frequency(operand) => between(
                self.as_grid_cell(operand).is_some().into(),
                self.cells.len() as i64,
            ),
            Node::Distinct(operands) => {
                // The pigeonhole principle: a grid has as many values as its listing has cells.
                let cell_count = operands
                    .iter()
                    .filter_map(|&operand| self.as_grid_cell(operand))
                    .count();
                between(
                    0,
                    self.listing
                        .as_ref()
                        .is_none_or(|listing| cell_count <= listing.len())
                        .into(),
                )
            }
            Node::NonNegative(_)
            | Node::Zero(_)
            | Node::Prime(_)
            | Node::Not(_)
            | Node::All(_)
            | Node::Any(_) => between(0, 1),
        }
    }

    fn list_definition(&self, id: NodeId, node: &Node) -> Option<Cases> {
        let form = |id: NodeId| self.build_form(id);
        let (value, zero) = (form(id), LinearForm::default());
        let has_value =
            |id: NodeId, value: bool| form(id).build_equality(&LinearForm::from_constant(value));
        Some(match node {
            Node::Constant(_)
            | Node::Cell(_)
            | Node::Linear(..)
            | Node::Remainder(..)
            | Node::Prime(_) => return None,
            &Node::Abs(operand) => {
                [1, -1]
                    .map(|sign| {
                        vec![value.build_equality(&LinearForm::combine_forms(
                            &[(sign, &form(operand))],
                            0,
                        ))]
                    })
                    .into()
            }
            Node::Min(operands) | Node::Max(operands) => operands
                .iter()
                .map(|&operand| vec![value.build_equality(&form(operand))])
                .collect(),
            &Node::Frequency(operand) => {
                // The operand does not occur, or is the entry of a listed cell. Without a listing any cell may hold it.
                let holders = self
                    .listing
                    .clone()
                    .unwrap_or_else(|| (0..self.cells.len()).collect());
                let occurs_at = |cell: usize| {
                    vec![
                        form(operand).build_equality(&form(self.cells[cell])),
                        value.build_equality(&form(self.frequencies[cell])),
                    ]
                };
                holders
                    .into_iter()
                    .map(occurs_at)
                    .chain([vec![value.build_equality(&zero)]])
                    .collect()
            }
            &Node::Select(guard, then, otherwise) => vec![
                vec![has_value(guard, true), value.build_equality(&form(then))],
                vec![
                    has_value(guard, false),
                    value.build_equality(&form(otherwise)),
                ],
            ],
            &Node::NonNegative(operand) => vec![
                vec![has_value(id, true), form(operand).build_at_least(&zero)],
                vec![
                    has_value(id, false),
                    zero.build_greater_than(&form(operand)),
                ],
            ],
            &Node::Zero(operand) => vec![
                vec![has_value(id, true), form(operand).build_equality(&zero)],
                vec![
                    has_value(id, false),
                    zero.build_greater_than(&form(operand)),
                ],
                vec![
                    has_value(id, false),
                    form(operand).build_greater_than(&zero),
                ],
            ],
            Node::Distinct(operands) if operands.len() > MAX_PAIRED_OPERANDS => return None,
            Node::Distinct(operands) => {
                let repeats = operands
                    .iter()
                    .array_combinations()
                    .map(|[&a, &b]| vec![has_value(id, false), form(a).build_equality(&form(b))]);
                repeats.chain([vec![has_value(id, true)]]).collect()
            }
            &Node::Not(operand) => [true, false]
                .map(|truth| vec![has_value(id, truth), has_value(operand, !truth)])
                .into(),
            Node::All(operands) | Node::Any(operands) => {
                // One operand with this value gives the node the same value. Otherwise all have the other one.
                let dominant = matches!(node, Node::Any(_));
                let decided_by = operands
                    .iter()
                    .map(|&operand| vec![has_value(id, dominant), has_value(operand, dominant)]);
                let unanimous = [id]
                    .iter()
                    .chain(operands)
                    .map(|&member| has_value(member, !dominant))
                    .collect();
                decided_by.chain([unanimous]).collect()
            }
        })
    }
}
