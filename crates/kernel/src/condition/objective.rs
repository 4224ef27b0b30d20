//! An objective, as a record stores it.

use serde::{Deserialize, Serialize};

use super::syntax::{Expression, Relation, Syntax};
use crate::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Sense {
    Minimize,
    Maximize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ObjectiveRecord {
    pub sense: Sense,
    pub expression: Expression,
}

impl Sense {
    pub fn name(self) -> &'static str {
        match self {
            Sense::Minimize => "minimize",
            Sense::Maximize => "maximize",
        }
    }
}

impl ObjectiveRecord {
    /// The sentence of a certified optimum. No expression has a brace, so the braces show where it ends.
    pub fn describe_optimum(&self, question: &Model, value: i64) -> String {
        let extreme = match self.sense {
            Sense::Minimize => "least",
            Sense::Maximize => "greatest",
        };
        format!(
            "The {extreme} value of {{{}}} on any {question:#}, is {value}.",
            self.expression
        )
    }

    /// Whether the condition is what [`ObjectiveRecord::build_improvement`] gives for some value.
    pub fn is_improvement(&self, condition: &Expression) -> bool {
        matches!(&condition.syntax, Syntax::Comparison(left, chain)
            if **left == self.expression && matches!(chain[..], [(relation, _)] if relation == self.select_relation()))
    }

    fn select_relation(&self) -> Relation {
        match self.sense {
            Sense::Minimize => Relation::Less,
            Sense::Maximize => Relation::Greater,
        }
    }

    /// The condition that the objective is strictly better than `value`.
    pub fn build_improvement(&self, value: i64) -> Expression {
        self.expression
            .clone()
            .compare_with(self.select_relation(), value)
    }
}
