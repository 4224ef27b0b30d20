//! Proof trees in the making. The search numbers assumptions along its own path, most of which a proof does not need.

use std::collections::{BTreeSet, VecDeque};

use super::simplex::Conflict;
use sdsq_kernel::arithmetic::ProofStep;
use sdsq_kernel::arithmetic::axioms::Axiom;

enum ProofNode {
    /// The relations of each case, of which there are so many, are numbered from `start`.
    Cases {
        axiom: Axiom,
        start: usize,
        sizes: Vec<usize>,
    },
    Combination(Conflict),
    /// With the finished steps of the families.
    Patterns(Vec<ProofStep>),
}

/// A subtree in preorder.
pub(super) struct Proof {
    nodes: VecDeque<ProofNode>,
    /// The assumptions that it needs from the path above it.
    premises: BTreeSet<usize>,
}

impl Proof {
    pub fn from_conflict(conflict: Conflict) -> Proof {
        Proof {
            premises: conflict.iter().map(|&(assumption, _)| assumption).collect(),
            nodes: [ProofNode::Combination(conflict)].into(),
        }
    }

    pub fn from_patterns(steps: Vec<ProofStep>, premises: BTreeSet<usize>) -> Proof {
        Proof {
            nodes: [ProofNode::Patterns(steps)].into(),
            premises,
        }
    }

    /// The tree with a subtree for each case of the axiom. The longest is extended in place.
    pub fn join_subtrees(
        axiom: Axiom,
        start: usize,
        sizes: Vec<usize>,
        mut subtrees: Vec<Proof>,
    ) -> Proof {
        let longest = (0..subtrees.len())
            .max_by_key(|&index| subtrees[index].nodes.len())
            .expect("an axiom has a case");
        let later = subtrees.split_off(longest + 1);
        let mut joined = subtrees.remove(longest);
        for subtree in subtrees.into_iter().rev() {
            joined.premises.extend(subtree.premises);
            subtree
                .nodes
                .into_iter()
                .rev()
                .for_each(|node| joined.nodes.push_front(node));
        }
        for subtree in later {
            joined.premises.extend(subtree.premises);
            joined.nodes.extend(subtree.nodes);
        }
        joined.nodes.push_front(ProofNode::Cases {
            axiom,
            start,
            sizes,
        });
        joined.premises.split_off(&start);
        joined
    }

    /// Whether it needs an assumption from this index on.
    pub fn depends_on(&self, start: usize) -> bool {
        self.premises.last().is_some_and(|&last| last >= start)
    }

    /// The steps of a whole tree, with the assumptions numbered as the checker will number them.
    pub fn into_steps(self) -> Vec<ProofStep> {
        let mut steps = Vec::with_capacity(self.nodes.len());
        // The search's index of each assumption that the checker holds.
        let mut indices: Vec<usize> = Vec::new();
        let mut open_cases = vec![(0, 0..0)];
        for node in self.nodes {
            let (inherited_count, added) = open_cases.pop().expect("each draft refutes a case");
            indices.truncate(inherited_count);
            indices.extend(added);
            match node {
                ProofNode::Cases {
                    axiom,
                    start,
                    sizes,
                } => {
                    open_cases.extend(
                        sizes
                            .into_iter()
                            .rev()
                            .map(|size| (indices.len(), start..start + size)),
                    );
                    steps.push(ProofStep::Cases(axiom));
                }
                ProofNode::Combination(conflict) => {
                    let renumber = |(assumption, multiplier)| {
                        (
                            indices
                                .binary_search(&assumption)
                                .expect("a premise is on the path"),
                            multiplier,
                        )
                    };
                    steps.push(ProofStep::Combination(
                        conflict.into_iter().map(renumber).collect(),
                    ));
                }
                ProofNode::Patterns(families) => {
                    steps.push(ProofStep::Patterns);
                    steps.extend(families);
                }
            }
        }
        steps
    }
}
