//! Puts a question to a solver that is another program, and says what an outside solver's answer is worth.
//!
//! Nothing that such a solver says is believed. A model counts once its square has passed the rules. "Unsatisfiable"
//! counts only with a proof, which the checker replays later; without one it is [`MethodResult::Unproved`].

use super::certify::{derive_empty_clause, encode_patterns_with_lemmas, with_files};
use sdsq_cases::pattern::estimate_pattern_count;
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::lemma::Lemma;
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_kernel::patterns::PatternFormula;
use sdsq_logic::certificate::import::Derivation;
use sdsq_logic::certificate::store::Refutation;
use sdsq_logic::formula::build_bounded_formula;
use sdsq_logic::formula::select_pattern_encoding;
use sdsq_logic::formula::{Language, smt};
use sdsq_logic::solver::program::{OutsideSolver, Reply};

use sdsq_logic::solver::solver_limit::SolverLimit;
use sdsq_logic::solver::{Assignment, Backend, Verdict};
use sdsq_methods::method_result::{MethodResult, build_square};
use sdsq_methods::patterns_by_sat::{self, Purpose};
use sdsq_methods::proposals::Proposal;
use sdsq_methods::whole_by_sat::decode_smt_cells;
use sdsq_runtime::work::{Control, Worker};
use sdsq_square::Square;
use sdsq_square::check::list_violations;
use sdsq_square::question::Question;

/// Up to here the patterns can be gone through before any bound is tried.
const MAX_PATTERNS_FIRST: f64 = 1e8;
/// The bound stops widening once it is this many times the number of cells above the least. A solver that always says
/// "unsatisfiable" must not keep us going for ever.
const MAX_WIDENING_PER_CELL: i64 = 8;

/// What a SAT solver left, none of it checked.
pub struct SatResults {
    pub reply: Reply<Assignment>,
    /// The steps of its proof, or why they cannot be read. Only "unsatisfiable" has any.
    pub proof: Option<Result<Derivation>>,
}

/// Answers a question with an outside solver. The text names who found the answer.
pub(super) fn solve_externally(
    question: &Question,
    solver: &OutsideSolver,
    control: &Control,
) -> Result<(MethodResult, String)> {
    let solved = control.run_job(|worker| {
        let method_result = if solver.language == Language::Smtlib {
            let script =
                smt::write_script(question, Encoding::Smt2.select_version(question), None)?;
            let reply = solver.solve_smtlib(&script, worker)?;
            interpret_reply(reply, |model| {
                check_cells(question, &decode_smt_cells(question, &model)?)
            })?
        } else if question.effective_bound().is_some() {
            let formula = build_bounded_formula(question, Encoding::Network)?;
            let results = run_for_proof(&formula.cnf, solver, worker)?;
            interpret_sat_results(
                question,
                formula,
                Encoding::Network.select_version(question),
                results,
            )?
        } else {
            return solve_unbounded(question, solver, worker);
        };
        Ok((method_result, solver.name().into()))
    });
    solved.map_err(|cause| match cause {
        Error::Input(_) => solver.build_answer_error(cause),
        other => other,
    })
}

/// What to do when `solver`, or a solver that ran elsewhere, says "unsatisfiable" without a proof.
pub fn advise_on_proof(solver: Option<&OutsideSolver>) -> Message {
    match solver {
        None => {
            message![
                "To get one, have the solver write DRAT, LRAT or FRAT, and give that file as ",
                Message::setting("proof"),
                "."
            ]
        }
        Some(solver) if solver.language == Language::Smtlib || solver.cannot_write_proof() => {
            message![
                "To get one, use a SAT solver that writes proofs, such as ",
                Message::setting_with("solver", "cadical"),
                ", or run ",
                Message::call("prove"),
                " without ",
                Message::setting("solver"),
                "."
            ]
        }
        Some(solver) if solver.with_proof_request().is_some() => {
            message![
                "It was asked for one, but wrote none that can be used. To get one, run ",
                Message::call("prove"),
                " without ",
                Message::setting("solver"),
                "; to see what went wrong, put {proof} into the solver's command."
            ]
        }
        Some(_) => {
            message![
                "To get one, put {proof} where the solver's command takes the path of a DRAT, LRAT or FRAT file, or run ",
                Message::call("prove"),
                " without ",
                Message::setting("solver"),
                "."
            ]
        }
    }
}

/// No CNF formula speaks of all integers until its lemmas are known, and finding those takes an incremental solver.
/// So the embedded one finds them, and the outside one refutes the result. Squares are sought under widening bounds.
fn solve_unbounded(
    question: &Question,
    solver: &OutsideSolver,
    worker: &Worker,
) -> Result<(MethodResult, String)> {
    let wants_variables = question.variable_count() > 0;
    let is_plainly_impossible = question
        .find_infeasibility(&question.build_rules())
        .is_some();
    if wants_variables
        || is_plainly_impossible
        || estimate_pattern_count(question) <= MAX_PATTERNS_FIRST
    {
        let question = &question.to_relaxed();
        let method_result =
            patterns_by_sat::refine_patterns(question, Backend::Varisat, Purpose::Lemmas, worker)?;
        if let MethodResult::None(Some(lemmas)) = method_result {
            let refuted = refute_patterns(question, lemmas, solver, worker)?;
            return Ok((refuted, solver.name().into()));
        }
        // A bounded formula cannot ask for variables, so the outside solver has no way to find this family again.
        if wants_variables {
            return Ok((method_result, "the embedded varisat".into()));
        }
    }
    let method_result = solve_with_widening_bounds(question, solver, worker)?;
    Ok((method_result, solver.name().into()))
}

fn refute_patterns(
    question: &Question,
    lemmas: Vec<Lemma>,
    solver: &OutsideSolver,
    worker: &Worker,
) -> Result<MethodResult> {
    // The lemmas leave no model, so there are no cells to read.
    let formula = Formula {
        cnf: encode_patterns_with_lemmas(question, &lemmas)?,
        cells: Vec::new(),
    };
    let results = run_for_proof(&formula.cnf, solver, worker)?;
    let mut method_result = interpret_sat_results(
        question,
        formula,
        select_pattern_encoding(question),
        results,
    )?;
    if let MethodResult::Refuted(refutation) = &mut method_result {
        refutation.lemmas = lemmas;
    }
    Ok(method_result)
}

/// "Unsatisfiable" under one bound settles nothing, so no proof is read here.
fn solve_with_widening_bounds(
    question: &Question,
    solver: &OutsideSolver,
    worker: &Worker,
) -> Result<MethodResult> {
    let least_bound = question.compute_least_bound(&question.build_rules());
    let most_widening = MAX_WIDENING_PER_CELL * question.shape.cell_count() as i64;
    let mut widening = 1;
    let mut exhausted = String::new();
    while widening <= most_widening {
        let bound = least_bound.saturating_add(widening);
        let activity = format!("trying bound {bound}");
        worker.control().announce_activity(activity, 0);
        let bounded = question.with_bound(bound);
        let formula = match build_bounded_formula(&bounded, Encoding::Network) {
            Err(Error::Limit(_)) if !exhausted.is_empty() => {
                exhausted += &format!(", and the formula for bound {bound} is too large");
                break;
            }
            other => other?,
        };
        let reply = with_files(&formula.cnf, worker, |files| {
            let variables = formula.cnf.variables();
            solver.solve_dimacs(&files.formula, variables, &files.proof, worker)
        })?;
        let results = SatResults { reply, proof: None };
        match interpret_sat_results(
            &bounded,
            formula,
            Encoding::Network.select_version(question),
            results,
        )? {
            MethodResult::Unproved => {}
            method_result => return Ok(method_result),
        }
        exhausted = format!("{} found no square up to bound {bound}", solver.name());
        widening += 1 + widening / 2;
    }
    Ok(MethodResult::Unknown(exhausted.into()))
}

/// Runs a SAT solver, and asks a known one for a proof even if its command does not. Some of a solver's options rule
/// out proofs, and a request that the user never made must not turn a working command into an error.
fn run_for_proof(cnf: &Cnf, solver: &OutsideSolver, worker: &Worker) -> Result<SatResults> {
    let Some(asked_for_proof) = solver.with_proof_request() else {
        return run_as_given(cnf, solver, worker);
    };
    match run_as_given(cnf, &asked_for_proof, worker) {
        Ok(mut results) => {
            let is_unusable = match &results.proof {
                Some(Ok(steps)) => !steps.is_refutation(),
                Some(Err(cause)) => matches!(cause, Error::Rejected(_) | Error::Io { .. }),
                None => false,
            };
            if is_unusable && results.reply.limit.is_none() {
                results.proof = None;
            }
            Ok(results)
        }
        Err(Error::Solver(_)) => run_as_given(cnf, solver, worker),
        Err(other) => Err(other),
    }
}

fn run_as_given(cnf: &Cnf, solver: &OutsideSolver, worker: &Worker) -> Result<SatResults> {
    with_files(cnf, worker, |files| {
        let reply = solver.solve_dimacs(&files.formula, cnf.variables(), &files.proof, worker)?;
        let has_proof = reply.verdict == Verdict::Unsatisfiable && solver.writes_proof();
        let proof = has_proof.then(|| Derivation::read_file(&files.proof, cnf, worker));
        Ok(SatResults { reply, proof })
    })
}

/// What a SAT solver's results for a question's formula amount to.
pub fn interpret_sat_results(
    question: &Question,
    formula: Formula,
    encoding: Encoding,
    results: SatResults,
) -> Result<MethodResult> {
    let limit = results.reply.limit;
    let steps = match (results.reply.verdict, results.proof) {
        (Verdict::Satisfiable(model), _) => {
            return check_cells(question, &decode_cells(&model, &formula)?);
        }
        (Verdict::Unknown, _) => return Ok(build_unknown(limit)),
        (Verdict::Unsatisfiable, None) => return Ok(MethodResult::Unproved),
        (Verdict::Unsatisfiable, Some(steps)) => steps,
    };
    match (steps.and_then(Derivation::into_proof), limit) {
        (Ok(proof), _) => Ok(MethodResult::Refuted(Box::new(Refutation {
            encoding,
            cnf: formula.cnf,
            lemmas: Vec::new(),
            proof,
        }))),
        (Err(Error::Limit(cause)), _) => Ok(MethodResult::Unknown(message![
            "the solver says unsatisfiable, but ",
            cause
        ])),
        (Err(Error::Rejected(_) | Error::Io { .. }), Some(limit)) => Ok(MethodResult::Unknown(
            format!(
                "the solver says unsatisfiable, but before its proof was whole it {}",
                limit.describe_limit()
            )
            .into(),
        )),
        (Err(Error::Rejected(cause)), None) => Err(Error::solver(format!(
            "the solver's proof cannot be used: {cause}"
        ))),
        (Err(other), _) => Err(other),
    }
}

/// The square that a model of a pattern formula stands for.
pub fn interpret_pattern(
    question: &Question,
    patterns: &PatternFormula,
    model: &Assignment,
    worker: &Worker,
) -> Result<MethodResult> {
    decode_cells(model, &patterns.formula)?;
    let proposal = Proposal::from_model(patterns, model)?;
    if proposal
        .find_refutation(patterns, question.variable_count())?
        .is_some()
    {
        let cause =
            "the model's pattern has no square: the model is cut off, or the formula lacks a lemma";
        return Err(Error::input(cause));
    }
    match proposal
        .build_family(patterns)?
        .find_member(question.effective_bound(), worker)?
    {
        Some(cells) => check_cells(question, &cells),
        None => Ok(MethodResult::Unknown(
            "the model's pattern has no square within the sets of values, and no lemma can say so"
                .into(),
        )),
    }
}

/// What a reply without a proof amounts to. `check_model` turns a model into a checked square.
pub fn interpret_reply<Model>(
    reply: Reply<Model>,
    check_model: impl FnOnce(Model) -> Result<MethodResult>,
) -> Result<MethodResult> {
    match reply.verdict {
        Verdict::Satisfiable(model) => check_model(model),
        Verdict::Unsatisfiable => Ok(MethodResult::Unproved),
        Verdict::Unknown => Ok(build_unknown(reply.limit)),
    }
}

/// A proof that refutes each case of an iCNF file stops short of the empty clause. An embedded solver takes it from
/// there, so the certificate is one refutation, which does not trust the cases to cover everything.
pub fn finish_cubes(steps: Derivation, backend: Backend, worker: &Worker) -> Result<Derivation> {
    worker.control().announce_activity("finishing the proof", 0);
    steps.complete_with(|cnf| match derive_empty_clause(cnf, backend, worker)? {
        Some(rest) => Ok(rest),
        None => Err(Error::rejected(
            "it stops short of the empty clause, and what is left has a model",
        )),
    })
}

fn build_unknown(limit: Option<SolverLimit>) -> MethodResult {
    let mut reason = String::from("the solver reached no verdict");
    if let Some(limit) = limit {
        reason += &format!(", because it {}", limit.describe_limit());
    }
    MethodResult::Unknown(reason.into())
}

/// The entries that a model spells out. A model may leave variables open, so a clause is broken only if all its
/// literals are false.
fn decode_cells(model: &Assignment, formula: &Formula) -> Result<Vec<i64>> {
    let misfit = |how: &str| {
        Error::input(format!(
            "the model {how}: it is wrong or cut off, or answers a different formula"
        ))
    };
    for (index, clause) in formula.cnf.clauses().enumerate() {
        if clause
            .iter()
            .all(|&lit| model.get_value(lit) == Some(false))
        {
            return Err(misfit(&format!("breaks clause {}", index + 1)));
        }
    }
    let cells = formula.decode_cells(|lit| model.is_true(lit));
    cells.ok_or_else(|| misfit("leaves a cell empty"))
}

/// The rules come first, since only a valid square can be widened to a family.
pub fn check_cells(question: &Question, cells: &[i64]) -> Result<MethodResult> {
    if cells.len() != question.shape.cell_count() {
        let cause = format!(
            "the solution has {} cells, which is no {}",
            cells.len(),
            question.shape
        );
        return Err(Error::input(cause));
    }
    let integers = Square::from_integers(question.shape, cells);
    refuse_violations(&list_violations(&integers, &question.build_rules()))?;
    let square = build_square(question, cells)?;
    refuse_violations(&question.objections(&square))?;
    Ok(MethodResult::Square(square))
}

fn refuse_violations(faults: &[String]) -> Result<()> {
    match faults.first() {
        Some(fault) => Err(Error::input(format!(
            "the model does not answer the question: {fault}"
        ))),
        None => Ok(()),
    }
}
