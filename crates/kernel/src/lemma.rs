//! Lemmas: reasons why no pattern with certain lines has a square, checked in exact arithmetic.
//!
//! In a pattern (`patterns.rs`) each line is a linear equation for the values of the labels. A lemma names a few such
//! equations, its *premises*, with an integer to multiply each by. The checker only adds them up, and sees that the
//! result is absurd. With `v0` for the value of label 0, this is the one lemma that order 2 needs:
//!
//! ```text
//! the last column has labels 0 and 2 and sums to 2       v0 + v2 = 2      times  1
//! the last row has labels 1 and 2 and sums to 2          v1 + v2 = 2      times -1
//!                                                        v0 - v1 = 0
//! ```
//!
//! Different labels stand for different values, so no square has both premises. The clause "one of the premises is
//! false" can therefore be added to the formula without losing a square. How the multipliers were found does not matter.
//!
//! A generic square is covered too. Its integer members have its pattern and hold no avoided value, except on finitely
//! many hyperplanes. So equations that rule out every integer square rule it out as well.

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use crate::arithmetic::ProofStep;
use crate::cnf::Lit;
use crate::patterns::PatternFormula;
use crate::rank::{Terms, compute_rank};

/// "The cells of this line have these labels, in any order."
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Content {
    pub line: usize,
    pub labels: Vec<usize>,
}

/// "The values of these labels, which make up this line, add up to `sum`", to be multiplied by `times`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Equation {
    pub line: usize,
    pub labels: Vec<usize>,
    pub sum: i64,
    pub times: i128,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Lemma {
    /// The equations add up to one whose coefficients share a divisor that its constant lacks. `0 = 1` is such a one.
    /// Letters that stay free count as constants, since no other unknown may make up for them.
    NoIntegers(Vec<Equation>),
    /// The equations add up to `k·a − k·b = 0` for two different labels.
    Collision(Vec<Equation>),
    /// The equations add up to `k·a = k·v` for a value that no cell may hold.
    Avoided(Vec<Equation>),
    /// All values are odd, or all are even, and the equations add up to one that no such values solve.
    Parity(Vec<Equation>),
    /// With only the first `labels` labels in use, the lines' rank leaves fewer variables than are asked for.
    FewVariables { labels: usize, lines: Vec<Content> },
    /// A step of `arithmetic-1`, which has no other lemmas.
    Step(ProofStep),
}

impl Lemma {
    pub fn as_step(&self) -> Option<&ProofStep> {
        match self {
            Lemma::Step(step) => Some(step),
            _ => None,
        }
    }

    /// Checks the lemma and adds the clause that it justifies: not all of its premises hold. `variables` is the number
    /// that the question asks for.
    pub fn apply_lemma(
        &self,
        patterns: &mut PatternFormula,
        variables: usize,
    ) -> Result<(), String> {
        let mut clause = Vec::new();
        match self {
            Lemma::NoIntegers(equations) => {
                let total = combine_equations(equations, patterns, &mut clause)?;
                let letters_stay_free = variables > 0;
                if total.has_integer_solutions(letters_stay_free) {
                    return Err(
                        "its multipliers give an equation that has integer solutions".into(),
                    );
                }
            }
            Lemma::Collision(equations) => {
                let total = combine_equations(equations, patterns, &mut clause)?;
                if !total.forces_collision() {
                    return Err("its multipliers do not force two values to be equal".into());
                }
            }
            Lemma::Avoided(equations) => {
                let total = combine_equations(equations, patterns, &mut clause)?;
                let forced = total.forced_value();
                if forced.is_none_or(|value| patterns.rules.allows_value(value)) {
                    return Err("its multipliers do not force a value that is to be avoided".into());
                }
            }
            Lemma::Parity(equations) => {
                let Some(parity) = patterns.rules.allowed.parity() else {
                    return Err("the values are not all odd, nor all even".into());
                };
                let total = combine_equations(equations, patterns, &mut clause)?;
                if total.substitute_parity(parity).has_integer_solutions(false) {
                    return Err(
                        "its multipliers give an equation that values of one parity solve".into(),
                    );
                }
            }
            Lemma::Step(_) => return Err("a pattern encoding takes no step of arithmetic-1".into()),
            Lemma::FewVariables { labels, lines } => {
                if compute_max_variables(*labels, lines, patterns, &mut clause)? >= variables {
                    return Err("its lines leave enough free variables".into());
                }
            }
        }
        patterns.formula.cnf.add_clause(clause);
        Ok(())
    }
}

/// A sum of multiplied equations: the labels' values and the letters, times their coefficients, add up to the constant.
struct Combination {
    of_labels: Vec<BigInt>,
    of_letters: Vec<BigInt>,
    constant: BigInt,
}

impl Combination {
    /// The unknown terms can add up to exactly the multiples of their coefficients' greatest common divisor. If the
    /// letters stay free, there must be a solution for all their values, so each of their terms must be such a multiple.
    fn has_integer_solutions(&self, letters_stay_free: bool) -> bool {
        let mut unknown = self.of_labels.iter().collect_vec();
        let mut to_be_met = vec![&self.constant];
        if letters_stay_free {
            to_be_met.extend(&self.of_letters);
        } else {
            unknown.extend(&self.of_letters);
        }
        let mut divisor = BigInt::zero();
        for coefficient in unknown {
            divisor = divisor.gcd(coefficient);
        }
        // Unlike a remainder, this also works for the divisor 0, whose only multiple is 0.
        to_be_met
            .iter()
            .all(|number| number.gcd(&divisor) == divisor)
    }

    /// Whether this is `k·a − k·b = 0` for two labels and a `k` that is not 0.
    fn forces_collision(&self) -> bool {
        match self.label_terms().as_deref() {
            Some(&[a, b]) => (a + b).is_zero() && self.constant.is_zero(),
            _ => false,
        }
    }

    /// The integer `v`, if this is `k·a = k·v` for a label and a `k` that is not 0.
    fn forced_value(&self) -> Option<i64> {
        match self.label_terms()?[..] {
            [k] if self.constant.is_multiple_of(k) => (&self.constant / k).to_i64(),
            _ => None,
        }
    }

    /// The same equation for the integers `w`, where each label's value is `2w + parity`.
    fn substitute_parity(mut self, parity: i64) -> Combination {
        for coefficient in &mut self.of_labels {
            self.constant -= &*coefficient * parity;
            *coefficient *= 2;
        }
        self
    }

    /// The labels' coefficients that are not 0, if no letter is left in the equation.
    fn label_terms(&self) -> Option<Vec<&BigInt>> {
        if !self.of_letters.iter().all(Zero::is_zero) {
            return None;
        }
        Some(
            self.of_labels
                .iter()
                .filter(|coefficient| !coefficient.is_zero())
                .collect(),
        )
    }
}

/// Adds up the multiplied equations, and puts the denial of each into the clause.
fn combine_equations(
    equations: &[Equation],
    patterns: &PatternFormula,
    clause: &mut Vec<Lit>,
) -> Result<Combination, String> {
    let mut total = Combination {
        of_labels: vec![BigInt::zero(); patterns.labels],
        of_letters: vec![BigInt::zero(); patterns.rules.letter_count()],
        constant: BigInt::zero(),
    };
    for equation in equations {
        deny_content(equation.line, &equation.labels, patterns, clause)?;
        let line = &patterns.lines[equation.line];
        clause.extend(line.sum.get_differs_literals(equation.sum));

        let times = BigInt::from(equation.times);
        for &label in &equation.labels {
            total.of_labels[label] += &times;
        }
        // A tied cell is its constant plus its letters, so the letters change sides.
        for (letter, coefficient) in line.letters.iter().enumerate() {
            total.of_letters[letter] -= &times * coefficient;
        }
        total.constant += &times * equation.sum;
    }
    Ok(total)
}

/// The most variables that a square can have if it has these lines and only the first `labels` labels. Puts the denial
/// of those premises into the clause.
///
/// A line's sum holds no variable. So the coefficients that one variable has in the labels' values and in the letters
/// solve the equations with zero sums, and those have only so many independent solutions.
fn compute_max_variables(
    labels: usize,
    lines: &[Content],
    patterns: &PatternFormula,
    clause: &mut Vec<Lit>,
) -> Result<usize, String> {
    let mut named_labels = lines.iter().flat_map(|content| &content.labels);
    if labels > patterns.labels || named_labels.any(|&label| label >= labels) {
        return Err("it counts the labels wrongly".into());
    }
    for content in lines {
        deny_content(content.line, &content.labels, patterns, clause)?;
    }
    // The labels in use are the first few, so there are more of them exactly if the next one is in use.
    if let Some(&next_is_in_use) = patterns.in_use.get(labels) {
        clause.push(next_is_in_use);
    }
    let unknowns = labels + patterns.rules.letter_count();
    Ok(unknowns
        - compute_rank(
            lines
                .iter()
                .map(|content| build_left_side(content, patterns)),
        ))
}

/// The coefficients of a line's equation. The letters are numbered after the labels.
fn build_left_side(content: &Content, patterns: &PatternFormula) -> Terms<usize> {
    let rational = |number: i64| BigRational::from_integer(number.into());
    let mut terms = Terms::new();
    for (&label, count) in content.labels.iter().counts() {
        terms.insert(label, rational(count as i64));
    }
    for (letter, &coefficient) in patterns.lines[content.line].letters.iter().enumerate() {
        if coefficient != 0 {
            terms.insert(patterns.labels + letter, rational(-coefficient));
        }
    }
    terms
}

/// Adds literals of which one is true unless the line has exactly these labels. Refuses a line or label that does not
/// exist, so that callers can index by them.
fn deny_content(
    line: usize,
    labels: &[usize],
    patterns: &PatternFormula,
    clause: &mut Vec<Lit>,
) -> Result<(), String> {
    let Some(summed) = patterns.lines.get(line) else {
        return Err(format!("there is no line {line}"));
    };
    if labels.len() != summed.cells.len() || labels.iter().any(|&label| label >= patterns.labels) {
        return Err(format!("its labels do not fit line {line}"));
    }
    // The counts add up to the line's length, so reaching all of them means matching all of them.
    for (count, &label) in labels.iter().sorted().dedup_with_count() {
        clause.push(!summed.counts[label].get_at_least_literal(count as i64));
    }
    Ok(())
}
