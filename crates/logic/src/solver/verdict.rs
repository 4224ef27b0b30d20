//! What every solver gives, embedded or outside, and what an embedded SAT solver can be asked.

use sdsq_kernel::error::Result;

/// What a solver says of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict<Model> {
    Satisfiable(Model),
    Unsatisfiable,
    Unknown,
}

/// The model of a SAT solver: a truth value for each variable, or none where the solver left it open.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Assignment {
    /// By variable. Variables count from 1, so the first item is unused.
    values: Vec<Option<bool>>,
}

impl Assignment {
    /// Every one of so many variables is open.
    #[cfg(feature = "cadical")]
    pub(super) fn new_unassigned(variables: i32) -> Assignment {
        Assignment {
            values: vec![None; variables as usize + 1],
        }
    }

    /// Whether a literal is true, or `None` if its variable is open.
    pub fn get_value(&self, lit: i32) -> Option<bool> {
        let variable = lit.unsigned_abs() as usize;
        let variable_is_true = self.values.get(variable).copied().flatten()?;
        Some(variable_is_true == (lit > 0))
    }

    /// A solver leaves a variable open only if either value will do, so an open one counts as false.
    pub fn is_true(&self, lit: i32) -> bool {
        self.get_value(lit).unwrap_or(lit < 0)
    }

    /// Makes a literal true.
    pub(super) fn set_literal(&mut self, lit: i32) {
        let variable = lit.unsigned_abs() as usize;
        if self.values.len() <= variable {
            self.values.resize(variable + 1, None);
        }
        self.values[variable] = Some(lit > 0);
    }
}

/// An embedded solver that takes more clauses between calls.
pub trait Sat {
    fn add_clause(&mut self, clause: &[i32]);

    /// Gives up after about `conflicts` conflicts, if that is set; the solver is then of no further use.
    fn solve(&mut self, conflicts: Option<u32>) -> Result<Verdict<Assignment>>;
}
