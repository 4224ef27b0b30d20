//! What `reference-2` adds to `reference-1`: each node of the conditions' circuit as the table of its operation.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Conditions;
use super::circuit::{Node, NodeId};
use crate::cnf::{Cnf, Lit};
use crate::primes::is_prime;
use crate::reference::{OneHot, get_value_literal, scale_quantity, sum_terms, tabulate_function};

pub(crate) fn require_conditions(cnf: &mut Cnf, cells: &[OneHot], conditions: &Conditions) {
    cnf.begin_section("conditions");
    let constant = |value: i64| OneHot::from([(value, Lit::TRUE)]);
    let map = |cnf: &mut Cnf, operand: &OneHot, function: &dyn Fn(i64) -> i64| {
        tabulate_function(cnf, operand, &constant(0), |value, _| function(value))
    };
    let mut values = BTreeMap::<NodeId, OneHot>::new();
    for &id in conditions.live_nodes() {
        let fold = |cnf: &mut Cnf, operands: &[NodeId], function: fn(i64, i64) -> i64| {
            let operands = operands.iter().map(|operand| values[operand].clone());
            operands
                .reduce(|a, b| tabulate_function(cnf, &a, &b, function))
                .expect("a node has operands")
        };
        let count_equal = |cnf: &mut Cnf, pairs: &mut dyn Iterator<Item = (&OneHot, &OneHot)>| {
            let matches = pairs
                .map(|(a, b)| tabulate_function(cnf, a, b, |a, b| (a == b).into()))
                .collect_vec();
            sum_terms(cnf, matches)
        };
        let value = match conditions.circuit().get_node(id) {
            &Node::Constant(value) => constant(value),
            &Node::Cell(cell) => cells[cell].clone(),
            Node::Linear(terms, offset) => {
                let terms = terms
                    .iter()
                    .map(|(term, coefficient)| scale_quantity(&values[term], *coefficient));
                sum_terms(cnf, terms.chain([constant(*offset)]))
            }
            Node::Abs(operand) => map(cnf, &values[operand], &i64::abs),
            Node::Min(operands) | Node::All(operands) => fold(cnf, operands, i64::min),
            Node::Max(operands) | Node::Any(operands) => fold(cnf, operands, i64::max),
            Node::Remainder(operand, modulus) => {
                map(cnf, &values[operand], &|value| value.rem_euclid(*modulus))
            }
            Node::Frequency(operand) => {
                count_equal(cnf, &mut cells.iter().map(|cell| (cell, &values[operand])))
            }
            Node::Select(guard, then, otherwise) => {
                let then = tabulate_function(cnf, &values[guard], &values[then], |guard, value| {
                    guard * value
                });
                let otherwise =
                    tabulate_function(cnf, &values[guard], &values[otherwise], |guard, value| {
                        (1 - guard) * value
                    });
                sum_terms(cnf, [then, otherwise])
            }
            Node::NonNegative(operand) => map(cnf, &values[operand], &|value| (value >= 0).into()),
            Node::Zero(operand) | Node::Not(operand) => {
                map(cnf, &values[operand], &|value| (value == 0).into())
            }
            Node::Prime(operand) => map(cnf, &values[operand], &|value| is_prime(value).into()),
            Node::Distinct(operands) => {
                let operands = operands
                    .iter()
                    .map(|operand| &values[operand])
                    .collect_vec();
                let mut pairs = operands
                    .iter()
                    .enumerate()
                    .flat_map(|(index, &a)| operands[..index].iter().map(move |&b| (a, b)));
                let equal_pairs = count_equal(cnf, &mut pairs);
                map(cnf, &equal_pairs, &|count| (count == 0).into())
            }
        };
        values.insert(id, value);
    }
    for conjunct in conditions.conjuncts() {
        cnf.add_clause([get_value_literal(&values[conjunct], 1)]);
    }
}
