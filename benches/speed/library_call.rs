//! The sweep's driver for the Rust library.

use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use sdsq::{Answer, Difficulty, Input, Language, Options, Question, Square};
use sdsq_args::{ObjectiveArgs, QuestionArgs};

/// Makes the benchmark's executable act as this driver.
pub const CALL_FLAG: &str = "--library-call";

#[derive(Parser)]
#[command(no_binary_name = true)]
struct QuestionFlags {
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    objective: ObjectiveArgs,
    #[arg(long)]
    timeout: Option<u64>,
    #[arg(long)]
    limit: Option<u64>,
    #[arg(long)]
    count: Option<usize>,
    #[arg(long)]
    difficulty: Option<Difficulty>,
}

pub fn time_call(words: &[String]) -> Result<()> {
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let options = Options::default();
    let start = Instant::now();
    match words[..] {
        ["verify", path] => drop(sdsq::verify(path)?),
        ["check", path] => ensure!(sdsq::check(&read_square(path)?).valid),
        ["check", path, "--where", condition] => {
            let square = read_square(path)?;
            let question = Question::like(&square).condition(condition)?;
            ensure!(question.objections(&square).is_empty());
        }
        ["normalize", path] => drop(sdsq::normalize(&read_square(path)?)?),
        ["compare", a, b] => drop(sdsq::compare(&read_square(a)?, &read_square(b)?)?),
        ["generalize", path] => drop(sdsq::generalize(&read_square(path)?, &[], &options)?),
        ["substitute", path, assignment] => {
            let (name, value) = assignment.split_once('=').context("expected NAME=VALUE")?;
            sdsq::substitute(&read_square(path)?, &[(name, value.parse()?)])?;
        }
        ["grow", path] => drop(sdsq::grow(&read_square(path)?)?),
        [command, ref flags @ ..] => ask_question(command, &QuestionFlags::try_parse_from(flags)?)?,
        [] => bail!("expected a command after {CALL_FLAG}"),
    }
    println!("{}", start.elapsed().as_secs_f64());
    Ok(())
}

fn read_square(path: &str) -> Result<Square> {
    Ok(std::fs::read_to_string(path)?.parse()?)
}

fn ask_question(command: &str, flags: &QuestionFlags) -> Result<()> {
    let question = &flags
        .question
        .build_question(|path, reader| reader.read(&Input::file(path)))?;
    let mut options = Options::default();
    if let Some(seconds) = flags.timeout {
        options = options.timeout(Duration::from_secs(seconds));
    }
    let visit = |square: Square| {
        black_box(square);
        ControlFlow::Continue(())
    };
    match (command, flags.objective.parse_objective()?) {
        ("find", Some(objective)) => {
            ensure!(
                sdsq::optimize(question, &objective, &options)?
                    .status()
                    .is_some()
            );
        }
        ("find", None) => {
            ensure!(matches!(
                sdsq::find(question, &options)?.answer,
                Answer::Found(_)
            ));
        }
        ("prove", None) => ensure!(sdsq::prove(question, &options)?.certified),
        ("encode", None) => {
            sdsq::encode(question, Language::Dimacs, None, &options, &mut Vec::new())?
        }
        ("count", None) => drop(sdsq::count(question, &options)?),
        ("list", None) => match flags.limit {
            Some(limit) => {
                sdsq::list_up_to(question, limit, &options, visit)?;
            }
            None => sdsq::list(question, &options, visit)?,
        },
        ("puzzle", None) => {
            let difficulty = flags.difficulty.context("expected --difficulty")?;
            ensure!(match flags.count {
                Some(count) => sdsq::booklet(question, count, &[difficulty], &options)?.is_some(),
                None => sdsq::graded_puzzle(question, difficulty, &options)?.is_some(),
            });
        }
        _ => bail!("the driver lacks the command {command}"),
    }
    Ok(())
}
