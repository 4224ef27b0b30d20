//! Finds the hints that a DRAT proof lacks.
//!
//! The steps are taken in order. For each, its clause is assumed false and unit propagation runs over the clauses that
//! the proof holds. If that ends in a conflict, the clauses that led there are the hints. For example, with clause 1
//! `a b` and clause 2 `a -b`, the step `a` gets the hints 1 and 2: without `a`, clause 1 gives `b`, which breaks clause 2.
//! If there is no conflict, each literal is tried as the pivot of the RAT rule.
//!
//! Between steps nothing is assumed, and the literals that are true are called *settled*. Each has a unit clause for
//! its reason, so a step cites one clause for it and not the whole chain that led to it.

use std::hash::BuildHasher;

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::derivation::{ClauseId, Derivation};
use super::propagate::{ClauseRef, Propagator};

pub(super) struct Elaborator {
    pub derivation: Derivation,
    propagator: Propagator,
    /// The clauses that the proof holds, by a hash of their sorted literals.
    held: FxHashMap<u64, Vec<ClauseRef>>,
    /// Unit clauses that the proof does not hold: it has deleted them, or has never stated them. Many solvers go on
    /// using what they have deleted, so a settled literal stays settled unless it stands in the way of a RAT step.
    implicit_units: Vec<ClauseRef>,
    /// By literal, from the first RAT step on. Removed clauses are dropped when they are next met.
    occurrences: Option<FxHashMap<i32, Vec<ClauseRef>>>,
    hints: Vec<ClauseId>,
}

/// By which rule a step follows.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rule {
    UnitPropagation,
    Rat { pivot: i32 },
}

/// The form in which clauses are compared.
pub(super) fn sort_clause(clause: &[i32]) -> Vec<i32> {
    clause.iter().copied().sorted_unstable().dedup().collect()
}

/// Whether some of the literals has its negation in the sorted clause.
fn has_complementary_literal(literals: &[i32], clause: &[i32]) -> bool {
    debug_assert!(clause.is_sorted());
    literals
        .iter()
        .any(|lit| clause.binary_search(&-lit).is_ok())
}

impl Elaborator {
    pub fn new(derivation: Derivation) -> Elaborator {
        let mut propagator = Propagator::default();
        propagator.reserve_variables(derivation.formula_variables as usize);
        let mut elaborator = Elaborator {
            derivation,
            propagator,
            held: FxHashMap::default(),
            implicit_units: Vec::new(),
            occurrences: None,
            hints: Vec::new(),
        };
        for id in 1..=elaborator.derivation.formula_clauses {
            elaborator.add_clause(id);
        }
        elaborator
    }

    pub fn into_derivation(mut self) -> Derivation {
        let clause_refs = self.list_clause_refs().into_iter();
        let mut kept = clause_refs
            .map(|clause_ref| self.propagator.get_id(clause_ref))
            .collect_vec();
        // A unit that the formula's first clauses imply is stored before its later clauses, but numbered after them.
        kept.sort_unstable();
        self.derivation.kept = Some(kept);
        self.derivation
    }

    /// Adds a clause, or returns false if it follows neither by unit propagation nor by the RAT rule.
    pub fn derive_clause(&mut self, stated: &[i32], variables: usize) -> bool {
        self.propagator.reserve_variables(variables);
        let mut clause = sort_clause(stated);
        // A tautology can never become a hint, and flipping a pivot cannot break it.
        if has_complementary_literal(&clause, &clause) {
            return true;
        }
        let mut rule = self.justify_clause(&clause, stated);
        if rule.is_none() && self.can_implicit_units_block(&clause) {
            self.drop_implicit_units();
            rule = self.justify_clause(&clause, stated);
        }
        let id = match rule {
            None => return false,
            Some(Rule::UnitPropagation) => self.derivation.push(&clause, &self.hints, false),
            Some(Rule::Rat { pivot }) => {
                // The pivot comes first.
                clause.sort_by_key(|&lit| lit != pivot);
                self.derivation.push(&clause, &self.hints, true)
            }
        };
        self.add_clause(id);
        true
    }

    /// Adds a clause with no hints, and without asking whether it follows. Returns its number unless it is a tautology.
    pub fn add_unjustified(&mut self, stated: &[i32], variables: usize) -> Option<ClauseId> {
        self.propagator.reserve_variables(variables);
        let clause = sort_clause(stated);
        if has_complementary_literal(&clause, &clause) {
            return None;
        }
        let id = self.derivation.push(&clause, &[], false);
        self.add_clause(id);
        Some(id)
    }

    /// Removes one copy of a clause, and returns its number unless it stays as an implicit unit. Solvers also delete
    /// clauses that are not there, which is harmless.
    pub fn delete_clause(&mut self, stated: &[i32]) -> Option<ClauseId> {
        let clause = sort_clause(stated);
        let key = FxBuildHasher.hash_one(&clause);
        let clause_refs = self.held.get_mut(&key)?;
        let is_that_clause =
            |&clause_ref: &ClauseRef| sort_clause(self.propagator.get_clause(clause_ref)) == clause;
        let index = clause_refs.iter().rposition(is_that_clause)?;
        let clause_ref = clause_refs.swap_remove(index);
        if clause_refs.is_empty() {
            self.held.remove(&key);
        }
        if clause.len() == 1 {
            self.implicit_units.push(clause_ref);
            return None;
        }
        self.propagator.remove(clause_ref);
        Some(self.propagator.get_id(clause_ref))
    }

    /// Finds the rule by which a sorted clause follows, and leaves the hints in `hints`.
    fn justify_clause(&mut self, clause: &[i32], stated: &[i32]) -> Option<Rule> {
        let settled = self.propagator.trail.len();
        self.hints.clear();
        let rule = if self.propagator.check_rup(clause, &[], &mut self.hints) {
            Some(Rule::UnitPropagation)
        } else {
            // The format puts the pivot first, but not every solver does.
            let mut pivots = stated.iter().copied().unique();
            let pivot = pivots.find(|&pivot| self.check_rat(clause, pivot));
            pivot.map(|pivot| Rule::Rat { pivot })
        };
        self.propagator.undo_assignments(settled);
        rule
    }

    /// Tries the RAT rule on a sorted clause that is assumed false.
    fn check_rat(&mut self, clause: &[i32], pivot: i32) -> bool {
        debug_assert!(self.propagator.is_false(pivot));
        let assumed = self.propagator.trail.len();
        self.hints.clear();
        for candidate in self.collect_occurrences(-pivot) {
            let mut rest = self.propagator.get_clause(candidate).to_vec();
            rest.retain(|&lit| lit != -pivot);
            self.hints.push(-self.propagator.get_id(candidate));
            let follows = has_complementary_literal(&rest, clause)
                || self.propagator.check_rup(&rest, clause, &mut self.hints);
            self.propagator.undo_assignments(assumed);
            if !follows {
                return false;
            }
        }
        true
    }

    fn collect_occurrences(&mut self, lit: i32) -> Vec<ClauseRef> {
        // Most proofs have no RAT step, and never pay for this index.
        if self.occurrences.is_none() {
            self.occurrences = Some(FxHashMap::default());
            for clause_ref in self.list_clause_refs() {
                self.index_clause(clause_ref);
            }
        }
        let Some(clause_refs) = self.occurrences.as_mut().and_then(|all| all.get_mut(&lit)) else {
            return Vec::new();
        };
        clause_refs.retain(|&clause_ref| !self.propagator.get_clause(clause_ref).is_empty());
        clause_refs.clone()
    }

    /// Every clause that takes part in propagation, oldest first.
    fn list_clause_refs(&self) -> Vec<ClauseRef> {
        let mut clause_refs = self.implicit_units.clone();
        clause_refs.extend(self.held.values().flatten());
        clause_refs.sort_unstable();
        clause_refs
    }

    fn index_clause(&mut self, clause_ref: ClauseRef) {
        if let Some(occurrences) = &mut self.occurrences {
            for &lit in self.propagator.get_clause(clause_ref) {
                occurrences.entry(lit).or_default().push(clause_ref);
            }
        }
    }

    /// Makes a clause of the derivation available to later steps.
    fn add_clause(&mut self, id: ClauseId) {
        let clause = sort_clause(self.derivation.get_clause(id));
        let clause_ref = self.propagator.store_clause(id, &clause);
        let key = FxBuildHasher.hash_one(&clause);
        self.held.entry(key).or_default().push(clause_ref);
        self.index_clause(clause_ref);
        self.propagate_units(clause_ref);
    }

    /// Draws the consequences of a clause: the empty clause, or a unit clause for each literal that it settles.
    fn propagate_units(&mut self, clause_ref: ClauseRef) {
        if self.derivation.is_refutation() {
            return;
        }
        let settled = self.propagator.trail.len();
        let is_false_already = self.propagator.watch_clause(clause_ref);
        let conflict = if is_false_already {
            Some(clause_ref)
        } else {
            self.propagator.propagate_units()
        };
        if let Some(conflict) = conflict {
            self.add_implied_step(&[], conflict);
            return;
        }
        for index in settled..self.propagator.trail.len() {
            let lit = self.propagator.trail[index];
            let reason = self.propagator.get_reason(lit);
            debug_assert!(reason.is_some(), "nothing is assumed between steps");
            if let Some(reason) = reason
                && self.propagator.get_clause(reason).len() > 1
            {
                let id = self.add_implied_step(&[lit], reason);
                let unit = self.propagator.store_clause(id, &[lit]);
                self.propagator.set_reason(lit, unit);
                self.implicit_units.push(unit);
                self.index_clause(unit);
            }
        }
    }

    /// Adds a step of our own, for a clause that is what the settled literals leave of `reason`.
    fn add_implied_step(&mut self, clause: &[i32], reason: ClauseRef) -> ClauseId {
        self.hints.clear();
        self.propagator
            .collect_hints(reason, clause, &mut self.hints);
        self.derivation.push(clause, &self.hints, false)
    }

    /// Whether an implicit unit could be a candidate of this clause, which the solver did not reckon with.
    fn can_implicit_units_block(&self, clause: &[i32]) -> bool {
        !self.implicit_units.is_empty() && clause.iter().any(|&lit| self.propagator.is_false(lit))
    }

    /// Goes back to exactly the clauses that the proof holds.
    fn drop_implicit_units(&mut self) {
        for clause_ref in self.implicit_units.drain(..) {
            self.propagator.remove(clause_ref);
        }
        self.propagator.reset_state();
        for clause_ref in self.list_clause_refs() {
            self.propagate_units(clause_ref);
        }
    }
}
