//! Reads a solver's answer and its proof, from files or from pipes that it is still writing.

use std::io;

use sdsq_engine::outside::SatResults;
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_logic::certificate::import::Derivation;
use sdsq_logic::solver::program::Reply;
use sdsq_logic::solver::solver_limit::SolverLimit;
use sdsq_logic::solver::{Assignment, Verdict, sat_output};
use sdsq_runtime::work::Worker;
use sdsq_square::format::input::Input;

/// A model may have variables up to `variable_count`.
pub(super) fn read_sat_results(
    answer: &Input,
    proof: Option<&Input>,
    cnf: &Cnf,
    variable_count: i32,
    worker: &Worker,
) -> Result<SatResults> {
    let owned_answer = answer.clone();
    let read_answer = move || {
        read_reply(&owned_answer, |text| {
            sat_output::parse_output(text, variable_count)
        })
    };
    let Some(proof) = proof else {
        return Ok(SatResults {
            reply: read_answer()?,
            proof: None,
        });
    };
    if !proof.is_pipe() {
        // If the answer comes through a pipe, the proof's file is complete only after it.
        let reply = read_answer()?;
        let mut source = proof.open()?;
        // A model that passes the rules settles the question, whatever the solver derived on its way there.
        if matches!(reply.verdict, Verdict::Satisfiable(_)) {
            return Ok(SatResults { reply, proof: None });
        }
        return combine_results(
            Ok(reply),
            Derivation::from_cnf(cnf).read_steps(&mut source, worker),
        );
    }

    // The solver waits until its pipes are read, and gives its verdict only after the proof. So the proof is read
    // first, and an answer that is a pipe too is read at the same time.
    let mut answer_thread = None;
    if answer.is_pipe() {
        let thread = std::thread::Builder::new().spawn(read_answer.clone());
        answer_thread =
            Some(thread.map_err(|cause| Error::limit(format!("cannot start a thread: {cause}")))?);
    }
    let mut source = proof.open()?;
    let steps = Derivation::from_cnf(cnf).read_steps(&mut source, worker);
    if matches!(steps, Err(Error::Stopped)) {
        return Err(Error::Stopped);
    }
    // Closing the pipe early would kill the solver. What is left in it no longer matters.
    let _ = io::copy(&mut source, &mut io::sink());
    let reply = match answer_thread {
        Some(thread) => thread
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        None => read_answer(),
    };
    combine_results(reply, steps)
}

/// A proof that reaches the empty clause needs no verdict. Any other proof matters only after "unsatisfiable": a solver
/// that was stopped leaves one that is cut off, and that is no fault.
fn combine_results(
    reply: Result<Reply<Assignment>>,
    steps: Result<Derivation>,
) -> Result<SatResults> {
    if matches!(steps, Err(Error::Stopped)) {
        return Err(Error::Stopped);
    }
    let reply = if steps.as_ref().is_ok_and(Derivation::is_refutation) {
        Reply {
            verdict: Verdict::Unsatisfiable,
            limit: None,
        }
    } else {
        reply?
    };
    let proof = (reply.verdict == Verdict::Unsatisfiable).then_some(steps);
    Ok(SatResults { reply, proof })
}

/// A solver that is stopped leaves a word on its limit, only its comments, or nothing. Any other text without a
/// verdict is not a solver's answer.
pub(super) fn read_reply<Model>(
    answer: &Input,
    parse: impl FnOnce(&str) -> Result<Option<Verdict<Model>>>,
) -> Result<Reply<Model>> {
    answer.parse_text(|text| {
        let limit = SolverLimit::from_output(text);
        let verdict = match parse(text) {
            Ok(Some(verdict)) => verdict,
            Ok(None) | Err(_) if limit.is_some() => Verdict::Unknown,
            Ok(None) if text.trim().is_empty() || sat_output::has_comment(text) => Verdict::Unknown,
            Ok(None) => {
                return Err(Error::input(
                    "the answer holds no verdict that fits the formula's kind of solver",
                ));
            }
            Err(cause) => return Err(cause),
        };
        Ok(Reply { verdict, limit })
    })
}
