//! Unit propagation with watched literals, and the reasons behind what it finds.
//!
//! If all literals of a clause but one are false, that one must be true. To notice this cheaply, each clause *watches*
//! two of its literals, and is looked at only when one of the two becomes false. It then watches another literal that
//! is not false. If there is none, the other watched literal is forced, or if that is false too, there is a conflict.
//!
//! Say `a b c` watches `a` and `b`. Making `c` false costs nothing. Making `a` false as well finds no literal to watch
//! in its place, so `b` becomes true, with this clause as its *reason*. Taking values back makes no literal false, so
//! the watches can stay as they are.
//!
//! Neighbouring steps of a proof cite mostly the same few clauses. So the clauses that were cited recently form a *hot*
//! tier with watch lists of its own, and the *cold* tier is consulted only while the hot one forces nothing.

use std::cmp::Reverse;

use super::derivation::ClauseId;

/// Where a clause begins in the arena: its number, its length, the last epoch in which it was cited if it is hot, and then
/// its literals with the two watched ones first.
pub(super) type ClauseRef = u32;
const LENGTH_AT: usize = 1;
const EPOCH_AT: usize = 2;
const LITERALS_AT: usize = 3;
/// Stands in for the epoch of a cold clause.
const NO_EPOCH: i32 = -1;
const HOT: usize = 0;
const COLD: usize = 1;
/// A hot clause turns cold after a whole epoch in which no explanation cited it.
const EXPLANATIONS_PER_EPOCH: usize = 1000;
/// Stands in for the reason of a literal that has none.
const ASSUMED: ClauseRef = ClauseRef::MAX;

/// In the order in which literals are fit to be watched.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    True,
    Open,
    False,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. While it is true, the clause need not be looked at.
    blocker: i32,
    clause_ref: ClauseRef,
}

/// What becomes of a watch whose literal has turned false.
enum WatchUpdate {
    /// The clause is true, by now at least.
    Stays,
    /// The clause watches another literal, or was removed.
    Leaves,
    /// The clause is false.
    Conflict,
}

#[derive(Default)]
pub(super) struct Propagator {
    arena: Vec<i32>,
    /// By tier and [`to_literal_index`].
    watches: [Vec<Vec<Watch>>; 2],
    hot_clauses: Vec<ClauseRef>,
    explanation_count: usize,
    /// By [`to_literal_index`].
    values: Vec<Value>,
    /// By variable: the clause that gave it its value.
    reasons: Vec<ClauseRef>,
    /// By variable. All are false outside [`Propagator::collect_hints`].
    explained: Vec<bool>,
    /// The true literals, in the order in which they became so.
    pub trail: Vec<i32>,
    /// By tier: how many literals of the trail have had their consequences drawn.
    propagated: [usize; 2],
}

/// The literals 1, −1, 2, −2 have the indices 2, 3, 4, 5.
pub(super) fn to_literal_index(lit: i32) -> usize {
    to_variable(lit) * 2 + usize::from(lit < 0)
}

fn to_variable(lit: i32) -> usize {
    lit.unsigned_abs() as usize
}

impl Propagator {
    pub fn reserve_variables(&mut self, variables: usize) {
        if self.reasons.len() <= variables {
            for tier in &mut self.watches {
                tier.resize(2 * variables + 2, Vec::new());
            }
            self.values.resize(2 * variables + 2, Value::Open);
            self.reasons.resize(variables + 1, ASSUMED);
            self.explained.resize(variables + 1, false);
        }
    }

    /// Stores a clause without repeated literals. It takes part in propagation only once it is watched.
    pub fn store_clause(&mut self, id: ClauseId, clause: &[i32]) -> ClauseRef {
        let clause_ref = self.arena.len() as ClauseRef;
        self.arena.extend([id, clause.len() as i32, NO_EPOCH]);
        self.arena.extend(clause);
        clause_ref
    }

    pub fn get_id(&self, clause_ref: ClauseRef) -> ClauseId {
        self.arena[clause_ref as usize]
    }

    /// Empty once the clause is removed.
    pub fn get_clause(&self, clause_ref: ClauseRef) -> &[i32] {
        &self.arena[self.get_span(clause_ref)]
    }

    fn get_span(&self, clause_ref: ClauseRef) -> std::ops::Range<usize> {
        let start = clause_ref as usize + LITERALS_AT;
        start..start + self.arena[clause_ref as usize + LENGTH_AT] as usize
    }

    /// Its watches go when they are next met.
    pub fn remove(&mut self, clause_ref: ClauseRef) {
        self.arena[clause_ref as usize + LENGTH_AT] = 0;
    }

    /// Starts to watch a stored clause, and says whether it is false already. Nothing may be assumed meanwhile.
    pub fn watch_clause(&mut self, clause_ref: ClauseRef) -> bool {
        let span = self.get_span(clause_ref);
        let clause = &mut self.arena[span];
        // Of the false literals the newest comes first, so that the watches stay valid when values are taken back.
        clause.sort_unstable_by_key(|&lit| {
            let reason = self.reasons[to_variable(lit)];
            (self.values[to_literal_index(lit)], Reverse(reason))
        });
        let Some(&first) = clause.first() else {
            return true;
        };
        let mut others_are_false = true;
        if let Some(&second) = clause.get(1) {
            self.add_watches(clause_ref, COLD);
            others_are_false = self.is_false(second);
        }
        if others_are_false && self.get_value(first) == Value::Open {
            self.assign_literal(first, clause_ref);
        }
        self.is_false(first)
    }

    fn add_watches(&mut self, clause_ref: ClauseRef, tier: usize) {
        if let [first, second, ..] = *self.get_clause(clause_ref) {
            for (lit, blocker) in [(first, second), (second, first)] {
                self.watches[tier][to_literal_index(lit)].push(Watch {
                    blocker,
                    clause_ref,
                });
            }
        }
    }

    fn move_watches(&mut self, clause_ref: ClauseRef, from_tier: usize, to_tier: usize) {
        if let [first, second, ..] = *self.get_clause(clause_ref) {
            for lit in [first, second] {
                let watches = &mut self.watches[from_tier][to_literal_index(lit)];
                let index = watches
                    .iter()
                    .rposition(|watch| watch.clause_ref == clause_ref);
                watches.swap_remove(index.expect("a cited clause is watched"));
            }
            self.add_watches(clause_ref, to_tier);
        }
    }

    fn get_epoch(&self) -> i32 {
        (self.explanation_count / EXPLANATIONS_PER_EPOCH) as i32
    }

    fn promote_clause(&mut self, clause_ref: ClauseRef) {
        let epoch = self.get_epoch();
        if std::mem::replace(&mut self.arena[clause_ref as usize + EPOCH_AT], epoch) == NO_EPOCH {
            self.move_watches(clause_ref, COLD, HOT);
            self.hot_clauses.push(clause_ref);
        }
    }

    /// Moves the hot clauses that were last cited before `epoch` to the cold tier.
    fn demote_clauses(&mut self, epoch: i32) {
        for clause_ref in std::mem::take(&mut self.hot_clauses) {
            let last_cited = &mut self.arena[clause_ref as usize + EPOCH_AT];
            if *last_cited < epoch {
                *last_cited = NO_EPOCH;
                self.move_watches(clause_ref, HOT, COLD);
            } else {
                self.hot_clauses.push(clause_ref);
            }
        }
    }

    /// Forgets every value and every watch.
    pub fn reset_state(&mut self) {
        self.undo_assignments(0);
        self.demote_clauses(i32::MAX);
        for watches in self.watches.iter_mut().flatten() {
            watches.clear();
        }
    }

    fn get_value(&self, lit: i32) -> Value {
        self.values[to_literal_index(lit)]
    }

    pub fn is_true(&self, lit: i32) -> bool {
        self.get_value(lit) == Value::True
    }

    pub fn is_false(&self, lit: i32) -> bool {
        self.get_value(lit) == Value::False
    }

    /// The clause that gave a literal's variable its value, or `None` if that was assumed.
    pub fn get_reason(&self, lit: i32) -> Option<ClauseRef> {
        let reason = self.reasons[to_variable(lit)];
        (reason != ASSUMED).then_some(reason)
    }

    pub fn assume_literal(&mut self, lit: i32) {
        self.assign_literal(lit, ASSUMED);
    }

    pub fn set_reason(&mut self, lit: i32, reason: ClauseRef) {
        self.reasons[to_variable(lit)] = reason;
    }

    fn assign_literal(&mut self, lit: i32, reason: ClauseRef) {
        debug_assert!(self.get_value(lit) == Value::Open);
        self.values[to_literal_index(lit)] = Value::True;
        self.values[to_literal_index(-lit)] = Value::False;
        self.set_reason(lit, reason);
        self.trail.push(lit);
    }

    /// Takes back all but the first `length` literals of the trail, whose consequences must be among them.
    pub fn undo_assignments(&mut self, length: usize) {
        for lit in self.trail.drain(length..) {
            self.values[to_literal_index(lit)] = Value::Open;
            self.values[to_literal_index(-lit)] = Value::Open;
        }
        self.propagated = [length; 2];
    }

    /// Returns a clause that has become false, if any does.
    pub fn propagate_units(&mut self) -> Option<ClauseRef> {
        loop {
            let tier = if self.propagated[HOT] < self.trail.len() {
                HOT
            } else {
                COLD
            };
            let lit = *self.trail.get(self.propagated[tier])?;
            self.propagated[tier] += 1;
            if let Some(conflict) = self.update_watches(-lit, tier) {
                return Some(conflict);
            }
        }
    }

    /// Looks at the clauses that watch a literal which became false, up to the first conflict.
    fn update_watches(&mut self, falsified: i32, tier: usize) -> Option<ClauseRef> {
        let mut conflict = None;
        let mut watches = std::mem::take(&mut self.watches[tier][to_literal_index(falsified)]);
        watches.retain_mut(|watch| {
            if self.is_true(watch.blocker) || conflict.is_some() {
                return true;
            }
            match self.update_watch(watch, falsified, tier) {
                WatchUpdate::Stays => true,
                WatchUpdate::Leaves => false,
                WatchUpdate::Conflict => {
                    conflict = Some(watch.clause_ref);
                    true
                }
            }
        });
        // No clause starts to watch a false literal, so none is lost here.
        debug_assert!(self.watches[tier][to_literal_index(falsified)].is_empty());
        self.watches[tier][to_literal_index(falsified)] = watches;
        conflict
    }

    fn update_watch(&mut self, watch: &mut Watch, falsified: i32, tier: usize) -> WatchUpdate {
        let span = self.get_span(watch.clause_ref);
        let [first, second, rest @ ..] = &mut self.arena[span] else {
            return WatchUpdate::Leaves;
        };
        debug_assert!(*first == falsified || *second == falsified);
        // This picks the one that is not `falsified`, without a branch.
        let other = *first ^ *second ^ falsified;
        watch.blocker = other;
        let other_value = self.values[to_literal_index(other)];
        if other_value == Value::True {
            return WatchUpdate::Stays;
        }
        for lit in rest {
            if self.values[to_literal_index(*lit)] != Value::False {
                *first = other;
                *second = std::mem::replace(lit, falsified);
                self.watches[tier][to_literal_index(*second)].push(*watch);
                return WatchUpdate::Leaves;
            }
        }
        if other_value == Value::False {
            return WatchUpdate::Conflict;
        }
        self.assign_literal(other, watch.clause_ref);
        WatchUpdate::Stays
    }

    /// Assumes these literals false, besides those that `already` are. If that ends in a conflict, adds its hints. The
    /// caller takes the assumptions back.
    pub fn check_rup(
        &mut self,
        literals: &[i32],
        already: &[i32],
        hints: &mut Vec<ClauseId>,
    ) -> bool {
        // The literals that the checker will have assumed false, and that so need no hint.
        let mut assumed = already.to_vec();
        let true_literal = literals.iter().find(|&&lit| self.is_true(lit));
        let conflict = if let Some(&lit) = true_literal {
            // Assuming it false breaks the clause that made it true. If there is none, the assumptions contradict.
            let Some(reason) = self.get_reason(lit) else {
                return true;
            };
            assumed.push(lit);
            assumed.extend(literals.iter().filter(|&&other| self.is_false(other)));
            reason
        } else {
            for &lit in literals {
                if !self.is_false(lit) {
                    self.assume_literal(-lit);
                }
            }
            let Some(conflict) = self.propagate_units() else {
                return false;
            };
            assumed.extend(literals);
            conflict
        };
        self.collect_hints(conflict, &assumed, hints);
        true
    }

    /// Adds the reasons behind `last` to `hints`, each after those that it rests on, and then `last` itself. The
    /// variables of `assumed` need no reason.
    pub fn collect_hints(&mut self, last: ClauseRef, assumed: &[i32], hints: &mut Vec<ClauseId>) {
        /// A clause, and how many of its literals have been explained.
        struct Visit {
            clause_ref: ClauseRef,
            done: usize,
        }

        let mut marked = assumed.to_vec();
        for &lit in assumed {
            self.explained[to_variable(lit)] = true;
        }
        // A chain of reasons can be too long for recursion.
        let mut stack = vec![Visit {
            clause_ref: last,
            done: 0,
        }];
        while let Some(visit) = stack.last_mut() {
            let Some(&lit) = self.get_clause(visit.clause_ref).get(visit.done) else {
                hints.push(self.get_id(visit.clause_ref));
                self.promote_clause(visit.clause_ref);
                stack.pop();
                continue;
            };
            visit.done += 1;
            if self.explained[to_variable(lit)] {
                continue;
            }
            self.explained[to_variable(lit)] = true;
            marked.push(lit);
            if let Some(clause_ref) = self.get_reason(lit) {
                stack.push(Visit {
                    clause_ref,
                    done: 0,
                });
            }
        }
        for lit in marked {
            self.explained[to_variable(lit)] = false;
        }
        self.explanation_count += 1;
        if self
            .explanation_count
            .is_multiple_of(EXPLANATIONS_PER_EPOCH)
        {
            self.demote_clauses(self.get_epoch() - 1);
        }
    }
}
