//! Calls the Z3 library.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use z3::ast::Int;
use z3::{Context, Params, SatResult, Solver};

use super::query::Query;
use crate::solver::smt_output::Model;
use crate::solver::verdict::Verdict;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Worker;

/// Z3 does not look for an interrupt while it parses, so it gets its text in pieces of about this size.
const PIECE_BYTES: usize = 1 << 18;

pub struct Z3<'a> {
    worker: &'a Worker,
    solver: Solver,
    seed: u32,
}

impl<'a> Z3<'a> {
    pub fn load_assertions(assertions: &str, seed: u32, worker: &'a Worker) -> Result<Z3<'a>> {
        let loaded = Z3 {
            worker,
            solver: Solver::new(),
            seed,
        };
        loaded.set_budget(None)?;
        loaded.read_commands(assertions)?;
        Ok(loaded)
    }

    /// Takes commands that each keep to one line.
    fn read_commands(&self, commands: &str) -> Result<()> {
        let parse = |piece: String| self.solver.load_smtlib2(piece).map_err(convert_error);
        let mut piece = String::new();
        for line in commands.split_inclusive('\n') {
            piece += line;
            if piece.len() >= PIECE_BYTES {
                self.worker.tick(10_000_000)?;
                parse(std::mem::take(&mut piece))?;
            }
        }
        parse(piece)
    }

    pub fn solve_query(&mut self, query: Query) -> Result<Verdict<Model>> {
        self.run_interruptibly(|| self.solver.push())?;
        self.read_commands(query.assertions)?;
        self.set_budget(query.budget)?;
        let result = self.run_interruptibly(|| self.solver.check())?;
        self.set_budget(None)?;
        let verdict = match result {
            SatResult::Unsat => Verdict::Unsatisfiable,
            SatResult::Unknown => Verdict::Unknown,
            SatResult::Sat => match self.solver.get_model() {
                Some(model) => Verdict::Satisfiable(read_values(&model, query.constant_names)),
                None => Verdict::Unknown,
            },
        };
        self.solver.pop(1).map_err(convert_error)?;
        Ok(verdict)
    }

    fn set_budget(&self, budget: Option<u32>) -> Result<()> {
        let mut parameters = Params::new();
        parameters.set_u32("random_seed", self.seed);
        parameters.set_u32("rlimit", budget.unwrap_or(0));
        // Left on, Z3 would take Ctrl-C for itself.
        parameters.set_bool("ctrl_c", false);
        self.solver.set_params(&parameters).map_err(convert_error)
    }

    /// Z3 can overrun a timeout of its own, so it is interrupted from outside.
    fn run_interruptibly<T>(&self, job: impl FnOnce() -> T) -> Result<T> {
        let context = Context::thread_local();
        let handle = context.handle();
        let control = self.worker.control();
        // Nothing is sent. The watching thread ends when `working` is dropped, even by a panic.
        let (working, done) = channel::<()>();
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                while done.recv_timeout(Duration::from_millis(2)) == Err(RecvTimeoutError::Timeout)
                {
                    if control.is_stopped() {
                        handle.interrupt();
                    }
                }
            });
            let _working = working;
            job()
        });
        if control.is_stopped() {
            Err(Error::Stopped)
        } else {
            Ok(result)
        }
    }
}

/// The values of the requested constants. Z3 prints −3 as `(- 3)`.
fn read_values(model: &z3::Model, constant_names: &[String]) -> Model {
    let mut values = Model::new();
    for name in constant_names {
        let Some(term) = model.eval(&Int::new_const(name.as_str()), true) else {
            continue;
        };
        if let Ok(value) = term.to_string().replace(['(', ')', ' '], "").parse() {
            values.insert(name.clone(), value);
        }
    }
    values
}

fn convert_error(cause: z3::Error) -> Error {
    Error::solver(format!("the linked Z3 failed: {cause}"))
}
