//! The formula that a claim of "none" must refute.
//!
//! Certificates name the encoding they were made with, and the checker rebuilds it. So the clauses and the variable
//! numbers of a released [`Encoding`] never change: an improvement becomes a new version beside the old one.

use crate::condition::network::estimate_clauses;
use crate::message::parse_choice;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::str::FromStr;

pub use crate::cnf::Formula;
use crate::error::{Error, Result};
use crate::lemma::Lemma;
use crate::model::Model;
use crate::patterns::PatternFormula;
use crate::{arithmetic, network, reference};

/// A way to write a question as a formula. The project's `encodings/` directory describes each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Encoding {
    /// CNF with cardinality networks, symmetry breaks and implied constraints.
    #[serde(rename = "network-1")]
    Network,
    /// CNF with the rules word for word: every square is a model.
    #[serde(rename = "reference-1")]
    Reference,
    /// CNF that says which cells are equal, with lemmas. It speaks of all integers.
    #[serde(rename = "patterns-1")]
    Patterns,
    /// The empty clause, for a line whose sum no frequency can match. Only certificates use it.
    #[serde(rename = "lines-1")]
    Lines,
    /// SMT-LIB with the rules and symmetry breaks, and nothing implied.
    #[serde(rename = "smt-1")]
    Smt1,
    /// SMT-LIB with unary counters, symmetry breaks and implied constraints.
    #[serde(rename = "smt-2")]
    Smt2,
    /// The pattern encoding with arithmetic for values near zero, which suits given cells.
    #[serde(rename = "patterns-2")]
    Patterns2,
    /// The empty clause, for a question that contradicts the identities of every square. Only certificates use it.
    #[serde(rename = "identities-1")]
    Identities,
    /// [`Encoding::Network`] with conditions.
    #[serde(rename = "network-2")]
    Network2,
    /// [`Encoding::Reference`] with conditions.
    #[serde(rename = "reference-2")]
    Reference2,
    /// The empty clause, for a question that its lemmas refute by branch and cut. Only certificates use it.
    #[serde(rename = "arithmetic-1")]
    Arithmetic,
    /// [`Encoding::Smt2`] with conditions and an objective.
    #[serde(rename = "smt-3")]
    Smt3,
    /// A MiniZinc model.
    #[serde(rename = "minizinc-1")]
    Minizinc,
}

impl Encoding {
    /// The version of this encoding that expresses all of the question.
    #[doc(hidden)]
    pub fn select_version(self, question: &Model) -> Encoding {
        match self {
            Encoding::Network if question.conditions().is_some() => Encoding::Network2,
            Encoding::Reference if question.conditions().is_some() => Encoding::Reference2,
            Encoding::Smt2 if question.conditions().is_some() => Encoding::Smt3,
            _ => self,
        }
    }

    /// The model from which the formula is built. An encoding that has no conditions gets the relaxation, which loses
    /// no square. Its symmetry breaks are then those of the relaxation, and keep one arrangement of each of its squares.
    #[doc(hidden)]
    pub fn prepare_model(self, question: &Model) -> Model {
        match self {
            Encoding::Network2
            | Encoding::Reference2
            | Encoding::Arithmetic
            | Encoding::Smt3
            | Encoding::Minizinc => question.presolve_conditions(),
            Encoding::Network
            | Encoding::Reference
            | Encoding::Patterns
            | Encoding::Patterns2
            | Encoding::Lines
            | Encoding::Identities
            | Encoding::Smt1
            | Encoding::Smt2 => question.relax_conditions(),
        }
    }

    #[doc(hidden)]
    pub fn has_lemmas(self) -> bool {
        matches!(
            self,
            Encoding::Patterns | Encoding::Patterns2 | Encoding::Arithmetic
        )
    }
}

impl Formula {
    /// If the question has an answer, this has a model. An encoding that has lemmas checks each.
    pub fn from_model(
        question: &Model,
        encoding: Encoding,
        lemmas: impl Iterator<Item = Result<Lemma>>,
    ) -> Result<Formula> {
        let question = &encoding.prepare_model(question);
        match encoding {
            Encoding::Patterns | Encoding::Patterns2 => {
                Ok(build_with_lemmas(question, encoding, lemmas)?.formula)
            }
            Encoding::Arithmetic => {
                arithmetic::check_refutation(question, lemmas)?;
                Ok(Formula::new_contradiction())
            }
            Encoding::Identities => {
                if question.find_exceeded_variables().is_some()
                    || question
                        .find_contradiction(&question.build_rules())
                        .is_some()
                {
                    return Ok(Formula::new_contradiction());
                }
                Err(Error::rejected(
                    "the identities do not contradict each other",
                ))
            }
            Encoding::Lines => match question.find_impossible_line(&question.build_rules()) {
                Some(_) => Ok(Formula::new_contradiction()),
                None => Err(Error::rejected("no line is plainly impossible")),
            },
            _ => encode_within_bound(question, encoding),
        }
    }
}

/// The formula in a pattern encoding, with a clause for each lemma.
pub fn build_with_lemmas(
    question: &Model,
    encoding: Encoding,
    lemmas: impl Iterator<Item = Result<Lemma>>,
) -> Result<PatternFormula> {
    let question = &encoding.prepare_model(question);
    let mut patterns = match encoding {
        Encoding::Patterns2 => PatternFormula::with_near_values(question)?,
        Encoding::Patterns => PatternFormula::from_model(question),
        _ => {
            return Err(Error::rejected(format!(
                "{encoding} is no pattern encoding"
            )));
        }
    };
    for (lemma, number) in lemmas.zip(1u64..) {
        if let Err(cause) = lemma?.apply_lemma(&mut patterns, question.variable_count()) {
            return Err(Error::rejected(format!("lemma {number}: {cause}")));
        }
    }
    Ok(patterns)
}

fn encode_within_bound(question: &Model, encoding: Encoding) -> Result<Formula> {
    let unfit = "the claim's formula cannot be built: it needs a CNF encoding and a bound";
    let Some(bound) = question.effective_bound() else {
        return Err(Error::rejected(unfit));
    };
    let rules = question.build_rules();
    if question.find_infeasibility(&rules).is_some() {
        return Ok(Formula::new_contradiction());
    }
    if let Some(conditions) = question.conditions() {
        // This rules out an overflow.
        estimate_clauses(
            conditions.circuit(),
            conditions.live_nodes(),
            question.shape.cell_count(),
            bound,
        )?;
    }
    match encoding {
        Encoding::Network | Encoding::Network2 => {
            Ok(network::encode_question(question, &rules, bound).0)
        }
        Encoding::Reference | Encoding::Reference2 => {
            Ok(reference::encode_question(question, &rules, bound))
        }
        _ => Err(Error::rejected(unfit)),
    }
}

impl Encoding {
    /// Whether it is written in SMT-LIB rather than as clauses.
    pub fn is_smt(self) -> bool {
        matches!(self, Encoding::Smt1 | Encoding::Smt2 | Encoding::Smt3)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Encoding {
    type Err = Error;

    /// Takes `network` and `reference` without their version too.
    fn from_str(name: &str) -> Result<Encoding> {
        let all = [
            Encoding::Network,
            Encoding::Reference,
            Encoding::Patterns,
            Encoding::Lines,
            Encoding::Smt1,
            Encoding::Smt2,
            Encoding::Patterns2,
            Encoding::Identities,
            Encoding::Network2,
            Encoding::Reference2,
            Encoding::Arithmetic,
            Encoding::Smt3,
            Encoding::Minizinc,
        ];
        match name {
            "network" => Ok(Encoding::Network),
            "reference" => Ok(Encoding::Reference),
            _ => parse_choice("encoding", &all, name),
        }
    }
}
