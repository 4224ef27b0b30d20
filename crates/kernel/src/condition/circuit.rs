//! Expressions without names or generators, as a directed acyclic graph over the cells.
//!
//! Every node is an integer, and a Boolean is 0 or 1. A node's operands come before it, so one pass in the order of the
//! ids evaluates or encodes a circuit, with no recursion. [`Circuit::add_node`] folds constants, sorts commutative operands and
//! reuses an equal node (hash consing). So `a + 1 == b` and `b - 1 == a` are one node.
//!
//! The encodings number their variables in the order of the nodes, so the normalizations here must never change.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::primes::is_prime;

/// The index of a node in its circuit.
pub type NodeId = usize;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Constant(i64),
    /// The entry of the cell with this index.
    Cell(usize),
    /// Nodes with their coefficients, and a constant. No term is a constant or itself linear, and no coefficient is 0.
    Linear(Vec<(NodeId, i64)>, i64),
    Abs(NodeId),
    Min(Vec<NodeId>),
    Max(Vec<NodeId>),
    /// The remainder from 0 to the modulus less 1. The modulus is positive.
    Remainder(NodeId, i64),
    /// How many cells of the whole grid hold the operand's value.
    Frequency(NodeId),
    /// The second operand if the first is 1, and otherwise the third.
    Select(NodeId, NodeId, NodeId),

    // The Boolean nodes.
    NonNegative(NodeId),
    Zero(NodeId),
    /// Of either sign.
    Prime(NodeId),
    /// No two operands are equal.
    Distinct(Vec<NodeId>),
    Not(NodeId),
    All(Vec<NodeId>),
    Any(Vec<NodeId>),
}

/// A coefficient or a constant does not fit in 64 bits.
#[derive(Clone, Copy, Debug)]
pub struct Overflow;

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    nodes: Vec<Node>,
    ids: FxHashMap<Node, NodeId>,
    /// How many steps building it has taken, which [`super::expand::MAX_STEPS`] limits.
    pub(super) step_count: usize,
}

impl Node {
    pub fn operands(&self) -> Vec<NodeId> {
        let mut operands = Vec::new();
        self.map_operands(|operand| {
            operands.push(operand);
            operand
        });
        operands
    }

    /// The same operation on other operands.
    pub fn map_operands(&self, mut map: impl FnMut(NodeId) -> NodeId) -> Node {
        match self {
            Node::Constant(_) | Node::Cell(_) => self.clone(),
            Node::Linear(terms, constant) => Node::Linear(
                terms
                    .iter()
                    .map(|&(term, coefficient)| (map(term), coefficient))
                    .collect(),
                *constant,
            ),
            &Node::Abs(operand) => Node::Abs(map(operand)),
            Node::Min(operands) => Node::Min(operands.iter().copied().map(map).collect()),
            Node::Max(operands) => Node::Max(operands.iter().copied().map(map).collect()),
            &Node::Remainder(operand, modulus) => Node::Remainder(map(operand), modulus),
            &Node::Frequency(operand) => Node::Frequency(map(operand)),
            &Node::Select(guard, then, otherwise) => {
                Node::Select(map(guard), map(then), map(otherwise))
            }
            &Node::NonNegative(operand) => Node::NonNegative(map(operand)),
            &Node::Zero(operand) => Node::Zero(map(operand)),
            &Node::Prime(operand) => Node::Prime(map(operand)),
            Node::Distinct(operands) => Node::Distinct(operands.iter().copied().map(map).collect()),
            &Node::Not(operand) => Node::Not(map(operand)),
            Node::All(operands) => Node::All(operands.iter().copied().map(map).collect()),
            Node::Any(operands) => Node::Any(operands.iter().copied().map(map).collect()),
        }
    }

    /// Whether the operation gives only 0 and 1.
    pub fn is_boolean(&self) -> bool {
        match self {
            Node::NonNegative(_)
            | Node::Zero(_)
            | Node::Prime(_)
            | Node::Distinct(_)
            | Node::Not(_)
            | Node::All(_)
            | Node::Any(_) => true,
            Node::Constant(_)
            | Node::Cell(_)
            | Node::Linear(..)
            | Node::Abs(_)
            | Node::Min(_)
            | Node::Max(_)
            | Node::Remainder(..)
            | Node::Frequency(_)
            | Node::Select(..) => false,
        }
    }
}

impl Circuit {
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    #[inline]
    pub fn get_node(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }

    pub fn as_constant(&self, id: NodeId) -> Option<i64> {
        match self.nodes[id] {
            Node::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Any node as terms with coefficients, and a constant.
    pub fn as_linear(&self, id: NodeId) -> (Vec<(NodeId, i64)>, i64) {
        match &self.nodes[id] {
            Node::Constant(value) => (Vec::new(), *value),
            Node::Linear(terms, constant) => (terms.clone(), *constant),
            _ => (vec![(id, 1)], 0),
        }
    }

    /// The roots and all that they read, ascending.
    pub fn collect_reachable(&self, roots: &[NodeId]) -> Vec<NodeId> {
        let mut reached = FxHashSet::default();
        let mut pending = roots.to_vec();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(self.nodes[id].operands());
            }
        }
        reached.into_iter().sorted_unstable().collect()
    }

    pub fn add_constant(&mut self, value: impl Into<i64>) -> NodeId {
        self.intern_node(Node::Constant(value.into()))
    }

    /// A node that always has the same value as this one, which need not be normalized.
    pub fn add_node(&mut self, node: Node) -> Result<NodeId, Overflow> {
        let constant = node
            .operands()
            .first()
            .and_then(|&operand| self.as_constant(operand));
        Ok(match (node, constant) {
            (Node::Linear(terms, constant), _) => self.add_linear(terms, constant)?,
            (Node::Abs(_), Some(value)) => self.add_constant(value.checked_abs().ok_or(Overflow)?),
            (Node::Min(operands), _) => self.add_extremum(operands, Node::Min, i64::min),
            (Node::Max(operands), _) => self.add_extremum(operands, Node::Max, i64::max),
            (Node::Remainder(_, modulus), Some(value)) => {
                self.add_constant(value.rem_euclid(modulus))
            }
            (Node::Select(_, _, otherwise), Some(0)) => otherwise,
            (Node::Select(_, then, _), Some(_)) => then,
            (Node::NonNegative(_), Some(value)) => self.add_constant(value >= 0),
            (Node::NonNegative(operand), None) => {
                // g·x + c ≥ 0 holds exactly if x + ⌊c/g⌋ ≥ 0.
                let divisor = self.compute_divisor(operand)?.abs();
                let reduced = self.divide_node(operand, divisor)?;
                self.intern_node(Node::NonNegative(reduced))
            }
            (Node::Zero(_) | Node::Not(_), Some(value)) => self.add_constant(value == 0),
            (Node::Zero(operand), None) => {
                let divisor = self.compute_divisor(operand)?;
                if self.as_linear(operand).1 % divisor != 0 {
                    return Ok(self.add_constant(false));
                }
                let reduced = self.divide_node(operand, divisor)?;
                self.intern_node(Node::Zero(reduced))
            }
            (Node::Prime(_), Some(value)) => self.add_constant(is_prime(value)),
            (Node::Distinct(mut operands), _) => {
                operands.sort_unstable();
                if operands.iter().tuple_windows().any(|(a, b)| a == b) {
                    self.add_constant(false)
                } else if operands.len() < 2
                    || operands.iter().all(|&id| self.as_constant(id).is_some())
                {
                    self.add_constant(true)
                } else {
                    self.intern_node(Node::Distinct(operands))
                }
            }
            (Node::Not(operand), None) => match self.nodes[operand].clone() {
                Node::Not(inner) => inner,
                // De Morgan's laws leave a negation only on the other Boolean nodes.
                Node::All(operands) => {
                    let negated = self.negate_each(operands)?;
                    self.add_connective(negated, false)
                }
                Node::Any(operands) => {
                    let negated = self.negate_each(operands)?;
                    self.add_connective(negated, true)
                }
                _ => self.intern_node(Node::Not(operand)),
            },
            (Node::All(operands), _) => self.add_connective(operands, true),
            (Node::Any(operands), _) => self.add_connective(operands, false),
            (node, _) => self.intern_node(node),
        })
    }

    fn intern_node(&mut self, node: Node) -> NodeId {
        self.step_count += 1;
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        self.nodes.push(node.clone());
        self.ids.insert(node, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    fn negate_each(&mut self, operands: Vec<NodeId>) -> Result<Vec<NodeId>, Overflow> {
        operands
            .into_iter()
            .map(|operand| self.add_node(Node::Not(operand)))
            .collect()
    }

    fn add_linear(
        &mut self,
        terms: Vec<(NodeId, i64)>,
        mut constant: i64,
    ) -> Result<NodeId, Overflow> {
        // The least i64 is excluded, so that every number here can be negated.
        let accumulate = |total: &mut i64, a: i64, b: i64| {
            let sum = a
                .checked_mul(b)
                .and_then(|product| total.checked_add(product));
            *total = sum.filter(|&sum| sum != i64::MIN).ok_or(Overflow)?;
            Ok(())
        };
        let mut factors = BTreeMap::new();
        for (term, factor) in terms {
            accumulate(factors.entry(term).or_default(), factor, 1)?;
        }
        let mut flattened = BTreeMap::new();
        for (term, factor) in factors {
            let (inner_terms, inner_constant) = self.as_linear(term);
            self.step_count += inner_terms.len();
            accumulate(&mut constant, factor, inner_constant)?;
            for (inner, coefficient) in inner_terms {
                accumulate(flattened.entry(inner).or_default(), factor, coefficient)?;
            }
        }
        let terms = flattened
            .into_iter()
            .filter(|&(_, coefficient)| coefficient != 0)
            .collect_vec();
        Ok(match (&terms[..], constant) {
            ([], _) => self.add_constant(constant),
            (&[(only, 1)], 0) => only,
            _ => self.intern_node(Node::Linear(terms, constant)),
        })
    }

    /// The greatest common divisor of the coefficients, with the sign of the first.
    fn compute_divisor(&self, id: NodeId) -> Result<i64, Overflow> {
        let (terms, _) = self.as_linear(id);
        let divisor = terms
            .iter()
            .fold(0, |divisor: i64, (_, coefficient)| divisor.gcd(coefficient));
        divisor.checked_mul(terms[0].1.signum()).ok_or(Overflow)
    }

    /// Divides the coefficients exactly, and the constant rounding down.
    fn divide_node(&mut self, id: NodeId, divisor: i64) -> Result<NodeId, Overflow> {
        let (terms, constant) = self.as_linear(id);
        let terms = terms
            .into_iter()
            .map(|(term, coefficient)| (term, coefficient / divisor))
            .collect();
        self.add_linear(terms, Integer::div_floor(&constant, &divisor))
    }

    fn add_extremum(
        &mut self,
        operands: Vec<NodeId>,
        build: fn(Vec<NodeId>) -> Node,
        choose: fn(i64, i64) -> i64,
    ) -> NodeId {
        let constant = operands
            .iter()
            .filter_map(|&id| self.as_constant(id))
            .reduce(choose);
        let mut operands = operands
            .into_iter()
            .filter(|&id| self.as_constant(id).is_none())
            .collect_vec();
        operands.extend(constant.map(|value| self.add_constant(value)));
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [only] => only,
            _ => self.intern_node(build(operands)),
        }
    }

    /// A conjunction or a disjunction, without nested ones of its own sort and without constants.
    fn add_connective(&mut self, operands: Vec<NodeId>, is_conjunction: bool) -> NodeId {
        let mut flattened = Vec::new();
        for operand in operands.into_iter().unique() {
            match (&self.nodes[operand], is_conjunction) {
                (&Node::Constant(value), _) if (value != 0) == is_conjunction => {}
                (Node::Constant(_), _) => return operand,
                (Node::All(inner), true) | (Node::Any(inner), false) => flattened.extend(inner),
                _ => flattened.push(operand),
            }
        }
        self.step_count += flattened.len();
        flattened.sort_unstable();
        flattened.dedup();
        match flattened[..] {
            [] => self.add_constant(is_conjunction),
            [only] => only,
            _ if is_conjunction => self.intern_node(Node::All(flattened)),
            _ => self.intern_node(Node::Any(flattened)),
        }
    }
}
