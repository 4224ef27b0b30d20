//! Clauses with an objective: WCNF as in the MaxSAT Evaluation since 2022, and OPB as in the Pseudo-Boolean Competition.
//!
//! The objective is an integer in the order encoding. It equals its least value plus, for each literal "at least v" that
//! is true, the distance from v to the value below. Those distances are the weights.

use std::io::{self, Write};

use itertools::Itertools;

use super::dimacs::write_clause;
use sdsq_kernel::cnf::{Cnf, Lit};
use sdsq_kernel::number::Number;

/// A sum to minimize: `offset` plus the weights of the true literals.
pub struct Cost {
    offset: i64,
    /// Positive weights with their literals.
    terms: Vec<(i64, i32)>,
    /// Whether it is the negation of an objective that is maximized.
    is_negated: bool,
}

impl Cost {
    pub fn new(objective: &Number, is_maximized: bool) -> Cost {
        let minimized = if is_maximized {
            objective.to_negated()
        } else {
            objective.clone()
        };
        let mut cost = Cost {
            offset: minimized.values()[0],
            terms: Vec::new(),
            is_negated: is_maximized,
        };
        for (&lower, &value) in minimized.values().iter().tuple_windows() {
            match minimized.get_at_least_literal(value) {
                Lit::TRUE => cost.offset += value - lower,
                Lit::FALSE => {}
                Lit(literal) => cost.terms.push((value - lower, literal)),
            }
        }
        cost
    }
}

/// Writes hard clauses, and a soft unit clause for each term of the cost.
pub(super) fn write_wcnf(out: &mut dyn Write, cnf: &Cnf, cost: Option<&Cost>) -> io::Result<()> {
    if let Some(cost) = cost {
        if cost.is_negated {
            writeln!(out, "c objective = {} - cost", -cost.offset)?;
        } else {
            writeln!(out, "c objective = {} + cost", cost.offset)?;
        }
    }
    for clause in cnf.clauses() {
        out.write_all(b"h ")?;
        write_clause(out, clause)?;
    }
    for &(weight, literal) in cost.iter().flat_map(|cost| &cost.terms) {
        writeln!(out, "{weight} {} 0", -literal)?;
    }
    Ok(())
}

/// An OPB file. The linear format has no negated literals and no constants: ¬x is written as 1 − x, and one more
/// variable, which is always 1, carries the constant of the objective.
pub(super) struct Opb<'a> {
    cnf: &'a Cnf,
    cost: Option<&'a Cost>,
    /// Coefficients with their variables.
    objective: Vec<(i64, i32)>,
}

impl<'a> Opb<'a> {
    pub fn new(cnf: &'a Cnf, cost: Option<&'a Cost>) -> Opb<'a> {
        let mut coefficients = std::collections::BTreeMap::new();
        if let Some(cost) = cost {
            let mut constant = cost.offset;
            for &(weight, literal) in &cost.terms {
                *coefficients.entry(literal.abs()).or_insert(0) +=
                    weight * i64::from(literal.signum());
                constant += weight * i64::from(literal < 0);
            }
            coefficients.insert(count_opb_variables(cnf), constant);
        }
        let objective = coefficients
            .into_iter()
            .map(|(variable, coefficient)| (coefficient, variable));
        Opb {
            cnf,
            cost,
            objective: objective.collect(),
        }
    }

    /// The format demands this comment as the first line. clasp 3.3 rejects the fields that were added to it in 2024.
    pub fn write_size_line(&self, out: &mut dyn Write) -> io::Result<()> {
        let (variable_count, constraint_count) =
            (count_opb_variables(self.cnf), self.cnf.clause_count() + 1);
        writeln!(
            out,
            "* #variable= {variable_count} #constraint= {constraint_count}"
        )
    }

    pub fn write_body(&self, out: &mut dyn Write) -> io::Result<()> {
        let one = count_opb_variables(self.cnf);
        if let Some(cost) = self.cost {
            if cost.is_negated {
                writeln!(
                    out,
                    "* The objective is maximized, so the sum below is its negation."
                )?;
            }
            let mut terms = self
                .objective
                .iter()
                .map(|(coefficient, variable)| format!("{coefficient:+} x{variable}"));
            writeln!(out, "min: {} ;", terms.join(" "))?;
        }
        for clause in self.cnf.clauses() {
            if clause.is_empty() {
                writeln!(out, "+1 x{one} >= 2 ;")?;
                continue;
            }
            for literal in clause {
                write!(out, "{:+} x{} ", literal.signum(), literal.abs())?;
            }
            let negated_count = clause.iter().filter(|&&literal| literal < 0).count();
            writeln!(out, ">= {} ;", 1 - negated_count as i64)?;
        }
        writeln!(out, "+1 x{one} >= 1 ;")
    }
}

/// The variables of the clauses, and the one that is always 1.
pub fn count_opb_variables(cnf: &Cnf) -> i32 {
    cnf.variables() + 1
}
