//! The library's other long calls. Most give the JSON record of their command.

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use sdsq::{Counting, Encoder, Error, Format, Options, Record, Shard, Verification, Writer};

use crate::answers::parse_objective;
use crate::messages::{Keywords, Raise, get_unknown_reason, write_to_string};
use crate::question::NativeQuestion;
use crate::square::{NativeSquare, Source, parse_kinds};
use crate::work::Work;

/// The record of work that ended without a result. A true error is raised.
fn build_unknown_record(error: Error) -> PyResult<String> {
    Ok(Record::unknown(&get_unknown_reason(error)?).keys())
}

#[pyfunction]
pub fn verify(
    py: Python,
    paths: Vec<PathBuf>,
    unpack: Option<PathBuf>,
    work: Work,
) -> PyResult<String> {
    match work.run_call(py, move |options| {
        verify_and_unpack(&paths, unpack, options)
    })? {
        Ok(verdicts) => Ok(Record::verification(&verdicts, &Keywords).keys()),
        Err(error) => build_unknown_record(error),
    }
}

fn verify_and_unpack(
    paths: &[PathBuf],
    target: Option<PathBuf>,
    options: &Options,
) -> Result<Vec<Verification>, Error> {
    let mut directories = Vec::new();
    for path in paths {
        directories.extend(sdsq::certificates_in(path)?);
    }
    if target.is_some() && directories.len() != 1 {
        let count = directories.len();
        let cause = format!("`unpack` takes one certificate, but here are {count}");
        return Err(Error::usage(cause));
    }
    let verdicts = sdsq::verify_all(&directories, options)?;
    if let Some(target) = target
        && verdicts[0].rejection.is_none()
    {
        sdsq::unpack(&directories[0], target, options)?;
    }
    Ok(verdicts)
}

fn build_counting(question: &NativeQuestion, method: Option<&str>) -> PyResult<Counting> {
    let counting = Counting::of(&question.0);
    match method {
        Some(method) => Ok(counting.method(method.parse().raise_on_error()?)),
        None => Ok(counting),
    }
}

#[pyfunction]
pub fn count(
    py: Python,
    question: &NativeQuestion,
    method: Option<&str>,
    shard: Option<&str>,
    results: Option<PathBuf>,
    work: Work,
) -> PyResult<String> {
    let mut counting = build_counting(question, method)?;
    if let Some(shard) = shard {
        let malformed = |cause| Error::usage(format!("the shard is I/K: {cause}"));
        counting = counting.shard(shard.parse::<Shard>().map_err(malformed).raise_on_error()?);
    }
    if let Some(directory) = results {
        counting = counting.results(directory);
    }
    let running = counting.clone();
    let mut reason = match work.run_call(py, move |options| running.count(options))? {
        Ok(count) => return Ok(count.to_json()),
        Err(error) => get_unknown_reason(error)?,
    };
    if let Ok(Some(kept)) = counting.kept() {
        reason += &format!("; the directory keeps {kept}");
    }
    Ok(Record::unknown(&reason).keys())
}

#[pyfunction]
pub fn estimate(
    py: Python,
    question: &NativeQuestion,
    method: Option<&str>,
    samples: Option<usize>,
    work: Work,
) -> PyResult<String> {
    let counting = build_counting(question, method)?;
    match work.run_call(py, move |options| counting.estimate(samples, options))? {
        Ok(estimate) => {
            write_to_string(|out| Writer::new(Format::Json).estimate(out, &question.0, &estimate))
        }
        Err(error) => build_unknown_record(error),
    }
}

#[pyfunction]
pub fn merge(py: Python, sources: Vec<Source>) -> PyResult<String> {
    let inputs: Vec<_> = sources.iter().map(Source::to_input).collect();
    Ok(py
        .detach(|| sdsq::merge(&inputs))
        .raise_on_error()?
        .to_json())
}

#[pyfunction]
pub fn compare(py: Python, a: &NativeSquare, b: &NativeSquare, work: Work) -> PyResult<String> {
    let (a, b) = (a.0.clone(), b.0.clone());
    let comparison = work
        .run_call(py, move |options| {
            sdsq::compare_with_options(&a, &b, options)
        })?
        .raise_on_error()?;
    Ok(Record::comparison(&comparison).keys())
}

#[pyfunction]
pub fn generalize(
    py: Python,
    square: &NativeSquare,
    kept: Vec<String>,
    work: Work,
) -> PyResult<NativeSquare> {
    let member = square.0.clone();
    let kept = parse_kinds(&kept)?;
    let family = work.run_call(py, move |options| sdsq::generalize(&member, &kept, options))?;
    Ok(family.raise_on_error()?.into())
}

/// The table in each of these formats.
#[pyfunction]
pub fn table(
    py: Python,
    first: usize,
    last: usize,
    all_kinds: bool,
    formats: Vec<String>,
    work: Work,
) -> PyResult<Vec<String>> {
    let settle = if all_kinds {
        sdsq::table_of_all_kinds
    } else {
        sdsq::table
    };
    let cells = work
        .run_call(py, move |options| settle(first..=last, options))?
        .raise_on_error()?;
    let mut texts = Vec::new();
    for format in formats {
        let writer = Writer::new(format.parse().raise_on_error()?);
        texts.push(write_to_string(|out| writer.table(out, &cells))?);
    }
    Ok(texts)
}

#[pyfunction]
pub fn encode(
    py: Python,
    question: &NativeQuestion,
    language: &str,
    encoding: Option<&str>,
    break_symmetry: bool,
    objective: Option<(bool, String)>,
    work: Work,
) -> PyResult<String> {
    let question = question.0.clone();
    let mut encoder =
        Encoder::new(language.parse().raise_on_error()?).break_symmetry(break_symmetry);
    if let Some(name) = encoding {
        encoder = encoder.encoding(name.parse().raise_on_error()?);
    }
    if let Some(objective) = objective {
        encoder = encoder.objective(parse_objective(objective)?);
    }
    let formula = work.run_call(py, move |options| {
        let mut formula = Vec::new();
        encoder.write(&question, options, &mut formula)?;
        Ok(formula)
    })?;
    Ok(String::from_utf8(formula.raise_on_error()?)?)
}

#[pyfunction]
pub fn run_program(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| sdsq::run_cli_with(arguments))
}
