mod given;
mod given_refused;
mod given_round_trip;
mod hidden;
mod notations;
mod tables;

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::reader::{Reader, read_grids};
use crate::Square;
use crate::format::write::{Format, Writer};
use crate::question::Question;
use notations::{ROWS, build_expected, format_rows, list_notations};
use sdsq_kernel::shape::{Kind, Scheme};
use sdsq_runtime::work::Random;

fn read_squares_as(
    bytes: &[u8],
    scheme: Option<Scheme>,
) -> Result<(Vec<Square>, Vec<String>), String> {
    let reader = scheme.map_or(Reader::default(), |scheme| Reader::default().scheme(scheme));
    let reading = read_grids(bytes, reader).map_err(|cause| cause.to_string())?;
    let squares = (0..reading.count())
        .map(|index| reading.square(index))
        .collect::<Result<_, _>>();
    Ok((
        squares.map_err(|cause| cause.to_string())?,
        reading.warnings().to_vec(),
    ))
}

fn read_squares(text: &str) -> Result<(Vec<Square>, Vec<String>), String> {
    read_squares_as(text.as_bytes(), None)
}

#[test]
fn every_spelling_reads_as_the_same_square_without_a_warning() {
    let wrong = list_notations()
        .into_iter()
        .map(|text| (read_squares(&text), text))
        .filter(|(read, _)| *read != Ok((vec![Square::from_rows(&ROWS).unwrap()], vec![])));
    let wrong = wrong
        .map(|(read, text)| {
            format!(
                "{text}\n=> {:?}",
                read.map(|(squares, warnings)| (
                    squares.iter().map(Square::to_rows).collect_vec(),
                    warnings
                ))
            )
        })
        .join("\n\n");
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn every_encoding_reads_alike() {
    let text = format!("Carré\n{}", format_rows("", " ", "\n").replace('-', "–"));
    let units =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect_vec();
    let marked = format!("\u{feff}{text}");
    for bytes in [
        units(&marked, u16::to_le_bytes),
        units(&marked, u16::to_be_bytes),
        marked.clone().into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&text).0.into(),
        encoding_rs::WINDOWS_1252
            .encode(&format_rows("", "\u{a0}", "\n"))
            .0
            .into(),
        encoding_rs::WINDOWS_1251
            .encode(&text.replace("Carré", "Магический квадрат"))
            .0
            .into(),
        encoding_rs::SHIFT_JIS
            .encode(&format!(
                "自己記述的な方陣\n{}",
                format_rows("", "\u{3000}", "\n").replace('-', "－")
            ))
            .0
            .into(),
    ] {
        assert_eq!(
            read_squares_as(&bytes, None),
            Ok((vec![Square::from_rows(&ROWS).unwrap()], vec![])),
            "{bytes:?}"
        );
    }
}

#[test]
fn a_second_reading_or_a_wrong_margin_gets_a_warning() {
    for (text, warning) in [
        (
            "1 3 3 -4 3\n3 -4 2 1 2\n-1 2 -4 4 1\n-1 0 2 3 4\n2 1 3 4 10".into(),
            "could be a square of order 5",
        ),
        (
            format!("0 1 2 3 4\n{}", format_rows("@ ", " ", "\n")),
            "read as labels",
        ),
        (
            "1 3 3 -4 9\n3 -4 2 1 2\n-1 2 -4 4 1\n-1 0 2 3 4\n2 1 3 4".into(),
            "line 1: the margin says that row 1 sums to 9, but it sums to 3",
        ),
        (
            "1 3 3 -4 | 2\n3 -4 2 1 | 1\n-1 2 -4 4 | 3\n-1 0 2 3 | 4\n---\n3 2 1 4".into(),
            "row 1 sums to 2",
        ),
        (
            build_expected("", "\t", "\n", |value| {
                if value < 0 {
                    format!("({})", -value)
                } else {
                    value.to_string()
                }
            }),
            "read as negative",
        ),
        (
            format!("4 x 4\n{}", format_rows("", " ", "\n")),
            "read as a title",
        ),
        (
            format!("{}\n1 2 3 is not a row", format_rows("", " ", "\n")),
            "begins like a row",
        ),
        (format!("np.array({ROWS:?}).T"), ").T is not carried out"),
        (
            "1,3,3,-4,3\n3,-4,2,1,2\n-1,2,-4,4,1\n-1,0,2,3,4\n2,1,3,5,10".into(),
            "read as sums",
        ),
        (
            format!("4\n{}", format_rows("", " ", "\n")),
            "read as a title",
        ),
    ] {
        let (squares, warnings) = read_squares(&text).unwrap();
        assert_eq!(squares, [Square::from_rows(&ROWS).unwrap()], "{text}");
        assert!(warnings[0].contains(warning), "{warnings:?}");
    }
}

#[test]
fn refusals_name_the_cause_and_the_line() {
    for (text, cause) in [
        (
            "1 3 3 -4\n3 -4 2 1\n-1 2 -4 4\n-1 0 2",
            "line 4: this row has 3 entries",
        ),
        ("1,2\n#N/A,3", "line 2: entry 1, \"#N/A\""),
        (
            "1 2 3 4\n5 6 seven 8\n1 2 3 4\n1 2 3 4",
            "line 2: entry 3, \"seven\", is a word",
        ),
        ("1 .\n2 3", "line 1: entry 2 is open"),
        ("1/0 1\n1 1", "line 1: entry 1, \"1/0\", divides by zero"),
        ("1 1\n1 1/0", "line 2: entry 2, \"1/0\""),
        ("1/0 1 2\n1 3 4\n2 5 6", "line 1: entry 1"),
        ("2 0 0\n2 foo 1\n-2 3 2", "line 2: entry 2, \"foo\""),
        ("foo 0 0\n1 -2 1\n2 3 2", "line 1: entry 1, \"foo\""),
        ("2 0 0\n2 -2 1\n-2 3 foo", "line 3: entry 3, \"foo\""),
        ("2 0 0\nfoo bar baz\n-2 3 2", "line 2: entry 1, \"foo\""),
        ("2 0 0\n2 foo bar 1\n-2 3 2", "line 2: entry 2, \"foo\""),
        (
            "Figure 2.5\n1.000 2\n3 4",
            "line 2: entry 1, \"1.000\", is ambiguous",
        ),
        ("| 1 000 | 2 |\n| 3 | 4 |", "thousands separators"),
        ("[[1.23456789e+11, 2], [3, 4]]", "rounded"),
        (
            "1.0e+03 *\n\n1.9870 0.0020\n0.0030 0.0040",
            "line 1: the scale factor",
        ),
        ("[[1, 2],\n[3]]", "line 2: this row has 1 entry"),
        ("[[1, 2],\n[3, 4", "line 2: this [ is never closed"),
        ("[[1, 2], [3, 4}]", "closes no bracket"),
        ("[[1, 2], 5, [3, 4]]", "between the rows"),
        ("[[1, true], [3, {}]]", "line 1"),
        (
            "{\"square\": [[1, 2],\n[3, 4]",
            "line 2: the JSON is cut off",
        ),
        ("{\"status\": \"none\"}", "holds no square"),
        ("{\"square\": 5}", "list of rows"),
        (
            "{\"layers\": [[[1, 2], [3, 4]]]}",
            "has 1 layers, but needs 2",
        ),
        ("[]", "no rows"),
        (
            "\\begin{pmatrix}1 & \\bar{4} \\\\ 2 & 3\\end{pmatrix}",
            "line 1: entry 2",
        ),
        (
            "\\begin{pmatrix}1\\frac{1}{2}\\end{pmatrix}",
            "line 1: entry 1",
        ),
        ("[[Fraction(1, 2)]]", "as 1/2"),
        (
            &(1..2000)
                .map(|denominator| format!("1/{denominator}"))
                .join(" "),
            "common denominator",
        ),
        ("just some words", "no rows"),
        ("1 2 3 4", "1 row of 4 entries is not a square"),
        ("PK\x03\x04", "save the square as CSV"),
        (&"[".repeat(100_000), "nested deeper"),
        (
            &format!("{{\"square\": {}", "[".repeat(100_000)),
            "nested deeper",
        ),
    ] {
        let error = read_squares(text).unwrap_err();
        assert!(error.contains(cause), "{text:.40}: {error}");
    }
}

#[test]
fn open_cells_inside_a_full_border_are_not_taken_for_a_grid_with_sums() {
    let expected = [
        vec![None, None, None, Some(-4)],
        vec![None, None, None, Some(1)],
        vec![None; 4],
        ROWS[3].map(Some).to_vec(),
    ]
    .concat();
    for text in [
        ". . . -4\n? ? ? 1\n_ _ _ _\n-1 0 2 3",
        "[NaN NaN NaN -4; NaN NaN NaN 1; NaN NaN NaN NaN; -1 0 2 3]",
        "[null, null, null, -4]\n[None, None, None, 1]\n[np.nan, ., ., .]\n[-1, 0, 2, 3]",
        ". . . | -4 = 3\n. . . | 1 = 2\n. . . | . = 1\n-1 0 2 | 3 = 4\n2 1 3 4",
    ] {
        let reading = read_grids(text.as_bytes(), Reader::default()).unwrap();
        assert_eq!(
            reading
                .given_to(Question::new(4).unwrap())
                .unwrap()
                .given_grid()
                .unwrap()
                .to_vec(),
            expected,
            "{text}"
        );
    }
    let reading = read_grids(b". . . -4\n. . . 1\n. . . 4\n-1 0 2 3", Reader::default()).unwrap();
    assert!(reading.warnings().is_empty());
    assert!(reading.given_to(Question::new(4).unwrap()).is_ok());
}

#[test]
fn several_squares_are_told_apart() {
    let one = format_rows("", " ", "\n");
    let list = format!("{ROWS:?}");
    for text in [
        format!("{one}\n{one}"),
        format!("First square\n{one}Second square\n{one}"),
        format!("{0}\n{0}", format_rows("", ",", "\n\n")),
        format!("{one}{one}"),
        format!("{list}\n{list}"),
        format!("[{list}, {list}]"),
        format!("{{\"square\": {list}}}\n{{\"square\": {list}}}"),
        format!("[{{\"square\": {list}}}, {{\"square\": {list}}}]"),
    ] {
        assert_eq!(
            read_squares(&text).unwrap().0,
            vec![Square::from_rows(&ROWS).unwrap(); 2],
            "{text}"
        );
    }
}

#[test]
fn layers_read_one_after_the_other_or_side_by_side() {
    let expected = read_squares("{\"layers\": [[[1, 2], [3, 4]], [[5, 6], [7, 9]]]}").unwrap();
    for (text, scheme) in [
        ("1 2\n3 4\n\n5 6\n7 9", Some(Scheme::Cube)),
        ("1 2   5 6\n3 4   7 9", Some(Scheme::Cube)),
        ("1,2,,5,6\n3,4,,7,9", Some(Scheme::Cube)),
        (
            "[[[1 2]\n  [3 4]]\n\n [[5 6]\n  [7 9]]]",
            Some(Scheme::Cube),
        ),
        ("layer 1  layer 2\n1 2 | 5 6\n3 4 | 7 9", None),
        ("Layer 0\n1 2\n3 4\nLayer 1\n5 6\n7 9", None),
        ("## Layer 1\n1 2\n3 4\n## Layer 2\n5 6\n7 9", None),
    ] {
        assert_eq!(
            read_squares_as(text.as_bytes(), scheme),
            Ok(expected.clone()),
            "{text}"
        );
    }
}

#[test]
fn every_format_but_svg_reads_back() {
    for json in [
        "{\"square\": [[1]]}",
        "{\"layers\": [[[1]]]}",
        "{\"square\": [[2, 2], [2, 2]]}",
        "{\"square\": [[\"-x+3\", \"1/2\", \"x/3\"], [\"alpha_1\", \"2-alpha_1\", 99999999999999999999], [\"-x\", -1, \"2*e1\"]]}",
        include_str!("../../../../../../tests/data/squares/new-two-variable-4.json"),
        include_str!("../../../../../../tests/data/squares/figure-19-minimal-magic.json"),
        include_str!("../../../../../../tests/data/squares/box-diagonal-scheme.json"),
        include_str!("../../../../../../tests/data/squares/new-cube-3.json"),
        include_str!("../../../../../../tests/data/squares/new-loop-4.json"),
    ] {
        let square = read_squares(json).unwrap().0.remove(0);
        for format in [
            Format::Text,
            Format::Json,
            Format::Csv,
            Format::Markdown,
            Format::Latex,
        ] {
            let mut text = Vec::new();
            Writer::new(format)
                .kinds(&[Kind::Magic])
                .colour(true)
                .square(&mut text, &square)
                .unwrap();
            let shown = String::from_utf8_lossy(&text);
            assert_eq!(
                read_squares_as(&text, None),
                Ok((vec![square.clone()], vec![])),
                "{shown}"
            );
            assert_eq!(
                read_squares_as(format!("{shown}\n{shown}").as_bytes(), None),
                Ok((vec![square.clone(); 2], vec![])),
                "{shown}"
            );
        }
    }
}

#[test]
fn fuzzed_files_are_read_or_refused_but_never_crash() {
    let mut random = Random::seed_from_u64(6);
    let seeds = list_notations();
    let mut outcomes = [0, 0];
    let pieces = [
        "\n",
        "\n\n",
        "[",
        "]",
        "{",
        "}",
        "(",
        ")",
        "\\",
        "\\frac",
        "\\begin{",
        "&",
        "|",
        ",",
        ";",
        "\"",
        "=",
        "#",
        "é",
        "\u{2212}",
        "layer 1\n",
        "matrix(c())",
        "e999",
        "9223372036854775807",
        "\t",
        ":",
        ".",
    ];
    for round in 0..60_000 {
        let mut bytes = seeds.choose(&mut random).unwrap().clone().into_bytes();
        for _ in 0..random.random_range(1..5) {
            let index = random.random_range(0..=bytes.len());
            let end = bytes
                .len()
                .min(index + [0, 0, 1, 5, 60].choose(&mut random).unwrap());
            let piece = if random.random_bool(0.1) {
                vec![random.random()]
            } else {
                pieces.choose(&mut random).unwrap().as_bytes()[..].to_vec()
            };
            bytes.splice(index..end, piece.into_iter().filter(|_| round % 3 > 0));
        }
        let read = read_squares_as(
            &bytes,
            [None, Some(Scheme::Cube), Some(Scheme::Loop), None][round % 4],
        );
        for square in read.iter().flat_map(|(squares, _)| squares) {
            crate::check::check(square);
        }
        outcomes[usize::from(read.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 2000), "{outcomes:?}");
}

#[test]
fn exact_output_of_numpy_and_matlab_is_read() {
    for (text, expected) in [
        (
            "[[1.25e+05 3.00e+00]\n [1.00e+06 1.00e+00]]",
            "125000 3\n1000000 1",
        ),
        ("[[1.125 3.   ]\n [2.    1.   ]]", "9/8 3\n2 1"),
        (
            "1.234567890120000000e+11 3.0e+00\n2.0e+00 1.0e+00",
            "123456789012 3\n2 1",
        ),
        ("1.000 0.000\n-2.000 3.000", "1 0\n-2 3"),
        (
            "1.000 2.000 3.000\n4.000 5.000 6.000\n7.000 8.000 9.000",
            "1 2 3\n4 5 6\n7 8 9",
        ),
        (
            "    1.0000    1.9870e+03\n   -2.0000    3.0000",
            "1 1987\n-2 3",
        ),
        ("2L -2L\n3 4", "2*L -2*L\n3 4"),
    ] {
        assert_eq!(
            read_squares(text).unwrap(),
            read_squares(expected).unwrap(),
            "{text}"
        );
    }
}

#[test]
fn unsupported_encodings_are_refused() {
    let text = format_rows("", " ", "\n").replace('-', "–");
    let utf32 = format!("\u{feff}{text}")
        .chars()
        .flat_map(|c| u32::from(c).to_le_bytes())
        .collect();
    for bytes in [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect_vec(),
        utf32,
        encoding_rs::MACINTOSH.encode(&text).0.into(),
    ] {
        for error in [
            read_squares_as(&bytes, None).unwrap_err(),
            given::read_given(&bytes, given::build_question(4)).unwrap_err(),
        ] {
            assert!(error.contains("save it as UTF-8"), "{error}");
        }
    }
}
