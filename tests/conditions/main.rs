//! Seeded property tests of the condition language, against Python and against brute force.

mod counts;
mod encodings;
mod evaluation;
mod syntax;

use std::collections::BTreeSet;
use std::sync::LazyLock;

use sdsq::Question;
use sdsq_runtime::work::Random;
use sdsq_testing::expressions::generate_condition;
use sdsq_testing::{compute_closure, enumerate_grids_by_sat, parse_question};

type Grids = BTreeSet<Vec<i64>>;

/// Conditions that are invariant under every rearrangement, under only some, or that flags can express.
const SPECIAL_CONDITIONS: [&str; 18] = [
    "frequency(corner) == 2",
    "sum(x < 0 for x in cells) <= 5",
    "sum(abs(x) for x in inner) < 20",
    "all(frequency(x) <= 3 for x in border)",
    "any(distinct(row(i)) and distinct(column(j)) for i in 1..n-1 for j in 1..n-1)",
    "sum(diagonal) > 0",
    "max(row(n)) > max(column(n))",
    "all(distinct(row(i)) for i in 1..n-1)",
    "r1c1 == r2c2 or r1c2 == r2c1",
    "r1c2 == 0",
    "sum(column(1)) == 2",
    "frequency(0) == 2",
    "frequency(1) == 0",
    "3 in border",
    "any(x == 3 for x in row(1))",
    "max(cells) == 3",
    "all(abs(x) <= 3 for x in cells)",
    "all(x in prime or x in -1..1 for x in cells)",
];

/// All 6,840 squares of order 4 with entries from −4 to 4.
static ORDER_FOUR: LazyLock<Grids> = LazyLock::new(|| {
    let question = parse_question("4 bound 4");
    let squares = compute_closure(
        &question,
        enumerate_grids_by_sat(&question, sdsq::Encoding::Network),
    );
    assert_eq!(squares.len(), 95 * 72);
    squares
});

/// The question with one random condition.
fn add_random_condition(question: &Question, depth: usize, random: &mut Random) -> Question {
    loop {
        match question
            .clone()
            .condition(&generate_condition(question.order(), depth, random))
        {
            Ok(question) => return question,
            // A filter can be false for every grid.
            Err(error) => assert!(error.to_string().contains("the list is empty"), "{error}"),
        }
    }
}

/// The question with each special condition, and then with so many random ones.
fn build_questions(plain: &Question, random_count: usize, random: &mut Random) -> Vec<Question> {
    let mut questions =
        Vec::from(SPECIAL_CONDITIONS.map(|text| plain.clone().condition(text).unwrap()));
    questions
        .extend((0..random_count).map(|index| add_random_condition(plain, 1 + index % 2, random)));
    questions
}

fn filter_grids(question: &Question, grids: &Grids) -> Grids {
    grids
        .iter()
        .filter(|cells| question.meets_conditions(cells).unwrap())
        .cloned()
        .collect()
}
