//! The inner loop of the enumeration: all fillings of the last three columns, when the solutions so far are a plane.
//!
//! In a plane each label's value is a *term* `p·x + q·y + r`, where x and y are any integers. A filling, which
//! [`halves`](super::halves) calls a pair, gives two of the columns an equation each, and the third needs none:
//!
//! ```text
//! a·x + b·y + c = 0
//! d·x + e·y + f = 0
//! ```
//!
//! By Cramer's rule, x = (b·f − c·e) / D and y = (c·d − a·f) / D, with the determinant D = a·e − b·d. There are three
//! outcomes:
//!
//! - A *crossing*: D is not 0 and both quotients are integers. That point is an isolated square, unless two labels
//!   collide at it. For example, x + y − 3 = 0 and x − y − 1 = 0 cross at (2, 1).
//! - An *overlap*: D and both numerators are 0. One equation is a multiple of the other, as 2x + 2y − 6 = 0 is of
//!   x + y − 3 = 0, or neither has an x or a y. There may be a whole family, and the caller looks at these one by one.
//! - Otherwise there is no integer solution.
//!
//! # Why floats are exact here
//!
//! Processors divide eight floats at a time, but no integers. A 32-bit float holds every integer up to 2²⁴, and
//! [`Bounds`] first makes sure that D and the numerators are at most 2²¹, so they are exact. The quotient has two
//! roundings, which move it by about a quarter at most. So if the true quotient is an integer, it is the nearest one.
//! That nearest integer is multiplied by D again, which is exact too, and compared with the numerator. So no crossing is
//! missed, and none is made up. With larger numbers [`Plane::solve_pairs`] declines.
//!
//! The loops are plain ones over [`load_lanes`](super::lanes), which the compiler turns into vector instructions where it
//! would not inline an iterator. They run on to a whole number of lanes; what the extra lanes compute is never used.

#![allow(
    clippy::needless_range_loop,
    reason = "lanes are indexed alike in several arrays"
)]

use super::halves::{COEFFICIENTS, Halves};
use super::inner_cells::{LABELS, Solutions, Unpicked, WIDTH};
use super::lanes::{
    LANES, ROUNDING_BIAS, detect_collisions, find_flagged_indices, load_lanes, to_integer, to_mask,
};
use super::sides::Sides;

/// Room for 36² pairs and some extra lanes. It is a power of two, so that `index % PAIRS` is a cheap way to spare the
/// check of an index.
const PAIRS: usize = 2048;
/// The most that a determinant or a numerator may be.
const MAX_EXACT_INTEGER: i64 = 1 << 21;
/// The cells of a column, and the greatest frequency, at the largest order.
const COLUMN_CELLS: i64 = WIDTH as i64 + 1;
const MAX_FREQUENCY: i64 = COLUMN_CELLS * COLUMN_CELLS;

/// The numbers of the bits in a pair's flags.
const CROSSES: u32 = 0;
const OVERLAPS: u32 = 1;

/// Each label's value `p·x + q·y + r`, as `[p, q, r]`.
type Terms = [[i32; 3]; LABELS];

/// The most that the coefficients of any column's equation `a·x + b·y + c = 0` can be, in absolute value.
struct Bounds {
    a: i64,
    b: i64,
    c: i64,
}

impl Bounds {
    #[inline(always)]
    fn from_plane(plane: &Solutions) -> Bounds {
        let column_sum = |vector: &[i64]| {
            let largest = vector.iter().fold(1, |most, value| value.abs().max(most));
            COLUMN_CELLS * largest
        };
        Bounds {
            a: column_sum(plane.get_direction(0)),
            b: column_sum(plane.get_direction(1)),
            c: column_sum(plane.origin()) + MAX_FREQUENCY,
        }
    }

    /// Whether all that is computed in floats is exact, and all that is computed in 32 bits fits.
    #[inline(always)]
    fn are_small(&self) -> bool {
        let slope = self.a.max(self.b);
        if slope > 1 << 10 || self.c > 1 << 16 {
            return false;
        }
        let determinant = 2 * self.a * self.b;
        let numerator = 2 * slope * self.c;
        if determinant.max(numerator) > MAX_EXACT_INTEGER {
            return false;
        }
        let high_digit = numerator / COLUMN_CELLS;
        self.radix() * (high_digit + 1) < 1 << 30
    }

    /// The radix of the two digits in [`Plane::drop_colliding_overlaps`]. A low digit is `p·b − q·a`, where p and q are
    /// at most a fifth of the bounds for a and b. So two low digits differ by less than this.
    #[inline(always)]
    fn radix(&self) -> i64 {
        4 * self.a * self.b / COLUMN_CELLS + 1
    }
}

/// The buffers for one plane, which are used again for the next.
pub(super) struct Plane {
    halves: Halves,
    /// By pair, the x and the y at which its lines cross, if they do.
    xs: [i32; PAIRS],
    ys: [i32; PAIRS],
    /// By pair, the bits [`CROSSES`] and [`OVERLAPS`]. They are made as wide as a lane, and searched as bytes.
    flags: [i32; PAIRS],
    flag_bytes: [u8; PAIRS],
    /// The pairs that cross, and in the same order their [sizes](Plane::sizes).
    crossings: [u16; PAIRS],
    sizes: [i32; PAIRS],
    crossing_count: usize,
    /// The pairs that overlap.
    overlaps: [u16; PAIRS],
    overlap_count: usize,
}

impl Default for Plane {
    fn default() -> Plane {
        Plane {
            halves: Halves::default(),
            xs: [0; PAIRS],
            ys: [0; PAIRS],
            flags: [0; PAIRS],
            flag_bytes: [0; PAIRS],
            crossings: [0; PAIRS],
            sizes: [0; PAIRS],
            crossing_count: 0,
            overlaps: [0; PAIRS],
            overlap_count: 0,
        }
    }
}

impl Plane {
    /// Finds the overlaps, and the crossings too if isolated squares are requested.
    /// False if the numbers are too large, and nothing was done.
    #[inline(always)]
    pub fn solve_pairs(
        &mut self,
        sides: &Sides,
        unpicked: &Unpicked,
        plane: &Solutions,
        wants_isolated: bool,
    ) -> bool {
        debug_assert_eq!(plane.dimension(), 2);
        let bounds = Bounds::from_plane(plane);
        if !bounds.are_small() {
            return false;
        }
        let labels = sides.labels();
        let along_x = plane.get_direction(0);
        let along_y = plane.get_direction(1);
        let origin = plane.origin();

        let mut float_terms = [[0.0; 4]; LABELS];
        for (label, term) in float_terms[..labels].iter_mut().enumerate() {
            *term = [
                along_x[label] as f32,
                along_y[label] as f32,
                origin[label] as f32,
                0.0,
            ];
        }
        self.halves.build_halves(sides, unpicked, &float_terms);
        self.intersect_pairs();

        let mut terms = [[0; 3]; LABELS];
        for (label, term) in terms[..labels].iter_mut().enumerate() {
            *term = [
                along_x[label] as i32,
                along_y[label] as i32,
                origin[label] as i32,
            ];
        }
        self.crossing_count = if wants_isolated {
            find_flagged_indices(
                CROSSES,
                &self.flag_bytes,
                self.pair_count(),
                &mut self.crossings,
            )
        } else {
            0
        };
        self.measure_crossings(&terms, labels);
        self.overlap_count = find_flagged_indices(
            OVERLAPS,
            &self.flag_bytes,
            self.pair_count(),
            &mut self.overlaps,
        );
        self.drop_colliding_overlaps(&terms, labels, bounds.radix() as i32);
        true
    }

    /// Applies Cramer's rule to every pair: one upper way against eight lower ways at a time.
    #[inline(always)]
    fn intersect_pairs(&mut self) {
        let upper = &self.halves.upper;
        let lower = &self.halves.lower;
        for upper_way in 0..upper.ways {
            let above: [f32; COEFFICIENTS] =
                std::array::from_fn(|index| upper.coefficients[index][upper_way]);
            for lower_way in (0..lower.ways).step_by(LANES) {
                let below: [[f32; LANES]; COEFFICIENTS] =
                    std::array::from_fn(|index| load_lanes(&lower.coefficients[index], lower_way));
                let mut xs = [0; LANES];
                let mut ys = [0; LANES];
                let mut flags = [0; LANES];
                for lane in 0..LANES {
                    let coefficients =
                        [0, 1, 2, 3, 4, 5].map(|index| above[index] + below[index][lane]);
                    let intersection = Intersection::from_equations(coefficients);
                    xs[lane] = intersection.x;
                    ys[lane] = intersection.y;
                    flags[lane] = intersection.flags;
                }
                // The next upper way overwrites what the extra lanes leave here.
                let pair = upper_way * lower.ways + lower_way;
                self.xs[pair..][..LANES].copy_from_slice(&xs);
                self.ys[pair..][..LANES].copy_from_slice(&ys);
                self.flags[pair..][..LANES].copy_from_slice(&flags);
            }
        }
        let pairs = self.halves.pair_count();
        // Thirty-two bytes fill a vector, so this loop has no slow remainder.
        let flags = &self.flags[..pairs.next_multiple_of(32)];
        for (byte, flag) in self.flag_bytes.iter_mut().zip(flags) {
            *byte = *flag as u8;
        }
        self.flag_bytes[pairs..][..LANES].fill(0);
    }

    /// Gives each crossing its size. Nothing wraps: x and y are at most 2²¹, and a term's p and q are below 2⁸.
    #[inline(always)]
    fn measure_crossings(&mut self, terms: &Terms, labels: usize) {
        for start in (0..self.crossing_count).step_by(LANES) {
            let mut xs = [0; LANES];
            let mut ys = [0; LANES];
            for (lane, pair) in load_lanes(&self.crossings, start).into_iter().enumerate() {
                xs[lane] = self.xs[usize::from(pair) % PAIRS];
                ys[lane] = self.ys[usize::from(pair) % PAIRS];
            }
            let mut values = [[0; LANES]; LABELS];
            let mut sizes = [0; LANES];
            for label in 0..LABELS {
                let [p, q, r] = terms[label];
                for lane in 0..LANES {
                    let moved = p
                        .wrapping_mul(xs[lane])
                        .wrapping_add(q.wrapping_mul(ys[lane]));
                    values[label][lane] = moved.wrapping_add(r);
                    sizes[lane] = sizes[lane].max(values[label][lane].wrapping_abs());
                }
            }
            let collides = detect_collisions(&mut values, labels);
            for lane in 0..LANES {
                sizes[lane] &= !collides[lane];
            }
            self.sizes[start..][..LANES].copy_from_slice(&sizes);
        }
    }

    /// Drops the overlaps on whose line `a·x + b·y + c = 0` two labels collide.
    ///
    /// Two terms are equal all along a line exactly if they have the same slope along it and agree at one of its points,
    /// which need not be an integer point. For the term `p·x + q·y + r`:
    ///
    /// - Its slope in the line's direction (b, −a) is `p·b − q·a`.
    /// - Where the line meets the x axis, a times its value is `r·a − p·c`. If a is 0, the y axis serves, and b times
    ///   its value is `r·b − q·c`.
    ///
    /// These two become the low and the high digit of one number, so that one comparison does for both. That number is
    /// linear in p, q and r, with three weights that depend only on the line.
    ///
    /// If neither equation has an x or a y, there is no line, and the pair stays.
    #[inline(always)]
    fn drop_colliding_overlaps(&mut self, terms: &Terms, labels: usize, radix: i32) {
        let mut kept = 0usize;
        for start in (0..self.overlap_count).step_by(LANES) {
            let pairs = load_lanes(&self.overlaps, start);
            let used_lanes = LANES.min(self.overlap_count - start);
            let mut a = [0; LANES];
            let mut b = [0; LANES];
            let mut c = [0; LANES];
            for lane in 0..used_lanes {
                let line = self.get_equation(pairs[lane]);
                a[lane] = line[0];
                b[lane] = line[1];
                c[lane] = line[2];
            }
            let mut p_weights = [0; LANES];
            let mut q_weights = [0; LANES];
            let mut r_weights = [0; LANES];
            for lane in 0..LANES {
                let uses_y_axis = to_mask(a[lane] == 0);
                let high_c = c[lane].wrapping_mul(radix);
                p_weights[lane] = b[lane].wrapping_sub(high_c & !uses_y_axis);
                q_weights[lane] = a[lane].wrapping_neg().wrapping_sub(high_c & uses_y_axis);
                r_weights[lane] = (a[lane] | (b[lane] & uses_y_axis)).wrapping_mul(radix);
            }
            let mut numbers = [[0; LANES]; LABELS];
            for label in 0..LABELS {
                let [p, q, r] = terms[label];
                for lane in 0..LANES {
                    let of_p = p.wrapping_mul(p_weights[lane]);
                    let of_q = q.wrapping_mul(q_weights[lane]);
                    let of_r = r.wrapping_mul(r_weights[lane]);
                    numbers[label][lane] = of_p.wrapping_add(of_q).wrapping_add(of_r);
                }
            }
            let collides = detect_collisions(&mut numbers, labels);
            for lane in 0..used_lanes {
                // Writing first and then counting the pair or not spares a branch that cannot be foreseen.
                let stays = (collides[lane] == 0) | (a[lane] | b[lane] == 0);
                self.overlaps[kept % PAIRS] = pairs[lane];
                kept = kept.wrapping_add(usize::from(stays));
            }
        }
        debug_assert!(kept <= self.overlap_count);
        self.overlap_count = kept;
    }

    /// How many fillings were tried.
    pub fn pair_count(&self) -> usize {
        self.halves.pair_count()
    }

    /// For each crossing, the largest absolute value in its square, or 0 if two labels collide there.
    pub fn sizes(&self) -> &[i32] {
        &self.sizes[..self.crossing_count]
    }

    /// The pair of the crossing at this index of [`Plane::sizes`].
    pub fn get_crossing(&self, index: usize) -> u16 {
        self.crossings[index]
    }

    /// The x and the y at which a pair crosses.
    pub fn get_crossing_steps(&self, pair: u16) -> [i64; 2] {
        let pair = usize::from(pair);
        [self.xs[pair].into(), self.ys[pair].into()]
    }

    /// The pairs that overlap, but for those on whose line two labels collide.
    pub fn overlaps(&self) -> &[u16] {
        &self.overlaps[..self.overlap_count]
    }

    /// See [`Halves::get_equation`].
    #[inline(always)]
    pub fn get_equation(&self, pair: u16) -> [i32; 3] {
        self.halves.get_equation(pair)
    }

    /// See [`Halves::get_columns`].
    #[inline(always)]
    pub fn get_columns(&self, pair: u16) -> [[u8; WIDTH]; 3] {
        self.halves.get_columns(pair)
    }
}

/// How the two lines of a pair meet. `x` and `y` mean something only if they cross.
struct Intersection {
    x: i32,
    y: i32,
    flags: i32,
}

impl Intersection {
    #[inline(always)]
    fn from_equations([a, b, c, d, e, f]: [f32; COEFFICIENTS]) -> Intersection {
        let determinant = a * e - b * d;
        let x_numerator = b * f - c * e;
        let y_numerator = c * d - a * f;
        // A determinant of 0 makes the quotients infinite or undefined, and then neither comparison holds.
        let inverse = 1.0 / determinant;
        let rounded_x = x_numerator * inverse + ROUNDING_BIAS;
        let rounded_y = y_numerator * inverse + ROUNDING_BIAS;
        let is_x_whole = (rounded_x - ROUNDING_BIAS) * determinant == x_numerator;
        let is_y_whole = (rounded_y - ROUNDING_BIAS) * determinant == y_numerator;
        // `&&` would be a branch.
        let crosses = is_x_whole & is_y_whole;
        let overlaps = (determinant == 0.0) & (x_numerator == 0.0) & (y_numerator == 0.0);
        Intersection {
            x: to_integer(rounded_x),
            y: to_integer(rounded_y),
            flags: (to_mask(crosses) & (1 << CROSSES)) | (to_mask(overlaps) & (1 << OVERLAPS)),
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::{CROSSES, Intersection, MAX_EXACT_INTEGER, OVERLAPS};
    use sdsq_runtime::work::Random;

    #[test]
    fn floats_agree_with_integers_up_to_the_largest_numbers_allowed() {
        let mut random = Random::seed_from_u64(1);
        let mut outcomes = [0; 3];
        for _ in 0..50_000 {
            let slope = 1 << random.random_range(0..=10);
            let constant = MAX_EXACT_INTEGER / (2 * slope);
            let [a, b, d, e] = [0; 4].map(|_| random.random_range(-slope..=slope));
            // Lines through one point, with the second sometimes moved off it by the least amount.
            let reach = (constant - 1) / (2 * slope);
            let [x, y] = [0; 2].map(|_| random.random_range(-reach..=reach));
            let c = -(a * x + b * y);
            let f = -(d * x + e * y) + random.random_range(0..=1);

            let intersection =
                Intersection::from_equations([a, b, c, d, e, f].map(|number| number as f32));
            let determinant = a * e - b * d;
            let numerators = [b * f - c * e, c * d - a * f];
            if determinant != 0 && numerators.iter().all(|top| top % determinant == 0) {
                assert_eq!(intersection.flags, 1 << CROSSES);
                let point = [intersection.x, intersection.y].map(i64::from);
                assert_eq!(point, numerators.map(|top| top / determinant));
            } else if determinant == 0 && numerators == [0, 0] {
                assert_eq!(intersection.flags, 1 << OVERLAPS);
            } else {
                assert_eq!(intersection.flags, 0);
            }
            outcomes[intersection.flags as usize] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
    }
}
