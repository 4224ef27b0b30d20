//! Keeps the steps that the empty clause rests on, and writes them as the checker wants them.
//!
//! Hints only point back. So one pass from the last step to the first finds all that is needed: the empty clause is,
//! and so is whatever a needed step cites. The same pass finds each clause's last use, after which it is deleted.
//!
//! If a formula has 8 clauses, and step 11 cites step 10 but nothing cites 9, then 10 and 11 are written as 9 and 10.
//!
//! Dropping a clause never harms a RAT step, which only has one candidate fewer. Keeping a clause that the solver had
//! deleted could, so with RAT steps the formula's clauses too are deleted after their last use.

use std::io::{self, Write};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::derivation::{ClauseId, Derivation};
use sdsq_kernel::error::{Error, Result};

const UNUSED: ClauseId = 0;
/// Keeps the lines short that delete the unused clauses of the formula.
const DELETIONS_PER_LINE: usize = 1000;

/// Steps that end in the empty clause.
pub struct Proof {
    steps: Derivation,
    /// By clause number, the last needed step that cites it.
    last_use: Vec<ClauseId>,
}

impl Derivation {
    /// Finds the steps that are needed. It fails unless the last step is the empty clause.
    pub fn into_proof(self) -> Result<Proof> {
        if !self.is_refutation() {
            return Err(Error::rejected("the proof never reaches the empty clause"));
        }
        let mut last_use = vec![UNUSED; self.last_id() as usize + 1];
        last_use[self.last_id() as usize] = ClauseId::MAX;
        for id in (self.formula_clauses + 1..=self.last_id()).rev() {
            if last_use[id as usize] == UNUSED {
                continue;
            }
            let hints = StepHints::from_step(&self, id);
            let mut cited = hints.shared.to_vec();
            // Being a candidate does not make a clause needed: one that no later step cites is deleted before.
            for candidate in hints.candidates() {
                if last_use[candidate.id as usize] != UNUSED {
                    cited.extend(candidate.hints);
                }
            }
            for hint in cited {
                debug_assert!(hint < id);
                last_use[hint as usize] = last_use[hint as usize].max(id);
            }
        }
        Ok(Proof {
            steps: self,
            last_use,
        })
    }
}

/// The hints of one step. In `3 4 -7 5 -8`, the hints 3 and 4 are shared, and 5 belongs to the candidate 7.
struct StepHints<'a> {
    shared: &'a [ClauseId],
    /// All from the first candidate on.
    rest: &'a [ClauseId],
}

struct Candidate<'a> {
    id: ClauseId,
    hints: &'a [ClauseId],
}

impl<'a> StepHints<'a> {
    fn from_step(steps: &'a Derivation, id: ClauseId) -> StepHints<'a> {
        let hints = steps.get_hints(id);
        let first_candidate = hints.iter().position(|&hint| hint < 0);
        let (shared, rest) = hints.split_at(first_candidate.unwrap_or(hints.len()));
        StepHints { shared, rest }
    }

    fn candidates(&self) -> impl Iterator<Item = Candidate<'a>> {
        let groups = self.rest.chunk_by(|_, &next| next > 0);
        groups.map(|group| Candidate {
            id: -group[0],
            hints: &group[1..],
        })
    }
}

impl Proof {
    fn is_needed(&self, id: ClauseId) -> bool {
        self.last_use[id as usize] != UNUSED
    }

    fn needed_steps(&self) -> impl Iterator<Item = ClauseId> {
        let all_steps = self.steps.formula_clauses + 1..=self.steps.last_id();
        all_steps.filter(|&id| self.is_needed(id))
    }

    /// `None` unless the step is a RAT step.
    fn get_pivot(&self, id: ClauseId) -> Option<i32> {
        let first = *self.steps.get_clause(id).first()?;
        self.steps.is_rat(id).then_some(first)
    }

    /// Whether it takes more than unit propagation over the formula's own variables.
    pub fn needs_rat(&self) -> bool {
        let is_new = |lit: &i32| lit.abs() > self.steps.formula_variables;
        self.needed_steps()
            .any(|id| self.steps.is_rat(id) || self.steps.get_clause(id).iter().any(is_new))
    }

    /// Writes LRAT text. Steps and new variables are numbered without gaps, which the strictest checkers ask for.
    pub fn write_lrat(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = ProofWriter::new(self, out);
        writer.trim_formula()?;
        for id in self.needed_steps() {
            writer.write_step(id)?;
        }
        Ok(())
    }
}

struct ProofWriter<'a> {
    proof: &'a Proof,
    line: Line<'a>,
    /// From a clause's number in the derivation to its number in the text.
    numbers: Vec<ClauseId>,
    last_number: ClauseId,
    /// The same for the variables that the proof brings in.
    new_variables: FxHashMap<i32, i32>,
    /// For the negation of each pivot, the clauses so far that hold it, in ascending order.
    occurrences: FxHashMap<i32, Vec<ClauseId>>,
    /// Clauses before this one are never deleted.
    first_deletable: ClauseId,
}

impl<'a> ProofWriter<'a> {
    fn new(proof: &'a Proof, out: &'a mut dyn Write) -> ProofWriter<'a> {
        let formula_clauses = proof.steps.formula_clauses;
        let mut occurrences = FxHashMap::default();
        for pivot in proof.needed_steps().filter_map(|id| proof.get_pivot(id)) {
            occurrences.insert(-pivot, Vec::new());
        }
        let has_rat_steps = !occurrences.is_empty();
        ProofWriter {
            proof,
            line: Line {
                out,
                text: Vec::new(),
            },
            numbers: (0..=proof.steps.last_id()).collect(),
            last_number: formula_clauses,
            new_variables: FxHashMap::default(),
            occurrences,
            first_deletable: if has_rat_steps {
                1
            } else {
                formula_clauses + 1
            },
        }
    }

    /// If the formula's clauses can be candidates, deletes the unused ones and takes note of the others.
    fn trim_formula(&mut self) -> io::Result<()> {
        let mut unused = Vec::new();
        for id in self.first_deletable..=self.proof.steps.formula_clauses {
            if self.proof.is_needed(id) {
                self.record_occurrences(id);
            } else {
                unused.push(id);
            }
        }
        for ids in unused.chunks(DELETIONS_PER_LINE) {
            self.line.write_deletion(self.last_number, ids)?;
        }
        Ok(())
    }

    fn write_step(&mut self, id: ClauseId) -> io::Result<()> {
        let clause = self.proof.steps.get_clause(id);
        let hints = self.collect_hints(id);
        self.last_number += 1;
        self.numbers[id as usize] = self.last_number;

        self.line.push(self.last_number);
        for &lit in clause {
            let renamed = self.rename_literal(lit);
            self.line.push(renamed);
        }
        self.line.push(0);
        for hint in &hints {
            self.line
                .push(self.numbers[hint.unsigned_abs() as usize] * hint.signum());
        }
        self.line.end_line()?;

        self.record_occurrences(id);
        // Nothing follows the empty clause.
        if clause.is_empty() {
            return Ok(());
        }
        self.delete_after_last_use(id, &hints)
    }

    /// Deletes the hints of a step that no later step cites.
    fn delete_after_last_use(&mut self, id: ClauseId, hints: &[ClauseId]) -> io::Result<()> {
        let is_spent = |&&hint: &&ClauseId| {
            hint >= self.first_deletable && self.proof.last_use[hint as usize] == id
        };
        let spent = hints.iter().filter(is_spent).unique();
        let numbers = spent.map(|&hint| self.numbers[hint as usize]).collect_vec();
        if numbers.is_empty() {
            return Ok(());
        }
        self.line.write_deletion(self.last_number, &numbers)
    }

    /// For a RAT step, every candidate that is still there is listed in order, even one that needs no hints.
    fn collect_hints(&mut self, id: ClauseId) -> Vec<ClauseId> {
        let proof = self.proof;
        let given = StepHints::from_step(&proof.steps, id);
        let mut hints = given.shared.to_vec();
        let Some(pivot) = proof.get_pivot(id) else {
            return hints;
        };
        let mut hints_by_candidate = FxHashMap::default();
        for candidate in given.candidates() {
            hints_by_candidate.insert(candidate.id, candidate.hints);
        }
        let candidates = self.occurrences.entry(-pivot).or_default();
        candidates.retain(|&candidate| proof.last_use[candidate as usize] >= id);
        debug_assert!(candidates.is_sorted());
        for &candidate in candidates.iter() {
            hints.push(-candidate);
            if let Some(&its_hints) = hints_by_candidate.get(&candidate) {
                hints.extend(its_hints);
            }
        }
        hints
    }

    fn record_occurrences(&mut self, id: ClauseId) {
        for lit in self.proof.steps.get_clause(id) {
            if let Some(occurrences) = self.occurrences.get_mut(lit) {
                occurrences.push(id);
            }
        }
    }

    fn rename_literal(&mut self, lit: i32) -> i32 {
        let formula_variables = self.proof.steps.formula_variables;
        if lit.abs() <= formula_variables {
            return lit;
        }
        let next_free = formula_variables + self.new_variables.len() as i32 + 1;
        let variable = *self.new_variables.entry(lit.abs()).or_insert(next_free);
        variable * lit.signum()
    }
}

/// A line of LRAT in the making. A proof is nearly all numbers, and `write!` would be slow for them.
struct Line<'a> {
    out: &'a mut dyn Write,
    text: Vec<u8>,
}

impl Line<'_> {
    fn push(&mut self, number: i32) {
        self.text
            .extend(itoa::Buffer::new().format(number).as_bytes());
        self.text.push(b' ');
    }

    fn end_line(&mut self) -> io::Result<()> {
        self.text.extend(b"0\n");
        let written = self.out.write_all(&self.text);
        self.text.clear();
        written
    }

    /// A deletion begins with the number of the last step before it.
    fn write_deletion(&mut self, last: ClauseId, ids: &[ClauseId]) -> io::Result<()> {
        self.push(last);
        self.text.extend(b"d ");
        for &id in ids {
            self.push(id);
        }
        self.end_line()
    }
}
