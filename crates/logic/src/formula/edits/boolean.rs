//! Clauses and pseudo-Boolean constraints that a user has written.

use super::statements::split_statements;
use crate::formula::Language;
use crate::solver::{Assignment, optimizer_output::parse_literal};
use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::message::quote_text;

/// The clauses of a DIMACS or iCNF file in their order, over at least `variable_count` variables.
pub fn parse_clauses(language: Language, text: &str, variable_count: i32) -> Result<Cnf> {
    let mut cnf = Cnf::default();
    cnf.variables = variable_count;
    for statement in split_statements(language, text) {
        let mut clause = Vec::new();
        for word in statement.text.split_whitespace() {
            let fault = || {
                Error::from_line(
                    statement.line,
                    format!("{} is no literal", quote_text(word)),
                )
            };
            clause.push(parse_literal(word).ok_or_else(fault)?);
        }
        cnf.add_dimacs(&clause);
    }
    Ok(cnf)
}

/// Whether a statement of DIMACS, iCNF, WCNF or OPB holds. `None` if it is malformed or the model leaves it open.
pub fn evaluate_boolean(language: Language, statement: &str, model: &Assignment) -> Option<bool> {
    let words: Vec<&str> = statement.split_whitespace().collect();
    match (language, &words[..]) {
        (Language::Opb, ["min:" | "max:", ..]) => Some(true),
        (Language::Opb, [terms @ .., relation, right]) => {
            let order = evaluate_sum(terms, model)?.cmp(&right.parse().ok()?);
            match *relation {
                ">=" => Some(order.is_ge()),
                "<=" => Some(order.is_le()),
                "=" => Some(order.is_eq()),
                _ => None,
            }
        }
        (Language::Opb, _) => None,
        (Language::Wcnf, ["h", literals @ ..]) => evaluate_clause(literals, model),
        // A soft clause may be violated.
        (Language::Wcnf, _) => Some(true),
        (_, literals) => evaluate_clause(literals, model),
    }
}

fn evaluate_clause(literals: &[&str], model: &Assignment) -> Option<bool> {
    let mut result = Some(false);
    for word in literals {
        match model.get_value(parse_literal(word)?) {
            Some(true) => return Some(true),
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

fn evaluate_sum(terms: &[&str], model: &Assignment) -> Option<i128> {
    let mut sum = 0;
    // A term is a coefficient and the literals of a product.
    for term in terms.chunk_by(|_, next| next.contains('x')) {
        let mut product = i128::from(term[0].parse::<i64>().ok()?);
        for word in &term[1..] {
            product *= i128::from(model.get_value(parse_literal(word)?)?);
        }
        sum += product;
    }
    Some(sum)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::{Verdict, sat_output};

    #[test]
    fn statements_are_true_false_or_undecided() {
        let Ok(Some(Verdict::Satisfiable(model))) = sat_output::parse_output("1 -2 0", 3) else {
            panic!("the model is valid");
        };
        for (language, statement, expected) in [
            (Language::Dimacs, "-1 3 -2", Some(true)),
            (Language::Dimacs, "-1 2", Some(false)),
            (Language::Dimacs, "-1 3", None),
            (Language::Wcnf, "h 2", Some(false)),
            (Language::Wcnf, "5 2", Some(true)),
            (Language::Opb, "+2 x1 -3 ~x2 = -1", Some(true)),
            (Language::Opb, "+2 x1 x2 >= 1", Some(false)),
            (Language::Opb, "+1 x3 >= 1", None),
        ] {
            assert_eq!(
                evaluate_boolean(language, statement, &model),
                expected,
                "{statement}"
            );
        }
    }
}
