//! Sums, letters, and required and avoided values: every encoding and engine against brute force and the full list.

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::IteratorRandom;
use sdsq_kernel::constraint::ConstraintType;

use super::smt::{BARE, assert_smt_2_gives, collect_grids_by_z3};
use super::{Grids, assert_encodings_give, assert_plans_give, collect_grids_by_plans};
use crate::options::Options;
use crate::puzzle::puzzle;
use crate::smallest::smallest;
use crate::{Answer, find, prove};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::shape::Scheme;
use sdsq_logic::solver::Backend;
use sdsq_methods::engines::Engine;
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;
use sdsq_testing::{
    add_random_constraints, compute_closure, enumerate_by_brute_force, enumerate_grids_by_sat,
    meets_constraints, parse_question,
};

/// By brute force, or at order 4 the full list, whose length another test holds to the known one.
fn list_all_squares(words: &str) -> Grids {
    let whole = parse_question(words);
    if whole.order() < 4 {
        enumerate_by_brute_force(&whole)
    } else {
        compute_closure(&whole, collect_grids_by_plans(&whole, Backend::Cadical))
    }
}

/// Constrained forms of a question, each with its squares.
fn generate_cases(words: &str, count: usize) -> Vec<(Question, Grids)> {
    let all = list_all_squares(words);
    let mut random = Random::seed_from_u64(12);
    let case = |_| {
        let question = add_random_constraints(
            &parse_question(words),
            all.iter().choose(&mut random).unwrap(),
            &mut random,
        );
        let squares = all
            .iter()
            .filter(|cells| meets_constraints(&question, cells))
            .cloned()
            .collect();
        (question, squares)
    };
    let cases: Vec<(Question, Grids)> = (0..count).map(case).collect();
    assert!(
        cases
            .iter()
            .any(|(_, squares)| (1..all.len()).contains(&squares.len())),
        "{words}"
    );
    cases
}

const SMALL: [&str; 4] = [
    "3 bound 5",
    "2 trivial bound 3",
    "3 trivial bound 2",
    "3 diagonal bound 4",
];

#[test]
fn every_encoding_matches_brute_force() {
    for (index, (question, expected)) in SMALL
        .iter()
        .flat_map(|words| generate_cases(words, 24))
        .enumerate()
    {
        assert_encodings_give(&question, &expected);
        match question.explain_infeasibility(&question.build_rules()) {
            Some(reason) => assert!(expected.is_empty(), "{question}: {reason}"),
            None if question.scheme() == Scheme::Border => assert_plans_give(&question, &expected),
            None => {}
        }
        if index % 3 == 0
            && expected.len() <= 16
            && question
                .find_infeasibility(&question.build_rules())
                .is_none()
        {
            assert_smt_2_gives(&question, &expected);
            assert_eq!(
                compute_closure(&question, collect_grids_by_z3(&question, BARE)),
                expected,
                "smt-1: {question}"
            );
        }
    }
}

#[test]
fn plans_and_networks_match_the_full_list_at_order_four() {
    for (question, expected) in generate_cases("4 bound 4", 16)
        .into_iter()
        .chain(generate_cases("4 magic bound 4", 12))
    {
        if question
            .explain_infeasibility(&question.build_rules())
            .is_none()
        {
            assert_eq!(
                compute_closure(
                    &question,
                    collect_grids_by_plans(&question, Backend::Cadical)
                ),
                expected,
                "plans: {question}"
            );
        }
        if expected.len() < 200 {
            assert_eq!(
                compute_closure(
                    &question,
                    enumerate_grids_by_sat(&question, Encoding::Network)
                ),
                expected,
                "network: {question}"
            );
        }
    }
}

#[test]
fn every_engine_finds_a_square_or_proves_none_as_the_list_says() {
    let mut outcomes = [0, 0];
    for (question, expected) in SMALL
        .iter()
        .chain(&["4 magic bound 4"])
        .flat_map(|words| generate_cases(words, 12))
    {
        outcomes[usize::from(expected.is_empty())] += 1;
        for engine in [Engine::Auto, Engine::Cadical, Engine::Varisat] {
            let outcome = prove(&question, &Options::default().engine(engine)).unwrap();
            match outcome.answer {
                Answer::Found(square) => {
                    assert!(
                        expected.contains(&square.to_integers().unwrap()),
                        "{question}"
                    )
                }
                answer => assert!(
                    answer == Answer::None && outcome.certified && expected.is_empty(),
                    "{question}"
                ),
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 8), "{outcomes:?}");
}

/// Order 3 has no square beyond bound 5, so its list is complete over all integers.
#[test]
fn patterns_and_lemmas_match_brute_force_over_all_integers() {
    for ((question, expected), engine) in generate_cases("3 bound 5", 60)
        .into_iter()
        .zip([Engine::Auto, Engine::Varisat].iter().cycle())
    {
        let outcome = prove(
            &question
                .clone()
                .without_constraints(&[ConstraintType::Bound]),
            &Options::default().engine(*engine),
        )
        .unwrap();
        assert_eq!(
            outcome.answer == Answer::None,
            expected.is_empty(),
            "{question}"
        );
        assert!(outcome.certified, "{question}");
    }
}

#[test]
fn no_square_of_order_four_is_lost_over_all_integers() {
    for (question, expected) in generate_cases("4 bound 4", 24)
        .into_iter()
        .filter(|(_, squares)| !squares.is_empty())
    {
        let question = question.without_constraints(&[ConstraintType::Bound]);
        let answer = find(&question, &Options::default()).unwrap().answer;
        assert!(
            matches!(answer, Answer::Found(_)),
            "{question} has {:?}",
            expected.first()
        );
    }
}

#[test]
fn the_smallest_bound_is_that_of_the_list() {
    for (question, expected) in ["3 bound 5", "3 trivial bound 2"]
        .iter()
        .flat_map(|words| generate_cases(words, 16))
    {
        let least = expected
            .iter()
            .map(|cells| cells.iter().map(|value| value.abs()).max().unwrap())
            .min();
        let found = smallest(&question, &Options::default()).unwrap();
        assert_eq!(
            (found.bound, found.is_least()),
            (least, least.is_some()),
            "{question}"
        );
    }
}

#[test]
fn a_puzzle_has_one_solution_in_the_list_and_no_clue_to_spare() {
    for (words, seed) in [
        "3 bound 5",
        "3 trivial bound 2",
        "4 bound 4",
        "4 magic bound 5",
    ]
    .into_iter()
    .zip(1..)
    {
        let all = list_all_squares(words);
        let solutions = |question: &Question| {
            all.iter()
                .filter(|cells| meets_constraints(question, cells))
                .count()
        };
        let constrained = generate_cases(words, 4)
            .into_iter()
            .filter(|(_, squares)| !squares.is_empty())
            .map(|case| case.0);
        for asked in constrained.chain([parse_question(words)]) {
            let made = puzzle(&asked, &Options::default().seed(seed))
                .unwrap()
                .unwrap()
                .question;
            assert_eq!(solutions(&made), 1, "{made}");
            for (cell, _) in made
                .givens()
                .filter(|&(cell, _)| asked.get_given(cell).is_none())
                .collect_vec()
            {
                let fewer = made.clone();
                let mut given = fewer.given_grid().unwrap().to_vec();
                given[cell] = None;
                let fewer = fewer.given(given).unwrap();
                assert!(solutions(&fewer) > 1, "{made} can spare cell {cell}");
            }
        }
    }
}
