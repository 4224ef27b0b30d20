//! Parsing, printing and storing expressions, and what bad ones are told.

use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use sdsq::{Error, Question};
use sdsq_kernel::condition::syntax::{Expression, MAX_DEPTH};
use sdsq_kernel::record::QuestionRecord;
use sdsq_runtime::work::Random;
use sdsq_square::expression::parser::parse_expression;
use sdsq_testing::expressions::generate_condition;
use serde_json::{Value, json};

fn read_stored(condition: Value) -> Result<Question, Error> {
    let mut record = serde_json::to_value(Question::new(3).unwrap()).unwrap();
    record["constraints"] = json!({ "conditions": [condition] });
    serde_json::from_str::<QuestionRecord>(&record.to_string())
        .unwrap()
        .try_into()
}

/// So two different trees never share a sentence.
#[test]
fn a_printed_or_stored_tree_reads_back_as_itself() {
    let mut random = Random::seed_from_u64(2);
    for index in 0..3000 {
        let tree = parse_expression(&generate_condition(4, 1 + index % 3, &mut random)).unwrap();
        assert_eq!(parse_expression(&tree.to_string()).unwrap(), tree, "{tree}");
        assert_eq!(
            serde_json::from_str::<Expression>(&serde_json::to_string(&tree).unwrap()).unwrap(),
            tree
        );
    }
}

#[test]
fn the_sentence_parenthesizes_what_a_reader_might_doubt() {
    for (typed, printed) in [
        (
            "r1c1>0 or r1c2>0 and not r1c3>0",
            "r1c1 > 0 or (r1c2 > 0 and (not (r1c3 > 0)))",
        ),
        ("-r1c1%3*2 == (((1)))", "((-r1c1) % 3) * 2 == 1"),
        (
            "r1c1-(r1c2-r1c3) in −1..n-1",
            "r1c1 - (r1c2 - r1c3) in -1..(n - 1)",
        ),
        ("(r1c1<r1c2)<r1c3", "(r1c1 < r1c2) < r1c3"),
    ] {
        let sentence = Question::new(3)
            .unwrap()
            .condition(typed)
            .unwrap()
            .to_string();
        assert!(
            sentence.contains(&format!("that satisfies {{{printed}}}, over")),
            "{sentence}"
        );
    }
}

#[test]
fn a_stored_tree_that_no_text_has_is_rejected() {
    let truth = json!({"name": "True"});
    assert!(read_stored(truth.clone()).is_ok());
    // A constant operand skips the rest, which is still printed.
    let skipped = |operand: Value| json!({"or": [truth, operand]});
    for forged in [
        skipped(json!({"name": "x} and satisfies {y"})),
        skipped(json!({"name": "not"})),
        skipped(json!({"name": ""})),
        skipped(json!({"call": ["a b", []]})),
        json!({"and": []}),
        json!({"or": [truth]}),
        json!({"comparison": [{"name": "r1c1"}, []]}),
        json!({"call": ["all", [{"generator": [truth, []]}]]}),
        json!({"call": ["all", [{"generator": [truth, [["n", {"name": "cells"}, []]]]}]]}),
    ] {
        assert!(read_stored(forged.clone()).is_err(), "{forged}");
    }
}

#[test]
fn the_deepest_tree_can_be_stored() {
    let mut text = "True".to_owned();
    while Question::new(3)
        .unwrap()
        .condition(&format!("all([1 == 1 for x in [{text}]])"))
        .is_ok()
    {
        text = format!("all([1 == 1 for x in [{text}]])");
    }
    assert!(text.matches("all").count() >= MAX_DEPTH / 4);
    read_stored(serde_json::to_value(parse_expression(&text).unwrap()).unwrap()).unwrap();
}

#[test]
fn an_error_has_its_cause_and_a_marker_under_the_fault() {
    for (text, fault, cause) in [
        ("r1c1 = 3", "=", "write =="),
        ("r1c1 > 0 && r2c2 > 0", "&&", "write and"),
        ("r1c1 > 0 || r2c2 > 0", "||", "write or"),
        ("sum(cornres) == 1", "cornres", "did you mean corners?"),
        ("all(i > 0 for i in range(3))", "range(3)", "a..b"),
        (
            "1 + r1c1 * r2c2 == 4",
            "r1c1 * r2c2",
            "one factor must be a constant",
        ),
        ("r1c1 == r5c1", "r5c1", "no row 5"),
        ("cell(1, r1c1) == 0", "r1c1", "depends on the entries"),
        ("sum(column(0)) == 0", "column(0)", "no column 0"),
        ("centre == 0", "centre", "order 4 is even"),
        ("r1c1 % 0 == 0", "r1c1 % 0", "the modulus is 0"),
        ("r1c1 == 2r1c2", "2r1c2", "2*x"),
        ("r1c1 == 1.5", ".", "integers"),
        ("max(r1c1, 1,000) > 0", "000", "thousands"),
        ("r1c1 / 2 == 1", "/", "no division"),
        ("row(1) == 3", "row(1)", "this is a list"),
        ("r1c1 > 0 and r1c2", "r1c2", "a Boolean is expected"),
        ("sum(r1c1, r1c2) == 0", "sum(r1c1, r1c2)", "takes one list"),
        (
            "all(x > 0 for x in cells for x in [1])",
            "x > 0 for x in cells for x in [1]",
            "x is bound twice",
        ),
        (
            "1 in (x for x in cells)",
            "x for x in cells",
            "square brackets",
        ),
        ("r1c1 ≥ 0 and é > 1", "é", "is expected here"),
    ] {
        let error = Question::new(4)
            .unwrap()
            .condition(text)
            .unwrap_err()
            .to_string();
        let [first, shown, marker] = error.lines().collect_array().unwrap();
        let marked: String = shown
            .chars()
            .zip(marker.chars())
            .filter(|pair| pair.1 == '^')
            .map(|pair| pair.0)
            .collect();
        assert!(first.contains(cause), "{error}");
        assert_eq!((shown.trim(), marked.as_str()), (text, fault), "{error}");
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    for text in [
        "(".repeat(100_000),
        "-".repeat(100_000),
        "not ".repeat(100_000),
        "2 * ".repeat(100_000),
        "1 + ".repeat(1_000_000),
        format!(
            "all(True{})",
            (0..10_000)
                .map(|index| format!(" for x{index} in [1]"))
                .join("")
        ),
        "all(True for i in 0..1000000000000)".into(),
        "all(True for a in cells for b in cells for c in cells for d in cells)".into(),
    ] {
        let error = Question::new(9).unwrap().condition(&text).unwrap_err();
        assert!(
            matches!(error, Error::Limit(_)) && error.to_string().len() < 600,
            "{error}"
        );
    }
    assert!(matches!(
        Question::new(4096).unwrap().condition("sum(cells) > 0"),
        Err(Error::Limit(_))
    ));
}

/// Mutates valid text, so that most inputs get past the first token.
#[test]
fn fuzzed_text_is_parsed_or_refused_without_a_panic() {
    let pieces = "( ) [ ] , .. . - + * % == = < not in and or for if x n 0 99999999999999999999 r1c1 cells sum min cell odd é − \u{1b} \n { 9223372036854775807";
    let pieces = pieces.split(' ').collect_vec();
    let mut random = Random::seed_from_u64(3);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut characters = generate_condition(3, 2, &mut random).chars().collect_vec();
        for _ in 0..random.random_range(1..=2) {
            let start = random.random_range(0..=characters.len());
            let end = characters.len().min(start + random.random_range(0..4));
            characters.splice(start..end, pieces.choose(&mut random).unwrap().chars());
        }
        let text = String::from_iter(characters);
        match Question::new(3).unwrap().condition(&text) {
            Ok(question) => {
                accepted += 1;
                assert_eq!(
                    Question::new(3)
                        .unwrap()
                        .condition(&question.condition_texts()[0])
                        .unwrap(),
                    question
                );
            }
            Err(error) => assert!(
                error.to_string().ends_with('^') && !error.to_string().contains('\u{1b}'),
                "{error}"
            ),
        }
    }
    assert!(accepted > 200, "{accepted}");
}
