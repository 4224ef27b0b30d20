//! Follows the hints of an LRAT step, to learn which rule the step uses.
//!
//! LRAT does not mark a RAT step, and one that has no candidates looks just like a step by unit propagation. So the
//! clause is assumed false and the hints are applied in order. If one of them becomes false, unit propagation is
//! enough. Otherwise the step is taken for a RAT step. Nothing is confirmed here: a wrong step is left to the checker.

use super::derivation::{ClauseId, Derivation};
use super::propagate::to_literal_index;

#[derive(Default)]
pub(super) struct Replay {
    /// By [`to_literal_index`]. Between steps no literal is false.
    is_false: Vec<bool>,
    /// The literals that the current step has made false.
    trail: Vec<i32>,
}

impl Replay {
    pub fn reserve_variables(&mut self, variables: usize) {
        self.is_false.resize(2 * variables + 2, false);
    }

    /// How many hints it takes to reach a conflict, if they do. Repeated literals are taken out of the clause.
    pub fn count_hints_to_conflict(
        &mut self,
        clause: &mut Vec<i32>,
        hints: &[ClauseId],
        known: &Derivation,
    ) -> Option<usize> {
        debug_assert!(self.trail.is_empty());
        for &lit in clause.iter() {
            if !self.is_false[to_literal_index(lit)] {
                self.make_false(lit);
            }
        }
        clause.clone_from(&self.trail);
        let used = self.apply_hints(hints, known);
        for lit in self.trail.drain(..) {
            self.is_false[to_literal_index(lit)] = false;
        }
        used
    }

    fn apply_hints(&mut self, hints: &[ClauseId], known: &Derivation) -> Option<usize> {
        for (index, &hint) in hints.iter().enumerate() {
            let is_rat_candidate = hint < 0;
            if is_rat_candidate {
                return None;
            }
            let mut literals = known.get_clause(hint).iter();
            match literals.find(|&&lit| !self.is_false[to_literal_index(lit)]) {
                Some(&unit) => self.make_false(-unit),
                None => return Some(index + 1),
            }
        }
        None
    }

    fn make_false(&mut self, lit: i32) {
        self.is_false[to_literal_index(lit)] = true;
        self.trail.push(lit);
    }
}
