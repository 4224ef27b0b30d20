//! Conditions: the expression language of `--where`, from its syntax tree to clauses.
//!
//! ```text
//! text ──parser──► syntax tree ──expand──► circuit ──► evaluate, presolve, encode, test for symmetry
//!      (untrusted)      └──────► stored in a claim, and printed in its sentence
//! ```
//!
//! The parser is outside the kernel. A wrong parse would state another question, and the sentence would show that.

pub mod circuit;
pub mod evaluate;
pub mod expand;
pub mod names;
pub mod network;
pub mod objective;
mod presolve;
pub(crate) mod reference;
mod symmetry;
pub mod syntax;

use std::sync::{Arc, OnceLock};

use crate::constraint::Rearrangement;
use crate::shape::Shape;
use circuit::{Circuit, Node, NodeId};
use expand::{ExpressionError, expand_condition};
use syntax::Expression;

/// The conditions of one question, all of which must hold.
#[derive(Clone, Debug)]
pub struct Conditions(Arc<Compiled>);

#[derive(Clone, Debug)]
struct Compiled {
    shape: Shape,
    circuit: Circuit,
    statements: Vec<Statement>,
    conjuncts: Vec<NodeId>,
    live_nodes: OnceLock<Vec<NodeId>>,
    is_transposition_invariant: OnceLock<bool>,
    is_permutation_invariant: OnceLock<bool>,
}

/// One condition as it was stated.
#[derive(Clone, Debug)]
pub struct Statement {
    pub expression: Expression,
    /// The node that is 1 exactly if the condition holds.
    pub root: NodeId,
}

impl PartialEq for Conditions {
    fn eq(&self, other: &Conditions) -> bool {
        self.expressions().eq(other.expressions())
    }
}

impl Eq for Conditions {}

impl Conditions {
    /// No condition, for grids of this shape.
    pub fn new(shape: Shape) -> Conditions {
        Conditions::from_parts(shape, Circuit::default(), Vec::new(), Vec::new())
    }

    fn from_parts(
        shape: Shape,
        circuit: Circuit,
        statements: Vec<Statement>,
        conjuncts: Vec<NodeId>,
    ) -> Conditions {
        Conditions(Arc::new(Compiled {
            shape,
            circuit,
            statements,
            conjuncts,
            live_nodes: OnceLock::new(),
            is_transposition_invariant: OnceLock::new(),
            is_permutation_invariant: OnceLock::new(),
        }))
    }

    /// Adds one condition.
    pub fn with_expression(self, expression: Expression) -> Result<Conditions, ExpressionError> {
        let Compiled {
            shape,
            mut circuit,
            mut statements,
            mut conjuncts,
            ..
        } = Arc::unwrap_or_clone(self.0);
        let root = expand_condition(&mut circuit, shape, &expression)?;
        match circuit.get_node(root) {
            Node::All(operands) => conjuncts.extend(operands),
            Node::Constant(1) => {}
            _ => conjuncts.push(root),
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        statements.push(Statement { expression, root });
        Ok(Conditions::from_parts(
            shape, circuit, statements, conjuncts,
        ))
    }

    pub fn shape(&self) -> Shape {
        self.0.shape
    }

    pub fn circuit(&self) -> &Circuit {
        &self.0.circuit
    }

    pub fn statements(&self) -> &[Statement] {
        &self.0.statements
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expression> {
        self.0
            .statements
            .iter()
            .map(|statement| &statement.expression)
    }

    /// The Boolean nodes that must be 1, ascending. In a presolved model, those that other constraints imply are left out.
    pub fn conjuncts(&self) -> &[NodeId] {
        &self.0.conjuncts
    }

    /// The conjuncts and all that they read, ascending.
    pub fn live_nodes(&self) -> &[NodeId] {
        self.0
            .live_nodes
            .get_or_init(|| self.circuit().collect_reachable(self.conjuncts()))
    }

    /// May be false for conditions that are invariant, but is never true for others.
    pub(crate) fn is_invariant_under(&self, rearrangement: Rearrangement) -> bool {
        let cache = match rearrangement {
            Rearrangement::Transposition => &self.0.is_transposition_invariant,
            Rearrangement::LinePermutation => &self.0.is_permutation_invariant,
        };
        *cache.get_or_init(|| symmetry::is_invariant(self, rearrangement))
    }
}
