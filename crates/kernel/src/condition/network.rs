//! What `network-2` adds to `network-1`: a number in the order encoding for each node of the conditions' circuit.
//!
//! The clauses of a node only define it from its operands, and its domain holds every value that those can give. So each
//! grid extends to exactly one assignment of the new variables. A unit clause for each conjunct then keeps the grids that
//! meet the conditions.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Conditions;
use super::circuit::{Circuit, Node, NodeId};
use crate::cnf::{Cnf, Lit};
use crate::error::{Error, Result};
use crate::number::Number;
use crate::primes::is_prime;
use crate::rules::Rules;
use crate::symbol_encoding::SymbolEncoding;

/// No sum of two numbers of this size overflows.
const MAX_MAGNITUDE: f64 = 1e18;

/// Roughly how many clauses the nodes take, if the entries are within the bound. It is an error if a value could overflow.
pub fn estimate_clauses(
    circuit: &Circuit,
    live_nodes: &[NodeId],
    cell_count: usize,
    bound: i64,
) -> Result<f64> {
    // For each node, upper bounds on its magnitude and on the size of its domain.
    let mut extents = vec![(0.0, 0.0); circuit.nodes().len()];
    let mut total = 0.0;
    for &id in live_nodes {
        let node = circuit.get_node(id);
        let operands = node
            .operands()
            .into_iter()
            .map(|operand| extents[operand])
            .collect_vec();
        let largest = operands.iter().map(|extent| extent.0).fold(0.0, f64::max);
        let input_size: f64 = operands.iter().map(|extent| extent.1).sum();
        let (magnitude, size) = match node {
            &Node::Constant(value) => ((value as f64).abs(), 1.0),
            Node::Cell(_) => (bound as f64, f64::INFINITY),
            Node::Linear(terms, constant) => {
                let scaled = terms
                    .iter()
                    .map(|&(term, coefficient)| extents[term].0 * (coefficient as f64).abs());
                let magnitude: f64 = scaled.sum();
                let size = operands
                    .iter()
                    .map(|extent| extent.1)
                    .product::<f64>()
                    .min(2.0 * magnitude + 1.0);
                let is_count = terms.iter().all(|&(term, coefficient)| {
                    circuit.get_node(term).is_boolean() && coefficient == terms[0].1
                });
                if is_count {
                    total += input_size * input_size.log2().powi(2);
                } else if terms.len() > 1 {
                    total += size
                        .min(2.0 * magnitude)
                        .powi(2)
                        .min(4.0 * operands.iter().map(|extent| extent.1).product::<f64>());
                }
                (magnitude + (*constant as f64).abs(), size)
            }
            Node::Abs(_) | Node::Min(_) | Node::Max(_) | Node::Select(..) => (largest, input_size),
            &Node::Remainder(_, modulus) => (modulus as f64, input_size),
            Node::Frequency(_) => {
                total += 2.0 * input_size * cell_count as f64;
                (cell_count as f64, cell_count as f64 + 1.0)
            }
            Node::Distinct(_) | Node::Prime(_) => {
                total += 8.0 * input_size;
                (1.0, 2.0)
            }
            Node::NonNegative(_) | Node::Zero(_) | Node::Not(_) | Node::All(_) | Node::Any(_) => {
                (1.0, 2.0)
            }
        };
        if magnitude > MAX_MAGNITUDE {
            return Err(Error::limit(format!(
                "a term of the conditions can reach {magnitude:.1e}, over a formula's limit of {MAX_MAGNITUDE:.0e}"
            )));
        }
        extents[id] = (magnitude, size.min(2.0 * magnitude + 1.0));
        total += 3.0 * (extents[id].1 + operands.len() as f64);
    }
    Ok(total)
}

pub(crate) fn require_conditions(
    cnf: &mut Cnf,
    rules: &Rules,
    symbols: &SymbolEncoding,
    conditions: &Conditions,
) {
    cnf.begin_section("conditions");
    let numbers = encode_nodes(
        cnf,
        rules,
        symbols,
        conditions.circuit(),
        conditions.live_nodes(),
    );
    for conjunct in conditions.conjuncts() {
        cnf.add_clause([numbers[conjunct].get_at_least_literal(1)]);
    }
}

/// A number for each of the `live_nodes`, which must have passed [`estimate_clauses`].
pub fn encode_nodes(
    cnf: &mut Cnf,
    rules: &Rules,
    symbols: &SymbolEncoding,
    circuit: &Circuit,
    live_nodes: &[NodeId],
) -> BTreeMap<NodeId, Number> {
    let mut numbers = BTreeMap::<NodeId, Number>::new();
    // Sums that differ only in their constant share their clauses, and so do the frequencies of one value.
    let mut sums = BTreeMap::new();
    let mut frequencies = BTreeMap::new();
    for &id in live_nodes {
        let get_literal = |operand: &NodeId| numbers[operand].get_at_least_literal(1);
        let number = match circuit.get_node(id) {
            &Node::Constant(value) => Number::from_constant(value),
            &Node::Cell(cell) => symbols.cells[cell].clone(),
            Node::Linear(terms, constant) => sums
                .entry(terms)
                .or_insert_with(|| encode_sum(cnf, circuit, &numbers, terms))
                .to_scaled(1, *constant),
            Node::Abs(operand) => encode_function(cnf, &numbers[operand], i64::abs),
            Node::Min(operands) => encode_max(
                cnf,
                &operands
                    .iter()
                    .map(|operand| numbers[operand].to_negated())
                    .collect_vec(),
            )
            .to_negated(),
            Node::Max(operands) => encode_max(
                cnf,
                &operands
                    .iter()
                    .map(|operand| numbers[operand].clone())
                    .collect_vec(),
            ),
            Node::Remainder(operand, modulus) => {
                encode_function(cnf, &numbers[operand], |value| value.rem_euclid(*modulus))
            }
            Node::Frequency(operand) => {
                let mut cases = Vec::new();
                for &value in numbers[operand].values() {
                    let frequency = frequencies.entry(value).or_insert_with(|| {
                        match symbols.symbols.binary_search(&value) {
                            Ok(symbol) => symbols.encode_frequency_in_grid(cnf, rules, symbol),
                            Err(_) => Number::from_constant(0),
                        }
                    });
                    cases.push((
                        numbers[operand].get_differs_literals(value).to_vec(),
                        frequency.clone(),
                    ));
                }
                encode_cases(cnf, &cases)
            }
            Node::Select(guard, then, otherwise) => {
                let guard = get_literal(guard);
                encode_cases(
                    cnf,
                    &[
                        (vec![!guard], numbers[then].clone()),
                        (vec![guard], numbers[otherwise].clone()),
                    ],
                )
            }
            Node::NonNegative(operand) => {
                Number::from_literal(numbers[operand].get_at_least_literal(0))
            }
            Node::Zero(operand) => Number::from_literal(encode_equality(cnf, &numbers[operand], 0)),
            Node::Prime(operand) => {
                encode_function(cnf, &numbers[operand], |value| is_prime(value).into())
            }
            Node::Distinct(operands) => {
                let mut holders = BTreeMap::<i64, Vec<Lit>>::new();
                for number in operands.iter().map(|operand| &numbers[operand]) {
                    for &value in number.values() {
                        holders
                            .entry(value)
                            .or_default()
                            .push(encode_equality(cnf, number, value));
                    }
                }
                let repeats = holders
                    .into_values()
                    .map(|literals| {
                        Number::count_literals(cnf, literals.into_iter(), 2).get_at_least_literal(2)
                    })
                    .collect_vec();
                Number::from_literal(!encode_disjunction(cnf, &repeats))
            }
            Node::Not(operand) => Number::from_literal(!get_literal(operand)),
            Node::All(operands) => Number::from_literal(!encode_disjunction(
                cnf,
                &operands
                    .iter()
                    .map(|operand| !get_literal(operand))
                    .collect_vec(),
            )),
            Node::Any(operands) => Number::from_literal(encode_disjunction(
                cnf,
                &operands.iter().map(get_literal).collect_vec(),
            )),
        };
        numbers.insert(id, number);
    }
    numbers
}

/// A cardinality network counts the Boolean terms of each coefficient, and a tree of adders sums the rest.
fn encode_sum(
    cnf: &mut Cnf,
    circuit: &Circuit,
    numbers: &BTreeMap<NodeId, Number>,
    terms: &[(NodeId, i64)],
) -> Number {
    let scale = |number: &Number, coefficient: i64| {
        if coefficient > 0 {
            number.to_scaled(coefficient, 0)
        } else {
            number.to_negated().to_scaled(-coefficient, 0)
        }
    };
    let mut summands = Vec::new();
    let mut literals_by_coefficient = BTreeMap::<i64, Vec<Lit>>::new();
    for &(term, coefficient) in terms {
        if circuit.get_node(term).is_boolean() {
            literals_by_coefficient
                .entry(coefficient)
                .or_default()
                .push(numbers[&term].get_at_least_literal(1));
        } else {
            summands.push(scale(&numbers[&term], coefficient));
        }
    }
    for (coefficient, literals) in literals_by_coefficient {
        summands.push(scale(
            &Number::count_literals(cnf, literals.iter().copied(), literals.len()),
            coefficient,
        ));
    }
    if let [only] = &summands[..] {
        return only.clone();
    }
    let low = summands.iter().map(Number::min_value).sum();
    let high = summands.iter().map(Number::max_value).sum();
    Number::sum_terms(cnf, &summands.iter().collect_vec(), low, high)
}

fn encode_equality(cnf: &mut Cnf, number: &Number, value: i64) -> Lit {
    if number.values().binary_search(&value).is_err() {
        return Lit::FALSE;
    }
    cnf.define_and(
        number.get_at_least_literal(value),
        !number.get_above_literal(value),
    )
}

fn encode_disjunction(cnf: &mut Cnf, literals: &[Lit]) -> Lit {
    let any = cnf.new_variable();
    for &literal in literals {
        cnf.add_clause([!literal, any]);
    }
    cnf.add_clause(literals.iter().copied().chain([!any]));
    any
}

/// A new number whose domain is the union of these numbers' domains.
fn declare_union<'a>(cnf: &mut Cnf, numbers: impl Iterator<Item = &'a Number>) -> Number {
    let values = numbers.flat_map(|number| number.values()).copied();
    Number::new_variable(cnf, values.sorted_unstable().dedup().collect())
}

/// Equals the number of a case unless one of the case's literals is true. Exactly one case must have none that is.
fn encode_cases(cnf: &mut Cnf, cases: &[(Vec<Lit>, Number)]) -> Number {
    let result = declare_union(cnf, cases.iter().map(|(_, number)| number));
    for (excuses, number) in cases {
        number.require_at_most(cnf, &result, excuses);
        for &value in number.values() {
            cnf.add_clause(excuses.iter().copied().chain([
                number.get_above_literal(value),
                !result.get_above_literal(value),
            ]));
        }
    }
    result
}

fn encode_function(cnf: &mut Cnf, operand: &Number, function: impl Fn(i64) -> i64) -> Number {
    let cases = operand.values().iter().map(|&value| {
        (
            operand.get_differs_literals(value).to_vec(),
            Number::from_constant(function(value)),
        )
    });
    encode_cases(cnf, &cases.collect_vec())
}

/// It is at least each operand, and reaches a value only if some operand does.
fn encode_max(cnf: &mut Cnf, operands: &[Number]) -> Number {
    let result = declare_union(cnf, operands.iter());
    for operand in operands {
        operand.require_at_most(cnf, &result, &[]);
    }
    for &value in result.values() {
        let reaches = operands
            .iter()
            .map(|operand| operand.get_at_least_literal(value));
        cnf.add_clause(reaches.chain([!result.get_at_least_literal(value)]));
    }
    result
}
