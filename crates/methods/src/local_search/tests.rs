use rand::SeedableRng;
use sdsq_runtime::metropolis::MetropolisState;
use sdsq_square::Square;
use sdsq_square::question::Question;
use sdsq_testing::expressions::generate_condition;
use sdsq_testing::{parse_question, with_worker};

use super::evaluator::Evaluator;
use super::*;
use crate::engines::Engine;

fn assert_solved(question: Question, conditions: &[&str]) {
    let question = conditions
        .iter()
        .fold(question, |question, text| question.condition(text).unwrap());
    let presolved = question.to_presolved();
    let context = SolveContext::new(&presolved, Engine::Search, 1);
    let Some(MethodResult::Square(square)) = with_worker(|worker| search_square(&context, worker))
    else {
        panic!("no {question} was found");
    };
    assert_eq!(question.objections(&square), [""; 0], "{question}");
}

#[test]
fn incremental_violations_equal_recomputed_ones_and_the_kernel_agrees() {
    let random = &mut Random::seed_from_u64(1);
    let shapes = [
        "5",
        "5 perfect",
        "6 concentric magic",
        "4 trivial",
        "5 diagonal",
    ];
    for words in shapes.into_iter().cycle().take(60) {
        let question = parse_question(words);
        let text = generate_condition(question.order(), 3, random);
        let question = question
            .condition(&text)
            .unwrap()
            .condition("r1c2 == r2c1")
            .unwrap();
        let rules = question.build_rules();
        let problem = Problem::new(&question, &rules).unwrap();
        let values = start::choose_values(
            &problem,
            &[],
            start::count_labels(&problem, random),
            0,
            random,
        )
        .unwrap();
        let mut annealer = Annealer::new(start::draw_grid(&problem, values, random));
        for step in 0..300 {
            match annealer.propose_move(random) {
                Some(_) if step % 3 == 0 => annealer.reject_move(()),
                Some(_) => annealer.accept_move(()),
                None => continue,
            }
            let entries = annealer.grid.entries();
            let labels = (0..entries.len())
                .map(|cell| annealer.grid.get_label(cell))
                .collect();
            let fresh = Grid::new(&problem, labels, annealer.grid.values().to_vec());
            let violations = &annealer.evaluator.violations;
            assert_eq!(
                annealer.grid.line_violations.cost(),
                fresh.line_violations.cost(),
                "{words}"
            );
            assert_eq!(
                annealer.grid.listing_violation(),
                fresh.listing_violation(),
                "{words}"
            );
            assert_eq!(
                violations.cost(),
                Evaluator::new(&fresh).violations.cost(),
                "{text}"
            );
            assert_eq!(
                violations.violated().is_empty(),
                question.meets_conditions(&entries).unwrap(),
                "{text}"
            );
        }
    }
}

#[test]
fn a_square_violates_no_line_and_no_implied_parity() {
    for words in [
        "5",
        "6 perfect",
        "7 concentric",
        "5 diagonal",
        "6 diagonal",
        "4 cube",
        "5 loop",
        "4 trivial",
    ] {
        let question = parse_question(words);
        let square: Square =
            with_worker(|worker| Relaxation::new(&question).draw_square(&[], u64::MAX, worker))
                .unwrap();
        let rules = question.build_rules();
        let problem = Problem::new(&question, &rules).unwrap();
        assert!(
            Annealer::new(start::adopt_square(&problem, &square).unwrap()).is_solved(),
            "{words}"
        );
    }
}

#[test]
fn conditions_are_met_in_every_scheme_and_kind() {
    for words in [
        "6",
        "6 minimal magic",
        "8 bidirectional",
        "10 concentric",
        "6 diagonal",
        "4 trivial",
        "6 loop",
    ] {
        assert_solved(
            parse_question(words),
            &[
                "sum(x < 0 for x in cells) >= 5",
                "max(cells) - min(cells) >= 6",
            ],
        );
    }
    assert_solved(
        parse_question("7"),
        &["ascending(diagonal)", "frequency(r1c2) == r2c1"],
    );
    assert_solved(
        parse_question("8"),
        &["all(cell(i, j) == cell(i, n-j) for i in 1..n-1 for j in 1..n-1)"],
    );
}

#[test]
fn flags_hold_beside_conditions() {
    let mut entries = vec![None; 49];
    for (cell, form) in [(0, "3"), (8, "2x"), (9, "x+1"), (10, "y-x")] {
        entries[cell] = Some(form.parse().unwrap());
    }
    let mut row_sums = vec![None; 7];
    row_sums[2] = Some(5);
    let question = parse_question("7 bound 12")
        .given_entries(entries)
        .unwrap()
        .sums(row_sums, vec![None; 7])
        .unwrap();
    let question = question
        .contains(&[9])
        .unwrap()
        .avoid(&[0])
        .unwrap()
        .frequency(1, 4)
        .unwrap();
    assert_solved(question, &["r4c4 > r5c5 + 3"]);
}

#[test]
fn large_values_and_large_orders_are_reached() {
    assert_solved(parse_question("10"), &["sum(diagonal) == 2000"]);
    assert_solved(
        parse_question("10"),
        &[
            "r1c1 + r1c2 == r1c3 and r1c2 + r1c3 == r1c4",
            "r1c2 > r1c1 >= 50",
        ],
    );
    assert_solved(
        parse_question("12"),
        &["r1c1 + r1c2 == r1c3", "r1c1 >= 500", "r1c2 > r1c1"],
    );
    assert_solved(
        parse_question("40"),
        &["r1c1 + r2c2 == 17", "r3c4 > 30", "frequency(r5c5) == r6c7"],
    );
}
