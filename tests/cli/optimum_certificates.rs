//! Certificates of an optimum, and of conditions that no integers satisfy.

use serde_json::{Value, json};

use crate::support::{TestDirectory, get_project_path, run_sdsq};

const MAXIMIZE_ZEROS: &str = "3 --maximize 'frequency(0)'";
const SENTENCE: &str = "The greatest value of {frequency(0)} on any self-descriptive square of order 3, over all integers, is 2.";

fn edit_claim(directory: &TestDirectory, path: &str, edit: impl FnOnce(&mut Value)) {
    let path = format!("{path}/claim.json");
    let mut claim: Value = serde_json::from_str(&directory.read_file(&path)).unwrap();
    edit(&mut claim);
    directory.write_file(&path, claim.to_string());
}

#[test]
fn find_and_prove_certify_a_contradiction_and_give_its_reason() {
    let directory = TestDirectory::new();
    let question = "8 --where '(frequency(corner) + n) % 2 == 1'";
    let record = directory
        .run_sdsq(&format!("find {question} --format json"))
        .assert_exit(1)
        .parse_json();
    assert_eq!(record["certified"], true);
    directory
        .run_sdsq(&format!("prove {question} -o proof"))
        .assert_exit(0)
        .assert_says("add up to 64; entries and frequencies are integers");
    directory.run_sdsq("verify proof").assert_exit(0);
    edit_claim(&directory, "proof", |claim| claim["order"] = json!(9));
    directory.run_sdsq("verify proof").assert_exit(1);
}

#[test]
fn verify_states_an_optimum_in_one_sentence() {
    let directory = TestDirectory::new();
    // A second run may replace the first.
    for _ in 0..2 {
        directory
            .run_sdsq(&format!("prove {MAXIMIZE_ZEROS} --compact -o best"))
            .assert_exit(0);
    }
    directory
        .run_sdsq("verify best --unpack plain")
        .assert_exit(0)
        .assert_says(SENTENCE)
        .assert_says("1 of 1");
    directory
        .run_sdsq("verify plain")
        .assert_exit(0)
        .assert_says(SENTENCE);
    directory
        .run_sdsq("prove 3 --minimize 'frequency(0)' -o best")
        .assert_exit(2)
        .assert_says("another question");
    directory
        .run_sdsq("verify best")
        .assert_exit(0)
        .assert_says(SENTENCE);
}

#[test]
fn a_forged_optimum_is_rejected() {
    let directory = TestDirectory::new();
    directory
        .run_sdsq(&format!("prove {MAXIMIZE_ZEROS} -o best"))
        .assert_exit(0);
    directory
        .run_sdsq("prove 3 --where 'frequency(0) > 3' -o weaker")
        .assert_exit(0);
    directory
        .run_sdsq("prove 3 --bound 2 --where 'frequency(0) > 2' -o bounded")
        .assert_exit(0);
    directory
        .run_sdsq("find 3 --where 'frequency(0) > 1' -o narrower")
        .assert_exit(0);
    directory
        .run_sdsq("prove 3 --minimize 'frequency(0)' -o fewest")
        .assert_exit(0);
    let copy_certificate = || {
        directory
            .run_shell("rm -rf forged && cp -r best forged")
            .assert_exit(0)
    };
    for (part, replacement, expected) in [
        ("none", "weaker", "none: it must claim"),
        ("none", "bounded", "none: it must claim"),
        ("none", "fewest/none", "none: it must claim"),
        ("none", "narrower", "none: it must claim"),
        ("found", "narrower", "found: it must claim"),
    ] {
        copy_certificate();
        directory
            .run_shell(&format!(
                "rm -r forged/{part} && cp -r {replacement} forged/{part}"
            ))
            .assert_exit(0);
        directory
            .run_sdsq("verify forged")
            .assert_exit(1)
            .assert_says(expected);
    }
    for (pointer, value) in [
        ("/value", json!(3)),
        ("/objective/sense", json!("minimize")),
        ("/order", json!(4)),
        ("/version", json!(3)),
    ] {
        copy_certificate();
        edit_claim(&directory, "forged", |claim| {
            *claim.pointer_mut(pointer).unwrap() = value
        });
        directory
            .run_sdsq("verify forged")
            .assert_exit(1)
            .assert_says("REJECTED");
    }
    for command in [
        "rm -r forged/none",
        "rm -r forged/found",
        ": > forged/none/proof.lrat",
    ] {
        copy_certificate();
        directory.run_shell(command).assert_exit(0);
        directory
            .run_sdsq("verify forged")
            .assert_exit(1)
            .assert_says("REJECTED");
    }
}

#[test]
fn a_square_for_another_objective_is_rejected() {
    let directory = TestDirectory::new();
    directory
        .run_sdsq("prove 3 --maximize r1c1 -o most")
        .assert_exit(0);
    directory
        .run_sdsq("prove 3 --minimize r1c1 -o least")
        .assert_exit(0);
    directory
        .run_shell("cp least/found/* most/found")
        .assert_exit(0);
    directory
        .run_sdsq("verify most")
        .assert_exit(1)
        .assert_says("found: the objective is");
}

#[test]
fn results_keep_the_proof_of_an_optimum() {
    let directory = TestDirectory::new();
    directory
        .run_sdsq(&format!(
            "prove {MAXIMIZE_ZEROS} --results kept --shard 1/2"
        ))
        .assert_exit(0);
    directory
        .run_sdsq(&format!("prove {MAXIMIZE_ZEROS} --results kept -o best"))
        .assert_exit(0);
    directory
        .run_sdsq("verify best")
        .assert_exit(0)
        .assert_says(SENTENCE);
}

#[test]
fn the_stored_samples_still_verify() {
    let samples = get_project_path("tests/data/arithmetic-1");
    run_sdsq(&format!("verify '{}'", samples.display()))
        .assert_exit(0)
        .assert_says(SENTENCE);
}
