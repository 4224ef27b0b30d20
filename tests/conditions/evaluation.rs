//! The evaluator beside the reference implementation, which runs each expression as Python.

use std::io::Write;
use std::process::{Command, Stdio};

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use sdsq::{Objective, Question, Scheme, Square};
use sdsq_runtime::work::Random;
use sdsq_testing::expressions::{generate_condition, generate_integer};

/// An empty `min` or `max` has no value.
const DRIVER: &str = "
import json, sys, where
def evaluate(text, square):
    try:
        return int(where.evaluate(text, square))
    except ValueError:
        return None
print(json.dumps([evaluate(*case) for case in json.load(sys.stdin)]))
";

fn evaluate_in_python(cases: &[(String, Vec<Vec<i64>>)]) -> Vec<Option<i64>> {
    let mut python = Command::new("python3")
        .args(["-B", "-c", DRIVER])
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/questions"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    python
        .stdin
        .take()
        .unwrap()
        .write_all(&serde_json::to_vec(cases).unwrap())
        .unwrap();
    serde_json::from_slice(&python.wait_with_output().unwrap().stdout).unwrap()
}

#[test]
fn random_expressions_have_the_values_that_python_gives() {
    let mut random = Random::seed_from_u64(1);
    let mut cases = Vec::new();
    for index in 0..6000 {
        let (order, depth) = (random.random_range(1..=5), random.random_range(1..=3));
        let generate = if index % 2 == 0 {
            generate_condition
        } else {
            generate_integer
        };
        let text = generate(order, depth, &mut random);
        let rows = (0..order)
            .map(|_| (0..order).map(|_| random.random_range(-3..=4)).collect())
            .collect();
        cases.push((text, rows));
    }
    let mut compared = [0; 3];
    for (index, ((text, rows), expected)) in
        cases.iter().zip_eq(evaluate_in_python(&cases)).enumerate()
    {
        let square = Square::from_rows(rows).unwrap();
        let actual = match Objective::minimize(text).unwrap().evaluate(&square) {
            Ok(actual) => actual,
            Err(error) => {
                assert!(error.to_string().contains("the list is empty"), "{error}");
                continue;
            }
        };
        assert_eq!(actual, expected, "{text} on {rows:?}");
        if index % 2 == 0 {
            let question = Question::like(&square).condition(text).unwrap();
            assert_eq!(
                question.meets_conditions(&rows.concat()).unwrap(),
                expected == Some(1),
                "{text} on {rows:?}"
            );
        }
        compared[expected.map_or(2, |value| usize::from(value != 0))] += 1;
    }
    assert!(
        compared[0] > 1500 && compared[1] > 1500 && compared[2] > 0,
        "{compared:?}"
    );
}

#[test]
fn an_operand_that_python_skips_cannot_fail() {
    let cells = [-1; 4];
    for (text, expected) in [
        ("min(x for x in cells if x > 0) > 0", false),
        ("not min(x for x in cells if x > 0) > 0", false),
        ("r1c1 < 0 or min(x for x in cells if x > 0) > 0", true),
        ("min(x for x in cells if x > 0) > 0 or r1c1 < 0", false),
        (
            "all(i == n or cell(i + 1, 1) == cell(i, 1) for i in 1..n)",
            true,
        ),
    ] {
        let question = Question::new(2).unwrap().condition(text).unwrap();
        assert_eq!(
            question.meets_conditions(&cells).unwrap(),
            expected,
            "{text}"
        );
    }
}

#[test]
fn arithmetic_never_wraps() {
    let meets = |text: &str, cells: [i64; 4]| {
        Question::new(2)
            .unwrap()
            .condition(text)
            .unwrap()
            .meets_conditions(&cells)
            .unwrap()
    };
    assert!(meets("sum(cells) > 0", [i64::MAX; 4]));
    assert!(meets(
        "abs(r1c1) - 1 > 9223372036854775805",
        [i64::MIN, 0, 0, 0]
    ));
    assert!(meets(
        "4611686018427387904 * r1c1 + r1c2 != 0",
        [4, 0, 0, 0]
    ));
    for text in [
        "9223372036854775807 + 1 > r1c1",
        "4611686018427387904 * (2 * r1c1) > 0",
        "r1c1 < 9223372036854775808",
    ] {
        let error = Question::new(2).unwrap().condition(text).unwrap_err();
        assert!(error.to_string().contains("limit of 64 bits"), "{error}");
    }
    let question = Question::new(3)
        .unwrap()
        .bound(3)
        .unwrap()
        .condition("4611686018427387904 * r1c1 + r1c2 != 0")
        .unwrap();
    let encoded = sdsq_kernel::cnf::Formula::from_model(
        &question,
        sdsq::Encoding::Network2,
        std::iter::empty(),
    );
    assert!(matches!(encoded, Err(sdsq::Error::Limit(_))));
}

#[test]
fn names_extend_to_cubes_and_loops() {
    let cube = Square::new(Scheme::Cube, 3, 1..=27).unwrap();
    let members = Square::new(Scheme::Loop, 3, 1..=18).unwrap();
    for (square, text, expected) in [
        (&cube, "cell(2, 3, 1)", 16),
        (&cube, "r6c1", 16),
        (&cube, "corner + centre", 27 + 14),
        (&cube, "sum(pillar(1, 2))", 2 + 11 + 20),
        (&cube, "sum(diagonal)", 1 + 14 + 27),
        (&cube, "sum(antidiagonal(2))", 12 + 14 + 16),
        (&cube, "sum(corners)", 1 + 3 + 7 + 9 + 19 + 21 + 25 + 27),
        (&cube, "sum(inner)", 1 + 2 + 4 + 5 + 10 + 11 + 13 + 14),
        (&cube, "sum(1 for x in border)", 19),
        (&cube, "min(layer(3))", 19),
        (&members, "corner", 9),
        (&members, "corner(2)", 18),
        (&members, "sum(column(5)) - sum(column(2, 2))", 0),
        (&members, "sum(row(2, 1))", 10 + 11 + 12),
        (&members, "max(member(1)) + max(cells)", 9 + 18),
    ] {
        assert_eq!(
            Objective::minimize(text).unwrap().evaluate(square).unwrap(),
            Some(expected),
            "{text}"
        );
    }
    let error = Question::like(&members)
        .condition("sum(border) == 0")
        .unwrap_err();
    assert!(error.to_string().contains("write border(1)"), "{error}");
}
