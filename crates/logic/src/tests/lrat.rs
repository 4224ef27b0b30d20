//! Each way of cheating with the RAT rule, on formulas small enough to follow by hand.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};

use sdsq_runtime::work::Random;
use sdsq_testing::{build_cnf, enumerate_models};

/// Clauses 1 to 3 say that variables 1 and 2 are both true.
const SATISFIABLE: [&[i32]; 3] = [&[1, 2], &[-1, 2], &[1, -2]];
const ALL_STEPS_HOLD: &str = "the proof never reaches the empty clause";

fn check_proof(clauses: &[&[i32]], proof: &str, allows_rat: bool) -> String {
    sdsq_kernel::lrat::check_proof(&build_cnf(clauses), proof.as_bytes(), allows_rat, || true)
        .err()
        .unwrap_or("refuted".into())
}

#[test]
fn a_refutation_through_a_defined_variable_needs_version_two() {
    let clauses: [&[i32]; 4] = [&[1, 2], &[-1, 2], &[1, -2], &[-1, -2]];
    let proof = "5 3 -1 0 0\n6 -3 1 0 -5 0\n7 3 0 5 1 3 0\n8 0 7 6 2 4 0\n";
    assert_eq!(check_proof(&clauses, proof, true), "refuted");
    assert!(check_proof(&clauses, proof, false).contains("variable 3 is not in the formula"));
    assert!(check_proof(&clauses, "5 1 0 -2 1 -4 3 0\n", false).contains("version 1"));
    assert_eq!(
        check_proof(&clauses, "5 1 0 -2 1 -4 3 0\n", true),
        ALL_STEPS_HOLD
    );
}

#[test]
fn each_way_of_cheating_is_named() {
    for (cheat, proof, cause) in [
        ("no candidate", "4 -1 0 0", "resolve 0 of the 2 candidates"),
        (
            "a missing candidate",
            "4 -1 2 0 -1 2 0",
            "resolve 1 of the 2 candidates",
        ),
        (
            "a candidate twice for a missing one",
            "4 -1 2 0 -1 2 -1 2 0",
            "do not ascend",
        ),
        (
            "a candidate that leads to no conflict",
            "4 -1 0 -1 2 -3 0",
            "without a conflict for the candidate 3",
        ),
        (
            "a wrong pivot",
            "4 -1 -2 0 -2 0",
            "lacks the negation of the pivot -1",
        ),
        (
            "a pivot that is not first",
            "4 -1 3 0 0",
            "candidates of pivot -1",
        ),
        (
            "a deleted candidate for a missing one",
            "4 1 2 0 1 0\n4 d 1 0\n5 -1 2 0 -1 2 -4 2 0",
            "resolves with clause 1",
        ),
        (
            "a new variable that the formula uses",
            "4 -2 0 0",
            "resolve 0 of the 2 candidates",
        ),
        (
            "a new variable that an earlier step uses",
            "4 3 0 0\n5 -3 0 0",
            "resolve 0 of the 1 candidates",
        ),
        (
            "a derived candidate left out",
            "4 3 -1 0 0\n5 3 -2 0 0\n6 -3 1 0 -4 0",
            "resolve 1 of the 2",
        ),
        (
            "a gap in the variables",
            "4 2000000000 0 0",
            "not in the formula",
        ),
        ("the empty clause by resolution", "4 0 -1 0", "no pivot"),
        (
            "the least number as a candidate",
            "4 -1 0 -9223372036854775808 0",
            "deleted or missing",
        ),
    ] {
        let said = check_proof(&SATISFIABLE, proof, true);
        assert!(said.contains(cause), "{cheat}: {said}");
    }
}

#[test]
fn what_one_candidate_assumes_does_not_serve_the_next() {
    // With 2 still false from the first candidate, the second would be satisfied and need no hints.
    assert!(check_proof(&SATISFIABLE, "4 -1 0 -1 2 -3 0", true).contains("candidate 3"));
    // Nor may undoing a candidate undo the clause's own assumptions, which the second needs here.
    let clauses: [&[i32]; 3] = [&[1, 2, 3], &[1, -2], &[2, 3]];
    assert_eq!(
        check_proof(&clauses, "4 -1 2 0 -1 3 -2 0", true),
        ALL_STEPS_HOLD
    );
}

#[test]
fn a_deleted_clause_is_no_candidate_and_no_hint() {
    assert_eq!(
        check_proof(&SATISFIABLE, "3 d 1 3 0\n4 -1 0 0", true),
        ALL_STEPS_HOLD
    );
    assert!(
        check_proof(&SATISFIABLE, "3 d 1 3 0\n4 -1 0 0\n5 0 4 1 3 0", true)
            .contains("cites clause 1")
    );
}

/// Random steps are offered one at a time, and those that the checker takes stay in the proof.
#[test]
fn no_sequence_of_accepted_steps_loses_every_model() {
    let mut random = Random::seed_from_u64(1);
    let mut rat_steps = 0;
    for _ in 0..150 {
        let mut proof = String::new();
        let mut clauses = SATISFIABLE.map(<[i32]>::to_vec).to_vec();
        for _ in 0..400 {
            let count = clauses.len() as i32;
            let mut list = |most: usize, high: i32| {
                let length = random.random_range(0..=most);
                (0..length)
                    .map(|_| random.random_range(-high..=high))
                    .filter(|&number| number != 0)
                    .collect_vec()
            };
            let clause = list(2, 4);
            let hints = list(4, count);
            let longer = format!(
                "{proof}{} {} 0 {} 0\n",
                count + 1,
                clause.iter().join(" "),
                hints.iter().join(" ")
            );
            let said = check_proof(&SATISFIABLE, &longer, true);
            assert_ne!(said, "refuted", "{longer}");
            if said == ALL_STEPS_HOLD {
                rat_steps += usize::from(hints.first().is_some_and(|&hint| hint < 0));
                clauses.push(clause);
                proof = longer;
            }
        }
        assert!(
            !enumerate_models(&build_cnf(&clauses.iter().map(Vec::as_slice).collect_vec()))
                .is_empty(),
            "{proof}"
        );
    }
    assert!(rat_steps > 20, "{rat_steps}");
}
