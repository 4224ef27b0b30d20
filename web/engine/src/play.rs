//! Makes a puzzle or reads its clues, and explains it.

use clap::Parser;
use sdsq::{Difficulty, Error, Question, Record, Scheme, explain, graded_puzzle};
use serde_json::{Value, json};

use crate::command::{CommonFlags, parse_flags};
use crate::drawing::write_to_string;

/// No screen has room for more inputs.
const MAX_ORDER: usize = 16;

#[derive(Parser)]
#[command(no_binary_name = true)]
struct PlayFlags {
    #[command(flatten)]
    common: CommonFlags,
    /// Asks for a new puzzle. Without it the given cells are the puzzle.
    #[arg(long)]
    difficulty: Option<Difficulty>,
}

pub fn prepare_puzzle(flags: &str) -> Result<Value, Error> {
    let parsed: PlayFlags = parse_flags(flags)?;
    let mut question = parsed.common.build_question()?;
    if question.scheme() != Scheme::Border || question.order() > MAX_ORDER {
        return Err(Error::limit(format!(
            "this page plays ordinary squares up to order {MAX_ORDER}"
        )));
    }
    if !question.forms().is_empty() {
        return Err(Error::usage(
            "the clues of a puzzle on this page are integers, not letters",
        ));
    }
    let options = parsed.common.build_options();
    if let Some(difficulty) = parsed.difficulty {
        let Some(puzzle) = graded_puzzle(&question, difficulty, &options)? else {
            return Err(Error::usage(format!("there is no {question}")));
        };
        question = puzzle.question;
    }
    let explanation = explain(&question, &options)?;
    let common_rule_count = Question::new(question.order())?.list_puzzle_rules().len();
    let format_clue = |cell| {
        question
            .get_given(cell)
            .map_or(String::new(), |clue| clue.to_string())
    };
    Ok(json!({
        "json": write_to_string(|out| Record::explanation(&explanation).write(out))?,
        "question": question.describe_without_clues(),
        "kindRules": question.list_puzzle_rules()[common_rule_count..],
        "clues": (0..question.order().pow(2)).map(format_clue).collect::<Vec<_>>(),
    }))
}
