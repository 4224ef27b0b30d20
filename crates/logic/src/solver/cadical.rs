//! The embedded CaDiCaL.

use std::path::Path;

use cadical_sys::{CaDiCal, Status, Terminator};

use super::verdict::{Assignment, Sat, Verdict};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_runtime::work::Worker;

/// The default configuration leaves these as they are. The other checking options do nothing without `check`.
const OPTIONS_BEYOND_CONFIGURE: [(&str, i32); 3] =
    [("check", 0), ("checkfrozen", 0), ("realtime", 0)];

pub(super) struct Cadical {
    solver: CaDiCal,
    variables: i32,
    worker: Worker,
}

/// CaDiCaL asks this now and then whether to stop, which is also when the worker takes its turns.
struct Pacer {
    worker: Worker,
    nanos_per_call: u64,
}

impl Terminator for Pacer {
    fn terminated(&mut self) -> bool {
        self.worker.tick(self.nanos_per_call).is_err()
    }
}

impl Cadical {
    pub fn new(cnf: &Cnf, worker: &Worker) -> Result<Cadical> {
        let mut solver = create_unconfigured()?;
        // Profiling reads the process clock at every change of phase, which shows on formulas solved in a millisecond.
        solver.set("profile", 0);
        // Trying all-true and all-false assignments first never helps here, and is repeated at every call.
        solver.set("lucky", 0);
        solver.connect_terminator(Pacer {
            worker: worker.clone(),
            nanos_per_call: 20_000 + cnf.variables() as u64 * 4,
        });
        Ok(Cadical {
            solver,
            variables: cnf.variables(),
            worker: worker.clone(),
        })
    }
}

/// CaDiCaL reads `CADICAL_*` from the environment as it starts. That is undone, or a seed would not repeat.
fn create_unconfigured() -> Result<CaDiCal> {
    // These act before they can be undone: the solver overwrites the file named, and a second solver aborts.
    let mut traces = ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"].into_iter();
    if let Some(name) = traces.find(|name| std::env::var_os(name).is_some()) {
        return Err(Error::usage(format!(
            "the embedded CaDiCaL cannot run while {name} is set: unset it"
        )));
    }
    let mut solver = CaDiCal::new();
    solver.configure("default");
    for (option, default) in OPTIONS_BEYOND_CONFIGURE {
        solver.set(option, default);
    }
    Ok(solver)
}

impl Sat for Cadical {
    fn add_clause(&mut self, clause: &[i32]) {
        for &lit in clause {
            self.solver.add(lit);
        }
        self.solver.add(0);
    }

    fn solve(&mut self, conflicts: Option<u32>) -> Result<Verdict<Assignment>> {
        if let Some(conflicts) = conflicts {
            self.solver
                .limit("conflicts", conflicts.try_into().unwrap_or(i32::MAX));
        }
        match self.solver.solve() {
            Status::UNSATISFIABLE => Ok(Verdict::Unsatisfiable),
            Status::UNKNOWN => {
                // A stop must not pass for a spent budget.
                self.worker.tick(0)?;
                Ok(Verdict::Unknown)
            }
            Status::SATISFIABLE => {
                let mut model = Assignment::new_unassigned(self.variables);
                for variable in 1..=self.variables {
                    let is_true = self.solver.val(variable) > 0;
                    model.set_literal(if is_true { variable } else { -variable });
                }
                Ok(Verdict::Satisfiable(model))
            }
        }
    }
}

pub(super) fn solve_with_proof(
    cnf: &Cnf,
    formula: &Path,
    proof: &Path,
    worker: &Worker,
) -> Result<Verdict<Assignment>> {
    let mut cadical = Cadical::new(cnf, worker)?;
    // Factoring would bring in new variables and RAT steps.
    for (option, value) in [("lrat", 1), ("binary", 1), ("factor", 0)] {
        cadical.solver.set(option, value);
    }
    if !cadical.solver.trace_proof2(&proof.to_string_lossy()) {
        return Err(Error::solver(format!(
            "CaDiCaL cannot write its proof to {}",
            proof.display()
        )));
    }
    // Only the parser reserves clause numbers for the whole formula; clauses added by call get numbers that are off.
    let parsed = cadical
        .solver
        .read_dimacs2(&formula.to_string_lossy(), &mut 0, 1);
    let verdict = match parsed {
        Ok(_) => cadical.solve(None),
        // The parser reports a stop as a fault in the file, so the worker is asked first.
        Err(cause) => worker.tick(0).and(Err(Error::solver(cause))),
    };
    cadical.solver.close_proof_trace(false);
    verdict
}
