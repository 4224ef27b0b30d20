//! Shows that an objective is unbounded, by a ray of squares along which it improves without limit.
//!
//! The rules hold on the whole family through a square. Along a ray `square + t·direction`, each node of a circuit is
//! piecewise linear in `t`, if the direction is a multiple of every modulus. Its constant terms are below `2^B`, where `B`
//! follows from the depth of the sums, and its slopes are integers. So no comparison changes beyond `t = 2^(B+1)`, and one
//! exact evaluation there decides the conditions for all large `t`, and gives the sign of the objective's slope.
//! Primality is not piecewise linear, so a value that is tested for it must be constant or keep one divisor along the ray.

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use sdsq_kernel::condition::Conditions;
use sdsq_kernel::condition::circuit::{Circuit, Node, NodeId};
use sdsq_kernel::condition::evaluate::evaluate_nodes;
use sdsq_kernel::condition::objective::Sense;
use sdsq_kernel::constraint::ConstraintType;
use sdsq_kernel::error::{Error, Result};
use sdsq_square::Square;
use sdsq_square::entry::{Entry, to_rational};
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// Solving for a family is cubic in the order.
const MAX_VALUE_COUNT: usize = 400;
const MAX_DIRECTION_COUNT: usize = 64;
/// What one sum can add to the size of a constant term: a 64-bit coefficient, times fewer than 2^32 terms.
const BITS_PER_SUM: usize = 96;
/// The value of `t` at which the flags are checked. It only has to be past the collisions between entries.
const CHECKED_PARAMETER: i64 = 1 << 40;
/// The greatest even number, odd composite and prime of 64 bits. Beyond them no set of values changes.
const MAX_EVEN: i64 = i64::MAX - 1;
const MAX_ODD: [i64; 2] = [i64::MAX, i64::MAX - 24];

/// A square of forms in `x` that answers the question for every large enough integer `x`, with a value of the objective that
/// improves with `x`. Only the basis of the family through `square` is tried, with sums and differences of two directions.
pub(crate) fn find_improving_ray(
    question: &Question,
    objective: &Objective,
    square: &Square,
) -> Result<Option<Square>> {
    if question.effective_bound().is_some() || square.indexed().0.len() > MAX_VALUE_COUNT {
        return Ok(None);
    }
    let flags = question
        .clone()
        .without_constraints(&[ConstraintType::Conditions]);
    let family = match question.to_relaxed().generalize_square(square) {
        Err(Error::Limit(_)) => return Ok(None),
        family => family?,
    };
    let (circuit, node) = objective.compile_circuit(question)?;
    let mut required_nodes = question
        .conditions()
        .map_or(&[][..], Conditions::conjuncts)
        .to_vec();
    required_nodes.push(node.is_defined);
    let live_nodes = circuit.collect_reachable(&[&required_nodes[..], &[node.value]].concat());
    let bit_count = BITS_PER_SUM * (1 + compute_sum_depth(&circuit, &live_nodes));
    let parameter = BigInt::from(1) << (bit_count + 2);
    let initial_period = BigInt::from(1 + u8::from(question.allowed().has_sets()));
    let period = live_nodes
        .iter()
        .fold(initial_period, |period, &id| match circuit.get_node(id) {
            &Node::Remainder(_, modulus) => period.lcm(&modulus.into()),
            _ => period,
        });

    let (Some(origin), Some(period)) = (square.to_integers(), period.to_i64()) else {
        return Ok(None);
    };
    let compute_scale = |slopes: &[BigInt]| {
        compute_composite_scale(&circuit, &live_nodes, &origin, slopes, &parameter)
    };
    for direction in list_directions(&family) {
        let slopes = direction.iter().map(|slope| slope * period).collect_vec();
        let Some(scale) = compute_scale(&slopes) else {
            continue;
        };
        let slopes = slopes.iter().map(|slope| slope * &scale).collect_vec();
        if compute_scale(&slopes) != Some(BigInt::from(1)) {
            continue;
        }
        let get_entry = |cell: usize, parameter: &BigInt| &slopes[cell] * parameter + origin[cell];
        let Some(values) = evaluate_nodes(&circuit, &live_nodes, origin.len(), |cell| {
            get_entry(cell, &parameter)
        }) else {
            continue;
        };
        let value = &values[node.value];
        let improves = value.bits() > bit_count as u64
            && value.is_positive() == (objective.record().sense == Sense::Maximize);
        if !improves || required_nodes.iter().any(|&id| values[id].is_zero()) {
            continue;
        }
        let stays_allowed = origin.iter().zip(&slopes).all(|(entry, slope)| {
            let limits = if entry.is_even() {
                &[MAX_EVEN][..]
            } else {
                &MAX_ODD
            };
            slope.is_zero()
                || limits.iter().all(|&limit| {
                    question
                        .allowed()
                        .contains(if slope.is_positive() { limit } else { -limit })
                })
        });
        // Sums, forms and given cells are linear in `t`, so they hold everywhere if they hold at 0 and at one more point.
        let member = (0..origin.len())
            .map(|cell| get_entry(cell, &CHECKED_PARAMETER.into()).to_i64())
            .collect::<Option<Vec<i64>>>();
        if stays_allowed
            && member.is_some_and(|member| {
                flags
                    .objections(&Square::from_integers(square.shape, &member))
                    .is_empty()
            })
        {
            let forms = origin.iter().zip(slopes).map(|(&entry, slope)| {
                let mut form = Entry::from(entry);
                form.add_multiple(&to_rational(slope), &Entry::from_variable("x".into()));
                form
            });
            return Square::new(square.scheme(), square.order(), forms).map(Some);
        }
    }
    Ok(None)
}

/// The factor by which to multiply `slopes` so that each varying operand `a + s·t` of a `Prime` node has a divisor of `a` in
/// `s`. It is 1 only if all of them are composite for every large `t`. `None` if the circuit cannot be evaluated.
fn compute_composite_scale(
    circuit: &Circuit,
    live_nodes: &[NodeId],
    origin: &[i64],
    slopes: &[BigInt],
    parameter: &BigInt,
) -> Option<BigInt> {
    let mut scale = BigInt::from(1);
    let is_prime_test = |&&id: &&NodeId| matches!(circuit.get_node(id), Node::Prime(_));
    let prime_tests = live_nodes.iter().filter(is_prime_test).collect_vec();
    if prime_tests.is_empty() {
        return Some(scale);
    }
    let evaluate = |parameter: &BigInt| -> Option<Vec<BigInt>> {
        evaluate_nodes(circuit, live_nodes, origin.len(), |cell| {
            &slopes[cell] * parameter + origin[cell]
        })
    };
    let values = evaluate(parameter)?;
    let next_values = evaluate(&(parameter + BigInt::from(1)))?;
    for operand in prime_tests
        .into_iter()
        .flat_map(|&id| circuit.get_node(id).operands())
    {
        let slope: BigInt = &next_values[operand] - &values[operand];
        let intercept: BigInt = &values[operand] - &slope * parameter;
        if !slope.is_zero() && slope.gcd(&intercept) == BigInt::from(1) {
            scale = scale.lcm(&intercept.abs().max(BigInt::from(2)));
        }
    }
    Some(scale)
}

/// The most linear nodes on a path through the circuit.
fn compute_sum_depth(circuit: &Circuit, live_nodes: &[NodeId]) -> usize {
    let mut depths = vec![0; circuit.nodes().len()];
    for &id in live_nodes {
        let node = circuit.get_node(id);
        let operand_depth = node
            .operands()
            .into_iter()
            .map(|operand| depths[operand])
            .max();
        depths[id] = operand_depth.unwrap_or(0) + usize::from(matches!(node, Node::Linear(..)));
    }
    depths.into_iter().max().unwrap_or(0)
}

/// Each direction gives a slope to every cell.
fn list_directions(family: &Square) -> impl Iterator<Item = Vec<BigInt>> {
    let get_slope = |cell: usize, name: &String| {
        family
            .get_entry(cell)
            .terms
            .get(name)
            .map_or(BigInt::ZERO, |slope| slope.to_integer())
    };
    let basis = family
        .variable_names()
        .into_iter()
        .map(|name| {
            (0..family.shape.cell_count())
                .map(|cell| get_slope(cell, name))
                .collect_vec()
        })
        .collect_vec();
    let pairs = basis
        .clone()
        .into_iter()
        .array_combinations()
        .flat_map(|[first, second]| {
            [1, -1].map(|sign| {
                first
                    .iter()
                    .zip(&second)
                    .map(|(a, b)| a + b * sign)
                    .collect_vec()
            })
        });
    let directions = basis.into_iter().chain(pairs);
    directions
        .flat_map(|direction| [direction.iter().map(|slope| -slope).collect(), direction])
        .take(MAX_DIRECTION_COUNT)
}
