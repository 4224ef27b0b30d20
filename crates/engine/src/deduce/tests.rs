//! Holds every deduction to an exact solver.

use sdsq_kernel::constraint::ConstraintType;
use std::collections::BTreeMap;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};

use super::board::{Board, PuzzleContext};
use super::inference::Fact;
use super::narrator::narrate_contradiction;
use super::reasoner::list_deductions;
use crate::options::Options;
use crate::{Answer, find};
use sdsq_kernel::error::Error;
use sdsq_kernel::rules::Rules;
use sdsq_methods::every_square::enumerate_by_completion;
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;
use sdsq_testing::{add_random_constraints, give_cells_except, parse_question, with_worker};

/// Every solution whose entries are at most so large.
fn list_solutions(question: &Question, bound: i64) -> Vec<Vec<i64>> {
    let values = question
        .build_rules()
        .iter_values_within(bound)
        .collect_vec();
    with_worker(|worker| {
        let mut found = Vec::new();
        enumerate_by_completion::<Error>(question, &values, worker, &mut |cells| {
            found.push(cells.to_vec());
            Ok(())
        })?;
        Ok(found)
    })
}

fn is_fact_true(fact: Fact, rules: &Rules, solution: &[i64]) -> bool {
    match fact {
        Fact::Cell { cell, value } => solution[cell] == value,
        Fact::Frequency {
            region,
            value,
            times,
        } => {
            let cells = rules.regions[region].cells();
            cells.filter(|&cell| solution[cell] == value).count() as i64 == times
        }
    }
}

/// An empty list or a missing phrase would leave one of these marks.
fn assert_is_prose(text: &str) {
    let has_gap = ["  ", " .", " ,", "()", ": .", " :"]
        .iter()
        .any(|gap| text.contains(gap));
    assert!(!has_gap && text.ends_with('.'), "{text}");
}

#[derive(Default)]
struct Coverage {
    /// By deduction, how often it found a fact on a board that has a solution.
    facts: BTreeMap<&'static str, usize>,
    conflict_count: usize,
    with_several_solutions: usize,
}

/// Tries every deduction, and not only the easiest, on each board on the way.
fn check_all_deductions(question: &Question, bound: i64, coverage: &mut Coverage) {
    let solutions = list_solutions(question, bound);
    coverage.with_several_solutions += usize::from(solutions.len() > 1);
    let context = PuzzleContext::new(question);
    let mut board = Board::new(&context);
    let mut state = board.load_clues(question.given_grid().unwrap());
    while state.is_ok() {
        let mut next = None;
        for deduction in list_deductions() {
            let name = deduction.name;
            match (deduction.apply)(&board) {
                Ok(None) => {}
                Ok(Some(inference)) => {
                    for solution in &solutions {
                        let is_kept = is_fact_true(inference.fact, &context.rules, solution);
                        assert!(is_kept, "{name} loses {solution:?}: {:?}", inference.fact);
                    }
                    assert_is_prose(&inference.narrate_inference(&board).text);
                    *coverage.facts.entry(name).or_default() += solutions.len().min(1);
                    next = next.or(Some(inference.fact));
                }
                Err(conflict) => {
                    assert!(solutions.is_empty(), "{name}: {conflict:?}, {question:?}");
                    assert_is_prose(&narrate_contradiction(&board, conflict));
                }
            }
        }
        let Some(fact) = next else {
            return;
        };
        state = board.apply_fact(fact);
    }
    assert!(solutions.is_empty(), "{state:?}, {question:?}");
    coverage.conflict_count += 1;
}

#[test]
fn no_deduction_removes_a_solution() {
    let mut random = Random::seed_from_u64(23);
    let mut coverage = Coverage::default();
    for (words, most_open) in [
        ("3 bound 5", 7),
        ("4 bound 4", 11),
        ("4 bound 6", 9),
        ("4 magic bound 5", 10),
        ("4 bidirectional bound 9", 8),
        ("5 minimal", 13),
        ("5 concentric bound 8", 10),
        ("6 minimal perfect", 13),
        ("3 trivial bound 3", 5),
        ("4 diagonal bound 5", 9),
        ("3 cube bound 14", 6),
        ("4 loop bound 7", 8),
    ] {
        let question = parse_question(words);
        let bound = question.effective_bound().unwrap();
        let outcome = find(&question, &Options::default().threads(1)).unwrap();
        let Answer::Found(square) = outcome.answer else {
            panic!("{words} has a square");
        };
        for round in 0..32 {
            let mut cells = square.to_integers().unwrap();
            let mut asked = question.clone();
            match round % 4 {
                0 => {
                    let cell = random.random_range(0..cells.len());
                    cells[cell] = random.random_range(-bound..=bound);
                }
                1 => asked = add_random_constraints(&asked, &cells, &mut random),
                // What holds over all integers holds of the solutions that the exact solver can list.
                2 => asked = asked.without_constraints(&[ConstraintType::Bound]),
                _ => {}
            }
            let open = random.random_range(most_open / 2..=most_open);
            let clues = give_cells_except(&asked, &cells, open, &mut random);
            check_all_deductions(&clues, bound + 1, &mut coverage);
        }
    }
    for deduction in list_deductions() {
        let uses = coverage.facts.get(deduction.name).copied().unwrap_or(0);
        assert!(uses >= 20, "{} was used {uses} times", deduction.name);
    }
    assert!(coverage.conflict_count >= 20, "{}", coverage.conflict_count);
    let ambiguous = coverage.with_several_solutions;
    assert!(ambiguous >= 20, "{ambiguous}");
}
