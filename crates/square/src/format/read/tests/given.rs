//! What `--given` reads from a file, and what it warns of.

use itertools::Itertools;

use crate::entry::Entry;
use crate::format::read::reader::{Reader, read_grids};
use crate::question::Question;
use sdsq_kernel::shape::Scheme;

pub fn build_question(order: usize) -> Question {
    Question::new(order).unwrap()
}

pub fn build_cube_question() -> Question {
    Question::in_scheme(Scheme::Cube, 2, None).unwrap()
}

pub fn read_given(
    bytes: impl AsRef<[u8]>,
    question: Question,
) -> Result<(Question, Vec<String>), String> {
    let reading = read_grids(bytes.as_ref(), Reader::for_question(&question))
        .map_err(|cause| cause.to_string())?;
    Ok((
        reading
            .given_to(question)
            .map_err(|cause| cause.to_string())?,
        reading.warnings().to_vec(),
    ))
}

/// The question written as "cells / row sums / column sums", with a dot for each open position.
pub fn build_expected(question: Question, notation: &str) -> Question {
    let positions = |part: &str| {
        part.split_whitespace()
            .map(|word| word.parse::<Entry>().ok())
            .collect_vec()
    };
    let sums = |part: &str| {
        positions(part)
            .into_iter()
            .map(|entry| entry?.integer())
            .collect()
    };
    let parts = notation.split('/').collect_vec();
    let question = question.given_entries(positions(parts[0])).unwrap();
    if parts.len() > 1 {
        question.sums(sums(parts[1]), sums(parts[2])).unwrap()
    } else {
        question
    }
}

pub const OPEN: &str = "1 . .\n. . .\n. . .\n";
pub const ROWS: &str = "[[1,null,null],[null,null,null],[null,null,null]]";

pub const PLAIN: [(&str, &str); 19] = [
    ("1,987,\n,,\n,,", "1 987 . . . . . . ."),
    (
        "1 <NA> <NA>\n<NA> 2 <NA>\n<NA> <NA> <NA>",
        "1 . . . 2 . . . .",
    ),
    ("1,,\n,,\n,,2", "1 . . . . . . . 2"),
    ("1;;\r\n;;\r\n;;2\r\n", "1 . . . . . . . 2"),
    ("\t1\t\n\t\t\n\t\t2", ". 1 . . . . . . 2"),
    (",,\n,,\n,,", ". . . . . . . . ."),
    ("1,,,,\n,,,,\n,,,,\n,,,,\n,,,,", "1 . . . . . . . ."),
    (
        ",,,1\n,,,1\n,,,5\n1,1,5,",
        ". . . . . . . . . / 1 1 5 / 1 1 5",
    ),
    (
        "? ? ? | 1\n? ? ? | ?\n? ? ? | 5\n-----\n? 1 ?",
        ". . . . . . . . . / 1 . 5 / . 1 .",
    ),
    (
        "1 . . = 3\n. . .\n. . . = 2",
        "1 . . . . . . . . / 3 . 2 / . . .",
    ),
    (
        "1 . .\n. . .\n. . .\nsums 1 2 3",
        "1 . . . . . . . . / . . . / 1 2 3",
    ),
    (
        "1 . .\n. . .\n. . .\n= 1 . 3",
        "1 . . . . . . . . / . . . / 1 . 3",
    ),
    (
        "1 . . 3\n. . . 2\n. . . 4\n2 3 4 9",
        "1 . . . . . . . . / 3 2 4 / 2 3 4",
    ),
    (
        "1 2 3 = 6\n. . . = 2\n. . .",
        "1 2 3 . . . . . . / . 2 . / . . .",
    ),
    ("x + 1, -x, ?\n?,?,?\n?,?,2y", "x+1 -x . . . . . . 2y"),
    (
        "[[\"x\", null, null], [null, \"-x\", null], [null, null, 4]]",
        "x . . . -x . . . 4",
    ),
    (
        "\\begin{array}{ccc|c}1&&&3\\\\&&&\\\\&&x&\\\\\\hline 2&&&\\end{array}",
        "1 . . . . . . . x / 3 . . / 2 . .",
    ),
    (
        "| | | $a$ | 2 |\n|-|-|-|-|\n| | | $b$ | 2 |\n| $d$ | | $c$ | 5 |\n| 1 | 3 | 5 | |",
        ". . a . . b d . c / 2 2 5 / 1 3 5",
    ),
    (
        "<table><tr><td>1<td><td><tr><td colspan=2><td>2<tr><td>&nbsp;<td><td></table>",
        "1 . . . . 2 . . .",
    ),
];

#[test]
fn sums_empty_cells_and_letters_keep_their_places() {
    for (text, expected) in PLAIN {
        assert_eq!(
            read_given(text, build_question(3)),
            Ok((build_expected(build_question(3), expected), vec![])),
            "{text}"
        );
        if let Ok(reading) = read_grids(text.as_bytes(), Reader::default()) {
            assert_eq!(
                reading.given_to(build_question(3)).unwrap(),
                build_expected(build_question(3), expected),
                "{text}"
            );
        }
    }
}

#[test]
fn whatever_demands_nothing_gets_a_warning() {
    for (text, warning) in [
        (format!("{OPEN}no zero"), "line 4: \"no zero\""),
        (format!("{OPEN}Figure 3. With 1987 somewhere"), "line 4"),
        (format!("{OPEN}# avoid 0"), "line 4"),
        (
            format!("{OPEN}. . ."),
            "row 4 is read as a margin with no sum",
        ),
        (
            format!("a b c\n{OPEN}").replace(". . .\n. . .", ". . .\n? ? ?"),
            "read as labels",
        ),
        (format!("{ROWS}\nno zero"), "line 2: \"no zero\""),
        (
            format!("{{\"given\": {ROWS}, \"magic\": true}}"),
            "demand nothing: \"magic\"",
        ),
        (
            "<p>no zero<table><tr><td>1<td><td><tr><td><td><td><tr><td><td><td></table>".into(),
            "\"no zero\"",
        ),
    ] {
        let (question, warnings) =
            read_given(&text, build_question(3)).unwrap_or_else(|cause| panic!("{text}: {cause}"));
        assert_eq!(
            question,
            build_expected(build_question(3), "1 . . . . . . . ."),
            "{text}"
        );
        assert!(
            warnings.join("\n").contains(warning),
            "{text}: {warnings:?}"
        );
    }
}

#[test]
fn a_sentence_describes_a_full_grid_but_is_a_demand_beside_open_cells() {
    let full = "1 2 3\n4 5 6\n7 8 0\n";
    let sentence = "Its first row adds up to a total of 6.";
    assert_eq!(
        read_given(format!("{full}{sentence}"), build_question(3))
            .unwrap()
            .1
            .len(),
        1
    );
    let error = read_given(format!("{OPEN}{sentence}"), build_question(3)).unwrap_err();
    assert!(error.contains("cannot be demanded"), "{error}");
    for (sums, warnings) in [("6 and 15", 0), ("6 and 14", 1)] {
        let text = format!("{full}The diagonals sum to {sums}.");
        assert_eq!(
            read_given(text, build_question(3)).unwrap().1.len(),
            warnings
        );
    }
}

#[test]
fn a_headline_of_any_scheme_is_only_a_title() {
    for scheme in [Scheme::Border, Scheme::Trivial, Scheme::Diagonal] {
        let plain = Question::in_scheme(scheme, 3, None).unwrap();
        let question = build_expected(plain.clone(), "1 . . . . . . . .");
        let (read, warnings) = read_given(format!("Here is a {question}.\n{OPEN}"), plain).unwrap();
        assert_eq!((read, warnings.len()), (question, 1));
    }
}

#[test]
fn a_sum_that_its_full_line_contradicts_is_still_demanded() {
    let (question, warnings) = read_given("1 2 3 = 5\n. . .\n. . .", build_question(3)).unwrap();
    assert_eq!(
        question,
        build_expected(build_question(3), "1 2 3 . . . . . . / 5 . . / . . .")
    );
    assert_eq!(
        warnings,
        ["line 1: the margin demands that row 1 sums to 5, but its given cells sum to 6"]
    );
}

#[test]
pub fn cubes_and_loops_are_given_layer_by_layer() {
    let chain = || Question::in_scheme(Scheme::Loop, 2, Some(2)).unwrap();
    for text in [
        "1 .\n. .\n\n. .\n. 2",
        "1,,,\n,,,2",
        "1,\n,\n,\n,2",
        "[[[1,null],[null,null]],[[null,null],[null,2]]]",
    ] {
        for question in [build_cube_question(), chain()] {
            assert_eq!(
                read_given(text, question.clone()),
                Ok((build_expected(question, "1 . . . . . . 2"), vec![])),
                "{text}"
            );
        }
    }
    let expected = build_expected(build_cube_question(), "1 . . . . . . x / 3 . . . / . . . 2");
    for text in [
        "layer 1\n1 . = 3\n. .\nlayer 2\n. .\n. x\n. 2",
        &serde_json::to_string(&expected).unwrap(),
    ] {
        assert_eq!(
            read_given(text, build_cube_question()),
            Ok((expected.clone(), vec![])),
            "{text}"
        );
    }
    for (text, question, cause) in [
        ("1 .\n. .", build_cube_question(), "needs 2"),
        ("1 .\n. .\n. .\n. 2\n. .\n. .", chain(), "needs 2"),
        (
            "layer 2\n1 .\n. .\nlayer 1\n. .\n. 2",
            build_cube_question(),
            "out of order",
        ),
        (
            "layer 1\n1 .\n. .\nlayer 2\n. .\n. 2",
            chain(),
            "cube scheme",
        ),
    ] {
        let error = read_given(text, question).unwrap_err();
        assert!(error.contains(cause), "{text}: {error}");
    }
}
