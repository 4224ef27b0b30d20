//! Replays a proof that a formula has no model. The proof is LRAT text, and is read one line at a time.
//!
//! The clauses of the formula are numbered from 1. Each line of the proof deletes clauses, or adds one:
//!
//! ```text
//! NUMBER d NUMBERS 0
//! NUMBER LITERALS 0 HINTS 0
//! ```
//!
//! The checker keeps one invariant: **if the formula has a model, then so have the clauses that it holds now.** No
//! assignment satisfies the empty clause, so a proof that adds it shows that the formula has no model. Deleting a
//! clause loses no model. A clause is added only if one of two rules allows it.
//!
//! # Unit propagation
//!
//! Assume that every literal of the new clause is false, and go through the clauses that the hints name. Each must
//! have just one literal that is not false, which is then forced to be true, until one has none left. That conflict
//! shows that no model breaks the new clause. Take these three clauses:
//!
//! ```text
//! 1: a or b        2: a or not b        3: not a
//! ```
//!
//! The line `4 1 0 1 2 0` adds the clause "a": with a false, clause 1 forces b, and clause 2 is a conflict. Then
//! `5 0 4 3 0` adds the empty clause: clause 4 forces a, and clause 3 is a conflict. The checker never searches, so a
//! wrong hint can only make it reject.
//!
//! # Resolution asymmetric tautology (RAT)
//!
//! This rule may lose models, but never the last one. Solvers need it to define new variables. The first literal of
//! the new clause is its *pivot*, and each clause that holds the pivot's negation is a *candidate*. For every
//! candidate, assuming its other literals false as well must lead to a conflict by unit propagation.
//!
//! Now take a model that breaks the new clause, and make the pivot true in it. That satisfies the new clause, and can
//! harm only candidates. But the conflicts show that the model satisfies each candidate by some other literal. So the
//! changed assignment is a model of everything. A new variable is no special case: it has no candidates yet.

use std::io::{BufRead, Read};

use rustc_hash::FxHashMap;

use crate::cnf::Cnf;

const MAX_LINE_BYTES: u64 = 64 << 20;
const LINES_BETWEEN_POLLS: u64 = 1024;
const NO_CONFLICT: &str = "wrong hints: they end without a conflict";
const MALFORMED: &str = "the step is cut off or malformed";

const TRUE: i8 = 1;
const FALSE: i8 = -1;
const UNASSIGNED: i8 = 0;

/// Succeeds only if every line is a valid step and one of them derives the empty clause. Without `allows_rat` a step
/// must follow by unit propagation and keep to the formula's variables.
///
/// `keep_going` is asked now and then, so that a caller can end a long check.
pub fn check_proof(
    cnf: &Cnf,
    mut proof: impl BufRead,
    allows_rat: bool,
    mut keep_going: impl FnMut() -> bool,
) -> Result<(), String> {
    let mut checker = Checker::new(cnf, allows_rat);
    // Both buffers serve every line, since a proof can have many millions.
    let mut line = Vec::new();
    let mut numbers = Vec::new();
    let mut has_steps = false;
    for line_number in 1u64.. {
        let on_this_line = |cause: &str| format!("line {line_number} of the proof: {cause}");
        line.clear();
        let mut limited = proof.by_ref().take(MAX_LINE_BYTES);
        let length = limited
            .read_until(b'\n', &mut line)
            .map_err(|cause| format!("the proof cannot be read: {cause}"))?;
        if length == 0 {
            break;
        }
        if length as u64 == MAX_LINE_BYTES {
            return Err(on_this_line("the line is too long"));
        }
        if line_number % LINES_BETWEEN_POLLS == 0 && !keep_going() {
            return Err(on_this_line("the check was stopped"));
        }
        if line.starts_with(b"c") || line.trim_ascii().is_empty() {
            continue;
        }
        let step =
            ProofLine::parse_line(&line, &mut numbers).map_err(|cause| on_this_line(&cause))?;
        checker
            .take_step(step)
            .map_err(|cause| on_this_line(&cause))?;
        has_steps = true;
    }
    if checker.has_empty_clause {
        Ok(())
    } else if has_steps {
        Err("the proof never reaches the empty clause".into())
    } else {
        Err("the proof is empty".into())
    }
}

/// One line of a proof. An id is the number of a clause.
enum ProofLine<'a> {
    Delete {
        ids: &'a [i64],
    },
    Add {
        id: i64,
        literals: &'a [i64],
        hints: &'a [i64],
    },
}

impl<'a> ProofLine<'a> {
    /// Reads a line, and keeps its numbers in the buffer `numbers`.
    fn parse_line(line: &[u8], numbers: &'a mut Vec<i64>) -> Result<ProofLine<'a>, String> {
        let words = line.split(u8::is_ascii_whitespace);
        let mut words = words.filter(|word| !word.is_empty()).peekable();
        let id = parse_number(words.next().unwrap_or_default())?;
        let is_deletion = words.next_if(|word| *word == b"d").is_some();
        numbers.clear();
        for word in words {
            numbers.push(parse_number(word)?);
        }

        let mut rest = &numbers[..];
        let step = if is_deletion {
            ProofLine::Delete {
                ids: take_list(&mut rest)?,
            }
        } else {
            let literals = take_list(&mut rest)?;
            let hints = take_list(&mut rest)?;
            ProofLine::Add {
                id,
                literals,
                hints,
            }
        };
        if !rest.is_empty() {
            return Err(MALFORMED.into());
        }
        Ok(step)
    }
}

/// Takes the numbers before the first 0, and drops that 0.
fn take_list<'a>(numbers: &mut &'a [i64]) -> Result<&'a [i64], &'static str> {
    let end = numbers
        .iter()
        .position(|&number| number == 0)
        .ok_or(MALFORMED)?;
    let list = &numbers[..end];
    *numbers = &numbers[end + 1..];
    Ok(list)
}

fn parse_number(word: &[u8]) -> Result<i64, String> {
    if let Ok(text) = std::str::from_utf8(word)
        && let Ok(number) = text.parse()
    {
        return Ok(number);
    }
    let shown = word.escape_ascii().to_string();
    Err(format!("\"{shown:.40}\" is not a 64-bit number"))
}

struct Checker {
    /// The clauses that are not deleted, by id.
    clauses: FxHashMap<i64, Box<[i32]>>,
    /// Ids must ascend, so a new clause never replaces an old one.
    last_id: i64,
    /// What the current step has assumed or forced, by variable. Between steps all are unassigned.
    values: Vec<i8>,
    /// The literals that are true in `values`, oldest first.
    trail: Vec<i32>,
    /// How often each literal occurs in `clauses`, or `None` if RAT steps are not allowed.
    occurrences: Option<FxHashMap<i32, i64>>,
    has_empty_clause: bool,
}

impl Checker {
    fn new(cnf: &Cnf, allows_rat: bool) -> Checker {
        let mut checker = Checker {
            clauses: FxHashMap::default(),
            last_id: 0,
            values: vec![UNASSIGNED; cnf.variables() as usize + 1],
            trail: Vec::new(),
            occurrences: allows_rat.then(FxHashMap::default),
            has_empty_clause: false,
        };
        for (id, clause) in (1..).zip(cnf.clauses()) {
            checker.insert(id, clause.into());
        }
        checker
    }

    fn take_step(&mut self, step: ProofLine) -> Result<(), String> {
        debug_assert!(self.trail.is_empty(), "no assumption outlives its step");
        match step {
            ProofLine::Delete { ids } => self.delete_clauses(ids),
            ProofLine::Add {
                id,
                literals,
                hints,
            } => self.add_clause(id, literals, hints),
        }
    }

    fn delete_clauses(&mut self, ids: &[i64]) -> Result<(), String> {
        for &id in ids {
            let Some(clause) = self.clauses.remove(&id) else {
                return Err(format_missing_clause("deletes", id));
            };
            self.count_occurrences(&clause, -1);
        }
        Ok(())
    }

    fn add_clause(&mut self, id: i64, literals: &[i64], hints: &[i64]) -> Result<(), String> {
        if id <= self.last_id {
            return Err(format!(
                "clause number {id} does not come after {}",
                self.last_id
            ));
        }
        let mut clause = Vec::with_capacity(literals.len());
        for &literal in literals {
            clause.push(self.admit_literal(literal)?);
        }
        if !self.assume_false(clause.iter().copied()) {
            return Err("the clause holds a literal and its negation".into());
        }
        // A negative hint names a candidate of the RAT rule. The hints before the first serve all candidates.
        let shared = hints.iter().take_while(|&&hint| hint > 0).count();
        if !self.reaches_conflict(&hints[..shared])? {
            self.check_rat(&clause, &hints[shared..])?;
        }
        self.undo_assignments(0);
        self.has_empty_clause |= clause.is_empty();
        self.insert(id, clause.into());
        Ok(())
    }

    fn insert(&mut self, id: i64, clause: Box<[i32]>) {
        debug_assert!(id > self.last_id);
        self.last_id = id;
        self.count_occurrences(&clause, 1);
        self.clauses.insert(id, clause);
    }

    /// A new variable must take the next free number, which keeps the memory in proportion to the proof.
    fn admit_literal(&mut self, literal: i64) -> Result<i32, String> {
        let variable = literal.unsigned_abs();
        let allows_new_variables = self.occurrences.is_some();
        if allows_new_variables && variable == self.values.len() as u64 {
            self.values.push(UNASSIGNED);
        }
        match i32::try_from(literal) {
            Ok(literal) if variable < self.values.len() as u64 => Ok(literal),
            _ => Err(format!("variable {variable} is not in the formula")),
        }
    }

    /// The RAT rule, with the clause already assumed false. The hints come in groups: a candidate's id, negated, and
    /// then the hints that lead to its conflict.
    fn check_rat(&mut self, clause: &[i32], hints: &[i64]) -> Result<(), String> {
        let may_be_rat = !clause.is_empty() && self.occurrences.is_some();
        if !may_be_rat && hints.is_empty() {
            return Err(NO_CONFLICT.into());
        }
        let Some(&pivot) = clause.first() else {
            return Err("it is a RAT step, but the empty clause has no pivot".into());
        };
        let Some(occurrences) = &self.occurrences else {
            return Err("it is a RAT step, which a certificate of version 1 cannot hold".into());
        };
        debug_assert_eq!(self.get_value(pivot), FALSE);
        // This is never below the number of candidates. So if as many different ones pass, none was left out.
        let candidates = occurrences.get(&-pivot).copied().unwrap_or(0);

        let mut resolved = 0;
        let mut previous_id = 0;
        for group in hints.chunk_by(|_, &next| next > 0) {
            let id = group[0].saturating_neg();
            let other_literals = self.get_candidate_literals(id, pivot)?;
            if id <= previous_id {
                return Err("its resolution candidates do not ascend".into());
            }
            previous_id = id;

            let shared_assumptions = self.trail.len();
            // If one of the other literals is true already, assuming it false is a conflict by itself.
            let is_consistent = self.assume_false(other_literals.into_iter());
            if is_consistent && !self.reaches_conflict(&group[1..])? {
                return Err(format!("{NO_CONFLICT} for the candidate {id}"));
            }
            self.undo_assignments(shared_assumptions);
            resolved += 1;
        }
        if resolved != candidates {
            return Err(format!(
                "{NO_CONFLICT}, and resolve {resolved} of the {candidates} candidates of pivot {pivot}"
            ));
        }
        Ok(())
    }

    /// The literals of a candidate, but for the pivot's negation.
    fn get_candidate_literals(&self, id: i64, pivot: i32) -> Result<Vec<i32>, String> {
        let Some(candidate) = self.clauses.get(&id) else {
            return Err(format_missing_clause("resolves with", id));
        };
        if !candidate.contains(&-pivot) {
            return Err(format!(
                "clause {id} is no candidate: it lacks the negation of the pivot {pivot}"
            ));
        }
        let mut rest = candidate.to_vec();
        rest.retain(|&literal| literal != -pivot);
        Ok(rest)
    }

    /// Makes the literals false, and says whether that could be done: it cannot if one of them is true already.
    fn assume_false(&mut self, literals: impl Iterator<Item = i32>) -> bool {
        for literal in literals {
            if self.get_value(literal) == TRUE {
                return false;
            }
            self.make_true(-literal);
        }
        true
    }

    /// Unit propagation along the hints. Says whether it meets a clause whose literals are all false.
    fn reaches_conflict(&mut self, hints: &[i64]) -> Result<bool, String> {
        for &hint in hints {
            let Some(clause) = self.clauses.get(&hint) else {
                return Err(format_missing_clause("cites", hint));
            };
            let mut not_false = clause
                .iter()
                .filter(|&&literal| self.get_value(literal) != FALSE);
            let Some(&forced) = not_false.next() else {
                return Ok(true);
            };
            // A clause of the proof may repeat a literal.
            if not_false.any(|&other| other != forced) {
                return Err(format!("wrong hint: clause {hint} is not unit"));
            }
            self.make_true(forced);
        }
        Ok(false)
    }

    fn count_occurrences(&mut self, clause: &[i32], change: i64) {
        let Some(occurrences) = &mut self.occurrences else {
            return;
        };
        for &literal in clause {
            let count = occurrences.entry(literal).or_default();
            *count += change;
            debug_assert!(*count >= 0, "only clauses that were counted are deleted");
        }
    }

    /// Negating a literal swaps [`TRUE`] and [`FALSE`], which are each other's negatives.
    fn get_value(&self, literal: i32) -> i8 {
        self.values[literal.unsigned_abs() as usize] * literal.signum() as i8
    }

    fn make_true(&mut self, literal: i32) {
        debug_assert_ne!(self.get_value(literal), FALSE);
        if self.get_value(literal) == UNASSIGNED {
            self.values[literal.unsigned_abs() as usize] = literal.signum() as i8;
            self.trail.push(literal);
        }
    }

    /// Takes back all but the first `kept` assignments.
    fn undo_assignments(&mut self, kept: usize) {
        for literal in self.trail.drain(kept..) {
            self.values[literal.unsigned_abs() as usize] = UNASSIGNED;
        }
    }
}

fn format_missing_clause(verb: &str, id: i64) -> String {
    format!("it {verb} clause {id}, which is deleted or missing")
}
