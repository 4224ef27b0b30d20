//! Certificates that a list is complete, and cheats against them.

use serde_json::{Value, json};

use crate::certificates::assert_outside_checker_accepts;
use crate::support::TestDirectory;

fn create_list_certificate(question: &str) -> TestDirectory {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq(&format!("list {question} --threads 1 -o c --compact"))
        .assert_exit(0);
    sandbox
}

/// Changes the claim, expects a rejection for this reason, and puts the claim back.
#[track_caller]
fn assert_rejected(sandbox: &TestDirectory, reason: &str, change: impl FnOnce(&mut Value)) {
    let original = sandbox.read_file("c/claim.json");
    let mut claim: Value = serde_json::from_str(&original).unwrap();
    change(&mut claim);
    sandbox.write_file("c/claim.json", claim.to_string());
    sandbox
        .run_sdsq("verify c")
        .assert_exit(1)
        .assert_says(reason);
    sandbox.write_file("c/claim.json", original);
}

#[test]
fn a_list_is_certified_with_its_symmetry_in_the_sentence() {
    let classes = "up to reordering all rows but the last, reordering all columns but the last, and transposing";
    for (question, sentence) in [
        (
            "3",
            format!("over all integers, {classes}: there are exactly 2 up to those."),
        ),
        (
            "3 --bound 4",
            format!("from -4 to 4, {classes}: there is exactly 1 up to those."),
        ),
        ("3 --cell corner=2 --bound 3", classes.into()),
        ("3 --cell corner=2", classes.into()),
        ("3 --contains 5", "there is exactly 1".into()),
        ("1", "there is exactly 1".into()),
        ("2", "There is no self-descriptive square of order 2".into()),
        (
            "2 --scheme trivial --bound 3",
            "no rearrangement counts as the same".into(),
        ),
    ] {
        let sandbox = create_list_certificate(question);
        let claim: Value = serde_json::from_str(&sandbox.read_file("c/claim.json")).unwrap();
        assert_eq!(
            (&claim["status"], &claim["version"]),
            (&json!("all"), &json!(4))
        );
        let printed = sandbox
            .run_sdsq(&format!("list {question} --format json"))
            .out;
        let square_in = |line| serde_json::from_str::<Value>(line).unwrap()["square"].take();
        assert_eq!(
            claim["squares"],
            Value::from_iter(printed.lines().map(square_in))
        );

        sandbox
            .run_sdsq("verify c --unpack plain")
            .assert_exit(0)
            .assert_says(&sentence);
        assert_outside_checker_accepts(&sandbox.get_path("plain"));
    }
}

#[test]
fn a_list_that_is_changed_is_rejected() {
    for question in ["3", "3 --bound 5"] {
        let sandbox = create_list_certificate(question);
        assert_rejected(&sandbox, "it is not in the list", |claim| {
            claim["squares"].as_array_mut().unwrap().pop();
        });
        assert_rejected(&sandbox, "square 2: the square does not answer", |claim| {
            claim["squares"][1][0][0] = json!(1);
        });
        assert_rejected(&sandbox, "square 3 repeats an earlier one", |claim| {
            let mut copy = claim["squares"][0].clone();
            copy.as_array_mut().unwrap().swap(0, 1);
            claim["squares"].as_array_mut().unwrap().push(copy);
        });
        assert_rejected(
            &sandbox,
            "is not a self-descriptive square of order 3",
            |claim| {
                claim["squares"][0] = json!([[1]]);
            },
        );
        assert_rejected(&sandbox, "Reason", |claim| {
            claim["symmetry"] = json!("none")
        });
        assert_rejected(&sandbox, "cannot be a list", |claim| {
            claim["version"] = json!(2)
        });
        assert_rejected(&sandbox, "cannot be checked", |claim| {
            claim["status"] = json!("none")
        });
        assert_rejected(&sandbox, "Reason", |claim| claim["variables"] = json!(1));
        // The files then set squares aside that no claim lists.
        assert_rejected(&sandbox, "Reason", |claim| {
            claim["status"] = json!("none");
            let keys = claim.as_object_mut().unwrap();
            keys.remove("squares");
            keys.remove("symmetry");
        });
    }
    assert_rejected(&create_list_certificate("3 --bound 4"), "Reason", |claim| {
        claim["bound"] = json!(5)
    });
}

#[test]
fn a_member_of_a_family_does_not_set_aside_its_whole_pattern() {
    let sandbox = TestDirectory::new();
    let claim = json!({
        "version": 3, "order": 2, "scheme": "trivial", "kinds": [], "variables": 0, "bound": null, "given": null,
        "status": "all", "encoding": "patterns-1", "symmetry": "none", "squares": [[[5, -3], [-3, 5]]],
    });
    std::fs::create_dir(sandbox.get_path("c")).unwrap();
    sandbox.write_file("c/claim.json", claim.to_string());
    sandbox.write_file("c/lemmas.jsonl", "");
    sandbox.write_file("c/known.jsonl", r#"{"cells":[5,-3,-3,5],"values":[5,-3]}"#);
    sandbox
        .run_sdsq("verify c")
        .assert_exit(1)
        .assert_says("its pattern has other solutions too");
}

#[test]
fn a_list_that_cannot_be_certified_is_refused_before_it_is_printed() {
    for (question, reason) in [
        ("4", "squares with variables"),
        ("4 --generic", "squares with variables"),
        ("5 --bound 6", "too long to certify"),
        ("3 --limit 1", "cannot be used with"),
    ] {
        let sandbox = TestDirectory::new();
        let run = sandbox
            .run_sdsq(&format!("list {question} -o c"))
            .assert_exit(2)
            .assert_says(reason);
        assert!(run.out.is_empty() && !sandbox.get_path("c").exists());
    }
}

#[test]
fn a_puzzle_is_certified_to_have_one_solution() {
    for question in [
        "1",
        "3",
        "4",
        "4 --magic --bound 5",
        "5 --minimal",
        "3 --scheme trivial",
    ] {
        let sandbox = TestDirectory::new();
        let made = sandbox.run_sdsq(&format!("puzzle {question} --threads 1 -o c --format json"));
        let made = made.assert_exit(0).parse_json();
        let claim: Value = serde_json::from_str(&sandbox.read_file("c/claim.json")).unwrap();
        assert_eq!(claim["given"], made["given"]);
        assert_eq!(claim["squares"], json!([made["square"]]));
        sandbox
            .run_sdsq("verify c")
            .assert_exit(0)
            .assert_says("There is exactly one");
        assert_outside_checker_accepts(&sandbox.get_path("c"));
    }
    let sandbox = TestDirectory::new();
    sandbox.run_sdsq("puzzle 2 -o c").assert_exit(1);
    sandbox
        .run_sdsq("verify c")
        .assert_exit(0)
        .assert_says("There is no");
}
