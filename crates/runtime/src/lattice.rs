//! The integer solutions of linear equations, narrowed one equation at a time.
//!
//! The solutions so far are an origin plus all integer combinations of some directions. The *slope* of a direction is
//! how much it changes the left side of a new equation. Subtracting a multiple of one direction from another keeps the
//! set of points, so Euclid's algorithm can be run on the slopes until only one is not zero. The equation then says how
//! far to go in that direction. If that is a whole number of steps, the origin moves there and the direction is dropped.
//! If not, there is no solution.
//!
//! Take `2x + 3y = 1`. The directions (1, 0) and (0, 1) have the slopes 2 and 3. They become (3, −2) and (−1, 1), with
//! the slopes 0 and 1. One step along the second meets the equation, so the solutions are `(−1, 1) + t·(3, −2)`.

use num_integer::Integer;
use num_traits::{CheckedAdd, CheckedMul, CheckedSub, Signed};

use sdsq_kernel::error::Error;

/// Machine integers report overflow; big ones never do.
pub trait LatticeInteger:
    Clone + Integer + Signed + CheckedAdd + CheckedSub + CheckedMul + From<i64>
{
}

impl<T: Clone + Integer + Signed + CheckedAdd + CheckedSub + CheckedMul + From<i64>> LatticeInteger
    for T
{
}

#[derive(Debug)]
pub struct Overflow;

impl From<Overflow> for Error {
    fn from(_: Overflow) -> Error {
        Error::limit("the numbers in this question are too large to solve its equations with")
    }
}

/// All points `origin + Σ tᵢ·directionᵢ` with integer `tᵢ`. The directions are independent.
#[derive(Clone, Debug, PartialEq)]
pub struct Lattice<T> {
    unknowns: usize,
    /// One after another: the origin is vector 0, and direction `i` is vector `i + 1`.
    vectors: Vec<T>,
    /// Scratch: how much each direction changes the equation in hand.
    slopes: Vec<T>,
    /// The product of the steps by which equations could change. Some multiple of an unsolvable system is
    /// unsolvable modulo this number.
    modulus: Option<T>,
}

impl<T: LatticeInteger> Lattice<T> {
    pub fn new_unconstrained(unknowns: usize) -> Lattice<T> {
        let mut vectors = vec![T::zero(); unknowns * (unknowns + 1)];
        for i in 0..unknowns {
            vectors[(i + 1) * unknowns + i] = T::one();
        }
        Lattice {
            unknowns,
            vectors,
            slopes: Vec::new(),
            modulus: Some(T::one()),
        }
    }

    /// The directions must be independent.
    pub fn from_basis<'a>(
        origin: &'a [T],
        directions: impl Iterator<Item = &'a [T]>,
    ) -> Lattice<T> {
        let vectors = origin.iter().chain(directions.flatten()).cloned().collect();
        Lattice {
            unknowns: origin.len(),
            vectors,
            slopes: Vec::new(),
            modulus: None,
        }
    }

    /// Like `clone_from`, without allocating once the buffers have grown.
    pub fn copy_from(&mut self, other: &Lattice<T>) {
        self.unknowns = other.unknowns;
        self.vectors.clone_from(&other.vectors);
        self.modulus.clone_from(&other.modulus);
    }

    pub fn origin(&self) -> &[T] {
        &self.vectors[..self.unknowns]
    }

    pub fn directions(&self) -> std::slice::Chunks<'_, T> {
        self.vectors[self.unknowns..].chunks(self.unknowns.max(1))
    }

    pub fn dimension(&self) -> usize {
        self.directions().len()
    }

    pub fn modulus(&self) -> Result<T, Overflow> {
        self.modulus.clone().ok_or(Overflow)
    }

    /// Keeps the points at which the unknowns, taken as often as they are listed, add up to `sum`.
    /// False if there are none, in which case only [`Lattice::modulus`] still has meaning.
    pub fn require_sum(&mut self, unknowns: &[usize], sum: T) -> Result<bool, Overflow> {
        self.require_linear_form(sum, |vector| {
            let mut terms = unknowns.iter().map(|&unknown| &vector[unknown]);
            terms.try_fold(T::zero(), |total, term| total.checked_add(term))
        })
    }

    /// The same for an equation with a coefficient for each unknown.
    pub fn require_equation(&mut self, coefficients: &[T], sum: T) -> Result<bool, Overflow> {
        self.require_linear_form(sum, |vector| compute_dot_product(coefficients, vector).ok())
    }

    /// `left_side` is linear in the vector, and gives `None` on overflow.
    fn require_linear_form(
        &mut self,
        sum: T,
        left_side: impl Fn(&[T]) -> Option<T>,
    ) -> Result<bool, Overflow> {
        let n = self.unknowns;
        let at_origin = left_side(self.origin()).ok_or(Overflow)?;
        let missing = sum.checked_sub(&at_origin).ok_or(Overflow)?;
        self.slopes.clear();
        for direction in self.vectors[n..].chunks(n.max(1)) {
            let slope = left_side(direction)
                .filter(can_be_negated)
                .ok_or(Overflow)?;
            self.slopes.push(slope);
        }
        let Some(pivot) = self.isolate_slope()? else {
            return Ok(missing.is_zero());
        };
        let slope = self.slopes[pivot].clone();
        if let Some(modulus) = &self.modulus {
            self.modulus = modulus.checked_mul(&slope.abs());
        }
        if !can_be_negated(&missing) {
            return Err(Overflow);
        }
        let (steps, remainder) = missing.div_rem(&slope);
        if !remainder.is_zero() {
            return Ok(false);
        }
        self.subtract_vector(0, pivot + 1, &-steps)?;
        let last = self.slopes.len() - 1;
        self.swap_directions(pivot, last);
        self.vectors.truncate(self.vectors.len() - n);
        debug_assert!(left_side(self.origin()).is_none_or(|reached| reached == sum));
        Ok(true)
    }

    /// Euclid's algorithm on the directions, until at most one of them has a slope. Gives that one.
    fn isolate_slope(&mut self) -> Result<Option<usize>, Overflow> {
        debug_assert_eq!(self.slopes.len(), self.dimension());
        loop {
            let slopes = self.slopes.iter().enumerate();
            let sloped = slopes.filter(|(_, slope)| !slope.is_zero());
            let Some((pivot, _)) = sloped.min_by_key(|(_, slope)| slope.abs()) else {
                return Ok(None);
            };
            let mut is_isolated = true;
            for other in 0..self.slopes.len() {
                if other != pivot && !self.slopes[other].is_zero() {
                    let (factor, remainder) = self.slopes[other].div_rem(&self.slopes[pivot]);
                    self.subtract_vector(other + 1, pivot + 1, &factor)?;
                    is_isolated &= remainder.is_zero();
                    self.slopes[other] = remainder;
                }
            }
            if is_isolated {
                return Ok(Some(pivot));
            }
        }
    }

    /// Subtracts `factor` times vector `source` from vector `target`.
    fn subtract_vector(
        &mut self,
        target: usize,
        source: usize,
        factor: &T,
    ) -> Result<(), Overflow> {
        debug_assert!(
            source != 0 && source != target,
            "the points must stay the same"
        );
        let n = self.unknowns;
        for i in 0..n {
            let change = self.vectors[source * n + i].checked_mul(factor);
            let entry = &mut self.vectors[target * n + i];
            *entry = entry
                .checked_sub(&change.ok_or(Overflow)?)
                .ok_or(Overflow)?;
        }
        Ok(())
    }

    fn swap_directions(&mut self, a: usize, b: usize) {
        let n = self.unknowns;
        for i in 0..n {
            self.vectors.swap((a + 1) * n + i, (b + 1) * n + i);
        }
    }

    fn get_vector(&self, index: usize) -> &[T] {
        &self.vectors[index * self.unknowns..][..self.unknowns]
    }

    /// The value of an unknown that is the same at every point.
    pub fn get_fixed_value(&self, unknown: usize) -> Option<&T> {
        let mut directions = self.directions();
        let is_fixed = directions.all(|direction| direction[unknown].is_zero());
        is_fixed.then(|| &self.origin()[unknown])
    }

    /// Whether two unknowns are equal at every point.
    fn are_always_equal(&self, a: usize, b: usize) -> bool {
        let mut vectors = self.vectors.chunks(self.unknowns);
        vectors.all(|vector| vector[a] == vector[b])
    }

    /// A pair among the first `count` unknowns that is equal at every point.
    pub fn find_equal_pair(&self, count: usize) -> Option<(usize, usize)> {
        for b in 0..count {
            for a in 0..b {
                if self.are_always_equal(a, b) {
                    return Some((a, b));
                }
            }
        }
        None
    }

    /// Describes the same points with short vectors.
    pub fn reduce_basis(&mut self) -> Result<(), Overflow> {
        self.reduce_basis_cancellable(|| Ok(()))
    }

    /// The same, calling `tick` before each step of a few passes over one vector. Its error ends the work.
    pub fn reduce_basis_cancellable<E: From<Overflow>>(
        &mut self,
        tick: impl Fn() -> Result<(), E>,
    ) -> Result<(), E> {
        // Every change makes a vector strictly shorter, so this ends.
        let mut has_changed = true;
        while has_changed {
            has_changed = false;
            for target in 0..=self.dimension() {
                for source in 1..=self.dimension() {
                    tick()?;
                    let factor =
                        find_nearest_multiple(self.get_vector(target), self.get_vector(source))?;
                    if target != source && !factor.is_zero() {
                        self.subtract_vector(target, source, &factor)?;
                        has_changed = true;
                    }
                }
            }
        }
        Ok(())
    }

    /// Describes the same points so that each direction is the last one to move some unknown.
    pub fn make_triangular(&mut self) -> Result<(), Overflow> {
        let mut triangular_count = 0;
        for unknown in 0..self.unknowns {
            // With no slope, the settled directions are left as they are.
            let mut slopes = std::mem::take(&mut self.slopes);
            slopes.clear();
            slopes.resize(triangular_count, T::zero());
            for direction in self.directions().skip(triangular_count) {
                slopes.push(direction[unknown].clone());
            }
            self.slopes = slopes;
            if let Some(pivot) = self.isolate_slope()? {
                self.swap_directions(pivot, triangular_count);
                triangular_count += 1;
            }
        }
        debug_assert_eq!(
            triangular_count,
            self.dimension(),
            "the directions are independent"
        );
        Ok(())
    }
}

/// Which multiple of `step` is nearest to `vector`. Of two that are equally near, the one nearer to zero.
fn find_nearest_multiple<T: LatticeInteger>(vector: &[T], step: &[T]) -> Result<T, Overflow> {
    let overlap = compute_dot_product(vector, step)?;
    let squared_length = compute_dot_product(step, step)?;
    let (factor, remainder) = overlap.div_rem(&squared_length);
    if remainder.abs() > squared_length - remainder.abs() {
        return Ok(factor + remainder.signum());
    }
    Ok(factor)
}

/// The most negative machine integer has no opposite, and dividing it by −1 would overflow.
fn can_be_negated<T: LatticeInteger>(value: &T) -> bool {
    T::zero().checked_sub(value).is_some()
}

pub fn compute_dot_product<T: LatticeInteger>(a: &[T], b: &[T]) -> Result<T, Overflow> {
    let mut total = T::zero();
    // Large lattices are sparse, and a product of big integers allocates.
    for (a, b) in a
        .iter()
        .zip(b)
        .filter(|(a, b)| !a.is_zero() && !b.is_zero())
    {
        let product = a.checked_mul(b).ok_or(Overflow)?;
        total = total.checked_add(&product).ok_or(Overflow)?;
    }
    Ok(total)
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::work::Random;

    #[test]
    fn a_lattice_holds_exactly_the_solutions() {
        let mut random = Random::seed_from_u64(1);
        let mut solvable = 0;
        for _ in 0..400 {
            let rows = (0..random.random_range(1..=3))
                .map(|_| [0; 4].map(|_| random.random_range(-3..=3i64)))
                .collect_vec();
            let solves = |point: &[i64]| {
                rows.iter()
                    .all(|row| compute_dot_product(&row[..3], point).unwrap() == row[3])
            };
            let mut lattice = Lattice::new_unconstrained(3);
            let exists = rows
                .iter()
                .all(|row| lattice.require_equation(&row[..3], row[3]).unwrap());
            if exists {
                solvable += 1;
                lattice.make_triangular().unwrap();
                lattice.reduce_basis().unwrap();
                assert!(solves(lattice.origin()));
                assert!(lattice.directions().all(|step| {
                    rows.iter()
                        .all(|row| compute_dot_product(&row[..3], step).unwrap() == 0)
                }));
            }
            for point in (0..3)
                .map(|_| -4..=4)
                .multi_cartesian_product()
                .filter(|point| solves(point))
            {
                let mut narrowed = lattice.clone();
                assert!(
                    exists && (0..3).all(|i| narrowed.require_sum(&[i], point[i]).unwrap()),
                    "{rows:?} lost {point:?}"
                );
            }
        }
        assert!((100..350).contains(&solvable));
    }

    #[test]
    fn the_module_example_holds() {
        let mut lattice = Lattice::<i64>::new_unconstrained(2);
        assert!(lattice.require_equation(&[2, 3], 1).unwrap());
        assert_eq!(lattice.origin(), [-1, 1]);
        assert_eq!(lattice.directions().collect_vec(), [[3, -2]]);
    }

    #[test]
    fn shortening_can_be_stopped() {
        let stopped =
            Lattice::<i64>::new_unconstrained(3).reduce_basis_cancellable(|| Err(Error::Stopped));
        assert!(matches!(stopped, Err(Error::Stopped)));
    }

    #[test]
    fn overflow_is_reported_rather_than_wrapped() {
        let mut lattice = Lattice::<i64>::new_unconstrained(2);
        assert!(lattice.require_sum(&[0], i64::MAX).unwrap());
        assert!(lattice.require_sum(&[0, 0, 1], 1).is_err());
        assert!(
            Lattice::<i64>::new_unconstrained(1)
                .require_equation(&[-1], i64::MIN)
                .is_err()
        );
    }
}
