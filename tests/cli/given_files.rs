//! Files for `--given`, workbooks, and the program's own output read back as a question.

use serde_json::{Value, json};

use crate::support::{Run, TestDirectory, get_project_path, run_sdsq};

fn with_file(command: &str, file: &str) -> Run {
    run_sdsq(&format!(
        "{command} '{}'",
        get_project_path(&format!("tests/data/inputs/{file}")).display()
    ))
}

fn find_rows(flags: &str, file: &str) -> Vec<Vec<i64>> {
    let answer = with_file(
        &format!("find {flags} --timeout 120 --format json --given"),
        file,
    )
    .assert_exit(0)
    .parse_json();
    serde_json::from_value(answer["square"].clone()).unwrap()
}

#[test]
fn sums_in_the_margins_are_demanded() {
    with_file("prove 3 --given", "given/sums-order-3.txt")
        .assert_exit(0)
        .assert_says("row sums [1 1 5]");
    let rows = find_rows("4", "given/sums-order-4.csv");
    assert_eq!(
        [0, 1, 2, 3].map(|at| rows[at].iter().sum::<i64>()),
        [3, 2, 1, 4]
    );
    assert_eq!(
        [0, 1, 2, 3].map(|at| rows.iter().map(|row| row[at]).sum::<i64>()),
        [2, 1, 3, 4]
    );
}

#[test]
fn empty_cells_and_rows_are_open() {
    let rows = find_rows("4", "given/empty-cells.csv");
    assert_eq!([rows[0][0], rows[1][1], rows[3][3]], [1, -4, 3]);
    assert_eq!(find_rows("5", "given/empty-rows.csv")[0][0], 1987);
}

#[test]
fn a_year_goes_into_a_magic_square() {
    assert_eq!(find_rows("8 --magic", "given/year.txt")[0][0], 1987);
}

#[test]
fn letters_tie_cells_or_stay_free() {
    let rows = find_rows("4", "given/letters.txt");
    assert_eq!([-rows[0][3], -rows[1][1], rows[1][3]], [rows[0][1]; 3]);
    let square = with_file(
        "find 4 --generic --format json --given",
        "given/letters.txt",
    )
    .assert_exit(0)
    .parse_json()["square"]
        .take();
    assert_eq!(
        [&square[0][1], &square[0][3], &square[1][1], &square[1][3]],
        ["x", "-x", "-x", "x"]
    );
    with_file("check @figure-14-numeric --given", "given/letters.txt").assert_exit(0);
    with_file("check @figure-02 --given", "given/letters.txt").assert_exit(1);
}

#[test]
fn a_full_row_that_no_frequency_matches_has_no_square() {
    with_file("find 5 --timeout 20 --given", "given/row-too-large.txt")
        .assert_exit(1)
        .assert_says("row 1");
    with_file("find 8 --timeout 20 --given", "given/row-negative.txt")
        .assert_exit(1)
        .assert_says("row 1");
}

#[test]
fn wrong_margins_are_warned_of_in_a_square_and_demanded_in_a_question() {
    let read = with_file("normalize --format json", "same/wrong-margins.md").assert_exit(0);
    assert_eq!(read.out, run_sdsq("normalize @figure-02 --format json").out);
    assert_eq!(read.err.matches("the margin says").count(), 8);
    let asked = with_file("find 4 --given", "same/wrong-margins.md").assert_exit(1);
    assert_eq!(asked.err.matches("the margin demands").count(), 8);
}

#[test]
fn every_kind_of_workbook_asks_the_same_question() {
    for kind in ["xlsx", "xls", "ods"] {
        let record = with_file(
            "find 4 --bound 0 --format json --given",
            &format!("workbooks/given.{kind}"),
        )
        .assert_exit(1)
        .parse_json();
        let constraints = &record["constraints"];
        let form = |cell| json!({"cell": cell, "terms": {"x": 1}, "constant": 0});
        assert_eq!(record["given"][0], json!([1, null, null, null]));
        assert_eq!(constraints["row_sums"], json!([3, null, 1, null]));
        assert_eq!(constraints["column_sums"], json!([2, null, null, 4]));
        assert_eq!(constraints["forms"], json!([form(5), form(10)]));
    }
}

#[test]
fn a_date_an_error_or_a_formula_without_a_value_is_named() {
    for (files, cause) in [
        (
            &["date.xlsx", "date.xls", "date.ods"][..],
            "it holds a date",
        ),
        (&["error.xls"], "it holds the error #DIV/0!"),
        (
            &["unsaved-formula.xlsx", "unsaved-formula.xls"],
            "its formula has no stored value",
        ),
    ] {
        for (file, command) in itertools::iproduct!(files, ["check", "find 4 --given"]) {
            with_file(command, &format!("workbooks/{file}"))
                .assert_exit(2)
                .assert_says(&format!("cell C2: {cause}"));
        }
    }
}

#[test]
fn a_workbook_that_does_not_show_what_it_stores_is_refused() {
    for (file, order, cause) in [
        ("uncalculated.xlsx", 3, "its formula was never calculated"),
        ("merged.xlsx", 3, "cell A1: it is merged as far as B1"),
        ("merged.xls", 3, "cell A1: it is merged as far as B1"),
        ("hidden-row.xlsx", 3, "row 4 is hidden"),
        ("hidden-row.xls", 3, "row 3 is hidden"),
        ("hidden-column.xls", 3, "column B is hidden"),
        ("rounded.xls", 3, "cell B2: it holds \"2.6\""),
        ("from-column-b.xlsx", 4, "more than one place"),
        ("password.xlsx", 3, "protected by a password"),
    ] {
        with_file(
            &format!("find {order} --given"),
            &format!("workbooks/{file}"),
        )
        .assert_exit(2)
        .assert_says(cause);
    }
}

#[test]
fn a_hidden_sheet_is_named_and_left_out() {
    let warning = "sheet \"Draft\" is hidden";
    with_file("check", "workbooks/hidden-sheet.xlsx")
        .assert_exit(0)
        .assert_says(warning);
    with_file("find 3 --given", "workbooks/hidden-sheet.xls")
        .assert_exit(0)
        .assert_says(warning);
}

#[test]
fn an_answer_in_json_asks_its_question_again() {
    let sandbox = TestDirectory::new();
    let flags = "--bound 9 --contains -2 --avoid 7";
    sandbox.write_file("given", ". x . -x = 2\n. -x . x\n. . . .\n. . . 4");
    let first = sandbox
        .run_sdsq(&format!("find 4 {flags} --given given --format json"))
        .assert_exit(0);
    sandbox.write_file("answer", &first.out);
    let second = sandbox
        .run_sdsq(&format!("find 4 {flags} --given answer --format json"))
        .assert_exit(0);
    let question = |record: Value| ["given", "constraints", "bound"].map(|key| record[key].clone());
    assert_eq!(
        (question(second.parse_json()), &*second.err),
        (question(first.parse_json()), "")
    );
    sandbox
        .run_sdsq("find 4 --given answer")
        .assert_exit(2)
        .assert_says(&format!("add {flags}"));
}

#[test]
fn a_printed_square_is_given_with_its_notes() {
    let sandbox = TestDirectory::new();
    sandbox.write_file(
        "found",
        sandbox
            .run_sdsq("find 5 --bidirectional")
            .assert_exit(0)
            .out,
    );
    for (question, source) in [
        ("6 --magic", "@figure-19-minimal-magic"),
        ("5 --concentric", "@figure-20-concentric"),
        ("3 --scheme cube", "@new-cube-3"),
        ("4 --scheme loop --length 2", "@new-loop-4"),
        ("5 --bidirectional", "found"),
    ] {
        let flags = &question[2..];
        let expected = sandbox
            .run_sdsq(&format!("find {question} --given {source} --format json"))
            .assert_exit(0)
            .parse_json();
        for format in ["text", "csv", "markdown", "latex"] {
            sandbox.write_file(
                "square",
                sandbox
                    .run_sdsq(&format!(
                        "find {question} --given {source} --format {format}"
                    ))
                    .assert_exit(0)
                    .out,
            );
            sandbox
                .run_sdsq(&format!("check square {flags}"))
                .assert_exit(0);
            let again = sandbox
                .run_sdsq(&format!("find {question} --given square --format json"))
                .assert_exit(0)
                .parse_json();
            assert_eq!(
                (&again["given"], &again["constraints"]),
                (&expected["given"], &Value::Null),
                "{flags} {format}"
            );
        }
    }
}

#[test]
fn a_puzzle_is_solved_from_any_format_that_it_is_printed_in() {
    let sandbox = TestDirectory::new();
    let flags = "--bound 5 --contains 2 --avoid 5";
    let puzzle = |format: &str| {
        sandbox
            .run_sdsq(&format!(
                "puzzle 4 {flags} --threads 1 --seed 1 --format {format}"
            ))
            .assert_exit(0)
    };
    let expected = puzzle("json").parse_json();
    for format in ["json", "text", "csv", "markdown", "latex"] {
        sandbox.write_file("clues", puzzle(format).out);
        let solved = sandbox
            .run_sdsq(&format!("find 4 {flags} --given clues --format json"))
            .assert_exit(0)
            .parse_json();
        assert_eq!(
            [&solved["given"], &solved["square"]],
            [&expected["given"], &expected["square"]],
            "{format}"
        );
    }
}

#[test]
fn the_sentence_above_an_answer_is_no_row() {
    let sandbox = TestDirectory::new();
    let file = "given/sums-order-4.csv";
    sandbox.write_file(
        "answer",
        with_file("find 4 --given", file).assert_exit(0).out,
    );
    assert_eq!(sandbox.run_sdsq("check answer").assert_exit(0).err, "");
    sandbox
        .run_sdsq("find 4 --given answer")
        .assert_exit(0)
        .assert_says("line 1");
}

#[test]
fn the_smallest_square_can_be_given() {
    let sandbox = TestDirectory::new();
    for (format, warnings) in [("json", 0), ("text", 2)] {
        sandbox.write_file(
            "least",
            sandbox
                .run_sdsq(&format!("find 4 --smallest --format {format}"))
                .assert_exit(0)
                .out,
        );
        assert_eq!(
            sandbox
                .run_sdsq("find 4 --given least")
                .assert_exit(0)
                .err
                .lines()
                .count(),
            warnings,
            "{format}"
        );
    }
}
