//! A polynomial as a list of steps, each a sum of products, which is evaluated at eight complex points at a time.
//!
//! With the inputs `x` and `y` as nodes 0 and 1, the step `[[0, 0], [1, 1]]` makes node 2, which is `x² + y²`. A further
//! step `[[2, 0]]` makes `(x² + y²)·x`. What several steps share is computed once.

pub(super) const LANES: usize = 8;
/// A node's number has 16 bits, so with this much room no index needs a check.
const NODES: usize = 1 << 16;

/// A complex number for each of [`LANES`] points.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct ComplexLanes {
    pub re: [f64; LANES],
    pub im: [f64; LANES],
}

/// The value of a function at a point, with its derivative there.
#[derive(Clone, Copy, Default)]
pub(super) struct Dual {
    pub value: f64,
    pub slope: f64,
}

pub(super) type Node = u16;

/// The first nodes are the inputs. Each later one is a sum of products of two earlier ones.
pub(super) struct ArithmeticCircuit {
    inputs: usize,
    /// The terms of all sums, one sum after another.
    terms: Vec<[Node; 2]>,
    /// How many terms each sum has.
    lengths: Vec<usize>,
    values: Box<[ComplexLanes; NODES]>,
}

impl Default for ArithmeticCircuit {
    fn default() -> ArithmeticCircuit {
        // By way of a vector, since the array is too large for the stack.
        let values = vec![ComplexLanes::default(); NODES]
            .into_boxed_slice()
            .try_into();
        let values = values.unwrap_or_else(|_| unreachable!("the vector has that length"));
        ArithmeticCircuit {
            inputs: 0,
            terms: Vec::new(),
            lengths: Vec::new(),
            values,
        }
    }
}

impl ArithmeticCircuit {
    /// Forgets all sums, and keeps the memory.
    pub fn reset_nodes(&mut self, inputs: usize) {
        self.inputs = inputs;
        self.terms.clear();
        self.lengths.clear();
    }

    /// Adds a node for the sum of these products. `None` if there are too many nodes.
    pub fn add_sum(&mut self, terms: &[[Node; 2]]) -> Option<Node> {
        let node = self.node_count();
        debug_assert!(
            terms
                .iter()
                .flatten()
                .all(|&factor| usize::from(factor) < node)
        );
        self.terms.extend(terms);
        self.lengths.push(terms.len());
        node.try_into().ok()
    }

    /// How many products one evaluation takes.
    pub fn size(&self) -> usize {
        self.terms.len()
    }

    fn node_count(&self) -> usize {
        self.inputs + self.lengths.len()
    }

    /// The derivative of a node, from the values and derivatives of the `given` nodes. It is NaN if the node depends
    /// on an input other than through them.
    pub fn compute_derivative(&self, required: Node, given: &[(Node, Dual)]) -> f64 {
        const UNKNOWN: Dual = Dual {
            value: f64::NAN,
            slope: f64::NAN,
        };
        let mut duals = vec![None; self.node_count()];
        for &(node, dual) in given {
            duals[usize::from(node)] = Some(dual);
        }
        let mut terms = self.terms.iter();
        for (node, &length) in (self.inputs..).zip(&self.lengths) {
            let mut sum = Dual::default();
            for term in terms.by_ref().take(length) {
                let [a, b] = term.map(|factor| duals[usize::from(factor)].unwrap_or(UNKNOWN));
                sum.value += a.value * b.value;
                sum.slope = sum.slope + a.value * b.slope + a.slope * b.value;
            }
            duals[node].get_or_insert(sum);
        }
        duals[usize::from(required)].unwrap_or(UNKNOWN).slope
    }

    /// The value of every node.
    #[inline(always)]
    pub fn evaluate_nodes(&mut self, inputs: &[ComplexLanes]) -> &[ComplexLanes] {
        let nodes = self.node_count();
        let values = &mut *self.values;
        values[..self.inputs].copy_from_slice(inputs);
        let mut later_terms = &self.terms[..];
        for (node, &length) in (self.inputs..).zip(&self.lengths) {
            let (terms, rest) = later_terms.split_at(length);
            later_terms = rest;
            let mut sum = ComplexLanes::default();
            for &[a, b] in terms {
                let a = &values[usize::from(a)];
                let b = &values[usize::from(b)];
                for lane in 0..LANES {
                    sum.re[lane] += a.re[lane] * b.re[lane] - a.im[lane] * b.im[lane];
                    sum.im[lane] += a.re[lane] * b.im[lane] + a.im[lane] * b.re[lane];
                }
            }
            values[node] = sum;
        }
        &values[..nodes]
    }
}
