//! Importing, trimming and checking together, on proofs small enough to vary at will.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::Derivation;
use super::backward::Outline;
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::Error;
use sdsq_kernel::lrat;
use sdsq_runtime::work::{Control, Random, Worker};
use sdsq_testing::{build_cnf, enumerate_models, with_worker};

/// Every clause over three variables.
fn build_all_eight_clauses() -> Cnf {
    let clauses = (1..=3)
        .map(|variable| [variable, -variable])
        .multi_cartesian_product()
        .collect_vec();
    build_cnf(&clauses.iter().map(Vec::as_slice).collect_vec())
}

/// Whether the checked proof needs the RAT rule, or why it is refused.
fn certify_proof(cnf: &Cnf, proof: &[u8], worker: &Worker) -> Result<bool, String> {
    let proof = Derivation::from_cnf(cnf)
        .read_steps(&mut { proof }, worker)
        .and_then(Derivation::into_proof);
    let proof = proof.map_err(|cause| cause.to_string())?;
    let mut text = Vec::new();
    proof.write_lrat(&mut text).unwrap();
    let checked = lrat::check_proof(cnf, &text[..], proof.needs_rat(), || true);
    checked
        .map(|()| proof.needs_rat())
        .map_err(|cause| format!("the checker: {cause}"))
}

fn check_proof(proof: impl AsRef<[u8]> + Sync) -> Result<bool, String> {
    with_worker(|worker| {
        Ok(certify_proof(
            &build_all_eight_clauses(),
            proof.as_ref(),
            worker,
        ))
    })
}

/// Letters stay, a number is signed, and one marked `u` is not.
fn encode_binary(words: &str) -> Vec<u8> {
    let bytes = |word: &str| {
        let mut code = match (word.parse::<i64>(), word.strip_prefix('u')) {
            (Ok(number), _) => 2 * number.unsigned_abs() + u64::from(number < 0),
            (_, Some(digits)) => digits.parse().unwrap(),
            _ => return word.as_bytes().to_vec(),
        };
        let mut bytes = Vec::new();
        while code >= 0x80 {
            bytes.push(code as u8 | 0x80);
            code >>= 7;
        }
        [bytes, vec![code as u8]].concat()
    };
    words.split_whitespace().flat_map(bytes).collect()
}

#[test]
fn every_dialect_of_one_proof_is_read() {
    for proof in [
        "1 2 0\n1 0\nd 1 2 0\n2 0\n0\n".into(),
        "o proof DRUP\r\n1 2 0\r\n1 0\r\n2 0\r\n0".into(),
        "\u{feff}c banner\n1\n2\n0 1 0\nd\n1 2\n0\nc more\n2 0\ns UNSATISFIABLE\n0\n".into(),
        "1 1 2 0\n1 -1 0\nd 77 0\n1 0\n2 0\n".into(),
        "8 d 0\n9 1 2 0 1 2 0\n10 1 0 9 3 4 0\n10 d 9 0\n20 2 0 10 5 6 0\n21 0 10 20 7 8 0\n".into(),
        "9 1\n2 0\n1 2 0 10 1 0 9\n3 4 0\n20 2 0 10 5 6 0\n21 0\n10 20 7 8 0\n".into(),
        "o 1 1 2 3 0\na 9 1 2 0 l 1 2 0\nr 9 19 0\na 10 1 0\nd 19 1 2 0\na 11 2 0\na 12 0\nf 12 0\n".into(),
        encode_binary("a 1 2 0 a 1 0 d 1 2 0 a 2 0 a 0"),
        [b"o proof DRUP\n".to_vec(), encode_binary("a 1 2 0 a 1 0 a 2 0 a 0")].concat(),
        encode_binary("a 9 1 2 0 1 2 0 a 10 1 0 9 3 4 0 d 9 0 a 200 2 0 10 5 6 0 a 201 0 10 200 7 8 0"),
        encode_binary("a u9 1 2 0 1 2 0 a u10 1 0 9 3 4 0 d u9 0 a u200 2 0 10 5 6 0 a u201 0 10 200 7 8 0"),
        encode_binary("a u10 1 2 0 1 2 0 a u11 1 0 10 3 4 0 d 10 0 a u12 2 0 11 5 6 0 a u13 0 11 12 7 8 0"),
        encode_binary("o u1 1 2 3 0 a u9 1 2 0 l 1 2 0 a u10 1 0 d u9 1 2 0 a u11 2 0 a u12 0 f u12 0"),
    ] {
        assert_eq!(check_proof(&proof), Ok(false), "{}", String::from_utf8_lossy(&proof));
    }
}

#[test]
fn frat_may_hold_comments_and_notes_anywhere() {
    let steps = [
        "o u0 1 2 3 0",
        "a u9 1 2 0 l 1 2 0",
        "r u1 u19 0",
        "a u10 1 0",
        "a u11 2 0",
        "a u12 0",
    ];
    for place in 0..steps.len() {
        let before = steps[..place].join("\n");
        let after = steps[place..].join("\n");
        for note in ["t u0 0", "t u7 0", "t u300 0 t u0 0"] {
            let proof = format!("{before}\n{note}\n{after}\n");
            assert_eq!(
                check_proof(encode_binary(&proof)),
                Ok(false),
                "binary: {proof}"
            );
            assert_eq!(check_proof(proof.replace('u', "")), Ok(false), "{proof}");
        }
        let text = format!("{before}\nc a note 0.\n{after}\n").replace('u', "");
        assert_eq!(check_proof(&text), Ok(false), "{text}");
        let comments = b"cmade by\np cnf\0c\0".to_vec();
        let bytes = [encode_binary(&before), comments, encode_binary(&after)].concat();
        assert_eq!(check_proof(bytes), Ok(false), "comments at {place}");
    }
}

#[test]
fn version_two_is_needed_only_if_a_rat_step_is() {
    for (proof, needs_rat) in [
        ("1 0\n2 0\n0\n", true),
        (
            "9000000000 -1 0\n-9000000000 1 0\n9000000000 2 0\n9000000000 0\n2 0\n0\n",
            true,
        ),
        ("9 4 0\n1 2 0\n1 0\n2 0\n0\n", false),
        // The pivot is not first.
        ("-1 70 0\n1 -70 0\n70 2 0\n70 0\n2 0\n0\n", true),
        // The candidate that needs no hints is left out, and then listed.
        (
            "9 7 -1 0 0\n10 -7 1 0 0\n11 7 2 0 9 1 2 0\n12 7 0 9 11 3 4 0\n13 1 0 12 10 0\n14 2 0 13 5 6 0\n15 0 13 14 7 8 0\n",
            true,
        ),
        (
            "9 1 0 -5 1 2 -6 2 1 -7 3 4 -8 4 3 0\n10 2 0 9 5 6 0\n11 0 9 10 7 8 0\n",
            true,
        ),
    ] {
        assert_eq!(check_proof(proof), Ok(needs_rat), "{proof}");
    }
}

#[test]
fn a_variable_may_be_used_again_once_its_unit_is_deleted() {
    assert_eq!(
        check_proof("9 0\nd 9 0\n-9 0\n9 1 2 0\n1 0\n2 0\n0\n").map(drop),
        Ok(())
    );
    assert!(
        check_proof("9 0\n-9 0\n0\n")
            .unwrap_err()
            .contains("line 2 of the proof: it follows")
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let foreign = (3..12).map(|id| format!("{id} 1 0 1 2 0\n")).join("");
    for (proof, cause) in [
        (&b"c x\np cnf 3 8\n1 2 3 0\n"[..], "a formula, not a proof"),
        (b"pseudo-Boolean proof version 2.0\n", "VeriPB"),
        (b"i 1 2 0\n", "IDRUP"),
        (b"s SATISFIABLE\nv 1 2 0\n", "a model"),
        (b"\xff\xfe1\0 \0", "UTF-16"),
        (b"\x7fELF\0\0", "any known format"),
        (b"1 2 0\n1", "line 2 of the proof: it is cut off"),
        (b"a\x02\x04\0a\x82", "step 2 of the proof: it is cut off"),
        (b"1 2 0\n1.5 0\n", "'.' is no part of a number"),
        (b"1 2 0\nx 1 2 0\n", "no step begins with 'x'"),
        (b"99999999999999999999 0\n", "over 64 bits"),
        (b"9 0\n-9 -9 0\n", "PR step"),
        (b"9 1 2 0 1 2 0\n20 0 15 0\n", "missing clause 15"),
        (foreign.as_bytes(), "LRAT for another formula"),
        (b"1 2 0\n", "never reaches the empty clause"),
    ] {
        let said = check_proof(proof).unwrap_err();
        assert!(said.contains(cause), "{cause}: {said}");
    }
}

/// Random additions and deletions are offered, and those that the import takes stay. What it calls a refutation must
/// pass the checker after trimming, and the formula must then have no model.
#[test]
fn random_drat_proofs_pass_the_checker_and_refute_nothing_true() {
    let mut random = Random::seed_from_u64(2);
    // Without the RAT rule, and with it.
    let mut refuted = [0, 0];
    for _ in 0..400 {
        let clause = |random: &mut Random, length: usize, variables: i32| {
            (0..length)
                .map(|_| random.random_range(1..=variables) * [1, -1].choose(random).unwrap())
                .collect_vec()
        };
        let mut clauses = (0..32).map(|_| clause(&mut random, 3, 6)).collect_vec();
        let cnf = build_cnf(&clauses.iter().map(Vec::as_slice).collect_vec());
        let has_model = !enumerate_models(&cnf).is_empty();
        let mut proof = String::from("d 99 0\n");
        with_worker(|worker| {
            for _ in 0..150 {
                let deletes = random.random_bool(0.05);
                let length = random.random_range(1..=3);
                let next = if deletes {
                    clauses.choose(&mut random).unwrap().clone()
                } else {
                    clause(&mut random, length, 9)
                };
                let longer = format!(
                    "{proof}{}{} 0\n",
                    if deletes { "d " } else { "" },
                    next.iter().join(" ")
                );
                match certify_proof(&cnf, longer.as_bytes(), worker) {
                    Ok(needs_rat) => {
                        assert!(!has_model, "{longer}");
                        refuted[usize::from(needs_rat)] += 1;
                        break;
                    }
                    Err(cause) if cause.contains("never reaches") => {
                        proof = longer;
                        clauses.push(next);
                    }
                    Err(cause) => assert!(
                        cause.contains("neither") || cause.contains("PR step"),
                        "{cause}\n{longer}"
                    ),
                }
            }
            Ok::<(), Error>(())
        });
    }
    assert!(refuted.iter().all(|&count| count >= 20), "{refuted:?}");
}

#[test]
fn a_step_must_follow_only_if_the_refutation_needs_it() {
    // After `9 7`, the step `-9` follows by neither rule.
    assert_eq!(check_proof("9 7 0\n-9 0\n1 2 0\n1 0\n2 0\n0\n"), Ok(false));
    let cause = check_proof("9 7 0\n-9 0\n1 2 0\n").unwrap_err();
    assert!(cause.contains("line 2 of the proof: it follows"), "{cause}");
}

/// The formula has every clause over 14 variables. The proof resolves them pairwise, and deletes each pair.
#[test]
fn threads_share_the_backward_pass_and_miss_no_step() {
    let list_clauses = |length: i32| {
        (1..=length)
            .map(|variable| [variable, -variable])
            .multi_cartesian_product()
    };
    let clauses = list_clauses(14).collect_vec();
    let cnf = build_cnf(&clauses.iter().map(Vec::as_slice).collect_vec());
    for thread_count in [1, 3] {
        let mut outline = Outline::new(Derivation::from_cnf(&cnf));
        for clause in (1..14).rev().flat_map(list_clauses) {
            if outline.is_refutation() {
                break;
            }
            outline.add_clause(&clause, 14);
            let next_variable = clause.len() as i32 + 1;
            for lit in [next_variable, -next_variable] {
                outline.delete_clause(&[&clause[..], &[lit]].concat());
            }
        }
        let refutation = outline.justify_steps(&Control::new(thread_count, 1));
        let mut text = Vec::new();
        let proof = refutation.unwrap().unwrap().into_proof().unwrap();
        proof.write_lrat(&mut text).unwrap();
        lrat::check_proof(&cnf, &text[..], false, || true).unwrap();
    }
}
