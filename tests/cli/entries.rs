//! Entries mean the same in flags and files, and an ambiguous one is refused.

use crate::support::{pipe_to_sdsq, run_sdsq};

/// An order-4 square whose entries are composite for every multiple of 6 as `x`, and include `x` itself.
fn build_square_containing(value: &str) -> String {
    let family = "x 22 x -2x-21\n2x-20 -3x-3 x+3 22\n-3x-3 x+3 x+3 x\n24 2x-20 -3x-3 x+3";
    pipe_to_sdsq(family, &format!("substitute - x={value} --format csv"))
        .assert_exit(0)
        .out
}

#[test]
fn open_markers_are_open_in_flags_and_files() {
    let expected = run_sdsq("find 5 --row 5=.,.,3 --threads 1 --format json")
        .assert_exit(0)
        .parse_json();
    for marker in [
        "?", "_", "null", "NULL", "None", "NA", "<NA>", "nan", "np.nan", "missing",
    ] {
        let open_row = format!("[{}],", [marker; 5].join(","));
        let rows = format!(
            "[{}[{marker},{marker},3,{marker},{marker}]]",
            open_row.repeat(4)
        );
        for run in [
            run_sdsq(&format!(
                "find 5 --row '5={marker},{marker},3' --cell 'r1c1={marker}' --format json"
            )),
            pipe_to_sdsq(&rows, "find 5 --given - --format json"),
        ] {
            let actual = run.assert_exit(0).parse_json();
            assert_eq!(actual["given"], expected["given"], "{marker}");
            assert!(actual["constraints"].is_null(), "{marker}");
        }
    }
}

#[test]
fn reserved_words_are_not_variables() {
    for word in ["odd", "even", "prime", "Prime", "-odd"] {
        run_sdsq(&format!("find 4 --cell corner={word}"))
            .assert_exit(2)
            .assert_says("reserved word");
        pipe_to_sdsq(
            &format!("[[\"{word}\",null],[null,null]]"),
            "find 2 --given -",
        )
        .assert_exit(2)
        .assert_says("reserved word");
        pipe_to_sdsq(&format!("{word} .\n. ."), "find 2 --given -")
            .assert_exit(2)
            .assert_says("line 1: entry 1");
    }
}

#[test]
fn a_unicode_minus_works_in_every_flag() {
    let flags =
        "--cell r1c1=-2 --row 2=-1 --values -9..9 --contains -3 --avoid -8,-7 --frequency -2=2";
    let find = |flags: &str| {
        run_sdsq(&format!("find 5 {flags} --threads 1 --format json"))
            .assert_exit(0)
            .parse_json()
    };
    let typed = flags.replace("=-", "=−").replace(",-", ",–");
    let typed = ["9", "3", "8", "2"].iter().fold(typed, |text, digit| {
        text.replace(&format!(" -{digit}"), &format!(" −{digit}"))
    });
    for key in ["given", "constraints"] {
        assert_eq!(find(&typed)[key], find(flags)[key]);
    }
}

#[test]
fn ambiguous_numbers_are_refused_with_their_position() {
    run_sdsq("find 5 --row 1=1,000")
        .assert_exit(2)
        .assert_says("thousands separator");
    for (first_row, cause) in [
        ("1.23457E+11;100;", "rounded"),
        ("1.000;2;", "thousands separator"),
        ("1 000;;", "thousands separators"),
    ] {
        let run = pipe_to_sdsq(&format!("{first_row}\n;;\n;;\n"), "prove 3 --given -");
        run.assert_exit(2)
            .assert_says("line 1: entry 1")
            .assert_says(cause);
    }
}

#[test]
fn undecided_primality_is_never_invalid() {
    let composites = build_square_containing("150000000000000000000000000000");
    pipe_to_sdsq(&composites, "check - --avoid prime").assert_exit(0);
    pipe_to_sdsq(&composites, "check - --values prime").assert_exit(1);

    // 2^127 - 1 is prime, but too large for the Miller–Rabin test to prove it.
    let large_prime = build_square_containing("170141183460469231731687303715884105727");
    pipe_to_sdsq(&large_prime, "check - --avoid prime")
        .assert_exit(3)
        .assert_says("unknown");
    let record = pipe_to_sdsq(&large_prime, "check - --avoid prime --format json")
        .assert_exit(3)
        .parse_json();
    assert!(
        record["valid"].is_null() && record["undecided"].is_array(),
        "{record}"
    );
    pipe_to_sdsq(&large_prime, "check - --avoid prime,22").assert_exit(1);
    pipe_to_sdsq(&composites, "check - --where 'r1c1 not in prime'").assert_exit(0);
    pipe_to_sdsq(&large_prime, "check - --where 'r1c1 not in prime'").assert_exit(3);
    pipe_to_sdsq(&large_prime, "check - --values prime,odd,even").assert_exit(0);
}
