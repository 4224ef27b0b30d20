//! The steps of a proof in memory, each with its hints.
//!
//! A proof can have millions of short steps. So all their literals share one vector, all their hints another, and each
//! clause only records where its part of the two ends.

use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};

/// All of a proof is held until it is trimmed, since only its end shows which steps are needed.
const MAX_BYTES: usize = 4_000_000_000;
/// What a clause and a literal take here and in the elaborator's watches and indices together.
const BYTES_PER_CLAUSE: usize = 80;
const BYTES_PER_LITERAL: usize = 12;

/// Counts from 1: the formula's clauses first, and then the steps without gaps.
pub(super) type ClauseId = i32;

/// A formula and what has been derived from it. It need not reach the empty clause.
pub struct Derivation {
    pub(super) formula_clauses: ClauseId,
    pub(super) formula_variables: i32,
    /// The clauses that the solver still held at the end, if it did not refute the formula and that is known.
    pub(super) kept: Option<Vec<ClauseId>>,
    literals: Vec<i32>,
    /// As in LRAT: a negative hint names a resolution candidate, and the hints after it belong to that candidate.
    hints: Vec<ClauseId>,
    /// By clause number. The first item only marks where clause 1 begins.
    ends: Vec<End>,
}

/// Where a clause ends. The limit on memory keeps both places within 32 bits.
#[derive(Clone, Copy, Default)]
struct End {
    literals: u32,
    hints: u32,
    is_rat: bool,
}

impl Derivation {
    /// A formula that holds the empty clause is refuted from the start. Solvers tend to write nothing for it.
    pub fn from_cnf(cnf: &Cnf) -> Derivation {
        let mut derivation = Derivation {
            formula_clauses: cnf.clause_count() as ClauseId,
            formula_variables: cnf.variables(),
            kept: None,
            literals: Vec::new(),
            hints: Vec::new(),
            ends: vec![End::default()],
        };
        for clause in cnf.clauses() {
            derivation.push(clause, &[], false);
        }
        if let Some(empty) = cnf.clauses().position(<[i32]>::is_empty) {
            derivation.push(&[], &[empty as ClauseId + 1], false);
        }
        derivation
    }

    /// The formula without any step.
    pub(super) fn clone_formula(&self) -> Derivation {
        let ends = self.ends[..=self.formula_clauses as usize].to_vec();
        let literal_count = ends[ends.len() - 1].literals as usize;
        Derivation {
            kept: None,
            literals: self.literals[..literal_count].to_vec(),
            hints: Vec::new(),
            ends,
            ..*self
        }
    }

    /// Adds a clause and gives its number. The first literal of a RAT step is its pivot.
    pub(super) fn push(&mut self, clause: &[i32], hints: &[ClauseId], is_rat: bool) -> ClauseId {
        debug_assert!(
            hints
                .iter()
                .all(|hint| (1..=self.last_id()).contains(&hint.abs()))
        );
        self.literals.extend(clause);
        self.hints.extend(hints);
        self.ends.push(End {
            literals: self.literals.len() as u32,
            hints: self.hints.len() as u32,
            is_rat,
        });
        self.last_id()
    }

    /// Fails once the steps take too much memory.
    pub(super) fn check_memory_limit(&self) -> Result<()> {
        let bytes = self.ends.len() * BYTES_PER_CLAUSE
            + self.literals.len() * BYTES_PER_LITERAL
            + self.hints.len() * size_of::<ClauseId>();
        if bytes > MAX_BYTES {
            Err(Error::limit(
                "the proof is over the limit of 4 GB in memory",
            ))
        } else {
            Ok(())
        }
    }

    /// The number of the newest clause.
    pub(super) fn last_id(&self) -> ClauseId {
        self.ends.len() as ClauseId - 1
    }

    pub fn is_refutation(&self) -> bool {
        self.last_id() > self.formula_clauses && self.get_clause(self.last_id()).is_empty()
    }

    pub(super) fn get_clause(&self, id: ClauseId) -> &[i32] {
        let start = self.ends[id as usize - 1].literals as usize;
        let end = self.ends[id as usize].literals as usize;
        &self.literals[start..end]
    }

    pub(super) fn get_hints(&self, id: ClauseId) -> &[ClauseId] {
        let start = self.ends[id as usize - 1].hints as usize;
        let end = self.ends[id as usize].hints as usize;
        &self.hints[start..end]
    }

    pub(super) fn is_rat(&self, id: ClauseId) -> bool {
        self.ends[id as usize].is_rat
    }
}
