//! `compare` on squares with many variables.

use itertools::Itertools;

use crate::support::TestDirectory;

const VARIABLE_COUNT: usize = 51;

/// Writes `a.json`, and `b.json` with its variables permuted and its rows and columns in normal form.
fn create_renamed_pair() -> TestDirectory {
    let directory = TestDirectory::new();
    let found = directory.run_sdsq(&format!(
        "find 30 --variables {VARIABLE_COUNT} --threads 1 --format json"
    ));
    directory.write_file("a.json", found.assert_exit(0).out);
    let renaming = (0..VARIABLE_COUNT)
        .map(|index| format!("x{}=x{}", index + 1, (7 * index + 3) % VARIABLE_COUNT + 1))
        .join(" ");
    directory.write_file(
        "renamed.json",
        directory
            .run_sdsq(&format!("substitute a.json {renaming} --format json"))
            .assert_exit(0)
            .out,
    );
    directory.write_file(
        "b.json",
        directory
            .run_sdsq("normalize renamed.json --format json")
            .assert_exit(0)
            .out,
    );
    directory
}

#[test]
fn the_reported_renaming_maps_one_square_to_the_other() {
    let directory = create_renamed_pair();
    let record = directory
        .run_sdsq("compare a.json b.json --format json")
        .assert_exit(0)
        .parse_json();
    let pairs = record["reordering"]["renaming"].as_object().unwrap().iter();
    let renaming = pairs
        .map(|(old, new)| format!("{old}={}", new.as_str().unwrap()))
        .join(" ");
    directory.write_file(
        "mapped.json",
        directory
            .run_sdsq(&format!("substitute a.json {renaming} --format json"))
            .assert_exit(0)
            .out,
    );
    let [actual, expected] = ["mapped.json", "b.json"].map(|file| {
        directory
            .run_sdsq(&format!("normalize {file} --format csv"))
            .assert_exit(0)
            .out
    });
    assert_eq!(actual, expected);

    let same = directory
        .run_sdsq("compare b.json b.json")
        .assert_exit(0)
        .out;
    assert!(!same.contains("write"), "{same}");
    directory.write_file(
        "shifted.json",
        directory
            .run_sdsq("substitute b.json x1=x1+1000 --format json")
            .assert_exit(0)
            .out,
    );
    directory
        .run_sdsq("compare a.json shifted.json")
        .assert_exit(1)
        .assert_says("neither equivalent nor anagrams");
}

#[test]
fn a_timeout_gives_unknown() {
    let run = create_renamed_pair()
        .run_sdsq("compare a.json b.json --timeout 0 --format json")
        .assert_exit(3);
    assert_eq!(run.parse_json()["status"], "unknown");
}
