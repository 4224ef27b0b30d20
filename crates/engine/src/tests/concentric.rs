//! The enumeration through cores and rings against methods that share nothing with it but the last check.

use itertools::{Itertools, iproduct};
use rand::{RngExt, SeedableRng};
use sdsq_kernel::constraint::Constraint;

use crate::options::Options;
use crate::{Answer, find, prove};
use sdsq_kernel::error::Result;
use sdsq_logic::solver::Backend;
use sdsq_methods::by_cores;
use sdsq_methods::engines::Engine;
use sdsq_methods::method_result::MethodResult;
use sdsq_methods::patterns_by_sat::{Purpose, refine_patterns};
use sdsq_runtime::work::{Random, Worker, WorkerGroup};
use sdsq_square::question::Question;
use sdsq_square::symmetry::Arrangement;
use sdsq_testing::{enumerate_by_brute_force, give_cells_except, parse_question, with_worker};

type Search = fn(&Question, &WorkerGroup, &Worker) -> Result<Option<MethodResult>>;

fn solve_by_sat(
    question: &Question,
    _: &WorkerGroup,
    worker: &Worker,
) -> Result<Option<MethodResult>> {
    refine_patterns(question, Backend::Varisat, Purpose::Answer, worker).map(Some)
}

fn has_square(question: &Question, method: Search) -> bool {
    match with_worker(|worker| method(question, &WorkerGroup::new(1), worker)) {
        Some(MethodResult::Square(square)) => {
            question.objections(&square).is_empty() || panic!("{question}: {square}")
        }
        Some(MethodResult::None(_)) => false,
        _ => panic!("{question} is not settled"),
    }
}

/// Order 3 has no family and no entry beyond 5, so these are all the cores. Transposing keeps every kind.
fn assert_patterns_confirm_none(question: &Question, method: Search) {
    assert!(!has_square(question, by_cores::search_square));
    for core in enumerate_by_brute_force(&parse_question("3 bound 5"))
        .into_iter()
        .filter(|core| core[2] > core[6])
    {
        let mut given = vec![None; 25];
        for (cell, value) in core.into_iter().enumerate() {
            given[(cell / 3 + 1) * 5 + cell % 3 + 1] = Some(value);
        }
        assert!(!has_square(&question.clone().given(given).unwrap(), method));
    }
}

#[test]
fn order_five_has_no_bidirectional_concentric_square() {
    assert_patterns_confirm_none(&parse_question("5 concentric bidirectional"), solve_by_sat);
}

#[test]
#[ignore = "they take minutes, and their proofs are too large to store"]
fn the_largest_nones_of_the_table_of_kinds_are_certified() {
    for words in [
        "5 concentric magic variables 1",
        "6 concentric minimal bidirectional",
    ] {
        let outcome = prove(&parse_question(words), &Options::default()).unwrap();
        assert_eq!(
            (outcome.answer, outcome.certified),
            (Answer::None, true),
            "{words}"
        );
    }
}

#[test]
fn cores_and_sat_agree_within_bounds() {
    let mut outcomes = [0, 0];
    let questions = [
        "4 bound 6",
        "5 bound 4",
        "5 bound 5",
        "5 bidirectional bound 5",
    ]
    .map(|words| parse_question(&format!("{words} concentric")));
    let constrained = [-5, 5].map(|value| {
        parse_question("5 concentric bound 5")
            .avoid(&[value])
            .unwrap()
    });
    for question in questions.into_iter().chain(constrained).collect_vec() {
        let answer = find(&question, &Options::default().engine(Engine::Varisat))
            .unwrap()
            .answer;
        assert_eq!(
            has_square(&question, by_cores::search_square),
            answer != Answer::None,
            "{question}"
        );
        outcomes[usize::from(answer == Answer::None)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count >= 2), "{outcomes:?}");
}

/// A square that was found with its values tried one by one must not be lost when they are solved for.
#[test]
fn solving_for_the_values_loses_no_ring() {
    let tight = parse_question("5 concentric bound 5");
    for avoided in -5..=5 {
        let tight = tight.clone().avoid(&[avoided]).unwrap();
        let others = (6..=7).flat_map(|value| [value, -value]).collect_vec();
        let wide = tight
            .clone()
            .with_constraint(Constraint::Bound(7))
            .avoid(&others)
            .unwrap();
        assert_eq!(
            has_square(&wide, by_cores::search_square),
            has_square(&tight, by_cores::search_square),
            "{tight}"
        );
    }
}

/// Every other question has a miscopied clue, which mostly leaves no square.
#[test]
fn with_given_cells_the_cores_and_the_patterns_agree() {
    let mut random = Random::seed_from_u64(1);
    let mut outcomes = [0, 0];
    for (words, open) in [
        ("5 concentric", 12),
        ("5 concentric", 15),
        ("5 concentric magic", 14),
        ("5 concentric bound 6", 14),
        ("6 concentric", 8),
        ("6 concentric perfect", 9),
    ] {
        let plain = parse_question(words);
        for seed in 0..12 {
            let options = Options::default().threads(1).seed(seed);
            let Answer::Found(square) = find(&plain, &options).unwrap().answer else {
                panic!("there is a {plain}");
            };
            let mut cells = square.to_integers().unwrap();
            let n = plain.order();
            if seed % 4 >= 2 {
                cells = (0..n * n).map(|at| cells[at % n * n + at / n]).collect();
            }
            let is_miscopied = seed % 2 == 1;
            if is_miscopied {
                let two = [0; 2].map(|_| random.random_range(0..cells.len()));
                cells.swap(two[0], two[1]);
            }
            let question = give_cells_except(&plain, &cells, open, &mut random);
            let by_cores = has_square(&question, by_cores::search_square);
            assert!(by_cores || is_miscopied, "{question:#}");
            assert_eq!(
                by_cores,
                has_square(&question, solve_by_sat),
                "{question:#}"
            );
            outcomes[usize::from(by_cores)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 15), "{outcomes:?}");
}

/// The lines that cross the core can stand in any order, and the clues of each such square must lead back to one.
#[test]
fn no_arrangement_of_a_core_is_lost() {
    let mut random = Random::seed_from_u64(2);
    let plain = parse_question("6 concentric");
    let Answer::Found(square) = find(&plain, &Options::default().threads(1)).unwrap().answer else {
        panic!("there is a {plain}");
    };
    let cells = square.to_integers().unwrap();
    let orders = (1..4)
        .permutations(3)
        .map(|inner| [vec![0], inner, vec![4, 5]].concat());
    for (transposed, rows, columns) in iproduct!([false, true], orders.clone(), orders) {
        let arrangement = Arrangement {
            transposed,
            rows,
            columns,
        };
        let question =
            give_cells_except(&plain, &arrangement.permute_cells(&cells), 10, &mut random);
        assert!(
            has_square(&question, by_cores::search_square),
            "{question:#}"
        );
    }
}
