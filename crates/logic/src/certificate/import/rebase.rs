//! Moves a proof to a formula that has the same clauses in another order, and perhaps more of them.
//!
//! An exported formula lacks the symmetry breaks that the checker's formula has. A refutation of the first refutes the
//! second too, once its hints have the new clause numbers. The further clauses are never cited, so trimming deletes them
//! before any RAT step.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::derivation::{ClauseId, Derivation};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};

impl Derivation {
    /// `cnf` must have every clause of this derivation's formula, and no further variable.
    pub fn rebase_onto(&self, cnf: &Cnf) -> Result<Derivation> {
        let mut rebased = Derivation::from_cnf(cnf);
        if rebased.is_refutation() {
            return Ok(rebased);
        }
        let sort = |clause: &[i32]| clause.iter().copied().sorted_unstable().collect_vec();
        let ids_by_clause: FxHashMap<Vec<i32>, ClauseId> =
            cnf.clauses().map(sort).zip(1..).collect();
        // From a clause's number here to its number in `rebased`. There is no clause 0.
        let mut ids = vec![0];
        for id in 1..=self.formula_clauses {
            let missing = || Error::internal(format!("clause {id} is not in the claim's formula"));
            ids.push(
                *ids_by_clause
                    .get(&sort(self.get_clause(id)))
                    .ok_or_else(missing)?,
            );
        }
        rebased.append_steps(self, ids)?;
        Ok(rebased)
    }

    /// Adds the steps of `other`. `ids` maps the number of each clause of its formula to a number in this derivation.
    pub(super) fn append_steps(
        &mut self,
        other: &Derivation,
        mut ids: Vec<ClauseId>,
    ) -> Result<()> {
        debug_assert_eq!(ids.len(), other.formula_clauses as usize + 1);
        for id in other.formula_clauses + 1..=other.last_id() {
            let renumber = |hint: &ClauseId| ids[hint.unsigned_abs() as usize] * hint.signum();
            let hints = other.get_hints(id).iter().map(renumber).collect_vec();
            ids.push(self.push(other.get_clause(id), &hints, other.is_rat(id)));
            self.check_memory_limit()?;
        }
        Ok(())
    }
}
