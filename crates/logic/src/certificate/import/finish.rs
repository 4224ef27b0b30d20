//! Continues a proof that stops short of the empty clause, as that of a cube-and-conquer run does.
//!
//! The clauses that the first solver ended with become a new formula, which a second solver refutes. Its steps cite
//! clauses by their place in that formula, so they are renumbered as they are appended.

use itertools::Itertools;

use super::derivation::{ClauseId, Derivation};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::Result;

impl Derivation {
    /// Has `refute` derive the empty clause from the clauses at hand, and adds its steps to these.
    pub fn complete_with(
        mut self,
        refute: impl FnOnce(&Cnf) -> Result<Derivation>,
    ) -> Result<Derivation> {
        let mut cnf = Cnf::default();
        // From a clause's number in the second proof to its number here. There is no clause 0.
        let mut ids = vec![0];
        for id in self.list_usable_clauses() {
            cnf.add_dimacs(self.get_clause(id));
            let is_left_out_as_tautology = cnf.clause_count() < ids.len();
            if !is_left_out_as_tautology {
                ids.push(id);
            }
        }
        self.append_steps(&refute(&cnf)?, ids)?;
        Ok(self)
    }

    /// The clauses that further steps may rest on, in ascending order.
    fn list_usable_clauses(&self) -> Vec<ClauseId> {
        let Some(kept) = &self.kept else {
            return (1..=self.last_id()).collect();
        };
        debug_assert!(kept.is_sorted());
        // A clause that the solver deleted is still true of every model, unless a RAT step has changed the models.
        if (1..=self.last_id()).any(|id| self.is_rat(id)) {
            return kept.clone();
        }
        let formula = 1..=self.formula_clauses;
        formula.merge(kept.iter().copied()).dedup().collect()
    }
}
