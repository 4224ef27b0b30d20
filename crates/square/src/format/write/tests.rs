//! Whatever is drawn around a square or a puzzle, it reads back as itself.

use itertools::{Itertools, iproduct};

use super::{Format, Writer};
use crate::Square;
use crate::entry::Entry;
use crate::format::input::Input;
use crate::format::read::Reader;
use crate::question::Question;
use sdsq_kernel::shape::{Kind, Scheme};

const READABLE: [Format; 5] = [
    Format::Text,
    Format::Json,
    Format::Csv,
    Format::Markdown,
    Format::Latex,
];

#[test]
fn cores_first_entries_and_faults_read_back_as_the_square_alone() {
    let squares = [
        include_str!("../../../../../tests/data/squares/figure-20-concentric.json"),
        include_str!("../../../../../tests/data/squares/figure-13-order-6.json"),
        include_str!("../../../../../tests/data/squares/figure-01-trivial.json"),
        include_str!("../../../../../tests/data/squares/new-cube-3.json"),
        "[[-2,2,-3,5],[5,0,-1,-2],[2,-1,3,-1],[-3,2,3,0]]",
        "[[0,1,-3,2,3],[4,1,-1,-1,0],[5,-4,0,-4,5],[-3,4,3,3,-4],[-3,1,4,2,-1]]",
        "[[1,3,3,-4],[3,-4,3,1],[-1,7,-4,4],[-1,0,2,3]]",
        "[[1,2,3],[4,5,6],[7,8,\"1/2\"]]",
        "[[1,2],[3,4]]",
        "[[2]]",
        "{\"layers\": [[[1,2],[3,4]],[[5,6],[7,9]]]}",
        "{\"loop\": [[[1,2],[3,4]],[[5,6],[7,9]]]}",
        "{\"scheme\": \"diagonal\", \"square\": [[1,2,3],[4,5,6],[7,8,9]]}",
    ];
    let kinds: [&[Kind]; 5] = [
        &[],
        &[Kind::Concentric],
        &[Kind::Bidirectional],
        &[Kind::Perfect],
        Kind::ALL,
    ];
    let mut wrong = Vec::new();
    for (json, kinds, format, faults) in iproduct!(squares, kinds, READABLE, [false, true]) {
        let square: Square = json.parse().unwrap();
        let mut text = Vec::new();
        Writer::new(format)
            .kinds(kinds)
            .faults(faults)
            .colour(faults)
            .square(&mut text, &square)
            .unwrap();
        let text = String::from_utf8(text).unwrap();
        for copies in [1, 2] {
            let read = Reader::default()
                .read(&Input::bytes(vec![&*text; copies].join("\n")))
                .and_then(|reading| {
                    let squares: Vec<_> = (0..reading.count())
                        .map(|index| reading.square(index))
                        .try_collect()?;
                    Ok((
                        squares == vec![square.clone(); copies],
                        reading.warnings().to_vec(),
                    ))
                });
            if !matches!(&read, Ok((true, warnings)) if warnings.is_empty()) {
                wrong.push(format!("{text}{copies} of these => {read:?}"));
                break;
            }
        }
    }
    assert!(
        wrong.is_empty(),
        "{} are wrong:\n{}",
        wrong.len(),
        wrong.join("\n\n")
    );
}

#[test]
fn clues_read_back_with_their_letters_and_sums() {
    let positions = |text: &str| {
        text.split_whitespace()
            .map(|word| word.parse::<Entry>().ok())
            .collect_vec()
    };
    let sums = |text: &str| {
        positions(text)
            .into_iter()
            .map(|entry| entry?.integer())
            .collect()
    };
    let mut wrong = Vec::new();
    for (scheme, order, cells, rows, columns) in [
        (Scheme::Border, 3, "1 . . . . . . . -2", ". . .", ". . ."),
        (Scheme::Border, 3, "x . . . -x . 2 . x+1", ". . .", ". . ."),
        (Scheme::Border, 3, ". . . . . . . . .", "1 1 5", "1 1 5"),
        (Scheme::Border, 3, "7 . . . 2y . . . .", ". 2 .", ". . ."),
        (Scheme::Border, 3, ". . 7 . . . . . .", ". . .", "3 . ."),
        (Scheme::Diagonal, 3, ". 1 . . . . . . .", "2 . .", ". . 1"),
        (Scheme::Cube, 2, "1 . . . . . . x", "1 . . 2", ". 3 . ."),
    ] {
        let plain = Question::in_scheme(scheme, order, None).unwrap();
        let asked = plain
            .clone()
            .given_entries(positions(cells))
            .unwrap()
            .sums(sums(rows), sums(columns))
            .unwrap();
        for format in READABLE {
            let mut text = Vec::new();
            Writer::new(format).clues(&mut text, &asked).unwrap();
            let text = String::from_utf8(text).unwrap();
            let read = Reader::for_question(&plain).read(&Input::bytes(text.clone()));
            let read = read.and_then(|reading| reading.given_to(plain.clone()));
            if read.as_ref().ok() != Some(&asked) {
                wrong.push(format!(
                    "{text}=> {:?}",
                    read.map(|question| question.to_string())
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n\n"));
}

#[test]
fn a_clue_on_a_letter_shows_both_and_is_never_read_as_another_question() {
    let plain = Question::new(3).unwrap();
    for (cell, format) in iproduct!(0..9, READABLE) {
        let letters = (0..9).map(|other| {
            [cell, (cell + 4) % 9]
                .contains(&other)
                .then(|| "x".parse().unwrap())
        });
        let clues = (0..9).map(|other| (other == cell).then_some(3)).collect();
        let asked = plain
            .clone()
            .given_entries(letters.collect())
            .unwrap()
            .given(clues)
            .unwrap();
        let mut text = Vec::new();
        Writer::new(format).clues(&mut text, &asked).unwrap();
        let text = String::from_utf8(text).unwrap();
        assert!(
            format == Format::Json || text.contains("x≡3") || text.contains("x\\equiv 3"),
            "{text}"
        );
        let read = Reader::for_question(&plain).read(&Input::bytes(&text));
        assert!(
            read.and_then(|reading| reading.given_to(plain.clone()))
                .ok()
                .is_none_or(|read| read == asked),
            "{text}"
        );
    }
}

fn write_square(text: &str, writer: &Writer) -> String {
    let square: Square = text.parse().unwrap();
    let mut output = Vec::new();
    writer.square(&mut output, &square).unwrap();
    let output = String::from_utf8(output).unwrap();
    assert_eq!(output.parse::<Square>().unwrap(), square, "{output}");
    output
}

#[test]
fn latex_has_a_command_for_each_letter_outside_latin_1() {
    let latex = write_square("2α-β+2 Ω1\nж-é -α", &Writer::new(Format::Latex));
    for expected in [
        "2\\alpha -\\beta +2",
        "\\Omega 1",
        "\\unicodeletter{0436}",
        "\\providecommand{\\unicodeletter}",
        "\\textit{é}",
    ] {
        assert!(latex.contains(expected), "{expected}: {latex}");
    }
}

#[test]
fn only_wide_latex_is_scaled() {
    let writer = Writer::new(Format::Latex);
    assert!(!write_square("1 2\n3 4", &writer).contains("fitwidth"));
    let row = ["-u+3z-1"; 9].join(" ") + "\n";
    assert!(write_square(&row.repeat(9), &writer).contains("\\[\\fitwidth{$"));
}

#[test]
fn csv_begins_with_a_byte_order_mark_unless_it_is_ascii() {
    let writer = Writer::new(Format::Csv);
    assert_eq!(write_square("α", &writer), "\u{feff}'α\n");
    assert_eq!(write_square("x", &writer), "'x\n");
    assert_eq!(write_square("α", &writer.appending(true)), "'α\n");
}
