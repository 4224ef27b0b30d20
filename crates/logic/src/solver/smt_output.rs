//! Reads what an SMT solver printed for `(check-sat)` and `(get-model)`.
//!
//! Only integer constants matter, so the model is not parsed in full. It is split into words, and searched for the
//! three ways in which solvers give a constant its value:
//!
//! ```text
//! (define-fun a () Int (- 1))     Z3 and cvc5
//! (= a (- 1))                     Yices
//! (a (- 1))                       MathSAT, and any answer to get-value
//! ```

use std::collections::HashMap;

use num_bigint::BigInt;

use super::solver_limit::SolverLimit;
use super::verdict::Verdict;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

/// No entry is nearly so long, and a longer number is slow to parse.
const MAX_DIGITS: usize = 100;
/// A model is a list of definitions. Deeper down, the same words are a comparison within some other definition.
const MAX_DEFINITION_DEPTH: i64 = 2;

/// The value of each integer constant, by its name.
pub type Model = HashMap<String, BigInt>;

/// `None` means that there is no verdict, as after a timeout.
pub fn parse_output(text: &str) -> Result<Option<Verdict<Model>>> {
    let mut lines = text.lines().enumerate();
    while let Some((index, line)) = lines.next() {
        match line.trim() {
            "sat" => {
                let model = read_model(lines.map(|(_, line)| line))?;
                return Ok(Some(Verdict::Satisfiable(model)));
            }
            // The error that follows comes from asking for a model, and is expected.
            "unsat" => return Ok(Some(Verdict::Unsatisfiable)),
            "unknown" => return Ok(Some(Verdict::Unknown)),
            line if SolverLimit::from_output(line).is_some() => return Ok(Some(Verdict::Unknown)),
            // An error before the verdict means that the solver answered only part of the formula.
            line if line.starts_with("(error") => {
                return Err(Error::from_line(
                    index + 1,
                    format!("the solver reports {line}"),
                ));
            }
            _ => {}
        }
    }
    Ok(None)
}

fn read_model<'a>(lines: impl Iterator<Item = &'a str>) -> Result<Model> {
    let mut text = String::new();
    for line in lines {
        let before_comment = line.split(';').next().unwrap_or_default();
        text += &before_comment.replace('(', " ( ").replace(')', " ) ");
        text.push(' ');
    }
    if text.matches('(').count() != text.matches(')').count() {
        return Err(Error::input(
            "the model is cut off: its parentheses do not close",
        ));
    }
    let words: Vec<&str> = text.split_whitespace().collect();
    let mut model = Model::new();
    let mut depth = 0;
    for (start, &word) in words.iter().enumerate() {
        match word {
            "(" => depth += 1,
            ")" => depth -= 1,
            _ => {}
        }
        if depth > MAX_DEFINITION_DEPTH {
            continue;
        }
        let Some(Definition { name, value }) = parse_definition(&words[start..]) else {
            continue;
        };
        let earlier = model.insert(name.trim_matches('|').into(), value.clone());
        if earlier.is_some_and(|earlier| earlier != value) {
            return Err(Error::input(format!(
                "it holds two different models: they disagree on {}",
                quote_text(name)
            )));
        }
    }
    if model.is_empty() {
        return Err(Error::input("it says sat but shows no model"));
    }
    Ok(model)
}

struct Definition<'a> {
    name: &'a str,
    value: BigInt,
}

/// The definition of an integer constant with which these words begin, if they do.
fn parse_definition<'a>(words: &[&'a str]) -> Option<Definition<'a>> {
    let (name, rest) = match *words {
        ["(", "define-fun", name, "(", ")", "Int", ref rest @ ..]
        | ["(", "=", name, ref rest @ ..]
        | ["(", name, ref rest @ ..] => (name, rest),
        _ => return None,
    };
    let value = match *rest {
        ["(", "-", digits, ")", ")", ..] => -parse_integer(digits)?,
        // `(- 1)` is a number, and defines no constant called `-`.
        [digits, ")", ..] if name != "-" => parse_integer(digits)?,
        _ => return None,
    };
    Some(Definition { name, value })
}

fn parse_integer(digits: &str) -> Option<BigInt> {
    if digits.len() > MAX_DIGITS {
        return None;
    }
    digits.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_layout_of_a_model_reads_alike() {
        let expected = Model::from([("a".into(), (-1).into()), ("b".into(), 20.into())]);
        for text in [
            "sat\n(\n(define-fun a () Int (- 1))\n(define-fun b () Int 20)\n)\n",
            "sat\r\n(model\r\n  (define-fun b () Int\r\n    20)\r\n  (define-fun |a| () Int\r\n    (-\r\n 1))\r\n)",
            "sat\n(= a (- 1))\n(= b 20)\n(= c true)\n",
            "sat\n((a (- 1))\n (b 20))\n",
            "sat\n((define-fun a () Int (- 1))(define-fun f () Bool (= a 5)))\n((define-fun a () Int -1)(b 20))",
            "success\nsat\n( ; note (\n(define-fun f () Int (+ a 1))(define-fun a () Int -1)(define-fun b () Int 20))",
        ] {
            assert_eq!(
                parse_output(text).unwrap(),
                Some(Verdict::Satisfiable(expected.clone())),
                "{text}"
            );
        }
    }

    #[test]
    fn verdicts_and_defects() {
        assert_eq!(
            parse_output("unsat\n(error \"model is not available\")").unwrap(),
            Some(Verdict::Unsatisfiable)
        );
        assert_eq!(
            parse_output("unknown\n((define-fun a () Int 1))").unwrap(),
            Some(Verdict::Unknown)
        );
        assert_eq!(parse_output("").unwrap(), None);
        for text in [
            "timeout",
            "cvc5 interrupted by timeout.",
            "(error \"line 9 column 10: canceled\")",
        ] {
            assert_eq!(
                parse_output(text).unwrap(),
                Some(Verdict::Unknown),
                "{text}"
            );
        }
        for (text, cause) in [
            ("(error \"line 3: bad\")\nunsat", "reports"),
            ("sat\n((define-fun a () Int 1) (define-fun b", "cut off"),
            ("sat\n", "no model"),
            (
                "sat\n((define-fun a () Int 1)(define-fun a () Int 2))",
                "two different models",
            ),
            ("sat\n(= a 1)\nsat\n(= a 2)", "two different models"),
        ] {
            assert!(
                parse_output(text).unwrap_err().to_string().contains(cause),
                "{text}"
            );
        }
    }
}
