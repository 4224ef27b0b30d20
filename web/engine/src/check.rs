//! Checks a square that was typed or pasted.

use std::collections::BTreeSet;

use sdsq::{Entry, Error, Input, Question, Reader, Record};
use serde_json::{Value, json};

use crate::command::{CommonFlags, parse_flags};
use crate::drawing::{build_drawing, write_to_string};

/// Forbidden values can number in the millions, which nobody who is typing wants to wait for.
const MAX_FORBIDDEN: usize = 200;

/// Holds the square against the question of the flags, or with no flags against the rules and the kinds that it has.
pub fn check_text(text: &str, flags: Option<&str>) -> Result<Value, Error> {
    let reading = Reader::default().read(&Input::bytes(text))?;
    let square = reading.only_square()?;
    let mut question = match flags {
        Some(flags) => parse_flags::<CommonFlags>(flags)?.build_question()?,
        None => Question::like(&square),
    };
    let judgement = question.judge(&square, MAX_FORBIDDEN);
    if flags.is_none() {
        for &kind in &judgement.report.kinds {
            question = question.kind(kind)?;
        }
    }
    let record = Record::judgement(&square, &judgement, None);
    let terms = square.indexed().0.iter().flat_map(Entry::terms);
    let variables: BTreeSet<&str> = terms.map(|(name, _)| name).collect();
    Ok(json!({
        "json": write_to_string(|out| record.write(out))?,
        "noun": square.noun(),
        "warnings": reading.warnings(),
    "variables": variables,
        "drawing": build_drawing(&question, &square)?,
    }))
}
