//! Checks one certificate. It trusts nothing in the directory: the formula is rebuilt from the claim.
//!
//! A square is held against the question. For a none, the kernel builds the question's formula, confirms each lemma
//! before it adds it, and replays the proof. This file only opens the files for that, and refuses oversized ones.
//! A list is both at once. A proof by cases or an optimum holds if each of the parts that its claim demands holds.

use std::fs::File;
use std::io::{BufRead, Read};
use std::path::Path;

use serde::de::DeserializeOwned;

use super::case_directories::{check_value, read_parts, reject_part};
use super::claim::{Claim, Evidence};
use super::{FORMULA_FILE, KNOWN_FILE, LEMMA_FILE, PROOF_FILE};
use crate::formula::{dimacs, size};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::lrat;
use sdsq_runtime::gzip::open_decompressed;
use sdsq_runtime::work::{Control, WorkDistributor};
use sdsq_square::Square;
use sdsq_square::question::Question;

const MAX_LINE_BYTES: u64 = 1 << 20;

/// Checks the certificate in a directory, and returns the claim that it proves.
///
/// ```
/// use sdsq::{Options, Question, prove, verify};
///
/// let scratch = tempfile::tempdir().unwrap();
/// let directory = scratch.path().join("order-2");
/// prove(&Question::new(2)?, &Options::default().certificate(&directory))?;
///
/// let claim = verify(&directory)?;
/// assert_eq!(claim.to_string(), "There is no self-descriptive square of order 2, over all integers.");
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn verify(directory: impl AsRef<Path>) -> Result<Claim> {
    let claim = Claim::read_claim(directory.as_ref())?;
    check_claim(&claim, directory.as_ref(), &Control::new_unlimited())?;
    Ok(claim)
}

/// Checks the claim against the evidence in the directory. It fails if the work is stopped.
pub fn check_claim(claim: &Claim, directory: &Path, control: &Control) -> Result<()> {
    match &claim.evidence {
        Evidence::Witness(square) => check_witness(&claim.question, square),
        Evidence::Refutation(encoding) => check_refutation(claim, *encoding, directory, control),
        Evidence::List {
            squares, encoding, ..
        } => {
            for (square, number) in squares.iter().zip(1u64..) {
                check_witness(&claim.question, square)
                    .map_err(|cause| Error::rejected(format!("square {number}: {cause}")))?;
            }
            check_refutation(claim, *encoding, directory, control)
        }
        Evidence::Cases => check_parts(claim, directory, control),
        Evidence::Optimum {
            square,
            objective,
            value,
        } => {
            check_witness(&claim.question, square)?;
            check_value(objective, square, *value)?;
            check_parts(claim, directory, control)
        }
    }
}

fn check_parts(claim: &Claim, directory: &Path, control: &Control) -> Result<()> {
    let parts = read_parts(claim, directory)?;
    let distributor = WorkDistributor::default();
    let by_thread = control.run_on_all_threads(|worker| {
        let mut claim_next = distributor.create_claimer();
        let mut holding = 0;
        for part in parts.iter().filter(|_| claim_next()) {
            check_claim(&part.claim, &directory.join(&part.relative_path), control)
                .map_err(|cause| reject_part(&part.relative_path, cause))?;
            holding += 1;
            worker.tick(1_000_000)?;
        }
        Ok(holding)
    })?;
    // So the verdict does not rest on how the threads share their work.
    if by_thread.iter().sum::<usize>() != parts.len() {
        return Err(Error::internal("a case was not checked"));
    }
    Ok(())
}

fn check_refutation(
    claim: &Claim,
    encoding: Encoding,
    directory: &Path,
    control: &Control,
) -> Result<()> {
    let cnf = rebuild_formula(claim, encoding, directory, control)?;
    // The stored formula plays no part in the proof, but an outside checker would be misled by a wrong one.
    if let Some(stored) = open_file(directory, FORMULA_FILE)? {
        let difference = dimacs::find_first_difference(stored, &claim.question, encoding, &cnf);
        if let Some(description) = difference.map_err(map_read_error(FORMULA_FILE))? {
            return Err(Error::rejected(format!(
                "{FORMULA_FILE} is not the formula of this claim: {description}"
            )));
        }
    }
    let proof = open_required_file(directory, PROOF_FILE)?;
    let keep_going = || !control.is_stopped();
    lrat::check_proof(&cnf, proof, claim.allows_rat(), keep_going).map_err(Error::rejected)
}

fn check_witness(question: &Question, square: &Square) -> Result<()> {
    let mut entries = square.palette.iter();
    if !entries.all(|entry| entry.has_integer_coefficients()) {
        return Err(Error::rejected(
            "the square holds a fraction, but existence is about integers",
        ));
    }
    match question.objections(square).first() {
        Some(objection) => Err(Error::rejected(format!(
            "the square does not answer the question: {objection}"
        ))),
        None => Ok(()),
    }
}

/// The formula that the proof must refute, with every lemma and every known square in it checked.
pub(crate) fn rebuild_formula(
    claim: &Claim,
    encoding: Encoding,
    directory: &Path,
    control: &Control,
) -> Result<Cnf> {
    size::check_formula_size(&claim.question, encoding).map_err(make_too_large_error)?;
    let mut lemma_file = None;
    if encoding.has_lemmas() {
        lemma_file = Some(open_required_file(directory, LEMMA_FILE)?);
    }
    let lemmas = lemma_file
        .into_iter()
        .flat_map(|file| read_records(file, LEMMA_FILE, "lemma"))
        .map(|lemma| {
            if control.is_stopped() {
                Err(Error::Stopped)
            } else {
                lemma
            }
        });
    let formula = match &claim.evidence {
        Evidence::List { list, .. } => {
            let known = read_records(
                open_required_file(directory, KNOWN_FILE)?,
                KNOWN_FILE,
                "known square",
            );
            list.build_formula(encoding, lemmas, known)?
        }
        _ => Formula::from_model(&claim.question, encoding, lemmas)?,
    };
    Ok(formula.cnf)
}

/// The lines of a file of this name, each of which is such a thing in JSON.
fn read_records<Record: DeserializeOwned>(
    mut file: Box<dyn BufRead>,
    name: &'static str,
    thing: &'static str,
) -> impl Iterator<Item = Result<Record>> {
    let mut read = move |number: u64| {
        let mut line = Vec::new();
        (&mut file)
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut line)
            .map_err(map_read_error(name))?;
        // Each becomes a clause.
        size::check_clause_count(number as f64).map_err(make_too_large_error)?;
        if line.is_empty() {
            return Ok(None);
        }
        let unfit =
            |cause| Error::rejected(format!("{thing} {number}: it cannot be read: {cause}"));
        serde_json::from_slice(&line).map(Some).map_err(unfit)
    };
    (1..).map_while(move |number| read(number).transpose())
}

/// Opens a file of the certificate, or else its gzipped form.
pub fn open_file(directory: &Path, name: &str) -> Result<Option<Box<dyn BufRead>>> {
    for path in [directory.join(name), directory.join(format!("{name}.gz"))] {
        if path.is_file() {
            let file = File::open(&path).and_then(open_decompressed);
            return Ok(Some(file.map_err(Error::map_io_error(&path))?));
        }
    }
    Ok(None)
}

fn open_required_file(directory: &Path, name: &str) -> Result<Box<dyn BufRead>> {
    open_file(directory, name)?.ok_or_else(|| Error::rejected(format!("{name} is missing")))
}

/// Whoever checks a certificate did not choose its question, so advice on a smaller one is left out.
fn make_too_large_error(cause: Error) -> Error {
    let cause = cause.to_string();
    let cause = size::without_advice(&cause);
    Error::rejected(format!("the claim's formula cannot be built: {cause}"))
}

fn map_read_error(name: &str) -> impl Fn(std::io::Error) -> Error + '_ {
    move |cause| Error::rejected(format!("{name} cannot be read: {cause}"))
}
