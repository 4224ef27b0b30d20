//! `arithmetic-1`: its prover against brute force, its axioms against real squares, and its checker against forgeries.

use std::collections::BTreeSet;

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use sdsq_kernel::arithmetic::ProofStep;
use sdsq_kernel::arithmetic::axioms::Axiom;
use sdsq_kernel::arithmetic::linear::Relation;
use sdsq_kernel::arithmetic::system::{Source, System};
use sdsq_kernel::condition::circuit::Node;
use sdsq_kernel::condition::evaluate::evaluate_nodes;
use sdsq_kernel::error::Result;
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::lemma::Lemma;
use sdsq_methods::arithmetic::explanation::explain_refutation;
use sdsq_methods::arithmetic::{Effort, solve_question};
use sdsq_methods::every_square::enumerate_by_patterns;
use sdsq_methods::method_result::MethodResult;
use sdsq_runtime::work::Random;
use sdsq_square::question::Question;
use sdsq_testing::expressions::generate_condition;
use sdsq_testing::{enumerate_by_brute_force, give_cells_except, parse_question, with_worker};

fn build_question(words: &str, condition: &str) -> Question {
    parse_question(words).condition(condition).unwrap()
}

fn check_steps(question: &Question, steps: &[ProofStep]) -> Result<()> {
    Formula::from_model(
        question,
        Encoding::Arithmetic,
        steps.iter().cloned().map(Lemma::Step).map(Ok),
    )
    .map(drop)
}

/// The checked steps of a refutation, or `None` if there is a square.
fn decide_question(question: &Question, effort: Effort) -> Option<Vec<ProofStep>> {
    match with_worker(|worker| solve_question(&question.to_presolved(), effort, worker)) {
        Some(MethodResult::None(Some(lemmas))) => {
            let steps = lemmas
                .iter()
                .filter_map(Lemma::as_step)
                .cloned()
                .collect_vec();
            check_steps(question, &steps).unwrap_or_else(|cause| panic!("{question}: {cause}"));
            Some(steps)
        }
        Some(MethodResult::Square(square)) => {
            assert!(question.objections(&square).is_empty(), "{question}");
            None
        }
        _ => panic!("undecided: {question}"),
    }
}

fn find_cells(words: &str) -> Vec<i64> {
    match sdsq::find(&parse_question(words), &sdsq::Options::default().threads(1))
        .unwrap()
        .answer
    {
        sdsq::Answer::Found(square) => square.to_integers().unwrap(),
        _ => panic!("{words} has a square"),
    }
}

#[test]
fn a_short_search_refutes_contradictions_at_any_order() {
    let conditions = [
        "sum(cells) <= n",
        "all(x > 0 for x in border) and corner >= n",
        "all(frequency(x) == frequency(corner) for x in border)",
        "sum(border) + corner in odd",
        "(frequency(corner) + n) % 2 == 1",
        "sum(row(1)) <= 0 or sum(column(2)) < 1",
        "all(cell(i, j) == cell(j, i) for i in 1..n for j in 1..n)",
        "distinct(cells)",
        "distinct(inner)",
        "r1c1 + r1c2 > 5 and r1c1 < 2 and r1c2 < 3",
        "sum(row(n)) != sum(column(n))",
        "max(border) - min(border) < 2 * n - 2",
        "all(x == r1c1 for x in diagonal) and frequency(corner) < n",
        "r1c1 % 6 in 1..2 and r1c1 % 3 == 0",
        "r2c2 in prime and r2c2 in 24..28",
        "frequency(0) > n * n - 2 * n + 2",
    ];
    for (words, condition) in ["4", "5 magic", "12"]
        .into_iter()
        .cartesian_product(conditions)
    {
        assert!(decide_question(&build_question(words, condition), Effort::Short).is_some());
    }
    assert!(
        decide_question(
            &build_question("40", "(frequency(corner) + n) % 2 == 1"),
            Effort::Short
        )
        .is_some()
    );
}

#[test]
fn the_explanation_names_only_the_conditions_and_facts_in_the_proof() {
    let explain = |question: Question| {
        let steps = decide_question(&question, Effort::Short).unwrap();
        explain_refutation(&question.to_presolved(), steps.iter()).unwrap()
    };
    let question = build_question("6", "r1c1 < r1c2")
        .condition("r3c3 > r4c4")
        .unwrap();
    assert_eq!(
        explain(question.clone().condition("r1c2 < r1c1").unwrap()),
        "{r1c1 < r1c2} and {r1c2 < r1c1} contradict each other"
    );
    assert_eq!(
        explain(question.condition("r1c6 == r6c2").unwrap()),
        "{r1c6 == r6c2} cannot hold, since the 11 entries of the border all differ"
    );
}

#[test]
fn random_conditions_agree_with_brute_force() {
    let mut random = Random::seed_from_u64(1);
    let mut of_order_3 = BTreeSet::new();
    with_worker(|worker| {
        enumerate_by_patterns(&parse_question("3"), worker, &mut |cells| {
            of_order_3.insert(cells.to_vec());
            Ok(())
        })
    });
    assert_eq!(of_order_3.len(), 16);
    let mut cases = vec![(parse_question("3"), of_order_3, 100)];
    for words in [
        "4 bound 5",
        "4 magic bound 5",
        "4 diagonal bound 5",
        "5 concentric bound 6",
    ] {
        let question =
            give_cells_except(&parse_question(words), &find_cells(words), 4, &mut random);
        cases.push((question.clone(), enumerate_by_brute_force(&question), 15));
    }
    for (base, squares, trial_count) in cases {
        let mut none_count = 0;
        for trial in 0..trial_count {
            let condition = generate_condition(base.order(), 1 + trial % 3, &mut random);
            let question = base.clone().condition(&condition).unwrap();
            let has_square = squares
                .iter()
                .any(|cells| question.meets_conditions(cells).unwrap());
            assert_eq!(
                decide_question(&question, Effort::Long).is_none(),
                has_square,
                "{question}"
            );
            none_count += usize::from(!has_square);
        }
        assert!(
            0 < none_count && none_count < trial_count,
            "{base}: {none_count}"
        );
    }
}

#[test]
fn every_axiom_has_a_case_that_a_square_satisfies() {
    let mut random = Random::seed_from_u64(2);
    for words in [
        "4",
        "4 bidirectional",
        "5 minimal magic",
        "5 concentric",
        "3 trivial",
        "3 diagonal",
        "3 cube",
        "4 loop",
    ] {
        let cells = find_cells(words);
        for _ in 0..15 {
            let condition = generate_condition(parse_question(words).order(), 2, &mut random);
            // Some names are refused for a grid with layers.
            let question = parse_question(words)
                .condition(&condition)
                .unwrap_or_else(|_| parse_question(words));
            let system = System::from_model(&question).unwrap();
            let nodes = system.circuit.nodes();
            let ids = (0..nodes.len()).collect_vec();
            let mut values: Vec<i64> =
                evaluate_nodes(&system.circuit, &ids, cells.len(), |cell| cells[cell]).unwrap();
            for node in nodes {
                values.push(if let &Node::Remainder(operand, modulus) = node {
                    values[operand].div_euclid(modulus)
                } else {
                    0
                });
            }
            let holds = |relation: &Relation| {
                let products = relation
                    .form
                    .terms
                    .iter()
                    .map(|&(unknown, coefficient)| coefficient * i128::from(values[unknown]));
                let total = relation.form.constant + products.sum::<i128>();
                total == 0 || (total > 0 && !relation.is_equation)
            };
            let is_rule = |&(_, source): &(usize, Source)| {
                source != Source::Condition && source != Source::Symmetry
            };
            let mut axioms = system
                .requirements
                .iter()
                .positions(is_rule)
                .map(Axiom::Requirement)
                .collect_vec();
            for &id in &ids {
                let number = random.random_range(-4..=4);
                let indices = (0..4)
                    .map(|_| random.random_range(0..6))
                    .sorted()
                    .collect_vec();
                let base = ids.choose(&mut random).copied().filter(|_| random.random());
                axioms.extend([
                    Axiom::Range(id),
                    Axiom::Definition(id),
                    Axiom::Compare(id, number),
                    Axiom::Split(vec![(id, 2), (0, -3)], number),
                    Axiom::Primality(id, number),
                    Axiom::Different(id, indices[1], indices[2]),
                    Axiom::Occurrences(id, indices.clone()),
                    Axiom::Spread {
                        node: id,
                        operands: indices,
                        base,
                        offset: number,
                        is_mirrored: random.random(),
                    },
                ]);
            }
            for axiom in axioms {
                let cases = system.list_cases(&axiom);
                assert!(
                    cases.is_none_or(|cases| cases.iter().any(|case| case.iter().all(holds))),
                    "{question}: {axiom:?}"
                );
            }
        }
    }
}

#[test]
fn patterns_decide_order_4_over_all_integers() {
    let decide_at_order_4 =
        |condition: &str| decide_question(&build_question("4", condition), Effort::Long);
    assert!(decide_at_order_4("r1c1 + r2c2 > 1000000 and r1c2 % 7 == 3").is_none());
    // Order 4 has 95 classes within the bound 4, and none within 3.
    assert!(decide_at_order_4("max(abs(x) for x in cells) <= 4").is_none());
    assert!(decide_at_order_4("max(abs(x) for x in cells) <= 3").is_some());
}

#[test]
fn a_forged_proof_is_rejected() {
    for (words, condition, weaker) in [
        ("5", "sum(cells) <= 12", "sum(cells) <= 13"),
        (
            "3",
            "sum(x < 0 for x in cells) < 2",
            "sum(x < 0 for x in cells) < 3",
        ),
    ] {
        let question = build_question(words, condition);
        let steps = decide_question(&question, Effort::Long).unwrap();
        assert!(check_steps(&build_question(words, weaker), &steps).is_err());
        assert!(check_steps(&question, &[&steps[..], &steps[..1]].concat()).is_err());
        for index in (0..steps.len()).step_by(1 + steps.len() / 100) {
            assert!(check_steps(&question, &steps[..index]).is_err());
            let mut forged = steps.clone();
            if let ProofStep::Combination(multipliers) = &mut forged[index] {
                multipliers
                    .iter_mut()
                    .for_each(|(_, multiplier)| *multiplier = -*multiplier);
                assert!(
                    check_steps(&question, &forged).is_err(),
                    "negated multipliers in step {index}"
                );
                forged.remove(index);
                assert!(
                    check_steps(&question, &forged).is_err(),
                    "missing case at step {index}"
                );
            }
        }
    }
}

#[test]
fn a_step_that_would_refute_a_true_square_is_rejected() {
    let question = build_question("4", "r1c1 > r1c2");
    let system = System::from_model(&question).unwrap();
    let border = system
        .circuit
        .nodes()
        .iter()
        .position(|node| matches!(node, Node::Distinct(_)))
        .unwrap();
    let frequency = system.frequencies[0];
    let split = ProofStep::Cases(Axiom::Split(Vec::new(), 5));
    for (steps, expected) in [
        (vec![ProofStep::Combination(Vec::new())], "no contradiction"),
        (
            vec![ProofStep::Combination(vec![(0, 1)])],
            "not on its path",
        ),
        (
            vec![split, ProofStep::Combination(vec![(0, -1)])],
            "negative number",
        ),
        (
            vec![
                ProofStep::Cases(Axiom::Range(frequency)),
                ProofStep::Combination(vec![(0, 1)]),
            ],
            "no contradiction",
        ),
        (
            vec![ProofStep::Cases(Axiom::Different(border, 1, 1))],
            "does not apply",
        ),
        (
            vec![ProofStep::Cases(Axiom::Occurrences(frequency, vec![0, 0]))],
            "does not apply",
        ),
        (
            vec![ProofStep::Cases(Axiom::Definition(usize::MAX))],
            "does not apply",
        ),
        (vec![ProofStep::Patterns], "frequency of each listed cell"),
    ] {
        let cause = check_steps(&question, &steps).unwrap_err().to_string();
        assert!(cause.contains(expected), "{steps:?}: {cause}");
    }
}
