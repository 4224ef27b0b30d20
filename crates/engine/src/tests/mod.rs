//! The encodings and the tuned path against brute force. This is what catches an unsound symmetry break.

mod completions;
mod concentric;
mod constraints;
mod objectives;
mod smt;
mod threadless;
mod value_sets;

use sdsq_kernel::constraint::Constraint;
use sdsq_logic::formula::build_pattern_formula;
use std::collections::BTreeSet;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};

use super::options::Options;
use super::{Answer, find, prove};
use sdsq_cases::plan::space::PlanSpace;
use sdsq_kernel::error::Error;
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::shape::Kind;
use sdsq_logic::formula::icnf::PlanCubes;
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_methods::engines::Engine;
use sdsq_methods::plans_by_sat::SatFiller;
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;
use sdsq_testing::{
    compute_closure, enumerate_by_brute_force, enumerate_grids, enumerate_grids_by_sat,
    give_cells_except, parse_question, with_worker,
};

type Grids = BTreeSet<Vec<i64>>;

/// Every filling of every plan, as the tuned path poses them.
fn collect_grids_by_plans(question: &Question, backend: Backend) -> Grids {
    with_worker(|worker| {
        let filler = SatFiller {
            question,
            rules: question.build_rules(),
            backend,
            worker,
        };
        let mut all = Grids::new();
        PlanSpace::for_squares(question, question.effective_bound().unwrap())
            .for_each_plan::<Error>(worker, &mut |plan| {
                all.extend(enumerate_grids(
                    &filler.build_formula(&plan.clone().into(), question.is_class_invariant())?,
                    backend,
                    worker,
                )?);
                Ok(())
            })?;
        Ok(all)
    })
}

fn assert_encodings_give(question: &Question, expected: &Grids) {
    assert_eq!(
        &enumerate_grids_by_sat(question, Encoding::Reference),
        expected,
        "reference: {question}"
    );
    assert_eq!(
        &compute_closure(
            question,
            enumerate_grids_by_sat(question, Encoding::Network)
        ),
        expected,
        "network: {question}"
    );
}

fn assert_plans_give(question: &Question, expected: &Grids) {
    for backend in [Backend::Cadical, Backend::Varisat] {
        assert_eq!(
            &compute_closure(question, collect_grids_by_plans(question, backend)),
            expected,
            "{backend:?}: {question}"
        );
    }
}

fn find_example(question: &Question, seed: u64) -> Vec<i64> {
    match find(question, &Options::default().threads(1).seed(seed))
        .unwrap()
        .answer
    {
        Answer::Found(square) => square.to_integers().unwrap(),
        other => panic!("{question}: {other:?}"),
    }
}

#[test]
fn orders_one_to_three_match_brute_force_in_every_combination_of_kinds() {
    let mut nonempty = 0;
    for words in [
        "1 bound 0",
        "1 bound 2",
        "2 bound 4",
        "3 bound 2",
        "3 bound 3",
    ] {
        for kinds in Kind::ALL.iter().copied().powerset() {
            let question = parse_question(words)
                .with_constraint(Constraint::Kinds(kinds.into_iter().collect()));
            let expected = enumerate_by_brute_force(&question);
            nonempty += usize::from(!expected.is_empty());
            assert_encodings_give(&question, &expected);
            match question.explain_infeasibility(&question.build_rules()) {
                Some(reason) => assert!(expected.is_empty(), "{question}: {reason}"),
                None => assert_plans_give(&question, &expected),
            }
        }
    }
    assert_eq!(nonempty, 9);
}

#[test]
fn order_three_has_its_sixteen_squares_in_every_cnf_encoding() {
    let question = parse_question("3 bound 5");
    let expected = enumerate_by_brute_force(&question);
    assert_eq!(expected.len(), 16);
    assert_encodings_give(&question, &expected);
    assert_plans_give(&question, &expected);
}

#[test]
fn order_four_has_the_known_counts() {
    for (words, squares) in [
        ("4 bound 3", 0),
        ("4 bound 4", 95 * 72),
        ("4 magic bound 4", 36),
        ("4 magic bound 5", 260),
        ("4 bidirectional bound 4", 0),
        ("4 bidirectional bound 5", 40),
    ] {
        let question = parse_question(words);
        let expected = compute_closure(
            &question,
            collect_grids_by_plans(&question, Backend::Cadical),
        );
        assert_eq!(expected.len(), squares, "{words}");
        assert_eq!(
            compute_closure(
                &question,
                collect_grids_by_plans(&question, Backend::Varisat)
            ),
            expected,
            "varisat: {words}"
        );
        if question.explicit_bound() < Some(5) || question.has_kind(Kind::Bidirectional) {
            assert_eq!(
                compute_closure(
                    &question,
                    enumerate_grids_by_sat(&question, Encoding::Network)
                ),
                expected,
                "network: {words}"
            );
        }
    }
}

#[test]
fn slices_of_order_four_match_brute_force() {
    let mut random = Random::seed_from_u64(4);
    for (words, seed) in ["4 bound 4", "4 magic bound 5", "4 bidirectional bound 5"]
        .into_iter()
        .cartesian_product(1..=2)
    {
        let question = give_cells_except(
            &parse_question(words),
            &find_example(&parse_question(words), seed),
            7,
            &mut random,
        );
        let expected = enumerate_by_brute_force(&question);
        assert!(!expected.is_empty());
        assert_encodings_give(&question, &expected);
        assert_plans_give(&question, &expected);
    }
}

#[test]
fn concentric_plans_agree_with_the_reference_encoding_at_order_five() {
    let (whole, mut random, mut squares) = (
        parse_question("5 concentric bound 5"),
        Random::seed_from_u64(5),
        0,
    );
    for seed in 1..=4 {
        let question = give_cells_except(&whole, &find_example(&whole, seed), 12, &mut random);
        let expected = enumerate_grids_by_sat(&question, Encoding::Reference);
        squares += expected.len();
        assert_eq!(
            collect_grids_by_plans(&question, Backend::Cadical),
            expected,
            "{question}"
        );
        assert_eq!(
            enumerate_grids_by_sat(&question, Encoding::Network),
            expected,
            "{question}"
        );
    }
    assert!(squares >= 4);
}

#[test]
fn other_schemes_match_brute_force() {
    for (words, squares) in [
        ("2 trivial bound 3", 9),
        ("3 trivial bound 2", 62),
        ("3 diagonal bound 4", 4),
        ("2 diagonal bound 3", 0),
        ("1 cube bound 1", 1),
        ("2 cube bound 3", 0),
        ("1 loop bound 2", 0),
        ("2 loop bound 3", 0),
    ] {
        let expected = enumerate_by_brute_force(&parse_question(words));
        assert_eq!(expected.len(), squares, "{words}");
        assert_encodings_give(&parse_question(words), &expected);
    }
    let mut random = Random::seed_from_u64(7);
    for (words, open) in [
        ("4 loop bound 6", 6),
        ("3 cube bound 14", 4),
        ("4 loop length 3 bound 7", 5),
    ] {
        let question = give_cells_except(
            &parse_question(words),
            &find_example(&parse_question(words), 1),
            open,
            &mut random,
        );
        let expected = enumerate_by_brute_force(&question);
        assert!(!expected.is_empty());
        assert_encodings_give(&question, &expected);
    }
}

#[test]
fn every_exact_engine_agrees_with_brute_force_on_whether_a_square_exists() {
    let mut random = Random::seed_from_u64(9);
    let mut outcomes = [0, 0];
    for words in [
        "3 bound 5",
        "4 bound 4",
        "4 magic bound 5",
        "4 bidirectional bound 5",
        "3 trivial bound 2",
        "3 diagonal bound 4",
    ] {
        let whole = parse_question(words);
        let original = find_example(&parse_question(words), 1);
        for round in 0..8 {
            // One cell is changed in most rounds, which usually leaves no completion.
            let mut cells = original.clone();
            if round % 4 > 0 {
                cells[random.random_range(0..original.len())] = random.random_range(-2..=2);
            }
            let question = give_cells_except(&whole, &cells, 5, &mut random);
            let expected = enumerate_by_brute_force(&question);
            outcomes[usize::from(expected.is_empty())] += 1;
            for engine in [Engine::Auto, Engine::Cadical, Engine::Varisat, Engine::Z3] {
                let outcome = prove(&question, &Options::default().engine(engine)).unwrap();
                match outcome.answer {
                    Answer::Found(square) => {
                        assert!(expected.contains(&square.to_integers().unwrap()))
                    }
                    answer => assert!(
                        answer == Answer::None && outcome.certified && expected.is_empty(),
                        "{engine:?}: {question}"
                    ),
                }
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count >= 10), "{outcomes:?}");
}

#[test]
fn the_pattern_formula_keeps_a_pattern_of_every_class() {
    for words in [
        "3 bound 5",
        "4 bound 4",
        "4 magic bound 4",
        "4 bidirectional bound 5",
        "3 trivial bound 2",
        "3 diagonal bound 4",
    ] {
        let question = parse_question(words);
        let rules = question.build_rules();
        let formula = build_pattern_formula(&question).unwrap().formula;
        let is_kept = |cells: &Vec<i64>| {
            let named = rules.listing().map_or_else(
                || cells.iter().copied().unique().collect_vec(),
                |listing| listing.iter().map(|&cell| cells[cell]).collect(),
            );
            let mut cnf = formula.cnf.clone();
            for (value, options) in cells.iter().zip(&formula.cells) {
                cnf.add_clause([options[named.iter().position(|other| other == value).unwrap()].1]);
            }
            with_worker(|worker| Backend::Varisat.load_formula(&cnf, worker)?.solve(None))
                != Verdict::Unsatisfiable
        };
        let found = if question.shape.order == 4 {
            collect_grids_by_plans(&question, Backend::Cadical)
        } else {
            enumerate_by_brute_force(&question)
        };
        assert!(!found.is_empty());
        for cells in found {
            assert!(
                compute_closure(&question, Grids::from([cells.clone()]))
                    .iter()
                    .any(is_kept),
                "{words} loses {cells:?}"
            );
        }
    }
}

#[test]
fn the_cubes_share_out_every_model_of_the_formula() {
    for words in ["1 bound 1", "3 bound 5", "4 bound 4", "4 magic bound 4"] {
        let question = parse_question(words);
        let formula =
            sdsq_logic::formula::build_bounded_formula(&question, Encoding::Network).unwrap();
        let mut found = Vec::new();
        let models = enumerate_grids_by_sat(&question, Encoding::Network);
        let mut all_cubes = Vec::new();
        with_worker(|worker| {
            PlanCubes::new(&question, worker)?.for_each_cube::<Error>(worker, &mut |cube| {
                all_cubes.push(cube.to_vec());
                Ok(())
            })
        });
        for cells in &models {
            let mut cnf = formula.cnf.clone();
            for (value, options) in cells.iter().zip(&formula.cells) {
                let with_value = options.iter().filter(|option| option.0 == *value);
                cnf.add_clause(with_value.map(|option| option.1));
            }
            let Verdict::Satisfiable(model) =
                with_worker(|worker| Backend::Cadical.load_formula(&cnf, worker)?.solve(None))
            else {
                panic!()
            };
            found.push(
                all_cubes
                    .iter()
                    .filter(|cube| cube.iter().all(|&lit| model.is_true(lit)))
                    .count(),
            );
        }
        assert!(
            !found.is_empty() && found.iter().all(|&cubes| cubes == 1),
            "{words}: {found:?}"
        );
    }
}
