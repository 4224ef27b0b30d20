//! A question as one circuit, with a list of Boolean nodes that are 1 in every square.
//!
//! Proofs name nodes and requirements by their indices, so the order in which they are made here must never change.

use itertools::Itertools;

use crate::condition::circuit::{Circuit, Node, NodeId, Overflow};
use crate::constraint::{Constraint, Rearrangement};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::rules::Rules;
use crate::shape::Scheme;
use crate::value_set::{ValueSet, Word};

pub const MAX_NODES: usize = 200_000;
/// A frequency in a core or in a member of a loop takes a node for each cell of that region. The rules of a larger region
/// are relaxed, which loses no square.
const MAX_COUNTED_REGION: usize = 16;

/// What a requirement comes from. Only the prover and its explanation read this.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Condition,
    /// A given cell, form or sum.
    Given,
    /// A bound, a set, or a value that is required or avoided.
    Values,
    Line,
    Listing,
    FrequencyTotal,
    MinimalTotal,
    Symmetry,
}

pub struct System {
    pub circuit: Circuit,
    pub requirements: Vec<(NodeId, Source)>,
    /// The node of each cell's entry.
    pub cells: Vec<NodeId>,
    /// The node of the frequency of each cell's entry. Empty in a family, whose frequencies are known.
    pub frequencies: Vec<NodeId>,
    /// The cells that hold each value of the grid once, if the scheme has such. `None` in a family.
    pub listing: Option<Vec<usize>>,
}

impl From<Overflow> for Error {
    fn from(_: Overflow) -> Error {
        Error::limit("a coefficient of the arithmetic proof is over the limit of 64 bits")
    }
}

impl System {
    pub fn from_model(question: &Model) -> Result<System> {
        if question.variable_count() > 0 {
            return Err(Error::rejected(
                "arithmetic-1 is about integers, but the question asks for variables",
            ));
        }
        let mut system = System {
            circuit: question
                .conditions()
                .map(|conditions| conditions.circuit().clone())
                .unwrap_or_default(),
            requirements: Vec::new(),
            cells: Vec::new(),
            frequencies: Vec::new(),
            listing: None,
        };
        for cell in 0..question.shape.cell_count() {
            let entry = system.add_node(Node::Cell(cell))?;
            let frequency = system.add_node(Node::Frequency(entry))?;
            system.cells.push(entry);
            system.frequencies.push(frequency);
        }
        let rules = question.build_rules();
        system.listing = rules.listing().map(<[usize]>::to_vec);
        for constraint in question.constraints() {
            system.require_constraint(constraint, &rules)?;
        }
        if let Some(bound) = question.effective_bound() {
            for entry in system.cells.clone() {
                system.require_nonnegative(vec![(entry, 1)], bound, Source::Values)?;
                system.require_nonnegative(vec![(entry, -1)], bound, Source::Values)?;
            }
        }
        system.require_lines(&rules)?;
        system.require_listings(&rules)?;
        system.break_symmetries(question, &rules)?;
        Ok(system)
    }

    fn require_constraint(&mut self, constraint: &Constraint, rules: &Rules) -> Result<()> {
        match constraint {
            // These are in the lines, the listings and the limit.
            Constraint::Kinds(_)
            | Constraint::Variables(_)
            | Constraint::Bound(_)
            | Constraint::LineSums { .. } => {}
            Constraint::Conditions(conditions) => {
                self.requirements.extend(
                    conditions
                        .conjuncts()
                        .iter()
                        .map(|&conjunct| (conjunct, Source::Condition)),
                );
            }
            Constraint::Given(values) => {
                for (cell, value) in values
                    .iter()
                    .enumerate()
                    .filter_map(|(cell, &value)| Some((cell, value?)))
                {
                    self.require_zero(vec![(self.cells[cell], -1)], value, Source::Given)?;
                }
            }
            Constraint::Forms(_) => {
                for tie in &rules.ties {
                    let mut terms = vec![(self.cells[tie.cell], -1)];
                    // The letters are numbered after the cells.
                    for (letter, &coefficient) in (self.cells.len()..).zip(&tie.coefficients) {
                        terms.push((self.add_node(Node::Cell(letter))?, coefficient));
                    }
                    self.require_zero(terms, tie.constant, Source::Given)?;
                }
            }
            Constraint::Frequencies(stated) => {
                for &(value, count) in stated {
                    let frequency = self.add_frequency(value)?;
                    self.require_zero(vec![(frequency, -1)], count as i64, Source::Values)?;
                }
            }
            Constraint::Contains(values) => {
                for &value in values {
                    let frequency = self.add_frequency(value)?;
                    self.require_nonnegative(vec![(frequency, 1)], -1, Source::Values)?;
                }
            }
            Constraint::Avoid(values) => {
                for &value in values {
                    let frequency = self.add_frequency(value)?;
                    self.require_zero(vec![(frequency, 1)], 0, Source::Values)?;
                }
            }
            Constraint::Allowed(allowed) => {
                for entry in self.cells.clone() {
                    for set in &allowed.sets().inside {
                        let is_member = self.add_membership(entry, set)?;
                        self.require_node(Node::All(vec![is_member]), Source::Values)?;
                    }
                    for set in &allowed.sets().outside {
                        let is_member = self.add_membership(entry, set)?;
                        self.require_node(Node::Not(is_member), Source::Values)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn require_lines(&mut self, rules: &Rules) -> Result<()> {
        for line in &rules.lines {
            let sum = self.add_sum(line.cells())?;
            if let Some(stated) = line.stated {
                self.require_zero(vec![(sum, -1)], stated, Source::Given)?;
            }
            let region = &rules.regions[line.region];
            let is_whole_grid = region.size() == self.cells.len();
            if !is_whole_grid && region.size() > MAX_COUNTED_REGION {
                // The entry that the line describes occurs in the region.
                self.require_nonnegative(vec![(sum, 1)], -1, Source::Line)?;
                continue;
            }
            for ends in &line.demands {
                let mut alternatives = Vec::new();
                for &end in ends {
                    let counted = if is_whole_grid {
                        vec![self.frequencies[end]]
                    } else {
                        self.add_equalities(end, region.cells())?
                    };
                    let terms = counted.into_iter().map(|node| (node, -1)).chain([(sum, 1)]);
                    alternatives.push(self.add_comparison(Node::Zero, terms.collect(), 0)?);
                }
                self.require_node(Node::Any(alternatives), Source::Line)?;
            }
        }
        Ok(())
    }

    /// That the grid has no value outside its listing is an axiom of `Frequency`.
    fn require_listings(&mut self, rules: &Rules) -> Result<()> {
        for region in &rules.regions {
            let Some(listing) = &region.listing else {
                continue;
            };
            self.require_node(
                Node::Distinct(listing.iter().map(|&cell| self.cells[cell]).collect()),
                Source::Listing,
            )?;
            if region.size() < self.cells.len() && region.size() <= MAX_COUNTED_REGION {
                for cell in region.cells() {
                    let alternatives = self.add_equalities(cell, listing.iter().copied())?;
                    self.require_node(Node::Any(alternatives), Source::Listing)?;
                }
            }
        }
        let Some(listing) = rules.listing() else {
            return Ok(());
        };
        let frequencies = listing
            .iter()
            .map(|&cell| (self.frequencies[cell], -1))
            .collect();
        self.require_zero(frequencies, self.cells.len() as i64, Source::FrequencyTotal)?;
        if rules.exact_range.is_some() {
            let total = self.add_sum(listing.iter().copied())?;
            self.require_zero(vec![(total, 1)], 0, Source::MinimalTotal)?;
        }
        Ok(())
    }

    /// The breaks of `patterns-1`: interchangeable lines ascend by their sums, and the first column's sum is not above
    /// the first row's. Transposing leaves the lines sorted, so some arrangement of every square meets both.
    fn break_symmetries(&mut self, question: &Model, rules: &Rules) -> Result<()> {
        let mut ordered_lines = rules
            .interchangeable
            .iter()
            .flat_map(|lines| lines.iter().copied().tuple_windows())
            .collect_vec();
        if rules.shape.scheme == Scheme::Border
            && question.is_invariant_under(Rearrangement::Transposition)
        {
            ordered_lines.push((rules.shape.order, 0));
        }
        for (lesser, greater) in ordered_lines {
            let lesser = self.add_sum(rules.lines[lesser].cells())?;
            let greater = self.add_sum(rules.lines[greater].cells())?;
            self.require_nonnegative(vec![(greater, 1), (lesser, -1)], 0, Source::Symmetry)?;
        }
        Ok(())
    }

    fn add_node(&mut self, node: Node) -> Result<NodeId> {
        if self.circuit.nodes().len() > MAX_NODES {
            return Err(Error::limit(format!(
                "the arithmetic proof's circuit is over the limit of {MAX_NODES} nodes"
            )));
        }
        Ok(self.circuit.add_node(node)?)
    }

    fn add_sum(&mut self, cells: impl Iterator<Item = usize>) -> Result<NodeId> {
        self.add_node(Node::Linear(
            cells.map(|cell| (self.cells[cell], 1)).collect(),
            0,
        ))
    }

    fn add_frequency(&mut self, value: i64) -> Result<NodeId> {
        let constant = self.circuit.add_constant(value);
        self.add_node(Node::Frequency(constant))
    }

    fn add_comparison(
        &mut self,
        compare: fn(NodeId) -> Node,
        terms: Vec<(NodeId, i64)>,
        constant: i64,
    ) -> Result<NodeId> {
        let operand = self.add_node(Node::Linear(terms, constant))?;
        self.add_node(compare(operand))
    }

    /// For each of the other cells, whether it has the same entry as this one.
    fn add_equalities(
        &mut self,
        cell: usize,
        others: impl Iterator<Item = usize>,
    ) -> Result<Vec<NodeId>> {
        others
            .map(|other| {
                self.add_comparison(
                    Node::Zero,
                    vec![(self.cells[cell], 1), (self.cells[other], -1)],
                    0,
                )
            })
            .collect()
    }

    fn add_membership(&mut self, entry: NodeId, set: &ValueSet) -> Result<NodeId> {
        let mut alternatives = Vec::new();
        for span in &set.spans {
            let ends = span
                .min_value()
                .map(|least| (1, -least))
                .into_iter()
                .chain(span.max_value().map(|greatest| (-1, greatest)));
            let comparisons = ends
                .map(|(sign, constant)| {
                    self.add_comparison(Node::NonNegative, vec![(entry, sign)], constant)
                })
                .collect::<Result<_>>()?;
            alternatives.push(self.add_node(Node::All(comparisons))?);
        }
        for &word in &set.words {
            alternatives.push(match word {
                Word::Prime => self.add_node(Node::Prime(entry))?,
                Word::Odd | Word::Even => {
                    let parity = self.add_node(Node::Remainder(entry, 2))?;
                    self.add_comparison(
                        Node::Zero,
                        vec![(parity, -1)],
                        i64::from(word == Word::Odd),
                    )?
                }
            });
        }
        self.add_node(Node::Any(alternatives))
    }

    fn require_node(&mut self, node: Node, source: Source) -> Result<()> {
        let id = self.add_node(node)?;
        self.requirements.push((id, source));
        Ok(())
    }

    fn require_zero(
        &mut self,
        terms: Vec<(NodeId, i64)>,
        constant: i64,
        source: Source,
    ) -> Result<()> {
        let operand = self.add_node(Node::Linear(terms, constant))?;
        self.require_node(Node::Zero(operand), source)
    }

    fn require_nonnegative(
        &mut self,
        terms: Vec<(NodeId, i64)>,
        constant: i64,
        source: Source,
    ) -> Result<()> {
        let operand = self.add_node(Node::Linear(terms, constant))?;
        self.require_node(Node::NonNegative(operand), source)
    }
}
