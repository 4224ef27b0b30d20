//! The choice between the embedded SAT solvers.

use std::path::Path;

#[cfg(feature = "cadical")]
use super::cadical;
use super::varisat;
use super::verdict::{Assignment, Sat, Verdict};
use sdsq_kernel::cnf::Cnf;
#[cfg(not(feature = "cadical"))]
use sdsq_kernel::error::Error;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Cadical,
    Varisat,
}

impl Backend {
    pub fn name(self) -> &'static str {
        match self {
            Backend::Cadical => "cadical",
            Backend::Varisat => "varisat",
        }
    }

    pub fn load_formula(self, cnf: &Cnf, worker: &Worker) -> Result<Box<dyn Sat>> {
        let mut solver: Box<dyn Sat> = match self {
            #[cfg(not(feature = "cadical"))]
            Backend::Cadical => return Err(make_no_cadical_error()),
            #[cfg(feature = "cadical")]
            Backend::Cadical => Box::new(cadical::Cadical::new(cnf, worker)?),
            Backend::Varisat => Box::new(varisat::Varisat::new(worker)),
        };
        for clause in cnf.clauses() {
            worker.tick(250)?;
            solver.add_clause(clause);
        }
        Ok(solver)
    }

    /// Solves a formula that is also stored as DIMACS at `formula`, and writes LRAT to `proof` on the way.
    #[cfg_attr(
        not(feature = "cadical"),
        expect(unused_variables, reason = "only CaDiCaL reads the file")
    )]
    pub fn solve_with_proof(
        self,
        cnf: &Cnf,
        formula: &Path,
        proof: &Path,
        worker: &Worker,
    ) -> Result<Verdict<Assignment>> {
        match self {
            #[cfg(not(feature = "cadical"))]
            Backend::Cadical => Err(make_no_cadical_error()),
            #[cfg(feature = "cadical")]
            Backend::Cadical => cadical::solve_with_proof(cnf, formula, proof, worker),
            Backend::Varisat => varisat::solve_with_proof(cnf, proof, worker),
        }
    }
}

#[cfg(not(feature = "cadical"))]
fn make_no_cadical_error() -> Error {
    Error::solver(
        "this build has no CaDiCaL: turn on the feature cadical, or choose another engine",
    )
}
