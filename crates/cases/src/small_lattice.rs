//! The integer solutions of equations in a few labels, with no allocation: an enumeration narrows thousands of millions
//! of them.
//!
//! It does what [`Lattice`] does, whose file explains the method, but only for small numbers and a fixed greatest number
//! of labels. It also treats a collision as the end of a branch. Two labels *collide* if they are equal in every
//! solution, which no square allows.
//!
//! Sums and products wrap, since a check of each would keep the compiler from using vector instructions. They are right
//! all the same, because every entry of a vector is kept within [`MAX_ENTRY`]. [`add_multiple`] is the only place where an
//! entry changes, and it reports one that would be larger as an [`Overflow`].

use crate::pattern::family::Family;
use sdsq_runtime::lattice::{Lattice, Overflow};

/// No entry is ever larger. So a sum of up to 64 entries, times an entry, is within 64 bits.
const MAX_ENTRY: i64 = 1 << 28;

/// All points `origin + Σ tᵢ·directionᵢ` with integer `tᵢ`. The directions are independent.
/// A point has a value for each of up to `N` labels.
#[derive(Clone, Debug)]
pub struct SmallLattice<const N: usize> {
    /// How many entries of each vector are in use. The others are 0.
    labels: usize,
    /// How many directions are in use.
    dimension: usize,
    origin: [i64; N],
    directions: [[i64; N]; N],
}

/// Adds `factor` times `source` to `target`.
#[inline(always)]
fn add_multiple<const N: usize>(
    target: &mut [i64; N],
    factor: i64,
    source: &[i64; N],
) -> Result<(), Overflow> {
    // An entry is in range if, with `MAX_ENTRY` added, it has no bit from `2 * MAX_ENTRY` up. So one test does for all.
    let mut bits = 0;
    for (entry, added) in target.iter_mut().zip(source) {
        *entry = entry.wrapping_add(factor.wrapping_mul(*added));
        bits |= entry.wrapping_add(MAX_ENTRY) as u64;
    }
    // A much larger factor could have wrapped an entry back into range.
    if bits < 2 * MAX_ENTRY as u64 && factor.unsigned_abs() < 16 * MAX_ENTRY as u64 {
        Ok(())
    } else {
        Err(Overflow)
    }
}

#[inline(always)]
fn compute_dot_product<const N: usize>(a: &[i64; N], b: &[i64; N]) -> i64 {
    let mut sum = 0i64;
    for (a, b) in a.iter().zip(b) {
        sum = sum.wrapping_add(a.wrapping_mul(*b));
    }
    sum
}

/// The sum of the entries at these labels.
#[inline(always)]
fn sum_entries<const N: usize>(vector: &[i64; N], labels: &[u8]) -> i64 {
    let mut sum = 0i64;
    for &label in labels {
        sum = sum.wrapping_add(vector[usize::from(label)]);
    }
    sum
}

/// The integer nearest to `a / b`, with a half rounded towards 0. Floats divide faster, and their rounding does no harm:
/// adding any multiple of a direction to another vector keeps the lattice as it is.
#[inline(always)]
fn round_quotient(a: i64, b: i64) -> i64 {
    let quotient = a as f64 / b as f64;
    (quotient + 0.499_f64.copysign(quotient)) as i64
}

/// A point with no labels: a place for [`SmallLattice::restrict_from`] to write to.
impl<const N: usize> Default for SmallLattice<N> {
    fn default() -> Self {
        SmallLattice {
            labels: 0,
            dimension: 0,
            origin: [0; N],
            directions: [[0; N]; N],
        }
    }
}

impl<const N: usize> SmallLattice<N> {
    /// So many labels with any values.
    pub fn new_unconstrained(labels: usize) -> Self {
        debug_assert!(labels <= N);
        let axis = |axis: usize| std::array::from_fn(|label| i64::from(label == axis));
        SmallLattice {
            labels,
            dimension: labels,
            origin: [0; N],
            directions: std::array::from_fn(axis),
        }
    }

    /// The single point with these values, which must be small.
    pub fn from_point(values: &[i64]) -> Self {
        debug_assert!(values.iter().all(|value| value.abs() <= MAX_ENTRY));
        let mut point = SmallLattice {
            labels: values.len(),
            ..SmallLattice::default()
        };
        point.origin[..values.len()].copy_from_slice(values);
        point
    }

    /// The same with more labels, so that there are `labels` in all. The new ones take any values.
    pub fn with_labels<const MORE: usize>(&self, labels: usize) -> SmallLattice<MORE> {
        let mut wide = SmallLattice::from_point(self.origin());
        wide.labels = labels;
        wide.dimension = self.dimension;
        for (index, direction) in wide.directions[..self.dimension].iter_mut().enumerate() {
            direction[..self.labels].copy_from_slice(self.get_direction(index));
        }
        for new_label in self.labels..labels {
            wide.directions[wide.dimension][new_label] = 1;
            wide.dimension += 1;
        }
        wide
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    pub fn origin(&self) -> &[i64] {
        &self.origin[..self.labels]
    }

    pub fn get_direction(&self, index: usize) -> &[i64] {
        debug_assert!(index < self.dimension);
        &self.directions[index][..self.labels]
    }

    /// False only if no part with `variables` dimensions meets all the demands. A demand is some labels, with two sums
    /// of which they must have one.
    pub fn may_meet(
        &self,
        demands: &mut (impl Iterator<Item = (Vec<u8>, [i64; 2])> + Clone),
        variables: usize,
    ) -> bool {
        let Some((labels, sums)) = demands.next() else {
            return true;
        };
        let different_sums = if sums[0] == sums[1] {
            &sums[..1]
        } else {
            &sums[..]
        };
        let mut part = Self::default();
        for &sum in different_sums {
            // Numbers that are too large rule nothing out.
            let Ok(is_solvable) = part.restrict_from(self, &labels, sum) else {
                return true;
            };
            if is_solvable
                && part.dimension >= variables
                && part.may_meet(&mut demands.clone(), variables)
            {
                return true;
            }
        }
        false
    }

    /// Becomes the part of `wider` in which these labels add up to `sum`. No labels may collide in `wider`.
    /// False if that part is empty or makes two labels collide, and then `self` means nothing.
    #[inline(always)]
    pub fn restrict_from(
        &mut self,
        wider: &Self,
        labels: &[u8],
        sum: i64,
    ) -> Result<bool, Overflow> {
        debug_assert!(labels.len() <= 64, "the sums could wrap");
        let missing = sum
            .checked_sub(sum_entries(&wider.origin, labels))
            .ok_or(Overflow)?;
        self.labels = wider.labels;
        self.dimension = 0;
        self.origin = wider.origin;
        // A direction's slope is what a step along it adds to the sum. Euclid's algorithm gathers all slope in the one
        // direction `steep`. The others come out flat, and are the directions of the part.
        let mut steep = [0; N];
        let mut steep_slope = 0;
        for direction in &wider.directions[..wider.dimension] {
            let mut other = *direction;
            let mut other_slope = sum_entries(direction, labels);
            if steep_slope == 0 && other_slope != 0 {
                steep = other;
                steep_slope = other_slope;
                continue;
            }
            while other_slope != 0 {
                let factor = round_quotient(steep_slope, other_slope);
                add_multiple(&mut steep, -factor, &other)?;
                steep_slope -= factor * other_slope;
                std::mem::swap(&mut steep, &mut other);
                std::mem::swap(&mut steep_slope, &mut other_slope);
            }
            debug_assert_eq!(sum_entries(&other, labels), 0);
            self.directions[self.dimension] = other;
            self.dimension += 1;
        }
        if steep_slope == 0 {
            // The sum is the same at every point, so the part is all of `wider` or nothing.
            return Ok(missing == 0);
        }
        if missing.checked_rem(steep_slope).ok_or(Overflow)? != 0 {
            return Ok(false);
        }
        add_multiple(&mut self.origin, missing / steep_slope, &steep)?;
        debug_assert_eq!(sum_entries(&self.origin, labels), sum);
        Ok(!self.has_collision())
    }

    /// Two labels collide if they have equal entries in every vector. A hash of each label's entries shows quickly that
    /// most do not.
    #[inline(always)]
    fn has_collision(&self) -> bool {
        let directions = &self.directions[..self.dimension];
        let mut hashes = self.origin;
        for direction in directions {
            for (hash, entry) in hashes.iter_mut().zip(direction) {
                *hash = (*hash << 10).wrapping_add(*entry);
            }
        }
        // These loops have a fixed length and no branch, which makes them fast.
        let mut has_equal_hashes = false;
        for b in 1..N {
            for a in 0..b {
                has_equal_hashes |= hashes[a] == hashes[b];
            }
        }
        let collide = |a: usize, b: usize| {
            hashes[a] == hashes[b]
                && directions
                    .iter()
                    .all(|direction| direction[a] == direction[b])
                && self.origin[a] == self.origin[b]
        };
        has_equal_hashes && (1..self.labels).any(|b| (0..b).any(|a| collide(a, b)))
    }

    /// Describes the same points with short vectors, so that the numbers stay small as more equations come.
    /// Each step takes a multiple of a direction from another vector, which can be undone and so loses no point.
    #[inline(always)]
    pub fn reduce_basis(&mut self) -> Result<(), Overflow> {
        while self.shorten_directions_once()? {}
        for direction in &self.directions[..self.dimension] {
            let factor = round_quotient(
                compute_dot_product(&self.origin, direction),
                compute_dot_product(direction, direction),
            );
            add_multiple(&mut self.origin, -factor, direction)?;
        }
        Ok(())
    }

    /// Shortens each direction by each other one. False if none changed.
    #[inline(always)]
    fn shorten_directions_once(&mut self) -> Result<bool, Overflow> {
        let mut changed = false;
        for source in 0..self.dimension {
            let short = self.directions[source];
            let squared_length = compute_dot_product(&short, &short);
            debug_assert!(squared_length > 0, "the directions are independent");
            for (target, long) in self.directions[..self.dimension].iter_mut().enumerate() {
                if target == source {
                    continue;
                }
                let overlap = compute_dot_product(long, &short);
                if 2 * overlap.abs() > squared_length {
                    let factor = round_quotient(overlap, squared_length);
                    add_multiple(long, -factor, &short)?;
                    changed |= factor != 0;
                }
            }
        }
        Ok(changed)
    }

    /// The single point of a plane that is so many steps along its two directions.
    pub fn get_point(&self, steps: [i64; 2]) -> Result<Self, Overflow> {
        debug_assert_eq!(self.dimension, 2);
        let mut point = SmallLattice {
            labels: self.labels,
            origin: self.origin,
            ..SmallLattice::default()
        };
        for (count, direction) in steps.into_iter().zip(&self.directions) {
            add_multiple(&mut point.origin, count, direction)?;
        }
        Ok(point)
    }

    /// These solutions as the family of the pattern whose cells have these labels.
    pub fn to_family(&self, labels: Vec<u32>) -> Family {
        let directions = (0..self.dimension).map(|index| self.get_direction(index));
        Family {
            labels,
            used: self.labels,
            lattice: Lattice::from_basis(self.origin(), directions),
            avoid: Default::default(),
            allowed: Default::default(),
        }
    }
}
