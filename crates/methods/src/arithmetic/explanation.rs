//! Says in words why an arithmetic proof leaves no square: which conditions contradict which facts.

use std::collections::BTreeSet;

use itertools::Itertools;

use sdsq_kernel::arithmetic::ProofStep;
use sdsq_kernel::arithmetic::axioms::Axiom;
use sdsq_kernel::arithmetic::system::{Source, System};
use sdsq_kernel::condition::circuit::{Node, NodeId};
use sdsq_kernel::error::Result;
use sdsq_kernel::shape::Scheme;
use sdsq_square::question::Question;

/// The facts that a proof uses, in the order in which they are told.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fact {
    Requirement(Source),
    Pigeonhole,
    Listed,
    Occurs,
    Counted,
    Spread,
    Integrality,
}

/// The steps must be a refutation of the question, which must be presolved.
pub fn explain_refutation<'a>(
    question: &Question,
    steps: impl Iterator<Item = &'a ProofStep>,
) -> Result<String> {
    let system = System::from_model(question)?;
    let mut conjuncts = BTreeSet::new();
    let mut facts = BTreeSet::new();
    for step in steps {
        let axiom = match step {
            ProofStep::Cases(axiom) => axiom,
            ProofStep::Combination(_) => continue,
            ProofStep::Patterns => return Ok(
                "no pattern of equal cells has values that satisfy both the rules and the question"
                    .into(),
            ),
        };
        facts.extend(match *axiom {
            Axiom::Requirement(index) => match system.requirements[index] {
                (id, Source::Condition) => {
                    conjuncts.insert(id);
                    None
                }
                (_, source) => Some(Fact::Requirement(source)),
            },
            Axiom::Range(id) => match system.circuit.get_node(id) {
                Node::Frequency(_) => Some(Fact::Occurs),
                Node::Distinct(operands)
                    if system
                        .listing
                        .as_ref()
                        .is_some_and(|listing| operands.len() > listing.len()) =>
                {
                    Some(Fact::Pigeonhole)
                }
                _ => None,
            },
            Axiom::Definition(id) => {
                matches!(system.circuit.get_node(id), Node::Frequency(_)).then_some(Fact::Listed)
            }
            Axiom::Occurrences(..) => Some(Fact::Counted),
            Axiom::Spread { .. } => Some(Fact::Spread),
            Axiom::Split(..) | Axiom::Compare(..) => Some(Fact::Integrality),
            Axiom::Different(..) | Axiom::Primality(..) => None,
        });
    }

    let is_used = |root: NodeId| {
        conjuncts.contains(&root)
            || matches!(system.circuit.get_node(root), Node::All(operands) if operands.iter().any(|operand| conjuncts.contains(operand)))
    };
    let statements = question
        .conditions()
        .into_iter()
        .flat_map(|conditions| conditions.statements());
    let used = statements
        .filter(|statement| is_used(statement.root))
        .map(|statement| format!("{{{}}}", statement.expression))
        .collect_vec();
    let facts = facts
        .into_iter()
        .map(|fact| describe_fact(fact, question, &system))
        .join("; ");
    let conditions = used.join(" and ");
    Ok(match (used.len(), facts.is_empty()) {
        (0, _) => format!("these facts contradict each other: {facts}"),
        (1, true) => format!("no integers satisfy {conditions}"),
        (_, true) => format!("{conditions} contradict each other"),
        (1, false) => format!("{conditions} cannot hold, since {facts}"),
        (_, false) => format!("{conditions} cannot hold together, since {facts}"),
    })
}

fn describe_fact(fact: Fact, question: &Question, system: &System) -> String {
    let cell_count = system.cells.len();
    let value_count = system.listing.as_ref().map_or(cell_count, Vec::len);
    let listed = match question.scheme() {
        Scheme::Border | Scheme::Loop => "entries of the border",
        _ => "described entries",
    };
    match fact {
        Fact::Requirement(Source::Condition) => "the conditions hold".into(),
        Fact::Requirement(Source::Given) => "the given cells and sums are as stated".into(),
        Fact::Requirement(Source::Values) => "the values are restricted as stated".into(),
        Fact::Requirement(Source::Line) => "each line sums to the frequency of the entry that it describes".into(),
        Fact::Requirement(Source::Listing) => format!("the {value_count} {listed} all differ"),
        Fact::Requirement(Source::FrequencyTotal) => format!("the frequencies of the {value_count} {listed} add up to {cell_count}"),
        Fact::Requirement(Source::MinimalTotal) => "the border of a minimal square sums to 0".into(),
        Fact::Requirement(Source::Symmetry) => "the lines can be sorted by their sums".into(),
        Fact::Pigeonhole => format!("the grid has only {value_count} different values, which are the {listed}"),
        Fact::Listed => format!("every value of the grid is among the {listed}"),
        Fact::Occurs => format!("the frequency of an entry is from 1 to {cell_count}"),
        Fact::Counted => "a frequency counts every cell with its value".into(),
        Fact::Spread => "k different integers add up to at least k(k-1)/2 more than k times their least, and as much less than k times their greatest".into(),
        Fact::Integrality => "entries and frequencies are integers".into(),
    }
}
