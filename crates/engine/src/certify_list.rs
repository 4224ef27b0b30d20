//! Proves that a list is complete, by refuting the question's formula with the listed squares set aside.
//!
//! Whatever made the list is not trusted. As for a none, the formula within the bound and the one over all integers race.

use super::certify::{build_refutation, derive_empty_clause};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::listed::{ExcludedSquare, List};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_logic::certificate::store::{Refutation, Store};
use sdsq_logic::formula::build_bounded_formula;
use sdsq_logic::formula::select_pattern_encoding;
use sdsq_logic::formula::size;
use sdsq_logic::solver::{Backend, Verdict};
use sdsq_methods::engines::Engine;
use sdsq_methods::proposals::Proposer;
use sdsq_methods::whole_by_sat::{decode_sat_cells, make_no_verdict_error};
use sdsq_runtime::work::{Control, Task, Worker};
use sdsq_square::question::Question;

struct Completeness {
    known: Vec<ExcludedSquare>,
    refutation: Refutation,
}

/// Saves a checked certificate that these squares, which made the list, are all.
pub fn certify_list(
    list: &List,
    squares: &[Vec<i64>],
    engine: Engine,
    store: &Store,
    control: &Control,
) -> Result<()> {
    let proved = if squares.is_empty() {
        Completeness {
            known: Vec::new(),
            refutation: build_refutation(&list.question.clone().into(), None, engine, control)?,
        }
    } else {
        race_provers(list, engine, control)?
    };
    control.announce_activity("checking the proof", 0);
    let saved = store.save_list(list, squares, &proved.known, &proved.refutation, control);
    saved.map_err(|cause| match cause {
        Error::Rejected(cause) => Error::internal(format!("a list's proof is wrong: {cause}")),
        other => other,
    })
}

fn race_provers(list: &List, engine: Engine, control: &Control) -> Result<Completeness> {
    control.announce_activity("proving that there is no other", 0);
    let mut tasks: Vec<Task<Completeness>> = Vec::new();
    if list
        .question
        .presolve_conditions()
        .effective_bound()
        .is_some()
    {
        tasks.push(Box::new(|worker| {
            certify_within_bound(list, engine.backend(), worker).map(Some)
        }));
    }
    tasks.push(Box::new(|worker| {
        certify_over_all_integers(list, engine.pattern_backend(), worker)
    }));
    let cause = match control.race_tasks(tasks) {
        Ok(Some(proved)) => return Ok(proved),
        Ok(None) => message![
            "the patterns alone do not show it; try a ",
            Message::setting("bound")
        ],
        Err(Error::Limit(cause)) => size::without_advice(&cause).into(),
        Err(other) => return Err(other),
    };
    Err(Error::unsettled(message![
        "it cannot be proved that there is no other square: ",
        cause
    ]))
}

fn certify_within_bound(list: &List, backend: Backend, worker: &Worker) -> Result<Completeness> {
    let mut formula =
        build_bounded_formula(&list.build_encoded_question().into(), Encoding::Network)?;
    let mut known = Vec::new();
    for cells in &list.classes {
        known.push(set_aside(list, cells.clone(), &mut formula)?);
    }
    // Where the breaks leave several arrangements of a listed square, the solver finds the others.
    let steps = match derive_empty_clause(&formula.cnf, backend, worker)? {
        Some(steps) => steps,
        None => {
            known.extend(set_aside_models(list, &mut formula, backend, worker)?);
            derive_empty_clause(&formula.cnf, backend, worker)?.ok_or_else(make_incomplete_error)?
        }
    };
    let refutation = Refutation {
        encoding: Encoding::Network.select_version(&list.question),
        cnf: formula.cnf,
        lemmas: Vec::new(),
        proof: steps.into_proof()?,
    };
    Ok(Completeness { known, refutation })
}

/// Sets aside one model after another until none is left.
fn set_aside_models(
    list: &List,
    formula: &mut Formula,
    backend: Backend,
    worker: &Worker,
) -> Result<Vec<ExcludedSquare>> {
    let mut solver = backend.load_formula(&formula.cnf, worker)?;
    let mut known = Vec::new();
    loop {
        worker.tick(100_000)?;
        let cells = match solver.solve(None)? {
            Verdict::Satisfiable(model) => decode_sat_cells(formula, &model)?,
            Verdict::Unsatisfiable => return Ok(known),
            Verdict::Unknown => return Err(make_no_verdict_error()),
        };
        let mark = formula.cnf.mark();
        known.push(set_aside(list, cells, formula)?);
        for clause in formula.cnf.iter_clauses_since(mark) {
            solver.add_clause(clause);
        }
        worker.count_case();
    }
}

fn set_aside(list: &List, cells: Vec<i64>, formula: &mut Formula) -> Result<ExcludedSquare> {
    let known = ExcludedSquare {
        cells,
        values: Vec::new(),
    };
    let clause = list
        .build_value_blocking_clause(&known, formula)
        .map_err(|_| make_incomplete_error())?;
    formula.cnf.add_clause(clause);
    Ok(known)
}

/// `None` if some pattern has a solution besides a listed square, as it may beyond the question's bound.
fn certify_over_all_integers(
    list: &List,
    backend: Backend,
    worker: &Worker,
) -> Result<Option<Completeness>> {
    let question = Question::from(list.build_encoded_question().relax_conditions());
    let mut proposer = Proposer::new(&question, backend, worker)?;
    let mut known = Vec::new();
    while let Some(proposal) = proposer.find_next_solvable(worker)? {
        let family = proposal.build_family(&proposer.patterns)?;
        let Some(cells) = family.find_member(question.effective_bound(), worker)? else {
            return Ok(None);
        };
        if !list.contains_square(&cells) {
            // The pattern encodings have no conditions, so the square may be one that those rule out.
            if list.question.conditions().is_some() {
                return Ok(None);
            }
            return Err(make_incomplete_error());
        }
        let mut values = vec![0; family.used];
        for (&label, &value) in proposal.labels.iter().zip(&cells) {
            values[label] = value;
        }
        let square = ExcludedSquare { cells, values };
        if list
            .build_pattern_blocking_clause(&square, &proposer.patterns)
            .is_err()
        {
            return Ok(None);
        }
        known.push(square);
        proposer.block_proposal(&proposal);
    }
    let encoding = select_pattern_encoding(&question);
    let lemmas = proposer.lemmas;
    let each_lemma = lemmas.iter().cloned().map(Ok);
    let cnf = list
        .build_formula(encoding, each_lemma, known.iter().cloned().map(Ok))?
        .cnf;
    let steps = derive_empty_clause(&cnf, backend, worker)?.ok_or_else(make_incomplete_error)?;
    let refutation = Refutation {
        encoding,
        proof: steps.into_proof()?,
        cnf,
        lemmas,
    };
    Ok(Some(Completeness { known, refutation }))
}

fn make_incomplete_error() -> Error {
    Error::internal("the solver that was to prove a list complete found another square")
}
