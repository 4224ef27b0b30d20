//! Sets of values and stated frequencies: every encoding, engine, count and puzzle against brute force at orders 2 and
//! 3, and against the full list at order 4. What each demand means is written out again here, as a test on the cells.

use sdsq_kernel::constraint::ConstraintType;
use std::ops::ControlFlow;
use std::time::Duration;

use itertools::Itertools;

use super::smt::{BARE, assert_smt_2_gives, collect_grids_by_z3};
use super::{Grids, assert_encodings_give, assert_plans_give};
use crate::options::Options;
use crate::puzzle::puzzle;
use crate::smallest::smallest;
use crate::{Answer, find, prove};
use sdsq::{CountMethod, Counting, count, list};
use sdsq_kernel::error::Error;
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::shape::Scheme;
use sdsq_methods::engines::Engine;
use sdsq_square::question::Question;
use sdsq_testing::{
    compute_closure, enumerate_by_brute_force, enumerate_grids_by_sat, parse_question,
};

type Meaning = fn(&[i64]) -> bool;

const DEMANDS: [(&str, Meaning); 19] = [
    ("values odd", |cells| {
        all_cells_satisfy(cells, |v| v % 2 != 0)
    }),
    ("values even", |cells| {
        all_cells_satisfy(cells, |v| v % 2 == 0)
    }),
    ("values prime", |cells| all_cells_satisfy(cells, is_prime)),
    ("values prime,-1..1", |cells| {
        all_cells_satisfy(cells, |v| is_prime(v) || v.abs() <= 1)
    }),
    ("values odd,0,2,-2", |cells| {
        all_cells_satisfy(cells, |v| v % 2 != 0 || v.abs() <= 2)
    }),
    ("values even,1,-1,3", |cells| {
        all_cells_satisfy(cells, |v| v % 2 == 0 || [1, -1, 3].contains(&v))
    }),
    ("values 0..", |cells| all_cells_satisfy(cells, |v| v >= 0)),
    ("values -2..", |cells| all_cells_satisfy(cells, |v| v >= -2)),
    ("values ..3", |cells| all_cells_satisfy(cells, |v| v <= 3)),
    ("values ..0", |cells| all_cells_satisfy(cells, |v| v <= 0)),
    ("values -3..7 values ..-1,1..", |cells| {
        all_cells_satisfy(cells, |v| (-3..=7).contains(&v) && v != 0)
    }),
    ("avoid prime", |cells| {
        all_cells_satisfy(cells, |v| !is_prime(v))
    }),
    ("avoid ..-4,5..6", |cells| {
        all_cells_satisfy(cells, |v| v > -4 && v != 5 && v != 6)
    }),
    ("contains -1..2", |cells| {
        (-1..=2).all(|v| cells.contains(&v))
    }),
    ("frequency 0=2", |cells| count_value(cells, 0) == 2),
    ("frequency 2=3 frequency 1=1", |cells| {
        count_value(cells, 2) == 3 && count_value(cells, 1) == 1
    }),
    ("frequency 1=4 frequency 3=0", |cells| {
        count_value(cells, 1) == 4 && count_value(cells, 3) == 0
    }),
    ("frequency -1=2 values -3..", |cells| {
        count_value(cells, -1) == 2 && all_cells_satisfy(cells, |v| v >= -3)
    }),
    ("frequency 1=11", |cells| count_value(cells, 1) == 11),
];

fn all_cells_satisfy(cells: &[i64], test: impl Fn(i64) -> bool) -> bool {
    cells.iter().copied().all(test)
}

fn count_value(cells: &[i64], value: i64) -> usize {
    cells.iter().filter(|&&held| held == value).count()
}

fn is_prime(value: i64) -> bool {
    value.abs() > 1 && (2..value.abs()).all(|divisor| value % divisor != 0)
}

fn build_question(words: &str, demand: &str) -> Question {
    let mut question = parse_question(words);
    for (name, text) in demand.split(' ').tuples() {
        question = match name {
            "values" => question.values(&text.parse().unwrap()),
            "avoid" => question.avoid_set(&text.parse().unwrap()),
            "contains" => question.contains_set(&text.parse().unwrap()),
            _ => {
                let (value, times) = text.split_once('=').unwrap();
                question.frequency(value.parse().unwrap(), times.parse().unwrap())
            }
        }
        .unwrap();
    }
    question
}

/// The question under each demand, with those of these squares that meet it.
fn generate_cases(words: &str, squares: &Grids) -> Vec<(Question, Grids)> {
    let mut cases = Vec::new();
    for (demand, is_met) in DEMANDS {
        let meeting = squares.iter().filter(|cells| is_met(cells));
        cases.push((build_question(words, demand), meeting.cloned().collect()));
    }
    cases
}

fn generate_small_cases() -> Vec<(Question, Grids)> {
    let small = [
        "1 bound 2",
        "3 bound 5",
        "2 trivial bound 3",
        "3 trivial bound 2",
        "3 diagonal bound 4",
    ];
    let of_each =
        |words: &str| generate_cases(words, &enumerate_by_brute_force(&parse_question(words)));
    small.into_iter().flat_map(of_each).collect()
}

fn list_grids(question: &Question) -> Grids {
    let mut squares = Grids::new();
    list(question, &sdsq::Options::default(), |square| {
        squares.insert(square.to_integers().unwrap());
        ControlFlow::Continue(())
    })
    .unwrap();
    squares
}

#[track_caller]
fn assert_proved(question: &Question, engine: Engine, has_square: bool) {
    let outcome = prove(question, &Options::default().engine(engine)).unwrap();
    let expected = if has_square { "found" } else { "none" };
    assert_eq!(outcome.answer.status(), expected, "{engine}: {question}");
    assert!(outcome.certified, "{engine}: {question}");
}

#[test]
fn every_encoding_matches_brute_force() {
    for (question, expected) in generate_small_cases() {
        assert_encodings_give(&question, &expected);
        if let Some(reason) = question.explain_infeasibility(&question.build_rules()) {
            assert!(expected.is_empty(), "{question}: {reason}");
            continue;
        }
        if question.scheme() == Scheme::Border {
            assert_plans_give(&question, &expected);
        }
        if expected.len() <= 16 {
            assert_smt_2_gives(&question, &expected);
            let by_smt_1 = compute_closure(&question, collect_grids_by_z3(&question, BARE));
            assert_eq!(by_smt_1, expected, "smt-1: {question}");
        }
    }
}

#[test]
fn engines_counts_least_bounds_and_puzzles_match_brute_force() {
    let options = Options::default();
    for (question, expected) in generate_small_cases() {
        for engine in [Engine::Auto, Engine::Cadical] {
            assert_proved(&question, engine, !expected.is_empty());
        }
        let counted = count(&question, &sdsq::Options::default())
            .unwrap()
            .totals
            .squares;
        assert_eq!(counted, Some(expected.len() as u128), "{question}");

        let size = |cells: &Vec<i64>| cells.iter().map(|value| value.abs()).max();
        let least = smallest(&question, &options).unwrap().bound;
        assert_eq!(least, expected.iter().filter_map(size).min(), "{question}");

        if let Some(made) = puzzle(&question, &options).unwrap() {
            let fits = |cells: &&Vec<i64>| made.question.givens().all(|(cell, v)| cells[cell] == v);
            assert_eq!(expected.iter().filter(fits).count(), 1, "{}", made.question);
        }
    }
}

/// Order 3 has no square beyond bound 5, so its list is complete over all integers.
#[test]
fn lemmas_and_patterns_match_brute_force_over_all_integers() {
    for (question, expected) in
        generate_cases("3", &enumerate_by_brute_force(&parse_question("3 bound 5")))
    {
        for engine in [Engine::Auto, Engine::Varisat] {
            assert_proved(&question, engine, !expected.is_empty());
        }
        let classes = compute_closure(&question, list_grids(&question));
        assert_eq!(classes, expected, "{question}");
    }
}

#[test]
fn every_way_to_count_matches_the_full_list_at_order_four() {
    for words in ["4 bound 5", "4 magic bound 4"] {
        for (question, classes) in generate_cases(words, &list_grids(&parse_question(words))) {
            assert_eq!(list_grids(&question).len(), classes.len(), "{question}");
            for method in [CountMethod::Plans, CountMethod::Families, CountMethod::Rows] {
                let counting = Counting::of(&question).method(method);
                let counted = counting
                    .count(&sdsq::Options::default())
                    .unwrap()
                    .totals
                    .classes;
                assert_eq!(counted, Some(classes.len() as u128), "{method}: {question}");
            }
        }
    }
}

#[test]
fn the_network_and_the_engines_match_the_full_list_at_order_four() {
    for (question, classes) in
        generate_cases("4 bound 4", &list_grids(&parse_question("4 bound 4")))
    {
        assert_proved(&question, Engine::Auto, !classes.is_empty());
        if classes.len() <= 20 {
            let by_network = compute_closure(
                &question,
                enumerate_grids_by_sat(&question, Encoding::Network),
            );
            assert_eq!(
                by_network,
                compute_closure(&question, classes),
                "{question}"
            );
        }
    }
}

/// No isolated square has an entry beyond 29, and each family has many members within that bound.
#[test]
fn order_four_over_all_integers_matches_the_wide_list() {
    for (question, classes) in generate_cases("4", &list_grids(&parse_question("4 bound 30"))) {
        let answer = find(&question, &Options::default()).unwrap().answer;
        let expected = if classes.is_empty() { "none" } else { "found" };
        assert_eq!(answer.status(), expected, "{question}");
        // A set that ends on one side implies a bound, which must lose no square.
        if question.effective_bound().is_some() {
            let counted = count(&question, &sdsq::Options::default())
                .unwrap()
                .totals
                .classes;
            assert_eq!(counted, Some(classes.len() as u128), "{question}");
        }
    }
}

#[test]
fn a_frequency_counts_all_members_of_a_loop_and_the_whole_of_a_concentric_square() {
    for words in ["4 loop bound 5", "5 concentric bound 6"] {
        let Answer::Found(square) = find(&parse_question(words), &Options::default())
            .unwrap()
            .answer
        else {
            panic!("{words} has a square");
        };
        let cells = square.to_integers().unwrap();
        let mut given = cells.iter().copied().map(Some).collect_vec();
        given[..4].fill(None);
        let nearly_given = parse_question(words).given(given).unwrap();
        let completions = enumerate_grids_by_sat(&nearly_given, Encoding::Network);
        for extra in 0..2 {
            let stated = count_value(&cells, cells[0]) + extra;
            let question = nearly_given.clone().frequency(cells[0], stated).unwrap();
            let mut expected = completions.clone();
            expected.retain(|other| count_value(other, cells[0]) == stated);
            assert_encodings_give(&question, &expected);
            let unbounded = question.without_constraints(&[ConstraintType::Bound]);
            assert_proved(&unbounded, Engine::Varisat, !expected.is_empty());
        }
    }
}

#[test]
fn a_frequency_holds_a_number_fixed_in_a_generic_square() {
    let question = build_question("4 variables 1", "frequency 1=3");
    assert_proved(&question, Engine::Auto, true);
    let clash = question.values(&"odd".parse().unwrap()).unwrap_err();
    assert!(clash.to_string().contains("`variables`"), "{clash}");
}

#[test]
fn a_count_over_all_integers_declines_families_that_sets_cut() {
    let question = build_question("4", "values odd,0,2,-2");
    let refusal = count(&question, &sdsq::Options::default()).unwrap_err();
    assert!(matches!(refusal, Error::Limit(_)), "{refusal}");
}

#[test]
fn known_impossible_sets_are_proved_at_any_order() {
    for (words, demand) in [
        ("4", "values odd"),
        ("7", "values even"),
        ("99 diagonal", "avoid odd"),
        ("5 cube", "values even"),
        ("7 loop", "values even"),
        ("4", "values 0.."),
        ("300", "avoid ..-1"),
        ("20", "values -5,3.."),
        ("50 trivial", "values ..0"),
        ("9", "frequency 7=66"),
    ] {
        assert_proved(&build_question(words, demand), Engine::Auto, false);
    }
}

#[test]
fn a_family_whose_members_in_the_sets_are_all_huge_never_gives_none() {
    let Answer::Found(family) = find(&parse_question("4 variables 1"), &Options::default())
        .unwrap()
        .answer
    else {
        panic!("order 4 has a family");
    };
    let given = (0..16)
        .map(|cell| Some(family.get_entry(cell).clone()))
        .collect();
    let fixed = family.palette.iter().filter_map(|entry| entry.integer());
    let far_away = ["..-1000000000", "1000000000.."].map(String::from);
    let set = fixed
        .map(|value| value.to_string())
        .chain(far_away)
        .join(",");
    let question = parse_question("4").given_entries(given).unwrap();
    let question = question.values(&set.parse().unwrap()).unwrap();
    for engine in [Engine::Auto, Engine::Varisat] {
        let options = Options::default()
            .engine(engine)
            .timeout(Duration::from_secs(2));
        // The formulas for so wide a bound are refused, which may be all that is left to report.
        let outcome = find(&question, &options);
        assert!(!outcome.is_ok_and(|outcome| outcome.answer == Answer::None));
    }
}
