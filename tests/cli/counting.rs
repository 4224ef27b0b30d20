#[cfg(target_os = "linux")]
mod shared_directories;

use serde_json::json;

use crate::support::{TestDirectory, pipe_to_sdsq, run_sdsq};

#[test]
fn counts_have_their_json_keys() {
    let counted = run_sdsq("count 4 --bound 5 --magic --format json")
        .assert_exit(0)
        .parse_json();
    assert_eq!(
        (&counted["classes"], &counted["squares"]),
        (&json!(52), &json!(260))
    );
    let census = run_sdsq("count 4 --format json")
        .assert_exit(0)
        .parse_json();
    assert_eq!(
        (&census["isolated"], &census["families"]),
        (&json!(528), &json!({"1": 736, "2": 47}))
    );
    let other = run_sdsq("count 3 --scheme trivial --bound 2 --format json")
        .assert_exit(0)
        .parse_json();
    assert_eq!(
        (&other["squares"], other.get("classes")),
        (&json!(62), None)
    );
    run_sdsq("count 5 --bound 1")
        .assert_exit(0)
        .assert_says("classes: 0");
}

#[test]
fn hopeless_counts_say_what_to_do() {
    run_sdsq("count 6")
        .assert_exit(2)
        .assert_says("core-hours")
        .assert_says("--bound 5");
    run_sdsq("list 6").assert_exit(2).assert_says("--bound 5");
    run_sdsq("count 9 --minimal")
        .assert_exit(2)
        .assert_says("--limit");
    assert_eq!(
        run_sdsq("count 6 --bound 5 --timeout 0.2 --format json")
            .assert_exit(3)
            .parse_json()["status"],
        "unknown"
    );
    assert_eq!(
        run_sdsq("count 6 --bound 5 --timeout 0.2 --shard 1/2")
            .assert_exit(3)
            .out,
        ""
    );
}

#[test]
fn lists_stream_normal_forms_and_end_quietly() {
    let listed = run_sdsq("list 4 --bound 4 --format csv").assert_exit(0).out;
    assert_eq!(
        pipe_to_sdsq(&listed, "normalize - --format csv")
            .assert_exit(0)
            .out,
        listed
    );
    assert_eq!(
        run_sdsq("list 6 --bound 5 --limit 7 --format json")
            .assert_exit(0)
            .out
            .lines()
            .count(),
        7
    );
    let closed = TestDirectory::new()
        .run_shell("set -o pipefail; sdsq list 6 --bound 5 --format json | head -n 2")
        .assert_exit(0);
    assert_eq!((closed.out.lines().count(), &*closed.err), (2, ""));
    pipe_to_sdsq(
        &run_sdsq("list 4 --variables 2 --format json")
            .assert_exit(0)
            .out,
        "check - --variables 2",
    )
    .assert_exit(0)
    .assert_says("47 of 47");
}

#[test]
fn merge_takes_exactly_the_shards_of_one_count() {
    let sandbox = TestDirectory::new();
    for shard in 1..=3 {
        sandbox.write_file(
            &format!("{shard}.json"),
            sandbox
                .run_sdsq(&format!("count 5 --bound 4 --shard {shard}/3"))
                .assert_exit(0)
                .out,
        );
    }
    assert_eq!(
        sandbox
            .run_sdsq("merge 3.json 1.json 2.json --format json")
            .assert_exit(0)
            .parse_json()["classes"],
        481_360
    );
    sandbox
        .run_sdsq("merge 1.json 3.json")
        .assert_exit(2)
        .assert_says("missing: shard 2/3");
    sandbox
        .run_sdsq("merge 1.json 2.json 2.json 3.json")
        .assert_exit(2)
        .assert_says("shard 2/3 is repeated");
    let second = sandbox.read_file("2.json");
    for (content, cause) in [
        (second[..second.len() - 9].to_string(), "cut off"),
        (String::new(), "empty"),
        (
            second.replace("\"version\":4", "\"version\":5"),
            "version 5",
        ),
        (
            second.replace("\"classes\"", "\"other\""),
            "does not hold the counts",
        ),
        (
            sandbox.run_sdsq("count 4 --bound 4 --shard 2/3").out,
            "foreign",
        ),
        (
            sandbox.run_sdsq("count 5 --bound 4 --shard 2/4").out,
            "foreign",
        ),
    ] {
        sandbox.write_file("bad.json", content);
        sandbox
            .run_sdsq("merge bad.json 1.json 3.json")
            .assert_exit(2)
            .assert_says("bad.json")
            .assert_says(cause);
    }
    sandbox
        .run_sdsq("count 4 --shard 0/3")
        .assert_exit(2)
        .assert_says("from 1 to K");
    sandbox
        .run_shell("for i in 1 2; do sdsq count 4 --shard $i/2; done | sdsq merge -")
        .assert_exit(0)
        .assert_says("isolated: 528");
}

/// A stored result of format version 1 merges with a fresh one, so the units of its method have kept their order.
#[test]
fn stored_shards_still_merge() {
    for (name, question, total) in [
        ("plans", "5 --bound 4", "classes: 481360"),
        ("families", "4 --bound 50", "classes: 96742"),
        ("patterns", "4", "isolated: 528"),
    ] {
        let stored = crate::support::get_project_path(&format!("tests/data/shards/{name}-1.json"));
        TestDirectory::new()
            .run_shell(&format!(
                "sdsq count {question} --shard 2/2 | sdsq merge - '{}'",
                stored.display()
            ))
            .assert_exit(0)
            .assert_says(total);
    }
}

#[test]
fn a_method_can_be_chosen_where_it_counts_rightly() {
    for method in ["plans-1", "families-1", "patterns-1"] {
        let counted = run_sdsq(&format!(
            "count 4 --bound 5 --method {method} --format json"
        ))
        .assert_exit(0)
        .parse_json();
        assert_eq!(
            (&counted["method"], &counted["classes"]),
            (&json!(method), &json!(411))
        );
    }
    run_sdsq("count 4 --bound 5 --method completions-1")
        .assert_exit(2)
        .assert_says("needs given cells");
    run_sdsq("count 4 --method plans-1")
        .assert_exit(2)
        .assert_says("needs --bound");
    run_sdsq("count 3 --scheme trivial --bound 2 --method plans-1")
        .assert_exit(2)
        .assert_says("border scheme");
    run_sdsq("count 5 --bound 4 --method families-1")
        .assert_exit(2)
        .assert_says("at most 4");
    run_sdsq("count 4 --method plans-9")
        .assert_exit(2)
        .assert_says("plans-1, completions-1");
}

#[test]
fn an_estimate_has_a_range() {
    let estimate = run_sdsq("count 5 --bound 4 --estimate --format json")
        .assert_exit(0)
        .parse_json();
    let [low, expected, high] =
        ["low", "expected", "high"].map(|key| estimate["classes"][key].as_f64().unwrap());
    assert!(
        300_000.0 < low && low < expected && expected < high && high < 700_000.0,
        "{estimate}"
    );
    assert_eq!(estimate["units"], 1072);
    run_sdsq("count 4 --bound 4 --estimate")
        .assert_exit(0)
        .assert_says("exactly 95 classes")
        .assert_says("core-seconds");
}
