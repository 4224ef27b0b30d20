//! Counts, lists and puzzles under conditions, against brute force and the full list of order 4.

use std::ops::ControlFlow;

use itertools::Itertools;
use rand::SeedableRng;
use sdsq::{CountMethod, Counting, Options, count, list, puzzle};
use sdsq_kernel::listed::compute_normal_form;
use sdsq_runtime::work::Random;
use sdsq_testing::{enumerate_by_brute_force, parse_question};

use crate::{Grids, ORDER_FOUR, build_questions, filter_grids};

fn count_classes(order: usize, grids: &Grids) -> u128 {
    grids
        .iter()
        .map(|cells| compute_normal_form(order, cells))
        .unique()
        .count() as u128
}

#[test]
fn every_method_counts_the_filtered_list_of_order_four() {
    let mut random = Random::seed_from_u64(7);
    let methods = [
        CountMethod::Plans,
        CountMethod::Families,
        CountMethod::Patterns,
        CountMethod::Completions,
    ];
    for (index, question) in build_questions(&parse_question("4 bound 4"), 24, &mut random)
        .into_iter()
        .enumerate()
    {
        let method = methods[index % methods.len()];
        let mut squares = filter_grids(&question, &ORDER_FOUR);
        let mut question = question;
        // These two methods are for given cells.
        if matches!(method, CountMethod::Patterns | CountMethod::Completions) {
            question = question.cell("r2c2".parse().unwrap(), 1).unwrap();
            squares.retain(|cells| cells[5] == 1);
        }
        let expected = (
            Some(count_classes(4, &squares)),
            Some(squares.len() as u128),
        );
        for counting in [
            Counting::of(&question),
            Counting::of(&question).method(method),
        ] {
            let totals = counting.count(&Options::default()).unwrap().totals;
            assert_eq!(
                (totals.classes, totals.squares),
                expected,
                "{method}: {question}"
            );
        }
    }
}

#[test]
fn a_list_has_one_answer_of_each_class() {
    let mut random = Random::seed_from_u64(8);
    let squares_of_order_three = enumerate_by_brute_force(&parse_question("3 bound 5"));
    for (words, all) in [("4 bound 4", &*ORDER_FOUR), ("3", &squares_of_order_three)] {
        for question in build_questions(&parse_question(words), 12, &mut random) {
            let expected = filter_grids(&question, all);
            let mut listed = Vec::new();
            list(&question, &Options::default(), |square| {
                listed.push(square.to_rows().unwrap().concat());
                ControlFlow::Continue(())
            })
            .unwrap();
            assert!(
                listed.iter().all(|cells| expected.contains(cells)),
                "{question}"
            );
            assert!(
                listed
                    .iter()
                    .map(|cells| compute_normal_form(question.order(), cells))
                    .all_unique(),
                "{question}"
            );
            assert_eq!(
                listed.len() as u128,
                count_classes(question.order(), &expected),
                "{question}"
            );
        }
    }
}

#[test]
fn other_schemes_count_what_brute_force_finds() {
    let mut random = Random::seed_from_u64(9);
    for words in ["3 trivial bound 2", "3 diagonal bound 4"] {
        let all = enumerate_by_brute_force(&parse_question(words));
        for question in build_questions(&parse_question(words), 12, &mut random) {
            let totals = count(&question, &Options::default()).unwrap().totals;
            assert_eq!(
                totals.squares,
                Some(filter_grids(&question, &all).len() as u128),
                "{question}"
            );
        }
    }
}

#[test]
fn a_count_that_cannot_honour_a_condition_refuses_it() {
    let question = parse_question("4").condition("r1c1 < r1c2").unwrap();
    let error = count(&question, &Options::default()).unwrap_err();
    assert!(error.to_string().contains("needs a `bound`"), "{error}");
    let error = Counting::of(&question)
        .method(CountMethod::Rows)
        .count(&Options::default())
        .unwrap_err();
    assert!(error.to_string().contains("without `where`"), "{error}");
}

#[test]
fn a_puzzle_has_one_solution_that_meets_its_conditions_and_no_spare_clue() {
    for text in [
        "distinct(diagonal)",
        "frequency(corner) == 2",
        "r1c1 == r2c2 + 1",
        "all(frequency(x) <= 3 for x in row(n))",
    ] {
        let question = parse_question("4 bound 4").condition(text).unwrap();
        let made = puzzle(&question, &Options::default()).unwrap().unwrap();
        let squares = filter_grids(&question, &ORDER_FOUR);
        let count_solutions = |clues: &[(usize, i64)]| {
            squares
                .iter()
                .filter(|cells| clues.iter().all(|&(cell, value)| cells[cell] == value))
                .count()
        };
        let clues = made.question.givens().collect_vec();
        assert_eq!(count_solutions(&clues), 1, "{text}");
        for fewer in clues.iter().copied().combinations(clues.len() - 1) {
            assert!(count_solutions(&fewer) > 1, "{text}");
        }
    }
}
