//! Turns an engine's "none" into a formula and a proof, from an embedded solver that writes one.
//!
//! The engine's own reasoning is not used. The question is solved again as one formula that the checker can rebuild:
//!
//! - `lines-1`, if a single line is plainly impossible;
//! - `identities-1`, if the question contradicts what holds in every square;
//! - `network-1`, if the question has a bound;
//! - `patterns-1` or `patterns-2` with its lemmas, which speaks of all integers and so of any bound;
//! - `arithmetic-1`, which does too, and knows conditions.
//!
//! Any of the last three may be far easier than the others, so they race.

use sdsq_logic::formula::build_bounded_formula;
use sdsq_logic::formula::build_pattern_formula;
use sdsq_logic::formula::select_pattern_encoding;
use std::path::PathBuf;

use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::lemma::Lemma;
use sdsq_logic::certificate::import::{Derivation, Proof};
use sdsq_logic::certificate::in_memory;
use sdsq_logic::certificate::store::Refutation;
use sdsq_logic::formula::{dimacs, size};
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_logic::temp_files::{create_temp_directory, write_file};
use sdsq_methods::arithmetic::{self, Effort, explanation::explain_refutation};
use sdsq_methods::engines::Engine;
use sdsq_methods::method_result::MethodResult;
use sdsq_methods::patterns_by_sat::{self, Purpose};
use sdsq_methods::whole_by_sat;
use sdsq_runtime::work::{Control, HAS_FILES, RestartableTask, Worker};
use sdsq_square::question::Question;

/// The encoding in which the question's none is just the empty clause, if it is to be certified so. That takes no solver.
pub(super) fn find_short_encoding(question: &Question) -> Option<Encoding> {
    let question = &question.to_relaxed();
    let rules = question.build_rules();
    if question.find_infeasibility(&rules).is_some() {
        return None;
    }
    if question.find_impossible_line(&rules).is_none() {
        return question
            .find_short_reason(&rules)
            .map(|_| Encoding::Identities);
    }
    Some(Encoding::Lines)
}

/// Proves an engine's none. If the engine went through the patterns, `lemmas` are those that it found.
///
/// A proof that would pass a limit leaves the question [`Error::Unsettled`].
pub(super) fn build_refutation(
    question: &Question,
    lemmas: Option<Vec<Lemma>>,
    engine: Engine,
    control: &Control,
) -> Result<Refutation> {
    control.announce_activity("writing a proof", 0);
    let question = &question.to_presolved();
    if let Some(encoding) = find_short_encoding(question) {
        return refute_by_empty_clause(encoding, Vec::new());
    }
    if is_arithmetic(&lemmas) {
        return refute_by_empty_clause(Encoding::Arithmetic, lemmas.unwrap_or_default());
    }
    let mut tasks: Vec<RestartableTask<Refutation>> = Vec::new();
    if question.effective_bound().is_some() && lemmas.is_none() {
        tasks.push(Box::new(|worker| {
            refute_within_bound(question, engine.backend(), worker).map(Some)
        }));
    }
    // With an `InfeasibilityReason` both formulas are just the empty clause, and a race would pick one by chance.
    let is_obstructed = question
        .find_infeasibility(&question.build_rules())
        .is_some();
    if tasks.is_empty() || !is_obstructed {
        tasks.push(Box::new(|worker| {
            refute_over_all_integers(question, lemmas.clone(), engine.pattern_backend(), worker)
        }));
    }
    let has_conditions = question.conditions().is_some();
    if has_conditions && !is_obstructed {
        tasks.push(Box::new(|worker| refute_by_arithmetic(question, worker)));
    }
    let mut result = control.race_restartable(tasks);
    // Sets of values can rule out a pattern that no lemma of a pattern encoding can.
    if !has_conditions && matches!(result, Ok(None)) {
        result = control.run_job(|worker| refute_by_arithmetic(question, worker));
    }
    match result {
        Ok(Some(refutation)) => Ok(refutation),
        Ok(None) if has_conditions => Err(Error::unsettled(
            "the engine found no square, but no proof of that is within the limits",
        )),
        Ok(None) => Err(make_disagreement_error()),
        Err(Error::Limit(cause)) => Err(Error::unsettled(format!(
            "the engine found no square, but that cannot be proved: {}",
            size::without_advice(&cause)
        ))),
        Err(other) => Err(other),
    }
}

/// Whether the lemmas are a whole proof in `arithmetic-1`, which only needs to be checked.
pub(super) fn is_arithmetic(lemmas: &Option<Vec<Lemma>>) -> bool {
    lemmas
        .iter()
        .flatten()
        .next()
        .and_then(Lemma::as_step)
        .is_some()
}

/// The reason in words, for a refutation that has one.
pub(super) fn describe_refutation(
    question: &Question,
    refutation: &Refutation,
) -> Result<Option<String>> {
    let steps = refutation.lemmas.iter().filter_map(Lemma::as_step);
    (refutation.encoding == Encoding::Arithmetic)
        .then(|| explain_refutation(&question.to_presolved(), steps))
        .transpose()
}

/// `None` if the search reaches a limit.
fn refute_by_arithmetic(question: &Question, worker: &Worker) -> Result<Option<Refutation>> {
    match arithmetic::solve_question(question, Effort::Long, worker)? {
        Some(MethodResult::None(Some(steps))) => {
            refute_by_empty_clause(Encoding::Arithmetic, steps).map(Some)
        }
        Some(_) => Err(make_disagreement_error()),
        None => Ok(None),
    }
}

fn refute_by_empty_clause(encoding: Encoding, lemmas: Vec<Lemma>) -> Result<Refutation> {
    let cnf = Formula::new_contradiction().cnf;
    Ok(Refutation {
        encoding,
        proof: Derivation::from_cnf(&cnf).into_proof()?,
        cnf,
        lemmas,
    })
}

pub(super) fn refute_within_bound(
    question: &Question,
    backend: Backend,
    worker: &Worker,
) -> Result<Refutation> {
    let cnf = build_bounded_formula(question, Encoding::Network)?.cnf;
    Ok(Refutation {
        encoding: Encoding::Network.select_version(question),
        proof: build_proof(&cnf, backend, worker)?,
        cnf,
        lemmas: Vec::new(),
    })
}

/// `None` if the patterns do not settle it, as when there are squares beyond the question's bound.
fn refute_over_all_integers(
    question: &Question,
    known_lemmas: Option<Vec<Lemma>>,
    backend: Backend,
    worker: &Worker,
) -> Result<Option<Refutation>> {
    // The pattern encodings have no conditions, so a square here may be one that those rule out.
    let is_exact = question.conditions().is_none();
    let question = &question.to_relaxed();
    let lemmas = match known_lemmas {
        Some(lemmas) => lemmas,
        None => match patterns_by_sat::refine_patterns(question, backend, Purpose::Lemmas, worker)?
        {
            MethodResult::None(Some(lemmas)) => lemmas,
            MethodResult::Square(_) if is_exact => return Err(make_disagreement_error()),
            _ => return Ok(None),
        },
    };
    let cnf = encode_patterns_with_lemmas(question, &lemmas)?;
    Ok(Some(Refutation {
        encoding: select_pattern_encoding(question),
        proof: build_proof(&cnf, backend, worker)?,
        cnf,
        lemmas,
    }))
}

/// The formula in the pattern encoding, with a clause for each lemma.
pub(super) fn encode_patterns_with_lemmas(question: &Question, lemmas: &[Lemma]) -> Result<Cnf> {
    let mut patterns = build_pattern_formula(question)?;
    for lemma in lemmas {
        let applied = lemma.apply_lemma(&mut patterns, question.variable_count());
        applied.map_err(Error::internal)?;
    }
    Ok(patterns.formula.cnf)
}

/// The files of one run of a solver.
pub(super) struct SolverFiles {
    /// It holds the formula in DIMACS.
    pub formula: PathBuf,
    /// It does not exist yet.
    pub proof: PathBuf,
}

/// Writes the formula to a scratch directory, which lasts as long as `work` takes.
pub(super) fn with_files<T>(
    cnf: &Cnf,
    worker: &Worker,
    work: impl FnOnce(&SolverFiles) -> Result<T>,
) -> Result<T> {
    let scratch = create_temp_directory()?;
    let files = SolverFiles {
        formula: scratch.path().join("formula.cnf"),
        proof: scratch.path().join("proof.lrat"),
    };
    write_file(&files.formula, worker.control(), |out| {
        dimacs::write_cnf(out, cnf)
    })?;
    work(&files)
}

fn build_proof(cnf: &Cnf, backend: Backend, worker: &Worker) -> Result<Proof> {
    match derive_empty_clause(cnf, backend, worker)? {
        Some(steps) => steps.into_proof(),
        None => Err(make_disagreement_error()),
    }
}

/// The steps by which an embedded solver reaches the empty clause, or `None` if the formula has a model.
pub(super) fn derive_empty_clause(
    cnf: &Cnf,
    backend: Backend,
    worker: &Worker,
) -> Result<Option<Derivation>> {
    if cnf.clauses().any(<[i32]>::is_empty) {
        return Ok(Some(Derivation::from_cnf(cnf)));
    }
    if !HAS_FILES {
        return in_memory::derive_empty_clause(cnf, worker);
    }
    with_files(cnf, worker, |files| {
        match backend.solve_with_proof(cnf, &files.formula, &files.proof, worker)? {
            Verdict::Satisfiable(_) => return Ok(None),
            Verdict::Unknown => return Err(whole_by_sat::make_no_verdict_error()),
            Verdict::Unsatisfiable => {}
        }
        match Derivation::read_file(&files.proof, cnf, worker) {
            Ok(steps) if steps.is_refutation() => Ok(Some(steps)),
            // CaDiCaL does not report a write that fails.
            Ok(_) | Err(Error::Rejected(_)) => Err(Error::solver(format!(
                "the proof in {} is incomplete: is the disk full?",
                files.proof.display()
            ))),
            Err(other) => Err(other),
        }
    })
}

fn make_disagreement_error() -> Error {
    Error::internal("one engine found no square, but the one that was to prove it disagrees")
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use sdsq_testing::parse_question;

    #[test]
    fn a_stop_while_a_solver_reads_its_formula_is_no_fault() {
        let cnf = build_bounded_formula(&parse_question("4 minimal"), Encoding::Network)
            .unwrap()
            .cnf;
        for backend in [Backend::Cadical, Backend::Varisat] {
            let control = Control::new(1, 1);
            let result = control.run_job(|worker| {
                with_files(&cnf, worker, |files| {
                    control.interrupt.store(true, Relaxed);
                    backend.solve_with_proof(&cnf, &files.formula, &files.proof, worker)
                })
            });
            assert!(matches!(result, Err(Error::Stopped)), "{result:?}");
        }
    }

    #[test]
    fn a_stop_while_a_certificate_is_written_leaves_nothing() {
        let question = parse_question("2 bound 2");
        let control = Control::new(1, 1);
        let refutation = build_refutation(&question, None, Engine::Auto, &control).unwrap();
        control.interrupt.store(true, Relaxed);
        let directory = create_temp_directory().unwrap();
        let store = sdsq_logic::certificate::store::Store::new(directory.path(), false);
        let result = store.save_refutation(&question, &refutation, &control);
        assert!(matches!(result, Err(Error::Stopped)), "{result:?}");
        assert_eq!(directory.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn a_proof_that_is_too_large_leaves_the_question_unsettled() {
        let result = build_refutation(
            &parse_question("200 minimal"),
            None,
            Engine::Auto,
            &Control::new(1, 1),
        );
        let Err(Error::Unsettled(reason)) = result else {
            panic!("no formula of order 200 fits in memory");
        };
        assert!(reason.ends_with("over the limit of 4 GB"), "{reason}");
    }
}
