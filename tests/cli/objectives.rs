//! `--minimize` and `--maximize`.

use serde_json::{Value, json};

use crate::support::{TestDirectory, pipe_to_sdsq, run_sdsq};

fn get_summary(record: &Value) -> Value {
    let objective = &record["objective"];
    json!([objective["value"], objective["status"], objective["bound"]])
}

#[test]
fn an_optimum_has_its_value_status_and_bound() {
    let find = "find 4 --bound 4 --format json";
    let record = run_sdsq(&format!("{find} --maximize r1c1"))
        .assert_exit(0)
        .parse_json();
    assert_eq!(get_summary(&record), json!([4, "optimal", 4]));
    assert_eq!(
        (&record["status"], &record["square"][0][0]),
        (&json!("found"), &json!(4))
    );

    let record = run_sdsq(&format!("{find} --minimize -r1c1 --where 'r1c1 < 3'"))
        .assert_exit(0)
        .parse_json();
    assert_eq!(get_summary(&record), json!([-2, "optimal", -2]));
}

#[test]
fn prove_certifies_the_optimum_and_saves_both_certificates() {
    let directory = TestDirectory::new();
    let command = "prove 3 --bound 3 --maximize 'frequency(0)' -o best --format json";
    // The second run finds the certificates of the first in its output directory.
    for _ in 0..2 {
        let record = directory.run_sdsq(command).assert_exit(0).parse_json();
        assert_eq!(get_summary(&record), json!([2, "optimal", 2]));
        assert_eq!(record["certified"], true);
    }
    directory.run_sdsq("verify best/found").assert_exit(0);
    directory
        .run_sdsq("verify best/none")
        .assert_exit(0)
        .assert_says("frequency(0) > 2");
    directory
        .run_sdsq("prove 3 --bound 3 --minimize r1c1 -o best")
        .assert_exit(2);
}

#[test]
fn a_question_without_squares_exits_with_1() {
    for command in ["find", "prove"] {
        let record = run_sdsq(&format!(
            "{command} 3 --magic --maximize r1c1 --format json"
        ))
        .assert_exit(1)
        .parse_json();
        assert_eq!(record["status"], "none");
        assert_eq!(get_summary(&record), json!([null, null, null]));
    }
}

#[test]
fn a_timeout_prints_the_best_square_so_far() {
    let command =
        "find 8 --minimal --maximize 'frequency(0)' --engine search --timeout 3 --format json";
    let run = run_sdsq(command).assert_exit(3);
    let record = run.parse_json();
    assert_eq!(
        (&record["objective"]["status"], &record["certified"]),
        (&json!("feasible"), &json!(false))
    );
    let value = &record["objective"]["value"];
    pipe_to_sdsq(
        &run.out,
        &format!("check - --minimal --where 'frequency(0) == {value}'"),
    )
    .assert_exit(0);
}

#[test]
fn an_unbounded_objective_comes_with_its_family() {
    for (question, sense, relation) in [
        ("4", "maximize", "> 9999"),
        ("4 --where 'r1c1 not in prime'", "maximize", "> 9999"),
        ("7 --where 'r2c2 in odd'", "minimize", "< -9999"),
    ] {
        let record = run_sdsq(&format!(
            "find {question} --{sense} r1c1 --threads 1 --format json"
        ))
        .assert_exit(0)
        .parse_json();
        assert_eq!(record["objective"]["status"], "unbounded");
        assert_eq!(record["objective"]["bound"], Value::Null);
        let member = pipe_to_sdsq(
            &record["objective"]["family"].to_string(),
            "substitute - x=1000000 --format json",
        )
        .assert_exit(0);
        let flags = question.split_once(' ').map_or("", |(_, flags)| flags);
        pipe_to_sdsq(
            &member.out,
            &format!("check - {flags} --where 'r1c1 {relation}'"),
        )
        .assert_exit(0);
    }
}

#[test]
fn an_objective_that_a_condition_or_a_clamp_limits_is_not_unbounded() {
    for flags in [
        "--maximize r1c1 --where 'r1c1 < 100000'",
        "--maximize 'min(r1c1, 99999)'",
    ] {
        let run = run_sdsq(&format!(
            "find 6 {flags} --threads 1 --timeout 2 --format json"
        ));
        assert_ne!(
            run.parse_json()["objective"]["status"],
            "unbounded",
            "{flags}"
        );
    }
}

#[test]
fn a_malformed_or_clashing_objective_is_refused() {
    run_sdsq("find 4 --maximize r5c1")
        .assert_exit(2)
        .assert_says("--maximize");
    run_sdsq("find 4 --maximize r1c1 --minimize r1c2")
        .assert_exit(2)
        .assert_says("--minimize");
    run_sdsq("find 4 --maximize r1c1 --smallest")
        .assert_exit(2)
        .assert_says("--smallest");
    run_sdsq("find 4 --maximize r1c1 --generic")
        .assert_exit(2)
        .assert_says("clashes");
    run_sdsq("find 3 --bound 3 --minimize 'min(x for x in cells if x > 5)'")
        .assert_exit(2)
        .assert_says("has no value");
}
