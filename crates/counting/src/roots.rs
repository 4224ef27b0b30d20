//! The points at which the count of a plan's fillings is evaluated: a root of unity for each column.
//!
//! A point is written as exponents: with the modulus `N`, `k` stands for the root `e^(2πik/N)`. Three changes to a point
//! keep the real part of the function that is averaged:
//!
//! - Reordering the roots, since the function is symmetric.
//! - Turning them all alike, since the exponents in each of its terms add up to zero.
//! - Mirroring them, which conjugates it, since its coefficients are real.
//!
//! So one point stands for each orbit, weighted by the orbit's share of all points. With two columns and `N = 4`, only
//! the distance between the roots matters, and (0, 0), (0, 1) and (0, 2) stand for 4, 8 and 4 of the 16 points.

use std::f64::consts::TAU;

use itertools::Itertools;

use super::arithmetic_circuit::{ComplexLanes, LANES, Node};
use super::value_multiset::count_permutations;

/// One point of each orbit, in blocks of [`LANES`] points.
pub(super) struct Roots {
    modulus: usize,
    width: usize,
    /// The powers of each point's roots: by block, then by column, then by exponent.
    powers: Vec<ComplexLanes>,
    /// By block. They add up to 1.
    pub weights: Vec<[f64; LANES]>,
}

struct Orbit {
    /// The least of its points.
    point: Vec<usize>,
    /// Its share of all points.
    weight: f64,
}

impl Roots {
    pub fn new(width: usize, modulus: usize) -> Roots {
        let circle = (0..modulus)
            .map(|k| compute_sin_cos(k, modulus))
            .collect_vec();
        let mut powers = Vec::new();
        let mut weights = Vec::new();
        for block in list_orbits(width, modulus).chunks(LANES) {
            // Spare lanes in the last block repeat a point, with no weight.
            let weight = |lane: usize| block.get(lane).map_or(0.0, |orbit| orbit.weight);
            weights.push(std::array::from_fn(weight));
            for (column, exponent) in (0..width).cartesian_product(0..modulus) {
                let mut power = ComplexLanes::default();
                for (lane, orbit) in block.iter().cycle().take(LANES).enumerate() {
                    let (sine, cosine) = circle[orbit.point[column] * exponent % modulus];
                    power.re[lane] = cosine;
                    power.im[lane] = sine;
                }
                powers.push(power);
            }
        }
        debug_assert!((weights.iter().flatten().sum::<f64>() - 1.0).abs() < 1e-9);
        Roots {
            modulus,
            width,
            powers,
            weights,
        }
    }

    /// Which of a block's [`Roots::powers`] is this column's root raised to this exponent.
    pub fn get_input(&self, column: usize, exponent: i64) -> Node {
        (column * self.modulus + exponent.rem_euclid(self.modulus as i64) as usize) as Node
    }

    /// How many powers each block has.
    pub fn input_count(&self) -> usize {
        self.width * self.modulus
    }

    /// For each block, every power of every column's root.
    pub fn powers(&self) -> impl Iterator<Item = &[ComplexLanes]> {
        self.powers.chunks_exact(self.input_count())
    }
}

/// Of `k` in `modulus` parts of a turn.
fn compute_sin_cos(k: usize, modulus: usize) -> (f64, f64) {
    // The shorter way round has the smaller rounding error.
    let parts = if 2 * k > modulus {
        k as f64 - modulus as f64
    } else {
        k as f64
    };
    (TAU * parts / modulus as f64).sin_cos()
}

fn list_orbits(width: usize, modulus: usize) -> Vec<Orbit> {
    // Turning shows that every orbit has the same share of the points that start with 0 as it has of all points.
    let starting_with_zero = modulus.pow(width as u32 - 1);
    let mut orbits = Vec::new();
    for rest in (0..modulus).combinations_with_replacement(width - 1) {
        let point = [vec![0], rest].concat();
        let images = list_sorted_images(&point, modulus);
        if images[0] != point {
            continue;
        }
        let mut members = 0;
        for image in &images {
            let repeats = image[1..].iter().dedup_with_count();
            members += count_permutations(repeats.map(|(copies, _)| copies));
        }
        let weight = members as f64 / starting_with_zero as f64;
        orbits.push(Orbit { point, weight });
    }
    orbits
}

/// The points of an orbit that ascend from 0, the least first.
fn list_sorted_images(point: &[usize], modulus: usize) -> Vec<Vec<usize>> {
    let minus_one = modulus - 1;
    let mut images = Vec::new();
    for new_zero in point {
        for sign in [1, minus_one] {
            let moved = point
                .iter()
                .map(|root| (root + modulus - new_zero) * sign % modulus);
            images.push(moved.sorted().collect_vec());
        }
    }
    images.sort_unstable();
    images.dedup();
    images
}
