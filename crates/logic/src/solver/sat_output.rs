//! Reads what a SAT solver printed: the competition format, or the result file of MiniSat or Glucose.
//!
//! Both of these say that variable 1 is true and variable 2 is false:
//!
//! ```text
//! c any comment            SAT
//! s SATISFIABLE            1 -2 0
//! v 1 -2 0
//! ```

use super::solver_limit::SolverLimit;
use super::verdict::{Assignment, Verdict};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

/// The verdict is the `s` line, never an exit code. A model needs no verdict, since it is checked anyway. `None`
/// means that there is neither, as after a timeout.
pub fn parse_output(text: &str, variables: i32) -> Result<Option<Verdict<Assignment>>> {
    let mut verdict = None;
    let mut models = Models::default();
    // Whether a line of numbers is part of a model even without a `v`.
    let mut takes_bare_values = is_bare_model(text);
    for (index, line) in text.lines().enumerate() {
        let fault = |cause: String| Error::from_line(index + 1, cause);
        let words: Vec<&str> = line.split_whitespace().collect();
        if let Some(said) = parse_verdict(&words) {
            if verdict.as_ref().is_some_and(|earlier| *earlier != said) {
                return Err(fault("this verdict contradicts an earlier one".into()));
            }
            verdict = Some(said);
            takes_bare_values = words == ["SAT"] || words == ["sat"];
            continue;
        }
        let values = match words.split_first() {
            Some((&"s", _)) => {
                return Err(fault(format!(
                    "{} is cut off or is no verdict",
                    quote_text(line)
                )));
            }
            Some((&"v", values)) => values,
            Some((first, _)) if takes_bare_values && first.parse::<i64>().is_ok() => &words,
            _ => continue,
        };
        for word in values {
            models.take_word(word, variables).map_err(fault)?;
        }
    }
    // Z3 writes no closing 0. A file that stops within a line, short of the last variable, has lost its end.
    if let Some(open) = &models.open {
        if !text.ends_with('\n') && open.get_value(variables).is_none() {
            return Err(Error::input("the model is cut off: it does not end in 0"));
        }
        models.close_model().map_err(Error::input)?;
    }
    if verdict.is_none() && models.closed.is_none() && SolverLimit::from_output(text).is_some() {
        return Ok(Some(Verdict::Unknown));
    }
    combine_verdict(verdict, models.closed)
}

/// The verdict that a line of these words states, if any.
pub(super) fn parse_verdict(words: &[&str]) -> Option<Verdict<()>> {
    match words {
        ["s", "SATISFIABLE"] | ["SATISFIABLE" | "SAT" | "sat"] => Some(Verdict::Satisfiable(())),
        ["s", "UNSATISFIABLE"] | ["UNSATISFIABLE" | "UNSAT" | "unsat"] => {
            Some(Verdict::Unsatisfiable)
        }
        ["s", "UNKNOWN" | "INDETERMINATE"] | ["INDETERMINATE" | "INDET" | "unknown"] => {
            Some(Verdict::Unknown)
        }
        _ => None,
    }
}

/// Joins what was said and what was shown, if they fit each other.
pub(super) fn combine_verdict(
    said: Option<Verdict<()>>,
    model: Option<Assignment>,
) -> Result<Option<Verdict<Assignment>>> {
    const NO_MODEL: &str = "it says satisfiable but shows no model (MiniSat and Glucose write theirs to a result file, and RC2 needs -vv)";
    match (said, model) {
        (Some(Verdict::Satisfiable(())) | None, Some(model)) => {
            Ok(Some(Verdict::Satisfiable(model)))
        }
        (Some(Verdict::Satisfiable(())), None) => Err(Error::input(NO_MODEL)),
        (_, Some(_)) => Err(Error::input(
            "it shows a model but does not say satisfiable",
        )),
        (Some(Verdict::Unsatisfiable), None) => Ok(Some(Verdict::Unsatisfiable)),
        (Some(Verdict::Unknown), None) => Ok(Some(Verdict::Unknown)),
        (None, None) => Ok(None),
    }
}

/// Whether some line is a comment, which shows that a SAT solver has at least started.
pub fn has_comment(text: &str) -> bool {
    text.lines()
        .any(|line| line == "c" || line.starts_with("c "))
}

/// One list of numbers and nothing else, unlike a formula or a proof.
fn is_bare_model(text: &str) -> bool {
    let mut words = text.split_whitespace();
    let Some(last) = words.next_back() else {
        return false;
    };
    let is_literal = |word: &str| word.parse::<i64>().is_ok_and(|lit| lit != 0);
    last.parse::<i64>().is_ok() && words.all(is_literal)
}

/// A model may be printed more than once.
#[derive(Default)]
struct Models {
    /// The last one that has reached its 0.
    closed: Option<Assignment>,
    /// The one that is being read.
    open: Option<Assignment>,
}

impl Models {
    fn take_word(&mut self, word: &str, variables: i32) -> Result<(), String> {
        let open = self.open.get_or_insert_default();
        match word.parse::<i64>() {
            Ok(0) => return self.close_model(),
            Ok(lit) if lit.unsigned_abs() > variables as u64 => {
                return Err(format!(
                    "variable {} is not in the formula: this answers a different one",
                    lit.unsigned_abs()
                ));
            }
            Ok(lit) if open.get_value(lit as i32) == Some(false) => {
                return Err(format!(
                    "variable {} is given both values: the model is cut off, or there are two different ones",
                    lit.abs()
                ));
            }
            Ok(lit) => open.set_literal(lit as i32),
            Err(_) => return Err(format!("{} is cut off or is no literal", quote_text(word))),
        }
        Ok(())
    }

    fn close_model(&mut self) -> Result<(), String> {
        let model = self.open.take();
        if self.closed.is_some() && self.closed != model {
            return Err("it holds two different models".into());
        }
        self.closed = model;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_of_a_model_reads_alike() {
        for text in [
            "s SATISFIABLE\nv 1 -2 4 0\n",
            "c banner\r\ns SATISFIABLE\r\nv 1\r\nc between\r\nv -2\r\nv 4\r\nv 0\r\nc statistics",
            "v 4 1 -2 0\ns SATISFIABLE",
            "SAT\n1 -2 4 0\n",
            "1 -2 4 0\n",
            "v 1 -2 4 0\n",
            "s SATISFIABLE\nv 1 -2 4 \n",
            "sat\n1 -2 4\n",
            "s SATISFIABLE\nv 1 -2 4 0\ns SATISFIABLE\nv 4 1 -2 0\n",
        ] {
            let Some(Verdict::Satisfiable(model)) = parse_output(text, 5).unwrap() else {
                panic!("{text}")
            };
            assert_eq!(
                [1, 2, 3, 4, 5].map(|lit| model.get_value(lit)),
                [Some(true), Some(false), None, Some(true), None]
            );
        }
    }

    #[test]
    fn verdicts_without_a_model() {
        for (text, verdict) in [
            ("c x\ns UNSATISFIABLE\n", Some(Verdict::Unsatisfiable)),
            ("UNSAT\n", Some(Verdict::Unsatisfiable)),
            ("INDET\n", Some(Verdict::Unknown)),
            ("s UNKNOWN\n", Some(Verdict::Unknown)),
            ("c s UNSATISFIABLE\nc time is up\n", None),
            ("timeout\n", Some(Verdict::Unknown)),
            ("1 2 0\n-1 0\n0\n", None),
            ("", None),
        ] {
            assert_eq!(parse_output(text, 5).unwrap(), verdict, "{text}");
        }
    }

    #[test]
    fn each_defect_is_named() {
        for (text, cause) in [
            ("s SATISFIABLE\nv 1 -2", "cut off"),
            ("s SATISFIABLE\nv 1 -", "cut off"),
            ("s UNSATISF", "cut off"),
            ("SATISFIABLE\n", "no model"),
            ("s SATISFIABLE\nv 1 99999999999 0", "different one"),
            ("s SATISFIABLE\nv 1 -1 0", "both values"),
            ("s SATISFIABLE\nv 1 2 0\nv 1 -2 0", "two different models"),
            ("s SATISFIABLE\nv 1 2 0\nv 3 0", "two different models"),
            ("s SATISFIABLE\ns UNSATISFIABLE", "contradicts"),
            ("s UNSATISFIABLE\nv 1 0", "does not say satisfiable"),
        ] {
            assert!(
                parse_output(text, 5)
                    .unwrap_err()
                    .to_string()
                    .contains(cause),
                "{text}"
            );
        }
    }
}
