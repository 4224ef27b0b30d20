//! The flags with which a question is typed: sets of values, frequencies, and single cells, rows and columns.

use serde_json::Value;

use crate::support::{TestDirectory, run_sdsq};

fn find_rows(question: &str) -> Vec<Vec<i64>> {
    let found: Value = run_sdsq(&format!("find {question} --format json"))
        .assert_exit(0)
        .parse_json();
    serde_json::from_value(found["square"].clone()).unwrap()
}

#[test]
fn sets_and_frequencies_are_honoured() {
    for question in ["7 --values odd", "9 --magic --values odd"] {
        assert!(
            find_rows(question)
                .concat()
                .iter()
                .all(|value| value % 2 != 0)
        );
    }
    let is_prime =
        |value: &i64| value.abs() > 1 && (2..value.abs()).all(|divisor| value % divisor != 0);
    assert!(find_rows("9 --values prime").concat().iter().all(is_prime));

    let entries =
        find_rows("10 --values -9.. --values ..30 --contains 4..6 --avoid 8..9,11").concat();
    assert!(
        entries
            .iter()
            .all(|value| (-9..=30).contains(value) && ![8, 9, 11].contains(value))
    );
    assert!((4..=6).all(|value| entries.contains(&value)));

    let entries = find_rows("12 --frequency 7=7,-9=9").concat();
    let times = |expected: i64| entries.iter().filter(|&&value| value == expected).count();
    assert_eq!([times(7), times(-9)], [7, 9]);
}

#[test]
fn cells_rows_and_columns_combine_with_each_other_and_with_a_file() {
    let rows = find_rows(
        "9 --cell corner=4 --cell centre=-3 --cell r2c3=1987 --row 1=5,.,-2 --column 1=5,1",
    );
    let given = [
        rows[8][8], rows[4][4], rows[1][2], rows[0][0], rows[0][2], rows[1][0],
    ];
    assert_eq!(given, [4, -3, 1987, 5, -2, 1]);

    let sandbox = TestDirectory::new();
    sandbox.write_file("clues", "2 . .\n. . .\n. . .\n");
    sandbox
        .run_sdsq("count 3 --given clues --cell r2c2=-2 --row 1=2,0")
        .assert_exit(0)
        .assert_says("[2 0 .; . -2 .; . . .]");
    sandbox
        .run_sdsq("find 3 --given clues --cell r1c1=3")
        .assert_exit(2)
        .assert_says("two different entries are given at row 1, column 1: 2 and 3");
}

#[test]
fn what_is_empty_or_malformed_is_refused_with_its_cause() {
    for (flags, cause) in [
        ("--values 5..2", "is an empty range"),
        ("--values 1,,2", "item 2 of the set is empty"),
        ("--values ood", "one of odd, even and prime"),
        ("--values odd --values even", "leave no integer"),
        ("--contains odd", "needs a finite set"),
        ("--contains 7,7", "--frequency"),
        ("--frequency 7", "\"7\" needs an ="),
        ("--frequency 7=-1", "0 or more"),
        ("--frequency 7=2,7=3", "two frequencies are stated for 7"),
        ("--cell centre=1", "no cell is the centre"),
        ("--cell r5c1=1", "there is no row 5"),
        ("--cell top=1", "is not a place"),
        ("--row 1=1,2,3,4,5", "than its 4 cells"),
        ("--column 1=1,,2", "item 2"),
    ] {
        run_sdsq(&format!("find 4 {flags}"))
            .assert_exit(2)
            .assert_says(cause);
    }
}

#[test]
fn a_short_reason_is_a_certificate() {
    let sandbox = TestDirectory::new();
    sandbox
        .run_sdsq("prove 101 --values even -o even")
        .assert_exit(0)
        .assert_says("R + C + c = 10201");
    sandbox
        .run_sdsq("verify even")
        .assert_exit(0)
        .assert_says("has only entries that are even");
    // The same reason does not hold at an even order.
    let claim = sandbox.read_file("even/claim.json").replace("101", "100");
    sandbox.write_file("even/claim.json", claim);
    sandbox
        .run_sdsq("verify even")
        .assert_exit(1)
        .assert_says("do not contradict each other");
}
