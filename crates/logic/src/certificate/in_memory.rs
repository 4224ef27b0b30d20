//! Writes and checks a proof where there are no files to keep it in.
//!
//! The check is the one that a certificate gets: the kernel rebuilds the formula from the question, checks each lemma,
//! and reads the proof as LRAT text. Only the directory is missing.

use super::import::{Derivation, Proof};
use super::store::Refutation;
use crate::solver::{Verdict, solve_writing_proof};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::Formula;
use sdsq_kernel::lrat;
use sdsq_runtime::work::{Control, Worker};
use sdsq_square::question::Question;

/// The steps by which varisat reaches the empty clause, or `None` if the formula has a model.
pub fn derive_empty_clause(cnf: &Cnf, worker: &Worker) -> Result<Option<Derivation>> {
    let mut text = Vec::new();
    if let Verdict::Satisfiable(_) = solve_writing_proof(cnf, &mut text, worker)? {
        return Ok(None);
    }
    Derivation::from_cnf(cnf)
        .read_steps(&mut &text[..], worker)
        .map(Some)
}

/// Succeeds only if the refutation shows that the question has no square.
pub fn check_refutation(
    question: &Question,
    refutation: &Refutation,
    control: &Control,
) -> Result<()> {
    let lemmas = refutation.lemmas.iter().cloned().map(Ok);
    let cnf = Formula::from_model(question, refutation.encoding, lemmas)?.cnf;
    check_proof(&cnf, &refutation.proof, control)
}

/// Succeeds only if the proof refutes these clauses.
pub fn check_proof(cnf: &Cnf, proof: &Proof, control: &Control) -> Result<()> {
    let mut text = Vec::new();
    let written = proof.write_lrat(&mut text);
    written.map_err(|cause| Error::internal(cause.to_string()))?;
    let allows_rat = proof.needs_rat();
    match lrat::check_proof(cnf, &text[..], allows_rat, || !control.is_stopped()) {
        Ok(()) => Ok(()),
        Err(_) if control.is_stopped() => Err(Error::Stopped),
        Err(cause) => Err(Error::solver(format!("the proof cannot be used: {cause}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::build_bounded_formula;
    use sdsq_kernel::formula::Encoding;
    use sdsq_testing::{parse_question, with_worker};

    #[test]
    fn a_proof_passes_for_its_own_question_only() {
        let question = parse_question("3 bound 2");
        let cnf = build_bounded_formula(&question, Encoding::Network)
            .unwrap()
            .cnf;
        let steps = with_worker(|worker| derive_empty_clause(&cnf, worker)).unwrap();
        let refutation = Refutation {
            encoding: Encoding::Network,
            proof: steps.into_proof().unwrap(),
            cnf,
            lemmas: Vec::new(),
        };
        let control = Control::new(1, 1);
        check_refutation(&question, &refutation, &control).unwrap();
        assert!(check_refutation(&parse_question("3 bound 3"), &refutation, &control).is_err());
    }

    #[test]
    fn a_formula_with_a_model_has_no_refutation() {
        let cnf = build_bounded_formula(&parse_question("3 bound 3"), Encoding::Network)
            .unwrap()
            .cnf;
        assert!(with_worker(|worker| derive_empty_clause(&cnf, worker)).is_none());
    }
}
