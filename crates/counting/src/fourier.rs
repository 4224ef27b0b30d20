//! Counts the fillings of a plan of order 6 as one coefficient of a polynomial, by a discrete Fourier transform.
//!
//! # The polynomial
//!
//! Give each inner column a variable. A multiset with the sum that a row needs becomes a polynomial with a term for each
//! of its orders, whose exponents are the entries. Multiplying rows adds their exponents, column by column. So the
//! product of the rows, summed over every way to distribute the [`ValueMultiset`], counts the fillings by their column sums.
//!
//! For a small example, let two rows and two columns each need the sum 1, from the inner values 0, 0, 1, 1. Each row is
//! `x + y`, and their product is `x² + 2xy + y²`. The required sums are the exponents of `xy`, so there are 2 fillings.
//!
//! # Its coefficient
//!
//! The polynomial is never multiplied out. It is divided by the required term, and averaged over all points whose
//! coordinates are `N`-th roots of unity. A term averages to 1 if `N` divides all its exponents, and otherwise to 0. In
//! the example, with `N = 2`, `(x + y)² / xy` is 4, 0, 0 and 4 at the points `(±1, ±1)`, and the mean is 2.
//!
//! This counts the fillings whose column sums are right modulo `N`. All fillings have the same total, so a wrong one
//! among them has a column that is too high by `N` or more, and another that is as much too low. [`OrientedPlan::new`] picks
//! `N` so large that the inner values cannot supply one of these.
//!
//! Every order of the required sums has the same count. Taking all orders at once makes the function symmetric, so that
//! few points need be visited: see [`Roots`].
//!
//! # Rounding
//!
//! The sums are in floats. A count is given only if [`error_bound`] leaves just one integer that it can be.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::arithmetic_circuit::{ArithmeticCircuit, ComplexLanes, Dual, LANES, Node};
use super::roots::Roots;
use super::value_multiset::{
    Multiset, ValueMultiset, build_multiset, count_permutations, create_singleton, get_counts,
    get_min_index, subtract_multiset, with_copies,
};
use sdsq_cases::plan::Plan;
use sdsq_kernel::error::Result;
use sdsq_runtime::vectors::SimdMode;
use sdsq_runtime::work::Worker;

/// The inner cells of a line.
const WIDTH: usize = 5;
/// The points grow with the fourth power of the modulus.
const MAX_MODULUS: i32 = 48;
/// Roundings that a row's polynomial can gather: for each column a root (14), a product (3) and a sum (5).
const ROUNDINGS_PER_ROW: usize = 22 * WIDTH;
/// The four products of rows, the weights, and the last additions and division.
const OTHER_ROUNDINGS: usize = 40;

/// Keeps its points and its memory from one plan to the next.
#[derive(Default)]
pub(super) struct FourierCounter {
    roots_by_modulus: BTreeMap<usize, Roots>,
    /// Made on first use, since it is large.
    products: Option<ArithmeticCircuit>,
}

impl FourierCounter {
    /// `None` if the plan is not of order 6, is too widely spread, or has so many fillings that rounding could hide one.
    pub fn count_fillings(
        &mut self,
        plan: &Plan,
        vectors: SimdMode,
        worker: &Worker,
    ) -> Result<Option<u128>> {
        let inner_values = ValueMultiset::new(plan, WIDTH, MAX_MODULUS - 1);
        let Some(inner_values) = inner_values.filter(|inner_values| inner_values.width == WIDTH)
        else {
            return Ok(None);
        };
        // The transposed plan has as many fillings, and may be cheaper.
        let problems = (0..2).filter_map(|side| OrientedPlan::new(plan, &inner_values, side));
        let Some(problem) = problems.min_by(|a, b| a.estimate_cost().total_cmp(&b.estimate_cost()))
        else {
            return Ok(None);
        };
        let roots = self.roots_by_modulus.entry(problem.modulus);
        let roots = roots.or_insert_with(|| Roots::new(WIDTH, problem.modulus));
        let products = self.products.get_or_insert_default();
        let Some(polynomial) = Polynomial::build_circuit(&problem, &inner_values, roots, products)
        else {
            return Ok(None);
        };

        worker.tick((products.size() * roots.weights.len()) as u64)?;
        let means = vectors.run_vectorized(
            #[inline(always)]
            || Means::average_over_roots(roots, &polynomial, products),
        );
        let required_orders = count_permutations(problem.column_sums.iter().counts().into_values());
        let fillings = means.quotient / required_orders as f64;

        let error = compute_error_bound(&polynomial, &means, roots, products);
        let nearest = fillings.round();
        let is_certain = error < 0.5 && (fillings - nearest).abs() <= error;
        Ok(is_certain.then_some(nearest as u128))
    }
}

/// A plan, with the lines that end on one of its sides as the rows. Sums are of the multiset's lowered values.
struct OrientedPlan {
    /// The multisets that each row can hold, the row with fewest first.
    choices: [Vec<Multiset>; WIDTH],
    /// Ascending.
    column_sums: Vec<i64>,
    modulus: usize,
}

impl OrientedPlan {
    /// `None` if the modulus would be too large.
    fn new(plan: &Plan, inner_values: &ValueMultiset, side: usize) -> Option<OrientedPlan> {
        let mut column_sums = inner_values.compute_required_sums(plan, 1 - side);
        column_sums.sort_unstable();
        // No column can exceed its required sum by more than the first of these, or fall short by more than the second.
        let most_excess = inner_values.entries().rev().take(WIDTH).sum::<i64>() - column_sums[0];
        let most_shortfall =
            column_sums[WIDTH - 1] - inner_values.entries().take(WIDTH).sum::<i64>();
        let modulus = 1 + most_excess.min(most_shortfall).max(1);
        if modulus > MAX_MODULUS.into() {
            return None;
        }

        let mut choices: [Vec<Multiset>; WIDTH] = Default::default();
        for (multisets, need) in choices
            .iter_mut()
            .zip(inner_values.compute_required_sums(plan, side))
        {
            inner_values.for_each_row(need, &mut |row| multisets.push(build_multiset(row)));
        }
        choices.sort_by_key(Vec::len);
        Some(OrientedPlan {
            choices,
            column_sums,
            modulus: modulus as usize,
        })
    }

    /// A guess at the points times the products at each, only for comparing.
    fn estimate_cost(&self) -> f64 {
        let combinations: f64 = self.choices.iter().map(|row| row.len() as f64).product();
        self.modulus.pow(4) as f64 * combinations.sqrt()
    }
}

/// The nodes of the [`ArithmeticCircuit`] that a count reads.
struct Polynomial {
    /// The product of the five rows, summed over all ways to distribute the inner values.
    fillings: Node,
    /// That divided by the required term, summed over the orders of the required sums.
    quotient: Node,
    /// Every multiset that some row uses.
    rows: Vec<RowNode>,
    /// The most additions that a product of rows goes through on its way into `fillings`.
    additions: usize,
}

struct RowNode {
    node: Node,
    /// The number of its terms, and so the greatest size that it can have.
    orders: usize,
}

/// The ways in which two rows use one multiset between them.
#[derive(Default)]
struct Pairs {
    ways: Vec<[Multiset; 2]>,
    /// The sum of their products, once it is needed.
    node: Option<Node>,
}

impl Polynomial {
    /// Writes the polynomial into `products`. `None` if it needs too many nodes.
    ///
    /// Two rows are paired above the middle one and two below. Pairs that use the same multiset are added up before
    /// they are multiplied further, which saves most of the products.
    fn build_circuit(
        problem: &OrientedPlan,
        inner_values: &ValueMultiset,
        roots: &Roots,
        products: &mut ArithmeticCircuit,
    ) -> Option<Polynomial> {
        products.reset_nodes(roots.input_count());
        // Rows with few choices are paired with rows that have many.
        let [middle, few_above, few_below, many_below, many_above] = &problem.choices;
        let upper_pairs = group_pairs_by_multiset(few_above, many_above, inner_values);
        let mut lower_pairs = group_pairs_by_multiset(few_below, many_below, inner_values);

        let values = inner_values
            .values
            .iter()
            .map(|&value| value.into())
            .collect();
        let mut builder = NodeBuilder::new(values, roots, products);
        let mut terms = Vec::new();
        for (used_above, mut above) in upper_pairs {
            let mut endings = Vec::new();
            for &row in middle {
                let left = subtract_multiset(inner_values.all - used_above, row);
                if let Some(below) = left.and_then(|left| lower_pairs.get_mut(&left)) {
                    endings.push([
                        builder.build_pairs_node(below)?,
                        builder.build_row_node(row)?,
                    ]);
                }
            }
            if !endings.is_empty() {
                terms.push([
                    builder.products.add_sum(&endings)?,
                    builder.build_pairs_node(&mut above)?,
                ]);
            }
        }
        let rows = builder.rows;
        let fillings = products.add_sum(&terms)?;

        // To divide by the required term in every order is to multiply by one more row, which holds the negated sums.
        let negated_sums = problem.column_sums.iter().map(|sum| -sum);
        let (copies, values): (Vec<usize>, Vec<i64>) = negated_sums.dedup_with_count().unzip();
        let required =
            NodeBuilder::new(values, roots, products).build_row_node(with_copies(&copies))?;
        Some(Polynomial {
            fillings,
            quotient: products.add_sum(&[[fillings, required]])?,
            rows,
            additions: few_above.len() + few_below.len() + middle.len() + terms.len(),
        })
    }
}

fn group_pairs_by_multiset(
    few: &[Multiset],
    many: &[Multiset],
    inner_values: &ValueMultiset,
) -> FxHashMap<Multiset, Pairs> {
    let mut pairs: FxHashMap<Multiset, Pairs> = FxHashMap::default();
    pairs.reserve(4 * many.len());
    for &first in few {
        for &second in many {
            let both = first + second;
            if subtract_multiset(inner_values.all, both).is_some() {
                pairs.entry(both).or_default().ways.push([first, second]);
            }
        }
    }
    pairs
}

/// Makes the nodes for multisets of some values, each only once. Its methods give `None` when the nodes run out.
struct NodeBuilder<'a> {
    values: Vec<i64>,
    roots: &'a Roots,
    products: &'a mut ArithmeticCircuit,
    known: FxHashMap<Multiset, Node>,
    /// The known multisets that fill a whole row.
    rows: Vec<RowNode>,
}

impl<'a> NodeBuilder<'a> {
    fn new(
        values: Vec<i64>,
        roots: &'a Roots,
        products: &'a mut ArithmeticCircuit,
    ) -> NodeBuilder<'a> {
        NodeBuilder {
            values,
            roots,
            products,
            known: FxHashMap::default(),
            rows: Vec::new(),
        }
    }

    fn build_pairs_node(&mut self, pairs: &mut Pairs) -> Option<Node> {
        if pairs.node.is_none() {
            let mut terms = Vec::with_capacity(pairs.ways.len());
            for &[first, second] in &pairs.ways {
                terms.push([self.build_row_node(first)?, self.build_row_node(second)?]);
            }
            pairs.node = Some(self.products.add_sum(&terms)?);
        }
        pairs.node
    }

    fn build_row_node(&mut self, multiset: Multiset) -> Option<Node> {
        self.build_row_prefix(multiset, WIDTH)
    }

    /// The polynomial of a multiset in the first `length` columns: each value in turn stands in the last of them.
    fn build_row_prefix(&mut self, multiset: Multiset, length: usize) -> Option<Node> {
        let copies = get_counts(multiset);
        debug_assert_eq!(usize::from(copies.iter().sum::<u8>()), length);
        if length == 1 {
            return Some(
                self.roots
                    .get_input(0, self.values[get_min_index(multiset)]),
            );
        }
        if let Some(&node) = self.known.get(&multiset) {
            return Some(node);
        }
        let mut terms = [[0; 2]; WIDTH];
        let mut count = 0;
        for index in (0..self.values.len()).filter(|&index| copies[index] > 0) {
            let power = self.roots.get_input(length - 1, self.values[index]);
            terms[count] = [
                self.build_row_prefix(multiset - create_singleton(index), length - 1)?,
                power,
            ];
            count += 1;
        }
        let node = self.products.add_sum(&terms[..count])?;
        self.known.insert(multiset, node);
        if length == WIDTH {
            let orders = count_permutations(copies.map(usize::from));
            self.rows.push(RowNode { node, orders });
        }
        Some(node)
    }
}

/// Means over all points.
struct Means {
    /// Of [`Polynomial::quotient`]. The imaginary parts cancel between mirrored points.
    quotient: f64,
    /// For each of [`Polynomial::rows`], of the fourth power of its size.
    fourth_powers: Vec<f64>,
}

impl Means {
    /// Each lane keeps its own sums until the end, so that the loops become vector code.
    #[inline(always)]
    fn average_over_roots(
        roots: &Roots,
        polynomial: &Polynomial,
        products: &mut ArithmeticCircuit,
    ) -> Means {
        let mut quotient = [0.0; LANES];
        let mut fourth_powers = vec![[0.0; LANES]; polynomial.rows.len()];
        for (inputs, weights) in roots.powers().zip(&roots.weights) {
            let values = products.evaluate_nodes(inputs);
            for (sums, row) in fourth_powers.iter_mut().zip(&polynomial.rows) {
                let ComplexLanes { re, im } = &values[usize::from(row.node)];
                for lane in 0..LANES {
                    let square = re[lane] * re[lane] + im[lane] * im[lane];
                    sums[lane] += weights[lane] * square * square;
                }
            }
            let ComplexLanes { re, .. } = &values[usize::from(polynomial.quotient)];
            for lane in 0..LANES {
                quotient[lane] += weights[lane] * re[lane];
            }
        }
        let total = |lanes: &[f64; LANES]| lanes.iter().sum();
        Means {
            quotient: total(&quotient),
            fourth_powers: fourth_powers.iter().map(total).collect(),
        }
    }
}

/// How far rounding can have moved the count.
///
/// A row is off by at most [`ROUNDINGS_PER_ROW`] roundings of its number of orders. In a product this is multiplied by
/// the other four rows, whose mean size is at most the product of their 4-norms, by Hölder's inequality. The sum of that
/// over the five rows of every product is a derivative: that of the polynomial, if each row has its norm as its value
/// and its number of orders as its slope.
///
/// Every other rounding is relative to a whole product of five rows. Each of the product's five terms in the derivative
/// bounds its mean size, so these roundings count a fifth.
fn compute_error_bound(
    polynomial: &Polynomial,
    means: &Means,
    roots: &Roots,
    products: &ArithmeticCircuit,
) -> f64 {
    let mut rows = Vec::with_capacity(polynomial.rows.len());
    for (row, fourth_power) in polynomial.rows.iter().zip(&means.fourth_powers) {
        let dual = Dual {
            value: fourth_power.powf(0.25),
            slope: row.orders as f64,
        };
        rows.push((row.node, dual));
    }
    let derivative = products.compute_derivative(polynomial.fillings, &rows);
    // The required sums are one more row, and each block of points is one more addition.
    let of_whole_products =
        ROUNDINGS_PER_ROW + polynomial.additions + roots.weights.len() + OTHER_ROUNDINGS;
    let roundings = ROUNDINGS_PER_ROW + of_whole_products.div_ceil(WIDTH);
    // A rounding is at most half of epsilon. The other half covers all terms of higher order.
    roundings as f64 * f64::EPSILON * derivative
}
