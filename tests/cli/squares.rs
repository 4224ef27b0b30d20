//! `check`, `normalize`, `compare`, `generalize` and `substitute`.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{TestDirectory, get_project_path, pipe_to_sdsq, run_sdsq};

fn read_example(name: &str) -> Value {
    serde_json::from_str::<Value>(
        &std::fs::read_to_string(get_project_path(&format!("tests/data/squares/{name}.json")))
            .unwrap(),
    )
    .unwrap()["square"]
        .take()
}

#[test]
fn check_names_the_kinds_of_the_examples() {
    for (name, kinds, variables) in [
        ("figure-02", json!([]), 0),
        ("figure-19-minimal-magic", json!(["magic", "minimal"]), 0),
        ("new-minimal-magic-5", json!(["magic", "minimal"]), 0),
        ("figure-20-concentric", json!(["concentric"]), 0),
        ("new-magic-generic-4", json!(["magic", "generic"]), 1),
        ("new-two-variable-4", json!(["magic", "generic"]), 2),
        ("box-diagonal-scheme", json!([]), 0),
        ("new-cube-3", json!([]), 0),
        ("new-loop-4", json!([]), 0),
    ] {
        let report = run_sdsq(&format!("check @{name} --format json"))
            .assert_exit(0)
            .parse_json();
        assert_eq!(
            [
                &report["valid"],
                &report["kinds"],
                &report["variables"],
                &report["violations"]
            ],
            [&json!(true), &kinds, &json!(variables), &json!([])],
            "{name}"
        );
    }
}

#[test]
fn check_names_each_broken_rule() {
    pipe_to_sdsq("1 3 3 -4\n3 -4 3 1\n-1 2 -4 4\n-1 0 2 3", "check -")
        .assert_exit(1)
        .assert_says("row 2 sums to 3, but its last entry, 1, occurs 2 times");
    run_sdsq("check @figure-02 --magic")
        .assert_exit(1)
        .assert_says("the main diagonal sums to -4");
    run_sdsq("check @figure-02 --minimal")
        .assert_exit(1)
        .assert_says("not -4");
    run_sdsq("check @figure-02 --generic")
        .assert_exit(1)
        .assert_says("0 independent variables");
    run_sdsq("check @figure-01-trivial")
        .assert_exit(1)
        .assert_says("is trivial")
        .assert_says("1 is undescribed")
        .assert_says("-4 is described twice");
    run_sdsq("check @figure-01-trivial --scheme trivial").assert_exit(0);
    run_sdsq("check @new-cube-3 --magic")
        .assert_exit(2)
        .assert_says("means nothing");
    let twice = json!({ "loop": [read_example("figure-02"), read_example("figure-02")] });
    pipe_to_sdsq(&twice.to_string(), "check -")
        .assert_exit(1)
        .assert_says("are anagrams");
    // With wrapping arithmetic this row would sum to -2.
    pipe_to_sdsq("9223372036854775807 9223372036854775807\n1 1", "check -")
        .assert_exit(1)
        .assert_says("18446744073709551614");
}

#[test]
fn normal_form_is_sorted_and_says_what_it_loses() {
    assert_eq!(
        run_sdsq("normalize @figure-04-normal-form --format json")
            .assert_exit(0)
            .parse_json()["square"],
        read_example("figure-04-normal-form")
    );
    let normal = run_sdsq("normalize @new-minimal-magic-5 --format json")
        .assert_exit(0)
        .assert_says("no longer magic");
    let rows: Vec<Vec<i64>> = serde_json::from_value(normal.parse_json()["square"].take()).unwrap();
    assert!(
        rows[4][..4].is_sorted()
            && rows[..4].iter().map(|row| row[4]).is_sorted()
            && rows[0][4] > rows[4][0]
    );
    pipe_to_sdsq(&normal.out, "compare - @new-minimal-magic-5").assert_exit(0);
    run_sdsq("normalize @figure-01-trivial")
        .assert_exit(1)
        .assert_says("not a self-descriptive square");
}

#[test]
fn compare_shows_a_reordering_that_works() {
    let sandbox = TestDirectory::new();
    let a = read_example("figure-20-concentric");
    for (transposed, rows, columns) in [
        (false, [2, 0, 3, 1, 4], [1, 2, 3, 0, 4]),
        (true, [3, 1, 0, 2, 4], [0, 2, 3, 1, 4]),
    ] {
        let b = rows.map(|row| {
            columns.map(|column| {
                if transposed {
                    &a[column][row]
                } else {
                    &a[row][column]
                }
            })
        });
        sandbox.write_file("b", json!(b).to_string());
        let answer = sandbox
            .run_sdsq("compare @figure-20-concentric b --format json")
            .assert_exit(0)
            .parse_json();
        let expected = json!({"transpose": transposed, "rows": rows.map(|row| row + 1), "columns": columns.map(|column| column + 1), "renaming": {}});
        assert_eq!(
            answer,
            json!({"equivalent": true, "anagrams": true, "reordering": expected})
        );
    }
    sandbox.write_file(
        "renamed",
        read_example("new-two-variable-4")
            .to_string()
            .replace('x', "q")
            .replace('y', "p"),
    );
    sandbox
        .run_sdsq("compare @new-two-variable-4 renamed")
        .assert_exit(0)
        .assert_says("write q for x");
    for (other, anagrams) in [
        ("anagram-b", true),
        ("figure-14-numeric", false),
        ("figure-20-concentric", false),
    ] {
        let answer = run_sdsq(&format!("compare @anagram-a @{other} --format json"))
            .assert_exit(1)
            .parse_json();
        assert_eq!(
            (&answer["equivalent"], &answer["anagrams"]),
            (&json!(false), &json!(anagrams))
        );
    }
    run_sdsq("compare @anagram-a @figure-01-trivial").assert_exit(2);
}

#[test]
fn generalize_finds_the_whole_family() {
    let family = run_sdsq("generalize @figure-14-numeric --format json").assert_exit(0);
    assert_eq!(family.parse_json()["variables"], 1);
    let forbidden = family.parse_json()["forbidden"]
        .as_array()
        .unwrap()
        .iter()
        .map(|equation| equation.as_str().unwrap().replace(' ', ""))
        .collect_vec();
    for value in -9..=9 {
        let is_forbidden = forbidden.contains(&format!("x={value}"));
        pipe_to_sdsq(&family.out, &format!("substitute - x={value}"))
            .assert_exit(is_forbidden.into());
    }
    assert_eq!(forbidden.len(), 9);
    assert_eq!(
        run_sdsq("generalize @new-isolated-4-bound-29 --format json")
            .assert_exit(0)
            .parse_json()["variables"],
        0
    );

    let member = run_sdsq("substitute @new-two-variable-4 x=100 y=7")
        .assert_exit(0)
        .out;
    let family = pipe_to_sdsq(&member, "generalize -")
        .assert_exit(0)
        .assert_says("2 variables")
        .assert_says("Forbidden values");
    pipe_to_sdsq(&family.out, "check - --variables 2").assert_exit(0);
    let member = run_sdsq("substitute @new-magic-generic-4 x=50")
        .assert_exit(0)
        .out;
    pipe_to_sdsq(
        &pipe_to_sdsq(&member, "generalize - --magic")
            .assert_exit(0)
            .out,
        "check - --magic --generic",
    )
    .assert_exit(0);
    pipe_to_sdsq(
        &run_sdsq("generalize @new-minimal-magic-5 --minimal")
            .assert_exit(0)
            .out,
        "check - --minimal",
    )
    .assert_exit(0);
    run_sdsq("generalize @figure-02 --magic")
        .assert_exit(1)
        .assert_says("not a magic");
    for name in ["new-cube-3", "new-loop-4", "box-diagonal-scheme"] {
        pipe_to_sdsq(
            &run_sdsq(&format!("generalize @{name} --format json"))
                .assert_exit(0)
                .out,
            "check -",
        )
        .assert_exit(0);
    }
}

#[test]
fn substitute_takes_fractions_and_some_variables() {
    let partial = run_sdsq("substitute @new-two-variable-4 y=-1/7 --format json")
        .assert_exit(0)
        .assert_says("\"15/7\"");
    assert_eq!(
        pipe_to_sdsq(&partial.out, "check - --format json")
            .assert_exit(0)
            .parse_json()["variables"],
        1
    );
    run_sdsq("substitute @figure-14-generic x=3")
        .assert_exit(1)
        .assert_says("x (row 2, column 4)")
        .assert_says("3 (row 4, column 2)");
    for (assignment, cause) in [
        ("z=1", "no such variable"),
        ("x", "NAME=VALUE"),
        ("x=1/0", "zero"),
        ("x=y*y", "not linear"),
        ("x=7 x=8", "already"),
    ] {
        run_sdsq(&format!("substitute @figure-14-generic {assignment}"))
            .assert_exit(2)
            .assert_says(cause);
    }
}
