//! What solvers and decoders do with clauses and models, and the checker does not.

use crate::cnf::{Cnf, Lit};
use crate::formula::Formula;
use crate::number::Number;

/// A run of clauses that say one thing. Their numbers count from 1, as in a proof.
pub struct SectionSpan {
    pub name: &'static str,
    pub first: usize,
    pub last: usize,
}

impl Lit {
    /// Whether it is true under a model, which says so for each DIMACS literal.
    pub fn is_true_under(self, mut is_true: impl FnMut(i32) -> bool) -> bool {
        self == Lit::TRUE || (self != Lit::FALSE && is_true(self.0))
    }

    /// `None` for the constants.
    pub fn to_dimacs(self) -> Option<i32> {
        (self.0.abs() != i32::MAX).then_some(self.0)
    }
}

impl Cnf {
    /// Adds a clause from elsewhere, and with it any variables that are new.
    pub fn add_dimacs(&mut self, clause: &[i32]) {
        for lit in clause {
            self.variables = self.variables.max(lit.abs());
        }
        self.add_clause(clause.iter().map(|&lit| Lit(lit)));
    }

    /// A position to pass to [`Cnf::iter_clauses_since`] after more clauses are added.
    pub fn mark(&self) -> usize {
        self.literals.len()
    }

    pub fn iter_clauses_since(&self, mark: usize) -> impl Iterator<Item = &[i32]> {
        self.literals[mark..]
            .split_inclusive(|&lit| lit == 0)
            .map(|clause| &clause[..clause.len() - 1])
    }

    /// Each section that has clauses.
    pub fn sections(&self) -> Vec<SectionSpan> {
        let mut spans = Vec::new();
        for (index, &(name, clauses_before)) in self.sections.iter().enumerate() {
            let last = match self.sections.get(index + 1) {
                Some(&(_, clauses_before_next)) => clauses_before_next,
                None => self.clause_count(),
            };
            if clauses_before < last {
                spans.push(SectionSpan {
                    name,
                    first: clauses_before + 1,
                    last,
                });
            }
        }
        spans
    }
}

impl Number {
    /// The value under a model of the formula.
    pub fn decode_value(&self, mut is_true: impl FnMut(i32) -> bool) -> i64 {
        // The literals say "at least this value", so the true ones come first, and the very first is always true.
        let reached = self
            .reaches
            .partition_point(|lit| lit.is_true_under(&mut is_true));
        self.values()[reached - 1]
    }
}

impl Formula {
    /// The symbol in each cell, or `None` if the model leaves a cell empty.
    pub fn decode_cells(&self, mut is_true: impl FnMut(i32) -> bool) -> Option<Vec<i64>> {
        if self.cells.is_empty() {
            return None;
        }
        let mut symbols = Vec::new();
        for choices in &self.cells {
            let &(symbol, _) = choices
                .iter()
                .find(|(_, lit)| lit.is_true_under(&mut is_true))?;
            symbols.push(symbol);
        }
        Some(symbols)
    }
}
