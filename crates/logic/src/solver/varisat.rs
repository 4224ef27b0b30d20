//! The embedded varisat. It has no limits of its own, so it is stopped through the proof that it writes.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::rc::Rc;

use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};
use varisat::{ExtendFormula, Lit, ProofFormat, Solver};
use varisat_lrat::WriteLrat;

use super::verdict::{Assignment, Sat, Verdict};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Worker;

/// What one learned clause takes in the proof, roughly.
const BYTES_PER_CONFLICT: u64 = 250;
/// About how long the solver works for each byte of proof.
const NANOS_PER_BYTE: u64 = 100;

pub(super) struct Varisat {
    solver: Solver<'static>,
    /// How many more bytes of proof it may write. The [`ProofSink`] counts them down.
    allowance: Rc<Cell<u64>>,
    worker: Worker,
}

/// Discards a proof, and fails once the worker is stopped or the allowed bytes are used up.
struct ProofSink {
    allowance: Rc<Cell<u64>>,
    worker: Worker,
}

impl Write for ProofSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = bytes.len() as u64;
        self.worker
            .tick(length * NANOS_PER_BYTE)
            .map_err(io::Error::other)?;
        let Some(left) = self.allowance.get().checked_sub(length) else {
            return Err(io::Error::other("out of conflicts"));
        };
        self.allowance.set(left);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Varisat {
    pub fn new(worker: &Worker) -> Varisat {
        let allowance = Rc::new(Cell::new(u64::MAX));
        let sink = ProofSink {
            allowance: allowance.clone(),
            worker: worker.clone(),
        };
        let mut solver = Solver::new();
        // Only its own format allows for clauses added between calls.
        solver.write_proof(sink, ProofFormat::Varisat);
        Varisat {
            solver,
            allowance,
            worker: worker.clone(),
        }
    }
}

impl Sat for Varisat {
    fn add_clause(&mut self, clause: &[i32]) {
        add_clause(&mut self.solver, clause);
    }

    fn solve(&mut self, conflicts: Option<u32>) -> Result<Verdict<Assignment>> {
        self.allowance.set(match conflicts {
            Some(conflicts) => u64::from(conflicts) * BYTES_PER_CONFLICT,
            None => u64::MAX,
        });
        let Ok(verdict) = run_solver(&mut self.solver) else {
            // The meter has failed it, and a stop must not pass for a spent budget.
            self.worker.tick(0)?;
            return Ok(Verdict::Unknown);
        };
        Ok(verdict)
    }
}

fn add_clause(solver: &mut Solver, clause: &[i32]) {
    let literals = clause.iter().map(|&lit| Lit::from_dimacs(lit as isize));
    solver.add_clause(&literals.collect::<Vec<Lit>>());
}

fn run_solver(solver: &mut Solver) -> Result<Verdict<Assignment>, varisat::solver::SolverError> {
    if !solver.solve()? {
        return Ok(Verdict::Unsatisfiable);
    }
    let mut assignment = Assignment::default();
    for lit in solver.model().unwrap_or_default() {
        assignment.set_literal(lit.to_dimacs() as i32);
    }
    Ok(Verdict::Satisfiable(assignment))
}

/// Sees each step of a proof, and fails the solver once the worker is stopped.
struct Pacer<'a>(&'a Worker);

impl ProofProcessor for Pacer<'_> {
    fn process_step(&mut self, _: &CheckedProofStep, _: CheckerData) -> anyhow::Result<()> {
        Ok(self.0.tick(10_000)?)
    }
}

pub(super) fn solve_with_proof(
    cnf: &Cnf,
    proof: &Path,
    worker: &Worker,
) -> Result<Verdict<Assignment>> {
    solve_writing_proof(
        cnf,
        File::create(proof).map_err(Error::map_io_error(proof))?,
        worker,
    )
}

pub fn solve_writing_proof(
    cnf: &Cnf,
    proof: impl Write,
    worker: &Worker,
) -> Result<Verdict<Assignment>> {
    let mut lrat = WriteLrat::new(proof, false);
    let mut pacer = Pacer(worker);
    let verdict = {
        let mut solver = Solver::new();
        solver.add_proof_processor(&mut pacer);
        solver.add_proof_processor(&mut lrat);
        // The proof uses varisat's own variable numbers, which match ours only if they are created in order.
        for _ in 0..cnf.variables() {
            solver.new_var();
        }
        for clause in cnf.clauses() {
            worker.tick(500)?;
            add_clause(&mut solver, clause);
        }
        run_solver(&mut solver).and_then(|verdict| solver.close_proof().map(|()| verdict))
    };
    worker.tick(0)?;
    let failed = |cause: &dyn std::fmt::Display| {
        Error::solver(format!("varisat could not write its proof: {cause}"))
    };
    lrat.flush().map_err(|cause| failed(&cause))?;
    verdict.map_err(|cause| failed(&cause))
}
