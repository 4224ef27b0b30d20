//! Finds a short lemma for a pattern that has no solution. The checker confirms it; nothing here is trusted.
//!
//! 1. The equations are added to a lattice one by one, until an *infeasibility* shows: no integers are left, two labels have
//!    become equal, or a label has a value that is not allowed.
//! 2. Each earlier equation is left out in turn, and stays out if there is still an infeasibility. The fewer equations a lemma
//!    names, the more patterns it rules out.
//! 3. The multipliers that add those equations up to the infeasibility are themselves the solutions of a linear system.
//!
//! With `a + z = 2` and `b + z = 2` the infeasibility is that `a` equals `b`, and the multipliers are 1 and −1.

use itertools::Itertools;

use super::family::build_coefficient_row;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::lemma::{Content, Equation, Lemma};
use sdsq_kernel::patterns::PatternFormula;
use sdsq_runtime::lattice::{Lattice, Overflow, compute_dot_product};

enum Infeasibility {
    NoIntegers {
        modulus: i128,
    },
    /// The letter's part of the equations has no solution, so the letter cannot stay free.
    BoundLetter {
        letter: usize,
        modulus: i128,
    },
    Collision(usize, usize),
    Avoided(usize, i64),
    /// The equations have no solution in values of this parity.
    Parity {
        parity: i64,
        modulus: i128,
    },
}

/// What solves the equations so far.
struct Solutions {
    values: Lattice<i128>,
    /// Where all values have one parity, the integers `w` that give them as `2w + parity`.
    halves: Lattice<i128>,
    /// For each letter that is to stay free, how often each label's value holds it.
    by_letter: Vec<Lattice<i128>>,
}

/// The unknowns are the first `labels` labels, and then the letters.
pub struct System<'a> {
    pub patterns: &'a PatternFormula,
    pub labels: usize,
    pub variables: usize,
}

impl System<'_> {
    /// A lemma against the equations, or `None` if they have a solution that answers the question. Earlier equations
    /// are preferred, so those that the most patterns share should come first.
    pub fn find_lemma(&self, equations: &[Equation]) -> Result<Option<Lemma>> {
        if let Some(lemma) = self.find_rank_lemma(equations)? {
            return Ok(Some(lemma));
        }
        let mut kept = equations.iter().collect_vec();
        let Some((length, mut infeasibility)) = self.find_infeasibility(&kept)? else {
            return Ok(None);
        };
        kept.truncate(length);
        for index in (0..length - 1).rev() {
            let mut fewer = kept.clone();
            fewer.remove(index);
            if let Some((_, remaining)) = self.find_infeasibility(&fewer)? {
                kept = fewer;
                infeasibility = remaining;
            }
        }

        let Some(multipliers) = self.find_multipliers(&infeasibility, &kept)? else {
            let cause = "an unsolvable pattern has no multipliers";
            return Err(Error::internal(cause));
        };
        let mut multiplied = Vec::new();
        for (equation, times) in kept.into_iter().zip(multipliers) {
            if times != 0 {
                multiplied.push(Equation {
                    times,
                    ..equation.clone()
                });
            }
        }
        Ok(Some(match infeasibility {
            Infeasibility::NoIntegers { .. } | Infeasibility::BoundLetter { .. } => {
                Lemma::NoIntegers(multiplied)
            }
            Infeasibility::Parity { .. } => Lemma::Parity(multiplied),
            Infeasibility::Collision(..) => Lemma::Collision(multiplied),
            Infeasibility::Avoided(..) => Lemma::Avoided(multiplied),
        }))
    }

    /// What to multiply each equation by, so that their sum shows the infeasibility.
    fn find_multipliers(
        &self,
        infeasibility: &Infeasibility,
        equations: &[&Equation],
    ) -> Result<Option<Vec<i128>>, Overflow> {
        let mut rows: Vec<Vec<i128>> = Vec::new();
        let mut sums: Vec<i128> = Vec::new();
        for equation in equations {
            let (row, sum) = match *infeasibility {
                Infeasibility::Parity { parity, .. } => self.substitute_parity(equation, parity),
                _ => (self.build_row(equation), equation.sum.into()),
            };
            rows.push(row);
            sums.push(sum);
        }
        match *infeasibility {
            Infeasibility::NoIntegers { modulus } | Infeasibility::Parity { modulus, .. } => {
                find_integrality_multipliers(&rows, self.unknown_count(), &sums, modulus)
            }
            Infeasibility::BoundLetter { letter, modulus } => {
                let of_letter = rows.iter().map(|row| row[self.labels + letter]);
                find_integrality_multipliers(&rows, self.labels, &of_letter.collect_vec(), modulus)
            }
            Infeasibility::Collision(a, b) => {
                let difference = |unknown| i128::from(unknown == a) - i128::from(unknown == b);
                find_deriving_multipliers(&rows, &sums, difference, 0)
            }
            Infeasibility::Avoided(label, value) => {
                let unit_vector = |unknown| i128::from(unknown == label);
                find_deriving_multipliers(&rows, &sums, unit_vector, value.into())
            }
        }
    }

    pub fn unknown_count(&self) -> usize {
        self.labels + self.patterns.rules.letter_count()
    }

    pub fn build_row<T: From<i64>>(&self, equation: &Equation) -> Vec<T> {
        let mut row = build_coefficient_row(
            &equation.labels,
            self.labels,
            &self.patterns.lines[equation.line].letters,
        );
        row.resize_with(self.unknown_count(), || 0.into());
        row
    }

    /// The coefficients and the sum of the equation for the integers `w`, where each label's value is `2w + parity`.
    fn substitute_parity(&self, equation: &Equation, parity: i64) -> (Vec<i128>, i128) {
        let mut row: Vec<i128> = self.build_row(equation);
        for coefficient in &mut row[..self.labels] {
            *coefficient *= 2;
        }
        let odd_cells = i128::from(parity) * equation.labels.len() as i128;
        (row, i128::from(equation.sum) - odd_cells)
    }

    fn require_equation(
        &self,
        lattice: &mut Lattice<i128>,
        equation: &Equation,
        sum: i64,
    ) -> Result<bool, Overflow> {
        if self.patterns.lines[equation.line].letters.is_empty() {
            lattice.require_sum(&equation.labels, sum.into())
        } else {
            lattice.require_equation(&self.build_row(equation), sum.into())
        }
    }

    /// The coefficients of the variables solve the equations with zero sums, so those must leave enough dimensions.
    fn find_rank_lemma(&self, equations: &[Equation]) -> Result<Option<Lemma>, Overflow> {
        if self.variables == 0 {
            return Ok(None);
        }
        let mut slopes = Lattice::new_unconstrained(self.unknown_count());
        let mut lines = Vec::new();
        for equation in equations {
            let before = slopes.dimension();
            if before < self.variables {
                break;
            }
            self.require_equation(&mut slopes, equation, 0)?;
            if slopes.dimension() < before {
                lines.push(Content {
                    line: equation.line,
                    labels: equation.labels.clone(),
                });
            }
        }
        let lemma = Lemma::FewVariables {
            labels: self.labels,
            lines,
        };
        Ok((slopes.dimension() < self.variables).then_some(lemma))
    }

    /// How many equations it takes to show an infeasibility, and that infeasibility.
    fn find_infeasibility(
        &self,
        equations: &[&Equation],
    ) -> Result<Option<(usize, Infeasibility)>, Overflow> {
        let free_letters = match self.variables {
            0 => 0,
            _ => self.patterns.rules.letter_count(),
        };
        let mut solutions = Solutions {
            values: Lattice::new_unconstrained(self.unknown_count()),
            halves: Lattice::new_unconstrained(self.unknown_count()),
            by_letter: vec![Lattice::new_unconstrained(self.labels); free_letters],
        };
        for (equation, length) in equations.iter().zip(1..) {
            if let Some(infeasibility) = self.add_equation(&mut solutions, equation)? {
                return Ok(Some((length, infeasibility)));
            }
        }
        Ok(None)
    }

    /// Adds one equation, and gives the infeasibility that this brings.
    fn add_equation(
        &self,
        solutions: &mut Solutions,
        equation: &Equation,
    ) -> Result<Option<Infeasibility>, Overflow> {
        let rules = &self.patterns.rules;
        let values = &mut solutions.values;
        if !self.require_equation(values, equation, equation.sum)? {
            let modulus = values.modulus()?;
            return Ok(Some(Infeasibility::NoIntegers { modulus }));
        }
        if let Some((a, b)) = values.find_equal_pair(self.labels) {
            return Ok(Some(Infeasibility::Collision(a, b)));
        }
        let avoided_at = |label: usize| {
            let value = i64::try_from(*values.get_fixed_value(label)?).ok()?;
            (!rules.allows_value(value)).then_some((value, label))
        };
        if let Some((value, label)) = (0..self.labels).filter_map(avoided_at).min() {
            return Ok(Some(Infeasibility::Avoided(label, value)));
        }
        if let Some(parity) = rules.allowed.parity() {
            let (row, sum) = self.substitute_parity(equation, parity);
            if !solutions.halves.require_equation(&row, sum)? {
                let modulus = solutions.halves.modulus()?;
                return Ok(Some(Infeasibility::Parity { parity, modulus }));
            }
        }
        let letters = &self.patterns.lines[equation.line].letters;
        for (letter, part) in solutions.by_letter.iter_mut().enumerate() {
            let times = letters.get(letter).copied().unwrap_or(0);
            if !part.require_sum(&equation.labels, times.into())? {
                let modulus = part.modulus()?;
                return Ok(Some(Infeasibility::BoundLetter { letter, modulus }));
            }
        }
        Ok(None)
    }
}

/// All multipliers, followed by `extra` more unknowns, under which each of the first `columns` coefficients equals the
/// combination of the extra unknowns that `required` gives for it.
fn solve_multipliers(
    rows: &[Vec<i128>],
    columns: usize,
    extra: usize,
    required: impl Fn(usize, usize) -> i128,
) -> Result<Lattice<i128>, Overflow> {
    let mut lattice = Lattice::new_unconstrained(rows.len() + extra);
    for column in 0..columns {
        let of_rows = rows.iter().map(|row| row[column]);
        let of_extra = (0..extra).map(|unknown| -required(column, unknown));
        lattice.require_equation(&of_rows.chain(of_extra).collect_vec(), 0)?;
    }
    Ok(lattice)
}

/// Multipliers that make every coefficient zero, or else a multiple of `modulus`, and the constant not.
fn find_integrality_multipliers(
    rows: &[Vec<i128>],
    columns: usize,
    sums: &[i128],
    modulus: i128,
) -> Result<Option<Vec<i128>>, Overflow> {
    for times in solve_multipliers(rows, columns, 0, |_, _| 0)?.directions() {
        if compute_dot_product(times, sums)? != 0 {
            return Ok(Some(times.to_vec()));
        }
    }
    // Each coefficient gets an unknown that says how many times it holds the modulus.
    let multiple = |column, unknown| if column == unknown { modulus } else { 0 };
    for times in solve_multipliers(rows, columns, columns, multiple)?.directions() {
        let times = times[..sums.len()]
            .iter()
            .map(|times| times.rem_euclid(modulus))
            .collect_vec();
        if compute_dot_product(&times, sums)? % modulus != 0 {
            return Ok(Some(times));
        }
    }
    Ok(None)
}

/// Multipliers that give some multiple of the equation with these coefficients and this constant.
fn find_deriving_multipliers(
    rows: &[Vec<i128>],
    sums: &[i128],
    coefficient: impl Fn(usize) -> i128,
    constant: i128,
) -> Result<Option<Vec<i128>>, Overflow> {
    let mut lattice = solve_multipliers(rows, rows[0].len(), 1, |column, _| coefficient(column))?;
    lattice.require_equation(&[sums, &[-constant]].concat(), 0)?;
    Ok(lattice
        .directions()
        .find(|times| times[rows.len()] != 0)
        .map(<[i128]>::to_vec))
}
