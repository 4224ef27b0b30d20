//! The parts of a claim, each a certificate in a directory of its own: the cover and the cases of a proof by cases, or the
//! square and the refutation of an optimum.
//!
//! The kernel says what each part must claim, and a part's place follows from its number. So a certificate names no
//! path. Only the refutation of an optimum may be split again, and any other part holds only plain files, so nothing
//! leads back or outside.

use std::collections::BTreeSet;
use std::path::Path;

use super::claim::{Claim, Evidence};
use super::{CASES_DIRECTORY, COVER_DIRECTORY, FOUND_DIRECTORY, NONE_DIRECTORY, list_file_names};
use sdsq_kernel::core_cases::build_case_questions;
use sdsq_kernel::error::{Error, Result};
use sdsq_square::Square;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// A part that claims what it must. Whether its evidence proves that is still to be checked.
pub struct Part {
    /// Its directory, from that of the whole certificate.
    pub relative_path: String,
    pub claim: Claim,
}

/// Where the case of this index stands.
pub fn format_case_path(index: usize) -> String {
    format!("{CASES_DIRECTORY}/{:05}", index + 1)
}

/// The parts that the claim needs, which are none for most. If all of them hold, so does a claim that has any.
pub(crate) fn read_parts(claim: &Claim, directory: &Path) -> Result<Vec<Part>> {
    match &claim.evidence {
        Evidence::Cases => read_cases(&claim.question, directory),
        Evidence::Optimum {
            objective, value, ..
        } => read_optimum_parts(&claim.question, objective, *value, directory),
        Evidence::Witness(_) | Evidence::Refutation(_) | Evidence::List { .. } => Ok(Vec::new()),
    }
}

/// A square of the question with this value, and a refutation of any better value.
fn read_optimum_parts(
    question: &Question,
    objective: &Objective,
    value: i64,
    directory: &Path,
) -> Result<Vec<Part>> {
    let found = read_part(directory, FOUND_DIRECTORY.into())?;
    match &found.claim.evidence {
        Evidence::Witness(square) if found.claim.is_about(question) => {
            check_value(objective, square, value)
                .map_err(|cause| reject_part(FOUND_DIRECTORY, cause))?;
        }
        _ => {
            return Err(reject_part(
                FOUND_DIRECTORY,
                format!("it must claim that there is a {question}"),
            ));
        }
    }
    require_directory(directory, NONE_DIRECTORY, false)?;
    let none = match Claim::read_claim(&directory.join(NONE_DIRECTORY)) {
        Ok(claim) if claim.is_by_cases() => Part {
            relative_path: NONE_DIRECTORY.into(),
            claim,
        },
        _ => read_part(directory, NONE_DIRECTORY.into())?,
    };
    let better = objective.better_than(question, value)?;
    if !matches!(
        none.claim.evidence,
        Evidence::Refutation(_) | Evidence::Cases
    ) || !none.claim.is_about(&better)
    {
        return Err(reject_part(
            NONE_DIRECTORY,
            format!("it must claim that there is no {better}"),
        ));
    }
    Ok(vec![found, none])
}

pub(super) fn check_value(objective: &Objective, square: &Square, expected: i64) -> Result<()> {
    match objective.evaluate(square)? {
        Some(value) if value == expected => Ok(()),
        Some(value) => Err(Error::rejected(format!(
            "the objective is {value} on the square, not {expected}"
        ))),
        None => Err(Error::rejected("the objective has no value on the square")),
    }
}

/// The cover and then every case.
fn read_cases(question: &Question, directory: &Path) -> Result<Vec<Part>> {
    let cover = read_part(directory, COVER_DIRECTORY.into())?;
    let Evidence::List { list, .. } = &cover.claim.evidence else {
        return Err(reject_part(COVER_DIRECTORY, "it is not a complete list"));
    };
    let cases = build_case_questions(question, list)?;
    require_directory(directory, CASES_DIRECTORY, cases.is_empty())?;

    let mut parts = vec![cover];
    for (index, case) in cases.iter().enumerate() {
        let part = read_part(directory, format_case_path(index))?;
        if part.claim.is_by_cases() {
            return Err(reject_part(
                &part.relative_path,
                "a case cannot be split again",
            ));
        }
        if !part.claim.refutes_question(case) {
            let cause = format!("it must claim that there is no {case}");
            return Err(reject_part(&part.relative_path, cause));
        }
        parts.push(part);
    }
    refuse_other_cases(directory, &parts)?;
    Ok(parts)
}

pub fn reject_part(relative_path: &str, cause: impl std::fmt::Display) -> Error {
    Error::rejected(format!("{relative_path}: {cause}"))
}

fn read_part(directory: &Path, relative_path: String) -> Result<Part> {
    require_directory(directory, &relative_path, false)?;
    let path = directory.join(&relative_path);
    for name in list_file_names(&path).map_err(Error::map_io_error(&path))? {
        let metadata = path.join(&name).symlink_metadata();
        if !metadata.is_ok_and(|entry| entry.is_file()) {
            return Err(reject_part(
                &relative_path,
                format!("{name} is not a plain file"),
            ));
        }
    }
    let claim = Claim::read_claim(&path).map_err(|cause| reject_part(&relative_path, cause))?;
    Ok(Part {
        relative_path,
        claim,
    })
}

/// Version control keeps no empty directory, so one that would be empty may be absent.
fn require_directory(directory: &Path, relative_path: &str, may_be_absent: bool) -> Result<()> {
    match directory.join(relative_path).symlink_metadata() {
        Ok(entry) if entry.is_dir() => Ok(()),
        Ok(_) => Err(reject_part(
            relative_path,
            "it is a link or a file, not a directory",
        )),
        Err(_) if may_be_absent => Ok(()),
        Err(_) => Err(reject_part(relative_path, "it is missing")),
    }
}

/// A reader might take a further case for checked.
fn refuse_other_cases(directory: &Path, parts: &[Part]) -> Result<()> {
    let path = directory.join(CASES_DIRECTORY);
    if !path.exists() {
        return Ok(());
    }
    let relative_paths: BTreeSet<&String> = parts.iter().map(|part| &part.relative_path).collect();
    for name in list_file_names(&path).map_err(Error::map_io_error(&path))? {
        let relative_path = format!("{CASES_DIRECTORY}/{name}");
        if !relative_paths.contains(&relative_path) {
            return Err(reject_part(&relative_path, "it is no case of this claim"));
        }
    }
    Ok(())
}
