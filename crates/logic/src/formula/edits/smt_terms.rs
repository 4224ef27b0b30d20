//! Evaluates an SMT-LIB assertion that a user has written, on the integer constants of a model.

use itertools::Itertools;
use num_bigint::{BigInt, Sign};

use crate::solver::smt_output::Model;

/// Deeper terms are left undecided, so that the recursion is bounded.
const MAX_DEPTH: usize = 200;

/// Whether a command holds. `None` unless it is a declaration, or asserts a term of the Core and Ints operators over
/// constants that the model defines.
pub fn evaluate_smt(command: &str, model: &Model) -> Option<bool> {
    let tokens = command.split(' ').collect_vec();
    match &tokens[..] {
        ["(", "assert", term @ .., ")"] => Some(is_true(&evaluate_term(&mut &term[..], model, 0)?)),
        [
            "(",
            "declare-const" | "declare-fun" | "define-fun" | "minimize" | "maximize",
            ..,
        ] => Some(true),
        _ => None,
    }
}

fn is_true(value: &BigInt) -> bool {
    value.sign() != Sign::NoSign
}

/// Consumes one term of `tokens`. A Boolean is 0 or 1.
fn evaluate_term(tokens: &mut &[&str], model: &Model, depth: usize) -> Option<BigInt> {
    let operator = match *tokens.split_off_first()? {
        "(" if depth < MAX_DEPTH => *tokens.split_off_first()?,
        "true" => return Some(1.into()),
        "false" => return Some(0.into()),
        atom => {
            return model
                .get(atom.trim_matches('|'))
                .cloned()
                .or_else(|| atom.parse().ok());
        }
    };
    let mut arguments = Vec::new();
    while *tokens.first()? != ")" {
        arguments.push(evaluate_term(tokens, model, depth + 1)?);
    }
    tokens.split_off_first();
    apply_operator(operator, &arguments)
}

fn apply_operator(operator: &str, arguments: &[BigInt]) -> Option<BigInt> {
    let chain = |holds: fn(&BigInt, &BigInt) -> bool| {
        BigInt::from(arguments.iter().tuple_windows().all(|(a, b)| holds(a, b)))
    };
    Some(match (operator, arguments) {
        ("+", _) => arguments.iter().sum(),
        ("*", _) => arguments.iter().product(),
        ("-", [only]) => -only,
        ("-", [first, rest @ ..]) => first - rest.iter().sum::<BigInt>(),
        ("abs", [only]) => only.magnitude().clone().into(),
        ("div" | "mod", [dividend, divisor]) if is_true(divisor) => {
            let modulus = BigInt::from(divisor.magnitude().clone());
            let remainder = (dividend % &modulus + &modulus) % &modulus;
            if operator == "mod" {
                remainder
            } else {
                (dividend - remainder) / divisor
            }
        }
        ("=", _) => chain(BigInt::eq),
        ("<", _) => chain(BigInt::lt),
        ("<=", _) => chain(BigInt::le),
        (">", _) => chain(BigInt::gt),
        (">=", _) => chain(BigInt::ge),
        ("distinct", _) => arguments.iter().all_unique().into(),
        ("not", [only]) => (!is_true(only)).into(),
        ("and", _) => arguments.iter().all(is_true).into(),
        ("or", _) => arguments.iter().any(is_true).into(),
        ("xor", _) => (arguments.iter().filter(|value| is_true(value)).count() % 2).into(),
        ("=>", [premises @ .., conclusion]) => {
            (!premises.iter().all(is_true) || is_true(conclusion)).into()
        }
        ("ite", [condition, then, otherwise]) => {
            if is_true(condition) { then } else { otherwise }.clone()
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn assertions_are_true_false_or_undecided() {
        let model = Model::from([("a".into(), (-7).into()), ("b".into(), 2.into())]);
        for (term, expected) in [
            ("( = ( + a ( * 3 b ) ) ( - 1 ) )", Some(true)),
            (
                "( and ( = ( mod a 3 ) b ) ( = ( div a 3 ) ( - 3 ) ) )",
                Some(true),
            ),
            ("( < a b ( abs a ) 7 )", Some(false)),
            (
                "( => ( distinct a b ) ( = ( ite ( > a b ) a b ) a ) )",
                Some(false),
            ),
            ("( = c 1 )", None),
            ("( let ( ( c 1 ) ) true )", None),
        ] {
            assert_eq!(
                evaluate_smt(&format!("( assert {term} )"), &model),
                expected,
                "{term}"
            );
        }
    }
}
