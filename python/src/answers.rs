//! The calls that answer a question with a square, none or unknown.

use std::collections::HashMap;

use pyo3::prelude::*;
use sdsq::{
    Answer, Error, FormulaHeader, Objective, Options, Outcome, Puzzle, Question, Record, Wording,
};

use crate::messages::{Keywords, Raise, get_unknown_reason, write_to_string};
use crate::question::NativeQuestion;
use crate::square::{NativeSquare, Source};
use crate::work::Work;

/// An answer on its way out, as a dictionary.
#[derive(IntoPyObject)]
pub struct Answered {
    /// The JSON keys.
    record: String,
    square: Option<NativeSquare>,
    /// The question that the record speaks of.
    question: NativeQuestion,
    /// The methods that ran, as JSON. The record has them only for an unknown answer.
    attempts: String,
}

impl Answered {
    fn new(record: String, question: Question, outcome: Outcome) -> Answered {
        Answered {
            record,
            attempts: serde_json::json!(outcome.attempts).to_string(),
            square: match outcome.answer {
                Answer::Found(square) => Some(square.into()),
                Answer::None | Answer::Unknown => None,
            },
            question: NativeQuestion(question),
        }
    }

    fn from_puzzle(puzzle: Puzzle) -> Answered {
        Answered {
            record: Record::puzzle(&puzzle).keys(),
            attempts: serde_json::json!(puzzle.attempts).to_string(),
            square: Some(puzzle.square.into()),
            question: NativeQuestion(puzzle.question),
        }
    }

    /// Without an `error`, the question has no square.
    fn without_puzzle(question: &Question, error: Option<Error>) -> PyResult<Answered> {
        let record = match error {
            Some(error) => Record::unfinished_puzzle(question, &get_unknown_reason(error)?),
            None => Record::no_puzzle(question),
        };
        Ok(Answered {
            record: record.keys(),
            attempts: "[]".into(),
            square: None,
            question: NativeQuestion(question.clone()),
        })
    }

    fn from_outcome(question: Question, outcome: Outcome) -> Answered {
        let record = Record::answer(&question, &outcome, &Keywords).keys();
        Answered::new(record, question, outcome)
    }
}

fn solve_question(
    py: Python,
    question: &NativeQuestion,
    work: Work,
    call: fn(&Question, &Options) -> Result<Outcome, Error>,
) -> PyResult<Answered> {
    let asked = question.0.clone();
    let outcome = work
        .run_call(py, move |options| call(&asked, options))?
        .raise_on_error()?;
    Ok(Answered::from_outcome(question.0.clone(), outcome))
}

#[pyfunction]
pub fn find(py: Python, question: &NativeQuestion, work: Work) -> PyResult<Answered> {
    solve_question(py, question, work, sdsq::find)
}

#[pyfunction]
pub fn prove(
    py: Python,
    question: &NativeQuestion,
    results: Option<std::path::PathBuf>,
    shard: Option<&str>,
    work: Work,
) -> PyResult<Answered> {
    let Some(results) = results else {
        return solve_question(py, question, work, sdsq::prove);
    };
    let proving = create_proving(question, results, shard)?;
    let outcome = work
        .run_call(py, move |options| proving.prove(options))?
        .raise_on_error()?;
    Ok(Answered::from_outcome(question.0.clone(), outcome))
}

fn create_proving(
    question: &NativeQuestion,
    results: std::path::PathBuf,
    shard: Option<&str>,
) -> PyResult<sdsq::Proving> {
    let malformed = |cause| Error::usage(format!("the shard is I/K: {cause}"));
    let shard = shard
        .map_or(Ok(sdsq::Shard::ALL), str::parse)
        .map_err(malformed)
        .raise_on_error()?;
    Ok(sdsq::Proving::new(&question.0, results).shard(shard))
}

/// From whether to maximize, and the expression.
pub fn parse_objective((is_maximized, text): (bool, String)) -> PyResult<Objective> {
    let parse = if is_maximized {
        Objective::maximize
    } else {
        Objective::minimize
    };
    parse(&text).raise_on_error()
}

#[pyfunction]
pub fn optimize(
    py: Python,
    question: &NativeQuestion,
    objective: (bool, String),
    is_proving: bool,
    results: Option<std::path::PathBuf>,
    shard: Option<&str>,
    work: Work,
) -> PyResult<Answered> {
    let objective = parse_objective(objective)?;
    let proving = results
        .map(|results| create_proving(question, results, shard))
        .transpose()?;
    let (asked, asked_objective) = (question.0.clone(), objective.clone());
    let solve = move |options: &Options| match proving {
        Some(proving) => proving.prove_optimum(&asked_objective, options),
        None if is_proving => sdsq::prove_optimum(&asked, &asked_objective, options),
        None => sdsq::optimize(&asked, &asked_objective, options),
    };
    let optimum = work.run_call(py, solve)?.raise_on_error()?;
    let record = Record::optimum(&question.0, &objective, &optimum, &Keywords).keys();
    Ok(Answered::new(record, question.0.clone(), optimum.outcome))
}

#[pyfunction]
pub fn smallest(py: Python, question: &NativeQuestion, work: Work) -> PyResult<Answered> {
    let asked = question.0.clone();
    let least = work
        .run_call(py, move |options| sdsq::smallest(&asked, options))?
        .raise_on_error()?;
    let record = Record::smallest(&question.0, &least, &Keywords).keys();
    let mut within = question.0.clone();
    if let Some(bound) = least.bound {
        within = within.bound(bound).raise_on_error()?;
    }
    Ok(Answered::new(record, within, least.outcome))
}

#[pyfunction]
pub fn decode(
    py: Python,
    formula: Source,
    answer: Source,
    proof: Option<Source>,
    work: Work,
) -> PyResult<Answered> {
    let formula = formula.to_input();
    let answer = answer.to_input();
    let proof = proof.as_ref().map(Source::to_input);
    let decoded = work.run_call(py, move |options| {
        let header = FormulaHeader::read(&formula)?;
        let outcome = sdsq::decode(&header, &answer, proof.as_ref(), options)?;
        let record = Record::decoded(&header, &outcome, &Keywords)?.keys();
        Ok(Answered::new(record, header.question().clone(), outcome))
    });
    decoded?.raise_on_error()
}

/// The question of a finished puzzle has the clues among its given cells.
#[pyfunction]
pub fn puzzle(
    py: Python,
    question: &NativeQuestion,
    difficulty: Option<&str>,
    work: Work,
) -> PyResult<Answered> {
    let asked = question.0.clone();
    let difficulty = difficulty.map(str::parse).transpose().raise_on_error()?;
    let is_certified = work.has_output();
    let make = move |options: &Options| {
        let made = match difficulty {
            Some(difficulty) => sdsq::graded_puzzle(&asked, difficulty, options)?,
            None => sdsq::puzzle(&asked, options)?,
        };
        if is_certified {
            sdsq::certify_puzzle(&asked, made.as_ref(), options)?;
        }
        Ok(made)
    };
    match work.run_call(py, make)? {
        Ok(Some(made)) => Ok(Answered::from_puzzle(made)),
        unmade => Answered::without_puzzle(&question.0, unmade.err()),
    }
}

/// The puzzles of a booklet, and its LaTeX and HTML.
#[derive(IntoPyObject)]
pub struct BookletReply {
    /// If none was made, the one item says why.
    puzzles: Vec<Answered>,
    reason: Option<String>,
    documents: HashMap<&'static str, String>,
}

#[pyfunction]
pub fn booklet(
    py: Python,
    question: &NativeQuestion,
    count: usize,
    difficulties: Vec<String>,
    work: Work,
) -> PyResult<BookletReply> {
    let asked = question.0.clone();
    let difficulties = difficulties.iter().map(|name| name.parse());
    let difficulties = difficulties
        .collect::<Result<Vec<_>, Error>>()
        .raise_on_error()?;
    let is_certified = work.has_output();
    let make = move |options: &Options| {
        let made = sdsq::booklet(&asked, count, &difficulties, options)?;
        if is_certified {
            sdsq::certify_booklet(&asked, made.as_ref(), options)?;
        }
        Ok(made)
    };
    Ok(match work.run_call(py, make)? {
        Ok(Some(made)) => BookletReply {
            documents: HashMap::from([
                ("latex", write_to_string(|out| made.write_latex(out))?),
                ("html", write_to_string(|out| made.write_html(out))?),
            ]),
            reason: made.reason.map(|reason| Keywords.message(&reason)),
            puzzles: made
                .puzzles
                .into_iter()
                .map(Answered::from_puzzle)
                .collect(),
        },
        unmade => BookletReply {
            puzzles: vec![Answered::without_puzzle(&question.0, unmade.err())?],
            reason: None,
            documents: HashMap::new(),
        },
    })
}

/// The answer, and the steps as text.
#[pyfunction]
pub fn explain(py: Python, question: &NativeQuestion, work: Work) -> PyResult<(Answered, String)> {
    let asked = question.0.clone();
    let explained = work.run_call(py, move |options| sdsq::explain(&asked, options))?;
    let (record, square, steps) = match explained {
        Ok(explanation) => {
            let record = Record::explanation(&explanation);
            (
                record.keys(),
                record.square().cloned(),
                explanation.format_steps(),
            )
        }
        Err(error) => (
            Record::unknown(&get_unknown_reason(error)?).keys(),
            None,
            String::new(),
        ),
    };
    let answered = Answered {
        record,
        attempts: "[]".into(),
        square: square.map(NativeSquare::from),
        question: NativeQuestion(question.0.clone()),
    };
    Ok((answered, steps))
}
