//! A quick look, modulo a prime, at which unknowns of a large homogeneous system can be other than zero.
//!
//! Gaussian elimination modulo a prime works on small numbers, so it is fast where exact elimination is not. A random
//! solution then shows which unknowns can move: one that can is zero in it only by a chance of about one in the prime.
//! An unlucky prime or draw can give a wrong set of unknowns. But the rank can only drop modulo a prime, so the
//! dimension found here is never below the true one, and `generalize.rs` uses that to confirm the result.

use num_integer::Integer;
use rand::{RngExt, SeedableRng};

use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Random, Worker};

/// Small enough that a product fits 32 bits, and a row can take all its updates in 64 bits before it is reduced.
pub(super) const PRIMES: [u64; 3] = [65_521, 65_519, 65_497];
const RANDOM_SOLUTIONS: usize = 3;

/// Where the solutions of a system lie.
pub(super) struct Support {
    /// The unknowns that seem to be other than zero in some solution.
    pub varying: Vec<usize>,
    /// How many independent solutions on those unknowns show that they are all.
    pub dimension: usize,
}

/// Each equation lists the unknowns that add up to zero, with repeats.
pub(super) fn compute_modular_support(
    equations: impl Iterator<Item = Vec<usize>>,
    unknowns: usize,
    prime: u64,
    worker: Option<&Worker>,
) -> Result<Support> {
    debug_assert!(prime <= u64::from(u16::MAX));
    let mut echelon = Echelon {
        prime,
        pivots: vec![None; unknowns],
    };
    for terms in equations {
        if let Some(worker) = worker {
            worker.count_case();
            worker.tick((unknowns * unknowns) as u64)?;
        }
        echelon.add_row(&terms);
    }

    let mut moves = vec![false; unknowns];
    let mut random = Random::seed_from_u64(prime);
    for _ in 0..RANDOM_SOLUTIONS {
        for (moves, value) in moves.iter_mut().zip(echelon.sample_solution(&mut random)) {
            *moves |= value != 0;
        }
    }
    Ok(Support {
        varying: (0..unknowns).filter(|&unknown| moves[unknown]).collect(),
        dimension: echelon
            .pivots
            .iter()
            .filter(|pivot| pivot.is_none())
            .count(),
    })
}

/// Equations modulo a prime, no two of which begin with the same unknown.
struct Echelon {
    prime: u64,
    /// By unknown: if an equation begins with it, the later coefficients of that equation, scaled so that it has 1.
    pivots: Vec<Option<Vec<u16>>>,
}

impl Echelon {
    fn add_row(&mut self, terms: &[usize]) {
        let prime = self.prime;
        let mut row = vec![0u64; self.pivots.len()];
        for &unknown in terms {
            row[unknown] += 1;
        }
        for leading in 0..row.len() {
            let coefficient = row[leading] % prime;
            if coefficient == 0 {
                continue;
            }
            let rest = &mut row[leading + 1..];
            let Some(pivot) = &self.pivots[leading] else {
                let inverse = invert_modulo(coefficient, prime);
                let scaled = rest
                    .iter()
                    .map(|value| (value % prime * inverse % prime) as u16);
                self.pivots[leading] = Some(scaled.collect());
                return;
            };
            // Nothing overflows here. Wrapping only spares the checks, so that the loop is vectorized.
            let factor = (prime - coefficient) as u32;
            for (value, &step) in rest.iter_mut().zip(pivot) {
                *value = value.wrapping_add(factor.wrapping_mul(step.into()).into());
            }
        }
    }

    /// Goes from the last unknown to the first. One that begins an equation is solved for, and any other is drawn.
    fn sample_solution(&self, random: &mut Random) -> Vec<u64> {
        let prime = self.prime;
        let mut solution = vec![0; self.pivots.len()];
        for (unknown, pivot) in self.pivots.iter().enumerate().rev() {
            solution[unknown] = match pivot {
                Some(coefficients) => {
                    let later = coefficients.iter().zip(&solution[unknown + 1..]);
                    let sum: u64 = later.map(|(&times, value)| u64::from(times) * value).sum();
                    (prime - sum % prime) % prime
                }
                None => random.random_range(1..prime),
            };
        }
        solution
    }
}

fn invert_modulo(value: u64, prime: u64) -> u64 {
    let bezout = (value as i64).extended_gcd(&(prime as i64));
    debug_assert_eq!(bezout.gcd, 1);
    bezout.x.rem_euclid(prime as i64) as u64
}
