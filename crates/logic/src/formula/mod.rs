//! Formulas as files and for solvers: their sizes, their languages, and what users edit in them.

pub mod dimacs;
pub mod edits;
pub mod export;
pub mod header;
pub mod icnf;
pub mod lemma_comments;
pub(crate) mod minizinc;
mod primes;
pub mod size;
pub mod smt;
mod symmetry_breaks;
pub mod weighted;

use sdsq_kernel::message;
use sdsq_kernel::message::Message;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use sdsq_kernel::cnf::Cnf;
use sdsq_kernel::condition::circuit::Circuit;
use sdsq_kernel::condition::expand::IntegerNode;
use sdsq_kernel::error::{Error, Result};
use sdsq_kernel::formula::{Encoding, Formula};
use sdsq_kernel::message::parse_choice;
use sdsq_kernel::network::constrain_values;
use sdsq_kernel::patterns::PatternFormula;
use sdsq_kernel::rules::Rules;
use sdsq_kernel::symbol_encoding::SymbolEncoding;
use sdsq_square::expression::objective::Objective;
use sdsq_square::question::Question;

/// The language of a formula's file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Language {
    /// Clauses. Without a bound they speak of patterns, which takes a small grid.
    Dimacs,
    /// The same with a cube for each plan, for cube and conquer.
    Icnf,
    /// SMT-LIB 2 in the logic `QF_LIA`, for any question.
    Smtlib,
    /// Linear pseudo-Boolean constraints, with any objective.
    Opb,
    /// MaxSAT in the format of 2022: hard clauses, and soft ones for any objective.
    Wcnf,
    /// A MiniZinc model, with any objective.
    Minizinc,
}

impl Language {
    /// Every language.
    pub const ALL: [Language; 6] = [
        Language::Dimacs,
        Language::Icnf,
        Language::Smtlib,
        Language::Opb,
        Language::Wcnf,
        Language::Minizinc,
    ];

    /// Its name in lower case, as `--format` takes it.
    pub fn name(self) -> &'static str {
        match self {
            Language::Dimacs => "dimacs",
            Language::Icnf => "icnf",
            Language::Smtlib => "smtlib",
            Language::Opb => "opb",
            Language::Wcnf => "wcnf",
            Language::Minizinc => "minizinc",
        }
    }

    /// The character that begins a comment line.
    pub(crate) fn comment_prefix(self) -> char {
        match self {
            Language::Dimacs | Language::Icnf | Language::Wcnf => 'c',
            Language::Smtlib => ';',
            Language::Opb => '*',
            Language::Minizinc => '%',
        }
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Language {
    type Err = Error;

    fn from_str(name: &str) -> Result<Language> {
        parse_choice("language", &Language::ALL, name)
    }
}

/// The bound of the question's entries, be it stated or implied. It is an error if there is none.
fn require_bound(question: &Question) -> Result<i64> {
    question
        .presolve_conditions()
        .effective_bound()
        .ok_or_else(|| make_missing_bound_error("this formula"))
}

/// The usage error that says that `subject` needs a bound.
pub fn make_missing_bound_error(subject: &str) -> Error {
    Error::usage(message![
        format!("{subject} needs "),
        Message::setting("bound"),
        " or ",
        Message::setting("minimal"),
        "; ",
        Message::setting_with("format", "smtlib"),
        " takes all integers and variables"
    ])
}

/// The circuit of the conditions and the objective, with the objective's node. `None` if there are neither.
fn compile_expressions<'a>(
    question: &'a Question,
    objective: Option<&Objective>,
) -> Result<Option<(Cow<'a, Circuit>, Option<IntegerNode>)>> {
    let Some(objective) = objective else {
        let conditions = question.conditions();
        return Ok(conditions.map(|conditions| (Cow::Borrowed(conditions.circuit()), None)));
    };
    let (circuit, node) = objective.compile_circuit(question)?;
    Ok(Some((Cow::Owned(circuit), Some(node))))
}

/// The formula of a bounded question in the network or the reference encoding, unless it would be too large.
pub fn build_bounded_formula(question: &Question, encoding: Encoding) -> Result<Formula> {
    let encoding = encoding.select_version(question);
    require_bound(question)?;
    size::check_formula_size(question, encoding)?;
    Formula::from_model(question, encoding, std::iter::empty())
}

/// The network encoding of the rules alone, for ascending values with known frequencies and a domain for each cell.
pub fn build_plan_formula(
    rules: &Rules,
    values: Vec<i64>,
    frequencies: &[usize],
    domains: Vec<Vec<i64>>,
) -> Formula {
    debug_assert!(values.is_sorted());
    let mut cnf = Cnf::default();
    let symbol_encoding = SymbolEncoding::new(&mut cnf, rules, values, domains, Some(frequencies));
    constrain_values(&mut cnf, rules, &symbol_encoding);
    Formula {
        cnf,
        cells: symbol_encoding.list_cell_literals(),
    }
}

/// The pattern formula of a question, without lemmas, unless it would be too large.
pub fn build_pattern_formula(question: &Question) -> Result<PatternFormula> {
    let encoding = select_pattern_encoding(question);
    size::check_formula_size(question, encoding)?;
    match encoding {
        Encoding::Patterns2 => PatternFormula::with_near_values(question),
        _ => Ok(PatternFormula::from_model(question)),
    }
}

/// The encoding that [`build_pattern_formula`] takes, and to which the lemmas for the question therefore belong.
pub fn select_pattern_encoding(question: &Question) -> Encoding {
    /// Below this order lemmas alone are quick.
    const MIN_ORDER: usize = 5;
    let rules = question.build_rules();
    let has_numbers = question.order() >= MIN_ORDER
        && question.givens().count() >= question.order()
        && rules.listing().is_some()
        && question.find_infeasibility(&rules).is_none();
    if has_numbers {
        Encoding::Patterns2
    } else {
        Encoding::Patterns
    }
}
