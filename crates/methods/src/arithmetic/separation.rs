//! Finds the axioms that a solution of the simplex violates. If there is none, the solution satisfies the system.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cuts::find_lattice_split;
use super::search::Search;
use super::simplex::Point;
use sdsq_kernel::arithmetic::axioms::Axiom;
use sdsq_kernel::arithmetic::linear::LinearForm;
use sdsq_kernel::arithmetic::system::Source;
use sdsq_kernel::condition::circuit::{Node, NodeId, Overflow};
use sdsq_kernel::primes::is_prime;

/// Up to this modulus a remainder is tried value by value, which turns its division into an equation.
const MAX_ENUMERATED_MODULUS: i64 = 64;
/// Every so many splits, one is across the constraints that define the point.
const LATTICE_SPLIT_PERIOD: usize = 3;
const MAX_COLLISIONS: usize = 30_000;
const MAX_UNLISTED_CELLS: usize = 150;

#[derive(Default)]
pub(super) struct Violations {
    /// A node comes before its operands.
    pub definitions: Vec<Axiom>,
    pub spreads: Vec<Axiom>,
    /// The `Distinct` nodes that must be true.
    pub distinct_nodes: Vec<NodeId>,
}

fn find_class(parents: &FxHashMap<usize, usize>, mut unknown: usize) -> usize {
    while let Some(&parent) = parents.get(&unknown) {
        unknown = parent;
    }
    unknown
}

impl Search<'_> {
    /// Looks only at the nodes on which a requirement depends: one true operand is enough for a true disjunction.
    pub fn separate_nodes(&mut self, point: &Point) -> Result<Violations, Overflow> {
        let system = self.system;
        let get_value = |id: NodeId| point.evaluate_form(&system.build_form(id));
        let mut is_relevant = vec![false; system.circuit.nodes().len()];
        for &(id, source) in &system.requirements {
            is_relevant[id] |= source != Source::Symmetry;
        }
        let mut violations = Violations::default();
        for index in 0..self.live_nodes.len() {
            let id = self.live_nodes[index];
            if !is_relevant[id] {
                continue;
            }
            let node = system.circuit.get_node(id);
            let value = i128::from(point.numerators[id]);
            let mut operands = node.operands();
            self.simplex.work += 10 + operands.len() as u64;
            match *node {
                Node::Constant(_) | Node::Cell(_) | Node::Linear(..) | Node::Remainder(..) => {}
                Node::Distinct(_) if value == point.denominator => {
                    violations.distinct_nodes.push(id)
                }
                Node::Prime(operand) => {
                    let number = point.round_down(get_value(operand))?;
                    if value != i128::from(is_prime(number)) * point.denominator {
                        violations.definitions.push(Axiom::Primality(id, number));
                    }
                }
                _ => violations
                    .definitions
                    .extend(self.separate_definition(id, point)?),
            }
            let dominant_value = match node {
                Node::Any(_) => Some(point.denominator),
                Node::All(_) => Some(0),
                _ => None,
            };
            if dominant_value == Some(value) {
                let dominant = operands
                    .into_iter()
                    .filter(|&operand| get_value(operand) == value);
                operands = Vec::from_iter(
                    dominant.min_by_key(|&operand| self.simplex.get_fixed_value(operand).is_none()),
                );
            }
            for operand in operands {
                is_relevant[operand] = true;
            }
        }
        for (&id, is_mirrored) in violations
            .distinct_nodes
            .iter()
            .cartesian_product([false, true])
        {
            violations
                .spreads
                .extend(self.separate_spreads(id, is_mirrored, point)?);
        }
        Ok(violations)
    }

    fn separate_definition(
        &mut self,
        id: NodeId,
        point: &Point,
    ) -> Result<Option<Axiom>, Overflow> {
        let is_listed = |cell: usize| {
            self.system
                .listing
                .as_ref()
                .is_none_or(|listing| listing.contains(&cell))
        };
        if self.is_defined[id]
            || matches!(*self.system.circuit.get_node(id), Node::Frequency(operand) if self.system.as_grid_cell(operand).is_some_and(is_listed))
        {
            return Ok(None);
        }
        let axiom = Axiom::Definition(id);
        let cases = self.compile_axiom(&axiom)?;
        self.simplex.work += cases.as_ref().map_or(0, |cases| 5 * cases.len() as u64);
        let holds = cases.is_some_and(|cases| {
            cases.iter().any(|case| {
                case.iter()
                    .all(|(relation, _)| point.satisfies_relation(relation))
            })
        });
        Ok((!holds).then_some(axiom))
    }

    /// The longest run of the least operands that lie too close together. The threshold is the least value, or a
    /// minimum that is no greater.
    fn separate_spreads(
        &self,
        id: NodeId,
        is_mirrored: bool,
        point: &Point,
    ) -> Result<Vec<Axiom>, Overflow> {
        let circuit = &self.system.circuit;
        let sign = if is_mirrored { -1 } else { 1 };
        let get_value = |operand: NodeId| {
            point
                .evaluate_form(&self.system.build_form(operand))
                .saturating_mul(sign)
        };
        let sorted = circuit
            .get_node(id)
            .operands()
            .into_iter()
            .map(get_value)
            .zip(0..)
            .sorted()
            .collect_vec();
        let least = point.round_down(sorted[0].0)?;
        let is_extremum = |&&node: &&NodeId| {
            matches!(
                (circuit.get_node(node), is_mirrored),
                (Node::Min(_), false) | (Node::Max(_), true)
            )
        };
        let extrema = self
            .live_nodes
            .iter()
            .filter(is_extremum)
            .map(|&node| (get_value(node), Some(node), 0));
        let constant = (
            i128::from(least) * point.denominator,
            None,
            sign as i64 * least,
        );
        let mut axioms = Vec::new();
        for (threshold, base, offset) in extrema
            .chain([constant])
            .filter(|candidate| candidate.0 <= sorted[0].0)
        {
            let surpluses = sorted
                .iter()
                .zip(0..)
                .scan(0i128, |surplus, (&(value, _), rank)| {
                    *surplus = surplus
                        .saturating_add(value)
                        .saturating_sub(threshold)
                        .saturating_sub(rank * point.denominator);
                    Some(*surplus)
                });
            // Two operands are a matter for `separate_collisions`.
            if let Some(last @ 2..) = surpluses.positions(|surplus| surplus < 0).last() {
                let operands = sorted[..=last]
                    .iter()
                    .map(|&(_, index)| index)
                    .sorted()
                    .collect();
                axioms.push(Axiom::Spread {
                    node: id,
                    operands,
                    base,
                    offset,
                    is_mirrored,
                });
            }
        }
        Ok(axioms)
    }

    /// The pairs of operands that are less than 1 apart.
    pub fn separate_collisions(&self, point: &Point, distinct_nodes: &[NodeId]) -> Vec<Axiom> {
        let mut axioms = Vec::new();
        for &id in distinct_nodes {
            let operands = self.system.circuit.get_node(id).operands();
            let sorted = operands
                .into_iter()
                .map(|operand| point.evaluate_form(&self.system.build_form(operand)))
                .zip(0..)
                .sorted()
                .collect_vec();
            for (rank, &(value, index)) in sorted.iter().enumerate() {
                let near = sorted[rank + 1..]
                    .iter()
                    .take_while(|other| other.0.saturating_sub(value) < point.denominator);
                let pairs = near.map(|&(_, other)| {
                    Axiom::Different(id, usize::min(index, other), usize::max(index, other))
                });
                axioms.extend(pairs.take(MAX_COLLISIONS - axioms.len()));
            }
        }
        axioms
    }

    /// The cells whose entry or frequency is that of no listed cell.
    pub fn separate_unlisted_cells(&mut self, point: &Point) -> Result<Vec<Axiom>, Overflow> {
        let mut axioms = Vec::new();
        for &id in &self.system.frequencies {
            axioms.extend(self.separate_definition(id, point)?);
            if axioms.len() == MAX_UNLISTED_CELLS {
                break;
            }
        }
        Ok(axioms)
    }

    /// The frequencies that are less than the number of cells with their value: first where the bounds force those cells
    /// to have it, and then all.
    pub fn separate_occurrences(&mut self, point: &Point) -> (Vec<Axiom>, Vec<Axiom>) {
        let system = self.system;
        let (mut implied, mut possible) = (Vec::new(), Vec::new());
        if system.frequencies.is_empty() {
            return (implied, possible);
        }
        let cells_by_value = system
            .cells
            .iter()
            .zip(0..)
            .map(|(&entry, cell)| (i128::from(point.numerators[entry]), cell))
            .into_group_map();
        // Unknowns that a chain of assumed equations makes equal are one class of a union-find forest.
        let mut parents = FxHashMap::default();
        for terms in self.simplex.list_defining_forms(false) {
            if let [(first, 1), (second, -1)] = terms[..]
                && point.numerators[first] == point.numerators[second]
            {
                let (first, second) = (find_class(&parents, first), find_class(&parents, second));
                if first != second {
                    parents.insert(first.max(second), first.min(second));
                }
            }
        }
        let mut seen_values = FxHashSet::default();
        for &id in &self.live_nodes {
            let Node::Frequency(operand) = *system.circuit.get_node(id) else {
                continue;
            };
            let operand_form = system.build_form(operand);
            let value = point.evaluate_form(&operand_form);
            let count = (i128::from(point.numerators[id]) / point.denominator) as usize;
            let Some(cells) = cells_by_value
                .get(&value)
                .filter(|cells| cells.len() > count)
            else {
                continue;
            };
            // Of the cells with one value and frequency, the last stands for all.
            if system.as_grid_cell(operand).is_some() && !seen_values.insert((value, count)) {
                continue;
            }
            self.simplex.work += 30 * cells.len() as u64;
            let is_forced = |&cell: &usize| {
                find_class(&parents, system.cells[cell]) == find_class(&parents, operand)
                    || self.simplex.is_fixed(&LinearForm::combine_forms(
                        &[
                            (1, &system.build_form(system.cells[cell])),
                            (-1, &operand_form),
                        ],
                        0,
                    ))
            };
            let (forced, others): (Vec<usize>, Vec<usize>) =
                cells.iter().copied().partition(is_forced);
            if forced.len() > count {
                implied.push(Axiom::Occurrences(id, forced.clone()));
            }
            possible.push(Axiom::Occurrences(
                id,
                forced
                    .into_iter()
                    .chain(others)
                    .take(count + 1)
                    .sorted()
                    .collect(),
            ));
        }
        (implied, possible)
    }

    /// The definitions that may give the enumeration of patterns one more equation.
    pub fn list_open_disjunctions(&self) -> Vec<Axiom> {
        let is_open = |&&id: &&NodeId| match *self.system.circuit.get_node(id) {
            Node::Frequency(operand) => self.system.as_grid_cell(operand).is_none(),
            Node::Zero(_) => self.simplex.get_fixed_value(id).is_some(),
            _ => false,
        };
        self.live_nodes
            .iter()
            .filter(|&&id| !self.is_defined[id])
            .filter(is_open)
            .map(|&id| Axiom::Definition(id))
            .collect()
    }

    /// An axiom that leads away from a fractional point.
    pub fn select_split(&mut self, point: &Point) -> Result<Option<Axiom>, Overflow> {
        let is_fractional =
            |unknown: usize| i128::from(point.numerators[unknown]) % point.denominator != 0;
        let round_down = |unknown: usize| point.round_down(point.numerators[unknown].into());
        let Some(first) = (0..point.numerators.len()).find(|&unknown| is_fractional(unknown))
        else {
            return Ok(None);
        };
        if let Some(split) = find_lattice_split(&mut self.simplex, point, false)? {
            return Ok(Some(split));
        }
        let circuit = &self.system.circuit;
        let is_open_remainder = |&&id: &&NodeId| {
            matches!(
                circuit.get_node(id),
                Node::Remainder(_, ..=MAX_ENUMERATED_MODULUS)
            ) && is_fractional(circuit.nodes().len() + id)
                && self.simplex.get_fixed_value(id).is_none()
        };
        if let Some(&id) = self.live_nodes.iter().find(is_open_remainder) {
            return Ok(Some(Axiom::Compare(id, round_down(id)?)));
        }
        // A frequency has finitely many values.
        let frequency = self
            .system
            .frequencies
            .iter()
            .copied()
            .rfind(|&id| is_fractional(id));
        self.split_count += 1;
        if frequency.is_none()
            && self.split_count.is_multiple_of(LATTICE_SPLIT_PERIOD)
            && let Some(split) = find_lattice_split(&mut self.simplex, point, true)?
        {
            return Ok(Some(split));
        }
        let unknown = frequency.unwrap_or(first);
        Ok(Some(Axiom::Split(vec![(unknown, 1)], round_down(unknown)?)))
    }
}
