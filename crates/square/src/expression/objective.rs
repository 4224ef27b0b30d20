//! An integer expression to minimize or to maximize.

use std::fmt;

use num_bigint::BigInt;
use sdsq_kernel::condition::Conditions;
use sdsq_kernel::condition::circuit::Circuit;
use sdsq_kernel::condition::evaluate::evaluate_nodes;
use sdsq_kernel::condition::expand::{IntegerNode, expand_integer};
use sdsq_kernel::condition::objective::{ObjectiveRecord, Sense};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message;
use sdsq_kernel::message::Message;

use super::diagnostic::build_error;
use super::parser::parse_expression;
use crate::Square;
use crate::question::Question;

/// An integer expression in the language of [`Question::condition`], to be made as small or as large as it can be.
///
/// ```
/// use sdsq::{Objective, Square};
///
/// let square = Square::from_rows(&[[2, 0, 0], [2, -2, 1], [-2, 3, 2]])?;
/// assert_eq!(Objective::maximize("frequency(0)")?.evaluate(&square)?, Some(2));
/// # Ok::<(), sdsq::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Objective {
    record: ObjectiveRecord,
    /// As it was typed, for errors.
    text: String,
}

impl Objective {
    /// Parses an expression to be made as small as it can be.
    pub fn minimize(text: &str) -> Result<Objective> {
        Objective::parse(Sense::Minimize, text)
    }

    /// Parses an expression to be made as large as it can be.
    pub fn maximize(text: &str) -> Result<Objective> {
        Objective::parse(Sense::Maximize, text)
    }

    #[doc(hidden)]
    pub fn parse(sense: Sense, text: &str) -> Result<Objective> {
        let expression =
            parse_expression(text).map_err(|cause| build_error(sense.name(), text, cause))?;
        Ok(Objective {
            record: ObjectiveRecord { sense, expression },
            text: text.into(),
        })
    }

    #[doc(hidden)]
    pub fn from_record(record: ObjectiveRecord) -> Objective {
        let text = record.expression.to_string();
        Objective { record, text }
    }

    #[doc(hidden)]
    pub fn record(&self) -> &ObjectiveRecord {
        &self.record
    }

    /// The circuit of the question's conditions, with the objective added. The conditions' nodes keep their ids.
    #[doc(hidden)]
    pub fn compile_circuit(&self, question: &Question) -> Result<(Circuit, IntegerNode)> {
        let setting = self.record.sense.name();
        if question.variable_count() > 0 {
            return Err(Error::usage(message![
                Message::setting(setting),
                " clashes with ",
                Message::setting("generic"),
                " and ",
                Message::setting("variables"),
                ": an objective is about integers"
            ]));
        }
        let mut circuit = question
            .conditions()
            .map(Conditions::circuit)
            .cloned()
            .unwrap_or_default();
        let node = expand_integer(&mut circuit, question.shape, &self.record.expression);
        Ok((
            circuit,
            node.map_err(|cause| build_error(setting, &self.text, cause))?,
        ))
    }

    /// The value on a square of integers. It is `None` if the expression takes `min` or `max` of an empty list there.
    pub fn evaluate(&self, square: &Square) -> Result<Option<i64>> {
        let (circuit, node) = self.compile_circuit(&Question::like(square))?;
        let too_large = || {
            Error::limit(format!(
                "the value of {} on this square is over the limit of 64 bits",
                self.record.expression
            ))
        };
        let cells = square
            .to_integers()
            .ok_or_else(|| Error::usage("an objective needs a square of 64-bit integers"))?;
        let live_nodes = circuit.collect_reachable(&[node.value, node.is_defined]);
        let values = evaluate_nodes(&circuit, &live_nodes, cells.len(), |cell| {
            BigInt::from(cells[cell])
        })
        .ok_or_else(too_large)?;
        if values[node.is_defined] == BigInt::ZERO {
            return Ok(None);
        }
        i64::try_from(&values[node.value])
            .map(Some)
            .map_err(|_| too_large())
    }

    /// The question with one more condition: that the objective is strictly better than `value`.
    pub fn better_than(&self, question: &Question, value: i64) -> Result<Question> {
        let condition = self.record.build_improvement(value);
        question
            .clone()
            .add_condition(condition, self.record.sense.name(), &self.text)
    }
}

impl fmt::Display for Objective {
    /// Such as "maximize frequency(0)".
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.record.sense.name(), self.record.expression)
    }
}
