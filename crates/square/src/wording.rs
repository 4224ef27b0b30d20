//! Why a question plainly has no answer, in words.

use crate::naming::RulesNaming;
use itertools::Itertools;

use crate::question::Question;
use sdsq_kernel::infeasibility::InfeasibilityReason;
use sdsq_kernel::rules::Rules;

impl Question {
    /// The reason why there is no square, if one can be seen without a search.
    #[doc(hidden)]
    pub fn explain_infeasibility(&self, rules: &Rules) -> Option<String> {
        let Some(infeasibility) = self
            .find_infeasibility(rules)
            .or_else(|| self.find_impossible_line(rules))
        else {
            return self.find_short_reason(rules);
        };
        let values = rules.max_value_count();
        let limit = self.effective_bound().unwrap_or_default();
        let reason = match infeasibility {
            InfeasibilityReason::InTheRules(reason) => reason.into(),
            InfeasibilityReason::TooManyVariables => {
                format!(
                    "it has at most {values} different entries, and a line sum ties them together"
                )
            }
            InfeasibilityReason::ListedTwice(value) => {
                format!("{value} is given twice among cells that must all differ")
            }
            InfeasibilityReason::TooManyGivenValues => {
                let given = self.required_values().unique().count();
                format!("it has {values} different entries, but {given} are given or wanted")
            }
            InfeasibilityReason::TightBound => {
                let available = rules.iter_values_within(limit).count();
                if rules.allowed.has_sets() {
                    format!("it needs {values} different values, and only {available} can occur")
                } else {
                    format!("it needs {values} different values, and the bound leaves {available}")
                }
            }
            InfeasibilityReason::OutsideBound(value) if rules.allowed.has_sets() => format!(
                "{} is outside the bound {limit}, which holds for the allowed values",
                self.describe_required_value(value)
            ),
            InfeasibilityReason::OutsideBound(value) => {
                format!(
                    "{} is outside the bound {limit}",
                    self.describe_required_value(value)
                )
            }
            InfeasibilityReason::Avoided(value) if rules.avoid.contains(&value) => {
                format!("{} is to be avoided", self.describe_required_value(value))
            }
            InfeasibilityReason::Avoided(value) => {
                format!(
                    "{} is not among the allowed values",
                    self.describe_required_value(value)
                )
            }
            InfeasibilityReason::GivenTooOften(value) => {
                format!("{value} is given more often than its stated frequency")
            }
            InfeasibilityReason::TooFrequent => format!(
                "the stated frequencies and the other values need more than its {} cells",
                self.shape.cell_count()
            ),
            InfeasibilityReason::NothingPositive => {
                "every line has a positive sum, but no positive value is allowed".into()
            }
            InfeasibilityReason::LineSum { index, sum } => {
                explain_impossible_sum(rules, index, sum)
            }
        };
        Some(reason)
    }

    /// A value that is given or required, with its position if it has one.
    fn describe_required_value(&self, value: i64) -> String {
        match self.givens().find(|&(_, given)| given == value) {
            Some((cell, _)) => format!("the given {value} at {}", self.shape.format_position(cell)),
            None => format!("the wanted {value}"),
        }
    }
}

fn explain_impossible_sum(rules: &Rules, index: usize, sum: i128) -> String {
    let cause = match rules.lines[index].stated {
        Some(stated) if i128::from(stated) != sum => format!("{stated} is stated"),
        _ if sum < 1 => "every entry occurs at least once".into(),
        _ => format!("the entry that it describes cannot occur exactly {sum} times"),
    };
    format!("{} sums to {sum}, but {cause}", rules.name_line(index))
}
