//! What another solver made of a formula, as a checked square or a certificate.

mod header;
mod solver_files;

pub use header::FormulaHeader;

use sdsq_engine::options::Options;
use sdsq_engine::outside::{
    SatResults, advise_on_proof, check_cells, finish_cubes, interpret_pattern, interpret_reply,
    interpret_sat_results,
};
use sdsq_engine::{Goal, Outcome, check_and_certify};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Formula, build_with_lemmas};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use sdsq_logic::certificate::in_memory;
use sdsq_logic::formula::Language;
use sdsq_logic::formula::edits::{Edits, evaluate_boolean, evaluate_smt, parse_clauses};
use sdsq_logic::formula::export::{Content, Export};
use sdsq_logic::formula::weighted::count_opb_variables;
use sdsq_logic::solver::program::Reply;
use sdsq_logic::solver::{
    Assignment, Backend, Verdict, minizinc_output, optimizer_output, smt_output,
};
use sdsq_methods::method_result::MethodResult;
use sdsq_methods::whole_by_sat::decode_smt_cells;
use sdsq_runtime::work::Worker;
use sdsq_square::format::input::Input;
use solver_files::{read_reply, read_sat_results};

const SOLVER: &str = "the outside solver";
/// An edited formula may have further variables, up to this one.
const MAX_VARIABLE: i32 = 1 << 28;

/// Checks a solver's answer to a formula. "Unsatisfiable" is none only with a DRAT, LRAT or FRAT proof that passes, and
/// never if the formula was edited. A solver's claim that its square is optimal is not checked.
///
/// A proof that is given must exist. It also settles the question if the answer lacks a verdict. If it is not needed,
/// as beside a model, [`Outcome::reason`] says so. That also reports any edit.
///
/// ```
/// use sdsq::{Answer, FormulaHeader, Input, Language, Options, Question, decode, encode};
///
/// let mut formula = Vec::new();
/// let options = Options::default();
/// encode(&Question::new(1)?, Language::Smtlib, None, &options, &mut formula)?;
/// let header = FormulaHeader::read(&Input::bytes(formula))?;
///
/// let outcome = decode(&header, &Input::bytes("sat\n((cell_1_1 1))"), None, &options)?;
/// assert!(matches!(outcome.answer, Answer::Found(_)));
/// assert_eq!(decode(&header, &Input::bytes("unsat"), None, &options)?.answer, Answer::Unknown);
/// # Ok::<(), sdsq::Error>(())
/// ```
pub fn decode(
    formula: &FormulaHeader,
    answer: &Input,
    proof: Option<&Input>,
    options: &Options,
) -> Result<Outcome> {
    let (question, language) = (formula.question(), formula.language());
    let control = options.start_control();
    options.store.ensure_free(question)?;
    let takes_proof = matches!(language, Language::Dimacs | Language::Icnf);
    if !takes_proof && proof.is_some() {
        return Err(Error::usage(message![
            Message::setting("proof"),
            format!(" goes with a DIMACS formula; proofs for {language} are not checked")
        ]));
    }
    let export = Export::build(&formula.header, &formula.lemmas).map_err(|cause| match cause {
        Error::Rejected(cause) => {
            Error::input(message!["the formula's comments are wrong: ", cause])
        }
        other => other,
    })?;
    let mut decoder = Decoder {
        formula,
        answer,
        edits: Edits::find_edits(language, &formula.text, &export.to_text()),
        credit: SOLVER.into(),
        notes: Vec::new(),
    };
    let result = control.run_job(|worker| match export.content {
        Content::Clauses(clauses, _) if takes_proof => {
            decoder.decode_sat(clauses, proof, options.engine.backend(), worker)
        }
        Content::Clauses(clauses, _) => decoder.decode_optimizer(clauses, worker),
        Content::Text(_) if language == Language::Smtlib => decoder.decode_smt(),
        Content::Text(_) => decoder.decode_minizinc(),
    });
    let Decoder {
        edits,
        credit,
        mut notes,
        ..
    } = decoder;
    let mut outcome = match result.and_then(|result| {
        check_and_certify(question, result, credit, options, Goal::Find, &control)
    }) {
        Err(Error::Stopped) => return Ok(Outcome::from_stop(&control)),
        other => other?,
    };
    if outcome.unproved {
        let reason = if !edits.is_empty() {
            format!("{SOLVER} says unsatisfiable, but {edits}, so that says nothing about the original question").into()
        } else if takes_proof {
            message![
                format!("{SOLVER} says unsatisfiable, but gave no proof. "),
                advise_on_proof(None)
            ]
        } else {
            message![
                format!(
                    "{SOLVER} says unsatisfiable, but gave no proof. To get one, give a SAT solver the formula in "
                ),
                Message::setting_with("format", "dimacs"),
                ", or run ",
                Message::call("prove"),
                "."
            ]
        };
        outcome.reason = Some(reason);
    }
    if let (Some(objective), Some(value)) =
        (formula.objective(), formula.evaluate_objective(&outcome)?)
    {
        notes.insert(
            0,
            format!("the objective, to {objective}, has the value {value}").into(),
        );
    }
    notes.splice(0..0, outcome.reason.take());
    outcome.reason = notes
        .into_iter()
        .reduce(|joined, note| message![joined, "; ", note]);
    Ok(outcome)
}

struct Decoder<'a> {
    formula: &'a FormulaHeader,
    answer: &'a Input,
    edits: Edits,
    /// Who did the work, for [`Outcome::engine`].
    credit: String,
    /// For [`Outcome::reason`].
    notes: Vec<Message>,
}

impl Decoder<'_> {
    fn decode_smt(&mut self) -> Result<MethodResult> {
        let question = self.formula.question();
        let reply = read_reply(self.answer, smt_output::parse_output)?;
        interpret_reply(reply, |model| {
            self.check_model(
                |statement| evaluate_smt(statement, &model),
                || check_cells(question, &decode_smt_cells(question, &model)?),
            )
        })
    }

    fn decode_minizinc(&mut self) -> Result<MethodResult> {
        let question = self.formula.question();
        let reply = self.read_optimizer_reply(
            minizinc_output::parse_output,
            minizinc_output::claims_optimum,
        )?;
        interpret_reply(reply, |cells| {
            self.check_model(|_| None, || check_cells(question, &cells))
        })
    }

    /// For WCNF and OPB.
    fn decode_optimizer(&mut self, formula: Formula, worker: &Worker) -> Result<MethodResult> {
        let variable_count = self.limit_variables(match self.formula.language() {
            Language::Opb => count_opb_variables(&formula.cnf),
            _ => formula.cnf.variables(),
        });
        let parse = |text: &str| optimizer_output::parse_output(text, variable_count);
        let reply = self.read_optimizer_reply(parse, optimizer_output::claims_optimum)?;
        interpret_reply(reply, |model| {
            self.decode_assignment(formula, model, worker)
        })
    }

    fn read_optimizer_reply<Model>(
        &mut self,
        parse: impl FnOnce(&str) -> Result<Option<Verdict<Model>>>,
        claims_optimum: fn(&str) -> bool,
    ) -> Result<Reply<Model>> {
        read_reply(self.answer, |text| {
            if self.formula.objective().is_some() && claims_optimum(text) {
                self.notes.push(
                    "the solver says that this square is optimal, which is not checked".into(),
                );
            }
            parse(text)
        })
    }

    fn decode_sat(
        &mut self,
        mut formula: Formula,
        proof: Option<&Input>,
        backend: Backend,
        worker: &Worker,
    ) -> Result<MethodResult> {
        let header = &self.formula.header;
        if self.edits.is_rewritten {
            // A proof cites the clauses as the file has them.
            let clauses =
                parse_clauses(header.language, &self.formula.text, formula.cnf.variables());
            formula.cnf = clauses.map_err(|cause| cause.in_file("the formula"))?;
        }
        let variable_count = self.limit_variables(formula.cnf.variables());
        let mut results =
            read_sat_results(self.answer, proof, &formula.cnf, variable_count, worker)?;
        let mut note_spare_proof = |cause: &str| {
            let note = message![
                "the given ",
                Message::setting("proof"),
                format!(" was not needed, since {cause}")
            ];
            self.notes.extend(proof.map(|_| note));
        };
        if let Verdict::Satisfiable(model) = results.reply.verdict {
            note_spare_proof("the solver found a square");
            return self.decode_assignment(formula, model, worker);
        }
        if formula.cnf.clauses().any(<[i32]>::is_empty) {
            note_spare_proof("the formula holds the empty clause");
        }
        if header.language == Language::Icnf
            && let Some(Ok(steps)) = results
                .proof
                .take_if(|proof| proof.as_ref().is_ok_and(|steps| !steps.is_refutation()))
        {
            self.credit += &format!(
                " for the cubes, and the embedded {} to finish its proof",
                backend.name()
            );
            results.proof = Some(finish_cubes(steps, backend, worker));
        }
        let is_rebased =
            self.edits.is_empty() && (self.edits.is_rewritten || !header.breaks_symmetry);
        if is_rebased && let Some(steps) = results.proof {
            formula = Formula::from_model(
                &header.question,
                header.encoding,
                self.formula.lemmas.iter().cloned().map(Ok),
            )?;
            results.proof = Some(steps.and_then(|steps| steps.rebase_onto(&formula.cnf)));
        }
        match interpret_sat_results(&header.question, formula, header.encoding, results)? {
            MethodResult::Refuted(mut refutation) if self.edits.is_empty() => {
                refutation.lemmas = self.formula.lemmas.clone();
                Ok(MethodResult::Refuted(refutation))
            }
            MethodResult::Refuted(refutation) => {
                in_memory::check_proof(&refutation.cnf, &refutation.proof, worker.control())?;
                self.notes
                    .push("the proof has been checked, and refutes the edited formula".into());
                Ok(MethodResult::Unproved)
            }
            other => Ok(other),
        }
    }

    fn limit_variables(&self, variable_count: i32) -> i32 {
        if self.edits.is_rewritten {
            MAX_VARIABLE
        } else {
            variable_count
        }
    }

    fn decode_assignment(
        &mut self,
        mut formula: Formula,
        model: Assignment,
        worker: &Worker,
    ) -> Result<MethodResult> {
        let FormulaHeader { header, lemmas, .. } = self.formula;
        if self.edits.removed_count > 0 {
            // The model need not satisfy a clause that was removed. Its square is checked in any case.
            formula.cnf = Cnf::default();
        }
        let evaluate = |statement: &str| evaluate_boolean(header.language, statement, &model);
        self.check_model(evaluate, || {
            if header.encoding.has_lemmas() {
                let lemmas = lemmas.iter().cloned().map(Ok);
                let patterns =
                    build_with_lemmas(&header.build_encoded_question(), header.encoding, lemmas)?;
                return interpret_pattern(&header.question, &patterns, &model, worker);
            }
            let reply = Reply {
                verdict: Verdict::Satisfiable(model.clone()),
                limit: None,
            };
            interpret_sat_results(
                &header.question,
                formula,
                header.encoding,
                SatResults { reply, proof: None },
            )
        })
    }

    /// Checks a model against any added statements with `evaluate`, and then against the question with `check_square`.
    fn check_model(
        &mut self,
        evaluate: impl Fn(&str) -> Option<bool>,
        check_square: impl FnOnce() -> Result<MethodResult>,
    ) -> Result<MethodResult> {
        let edits = &self.edits;
        let unchecked_count = edits
            .check_added(evaluate)
            .map_err(|cause| self.answer.add_file_context(cause))?;
        let result = check_square().map_err(|cause| match cause {
            Error::Input(cause) if !edits.is_empty() => {
                Error::input(message![cause, format!("; {edits}")])
            }
            other => other,
        });
        if !edits.is_empty() {
            let additions = match unchecked_count {
                0 => "and its model satisfies every addition".into(),
                count => format!("but {count} of the additions could not be checked"),
            };
            self.notes.push(
                format!("{edits}; the square answers the original question, {additions}").into(),
            );
        }
        result.map_err(|cause| self.answer.add_file_context(cause))
    }
}
