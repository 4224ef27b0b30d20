//! The most general family through a square: its pattern, solved over the integers.
//!
//! Keep the pattern, which says which cells are equal. That keeps every frequency, so the values may change in any way
//! that leaves every line sum as it is. Such changes are the solutions of one homogeneous equation for each line. They
//! form a lattice, and each *direction* of a basis for it becomes a variable: if 3 can go up while 5 goes down, the
//! family has `x` and `8-x` in their cells.
//!
//! A large square has thousands of values, of which few can move. So those are first picked out modulo a prime, and
//! only they are solved exactly. The dimension modulo a prime is never below the true one. If the exact solutions reach
//! it, they are therefore all there are.

use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::modular::{PRIMES, Support, compute_modular_support};
use crate::Square;
use crate::entry::{Entry, generate_variable_names};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::rules::Rules;
use sdsq_runtime::lattice::Lattice;
use sdsq_runtime::work::Worker;

/// Exact elimination is cubic, on numbers that grow.
const MAX_VARYING_VALUES: usize = 500;
const MAX_VALUES: usize = 8192;

/// The family of all grids with this one's pattern, line sums and `fixed_cells`. The square must obey the rules.
pub fn generalize_square(square: &Square, rules: &Rules, fixed_cells: &[usize]) -> Result<Square> {
    if rules.exact_range.is_some() {
        return Ok(square.clone());
    }
    let directions = compute_directions(
        &square.cells,
        square.palette.len(),
        rules,
        fixed_cells,
        None,
    )?;
    let names = generate_variable_names(directions.len());
    let constants = square.palette.iter().map(Entry::constant).collect();
    let entries = build_forms(constants, directions, names);
    Ok(Square::from_labels(
        square.shape,
        &entries,
        square.cells.clone(),
    ))
}

/// A basis of the integer changes to the values that leave every line sum and fixed cell as it is.
/// Each cell has a label below `values`.
pub(super) fn compute_directions(
    labels: &[u32],
    values: usize,
    rules: &Rules,
    fixed_cells: &[usize],
    worker: Option<&Worker>,
) -> Result<Vec<Vec<BigInt>>> {
    if values > MAX_VALUES {
        return Err(build_limit_error("different values", MAX_VALUES));
    }
    let system = LinearSystem {
        labels,
        values,
        rules,
        fixed_cells,
        worker,
    };
    for prime in PRIMES {
        system.announce_activity("finding the entries that can vary", system.size());
        let support = compute_modular_support(system.equations(), values, prime, worker)?;
        if let Some(directions) = system.solve_on(&support)? {
            return Ok(directions);
        }
    }
    // Every prime was unlucky. With all values taking part, there is nothing to confirm.
    let everything = Support {
        varying: (0..values).collect(),
        dimension: 0,
    };
    let directions = system.solve_on(&everything)?;
    directions.ok_or_else(|| Error::internal("no basis was found for a family"))
}

fn build_limit_error(what: &str, limit: usize) -> Error {
    Error::limit(format!(
        "more than {limit} {what} is over the limit for generalizing"
    ))
}

/// The equations that a change to the values must solve.
struct LinearSystem<'a> {
    labels: &'a [u32],
    values: usize,
    rules: &'a Rules,
    fixed_cells: &'a [usize],
    worker: Option<&'a Worker>,
}

impl LinearSystem<'_> {
    fn size(&self) -> usize {
        self.rules.lines.len() + self.fixed_cells.len()
    }

    /// For each line and each fixed cell, the labels whose changes must add up to zero.
    fn equations(&self) -> impl Iterator<Item = Vec<usize>> {
        let label = |cell: usize| self.labels[cell] as usize;
        let of_lines = self
            .rules
            .lines
            .iter()
            .map(move |line| line.cells().map(label).collect());
        let of_fixed_cells = self.fixed_cells.iter().map(move |&cell| vec![label(cell)]);
        of_lines.chain(of_fixed_cells)
    }

    /// A short basis of the solutions that move only the support's values, or `None` if those may not be all.
    fn solve_on(&self, support: &Support) -> Result<Option<Vec<Vec<BigInt>>>> {
        let varying = support.varying.len();
        if varying > MAX_VARYING_VALUES {
            return Err(build_limit_error(
                "values that can vary",
                MAX_VARYING_VALUES,
            ));
        }
        self.announce_activity("solving the lines", self.size());
        let mut unknown_of = vec![None; self.values];
        for (unknown, &label) in support.varying.iter().enumerate() {
            unknown_of[label] = Some(unknown);
        }
        let varying_terms = |labels: Vec<usize>| {
            labels
                .into_iter()
                .filter_map(|label| unknown_of[label])
                .collect_vec()
        };
        let mut lattice = Lattice::<BigInt>::new_unconstrained(varying);
        // Short equations come first, since they cut the dimension while the numbers are still small.
        for terms in self.equations().map(varying_terms).sorted_by_key(Vec::len) {
            self.report_step(100 * varying * varying)?;
            lattice.require_sum(&terms, BigInt::zero())?;
        }
        if lattice.dimension() < support.dimension {
            return Ok(None);
        }

        self.announce_activity("making the coefficients small", 0);
        lattice.reduce_basis_cancellable(|| self.report_step(200 * varying))?;
        let mut directions = Vec::new();
        for slopes in lattice.directions() {
            let mut direction = vec![BigInt::zero(); self.values];
            for (&label, slope) in support.varying.iter().zip(slopes) {
                direction[label] = slope.clone();
            }
            directions.push(direction);
        }
        Ok(Some(directions))
    }

    fn announce_activity(&self, activity: &str, steps: usize) {
        if let Some(worker) = self.worker {
            worker.control().announce_activity(activity, steps as u64);
        }
    }

    /// Reports one step of about so many nanoseconds, and fails if the work is to stop.
    fn report_step(&self, nanos: usize) -> Result<()> {
        if let Some(worker) = self.worker {
            worker.count_case();
            worker.tick(nanos as u64)?;
        }
        Ok(())
    }
}

/// Adds the directions to the entries, as variables with these names.
///
/// The basis is first made easier to read, by steps that keep the family. Among numbers, each variable is made an entry
/// by itself where that can be done. Forms are not shifted, so they come back when the new variables are zero.
pub(super) fn build_forms(
    mut entries: Vec<Entry>,
    mut directions: Vec<Vec<BigInt>>,
    names: Vec<String>,
) -> Vec<Entry> {
    debug_assert_eq!(names.len(), directions.len());
    let are_numbers = entries.iter().all(|entry| entry.terms.is_empty());
    directions.sort_by_key(|direction| direction.iter().position(|slope| !slope.is_zero()));
    for index in 0..directions.len() {
        let Some(pivot_label) = select_pivot(&directions[index], &directions) else {
            continue;
        };
        let sign = directions[index][pivot_label].signum();
        let direction = directions[index]
            .iter()
            .map(|slope| slope * &sign)
            .collect_vec();
        if direction[pivot_label].is_one() {
            for other in &mut directions {
                eliminate_pivot(other, &direction, pivot_label);
            }
        }
        if are_numbers {
            shift_to_zero(&mut entries, &direction, pivot_label);
        }
        directions[index] = direction;
    }
    for (name, direction) in names.into_iter().zip(directions) {
        let variable = Entry::from_variable(name);
        for (entry, slope) in entries.iter_mut().zip(direction) {
            entry.add_multiple(&slope.into(), &variable);
        }
    }
    entries
}

/// The label whose entry is best suited to be the direction's variable by itself: the one with the smallest slope, and
/// of those the one that the fewest directions move.
fn select_pivot(direction: &[BigInt], all_directions: &[Vec<BigInt>]) -> Option<usize> {
    let count_nonzero = |label: usize| {
        all_directions
            .iter()
            .filter(|other| !other[label].is_zero())
            .count()
    };
    let moved = direction.iter().positions(|slope| !slope.is_zero());
    moved.min_by_key(|&label| (direction[label].abs(), count_nonzero(label)))
}

/// Makes `other` leave the pivot unchanged by subtracting a multiple of the direction, unless that makes its slopes
/// larger.
fn eliminate_pivot(other: &mut Vec<BigInt>, direction: &[BigInt], pivot_label: usize) {
    debug_assert!(direction[pivot_label].is_one());
    let largest = |slopes: &[BigInt]| slopes.iter().map(Signed::abs).max();
    let times = &other[pivot_label];
    let cleared = other
        .iter()
        .zip(direction)
        .map(|(slope, step)| slope - step * times)
        .collect_vec();
    if largest(&cleared) <= largest(other) {
        *other = cleared;
    }
}

/// Moves the entries along the direction until the pivot's constant is as near to zero as it may get.
fn shift_to_zero(entries: &mut [Entry], direction: &[BigInt], pivot_label: usize) {
    let mut shift = &entries[pivot_label].constant / &direction[pivot_label];
    // A fractional shift is harmless only where it can lead to integers, which a fractional square may need.
    if !direction[pivot_label].is_one() {
        shift = shift.round();
    }
    for (entry, slope) in entries.iter_mut().zip(direction) {
        entry.constant -= &shift * slope;
    }
}
