//! The CNF encodings, the presolve and the symmetry test, against brute force and the full list of order 4.

use rand::SeedableRng;
use sdsq::{Answer, Encoding, Options, Square, prove};
use sdsq_runtime::work::Random;
use sdsq_testing::{
    compute_closure, enumerate_by_brute_force, enumerate_grids_by_sat, meets_constraints,
    parse_question,
};

use crate::{Grids, ORDER_FOUR, build_questions, filter_grids};

#[test]
fn both_encodings_have_exactly_the_squares_of_brute_force() {
    let mut random = Random::seed_from_u64(4);
    let mut proper_subsets = 0;
    for words in ["3 bound 3", "3 trivial bound 2", "3 diagonal bound 4"] {
        let plain = parse_question(words);
        let all = enumerate_by_brute_force(&plain);
        for (index, question) in build_questions(&plain, 40, &mut random).iter().enumerate() {
            let expected = filter_grids(question, &all);
            proper_subsets += usize::from(!expected.is_empty() && expected != all);
            assert_eq!(
                compute_closure(
                    &question.to_presolved(),
                    enumerate_grids_by_sat(question, Encoding::Network)
                ),
                expected,
                "{question}"
            );
            // The reference encoding is slow to solve.
            if index % 3 == 0 {
                assert_eq!(
                    enumerate_grids_by_sat(question, Encoding::Reference),
                    expected,
                    "{question}"
                );
            }
        }
    }
    assert!(proper_subsets > 30, "{proper_subsets}");
}

#[test]
fn presolving_and_symmetry_breaking_keep_the_squares_of_order_four() {
    let mut random = Random::seed_from_u64(5);
    let [mut absorbed, mut invariant] = [0; 2];
    for question in build_questions(&parse_question("4 bound 4"), 150, &mut random) {
        let expected = filter_grids(&question, &ORDER_FOUR);
        let presolved = question.to_presolved();
        let actual: Grids = ORDER_FOUR
            .iter()
            .filter(|cells| meets_constraints(&presolved, cells))
            .cloned()
            .collect();
        assert_eq!(actual, expected, "{question}");
        assert_eq!(compute_closure(&presolved, actual), expected, "{question}");
        assert!(
            !presolved.has_positional_constraints()
                || presolved.build_rules().interchangeable.is_empty(),
            "{question}"
        );
        absorbed += usize::from(presolved.conditions().is_none());
        invariant +=
            usize::from(presolved.conditions().is_some() && presolved.is_class_invariant());
    }
    assert!(absorbed >= 8 && invariant >= 5, "{absorbed}, {invariant}");
}

#[test]
fn a_condition_that_a_flag_expresses_becomes_that_flag() {
    let plain = || parse_question("4");
    for (text, expected) in [
        ("2 * r1c2 == 6", plain().cell("r1c2".parse().unwrap(), 3)),
        (
            "sum(row(2)) == 3",
            plain().sums(vec![None, Some(3), None, None], vec![None; 4]),
        ),
        ("frequency(7) == 2", plain().frequency(7, 2)),
        ("1987 in cells", plain().contains(&[1987])),
        ("frequency(5) > 0", plain().contains(&[5])),
        ("0 not in cells", plain().avoid(&[0])),
        (
            "all(x % 2 == 1 for x in cells)",
            plain().values(&"odd".parse().unwrap()),
        ),
        (
            "all(x not in prime for x in cells)",
            plain().avoid_set(&"prime".parse().unwrap()),
        ),
        (
            "all(abs(x) <= 5 for x in cells)",
            plain().values(&"-5..5".parse().unwrap()),
        ),
        ("min(cells) >= -3", plain().values(&"-3..".parse().unwrap())),
    ] {
        assert_eq!(
            plain().condition(text).unwrap().to_presolved(),
            expected.unwrap(),
            "{text}"
        );
    }
}

#[test]
fn prove_agrees_with_the_full_list_of_order_four() {
    let mut random = Random::seed_from_u64(6);
    let mut nones = 0;
    for question in build_questions(&parse_question("4 bound 4"), 30, &mut random) {
        let expected = filter_grids(&question, &ORDER_FOUR);
        let outcome = prove(&question, &Options::default()).unwrap();
        assert!(outcome.certified, "{question}");
        match outcome.answer {
            Answer::Found(square) => assert!(
                expected.contains(&Square::to_rows(&square).unwrap().concat()),
                "{question}"
            ),
            _ => {
                assert!(expected.is_empty(), "{question}");
                nones += 1;
            }
        }
    }
    assert!(nones >= 3, "{nones}");
}
