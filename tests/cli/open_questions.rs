//! Order 5 over all integers, the stored counts, and every combination of kinds.

use serde_json::{Value, json};

use crate::support::{get_project_path, pipe_to_sdsq, run_sdsq};

fn read_stored(name: &str) -> (String, Vec<Value>) {
    let path = get_project_path(&format!("proofs/counts/{name}.jsonl"));
    let lines = std::fs::read_to_string(&path)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    (path.display().to_string(), lines)
}

/// As the results write a number.
fn with_commas(number: &Value) -> String {
    let digits = number.to_string().into_bytes();
    digits
        .rchunks(3)
        .rev()
        .map(|group| String::from_utf8_lossy(group))
        .collect::<Vec<_>>()
        .join(",")
}

#[test]
fn the_stored_counts_merge_to_the_published_figures() {
    let results = std::fs::read_to_string(get_project_path("docs/results.md")).unwrap();
    let [five, six] = ["order-5", "order-6-bound-5"].map(|name| {
        run_sdsq(&format!("merge {} --format json", read_stored(name).0))
            .assert_exit(0)
            .parse_json()
    });
    let families = five["families"].as_object().unwrap().values();
    for figure in families.chain([
        &five["isolated"],
        &five["largest_isolated_entry"],
        &six["classes"],
    ]) {
        assert!(results.contains(&with_commas(figure)), "{figure}");
    }
}

#[test]
fn a_stored_shard_of_order_six_is_counted_again() {
    let shards = read_stored("order-6-bound-5").1;
    let mut expected = shards[776].clone();
    expected["version"] = 4.into();
    assert_eq!(
        run_sdsq(&format!("count 6 --bound 5 --shard 777/{}", shards.len()))
            .assert_exit(0)
            .parse_json(),
        expected
    );
}

#[test]
fn order_five_has_four_variables_and_no_more() {
    pipe_to_sdsq(
        &run_sdsq("find 5 --variables 4").assert_exit(0).out,
        "check - --variables 4",
    )
    .assert_exit(0);
    run_sdsq("find 5 --variables 5").assert_exit(1);
    let widest = run_sdsq("count 5 --variables 4 --format json")
        .assert_exit(0)
        .parse_json();
    let census = run_sdsq(&format!("merge {} --format json", read_stored("order-5").0))
        .assert_exit(0)
        .parse_json();
    assert_eq!(widest["families"], json!({ "4": census["families"]["4"] }));
    let listed = run_sdsq("list 5 --variables 4 --format json")
        .assert_exit(0)
        .out;
    assert_eq!(json!(listed.lines().count()), census["families"]["4"]);
}

#[test]
fn every_combination_of_kinds_is_settled() {
    let table = run_sdsq("table --all-kinds --format json")
        .assert_exit(0)
        .parse_json();
    let cells = table["cells"].as_array().unwrap();
    let orders = |row: &str, status: &str| -> Vec<u64> {
        let matching = cells
            .iter()
            .filter(|cell| cell["row"] == row && cell["status"] == status);
        matching
            .map(|cell| cell["order"].as_u64().unwrap())
            .collect()
    };
    assert_eq!(cells.len(), 360);
    assert_eq!(orders("concentric generic", "none"), [1, 2, 3, 4]);
    assert_eq!(orders("magic concentric generic", "none"), [1, 2, 3, 4, 5]);
    assert_eq!(
        orders("perfect concentric generic", "none"),
        [1, 2, 3, 4, 5]
    );
    assert_eq!(
        orders("minimal perfect concentric", "found"),
        [7, 8, 9, 10, 11, 12]
    );
    let uncertified: Vec<String> = cells
        .iter()
        .filter(|cell| cell["certified"] != true)
        .map(|cell| format!("{} {}", cell["order"], cell["row"].as_str().unwrap()))
        .collect();
    assert_eq!(
        uncertified,
        [
            "6 minimal bidirectional concentric",
            "6 minimal magic bidirectional concentric",
            "6 minimal perfect concentric",
            "5 magic concentric generic",
        ]
    );
}

#[test]
fn the_diagonal_scheme_has_squares_of_large_orders() {
    for question in [
        "9",
        "30",
        "31",
        "100",
        "20 --bound 20",
        "12 --avoid 0 --contains 13",
    ] {
        let flags = question.split_once(' ').map_or("", |(_, flags)| flags);
        let found = run_sdsq(&format!("find {question} --scheme diagonal --format json"))
            .assert_exit(0)
            .out;
        pipe_to_sdsq(&found, &format!("check - {flags}"))
            .assert_exit(0)
            .assert_says("diagonal");
    }
}

#[test]
fn order_six_has_five_variables() {
    pipe_to_sdsq(
        &run_sdsq("find 6 --variables 5 --engine search --threads 1")
            .assert_exit(0)
            .out,
        "check - --variables 5",
    )
    .assert_exit(0);
}

#[test]
fn an_extreme_value_is_no_panic_in_the_row_enumeration() {
    let run =
        run_sdsq("find 5 --contains=-9223372036854775808 --bidirectional --timeout 1 --threads 1");
    // The planner may find its square first. A panic would exit with 101, or be reported as an internal error.
    assert!(matches!(run.code, Some(0 | 2 | 3)), "{run:?}");
    assert!(!run.err.contains("internal"), "{run:?}");
}

#[test]
fn there_is_a_cube_of_order_five() {
    pipe_to_sdsq(
        &run_sdsq("find 5 --scheme cube --format json")
            .assert_exit(0)
            .out,
        "check -",
    )
    .assert_exit(0)
    .assert_says("cube of order 5");
}
