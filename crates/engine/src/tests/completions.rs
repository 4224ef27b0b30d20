//! The searches from given cells, and the short reasons, against brute force and against each other.

use sdsq_kernel::constraint::ConstraintType;
use std::collections::BTreeSet;
use std::ops::ControlFlow;

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::{Answer, Options, find, prove};
use sdsq::list;
use sdsq_cases::completion::find_known_values;
use sdsq_kernel::error::Error;
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::patterns::PatternFormula;
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_methods::every_square::{
    enumerate_by_completion, enumerate_by_patterns, enumerate_by_plans, get_plannable_bound,
};
use sdsq_runtime::work::{Random, Visit, Worker};
use sdsq_square::cell_position::Place;
use sdsq_square::question::Question;
use sdsq_testing::{enumerate_by_brute_force, give_cells_except, parse_question, with_worker};

type Grids = BTreeSet<Vec<i64>>;

fn collect_visited(
    enumeration: impl FnOnce(&Worker, Visit<[i64], Error>) -> Result<(), Error> + Send,
) -> Grids {
    with_worker(|worker| {
        let mut grids = Grids::new();
        enumeration(worker, &mut |cells| {
            assert!(grids.insert(cells.to_vec()), "{cells:?} is met twice");
            Ok(())
        })?;
        Ok(grids)
    })
}

fn sample_square(question: &Question, seed: u64) -> Vec<i64> {
    let options = Options::default().threads(1).seed(seed);
    let Answer::Found(square) = find(question, &options).unwrap().answer else {
        panic!("there is a {question}");
    };
    square.to_integers().unwrap()
}

#[test]
fn backtracking_and_plans_meet_exactly_the_squares_that_brute_force_does() {
    let mut random = Random::seed_from_u64(1);
    let mut squares = 0;
    for words in [
        "3 bound 4",
        "4 bound 4",
        "4 magic bound 4",
        "4 bidirectional bound 5",
        "5 perfect bound 6",
        "5 minimal magic",
        "5 concentric bound 7",
        "3 trivial bound 2",
        "3 diagonal bound 4",
        "4 loop bound 5",
    ] {
        let plain = parse_question(words);
        let cells = sample_square(&plain, 1);
        for round in 0..8 {
            let mut cells = cells.clone();
            if round % 4 == 3 {
                let miscopied = random.random_range(0..cells.len());
                cells[miscopied] += 1;
            }
            let mut question = give_cells_except(&plain, &cells, 4, &mut random);
            if round % 4 == 2 {
                let value = *cells.choose(&mut random).unwrap();
                let times = cells.iter().filter(|&&other| other == value).count();
                question = question.frequency(value, times).unwrap();
            }
            let expected: Grids = enumerate_by_brute_force(&question).into_iter().collect();
            squares += expected.len();
            let values = find_known_values(&question, &question.build_rules()).unwrap();
            assert_eq!(
                collect_visited(|worker, visit| enumerate_by_completion(
                    &question, &values, worker, visit
                )),
                expected,
                "{question:#}"
            );
            if let Some(bound) = get_plannable_bound(&question) {
                assert_eq!(
                    collect_visited(|worker, visit| enumerate_by_plans(
                        &question, bound, worker, visit
                    )),
                    expected,
                    "{question:#}"
                );
            }
        }
    }
    assert!(squares >= 60);
}

#[test]
fn with_few_clues_they_meet_the_squares_that_the_patterns_do() {
    for words in ["4 bound 4", "4 magic bound 5", "4 bidirectional bound 5"] {
        let cells = sample_square(&parse_question(words), 2);
        let question = give_cells_except(
            &parse_question(words),
            &cells,
            14,
            &mut Random::seed_from_u64(2),
        );
        let mut expected = Grids::new();
        with_worker(|worker| {
            enumerate_by_patterns::<Error>(&question, worker, &mut |cells| {
                expected.insert(cells.to_vec());
                Ok(())
            })
        });
        assert!(expected.contains(&cells));
        let values = find_known_values(&question, &question.build_rules()).unwrap();
        let bound = get_plannable_bound(&question).unwrap();
        assert_eq!(
            collect_visited(|worker, visit| enumerate_by_completion(
                &question, &values, worker, visit
            )),
            expected
        );
        assert_eq!(
            collect_visited(|worker, visit| enumerate_by_plans(&question, bound, worker, visit)),
            expected
        );
    }
}

#[test]
fn no_square_is_lost_by_clipping_its_values() {
    let mut random = Random::seed_from_u64(3);
    let with_large_values = |words: &str| parse_question(words).contains(&[500]).unwrap();
    for plain in [
        parse_question("5 magic"),
        parse_question("4 loop"),
        parse_question("5 concentric"),
        with_large_values("5"),
        with_large_values("6 diagonal"),
    ] {
        let cells = sample_square(&plain, 1);
        let plain =
            plain.without_constraints(&ConstraintType::ELEMENTARY[ConstraintType::BASIC.len()..]);
        for open in [3, 6, 9] {
            let question = give_cells_except(&plain, &cells, open, &mut random);
            let patterns = PatternFormula::with_near_values(&question).unwrap();
            // The square's own labels: its given values ascending, and then the others as the listing shows them.
            let known = question.givens().map(|(_, value)| value).sorted();
            let listed = patterns
                .rules
                .listing()
                .unwrap()
                .iter()
                .map(|&cell| cells[cell]);
            let values = known.chain(listed).unique().collect_vec();
            let mut cnf = patterns.formula.cnf;
            for (options, value) in patterns.formula.cells.iter().zip(&cells) {
                cnf.add_clause([
                    options[values.iter().position(|other| other == value).unwrap()].1,
                ]);
            }
            let verdict =
                with_worker(|worker| Backend::Varisat.load_formula(&cnf, worker)?.solve(None));
            assert!(matches!(verdict, Verdict::Satisfiable(_)), "{question:#}");
        }
    }
}

#[test]
fn no_generic_square_is_lost_by_its_slopes() {
    let mut squares = Vec::new();
    list(
        &parse_question("4 variables 1"),
        &sdsq::Options::default(),
        |square| {
            squares.push((parse_question("4 variables 1"), square));
            ControlFlow::Continue(())
        },
    )
    .unwrap();
    assert_eq!(squares.len(), 736 + 47);
    squares = squares.into_iter().step_by(3).collect();
    for words in [
        "5 variables 3",
        "5 concentric variables 1",
        "6 magic variables 2",
    ] {
        let options = Options::default().threads(1);
        let Answer::Found(square) = find(&parse_question(words), &options).unwrap().answer else {
            panic!("there is a square for {words}");
        };
        squares.push((parse_question(words), square));
    }
    for (plain, square) in squares {
        let entries = (0..square.cells.len())
            .map(|cell| square.get_entry(cell))
            .collect_vec();
        let constants = entries.iter().map(|entry| entry.integer()).collect_vec();
        let given = constants.iter().position(Option::is_some);
        let n = plain.order();
        // With no stated sum, the formula would keep only one arrangement of each square.
        let mut row_sums = vec![None; n];
        let end = square.cells[n - 1];
        row_sums[0] = Some(square.cells.iter().filter(|&&label| label == end).count() as i64);
        let mut question = plain.sums(row_sums, vec![None; n]).unwrap();
        if let Some(given) = given {
            let mut cells = vec![None; n * n];
            cells[given] = constants[given];
            question = question.given(cells).unwrap();
        }
        let patterns = PatternFormula::with_near_values(&question).unwrap();
        let in_order = given.iter().chain(patterns.rules.listing().unwrap());
        let by_label = in_order
            .map(|&cell| square.cells[cell])
            .unique()
            .collect_vec();
        let mut cnf = patterns.formula.cnf;
        for (options, entry) in patterns.formula.cells.iter().zip(&square.cells) {
            cnf.add_clause([options[by_label.iter().position(|other| other == entry).unwrap()].1]);
        }
        let verdict =
            with_worker(|worker| Backend::Varisat.load_formula(&cnf, worker)?.solve(None));
        assert!(matches!(verdict, Verdict::Satisfiable(_)), "{square}");
    }
}

#[test]
fn a_question_that_a_square_answers_has_no_short_reason() {
    let mut random = Random::seed_from_u64(4);
    for words in [
        "1",
        "3",
        "4 magic",
        "5 minimal",
        "6 minimal",
        "7 perfect",
        "3 diagonal",
        "4 loop",
        "2 trivial",
        "3 cube",
    ] {
        for seed in 0..5 {
            let plain = parse_question(words);
            let n = plain.order();
            let cells = sample_square(&plain, seed);
            let rules = plain.build_rules();
            let mut sums_along = |first: usize| {
                let lines = (0..plain.shape.layers)
                    .flat_map(|layer| (0..n).map(move |index| 2 * n * layer + first + index));
                let sum = |line: usize| rules.lines[line].cells().map(|cell| cells[cell]).sum();
                lines
                    .map(|line| random.random_bool(0.8).then(|| sum(line)))
                    .collect_vec()
            };
            let rows = sums_along(0);
            let columns = sums_along(n);
            // Its own values are the tightest set that it fits.
            let set = cells.iter().unique().join(",").parse().unwrap();
            let question = give_cells_except(&plain, &cells, cells.len() / 2, &mut random);
            let question = question.values(&set).unwrap().sums(rows, columns).unwrap();
            assert!(
                question
                    .find_contradiction(&question.build_rules())
                    .is_none(),
                "{question:#}"
            );
            assert!(
                Formula::from_model(&question, Encoding::Identities, std::iter::empty()).is_err()
            );
        }
    }
    let odd = parse_question("7").values(&"odd".parse().unwrap()).unwrap();
    assert!(odd.find_contradiction(&odd.build_rules()).is_none());
    for words in ["4 variables 4", "6 variables 7", "3 trivial variables 3"] {
        assert_eq!(parse_question(words).find_exceeded_variables(), None);
    }
}

#[test]
fn plain_nones_are_certified_with_their_reason_at_any_order() {
    let with_values =
        |words: &str, set: &str| parse_question(words).values(&set.parse().unwrap()).unwrap();
    let with_sums = |rows: [i64; 1000], columns: [i64; 1000]| {
        parse_question("1000")
            .sums(rows.map(Some).into(), columns.map(Some).into())
            .unwrap()
    };
    let mut one_more = [500; 1000];
    one_more[0] += 1;
    let mut other_last = [500; 1000];
    other_last[999] += 2;
    for (question, ending) in [
        (
            parse_question("1000 minimal")
                .cell(Place::Corner, 3)
                .unwrap(),
            "but k = 3, B = 0, so k + B - 2c is odd",
        ),
        (
            with_values("1001", "even"),
            "but R is even, C is even, c is even, so R + C + c is even",
        ),
        (with_values("1000", "0.."), "is at least"),
        (with_values("3", "0.."), "is at least"),
        (
            with_sums(one_more, [500; 1000]),
            "but R = 499501, C = 499500, so R - C is at least 1",
        ),
        (with_sums([500; 1000], other_last), "is at "),
        (
            parse_question("1000 variables 1996"),
            "at most 1995 variables",
        ),
    ] {
        let outcome = prove(&question, &Options::default()).unwrap();
        assert!(
            outcome.answer == Answer::None && outcome.certified,
            "{question}"
        );
        let reason = outcome.reason.unwrap();
        assert!(reason.contains(ending), "{reason}");
    }
}
