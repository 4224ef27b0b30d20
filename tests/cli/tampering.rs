use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::certificates::assert_outside_checker_accepts;
use crate::support::{TestDirectory, get_project_path};

fn create_certificate(question: &str) -> TestDirectory {
    let sandbox = TestDirectory::new();
    assert!(matches!(
        sandbox
            .run_sdsq(&format!("find {question} --threads 1 -o c"))
            .code,
        Some(0 | 1)
    ));
    sandbox.run_sdsq("verify c").assert_exit(0);
    sandbox
}

/// Changes one file, expects a rejection for this reason, and puts the file back.
#[track_caller]
fn assert_rejected(
    sandbox: &TestDirectory,
    file: &str,
    change: impl FnOnce(&str) -> String,
    reason: &str,
) {
    let path = format!("c/{file}");
    let original = sandbox.read_file(&format!("c/{file}"));
    sandbox.write_file(&path, change(&original));
    sandbox
        .run_sdsq("verify c")
        .assert_exit(1)
        .assert_says("REJECTED")
        .assert_says(reason);
    sandbox.write_file(&path, original);
}

fn with_key(key: &str, value: Value) -> impl FnOnce(&str) -> String {
    move |json| {
        let mut claim: Value = serde_json::from_str(json).unwrap();
        claim[key] = value;
        claim.to_string()
    }
}

fn with_last_line(change: impl FnOnce(&str) -> String) -> impl FnOnce(&str) -> String {
    |text| {
        let (before, last) = text.trim_end().rsplit_once('\n').unwrap();
        format!("{before}\n{}\n", change(last))
    }
}

#[test]
fn a_true_proof_of_another_question_is_rejected() {
    for (question, key, value) in [
        ("4 --bound 3", "order", json!(3)),
        ("4 --bound 3", "bound", json!(4)),
        ("4 --bound 3", "bound", json!(null)),
        ("4 --minimal", "kinds", json!([])),
        ("3 --magic", "kinds", json!([])),
        ("3 --magic", "order", json!(4)),
        ("3 --generic", "variables", json!(0)),
        ("2", "scheme", json!("trivial")),
        ("5 --bound 2", "bound", json!(4)),
    ] {
        let sandbox = create_certificate(question);
        assert_rejected(
            &sandbox,
            "claim.json",
            with_key(key, value.clone()),
            "Reason",
        );
        // The stored formula is only a courtesy: without it the proof itself must fail.
        std::fs::remove_file(sandbox.get_path("c/formula.cnf")).unwrap();
        assert_rejected(&sandbox, "claim.json", with_key(key, value), "Reason");
    }
    assert_rejected(
        &create_certificate("3 --magic --bound 5"),
        "claim.json",
        with_key("bound", json!(6)),
        "states another question",
    );
}

#[test]
fn a_malformed_claim_is_rejected_at_once() {
    let sandbox = create_certificate("4 --bound 3");
    for (key, value, reason) in [
        ("version", json!(5), "format version 5"),
        ("order", json!(1_000_000_000), "above the limit"),
        ("bound", json!(4_000_000_000_000i64), "GB of memory"),
        ("encoding", json!("network-9"), "unknown variant"),
        ("kinds", json!(["lucky"]), "unknown variant"),
        ("status", json!("unknown"), "unknown variant"),
        ("status", json!("found"), "does not hold a"),
        ("given", json!([[1]]), "given cells"),
    ] {
        assert_rejected(&sandbox, "claim.json", with_key(key, value), reason);
    }
    assert_rejected(
        &sandbox,
        "claim.json",
        |claim| claim.replace("\"bound\":3,", ""),
        "missing field `bound`",
    );
    assert_rejected(
        &sandbox,
        "claim.json",
        |claim| claim[..40].into(),
        "cut off",
    );
}

#[test]
fn each_defect_of_a_proof_has_its_own_reason() {
    let sandbox = create_certificate("4 --bound 3");
    let rejects = |change: &dyn Fn(&str) -> String, reason: &str| {
        assert_rejected(&sandbox, "proof.lrat", change, reason)
    };
    let last_step = |change: &dyn Fn(&str, Vec<&str>) -> String, reason: &str| {
        let change = |last: &str| {
            change(
                last.split(' ').next().unwrap(),
                last.split(' ').skip(2).collect(),
            )
        };
        assert_rejected(&sandbox, "proof.lrat", with_last_line(change), reason);
    };
    rejects(&|_| String::new(), "the proof is empty");
    rejects(
        &|proof| proof.trim_end().strip_suffix(" 0").unwrap().into(),
        "cut off",
    );
    last_step(&|_, _| String::new(), "never reaches the empty clause");
    last_step(
        &|id, hints| format!("{id} 0 1 {}", hints.join(" ")),
        "wrong hint: clause 1 is not unit",
    );
    last_step(&|id, _| format!("{id} 0 0"), "without a conflict");
    last_step(
        &|id, hints| format!("{id} 0 99999999 {}", hints.join(" ")),
        "cites clause 99999999, which is deleted or missing",
    );
    last_step(
        &|id, hints| format!("{id} d {0} 0\n{id} 0 {1}", hints[0], hints.join(" ")),
        "deleted or missing",
    );
    last_step(&|id, hints| format!("{id} 0 -1 {}", hints.join(" ")), "RAT");
    last_step(
        &|_, hints| format!("1 0 {}", hints.join(" ")),
        "does not come after",
    );
    last_step(
        &|id, _| format!("{id} 9000000000000 0 1 0"),
        "variable 9000000000000 is not in the formula",
    );
    last_step(
        &|id, _| format!("{id} 0 99999999999999999999999 0"),
        "not a 64-bit number",
    );
    assert_rejected(
        &sandbox,
        "formula.cnf",
        with_last_line(|_| "0".into()),
        "not the formula of this claim",
    );
    assert_rejected(
        &sandbox,
        "formula.cnf",
        with_last_line(|_| String::new()),
        "ends too soon",
    );
    std::fs::remove_file(sandbox.get_path("c/proof.lrat")).unwrap();
    sandbox
        .run_sdsq("verify c")
        .assert_exit(1)
        .assert_says("proof.lrat is missing");
}

#[test]
fn wrong_or_missing_lemmas_are_rejected() {
    let sandbox = create_certificate("3 --magic");
    std::fs::remove_file(sandbox.get_path("c/formula.cnf")).unwrap();
    let first = |change: fn(&mut Value)| {
        move |lemmas: &str| {
            let (first, rest) = lemmas.split_once('\n').unwrap();
            let mut lemma: Value = serde_json::from_str(first).unwrap();
            change(&mut lemma.as_object_mut().unwrap().values_mut().next().unwrap()[0]);
            format!("{lemma}\n{rest}")
        }
    };
    assert_rejected(
        &sandbox,
        "lemmas.jsonl",
        first(|equation| equation["times"] = json!(1009)),
        "lemma 1: its multipliers",
    );
    assert_rejected(
        &sandbox,
        "lemmas.jsonl",
        first(|equation| equation["line"] = json!(99)),
        "there is no line 99",
    );
    assert_rejected(
        &sandbox,
        "lemmas.jsonl",
        first(|equation| equation["labels"] = json!([0, 1])),
        "labels do not fit",
    );
    assert_rejected(
        &sandbox,
        "lemmas.jsonl",
        |_| "{\"few-variables\":{\"labels\":5,\"lines\":[]}}".into(),
        "enough free variables",
    );
    // Each lemma is one case of the argument, and the proof needs the last of them.
    assert_rejected(
        &sandbox,
        "lemmas.jsonl",
        |lemmas| {
            lemmas
                .lines()
                .dropping_back(1)
                .map(|line| format!("{line}\n"))
                .collect()
        },
        "of the proof",
    );
}

#[test]
fn a_changed_witness_is_rejected() {
    let sandbox = create_certificate("4 --bound 4");
    let mut square =
        serde_json::from_str::<Value>(&sandbox.read_file("c/claim.json")).unwrap()["square"].take();
    assert_rejected(
        &sandbox,
        "claim.json",
        with_key("bound", json!(3)),
        "within the bound 3",
    );
    assert_rejected(
        &sandbox,
        "claim.json",
        with_key("kinds", json!(["perfect"])),
        "does not answer",
    );
    assert_rejected(
        &sandbox,
        "claim.json",
        with_key("order", json!(5)),
        "does not hold a",
    );
    square[1][1] = json!(square[1][1].as_i64().unwrap() + 1);
    assert_rejected(
        &sandbox,
        "claim.json",
        with_key("square", square),
        "sums to",
    );
}

/// A mutant may survive, as when a hint was not needed. It must then still be a whole proof of a true claim.
#[test]
fn mutated_and_fuzzed_certificates_are_rejected_or_still_true() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
    let pieces = [
        "0",
        "1",
        "-",
        "7",
        " ",
        "\n",
        "d",
        "\"",
        "[",
        "}",
        "null",
        "99999999999999999999",
        "\0",
        "é",
    ];
    let sandbox = create_certificate("3 --magic");
    let mut rejected = 0;
    let truth = sdsq::verify(sandbox.get_path("c")).unwrap();
    assert_outside_checker_accepts(&sandbox.get_path("c"));
    std::fs::remove_file(sandbox.get_path("c/formula.cnf")).unwrap();
    for file in ["c/claim.json", "c/lemmas.jsonl", "c/proof.lrat"]
        .into_iter()
        .cycle()
        .take(2400)
    {
        let original = sandbox.read_file(file);
        let at = random.random_range(0..original.len());
        let end = original
            .len()
            .min(at + [0, 1, 1, 1, 9, 400].choose(&mut random).unwrap());
        sandbox.write_file(
            file,
            format!(
                "{}{}{}",
                &original[..at],
                pieces.choose(&mut random).unwrap(),
                &original[end..]
            ),
        );
        match sdsq::verify(sandbox.get_path("c")) {
            Ok(claim) if claim.question() == truth.question() => assert!(claim.square().is_none()),
            Ok(claim) => assert_eq!(
                sdsq::find(claim.question(), &Default::default())
                    .unwrap()
                    .answer,
                sdsq::Answer::None,
                "{claim}"
            ),
            Err(cause) => rejected += usize::from(matches!(cause, sdsq::Error::Rejected(_))),
        }
        sandbox.write_file(file, original);
    }
    assert!(rejected > 2000, "{rejected}");
}

#[test]
fn no_proof_refutes_a_formula_that_has_a_square() {
    let sandbox = create_certificate("4 --bound 3");
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(4);
    std::fs::remove_file(sandbox.get_path("c/formula.cnf")).unwrap();
    sandbox.write_file(
        "c/claim.json",
        with_key("order", json!(1))(&sandbox.read_file("c/claim.json")),
    );
    let clauses = sandbox
        .run_sdsq("encode 1 --bound 3")
        .out
        .lines()
        .filter(|line| !line.starts_with(['c', 'p']))
        .count() as i64;
    for _ in 0..3000 {
        let mut list = |most: usize, high: i64| {
            (0..random.random_range(0..most))
                .map(|_| random.random_range(-2..=high))
                .join(" ")
        };
        let steps = (1..4).map(|step| {
            format!(
                "{} {} 0 {} 0\n",
                clauses + step,
                list(4 - step as usize, 9),
                list(9, clauses + step)
            )
        });
        sandbox.write_file("c/proof.lrat", steps.collect::<String>());
        assert!(
            sdsq::verify(sandbox.get_path("c")).is_err(),
            "{}",
            sandbox.read_file("c/proof.lrat")
        );
    }
}

#[test]
fn a_claim_whose_sentence_would_hide_something_is_rejected() {
    for (name, reason) in [
        ("hidden-given", "the form at row 1, column 1 has no letter"),
        (
            "dot-as-letter",
            "uses \".\", which is not the name of a variable",
        ),
    ] {
        let directory = get_project_path(&format!("tests/data/claims/{name}"));
        let verdict = TestDirectory::new().run_sdsq(&format!("verify '{}'", directory.display()));
        assert!(
            !verdict
                .assert_exit(1)
                .assert_says(reason)
                .out
                .contains("There is no")
        );
    }
}

/// The sentence that `verify` gives for the certificate that the library writes for a question.
fn get_verified_sentence(question: &sdsq::Question) -> String {
    let sandbox = TestDirectory::new();
    let options = sdsq::Options::default().certificate(sandbox.get_path("c"));
    sdsq::prove(question, &options).unwrap();
    sdsq::verify(sandbox.get_path("c")).unwrap().to_string()
}

#[test]
fn a_cell_with_a_form_and_a_value_verifies_and_shows_both() {
    let question = sdsq::Question::new(1).unwrap();
    let tied = question
        .given_entries(vec![Some("x".parse().unwrap())])
        .unwrap();
    assert_eq!(
        get_verified_sentence(&tied.given(vec![Some(3)]).unwrap()),
        "There is no self-descriptive square of order 1 that completes [x≡3] \
         with an integer for the letter x, over all integers."
    );
}

#[test]
fn a_claim_spells_out_any_number_of_given_cells() {
    let question = sdsq::Question::new(17).unwrap();
    let question = question.given((0..289).map(Some).collect()).unwrap();
    assert!(
        question
            .to_string()
            .contains("completes the 289 given cells")
    );
    assert!(get_verified_sentence(&question).contains(" 270 271; 272 273 "));
}
