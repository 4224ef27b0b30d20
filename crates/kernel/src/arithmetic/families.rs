//! The step `patterns`: with the frequencies fixed, the patterns are few, and each leaves a few parameters at most.
//!
//! A label is the index of a cell in the listing. Every other cell gets each label in turn that is not used up. As soon
//! as all cells of an assumed equation have labels, it is a linear equation in the labels' values, and restricts the
//! [`Lattice`] of those. A partial pattern is dropped if no integer solution is left, or two labels are equal in all.
//!
//! A whole pattern that remains is a *family*. Its cells are linear forms in the lattice's parameters, and its
//! frequencies are known. Substituting both gives a system over the parameters alone. Unless constant folding has made a
//! requirement false, the proof must refute that system with a tree of its own.

use itertools::Itertools;

use super::linear::Relation;
use super::system::System;
use crate::condition::circuit::{Circuit, Node, NodeId, Overflow};
use crate::error::{Error, Result};

/// The enumeration recurses once for each cell.
pub const MAX_CELLS: usize = 100;
/// How many partial patterns one step may visit.
const MAX_VISITS: u64 = 200_000_000;

/// The frequencies and the equations that the assumptions of a leaf give.
pub struct Table<'a> {
    system: &'a System,
    listing: &'a [usize],
    /// By label.
    frequencies: Vec<i64>,
    /// The cells outside the listing, ascending.
    open_cells: Vec<usize>,
    /// By the number of open cells that must have labels before the equation is known.
    equations: Vec<Vec<CellEquation>>,
    /// The requirements and all that they read.
    live_nodes: Vec<NodeId>,
    is_required: Vec<bool>,
}

/// Entries and frequencies of cells, each with its coefficient, and the constant add up to 0.
#[derive(Clone, Default)]
struct CellEquation {
    entries: Vec<(usize, i64)>,
    frequencies: Vec<(usize, i64)>,
    constant: i64,
}

/// What changes during the enumeration.
struct Enumeration<'a> {
    /// By cell.
    labels: Vec<usize>,
    /// By label, how many more cells must get it.
    remaining: Vec<i64>,
    visit_count: u64,
    poll: &'a mut dyn FnMut(u64) -> Result<()>,
    visit: &'a mut dyn FnMut(&System) -> Result<()>,
}

/// An origin plus all integer combinations of some directions. Each is a row of `numbers`, with a column for each label
/// and a last one for scratch. The origin is the first row.
#[derive(Clone)]
struct Lattice {
    numbers: Vec<i64>,
    width: usize,
}

impl<'a> Table<'a> {
    /// Assumptions of another form are ignored, which loses no square.
    pub fn from_assumptions<'b>(
        system: &'a System,
        assumptions: impl IntoIterator<Item = &'b Relation>,
    ) -> Result<Table<'a>, &'static str> {
        let listing = system
            .listing
            .as_deref()
            .filter(|_| system.cells.len() <= MAX_CELLS)
            .ok_or("patterns need a listing and a small grid")?;
        let open_cells = (0..system.cells.len())
            .filter(|cell| !listing.contains(cell))
            .collect_vec();
        let mut frequencies = vec![0; listing.len()];
        let mut equations = vec![Vec::new(); open_cells.len() + 1];
        for equation in assumptions
            .into_iter()
            .filter_map(|relation| CellEquation::from_relation(system, relation))
        {
            if let ([], &[(cell, 1)]) = (&equation.entries[..], &equation.frequencies[..])
                && let Some(label) = listing.iter().position(|&listed| listed == cell)
            {
                frequencies[label] = equation.constant.saturating_neg();
            }
            let last_cell = equation
                .entries
                .iter()
                .chain(&equation.frequencies)
                .filter_map(|(cell, _)| open_cells.binary_search(cell).ok())
                .max();
            equations[last_cell.map_or(0, |index| index + 1)].push(equation);
        }
        if !frequencies
            .iter()
            .all(|frequency| (1..=MAX_CELLS as i64).contains(frequency))
        {
            return Err("patterns need an equation for the frequency of each listed cell");
        }
        let required = system.requirements.iter().map(|&(id, _)| id).collect_vec();
        let mut is_required = vec![false; system.circuit.nodes().len()];
        for &id in &required {
            is_required[id] = true;
        }
        Ok(Table {
            system,
            listing,
            frequencies,
            open_cells,
            equations,
            live_nodes: system.circuit.collect_reachable(&required),
            is_required,
        })
    }

    /// Calls `visit` with the system of each family that needs a refutation. Now and then it calls `poll` with the
    /// nanoseconds that have roughly passed, and stops if that fails.
    pub fn visit_families(
        &self,
        poll: &mut dyn FnMut(u64) -> Result<()>,
        visit: &mut dyn FnMut(&System) -> Result<()>,
    ) -> Result<()> {
        let mut labels = vec![0; self.system.cells.len()];
        for (label, &cell) in self.listing.iter().enumerate() {
            labels[cell] = label;
        }
        let remaining = self
            .frequencies
            .iter()
            .map(|frequency| frequency - 1)
            .collect();
        self.extend_pattern(
            0,
            &Lattice::build_full(self.listing.len()),
            &mut Enumeration {
                labels,
                remaining,
                visit_count: 0,
                poll,
                visit,
            },
        )
    }

    /// The first `depth` open cells have labels, and the lattice solves the equations of lesser depths.
    fn extend_pattern(
        &self,
        depth: usize,
        lattice: &Lattice,
        state: &mut Enumeration,
    ) -> Result<()> {
        state.visit_count += 1;
        if state.visit_count > MAX_VISITS {
            return Err(Error::limit(format!(
                "the patterns of one step are over the limit of {MAX_VISITS}"
            )));
        }
        (state.poll)(200)?;
        let mut lattice = std::borrow::Cow::Borrowed(lattice);
        for equation in &self.equations[depth] {
            if !lattice
                .to_mut()
                .restrict_to_solutions(equation, &state.labels, &self.frequencies)
                .ok_or(Overflow)?
                || lattice.has_collision()
            {
                return Ok(());
            }
        }
        let Some(&cell) = self.open_cells.get(depth) else {
            (state.poll)(1000 * self.live_nodes.len() as u64)?;
            return self
                .substitute_family(&state.labels, &lattice)?
                .map_or(Ok(()), |family| (state.visit)(&family));
        };
        for label in 0..self.listing.len() {
            if state.remaining[label] > 0 {
                state.labels[cell] = label;
                state.remaining[label] -= 1;
                self.extend_pattern(depth + 1, &lattice, state)?;
                state.remaining[label] += 1;
            }
        }
        Ok(())
    }

    /// The system of a family, or `None` if a requirement is false throughout. Its `Cell` nodes are the parameters, and
    /// after them the letters.
    fn substitute_family(
        &self,
        labels: &[usize],
        lattice: &Lattice,
    ) -> Result<Option<System>, Overflow> {
        let original = self.system;
        let mut circuit = Circuit::default();
        let (origin, directions) = lattice.numbers.split_at(lattice.width);
        let parameters: Vec<NodeId> = (0..directions.len() / lattice.width)
            .map(|index| circuit.add_node(Node::Cell(index)))
            .collect::<Result<_, _>>()?;
        let mut values = Vec::new();
        for label in 0..self.listing.len() {
            let slopes = directions
                .chunks(lattice.width)
                .map(|direction| direction[label]);
            values.push(circuit.add_node(Node::Linear(
                parameters.iter().copied().zip(slopes).collect(),
                origin[label],
            ))?);
        }
        let mut images = vec![0; original.circuit.nodes().len()];
        for &id in &self.live_nodes {
            images[id] = match *original.circuit.get_node(id) {
                Node::Cell(cell) if cell < labels.len() => values[labels[cell]],
                Node::Cell(letter) => circuit.add_node(Node::Cell(parameters.len() + letter))?,
                Node::Frequency(operand) => {
                    self.add_frequency(&mut circuit, &values, images[operand])?
                }
                ref node => circuit.add_node(node.map_operands(|operand| images[operand]))?,
            };
            if self.is_required[id] && circuit.as_constant(images[id]) == Some(0) {
                return Ok(None);
            }
        }
        let requirements = original
            .requirements
            .iter()
            .map(|&(id, source)| (images[id], source));
        Ok(Some(System {
            requirements: requirements
                .filter(|&(id, _)| circuit.as_constant(id).is_none())
                .collect(),
            cells: labels.iter().map(|&label| values[label]).collect(),
            circuit,
            frequencies: Vec::new(),
            listing: None,
        }))
    }

    /// In a square the labels' values differ, so the operand equals one of them at most, and has that label's frequency.
    fn add_frequency(
        &self,
        circuit: &mut Circuit,
        values: &[NodeId],
        operand: NodeId,
    ) -> Result<NodeId, Overflow> {
        if let Some(label) = values.iter().position(|&value| value == operand) {
            return Ok(circuit.add_constant(self.frequencies[label]));
        }
        let mut terms = Vec::new();
        for (&value, &frequency) in values.iter().zip(&self.frequencies) {
            let difference = circuit.add_node(Node::Linear(vec![(value, 1), (operand, -1)], 0))?;
            terms.push((circuit.add_node(Node::Zero(difference))?, frequency));
        }
        circuit.add_node(Node::Linear(terms, 0))
    }
}

impl CellEquation {
    fn from_relation(system: &System, relation: &Relation) -> Option<CellEquation> {
        let mut equation = CellEquation {
            constant: relation.form.constant.try_into().ok()?,
            ..CellEquation::default()
        };
        for &(unknown, coefficient) in &relation.form.terms {
            let (terms, entry) = match *system.circuit.nodes().get(unknown)? {
                Node::Frequency(operand) => (&mut equation.frequencies, operand),
                _ => (&mut equation.entries, unknown),
            };
            terms.push((system.as_grid_cell(entry)?, coefficient.try_into().ok()?));
        }
        relation.is_equation.then_some(equation)
    }
}

impl Lattice {
    fn build_full(label_count: usize) -> Lattice {
        let width = label_count + 1;
        let numbers =
            (0..width).flat_map(|row| (0..width).map(move |column| i64::from(row == column + 1)));
        Lattice {
            numbers: numbers.collect(),
            width,
        }
    }

    /// Keeps the points that solve the equation, and says whether there are any. `None` if a number overflows.
    ///
    /// The scratch column gets the equation's value at the origin, and its slope along each direction. Euclid's algorithm
    /// on the directions, which keeps the lattice, then leaves a slope to the last one only. So the equation says how
    /// far to go along that one.
    fn restrict_to_solutions(
        &mut self,
        equation: &CellEquation,
        labels: &[usize],
        frequencies: &[i64],
    ) -> Option<bool> {
        let evaluate = |terms: &[(usize, i64)], by_label: &[i64], start: i64| {
            terms.iter().try_fold(start, |sum, &(cell, coefficient)| {
                sum.checked_add(by_label[labels[cell]].checked_mul(coefficient)?)
            })
        };
        let width = self.width;
        let mut constant = evaluate(&equation.frequencies, frequencies, equation.constant)?;
        for row in self.numbers.chunks_mut(width) {
            row[width - 1] = evaluate(&equation.entries, row, std::mem::take(&mut constant))?;
        }
        let (origin, directions) = self.numbers.split_at_mut(width);
        let (others, last) = directions.split_at_mut(directions.len().saturating_sub(width));
        let reduce = |row: &mut [i64], by: &[i64]| {
            let quotient = row[width - 1].checked_div(by[width - 1])?;
            row.iter_mut().zip(by).try_for_each(|(number, step)| {
                number
                    .checked_sub(step.checked_mul(quotient)?)
                    .map(|difference| *number = difference)
            })
        };
        for other in others.chunks_mut(width) {
            while other[width - 1] != 0 {
                reduce(last, other)?;
                last.swap_with_slice(other);
            }
        }
        if last.last().is_some_and(|&slope| slope != 0) {
            reduce(origin, last)?;
            self.numbers.truncate(self.numbers.len() - width);
        }
        Some(self.numbers[width - 1] == 0)
    }

    /// Whether two labels are equal at every point.
    fn has_collision(&self) -> bool {
        (0..self.width - 1)
            .any(|a| (0..a).any(|b| self.numbers.chunks(self.width).all(|row| row[a] == row[b])))
    }
}
