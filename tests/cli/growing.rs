//! `grow` and `--engine grow`.

use serde_json::json;

use crate::support::{pipe_to_sdsq, run_sdsq};

#[test]
fn a_square_grows_again_and_again_with_its_kinds() {
    let mut square = run_sdsq("find 6 --minimal --perfect").assert_exit(0).out;
    for order in [10, 14, 18] {
        assert_eq!(
            pipe_to_sdsq(&square, "grow - --format json")
                .assert_exit(0)
                .parse_json()["order"],
            order
        );
        square = pipe_to_sdsq(&square, "grow -").assert_exit(0).out;
        pipe_to_sdsq(&square, "check - --minimal --perfect")
            .assert_exit(0)
            .assert_says(&format!("order {order}"));
    }
}

#[test]
fn a_generic_square_gains_the_new_values_as_forbidden_ones() {
    let small = run_sdsq("find 7 --variables 2 --avoid 7,8,9,10,-7,-8,-9,-10 --format json")
        .assert_exit(0)
        .out;
    let grown = pipe_to_sdsq(&small, "grow - --format json").assert_exit(0);
    let before = pipe_to_sdsq(&small, "check - --format json")
        .assert_exit(0)
        .parse_json();
    let after = pipe_to_sdsq(&grown.out, "check - --variables 2 --format json")
        .assert_exit(0)
        .parse_json();
    assert_eq!(grown.parse_json()["forbidden"], after["forbidden"]);
    assert!(
        after["forbidden"].as_array().unwrap().len()
            > before["forbidden"].as_array().unwrap().len()
    );
}

#[test]
fn what_cannot_grow_is_told_why() {
    pipe_to_sdsq("1", "grow -")
        .assert_exit(2)
        .assert_says("too small")
        .assert_says("order 3 or more");
    pipe_to_sdsq("2 0 0\n2 -2 1\n-2 3 2", "grow -")
        .assert_exit(2)
        .assert_says("holds 3")
        .assert_says("at order 5 with --minimal");
    pipe_to_sdsq(&run_sdsq("find 4 --contains 5 --format json").out, "grow -")
        .assert_exit(2)
        .assert_says("--avoid 4,-4,5,-5,6,-6,7,-7");
    pipe_to_sdsq("2 0 0\n2 0 1\n-2 3 2", "grow -")
        .assert_exit(1)
        .assert_says("row 1");
    pipe_to_sdsq(
        &run_sdsq("find 4 --scheme loop --format json").out,
        "grow -",
    )
    .assert_exit(2)
    .assert_says("border scheme");
}

#[test]
fn the_engine_finds_or_says_unknown() {
    for question in [
        "9 --minimal --magic",
        "31 --perfect --variables 3",
        "40 --contains 1987,30 --avoid 0",
        "50 --bound 49",
    ] {
        let found =
            run_sdsq(&format!("find {question} --engine grow --format json")).assert_exit(0);
        assert_eq!(found.parse_json()["engine"], "grow");
        pipe_to_sdsq(
            &found.out,
            &format!("check - {}", question.split_once(' ').unwrap().1),
        )
        .assert_exit(0);
    }
    for question in [
        "2",
        "4 --perfect",
        "20 --concentric",
        "20 --scheme trivial",
        "20 --avoid 19",
        "20 --bound 5",
    ] {
        assert_eq!(
            run_sdsq(&format!("find {question} --engine grow --format json"))
                .assert_exit(3)
                .parse_json()["status"],
            "unknown"
        );
    }
}

#[test]
fn large_squares_are_grown_by_default_and_differ_by_seed() {
    let [first, second] = [1, 2].map(|seed| {
        run_sdsq(&format!(
            "find 301 --minimal --perfect --seed {seed} --format json"
        ))
    });
    assert_eq!(
        (
            &first.parse_json()["engine"],
            &first.parse_json()["certified"]
        ),
        (&json!("grow"), &json!(true))
    );
    assert_ne!(first.parse_json()["square"], second.parse_json()["square"]);
    pipe_to_sdsq(&first.out, "check - --minimal --perfect").assert_exit(0);
}
