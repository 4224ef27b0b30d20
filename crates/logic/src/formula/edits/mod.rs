//! Finds what a user has changed in an exported formula, and evaluates the additions on a solver's model.
//!
//! The file is compared with the formula that its header describes. Both are split into *statements*: clauses, linear
//! constraints, SMT-LIB commands or MiniZinc items. Comments, spacing and the order of statements do not count, nor do
//! the cubes of iCNF, solver options and output commands.

mod boolean;
mod smt_terms;
mod statements;

use std::fmt;

use rustc_hash::FxHashMap;

use super::Language;
pub use boolean::{evaluate_boolean, parse_clauses};
use sdsq_kernel::error::{Error, Result};
pub use smt_terms::evaluate_smt;
pub use statements::Statement;
use statements::split_statements;

/// The difference between a file and the formula that its header describes.
#[derive(Default)]
pub struct Edits {
    added: Vec<Statement>,
    pub removed_count: usize,
    /// Whether the file differs in more than comments. It may then number its clauses differently.
    pub is_rewritten: bool,
}

impl Edits {
    /// A file that is only a header stands for the formula that it describes.
    pub fn find_edits(language: Language, text: &str, original: &str) -> Edits {
        let is_content = |line: &&str| {
            let is_cube = language == Language::Icnf && line.starts_with('a');
            !is_cube && !line.starts_with(language.comment_prefix()) && !line.is_empty()
        };
        let mut lines = text.lines().filter(is_content).peekable();
        if lines.peek().is_none() || lines.eq(original.lines().filter(is_content)) {
            return Edits::default();
        }
        let mut is_present: FxHashMap<String, bool> = split_statements(language, original)
            .into_iter()
            .map(|statement| (statement.text, false))
            .collect();
        let mut added = Vec::new();
        for statement in split_statements(language, text) {
            match is_present.get_mut(&statement.text) {
                Some(is_present) => *is_present = true,
                None => added.push(statement),
            }
        }
        Edits {
            added,
            removed_count: is_present
                .values()
                .filter(|&&is_present| !is_present)
                .count(),
            is_rewritten: true,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed_count == 0
    }

    /// Fails if `evaluate` says that the model violates an added statement. Returns the number that it cannot decide.
    pub fn check_added(&self, evaluate: impl Fn(&str) -> Option<bool>) -> Result<usize> {
        let mut unchecked_count = 0;
        for statement in &self.added {
            match evaluate(&statement.text) {
                Some(true) => {}
                None => unchecked_count += 1,
                Some(false) => {
                    return Err(Error::input(format!(
                        "the model violates the statement that was added on line {} of the formula",
                        statement.line
                    )));
                }
            }
        }
        Ok(unchecked_count)
    }
}

impl fmt::Display for Edits {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "the formula was edited (statements added: {}",
            self.added.len()
        )?;
        if let Some(first) = self.added.first() {
            write!(f, ", the first on line {}", first.line)?;
        }
        write!(f, "; removed: {})", self.removed_count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Language::*;

    #[test]
    fn only_statements_count_as_edits() {
        let cnf = "c x\np cnf 3 2\n1 -2 0\n3 0\n";
        let smt = "(declare-const a Int)\n(assert (< a 1))\n(check-sat)\n";
        let opb = "* x\n+1 x1 -1 x2 >= 0 ;\n";
        let mzn = "var 1..3: a;\nconstraint a < 3;\nsolve satisfy;\n";
        for (language, original, text, expected) in [
            (Dimacs, cnf, "c only a header\n", (0, 0)),
            (
                Dimacs,
                cnf,
                "p cnf 9 2\r\n3 0 -2\r\nc x\r\n  1 0\r\n",
                (0, 0),
            ),
            (Dimacs, cnf, "p cnf 3 2\n1 -2 0\n3 0\n2 0\n", (1, 0)),
            (Dimacs, cnf, "p cnf 3 2\n1 -2 0\n3 0\n2", (1, 0)),
            (Dimacs, cnf, "p cnf 3 2\n1 2 0\n3 0\n", (1, 1)),
            (Icnf, cnf, "p inccnf\n1 -2 0\n3 0\na 1 0\n", (0, 0)),
            (Wcnf, "h 1 0\n2 -1 0\n", "h 1 0\n3 -1 0\n", (1, 1)),
            (Opb, opb, "+1 x1\n-1 x2 >= 0;\n+1 x1 = 1;", (1, 0)),
            (
                Smtlib,
                smt,
                "(set-info :source |a (; b|)(declare-const a Int) ; c\n(assert(< a\n1))(exit)",
                (0, 0),
            ),
            (
                Smtlib,
                smt,
                "(declare-const a Int)(assert (< a 1))(check-sat-assuming (false))",
                (1, 0),
            ),
            (
                Minizinc,
                mzn,
                "var 1..3: a; /* ; */ constraint a<3; % ;\nsolve satisfy; output [\";\"];",
                (0, 0),
            ),
            (
                Minizinc,
                mzn,
                "var 1..3: a;\nconstraint a < 2;\nsolve satisfy;\n",
                (1, 1),
            ),
        ] {
            let edits = Edits::find_edits(language, text, original);
            assert_eq!((edits.added.len(), edits.removed_count), expected, "{text}");
        }
    }
}
