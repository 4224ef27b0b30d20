//! What sdsq writes of a question, `--given` reads as the same question.

use itertools::{Itertools, iproduct};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::given::{ROWS, build_expected, build_question, read_given};
use crate::format::write::{Format, Writer};
use crate::question::Question;
use sdsq_kernel::shape::{Kind, Scheme, Shape};
use sdsq_runtime::work::Random;

#[test]
fn a_record_reads_back_if_the_flags_ask_as_much() {
    let flagged = || {
        build_question(3)
            .kind(Kind::Magic)?
            .bound(9)?
            .contains(&[-4, 7])?
            .avoid(&[0])
    };
    let cells = "1 . x . 2-3y . . . -x / . 2 . / 5 . .";
    let question = build_expected(flagged().unwrap(), cells);
    let record = serde_json::to_string(&question).unwrap();
    assert_eq!(
        read_given(&record, flagged().unwrap()),
        Ok((question, vec![]))
    );
    let stricter = flagged().unwrap().bound(8).unwrap().avoid(&[3]).unwrap();
    assert_eq!(
        read_given(&record, stricter.clone()),
        Ok((build_expected(stricter, cells), vec![]))
    );
    let error = read_given(
        &record,
        build_question(3).bound(10).unwrap().contains(&[7]).unwrap(),
    )
    .unwrap_err();
    assert!(
        error.ends_with("add `magic` `bound=9` `contains=-4` `avoid=0`"),
        "{error}"
    );
    let one_side = format!("{{\"given\": {ROWS}, \"row_sums\": [1, null, 2]}}");
    assert_eq!(
        read_given(one_side, build_question(3)).unwrap().0,
        build_expected(build_question(3), "1 . . . . . . . . / 1 . 2 / . . .")
    );
}

/// Values, forms, both in one cell, and sums, each in about this share of the positions.
fn generate_clues(
    plain: &Question,
    share: f64,
    with_letters: bool,
    random: &mut Random,
) -> Question {
    let Shape { order, layers, .. } = plain.shape;
    let mut values = Vec::new();
    let mut forms = Vec::new();
    for _ in 0..plain.shape.cell_count() {
        values.push(
            random
                .random_bool(share)
                .then(|| random.random_range(-3..5)),
        );
        let form = ["x", "-x", "2y-3", "x-y+1", "a_1"].choose(random).unwrap();
        let has_form = with_letters && random.random_bool(0.3);
        forms.push(has_form.then(|| form.parse().unwrap()));
    }
    let question = plain.clone().given_entries(forms).unwrap();
    let question = question.given(values).unwrap();
    if random.random_bool(0.5) {
        return question;
    }
    // No line reaches such a sum by its given cells, so none is dropped as saying nothing new.
    let mut sums = || {
        let sum = |_| {
            random
                .random_bool(share)
                .then(|| random.random_range(20..30))
        };
        (0..layers * order).map(sum).collect()
    };
    question.sums(sums(), sums()).unwrap()
}

#[test]
fn printed_clues_read_back_in_every_format() {
    let mut random = Random::seed_from_u64(12);
    let schemes = [
        (Scheme::Border, 4, None),
        (Scheme::Border, 2, None),
        (Scheme::Border, 1, None),
        (Scheme::Diagonal, 3, None),
        (Scheme::Cube, 2, None),
        (Scheme::Loop, 3, Some(2)),
    ];
    let formats = [
        Format::Text,
        Format::Json,
        Format::Csv,
        Format::Markdown,
        Format::Latex,
    ];
    let mut failures = Vec::new();
    for (round, (scheme, order, length)) in iproduct!(0..110, schemes) {
        let plain = Question::in_scheme(scheme, order, length).unwrap();
        let share = f64::from(round % 11) / 10.0;
        // At order 1, a letter with its sum is the line `x = 3`, which is refused as a relation.
        let with_letters = order > 1 && round % 2 == 1;
        let question = generate_clues(&plain, share, with_letters, &mut random);
        for format in formats {
            let mut text = Vec::new();
            Writer::new(format).clues(&mut text, &question).unwrap();
            let read = read_given(&text, plain.clone());
            // A margin may be all open, or contradict a full line. Nothing else but the title may get a warning.
            let is_expected =
                |warning: &String| warning.contains("margin") || warning.contains("Complete this");
            let is_same = read.as_ref().is_ok_and(|(read, warnings)| {
                *read == question && warnings.iter().all(is_expected)
            });
            if !is_same {
                let read = read.map(|(read, warnings)| (read.to_string(), warnings));
                failures.push(format!("{}=> {read:?}", String::from_utf8_lossy(&text)));
            }
        }
    }
    assert!(
        failures.is_empty(),
        "{} fail:\n{}",
        failures.len(),
        failures.iter().take(25).join("\n")
    );
}

#[test]
fn printed_rules_read_back_and_those_of_a_kind_get_a_warning() {
    let plain = Question::new(2).unwrap();
    let magic = plain.clone().kind(sdsq_kernel::shape::Kind::Magic).unwrap();
    for (question, expected_warnings) in [(&plain, 0), (&magic, 1)] {
        let text = format!("1 .\n. .\n\n{}\n", question.rules_in_words().join(" "));
        let (read, warnings) = read_given(text.as_bytes(), plain.clone()).unwrap();
        assert_eq!(read.givens().collect_vec(), [(0, 1)]);
        assert_eq!(warnings.len(), expected_warnings, "{warnings:?}");
    }
}
