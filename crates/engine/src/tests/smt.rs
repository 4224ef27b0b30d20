//! Both SMT encodings and the plans of `--engine z3` against brute force.

use itertools::Itertools;
use rand::SeedableRng;
use sdsq_kernel::constraint::{Constraint, ConstraintType};

use super::{Grids, collect_grids_by_plans, find_example};
use crate::options::Options;
use crate::{Answer, find};
use sdsq_cases::plan::space::PlanSpace;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Encoding;
use sdsq_kernel::shape::Kind;
use sdsq_logic::formula::smt::{self, Symmetries};
use sdsq_logic::solver::z3::{Query, Z3};
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_methods::by_z3::build_plan_assertions;
use sdsq_methods::engines::Engine;
use sdsq_methods::whole_by_sat::decode_smt_cells;
use sdsq_runtime::work::{Random, Worker};
use sdsq_square::question::Question;
use sdsq_testing::expressions::generate_condition;
use sdsq_testing::{
    compute_closure, enumerate_by_brute_force, give_cells_except, parse_question, with_worker,
};

fn list_cell_names(question: &Question) -> Vec<String> {
    (0..question.shape.cell_count())
        .map(|cell| smt::format_cell_name(question.shape, cell))
        .collect()
}

/// The term that is true of these cells alone.
fn format_cells_term(question: &Question, cells: &[i64]) -> String {
    let equal = |(name, &value)| format!("(= {name} {})", smt::format_integer(value));
    smt::apply_operator(
        "and",
        list_cell_names(question).into_iter().zip(cells).map(equal),
    )
}

fn collect_models(question: &Question, solver: &mut Z3, mut assertions: String) -> Result<Grids> {
    let constant_names = list_cell_names(question);
    let mut all = Grids::new();
    loop {
        let cells = match solver.solve_query(Query {
            assertions: &assertions,
            constant_names: &constant_names,
            budget: None,
        })? {
            Verdict::Satisfiable(model) => decode_smt_cells(question, &model)?,
            Verdict::Unsatisfiable => return Ok(all),
            Verdict::Unknown => panic!("Z3 gave up on {question}"),
        };
        assertions += &format!("(assert (not {}))\n", format_cells_term(question, &cells));
        assert!(all.insert(cells));
    }
}

/// One of the scripts that can be written for a question.
#[derive(Clone, Copy)]
pub(super) struct ScriptKind {
    encoding: Encoding,
    symmetries: Symmetries,
}

pub(super) const BARE: ScriptKind = ScriptKind {
    encoding: Encoding::Smt1,
    symmetries: Symmetries::Broken,
};
const RELEASED: ScriptKind = ScriptKind {
    encoding: Encoding::Smt2,
    symmetries: Symmetries::Broken,
};
const FOR_PLANS: ScriptKind = ScriptKind {
    encoding: Encoding::Smt2,
    symmetries: Symmetries::Kept,
};

fn load_script<'a>(question: &Question, kind: ScriptKind, worker: &'a Worker) -> Result<Z3<'a>> {
    let assertions = smt::build_assertions(question, kind.encoding, kind.symmetries)?;
    Z3::load_assertions(&assertions, 1, worker)
}

fn with_solver<T: Send>(
    question: &Question,
    kind: ScriptKind,
    job: impl FnOnce(&mut Z3) -> Result<T> + Send,
) -> T {
    with_worker(|worker| job(&mut load_script(question, kind, worker)?))
}

/// Whether the loaded script has a model with these cells.
fn admits_cells(solver: &mut Z3, question: &Question, cells: &[i64]) -> Result<bool> {
    let assertions = format!("(assert {})\n", format_cells_term(question, cells));
    let verdict = solver.solve_query(Query {
        assertions: &assertions,
        ..Query::default()
    })?;
    assert_ne!(verdict, Verdict::Unknown, "Z3 gave up on {question}");
    Ok(verdict != Verdict::Unsatisfiable)
}

pub(super) fn collect_grids_by_z3(question: &Question, kind: ScriptKind) -> Grids {
    with_solver(question, kind, |solver| {
        collect_models(question, solver, String::new())
    })
}

/// The formula of the same question over all integers counts entries of cells, not values. Its models within the bound.
fn collect_grids_without_the_bound(question: &Question) -> Grids {
    let bound = question.effective_bound().unwrap();
    let unbounded = question
        .clone()
        .without_constraints(&[ConstraintType::Bound]);
    let within = |name: &String| {
        format!(
            "(assert (<= {} {name} {bound}))\n",
            smt::format_integer(-bound)
        )
    };
    with_solver(&unbounded, RELEASED, |solver| {
        collect_models(
            question,
            solver,
            list_cell_names(question).iter().map(within).collect(),
        )
    })
}

pub(super) fn assert_smt_2_gives(question: &Question, expected: &Grids) {
    assert_eq!(
        &compute_closure(question, collect_grids_by_z3(question, RELEASED)),
        expected,
        "smt-2: {question}"
    );
    // Primes are spelled out, which takes a bound.
    if question.to_string().contains("prime") {
        return;
    }
    assert_eq!(
        &compute_closure(question, collect_grids_without_the_bound(question)),
        expected,
        "smt-2, unbounded: {question}"
    );
}

#[test]
fn every_scheme_matches_brute_force() {
    for (words, squares) in [
        ("1 bound 2", 1),
        ("1 perfect bound 1", 1),
        ("1 minimal", 0),
        ("2 bound 4", 0),
        ("3 bound 5", 16),
        ("3 magic bound 3", 0),
        ("3 concentric bound 3", 0),
        ("1 trivial bound 1", 1),
        ("2 trivial bound 3", 9),
        ("3 diagonal bound 4", 4),
        ("1 cube bound 1", 1),
        ("2 cube bound 3", 0),
        ("1 loop bound 2", 0),
        ("2 loop bound 2", 0),
    ] {
        let question = parse_question(words);
        let expected = enumerate_by_brute_force(&question);
        assert_eq!(expected.len(), squares, "{words}");
        assert_smt_2_gives(&question, &expected);
        assert_eq!(
            collect_grids_by_z3(&question, FOR_PLANS),
            expected,
            "with symmetries: {words}"
        );
        assert_eq!(
            compute_closure(&question, collect_grids_by_z3(&question, BARE)),
            expected,
            "smt-1: {words}"
        );
    }
    // Lines may end alike only here, so this is what a strict order would fail.
    assert_smt_2_gives(
        &parse_question("3 trivial bound 2"),
        &enumerate_by_brute_force(&parse_question("3 trivial bound 2")),
    );
}

#[test]
fn every_combination_of_kinds_matches_brute_force() {
    for (words, kinds) in ["1 bound 1", "3 bound 3"]
        .into_iter()
        .cartesian_product(Kind::ALL.iter().copied().powerset())
    {
        let question =
            parse_question(words).with_constraint(Constraint::Kinds(kinds.into_iter().collect()));
        assert_eq!(
            compute_closure(&question, collect_grids_by_z3(&question, RELEASED)),
            enumerate_by_brute_force(&question),
            "{question}"
        );
    }
}

#[test]
fn slices_of_larger_grids_match_brute_force() {
    let mut random = Random::seed_from_u64(4);
    for (words, open) in [
        ("4 bound 4", 7),
        ("4 magic bound 5", 7),
        ("4 bidirectional bound 5", 7),
        ("5 minimal magic", 6),
        ("5 perfect bound 6", 5),
        ("5 concentric bound 5", 5),
        ("4 trivial bound 2", 7),
        ("4 diagonal bound 4", 6),
        ("4 loop bound 6", 5),
        ("4 loop length 3 bound 7", 4),
        ("3 cube bound 14", 4),
    ] {
        let question = give_cells_except(
            &parse_question(words),
            &find_example(&parse_question(words), 1),
            open,
            &mut random,
        );
        let expected = enumerate_by_brute_force(&question);
        assert!(!expected.is_empty());
        assert_smt_2_gives(&question, &expected);
        assert_eq!(
            collect_grids_by_z3(&question, BARE),
            expected,
            "smt-1: {question}"
        );
    }
}

/// With no cell given, the breaks and the implied constraints are all in force.
#[test]
fn exactly_one_square_of_each_symmetric_set_is_a_model() {
    let small = ["4 magic bound 4", "4 bidirectional bound 5"].map(|words| {
        (
            words,
            collect_grids_by_plans(&parse_question(words), Backend::Cadical)
                .into_iter()
                .take(6)
                .collect_vec(),
        )
    });
    let others = [
        "4 bound 4",
        "5 minimal magic",
        "5 concentric bound 5",
        "6 minimal perfect",
        "3 cube bound 14",
    ]
    .map(|words| (words, vec![find_example(&parse_question(words), 1)]));
    for (words, squares) in small.into_iter().chain(others) {
        for question in [
            parse_question(words),
            parse_question(words).without_constraints(&[ConstraintType::Bound]),
        ]
        .into_iter()
        .dedup()
        {
            with_solver(&question, RELEASED, |solver| {
                for cells in &squares {
                    let mut kept = 0;
                    for image in compute_closure(&question, Grids::from([cells.clone()])) {
                        kept += usize::from(admits_cells(solver, &question, &image)?);
                    }
                    assert_eq!(kept, 1, "{question}: {cells:?}");
                }
                Ok(())
            });
        }
    }
}

#[test]
fn a_loop_is_a_model_once_its_lines_ascend_unless_its_members_are_anagrams() {
    let ascending = |member: &[i64]| {
        let order = |end: &dyn Fn(usize) -> usize| {
            (0..3)
                .sorted_by_key(|&i| member[end(i)])
                .chain([3])
                .collect_vec()
        };
        let rows = order(&|row| 4 * row + 3);
        let columns = order(&|column| 12 + column);
        let places = rows.into_iter().cartesian_product(columns);
        places
            .map(|(row, column)| member[4 * row + column])
            .collect_vec()
    };
    let real = find_example(&parse_question("4 loop bound 6"), 1);
    let twins = find_example(&parse_question("4 bound 6"), 1).repeat(2);
    for words in ["4 loop bound 6", "4 loop"] {
        let question = parse_question(words);
        for (members, is_loop) in [(&real, true), (&twins, false)] {
            let cells = members.chunks(16).flat_map(ascending).collect_vec();
            let is_model = with_solver(&question, RELEASED, |solver| {
                admits_cells(solver, &question, &cells)
            });
            assert_eq!(is_model, is_loop, "{words}");
        }
    }
}

/// Order 13 has too many cells for unary counters, and order 17 too long a border for a clause on each pair.
#[test]
fn large_formulas_take_a_square_and_refuse_it_with_two_cells_swapped() {
    for words in ["13 minimal magic", "17 minimal magic"] {
        let question = parse_question(words);
        let mut cells = find_example(&question, 1);
        let other = cells.iter().position(|&value| value != cells[0]).unwrap();
        with_solver(&question, FOR_PLANS, |solver| {
            assert!(admits_cells(solver, &question, &cells)?, "{words}");
            cells.swap(0, other);
            assert!(!admits_cells(solver, &question, &cells)?, "{words}");
            Ok(())
        });
    }
}

#[test]
fn the_plans_in_one_solver_give_every_square() {
    for (words, squares) in [("3 bound 5", 16), ("4 magic bound 4", 36)] {
        let question = parse_question(words);
        let plans = PlanSpace::for_squares(&question, question.effective_bound().unwrap());
        let is_sorted = question.is_class_invariant();
        let mut all = Grids::new();
        with_worker(|worker| {
            let mut solver = load_script(&question, FOR_PLANS, worker)?;
            plans.for_each_plan::<Error>(worker, &mut |plan| {
                let assertions = build_plan_assertions(&question, &plan.clone().into(), is_sorted);
                all.extend(collect_models(&question, &mut solver, assertions)?);
                Ok(())
            })
        });
        assert_eq!(compute_closure(&question, all).len(), squares, "{words}");
    }
}

#[test]
fn a_spent_budget_is_unknown_and_leaves_the_solver_fit() {
    with_solver(&parse_question("5 minimal"), RELEASED, |solver| {
        assert_eq!(
            solver.solve_query(Query {
                budget: Some(1000),
                ..Query::default()
            })?,
            Verdict::Unknown
        );
        assert!(matches!(
            solver.solve_query(Query::default())?,
            Verdict::Satisfiable(_)
        ));
        Ok(())
    });
}

#[test]
fn the_engine_settles_variables_and_repeats_with_its_seed() {
    let answer = |words: &str, seed| {
        find(
            &parse_question(words),
            &Options::default().engine(Engine::Z3).threads(1).seed(seed),
        )
        .unwrap()
        .answer
    };
    for words in ["3 variables 1", "4 minimal"] {
        assert_eq!(answer(words, 1), Answer::None, "{words}");
    }
    assert!(matches!(answer("5 variables 2", 1), Answer::Found(square) if square.variables() >= 2));
    assert!(matches!(answer("6 minimal", 1), Answer::Found(_)));
    assert_eq!(answer("6 minimal", 2), answer("6 minimal", 2));
    assert_ne!(answer("6 minimal", 2), answer("6 minimal", 3));
}

#[test]
fn random_conditions_match_brute_force() {
    let mut random = Random::seed_from_u64(28);
    let mut selective_count = 0;
    for (words, rounds) in [("3 bound 4", 24), ("2 trivial bound 3", 16)] {
        let question = parse_question(words);
        let grids = enumerate_by_brute_force(&question);
        for round in 0..rounds {
            let text = generate_condition(question.order(), 1 + round % 3, &mut random);
            let question = question.clone().condition(&text).unwrap();
            let mut expected = grids.clone();
            expected.retain(|cells| question.meets_conditions(cells).unwrap());
            selective_count += usize::from((1..grids.len()).contains(&expected.len()));
            assert_eq!(
                collect_grids_by_z3(&question, FOR_PLANS),
                expected,
                "{text}"
            );
            if !text.contains("prime") {
                let broken = collect_grids_without_the_bound(&question);
                assert!(
                    broken.is_subset(&expected) && broken.is_empty() == expected.is_empty(),
                    "{text}"
                );
            }
        }
    }
    assert!(selective_count >= 10, "{selective_count}");
}

#[test]
fn a_frequency_counts_all_members_of_a_loop() {
    let question = parse_question("4 loop bound 6");
    let cells = find_example(&question, 1);
    let count = cells.iter().filter(|&&value| value == cells[5]).count();
    for (frequency, expected) in [(count, true), (count + 1, false)] {
        let question = question
            .clone()
            .condition(&format!("frequency(r2c2) == {frequency}"))
            .unwrap();
        assert_eq!(
            with_solver(&question, FOR_PLANS, |solver| admits_cells(
                solver, &question, &cells
            )),
            expected
        );
    }
}
