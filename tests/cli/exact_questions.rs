//! Required values, the smallest bound, puzzles and short lists, as a user asks for them.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{TestDirectory, pipe_to_sdsq, run_sdsq};

fn flatten_entries(square: &Value) -> Vec<i64> {
    square
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|row| row.as_array().unwrap())
        .map(|v| v.as_i64().unwrap())
        .collect()
}

#[test]
fn required_values_occur_and_avoided_ones_do_not() {
    for question in [
        "9 --magic",
        "7 --perfect",
        "6 --scheme trivial",
        "12 --concentric",
        "5 --scheme loop",
    ] {
        let found = run_sdsq(&format!(
            "find {question} --contains 7,-6 --avoid 0,1 --format json"
        ))
        .assert_exit(0);
        pipe_to_sdsq(&found.out, "check - --contains 7,-6 --avoid 0,1").assert_exit(0);
        pipe_to_sdsq(&found.out, "check - --contains 0")
            .assert_exit(1)
            .assert_says("0 is wanted, but does not occur");
        pipe_to_sdsq(&found.out, "check - --avoid -6")
            .assert_exit(1)
            .assert_says("-6 is to be avoided");
    }
    let found = flatten_entries(
        &run_sdsq("find 9 --magic --contains 1987,2026 --avoid 0,1 --format json")
            .assert_exit(0)
            .parse_json()["square"],
    );
    assert!(
        found.contains(&1987)
            && found.contains(&2026)
            && !found.contains(&0)
            && !found.contains(&1)
    );
    run_sdsq("find 6 --contains 3 --avoid 3")
        .assert_exit(1)
        .assert_says("the wanted 3 is to be avoided");
    run_sdsq("prove 5 --minimal --avoid 0")
        .assert_exit(0)
        .assert_says("the bound leaves 8");
}

#[test]
fn a_year_can_stand_anywhere_in_a_magic_square() {
    let sandbox = TestDirectory::new();
    for (order, cell) in (0..49)
        .map(|cell| (7, cell))
        .chain([(6, 0), (6, 35), (16, 15), (16, 17)])
    {
        let given: Vec<Option<i64>> = (0..order * order)
            .map(|index| (index == cell).then_some(1987))
            .collect();
        sandbox.write_file(
            "year.json",
            json!(given.chunks(order).collect::<Vec<_>>()).to_string(),
        );
        let found = sandbox
            .run_sdsq(&format!(
                "find {order} --magic --given year.json --format json"
            ))
            .assert_exit(0)
            .parse_json();
        assert_eq!(flatten_entries(&found["square"])[cell], 1987);
    }
}

#[test]
fn a_claim_with_a_constraint_is_worthless_without_it() {
    let sandbox = TestDirectory::new();
    sandbox.run_sdsq("prove 3 --avoid 2 -o none").assert_exit(0);
    let mut claim: Value = serde_json::from_str(&sandbox.read_file("none/claim.json")).unwrap();
    assert_eq!(
        (&claim["version"], &claim["constraints"]["avoid"]),
        (&json!(4), &json!([2]))
    );
    sandbox
        .run_sdsq("verify none")
        .assert_exit(0)
        .assert_says("avoids 2");
    claim.as_object_mut().unwrap().remove("constraints");
    sandbox.write_file("none/claim.json", claim.to_string());
    sandbox.run_sdsq("verify none").assert_exit(1);
}

#[test]
fn the_smallest_bound_comes_with_the_none_below_it() {
    for (question, bound) in [
        ("3", 3),
        ("4 --bidirectional", 5),
        ("5 --perfect", 5),
        ("7 --minimal", 6),
        ("1", 1),
    ] {
        let sandbox = TestDirectory::new();
        let found = sandbox
            .run_sdsq(&format!("find {question} --smallest --format json -o both"))
            .assert_exit(0)
            .parse_json();
        assert_eq!(
            (&found["bound"], &found["smallest"]),
            (&json!(bound), &json!(true)),
            "{question}"
        );
        assert_eq!(
            flatten_entries(&found["square"])
                .iter()
                .map(|value| value.abs())
                .max(),
            Some(bound)
        );
        sandbox
            .run_sdsq("verify both/found both/none")
            .assert_exit(0)
            .assert_says("2 of 2")
            .assert_says(&format!("to {}", bound - 1));
        sandbox
            .run_sdsq("find 4 --magic --smallest -o both")
            .assert_exit(2)
            .assert_says("another question");
    }
    run_sdsq("find 2 --smallest").assert_exit(1);
    run_sdsq("find 4 --generic --smallest")
        .assert_exit(2)
        .assert_says("clashes");
    run_sdsq("prove 4 --smallest").assert_exit(2);
    let unsettled = run_sdsq("find 6 --smallest --engine search --format json")
        .assert_exit(3)
        .parse_json();
    assert_eq!(
        (&unsettled["status"], &unsettled["smallest"]),
        (&json!("found"), &json!(false))
    );
}

#[test]
fn a_puzzle_reads_back_in_every_format_and_has_one_solution() {
    let sandbox = TestDirectory::new();
    let made = sandbox
        .run_sdsq("puzzle 4 --threads 1 --format json")
        .assert_exit(0)
        .parse_json();
    for format in ["text", "csv", "markdown", "latex", "json"] {
        sandbox.write_file(
            "clues",
            sandbox
                .run_sdsq(&format!("puzzle 4 --threads 1 --format {format}"))
                .assert_exit(0)
                .out,
        );
        let all = sandbox
            .run_sdsq("count 4 --given clues --bound 1000 --format json")
            .assert_exit(0)
            .parse_json();
        assert_eq!(all["squares"], 1, "{format}");
        assert_eq!(
            sandbox
                .run_sdsq("find 4 --given clues --format json")
                .assert_exit(0)
                .parse_json()["square"],
            made["square"]
        );
    }
    sandbox.write_file("letters.csv", "x,,,,3\n,x+1,,,\n,,,,\n,,,,\n,,2,,\n");
    sandbox.write_file(
        "clues",
        sandbox
            .run_sdsq("puzzle 4 --bound 6 --given letters.csv")
            .assert_exit(0)
            .out,
    );
    assert_eq!(
        sandbox
            .run_sdsq("count 4 --given clues --bound 6 --format json")
            .assert_exit(0)
            .parse_json()["squares"],
        1
    );
    sandbox
        .run_sdsq("puzzle 5 --minimal --format svg")
        .assert_exit(0)
        .assert_says("<svg");
    run_sdsq("puzzle 3 --magic")
        .assert_exit(1)
        .assert_says("There is no");
    run_sdsq("puzzle 4 --generic").assert_exit(2);
    run_sdsq("puzzle 9 --timeout 0").assert_exit(3);
}

#[test]
fn a_short_list_works_wherever_find_does() {
    for question in [
        "12 --magic",
        "6 --perfect --bound 5",
        "70",
        "9 --concentric",
        "7 --variables 2",
        "8 --contains 1987",
    ] {
        let listed = run_sdsq(&format!("list {question} --limit 5 --format json"))
            .assert_exit(0)
            .out;
        let flags = question.split_once(' ').map_or("", |(_, flags)| flags);
        pipe_to_sdsq(&listed, &format!("check - {flags}"))
            .assert_exit(0)
            .assert_says("5 of 5");
        let normal = pipe_to_sdsq(&listed, "normalize - --format json")
            .assert_exit(0)
            .out;
        assert_eq!(
            normal.lines().collect::<BTreeSet<_>>().len(),
            5,
            "{question}"
        );
    }
    assert_eq!(
        run_sdsq("list 4 --bound 4 --limit 500 --format json")
            .assert_exit(0)
            .out
            .lines()
            .count(),
        95
    );
    assert_eq!(
        run_sdsq("list 5 --scheme diagonal --limit 3 --format json")
            .assert_exit(0)
            .out
            .lines()
            .count(),
        3
    );
    run_sdsq("list 5 --minimal --perfect --limit 2")
        .assert_exit(0)
        .assert_says("There is no");
}

#[test]
fn a_large_square_with_blanks_is_completed() {
    let sandbox = TestDirectory::new();
    for question in ["20", "16 --magic"] {
        let whole = flatten_entries(
            &sandbox
                .run_sdsq(&format!("find {question} --threads 1 --format json"))
                .assert_exit(0)
                .parse_json()["square"],
        );
        let given: Vec<_> = (0..)
            .zip(&whole)
            .map(|(cell, value)| (cell * cell % 101 % 10 > 2).then_some(value))
            .collect();
        sandbox.write_file(
            "blanks.json",
            json!(given.chunks(whole.len().isqrt()).collect::<Vec<_>>()).to_string(),
        );
        let found = sandbox
            .run_sdsq(&format!(
                "find {question} --given blanks.json --threads 1 --format json"
            ))
            .assert_exit(0);
        let cells = flatten_entries(&found.parse_json()["square"]);
        assert!(
            given
                .iter()
                .zip(&cells)
                .all(|(given, entry)| given.is_none_or(|given| given == entry))
        );
    }
}

#[test]
fn an_impossible_line_is_certified_and_a_possible_one_is_not() {
    let sandbox = TestDirectory::new();
    sandbox.write_file(
        "row.txt",
        format!("22 12 19 87 1\n{}", ". . . . .\n".repeat(4)),
    );
    sandbox
        .run_sdsq("find 5 --given row.txt -o none")
        .assert_exit(1)
        .assert_says("row 1 sums to 141")
        .assert_says("has been checked");
    sandbox.run_sdsq("verify none").assert_exit(0);
    // The same proof, for a row that sums to 3.
    sandbox.write_file(
        "none/claim.json",
        sandbox.read_file("none/claim.json").replace("87", "-51"),
    );
    sandbox
        .run_sdsq("verify none")
        .assert_exit(1)
        .assert_says("no line is plainly impossible");
}

#[test]
fn a_lemma_about_an_avoided_value_holds_for_no_other() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("prove 3 --avoid 2 --compact -o packed")
        .assert_exit(0);
    sandbox
        .run_sdsq("verify packed --unpack none")
        .assert_exit(0);
    assert!(sandbox.read_file("none/lemmas.jsonl").contains("avoided"));
    let mut claim: Value = serde_json::from_str(&sandbox.read_file("none/claim.json")).unwrap();
    claim["constraints"]["avoid"] = json!([7]);
    sandbox.write_file("none/claim.json", claim.to_string());
    sandbox
        .run_sdsq("verify none")
        .assert_exit(1)
        .assert_says("do not force a value that is to be avoided");
}
