//! Finds the hints of a DRAT refutation from its last step to its first, and only for the steps that are cited.
//!
//! An [`Outline`] takes the steps without justifying them, until unit propagation alone reaches a conflict. The backward
//! pass then undoes them one by one. A step is justified, over the clauses that the proof held before it, only if a later
//! needed step has cited it.
//!
//! Each thread undoes every step in a propagator of its own, and claims the needed steps that no other has claimed. None
//! is missed: a thread cites only steps that it has yet to reach.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::derivation::{ClauseId, Derivation};
use super::elaborate::{Elaborator, sort_clause};
use super::propagate::{ClauseRef, Propagator};
use super::read::NANOS_PER_DRAT_STEP;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::{Control, Worker};

/// Each thread holds all clauses, so it must have enough steps to be worth that memory.
const MIN_STEPS_PER_THREAD: usize = 5000;
const MAX_THREADS: usize = 4;
const NANOS_PER_UNDONE_STEP: u64 = 300;

const UNCITED: u8 = 0;
const CITED: u8 = 1;
const CLAIMED: u8 = 2;

/// The steps of a proof, of which only those that the elaborator added itself have hints.
pub(super) struct Outline {
    elaborator: Elaborator,
    variable_count: usize,
    /// The steps without hints, in ascending order.
    unjustified: Vec<ClauseId>,
    deletions: Vec<Deletion>,
}

struct Deletion {
    clause: ClauseId,
    /// The newest step at the time.
    after_step: ClauseId,
}

struct JustifiedStep {
    id: ClauseId,
    hints: Vec<ClauseId>,
}

impl Outline {
    pub fn new(derivation: Derivation) -> Outline {
        Outline {
            variable_count: derivation.formula_variables as usize,
            elaborator: Elaborator::new(derivation),
            unjustified: Vec::new(),
            deletions: Vec::new(),
        }
    }

    pub fn is_refutation(&self) -> bool {
        self.elaborator.derivation.is_refutation()
    }

    pub fn add_clause(&mut self, clause: &[i32], variable_count: usize) {
        self.variable_count = variable_count;
        let id = self.elaborator.add_unjustified(clause, variable_count);
        self.unjustified.extend(id);
    }

    pub fn delete_clause(&mut self, clause: &[i32]) {
        let after_step = self.elaborator.derivation.last_id();
        let deleted = self.elaborator.delete_clause(clause);
        self.deletions
            .extend(deleted.map(|clause| Deletion { clause, after_step }));
    }

    /// The needed steps with their hints. `None` if this is no refutation, or a needed step does not follow by unit
    /// propagation.
    pub fn justify_steps(self, control: &Control) -> Result<Option<Derivation>> {
        if !self.is_refutation() {
            return Ok(None);
        }
        let derivation = { self.elaborator }.derivation;
        let pass = BackwardPass {
            states: (0..=derivation.last_id()).map(|_| UNCITED.into()).collect(),
            derivation: &derivation,
            variable_count: self.variable_count,
            unjustified: &self.unjustified,
            deletions: &self.deletions,
        };
        pass.states[derivation.last_id() as usize].store(CITED, Relaxed);
        let max_threads = (self.unjustified.len() / MIN_STEPS_PER_THREAD).clamp(1, MAX_THREADS);
        let control = Control {
            threads: control.threads.min(max_threads),
            ..control.clone()
        };
        let results = control.run_on_all_threads(|worker| pass.justify_cited_steps(worker))?;
        let Some(results) = results.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let mut steps: Vec<JustifiedStep> = results.into_iter().flatten().collect();
        steps.sort_unstable_by_key(|step| step.id);

        let mut refutation = derivation.clone_formula();
        let mut new_ids: Vec<ClauseId> = (0..=derivation.last_id()).collect();
        for JustifiedStep { id, mut hints } in steps {
            for hint in &mut hints {
                *hint = new_ids[*hint as usize];
            }
            new_ids[id as usize] = refutation.push(derivation.get_clause(id), &hints, false);
            refutation.check_memory_limit()?;
        }
        Ok(Some(refutation))
    }
}

/// What the threads share.
struct BackwardPass<'a> {
    derivation: &'a Derivation,
    variable_count: usize,
    unjustified: &'a [ClauseId],
    deletions: &'a [Deletion],
    /// By clause number.
    states: Vec<AtomicU8>,
}

impl BackwardPass<'_> {
    /// One thread's share of the steps, or `None` if one of them does not follow.
    fn justify_cited_steps(&self, worker: &Worker) -> Result<Option<Vec<JustifiedStep>>> {
        let derivation = self.derivation;
        // The steps from here on have hints, and their clauses may contradict the earlier ones.
        let end = self.unjustified.last().copied().unwrap_or(0);
        let mut database = ClauseDatabase::before_step(self, end);
        let mut deletions = self.deletions.iter().rev().peekable();
        let mut steps = Vec::new();
        for id in (derivation.formula_clauses + 1..=derivation.last_id()).rev() {
            worker.tick(NANOS_PER_UNDONE_STEP)?;
            while let Some(deletion) = deletions.next_if(|deletion| deletion.after_step >= id) {
                database.add_clause(deletion.clause);
            }
            database.remove_clause(id);
            let state = &self.states[id as usize];
            if state.compare_exchange(CITED, CLAIMED, Relaxed, Relaxed) != Ok(CITED) {
                continue;
            }
            let mut hints = derivation.get_hints(id).to_vec();
            if hints.is_empty() {
                worker.tick(NANOS_PER_DRAT_STEP)?;
                if !database.find_hints(id, &mut hints) {
                    return Ok(None);
                }
            }
            for &hint in &hints {
                self.states[hint as usize].fetch_max(CITED, Relaxed);
            }
            steps.push(JustifiedStep { id, hints });
        }
        Ok(Some(steps))
    }
}

/// The clauses that the proof holds at one step. The outline has a unit clause for every literal that they imply, so
/// nothing has to be propagated when one is added or removed.
struct ClauseDatabase<'a> {
    derivation: &'a Derivation,
    propagator: Propagator,
    /// By clause number.
    clause_refs: Vec<Option<ClauseRef>>,
}

impl<'a> ClauseDatabase<'a> {
    fn before_step(pass: &BackwardPass<'a>, end: ClauseId) -> ClauseDatabase<'a> {
        let derivation = pass.derivation;
        let mut propagator = Propagator::default();
        propagator.reserve_variables(pass.variable_count);
        let mut clause_refs = vec![None; derivation.last_id() as usize + 1];
        let mut is_watched = vec![true; clause_refs.len()];
        for deletion in pass.deletions {
            is_watched[deletion.clause as usize] = false;
        }
        for id in 1..end {
            if let [lit] = sort_clause(derivation.get_clause(id))[..] {
                is_watched[id as usize] = false;
                if !propagator.is_true(lit) {
                    let unit = propagator.store_clause(id, &[lit]);
                    propagator.watch_clause(unit);
                    clause_refs[id as usize] = Some(unit);
                }
            }
        }
        propagator.undo_assignments(propagator.trail.len());
        let mut database = ClauseDatabase {
            derivation,
            propagator,
            clause_refs,
        };
        for id in (1..end).filter(|&id| is_watched[id as usize]) {
            database.add_clause(id);
        }
        database
    }

    fn add_clause(&mut self, id: ClauseId) {
        let clause = sort_clause(self.derivation.get_clause(id));
        let clause_ref = self.propagator.store_clause(id, &clause);
        self.propagator.watch_clause(clause_ref);
        self.clause_refs[id as usize] = Some(clause_ref);
    }

    fn remove_clause(&mut self, id: ClauseId) {
        let Some(clause_ref) = self.clause_refs[id as usize] else {
            return;
        };
        let propagator = &mut self.propagator;
        if let [lit] = *propagator.get_clause(clause_ref) {
            debug_assert_eq!(propagator.trail.last(), Some(&lit));
            propagator.undo_assignments(propagator.trail.len() - 1);
        }
        propagator.remove(clause_ref);
    }

    fn find_hints(&mut self, id: ClauseId, hints: &mut Vec<ClauseId>) -> bool {
        let settled_count = self.propagator.trail.len();
        let follows = self
            .propagator
            .check_rup(self.derivation.get_clause(id), &[], hints);
        self.propagator.undo_assignments(settled_count);
        follows
    }
}
