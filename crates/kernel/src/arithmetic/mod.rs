//! The encoding `arithmetic-1`: a branch-and-cut refutation over all integers. `encodings/arithmetic.md` has its format.
//!
//! The rules and the constraints become one circuit (`system.rs`), and each of its nonlinear nodes an integer unknown. A
//! square gives each unknown a value. The proof is a tree, written in preorder, with three sorts of [`ProofStep`]:
//!
//! - An inner node names an axiom (`axioms.rs`): a list of cases, one of which holds in every square. Each case is a list
//!   of linear relations. It has one child, which may assume them.
//! - A leaf adds up multiples of the assumptions on its path, and gets `0 ≥ 1` or the like.
//! - A leaf that has fixed the frequencies may enumerate their patterns (`families.rs`), with a tree for each family.
//!
//! A square would satisfy one case at each inner node, and so all the assumptions of some leaf. No leaf allows that.

pub mod axioms;
pub mod families;
pub mod linear;
pub mod system;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::lemma::Lemma;
use crate::model::Model;
use axioms::Axiom;
use linear::Relation;
use system::System;

/// Bounds the memory of a check: how many terms the assumptions and the open cases may hold together.
const MAX_PENDING_TERMS: usize = 20_000_000;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum ProofStep {
    /// A subtree follows for each case of the axiom.
    Cases(Axiom),
    /// Indices of assumptions, each with its multiplier.
    Combination(Vec<(usize, i64)>),
    /// A subtree follows for each family that the assumptions leave.
    Patterns,
}

/// Succeeds only if the lemmas are the steps of one whole tree, which shows that the question has no square.
pub(crate) fn check_refutation(
    question: &Model,
    lemmas: impl Iterator<Item = Result<Lemma>>,
) -> Result<()> {
    let mut steps = lemmas.zip(1u64..).map(|(lemma, number)| match lemma? {
        Lemma::Step(step) => Ok((step, number)),
        _ => Err(Error::rejected(format!(
            "lemma {number} is no step of arithmetic-1"
        ))),
    });
    check_tree(&System::from_model(question)?, &mut steps)?;
    match steps.next().transpose()? {
        Some((_, number)) => Err(Error::rejected(format!(
            "step {number} follows the end of the proof"
        ))),
        None => Ok(()),
    }
}

fn check_tree(
    system: &System,
    steps: &mut dyn Iterator<Item = Result<(ProofStep, u64)>>,
) -> Result<()> {
    let mut assumptions: Vec<Relation> = Vec::new();
    // Each case that is not refuted yet: how many assumptions it inherits, and its own.
    let mut open_cases = vec![(0, Vec::new())];
    let mut pending_terms = 0;
    let count_terms = |relation: &Relation| 1 + relation.form.terms.len();
    while let Some((inherited_count, relations)) = open_cases.pop() {
        pending_terms -= assumptions[inherited_count..]
            .iter()
            .map(count_terms)
            .sum::<usize>();
        assumptions.truncate(inherited_count);
        assumptions.extend(relations);

        let (step, number) = steps
            .next()
            .ok_or_else(|| Error::rejected("the proof ends before every case is refuted"))??;
        let reject = |cause: &str| Error::rejected(format!("step {number}: {cause}"));
        match step {
            ProofStep::Cases(axiom) => {
                let cases = system
                    .list_cases(&axiom)
                    .ok_or_else(|| reject("its axiom does not apply to this question"))?;
                pending_terms += cases.iter().flatten().map(count_terms).sum::<usize>();
                if pending_terms > MAX_PENDING_TERMS {
                    return Err(reject(&format!(
                        "the open cases are over the limit of {MAX_PENDING_TERMS} terms"
                    )));
                }
                open_cases.extend(
                    cases
                        .into_iter()
                        .rev()
                        .map(|case| (assumptions.len(), case)),
                );
            }
            ProofStep::Combination(multipliers) => {
                linear::check_combination(&assumptions, &multipliers).map_err(reject)?
            }
            ProofStep::Patterns => {
                let table =
                    families::Table::from_assumptions(system, &assumptions).map_err(reject)?;
                table.visit_families(&mut |_| Ok(()), &mut |family| check_tree(family, steps))?;
            }
        }
    }
    Ok(())
}
