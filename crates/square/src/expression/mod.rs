//! Conditions and objectives as text: parsing, errors with a marker, and what a square makes of them.

mod diagnostic;
pub mod objective;
pub mod parser;
pub(crate) mod violations;

use sdsq_kernel::condition::Conditions;
use sdsq_kernel::condition::syntax::Expression;
use sdsq_kernel::constraint::{Constraint, ConstraintType};
use sdsq_kernel::error::{Error, Result};

use crate::question::Question;
use diagnostic::build_error;
use parser::parse_expression;

impl Question {
    /// Requires a condition, besides any already required. This is `--where`, which is a keyword in Rust.
    ///
    /// The language is a subset of Python's expressions, with `a..b` for a range that includes its ends. Conditions are
    /// about integers, so they clash with [`Question::variables`].
    ///
    /// ```
    /// use sdsq::{Options, Question, count};
    ///
    /// let question = Question::new(4)?.bound(4)?.condition("sum(x < 0 for x in cells) <= 4")?;
    /// assert!(count(&question, &Options::default())?.totals.classes < Some(95));
    /// assert!(Question::new(4)?.condition("r5c1 == 0").is_err());
    /// # Ok::<(), sdsq::Error>(())
    /// ```
    pub fn condition(self, text: &str) -> Result<Question> {
        let expression =
            parse_expression(text).map_err(|cause| build_error("where", text, cause))?;
        self.add_condition(expression, "where", text)
    }

    /// An error shows `text` as the value of `setting`.
    fn add_condition(self, expression: Expression, setting: &str, text: &str) -> Result<Question> {
        let conditions = self
            .conditions()
            .cloned()
            .unwrap_or_else(|| Conditions::new(self.shape));
        // Dropping the question's own reference lets the circuit grow in place.
        let question = self.without_constraints(&[ConstraintType::Conditions]);
        let conditions = conditions
            .with_expression(expression)
            .map_err(|cause| build_error(setting, text, cause))?;
        question.require_constraint(Constraint::Conditions(conditions))
    }

    /// The conditions, each as the sentence of a claim prints it.
    pub fn condition_texts(&self) -> Vec<String> {
        self.conditions()
            .into_iter()
            .flat_map(Conditions::expressions)
            .map(ToString::to_string)
            .collect()
    }

    /// Whether these cells meet the conditions, if there are any.
    #[doc(hidden)]
    pub fn meets_conditions(&self, cells: &[i64]) -> Result<bool> {
        let verdict = self.conditions().map_or(Some(true), |conditions| {
            conditions.evaluate_conjuncts(cells)
        });
        verdict.ok_or_else(|| {
            Error::unsettled(
                "a condition reads a value that is too large to be tested for being prime",
            )
        })
    }

    /// A question with the same squares, in which flags stand for the conditions that they can express. It is for
    /// methods to work on, and must not be stored or shown.
    #[doc(hidden)]
    pub fn to_presolved(&self) -> Question {
        self.presolve_conditions().into()
    }

    /// The same without the conditions that remain. Every square of this question answers it.
    #[doc(hidden)]
    pub fn to_relaxed(&self) -> Question {
        self.relax_conditions().into()
    }
}
