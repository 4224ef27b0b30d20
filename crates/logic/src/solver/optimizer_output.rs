//! Reads what a pseudo-Boolean or MaxSAT solver printed, in the formats of their competitions.
//!
//! Each of these lines says that variable 1 is true and variable 2 is false:
//!
//! ```text
//! v x1 -x2      pseudo-Boolean
//! v 10          MaxSAT since 2020
//! v 1 -2        MaxSAT before
//! ```
//!
//! A solver may print each better model as it finds it, so the last one counts.

use super::sat_output::{combine_verdict, parse_verdict};
use super::verdict::{Assignment, Verdict};
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

const OPTIMUM_LINE: [&str; 3] = ["s", "OPTIMUM", "FOUND"];
/// No literal has this many digits.
const MIN_UNAMBIGUOUS_BITS: usize = 11;

/// `None` means that there is neither a verdict nor a model.
pub fn parse_output(text: &str, variable_count: i32) -> Result<Option<Verdict<Assignment>>> {
    let mut verdict = None;
    let mut last_model: Option<Assignment> = None;
    for (line, line_number) in text.lines().zip(1..) {
        let words: Vec<&str> = line.split_whitespace().collect();
        let literals = match words[..] {
            ["v", bits] if is_bit_string(bits, variable_count) => {
                let signed =
                    |(bit, variable): (u8, i32)| if bit == b'1' { variable } else { -variable };
                bits.bytes().zip(1..).map(signed).collect()
            }
            ["v", ref values @ ..] => {
                let fault = |word| {
                    Error::from_line(
                        line_number,
                        format!("{} is cut off or is no literal", quote_text(word)),
                    )
                };
                let values = values.iter().filter(|&&word| word != "0");
                values
                    .map(|word| parse_literal(word).ok_or_else(|| fault(word)))
                    .collect::<Result<Vec<i32>>>()?
            }
            _ if words == OPTIMUM_LINE => {
                verdict = Some(Verdict::Satisfiable(()));
                continue;
            }
            _ => {
                verdict = parse_verdict(&words).or(verdict);
                continue;
            }
        };
        for literal in literals {
            if literal.abs() > variable_count {
                let cause = format!(
                    "variable {} is not in the formula: this answers a different one",
                    literal.abs()
                );
                return Err(Error::from_line(line_number, cause));
            }
            // A variable that has a value already begins the next model.
            last_model.take_if(|model| model.get_value(literal).is_some());
            last_model.get_or_insert_default().set_literal(literal);
        }
    }
    // A solver that is stopped before the optimum may say "unknown" beside its best model.
    verdict.take_if(|verdict| *verdict == Verdict::Unknown && last_model.is_some());
    combine_verdict(verdict, last_model)
}

/// Whether the solver says that its last model is optimal.
pub fn claims_optimum(text: &str) -> bool {
    text.lines()
        .any(|line| line.split_whitespace().eq(OPTIMUM_LINE))
}

/// Reads `3` and `x3` as 3, and `-3`, `-x3` and `~x3` as −3.
pub(crate) fn parse_literal(word: &str) -> Option<i32> {
    let (sign, name) = word
        .strip_prefix(['-', '~'])
        .map_or((1, word), |name| (-1, name));
    let variable: i32 = name.strip_prefix('x').unwrap_or(name).parse().ok()?;
    (1..i32::MAX).contains(&variable).then(|| sign * variable)
}

fn is_bit_string(word: &str, variable_count: i32) -> bool {
    word.len() >= MIN_UNAMBIGUOUS_BITS.min(variable_count as usize)
        && word.bytes().all(|byte| matches!(byte, b'0' | b'1'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_model_is_read_in_every_format() {
        for text in [
            "o 3\ns OPTIMUM FOUND\nv 101\n",
            "s OPTIMUM FOUND\nv 1 -2 3\n",
            "s SATISFIABLE\nv x1 -x2\nc more\nv x3\n",
            "v -x1 x2 x3\no 5\nv x1 -x2 x3\no 4\ns UNKNOWN\n",
        ] {
            let Some(Verdict::Satisfiable(model)) = parse_output(text, 3).unwrap() else {
                panic!("{text}")
            };
            assert_eq!(
                [1, 2, 3].map(|lit| model.is_true(lit)),
                [true, false, true],
                "{text}"
            );
        }
        assert_eq!(
            parse_output("s UNSATISFIABLE\n", 3).unwrap(),
            Some(Verdict::Unsatisfiable)
        );
        for text in [
            "s OPTIMUM FOUND\no 3\n",
            "v x4\n",
            "v x1 -x\n",
            "v x1\ns UNSATISFIABLE\n",
        ] {
            assert!(parse_output(text, 3).is_err(), "{text}");
        }
    }
}
