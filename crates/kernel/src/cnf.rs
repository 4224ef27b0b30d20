//! Formulas in conjunctive normal form (CNF), as every encoder writes them.
//!
//! A literal is a Boolean variable or its negation, a clause says that at least one of its literals is true, and a
//! model is an assignment that satisfies every clause. As in the DIMACS format, variables are numbered from 1 and a
//! negation is a minus sign. Encoders mostly write implications: "a and b imply c" is the clause `[!a, !b, c]`.

use std::ops::Not;

/// A DIMACS literal or one of two constants, which [`Cnf::add_clause`] folds away.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lit(pub i32);

impl Lit {
    pub const TRUE: Lit = Lit(i32::MAX);
    pub const FALSE: Lit = Lit(-i32::MAX);
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        Lit(-self.0)
    }
}

/// No clause holds a constant, a repeated literal, or a literal with its negation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cnf {
    /// Each clause ends in 0.
    pub literals: Vec<i32>,
    pub variables: i32,
    clauses: usize,
    /// The name of each section, with the number of clauses before it.
    pub sections: Vec<(&'static str, usize)>,
}

impl Cnf {
    /// A new variable.
    pub fn new_variable(&mut self) -> Lit {
        self.variables += 1;
        Lit(self.variables)
    }

    /// Names the clauses that follow.
    pub fn begin_section(&mut self, name: &'static str) {
        self.sections.push((name, self.clauses));
    }

    /// Adds a clause without its false and repeated literals. One that is always true is left out.
    pub fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        for lit in clause {
            debug_assert_ne!(lit.0, 0, "0 only ends a clause");
            let so_far = &self.literals[start..];
            if lit == Lit::TRUE || so_far.contains(&-lit.0) {
                self.literals.truncate(start);
                return;
            }
            if lit != Lit::FALSE && !so_far.contains(&lit.0) {
                self.literals.push(lit.0);
            }
        }
        self.literals.push(0);
        self.clauses += 1;
    }

    /// A literal that is true exactly when both are.
    pub fn define_and(&mut self, a: Lit, b: Lit) -> Lit {
        match (a, b) {
            (Lit::FALSE, _) | (_, Lit::FALSE) => Lit::FALSE,
            (Lit::TRUE, other) | (other, Lit::TRUE) => other,
            _ => {
                let both = self.new_variable();
                self.add_clause([!both, a]);
                self.add_clause([!both, b]);
                self.add_clause([both, !a, !b]);
                both
            }
        }
    }

    /// A literal that is true exactly when either is.
    pub fn define_or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.define_and(!a, !b)
    }

    /// Requires that no two of the literals are true, with a clause for each pair.
    pub fn require_at_most_one(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let lits: Vec<Lit> = lits.into_iter().filter(|&lit| lit != Lit::FALSE).collect();
        for (index, &lit) in lits.iter().enumerate() {
            for &earlier in &lits[..index] {
                self.add_clause([!earlier, !lit]);
            }
        }
    }

    /// So many new literals, of which at least one is true.
    pub fn create_alternatives(&mut self, count: usize) -> Vec<Lit> {
        let lits = if count == 1 {
            vec![Lit::TRUE]
        } else {
            (0..count).map(|_| self.new_variable()).collect()
        };
        self.add_clause(lits.iter().copied());
        lits
    }

    pub fn variables(&self) -> i32 {
        self.variables
    }

    pub fn clause_count(&self) -> usize {
        self.clauses
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[i32]> {
        self.literals
            .split_inclusive(|&lit| lit == 0)
            .map(|clause| &clause[..clause.len() - 1])
    }
}

/// Clauses, and the literals in which a model spells out the grid.
pub struct Formula {
    pub cnf: Cnf,
    /// For each cell, the symbols it may hold and the literal that says so.
    pub cells: Vec<Vec<(i64, Lit)>>,
}

impl Formula {
    /// The formula that is just the empty clause, and so has no model.
    pub fn new_contradiction() -> Formula {
        let mut cnf = Cnf::default();
        cnf.begin_section("false outright");
        cnf.add_clause([]);
        Formula {
            cnf,
            cells: Vec::new(),
        }
    }
}
